"""Reachable states with small arrays of many kinds: sorted, alike, of few values or of many."""

from __future__ import annotations

from collections.abc import Generator
from itertools import islice
from typing import Any

from oasis_engine.arrays.phrases import Phrases
from oasis_engine.data import terms as t
from oasis_engine.data.cells import Cells
from oasis_engine.data.evaluate import UNSET, evaluate_all
from oasis_engine.data.machine import Values
from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Edge, Valuation
from oasis_engine.data.terms import Sort, Term, Value
from oasis_engine.provers.walks import BoundedInput, Walker, bounded_inputs
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import Solver, Status
from oasis_engine.transform.shrink import Shrunk

_RUNS, _MOST_RUNS, _LONGEST_RUN, _MOST_STEPS = 30, 200, 3000, 16_000
_MOST_STATES, _FROM_ONE_RUN = 200, 6
_SIZES = (3, 5, 2, 6, 4, 1, 7, 5, 8, 4, 6, 10)
_SPREADS = (1, 3, 9, 2, 5000)
_PERIOD, _SOLVED_CELLS, _MOST_SOLVED = 61, 8, 24
_MOST_FAILED = 4  # A few may be due to an overflow, or to the small sizes.
_AMPLE = 10**6
_RARE, _LARGE = 23, 26  # A bound that all the other runs keep within may be chance.


class _Sampler(Walker):
    def __init__(self, shrunk: Shrunk, phrases: Phrases) -> None:
        super().__init__(system := shrunk.system)
        self._sizes, self._depth = dict.fromkeys(shrunk.sizes, 0), phrases.depth
        self._positions, self._stride = phrases.positions, phrases.stride
        self._kept = set(t.variables(*(update for edge in system.edges for update in edge.updates)))
        self._values, self._size = 1, 1
        self._last: list[int] = []
        self._first: dict[Term, Value] = {}
        starts = [update for edge in system.edges if edge.source == ENTRY for update in edge.updates]
        self._lengths = self._positions.intersection(t.variables(*starts)).difference(self._sizes)

    def begin(self, run: int) -> None:
        self._first.clear()
        self._size = min(_SIZES[run % len(_SIZES)], (12, 12, 6, 4)[min(self._depth, 3)])
        if run % _RARE == _RARE - 1:
            self._size = (_LARGE, _LARGE, 11, 6)[min(self._depth, 3)]
        self._size = self._size * self._stride + self.random.randrange(self._stride) * (run % 2)
        self._values, self._last, self.spread = _SPREADS[run % len(_SPREADS)], [], self._size + 1
        others = [self.random.randint(1, self._size) for _ in range(len(self._sizes) - 1)]
        self._sizes = dict(zip(self._sizes, [*sorted(others), self._size], strict=False))

    def draw(self, entry: BoundedInput) -> Value:
        name, chance = entry.name, self.random.random()
        if name in self._sizes:
            return self._sizes[name]
        if name.sort is Sort.ARRAY:
            return self._contents(name)  # type: ignore[return-value]
        if name.sort is Sort.BOOL:
            return chance < 0.15  # Most say that something goes wrong.
        if entry.low == 0 and entry.high == 2**63 - 1 and chance < 0.9:
            return _AMPLE  # How much a pointer points to.
        is_position = name in self._positions
        is_largest = is_position and self.random.random() * len(self._lengths) < 1
        low, high = (
            (self._size * is_largest, self._size) if is_position else self._range(entry.low, entry.high)
        )
        value = self.random.randint(low, high)
        fits = (entry.low is None or entry.low <= value) and (entry.high is None or value <= entry.high)
        value = value if fits and chance < 0.8 else super().draw(entry)
        # If a size were drawn anew at each try, the smallest would meet the precondition first.
        if name in self._lengths:
            first = self._first.get(name, value)
            is_within = (entry.low is None or entry.low <= first) and (
                entry.high is None or first <= entry.high
            )
            value = self._first[name] = first if is_within else value
        return value

    def _range(self, low: int | None, high: int | None) -> tuple[int, int]:
        """Unsigned values are to wrap around now and then."""
        most = high if self._values == _SPREADS[-1] and low == 0 and high else self._values
        least = -self._values if low is None else max(-self._values, low)
        return least, max(least, most if high is None else min(most, high))

    def _contents(self, name: Term) -> Cells:
        least, most = self._range(*t.cell_bounds(name))
        style = self.random.random()
        least = min(most, max(least, int(style < 0.15))) if style < 0.3 else least
        cells = [least + int(self.random.random() * (most - least + 1)) for _ in range(_PERIOD)]
        if self.random.random() < 0.25:
            cells[: self._size + 1] = sorted(cells[: self._size + 1], reverse=self.random.random() < 0.15)
        if self._last and style > 0.8 and least <= min(self._last) and max(self._last) <= most:
            same = self.random.choice((_PERIOD, self.random.randint(0, self._size)))
            cells[:same] = self._last[:same]
        cells[self._size % _PERIOD if abs(name.value) == 8 and style < 0.7 else _PERIOD // 2] = (
            0  # Every string ends.
        )
        self._last = cells
        return Cells(lambda index: cells[index % _PERIOD], {})

    def solved_start(self, edge: Edge, solver: Solver) -> Values | None:
        """As near to random inputs as a precondition allows."""
        inputs = {
            entry.name: self.draw(entry) for entry in bounded_inputs(self.system.inputs(edge), edge.guard)
        }
        wishes = []
        for name, value in inputs.items():
            if isinstance(value, Cells):
                wishes += [t.eq(t.select(name, t.num(i)), t.num(value.at(i))) for i in range(_SOLVED_CELLS)]
            elif name in self._kept:
                wishes.append(t.eq(name, t.constant(value, name.sort)))
        small = [t.le(name, t.num(_SOLVED_CELLS)) for name in inputs if name in self._positions]
        while (status := solver.check(*small, *wishes)) is Status.UNSAT:
            if not (core := [wish for wish in solver.core() if wish in wishes]):
                return None
            cells = [wish for wish in core if not wish.is_plain]
            wishes.remove(self.random.choice(cells or core))
        if status is Status.UNKNOWN or solver.realise(*small, *wishes) is not Status.SAT:
            return None
        guard, *values = evaluate_all((edge.guard, *edge.updates), solver.values(inputs))
        return [v for v in values if v is not None] if guard is True and None not in values else None


