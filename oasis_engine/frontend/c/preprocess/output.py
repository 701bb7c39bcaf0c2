"""What the preprocessor hands on. A `position` counts the tokens that come before."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from oasis_engine.data.problem import Message, Span
from oasis_engine.data.program import Header
from oasis_engine.frontend.c.preprocess.lexer import Token


class Doubt(NamedTuple):
    """The compiler may see other tokens from `start` to `stop`. `reason` completes "undecided, because"."""

    start: int
    stop: int
    reason: str


class Skipped(NamedTuple):
    """Text that the compiler may act on, with the bodies of the macros that it uses."""

    position: int
    span: Span
    reason: str
    words: tuple[str, ...]
    has_code: bool


class Packing(NamedTuple):
    """From here on, members are aligned to at most `limit` bytes. 0 is no limit, and None is not known."""

    position: int
    limit: int | None


class SystemText(NamedTuple):
    """The tokens that the `#include` of a system header gave. Equal `key`s mean equal texts."""

    key: str
    words: tuple[str, ...]
    packings: tuple[Packing, ...]


class Inclusion(NamedTuple):
    position: int
    site: Span
    text: SystemText


@dataclass(slots=True)
class Preprocessed:
    """The `tokens` are those of the file and of the user's `headers`. Those of the system's stand apart.

    `missing` headers were not read, and have the place that asks for each. `partial` ones are the system's,
    and at most a built-in part was.
    """

    tokens: list[Token] = field(default_factory=list)
    inclusions: list[Inclusion] = field(default_factory=list)
    headers: list[Header] = field(default_factory=list)
    missing: dict[str, Span] = field(default_factory=dict)
    partial: dict[str, None] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    packings: list[Packing] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
