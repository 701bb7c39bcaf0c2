"""What a front end makes of a function: a transition system, and its checks.

A `Problem` has one location for each loop head. A transition is all the loop-free paths between
two locations. Its terms read the source location's variables, and *inputs*: any other variable,
arbitrary and fresh each time the transition is taken. A relation such as SyGuS's Trans is a guard
whose primed variables are inputs, with the updates `x := x!`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from oasis_engine.data.terms import TRUE, Op, Sort, Term, and_, conjuncts, le, num, var
from oasis_engine.data.watches import Watch

ENTRY = -1
"""The source of transitions from the start. It has no variables."""
FAIL = -2
"""The target of a check's failures."""

FAULT = ("|note|", "|index|", "|count|")
"""What a failure may watch besides variables: which of the problem's notes tells of it, and its numbers."""

ALLOCATION, OPENING = SUCCESSES = "the allocation {where} succeeds", "the stream {where} can be opened"
"""The hopes of the inputs that say whether one of these fails."""
KEEPING, SPARING = RESTRAINTS = (
    "code elsewhere frees nothing that it is handed",
    "no call frees the caller's memory by way of another pointer",
)
"""The hopes of those that say whether it does."""

Language = Literal["c", "loop", "sygus"]
CheckKind = Literal[
    "assert", "division", "bounds", "overflow", "invariant", "requires", "ensures", "memory", "assigns",
    "termination", "variant", "terminates", "lemma",
]  # fmt: skip
ENDINGS: tuple[CheckKind, ...] = ("termination", "variant", "terminates")
"""The kinds of check that are about whether runs end."""
IMPLICIT: tuple[CheckKind, ...] = ("division", "bounds", "overflow", "memory", "termination")
"""The kinds of check that nobody wrote."""
Role = Literal["requires", "assume", "ensures", "unchecked"]


class Span(NamedTuple):
    """Offsets, in code points, into the text of the user's own file, or past it into a `Header`."""

    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Message:
    span: Span
    text: str


class Shape(NamedTuple):
    """Of an array. The `strides` count the cells of an element of each dimension but the last.

    `cell` is the name of the cells' type. It is reached through a pointer, unless it `is_array` by its type.
    One that is at a label has the name `here` outside it. If its cells are the objects that pointers point
    into, its `targets` give those numbers in words. A pointer's position tells if its start `is_array`.
    """

    strides: tuple[Term, ...] = ()
    cell: str = ""
    is_array: bool = False
    here: str = ""
    targets: tuple[tuple[int, str], ...] = ()


FLAT = Shape()


class Signature(NamedTuple):
    """How to write a call of a logic function, which has so many `labels`.

    Each of its term's `inputs` comes from the parameter at a position, or from the static variable of a name;
    it is read at the label at a position, and an array holds these fields of the elements. A pointer's arrays
    come before its index. `types` has each parameter's type of C: empty for `integer`, None for a pointer.
    """

    function: Term
    labels: int
    inputs: tuple[tuple[int | str, int, str], ...]
    types: tuple[str | None, ...]


@dataclass(frozen=True, slots=True)
class Variable:
    """A variable at a loop head. Its term's name is what the user would call it there.

    The bounds are those of its type: every transition into the location keeps within them.
    A `hidden` variable cannot be named at the loop (it is shadowed, a caller's, or a temporary).
    A `ghost` is no part of the program: it holds what another variable was when a loop was entered.
    One that `is_memory` is a cell, an array with `[]` for each subscript in its name, a size, or the position
    of a `pointer`, which is named `(pointer - start)`. One that `is_unnamed` holds a part of an expression.
    One that `is_steady` is a parameter that keeps its value.
    """

    term: Term
    low: int | None = None
    high: int | None = None
    changed: bool = True
    hidden: bool = False
    ghost: bool = False
    is_memory: bool = False
    pointer: str | None = None
    is_unnamed: bool = False
    is_steady: bool = False
    shape: Shape = FLAT

    @property
    def is_start(self) -> bool:
        """Whether it is a ghost of this very loop. Those of the loops around it are hidden."""
        return self.ghost and not self.hidden


