"""Which assumed conditions a certified proof needs: certify it again, on a problem that may drop them.

Each fact is shown to hold given some switches and some facts of the loop heads before it. A claim
needs the switches of all the facts that it leads back to.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from oasis_engine.certify import premises_of
from oasis_engine.data.outcome import Claim
from oasis_engine.data.problem import Problem, Transition, members, switch
from oasis_engine.data.terms import TRUE, Sort, Term, and_, implies, not_, substitute, var, variables
from oasis_engine.provers.induction import inductive_part
from oasis_engine.smt.algebra import linearised
from oasis_engine.smt.context import OutOfTime, Smt
from oasis_engine.smt.solver import Solver, Status
from oasis_engine.smt.validity import has_products, satisfiable
from oasis_engine.transform.lower import system_of, with_bounds

_MOST_MINIMISED = 8


class _Fact(NamedTuple):
    place: int
    formula: Term


Support = list[int | _Fact]
"""Conditions by their numbers, and facts."""


def reliance(
    problem: Problem, doubted: int, facts: Sequence[Sequence[Term]], claims: Iterable[Claim], smt: Smt
) -> dict[Claim, int]:
    """`problem` has a switch for each condition in `doubted`, and `facts` are the invariants' conjuncts.

    A claim is left out if it was not shown again, or not in time.
    """
    found = {}
    with contextlib.suppress(OutOfTime):
        proof = _Proof(problem, doubted, facts, smt)
        for claim in claims:
            if (needed := proof.needs(claim)) is not None:
                found[claim] = needed
    return found


class _Proof:
    def __init__(self, problem: Problem, doubted: int, facts: Sequence[Sequence[Term]], smt: Smt) -> None:
        self._problem, self._smt = problem, smt
        self._switches = {switch(number): number for number in members(doubted)}
        self._entering = problem.entering()
        system = with_bounds(system_of(problem, ()), problem, overflow=True)
        search = inductive_part(system, [TRUE] * len(facts), facts, smt)
        try:
            while True:
                next(search)
        except StopIteration as end:
            self._firm: dict[int, list[Term]] = dict(enumerate(end.value))
        self._shaky = {
            place: [_Fact(place, fact) for fact in own if fact not in self._firm[place]]
            for place, own in enumerate(facts)
        }
        self._supports: dict[_Fact, Support | None] = {}

    def needs(self, claim: Claim) -> int | None:
        if claim.kind == "loop":
            return self._closure([*self._shaky[claim.position]])
        check = self._problem.checks[claim.position]
        if check.loop is not None:
            return None
        steps = check.arrivals or () if claim.kind == "unreached" else check.failures
        return self._closure(self._support_of_all((step, TRUE) for step in steps))

    def _closure(self, start: Support | None) -> int | None:
        if start is None:
            return None
        seen, pending = set(start), list(start)
        while pending:
            if isinstance(fact := pending.pop(), _Fact):
                if (support := self._support_of_fact(fact)) is None:
                    return None
                pending += [part for part in dict.fromkeys(support) if part not in seen]
                seen.update(support)
        return sum(1 << part for part in seen if isinstance(part, int))

    def _support_of_fact(self, fact: _Fact) -> Support | None:
        if fact not in self._supports:
            self._supports[fact] = self._support_of_all(
                (step, not_(substitute(fact.formula, self._problem.assigned(step))))
                for step in self._entering[fact.place]
            )
        return self._supports[fact]

    def _support_of_all(self, harms: Iterable[tuple[Transition, Term]]) -> Support | None:
        found: Support = []
        for step, harm in harms:
            if (support := self._support(step, harm)) is None:
                return None
            found += support
        return found

    def _support(self, step: Transition, harm: Term) -> Support | None:
        """What it takes to show that the step is never taken while `harm` holds."""
        shaky = {var(f"|fact {i}|", Sort.BOOL): f for i, f in enumerate(self._shaky.get(step.source, ()))}
        given = and_(*self._firm.get(step.source, ()), *(implies(on, f.formula) for on, f in shaky.items()))
        for premise in premises_of(self._problem, given, step):
            formula = and_(premise, harm)
            switches = [name for name in variables(formula) if name in self._switches]
            if (core := _core(formula, [*shaky, *switches], self._smt)) is not None:
                return [shaky[name] if name in shaky else self._switches[name] for name in core]
        return None


def _core(formula: Term, switches: list[Term], smt: Smt) -> list[Term] | None:
    """Few of the switches, which make the formula false."""
    products = has_products(formula)
    solver = Solver(smt, *(linearised(formula) if products else [formula]))

    def refuting(chosen: list[Term]) -> list[Term] | None:
        if (status := solver.check(*chosen)) is Status.UNSAT:
            return solver.core()
        unsure = products or status is Status.UNKNOWN
        return chosen if unsure and satisfiable(smt, and_(formula, *chosen)) is Status.UNSAT else None

    if refuting([]) is not None:
        return []
    if (core := refuting(switches)) is None:
        return None
    for name in core[::-1] if 1 < len(core) <= _MOST_MINIMISED else ():
        if name in core:
            core = refuting([other for other in core if other is not name]) or core
    return core
