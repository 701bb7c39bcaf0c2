"""Give each check of a task its own verdict, and say what is known as it becomes known."""

from __future__ import annotations

import contextlib
import itertools
import threading
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from oasis_engine.certify import Rejected, exhaust, replay, unroll
from oasis_engine.data.outcome import Outcome, Proved, Task, Undecided, Verdict, Violated, is_rough
from oasis_engine.data.problem import IMPLICIT
from oasis_engine.data.program import Notation
from oasis_engine.data.system import Path
from oasis_engine.data.terms import Sort, Term
from oasis_engine.engine.attempt import Found, attempt
from oasis_engine.engine.leaning import without_leaning
from oasis_engine.engine.ledger import Ledger
from oasis_engine.engine.turns import cheap_part, in_turns, staged
from oasis_engine.engine.vacuity import Reach
from oasis_engine.explain.names import names_of
from oasis_engine.smt.context import OutOfTime, Smt

if TYPE_CHECKING:
    from oasis_engine.engine.critic import Critic
    from oasis_engine.engine.ending import Endings

_HEARTBEAT = 0.25
_FIRST_TURN = 0.5
_SHORT_RUN, _EXPLAINING = 2, 1.5
_SEARCH_LEAD, _HEAD_START = 6, 1.0  # An invariant is worth more than a proof by running.
_FEW = 6  # With more loops and checks, describing the loops first proves many of the checks at once.


