"""What it would take to prove the checks that are open: preconditions, allocations and callees' results.

Each trial is certified on the function as lowered with those preconditions. In it no open check is taken
for granted, so that a need does not hold only because an earlier check stops the run.
"""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import product

from oasis_engine.certify import Rejected, certify
from oasis_engine.data.outcome import Need, Task, hoped
from oasis_engine.data.problem import Problem, Transition
from oasis_engine.data.program import RESULT, Offers, Promise
from oasis_engine.data.system import Path
from oasis_engine.data.terms import Term, and_, substitute, substitute_all
from oasis_engine.engine.attempt import Found, afresh
from oasis_engine.engine.turns import cheap_part
from oasis_engine.smt.context import Smt
from oasis_engine.transform.lower import hoping

_FAR_CELL = re.compile(r"\\valid(?!.*\(0 \.\. ).* \+ ")

Needs = tuple[Need, ...]
Recall = Callable[[Problem, Hashable, Callable[[], bool]], bool]
"""Answers a question on a problem, by the given means unless it has been asked before."""


class NeedSearch:
    """The `open` checks of a function's problem. Those in one place, as of a call's buffers, go together."""

    def __init__(
        self, problem: Problem, offers: Offers, open: Sequence[int], recall: Recall, smt: Smt
    ) -> None:
        self._problem, self._offers, self._recall, self._smt = problem, offers, recall, smt
        self._places: dict[Hashable, list[int]] = {}
        for check in open:
            self._places.setdefault(problem.checks[check].site, []).append(check)
        self._doubted = sum(1 << check for check in open)
        self._lowered: dict[tuple[str, ...], Problem | None] = {}
        self._found: dict[int, Needs] = {}

    def needs(self) -> Iterator[tuple[int, Needs]]:
        for checks in self._places.values():
            union: Needs = ()
            for check in checks:
                if (own := self._search(check, union)) is None:
                    break
                union = _merged(union + own)
            else:
                if union and (len(checks) == 1 or self._serves(union, checks)):
                    self._found |= dict.fromkeys(checks, union)
                    yield from ((check, self._worded(union)) for check in checks)

    def contract(self, smt: Smt) -> tuple[str, ...]:
        """The preconditions found so far that do not clash, without those that others imply.

        It has time of its own, as `needs` may have run out.
        """
        self._smt = smt
        kept: Needs = ()
        served: list[int] = []
        for check, needs in self._found.items():
            if self._serves(wider := _merged(kept + needs), [*served, check]):
                kept, served = wider, [*served, check]
        grounds = {need for needs in self._found.values() for need in needs[:-1]}
        for need in kept:
            rest = tuple(each for each in kept if each != need)
            # One far cell shows that all before it are there, but not to a reader, nor to Frama-C.
            plain = tuple(each for each in rest if not _FAR_CELL.search(each.text))
            trials = ((plain if need in self._found[check] else rest, check) for check in served)
            if need not in grounds and all(self._proves(*trial) for trial in trials):
                kept = rest
        return tuple(need.text for need in self._worded(kept) if need.is_precondition)

    def _worded(self, needs: Needs) -> Needs:
        return tuple(Need(self._offers.worded(n.text)) if n.is_precondition else n for n in needs)

    def _serves(self, needs: Needs, checks: Sequence[int]) -> bool:
        return all(self._proves(needs, check) and self._reaches(needs, check) for check in checks)

    def _search(self, check: int, known: Needs) -> Needs | None:
        if known and self._proves(known, check):
            return ()
        sites = filter(None, map(hoped, self._problem.inputs))
        aids = [*map(Need, self._offers.aids()), *dict.fromkeys(sites)]
        asked = self._problem.checks[check]
        choices = [(Need(each.text, promise=each),) for each in self._offers.promises(asked)]
        for needs in choices + [_merged(tuple(map(Need, each))) for each in self._offers.choices(asked)]:
            if not (needs or aids) or not self._proves((*needs, *aids), check):
                continue
            kept = [] if needs and self._proves(needs, check) else aids
            for aid in kept:
                rest = [each for each in kept if each != aid]
                kept = rest if (needs or rest) and self._proves((*needs, *rest), check) else kept
            is_required = any(premise.role == "requires" for premise in self._problem.premises)
            is_met = kept and is_required and self._proves(tuple(kept), check)
            found = tuple(kept) if is_met else (*needs, *kept)
            if self._reaches(found, check):
                return found
        return None

    def _under(self, needs: Needs) -> Problem | None:
        clauses = tuple(need.text for need in needs if need.is_precondition)
        if clauses not in self._lowered:
            self._smt.seconds_left()
            own = self._offers.under(clauses) if clauses else self._problem
            is_alike = own and [c.site for c in own.checks] == [c.site for c in self._problem.checks]
            self._lowered[clauses] = (
                own.loosened(self._doubted) if own and is_alike and own.loosened else None
            )
        problem = self._lowered[clauses]
        problem = problem and _promised(problem, [need.promise for need in needs if need.promise])
        return problem and _granted(problem, needs)

    def _proves(self, needs: Needs, check: int) -> bool:
        def is_certified() -> bool:
            assert problem is not None
            found = self._attempt(problem, check)
            if found is None or isinstance(found.answer, Path):
                return False
            with contextlib.suppress(Rejected):
                proof = substitute_all(found.answer, found.meaning)
                return bool(certify(problem, proof, [check], found.prover, self._smt))
            return False

        problem = self._under(needs)
        return problem is not None and self._recall(problem, check, is_certified)

    def _reaches(self, needs: Needs, check: int) -> bool:
        if (problem := self._under(needs)) is None:
            return False
        arrival = replace(problem.checks[check], failures=problem.checks[check].arrivals or ())
        trap = replace(problem, checks=(arrival,))

        def has_run() -> bool:
            found = self._attempt(trap, 0)
            return found is not None and isinstance(found.answer, Path)

        return self._recall(trap, None, has_run)

    def _attempt(self, problem: Problem, check: int) -> Found | None:
        """By the cheap provers alone, whose work is limited."""
        task = Task(problem, (check,), "c", self._smt.seconds_left())
        with contextlib.closing(afresh(task, check, self._smt)) as search:
            cheap = cheap_part(search)
            try:
                while True:
                    next(cheap)
                    self._smt.seconds_left()
            except StopIteration as end:
                found: Found | None = end.value[1]
                return found


