"""What a front end makes of a file: its functions, each with its problem, and all else that was read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol

from oasis_engine.data.problem import Check, CheckKind, Language, Message, Problem, Span, Variable
from oasis_engine.data.terms import Term, var

Clauses = tuple[str, ...]
"""Predicates in ACSL."""

RESULT = var("\\result")


class Promise(NamedTuple):
    """An `ensures` of an undefined function, in ACSL and as a term in `RESULT`."""

    callee: str
    text: str
    holds: Term


class Offers(Protocol):
    """Preconditions that a function might be given."""

    @property
    def identity(self) -> Hashable:
        """The same as long as the function and all that it is lowered with are."""

    def choices(self, check: Check) -> list[Clauses]:
        """Any one of them might prove the check. The weakest come first."""

    def promises(self, check: Check) -> list[Promise]:
        """So might any one of these."""

    def aids(self) -> Clauses:
        """Some of them might be needed besides."""

    def worded(self, clause: str) -> str:
        """With the function's names for its numbers."""

    def under(self, clauses: Clauses) -> Problem | None:
        """The function's problem, if it also required these."""

    def switched(self, clauses: Clauses, held: Collection[int]) -> Problem | None:
        """The same with a `switch` for each clause, by its position, and with them as its only premises.

        Of its checks, runs are held only to those that are `held`. It has nothing to show of a run.
        """


class Wait(NamedTuple):
    """A proof of a `check` that something ends holds only if all in the `functions` ends too.

    If its loop `is_steered`, the body of a callee has a say in when that is left.
    """

    check: int
    functions: tuple[str, ...]
    assumptions: tuple[Message, ...]
    is_steered: bool


@dataclass(frozen=True, slots=True)
class Function:
    """A function alone, for all arguments that its preconditions allow, with its callees inlined.

    `callers` names the functions whose problems hold calls of this one: all that the file makes,
    unless it has `hidden_calls`. `assumptions` are what a proof takes for granted, in words.
    """

    problem: Problem
    span: Span
    callers: tuple[str, ...] = ()
    assumptions: tuple[Message, ...] = ()
    hidden_calls: bool = False
    offers: Offers | None = field(default=None, compare=False, repr=False)
    waits: tuple[Wait, ...] = ()


class Symbol(NamedTuple):
    """A name that the file defines, for outlines and go-to-definition. `uses` count from `origin`."""

    name: str
    kind: Literal["function", "variable", "loop"]
    span: Span
    extent: Span
    uses: tuple[tuple[int, int], ...] = ()
    origin: int = 0


class OpenCheck(NamedTuple):
    """A check that no problem holds, so that it stays undecided."""

    span: Span
    kind: CheckKind
    function: str
    reason: str


class Deferred(NamedTuple):
    """A function of a large file, whose problem is made when it is needed. One that `is_ready` was made
    before. `checks` are its own, and `lowered` gives the reason if it is past a limit."""

    name: str
    span: Span
    checks: tuple[tuple[Span, CheckKind], ...]
    lowered: Callable[[], Function | str]
    is_ready: bool


class Header(NamedTuple):
    """One inclusion of a header of the user's. Its `text` has the offsets from `base` on, which lie past
    the end of the file's own. `site` is the `#include` in that file that led to it."""

    name: str
    base: int
    text: str
    site: Span


class Silence(NamedTuple):
    """A comment silences the checks in the `span` that are of these `kinds`, or all if it lists none."""

    span: Span
    kinds: tuple[str, ...]


Stamp = tuple[int, int, int, int] | None
"""The state of a file, or None if there is no such file."""
Stamps = tuple[tuple[str, Stamp], ...]


class Platform(NamedTuple):
    """What a C file was read for. With no `compiler`, the headers were the built-in ones."""

    name: str
    compiler: str | None
    char_is_signed: bool
    short_bits: int
    int_bits: int
    long_bits: int
    long_long_bits: int
    pointer_bits: int
    has_int128: bool


@dataclass(frozen=True, slots=True)
class Program:
    """All that was read from one file. A function with an error is not among `functions`.

    `unasked` are the kinds of which the file has checks, though they were not asked for. `parts` are the
    callees with loops that their contracts could stand for. `lemmas` are those that bear on an annotation,
    each by the name of the function that checks it. `sources` are the files that were read or sought.
    """

    language: Language
    functions: tuple[Function, ...] = ()
    errors: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    symbols: tuple[Symbol, ...] = ()
    open_checks: tuple[OpenCheck, ...] = ()
    headers: tuple[Header, ...] = ()
    platform: Platform | None = None
    unasked: tuple[CheckKind, ...] = ()
    deferred: tuple[Deferred, ...] = ()
    parts: tuple[str, ...] = ()
    lemmas: tuple[str, ...] = ()
    silences: tuple[Silence, ...] = ()
    sources: Stamps = ()


class Notation(Protocol):
    """How a language writes formulas over a location's variables. `read` undoes `show`."""

    def show(self, term: Term) -> str: ...

    def read(self, text: str, scope: tuple[Term, ...]) -> Term: ...

    def compiled(self, texts: Sequence[str], given: str, scope: Sequence[Variable]) -> list[str]:
        """Formulas from `show`, in the program's own arithmetic, for the states where `given` holds."""
