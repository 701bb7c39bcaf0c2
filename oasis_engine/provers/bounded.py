"""Bounded model checking: the shortest failing run."""

from __future__ import annotations

import itertools

from oasis_engine.data.moves import can_run
from oasis_engine.data.problem import FAIL
from oasis_engine.data.system import Knowledge, Path, Search, System
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import WORK, Status
from oasis_engine.smt.unroll import Unrolling

_LONGEST_SOUGHT = 12


def search(system: System, knowledge: Knowledge, smt: Smt, depth: int | None = None) -> Search:
    runs = Unrolling(smt, system, WORK if depth is None else WORK // 5)
    unsure = 0
    for _ in itertools.count() if depth is None else range(depth):
        runs.extend()
        status = runs.reaches(FAIL)
        if status is Status.SAT and (runs.solver.instances.is_exact or can_run(system, runs.path())):
            return runs.path()
        unsure += status is not Status.UNSAT
        if runs.ended or unsure > (3 if depth is None else 0):
            break
        yield
    return None


def shortened(system: System, knowledge: Knowledge, smt: Smt, path: Path) -> Search:
    """A random run is seldom the shortest, and people have to read it."""
    if not any(system.inputs(edge) for edge in system.edges):
        return path
    length = sum(move.times for move in path.moves)
    return (yield from search(system, knowledge, smt, min(length - 1, _LONGEST_SOUGHT))) or path