def _merged(needs: Needs) -> Needs:
    """What may be written may be read."""
    texts = {need.text for need in needs}
    implied = {
        text for text in texts if "valid_read" in text and text.replace("valid_read", "valid") in texts
    }
    stronger = (
        n._replace(text=n.text.replace("valid_read", "valid")) if n.text in implied else n for n in needs
    )
    return tuple(dict.fromkeys(stronger))


def _promised(problem: Problem, promises: Sequence[Promise]) -> Problem:
    """Only the runs in which these callees keep their promises."""
    kept: dict[int, list[Term]] = {}
    for read, promise in product(problem.inputs, promises):
        if read.label == f"{promise.callee}()" and not read.approximates:
            kept.setdefault(read.source, []).append(substitute(promise.holds, {RESULT: read.term}))

    def narrowed(steps: Sequence[Transition]) -> tuple[Transition, ...]:
        return tuple(replace(step, guard=and_(step.guard, *kept.get(step.source, ()))) for step in steps)

    if not kept:
        return problem
    checks = (
        replace(c, failures=narrowed(c.failures), arrivals=narrowed(c.arrivals or ())) for c in problem.checks
    )
    return replace(problem, transitions=narrowed(problem.transitions), checks=tuple(checks))


def _granted(problem: Problem, needs: Needs) -> Problem:
    """Only the runs without the mishaps that these rule out."""
    granted = tuple(each for each in problem.inputs if hoped(each) in needs)
    return replace(hoping(replace(problem, inputs=granted)), inputs=problem.inputs)