def sample(shrunk: Shrunk, phrases: Phrases, smt: Smt) -> Generator[None, None, list[list[Valuation]] | None]:
    """None if runs fail: then there is no invariant to find."""
    machine = _Sampler(shrunk, phrases)
    system, found = machine.system, [list[Valuation]() for _ in shrunk.system.locations]
    starts = [edge for edge in system.edges if edge.source == ENTRY and edge.target != FAIL]
    solvers: dict[int, Solver] = {}
    steps = solved = failed = 0
    for run in range(_MOST_RUNS if starts else 0):
        machine.begin(run)
        visits = [(system.edges[edge].target, values) for edge, _, values in machine.walk(1)]
        if not visits and solved < _MOST_SOLVED:
            solved, edge = solved + 1, starts[run % len(starts)]
            solver = solvers[id(edge)] = solvers.get(id(edge)) or Solver(smt, edge.guard)
            if (start := machine.solved_start(edge, solver)) is not None:
                visits.append((edge.target, start))
        for index, _, values in machine.walk(_LONGEST_RUN, *visits[0]) if visits else ():
            visits.append((system.edges[index].target, values))
        steps += len(visits)
        failed += bool(visits) and visits[-1][0] == FAIL
        if failed == _MOST_FAILED:
            return None
        for place, states in enumerate(found):
            own = [values for location, values in visits if location == place]
            inner = machine.random.sample(own[1:-1], min(len(own[1:-1]), _FROM_ONE_RUN))
            for values in own[:1] + own[1:][-1:] + inner if len(states) < 2 * _MOST_STATES else ():
                states.append(dict(zip(system.locations[place], values, strict=True)))
        if steps > _MOST_STEPS or (
            run >= _RUNS and min(map(len, found), default=_MOST_STATES) >= _MOST_STATES // 2
        ):
            break
        if run % 16 == 15:
            yield
    return [list(map(_apart, islice(machine.random.sample(s, len(s)), _MOST_STATES))) for s in found]


def _apart(state: dict[Term, Any]) -> Valuation:
    """Versions of one array are slow to read in turns. No guess is to lean on what lies before one."""

    def own(cells: Cells) -> Any:
        return Cells(lambda index: UNSET if index < 0 else cells.rest(index), dict(cells.written))

    return {name: own(value) if isinstance(value, Cells) else value for name, value in state.items()}
