"""The cheap pass over a file with many checks, before any of them gets a search."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from oasis_engine.api.evidence import Attempt, Goal, is_out_of_time
from oasis_engine.api.inquiry import Inquiry
from oasis_engine.api.needs import wholesale
from oasis_engine.api.remembered import Remembered
from oasis_engine.data.outcome import Outcome
from oasis_engine.workers.messages import Suppose
from oasis_engine.workers.slot import Failed, Overdue

_FEW_CHECKS, _FEW_LOOPS = 24, 4
_SHARE = 0.25  # Of the time limit, for one function.
_GLANCE_SECONDS, _GLANCE_SHARE = 0.2, 0.3


class Sweep:
    def __init__(self, inquiry: Inquiry) -> None:
        self._inquiry = inquiry
        self._swept: dict[int, Outcome] = {}
        self.is_due = sum(len(each.goal.checks) for each in inquiry.evidence.alone.values()) > _FEW_CHECKS

    def checks(self, is_due: Callable[[Attempt], bool]) -> None:
        """The cheap pass: over the functions alone, and then up their calls."""
        evidence = self._inquiry.evidence
        due = [attempt for attempt in evidence.alone.values() if attempt.goal.checks and is_due(attempt)]
        while due and self._inquiry.left() > 0:
            for attempt in due:
                if (swept := self._host(attempt)) is not None:
                    host, owner = attempt.goal[:2]
                    attempt = evidence.alone.get(host, attempt) if host == owner else attempt
                    attempt.start_from(swept)
                    evidence.revise(attempt)
                    self._inquiry.update()
            called = (each for each in evidence.open_attempts() if each.goal.host != each.goal.owner)
            due = [attempt for attempt in called if is_due(attempt) and not attempt.is_swept]

    def glance(self) -> None:
        """A failing run is worth more than a need, and in a small function it takes one short search."""
        inquiry = self._inquiry
        spared = inquiry.left() * (1 - _GLANCE_SHARE)
        for attempt in inquiry.evidence.open_attempts():
            unit = inquiry.evidence.units[attempt.goal.host]
            is_open = any(
                c not in unit.endings and is_out_of_time(attempt.verdict(c)) for c in attempt.goal.checks
            )
            is_small = attempt.is_swept and not attempt.seconds and len(unit.heads) <= _FEW_LOOPS
            if is_open and is_small and inquiry.left() > max(spared, 0) + _GLANCE_SECONDS:
                inquiry.attempt(attempt, _GLANCE_SECONDS)

    def needs(self, is_due: Callable[[Attempt], bool]) -> None:
        for attempt, checks, proved in (
            wholesale(self._inquiry.evidence) if self._inquiry.document.language == "c" else ()
        ):
            if is_due(attempt) and not attempt.supposed.needs and (left := self._inquiry.left()) > 0:
                self._inquiry.ask_needs(
                    attempt,
                    Suppose(
                        attempt.goal.host, checks, False, min(left, _SHARE * self._inquiry.limit), proved
                    ),
                )

    def _host(self, attempt: Attempt) -> Outcome | None:
        """Once for its own checks and those of its callees. None if there is no time."""
        host, evidence = attempt.goal.host, self._inquiry.evidence
        if host in self._swept:
            return self._swept[host]
        if self._inquiry.left() > 0 and evidence.units[host].is_deferred:
            self._inquiry.lower(attempt)
        seconds = min(self._inquiry.left(), _SHARE * self._inquiry.limit)
        if seconds <= 0 or evidence.units[host].is_deferred:
            return None
        wanted, waiting = evidence.wanted_in(host)
        whole = Attempt(Goal(host, host, wanted))
        key = "sweep", self._inquiry.limit, self._inquiry.key(whole.goal, evidence.units[host].digest)
        if entry := self._inquiry.memory and self._inquiry.memory.get(key):
            whole.outcome = entry.outcome
        elif wanted:
            end = time.monotonic() + seconds
            with suppress(Overdue, Failed):
                self._inquiry.solve(whole, seconds, is_sweep=True)
                if self._inquiry.memory and (
                    time.monotonic() < end or seconds == _SHARE * self._inquiry.limit
                ):
                    self._inquiry.memory.put(key, Remembered(whole.outcome, 0, False))
        self._swept[host] = replace(whole.outcome, verdicts=waiting | dict(whole.outcome.verdicts))
        self._inquiry.has_news = True
        return self._swept[host]
