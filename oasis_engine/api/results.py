"""What users are told about a file. Plain data, with positions in the text that was checked."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from oasis_engine.data.outcome import Engine, Flaw, Plot, Vacuity
from oasis_engine.data.outcome import Stretch as Stretch
from oasis_engine.data.problem import CheckKind, Language
from oasis_engine.data.program import Platform, Stamps
from oasis_engine.data.watches import Row
from oasis_engine.frontend.annotate import Insertion, apply
from oasis_engine.frontend.cache import are_fresh as are_fresh

Status = Literal["proved", "violated", "unknown"]
Verdict = Literal["safe", "unsafe", "unknown", "error"]


class Range(NamedTuple):
    """`text[start:end]`. Lines and columns count from 1, in code points; the end is exclusive."""

    start: int
    end: int
    line: int
    column: int
    end_line: int
    end_column: int


class HeaderPlace(NamedTuple):
    """Where something really is, if that is in a header. Its `range` is then the `#include`."""

    file: str
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


@dataclass(frozen=True, slots=True)
class Message:
    range: Range
    text: str
    header: HeaderPlace | None = None


@dataclass(frozen=True, slots=True)
class Edit:
    """Replace `range` with `text`."""

    range: Range
    text: str


@dataclass(frozen=True, slots=True)
class Symbol:
    """A name that the file defines: `range` is the name, and `extent` the whole definition."""

    name: str
    kind: Literal["function", "variable", "loop"]
    range: Range
    extent: Range
    uses: tuple[Range, ...] = ()


@dataclass(frozen=True, slots=True)
class Fact:
    """One conjunct of an invariant. `acsl` lacks the casts that only C's arithmetic needs.

    One on an array may have plain `words`, which quote code between backticks, and a `stretch` to draw.
    """

    text: str
    variables: tuple[str, ...]
    acsl: str = ""
    words: str = ""
    stretch: Stretch | None = None


@dataclass(frozen=True, slots=True)
class Loop:
    """`range` is the loop's keyword, and `extent` the whole loop.

    `invariant` is certified, or None if there is none to show. `proves` indexes `Result.checks`; it
    is empty if the invariant only describes the loop. If `callers` names functions, the invariant
    holds as the function is called from them. `edits` write it into the source, and strengthen the
    user's own invariant if one is `written`; there are none if the source says it already.
    `proves_tried` indexes `Result.tried`. `rests_on` and `rests_on_tried` are as for a `Check`.
    Where a `loop assigns` would list a range, which has yet to be checked, `framings` are edits to try in
    turn. The last have no such clause.

    In each round one term of the `variant` falls from zero or more, and those before it do not rise unless
    they stay below zero. It is empty unless the loop was shown to end.
    """

    range: Range
    extent: Range
    function: str = ""
    invariant: str | None = None
    facts: tuple[Fact, ...] = ()
    relevant: tuple[str, ...] = ()
    irrelevant: tuple[str, ...] = ()
    proves: tuple[int, ...] = ()
    assumptions: tuple[Message, ...] = ()
    callers: tuple[str, ...] = ()
    written: bool = False
    edits: tuple[Edit, ...] = ()
    plot: Plot | None = None
    rests_on: tuple[int, ...] = ()
    proves_tried: tuple[int, ...] = ()
    rests_on_tried: tuple[int, ...] = ()
    framings: tuple[tuple[Edit, ...], ...] = ()
    variant: tuple[str, ...] = ()

    @property
    def is_needed(self) -> bool:
        return bool(self.proves or self.proves_tried)


@dataclass(frozen=True, slots=True)
class Step:
    """State number `index`, from 0, of a failing run: at a loop head, or at the check if it is last.

    `values` has variables, and the cells and fields that matter. `pointers` are such as `&buf[3]`.
    `rows` have the arrays that matter, as far as the run uses them.
    """

    index: int
    range: Range
    values: dict[str, int]
    header: HeaderPlace | None = None
    pointers: dict[str, str] = field(default_factory=dict)
    rows: tuple[Row, ...] = ()

    @property
    def state(self) -> dict[str, int | str]:
        return {**self.pointers, **self.values}


@dataclass(frozen=True, slots=True)
class Input:
    """A failing run reads `value` on the way to state `step`, and to the `times - 1` that follow."""

    name: str
    range: Range
    value: int
    step: int = 0
    times: int = 1
    header: HeaderPlace | None = None


@dataclass(frozen=True, slots=True)
class Need:
    """A precondition of the check's function, in ACSL, or a sentence. A stream counts as an allocation."""

    text: str
    kind: Literal["requires", "allocation", "ensures"] = "requires"


