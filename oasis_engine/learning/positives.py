"""The reachable states seen at one location, stored by column so that formulas are quick to test."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from oasis_engine.data.evaluate import UNSET, Unknown, compiled
from oasis_engine.data.system import Valuation
from oasis_engine.data.terms import Term, variables
from oasis_engine.learning.affine import AffineHull
from oasis_engine.learning.classifier import Row
from oasis_engine.learning.visits import Visit


class Positives:
    """Partial states, each with the visit that shows it to be reachable if there is one."""

    def __init__(self, state: tuple[Term, ...]) -> None:
        self.state = state
        self.states: list[Valuation] = []
        self._visits: list[Visit | None] = []
        self._index: dict[Row, int] = {}
        self._values: dict[Term, list[Any]] = {name: [] for name in state}
        self._functions: dict[Term, Any] = {}
        self._hulls: dict[tuple[tuple[Term, ...], int], AffineHull | None] = {}
        self._masks: dict[Term, tuple[int, int]] = {}

    def __len__(self) -> int:
        return len(self.states)

    @property
    def everyone(self) -> int:
        return (1 << len(self)) - 1

    def add(self, state: Valuation, visit: Visit | None = None) -> None:
        index = self._index.setdefault(tuple(map(state.get, self.state)), len(self))
        if index < len(self):
            self._visits[index] = self._visits[index] or visit
            return
        self._hulls.clear()
        self.states.append(state)
        self._visits.append(visit)
        for name in self.state:
            self._values[name].append(state.get(name, UNSET))

    def meeting(self, other: Valuation) -> list[Visit | None]:
        """The visits of the states that share a completion with `other`."""
        found: Sequence[int] = range(len(self))
        for name, value in other.items():
            column = self._values[name]
            found = [index for index in found if column[index] is UNSET or column[index] == value]
        return [self._visits[index] for index in found]

    def rows(self, columns: Sequence[Term]) -> list[Row]:
        cells = [[None if isinstance(v, Unknown) else v for v in self._column(term)] for term in columns]
        return list(zip(*cells, strict=True)) if cells else [()] * len(self)

    def hull(self, columns: Sequence[Term], without: int) -> AffineHull | None:
        """That of the rows outside a mask, if there are any."""
        if (key := (tuple(columns), without)) not in self._hulls:
            rows = (row for i, row in enumerate(self.rows(columns)) if not without >> i & 1)
            self._hulls[key] = AffineHull(group) if (group := list(dict.fromkeys(rows))) else None
        return self._hulls[key]

    def mask(self, formula: Term) -> int:
        """Bit i is set if the formula holds in every completion of state i."""
        mask, count = self._masks.get(formula, (0, 0))
        if count < len(self):
            bits = "".join(["1" if value is True else "0" for value in self._column(formula)[count:]])
            mask |= int(bits[::-1], 2) << count
            self._masks[formula] = mask, len(self)
        return mask

    def satisfy(self, formula: Term) -> bool:
        return self.mask(formula) == self.everyone

    def _column(self, term: Term) -> list[Any]:
        known = self._values.setdefault(term, [])
        if len(known) < len(self):
            if term not in self._functions:
                names = variables(term)
                self._functions[term] = names, compiled(names, [term])
            names, function = self._functions[term]
            arguments = [self._values[name][len(known) :] for name in names]
            fresh = map(function, *arguments) if names else [function()] * (len(self) - len(known))
            known += [value for (value,) in fresh]
        return known
