"""Give each check of a task its own verdict, and say what is known as it becomes known."""

from __future__ import annotations

import contextlib
import threading
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from functools import partial

from oasis_engine.certify import Rejected, replay
from oasis_engine.data.outcome import Outcome, Proved, Task, Undecided, Vacuity, Verdict
from oasis_engine.data.problem import Notation
from oasis_engine.data.system import Path
from oasis_engine.data.terms import Term
from oasis_engine.engine.attempt import Attempt, Found, attempt
from oasis_engine.engine.ledger import Ledger
from oasis_engine.engine.vacuity import Reach
from oasis_engine.smt.context import OutOfTime, Smt

_HEARTBEAT = 0.25
_FIRST_TURN = 0.5
_FEW = 6  # With more loops and checks, describing the loops first proves many of the checks at once.


def solve(
    task: Task, notation: Notation, stop: threading.Event | None = None
) -> Generator[Outcome, None, None]:
    """Ever fuller outcomes, several times a second. Setting `stop` ends the work at the next query."""
    smt = Smt(time.monotonic() + task.seconds, stop)
    work = _Work(task, Ledger(task, notation, smt), smt)
    told, reported = time.monotonic(), 0
    with contextlib.suppress(OutOfTime), contextlib.closing(work.steps()) as steps:
        for _ in steps:
            if len(work.verdicts) > reported or time.monotonic() > told + _HEARTBEAT:
                yield work.outcome()
                told, reported = time.monotonic(), len(work.verdicts)
    outcome = work.outcome()
    if task.samples:
        from oasis_engine.engine.plot import plots

        outcome = replace(outcome, plots=plots(task.problem, work.ledger.shown, smt))
    yield outcome


class _Work:
    def __init__(self, task: Task, ledger: Ledger, smt: Smt) -> None:
        self.task, self.ledger, self.smt = task, ledger, smt
        self.verdicts: dict[int, Verdict] = {}
        self._relevant: dict[int, list[Term]] = {}
        self._reach = Reach(task.problem, ledger.shown, smt)
        self._vacuous: dict[int, Vacuity] = {}

    def outcome(self) -> Outcome:
        guesses = [names for check, names in self._relevant.items() if check not in self.verdicts]
        relevant = tuple(dict.fromkeys(name.name for names in guesses for name in names))
        return Outcome(dict(self.verdicts), self.ledger.invariants(), relevant, {}, dict(self._vacuous))

    def steps(self) -> Generator[None, None, None]:
        """The cheap provers for every check, then descriptions, then ever longer turns for the rest."""
        attempts = {
            check: attempt(
                self.task,
                check,
                self.smt,
                lambda: self.ledger.shown,
                partial(self._relevant.__setitem__, check),
            )
            for check in self.task.checks
        }
        try:
            if len(self.task.problem.locations) + len(attempts) > _FEW:
                yield from self.ledger.describe()
            for check, search in attempts.items():
                yield from self._advance(check, search, None)
            yield from self._finish()
            turns = deque((check, _FIRST_TURN) for check in attempts if check not in self.verdicts)
            while turns:
                check, seconds = turns.popleft()
                yield from self._advance(check, attempts[check], seconds if turns else float("inf"))
                if check in self.verdicts:
                    yield from self._finish()
                else:
                    turns.append((check, 2 * seconds))
        finally:
            for search in attempts.values():
                search.close()

    def _finish(self) -> Iterator[None]:
        yield from self.ledger.finish()
        self._look_for_vacuity(c for c, verdict in self.verdicts.items() if isinstance(verdict, Proved))

    def _look_for_vacuity(self, checks: Iterable[int]) -> None:
        self._reach.adopt(self.ledger.shown)
        for check in checks:
            if check not in self._vacuous and (vacuity := self._reach.vacuity(check)):
                self._vacuous[check] = vacuity

    def _advance(self, check: int, search: Attempt, seconds: float | None) -> Iterator[None]:
        """Run for so long, or with None, until the dear provers are next."""
        end = time.monotonic() + (seconds or 0.0)
        try:
            while not next(search) or (seconds is not None and time.monotonic() < end):
                self.smt.seconds_left()
                yield
        except StopIteration as stop:
            self.verdicts[check] = self._judge(check, stop.value)
            if isinstance(self.verdicts[check], Proved):
                self._look_for_vacuity([check])
            yield

    def _judge(self, check: int, found: Found | None) -> Verdict:
        if found is None:
            return Undecided("no prover found an invariant or a failing run")
        try:
            if isinstance(found.answer, Path):
                return replay(self.task.problem, found.answer, check, found.prover, self.smt)
            return self.ledger.prove(check, found.prover, found.system, found.answer, found.overflow)
        except Rejected as rejection:
            return Undecided(f"an answer was found, but {rejection}")
