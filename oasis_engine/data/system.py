"""What provers work on and what they answer.

A `System` is a problem without its source: bounds and assumptions are folded into guards, and
failures are edges like any other. A prover's answer is only a claim until it is certified.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from functools import cached_property

from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.terms import FALSE, TRUE, Term, Value, constants, substitute, variables

Valuation = dict[Term, Value]
"""A state or a model. A variable that it leaves out is ⊤: any value will do."""
Invariants = tuple[Term, ...]
"""One formula for each location."""


@dataclass(frozen=True)
class Edge:
    """A guarded assignment to all the target's variables.

    It stems from edge `origin` of the system that this one was made from, whose eliminated inputs
    have the values in `definitions`. An edge to FAIL belongs to `check`.
    """

    source: int
    target: int
    guard: Term
    updates: tuple[Term, ...] = ()
    check: int = -1
    origin: int = -1
    definitions: tuple[tuple[Term, Term], ...] = ()

    @cached_property
    def reads(self) -> list[Term]:
        return variables(self.guard, *self.updates)


@dataclass(frozen=True)
class System:
    locations: tuple[tuple[Term, ...], ...]
    edges: tuple[Edge, ...]

    def state(self, location: int) -> tuple[Term, ...]:
        """The variables at a location. ENTRY and FAIL have none."""
        return self.locations[location] if location >= 0 else ()

    def inputs(self, edge: Edge) -> list[Term]:
        state = set(self.state(edge.source))
        return [variable for variable in edge.reads if variable not in state]

    def after(self, edge: Edge, formula: Term) -> Term:
        """Says, of the source state and the inputs, that `formula` holds once the edge is taken."""
        return substitute(formula, dict(zip(self.state(edge.target), edge.updates, strict=True)))

    @cached_property
    def variables(self) -> list[Term]:
        return list(dict.fromkeys(variable for state in self.locations for variable in state))

    @cached_property
    def terms(self) -> list[Term]:
        """Every guard and update."""
        return [term for edge in self.edges for term in (edge.guard, *edge.updates)]

    @cached_property
    def constants(self) -> list[int]:
        """Zero and the numbers in the terms, in order."""
        return sorted({0, *constants(*self.terms)})


def holding_at(invariants: Invariants, location: int) -> Term:
    """The invariant at a location: anything may start, and nothing may fail."""
    return TRUE if location == ENTRY else FALSE if location == FAIL else invariants[location]


@dataclass(frozen=True)
class Move:
    """Take an edge `times` times. Inputs are terms over the source state; one left out is 0 or false."""

    edge: int
    inputs: dict[Term, Term] = field(default_factory=dict)
    times: int = 1


@dataclass(frozen=True)
class Path:
    """A run from ENTRY to FAIL."""

    moves: tuple[Move, ...]


@dataclass(frozen=True)
class Proof:
    """Invariants that, with the facts already known, are inductive and rule out every failure."""

    invariants: Invariants


@dataclass
class Knowledge:
    """What the provers of one system share, by location.

    `reachable` are states that runs of the system visit, `facts` are inductive, and `hints` are
    unchecked formulas that the user wrote. A prover tells `on_relevant` its guess at what matters.
    """

    reachable: list[list[Valuation]]
    facts: list[Term]
    hints: list[list[Term]]
    on_relevant: Callable[[list[Term]], None] = lambda _: None

    @staticmethod
    def empty(system: System) -> Knowledge:
        places = system.locations
        return Knowledge([[] for _ in places], [TRUE for _ in places], [[] for _ in places])


Search = Generator[None, None, Proof | Path | None]
"""A running prover. It yields after each small piece of work, and returns None if it gives up."""
