"""Which approximation stands in the way of a check. No proof and no failing run depends on this."""

from __future__ import annotations

from collections import defaultdict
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
        self._entering = defaultdict(list)
        for step in problem.transitions:
            self._entering[step.target].append(step)
        self._states = [{name: i for i, name in enumerate(place.terms)} for place in problem.locations]
        self._read: dict[Term, list[Term]] = {}

    def certain(self, check: Check) -> Undecided | None:
        """Where the model itself says that it does not know, no search can decide the check."""
        for failure in () if self._has_contract else check.failures:
            for fault in check.faults(failure):
                if (doubt := self._doubt(fault, check)) is not None:
                    return Undecided("it depends on what is not known", doubt)
        return None

    def _doubt(self, fault: Term, check: Check) -> int | None:
        """One of the check's own, which decides it whichever object a pointer is to."""
        inputs, stack, found = self._problem.inputs, [fault], None
        while stack:
            if (term := stack.pop()).op is Op.NOT and term.args[0].op is Op.ITE:
                stack += map(t.not_, term.args[0].args[1:])
                continue
            parts = (part for each in t.conjuncts(term) for part in t.disjuncts(each) if part.op is Op.NOT)
            numbers = (self._approximated.get(part.args[0]) for part in parts)
            own = [
                n for n in numbers if n is not None and inputs[n].span == check.span and not inputs[n].hope
            ]
            if not own:
                return None
            found = own[0]
        return found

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
