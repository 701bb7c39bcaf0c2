"""Quantities that might fall in each round of a loop, in tiers: the likeliest first."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, product
from math import gcd

from oasis_engine.arrays.spelling import unwrapped
from oasis_engine.data import terms as t
from oasis_engine.data.binders import tidied
from oasis_engine.data.polynomial import Polynomial, as_term, polynomial, without_constant
from oasis_engine.data.problem import Problem, Transition
from oasis_engine.data.terms import MINUS_ONE, ZERO, Op, Sort, Term
from oasis_engine.transform.rounds import body_of

_LARGEST, _MOST_TESTS, _MOST_VARIABLES, _MOST_SUMS = 30, 12, 8, 700
_WORD = 2**31 - 2


class Measures:
    def __init__(self, problem: Problem, loop: int) -> None:
        self._head, body = problem.locations[loop], body_of(problem, loop)
        self._steps = [step for step in problem.transitions if step.source in body and step.target in body]
        self._steps.sort(key=lambda step: step.source != loop)
        self._going = [step.guard for step in self._steps if step.source == loop]
        self._conditions = [each for step in self._steps for each in (step.guard, step.assumed)]
        self._state = set(self._head.terms)
        self._changed = self._head.changed
        self._problem = problem

    @cached_property
    def relevant(self) -> list[Term]:
        """The variables that have a say in whether a round is followed by another."""
        read = dict.fromkeys(t.variables(*self._conditions))
        pairs = [pair for step in self._steps for pair in self._problem.assigned(step).items()]
        while new := [v for v in t.variables(*(u for name, u in pairs if name in read)) if v not in read]:
            read |= dict.fromkeys(new)
        return [name for name in read if name in self._state]

    def _is_usable(self, term: Term) -> bool:
        names = t.variables(term)
        is_small = t.size(term) <= _LARGEST and not term.free and not term.is_logical
        return is_small and self._state.issuperset(names) and not self._changed.isdisjoint(names)

    @cached_property
    def _tests(self) -> list[Term]:
        """The loop's own come first, with the truth that they have when it goes on."""
        own = [part for guard in self._going for each in t.conjuncts(guard) for part in t.disjuncts(each)]
        texts = [term for step in self._steps for term in (step.guard, *self._relevant_updates(step))]
        found = [
            test
            for test in (*own, *t.subterms(*texts))
            if t.is_comparison(test.args[0] if test.op is Op.NOT else test)
        ]
        found = [each for test in found for each in (unwrapped(test), test)]
        return [test for test in dict.fromkeys(found) if self._is_usable(test)][:_MOST_TESTS]

    def _relevant_updates(self, step: Transition) -> list[Term]:
        return [update for name, update in self._problem.assigned(step).items() if name in self.relevant]

    @cached_property
    def guards(self) -> list[Term]:
        """How far each test is from changing. The first are those of an ordinary loop."""
        found = []
        for test in self._tests:
            left, right = (test.args[0] if test.op is Op.NOT else test).args
            found += [t.sub(right, left), t.sub(left, right)][
                :: -1 if right.op is Op.CONST and test.op is Op.NOT else 1
            ]
        lengths = [
            t.sub(t.first_zero(*cell.args), cell.args[1])
            for cell in t.subterms(*map(unwrapped, self._conditions))
            if cell.op is Op.SELECT and abs(cell.args[0].value) == 8 and self._is_usable(cell)
        ]
        gaps = [gap for gap in found if gap.is_plain]
        is_divided = any(part.op in (Op.DIV, Op.QUOT) for part in t.subterms(*gaps[:1]))
        dividends = [name for name in t.variables(*gaps[:1]) if is_divided and name in self._changed][:1]
        return list(dict.fromkeys(map(_lowest, [*dividends, *gaps[:1], *lengths, *found])))

    @cached_property
    def gaps(self) -> list[Term]:
        """The distance, either way, between two values that must differ for the loop to go on."""
        tests = (unwrapped(test) for guard in self._going[:1] for test in t.conjuncts(guard)[:2])
        pairs = [test.args[0].args for test in tests if test.op is Op.NOT and test.args[0].op is Op.EQ]
        gaps = [t.sub(*each) for a, b in pairs if a.sort is Sort.INT for each in ((b, a), (a, b))]
        return [_lowest(gap) for gap in gaps if gap.is_plain and self._is_usable(gap)]

    @cached_property
    def _numbers(self) -> list[Term]:
        return [name for name in self.relevant if name.sort is Sort.INT][:_MOST_VARIABLES]

    @cached_property
    def offsets(self) -> list[int]:
        """What may be added to a measure to keep it from going below zero too soon."""
        texts = [term for step in self._steps for term in (step.guard, *step.updates)]
        numbers = sorted({abs(n) for n in t.constants(*texts)})
        numbers += [abs(polynomial(guard).get((), 0)) for guard in self.guards]
        small = [n for n in numbers if n < _WORD]
        found = {
            0,
            1,
            2,
            *(n + d for n in numbers for d in (-1, 0, 1)),
            2 * max(small, default=0),
            sum(set(small)),
        }
        return sorted({*found, *(-n for n in found)})

    def tiers(self) -> Iterator[list[Term]]:
        """None has a constant, but for those that go by cases."""
        plain = _without_constants([*self.guards, *(each for n in self._numbers for each in (n, t.neg(n)))])
        yield plain
        sides = [side for test in self._tests for side in (test, t.not_(test))]
        sides += [s for name in self.relevant if name.sort is Sort.BOOL for s in (name, t.not_(name))]
        going = [t.and_(*filter(self._is_usable, t.conjuncts(guard))) for guard in self._going]
        flags = [t.ite(test, ZERO, MINUS_ONE) for test in (t.or_(*going), *sides) if test.op is not Op.CONST]
        yield [*_without_constants([t.add(a, b) for a, b in combinations(plain, 2)]), *flags]
        yield [*self._sums(), *(t.ite(side, guard, MINUS_ONE) for side in sides for guard in self.guards)]

    def _sums(self) -> list[Term]:
        names = self._numbers
        weights = next((n for n in (6, 3, 2, 1) if (2 * n + 1) ** len(names) <= _MOST_SUMS), 0)
        vectors = sorted(
            product(range(-weights, weights + 1), repeat=len(names)), key=lambda v: sum(map(abs, v))
        )
        sums = [dict(zip(((n,) for n in names), v, strict=True)) for v in vectors if gcd(*v) == 1]
        factors = [n for n in self.offsets if weights < n <= 100 and t.num(n) in self._constants]
        sums += [{(a,): n * s, (b,): r} for a, b in product(names, names) if a is not b for n in factors[:3]
                 for s, r in product((1, -1), repeat=2)]  # fmt: skip
        return [as_term({p: c for p, c in each.items() if c}) for each in sums]

    @cached_property
    def _constants(self) -> set[Term]:
        return {t.num(abs(n)) for step in self._steps for n in t.constants(*step.updates)}


def _lowest(term: Term) -> Term:
    """The distance between two pointers is then in elements, and not in bytes."""
    summands = polynomial(term)
    return tidied(_reduced(summands) if gcd(*summands.values()) > 1 else term)


def _without_constants(terms: list[Term]) -> list[Term]:
    found = [without_constant(polynomial(term)) for term in terms]
    return list(dict.fromkeys(_reduced(each) for each in found if each))


def _reduced(summands: Polynomial) -> Term:
    factor = gcd(*summands.values())
    return as_term({product: c // factor for product, c in summands.items()})
