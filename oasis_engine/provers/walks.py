"""Seeded random runs of a system."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from oasis_engine.data.cells import Cells
from oasis_engine.data.machine import Code, Machine, Values, array_of
from oasis_engine.data.polynomial import difference
from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Move, Path, System
from oasis_engine.data.terms import (
    ZERO,
    Op,
    Sort,
    Term,
    Value,
    cell_bounds,
    conjuncts,
    is_comparison,
    subterms,
)

_MOST_DRAWN = 16
_MOST_WORK = 40_000  # The terms that are computed in the search for one step, unless one try takes more.

Step = tuple[int, Values, Values]
"""An edge, the inputs that it was taken with, and the state that it led to."""


@dataclass(frozen=True)
class BoundedInput:
    name: Term
    low: int | None
    high: int | None


@dataclass(frozen=True)
class _Action:
    index: int
    target: int
    inputs: list[BoundedInput]
    run: Code
    size: int


def bounded_inputs(names: list[Term], guard: Term) -> list[BoundedInput]:
    """The inputs, with the constant bounds that the guard gives them."""
    lows: dict[Term, int] = {}
    highs: dict[Term, int] = {}
    for fact in conjuncts(guard) if names else ():
        if is_comparison(fact) and fact.op is not Op.EQ:
            summands = difference(fact)
            offset = summands.pop((), 0)
            for product, c in summands.items() if len(summands) == 1 else ():
                if len(product) == 1 and c > 0:
                    highs[product[0]] = min(highs.get(product[0], -offset // c), -offset // c)
                elif len(product) == 1:
                    lows[product[0]] = max(lows.get(product[0], -(offset // c)), -(offset // c))
    return [BoundedInput(name, lows.get(name), highs.get(name)) for name in names]


class Walker(Machine):
    """`spread` is how far from zero, or from a bound, inputs are drawn; `bold` draws the program's
    own constants too. `negatives` is the share of the spread that lies below zero, and `extremes` the
    share of the bounded inputs that are drawn at a bound. `work` counts the terms that walks computed."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        self.random = random.Random(0)
        self.spread = 8
        self.bold = False
        self.negatives = 0.3
        self.extremes = 0.0
        self.work = 0
        self._moves: dict[int, list[_Action]] = {}
        self._failures: dict[int, list[_Action]] = {}
        self._actions = []
        for index, edge in enumerate(system.edges):
            inputs, size = (
                bounded_inputs(self.inputs[index], edge.guard),
                len(subterms(edge.guard, *edge.updates)),
            )
            self._actions.append(_Action(index, edge.target, inputs, self.code(index), size))
            kind = self._failures if edge.target == FAIL else self._moves
            kind.setdefault(edge.source, []).append(self._actions[-1])

    def draw(self, entry: BoundedInput) -> Value:
        if entry.name.sort is Sort.ARRAY:
            return self.cells(entry.name)  # type: ignore[return-value]
        chance = self.random.random()
        if entry.name.sort is Sort.BOOL:
            return chance < 0.5
        if entry.low is not None and entry.high is not None and chance < self.extremes:
            return entry.high if chance < 0.75 * self.extremes else entry.low
        if self.bold and chance < 0.3:
            value = self.random.choice(self.system.constants) + self.random.randint(-1, 2)
        elif chance > 0.8:
            value = 0
        else:
            value = int((self.random.random() * (1 + self.negatives) - self.negatives) * self.spread)
        if entry.low is not None and value < entry.low:
            value = entry.low + int(self.random.random() * self.spread)
        if entry.high is not None and value > entry.high:
            room = self.spread if entry.low is None else min(self.spread, entry.high - entry.low + 1)
            value = entry.high - int(self.random.random() * room)
        return value

    def cells(self, name: Term) -> Cells:
        cell = BoundedInput(ZERO, *cell_bounds(name))
        count = self.random.choice((0, min(self.spread, _MOST_DRAWN)))
        return array_of(name, [self.draw(cell) for _ in range(count + 1)])

    def _try(self, actions: list[_Action], values: Values, tries: int) -> Step | None:
        if len(actions) > 1:
            start = int(self.random.random() * len(actions))
            actions = actions[start:] + actions[:start]
        most = self.work + _MOST_WORK
        for attempt in range(tries):
            for action in actions if self.work < most else ():
                if action.inputs or not attempt:
                    self.work += action.size
                    inputs = [self.draw(entry) for entry in action.inputs]
                    found = action.run(*values, *inputs)
                    if found[0] is True:
                        return action.index, inputs, found[1:]
        return None

    def walk(self, length: int, location: int = ENTRY, values: Values = ()) -> Iterator[Step]:
        """A random run, which fails as soon as it can, and ends if a value can no longer be computed."""
        for _ in range(length):
            tries = 40 if location == ENTRY else 6
            step = self._try(self._failures.get(location, []), values, 1)
            step = step or self._try(self._moves.get(location, []), values, tries)
            if step is None or not all(isinstance(value, int | Cells) for value in step[2]):
                return
            yield step
            location, values = self._actions[step[0]].target, step[2]

    def take(self, index: int, inputs: Values, values: Values) -> Step | None:
        """The step along an edge, if it can be taken with these inputs."""
        found = self._actions[index].run(*values, *inputs)
        return (index, inputs, found[1:]) if found[0] is True else None

    def repeat(self, step: Step, most: int) -> tuple[int, Values]:
        """Take a loop's edge again with the same inputs, while it can be and no failure can.

        Gives how many more times it was taken, and the last state.
        """
        index, inputs, values = step
        action = self._actions[index]
        watches = [
            (f.run, [self.draw(entry) for entry in f.inputs]) for f in self._failures.get(action.target, [])
        ]
        run = action.run
        for count in range(most):
            for watch, drawn in watches:
                if watch(*values, *drawn)[0] is True:
                    return count, values
            found = run(*values, *inputs)
            if found[0] is not True:
                return count, values
            values = found[1:]
        return most, values

    def path(self, steps: Sequence[tuple[Step, int]]) -> Path:
        """The run of these steps, each taken so many times."""
        moves: list[Move] = []
        for (index, inputs, _), times in steps:
            move = self.move(index, inputs, times)
            if moves and (moves[-1].edge, moves[-1].inputs) == (index, move.inputs):
                move = Move(index, move.inputs, times + moves.pop().times)
            moves.append(move)
        return Path(tuple(moves))