@dataclass(frozen=True, slots=True)
class Input:
    """An input of the transitions from `source`, read if `when` holds. `label` is for people.

    If `approximates` names a construct, the program cannot choose the value: the engine does not
    know it, and no counterexample may lean on it. One with a `hope` is a truth value that is false in any
    counterexample, as when an allocation does not fail. The text says so, in ACSL if it can. One that
    `is_free` is nobody's to restrict: it comes from outside by way of the library, or was never set.
    """

    term: Term
    source: int
    label: str
    span: Span
    low: int | None = None
    high: int | None = None
    when: Term = TRUE
    approximates: str | None = None
    hope: str | None = None
    is_free: bool = False

    @property
    def least(self) -> int:
        """Its value in a run that gives it none: the nearest to zero."""
        return max(self.low or 0, min(self.high or 0, 0))


def within(name: Variable | Input, wide: bool = True) -> Term:
    """The bounds of a variable's type. Without `wide`, `int` and larger signed types have none."""
    if name.term.sort is not Sort.INT or (not wide and name.low is not None and name.low <= -(2**31)):
        return TRUE
    low = TRUE if name.low is None else le(num(name.low), name.term)
    return and_(low, TRUE if name.high is None else le(name.term, num(name.high)))


@dataclass(frozen=True, slots=True)
class Location:
    """A loop head. `span` is the loop's keyword or label, and `extent` the whole loop.

    `unmodelled` names the variables in scope that the problem leaves out (floats, pointers, ...).
    `assigns` lists the ACSL locations that the loop may write, or is None if they cannot be named.
    `guessed` is another such list, whose ranges are guesses.
    `written` holds the user's own invariants: hints only, each also a check.
    `predicates` are those of the function's contract, to show facts with: a text such as `Sorted(a, {0})`,
    a bound variable for each of its fields, and what it means here. A field may have a C type as its format.
    `after` is the set of the problem's conditions that a run may pass before it comes here.
    `watches` say how a failing run shows memory here.
    `variant` is the user's own, and `test` the place of the loop's condition. The loops `inside` it
    are so by the text, even if no run comes back from them. One that `has_exit` has a branch that leaves it.
    `macros` are the names that the function has for numbers.
    """

    variables: tuple[Variable, ...]
    span: Span
    extent: Span
    function: str = ""
    unmodelled: tuple[str, ...] = ()
    assigns: tuple[str, ...] | None = None
    written: tuple[Term, ...] = ()
    after: int = 0
    guessed: tuple[str, ...] | None = None
    watches: tuple[Watch, ...] = ()
    variant: tuple[Term, ...] = ()
    test: Span | None = None
    inside: tuple[int, ...] = ()
    has_exit: bool = True
    predicates: tuple[tuple[str, tuple[Term, ...], Term], ...] = ()
    macros: tuple[tuple[str, int], ...] = ()
    signatures: tuple[Signature, ...] = ()

    @property
    def terms(self) -> tuple[Term, ...]:
        return tuple(variable.term for variable in self.variables)

    @property
    def changed(self) -> set[Term]:
        return {variable.term for variable in self.variables if variable.changed}

    @property
    def hidden(self) -> set[Term]:
        return {variable.term for variable in self.variables if variable.hidden}


@dataclass(frozen=True, slots=True)
class Transition:
    """Taken if `guard` and `assumed` hold; `updates` are the target's variables' new values.

    `assumed` says that signed arithmetic on the way does not overflow. It stands apart because
    few proofs need it. A failure has no updates, and `watched` names the variables at the check.
    Its `watches` are as for a location.
    """

    source: int
    target: int
    guard: Term
    updates: tuple[Term, ...] = ()
    assumed: Term = TRUE
    watched: tuple[tuple[str, Term], ...] = ()
    watches: tuple[Watch, ...] = ()


class Past(NamedTuple):
    """The conditions that a run may `ever` pass before a place, those that it `always` does, and the
    preconditions of the `calls` that it is in there."""

    ever: int = 0
    always: int = 0
    calls: int = 0


def members(conditions: int) -> Iterator[int]:
    """A set of conditions is a number, with a bit for each."""
    while conditions:
        lowest = conditions & -conditions
        yield lowest.bit_length() - 1
        conditions ^= lowest


def switch(condition: int) -> Term:
    """An input of a loosened problem. Runs are held to the condition only while it is true."""
    return var(f"|switch {condition}|", Sort.BOOL)


