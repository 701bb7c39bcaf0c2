"""A state that a loop's written invariants allow, and from which a check fails.

As in a proof by hand, what the loop leaves alone keeps all that was known of it before the loop.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.cells import Cells
from oasis_engine.data.evaluate import Unknown, compiled
from oasis_engine.data.heads import outside
from oasis_engine.data.problem import ENTRY, Problem, Transition, within
from oasis_engine.data.terms import FALSE, TRUE, Op, Sort, Term, and_
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import WORK, Solver, Status

_MOST_WAYS = 4
_MOST_SHRUNK, _MOST_CELLS = 16, 60
_SMALL = ((0, 3), (-3, 9), (-30, 120), (-1100, 1100))


class Witness(NamedTuple):
    """The values of the variables before the `step`, and after it unless it is a failure."""

    step: Transition
    before: Sequence[Any]
    after: Sequence[Any]


class _Way(NamedTuple):
    """What is `known` at a head on one way to it. The `state` is in terms of the values on that way."""

    known: Term
    state: dict[Term, Term]


class Witnesses:
    """`given` is what may be taken for granted at each head."""

    def __init__(self, problem: Problem, given: Sequence[Term], smt: Smt) -> None:
        self._problem, self._given, self._smt = problem, given, smt

    def find(self, step: Transition, fails: Term, liked: Sequence[Term]) -> Witness | None:
        """One that takes the step so that `fails` holds, and has as many of the `liked` facts as it can."""
        problem = self._problem
        inputs = [entry for entry in problem.inputs if entry.source == step.source]
        hopes = {entry.term: FALSE for entry in inputs if entry.hope is not None}
        taken = and_(self._given[step.source], self._taken(step), fails)
        taken, *updates = t.substitute_all([taken, *step.updates], hopes)
        state = problem.locations[step.source].terms
        vague = {e.term: Unknown(0) for e in inputs if e.approximates and e.hope is None}
        for way in islice(self._ways(step.source, frozenset()), _MOST_WAYS):
            goal, *soft = t.substitute_all([taken, *liked], way.state)
            terms = [and_(way.known, goal), *way.state.values()]
            found = self._model(terms, soft, t.variables(goal))
            for model in () if found is None else (_compressed(found), found):
                is_real, *before = compiled(list(model), terms)(*model.values())
                rest = {n: v for n, v in model.items() if n not in state} | vague
                is_taken, *after = compiled([*state, *rest], [taken, *updates])(*before, *rest.values())
                if is_real is True and is_taken is True:
                    return Witness(step, before, after)
        return None

    def _taken(self, step: Transition) -> Term:
        read = set(t.variables(step.guard, step.assumed, *step.updates))
        typed = self._problem.typed(step.source)
        state = self._problem.state(step.source)
        return and_(
            step.guard, step.assumed, *(within(e) for e in typed if e.term in read or e.term in state)
        )

    def _ways(self, place: int, later: frozenset[int]) -> Iterator[_Way]:
        if place == ENTRY:
            yield _Way(TRUE, {})
            return
        variables, before = self._problem.locations[place].variables, outside(self._problem, place) - later
        for step in (s for s in self._problem.transitions if s.target == place and s.source in before):
            given = TRUE if step.source == ENTRY else self._given[step.source]
            terms = [and_(given, self._taken(step)), *step.updates]
            inputs = {name: t.renamed(name, f"{name.name}|to {place}") for name in t.variables(*terms)}
            for way in self._ways(step.source, later | {place}):
                known, *values = t.substitute_all(terms, inputs | way.state)
                state = {
                    each.term: t.renamed(each.term, f"{each.term.name}|at {place}") if each.changed else value
                    for each, value in zip(variables, values, strict=True)
                }
                yield _Way(and_(way.known, known), state)

    def _model(self, terms: list[Term], liked: list[Term], shown: list[Term]) -> dict[Term, Any] | None:
        """Of the first term, with small numbers. It may be none if there are quantifiers."""
        solver = Solver(self._smt, terms[0], work=WORK // 3)
        if solver.realise() is not Status.SAT:
            return None
        numbers = [name for name in shown if name.sort is Sort.INT][:_MOST_SHRUNK]
        wishes = [[fact] for fact in liked if not fact.is_logical] + [*map(_small, numbers)]
        granted: list[Term] = []

        def grant(choices: list[Term]) -> None:
            granted.extend(islice((c for c in choices if solver.check(*granted, c) is Status.SAT), 1))

        for choices in wishes:
            grant(choices)
        if solver.realise(*granted) is not Status.SAT and solver.realise() is not Status.SAT:
            return None
        names = t.variables(*terms)
        model: dict[Term, Any] = solver.values(names)
        granted += [t.eq(name, t.num(model[name])) for name in numbers]
        if cells := [atom for atom in solver.instances.atoms if atom.op is Op.SELECT][:_MOST_CELLS]:
            grant([and_(*choices) for choices in zip(*map(_small, cells), strict=True)])
            if solver.realise(*granted) is Status.SAT:
                return solver.values(names)
        return model


def _compressed(model: dict[Term, Any]) -> dict[Term, Any]:
    """With small numbers, in the same order, for large ones in cells. Often only their order matters."""
    arrays = {name: value for name, value in model.items() if isinstance(value, Cells)}
    numbers = sorted({number for cells in arrays.values() for number in cells.written.values()})
    if all(_SMALL[-1][0] <= number <= _SMALL[-1][1] for number in numbers):
        return model
    return model | {
        name: Cells.filled(1, {index: numbers.index(number) for index, number in cells.written.items()})
        for name, cells in arrays.items()
    }


def _small(number: Term) -> list[Term]:
    return [and_(t.le(t.num(low), number), t.le(number, t.num(high))) for low, high in _SMALL]
