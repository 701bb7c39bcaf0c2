"""That a loop ends, and that it need not."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from oasis_engine.certify.proofs import Rejected, certify
from oasis_engine.certify.runs import Run
from oasis_engine.data.outcome import Proved, Violated
from oasis_engine.data.problem import Problem, within
from oasis_engine.data.system import Invariants, Move, Path
from oasis_engine.data.terms import Term, and_, not_, variables
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import Status
from oasis_engine.smt.validity import satisfiable
from oasis_engine.transform.rounds import body_of, chosen, ranked, recurring


def certify_ending(
    problem: Problem,
    loop: int,
    ranks: Sequence[Term],
    invariants: Invariants,
    ended: Collection[int],
    smt: Smt,
) -> Proved:
    """The invariants are of the unbounded problem, `ranked`. The loops that have `ended` were certified."""
    if problem.unbounded is None or not set(body_of(problem.unbounded, loop)) <= {loop, *ended}:
        raise Rejected("a loop within it was not shown to end")
    if not set(variables(*ranks)) <= set(problem.unbounded.locations[loop].terms):
        raise Rejected("the variant mentions a variable that its loop lacks")
    return certify(ranked(problem.unbounded, loop, ranks), invariants, [0], "ranking", smt)


def replay_to(problem: Problem, loop: int, path: Path, smt: Smt) -> tuple[Violated, Sequence[Any]]:
    """A run that ends at the loop's head, and its last state. Approximated values are unknown."""
    run = Run(problem, smt)
    for move in path.moves:
        step = problem.transitions[move.edge]
        if step.source != run.location or (
            move.times != 1 and (move.times < 1 or step.source != step.target)
        ):
            raise Rejected("the run jumps")
        if doubt := run.take(step, move):
            raise Rejected(doubt.reason)
    if run.location != loop:
        raise Rejected("the run ends before the loop")
    return run.violated("recurrence"), run.values


def certify_endless(
    problem: Problem, loop: int, path: Path, choices: Sequence[Move], invariants: Invariants, smt: Smt
) -> Violated:
    """The run comes into the states of the invariants, and from each, one of the choices stays there."""
    run, values = replay_to(problem, loop, path, smt)
    certify(recurring(problem, loop, values, choices), invariants, [0], run.prover, smt)
    return run


def may_overflow(problem: Problem, choices: Sequence[Move], invariants: Invariants, smt: Smt) -> bool:
    """Whether a signed value may outgrow its type, on the way that `certify_endless` has shown."""
    for step, choice in ((problem.transitions[move.edge], chosen(problem, move)) for move in choices):
        before = and_(invariants[step.source], choice.guard, *map(within, problem.typed(step.source)))
        if satisfiable(smt, and_(before, not_(choice.assumed))) is not Status.UNSAT:
            return True
    return False
