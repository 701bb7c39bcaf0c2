"""A solver that never shows z3 a product. Each is an unknown, and obeys the laws that models call for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import combinations, islice
from typing import Any

from oasis_engine.data import terms as t
from oasis_engine.data import theory
from oasis_engine.data.polynomial import (
    Monomial,
    Polynomial,
    as_term,
    cofactor,
    difference,
    graded,
    order,
    plus,
    polynomial,
    times,
)
from oasis_engine.data.terms import BUILD, DIVISIONS, ONE, ZERO, Op, Sort, Term
from oasis_engine.smt.algebra import division_law, ordering
from oasis_engine.smt.context import Native, Smt
from oasis_engine.smt.solver import WORK, Solver, Status

_MOST_ROUNDS, _MOST_LAWS, _MOST_PRODUCTS = 12, 40, 150


class LinearSolver(Solver):
    """Only UNSAT is sure."""

    def __init__(self, smt: Smt, *formulas: Term, work: int = WORK, depth: int = 1) -> None:
        self._image: dict[Term, Term] = {}
        self._names: dict[object, Term] = {}
        self._parts: dict[Term, None] = {}
        self._products: dict[Monomial, None] = {}
        self._equations: dict[Term, Polynomial] = {}
        self._given: dict[Term, None] = {}
        super().__init__(smt, *formulas, work=work, depth=depth)

    @contextmanager
    def scope(self, *formulas: Term) -> Iterator[None]:
        records: list[dict[Any, Any]] = [self._parts, self._products, self._equations, self._given]
        sizes = list(map(len, records))
        try:
            with super().scope(*formulas):
                yield
        finally:
            for record, size in zip(records, sizes, strict=True):
                while len(record) > size:
                    record.popitem()

    def _native(self, term: Term) -> Native:
        term = theory.reduced(term, self.smt.reductions)
        image = self._image
        for part in t.subterms(term, skip=image):
            if part.free or part.op is Op.FORALL or not part.args:
                image[part] = part
            elif not t.is_nonlinear(part):
                args = tuple([image[arg] for arg in part.args])
                image[part] = part if args == part.args else BUILD[part.op](*args)
            elif part.op is not Op.MUL or (part,) in (summands := polynomial(part)):
                image[part] = self._named(part)
            else:
                image[part] = t.add(*(t.mul(t.num(c), self._product(p)) for p, c in summands.items()))
        return self.smt.translate(image[term])

    def _named(self, key: object) -> Term:
        return self._names.setdefault(key, t.var(f"|product {len(self._names)}|"))

    def _product(self, product: Monomial) -> Term:
        return self._named(product) if len(product) > 1 else t.mul(*map(self._image.__getitem__, product))

    def _assert(self, *formulas: Term) -> None:
        super()._assert(*formulas)
        self._note(*formulas)

    def _note(self, *formulas: Term) -> None:
        roots = [theory.reduced(formula, self.smt.reductions) for formula in formulas]
        new = t.subterms(*roots, skip=self._parts)
        self._parts |= dict.fromkeys(new)
        for term in (term for term in new if not term.free):
            if term.op is Op.EQ and term.args[0].sort is Sort.INT:
                self._equations[term] = {}
            elif t.is_nonlinear(term) and term.op in DIVISIONS:
                self._assert(division_law(term))
            elif t.is_nonlinear(term):
                self._products |= {product: None for product in polynomial(term) if len(product) > 1}

    def glance(self, *assumptions: Term) -> Status:
        """Like `check`, with no new law of products."""
        self._note(*assumptions)
        return super().check(*assumptions)

    def check(self, *assumptions: Term) -> Status:
        status = self.glance(*assumptions)
        for _ in range(_MOST_ROUNDS):
            if status is not Status.SAT or not 0 < len(self._products) <= _MOST_PRODUCTS:
                break
            if not (laws := self._broken_laws()):
                break
            self._given |= dict.fromkeys(laws)
            self._assert(*laws)
            status = super().check(*assumptions)
        return status

    def _broken_laws(self) -> list[Term]:
        values: dict[Monomial, int] = {(): 1}

        def value(summands: Polynomial) -> int:
            for product in summands:
                if product not in values:
                    values[product] = self.value(t.mul(*product))
            return sum(c * values[product] for product, c in summands.items())

        factors = sorted({factor for product in self._products for factor in product}, key=order)
        at = {factor: value({(factor,): 1}) for factor in factors}
        zeros: list[Polynomial] = []
        for equation in self._equations:
            summands = self._equations[equation] = self._equations[equation] or difference(equation)
            if any(factor in at for product in summands for factor in product) and not value(summands):
                zeros.append(summands)
        for one, other in combinations(factors, 2):
            if abs(gap := at[one] - at[other]) <= 1:
                zeros.append(plus({(one,): 1, (other,): -1}, {(): -gap} if gap else {}))
        zeros += [plus({(f,): 1}, {(): 1}, -at[f]) for f in factors if abs(at[f]) <= 1]
        found = [law for zero in zeros for law in self._multiples(zero, value) if law not in self._given]
        return list(dict.fromkeys(found or islice(self._orderings(value), _MOST_LAWS)))[:_MOST_LAWS]

    def _multiples(self, zero: Polynomial, value: Callable[[Polynomial], int]) -> Iterator[Term]:
        """Rewriting by the equation's leading monomial ends, and brings equal products together."""
        leads = sorted((product for product in zero if product), key=_leading)[:1]
        for product in list(self._products):
            if leads and (rest := cofactor(product, leads[0])) and value(multiple := times(zero, {rest: 1})):
                yield t.implies(t.eq(as_term(zero), ZERO), t.eq(as_term(multiple), ZERO))

    def _orderings(self, value: Callable[[Polynomial], int]) -> Iterator[Term]:
        sharing: dict[Term, list[Term]] = {}
        for product in sorted(self._products, key=graded, reverse=True):
            for factor in dict.fromkeys(product):
                sharing.setdefault(factor, [ZERO, ONE]).append(t.mul(*cofactor(product, (factor,)) or ()))
        for factor, others in sharing.items():
            for one, other in islice(combinations(others, 2), 1, None):
                size, gap = value({(factor,): 1}), value(polynomial(t.sub(one, other)))
                both = value(polynomial(t.mul(factor, t.sub(one, other))))
                is_kept = both == 0 if size * gap == 0 else both * size * gap > 0 and abs(both) >= abs(size)
                if not is_kept and (law := ordering(factor, one, other)) not in self._given:
                    yield law


def _leading(product: Monomial) -> tuple[object, ...]:
    """Cells and other terms are rewritten to variables, not the other way."""
    return -sum(factor.op is not Op.VAR for factor in product), graded(product)
