"""The value of an array: a map from all integers, of which a write makes a new version in constant time."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any

FAR = 2**80
"""Past every object. An array that has no zero before it is taken to have one about here."""
_LONGEST_SCAN, _LONGEST_CHAIN = 1 << 20, 64
_UNWRITTEN: Any = object()


class Cells:
    """`rest` gives the cells that were never written, and is `uniform` if they are all the same.

    The version that was read last owns the dictionary. Each other one is a difference from a neighbour.
    """

    __slots__ = ("_change", "_written", "rest", "uniform")

    def __init__(self, rest: Callable[[int], Any], written: dict[int, Any], uniform: bool = False) -> None:
        self.rest, self.uniform, self._written = rest, uniform, written
        self._change: tuple[int, Any, Cells] | None = None

    @staticmethod
    def filled(value: Any, written: dict[int, Any] | None = None) -> Cells:
        return Cells(lambda _: value, written or {}, uniform=True)

    @property
    def written(self) -> dict[int, Any]:
        """Good until another version is used."""
        chain, version = [], self
        while version._change:
            chain.append(version)
            version = version._change[2]
        # Two arrays that began as one would pass the dictionary to and fro.
        parts = len(chain) > _LONGEST_CHAIN
        written = dict(version._written) if parts else version._written
        for newer in reversed(chain):
            assert newer._change
            index, value, owner = newer._change
            old = written.pop(index, _UNWRITTEN)
            if not parts:
                owner._change, newer._change, newer._written = (index, old, newer), None, written
            if value is not _UNWRITTEN:
                written[index] = value
        self._written, self._change = written, None
        return written

    def at(self, index: int) -> Any:
        value = (self.written if self._change else self._written).get(index, _UNWRITTEN)
        return self.rest(index) if value is _UNWRITTEN else value

    def stored(self, index: int, value: Any) -> Cells:
        written = self.written if self._change else self._written
        newer = Cells(self.rest, written, self.uniform)
        self._change = index, written.get(index, _UNWRITTEN), newer
        written[index] = value
        return newer

    def with_all(self, values: dict[int, Any]) -> Cells:
        """A version for each of many cells would make the way back to this one long."""
        if len(values) * _LONGEST_CHAIN > len(self.written):
            return Cells(self.rest, self.written | values, self.uniform)
        return reduce(lambda cells, pair: cells.stored(*pair), values.items(), self)

    def first_zero(self, start: int) -> Any:
        """An index, or the first cell on the way that is no number, or None if the search is too long."""
        count = len(self.written) + 1 if self.uniform else _LONGEST_SCAN
        for index in range(start, start + count):
            if not isinstance(value := self.at(index), int):
                return value
            if value == 0:
                return index
        if not self.uniform or not all(isinstance(value, int) for value in self.written.values()):
            return None
        return min((i for i, value in self.written.items() if i >= start and value == 0), default=start + FAR)
