"""OASIS (the paper's Algorithm 2)."""

from __future__ import annotations

from itertools import count

from oasis_engine.data.system import Knowledge, Search, System
from oasis_engine.paper.relinfer import RelInfer
from oasis_engine.paper.sampler import Failure
from oasis_engine.smt.context import Smt


def search(system: System, knowledge: Knowledge, smt: Smt) -> Search:
    infer = RelInfer(smt, system)
    try:
        for number in count():
            attempt = infer.attempt(number)
            try:
                for _ in range(int(300 * 1.3**number)):
                    yield next(attempt)
            except StopIteration as stop:
                if stop.value:
                    return stop.value
    except Failure as failure:
        return failure.path
