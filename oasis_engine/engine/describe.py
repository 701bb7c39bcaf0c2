"""What holds in loops that have nothing to prove: a few bounds and equalities."""

from __future__ import annotations

from collections.abc import Generator

from oasis_engine.data.problem import Location, Problem, within
from oasis_engine.data.system import Knowledge, System
from oasis_engine.data.terms import Op, Term, and_, is_comparison, not_, size, variables
from oasis_engine.explain.minimise import Facts, cost, minimise
from oasis_engine.explain.tidy import tidy
from oasis_engine.provers.houdini import inductive_facts
from oasis_engine.provers.induction import inductive_part
from oasis_engine.provers.simulation import shallow
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import Solver, Status
from oasis_engine.transform.lower import system_of, with_bounds
from oasis_engine.transform.project import restrict
from oasis_engine.transform.relevance import with_products
from oasis_engine.transform.simplify import functional

_MOST_FACTS = 4
_MOST_VARIABLES = 9
_LARGEST = 11


def describe(problem: Problem, silent: list[int], needed: Facts, smt: Smt) -> Generator[None, None, Facts]:
    """The proofs in `needed`, and beside them inductive facts for the `silent` loops."""
    whole = system_of(problem, (), overflow=False)
    small = restrict(whole, _interesting(problem, whole, silent, needed))
    system = with_bounds(functional(small), problem, overflow=False)
    knowledge = Knowledge.empty(system)
    knowledge.facts[:] = [and_(*facts) for facts in needed]
    yield from shallow(system, knowledge, smt)
    found = yield from inductive_facts(system, knowledge, smt)
    # A loop with a proof shows nothing else, so no fact may rest on more than that proof.
    readable = [
        [tidy(fact) for fact in facts if _readable(fact, problem.locations[place])]
        if not needed[place]
        else []
        for place, facts in enumerate(found)
    ]
    pool = yield from inductive_part(system, knowledge.facts, readable, smt)
    keep = [list(facts) for facts in needed]
    for place in silent:
        keep[place] = _telling(pool[place], problem.locations[place], smt)
    proof = tuple(and_(*old, *new) for old, new in zip(needed, pool, strict=True))
    return minimise(system, proof, smt, truncating=True, keep=keep)


def _interesting(problem: Problem, system: System, silent: list[int], needed: Facts) -> list[set[Term]]:
    """At each loop: what it tests, what it changes, what those start from, and what its inner loops need."""
    hard = with_products(system)
    wanted: list[list[Term]] = []
    for place, location in enumerate(problem.locations):
        changed = [variable.term for variable in location.variables if variable.changed]
        tested = variables(*(edge.guard for edge in system.edges if edge.source == place))
        feeding = [
            name
            for edge in system.edges
            if edge.target == place
            for target, update in zip(location.terms, edge.updates, strict=True)
            if target in changed
            for name in variables(update)
        ]
        ranked = [
            *(name for name in tested if name in changed),
            *changed[: _MOST_VARIABLES - 3],
            *tested,
            *feeding,
        ]
        state = set(location.terms) - hard
        wanted.append([name for name in dict.fromkeys(ranked) if name in state][:_MOST_VARIABLES])
    shared = [name for place in silent for name in wanted[place]]
    return [
        {
            *list(dict.fromkeys([*own, *(name for name in shared if name in location.terms)]))[
                :_MOST_VARIABLES
            ],
            *variables(*facts),
        }
        for own, facts, location in zip(wanted, needed, problem.locations, strict=True)
    ]


def _readable(fact: Term, location: Location) -> bool:
    hidden = {variable.term for variable in location.variables if variable.hidden}
    return is_comparison(fact) and size(fact) <= _LARGEST and hidden.isdisjoint(variables(fact))


def _telling(pool: list[Term], location: Location, smt: Smt) -> list[Term]:
    """The simplest facts about changing variables, none of which follows from the others and the types."""
    changed = {variable.term for variable in location.variables if variable.changed}
    solver = Solver(smt, *map(within, location.variables))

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
