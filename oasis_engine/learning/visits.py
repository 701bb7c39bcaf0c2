"""Concrete steps of a system, which keep track of the variables that could have had any value."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from oasis_engine.data.evaluate import Unknown
from oasis_engine.data.machine import Machine
from oasis_engine.data.problem import ENTRY
from oasis_engine.data.system import Path, System, Valuation
from oasis_engine.data.terms import Op, Term, Value, constant, variables

Step = tuple[int, tuple[Value, ...]]
"""An edge, and the values of its inputs."""


class Visit(NamedTuple):
    """A state of a run, `times` equal steps after `parent`.

    Each variable in `free` holds an input that nothing has read yet, so it is ⊤.
    """

    location: int
    values: tuple[Any, ...]
    free: tuple[Term, ...]
    parent: Visit | None
    step: Step
    times: int


START = Visit(ENTRY, (), (), None, (-1, ()), 0)


class Tracker(Machine):
    def __init__(self, system: System) -> None:
        super().__init__(system)
        self._copied: dict[int, dict[Term, Term]] = {}
        self._free: dict[tuple[int, tuple[Term, ...]], tuple[Term, ...]] = {}

    def take(self, visit: Visit, step: Step) -> Visit | None:
        """The next state, or None if the step is not enabled."""
        index, inputs = step
        result = self.code(index)(*visit.values, *inputs)
        if result[0] is not True:
            return None
        free = self._free.get((index, visit.free))
        if free is None:
            arbitrary = {*visit.free, *self.inputs[index]}
            free = tuple(name for name, source in self._copies(index).items() if source in arbitrary)
            self._free[index, visit.free] = free
        parent, times = (visit.parent, visit.times + 1) if step == visit.step else (visit, 1)
        return Visit(self.system.edges[index].target, result[1:], free, parent, step, times)

    def replay(self, steps: Iterable[Step], visit: Visit = START) -> Visit | None:
        for step in steps:
            after = self.take(visit, step)
            if after is None:
                return None
            visit = after
        return visit

    def step(self, edge: int, values: Valuation) -> Step:
        return edge, tuple(values.get(name, constant(0, name.sort).value) for name in self.inputs[edge])

    def steps(self, path: Path) -> list[Step]:
        """The steps of a path whose inputs are constants."""
        return [
            self.step(move.edge, {name: value.value for name, value in move.inputs.items()})
            for move in path.moves
            for _ in range(move.times)
        ]

    def state(self, visit: Visit) -> Valuation:
        """The partial state. A value too large to compute is ⊤ too: no classifier may rely on it."""
        pairs = zip(self.system.state(visit.location), visit.values, strict=True)
        return {name: value for name, value in pairs if name not in visit.free and type(value) is not Unknown}

    def completed(self, visit: Visit, values: Valuation) -> Visit | None:
        """The same run, with its inputs changed so that its ⊤ variables end with these values."""
        wanted = {name: values[name] for name in visit.free if name in values}
        steps: list[Step] = []
        while wanted and visit.parent is not None:
            index, inputs = visit.step
            for _ in range(visit.times):
                wanted = {self._copies(index)[name]: value for name, value in wanted.items()}
                chosen = zip(self.inputs[index], inputs, strict=True)
                steps.append((index, tuple(wanted.pop(name, value) for name, value in chosen)))
            visit = visit.parent
        return self.replay(reversed(steps), visit)

    def path(self, visit: Visit) -> Path:
        moves = []
        while visit.parent is not None:
            moves.append(self.move(*visit.step, visit.times))
            visit = visit.parent
        return Path(tuple(reversed(moves)))

    def _copies(self, index: int) -> dict[Term, Term]:
        """The variables that the edge sets to another, or to an input, that it does nothing else with."""
        if index not in self._copied:
            edge = self.system.edges[index]
            uses = Counter(edge.updates)
            uses.update(variables(edge.guard, *(update for update in edge.updates if update.args)))
            pairs = zip(self.system.state(edge.target), edge.updates, strict=True)
            self._copied[index] = {name: new for name, new in pairs if new.op is Op.VAR and uses[new] == 1}
        return self._copied[index]
