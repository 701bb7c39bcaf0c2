"""Between the engine's offsets and LSP's positions.

pygls has conversions too, but it ends lines at form feeds and U+2028, which LSP does not.
"""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from functools import cached_property
from itertools import accumulate

from lsprotocol import types

from oasis_engine.api.results import Range

from . import protocol

_LINE_END = re.compile(r"\r\n|\r|\n")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Text:
    """One version of a document. `encoding` is the unit of columns, as agreed with the client."""

    def __init__(self, source: str, encoding: str) -> None:
        self.source = source
        self._encoding = encoding

    def changed(self, change: types.TextDocumentContentChangeEvent) -> Text:
        if isinstance(change, types.TextDocumentContentChangeWholeDocument):
            return Text(change.text, self._encoding)
        start, end = sorted((self.offset(change.range.start), self.offset(change.range.end)))
        return Text(self.source[:start] + change.text + self.source[end:], self._encoding)

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *(match.end() for match in _LINE_END.finditer(self.source))]

    @cached_property
    def _wide(self) -> tuple[list[int], list[int]]:
        """The offsets of the characters that may take several units, and the extra units before each."""
        codec, unit = _CODECS[self._encoding]
        offsets = [match.start() for match in _NOT_ASCII.finditer(self.source)]
        extra = (len(self.source[offset].encode(codec, "surrogatepass")) // unit - 1 for offset in offsets)
        return offsets, list(accumulate(extra, initial=0))

    def _units_before(self, offset: int) -> int:
        offsets, extra = self._wide
        return offset + extra[bisect_left(offsets, offset)]

    def line_start(self, line: int) -> int:
        """Lines count from 0."""
        return self._starts[line] if 0 <= line < len(self._starts) else len(self.source)

    def lines_around(self, start: int, end: int) -> str:
        return self.source[self._starts[bisect_right(self._starts, start) - 1] : self.line_end(end)]

    def between(self, start: int, end: int) -> Range:
        first, last = bisect_right(self._starts, start), bisect_right(self._starts, end)
        return Range(
            start, end, first, start - self._starts[first - 1] + 1, last, end - self._starts[last - 1] + 1
        )

    def line_end(self, offset: int) -> int:
        """Where the line that holds `offset` ends, before its line break."""
        end = _LINE_END.search(self.source, offset)
        return end.start() if end else len(self.source)

    def place(self, offset: int) -> tuple[int, int]:
        """The line and column, from 0."""
        line = bisect_right(self._starts, offset) - 1
        return line, self._units_before(offset) - self._units_before(self._starts[line])

    def position(self, offset: int) -> types.Position:
        return types.Position(*self.place(offset))

    def range(self, range_: Range) -> types.Range:
        return types.Range(self.position(range_.start), self.position(range_.end))

    def plain_range(self, range_: Range) -> protocol.Range:
        """As JSON: a large file has thousands of ranges, and lsprotocol's are slow to make and to send."""
        if self._wide[0]:
            (line, column), (end_line, end_column) = self.place(range_.start), self.place(range_.end)
        else:
            line, column, end_line, end_column = (number - 1 for number in range_[2:])
        return {
            "start": {"line": line, "character": column},
            "end": {"line": end_line, "character": end_column},
        }

    def offset(self, position: types.Position) -> int:
        """A column past the end of its line means that end, as the specification says."""
        if position.line >= len(self._starts):
            return len(self.source)
        start = self._starts[position.line]
        line = range(start, self.line_end(start) + 1)
        wanted = self._units_before(start) + position.character
        return line[bisect_right(line, wanted, key=self._units_before) - 1]

    def excerpt(self, range_: Range) -> str:
        return self.source[range_.start : range_.end]


def touches(range_: Range, offset: int) -> bool:
    """A cursor just after a word still counts as on it."""
    return range_.start <= offset <= range_.end
