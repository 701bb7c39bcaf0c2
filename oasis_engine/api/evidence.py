"""What the engine's answers add up to, and what is still worth asking.

A function is tried alone first. A check that is not proved so is tried in the problem of each
caller, and so on up the calls: it is proved if all prove it, and violated if one violates it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from oasis_engine.data.outcome import Claim, Outcome, Proved, Undecided, Verdict, Violated, is_rough
from oasis_engine.data.problem import ENDINGS
from oasis_engine.workers.messages import Supposed
from oasis_engine.workers.outline import Outline, Site, Unit

OUT_OF_TIME = Undecided("out of time")
_DEEPEST_CALL = 100
_NOT_ALL_CALLS = "not every call of `{}` can be followed"


class Goal(NamedTuple):
    """Decide `checks` of function `owner` in the problem of function `host`; both index the units."""

    host: int
    owner: int
    checks: tuple[int, ...]
    describe: tuple[int, ...] = ()


@dataclass(slots=True)
class Attempt:
    """The best answer to a goal so far. It was given `seconds`, and `spent` them all or not.

    `spared` has, for some claims of the outcome, conditions that they were shown to do without. `supposed`
    says what its open checks need. One that `is_swept` began with what the cheap pass had settled.
    """

    goal: Goal
    outcome: Outcome = field(default_factory=Outcome)
    seconds: float = 0.0
    spent: bool = False
    failure: str | None = None
    spared: dict[Claim, int] = field(default_factory=dict)
    supposed: Supposed = field(default_factory=lambda: Supposed({}))
    is_swept: bool = False

    @property
    def is_made(self) -> bool:
        return self.is_swept or self.seconds > 0

    @property
    def has_open_checks(self) -> bool:
        return any(is_out_of_time(self.verdict(check)) for check in self.goal.checks)

    def start_from(self, swept: Outcome) -> None:
        """That is of the whole host. A search that was made before may know more."""
        own, self.is_swept = set(self.goal.checks), True
        proved = {p: tuple(c for c in each.proves if c in own) for p, each in swept.invariants.items()}
        if not self.seconds:
            self.outcome = Outcome(
                {check: verdict for check, verdict in swept.verdicts.items() if check in own},
                {p: replace(each, proves=proved[p]) for p, each in swept.invariants.items()},
                vacuous={check: why for check, why in swept.vacuous.items() if check in own},
            )

    def verdict(self, check: int) -> Verdict:
        return self.outcome.verdicts.get(check) or (Undecided(self.failure) if self.failure else OUT_OF_TIME)

    def offer(self, outcome: Outcome) -> None:
        """A second attempt starts from nothing, and must not take back what the first found."""
        if _worth(outcome) >= _worth(self.outcome):
            self.outcome = outcome


def _worth(outcome: Outcome) -> tuple[int, int]:
    decided = sum(not isinstance(verdict, Undecided) for verdict in outcome.verdicts.values())
    return decided, len(outcome.invariants)


def is_out_of_time(verdict: Verdict) -> bool:
    return isinstance(verdict, Undecided) and verdict.reason.startswith(OUT_OF_TIME.reason)


class Finding(NamedTuple):
    """A verdict on a site. `grounds` are the attempts and their checks that it rests on, and `open`
    the attempts that could yet change it. A proof that something ends rests on others, the `awaited`."""

    verdict: Verdict
    grounds: tuple[tuple[Attempt, int], ...] = ()
    open: tuple[Attempt, ...] = ()
    awaited: tuple[tuple[Attempt, int], ...] = ()


class Evidence:
    """From a goal and its host's digest, `recall` gives the first attempt, empty or remembered.

    With the evidence on the `asked` checks, this is that on the tried ones: the sites that are new.
    With `wanted`, it is on those sites alone, each in its own function, and on no loop.
    """

    def __init__(
        self,
        outline: Outline,
        recall: Callable[[Goal, bytes | None], Attempt],
        only: str | None = None,
        asked: Evidence | None = None,
        wanted: Callable[[Site], bool] | None = None,
    ) -> None:
        self.outline, self.asked, self._wanted = outline, asked, wanted
        old = asked.findings() if asked else {}
        kinds = asked.outline.unasked if asked else None

        def is_own(site: Site) -> bool:
            if wanted:
                return wanted(site)
            return only in (None, site.function) and site not in old and (kinds is None or site.kind in kinds)

        self.units, self._is_own, self._only = list(outline.units), is_own, only
        self.numbers = {unit.name: number for number, unit in enumerate(self.units)}
        self._recall = recall
        self._called: dict[tuple[int, int], Attempt] = {}
        self._instances: list[dict[Site, list[int]]] = [{} for _ in self.units]
        self._findings: dict[int, dict[Site, Finding]] = {}
        self._unmodelled = [entry for entry in outline.open_checks if is_own(entry[0])]
        self.alone: dict[int, Attempt] = {}
        for number, unit in enumerate(self.units):
            self._enter(number, unit)

    def _enter(self, number: int, unit: Unit) -> None:
        self.units[number], self._instances[number] = unit, {}
        for index, site in enumerate(unit.sites):
            self._instances[number].setdefault(site, []).append(index)
        checks = [i for i, site in enumerate(unit.sites) if site.function == unit.name and self._is_own(site)]
        heads = [(i, head) for i, head in enumerate(unit.heads) if not self.outline.is_in_header(head.span)]
        loops = tuple([i for i, head in heads if head.function == unit.name])
        if self._wanted:
            unit = self.units[number] = unit._replace(callers=(), hidden_calls=False)
        if (checks or ((loops or unit.is_deferred) and not (self.asked or self._wanted))) and self._only in (
            None,
            unit.name,
        ):
            goal = Goal(number, number, tuple(checks), loops)
            self.alone[number] = Attempt(goal) if unit.is_deferred else self._recall(goal, unit.digest)
        else:
            self.alone.pop(number, None)

    def wanted_in(self, host: int) -> tuple[tuple[int, ...], dict[int, Verdict]]:
        """Its checks of this pass, with those of its callees that a proof here would help.

        The others have callers that are not followed: only a failing run here would tell, so they can wait.
        """
        unit, wanted, waiting = self.units[host], list[int](), dict[int, Verdict]()
        for number, site in enumerate(unit.sites):
            owner = self.numbers.get(site.function, host)
            if not self._is_own(site) or (owner != host and self._is_proved_alone(owner, site)):
                continue
            if owner != host and self.units[owner].hidden_calls:
                waiting[number] = Undecided(_NOT_ALL_CALLS.format(site.function), is_rough=True)
            elif owner == host or site.kind not in ENDINGS:
                wanted.append(number)
        return tuple(wanted), waiting

    def _is_proved_alone(self, owner: int, site: Site) -> bool:
        attempt, checks = self.alone.get(owner), self._instances[owner].get(site)
        return bool(attempt and checks and all(isinstance(attempt.verdict(c), Proved) for c in checks))

    def lowered(self, number: int, unit: Unit) -> None:
        """A function that was deferred has its problem now. Its attempts so far only stood in."""
        self._findings.pop(number, None)
        for host, owner in [key for key in self._called if key[0] == number]:
            del self._called[host, owner]
            self._findings.pop(owner, None)
        self._enter(number, unit)

    @property
    def passes(self) -> list[Evidence]:
        return [self.asked, self] if self.asked else [self]

    def findings(self) -> dict[Site, Finding]:
        for owner, attempt in self.alone.items():
            if owner not in self._findings:
                sites = dict.fromkeys(self.units[owner].sites[check] for check in attempt.goal.checks)
                self._findings[owner] = {site: self._find(site, owner, owner, {}) for site in sites}
        found = {site: finding for own in self._findings.values() for site, finding in own.items()}
        for site, reason in self._unmodelled:
            # A macro may put several checks in one place.
            if site not in found or not isinstance(found[site].verdict, Violated):
                found[site] = Finding(Undecided(reason))
        return found | dict(self._awaiting(found))

    def _awaiting(self, found: dict[Site, Finding]) -> Iterator[tuple[Site, Finding]]:
        """Each proof takes for granted that the calls return. They do if all within them is proved so."""
        own: dict[str, list[Finding | None]] = {}
        for site, finding in found.items():
            if site.kind in ENDINGS and isinstance(finding.verdict, Proved):
                waits = (self.units[attempt.goal.host].endings[check] for attempt, check in finding.grounds)
                names = dict.fromkeys(name for each in waits for name in each.functions)
                own |= {name: self._endings_of(name, found) for name in names if name not in own}
                parts = [(name, part) for name in names for part in own[name]]
                doubts = [
                    (name, part) for name, part in parts if not (part and isinstance(part.verdict, Proved))
                ]
                if doubts:
                    open = tuple(attempt for _, part in doubts if part for attempt in part.open)
                    yield (
                        site,
                        Finding(
                            Undecided(f"it ends if `{doubts[0][0]}` returns, which was not shown"), open=open
                        ),
                    )
                elif parts:
                    yield site, finding._replace(awaited=tuple(g for _, p in parts if p for g in p.grounds))

    def _endings_of(self, name: str, found: dict[Site, Finding]) -> list[Finding | None]:
        """None for one that this pass does not decide."""
        if name not in self.numbers or "termination" in self.outline.unasked:
            return [None]
        sites = (*self.units[self.numbers[name]].sites, *(site for site, _ in self.outline.open_checks))
        return [found.get(site) for site in sites if site.kind == "termination" and site.function == name]

    def revise(self, attempt: Attempt) -> None:
        """The attempt has changed."""
        self._findings.pop(attempt.goal.owner, None)

    def rough_attempts(self) -> list[Attempt]:
        """Those with a check that is open for want of a search, though it has a reason."""
        findings = [each for each in self.findings().values() if isinstance(each.verdict, Undecided)]
        found = [
            attempt
            for each in findings
            for attempt, check in each.grounds
            if is_rough(attempt.verdict(check))
        ]
        found += (
            each for each in self._called.values() if any(map(is_rough, each.outcome.verdicts.values()))
        )
        return list({id(attempt): attempt for attempt in found if not attempt.failure}.values())

    def open_attempts(self) -> list[Attempt]:
        """Those that were never made, or that more time could improve."""
        found = [attempt for finding in self.findings().values() for attempt in finding.open]
        for attempt in self.alone.values():
            undescribed = attempt.spent and not attempt.goal.checks and not attempt.outcome.invariants
            if not attempt.seconds or undescribed:
                found.append(attempt)
        return list({id(attempt): attempt for attempt in found if not attempt.failure}.values())

    def _find(self, site: Site, owner: int, host: int, seen: dict[int, Finding], depth: int = 0) -> Finding:
        if host not in seen:
            seen[host] = Finding(Undecided("the calls that lead here are too deep to follow"))
            if depth < _DEEPEST_CALL:
                seen[host] = self._follow(site, owner, host, seen, depth)
        return seen[host]

    def _follow(self, site: Site, owner: int, host: int, seen: dict[int, Finding], depth: int) -> Finding:
        unit = self.units[host]
        if unit.is_deferred and host != owner:
            waiting = self._called.setdefault((host, owner), Attempt(Goal(host, owner, ())))
            return _of(waiting, 0)._replace(grounds=())
        if site not in self._instances[host]:
            return Finding(Undecided(f"it could not be followed into the call from {unit.name}"))
        attempt = self.alone[owner] if host == owner else self._as_called(host, owner)
        here = _together([_of(attempt, check) for check in self._instances[host][site]])
        if isinstance(here.verdict, Proved) or not (unit.callers or unit.hidden_calls) or attempt.failure:
            return here
        ending = unit.endings.get(self._instances[host][site][0])
        if ending and ending.loop is None:
            return here  # It is of all the calls that the precondition allows.
        if not attempt.is_made:
            return Finding(OUT_OF_TIME, open=(attempt,))
        parts = [self._find(site, owner, self.numbers[name], seen, depth + 1) for name in unit.callers]
        if unit.hidden_calls:
            doubt = Undecided(f"it fails for some arguments, and {_NOT_ALL_CALLS.format(unit.name)}")
            parts.insert(0, Finding(doubt) if isinstance(here.verdict, Violated) else here)
        called = _together(parts)
        return (
            called._replace(open=called.open + here.open) if isinstance(called.verdict, Undecided) else called
        )

    def _as_called(self, host: int, owner: int) -> Attempt:
        if (host, owner) not in self._called:
            alone, sites = self.alone[owner], self.units[owner].sites
            unproved = {sites[i] for i in alone.goal.checks if not isinstance(alone.verdict(i), Proved)}
            checks = tuple(i for i, site in enumerate(self.units[host].sites) if site in unproved)
            self._called[host, owner] = self._recall(Goal(host, owner, checks), self.units[host].digest)
        return self._called[host, owner]


def _of(attempt: Attempt, check: int) -> Finding:
    verdict = attempt.verdict(check)
    return Finding(verdict, ((attempt, check),), (attempt,) if is_out_of_time(verdict) else ())


def _together(parts: list[Finding]) -> Finding:
    """The verdict on all the parts at once."""
    if violated := [(part.verdict, part) for part in parts if isinstance(part.verdict, Violated)]:
        return max(violated, key=lambda pair: pair[0].is_certain)[1]
    undecided = [part for part in parts if isinstance(part.verdict, Undecided)]
    if undecided:
        return undecided[0]._replace(open=tuple(attempt for part in undecided for attempt in part.open))
    grounds = {(id(attempt), check): (attempt, check) for part in parts for attempt, check in part.grounds}
    return Finding(parts[0].verdict, tuple(grounds.values()))
