"""Each loop over two of its variables: what is reached, what fails, and what the invariant allows."""

from __future__ import annotations

import contextlib
import itertools
import statistics
from collections.abc import Sequence

from oasis_engine.data.outcome import Plot
from oasis_engine.data.problem import FAIL, Location, Problem
from oasis_engine.data.system import Invariants, System, Valuation
from oasis_engine.data.terms import TRUE, Sort, Term, and_, eq, num, or_, variables
from oasis_engine.provers.machine import Machine
from oasis_engine.smt.context import OutOfTime, Smt
from oasis_engine.smt.solver import WORK, Solver, Status
from oasis_engine.transform.lower import system_of
from oasis_engine.transform.simplify import functional

_RUNS, _STEPS = 80, 40
_REACH, _MARGIN, _LEAST_WIDTH = 10, 2, 10

Point = tuple[int, int]


def plots(problem: Problem, invariants: Invariants, smt: Smt) -> dict[int, Plot]:
    system = functional(system_of(problem, overflow=False))
    found = {}
    with contextlib.suppress(OutOfTime):
        for place, states in enumerate(_reachable(system)):
            failure = or_(*(e.guard for e in system.edges if (e.source, e.target) == (place, FAIL)))
            if plot := _plot(problem.locations[place], invariants[place], failure, states, smt):
                found[place] = plot
    return found


def _reachable(system: System) -> list[list[Valuation]]:
    machine = Machine(system)
    states: list[list[Valuation]] = [[] for _ in system.locations]
    for _ in range(_RUNS):
        for index, _, values in machine.walk(_STEPS):
            if (place := system.edges[index].target) != FAIL:
                states[place].append(dict(zip(system.locations[place], values, strict=True)))
    return states


def _plot(
    location: Location, invariant: Term, failure: Term, states: list[Valuation], smt: Smt
) -> Plot | None:
    relevant, tested = set(variables(invariant)), set(variables(failure))
    numbers = [name for name in location.variables if name.term.sort is Sort.INT and not name.hidden]
    numbers.sort(key=lambda name: (name.term not in relevant, not name.changed, name.term not in tested))
    if len(numbers) < 2 or not states:
        return None
    x, y = (name.term for name in numbers[:2])
    # `x + y == n` allows every point for some `n`. One value of `n` shows the line.
    held = [name.term for name in numbers[2:] if name.term in relevant and not name.changed]
    slices: dict[tuple[int, ...], dict[Point, None]] = {}
    for state in states:
        slices.setdefault(tuple(state[name] for name in held), {})[state[x], state[y]] = None
    values = max(slices, key=lambda values: len(_window(list(slices[values]))))
    reached = _window(list(slices[values]))
    xs, ys = (_axis([point[axis] for point in reached]) for axis in (0, 1))
    where = and_(*(eq(name, num(value)) for name, value in zip(held, values, strict=True)))
    grid = list(itertools.product(xs, ys))
    allowed = set() if invariant is TRUE else set(_possible(and_(where, invariant), x, y, grid, smt))
    outside = [point for point in grid if point not in allowed]
    return Plot(
        (x.name, y.name),
        tuple(reached),
        tuple(_possible(and_(where, failure), x, y, outside, smt)),
        xs,
        ys,
        tuple(tuple((a, b) in allowed for a in xs) for b in ys if invariant is not TRUE),
        tuple((name.name, value) for name, value in zip(held, values, strict=True)),
    )


def _window(points: list[Point]) -> list[Point]:
    """The points that fit on a grid with a cell for each value, near where the runs start."""
    first = points[0]
    near = [p for p in points if abs(p[0] - first[0]) <= 2 * _REACH and abs(p[1] - first[1]) <= 2 * _REACH]
    middle = sorted(near)[len(near) // 2][0], statistics.median_low(y for _, y in near)
    inside = [p for p in near if max(abs(p[0] - middle[0]), abs(p[1] - middle[1])) <= _REACH + _MARGIN]
    return inside or [first]


def _axis(values: Sequence[int]) -> tuple[int, ...]:
    margin = max(_MARGIN, (_LEAST_WIDTH - (max(values) - min(values))) // 2)
    return tuple(range(min(values) - margin, max(values) + margin + 1))


def _possible(formula: Term, x: Term, y: Term, points: list[Point], smt: Smt) -> list[Point]:
    """The points at which some values of the other variables make the formula true."""
    solver = Solver(smt, formula, work=WORK // 20)
    return [(a, b) for a, b in points if solver.check(eq(x, num(a)), eq(y, num(b))) is Status.SAT]
