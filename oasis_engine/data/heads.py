"""Loop heads: the steps that end a round, the written invariants, and states as people see them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from oasis_engine.data.cells import Cells
from oasis_engine.data.evaluate import compiled
from oasis_engine.data.graphs import connected
from oasis_engine.data.outcome import State, Visit
from oasis_engine.data.problem import ENTRY, Check, Location, Problem
from oasis_engine.data.subscripts import numbered
from oasis_engine.data.terms import Term, not_, or_, variables
from oasis_engine.data.trace import MOST_IN_ROWS, rows_of, strides_of, traced
from oasis_engine.data.watches import Contents, Pointer, Row, Spelt


def outside(problem: Problem, place: int) -> set[int]:
    """Where a run can be before it first comes to the head. A step to it from elsewhere ends a round."""
    return connected(ENTRY, ((s.source, s.target) for s in problem.transitions if s.target != place))


def head_of(problem: Problem, check: Check) -> int | None:
    """The loop whose written invariant the check is. One that never goes round has no head."""
    sources = {step.source for step in check.failures}
    if check.kind != "invariant" or len(sources) != 1 or (place := sources.pop()) == ENTRY:
        return None
    location = problem.locations[place]
    return place if location.function == check.function and check.span.end <= location.span.start else None


def claim_of(check: Check) -> Term:
    """What a written invariant says of the state at its head."""
    return not_(or_(*(step.guard for step in check.failures)))


def glimpses(
    location: Location,
    place: int,
    states: Sequence[tuple[int, Sequence[Any]]],
    about: Sequence[Term],
    step: Sequence[Term] = (),
) -> tuple[Visit, ...]:
    """Some numbered states at one head, with only the variables and cells that the terms read.

    Those of the `step` are read in the first state alone.
    """
    read = set(variables(*about, *step))
    watches = [
        w for w in location.watches if read.intersection(variables(*w.terms[: 2 - isinstance(w, Contents)]))
    ]
    watched = {watch.terms[0] for watch in watches}
    watches += [
        Contents(each.term.name, (each.term, *each.shape.strides))
        for each in location.variables
        if each.shape.here and each.term in read and each.term not in watched
    ]
    windows = _windows(
        location, [(values, [*about, *step] if i == 0 else about) for i, (_, values) in enumerate(states)]
    )
    shown = []
    for number, values in states:
        pairs = zip(location.variables, values, strict=True)
        state = {v.term.name: n for v, n in pairs if v.term in read and not (v.is_memory or v.is_unnamed)}
        pointers: dict[str, Spelt] = {}
        rows: list[Row] = []
        for watch in watches:
            own = compiled(location.terms, watch.terms)(*values)
            if isinstance(watch, Pointer) and all(isinstance(each, int) for each in own):
                pointers |= {watch.name: text} if (text := watch.spelt(*own)) else {}
            elif isinstance(watch, Contents) and isinstance(own[0], Cells):
                window = windows.get(watch.terms[0], range(0))
                state |= {numbered(watch.name, i, strides_of(own)): own[0].at(i) for i in window}
                rows += rows_of(watch.name, own[0], strides_of(own), window)
            elif isinstance(watch, Contents):
                state[watch.name] = own[0]
        known: State = {name: value for name, value in state.items() if isinstance(value, int)}
        shown.append(Visit(number, place, known, pointers, tuple(rows)))
    return tuple(shown)


def _windows(location: Location, states: list[tuple[Sequence[Any], Sequence[Term]]]) -> dict[Term, range]:
    """For each array, the stretch up to the last cell that the terms read in their states."""
    seen: dict[Term, set[int]] = {}
    for values, about in states:
        run = compiled(location.terms, about)
        logs = {name: dict[int, Any]() for name in location.terms}
        pairs = zip(location.terms, values, strict=True)
        run(*(traced(value, logs[name]) if isinstance(value, Cells) else value for name, value in pairs))
        for name, log in logs.items():
            seen.setdefault(name, set()).update(log)
    return {
        name: range(max(min(cells), max(cells) + 1 - MOST_IN_ROWS), max(cells) + 1)
        for name, cells in seen.items()
        if cells
    }
