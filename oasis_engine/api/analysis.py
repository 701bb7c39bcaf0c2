"""One pass over a file: its time is shared among its functions, short slices first."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace

from oasis_engine.api.document import Document
from oasis_engine.api.evidence import Attempt, Evidence, Goal, is_out_of_time
from oasis_engine.api.memory import Memory, Remembered
from oasis_engine.api.needs import questions, wholesale
from oasis_engine.api.reliance import Reliance
from oasis_engine.api.report import report
from oasis_engine.api.results import Result
from oasis_engine.data.outcome import Outcome
from oasis_engine.workers.messages import Lower, Read, Retrace, Solve, Suppose, Supposed
from oasis_engine.workers.outline import Outline, Site, Unit
from oasis_engine.workers.slot import Failed, Overdue, Slot

_SHORTEST_SLICE, _LONGEST_FIRST_SLICE = 0.2, 0.75
_RETRY_GAIN = 1.5  # An attempt starts afresh, so it needs this much more time than the last to be of use.
_OVERRUN = 2.0  # A slice may have to load CP-SAT.
_UPDATE_SECONDS = 0.2
_RETRACING_SECONDS, _RETRACING_SHARE = 0.15, 0.1  # Set aside for each function, and at most in all.
_LONGEST_RETRACING = 2.0
_FEW_CHECKS, _FEW_LOOPS = 24, 4
_SWEEP_SHARE = 0.25  # Of the time limit, for one function.
_ROUGH_SHARE = 0.5  # Of the time that is left when all else is done.
_SUPPOSING_SHARE, _GLANCE_SHARE = 0.3, 0.3


class Analysis:
    """The `outline` is the answer to the `request`. `only`, `asked` and `wanted` are as for `Evidence`."""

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
        self._slot, self._document, self._request = slot, document, request
        self._memory, self._on_update = memory, on_update
        self._outline, self._is_trying = outline, bool(asked or wanted)
        self._limit, self._deadline, self._reserve = document.options.timeout, document.deadline, 0.0
        self._limits: dict[Goal, float] = {}
        self._swept: dict[int, Outcome] = {}
        self.evidence = Evidence(self._outline, self._recall, only, asked, wanted)
        self._relevant: tuple[str, ...] = ()
        self._updated, self._news = document.start, True

    def run(self, limit: float, deadline: float) -> None:
        self.decide(limit, deadline)
        self.explain(deadline)

    def decide(self, limit: float, deadline: float) -> None:
        """The `limit` is the time that the pass is meant to have. Open checks are remembered with it."""
        self._limit, self._deadline = limit, deadline
        units = [self.evidence.units[host] for host in self.evidence.alone]
        self._reserve = min(
            _RETRACING_SECONDS * sum(map(_may_rest_on_checks, units)),
            _RETRACING_SHARE * limit,
            _LONGEST_RETRACING,
        )
        self._reserve += _SUPPOSING_SHARE * limit * self._document.options.contracts
        evidence = self.evidence
        is_large = sum(len(attempt.goal.checks) for attempt in evidence.alone.values()) > _FEW_CHECKS
        if is_large and any(map(self._is_in_focus, evidence.alone.values())):
            self._sweep(self._is_in_focus)
            self._update(is_urgent=True)
            self._round([attempt for attempt in evidence.open_attempts() if self._is_in_focus(attempt)], True)
            self._sweep_needs(self._is_in_focus)
            self._update(is_urgent=True)
        if is_large:
            self._sweep(lambda _: True)
            self._glance()
            self._sweep_needs(lambda _: True)
        while self._left() > 0 and self._round(evidence.open_attempts()):
            pass
        self._reserve += max(self._left(), 0) * (1 - _ROUGH_SHARE)
        while self._left() > 0 and self._round(evidence.rough_attempts()):
            pass
        for attempt in (*evidence.open_attempts(), *evidence.rough_attempts()):
            self._remember(attempt, limit)

    def explain(self, deadline: float) -> None:
        self._deadline, self._reserve = deadline, 0.0
        self._retrace()
        self._suppose()

    def _left(self) -> float:
        """The engine stops a little early, so that its last words arrive in time."""
        early = min(0.1, self._limit / 20) + self._reserve
        return self._deadline - early - time.monotonic()

    def _retrace(self) -> None:
        """Find out which of the open checks before it each proof needs."""
        questions = list(Reliance(self.evidence).questions())
        for position, (attempt, doubted, claims) in enumerate(questions):
            if (left := self._left()) <= 0:
                break
            seconds = min(2 * left / (len(questions) - position), left, _LONGEST_RETRACING)
            texts = tuple((place, each.formula) for place, each in attempt.outcome.invariants.items())
            with suppress(Overdue, Failed):
                self._load()
                request = Retrace(attempt.goal.host, doubted, texts, claims, seconds)
                for reply in self._slot.ask(request, self._document.deadline):
                    if isinstance(reply, dict):
                        attempt.spared = {claim: doubted & ~needed for claim, needed in reply.items()}

    def _suppose(self) -> None:
        """Find out what the open checks need. The verdicts are all in, and are told first."""
        options = self._document.options
        asked = list(questions(self.evidence, options.contracts)) if self._document.language == "c" else []
        end = time.monotonic() + options.timeout * (1 if options.contracts else _SUPPOSING_SHARE)
        for position, (attempt, checks) in enumerate(asked):
            if (left := min(self._left(), end - time.monotonic())) <= 0:
                break
            self._update()
            seconds = min(left, max(2 * left / (len(asked) - position), _LONGEST_FIRST_SLICE))
            self._ask_needs(attempt, Suppose(attempt.goal.host, checks, options.contracts, seconds))

    def _ask_needs(self, attempt: Attempt, request: Suppose) -> None:
        with suppress(Overdue, Failed):
            self._load()
            for reply in self._slot.ask(request, self._document.deadline):
                if isinstance(reply, Supposed):
                    attempt.supposed = reply._replace(needs=attempt.supposed.needs | reply.needs)
                    self._news = True

    def _sweep(self, is_due: Callable[[Attempt], bool]) -> None:
        """The cheap pass: over the functions alone, and then up their calls."""
        evidence = self.evidence
        due = [attempt for attempt in evidence.alone.values() if attempt.goal.checks and is_due(attempt)]
        while due and self._left() > 0:
            for attempt in due:
                if (swept := self._sweep_host(attempt)) is not None:
                    host, owner = attempt.goal[:2]
                    attempt = evidence.alone.get(host, attempt) if host == owner else attempt
                    attempt.start_from(swept)
                    evidence.revise(attempt)
                    self._update()
            called = (each for each in evidence.open_attempts() if each.goal.host != each.goal.owner)
            due = [attempt for attempt in called if is_due(attempt) and not attempt.is_swept]

    def _glance(self) -> None:
        """A failing run is worth more than a need, and in a small function it takes one short search."""
        kept, self._reserve = self._reserve, self._reserve + max(self._left(), 0) * (1 - _GLANCE_SHARE)
        for attempt in self.evidence.open_attempts():
            unit = self.evidence.units[attempt.goal.host]
            open = (
                c for c in attempt.goal.checks if c not in unit.endings and is_out_of_time(attempt.verdict(c))
            )
            is_due = (
                attempt.is_swept
                and not attempt.seconds
                and len(unit.heads) <= _FEW_LOOPS
                and any(True for _ in open)
            )
            if is_due and self._left() > _SHORTEST_SLICE:
                self._attempt(attempt, _SHORTEST_SLICE)
        self._reserve = kept

    def _sweep_needs(self, is_due: Callable[[Attempt], bool]) -> None:
        for attempt, checks, proved in wholesale(self.evidence) if self._document.language == "c" else ():
            if is_due(attempt) and not attempt.supposed.needs and (left := self._left()) > 0:
                self._ask_needs(
                    attempt,
                    Suppose(attempt.goal.host, checks, False, min(left, _SWEEP_SHARE * self._limit), proved),
                )

    def _sweep_host(self, attempt: Attempt) -> Outcome | None:
        """Once for its own checks and those of its callees. None if there is no time."""
        host, evidence = attempt.goal.host, self.evidence
        if host in self._swept:
            return self._swept[host]
        if self._left() > 0 and evidence.units[host].is_deferred:
            self._lower(attempt)
        if (seconds := min(self._left(), _SWEEP_SHARE * self._limit)) <= 0 or evidence.units[
            host
        ].is_deferred:
            return None
        wanted, waiting = evidence.wanted_in(host)
        whole = Attempt(Goal(host, host, wanted))
        key = "sweep", self._limit, self._key(whole.goal, evidence.units[host].digest)
        if entry := self._memory and self._memory.get(key):
            whole.outcome = entry.outcome
        elif wanted:
            end = time.monotonic() + seconds
            with suppress(Overdue, Failed):
                self._solve(whole, seconds, is_sweep=True)
                if self._memory and (time.monotonic() < end or seconds == _SWEEP_SHARE * self._limit):
                    self._memory.put(key, Remembered(whole.outcome, 0, False))
        self._swept[host] = replace(whole.outcome, verdicts=waiting | dict(whole.outcome.verdicts))
        self._news = True
        return self._swept[host]

    def _round(self, attempts: list[Attempt], has_rivals: bool = False) -> bool:
        """Make the first attempts that are due, or else try the others for longer. Was any made?"""
        attempts = [attempt for attempt in attempts if not self._had_its_share(attempt, len(attempts))]
        fresh = [attempt for attempt in attempts if not attempt.seconds]
        fresh.sort(key=lambda attempt: (not self._is_in_focus(attempt), not attempt.has_open_checks))
        rivals = len(attempts) - len(fresh) + has_rivals
        batch = fresh or sorted(attempts, key=lambda attempt: attempt.goal.host == attempt.goal.owner)
        batch = fresh if has_rivals else batch
        deferred = {number for number, unit in enumerate(self.evidence.units) if unit.is_deferred}
        made = False
        for position, attempt in enumerate(batch):
            if attempt.goal.host in deferred:
                made |= self._left() > 0
                if self._left() > 0 and self.evidence.units[attempt.goal.host].is_deferred:
                    self._lower(attempt)
                # The first attempt follows at once: the time may not last for all the functions.
                real = self.evidence.alone.get(attempt.goal.host)
                if not real or real.seconds or self.evidence.units[attempt.goal.host].is_deferred:
                    continue
                attempt = real
            left, behind = self._left(), len(batch) - position - 1
            if not fresh:
                seconds = max(left / (behind + 1), 2 * attempt.seconds)
            elif behind or rivals or self.evidence.units[attempt.goal.host].callers:
                seconds = min(max(left / (2 * behind + 2), _SHORTEST_SLICE), _LONGEST_FIRST_SLICE)
            else:
                seconds = left
            if min(seconds, left) > _RETRY_GAIN * attempt.seconds:
                self._attempt(attempt, min(seconds, left))
                rivals += attempt.spent
                made = True
        return made

    def _is_in_focus(self, attempt: Attempt) -> bool:
        (start, end), focus = self.evidence.units[attempt.goal.owner].span, self._document.focus
        return focus is not None and start <= focus[1] and focus[0] <= end

    def _lower(self, attempt: Attempt) -> None:
        try:
            self._load()
            for reply in self._slot.ask(Lower(attempt.goal.host), self._document.deadline):
                if isinstance(reply, Unit):
                    self.evidence.lowered(attempt.goal.host, reply)
                elif isinstance(reply, str):
                    attempt.failure = reply
        except Failed as error:
            attempt.failure = str(error)
        except Overdue:
            pass
        self.evidence.revise(attempt)

    def _had_its_share(self, attempt: Attempt, among: int) -> bool:
        """Did it run out of time before, under this time limit and with about as many rivals?"""
        timeout = self._limit
        return self._limits.get(attempt.goal, 0) >= timeout and attempt.seconds * 4 * among >= timeout

    def _attempt(self, attempt: Attempt, seconds: float) -> None:
        start = time.monotonic()
        try:
            self._solve(attempt, seconds)
        except Overdue:
            pass
        except Failed as error:
            attempt.failure = str(error)
            kept = {i: v for i, v in attempt.outcome.verdicts.items() if not is_out_of_time(v)}
            attempt.outcome = replace(attempt.outcome, verdicts=kept, relevant=())
        attempt.seconds, attempt.spent = seconds, time.monotonic() - start > 0.9 * seconds
        self._relevant, self._news = (), True
        self.evidence.revise(attempt)
        self._remember(attempt)

    def _load(self) -> None:
        """A worker that was replaced has to read the file again."""
        self._slot.settle()
        reread = self._slot.loaded is not self._request
        replies = list(self._slot.ask(self._request, self._document.deadline)) if reread else []
        if any(isinstance(new, Outline) and not self._outline.is_like(new) for new in replies):
            self._slot.loaded = None
            raise Failed("a header changed while the file was being checked")

    def _solve(self, attempt: Attempt, seconds: float, is_sweep: bool = False) -> None:
        options, goal, deadline = self._document.options, attempt.goal, self._document.deadline
        self._load()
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
        for reply in self._slot.ask(request, min(deadline, time.monotonic() + seconds + _OVERRUN)):
            if isinstance(reply, Outcome):
                attempt.offer(reply)
            if isinstance(reply, Outcome) and not is_sweep:
                self.evidence.revise(attempt)
                self._relevant, self._news = reply.relevant, True
            self._update()

    def _is_ending(self, goal: Goal) -> bool:
        """Whether the pass has nothing to plot."""
        return self._is_trying and all(
            check in self.evidence.units[goal.host].endings for check in goal.checks
        )

    def _described(self, goal: Goal) -> tuple[int, ...]:
        return () if self._document.language == "sygus" or self._is_trying else goal.describe

    def _update(self, is_urgent: bool = False) -> None:
        is_due = is_urgent or time.monotonic() > self._updated + _UPDATE_SECONDS
        if self._on_update and self._news and is_due:
            start = time.monotonic()
            self._on_update(report(self._document, self.evidence, final=False, relevant=self._relevant))
            # A large file's report takes long to make: leave most of the time for the work.
            self._updated, self._news = time.monotonic() + 3 * (time.monotonic() - start), False

    def _key(self, goal: Goal, digest: bytes | None) -> Hashable:
        options = self._document.options
        dialect = self._document.language, self._outline.platform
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
        if self._memory is None or (entry := self._memory.get(self._key(goal, digest))) is None:
            return Attempt(goal)
        self._limits[goal] = entry.limit
        return Attempt(goal, entry.outcome, entry.seconds, entry.spent)

    def _remember(self, attempt: Attempt, limit: float = 0.0) -> None:
        if self._memory is not None and attempt.seconds and not attempt.failure:
            limit = max(limit, self._limits.get(attempt.goal, 0))
            entry = Remembered(attempt.outcome, attempt.seconds, attempt.spent, limit)
            self._memory.put(self._key(attempt.goal, self.evidence.units[attempt.goal.host].digest), entry)


def _may_rest_on_checks(unit: Unit) -> bool:
    stated = sum(
        1 << n for n, p in enumerate(unit.premises, len(unit.sites)) if p.role in ("unchecked", "ensures")
    )
    conditions = stated | (1 << len(unit.sites)) - 1
    pasts = [head.after for head in unit.heads] + [past.ever for past in unit.pasts[: len(unit.sites)]]
    return any(past & conditions for past in pasts)
