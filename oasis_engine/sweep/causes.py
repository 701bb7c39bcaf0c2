"""Which approximation stands in the way of a check. No proof and no failing run depends on this."""

from __future__ import annotations

from collections.abc import Sequence

from oasis_engine.data import terms as t
from oasis_engine.data.outcome import Undecided
from oasis_engine.data.problem import ENTRY, Check, Problem, Transition
from oasis_engine.data.terms import Op, Sort, Term

_LEANS = "and it depends on an approximation"
_FIRST_TESTS = 6


class Causes:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._approximated = {each.term: n for n, each in enumerate(problem.inputs) if each.approximates}
        self._has_contract = any(each.role in ("requires", "ensures") for each in problem.premises)
        self._entering = problem.entering()
        self._states = [{name: i for i, name in enumerate(place.terms)} for place in problem.locations]
        self._read: dict[Term, list[Term]] = {}

    def certain(self, check: Check) -> Undecided | None:
        """Where the model itself says that it does not know, no search can prove the check.

        The verdict is rough if a run might fail it all the same.
        """
        found, is_rough = None, False
        for failure in () if self._has_contract else check.failures:
            doubts = [doubt for fault in check.faults(failure) if (doubt := self._doubt(fault, check))]
            is_rough |= all(self._may_hold(failure.source, others) for _, others in doubts)
            found = doubts[0][0] if doubts and found is None else found
        return None if found is None else Undecided("it depends on what is not known", found, is_rough)

    def _doubt(self, fault: Term, check: Check) -> tuple[int, list[Term]] | None:
        """One of the check's own, whichever object a pointer is to, and the other ways to fail."""
        stack, found, others = [fault], None, list[Term]()
        while stack:
            if (term := stack.pop()).op is Op.NOT and term.args[0].op is Op.ITE:
                stack += map(t.not_, term.args[0].args[1:])
                continue
            for ways in map(t.disjuncts, t.conjuncts(term)):
                if own := [way for way in ways if self._is_own(way, check)]:
                    found = self._approximated[own[0].args[0]]
                    others += [way for way in ways if way not in own]
                    break
            else:
                return None
        return None if found is None else (found, others)

    def _is_own(self, way: Term, check: Check) -> bool:
        if way.op is not Op.NOT or way.args[0] not in self._approximated:
            return False
        doubt = self._problem.inputs[self._approximated[way.args[0]]]
        return doubt.span == check.span and not doubt.hope

    def _may_hold(self, source: int, ways: list[Term]) -> bool:
        """Without an approximation's help. Most say that a pointer is null: is it ever set so?"""
        if not all(way.op is Op.EQ and t.ZERO in way.args for way in ways):
            return True
        pending = dict.fromkeys((source, side) for way in ways for side in way.args if side is not t.ZERO)
        for place, value in (queue := list(pending)):
            if value.op is Op.ITE:
                is_mishap = value.args[0] in self._approximated
                new = [(place, side) for side in value.args[1 + is_mishap :]]
            elif place != ENTRY and (at := self._states[place].get(value)) is not None:
                new = [(step.source, step.updates[at]) for step in self._entering[place]]
            elif value in self._approximated or (value.op is Op.CONST and value is not t.ZERO):
                continue
            else:
                return True
            queue += [each for each in new if each not in pending]
            pending |= dict.fromkeys(new)
        return False

    def likely(self, check: Check) -> Undecided | None:
        """The nearest one that flows into the check's condition, or into a test of what that reads."""
        pending = list[tuple[int, Term]]()
        for failure in check.failures:
            names = t.variables(*check.faults(failure))
            own = [name for name in names if name.sort is Sort.BOOL]
            pending += [
                (failure.source, name) for name in (*own, *names, *self._compared(failure, set(names)))
            ]
        found = self._nearest(pending, range(ENTRY, len(self._states)))
        return None if found is None else Undecided(f"no simple bound proves it, {_LEANS}", found, True)

    def of_loop(self, body: Sequence[int]) -> Undecided | None:
        """The nearest one that, in each round anew, flows into a test that keeps a run in the `body`."""
        steps = (step for place in body for step in self._entering[place] if step.source in body)
        tests = ((step.source, part) for step in steps for part in t.conjuncts(step.guard)[:_FIRST_TESTS])
        own = [(place, name) for place, part in tests if _is_test(part) for name in self._names(part)]
        found = self._nearest(own, body)
        return None if found is None else Undecided(f"no simple variant falls, {_LEANS}", found, True)

    def _nearest(self, pending: list[tuple[int, Term]], places: Sequence[int]) -> int | None:
        """By way of steps from these places. One that a precondition could rule out comes last."""
        hoped, seen = None, set[tuple[int, Term]]()
        for place, name in pending:
            if (number := self._approximated.get(name)) is not None:
                if self._problem.inputs[number].hope is None:
                    return number
                hoped = number if hoped is None else hoped
            elif place != ENTRY and name in self._states[place] and (place, name) not in seen:
                seen.add((place, name))
                for step in (step for step in self._entering[place] if step.source in places):
                    value = step.updates[self._states[place][name]]
                    pending += [(step.source, each) for each in self._names(value)]
        return hoped

    def _names(self, term: Term) -> list[Term]:
        if term not in self._read:
            self._read[term] = t.variables(term)
        return self._read[term]

    def _compared(self, step: Transition, names: set[Term]) -> list[Term]:
        tests = (self._names(part) for part in t.conjuncts(step.guard) if t.is_comparison(part))
        return [name for read in tests if not names.isdisjoint(read) for name in read]


def _is_test(part: Term) -> bool:
    return t.is_comparison(part.args[0] if part.op is Op.NOT else part)
