"""What the engine is asked and what it answers.

Neither side holds a position: loops, checks and inputs are indices into the problem, so an answer
stays good when the text around a function moves.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from oasis_engine.data.problem import RESTRAINTS, SUCCESSES, Input, Language, Problem, Span
from oasis_engine.data.program import Promise
from oasis_engine.data.terms import TRUE, Term, Value
from oasis_engine.data.watches import Row, Spelt

Engine = Literal["auto", "oasis"]
State = dict[str, Value]
Flaw = Literal["false on entry", "not kept", "not inductive", "too weak"]
Vacuity = Literal["unreachable", "contradictory requires", "contradictory assumption"]
"""Why no run gets to a check."""


@dataclass(frozen=True, slots=True)
class Task:
    """Decide the `checks` of `problem` within `seconds`.

    `describe` lists the locations that should show what holds in them even if no proof needs it.
    `samples` asks for states to plot. `without` switches provers off, to measure what each adds.
    If it `is_tried`, nobody asked whether the loops end, and that gets only a few cheap attempts.
    One that `is_sweep` makes no search: it is the cheap pass over many checks. Another goes on from what is
    `settled` since that pass.
    """

    problem: Problem
    checks: tuple[int, ...]
    language: Language
    seconds: float
    engine: Engine = "auto"
    describe: tuple[int, ...] = ()
    samples: bool = False
    without: tuple[str, ...] = ()
    is_tried: bool = False
    is_sweep: bool = False
    settled: Outcome | None = None


class Stretch(NamedTuple):
    """What `holds` of the cells of an array from `low` on and before `end`, as texts for a drawing.

    The loop may move either border. The invariant has the ends in `after` at or before `low`.
    """

    array: str
    low: str
    end: str
    holds: str
    low_moves: bool = False
    end_moves: bool = False
    after: tuple[str, ...] = ()


class Conjunct(NamedTuple):
    """Its `text` is to show, and its `acsl` is what was certified, over mathematical integers.

    One on an array may have plain `words`, and a `stretch`.
    """

    text: str
    variables: tuple[str, ...]
    acsl: str
    words: str
    stretch: Stretch | None


@dataclass(frozen=True, slots=True)
class Invariant:
    """A formula at a loop head, with its `text` to show.

    `proves` lists the checks whose proof it is part of; it is empty if it only describes the loop.
    `missing` lists the certified facts that the loop's written invariants do not imply.
    The `formula` may also have facts on memory that the user has no words for, or no need of.
    `meanings` are the terms of the `facts`.
    """

    text: str
    relevant: tuple[str, ...]
    facts: tuple[Conjunct, ...]
    proves: tuple[int, ...]
    missing: tuple[str, ...] = ()
    formula: Term = TRUE
    meanings: tuple[Term, ...] = ()


@dataclass(frozen=True, slots=True)
class Visit:
    """A run's `step`-th state, from 0: at a loop head, or at the check if `location` is FAIL.

    Values that rest on an approximation are left out. `rows` show the arrays that matter.
    """

    step: int
    location: int
    values: State
    pointers: dict[str, Spelt] = field(default_factory=dict)
    rows: tuple[Row, ...] = ()


@dataclass(frozen=True, slots=True)
class Reading:
    """The value of `problem.inputs[input]`, read on the way to visit `step` and the `times - 1` next.

    Of an array, it is that of one `cell`, for which these `strides` give the subscripts.
    """

    step: int
    input: int
    value: Value
    times: int = 1
    cell: int | None = None
    strides: tuple[int, ...] = ()


UNNAMED_RANK = "memory::measure"
"""Stands for a rank that has no name at its loop."""


class Variant(NamedTuple):
    """In each round one of the `ranks` falls from zero or more, and those before it do not rise unless
    they stay below zero. `facts` are the invariants that this rests on, by location, but for those that the
    written ones imply. All is in ACSL.

    If it `is_whole`, the proof needs no more than that, and what each loop leaves alone.
    """

    ranks: tuple[str, ...]
    facts: tuple[tuple[int, tuple[str, ...]], ...]
    is_whole: bool


class Endless(NamedTuple):
    """The `condition`, in conjuncts of ACSL, holds at the `loop` in the run's state `since`, and ever after.

    A loop `is_meant` to run on if nothing can end it, or if it only goes on while its inputs say so.
    """

    loop: int
    since: int
    condition: tuple[str, ...]
    may_overflow: bool
    is_meant: bool


class Critique(NamedTuple):
    """What is wrong with a loop's written invariants, shown by one state at its head, or by those before and
    after a round. If the first `is_unreached`, a certified proof rules it out.

    With the `additions`, each a location and a fact in ACSL, they were certified to prove the check.
    """

    flaw: Flaw
    states: tuple[Visit, ...]
    is_unreached: bool = False
    additions: tuple[tuple[int, str], ...] = ()


@dataclass(frozen=True, slots=True)
class Proved:
    """Made by the certifier alone. That a loop ends comes with a `variant`."""

    prover: str
    variant: Variant | None = None


@dataclass(frozen=True, slots=True)
class Violated:
    """Made by replay alone. `visits` is cut in the middle if the run, of `steps` states, is long.

    A run that is `endless` is shown for a few of the rounds that it then makes. One in whose last round a
    written variant does not fall has the two values of that as its `slip`. A written invariant may have a
    `critique`. The failure of a check that nobody wrote may be shown to be certain. A run that reads very
    many values leaves the last ones `unlisted`.
    """

    prover: str
    visits: tuple[Visit, ...]
    steps: int
    readings: tuple[Reading, ...]
    endless: Endless | None = None
    slip: tuple[int, int] | None = None
    critique: Critique | None = None
    is_certain: bool = False
    unlisted: int = 0


@dataclass(frozen=True, slots=True)
class Undecided:
    """`approximation` is the one of `problem.inputs` that is in the way. After a verdict that `is_rough`,
    a search is still worth the time that nothing else wants."""

    reason: str
    approximation: int | None = None
    is_rough: bool = False


Verdict = Proved | Violated | Undecided


def is_rough(verdict: Verdict) -> bool:
    return isinstance(verdict, Undecided) and verdict.is_rough


@dataclass(frozen=True, slots=True)
class Plot:
    """States at a loop head over two variables. `region[row][column]` says whether the invariant
    allows the point `(xs[column], ys[row])`; it is empty if there is no invariant. All of it is for
    the values in `fixed`, of relevant variables that the loop does not change."""

    axes: tuple[str, str]
    reachable: tuple[tuple[int, int], ...]
    bad: tuple[tuple[int, int], ...]
    xs: tuple[int, ...]
    ys: tuple[int, ...]
    region: tuple[tuple[bool, ...], ...]
    fixed: tuple[tuple[str, int], ...] = ()


@dataclass(frozen=True, slots=True)
class Outcome:
    """All that is known so far; each outcome of a task replaces the one before.

    A check that is not in `verdicts` is still open: more time could decide it. `relevant` is the
    current guess at the variables that matter. `vacuous` has the proved checks that no run gets to,
    unless that is their point. `critiques` are of checks that are not violated. The other dicts are keyed by
    location.
    """

    verdicts: dict[int, Verdict] = field(default_factory=dict)
    invariants: dict[int, Invariant] = field(default_factory=dict)
    relevant: tuple[str, ...] = ()
    plots: dict[int, Plot] = field(default_factory=dict)
    vacuous: dict[int, Vacuity] = field(default_factory=dict)
    critiques: dict[int, Critique] = field(default_factory=dict)


class Need(NamedTuple):
    """A precondition in ACSL, that an `allocation` succeeds, a callee's `promise`, or a restraint."""

    text: str
    allocation: Span | None = None
    promise: Promise | None = None

    @property
    def is_precondition(self) -> bool:
        return self.allocation is None and self.promise is None and self.text not in RESTRAINTS


def hoped(input: Input) -> Need | None:
    """What rules out this mishap, if no precondition can."""
    if input.hope and input.hope in SUCCESSES:
        return Need(input.hope, input.span)
    return Need(input.hope) if input.hope and input.hope in RESTRAINTS else None


class Claim(NamedTuple):
    """A part of an outcome: that a check holds, that no run gets to it, or a location's invariant."""

    kind: Literal["check", "unreached", "loop"]
    position: int
