"""The files that are being read, and where in each the reading is."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.preprocess.lexer import Segment, Token, lex
from oasis_engine.frontend.c.preprocess.search import Found
from oasis_engine.frontend.source import Lines

lex_header = lru_cache(maxsize=256)(lex)


@dataclass(slots=True)
class Conditional:
    """A branch is `active` if it is taken; once the conditional is `decided`, no later one is.

    With a `doubt`, these are guesses, and have been since the token numbered `start`. Then a branch is
    `possible` unless its own condition is surely false, or an earlier one is surely true and `closed` it.
    """

    span: Span
    active: bool = False
    decided: bool = False
    has_else: bool = False
    doubt: str | None = None
    start: int = 0
    possible: bool = False
    closed: bool = False
    skipped: list[Segment] = field(default_factory=list)


@dataclass
class File:
    """Its text has the offsets from `base` on. `site` is the `#include` in the user's file that led here.

    `doubt` says why it may not be included at all. `shift` is what `#line` adds to its line numbers.
    """

    found: Found | None
    text: str
    segments: list[Segment]
    base: int = 0
    site: Span | None = None
    depth: int = 0
    doubt: str | None = None
    shift: int = 0
    conditionals: list[Conditional] = field(default_factory=list)

    @cached_property
    def _lines(self) -> Lines:
        return Lines(self.text)

    def line(self, offset: int) -> int:
        return self._lines.position(offset - self.base)[0] + self.shift

    def placed(self, tokens: list[Token]) -> list[Token]:
        base = self.base
        return [(word, start + base, end + base) for word, start, end in tokens] if base else tokens

    @property
    def present_doubt(self) -> str | None:
        return next((each.doubt for each in self.conditionals if each.doubt), self.doubt)

    @cached_property
    def guard(self) -> str | None:
        """The macro that keeps the file from being read twice. No other header is taken to define it."""
        directives = (tokens for is_directive, tokens in self.segments if is_directive)
        lines = ([token[0] for token in tokens[1:] if token[0] not in "()"] for tokens in directives)
        first = next((line for line in lines if line != ["pragma", "once"]), [])
        match first, next(lines, []):
            case ["ifndef", name] | ["if", "!", "defined", name], ["define", same, *body] if name == same:
                return name if not body or "H" in name.upper().split("_") else None
        return None

    def operands(self, query: str) -> list[str]:
        """Those of `__has_attribute` or its like, and of the macros that wrap it."""
        words, short = [token[0] for _, tokens in self.segments for token in tokens], query.strip("_")
        return [operand for word, operand in zip(words, words[2:], strict=False) if short in word.lower()]
