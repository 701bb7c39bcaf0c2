"""The relevance loop around the provers: decide one check on as small a system as will do.

Each smaller system has more runs than the problem. A proof carries over as it is. A failing run
that does not carry over says which simplification went too far, and that one is taken back.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace

from oasis_engine.data.outcome import Task
from oasis_engine.data.problem import Problem
from oasis_engine.data.system import Invariants, Knowledge, Path, Proof, System
from oasis_engine.data.terms import TRUE, Term, and_, conjuncts, variables
from oasis_engine.engine.portfolio import (
    Race,
    Winner,
    long_runs,
    on_cells,
    paper_alone,
    paper_runs,
    quick_runs,
    race,
)
from oasis_engine.engine.turns import cheap_part, in_turns, staged
from oasis_engine.provers.induction import inductive_part, learn, proof_by_facts
from oasis_engine.smt.context import Smt
from oasis_engine.transform.abstraction import Abstraction, abstractions, is_about_contents
from oasis_engine.transform.back import follow, lift
from oasis_engine.transform.cones import Cones
from oasis_engine.transform.lower import hoping, spares, system_of, with_bounds
from oasis_engine.transform.projection import project
from oasis_engine.transform.simplify import simplify, sliced

_GUESS_SHARE = 0.5
_CELLS_LEAD, _CELLS_START = 5, 0.7
_SLOW = ("polynomial", "phases", "spacer")


@dataclass(frozen=True)
class Found:
    """Invariants with the system that they were proved on, or a path of the problem itself.

    `meaning` gives the atoms that some of the system's variables stand for.
    """

    prover: str
    system: System
    answer: Invariants | Path
    overflow: bool = False
    meaning: dict[Term, Term] = field(default_factory=dict)


Attempt = Generator[bool, None, Found | None]


def attempt(
    task: Task,
    check: int,
    smt: Smt,
    known: Callable[[], Invariants],
    on_relevant: Callable[[list[Term]], None],
) -> Attempt:
    """`known` gives what was certified for other checks."""
    problem = task.problem
    if found := (yield from _as_written(problem, check, smt)):
        return found
    if task.engine == "auto" and (found := _by_what_is_known(problem, check, known(), smt)):
        return found

    def simplified(forget: bool, overflow: bool) -> System:
        return with_bounds(simplify(system_of(problem, [check], overflow), forget), problem, overflow)

    def search(system: System) -> Attempt:
        if _is_plain(system):
            return _Narrowing(task, system, smt, known, on_relevant).search()
        return _with_memory(_Narrowing(task, system, smt, known, on_relevant))

    tried: list[System] = []
    for forget, overflow in ((True, False), (False, False), (False, True)):
        system = simplified(forget, overflow)
        if system in tried:
            continue
        tried.append(system)
        with closing(search(system)) as running:
            ended, found = yield from cheap_part(running)
            if not ended and len(tried) == 1 and _may_wrap(system) and _is_plain(system):
                # Where signed and unsigned values meet, it may take 2^32 steps to see an overflow.
                with closing(search(simplified(False, True))) as bounded:
                    _, found = yield from cheap_part(bounded)
                if found and not isinstance(found.answer, Path):
                    return replace(found, overflow=True)
            if not ended:
                yield True
                found = yield from running
        if found is None:
            return None
        if not isinstance(found.answer, Path):
            return replace(found, overflow=overflow)
        exact = system_of(problem, [check])
        for runs in dict.fromkeys([system_of(hoping(problem), [check]), exact]):
            if path := follow(smt, runs, lift(system, found.answer)):
                return Found(found.prover, runs, lift(runs, path))
    return None


def afresh(task: Task, check: int, smt: Smt) -> Attempt:
    """An attempt that knows nothing from other checks."""
    nothing = (TRUE,) * len(task.problem.locations)
    return attempt(task, check, smt, lambda: nothing, lambda _: None)


def _of_run(winner: Winner | None, system: System) -> Found | None:
    return Found(winner.prover, system, winner.answer) if winner and isinstance(winner.answer, Path) else None


def _with_memory(whole: _Narrowing) -> Attempt:
    """Runs are sought on the system itself, and invariants on its cells and on abstractions to integers."""
    system, smt, task = whole.system, whole.smt, whole.task
    is_logical = any(term.is_logical for term in system.terms)
    if is_logical and proof_by_facts(system, Knowledge.empty(system), smt):
        return Found("z3", system, (TRUE,) * len(system.locations))
    is_alone = task.engine == "oasis"
    if not is_alone and (failure := _of_run((yield from quick_runs(system, smt)), system)):
        return failure

    def on(abstraction: Abstraction, without: tuple[str, ...] = ()) -> Attempt:
        small = simplify(abstraction.system, forget=False)
        found = yield from replace(
            whole, task=replace(task, without=task.without + without), system=small
        ).search()
        if found and isinstance(found.answer, Path):
            path = follow(smt, system, lift(small, found.answer))
            return Found(found.prover, system, path) if path else None
        return found and replace(found, meaning=abstraction.meaning)

    def by_running() -> Attempt:
        winner = yield from (paper_runs if is_alone else long_runs)(system, smt)
        return _of_run(winner, system)

    def by_cells() -> Attempt:
        if "cells" in task.without:
            return None
        winner = yield from on_cells(system, spares(system, task.problem), whole.hints(system), smt, is_alone)
        return (
            Found(winner.prover, system, winner.answer.invariants)
            if winner and isinstance(winner.answer, Proof)
            else None
        )

    def by_abstractions() -> Attempt:
        searches: list[Attempt] = []
        for level, abstraction in enumerate(abstractions(system)):
            ended, found = yield from cheap_part(running := stack.enter_context(closing(on(abstraction))))
            if found:
                return found
            searches = [] if ended else [running]
            if level and not ended and abstraction.is_ample:
                break
        yield True
        return (yield from in_turns(searches))

    with ExitStack() as stack:
        cells, integers, runs = (
            stack.enter_context(closing(s())) for s in (by_cells, by_abstractions, by_running)
        )
        is_first = is_about_contents(system)
        first = stack.enter_context(closing(on(next(abstractions(system)), _SLOW))) if is_first else integers
        if found := (yield from cheap_part(first))[1]:
            return found
        yield True
        lead = (_CELLS_LEAD, _CELLS_START) if is_first else (1, 0)
        return (yield from in_turns([cells, integers, runs], *lead))


def _is_plain(system: System) -> bool:
    return all(term.is_plain for term in system.terms)


def _may_wrap(system: System) -> bool:
    return any(abs(number) >= 2**31 - 1 for number in system.constants)


def _by_what_is_known(problem: Problem, check: int, known: Invariants, smt: Smt) -> Found | None:
    if all(fact is TRUE for fact in known):
        return None
    system = with_bounds(system_of(problem, [check], overflow=False), problem, overflow=False)
    knowledge = Knowledge.empty(system)
    knowledge.facts[:] = known
    return Found("houdini", system, known) if proof_by_facts(system, knowledge, smt) else None


def _as_written(problem: Problem, check: int, smt: Smt) -> Attempt:
    """A proof by the user's own invariants alone."""
    written = [conjuncts(and_(*location.written)) for location in problem.locations]
    plain = [[fact for fact in own if not fact.is_logical] for own in written]
    # Bounds alone prove most accesses, and cost far less than quantifiers.
    is_easy = plain != written and problem.checks[check].kind in ("assigns", "bounds", "memory")
    for facts, overflow in [(plain, False)] * is_easy + [(written, False), (written, True)] * any(written):
        system = with_bounds(system_of(problem, [check], overflow), problem, overflow)
        knowledge = Knowledge.empty(system)
        learn(knowledge, (yield from staged(inductive_part(system, knowledge.facts, facts, smt))))
        if proof_by_facts(system, knowledge, smt):
            return Found("written", system, tuple(knowledge.facts), overflow)
    return None


