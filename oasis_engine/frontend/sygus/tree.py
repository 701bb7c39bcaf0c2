"""The syntax of a SyGuS problem, with its positions."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from oasis_engine.data.problem import Message, Span

NUMERAL = re.compile(r"-?[0-9]+")
_PLAIN = re.compile(r"[^\s()]+")


class Word(NamedTuple):
    """A symbol, number, keyword or string. `text` has no bars, unless it would be a number without them."""

    text: str
    start: int
    end: int

    @property
    def name(self) -> str:
        return self.text.strip("|")


class Group(NamedTuple):
    items: Sequence[Node]
    start: int
    end: int


class PlainGroup(NamedTuple):
    """Brackets around unquoted words alone. Their positions are worked out only when asked for."""

    text: str
    start: int
    end: int

    @property
    def items(self) -> list[Word]:
        start = self.start
        return [
            Word(word[0], start + word.start(), start + word.end()) for word in _PLAIN.finditer(self.text)
        ]


class Binding(NamedTuple):
    name: Word
    sort: Node | None
    value: Node


class Let(NamedTuple):
    bindings: Sequence[Binding]
    body: Node
    start: int
    end: int


Node = Word | Group | PlainGroup | Let


class Parameter(NamedTuple):
    name: Word
    sort: Node


@dataclass(frozen=True, slots=True)
class SetLogic:
    logic: Word


@dataclass(frozen=True, slots=True)
class DefineSort:
    name: Word
    sort: Node


@dataclass(frozen=True, slots=True)
class DeclareVar:
    """A `primed` declaration, from version 1, only names the state for other solvers."""

    name: Word
    sort: Node
    primed: bool
    extent: Span


@dataclass(frozen=True, slots=True)
class DefineFun:
    name: Word
    parameters: Sequence[Parameter]
    sort: Node
    body: Node
    extent: Span


@dataclass(frozen=True, slots=True)
class Synth:
    """`synth-inv`, which has no `sort`, or `synth-fun`."""

    keyword: Word
    name: Word
    parameters: Sequence[Parameter]
    sort: Node | None
    grammar: Sequence[Node]
    extent: Span


@dataclass(frozen=True, slots=True)
class InvConstraint:
    invariant: Word
    pre: Word
    trans: Word
    post: Word
    extent: Span


@dataclass(frozen=True, slots=True)
class OtherCommand:
    keyword: Word


Command = SetLogic | DefineSort | DeclareVar | DefineFun | Synth | InvConstraint | OtherCommand


def symbol_text(name: str) -> str:
    """The `Word.text` of a symbol with this name."""
    return f"|{name}|" if NUMERAL.fullmatch(name) else name


def span_of(node: Node) -> Span:
    return Span(node.start, node.end)


class Refusal(Exception):
    """The problem cannot be read past this place."""

    def __init__(self, place: Node | Span, text: str) -> None:
        super().__init__(text)
        self.message = Message(Span(place.start, place.end), text)


def quoted(text: str) -> str:
    """A user's word, as messages show it."""
    return f"`{text if len(text) <= 60 else text[:57] + '...'}`"


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name."""
    from difflib import get_close_matches

    nearest = get_close_matches(name[:100], [other for other in known if len(other) <= 100], n=1)
    return f"; did you mean {quoted(nearest[0])}?" if nearest else ""
