"""Bounded model checking: the shortest failing run."""

from __future__ import annotations

import itertools

from oasis_engine.data.problem import FAIL
from oasis_engine.data.system import Knowledge, Search, System
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import WORK, Status
from oasis_engine.smt.unroll import Unrolling


def search(system: System, knowledge: Knowledge, smt: Smt, depth: int | None = None) -> Search:
    runs = Unrolling(smt, system, WORK if depth is None else WORK // 5)
    unsure = 0
    for _ in itertools.count() if depth is None else range(depth):
        runs.extend()
        status = runs.reaches(FAIL)
        if status is Status.SAT:
            return runs.path()
        unsure += status is Status.UNKNOWN
        if runs.ended or unsure > (3 if depth is None else 0):
            break
        yield
    return None