@dataclass(frozen=True)
class _Narrowing:
    """Tries the system on a few of its variables first, and on more for each false failure."""

    task: Task
    system: System
    smt: Smt
    known: Callable[[], Invariants]
    on_relevant: Callable[[list[Term]], None]

    def search(self) -> Attempt:
        system = self.system
        if self.task.engine == "auto":
            cones = Cones(system)
            keep = cones.guess()
            while len(keep) < len(system.variables):
                projection = project(system, keep)
                small = sliced(projection)
                found = yield from self._prove(small, _GUESS_SHARE * self.smt.seconds_left())
                if found is None:
                    break
                if not isinstance(found.answer, Path):
                    return found
                suspect = lift(small, found.answer)
                if path := follow(self.smt, system, suspect):
                    return Found(found.prover, system, path)
                keep = self._widened(keep, cones, suspect)
        return (yield from self._prove(system, float("inf")))

    def hints(self, system: System) -> list[list[Term]]:
        """What the user wrote, and what was certified before. Some of that was mined, unlike the paper's."""
        shown = self.known() if self.task.engine == "auto" else (TRUE,) * len(system.locations)
        places = zip(self.task.problem.locations, shown, system.locations, strict=True)
        return [
            [part for part in conjuncts(and_(*location.written, known)) if set(variables(part)) <= set(state)]
            for location, known, state in places
        ]

    def _widened(self, keep: set[Term], cones: Cones, suspect: Path) -> set[Term]:
        """Add the cheapest cone that rules the run out, or else everything."""
        for cone in [cone for cone in cones.cheapest_first() if not cone <= keep][:-1]:
            if follow(self.smt, project(self.system, keep | cone), suspect) is None:
                return keep | cone
        return set(self.system.variables)

    def _prove(self, system: System, seconds: float) -> Attempt:
        knowledge = Knowledge.empty(system)
        knowledge.on_relevant = self.on_relevant
        end = time.monotonic() + seconds
        if self.task.engine == "oasis":
            contest: Race = paper_alone(system, knowledge, self.smt)
        else:
            self.on_relevant(system.variables)
            knowledge.hints = self.hints(system)
            contest = race(system, knowledge, self.smt, self.task.without)
        winner: Winner | None = None
        try:
            while not (dear := next(contest)) or time.monotonic() < end:
                yield dear
        except StopIteration as stop:
            winner = stop.value
        finally:
            contest.close()
        if winner is None:
            return None
        if isinstance(winner.answer, Proof):
            both = zip(knowledge.facts, winner.answer.invariants, strict=True)
            return Found(winner.prover, system, tuple(and_(fact, own) for fact, own in both))
        return Found(winner.prover, system, winner.answer)
