"""Questions about candidates that several provers ask."""

from __future__ import annotations

from collections.abc import Generator, Sequence

from oasis_engine.data.problem import FAIL
from oasis_engine.data.system import Knowledge, Proof, System, holding_at
from oasis_engine.data.terms import TRUE, Term, and_, conjuncts, not_
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import WORK, Solver, Status
from oasis_engine.smt.validity import has_products, satisfiable


def learn(knowledge: Knowledge, found: Sequence[Sequence[Term]]) -> None:
    knowledge.facts[:] = [
        and_(*conjuncts(old), *new) for old, new in zip(knowledge.facts, found, strict=True)
    ]


def proof_by_facts(system: System, knowledge: Knowledge, smt: Smt, work: int = WORK) -> Proof | None:
    """The empty proof, if the known facts already rule out every failure."""
    facts = tuple(knowledge.facts)
    for edge in system.edges:
        if edge.target == FAIL:
            failure = and_(holding_at(facts, edge.source), edge.guard)
            if satisfiable(smt, failure, work) is not Status.UNSAT:
                return None
    return Proof((TRUE,) * len(facts))


def proof_with(
    found: Sequence[Sequence[Term]], system: System, knowledge: Knowledge, smt: Smt, work: int = WORK
) -> Proof | None:
    """By these inductive facts and the known ones. The other provers are not burdened with them."""
    trial = Knowledge(knowledge.reachable, list(knowledge.facts), knowledge.hints)
    learn(trial, found)
    return Proof(tuple(trial.facts)) if proof_by_facts(system, trial, smt, work) else None


def inductive_part(
    system: System, facts: Sequence[Term], candidates: Sequence[Sequence[Term]], smt: Smt
) -> Generator[None, None, list[list[Term]]]:
    """Houdini: the most candidates that are inductive together, given the facts."""
    kept = [list(formulas) for formulas in candidates]
    solver = Solver(smt)
    steps = [edge for edge in system.edges if edge.target != FAIL]
    waiting = list(steps)
    while waiting:
        edge = waiting.pop(0)
        if not kept[edge.target]:
            continue
        held = tuple(and_(fact, *formulas) for fact, formulas in zip(facts, kept, strict=True))
        before = and_(holding_at(held, edge.source), edge.guard)
        goals = {formula: system.after(edge, formula) for formula in kept[edge.target]}
        broken = and_(before, not_(and_(*goals.values())))
        status = Status.UNKNOWN
        if not has_products(broken):
            with solver.scope(broken):
                if (status := solver.check()) is Status.SAT:
                    goals = {formula: goal for formula, goal in goals.items() if solver.value(goal)}
        for formula, goal in list(goals.items()) if status is Status.UNKNOWN else ():
            if satisfiable(smt, and_(before, not_(goal))) is not Status.UNSAT:
                del goals[formula]
            yield
        if len(goals) < len(kept[edge.target]):
            kept[edge.target] = list(goals)
            waiting += [
                e
                for e in steps
                if (e is edge or e.source == edge.target) and not any(e is w for w in waiting)
            ]
        yield
    return kept
