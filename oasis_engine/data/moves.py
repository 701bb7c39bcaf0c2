"""Concrete execution of a path's moves."""

from __future__ import annotations

from collections.abc import Sequence

from oasis_engine.data.evaluate import compiled
from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Move, Path, System
from oasis_engine.data.terms import Term, constant, substitute_all, variables


def bound(terms: Sequence[Term], move: Move, state: Sequence[Term]) -> tuple[Term, ...]:
    """The terms over the source state alone, with the move's inputs put in."""
    known = set(state)
    terms = substitute_all(terms, {name: value for name, value in move.inputs.items() if name not in known})
    rest = {name: constant(0, name.sort) for name in variables(*terms) if name not in known}
    return substitute_all(terms, rest) if rest else terms


def runs(system: System, path: Path) -> bool:
    """Is every move of the path enabled when its turn comes?"""
    location = ENTRY
    values: Sequence[object] = ()
    for move in path.moves:
        edge, state = system.edges[move.edge], system.state(location)
        if edge.source != location:
            return False
        step = compiled(state, bound((edge.guard, *edge.updates), move, state))
        for _ in range(move.times):
            enabled, *values = step(*values)
            if enabled is not True:
                return False
        location = edge.target
    return location == FAIL
