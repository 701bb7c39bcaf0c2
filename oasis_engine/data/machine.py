"""Concrete steps of a system. `provers/walks.py` and `learning/visits.py` make runs of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from oasis_engine.data.cells import Cells
from oasis_engine.data.evaluate import compiled
from oasis_engine.data.system import Move, System
from oasis_engine.data.terms import NEWLINE, Term, Value, constant, is_line

Values = Sequence[Value]
Code = Callable[..., tuple[Any, ...]]
"""From the source's values and then the inputs', to the guard's truth and then the target's values."""


class Machine:
    """`inputs` are those of each edge."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.inputs = [system.inputs(edge) for edge in system.edges]
        self._code: dict[int, Code] = {}

    def code(self, index: int) -> Code:
        if index not in self._code:
            edge = self.system.edges[index]
            parameters = (*self.system.state(edge.source), *self.inputs[index])
            self._code[index] = compiled(parameters, (edge.guard, *edge.updates))
        return self._code[index]

    def move(self, index: int, inputs: Values, times: int) -> Move:
        pairs = zip(self.inputs[index], inputs, strict=True)
        return Move(index, {name: constant(value, name.sort) for name, value in pairs}, times)


def array_of(name: Term, drawn: Iterable[int]) -> Cells:
    """The first number is for all the cells after those that the others give."""
    rest, *first = (each + (each == NEWLINE and is_line(name)) for each in drawn)
    return Cells.filled(rest, dict(enumerate(first)))
