"""RelInfer (the paper's Algorithm 4): strengthen the postcondition until it is inductive.

The candidate is a set of lemmas at each loop head. Where the paper starts over after a new reachable
state, only the lemmas that the state breaks are dropped.
"""

from __future__ import annotations

from collections.abc import Generator
from itertools import islice

from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Proof, Search, System, Valuation
from oasis_engine.data.terms import FALSE, Term, and_, conjuncts, not_, size, variables
from oasis_engine.learning import learner, suggestions
from oasis_engine.learning.classifier import Learner
from oasis_engine.learning.clauses import Conflict, Vocabulary
from oasis_engine.learning.partial import generalise
from oasis_engine.learning.plans import PLANS, exclude
from oasis_engine.learning.sampler import Failure, Sampler, Work
from oasis_engine.learning.visits import START, Visit
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import Solver, Status
from oasis_engine.smt.unroll import Unrolling

Lemma = tuple[int, Term]
"""A formula at a location."""

_ATTEMPTS = 24
_SHORT_RUNS, _SHORT_RUN_LENGTH, _LONG_RUNS = 24, 40, 3


def allowance(number: int) -> int:
    """How many steps the attempt, or the round, of this number may take."""
    return int(300 * 1.3**number)


class RelInfer:
    """Attempts differ in the order in which they try kinds of features, and look ever deeper."""

    def __init__(self, smt: Smt, system: System, learn: Learner = learner.learn) -> None:
        self._smt, self._system, self._learn = smt, system, learn
        self._sampler = Sampler(smt, system)
        self._solvers = [Solver(smt, edge.guard) for edge in system.edges]
        self._lemmas: list[list[Term]] = []
        self._unrollings: list[Unrolling] = []
        self._support: dict[tuple[int, Term], list[Term]] = {}
        self._rejected: set[Lemma] = set()
        self._plan, self._run_length = PLANS[0], 0
        self._words = [
            Vocabulary(
                [*state, *suggestions.own_columns(system, place)],
                suggestions.remainders(system, place) + suggestions.products(system, place),
                suggestions.conditions(system, place),
                system.constants,
                {},
            )
            for place, state in enumerate(system.locations)
        ]

    def run(self) -> Search:
        found: list[Proof | None] = []

        def attempt(number: int) -> Work:
            found.append((yield from self._attempt(number)))

        try:
            for number in range(_ATTEMPTS):
                yield from islice(attempt(number), allowance(number))
                if found and found[-1]:
                    return found[-1]
        except Failure as failure:
            return failure.path
        return None

    def _attempt(self, number: int) -> Generator[None, None, Proof | None]:
        self._plan, self._run_length = PLANS[number % len(PLANS)], 300 * 4 ** min(number, 4)
        yield from self._sampler.sample(_SHORT_RUNS, _SHORT_RUN_LENGTH)
        yield from self._unroll(4 + 2 * number)
        yield from self._sampler.sample(_LONG_RUNS, 4 * self._run_length)
        places = range(len(self._system.locations))
        self._lemmas = [[] if number % 2 else self._postcondition(place) for place in places]
        self._rejected = set()
        while True:
            self._sweep()
            needed: list[Lemma] = [(FAIL, FALSE)]
            broken = yield from self._first_broken(needed)
            if broken is None:
                return Proof(tuple(and_(*(goal for at, goal in needed if at == place)) for place in places))
            if broken[0] == FAIL:
                return None
            self._rejected.add(broken)

    def _unroll(self, depth: int) -> Work:
        while len(self._unrollings) < depth:
            self._unrollings.append(unrolling := Unrolling(self._smt, self._system))
            for _ in self._unrollings:
                unrolling.extend()
            if unrolling.reaches(FAIL) is Status.SAT:
                raise Failure(unrolling.path())
            yield

    def _postcondition(self, place: int) -> list[Term]:
        state = set(self._system.state(place))
        failures = [edge for edge in self._system.edges if (edge.source, edge.target) == (place, FAIL)]
        bad = [and_(*(c for c in conjuncts(e.guard) if state.issuperset(variables(c)))) for e in failures]
        return [part for formula in bad for part in conjuncts(not_(formula))]

    def _sweep(self) -> None:
        for place, positives in enumerate(self._sampler.positives):
            kept = (lemma for lemma in self._lemmas[place] if (place, lemma) not in self._rejected)
            self._lemmas[place] = list(filter(positives.satisfy, kept))

    def _first_broken(self, needed: list[Lemma]) -> Generator[None, None, Lemma | None]:
        """Support each needed lemma, and add what supports it to the list. Gives one that has no support."""
        for place, goal in needed:
            for index, edge in enumerate(self._system.edges):
                if edge.target == place:
                    support = yield from self._strengthen(index, goal, needed)
                    if support is None:
                        return place, goal
                    needed += [
                        (edge.source, lemma) for lemma in support if (edge.source, lemma) not in needed
                    ]
        return None

    def _strengthen(
        self, index: int, goal: Term, needed: list[Lemma]
    ) -> Generator[None, None, list[Term] | None]:
        """The paper's δ: lemmas under which the edge establishes the goal, learned as they are needed."""
        edge, solver = self._system.edges[index], self._solvers[index]
        source, state = edge.source, self._system.state(edge.source)
        broken = not_(self._system.after(edge, goal))
        while edge.target == FAIL or goal in self._lemmas[edge.target]:
            lemmas = self._lemmas[source] if source != ENTRY else []
            support = self._support.get((index, goal))
            if support is not None and all(lemma in lemmas for lemma in support):
                return support
            status = solver.check(broken, *lemmas)
            yield
            if status is Status.UNSAT:
                free = [lemma for lemma in lemmas if (source, lemma) in needed]
                self._support[index, goal] = _small_core(solver, broken, lemmas, free)
                return self._support[index, goal]
            if status is Status.UNKNOWN:
                break
            model = solver.values([*state, *self._sampler.machine.inputs[index]])
            negative = generalise(and_(edge.guard, broken), model, state)
            if met := [START] if source == ENTRY else self._sampler.positives[source].meeting(negative):
                yield from self._step_on(next(filter(None, met), None), negative, index, model)
                break
            conflict = Conflict(self._learn, self._words[source], self._sampler.positives[source], [negative])
            clause = yield from exclude(conflict, self._plan)
            if clause is None or (source, clause) in self._rejected:
                break
            if (yield from self._survives_short_runs(source, clause)):
                lemmas.append(clause)
        return None

    def _step_on(self, visit: Visit | None, state: Valuation, edge: int, inputs: Valuation) -> Work:
        """A counterexample to induction that is reachable makes its successor reachable."""
        machine = self._sampler.machine
        visit = visit and machine.completed(visit, state)
        if visit := visit and machine.take(visit, machine.step(edge, inputs)):
            yield from self._sampler.run(visit, self._run_length)
            self._sweep()

    def _survives_short_runs(self, place: int, clause: Term) -> Generator[None, None, bool]:
        machine = self._sampler.machine
        for unrolling in self._unrollings:
            if unrolling.reaches(place, not_(clause)) is Status.SAT:
                if visit := machine.replay(machine.steps(unrolling.path(place))):
                    yield from self._sampler.run(visit, _SHORT_RUN_LENGTH)
                    self._sweep()
                self._rejected.add((place, clause))
                return False
        return True


def _small_core(solver: Solver, broken: Term, lemmas: list[Term], free: list[Term]) -> list[Term]:
    """Lemmas that suffice for the last query, with few besides the `free` ones, which are needed anyway."""
    core = [lemma for lemma in solver.core() if lemma in lemmas]
    for lemma in sorted((lemma for lemma in core if lemma not in free), key=size, reverse=True):
        others = [other for other in core if other is not lemma]
        if lemma in core and solver.check(broken, *free, *others) is Status.UNSAT:
            core = [other for other in solver.core() if other in lemmas]
    return list(dict.fromkeys(core))
