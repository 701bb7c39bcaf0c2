"""A problem that holds no position in the file, so that it outlives edits around its function."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from oasis_engine.data.problem import (
    CheckKind,
    Input,
    Message,
    Premise,
    Problem,
)
from oasis_engine.frontend.c.execute.awaiting import Awaited
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.syntax.tree import moved
from oasis_engine.frontend.c.types.entities import Site


@dataclass(frozen=True)
class Draft:
    """A problem whose spans count from items: `owners` names them, for its locations, checks, inputs,
    premises and notes.

    `assumed` are the preconditions, and `graphs` the function's own and those that it inlines.
    `loosened` is as for a problem, and `unasked` as for a program. `awaited` is by check.
    `assumptions` are the memory model's.
    """

    problem: Problem
    owners: tuple[tuple[str, ...], ...]
    assumed: tuple[Site, ...] = ()
    graphs: tuple[flow.Graph, ...] = ()
    loosened: Callable[[int], Draft | None] = lambda _: None
    unasked: frozenset[CheckKind] = frozenset()
    awaited: tuple[tuple[int, Awaited], ...] = ()
    assumptions: tuple[tuple[str, Site], ...] = ()

    def placed(self, offsets: Mapping[str, int]) -> Problem:
        problem, (of_places, of_checks, of_inputs, of_premises, of_notes) = self.problem, self.owners
        locations = [
            replace(
                place,
                span=moved(place.span, offsets[owner]),
                extent=moved(place.extent, offsets[owner]),
                test=place.test and moved(place.test, offsets[owner]),
            )
            for place, owner in zip(problem.locations, of_places, strict=True)
        ]
        checks = [
            replace(c, span=moved(c.span, offsets[owner]))
            for c, owner in zip(problem.checks, of_checks, strict=True)
        ]
        inputs = [
            Input(
                i.term,
                i.source,
                i.label,
                moved(i.span, offsets[owner]),
                i.low,
                i.high,
                i.when,
                i.approximates,
                i.hope,
                i.is_free,
            )
            for i, owner in zip(problem.inputs, of_inputs, strict=True)
        ]
        premises = [
            Premise(p.role, p.kind, moved(p.span, offsets[owner]), p.function, p.arrivals, p.passes, p.past)
            for p, owner in zip(problem.premises, of_premises, strict=True)
        ]
        parts = tuple(locations), problem.transitions, tuple(checks), tuple(inputs), tuple(premises)
        notes = [
            Message(moved(n.span, offsets[o]), n.text) for n, o in zip(problem.notes, of_notes, strict=True)
        ]

        def loosened(doubted: int) -> Problem | None:
            return made.placed(offsets) if (made := self.loosened(doubted)) else None

        return Problem(problem.name, *parts, loosened, tuple(notes), problem.unbounded, problem.descent)