@dataclass(frozen=True, slots=True)
class Check:
    """Holds if none of its `failures`, transitions to FAIL, can be taken. `function` contains it.

    `arrivals` are the ways to get to it, if they are known. A `trap`, such as `assert(0)`, fails on all.
    That a `loop` ends, or that its variant falls, is a check with no failures. If `loop` is ENTRY, it is of
    the recursion, or that the function returns if it starts as `given`: here, and in the unbounded problem.
    One that `is_linked` is of an access to a node of a list or a tree.
    """

    kind: CheckKind
    span: Span
    failures: tuple[Transition, ...]
    function: str = ""
    arrivals: tuple[Transition, ...] | None = None
    trap: bool = False
    past: Past = field(default_factory=Past)
    is_linked: bool = False
    loop: int | None = None
    given: tuple[Term, Term] = (TRUE, TRUE)

    @property
    def site(self) -> tuple[CheckKind, Span, str]:
        """It is the same in each lowering of the function. A call's buffers share one."""
        return self.kind, self.span, self.function

    def faults(self, failure: Transition) -> list[Term]:
        """The conjuncts of a failure's guard that the way to the check lacks."""
        ways = [step.guard for step in self.arrivals or () if step.source == failure.source]
        parts = failure.guard.args if failure.guard.op is Op.AND else (failure.guard,)
        shared = {part for way in ways for part in (way, *(way.args if way.op is Op.AND else ()))}
        return conjuncts(and_(*(part for part in parts if part not in shared)))


@dataclass(frozen=True, slots=True)
class Premise:
    """What runs are held to, though the problem does not check it: the function's own precondition, an
    `assume`, the postcondition of a callee, `function`, or a check of a `kind` that was left out.

    `arrivals` are the ways to get to it, and `passes` those to get past it.
    """

    role: Role
    kind: CheckKind
    span: Span
    function: str
    arrivals: tuple[Transition, ...]
    passes: tuple[Transition, ...]
    past: Past


@dataclass(frozen=True, slots=True)
class Problem:
    """`inputs` is in order of execution. An input that it does not list is unbounded and exact.

    Its *conditions* are the checks and then the premises. What follows one assumes it, unless it is a
    written invariant or an `assigns`. `loosened` lowers the function again with a `switch` for each of a
    set of conditions, and the same locations and checks. It gives None if that is past a limit.
    `notes` tell of failures, with `{index}`, `{count:NOUN}` and `{line}`, the line of their span, in them.
    If termination is checked, `unbounded` has the same locations, no checks, and signed integers that have
    no limits. Of the checks, its runs are held only to those that the user wrote.
    A recursive function's `descent` is unbounded too. Its runs go from each call into the next, and pass
    its first location whenever the function begins.
    """

    name: str
    locations: tuple[Location, ...]
    transitions: tuple[Transition, ...]
    checks: tuple[Check, ...]
    inputs: tuple[Input, ...] = ()
    premises: tuple[Premise, ...] = ()
    loosened: Callable[[int], Problem | None] | None = field(default=None, compare=False, repr=False)
    notes: tuple[Message, ...] = ()
    unbounded: Problem | None = None
    descent: Problem | None = None

    def state(self, location: int) -> tuple[Term, ...]:
        """The variables at a location. ENTRY and FAIL have none."""
        return self.locations[location].terms if location >= 0 else ()

    def assigned(self, step: Transition) -> dict[Term, Term]:
        """The variables at the step's target, with their new values."""
        return dict(zip(self.state(step.target), step.updates, strict=True))

    def entering(self) -> dict[int, list[Transition]]:
        """The transitions by their target. Any location may be looked up."""
        found = defaultdict(list)
        for step in self.transitions:
            found[step.target].append(step)
        return found

    def typed(self, source: int) -> list[Variable | Input]:
        """All that has bounds in a transition from `source`."""
        state = self.locations[source].variables if source != ENTRY else ()
        return [*state, *(entry for entry in self.inputs if entry.source == source)]

    @property
    def edges(self) -> list[tuple[int, Transition]]:
        """The transitions, each with -1, and then the failures, each with its check."""
        failures = [(i, failure) for i, check in enumerate(self.checks) for failure in check.failures]
        return [(-1, transition) for transition in self.transitions] + failures