@dataclass(frozen=True, slots=True)
class Contract:
    """Preconditions that a function's checks need. The `edits` write them into the source."""

    function: str
    requires: tuple[str, ...]
    edits: tuple[Edit, ...] = ()


@dataclass(frozen=True, slots=True)
class Endless:
    """From state `since` of its run on, the `condition` holds at the `loop`, whose own `test` stays true.

    If it `may_overflow`, a signed value grows, and the run may end in that. A loop `is_meant` to run on if
    nothing can end it, or if it only goes on while its inputs say so.
    """

    loop: Range
    since: int
    condition: str | None
    test: str | None
    may_overflow: bool
    is_meant: bool


@dataclass(frozen=True, slots=True)
class Critique:
    """What is wrong with the written invariants of the `loop`, as a check shows it.

    The `states` are at the loop's head. The invariant is `false on entry` in the one. It is `not kept`, or
    `not inductive`, from the first to the second; the former are on a run. It is `too weak` if it allows a
    state from which the check fails. If the first `is_unreached`, that is proved.

    With the `additions`, each a fact in ACSL at its loop, they are certified to prove the check.
    """

    flaw: Flaw
    loop: Range
    states: tuple[Step, ...]
    is_unreached: bool = False
    additions: tuple[Message, ...] = ()


@dataclass(frozen=True, slots=True)
class Check:
    """Something to prove.

    An unknown check has a `reason`; it is `pending` while work on it goes on, and `timed_out` if more
    time could help. A violated one has `inputs` and a `trace`, which is cut in the middle if the run,
    of `steps` states, is long. `loops` indexes the `Result.loops` whose invariants prove it. If
    `callers` names functions, it was checked as its function is called from them.

    A proof holds for the runs that keep its `assumptions`, and that pass the open checks which it
    `rests_on`: these index `Result.checks`. It is `vacuous` if no run gets to the check, unless that is
    the very point of it: a `trap`, such as `assert(0)`, fails whenever it is reached.

    The proof of a tried check may also rest on open ones of `Result.tried`: see `rests_on_tried`.
    A `fault` says what a violated access did. One that is not proved would be if all its `needs` were met.

    That a loop ends, or a call that `is_recursive`, is proved by a `variant` as for a `Loop`, and refuted by
    a run that is `endless`.

    A violated division, index, access or overflow check `is_certain` if it was shown that no choice of
    arguments, globals and results of undefined functions gets a run safely through it.

    A run that reads more than 10,000 values has the first of them as `inputs`, and counts the `more_inputs`.

    A `critique` tells how a written invariant is false, or why the written ones do not prove the check.

    One that is not proved is `silenced` if a comment says to ignore it. It then has no say in the verdict.
    """

    range: Range
    kind: CheckKind
    status: Status
    function: str = ""
    reason: str | None = None
    pending: bool = False
    timed_out: bool = False
    prover: str | None = None
    trace: tuple[Step, ...] = ()
    steps: int = 0
    inputs: tuple[Input, ...] = ()
    loops: tuple[int, ...] = ()
    assumptions: tuple[Message, ...] = ()
    callers: tuple[str, ...] = ()
    header: HeaderPlace | None = None
    rests_on: tuple[int, ...] = ()
    vacuous: Vacuity | None = None
    trap: bool = False
    needs: tuple[Need, ...] = ()
    rests_on_tried: tuple[int, ...] = ()
    fault: str | None = None
    variant: tuple[str, ...] = ()
    endless: Endless | None = None
    is_recursive: bool = False
    critique: Critique | None = None
    silenced: bool = False
    is_certain: bool = False
    more_inputs: int = 0
    _header_code: str = field(default="", repr=False, compare=False)


