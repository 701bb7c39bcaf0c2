"""That a loop ends, and that it need not."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from oasis_engine.certify.proofs import Rejected, certify
from oasis_engine.certify.runs import Run, replay
from oasis_engine.data.evaluate import compiled
from oasis_engine.data.outcome import Proved, Undecided, Violated
from oasis_engine.data.problem import Problem, within
from oasis_engine.data.system import Invariants, Move, Path
from oasis_engine.data.terms import Term, and_, not_, variables
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import Status
from oasis_engine.smt.validity import satisfiable
from oasis_engine.transform.rounds import SLIP, body_of, chosen, ranked, recurring, returns

_FURTHER_ROUNDS, _FURTHER_STEPS = 3, 200


def certify_ending(
    problem: Problem,
    loop: int,
    ranks: Sequence[Term],
    invariants: Invariants,
    inner: Collection[int],
    smt: Smt,
    is_brief: bool = False,
) -> Proved:
    """That the loop has only so many rounds, unless one of the `inner` loops does not end.

    The invariants are of the unbounded problem, `ranked`.
    """
    if problem.unbounded is None or not set(body_of(problem.unbounded, loop)) <= {loop, *inner}:
        raise Rejected("a loop within it was not shown to end")
    if not set(variables(*ranks)) <= set(problem.unbounded.locations[loop].terms):
        raise Rejected("the variant mentions a variable that its loop lacks")
    return certify(ranked(problem.unbounded, loop, ranks), invariants, [0], "ranking", smt, is_brief)


def certify_returning(problem: Problem, ended: Collection[int]) -> Proved:
    if not set(ended) >= set(range(len(problem.locations))):
        raise Rejected("a loop was not shown to end")
    return Proved("ranking")


def replay_slip(problem: Problem, loop: int, path: Path, prover: str, smt: Smt) -> Violated | Undecided:
    """The path fails the problem, `ranked` by the written variant. The run shown ends at the loop's head."""
    failed = replay(ranked(problem, loop, problem.locations[loop].variant), path, 0, prover, smt)
    if isinstance(failed, Undecided):
        return failed
    *moves, last = path.moves
    back = returns(problem, loop)[last.edge - len(problem.transitions)]
    moves.append(replace(last, edge=problem.transitions.index(back)))
    inner = body_of(problem, loop)[1:]
    sources = (problem.transitions[move.edge].source for move in reversed(moves))
    if next(source for source in sources if source not in inner) != loop:
        raise Rejected("the run jumps into the middle of the round")
    before, after = map(failed.visits[-1].values.get, SLIP)
    run, _ = replay_to(problem, loop, Path(tuple(moves)), smt)
    return replace(run, prover=prover, slip=None if before is None or after is None else (before, after))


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


def run_on(problem: Problem, loop: int, path: Path, choices: Sequence[Move], smt: Smt) -> Violated | None:
    """The run with a few of the rounds that follow, as far as their values are known and fit."""
    _, values = replay_to(problem, loop, path, smt)
    steps = [(move, chosen(problem, move)) for move in choices]
    ways = [
        (
            move,
            step,
            compiled(problem.state(step.source), (and_(step.guard, step.assumed), *step.updates)),
        )
        for move, step in steps
    ]
    moves, place, ends = list(path.moves), loop, list[int]()
    while len(ends) < _FURTHER_ROUNDS and len(moves) < len(path.moves) + _FURTHER_STEPS:
        results = ((move, step, advance(*values)) for move, step, advance in ways if step.source == place)
        if (taken := next((each for each in results if each[2][0] is True), None)) is None:
            break
        moves.append(replace(taken[0], times=1))
        place, values = taken[1].target, taken[2][1:]
        ends += [len(moves)] * (place == loop)
    with suppress(Rejected):
        return replay_to(problem, loop, Path(tuple(moves[: ends[-1]])), smt)[0] if ends else None
    return None


def certify_fitting(
    problem: Problem, loop: int, path: Path, choices: Sequence[Move], invariants: Invariants, smt: Smt
) -> None:
    """As `certify_endless`, with no overflow on the way."""
    _, values = replay_to(problem, loop, path, smt)
    certify(recurring(problem, loop, values, choices, fits=True), invariants, [0], "recurrence", smt)


def may_overflow(problem: Problem, choices: Sequence[Move], invariants: Invariants, smt: Smt) -> bool:
    """Whether a signed value may outgrow its type, on the way that `certify_endless` has shown."""
    for step, choice in ((problem.transitions[move.edge], chosen(problem, move)) for move in choices):
        before = and_(invariants[step.source], choice.guard, *map(within, problem.typed(step.source)))
        if satisfiable(smt, and_(before, not_(choice.assumed))) is not Status.UNSAT:
            return True
    return False
