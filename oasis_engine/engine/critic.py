"""Why written invariants that no run was seen to break are no proof, and what to add to them."""

from __future__ import annotations

import contextlib
from collections import defaultdict
from collections.abc import Iterator, Mapping

from oasis_engine.certify import Rejected, certify
from oasis_engine.data.evaluate import compiled
from oasis_engine.data.heads import claim_of, glimpses, head_of, outside
from oasis_engine.data.outcome import Critique, Proved, Task, Verdict, Violated
from oasis_engine.data.problem import FAIL, Check, Transition, within
from oasis_engine.data.terms import TRUE, Op, Term, and_, conjuncts, eq, not_, substitute, variables
from oasis_engine.engine.ledger import Ledger
from oasis_engine.engine.witness import Witness, Witnesses
from oasis_engine.explain.minimise import Facts, fewest
from oasis_engine.smt.context import OutOfTime, Smt
from oasis_engine.smt.solver import Status
from oasis_engine.smt.validity import satisfiable
from oasis_engine.transform.lower import system_of, with_bounds

_STATED = ("invariant", "assert", "ensures", "requires")
_SHARE = 0.25


class Critic:
    """A loop with no written invariant gets the benefit of the one that was found for it."""

    def __init__(self, task: Task, ledger: Ledger, smt: Smt) -> None:
        self._task, self._problem, self._ledger, self._smt = task, task.problem, ledger, smt
        self._clauses: dict[int, list[int]] = defaultdict(list)
        for number, check in enumerate(task.problem.checks):
            if (place := head_of(task.problem, check)) is not None:
                self._clauses[place].append(number)
        self._found: dict[int, Critique | None] = {}
        self._settled: set[int] = set()

    def critiques(self, verdicts: Mapping[int, Verdict]) -> dict[int, Critique]:
        """A false invariant is to be mended first, and a failing run says more than a state does."""
        false = {c for c, verdict in verdicts.items() if isinstance(verdict, Violated)}
        return {
            check: found
            for check, found in self._found.items()
            if found
            and check not in false
            and false.isdisjoint(self._clauses[found.states[0].location])
            and (check in self._settled or not isinstance(verdicts.get(check), Proved))
        }

    def review(self, verdicts: Mapping[int, Verdict]) -> Iterator[None]:
        """An open check is looked at once, and again when it is proved."""
        for check in self._task.checks:
            verdict = verdicts.get(check)
            is_proved = isinstance(verdict, Proved)
            if self._problem.checks[check].kind not in _STATED or isinstance(verdict, Violated):
                continue
            if check in self._settled or (check in self._found and not is_proved):
                continue
            self._found[check] = None
            self._settled.update([check] * is_proved)
            if not (isinstance(verdict, Proved) and verdict.prover == "written"):
                with contextlib.suppress(OutOfTime), self._smt.within(_SHARE):
                    self._found[check] = self._critique(check, is_proved)
                yield

    def _is_written(self, place: int) -> bool:
        """In the function itself, and with no part that is only approximated."""
        if place < 0 or not (location := self._problem.locations[place]).written:
            return False
        claims = (claim_of(self._problem.checks[check]) for check in self._clauses[place])
        return location.function in ("", self._problem.name) and set(variables(*claims)) <= set(
            location.terms
        )

    def _obligations(self, check: Check) -> Iterator[tuple[Transition, Term]]:
        """The steps from written invariants that must keep the check, and how each would not."""
        problem = self._problem
        if check.kind != "invariant":
            yield from ((step, TRUE) for step in check.failures if self._is_written(step.source))
        elif (place := head_of(problem, check)) is not None:
            steps = [s for s in problem.transitions if s.target == place and self._is_written(s.source)]
            before = outside(problem, place)
            for step in sorted(steps, key=lambda step: (step.source != place, step.source in before)):
                yield step, not_(substitute(claim_of(check), problem.assigned(step)))

    def _critique(self, number: int, is_proved: bool) -> Critique | None:
        problem, shown = self._problem, self._ledger.shown
        if not (obligations := list(self._obligations(problem.checks[number]))):
            return None
        given = [
            and_(*place.written, *self._unwritable(i))
            if self._is_written(i)
            else and_(*place.written, shown[i])
            for i, place in enumerate(problem.locations)
        ]
        witnesses = Witnesses(problem, given, self._smt)
        for step, fails in obligations:
            if witness := witnesses.find(step, fails, [*conjuncts(shown[step.source]), *_just_left(step)]):
                added = self._added(number) if is_proved else []
                return None if added and not any(added) else self._told(witness, fails, added, is_proved)
        return None

    def _unwritable(self, place: int) -> list[Term]:
        """The certified facts that have no words at the loop."""
        hidden = self._problem.locations[place].hidden
        unsaid = self._ledger.worded[place].unspoken if self._ledger.worded else []
        return unsaid + [fact for fact in self._said(place) if hidden.intersection(variables(fact))]

    def _granted(self, place: int) -> list[Term]:
        """Those, and the ones on what the loop leaves alone. Nobody writes them."""
        changed = self._problem.locations[place].changed
        return self._unwritable(place) + [f for f in self._said(place) if changed.isdisjoint(variables(f))]

    def _said(self, place: int) -> dict[Term, str]:
        return self._ledger.worded[place].texts if self._ledger.worded else {}

    def _upheld(self, place: int) -> list[Term]:
        """The written facts that the certified ones imply."""
        location = self._problem.locations[place]
        known = and_(self._ledger.shown[place], *map(within, location.variables))
        return [f for f in location.written if satisfiable(self._smt, and_(known, not_(f))) is Status.UNSAT]

    def _added(self, check: int) -> Facts:
        """Certified facts that prove the check, together with some of those that are written or granted."""
        problem, ledger = self._problem, self._ledger
        free, offered = Facts(), Facts()
        for place, location in enumerate(problem.locations):
            is_own = location.function in ("", problem.name)
            free.append([*self._upheld(place), *(self._granted(place) if is_own else [ledger.shown[place]])])
            offered.append([fact for fact in self._said(place) if is_own and fact not in free[-1]])
        system = with_bounds(system_of(problem, [check], ledger.overflow), problem, ledger.overflow)
        needed = fewest(system, free, offered, self._smt)
        try:
            certify(problem, tuple(and_(*facts) for facts in needed), [check], "written", self._smt)
        except (Rejected, OutOfTime):
            return []
        return [[fact for fact in own if fact in kept] for own, kept in zip(offered, needed, strict=True)]

    def _told(self, witness: Witness, fails: Term, added: Facts, is_proved: bool) -> Critique:
        place, step = witness.step.source, witness.step
        location = self._problem.locations[place]
        known = [*(added[place] if added else ()), *conjuncts(self._ledger.shown[place])]
        truths = compiled(location.terms, known)(*witness.before)
        broken = [fact for fact, truth in zip(known, truths, strict=True) if truth is False]
        about = [*location.written, *broken[:1]]
        states = [(0, witness.before), *[(1, witness.after)] * (step.target == place)]
        return Critique(
            "not inductive" if step.target == place else "too weak",
            glimpses(location, place, states, about, [fails, *[step.guard] * (step.target in (place, FAIL))]),
            is_proved or bool(broken),
            tuple((i, self._said(i)[fact]) for i, own in enumerate(added) for fact in own),
        )


def _just_left(step: Transition) -> list[Term]:
    """People expect `i == n` after a loop `while (i < n)`."""
    tests = conjuncts(step.guard)[:1] if step.source != step.target else []
    return [eq(*test.args) for test in tests if test.op is Op.LE]
