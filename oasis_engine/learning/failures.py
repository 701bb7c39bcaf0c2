"""Failing runs alone, by the sampler and the positive search: for a system with arrays, which has no rows."""

from __future__ import annotations

from itertools import count

from oasis_engine.data.problem import FAIL
from oasis_engine.data.system import Knowledge, Search, System
from oasis_engine.data.terms import TRUE
from oasis_engine.learning.routes import Paths
from oasis_engine.learning.sampler import Failure, Sampler
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import Status

_RUNS, _RUN_LENGTH, _PATHS = 8, 100, 16


def search(system: System, knowledge: Knowledge, smt: Smt) -> Search:
    """Ever longer random runs, in turns with the next shortest paths."""
    sampler = Sampler(smt, system)
    paths = Paths(sampler.machine, smt, forward=True)
    try:
        for turn in count():
            yield from sampler.sample(_RUNS, _RUN_LENGTH * (turn + 1))
            for number in range(turn * _PATHS, (turn + 1) * _PATHS):
                if (path := (yield from paths.get(number))) is None:
                    return None
                if paths.location(path) == FAIL:
                    status, model = paths.solve(paths.precondition(path, TRUE))
                    if status is Status.SAT and (visit := sampler.machine.replay(paths.steps(path, model))):
                        sampler.record(visit)
    except Failure as failure:
        return failure.path
    return None
