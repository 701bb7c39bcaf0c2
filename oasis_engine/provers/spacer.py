"""z3's Spacer, with global guidance, seeded with the facts proved so far."""

from __future__ import annotations

import itertools
import threading
import time

from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Invariants, Knowledge, Path, Proof, Search, System, holding_at
from oasis_engine.data.terms import TRUE, and_, not_
from oasis_engine.smt.context import OutOfTime, Smt
from oasis_engine.smt.horn import HornQuery
from oasis_engine.smt.solver import WORK, Solver, Status
from oasis_engine.smt.unroll import solve_along

_BRIEF_WORK = 400_000
_FIRST_SECONDS = 1.5


def brief(system: System, knowledge: Knowledge, smt: Smt) -> Search:
    """One try under a work limit."""
    query = HornQuery(smt, system, tuple(knowledge.facts), _BRIEF_WORK)
    status = query.solve()
    yield
    return _answer(query, status, system, knowledge, smt)


class Background:
    """Tries with doubling time, on a second core. Every other one is without the facts, which can mislead."""

    def __init__(self, system: System, knowledge: Knowledge, smt: Smt) -> None:
        self._system, self._knowledge, self._smt = system, knowledge, smt
        self._tries = itertools.count()
        self._status = Status.UNKNOWN
        self._quit = 0
        self._running: tuple[Smt, HornQuery, threading.Thread] | None = None

    def poll(self, wait: float = 0.0) -> Proof | Path | None:
        """Start the next try if none is running, and give the answer of one that has ended."""
        if self.exhausted:
            return None
        if self._running is None:
            self._start()
        assert self._running is not None
        _, query, thread = self._running
        thread.join(wait)
        if thread.is_alive():
            return None
        self._running = None
        try:
            return _answer(query, self._status, self._system, self._knowledge, self._smt)
        except OutOfTime:
            return None

    @property
    def exhausted(self) -> bool:
        return self._running is None and self._quit >= 2

    def _start(self) -> None:
        number = next(self._tries)
        seconds = min(_FIRST_SECONDS * 2**number, self._smt.seconds_left())
        own = Smt(time.monotonic() + seconds)
        facts = (TRUE,) * len(self._system.locations) if number % 2 else tuple(self._knowledge.facts)
        query = HornQuery(own, self._system, facts, seed=number // 2)

        def solve() -> None:
            self._status = query.solve()
            self._quit += time.monotonic() < own.deadline

        thread = threading.Thread(target=solve, daemon=True)
        self._running = own, query, thread
        thread.start()

    def close(self) -> None:
        if self._running is not None:
            own, _, thread = self._running
            # An interrupt that comes before the query has begun is lost, so repeat it.
            for _ in range(10):
                own.interrupt()
                thread.join(0.02)
                if not thread.is_alive():
                    break
            self._running = None


def _is_refuted(invariants: Invariants, system: System, knowledge: Knowledge, smt: Smt) -> bool:
    """Spacer's model is wrong now and then, and a claim that the certifier rejects ends the search."""
    held = tuple(map(and_, knowledge.facts, invariants))
    breaches = (
        and_(holding_at(held, e.source), e.guard, not_(system.after(e, holding_at(invariants, e.target))))
        for e in system.edges
    )
    return any(Solver(smt, breach, work=WORK // 10).check() is Status.SAT for breach in breaches)


def _answer(
    query: HornQuery, status: Status, system: System, knowledge: Knowledge, smt: Smt
) -> Proof | Path | None:
    if status is Status.UNSAT:
        invariants = query.invariants()
        return (
            None
            if invariants is None or _is_refuted(invariants, system, knowledge, smt)
            else Proof(invariants)
        )
    if status is Status.SAT:
        edges = query.edges()
        stops = [ENTRY, *(system.edges[index].target for index in edges)]
        if stops == [*(system.edges[index].source for index in edges), FAIL]:
            return solve_along(smt, system, edges)
    return None
