"""The states of a replayed run as people see them: variables, pointers, and the memory that matters."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from oasis_engine.data.cells import Cells
from oasis_engine.data.evaluate import UNSET, compiled, evaluate_all
from oasis_engine.data.outcome import Reading, State, Visit
from oasis_engine.data.problem import FAIL, Problem, Transition
from oasis_engine.data.subscripts import numbered, row_name
from oasis_engine.data.terms import Sort, Term, substitute_all, variables
from oasis_engine.data.watches import Contents, Loaded, Pointer, Row, Spelt, Watch

_MOST_CELLS, MOST_IN_ROWS, _MOST_TRACED = 8, 12, 2000


class Taken(NamedTuple):
    """A transition that leads to the states from `first` on, so many `times`, with the inputs `given`."""

    transition: Transition
    given: dict[Term, Term]
    first: int
    times: int


class Snapshot(NamedTuple):
    """The values of `observed(transition)`, as the run took it for its `step`-th state."""

    step: int
    transition: Transition
    values: Sequence[Any]


def observed(step: Transition) -> list[Term]:
    if step.target != FAIL:
        return list(step.updates)
    return [*(term for _, term in step.watched), *(term for watch in step.watches for term in watch.terms)]


def _cells_read(problem: Problem, taken: Sequence[Taken]) -> list[Reading]:
    """A solver fills in cells that nothing reads, so the run is made again to see which it does read."""
    exact = [(i, read) for i, read in enumerate(problem.inputs) if read.label and read.approximates is None]
    arrays = [(i, read) for i, read in exact if read.term.sort is Sort.ARRAY]
    logs: list[tuple[int, int, dict[int, Any]]] = []
    values: Sequence[Any] = ()
    for step, given, first, times in (each for each in taken if arrays and each.first < _MOST_TRACED):
        own = {
            read.term: (i, read.when)
            for i, read in arrays
            if read.source == step.source and read.term in given
        }
        state = problem.state(step.source)
        results = (*(when for _, when in own.values()), step.guard, *step.updates)
        scalars = {name: value for name, value in given.items() if name not in own}
        advance = compiled((*state, *own), substitute_all(results, scalars))
        contents = evaluate_all([given[name] for name in own], {})
        for number in range(first, min(first + times, _MOST_TRACED)):
            new = [(number, input, dict[int, Any]()) for input, _ in own.values()]
            found = advance(*values, *(traced(each, log[2]) for each, log in zip(contents, new, strict=True)))
            logs += [log for log, when in zip(new, found, strict=False) if when is not False]
            values = found[len(own) + 1 :]
    return [
        Reading(number, input, seen[cell], 1, cell)
        for number, input, seen in logs
        for cell in heapq.nsmallest(_MOST_CELLS, seen)
    ]


def traced(cells: Any, seen: dict[int, Any]) -> Cells:
    def at(index: int) -> Any:
        if index not in seen and len(seen) < _MOST_TRACED:
            seen[index] = cells.at(index)
        return seen.get(index, UNSET)

    return Cells(at, {})


def visits(
    problem: Problem, taken: Sequence[Taken], snapshots: Sequence[Snapshot]
) -> tuple[tuple[Visit, ...], list[Reading]]:
    """With the cells of inputs that the run reads."""
    read = _cells_read(problem, taken)
    seen = [_seen(problem, snapshot) for snapshot in snapshots]
    matter, indices = _deciding(problem, taken), defaultdict[str, list[int]](list)
    history: dict[str, list[Cells]] = defaultdict(list)
    strides: dict[str, tuple[int, ...]] = {}
    for watch, values in (pair for _, watches in seen for pair in watches):
        if isinstance(watch, Loaded) and values[0] is True:
            matter.add(watch.name)
            indices[watch.name] += [values[1]] * isinstance(values[1], int)
        elif isinstance(watch, Contents) and isinstance(values[0], Cells):
            history[watch.name].append(values[0])
            strides.setdefault(watch.name, strides_of(values))
    cells = {
        name: _chosen(each, indices[name], bool(read)) for name, each in history.items() if name in matter
    }
    read = [replace(each, strides=strides.get(problem.inputs[each.input].label, ())) for each in read]
    windows = {
        name: _window(
            history[name], own, [e.cell or 0 for e in read if problem.inputs[e.input].label == name]
        )
        for name, own in cells.items()
    }
    shown = []
    for snapshot, (state, watches) in zip(snapshots, seen, strict=True):
        pointers: dict[str, Spelt] = {}
        rows: list[Row] = []
        for watch, values in watches:
            if isinstance(watch, Pointer) and all(isinstance(each, int) for each in values):
                pointers |= {watch.name: text} if (text := watch.spelt(*values)) else {}
            elif isinstance(watch, Contents) and isinstance(values[0], Cells):
                state |= {
                    numbered(watch.name, i, strides_of(values)): values[0].at(i)
                    for i in cells.get(watch.name, ())
                }
                rows += rows_of(watch.name, values[0], strides_of(values), windows.get(watch.name, range(0)))
            elif isinstance(watch, Contents) and watch.name in matter:
                state[watch.name] = values[0]
        known: State = {name: value for name, value in state.items() if isinstance(value, int)}
        shown.append(Visit(snapshot.step, snapshot.transition.target, known, pointers, tuple(rows)))
    return tuple(shown), read


def strides_of(values: Sequence[Any]) -> tuple[int, ...]:
    return tuple(values[1:]) if all(isinstance(each, int) for each in values[1:]) else ()


def _window(history: list[Cells], chosen: list[int], read: list[int]) -> range:
    """From the start to the last cell that the run uses, or else the cells around a `chosen` one."""
    written = [index for version in (history[0], history[-1]) for index in list(version.written)]
    changed = [index for index in written if (history[0].at(index) == history[-1].at(index)) is not True]
    used = [index for index in (*chosen, *read, *changed) if index >= 0]
    end = max(used, default=-1) + 1
    first = max(min(max(chosen, default=end) + MOST_IN_ROWS // 2, end) - MOST_IN_ROWS, 0)
    return range(first, min(end, first + MOST_IN_ROWS))


def rows_of(form: str, cells: Cells, strides: tuple[int, ...], window: range) -> Iterator[Row]:
    width = strides[-1] if strides and strides[-1] > 0 else window.stop
    for _, group in groupby(window, key=lambda index: index // width):
        indices = list(group)
        values = tuple(value if isinstance(value := cells.at(i), int) else None for i in indices)
        yield Row(row_name(form, indices[0], strides), indices[0] % width, values)


def _seen(problem: Problem, snapshot: Snapshot) -> tuple[dict[str, Any], list[tuple[Watch, list[Any]]]]:
    """The variables by name, and each watch with the values of its terms."""
    _, step, values = snapshot
    if step.target == FAIL:
        state = {name: value for (name, _), value in zip(step.watched, values, strict=False)}
        watches, values = step.watches, values[len(step.watched) :]
    else:
        place = problem.locations[step.target]
        pairs = zip(place.variables, values, strict=True)
        state = {v.term.name: value for v, value in pairs if not (v.is_memory or v.is_unnamed or v.ghost)}
        watches, terms = place.watches, [term for watch in place.watches for term in watch.terms]
        values = compiled(place.terms, terms)(*values) if terms else ()
    rest = iter(values)
    return state, [(watch, [next(rest) for _ in watch.terms]) for watch in watches]


def _deciding(problem: Problem, taken: Sequence[Taken]) -> set[str]:
    """The contents that have a say in which way the run goes."""
    steps = list({id(each.transition): each.transition for each in taken}.values())
    if not any(problem.locations[step.source].watches for step in steps if step.source >= 0):
        return set()
    pending = [(step.source, name) for step in steps for name in variables(step.guard)]
    updates: dict[tuple[int, Term], list[tuple[int, Term]]] = defaultdict(list)
    for step in (step for step in steps if step.target != FAIL):
        for name, update in problem.assigned(step).items():
            updates[step.target, name].append((step.source, update))
    read = set(pending)
    while pending:
        for source, update in updates.pop(pending.pop(), ()):
            pending += (found := [(source, name) for name in variables(update)])
            read.update(found)
    return {
        watch.name
        for number, place in enumerate(problem.locations)
        for watch in place.watches
        if any((number, name) in read for name in variables(*watch.terms))
    }


def _chosen(history: list[Cells], loaded: list[int], cells_are_inputs: bool) -> list[int]:
    """The cells that the check read, or else those that changed last, or else the first that are known."""
    if loaded:
        return sorted(set(loaded))
    changed: dict[int, None] = {}
    for new, old in pairwise(reversed(history)):
        for index in list(new.written)[::-1][:_MOST_CELLS]:
            if isinstance(value := new.at(index), int) and (value == old.at(index)) is not True:
                changed[index] = None
    if changed or cells_are_inputs:
        return sorted(list(changed)[:_MOST_CELLS])
    return heapq.nsmallest(_MOST_CELLS, (index for index in history[-1].written if index >= 0))
