"""Houdini on bounds: each sum keeps the lowest of its limits that every step respects."""

from __future__ import annotations

from functools import cache

from oasis_engine.certify.supports import Givens
from oasis_engine.data import terms as t
from oasis_engine.data.polynomial import as_term, at_most_zero, plus, polynomial, without_constant
from oasis_engine.data.problem import ENTRY, Problem, Transition
from oasis_engine.data.terms import ZERO, Term
from oasis_engine.explain.tidy import tidy
from oasis_engine.smt.sliced import Linear, Sliced
from oasis_engine.smt.solver import Status
from oasis_engine.sweep.guesses import Bounds

_MOST_SINGLED_OUT = 8


def weeded(
    problem: Problem, bounds: Bounds, linear: Linear, givens: Givens = lambda _: ()
) -> list[list[Term]]:
    """The facts that are left, which seem to be inductive."""
    solver, steps = Sliced(problem, linear), problem.transitions

    @cache
    def fact(sum: Term, limit: int) -> Term:
        return tidy(at_most_zero(plus(polynomial(sum), polynomial(t.num(-limit)))))

    @cache
    def moved(sum: Term) -> tuple[Term, int]:
        summands = polynomial(sum)
        return as_term(without_constant(summands)), summands.get((), 0)

    @cache
    def after(number: int) -> dict[Term, Term]:
        step, sums = steps[number], list(bounds[steps[number].target])
        return dict(zip(sums, t.substitute_all(sums, problem.assigned(step)), strict=True))

    def doubts(step: Transition, values: dict[Term, Term]) -> dict[Term, Term]:
        """For each sum that arithmetic on the limits does not settle, that it breaks its own."""
        held, found = bounds[step.source] if step.source != ENTRY else {}, {}
        for sum, limits in bounds[step.target].items():
            old, gain = (sum, 0) if values[sum] is sum else moved(values[sum])
            while old is ZERO and limits and gain > limits[0]:
                del limits[0]
            if limits and old is not ZERO and not (held.get(old) and held[old][0] + gain <= limits[0]):
                found[sum] = t.lt(t.num(limits[0]), values[sum])
        return found

    def facts(place: int) -> list[Term]:
        return [fact(sum, own[0]) for sum, own in bounds[place].items() if own] if place != ENTRY else []

    def weaken(step: Transition, values: dict[Term, Term]) -> bool:
        if not (open := doubts(step, values)):
            return False
        own, premises = bounds[step.target], (*facts(step.source), *givens(step.source))
        if (status := solver.ask(step.source, t.or_(*open.values()), step.guard, premises)) is Status.UNSAT:
            return False
        count = sum(map(len, own.values()))
        for rank, (each, doubt) in enumerate(open.items()):
            if status is Status.SAT:
                reached = solver.value(values[each])
                own[each] = [limit for limit in own[each] if reached <= limit]
            elif (
                rank >= _MOST_SINGLED_OUT
                or solver.ask(step.source, doubt, step.guard, premises) is not Status.UNSAT
            ):
                own[each] = []
        return sum(map(len, own.values())) < count

    waiting = set(range(len(steps)))
    while waiting:
        waiting.remove(number := min(waiting))
        step = steps[number]
        before = facts(step.target)
        while before and weaken(step, after(number)):
            pass
        if facts(step.target) != before:
            waiting.update(n for n, other in enumerate(steps) if other.source == step.target)
    return [facts(place) for place in range(len(bounds))]
