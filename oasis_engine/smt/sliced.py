"""Many small queries on the steps of one large problem."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import reduce
from operator import or_
from typing import NamedTuple

from z3 import z3core as z3

from oasis_engine.data import terms as t
from oasis_engine.data import theory
from oasis_engine.data.polynomial import Monomial, polynomial
from oasis_engine.data.problem import Input, Problem, Variable, within
from oasis_engine.data.terms import BUILD, DIVISIONS, ONE, ZERO, Op, Term
from oasis_engine.smt.algebra import division_law
from oasis_engine.smt.context import Native, Smt
from oasis_engine.smt.solver import WORK, Solver, Status

_LARGEST = (250, 60, 12, 3)


class Linear:
    """Terms with no array write and no product in them. Each `product` is an unknown, as is a quantifier."""

    def __init__(self, smt: Smt) -> None:
        self.smt = smt
        self.products: dict[Term, Term] = {}
        self._image: dict[Term, Term] = {}
        self._names: dict[Term, Term] = {}

    def of(self, root: Term) -> Term:
        image, root = self._image, theory.reduced(root, self.smt.reductions)
        for term in () if root in image else t.subterms(root, skip=image):
            if term.free or term.op is Op.FORALL or not term.args:
                image[term] = term
            elif not t.is_nonlinear(term):
                args = tuple([image[arg] for arg in term.args])
                image[term] = term if args == term.args else BUILD[term.op](*args)
            elif term.op is not Op.MUL or (term,) in (summands := polynomial(term)):
                image[term] = self._named(term)
            else:
                image[term] = t.add(*(t.mul(t.num(c), self._product(p)) for p, c in summands.items()))
        return image[root]

    def _product(self, factors: Monomial) -> Term:
        return self._named(t.mul(*factors)) if len(factors) > 1 else t.mul(*map(self._image.get, factors))  # type: ignore[arg-type]

    def _named(self, term: Term) -> Term:
        name = self._names.setdefault(term, t.var(f"|linear {len(self._names)}|"))
        self.products[name] = term
        return name


class _Part(NamedTuple):
    """A conjunct. `names` has a bit for each of its variables, and `needy` are its terms that have laws."""

    formula: Term
    names: int
    size: int
    needy: tuple[Term, ...]


class Sliced(Solver):
    """Each query has only those conjuncts of its premises that are near its goal. Only UNSAT is sure.

    The variables of a step from the `source` keep within their bounds.
    """

    def __init__(self, problem: Problem, linear: Linear) -> None:
        super().__init__(linear.smt, work=WORK // 6)
        self._problem, self._linear = problem, linear
        self._bits: dict[Term, int] = {}
        self._parts: dict[Term, _Part] = {}
        self._splits: dict[Term, list[_Part]] = {}
        self._laws: dict[Term, _Part] = {}
        self._typed: dict[int, dict[Term, Variable | Input]] = {}
        self._owners: dict[Term, Term] = {}
        self._is_open = False

    def _native(self, term: Term) -> Native:
        return self.smt.translate(self._linear.of(term))

    def ask(self, source: int, goal: Term, guard: Term, premises: Iterable[Term] = ()) -> Status:
        """Can all of them hold? The model, or the `needed` premises, last until the next query."""
        if self._is_open:
            self._call(z3.Z3_solver_pop, 1)
        self._call(z3.Z3_solver_push)
        self._is_open, first = True, self._split(goal)
        owned = [(part, each) for each in premises for part in self._split(each)]
        near = _near(first, [*self._split(guard), *(part for part, _ in owned)])
        self._owners = {part.formula: each for part, each in owned if part.formula in near}
        chosen = [*first, *near.values()]
        self._assert(
            goal, *(each for each in near if each not in self._owners), *self._lawful(source, chosen)
        )
        return self._check(list(self._owners))

    def needed(self) -> list[Term]:
        return list(dict.fromkeys(self._owners[each] for each in self.core()))

    def _split(self, formula: Term) -> list[_Part]:
        if formula not in self._splits:
            self._splits[formula] = list(map(self._part, t.conjuncts(formula)))
        return self._splits[formula]

    def _part(self, formula: Term) -> _Part:
        if formula not in self._parts:
            terms, products, names = t.subterms(self._linear.of(formula)), self._linear.products, 0
            needy = [term for term in terms if not term.free and (term.op is Op.VAR or term.op in t.ATOMS)]
            for name in (term for term in needy if term.op is Op.VAR):
                names |= self._bits.setdefault(name, 1 << len(self._bits))
                for factor in products[name].args if name in products else ():
                    names |= self._part(factor).names
            self._parts[formula] = _Part(formula, names, len(terms), tuple(needy))
        return self._parts[formula]

    def _lawful(self, source: int, parts: list[_Part]) -> Iterator[Term]:
        if source not in self._typed:
            self._typed[source] = {each.term: each for each in self._problem.typed(source)}
        typed, seen = self._typed[source], dict.fromkeys(term for part in parts for term in part.needy)
        pending = list(seen)
        for term in pending:
            if term in typed:
                yield within(typed[term])
            elif term.args or term in self._linear.products:
                law = self._laws[term] = self._laws.get(term) or self._part(self._law(term))
                pending += [each for each in law.needy if each not in seen]
                seen |= dict.fromkeys(law.needy)
                yield law.formula
        for zero in (term for term in seen if term.op is Op.FIRST_ZERO):
            yield from theory.laws(zero, seen)

    def _law(self, term: Term) -> Term:
        if (product := self._linear.products.get(term)) is None:
            return t.and_(*theory.laws(term, ()))
        if product.op in DIVISIONS:
            return division_law(product)
        one, other = product.args[0], t.mul(*product.args[1:])
        pairs = ((one, other), (other, one))
        grows = [t.implies(t.and_(t.le(ONE, a), t.le(ZERO, b)), t.le(b, product)) for a, b in pairs]
        return t.and_(*grows, *(t.implies(t.eq(a, ZERO), t.eq(product, ZERO)) for a, _ in pairs))


def _near(goal: list[_Part], others: list[_Part]) -> dict[Term, _Part]:
    """The further away, the smaller a conjunct must be."""
    names, found = reduce(or_, (part.names for part in goal), 0), dict[Term, _Part]()
    for largest in _LARGEST:
        new = [part for part in others if part.size <= largest and (part.names & names or not part.names)]
        found |= {part.formula: part for part in new}
        names = reduce(or_, (part.names for part in new), names)
    return found
