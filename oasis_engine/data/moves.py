"""Concrete execution of a path's moves."""

from __future__ import annotations

from collections.abc import Sequence

from oasis_engine.data.cells import Cells
from oasis_engine.data.evaluate import compiled, evaluate
from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Move, Path, System
from oasis_engine.data.terms import (
    NEWLINE,
    Sort,
    Term,
    cell_bounds,
    constant,
    is_line,
    substitute_all,
    variables,
)


def with_inputs(terms: Sequence[Term], move: Move, state: Sequence[Term]) -> tuple[Term, ...]:
    """The terms over the source state alone, with the move's inputs put in."""
    known = set(state)
    terms = substitute_all(terms, {name: value for name, value in move.inputs.items() if name not in known})
    rest = {name: constant(0, name.sort) for name in variables(*terms) if name not in known}
    return substitute_all(terms, rest) if rest else terms


def typed_inputs(move: Move) -> dict[Term, Term]:
    """With 0 in each cell that its array's type cannot hold. No guard says what the cells may be."""
    return {
        name: _typed(name, value) if name.sort is Sort.ARRAY else value for name, value in move.inputs.items()
    }


def _typed(name: Term, value: Term) -> Term:
    low, high = cell_bounds(name)

    def typed(cell: object) -> int:
        if not isinstance(cell, int) or (cell == NEWLINE and is_line(name)):
            return 0
        return cell if low is None or high is None or low <= cell <= high else 0

    cells = evaluate(value, {})
    if not isinstance(cells, Cells) or not cells.uniform:
        return constant(0, Sort.ARRAY)
    written = {index: typed(cell) for index, cell in cells.written.items()}
    return constant(Cells.filled(typed(cells.rest(0)), written), Sort.ARRAY)


def can_run(system: System, path: Path) -> bool:
    """Is every move of the path enabled when its turn comes?"""
    location = ENTRY
    values: Sequence[object] = ()
    for move in path.moves:
        edge, state = system.edges[move.edge], system.state(location)
        if edge.source != location:
            return False
        step = compiled(state, with_inputs((edge.guard, *edge.updates), move, state))
        for _ in range(move.times):
            enabled, *values = step(*values)
            if enabled is not True:
                return False
        location = edge.target
    return location == FAIL
