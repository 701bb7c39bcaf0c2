"""What changed between two versions of a text, and where all else has moved to."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import is_dataclass, replace
from difflib import SequenceMatcher
from functools import cache
from itertools import accumulate, takewhile
from typing import Any, NamedTuple, TypeVar

from oasis_engine.api.results import Range

from .text import Text

T = TypeVar("T")
_LINE_NUMBER = re.compile(r"(?<=\bline )\d+")
_MOST_COMPARED = 20_000


class Hunk(NamedTuple):
    """The old text from `start` to `end` has become the new one from `new_start` to `new_end`."""

    start: int
    end: int
    new_start: int
    new_end: int


class Diff:
    def __init__(self, old: Text, new: Text) -> None:
        self.old, self.new = old, new
        self.hunks = list(_hunks(old.source, new.source))
        self._starts = [hunk.start for hunk in self.hunks]
        self.range = cache(self._range)

    def start(self, offset: int) -> int:
        """Where what began at `offset` begins now: after any text that was inserted just there."""
        if not (index := bisect_right(self._starts, offset)):
            return offset
        hunk = self.hunks[index - 1]
        return hunk.new_end + offset - hunk.end if offset >= hunk.end else hunk.new_start

    def end(self, offset: int) -> int:
        if not (index := bisect_left(self._starts, offset)):
            return offset
        hunk = self.hunks[index - 1]
        return hunk.new_end + max(offset - hunk.end, 0)

    def _range(self, old: Range) -> Range:
        start = self.start(old.start)
        return self.new.between(start, max(start, self.end(old.end)))

    def moved(self, thing: T) -> T:
        """A part of a result, with its ranges and the lines that its sentences name."""
        moved: T = self._moved(thing) if self.hunks else thing
        return moved

    def _moved(self, thing: Any) -> Any:
        kind = type(thing)
        if kind is Range:
            return self.range(thing)
        if kind is str:
            return _LINE_NUMBER.sub(self._line, thing) if "line " in thing else thing
        if kind is tuple:
            return tuple(map(self._moved, thing))
        if kind is dict:
            return {name: self._moved(value) for name, value in thing.items()}
        if is_dataclass(kind):
            values = ((name, getattr(thing, name)) for name in kind.__dataclass_fields__)
            return replace(thing, **{name: self._moved(value) for name, value in values if value})
        return thing

    def _line(self, number: re.Match[str]) -> str:
        return str(self.new.place(self.start(self.old.line_start(int(number[0]) - 1)))[0] + 1)


def _hunks(old: str, new: str) -> Iterator[Hunk]:
    """By lines first, so that edits far apart stay apart."""
    before, after = old.splitlines(keepends=True), new.splitlines(keepends=True)
    head, tail = _shared(before, after)
    skipped = sum(map(len, before[:head]))
    before, after = before[head : len(before) - tail], after[head : len(after) - tail]
    starts, new_starts = (list(accumulate(map(len, lines), initial=skipped)) for lines in (before, after))
    changes = [(0, len(before), 0, len(after))] if before or after else []
    if len(before) + len(after) < _MOST_COMPARED:
        changes = [
            each[1:] for each in SequenceMatcher(None, before, after).get_opcodes() if each[0] != "equal"
        ]
    for first, last, new_first, new_last in changes:
        start, end, new_start, new_end = (
            starts[first],
            starts[last],
            new_starts[new_first],
            new_starts[new_last],
        )
        head, tail = _shared(old[start:end], new[new_start:new_end])
        if head + tail < max(end - start, new_end - new_start):
            yield Hunk(start + head, end - tail, new_start + head, new_end - tail)


def _shared(one: Sequence[str], other: Sequence[str]) -> tuple[int, int]:
    """The lengths of their common beginning, and of the common end of the rest."""

    def run(left: Sequence[str], right: Sequence[str]) -> int:
        return sum(takewhile(bool, map(str.__eq__, left, right)))

    head = run(one, other)
    return head, run(one[head:][::-1], other[head:][::-1])
