"""A check that fails only in a run which does not count: what would it take to prove it?

The hopes are that allocations succeed, and that the caller's pointers are apart and not null. The offers are
preconditions that the front end suggests, the weakest first.
"""

from __future__ import annotations

import contextlib
from collections.abc import Generator
from dataclasses import replace

from oasis_engine.certify import Rejected, certify, replay
from oasis_engine.data.outcome import Task, Undecided, Verdict
from oasis_engine.data.problem import Problem
from oasis_engine.data.system import Invariants, Path
from oasis_engine.data.terms import TRUE, and_, substitute_all
from oasis_engine.engine.attempt import Attempt, attempt
from oasis_engine.explain.minimise import minimise
from oasis_engine.smt.context import Smt
from oasis_engine.transform.lower import hoping


def under_conditions(task: Task, check: int, doubt: Undecided, smt: Smt) -> Generator[bool, None, Verdict]:
    problem = task.problem
    if doubt.approximation is None or problem.inputs[doubt.approximation].hope is None:
        return doubt
    found = yield from _search(task, hoping(problem), check, smt)
    with contextlib.suppress(Rejected):
        if found and isinstance(found.answer, Path):
            return replay(problem, found.answer, check, found.prover, smt)
        if found and not isinstance(found.answer, Path):
            short = minimise(found.system, found.answer, smt, truncating=False)
            proof = substitute_all((and_(*facts) for facts in short), found.meaning)
            return _with_fewest_hopes(problem, check, proof, doubt, smt)
    return doubt


def _search(task: Task, problem: Problem, check: int, smt: Smt) -> Attempt:
    nothing = (TRUE,) * len(problem.locations)
    return attempt(replace(task, problem=problem), check, smt, lambda: nothing, lambda _: None)


def _with_fewest_hopes(
    problem: Problem, check: int, proof: Invariants, doubt: Undecided, smt: Smt
) -> Undecided:
    firsts = {entry.hope: index for index, entry in reversed(list(enumerate(problem.inputs))) if entry.hope}
    certify(hoping(problem, firsts), proof, [check], "", smt)
    for hope in list(firsts):
        with contextlib.suppress(Rejected):
            certify(hoping(problem, firsts.keys() - {hope}), proof, [check], "", smt)
            del firsts[hope]
    return replace(doubt, hopes=tuple(sorted(firsts.values())))