def solve(
    task: Task, notation: Notation, stop: threading.Event | None = None
) -> Generator[Outcome, None, None]:
    """Ever fuller outcomes, several times a second. Setting `stop` ends the work at the next query."""
    smt = Smt(time.monotonic() + task.seconds, stop)
    work = _Work(task, notation, smt)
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
    def __init__(self, task: Task, notation: Notation, smt: Smt) -> None:
        self.task, self.ledger, self.smt, self._notation = task, Ledger(task, notation, smt), smt, notation
        settled = task.settled or Outcome()
        self.verdicts = {c: verdict for c, verdict in settled.verdicts.items() if not is_rough(verdict)}
        self._rough = {c: verdict for c, verdict in settled.verdicts.items() if is_rough(verdict)}
        self._relevant: dict[int, list[Term]] = {}
        self._reach = Reach(task.problem, self.ledger.shown, smt)
        self._runs = exhaust(task.problem)
        self._exhausted: dict[int, Proved] | None = None
        self._hastily_run: list[int] = []
        self._vacuous, self._looked_at = dict(settled.vacuous), set(self.verdicts)
        self._critic: Critic | None = None
        if any(place.written for place in task.problem.locations):
            from oasis_engine.engine import critic

            self._critic = critic.Critic(task, self.ledger, smt)

    def outcome(self) -> Outcome:
        guesses = [names for check, names in self._relevant.items() if check not in self.verdicts]
        named = (
            {each.term: each for place in self.task.problem.locations for each in place.variables}
            if guesses
            else {}
        )
        known = [named[term] for terms in guesses for term in terms if term in named]
        relevant = tuple(dict.fromkeys(name for each in known for name in names_of(each)))
        critiques = self._critic.critiques(self.verdicts) if self._critic else {}
        return Outcome(
            self._rough | self.verdicts,
            self.ledger.invariants(),
            relevant,
            {},
            dict(self._vacuous),
            critiques,
        )

    def steps(self) -> Generator[None, None, None]:
        """The cheap provers for every check, then descriptions, then ever longer turns for the rest."""
        checks = self.task.problem.checks
        if self.task.is_sweep:
            self._sweep()
        for check in (check for check in self.task.checks if checks[check].loop is not None):
            if check not in self.verdicts and (proved := self._endings.at_once(checks[check])):
                self.verdicts[check] = proved
                yield
        if self.task.is_sweep:
            from oasis_engine.engine.sweeping import unranked

            self.verdicts |= unranked(
                self.task.problem, [c for c in self.task.checks if c not in self.verdicts]
            )
            return
        rest = [check for check in self.task.checks if check not in self.verdicts]
        rest.sort(key=lambda check: (check in self._rough, checks[check].loop is not None))
        attempts = {check: self._decide(check) for check in rest}
        try:
            safety = sum(checks[check].loop is None for check in attempts)
            is_crowded = len(self.task.problem.locations) + safety > _FEW and not self.task.settled
            if is_crowded and (safety or not attempts):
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
            yield from self._explain_runs()
        finally:
            for search in attempts.values():
                search.close()
            if "_endings" in vars(self):
                self._endings.close()

    def _explain_runs(self) -> Iterator[None]:
        """A proof by running shows no reason, and Frama-C cannot follow it. So seek an invariant too."""
        end = time.monotonic() + _EXPLAINING
        for check in self._hastily_run:
            with contextlib.closing(
                attempt(self.task, check, self.smt, lambda: self.ledger.shown, lambda _: None)
            ) as search:
                try:
                    while time.monotonic() < end:
                        next(search)
                        yield
                except StopIteration as stop:
                    if isinstance(verdict := self._judge(check, stop.value), Proved):
                        self.verdicts[check] = verdict
                        yield from self._finish()

    def _sweep(self) -> None:
        """What the user wrote invariants for is left to the provers that use them, and to the critic."""
        from oasis_engine.engine.sweeping import sweep

        problem = self.task.problem
        safety = [check for check in self.task.checks if problem.checks[check].loop is None]
        if safety and not self._critic and self.task.engine == "auto" and "sweep" not in self.task.without:
            found = sweep(problem, safety, self.verdicts, self.ledger, self.smt)
            self._look_for_vacuity(found)
            self.verdicts |= found

    def _finish(self) -> Iterator[None]:
        yield from self.ledger.finish()
        proved = (c for c, verdict in self.verdicts.items() if isinstance(verdict, Proved))
        self._look_for_vacuity(check for check in proved if check not in self._looked_at)
        if self._critic:
            yield from self._critic.review(self.verdicts)

    def _look_for_vacuity(self, checks: Iterable[int]) -> None:
        self._reach.adopt(self.ledger.shown)
        for check in checks:
            if check not in self._vacuous and (vacuity := self._reach.vacuity(check)):
                self._vacuous[check] = vacuity

    def _advance(
        self, check: int, search: Generator[bool, None, Verdict], seconds: float | None
    ) -> Iterator[None]:
        """Run for so long, or with None, until the dear provers are next.

        The cheap provers are tried on so many guesses at why a loop ends that they too take turns.
        """
        ends = [c for c in self.task.checks if self.task.problem.checks[c].loop is not None]
        has_rivals = check in ends and sum(each not in self.verdicts for each in ends) > 1
        end = time.monotonic() + (seconds or _FIRST_TURN / 2)
        try:
            while True:
                is_dear, is_late = next(search), time.monotonic() >= end
                if (is_dear and (seconds is None or is_late)) or (has_rivals and is_late):
                    break
                self.smt.seconds_left()
                yield
        except StopIteration as stop:
            self.verdicts[check] = stop.value
            if isinstance(self.verdicts[check], Proved):
                self._look_for_vacuity([check])
            yield

    def _decide(self, check: int) -> Generator[bool, None, Verdict]:
        if self.task.problem.checks[check].loop is not None:
            return (yield from self._endings.decide(self.task.problem.checks[check]))
        task, told = self.task, partial(self._relevant.__setitem__, check)
        with contextlib.closing(attempt(task, check, self.smt, lambda: self.ledger.shown, told)) as search:
            ended, found = yield from cheap_part(search)
            verdict = self._judge(check, found) if ended else None
            is_open = self._is_run and (verdict is None or isinstance(verdict, Undecided))
            if is_open and (proved := (yield from self._by_every_run(check, _SHORT_RUN))):
                self._hastily_run += [check] * (not ended and task.problem.checks[check].kind not in IMPLICIT)
                return proved
            if verdict is None:
                yield True
                runs = [self._by_every_run(check, None), self._by_unrolling(check)] * self._is_run
                answer: Found | Proved | Violated | None = yield from in_turns(
                    [search, *runs], _SEARCH_LEAD, _HEAD_START
                )
                verdict = answer if isinstance(answer, Proved | Violated) else self._judge(check, answer)
        if isinstance(verdict, Undecided) and verdict.approximation is not None:
            return (yield from without_leaning(task, check, verdict, self.smt))
        return verdict

    @cached_property
    def _endings(self) -> Endings:
        from oasis_engine.engine.ending import Endings

        return Endings(self.task, self._notation, self.smt)

    @cached_property
    def _is_run(self) -> bool:
        """Whether proofs by running are tried: on memory, and not when the paper's method is to be alone."""
        names = (name for place in self.task.problem.locations for name in place.terms)
        is_wanted = self.task.engine == "auto" and "run" not in self.task.without
        return is_wanted and any(name.sort is Sort.ARRAY for name in names)

    def _by_every_run(self, check: int, most: int | None) -> Generator[bool, None, Proved | None]:
        """One search serves all the checks."""
        for _ in itertools.islice(itertools.count(), most):
            if self._exhausted is not None:
                break
            try:
                next(self._runs)
            except StopIteration as end:
                self._exhausted = end.value
            yield most is None
        return (self._exhausted or {}).get(check)

    def _by_unrolling(self, check: int) -> Generator[bool, None, Proved | Violated | None]:
        found = yield from staged(unroll(self.task.problem, check, self.smt), dear=True)
        if not isinstance(found, Path):
            return found
        with contextlib.suppress(Rejected):
            run = replay(self.task.problem, found, check, "bounded", self.smt)
            return run if isinstance(run, Violated) else None
        return None

    def _judge(self, check: int, found: Found | None) -> Verdict:
        if found is None:
            return Undecided("no prover found an invariant or a failing run")
        try:
            if isinstance(found.answer, Path):
                return replay(self.task.problem, found.answer, check, found.prover, self.smt)
            return self.ledger.prove(
                check, found.prover, found.system, found.answer, found.overflow, found.meaning
            )
        except Rejected as rejection:
            return Undecided(f"an answer was found, but {rejection}")
