"""Candidates from the states and the program's text, weakened until they are inductive.

Houdini drops a candidate that a step breaks. Here the breaking state joins the samples and the
candidates are drawn again, so an equality or bound that no sample showed is still found.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence

from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Edge, Knowledge, Search, System
from oasis_engine.data.terms import (
    FALSE,
    TRUE,
    ZERO,
    Op,
    Term,
    Value,
    and_,
    conjuncts,
    eq,
    not_,
    or_,
    substitute_all,
)
from oasis_engine.provers.candidates import Hull, Templates
from oasis_engine.provers.induction import inductive_part, learn, proof_by_facts, proof_with
from oasis_engine.provers.mining import Mined, mined
from oasis_engine.provers.walks import Walker
from oasis_engine.smt.algebra import linearised
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import WORK, Solver, Status
from oasis_engine.smt.validity import has_products, satisfiable

_MOST_CONDITIONS = 40
_MOST_PHASES = 12
_MOST_SAMPLES = 150
_MOST_FLAGS = 4
_MOST_SINGLED_OUT = 16
_LOOKAHEAD = 6

Phases = Callable[[Mined], list[Term]]


def plain(system: System, knowledge: Knowledge, smt: Smt) -> Search:
    """Bounds, differences, affine equalities and, if the program takes remainders, congruences."""
    learn(knowledge, (yield from inductive_facts(system, knowledge, smt)))
    return proof_by_facts(system, knowledge, smt)


def flagged(system: System, knowledge: Knowledge, smt: Smt) -> Search:
    """The same for each value of each Boolean variable."""
    return _guarded(system, knowledge, smt, _flags)


def phased(system: System, knowledge: Knowledge, smt: Smt) -> Search:
    """The same under each of the program's conditions, and under its negation."""
    return _guarded(system, knowledge, smt, _conditions)


def _flags(found: Mined) -> list[Term]:
    return [term for term in found.conditions if term.op is Op.VAR and term not in found.goals][:_MOST_FLAGS]


def _conditions(found: Mined) -> list[Term]:
    splits = list(dict.fromkeys([*_flags(found), *found.conditions]))[:_MOST_PHASES]
    return [*splits, *(eq(term, ZERO) for term in found.remainders[:2])]


def _guarded(system: System, knowledge: Knowledge, smt: Smt, phases: Phases) -> Search:
    found = yield from inductive_facts(system, knowledge, smt, phases)
    if proof := proof_with(found, system, knowledge, smt, 5 * WORK):
        return proof
    # The guarded bounds are so many that they would slow the other provers down.
    plain = [[fact for fact in facts if fact.op is not Op.OR or fact.args[-1].op is Op.EQ] for facts in found]
    learn(knowledge, (yield from inductive_part(system, knowledge.facts, plain, smt)))
    return None


class _Candidates:
    """One location's hulls: one of all its states, and one for each phase."""

    def __init__(self, system: System, location: int, knowledge: Knowledge, phases: Phases | None) -> None:
        found = mined(system, location)
        conditions = found.conditions[:_MOST_CONDITIONS]
        self._congruences = phases is _conditions or bool(found.remainders)
        splits = phases(found) if phases else []
        guards = list(dict.fromkeys(side for split in splits for side in (split, not_(split))))
        literals = [side for term in conditions if term.op in (Op.EQ, Op.VAR) for side in (term, not_(term))]
        hints = [part for hint in knowledge.hints[location] for part in conjuncts(hint)]
        formulas = list(dict.fromkeys([*guards, *hints, *found.goals, *literals]))
        self._templates = Templates(system.locations[location], conditions, formulas, system.constants)
        self._whole = Hull(self._templates)
        self._phases = [(guard, Hull(self._templates)) for guard in guards]
        self.refused: set[Term] = set()

    def absorb(self, values: Sequence[Value], widen: bool = True, exact: bool = True) -> bool:
        point = self._templates.point(values)
        hulls = [
            hull for (_, hull), inside in zip(self._phases, point.truths, strict=False) if inside is True
        ]
        return sum(hull.absorb(point, widen, exact) for hull in (self._whole, *hulls)) > 0

    def formulas(self) -> list[Term]:
        everywhere = dict.fromkeys(self._whole.facts(self._congruences))
        guarded = [
            or_(not_(guard), fact)
            for guard, hull in self._phases
            for fact in hull.facts(self._congruences)
            if fact not in everywhere and fact is not guard
        ]
        every = dict.fromkeys([*everywhere, *guarded])
        return [formula for formula in every if formula is not TRUE and formula not in self.refused]


def inductive_facts(
    system: System, knowledge: Knowledge, smt: Smt, phases: Phases | None = None
) -> Generator[None, None, list[list[Term]]]:
    places = [_Candidates(system, location, knowledge, phases) for location in range(len(system.locations))]
    for place, names, states in zip(places, system.locations, knowledge.reachable, strict=True):
        for state in [state for state in states if len(state) == len(names)][:_MOST_SAMPLES]:
            place.absorb([state[name] for name in names], widen=False)
    machine = Walker(system)
    solver = Solver(smt, work=WORK // 10 if has_products(*system.terms) else WORK)
    steps = {index: edge for index, edge in enumerate(system.edges) if edge.target != FAIL}
    waiting = dict(steps)
    while waiting:
        edge = waiting.pop(index := next(iter(waiting)))
        before = edge.guard
        if edge.source != ENTRY:
            before = and_(knowledge.facts[edge.source], *places[edge.source].formulas(), before)
        grown = set()
        if (values := _escape(solver, system, edge, before, places[edge.target])) is not None:
            grown.add(edge.target)
            # Whatever is inductive and holds this state holds its successors too.
            for taken, _, later in machine.walk(_LOOKAHEAD, edge.target, values) if values else ():
                target = system.edges[taken].target
                if target != FAIL and places[target].absorb(later):
                    grown.add(target)
        if grown:
            waiting |= {i: step for i, step in steps.items() if step.source in grown or i == index}
        yield
    return [place.formulas() for place in places]


def _escape(
    solver: Solver, system: System, edge: Edge, before: Term, place: _Candidates
) -> list[Value] | None:
    """None if the edge keeps the target's candidates. Else weaken them, and give the state to blame."""
    goals = place.formulas()
    after = substitute_all(goals, dict(zip(system.state(edge.target), edge.updates, strict=True)))
    claims = dict(zip(goals, after, strict=True))
    for exact in (True, False):
        asked = {goal: claim for goal, claim in claims.items() if exact or not has_products(claim)}
        query = [and_(before, not_(and_(*asked.values()))), *edge.updates, *asked.values()]
        formula, *terms = query if exact else linearised(*query)
        with solver.scope(formula):
            status = Status.UNSAT if formula is FALSE else solver.check()
            if status is Status.SAT:
                values = [solver.value(term) for term in terms[: len(edge.updates)]]
                if not place.absorb(values, exact=exact):
                    # The state is no real one: a product was read as a variable, or a divisor is zero.
                    pairs = zip(asked, terms[len(edge.updates) :], strict=True)
                    place.refused.update([goal for goal, term in pairs if not solver.value(term)] or asked)
                return values if exact else []
        if status is Status.UNSAT:
            claims = {goal: claim for goal, claim in claims.items() if goal not in asked}
        if not claims:
            return None
    doubted = list(claims)[_MOST_SINGLED_OUT:] or [
        goal
        for goal, claim in claims.items()
        if satisfiable(solver.smt, and_(before, not_(claim)), WORK // 5) is not Status.UNSAT
    ]
    place.refused.update(doubted)
    return [] if doubted else None
