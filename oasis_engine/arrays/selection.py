"""From the failures backward, pick the guesses that a proof needs, and drop those that cannot be proved.

It finds what Houdini would, but the solver sees only the guesses that some counterexample has called for.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from typing import Protocol

from oasis_engine.arrays.guesses import Guess, Guesses
from oasis_engine.arrays.model import Model
from oasis_engine.data import terms as t
from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Edge, Invariants, System
from oasis_engine.data.terms import FALSE, TRUE, Term
from oasis_engine.smt.context import Smt
from oasis_engine.smt.linear import LinearSolver
from oasis_engine.smt.solver import Status
from oasis_engine.transform.copies import copies

Duty = tuple[int, Term]
"""An edge must establish a fact at its target."""

_AT_ONCE, _MOST_ROUNDS, _MOST_CARRIED, _LARGEST_CARRIED = 4, 20, 6, 90


Wanting = Generator[None, None, list[Term]]


class Source(Protocol):
    """Where the facts about one location come from."""

    def bears_out(self, fact: Term) -> bool:
        """Whether no sampled state breaks it."""

    def wanted(self, model: Model, is_thorough: bool, is_new: Callable[[Term], bool]) -> Wanting:
        """A few new facts that may rule the model out."""

    def allow(self, model: Model) -> None:
        """No fact that can be proved rules this one out."""


class Guessed:
    """The facts about one location that come from templates."""

    def __init__(self, guesses: Guesses) -> None:
        self._guesses, self.bears_out = guesses, guesses.bears_out
        self._terms: dict[Guess, Term] = {}
        self._allowed: list[Model] = []

    def allow(self, model: Model) -> None:
        self._allowed.append(model)

    def wanted(self, model: Model, is_thorough: bool, is_new: Callable[[Term], bool]) -> Wanting:
        """Some guesses that the model breaks, or else that speak of its cells."""
        plain, every = range(self._guesses.TIERS - 1), [model.breaks, model.leaves_open]
        turns = [(tier, judge) for tiers in (plain, [len(plain)]) for judge in every for tier in tiers]
        for tier, judge in turns if is_thorough else turns[:1]:
            found: list[Term] = []
            for guess in sorted(filter(judge, self._guesses.tier(tier)), key=self._guesses.cost):
                if not any(other.breaks(guess) for other in self._allowed):
                    fact = self._terms[guess] = self._terms.get(guess) or guess.term
                    found += [fact] * (fact not in found and is_new(fact))
                    if len(found) == _AT_ONCE:
                        break
            if found:
                return found
            yield
        return []


class Selection:
    """`sources` speak of a system with `sizes`. `spare` has more that holds when each edge is taken.

    The `hints` of each location are tried before any guess.
    """

    def __init__(
        self,
        system: System,
        sources: Sequence[Source],
        sizes: dict[Term, Term],
        spare: Sequence[Term],
        hints: Sequence[Sequence[Term]],
        smt: Smt,
    ) -> None:
        self._system, self._sources, self._sizes, self._spare, self._smt = system, sources, sizes, spare, smt
        self._copies, self._hints = copies(system), hints
        self._supports: dict[Duty, list[Term]] = {}
        self._refused: list[set[Term]] = [set() for _ in sources]
        self._carried = [0 for _ in sources]
        self._solvers: dict[int, LinearSolver] = {}
        self._plain: dict[tuple[int, Term], Term] = {}

    def run(self) -> Generator[None, None, Invariants | None]:
        edges = self._system.edges
        while True:
            needed, duty = self._survey()
            if duty is None:
                equal = [[t.eq(*pair) for pair in known.items()] for known in self._copies]
                return tuple(
                    t.and_(*t.substitute_all(facts, self._sizes), *more)
                    for facts, more in zip(needed, equal, strict=True)
                )
            edge = edges[duty[0]]
            given = self._given(edge.source, needed) if edge.source != ENTRY else []
            support = yield from self._support(duty, given)
            if support is not None:
                self._supports[duty] = support
            elif edge.target == FAIL:
                return None
            else:
                self._refused[edge.target].add(duty[1])
                self._supports = {
                    (index, fact): used
                    for (index, fact), used in self._supports.items()
                    if edges[index].source != edge.target or duty[1] not in used
                }
            yield

    def _survey(self) -> tuple[list[dict[Term, None]], Duty | None]:
        """The facts that the proof rests on so far, and the next that is not shown yet."""
        edges = self._system.edges
        needed: list[dict[Term, None]] = [{} for _ in self._sources]
        duties = [(index, FALSE) for index, edge in enumerate(edges) if edge.target == FAIL]
        for duty in duties:
            source = edges[duty[0]].source
            for fact in (each for each in self._supports.get(duty, ()) if each not in needed[source]):
                needed[source][fact] = None
                duties += [(index, fact) for index, edge in enumerate(edges) if edge.target == source]
        return needed, next((duty for duty in duties if duty not in self._supports), None)

    def _given(self, place: int, needed: list[dict[Term, None]]) -> list[Term]:
        hints = [hint for hint in self._hints[place] if hint not in self._refused[place]]
        return list(dict.fromkeys([*needed[place], *hints]))

    def _for_solver(self, place: int, fact: Term) -> Term:
        if (place, fact) not in self._plain:
            self._plain[place, fact] = t.substitute(
                fact, self._sizes | (self._copies[place] if place >= 0 else {})
            )
        return self._plain[place, fact]

    def _support(self, duty: Duty, given: list[Term]) -> Generator[None, None, list[Term] | None]:
        """Facts at the source from which it follows. Those that are `given` are needed anyway."""
        index, fact = duty
        edge = self._system.edges[index]
        place, after = edge.source, self._system.after(edge, fact)
        if (goal := self._for_solver(place, after)) is TRUE:
            return []
        if after is fact and fact is not FALSE and place != ENTRY and self._is_offered(place, fact):
            return [fact]
        if index not in self._solvers:
            self._solvers[index] = LinearSolver(self._smt, self._for_solver(place, edge.guard))
        solver, facts, spare = self._solvers[index], list(given), self._for_solver(place, self._spare[index])
        with solver.scope(t.not_(goal)):
            is_thorough = False
            for _ in range(_MOST_ROUNDS):
                status = self._check(solver, place, facts, is_thorough)
                if status is Status.UNSAT:
                    return self._least(solver, place, facts, given)
                more = (
                    (yield from self._wanted(solver, place, facts, is_thorough))
                    if status is Status.SAT and place != ENTRY
                    else []
                )
                if not more and is_thorough and spare is TRUE:
                    if status is Status.SAT and edge.target != FAIL:
                        self._blame(solver, edge)
                    break
                if not more and is_thorough:
                    solver.add(spare)
                    spare = TRUE
                is_thorough |= not more
                facts += more
        return self._carry(place, after) if place not in (ENTRY, edge.target) else None

    def _is_offered(self, place: int, fact: Term) -> bool:
        is_open = fact not in self._refused[place] and self._for_solver(place, fact) is not FALSE
        return is_open and self._sources[place].bears_out(fact)

    def _carry(self, place: int, goal: Term) -> list[Term] | None:
        """The last resort: what must hold after the edge holds before it."""
        is_usable = {*self._system.state(place), *self._sizes}.issuperset(t.variables(goal))
        if not is_usable or t.size(goal) > _LARGEST_CARRIED or self._carried[place] >= _MOST_CARRIED:
            return None
        self._carried[place] += 1
        return [goal] if self._is_offered(place, goal) else None

    def _check(
        self, solver: LinearSolver, place: int, facts: Sequence[Term], is_thorough: bool = False
    ) -> Status:
        assumptions = [self._for_solver(place, fact) for fact in facts]
        return solver.check(*assumptions) if is_thorough else solver.glance(*assumptions)

    def _least(self, solver: LinearSolver, place: int, facts: list[Term], given: list[Term]) -> list[Term]:
        def core() -> list[Term]:
            used = set(solver.core())
            return [fact for fact in facts if self._for_solver(place, fact) in used]

        facts = core()
        for fact in sorted((each for each in facts if each not in given), key=t.size, reverse=True):
            others = [each for each in dict.fromkeys([*given, *facts]) if each is not fact]
            if fact in facts and self._check(solver, place, others) is Status.UNSAT:
                facts = others
                facts = core()
        return facts

    def _model(self, solver: LinearSolver, names: Sequence[Term], place: int) -> Model:
        return Model.of(solver, [*names, *self._sizes], lambda term: self._for_solver(place, term))

    def _blame(self, solver: LinearSolver, edge: Edge) -> None:
        """No guess rules this step out, so what it breaks at its target cannot be proved either."""
        names = [*self._system.state(edge.source), *self._system.inputs(edge)]
        after = self._model(solver, names, edge.source).after(
            [*self._system.state(edge.target), *self._sizes], [*edge.updates, *self._sizes]
        )
        self._sources[edge.target].allow(after)

    def _wanted(self, solver: LinearSolver, place: int, facts: list[Term], is_thorough: bool) -> Wanting:
        def is_new(fact: Term) -> bool:
            return fact not in facts and self._is_offered(place, fact)

        model = self._model(solver, self._system.state(place), place)
        return self._sources[place].wanted(model, is_thorough, is_new)
