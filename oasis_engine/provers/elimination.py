"""Linear relations among columns of numbers.

Elimination is modulo a large prime. Only small rational coefficients come back from there, which also weeds
out the relations that hold by chance.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from oasis_engine.libraries import Lacking, loading

PRIME = 2**61 - 1
_LARGEST_COEFFICIENT = 10**6


def dependencies(columns: Sequence[Sequence[int]]) -> dict[int, dict[int, int] | None]:
    """For each column that the ones before it span, the weights with which they sum to zero, if small.

    Without FLINT, none is found.
    """
    try:
        with loading("python-flint"):
            from flint import nmod_mat
    except Lacking:
        return {}
    reduced, rank = nmod_mat(list(map(list, columns)), PRIME).transpose().rref()
    pivots: list[int] = []
    found = {}
    for column in range(len(columns)):
        if len(pivots) < rank and int(reduced[len(pivots), column]):
            pivots.append(column)
        else:
            weights = {pivot: int(reduced[row, column]) for row, pivot in enumerate(pivots)}
            found[column] = _exact(weights | {column: PRIME - 1})
    return found


def _exact(weights: dict[int, int]) -> dict[int, int] | None:
    fractions = {}
    for column, weight in weights.items():
        if weight:
            fraction = fractions[column] = _fraction(weight)
            if max(abs(fraction.numerator), fraction.denominator) > _LARGEST_COEFFICIENT:
                return None
    scale = math.lcm(*(fraction.denominator for fraction in fractions.values()))
    whole = {column: each.numerator * scale // each.denominator for column, each in fractions.items()}
    return whole if max(map(abs, whole.values())) <= _LARGEST_COEFFICIENT else None


def _fraction(residue: int) -> Fraction:
    """Rational reconstruction, by Euclid's algorithm stopped half way."""
    previous, current, before, weight = PRIME, residue, 0, 1
    while current * current * 2 > PRIME:
        quotient = previous // current
        previous, current = current, previous - quotient * current
        before, weight = weight, before - quotient * weight
    return Fraction(current, weight)
