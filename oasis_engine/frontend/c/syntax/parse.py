"""From the text of a C or `.loop` file to its tree.

The file and the user's headers are preprocessed each time, so nothing goes stale. Only the items whose
tokens changed since the file was last read are parsed again.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from oasis_engine.data.problem import Language, Message, Span
from oasis_engine.data.program import Header, Silence
from oasis_engine.frontend.c.limits import RefusalError
from oasis_engine.frontend.c.preprocess.directives import preprocess
from oasis_engine.frontend.c.preprocess.lexer import OPEN
from oasis_engine.frontend.c.preprocess.output import Preprocessed
from oasis_engine.frontend.c.syntax import system, tree
from oasis_engine.frontend.c.syntax.item import Parsed, Piece, parse_item
from oasis_engine.frontend.c.syntax.macro_uses import macro_uses
from oasis_engine.frontend.c.syntax.scopes import Meaning
from oasis_engine.frontend.c.syntax.silences import silences
from oasis_engine.frontend.c.syntax.split import split
from oasis_engine.frontend.c.syntax.tokens import after_annotation, ghost_code, mentions
from oasis_engine.frontend.c.target.choose import TargetError, choose
from oasis_engine.frontend.cache import Seen
from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.source import SourceError, check_size

_MAX_ERRORS = 100


def parse(text: str, language: Language, options: ReadOptions) -> tree.Unit:
    """Never raises: a faulty item is `Unreadable`, and a file past the limits has no items."""
    seen = Seen()
    unit = _parse(text, language, options, seen)
    return replace(unit, sources=tuple(seen.items()))


def _parse(text: str, language: Language, options: ReadOptions, seen: Seen) -> tree.Unit:
    try:
        check_size(len(text))
        is_c = language == "c"
        toolchain = (
            choose(options.target, options.compiler, options.build) if is_c else choose("x86_64", "none")
        )
        seen.add(toolchain.sources)
        read = preprocess(text, options, toolchain, seen)
    except (SourceError, TargetError) as error:
        return tree.Unit((), (Message(Span(0, 0), str(error)),))
    except RefusalError as error:
        is_own = error.message.span.start <= len(text)
        return tree.Unit((), (error.message if is_own else Message(Span(0, 0), error.message.text),))
    cutting = _Cutting(text, read, language == "loop")
    items: list[tree.Item] = []
    errors: list[Message] = []
    warnings = read.warnings
    for item in cutting.items(_last_read(options.path)):
        items.append(item)
        # The user's own functions may not need what cannot be read in a header.
        (errors if item.origin == "file" and not (item.doubt or item.is_ghost) else warnings).extend(
            _moved(item.errors, item)
        )
        warnings += _moved(item.warnings, item)
        if len(errors) >= _MAX_ERRORS:
            errors.append(
                Message(errors[-1].span, f"there are {_MAX_ERRORS} errors, so the file is not read")
            )
            return tree.Unit((), tuple(errors), headers=tuple(read.headers))
    unseen = [
        tree.Unseen(span, reason, mentions(words, in_strings=True), has_code and cutting.is_between(position))
        for position, span, reason, words, has_code in read.skipped
    ]
    comments = list(silences(cutting.buffers, items))
    warnings += [each for each in comments if isinstance(each, Message)]
    return tree.Unit(
        tuple(items),
        tuple(errors),
        tuple(dict.fromkeys(warnings)),
        tuple(read.missing.items()),
        tuple(read.partial),
        tuple(unseen),
        tuple(read.headers),
        toolchain.target,
        tuple(macro_uses(text, read.headers, read.tokens, 2 ** (toolchain.target.platform.int_bits - 1) - 1)),
        tuple(each for each in comments if isinstance(each, Silence)),
    )


def _moved(messages: tuple[Message, ...], item: tree.Item) -> list[Message]:
    return [Message(tree.moved(m.span, item.offset), m.text) for m in messages]


@lru_cache(maxsize=8)
def _last_read(path: str | None) -> dict[Piece, Parsed]:
    """The items that the file had, for the few files that were read last."""
    return {}


class _Cutting:
    def __init__(self, text: str, read: Preprocessed, is_script: bool) -> None:
        self._read, self._is_script = read, is_script
        self.buffers = [Header("", 0, text, Span(0, 0)), *read.headers]
        self._bases = [buffer.base for buffer in self.buffers]
        self._texts: tuple[str, ...]
        self._starts: tuple[int, ...]
        self._ends: tuple[int, ...]
        self._texts, self._starts, self._ends = (
            zip(*read.tokens, strict=True) if read.tokens else ((), (), ())
        )
        self._cuts = [0, len(self._texts)] if is_script else split(self._texts, self._is_at_margin)
        self._meanings: dict[str, Meaning] = {}

    def is_between(self, position: int) -> bool:
        return self._cuts[bisect_left(self._cuts, position)] == position

    def items(self, known: dict[Piece, Parsed]) -> Iterator[tree.Item]:
        read, current = self._read, {}
        words = [*self._texts, *(word for each in read.skipped for word in each.words)]
        needed = system.needed([each.text for each in read.inclusions], words)
        waiting = list(zip(read.inclusions, needed, strict=True))[::-1]
        doubts, ghost_end = self._doubts(), -1
        for number, (first, stop) in enumerate(pairwise(self._cuts)):
            doubt = doubts.get(number)
            while waiting and waiting[-1][0].position < stop:
                (position, site, text), ranges = waiting.pop()
                if position > first and text.words and not self._is_script:
                    doubt = doubt or "a system header is included in the middle of it"
                for start, end in ranges:
                    node, key, declared, *_ = system.parsed(text.words[start:end], self._meanings)
                    self._meanings |= declared
                    pack = system.packing(text.packings, start, end)
                    yield tree.Item(node, site.start, key + f"{pack}".encode(), "system", pack=pack)
            if not self._is_script and self._texts[first : first + 2] == (OPEN, "ghost"):
                ghost_end, first = after_annotation(self._texts, first), first + 2
            if is_ghost := stop <= ghost_end:
                stop -= stop == ghost_end
                if first >= stop:
                    continue
            offset, piece = self._piece(first, stop)
            piece = piece._replace(texts=ghost_code(piece.texts)) if is_ghost else piece
            node, key, declared, errors, warnings = current[piece] = known.get(piece) or parse_item(piece)
            self._meanings |= declared
            is_own, pack = offset < len(self.buffers[0].text) + 1, system.packing(read.packings, first, stop)
            key += b"" if is_own and pack == 0 and not doubt else ascii((is_own, pack, doubt)).encode()
            origin: Literal["file", "header"] = "file" if is_own else "header"
            yield tree.Item(
                node, offset, key + b"g" * is_ghost, origin, errors, warnings, doubt, pack, is_ghost
            )
        known.clear()
        known.update(current)

    def _doubts(self) -> dict[int, str]:
        """By the number of the item."""
        found: dict[int, str] = {}
        for start, stop, reason in reversed(self._read.doubts):
            found |= dict.fromkeys(
                range(bisect_right(self._cuts, start) - 1, bisect_left(self._cuts, stop)), reason
            )
        return found

    def _buffer(self, offset: int) -> Header:
        return self.buffers[bisect_right(self._bases, offset) - 1]

    def _is_at_margin(self, index: int) -> bool:
        buffer = self._buffer(self._starts[index])
        return buffer.text[self._starts[index] - buffer.base - 1] in "\r\n"

    def _piece(self, first: int, stop: int) -> tuple[int, Piece]:
        """In an item that is put together from several files, what a header gave stands at its `#include`."""
        texts, starts, ends = self._texts[first:stop], self._starts[first:stop], self._ends[first:stop]
        own = self.buffers[0]
        buffer = own if self._is_script else self._buffer(min(starts))
        if max(ends, default=0) > buffer.base + len(buffer.text):
            spans = [
                Span(*span) if span[1] <= len(own.text) else self._buffer(span[1]).site
                for span in zip(starts, ends, strict=True)
            ]
            buffer, (starts, ends) = own, zip(*spans, strict=True)
        offset, end = (0, len(own.text)) if self._is_script else (min(starts), max(ends))
        return offset, Piece(
            texts,
            tuple([start - offset for start in starts]),
            tuple([end - offset for end in ends]),
            tuple(map(self._meanings.get, texts)),
            buffer.text[offset - buffer.base : end - buffer.base],
            self._is_script,
        )
