"""A problem as a system, edge for edge."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace

from oasis_engine.data.problem import ENTRY, Problem, Transition, within
from oasis_engine.data.system import Edge, System
from oasis_engine.data.terms import FALSE, TRUE, Term, and_, substitute_all, variables


def system_of(problem: Problem, checks: Iterable[int] | None = None, overflow: bool = True) -> System:
    """The transitions, then the failures of `checks`. An edge's origin is its place in `problem.edges`.

    Without `overflow`, signed values are unbounded: more runs, and much simpler guards.
    """
    wanted = set(range(len(problem.checks)) if checks is None else checks)
    inputs = {entry.term: entry for entry in problem.inputs}
    edges = []
    for origin, (check, step) in enumerate(problem.edges):
        if check < 0 or check in wanted:
            guard = and_(step.guard, step.assumed) if overflow else step.guard
            read = variables(guard, *step.updates) if inputs else []
            bounds = [within(inputs[name], overflow) for name in read if name in inputs]
            edges.append(Edge(step.source, step.target, and_(guard, *bounds), step.updates, check, origin))
    return System(tuple(location.terms for location in problem.locations), tuple(edges))


def hoping(problem: Problem, hopes: Collection[str] | None = None, given: Term = TRUE) -> Problem:
    """Only the runs in which these hopes, or all, come true, and that start as is `given`."""
    fixed = {
        i.term: FALSE for i in problem.inputs if i.hope is not None and (hopes is None or i.hope in hopes)
    }
    if not fixed and given is TRUE:
        return problem

    def narrowed(step: Transition) -> Transition:
        guard = and_(step.guard, given) if step.source == ENTRY else step.guard
        guard, assumed, *updates = substitute_all((guard, step.assumed, *step.updates), fixed)
        return Transition(step.source, step.target, guard, tuple(updates), assumed)

    checks = tuple(replace(check, failures=tuple(map(narrowed, check.failures))) for check in problem.checks)
    return replace(problem, transitions=tuple(map(narrowed, problem.transitions)), checks=checks)


def with_bounds(system: System, problem: Problem, overflow: bool) -> System:
    """Add to each guard the bounds of its source's variables. Done late, it keeps no dead variable alive."""
    bounds = [
        and_(*(within(variable, overflow) for variable in location.variables if variable.term in state))
        for location, state in zip(problem.locations, map(set, system.locations), strict=True)
    ]
    edges = [
        edge if edge.source < 0 else replace(edge, guard=and_(edge.guard, bounds[edge.source]))
        for edge in system.edges
    ]
    return System(system.locations, tuple(edges))


def spares(system: System, problem: Problem) -> list[Term]:
    """For each edge of a simplified `system_of`, what doing without `overflow` has left out."""
    edges, found = problem.edges, list[Term]()
    for edge in system.edges:
        step = edges[edge.origin][1]
        read = {*edge.reads, *variables(step.assumed)}
        rest = and_(step.assumed, *(within(each) for each in problem.typed(step.source) if each.term in read))
        found += substitute_all([rest], dict(edge.definitions))
    return found
