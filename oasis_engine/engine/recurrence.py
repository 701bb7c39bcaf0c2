"""Does a run stay in a loop for ever? Random runs give suspects, and each is a check of safety."""

from __future__ import annotations

import contextlib
from collections.abc import Generator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice

from oasis_engine.certify import Rejected
from oasis_engine.certify.ending import (
    certify_endless,
    certify_fitting,
    may_overflow,
    replay_to,
    run_on,
)
from oasis_engine.data import terms as t
from oasis_engine.data.outcome import Endless, Task, Violated
from oasis_engine.data.system import Invariants, Path
from oasis_engine.data.terms import TRUE, Term
from oasis_engine.engine.attempt import Attempt, Found
from oasis_engine.engine.trials import Deciding, Trials
from oasis_engine.engine.turns import cheap_part
from oasis_engine.smt.context import Smt
from oasis_engine.termination.samples import Suspect, Suspects
from oasis_engine.transform.rounds import recurring

_MOST_DOUBTS, _MOST_SUSPECTS = 3, 10


class Recurrence:
    """`relevant` are the variables that decide whether the loop goes on."""

    def __init__(self, task: Task, loop: int, relevant: Sequence[Term], trials: Trials, smt: Smt) -> None:
        self._task, self._loop, self._relevant, self._trials, self._smt = task, loop, relevant, trials, smt

    @cached_property
    def _suspects(self) -> list[Suspect]:
        """Those with the shortest runs first."""
        found: list[Suspect] = []
        is_brief = self._task.is_tried
        most, most_periodic = (2, 1) if is_brief else (2 * _MOST_SUSPECTS, 3)
        for suspect in Suspects(self._task.problem, self._loop, self._relevant, is_brief).at_random():
            found += [suspect] if suspect else []
            self._smt.seconds_left()
            if len(found) == most or sum(each.is_periodic for each in found) == most_periodic:
                break
        return sorted(found, key=lambda each: sum(move.times for move in each.path.moves))

    def at_once(self) -> Violated | None:
        """For a loop whose course no variable has a say in. Then no invariant is needed either."""
        problem = self._task.problem
        runs = islice(Suspects(problem, self._loop, (), is_brief=True).at_random(), _MOST_SUSPECTS)
        suspect, nothing = next(filter(None, runs), None), (TRUE,) * len(problem.locations)
        return self._shown(suspect, nothing, nothing) if suspect else None

    def refute(self, is_periodic: bool) -> Deciding:
        problem, doubts = self._task.problem, 0

        def rest(suspect: Suspect, search: Attempt) -> Deciding:
            with contextlib.closing(search):
                return (yield from self._endless(suspect, (yield from search)))

        for suspect in [each for each in self._suspects if each.is_periodic == is_periodic][:_MOST_SUSPECTS]:
            try:
                _, values = replay_to(problem, self._loop, suspect.path, self._smt)
            except Rejected:
                continue
            search = self._trials.test(recurring(problem, self._loop, values, suspect.choices))
            ended, found = yield from cheap_part(search)
            if verdict := (yield from self._endless(suspect, found)):
                return verdict
            doubts += not ended
            self._trials.later += [rest(suspect, search)] * (not ended and doubts <= _MOST_DOUBTS)
        return None

    def _endless(self, suspect: Suspect, found: Found | None) -> Generator[bool, None, Violated | None]:
        proofs = self._trials.proofs(found)
        run = next(filter(None, (self._shown(suspect, each, proofs[-1]) for each in proofs)), None)
        if (
            run
            and run.endless
            and run.endless.may_overflow
            and not run.endless.is_meant
            and suspect.is_periodic
        ):
            return replace(
                run, endless=run.endless._replace(may_overflow=not (yield from self._fits(suspect)))
            )
        return run

    def _shown(self, suspect: Suspect, short: Invariants, full: Invariants) -> Violated | None:
        """The `short` invariants are for people. The `full` ones may tell more of overflow."""
        problem, (path, choices, _) = self._task.problem, suspect
        try:
            for invariants in dict.fromkeys([short, full]):
                run = certify_endless(problem, self._loop, path, choices, invariants, self._smt)
        except Rejected:
            return None
        steps, head = [problem.transitions[move.edge] for move in choices], problem.locations[self._loop]
        pairs = [p for s in steps for p in problem.assigned(s).items()]
        read = t.variables(*(s.guard for s in steps), *(u for n, u in pairs if n in self._relevant))
        waits = any(each.term in read and each.approximates is None for each in problem.inputs)
        condition = self._trials.texts(t.conjuncts(short[self._loop]), head)
        overflows = may_overflow(problem, choices, full, self._smt)
        endless = Endless(self._loop, run.steps - 1, condition, overflows, waits or not head.has_exit)
        return replace(run_on(problem, self._loop, path, choices, self._smt) or run, endless=endless)

    def _fits(self, suspect: Suspect) -> Generator[bool, None, bool]:
        """Whether the variables that have no say in the loop's course stay within their types too."""
        problem, (path, choices, _) = self._task.problem, suspect
        _, values = replay_to(problem, self._loop, path, self._smt)
        with contextlib.closing(
            self._trials.test(recurring(problem, self._loop, values, choices, fits=True))
        ) as search:
            _, found = yield from cheap_part(search)
        with contextlib.suppress(Rejected):
            if found and not isinstance(found.answer, Path):
                invariants = t.substitute_all(found.answer, found.meaning)
                certify_fitting(problem, self._loop, path, choices, invariants, self._smt)
                return True
        return False
