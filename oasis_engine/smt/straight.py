"""A program whose runs all take the same few steps, as one formula: only its data are unknown."""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.binders import tidied
from oasis_engine.data.problem import ENTRY, Problem, within
from oasis_engine.data.system import Move, Path
from oasis_engine.data.terms import FALSE, ZERO, Op, Sort, Term
from oasis_engine.smt.solver import Solver

_MOST_STEPS, _CHUNK = 2500, 100


class Step(NamedTuple):
    """One of the problem's edges, with its inputs' names in this step, and what holds if it is taken."""

    edge: int
    inputs: dict[Term, Term]
    guard: Term
    assumed: Term


class Straight(NamedTuple):
    """Each of the `failures` may follow so many of the `steps`."""

    steps: list[Step]
    failures: list[tuple[int, Step]]

    def failing(self, overflow: bool) -> list[Term]:
        """For each failure, the condition under which a run ends in it."""
        reached = [t.TRUE]
        for step in self.steps:
            reached.append(t.and_(reached[-1], step.guard, step.assumed if overflow else t.TRUE))
        return [t.and_(reached[n], f.guard, f.assumed if overflow else t.TRUE) for n, f in self.failures]

    def path(self, solver: Solver) -> Path:
        """The run in a model of one of the conditions, with no overflow."""
        count, last = next(
            f for f, c in zip(self.failures, self.failing(True), strict=True) if solver.value(c)
        )
        steps = [*self.steps[:count], last]
        values = [{n: t.constant(solver.value(own), n.sort) for n, own in s.inputs.items()} for s in steps]
        return Path(tuple(Move(step.edge, given) for step, given in zip(steps, values, strict=True)))


def _as_sum(value: Term) -> Term:
    """`c ? x + 1 : x` as `x + (c ? 1 : 0)`, so that totals can be compared term by term."""
    if value.op is not Op.ITE or value.sort is not Sort.INT:
        return value
    test, then, otherwise = value.args
    gap = tidied(t.sub(then, otherwise))
    return t.add(otherwise, t.ite(test, gap, ZERO)) if gap.op is Op.CONST else value


def straight(problem: Problem, check: int) -> Generator[None, None, Straight | None]:
    """None if the data have a say in the way that a run takes, or if that is long."""
    edges = [(n, step) for n, (owner, step) in enumerate(problem.edges) if owner in (-1, check)]
    found, location, values = Straight([], []), ENTRY, dict[Term, Term]()
    for count in range(_MOST_STEPS):
        ways = []
        for number, step in ((n, step) for n, step in edges if step.source == location):
            if t.substitute(step.guard, values) is FALSE:
                continue
            bounds = t.and_(*(within(each) for each in problem.inputs if each.source == location))
            terms = (t.and_(step.guard, bounds), step.assumed, *step.updates)
            inputs = {v: t.renamed(v, f"{count}|{v.name}") for v in t.variables(*terms) if v not in values}
            guard, assumed, *updates = t.substitute_all(terms, values | inputs)
            if step.target < 0:
                found.failures.append((count, Step(number, inputs, guard, assumed)))
            else:
                ways.append((Step(number, inputs, guard, assumed), step.target, updates))
        if len(ways) != 1:
            return None if ways else found
        taken, location, updates = ways[0]
        found.steps.append(taken)
        values = dict(zip(problem.locations[location].terms, map(_as_sum, updates), strict=True))
        if count % _CHUNK == _CHUNK - 1:
            yield
    return None
