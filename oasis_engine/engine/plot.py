"""Each loop over two of its variables: what is reached, what fails, and what the invariant allows."""

from __future__ import annotations

import contextlib
import itertools
import statistics
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from oasis_engine.data.cells import Cells
from oasis_engine.data.machine import Values
from oasis_engine.data.outcome import Plot
from oasis_engine.data.problem import FAIL, Location, Problem
from oasis_engine.data.system import Invariants, System, Valuation
from oasis_engine.data.terms import (
    TRUE,
    ZERO,
    Sort,
    Term,
    and_,
    cell_bounds,
    eq,
    is_line,
    le,
    num,
    or_,
    variables,
)
from oasis_engine.provers.walks import BoundedInput, Walker
from oasis_engine.smt.context import OutOfTime, Smt
from oasis_engine.smt.solver import WORK, Solver, Status
from oasis_engine.transform.lower import system_of
from oasis_engine.transform.simplify import functional

_STEPS, _ENOUGH, _LEAST_POINTS = 40, 16, 8
_ROUNDS = ((80, _STEPS, 8), (40, _STEPS, 300), (3, 30_000, 40))
"""How many runs, of how many steps, with inputs of what spread."""
_PLAIN_ARRAYS = 0.3
_LARGEST = 2**64
_REACH, _MARGIN, _LEAST_WIDTH = 10, 2, 10

Point = tuple[int, int]


def plots(problem: Problem, invariants: Invariants, smt: Smt) -> dict[int, Plot]:
    system = functional(system_of(problem, overflow=False))
    found = {}
    with contextlib.suppress(OutOfTime):
        for place, states in enumerate(_reachable(system, smt)):
            failure = or_(*(e.guard for e in system.edges if (e.source, e.target) == (place, FAIL)))
            if plot := _plot(problem.locations[place], invariants[place], failure, states, smt):
                found[place] = plot
    return found


class _Sampler(Walker):
    """Cells differ all along an array, so that a search in it goes both ways."""

    def cells(self, name: Term) -> Cells:
        cell, drawn = BoundedInput(ZERO, *cell_bounds(name)), dict[int, int]()
        if is_line(name) or self.random.random() < _PLAIN_ARRAYS:
            return super().cells(name)
        return Cells(lambda index: drawn.setdefault(index, self.draw(cell)), {})


def _reachable(system: System, smt: Smt) -> list[list[Valuation]]:
    """Short runs on small inputs. For loops with few states, larger inputs follow, and then long runs."""
    machine = _Sampler(system)
    states: list[dict[Values, None]] = [{} for _ in system.locations]
    for runs, steps, spread in _ROUNDS:
        machine.spread, machine.bold = spread, spread > _ROUNDS[0][2]
        wanting = {place for place, own in enumerate(states) if len(own) < _ENOUGH}
        for _ in range(runs if wanting else 0):
            smt.seconds_left()
            visits = Counter[int]()
            for index, _, values in machine.walk(steps):
                visits[place := system.edges[index].target] += 1
                if place in wanting and visits[place] <= _STEPS:
                    states[place][tuple(0 if isinstance(v, Cells) else v for v in values)] = None
                if any(isinstance(each, int) and abs(each) > _LARGEST for each in values):
                    break
    return [
        [dict(zip(names, each, strict=True)) for each in own]
        for names, own in zip(system.locations, states, strict=True)
    ]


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
    views = {values: _view(list(points)) for values, points in slices.items()}
    values = max(views, key=lambda values: len(views[values].points))
    reached, xs, ys = views[values]
    where = and_(*(eq(name, num(value)) for name, value in zip(held, values, strict=True)))
    grid = list(itertools.product(xs, ys))
    radii = xs.step // 2, ys.step // 2
    allowed = set() if invariant is TRUE else set(_possible(and_(where, invariant), x, y, grid, radii, smt))
    outside = [point for point in grid if point not in allowed]
    return Plot(
        (x.name, y.name),
        tuple(reached),
        tuple(_possible(and_(where, failure), x, y, outside, (0, 0), smt)),
        tuple(xs),
        tuple(ys),
        tuple(tuple((a, b) in allowed for a in xs) for b in ys if invariant is not TRUE),
        tuple((name.name, value) for name, value in zip(held, values, strict=True)),
    )


class _View(NamedTuple):
    """The middles of a grid's cells, and a reachable point in each cell that has one."""

    points: list[Point]
    xs: range
    ys: range


def _view(points: list[Point]) -> _View:
    """With a cell for each value if that shows enough, or else at the scale that shows most."""
    views = [_gridded(_window(points))]
    if len(views[0].points) < _LEAST_POINTS:
        nearest = sorted(points, key=lambda p: abs(p[0] - points[0][0]) + abs(p[1] - points[0][1]))
        views += [_gridded(nearest[: 2**power]) for power in range(2, len(points).bit_length() + 1)]
    return max(views, key=lambda view: len(view.points))


def _gridded(points: list[Point]) -> _View:
    xs, ys = (_axis([point[axis] for point in points]) for axis in (0, 1))

    def cell(point: Point) -> Point:
        return (point[0] - xs.start + xs.step // 2) // xs.step, (
            point[1] - ys.start + ys.step // 2
        ) // ys.step

    return _View([*{cell(point): point for point in reversed(points)}.values()][::-1], xs, ys)


def _window(points: list[Point]) -> list[Point]:
    """The points that fit on a grid with a cell for each value, near where the runs start."""
    first = points[0]
    near = [p for p in points if abs(p[0] - first[0]) <= 2 * _REACH and abs(p[1] - first[1]) <= 2 * _REACH]
    middle = sorted(near)[len(near) // 2][0], statistics.median_low(y for _, y in near)
    inside = [p for p in near if max(abs(p[0] - middle[0]), abs(p[1] - middle[1])) <= _REACH + _MARGIN]
    return inside or [first]


def _axis(values: Sequence[int]) -> range:
    """The step is odd, so that a cell has as many values on either side of its middle."""
    width = max(values) - min(values)
    step = -(-width // (2 * (_REACH + _MARGIN))) | 1
    margin = max(_MARGIN * step, (_LEAST_WIDTH - width) // 2)
    return range(min(values) - margin, max(values) + margin + 1, step)


def _possible(formula: Term, x: Term, y: Term, points: list[Point], radii: Point, smt: Smt) -> list[Point]:
    """The points near which some values of the other variables make the formula true."""
    solver = Solver(smt, formula, work=WORK // 20)

    def near(name: Term, middle: int, radius: int) -> Term:
        return and_(le(num(middle - radius), name), le(name, num(middle + radius)))

    return [point for point in points if solver.check(*map(near, (x, y), point, radii)) is Status.SAT]
