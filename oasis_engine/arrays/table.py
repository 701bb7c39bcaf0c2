"""Examples on cells: a row for each state and each value of some indices.

A set of rows is a number with a byte for each row, so that a guess is tested with a few operations.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from itertools import product, repeat
from typing import Any, NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.evaluate import UNSET, columns
from oasis_engine.data.system import Valuation
from oasis_engine.data.terms import Term

INDICES = tuple(map(t.bound, ("k#0", "l#0", "m#0")))
Rows = int


class Test(NamedTuple):
    """A comparison, or with no `sign` the formula on the `left`. Most are never made into terms."""

    left: Term
    sign: str = ""
    right: Term = t.TRUE

    @property
    def term(self) -> Term:
        return _BUILDERS[self.sign](self.left, self.right) if self.sign else self.left


_BUILDERS: dict[str, Callable[[Term, Term], Term]] = {
    "==": t.eq, "!=": t.ne, "<=": t.le, "<": t.lt, ">=": t.ge, ">": t.gt,
}  # fmt: skip
SIGNS = tuple(_BUILDERS)


def _rows(truths: Iterable[bool]) -> Rows:
    return int.from_bytes(bytes(truths), "little")


class Table:
    """The first `count` of the `INDICES` go through `window`. The state changes fastest.

    In a `base`, with no index, states may give any closed term a value.
    """

    def __init__(
        self,
        states: Sequence[Valuation],
        count: int = 0,
        window: Sequence[int] = (),
        base: Table | None = None,
    ) -> None:
        self.states, self.indices, self._base = states, INDICES[:count], base
        places = list(product(window, repeat=count))
        self._copies, self.length = len(places), len(places) * len(states)
        self.every = _rows(repeat(True, self.length))
        self._columns: dict[Term, list[Any]] = {
            index: [place[n] for place in places for _ in states] for n, index in enumerate(self.indices)
        }
        for name in states[0] if states and base is None else ():
            self._columns[name] = [state.get(name, UNSET) for state in states]
        self._truths: dict[tuple[Term, Term | None], tuple[Rows, Rows]] = {}
        self._known: dict[Term, Rows] = {}

    def column(self, term: Term) -> list[Any]:
        if term not in self._columns:
            if self._base:
                outer = [part for part in _outermost_closed(term) if part not in self._columns]
                self._columns |= {part: self._base.column(part) * self._copies for part in outer}
            columns(term, self._columns, self.length)
        return self._columns[term]

    def known(self, term: Term) -> Rows:
        if term not in self._known:
            self._known[term] = _rows(map(isinstance, self.column(term), repeat(int)))
        return self._known[term]

    def _split(self, left: Term, right: Term | None) -> tuple[Rows, Rows]:
        """Where the formula is true and where false, or where `left <= right` is."""
        if (left, right) not in self._truths:
            values = self.column(left)
            values = values if right is None else list(map(operator.le, values, self.column(right)))
            try:
                split = (true := _rows(values)), self.every ^ true
            except TypeError:
                split = (
                    _rows(map(operator.is_, values, repeat(True))),
                    _rows(map(operator.is_, values, repeat(False))),
                )
            self._truths[left, right] = split
        return self._truths[left, right]

    def outcome(self, test: Test) -> tuple[Rows, Rows]:
        """Where it holds, and where it fails. Elsewhere a value is not known."""
        left, sign, right = test
        if not sign:
            return self._split(left, None)
        if sign in ("<=", ">"):
            holds, fails = self._split(left, right)
        elif sign in (">=", "<"):
            holds, fails = self._split(right, left)
        else:
            (below, over), (above, under) = self._split(left, right), self._split(right, left)
            holds, fails = below & above, over | under
        return (holds, fails) if sign in ("<=", ">=", "==") else (fails, holds)

    def holds(self, test: Test) -> Rows:
        return self.outcome(test)[0]

    def within(self, box: Sequence[tuple[Term, Term]]) -> Rows:
        """The rows with each index from a low up to before an end."""
        rows = self.every
        for index, (low, end) in zip(self.indices, box, strict=True):
            rows &= self._split(low, index)[0] & self._split(end, index)[1]
        return rows

    def by_state(self, rows: Rows) -> Rows:
        """The states that have one of these rows."""
        width, copies = 8 * len(self.states), self._copies
        while copies > 1:
            copies = (copies + 1) // 2
            rows = rows >> width * copies | rows & (1 << width * copies) - 1
        return rows

    def has(self, rows: Rows, number: int) -> bool:
        return bool(rows >> 8 * number & 1)

    def numbers(self, rows: Rows) -> list[int]:
        return [number for number, is_in in enumerate(rows.to_bytes(self.length, "little")) if is_in]


def _outermost_closed(root: Term) -> list[Term]:
    found, seen, stack = [], set(), [root]
    while stack:
        if (term := stack.pop()) not in seen:
            seen.add(term)
            found += [term] * (not term.free)
            stack += term.args if term.free else ()
    return found
