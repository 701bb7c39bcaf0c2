"""Whether a failure is certain: no choice of arguments, globals and undefined functions' results avoids it.

A failure that is not shown to be certain may be one that no real call leads to. No verdict depends on this.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from oasis_engine.data.problem import ENTRY, Problem, Transition, within
from oasis_engine.data.system import Path
from oasis_engine.data.terms import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Sort,
    Term,
    and_,
    eq,
    implies,
    not_,
    or_,
    renamed,
    sub,
    substitute,
    variables,
)
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import WORK, Status
from oasis_engine.smt.validity import satisfiable

_LONGEST_RUN = 100_000


def is_certain(problem: Problem, path: Path, check: int, fails: Callable[[Problem], bool], smt: Smt) -> bool:
    """`fails` replays the failing `path` in a problem."""
    arbitrary = {each.term for each in problem.inputs if not (each.approximates or each.is_free)}
    steps = [problem.edges[move.edge][1] for move in path.moves]
    if arbitrary.isdisjoint(variables(*(term for step in steps for term in (step.guard, *step.updates)))):
        return True
    if sum(move.times for move in path.moves) <= _LONGEST_RUN and fails(_blind(problem, arbitrary)):
        return True
    return _cannot_be_survived(problem, path, check, smt)


def _blind(problem: Problem, arbitrary: set[Term]) -> Problem:
    """A run counts only if it is the same for all arbitrary values, but those that return before any loop."""
    inputs = (replace(i, approximates="any value") if i.term in arbitrary else i for i in problem.inputs)
    first = [step for step in problem.transitions if step.source == ENTRY]
    steps = (replace(s, guard=TRUE) if [s] == first else s for s in problem.transitions)
    return replace(problem, inputs=tuple(inputs), transitions=tuple(steps))


def _cannot_be_survived(problem: Problem, path: Path, check: int, smt: Smt) -> bool:
    """Each run that gets to the check fails it, or else is bound to get to it again."""
    own, last = problem.checks[check], path.moves[-1]
    source = problem.edges[last.edge][1].source
    # What the world gives stays as in the failing run, and no allocation fails.
    given = {i.term: last.inputs[i.term] for i in problem.inputs if i.is_free and i.term in last.inputs}
    hopes = {each.term: FALSE for each in problem.inputs if each.hope is not None}
    for arrival in own.arrivals or ():
        at = arrival.source
        passes = and_(_tight(problem, arrival), not_(_stopped(problem, at)), *map(within, problem.typed(at)))
        escapes = and_(passes, not_(_returns(problem, at, arrival, hopes)), _steady(problem, at))
        escapes = substitute(escapes, hopes | given if at == source else hopes)
        if satisfiable(smt, escapes, WORK // 5) is not Status.UNSAT:
            return False
    return bool(own.arrivals)


def _tight(problem: Problem, step: Transition) -> Term:
    """The guard, if each buffer is no larger than its contract says. Only their extents have no label."""
    unnamed = (i for i in problem.inputs if i.source == ENTRY and not (i.label or i.approximates))
    read = set(variables(step.guard))
    extents = (each.term for each in unnamed if each.low == 0 and each.term in read)
    least = (or_(eq(e, ZERO), not_(substitute(step.guard, {e: sub(e, ONE)}))) for e in extents)
    return and_(step.guard, *least)


def _from(steps: Sequence[Transition], source: int) -> Term:
    return or_(*(step.guard for step in steps if step.source == source))


def _stopped(problem: Problem, source: int) -> Term:
    """The step fails a check, whether that is made or left out."""
    left_out = (premise for premise in problem.premises if premise.role == "unchecked")
    return or_(
        *(_from(check.failures, source) for check in problem.checks),
        *(and_(_from(each.arrivals, source), not_(_from(each.passes, source))) for each in left_out),
    )


def _returns(problem: Problem, loop: int, arrival: Transition, hopes: dict[Term, Term]) -> Term:
    """The run goes round the loop, and gets to the check again. A loop with no way out may be meant to."""
    if loop == ENTRY or not problem.locations[loop].has_exit:
        return FALSE
    state, again = problem.state(loop), or_(arrival.guard, _stopped(problem, loop))
    fresh = {name: renamed(name, f"{name.name}'") for name in variables(again)} | hopes
    ways = []
    for step in (step for step in problem.transitions if step.source == step.target == loop):
        then = substitute(again, fresh | dict(zip(state, step.updates, strict=True)))
        ways.append(and_(step.guard, implies(step.assumed, then)))
    return or_(*ways)


def _steady(problem: Problem, loop: int) -> Term:
    """What is known at a loop's head of the variables that it leaves alone."""
    state = problem.state(loop)
    rounds = [step for step in problem.transitions if step.source == step.target == loop]
    kept = [n for n, name in enumerate(state) if all(step.updates[n] is name for step in rounds)]
    ways = []
    for step in (step for step in problem.transitions if step.target == loop != step.source):
        earlier = {name: renamed(name, f"'{name.name}") for name in variables(step.guard, *step.updates)}
        plain = (n for n in kept if state[n].sort is not Sort.ARRAY)
        values = (eq(state[n], substitute(step.updates[n], earlier)) for n in plain)
        ways.append(and_(substitute(_tight(problem, step), earlier), *values))
    return or_(*ways) if ways else TRUE
