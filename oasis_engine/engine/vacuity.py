"""Whether a check is proved only because no run gets to it, and why none does."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from oasis_engine.data.evaluate import evaluate
from oasis_engine.data.outcome import Vacuity
from oasis_engine.data.problem import ENTRY, Problem, Transition, members, within
from oasis_engine.data.system import Invariants, holding_at
from oasis_engine.data.terms import FALSE, TRUE, Term, and_, variables
from oasis_engine.smt.algebra import linearised
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import WORK, Solver, Status
from oasis_engine.smt.validity import has_products


class Reach:
    """What certified invariants rule out. What the solver cannot tell counts as reachable."""

    def __init__(self, problem: Problem, invariants: Invariants, smt: Smt) -> None:
        self._problem, self._invariants, self._smt = problem, invariants, smt
        self._known: dict[Term, bool] = {TRUE: True, FALSE: False}
        self._live: set[int] = set()

    def adopt(self, invariants: Invariants) -> None:
        if invariants != self._invariants:
            self._invariants, self._live = invariants, set()

    def vacuity(self, index: int) -> Vacuity | None:
        problem, check = self._problem, self._problem.checks[index]
        if check.arrivals is None or (not check.trap and self._any(check.arrivals)):
            return None
        for number in members(check.past.always >> len(problem.checks)):
            premise = problem.premises[number]
            if premise.role != "unchecked" and not self._any(premise.passes) and self._any(premise.arrivals):
                return "contradictory requires" if premise.role == "requires" else "contradictory assumption"
        return None if check.trap else "unreachable"

    def _visited(self) -> set[int]:
        """The locations that a run may visit."""
        leaving = defaultdict(list)
        for step in self._problem.transitions:
            leaving[step.source].append(step)
        found, pending = {ENTRY}, [ENTRY]
        while pending:
            for step in leaving[pending.pop()]:
                if step.target not in found and self._can_take(step):
                    found.add(step.target)
                    pending.append(step.target)
        return found

    def _any(self, steps: Iterable[Transition]) -> bool:
        self._live = self._live or self._visited()
        return any(step.source in self._live and self._can_take(step) for step in steps)

    def _can_take(self, step: Transition) -> bool:
        formula = and_(holding_at(self._invariants, step.source), step.guard, step.assumed)
        names = variables(formula)
        read = set(names)
        formula = and_(formula, *(within(n) for n in self._problem.typed(step.source) if n.term in read))
        if formula not in self._known:
            self._known[formula] = _holds_on_small_values(formula, names) or self._satisfiable(formula)
        return self._known[formula]

    def _satisfiable(self, formula: Term) -> bool:
        with self._solver.scope(*(linearised(formula) if has_products(formula) else [formula])):
            return self._solver.check() is not Status.UNSAT

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self._smt, work=WORK // 10)


def _holds_on_small_values(formula: Term, names: list[Term]) -> bool:
    """That is often so, and costs far less than a query."""
    return formula.is_plain and any(
        evaluate(formula, dict.fromkeys(names, value)) is True for value in (False, True)
    )
