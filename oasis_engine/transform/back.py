"""The way back from a simplified system. Invariants need none; paths do."""

from __future__ import annotations

from dataclasses import replace

from oasis_engine.data.moves import can_run
from oasis_engine.data.system import Move, Path, System
from oasis_engine.data.terms import substitute_all
from oasis_engine.smt.context import Smt
from oasis_engine.smt.unroll import solve_along

_MOST_SOLVED_STEPS = 3000


def composed(middle: System, small: System) -> System:
    """`small`, which was made from `middle`, as made directly from what `middle` was made from."""
    edges = []
    for edge in small.edges:
        parent = middle.edges[edge.origin]
        earlier = parent.definitions
        if earlier and edge.definitions:
            values = substitute_all((value for _, value in earlier), dict(edge.definitions))
            earlier = tuple(zip((name for name, _ in earlier), values, strict=True))
        edges.append(replace(edge, origin=parent.origin, definitions=earlier + edge.definitions))
    return System(small.locations, tuple(edges))


def lift(small: System, path: Path) -> Path:
    """The path in the terms of the system that `small` was made from. It may not run there."""
    moves = []
    for move in path.moves:
        edge = small.edges[move.edge]
        values = substitute_all((value for _, value in edge.definitions), move.inputs)
        defined = dict(zip((name for name, _ in edge.definitions), values, strict=True))
        moves.append(Move(edge.origin, move.inputs | defined, move.times))
    return Path(tuple(moves))


def follow(smt: Smt, system: System, path: Path) -> Path | None:
    """A run of the system along the same edges, with other inputs if need be; None if none is found."""
    if can_run(system, path):
        return path
    if sum(move.times for move in path.moves) > _MOST_SOLVED_STEPS:
        return None
    return solve_along(smt, system, [move.edge for move in path.moves for _ in range(move.times)])
