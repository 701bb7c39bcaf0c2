"""Ranks that fall in all the rounds that were seen: one measure for each level, chosen greedily."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any

from oasis_engine.data import terms as t
from oasis_engine.data.evaluate import columns
from oasis_engine.data.system import Valuation
from oasis_engine.data.terms import Op, Term

Round = tuple[Valuation, Valuation]
"""The states at two visits of a loop, one after the other."""

_MOST_LEVELS = 5


class RankLearner:
    """A rank is a measure plus one of the `offsets`. Those in `banned` are not offered."""

    def __init__(self, rounds: Sequence[Round], offsets: list[int]) -> None:
        self.rounds, self._offsets = list(rounds), offsets
        self.banned: set[Term] = set()
        self._values: dict[Term, list[tuple[Any, Any]]] = {}

    def _read(self, measures: Sequence[Term]) -> None:
        for count in {len(self._values.setdefault(measure, [])) for measure in measures} - {len(self.rounds)}:
            states = [state for pair in self.rounds[count:] for state in pair]
            known = {name: [state[name] for state in states] for name in states[0]}
            for measure in (each for each in measures if len(self._values[each]) == count):
                columns(measure, known, len(states))
                self._values[measure] += zip(known[measure][::2], known[measure][1::2], strict=True)

    def learn(self, measures: Sequence[Term]) -> list[Term] | None:
        self._read(measures)
        measures = [m for m in measures if all(isinstance(v, int) for pair in self._values[m] for v in pair)]
        left, levels = list(range(len(self.rounds))), list[tuple[Term, int]]()
        while left:
            options = (self._option(measure, left) for measure in measures)
            best = max(filter(None, options), key=lambda option: option[0], default=None)
            if best is None or len(levels) == _MOST_LEVELS:
                return None
            _, measure, offset = best
            levels.append((measure, offset))
            left = [
                n for n in left if not self._values[measure][n][1] < self._values[measure][n][0] >= -offset
            ]
        for level in list(levels):
            if self._fall(fewer := [each for each in levels if each is not level]):
                levels = fewer
        return [t.add(measure, t.num(offset)) for measure, offset in levels]

    def _option(self, measure: Term, left: list[int]) -> tuple[tuple[int, int], Term, int] | None:
        """The offset with which it falls in most of these rounds, and rises in none. With its worth."""
        pairs = list(map(self._values[measure].__getitem__, left))
        starts = [old for old, new in pairs if new < old]
        if not starts:
            return None
        highest = max([new for old, new in pairs if new > old], default=None)
        offsets = [0] if measure.op is Op.ITE else self._offsets
        offsets = offsets if highest is None else offsets[: bisect_right(offsets, -1 - highest)]
        offsets = (
            [n for n in offsets if t.add(measure, t.num(n)) not in self.banned] if self.banned else offsets
        )
        # One that is bounded by no offset may yet mark a phase, and then its sign is the likeliest mark.
        enough = offsets[bisect_left(offsets, -min(starts)) :]
        offset = min(enough or offsets, key=abs, default=None)
        if offset is None or not (count := sum(start >= -offset for start in starts)):
            return None
        return (count if enough else (count + 1) // 2, -t.size(measure) - (offset != 0)), measure, offset

    def _fall(self, levels: list[tuple[Term, int]]) -> bool:
        def key(number: int, side: int) -> list[int]:
            return [max(self._values[measure][number][side] + offset, -1) for measure, offset in levels]

        return all(key(number, 1) < key(number, 0) for number in range(len(self.rounds)))
