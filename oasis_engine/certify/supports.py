"""Proofs of many checks from one pool of facts, each with the part of the pool that it needs.

A fact is shown to hold after each step into its location, given some facts at the step's source. A check is
proved if all the facts that it leads back to are shown so: together they are inductive.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from oasis_engine.data.outcome import Proved
from oasis_engine.data.problem import ENTRY, Problem, Transition
from oasis_engine.data.terms import TRUE, Term, and_, not_, substitute_all, variables
from oasis_engine.smt.sliced import Linear, Sliced
from oasis_engine.smt.solver import Status


class Fact(NamedTuple):
    place: int
    formula: Term


class Support(NamedTuple):
    """The `verdict` holds for the runs in which the `givens` do."""

    verdict: Proved
    facts: tuple[Fact, ...]
    givens: tuple[Term, ...]


Givens = Callable[[int], Collection[Term]]
"""What may be taken for granted of the inputs of the steps from a source."""
Grounds = list[Fact | Term]


class Supports:
    def __init__(
        self, problem: Problem, pool: Sequence[Sequence[Term]], linear: Linear, givens: Givens = lambda _: ()
    ) -> None:
        self._problem, self._givens, self._solver = problem, givens, Sliced(problem, linear)
        self._pool = {ENTRY: dict[Term, None]()}
        for place, (location, own) in enumerate(zip(problem.locations, pool, strict=True)):
            state = set(location.terms)
            self._pool[place] = {fact: None for fact in own if state.issuperset(variables(fact))}
        self._entering = problem.entering()
        self._grounds: dict[Fact, Grounds | None] = {}

    def of(self, check: int, prover: str) -> Support | None:
        asked = self._problem.checks[check]
        harms = ((step, and_(*asked.faults(step))) for step in asked.failures)
        start = None if asked.loop is not None else self._excluding(harms)
        if start is None:
            return None
        seen, pending = dict.fromkeys(start), list(start)
        while pending:
            if isinstance(fact := pending.pop(), Fact):
                if (grounds := self._of_fact(fact)) is None:
                    return None
                pending += [part for part in dict.fromkeys(grounds) if part not in seen]
                seen |= dict.fromkeys(grounds)
        facts = tuple(part for part in seen if isinstance(part, Fact))
        return Support(Proved(prover), facts, tuple(part for part in seen if isinstance(part, Term)))

    def _of_fact(self, fact: Fact) -> Grounds | None:
        if fact not in self._grounds:
            state, names = self._problem.locations[fact.place].terms, variables(fact.formula)
            at = [state.index(name) for name in names]
            self._grounds[fact] = self._excluding(
                (step, not_(*substitute_all([fact.formula], {state[i]: step.updates[i] for i in at})))
                for step in self._entering[fact.place]
            )
        return self._grounds[fact]

    def _excluding(self, harms: Iterable[tuple[Transition, Term]]) -> Grounds | None:
        """What it takes to show that no step is taken while its harm holds."""
        found: Grounds = []
        for step, harm in harms:
            pool, givens = self._pool[step.source], self._givens(step.source)
            if not_(harm) in pool:
                found.append(Fact(step.source, not_(harm)))
            elif not_(harm) is not TRUE:
                if self._solver.ask(step.source, harm, step.guard, (*pool, *givens)) is not Status.UNSAT:
                    return None
                needed = self._solver.needed()
                found += [Fact(step.source, each) for each in needed if each in pool]
                found += [each for each in needed if each in givens]
        return found
