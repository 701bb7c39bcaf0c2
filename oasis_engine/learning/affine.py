"""The affine hull of some rows, which is all that an equation can see of them."""

from __future__ import annotations

import math
from collections.abc import Sequence

from oasis_engine.learning.classifier import Row
from oasis_engine.libraries import loading

Vector = tuple[int, ...]


class AffineHull:
    """`origin` plus the span of `directions`, which are in reduced echelon form, of `size` rows."""

    def __init__(self, rows: Sequence[Row]) -> None:
        with loading("python-flint"):
            from flint import fmpz_mat  # Late: its import takes as long as an easy proof.

        self.origin = tuple(int(value or 0) for value in rows[0])
        self.size, width = len(rows), len(self.origin)
        free = [column for column, values in enumerate(zip(*rows, strict=True)) if None in values]
        spanning = [[(a or 0) - b for a, b in zip(row, self.origin, strict=True)] for row in rows]
        spanning += [[int(column == other) for other in range(width)] for column in free]
        echelon, _, rank = fmpz_mat(spanning).rref()
        self.directions = [_lowest([int(echelon[i, j]) for j in range(width)]) for i in range(rank)]

    def offset(self, row: Row) -> Vector:
        """The row minus the nearest point of the hull, scaled: all zero if the row lies in it."""
        rest = [(a or 0) - b for a, b in zip(row, self.origin, strict=True)]
        for direction in self.directions:
            pivot, step = next((column, value) for column, value in enumerate(direction) if value)
            rest = [a * step - b * rest[pivot] for a, b in zip(rest, direction, strict=True)]
        return _lowest(rest)


def _lowest(vector: list[int]) -> Vector:
    common = math.gcd(*vector) or 1
    return tuple(value // common for value in vector)
