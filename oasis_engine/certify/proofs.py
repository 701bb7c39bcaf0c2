"""Proofs: by invariants, or by following every run."""

from __future__ import annotations

from collections.abc import Collection, Generator, Sequence
from typing import Any

from oasis_engine.data.evaluate import compiled
from oasis_engine.data.outcome import Proved
from oasis_engine.data.problem import ENTRY, Problem, Transition, within
from oasis_engine.data.system import Invariants, Path, holding_at
from oasis_engine.data.terms import (
    TRUE,
    Term,
    and_,
    conjuncts,
    not_,
    or_,
    substitute,
    subterms,
    variables,
)
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import WORK, Solver, Status
from oasis_engine.smt.straight import straight
from oasis_engine.smt.validity import has_products, satisfiable

_LARGEST_BRIEF = 150
_MOST_FORKS, _LONGEST_RUN, _CHUNK = 200, 3_000_000, 5000


class Rejected(Exception):
    """The claim does not hold, or the solver could not tell."""


def certify(
    problem: Problem,
    invariants: Invariants,
    checks: Collection[int],
    prover: str,
    smt: Smt,
    is_brief: bool = False,
) -> Proved:
    """Check that the invariants hold at the start, survive each step, and rule out the checks' failures.

    A try that `is_brief` asks one small query for each step, and does without the large premises.
    """
    if any(problem.checks[check].loop is not None for check in checks):
        raise Rejected("invariants alone do not show that a loop ends")
    for location, invariant in zip(problem.locations, invariants, strict=True):
        if not set(variables(invariant)) <= set(location.terms):
            raise Rejected("the invariant mentions a variable that its loop lacks")
    for check, step in problem.edges:
        if (check < 0 or check in checks) and not _keeps(problem, invariants, step, smt, is_brief):
            failed = "hold at the start" if step.source == ENTRY else "survive a step"
            raise Rejected(f"the invariant was not shown to {'imply the check' if check >= 0 else failed}")
    return Proved(prover)


def _keeps(problem: Problem, invariants: Invariants, step: Transition, smt: Smt, is_brief: bool) -> bool:
    after = substitute(holding_at(invariants, step.target), problem.assigned(step))
    if after is TRUE:
        return True
    premises = premises_of(problem, holding_at(invariants, step.source), step)
    if is_brief:
        small = (part for part in conjuncts(premises[-1]) if len(subterms(part)) <= _LARGEST_BRIEF)
        is_small = len(subterms(after)) <= _LARGEST_BRIEF
        return is_small and satisfiable(smt, and_(*small, not_(after)), WORK // 10) is Status.UNSAT
    held = set(conjuncts(holding_at(invariants, step.source)))
    return all(
        any(
            satisfiable(smt, and_(premise, not_(goal)), work) is Status.UNSAT
            for work in (WORK, 30 * WORK)
            for premise in premises
        )
        for goal in (conjuncts(after) if has_products(after) or after.is_logical else [after])
        if goal not in held
    )


def premises_of(problem: Problem, invariant: Term, step: Transition) -> list[Term]:
    """What holds when the step is taken: first without the overflow assumption, which few proofs need."""
    before, typed = and_(invariant, step.guard), problem.typed(step.source)
    easy = and_(before, *(within(name, wide=False) for name in typed))
    return list(dict.fromkeys([easy, and_(before, step.assumed, *map(within, typed))]))


def exhaust(problem: Problem) -> Generator[None, None, dict[int, Proved]]:
    """Follow every run to its end, with each input unknown. The checks that none can fail are proved.

    It gives up on a program with many runs, or with long ones.
    """
    steps: dict[int, list[tuple[int, int, Any]]] = {}
    for check, step in problem.edges:
        run = compiled(problem.state(step.source), (step.guard, *step.updates))
        steps.setdefault(step.source, []).append((check, step.target, run))
    doubted, forks = set(), 0
    pending: list[tuple[int, Sequence[Any]]] = [(ENTRY, ())]
    for count in range(1, _LONGEST_RUN):
        if not pending:
            return {check: Proved("run") for check in range(len(problem.checks)) if check not in doubted}
        location, values = pending.pop()
        for check, target, run in steps.get(location, ()):
            if (found := run(*values))[0] is not False:
                doubted.add(check)
                pending += [(target, found[1:])] * (check < 0)
                forks += check < 0 and found[0] is not True and location != ENTRY
        if forks > _MOST_FORKS:
            break
        if not count % _CHUNK:
            yield
    return {}


def unroll(problem: Problem, check: int, smt: Smt) -> Generator[None, None, Proved | Path | None]:
    """Decide a check of a program whose runs all go the same short way. A path is only a claim."""
    if (run := (yield from straight(problem, check))) is None:
        return None
    for work in (WORK, 10 * WORK, 100 * WORK):
        for overflow in (False, True):
            yield
            solver = Solver(smt, or_(*run.failing(overflow)), work=work)
            if (status := solver.realise()) is Status.UNSAT:
                return Proved("run")
            if status is Status.UNKNOWN:
                break
            if overflow:
                return run.path(solver)
    return None
