"""The first stage of a task with many checks: one pool of bounds for them all, and one query for each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from oasis_engine.certify.supports import Support, Supports
from oasis_engine.data.outcome import Proved, Verdict
from oasis_engine.data.problem import ENTRY, Problem
from oasis_engine.engine.ledger import Ledger
from oasis_engine.smt.context import Smt
from oasis_engine.smt.sliced import Linear
from oasis_engine.sweep.causes import Causes
from oasis_engine.sweep.guesses import guesses
from oasis_engine.sweep.weeding import weeded
from oasis_engine.transform.rounds import body_of


def unranked(problem: Problem, checks: Iterable[int]) -> Iterator[tuple[int, Verdict]]:
    """Those of the checks that are of loops whose end depends on an approximation."""
    causes = Causes(problem)
    for number in checks:
        check = problem.checks[number]
        is_of_loop = check.kind == "termination" and check.loop is not None and check.loop != ENTRY
        if is_of_loop and (doubt := causes.of_loop(body_of(problem, check.loop or 0))):
            yield number, doubt


def sweep(
    problem: Problem, checks: Iterable[int], verdicts: dict[int, Verdict], ledger: Ledger, smt: Smt
) -> dict[int, Proved]:
    """The proofs. The `verdicts` get the checks that an approximation is in the way of, as they are found."""
    causes, open = Causes(problem), []
    for check in checks:
        if doubt := causes.certain(problem.checks[check]):
            verdicts[check] = doubt
        else:
            open.append(check)
    linear = Linear(smt)
    supports = Supports(problem, weeded(problem, guesses(problem, open), linear), linear)
    proofs: dict[int, Support] = {}
    for check in open:
        if support := supports.of(check, "sweep"):
            proofs[check] = support
        elif doubt := causes.likely(problem.checks[check]):
            verdicts[check] = doubt
    ledger.settle(proofs)
    return {check: support.verdict for check, support in proofs.items()}
