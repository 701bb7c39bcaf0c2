"""The paths that the positive and negative searches follow, shortest first."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator

from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Valuation
from oasis_engine.data.terms import (
    TRUE,
    Term,
    and_,
    renamed,
    substitute,
)
from oasis_engine.learning.visits import Step, Tracker
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import WORK, Status
from oasis_engine.smt.validity import by_linear_queries

Edges = tuple[int, ...]


def _copy(name: Term, position: int) -> Term:
    return renamed(name, f"input{position}|{name.name}")


class Paths:
    """Paths from ENTRY if `forward`, or else paths to FAIL. An unsatisfiable one is tried once."""

    def __init__(self, machine: Tracker, smt: Smt, forward: bool) -> None:
        self._machine, self._smt, self._forward = machine, smt, forward
        self._found: list[Edges] = []
        self._waiting = deque(self._extensions((), ENTRY if forward else FAIL))

    def get(self, number: int) -> Generator[None, None, Edges | None]:
        """The path of this rank, or None if there are fewer."""
        while len(self._found) <= number and self._waiting:
            path = self._waiting.popleft()
            if self.solve(self.precondition(path, TRUE))[0] is not Status.UNSAT:
                self._found.append(path)
                self._waiting += self._extensions(path, self.location(path))
            yield
        return self._found[number] if number < len(self._found) else None

    def solve(self, formula: Term) -> tuple[Status, Valuation]:
        return by_linear_queries(self._smt, formula, WORK // 3)

    def location(self, path: Edges) -> int:
        """Where the path's open end is."""
        edges = self._machine.system.edges
        return edges[path[-1]].target if self._forward else edges[path[0]].source

    def precondition(self, path: Edges, formula: Term) -> Term:
        """Says, of the first state and the inputs, that the path can be taken and ends in `formula`."""
        system = self._machine.system
        for position in reversed(range(len(path))):
            edge = system.edges[path[position]]
            copies = {name: _copy(name, position) for name in self._machine.inputs[path[position]]}
            formula = substitute(and_(edge.guard, system.after(edge, formula)), copies)
        return formula

    def steps(self, path: Edges, model: Valuation) -> list[Step]:
        """The run that a model of a precondition stands for."""
        steps = []
        for position, index in enumerate(path):
            copies = {name: _copy(name, position) for name in self._machine.inputs[index]}
            values = {name: model[copy] for name, copy in copies.items() if copy in model}
            steps.append(self._machine.step(index, values))
        return steps

    def _extensions(self, path: Edges, location: int) -> list[Edges]:
        edges = enumerate(self._machine.system.edges)
        if self._forward:
            return [(*path, index) for index, edge in edges if edge.source == location]
        return [(index, *path) for index, edge in edges if edge.target == location and edge.source != ENTRY]
