"""A failing run that leans on an approximation may hide one that does not."""

from __future__ import annotations

import contextlib
from collections.abc import Generator
from dataclasses import replace

from oasis_engine.certify import Rejected, replay
from oasis_engine.data.outcome import Task, Undecided, Verdict, Violated
from oasis_engine.data.problem import Problem, Transition
from oasis_engine.data.system import Path
from oasis_engine.data.terms import FALSE, TRUE, Sort, and_, substitute, substitute_all
from oasis_engine.engine.attempt import afresh
from oasis_engine.engine.turns import cheap_part
from oasis_engine.smt.context import Smt
from oasis_engine.transform.lower import hoping


def without_leaning(task: Task, check: int, doubt: Undecided, smt: Smt) -> Generator[bool, None, Verdict]:
    """A run that counts, or else the doubt."""
    problem = task.problem
    if doubt.approximation is None or problem.inputs[doubt.approximation].term.sort is not Sort.BOOL:
        return doubt
    firm = _firm(hoping(problem), check)
    if all(failure.guard is FALSE for failure in firm.checks[check].failures):
        return doubt
    search = afresh(replace(task, problem=firm), check, smt)
    _, found = yield from cheap_part(search)
    search.close()
    with contextlib.suppress(Rejected):
        if found and isinstance(found.answer, Path):
            run = replay(problem, found.answer, check, found.prover, smt)
            return run if isinstance(run, Violated) else doubt
    return doubt


def _firm(problem: Problem, check: int) -> Problem:
    """Only the steps that are taken both if all approximated truths hold, and if none does."""
    doubts = [each.term for each in problem.inputs if each.approximates and each.term.sort is Sort.BOOL]
    none, every = dict.fromkeys(doubts, FALSE), dict.fromkeys(doubts, TRUE)

    def narrowed(step: Transition) -> Transition:
        guard, assumed, *updates = substitute_all((step.guard, step.assumed, *step.updates), none)
        guard = and_(guard, substitute(step.guard, every))
        return Transition(step.source, step.target, guard, tuple(updates), assumed)

    checks = list(problem.checks)
    checks[check] = replace(checks[check], failures=tuple(map(narrowed, checks[check].failures)))
    return replace(problem, transitions=tuple(map(narrowed, problem.transitions)), checks=tuple(checks))
