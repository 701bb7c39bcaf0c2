"""Reachable states, by running the system on seeded random inputs."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Generator

from oasis_engine.data.cells import Cells
from oasis_engine.data.machine import array_of
from oasis_engine.data.problem import FAIL
from oasis_engine.data.system import Path, System
from oasis_engine.data.terms import (
    ZERO,
    Sort,
    Term,
    Value,
    cell_bounds,
    constant,
    eq,
    substitute,
    variables,
)
from oasis_engine.learning.positives import Positives
from oasis_engine.learning.visits import START, Step, Tracker, Visit
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import WORK, Solver, Status

Work = Generator[None, None, None]

_FIRST_STATES = 5
_DRAWS = 4
_DRAWN_CELLS = 8
_SOLVED_STEPS = 4
_UPDATES_PER_YIELD = 20_000
_SCALES = (3, 10, 3, 30, 10, 200, 10, 100_000)


class Failure(Exception):
    """A run of the system fails a check."""

    def __init__(self, path: Path) -> None:
        self.path = path


class Sampler:
    """Collects the positives of each location. Whatever adds to them may raise `Failure`."""

    def __init__(self, smt: Smt, system: System) -> None:
        self.system = system
        self.machine = Tracker(system)
        self.positives = [Positives(state) for state in system.locations]
        self._random = random.Random(0)
        self._solver = Solver(smt, work=WORK // 10)
        self._leaving: dict[int, list[int]] = {}
        for index, edge in enumerate(system.edges):
            self._leaving.setdefault(edge.source, []).append(index)
        self._tested = [
            [name for name in variables(edge.guard) if name in inputs]
            for edge, inputs in zip(system.edges, map(set, self.machine.inputs), strict=True)
        ]
        self._last_inputs: dict[int, Step] = {}
        self._runs = 0
        self._scale = _SCALES[0]
        self._solves_left = 0

    def record(self, visit: Visit) -> None:
        if visit.location == FAIL:
            raise Failure(self.machine.path(visit))
        if visit.location >= 0:
            self.positives[visit.location].add(self.machine.state(visit), visit)

    def sample(self, runs: int, length: int) -> Work:
        for _ in range(runs):
            yield from self.run(START, length)

    def run(self, visit: Visit, length: int) -> Work:
        """Go on from a visit. Keeps the first states, the last, those at turns and ever fewer others."""
        self._runs += 1
        self._scale = _SCALES[self._runs % len(_SCALES)]
        self._solves_left = _SOLVED_STEPS
        habit = self._random.choice((0.0, 0.0, 0.7, 0.97))
        pause = _UPDATES_PER_YIELD // (10 + len(self.system.variables)) + 1
        turns = Counter[tuple[int, int]]()
        previous, next_kept = visit, 0
        self.record(visit)
        for count in range(1, length + 1):
            after = self._next(visit, habit)
            if after is None:
                break
            previous, visit = visit, after
            turn = previous.step[0], visit.step[0]
            turns[turn] += 1
            if turns[turn] == 1:
                self.record(previous)
            if turns[turn] == 1 or count >= next_kept:
                self.record(visit)
                next_kept = count + 1 if count < _FIRST_STATES else count * 2 + 1
            if count % pause == 0:
                yield
        self.record(previous)
        self.record(visit)
        if self._runs % 8 == 0:
            yield

    def _next(self, visit: Visit, habit: float) -> Visit | None:
        """Fail if an edge allows it at once, or else take a random step that changes the state."""
        edges, take = self.system.edges, self.machine.take
        leaving = self._leaving.get(visit.location, [])
        for index in leaving:
            if edges[index].target == FAIL and (failed := take(visit, self._draw(index))):
                return failed
        onward = [index for index in leaving if edges[index].target != FAIL]
        if len(onward) > 1:
            self._random.shuffle(onward)
        steps = [visit.step] if visit.step[0] in onward and self._random.random() < habit else []
        for step in steps:
            if (after := take(visit, step)) and after[:2] != visit[:2]:
                return after
        for index in onward:
            for _ in range(_DRAWS if self._tested[index] else 1):
                if (after := take(visit, self._draw(index))) and after[:2] != visit[:2]:
                    return after
        for index in onward:
            if (
                self._tested[index]
                and (solved := self._solve(visit, index))
                and (after := take(visit, solved))
            ):
                return after
        return None

    def _draw(self, index: int) -> Step:
        return index, tuple([self._value(name) for name in self.machine.inputs[index]])

    def _value(self, name: Term) -> Value:
        if name.sort is Sort.ARRAY:
            return self._cells(name)  # type: ignore[return-value]
        chance = self._random.random()
        if name.sort is Sort.BOOL:
            return chance < 0.5
        if chance < 0.15:
            return self._random.choice(self.system.constants) + self._random.randint(-1, 1)
        size = int(self._random.random() * (self._scale + 1))
        return -size if chance > 0.75 else size

    def _cells(self, name: Term) -> Cells:
        low, high = cell_bounds(name)
        drawn = [self._value(ZERO) for _ in range(_DRAWN_CELLS + 1)]
        if low is not None and high is not None:
            drawn = [low + (value - low) % (high - low + 1) for value in drawn]
        return array_of(name, drawn)

    def _solve(self, visit: Visit, index: int) -> Step | None:
        """Inputs that the guard allows, as near to random ones as the solver's cores permit."""
        if not self._solves_left:
            return self._last_inputs.get(index)
        self._solves_left -= 1
        known = zip(self.system.state(visit.location), visit.values, strict=True)
        now = {
            name: constant(value, name.sort)
            for name, value in known
            if isinstance(value, int) or (isinstance(value, Cells) and value.uniform)
        }
        values = {name: self._value(name) for name in self.machine.inputs[index]}
        tested = self._random.sample(self._tested[index], min(len(self._tested[index]), 12))
        wishes = [
            eq(name, constant(values[name], name.sort)) for name in tested if name.sort is not Sort.ARRAY
        ]
        with self._solver.scope(substitute(self.system.edges[index].guard, now)):
            while (status := self._solver.check(*wishes)) is Status.UNSAT and (core := self._solver.core()):
                wishes.remove(core[-1])
            if status is not Status.SAT:
                return None
            values |= self._solver.values(self._tested[index])
        self._last_inputs[index] = self.machine.step(index, values)
        return self._last_inputs[index]
