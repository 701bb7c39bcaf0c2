"""RelInfer (the paper's Algorithm 4): strengthen the postcondition until it is inductive."""

from __future__ import annotations

import os
from collections.abc import Generator

from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Proof, System
from oasis_engine.data.terms import FALSE, Term, and_, conjuncts, not_, size, variables
from oasis_engine.paper import suggestions
from oasis_engine.paper.features import Conflict, Vocabulary, exclude
from oasis_engine.paper.learner import learn
from oasis_engine.paper.partial import generalise
from oasis_engine.paper.sampler import Failure, Sampler
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import Solver, Status
from oasis_engine.smt.unroll import Unrolling

Lemma = tuple[int, Term]
DEBUG = os.environ.get("DEBUG")
PLANS = os.environ.get("PLANS", "ecaEvAwfdz,emcavEMAwBFz,ecafwAEFdz").split(",")


def log(*a):
    if DEBUG:
        import time

        print(f"{time.process_time():.2f}", *a)


class RelInfer:
    def __init__(self, smt: Smt, system: System, learner=learn) -> None:
        self.smt, self.system, self.learner = smt, system, learner
        self.sampler = Sampler(smt, system)
        self.solvers = [Solver(smt, edge.guard) for edge in system.edges]
        self.lemmas: list[list[Term]] = [[] for _ in system.locations]
        self.unrollings: list[Unrolling] = []
        self.support: dict[tuple[int, Term], list[Term]] = {}
        self.rejected: set[Lemma] = set()
        self.words = [
            Vocabulary(
                [*state, *suggestions.own_columns(system, i)],
                suggestions.remainders(system, i) + suggestions.products(system, i),
                suggestions.conditions(system, i),
                suggestions.constants(system),
                {},
            )
            for i, state in enumerate(system.locations)
        ]

    def run(self):
        try:
            for number in range(24):
                attempt = self.attempt(number)
                try:
                    for _ in range(int(300 * 1.3**number)):
                        yield next(attempt)
                except StopIteration as stop:
                    if stop.value:
                        return stop.value
        except Failure as failure:
            return failure.path

    def attempt(self, number: int) -> Generator[None, None, Proof | None]:
        self.plan = PLANS[number % len(PLANS)]
        self.length = 300 * 4 ** min(number, 4)
        yield from self.sampler.sample(24, 40)
        while len(self.unrollings) < 4 + 2 * number:
            unrolling = Unrolling(self.smt, self.system)
            self.unrollings.append(unrolling)
            for _ in self.unrollings:
                unrolling.extend()
            if unrolling.reaches(FAIL) is Status.SAT:
                raise Failure(unrolling.path())
            yield
        yield from self.sampler.sample(3, self.length * 4)
        log("attempt", number, self.system.variables, [len(p) for p in self.sampler.positives])
        self.lemmas = [[] for _ in self.system.locations]
        self.rejected = set()
        if number % 2 == 0:
            for edge in self.system.edges:
                if edge.target == FAIL and edge.source != ENTRY:
                    state = set(self.system.state(edge.source))
                    post = not_(and_(*(c for c in conjuncts(edge.guard) if state.issuperset(variables(c)))))
                    self.lemmas[edge.source] += conjuncts(post)
        self.sweep()
        while True:
            needed: list[Lemma] = [(FAIL, FALSE)]
            for location, goal in needed:
                ok = True
                for index, edge in enumerate(self.system.edges):
                    if edge.target == location:
                        core = yield from self.strengthen(index, goal, needed)
                        if core is None:
                            ok = False
                            break
                        needed += [(edge.source, c) for c in core if (edge.source, c) not in needed]
                if not ok:
                    if location == FAIL:
                        return None
                    log("  drop", goal)
                    self.rejected.add((location, goal))
                    self.sweep()
                    break
            else:
                return Proof(tuple(and_(*(g for l, g in needed if l == i)) for i in range(len(self.lemmas))))

    def sweep(self) -> None:
        for location, positives in enumerate(self.sampler.positives):
            self.lemmas[location] = [
                lemma
                for lemma in self.lemmas[location]
                if positives.satisfy(lemma) and (location, lemma) not in self.rejected
            ]

    def strengthen(
        self, index: int, goal: Term, needed: list[Lemma]
    ) -> Generator[None, None, list[Term] | None]:
        edge, solver = self.system.edges[index], self.solvers[index]
        source = edge.source
        broken = not_(self.system.after(edge, goal))
        machine = self.sampler.machine
        while True:
            if edge.target != FAIL and goal not in self.lemmas[edge.target]:
                return None
            lemmas = self.lemmas[source] if source != ENTRY else []
            core = self.support.get((index, goal))
            if core is not None and all(c in lemmas for c in core):
                return core
            status = solver.check(broken, *lemmas)
            yield
            if status is Status.UNKNOWN:
                return None
            if status is Status.UNSAT:
                core = [c for c in solver.core() if c is not broken or c in lemmas]
                old = [c for c in lemmas if (source, c) in needed]
                for c in sorted((c for c in core if c not in old), key=size, reverse=True):
                    if (
                        c in core
                        and solver.check(broken, *old, *(o for o in core if o is not c)) is Status.UNSAT
                    ):
                        core = [o for o in solver.core() if o in lemmas]
                core = list(dict.fromkeys(core))
                self.support[index, goal] = core
                return core
            state = self.system.state(source)
            model = solver.values([*state, *machine.inputs[index]])
            negative = generalise(and_(edge.guard, broken), model, state)
            from oasis_engine.paper.runs import START

            met = [START] if source == ENTRY else self.sampler.positives[source].meeting(negative)
            if met:
                visit = next(filter(None, met), None)
                visit = visit and machine.completed(visit, negative)
                visit = visit and machine.take(visit, machine.step(index, model))
                if visit:
                    yield from self.sampler.run(visit, self.length)
                    self.sweep()
                return None
            conflict = Conflict(self.learner, self.words[source], self.sampler.positives[source], [negative])
            clause = yield from exclude(conflict, self.plan)
            log(" goal", goal, "edge", index, negative, "=>", getattr(conflict, "stage", ""), clause)
            if clause is None or (source, clause) in self.rejected:
                return None
            for unrolling in self.unrollings:
                if unrolling.reaches(source, not_(clause)) is Status.SAT:
                    if visit := machine.replay(machine.steps(unrolling.path(source))):
                        log("  refuted", machine.state(visit))
                        yield from self.sampler.run(visit, 40)
                        self.sweep()
                    self.rejected.add((source, clause))
                    break
            else:
                lemmas.append(clause)
