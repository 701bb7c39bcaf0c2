"""The strongest candidates that a set of states allows: equalities, bounds, congruences, formulas."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from oasis_engine.data.evaluate import compiled
from oasis_engine.data.polynomial import (
    Polynomial,
    as_term,
    at_most_zero,
    difference,
    is_zero,
    plus,
    scaled,
    without_constant,
)
from oasis_engine.data.terms import FALSE, Sort, Term, Value, eq, is_comparison, mod, num
from oasis_engine.smt.validity import has_products

_MOST_PAIRED = 10
_LARGEST_MODULUS = 1000
_LARGEST_COEFFICIENT = 10**9
_CLIMBS = 4


@dataclass(frozen=True)
class Point:
    """A state as `Templates` sees it."""

    numbers: list[int]
    measures: Sequence[Any]
    truths: Sequence[object]


class Templates:
    """The shapes of one location's candidates. `measures` are the sums whose bounds are sought."""

    def __init__(
        self, state: Sequence[Term], conditions: list[Term], formulas: list[Term], constants: list[int]
    ) -> None:
        self.numbers = [name for name in state if name.sort is Sort.INT]
        self.formulas = formulas
        self.thresholds = sorted(
            {sign * c + d for c in (0, 1, *constants) for sign in (1, -1) for d in (-1, 0, 1)}
        )
        self.own_thresholds: dict[Term, list[int]] = {}
        sums: list[Polynomial] = [{(name,): 1} for name in self.numbers]
        if len(self.numbers) <= _MOST_PAIRED:
            pairs = itertools.combinations(self.numbers, 2)
            sums += [{(x,): 1, (y,): sign} for x, y in pairs for sign in (-1, 1)]
        for condition in filter(is_comparison, conditions):
            summands = difference(condition)
            sums.append(without_constant(summands))
            for sign in (1, -1):
                limits = self.own_thresholds.setdefault(as_term(scaled(sums[-1], sign)), [])
                limits += [-sign * summands.get((), 0) + d for d in (-2, -1, 0, 1, 2)]
        self.measures = {as_term(signed): signed for each in sums for signed in (each, scaled(each, -1))}
        self._sums = list(self.measures.values())
        self._inequalities: dict[tuple[int, int], Term] = {}
        self._nonlinear = list(map(has_products, self.measures)), list(map(has_products, formulas))
        self._places = [i for i, name in enumerate(state) if name.sort is Sort.INT]
        self._measure = compiled(state, [*self.measures, *formulas])

    def inequality(self, measure: int, bound: int) -> Term:
        if (measure, bound) not in self._inequalities:
            self._inequalities[measure, bound] = at_most_zero(
                plus(self._sums[measure], {(): -bound} if bound else {})
            )
        return self._inequalities[measure, bound]

    def point(self, values: Sequence[Value]) -> Point:
        found, count = self._measure(*values), len(self.measures)
        return Point([values[i] for i in self._places], found[:count], found[count:])

    def linear_part(self, point: Point, other: Point) -> Point:
        """The point, with `other`'s values for all that has a product in it."""
        measures, truths = (
            [theirs if nonlinear else own for own, theirs, nonlinear in zip(*columns, strict=True)]
            for columns in zip(
                (point.measures, point.truths), (other.measures, other.truths), self._nonlinear, strict=True
            )
        )
        return Point(point.numbers, measures, truths)

    def threshold(self, measure: Term, value: int, climbs: int) -> int | None:
        """The next bound to try once `value` has broken `climbs` earlier ones."""
        limits = self.thresholds if climbs < _CLIMBS else sorted((0, *self.own_thresholds.get(measure, ())))
        index = bisect.bisect_left(limits, value)
        return limits[index] if index < len(limits) else None


