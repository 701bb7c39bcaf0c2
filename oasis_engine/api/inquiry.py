"""The questions of one pass over a file: to its worker or from memory, on its clock."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace

from oasis_engine.api.document import Document
from oasis_engine.api.evidence import Attempt, Evidence, Goal, is_out_of_time
from oasis_engine.api.remembered import Memory, Remembered
from oasis_engine.api.report import report
from oasis_engine.api.results import Result
from oasis_engine.data.outcome import Outcome
from oasis_engine.workers.messages import Lower, Read, Solve, Suppose, Supposed
from oasis_engine.workers.outline import Outline, Site, Unit
from oasis_engine.workers.slot import Failed, Overdue, Slot

_OVERRUN = 2.0  # A slice may have to load CP-SAT.
_UPDATE_SECONDS = 0.2


class Inquiry:
    """The `outline` is the answer to the `request`. `only`, `asked` and `wanted` are as for `Evidence`.

    The pass is meant to have `limit` seconds. It stops at the `deadline`, less a `reserve` for what follows.
    """

    def __init__(
        self,
        slot: Slot,
        document: Document,
        request: Read,
        outline: Outline,
        memory: Memory | None,
        on_update: Callable[[Result], None] | None = None,
        only: str | None = None,
        asked: Evidence | None = None,
        wanted: Callable[[Site], bool] | None = None,
    ) -> None:
        self.slot, self.document, self._request = slot, document, request
        self.memory, self._on_update = memory, on_update
        self._outline, self._is_trying = outline, bool(asked or wanted)
        self.limit, self.deadline, self.reserve = document.options.timeout, document.deadline, 0.0
        self._limits: dict[Goal, float] = {}
        self.evidence = Evidence(self._outline, self._recall, only, asked, wanted)
        self._relevant: tuple[str, ...] = ()
        self._updated, self.has_news = document.start, True

    def left(self) -> float:
        """The engine stops a little early, so that its last words arrive in time."""
        early = min(0.1, self.limit / 20) + self.reserve
        return self.deadline - early - time.monotonic()

    def is_in_focus(self, attempt: Attempt) -> bool:
        (start, end), focus = self.evidence.units[attempt.goal.owner].span, self.document.focus
        return focus is not None and start <= focus[1] and focus[0] <= end

    def lower(self, attempt: Attempt) -> None:
        try:
            self.load()
            for reply in self.slot.ask(Lower(attempt.goal.host), self.document.deadline):
                if isinstance(reply, Unit):
                    self.evidence.lowered(attempt.goal.host, reply)
                elif isinstance(reply, str):
                    attempt.failure = reply
        except Failed as error:
            attempt.failure = str(error)
        except Overdue:
            pass
        self.evidence.revise(attempt)

    def had_its_share(self, attempt: Attempt, among: int) -> bool:
        """Did it run out of time before, under this time limit and with about as many rivals?"""
        timeout = self.limit
        return self._limits.get(attempt.goal, 0) >= timeout and attempt.seconds * 4 * among >= timeout

    def attempt(self, attempt: Attempt, seconds: float) -> None:
        start = time.monotonic()
        try:
            self.solve(attempt, seconds)
        except Overdue:
            pass
        except Failed as error:
            attempt.failure = str(error)
            kept = {i: v for i, v in attempt.outcome.verdicts.items() if not is_out_of_time(v)}
            attempt.outcome = replace(attempt.outcome, verdicts=kept, relevant=())
        attempt.seconds, attempt.spent = seconds, time.monotonic() - start > 0.9 * seconds
        self._relevant, self.has_news = (), True
        self.evidence.revise(attempt)
        self.remember(attempt)

    def ask_needs(self, attempt: Attempt, request: Suppose) -> None:
        with suppress(Overdue, Failed):
            self.load()
            for reply in self.slot.ask(request, self.document.deadline):
                if isinstance(reply, Supposed):
                    attempt.supposed = reply._replace(needs=attempt.supposed.needs | reply.needs)
                    self.has_news = True

    def load(self) -> None:
        """A worker that was replaced has to read the file again."""
        self.slot.settle()
        reread = self.slot.loaded is not self._request
        replies = list(self.slot.ask(self._request, self.document.deadline)) if reread else []
        if any(isinstance(new, Outline) and not self._outline.is_like(new) for new in replies):
            self.slot.loaded = None
            raise Failed("a header changed while the file was being checked")

    def solve(self, attempt: Attempt, seconds: float, is_sweep: bool = False) -> None:
        options, goal, deadline = self.document.options, attempt.goal, self.document.deadline
        self.load()
        describe = self._described(goal)
        request = Solve(
            goal.host,
            goal.checks,
            describe,
            seconds,
            options.engine,
            options.plots and not (is_sweep or self._is_ending(goal)),
            options.without,
            self._is_trying,
            is_sweep,
            attempt.outcome if attempt.is_swept else None,
        )
        for reply in self.slot.ask(request, min(deadline, time.monotonic() + seconds + _OVERRUN)):
            if isinstance(reply, Outcome):
                attempt.offer(reply)
            if isinstance(reply, Outcome) and not is_sweep:
                self.evidence.revise(attempt)
                self._relevant, self.has_news = reply.relevant, True
            self.update()

    def _is_ending(self, goal: Goal) -> bool:
        """Whether the pass has nothing to plot."""
        return self._is_trying and all(
            check in self.evidence.units[goal.host].endings for check in goal.checks
        )

    def _described(self, goal: Goal) -> tuple[int, ...]:
        return () if self.document.language == "sygus" or self._is_trying else goal.describe

    def update(self, is_urgent: bool = False) -> None:
        is_due = is_urgent or time.monotonic() > self._updated + _UPDATE_SECONDS
        if self._on_update and self.has_news and is_due:
            start = time.monotonic()
            self._on_update(report(self.document, self.evidence, final=False, relevant=self._relevant))
            # A large file's report takes long to make: leave most of the time for the work.
            self._updated, self.has_news = time.monotonic() + 3 * (time.monotonic() - start), False

    def key(self, goal: Goal, digest: bytes | None) -> Hashable:
        options = self.document.options
        dialect = self.document.language, self._outline.platform
        return (
            digest,
            goal.checks,
            self._described(goal),
            dialect,
            options.engine,
            options.plots,
            options.without,
            self._is_trying,
        )

    def _recall(self, goal: Goal, digest: bytes | None) -> Attempt:
        if self.memory is None or (entry := self.memory.get(self.key(goal, digest))) is None:
            return Attempt(goal)
        self._limits[goal] = entry.limit
        return Attempt(goal, entry.outcome, entry.seconds, entry.spent)

    def remember(self, attempt: Attempt, limit: float = 0.0) -> None:
        if self.memory is not None and attempt.seconds and not attempt.failure:
            limit = max(limit, self._limits.get(attempt.goal, 0))
            entry = Remembered(attempt.outcome, attempt.seconds, attempt.spent, limit)
            self.memory.put(self.key(attempt.goal, self.evidence.units[attempt.goal.host].digest), entry)
