"""What holds in loops that have nothing to prove: a few bounds and equalities."""

from __future__ import annotations

from collections.abc import Generator

from oasis_engine.data.problem import Location, Problem, within
from oasis_engine.data.system import Knowledge, System
from oasis_engine.data.terms import Op, Term, and_, is_comparison, not_, size, variables
from oasis_engine.explain.minimise import Facts, cost, minimise, united
from oasis_engine.explain.tidy import tidy
from oasis_engine.provers.houdini import inductive_facts
from oasis_engine.provers.induction import inductive_part
from oasis_engine.provers.simulation import shallow
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import Solver, Status
from oasis_engine.transform.nest import Nests

_MOST_FACTS = 4
_LARGEST = 11


def describe(
    problem: Problem, place: int, nests: Nests, facts: Facts, smt: Smt
) -> Generator[None, None, None]:
    """Add to `facts`, which are inductive, some for this loop, and what its inner loops need to keep them."""
    for ghosts in (False, True):
        system = nests.system(place, facts, ghosts)
        if system and (yield from _add_facts(problem, place, system, facts, smt)):
            break


def _add_facts(
    problem: Problem, place: int, system: System, facts: Facts, smt: Smt
) -> Generator[None, None, bool]:
    knowledge, location = Knowledge.empty(system), problem.locations[place]
    yield from shallow(system, knowledge, smt)
    found = yield from inductive_facts(system, knowledge, smt)
    readable = [
        [tidy(fact) for fact in own if is_comparison(fact) and size(fact) <= _LARGEST] if state else []
        for own, state in zip(found, system.locations, strict=True)
    ]
    pool = yield from inductive_part(system, knowledge.facts, readable, smt)
    keep: Facts = [[] for _ in pool]
    keep[place] = _telling(pool[place], facts[place], location, smt)
    if keep[place]:
        needed = minimise(system, tuple(and_(*own) for own in pool), smt, truncating=True, keep=keep)
        facts[:] = united(facts, needed)
    return bool(keep[place])


def _telling(pool: list[Term], known: list[Term], location: Location, smt: Smt) -> list[Term]:
    """The simplest facts about changing variables, none of which follows from the others and the types."""
    changed = location.changed
    read = set(variables(*pool))
    solver = Solver(smt, *known, *(within(each) for each in location.variables if each.term in read))

    def follows(fact: Term, others: list[Term]) -> bool:
        with solver.scope(*others, not_(fact)):
            return solver.check() is not Status.SAT

    background = [fact for fact in pool if changed.isdisjoint(variables(fact))]
    chosen: list[Term] = []
    for fact in sorted(pool, key=lambda fact: (fact.op is not Op.EQ, cost(fact))):
        if (
            len(chosen) < _MOST_FACTS + 2
            and fact not in background
            and not follows(fact, chosen + background)
        ):
            chosen.append(fact)
    for fact in chosen[::-1]:
        if follows(fact, [other for other in chosen if other is not fact] + background):
            chosen.remove(fact)
    return chosen[:_MOST_FACTS]