@dataclass(frozen=True, slots=True)
class Database:
    """The `file` that gave the flags. If it has no entry for the text, they are those of the `lender`.

    `caveats` are sentences on flags that were not followed, or are not known.
    """

    file: str
    lender: str | None = None
    caveats: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Result:
    """All that is known about `text`; loops and checks are in source order.

    A result that is not `final` will be replaced; its `relevant` is the current guess at the
    variables that matter to the checks being worked on. `assumes_no_overflow` says that the proofs
    hold for the runs in which no signed arithmetic overflows. `target` is what a C file was read for.
    The `tried` checks have no say in the verdict. One that is violated is among the `checks`, unless it
    is that a loop ends. `database` is where the flags of a C file came from. `stamps` are the states of
    the files that it `depends_on`. `failures` are crashes and internal errors, which the input is not to
    blame for. `lacking` tells of provers that could not run for want of a library.
    """

    file: str
    text: str
    language: Language | None
    engine: Engine = "auto"
    seconds: float = 0.0
    loops: tuple[Loop, ...] = ()
    checks: tuple[Check, ...] = ()
    errors: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    final: bool = True
    relevant: tuple[str, ...] = ()
    assumes_no_overflow: bool = False
    target: Platform | None = None
    contracts: tuple[Contract, ...] = ()
    tried: tuple[Check, ...] = ()
    _header_texts: tuple[str, ...] = field(default=(), repr=False, compare=False)
    database: Database | None = None
    stamps: Stamps = field(default=(), repr=False, compare=False)
    failures: tuple[str, ...] = ()
    lacking: tuple[str, ...] = ()
    _symbols: Callable[[], tuple[Symbol, ...]] = field(default=tuple, repr=False, compare=False)
    _functions: tuple[tuple[int, int], ...] = field(default=(), repr=False, compare=False)

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """Made on demand: a large file has thousands, and most results are never asked for them."""
        return self._symbols()

    @property
    def depends_on(self) -> tuple[str, ...]:
        """The files that were read, and those that were looked for in vain."""
        return tuple([path for path, _ in self.stamps])

    @property
    def is_refused(self) -> bool:
        """There was no text to check."""
        return bool(self.errors) and not self.text

    def is_stale(self) -> bool:
        """Whether one of the files that it depends on has since changed, come or gone."""
        return not are_fresh(self.stamps)

    @property
    def verdict(self) -> Verdict:
        statuses = {check.status for check in self.checks if not check.silenced}
        if self.errors:
            return "error"
        return "unsafe" if "violated" in statuses else "unknown" if "unknown" in statuses else "safe"

    def proved_by(self, loop: Loop) -> list[Check]:
        return [self.checks[i] for i in loop.proves] + [self.tried[i] for i in loop.proves_tried]

    def assumed_by(self, proof: Check | Loop) -> list[Check]:
        """The open checks that it rests on."""
        return [self.checks[i] for i in proof.rests_on] + [self.tried[i] for i in proof.rests_on_tried]

    def annotated(self) -> str:
        """The text with the edits of every contract and loop made."""
        edits = [edit for contract in self.contracts for edit in contract.edits]
        edits += [edit for loop in self.loops for edit in loop.edits]
        return apply(self.text, [Insertion(edit.range.start, edit.range.end, edit.text) for edit in edits])


class InputError(Exception):
    """A text could not be lowered. `result.errors` says why."""

    def __init__(self, result: Result) -> None:
        super().__init__("; ".join(f"line {error.range.line}: {error.text}" for error in result.errors))
        self.result = result


START = Range(0, 0, 1, 1, 1, 1)
"""The place of what is said of a whole file."""


def refusal(file: str, language: Language | None, engine: Engine, cause: str) -> Result:
    """The result for a file that has no text to point into."""
    return Result(file, "", language, engine, errors=(Message(START, cause),))
