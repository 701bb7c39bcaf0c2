"""Equations that give values as polynomials of positions, and of other values."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement, compress

from oasis_engine.arrays.table import Rows, Table
from oasis_engine.data.polynomial import Monomial, Polynomial, monomial
from oasis_engine.data.terms import Term
from oasis_engine.provers.elimination import dependencies

_MOST_ROWS, _SPARE_ROWS, _MOST_MONOMIALS = 110, 4, 64
_LARGEST_WEIGHT = 2000


def fits(
    table: Table, rows: Rows, positions: Sequence[Term], values: Sequence[Term], degree: int
) -> Iterator[tuple[Monomial, Polynomial]]:
    """Polynomials that are zero in the rows, each with the last of its monomials. Later terms go first."""
    terms = [term for term in (*positions, *values) if not rows & ~table.known(term)]
    points = list(dict.fromkeys(zip(*(_picked(table, term, rows) for term in terms), strict=True)))
    points = points[:: 1 + len(points) // _MOST_ROWS]
    if not points:
        return
    basis: dict[Monomial, Sequence[int]] = {(): [1] * len(points)}
    own = dict(zip(terms, zip(*points, strict=True), strict=True))
    fresh: list[Monomial] = [(term,) for term in terms]
    for power in range(1, degree + 1):
        columns = dict(basis)
        for product in fresh:
            columns[product] = list(map(operator.mul, basis[product[:-1]], own[product[-1]]))
        order = list(columns)
        found = dependencies(list(columns.values()))
        for number, weights in found.items():
            summands = {monomial(order[n]): weight for n, weight in (weights or {}).items()}
            if summands and len(summands) <= max(2, len(points) - _SPARE_ROWS) and _is_explicit(summands):
                yield order[number], summands
        basis = {product: columns[product] for number, product in enumerate(order) if number not in found}
        fresh = _next_degree(basis, positions, power + 1)
        if not fresh or len(basis) + len(fresh) > min(_MOST_MONOMIALS, len(points) - _SPARE_ROWS):
            fresh = [product for product in fresh if product[-1] in positions]
        if not fresh or len(basis) + len(fresh) > min(_MOST_MONOMIALS, len(points) - _SPARE_ROWS):
            return


def _is_explicit(summands: Polynomial) -> bool:
    """Whether it gives one term by the others. Values that go by cases obey many equations that do not."""
    factors = [factor for product in summands for factor in product]
    is_tame = len(summands) <= 3 or max(map(abs, summands.values())) <= _LARGEST_WEIGHT
    return is_tame and any(len(product) == 1 == factors.count(product[0]) for product in summands)


def _picked(table: Table, term: Term, rows: Rows) -> Iterator[int]:
    return compress(table.column(term), rows.to_bytes(table.length, "little"))


def _next_degree(
    basis: dict[Monomial, Sequence[int]], positions: Sequence[Term], power: int
) -> list[Monomial]:
    """A multiple of a monomial that an equation eliminates adds nothing. At most one factor is a value."""
    single = [product[0] for product in basis if len(product) == 1]
    places, values = [term for term in single if term in positions], [t for t in single if t not in positions]
    found = list(combinations_with_replacement(places, power))
    if power <= 3:
        found += [
            (*rest, value) for value in values for rest in combinations_with_replacement(places, power - 1)
        ]
    return [each for each in found if all(part in basis for part in combinations(each, power - 1))]
