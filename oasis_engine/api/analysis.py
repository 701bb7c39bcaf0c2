"""One pass over a file: its time is shared among its functions, short slices first."""

from __future__ import annotations

import time
from contextlib import suppress

from oasis_engine.api.evidence import Attempt
from oasis_engine.api.inquiry import Inquiry
from oasis_engine.api.needs import questions
from oasis_engine.api.reliance import Reliance
from oasis_engine.api.sweep import Sweep
from oasis_engine.workers.messages import Retrace, Suppose
from oasis_engine.workers.outline import Unit
from oasis_engine.workers.slot import Failed, Overdue

_SHORTEST_SLICE, _LONGEST_FIRST_SLICE = 0.2, 0.75
_RETRY_GAIN = 1.5  # An attempt starts afresh, so it needs this much more time than the last to be of use.
_RETRACING_SECONDS, _RETRACING_SHARE = 0.15, 0.1  # Set aside for each function, and at most in all.
_LONGEST_RETRACING = 2.0
_ROUGH_SHARE = 0.5  # Of the time that is left when all else is done.
_SUPPOSING_SHARE = 0.3


class Analysis:
    def __init__(self, inquiry: Inquiry) -> None:
        self._inquiry, self.evidence = inquiry, inquiry.evidence

    def run(self, limit: float, deadline: float) -> None:
        self.decide(limit, deadline)
        self.explain(deadline)

    def decide(self, limit: float, deadline: float) -> None:
        """The `limit` is the time that the pass is meant to have. Open checks are remembered with it."""
        self._inquiry.limit, self._inquiry.deadline = limit, deadline
        units = [self.evidence.units[host] for host in self.evidence.alone]
        self._inquiry.reserve = min(
            _RETRACING_SECONDS * sum(map(_may_rest_on_checks, units)),
            _RETRACING_SHARE * limit,
            _LONGEST_RETRACING,
        )
        self._inquiry.reserve += _SUPPOSING_SHARE * limit * self._inquiry.document.options.contracts
        evidence = self.evidence
        if (sweep := Sweep(self._inquiry)).is_due:
            self._sweep(sweep)
        while self._inquiry.left() > 0 and self._round(evidence.open_attempts()):
            pass
        self._inquiry.reserve += max(self._inquiry.left(), 0) * (1 - _ROUGH_SHARE)
        while self._inquiry.left() > 0 and self._round(evidence.rough_attempts()):
            pass
        for attempt in (*evidence.open_attempts(), *evidence.rough_attempts()):
            self._inquiry.remember(attempt, limit)

    def explain(self, deadline: float) -> None:
        self._inquiry.deadline, self._inquiry.reserve = deadline, 0.0
        self._retrace()
        self._suppose()

    def _sweep(self, sweep: Sweep) -> None:
        """The functions in focus have all their results before the others are looked at."""
        is_first = self._inquiry.is_in_focus
        if any(map(is_first, self.evidence.alone.values())):
            sweep.checks(is_first)
            self._inquiry.update(is_urgent=True)
            self._round(list(filter(is_first, self.evidence.open_attempts())), True)
            sweep.needs(is_first)
            self._inquiry.update(is_urgent=True)
        sweep.checks(lambda _: True)
        sweep.glance()
        sweep.needs(lambda _: True)

    def _round(self, attempts: list[Attempt], has_rivals: bool = False) -> bool:
        """Make the first attempts that are due, or else try the others for longer. Was any made?"""
        attempts = [
            attempt for attempt in attempts if not self._inquiry.had_its_share(attempt, len(attempts))
        ]
        fresh = [attempt for attempt in attempts if not attempt.seconds]
        fresh.sort(key=lambda attempt: (not self._inquiry.is_in_focus(attempt), not attempt.has_open_checks))
        rivals = len(attempts) - len(fresh) + has_rivals
        batch = fresh or sorted(attempts, key=lambda attempt: attempt.goal.host == attempt.goal.owner)
        batch = fresh if has_rivals else batch
        deferred = {number for number, unit in enumerate(self.evidence.units) if unit.is_deferred}
        made = False
        for position, attempt in enumerate(batch):
            if attempt.goal.host in deferred:
                made |= self._inquiry.left() > 0
                if self._inquiry.left() > 0 and self.evidence.units[attempt.goal.host].is_deferred:
                    self._inquiry.lower(attempt)
                # The first attempt follows at once: the time may not last for all the functions.
                real = self.evidence.alone.get(attempt.goal.host)
                if not real or real.seconds or self.evidence.units[attempt.goal.host].is_deferred:
                    continue
                attempt = real
            left, behind = self._inquiry.left(), len(batch) - position - 1
            if not fresh:
                seconds = max(left / (behind + 1), 2 * attempt.seconds)
            elif behind or rivals or self.evidence.units[attempt.goal.host].callers:
                seconds = min(max(left / (2 * behind + 2), _SHORTEST_SLICE), _LONGEST_FIRST_SLICE)
            else:
                seconds = left
            if min(seconds, left) > _RETRY_GAIN * attempt.seconds:
                self._inquiry.attempt(attempt, min(seconds, left))
                rivals += attempt.spent
                made = True
        return made

    def _retrace(self) -> None:
        """Find out which of the open checks before it each proof needs."""
        questions = list(Reliance(self.evidence).questions())
        for position, (attempt, doubted, claims) in enumerate(questions):
            if (left := self._inquiry.left()) <= 0:
                break
            seconds = min(2 * left / (len(questions) - position), left, _LONGEST_RETRACING)
            texts = tuple((place, each.formula) for place, each in attempt.outcome.invariants.items())
            with suppress(Overdue, Failed):
                self._inquiry.load()
                request = Retrace(attempt.goal.host, doubted, texts, claims, seconds)
                for reply in self._inquiry.slot.ask(request, self._inquiry.document.deadline):
                    if isinstance(reply, dict):
                        attempt.spared = {claim: doubted & ~needed for claim, needed in reply.items()}

    def _suppose(self) -> None:
        """Find out what the open checks need. The verdicts are all in, and are told first."""
        options = self._inquiry.document.options
        asked = (
            list(questions(self.evidence, options.contracts))
            if self._inquiry.document.language == "c"
            else []
        )
        end = time.monotonic() + options.timeout * (1 if options.contracts else _SUPPOSING_SHARE)
        for position, (attempt, checks) in enumerate(asked):
            if (left := min(self._inquiry.left(), end - time.monotonic())) <= 0:
                break
            self._inquiry.update()
            seconds = min(left, max(2 * left / (len(asked) - position), _LONGEST_FIRST_SLICE))
            self._inquiry.ask_needs(attempt, Suppose(attempt.goal.host, checks, options.contracts, seconds))


def _may_rest_on_checks(unit: Unit) -> bool:
    stated = sum(
        1 << n for n, p in enumerate(unit.premises, len(unit.sites)) if p.role in ("unchecked", "ensures")
    )
    conditions = stated | (1 << len(unit.sites)) - 1
    pasts = [head.after for head in unit.heads] + [past.ever for past in unit.pasts[: len(unit.sites)]]
    return any(past & conditions for past in pasts)