class Hull:
    """Grows, in a finite number of steps, to hold every point that it is given."""

    def __init__(self, templates: Templates) -> None:
        self.templates = templates
        self.first: Point | None = None
        self.bounds: dict[int, int] = {}
        self._climbs: dict[int, int] = {}
        self._equalities: list[list[int]] = []
        self._moduli: dict[int, int] = {}
        self._truths: list[int] = []
        self._facts: list[Term] | None = None

    def absorb(self, point: Point, widen: bool, exact: bool = True) -> bool:
        """Says whether the hull grew. With `widen`, a broken bound jumps to the next threshold.

        A point that is not `exact` was found with products left free, and says nothing about those.
        """
        if self.first is None:
            self._start(point)
            return True
        if not exact:
            point = self.templates.linear_part(point, self.first)
        truths = [i for i in self._truths if point.truths[i] is True]
        grew = [len(truths) < len(self._truths), self._span(point), self._relax(point, widen)]
        self._truths = truths
        for i, modulus in list(self._moduli.items()):
            now, then = point.measures[i], self.first.measures[i]
            self._moduli[i] = (
                math.gcd(modulus, now - then) if isinstance(now, int) and isinstance(then, int) else 1
            )
            grew.append(self._moduli[i] != modulus)
            if self._moduli[i] == 1:
                del self._moduli[i]
        if any(grew):
            self._facts = None
        return any(grew)

    def _start(self, point: Point) -> None:
        self.first, self._facts = point, None
        count = len(point.numbers)
        self._equalities = [[*(int(i == j) for j in range(count)), -point.numbers[i]] for i in range(count)]
        self.bounds = {i: value for i, value in enumerate(point.measures) if isinstance(value, int)}
        self._truths = [i for i, truth in enumerate(point.truths) if truth is True]
        self._moduli = {i: 0 for i in self.bounds if i % 2 == 0}

    def _span(self, point: Point) -> bool:
        """Karr's step: give up one broken equality to mend the other broken ones."""
        vector = [*point.numbers, 1]
        errors = [sum(map(int.__mul__, row, vector)) for row in self._equalities]
        broken = [i for i, error in enumerate(errors) if error]
        if not broken:
            return False
        pivot, weight = self._equalities.pop(broken[0]), errors.pop(broken[0])
        for i, error in enumerate(errors):
            if error:
                row = [weight * a - error * b for a, b in zip(self._equalities[i], pivot, strict=True)]
                common = math.gcd(*row)
                self._equalities[i] = [a // common for a in row]
        return True

    def _relax(self, point: Point, widen: bool) -> bool:
        measures = point.measures
        broken = [i for i, bound in self.bounds.items() if (measures[i] <= bound) is not True]
        terms = list(self.templates.measures) if broken and widen else []
        for i in broken:
            value = measures[i]
            if widen and isinstance(value, int):
                self._climbs[i] = self._climbs.get(i, -1) + 1
                value = self.templates.threshold(terms[i], value, self._climbs[i])
            if isinstance(value, int):
                self.bounds[i] = value
            else:
                del self.bounds[i]
        return bool(broken)

    def facts(self, congruences: bool) -> list[Term]:
        if self.first is None:
            return [FALSE]
        if self._facts is None:
            sums = list(self.templates.measures.values())
            self._facts = [
                *self._equations(),
                *self._inequalities(sums),
                *(self._congruences(self.first, sums) if congruences else ()),
                *(self.templates.formulas[i] for i in self._truths),
            ]
        return self._facts

    def _equations(self) -> list[Term]:
        products = [*((name,) for name in self.templates.numbers), ()]
        return [
            is_zero({product: c for product, c in zip(products, row, strict=True) if c})
            for row in self._equalities
            if max(map(abs, row[:-1])) <= _LARGEST_COEFFICIENT
        ]

    def _inequalities(self, sums: list[Polynomial]) -> list[Term]:
        single = {next(iter(sums[i].items())): bound for i, bound in self.bounds.items() if len(sums[i]) == 1}
        return [
            self.templates.inequality(i, bound)
            for i, bound in self.bounds.items()
            # A bound on a sum says nothing if the bounds on its parts add up to it.
            if len(sums[i]) == 1 or sum(single.get(part, math.inf) for part in sums[i].items()) > bound
        ]

    def _congruences(self, first: Point, sums: list[Polynomial]) -> list[Term]:
        single = {next(iter(sums[i])): modulus for i, modulus in self._moduli.items() if len(sums[i]) == 1}
        return [
            eq(mod(as_term(sums[i]), num(modulus)), num(start % modulus))
            for i, modulus in self._moduli.items()
            if 1 < modulus <= _LARGEST_MODULUS
            and isinstance(start := first.measures[i], int)
            and (len(sums[i]) == 1 or any(single.get(part, 1) % modulus for part in sums[i]))
        ]
