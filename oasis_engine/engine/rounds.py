"""Does a loop end? Each guess at a rank, or at a run that stays, is a check for the provers of safety."""

from __future__ import annotations

import contextlib
from collections.abc import Generator, Sequence
from dataclasses import replace
from functools import cached_property

from oasis_engine.certify import Rejected
from oasis_engine.certify.ending import (
    certify_ending,
    certify_endless,
    may_overflow,
    replay_slip,
    replay_to,
    run_on,
)
from oasis_engine.data import terms as t
from oasis_engine.data.outcome import Endless, Proved, Task, Undecided, Variant, Verdict, Violated
from oasis_engine.data.problem import ENTRY, Notation, Problem, within
from oasis_engine.data.system import Invariants, Path
from oasis_engine.data.terms import TRUE, Term
from oasis_engine.engine.attempt import Attempt, Found, cheap_part
from oasis_engine.engine.conditions import afresh
from oasis_engine.engine.ledger import is_said
from oasis_engine.engine.portfolio import in_turns
from oasis_engine.explain.minimise import minimise
from oasis_engine.explain.tidy import in_reading_order
from oasis_engine.explain.worded import Worded, with_pointers
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import WORK, Solver, Status
from oasis_engine.termination.measures import Measures
from oasis_engine.termination.ranking import Learner
from oasis_engine.termination.runs import Suspect, Suspects, last_round, sample
from oasis_engine.transform.project import project
from oasis_engine.transform.rounds import alone, body_of, ranked, recurring, returns

Deciding = Generator[bool, None, Verdict | None]

_FIRST_GUESSES, _MOST_GUESSES, _MOST_DOUBTS, _MOST_SUSPECTS = 3, 30, 3, 10
_MOST_TRIES = 8  # Guesses at the ranks of a loop that nobody asked about.
_MINIMISING_SHARE = 0.3


class Rounds:
    """Whether a loop has only so many, given that those within it end.

    The runs of one that `is_recursion` are more than the program has, so they refute nothing.
    """

    def __init__(
        self, task: Task, loop: int, notation: Notation, smt: Smt, is_recursion: bool = False
    ) -> None:
        assert task.problem.unbounded is not None
        self._task, self._loop, self._notation, self._smt = task, loop, notation, smt
        self._whole, self._is_recursion = task.problem.unbounded, is_recursion
        self._inner = body_of(self._whole, loop)[1:]
        self._measures = Measures(self._whole, loop)
        self._nothing: Invariants = (TRUE,) * len(self._whole.locations)
        self._later: list[Deciding] = []
        self._tries = 0

    @cached_property
    def _alone(self) -> Problem:
        return alone(self._whole, self._loop)

    def as_written(self) -> Deciding:
        """Whether the user's variant falls."""
        problem, loop = self._task.problem, self._loop
        if not (ranks := list(self._whole.locations[loop].variant)):
            is_idle = not returns(self._whole, loop)
            return self._proved([], self._nothing) if is_idle else Undecided("its value is not modelled")
        if proved := self._at_once(ranks):
            return proved
        found = yield from self._test(ranked(self._whole, loop, ranks))
        if found is None or not isinstance(found.answer, Path):
            return self._judged(ranks, found)
        if self._is_recursion:
            return Undecided("it seems not to fall from zero or more in each call")
        if not problem.locations[loop].variant:
            return None
        found = yield from self._test(ranked(problem, loop, problem.locations[loop].variant))
        if found and not isinstance(found.answer, Path):
            return Undecided("it falls only as long as no other check fails, and no signed value overflows")
        with contextlib.suppress(Rejected):
            if found and isinstance(found.answer, Path):
                return replay_slip(problem, loop, found.answer, found.prover, self._smt)
        return None

    def _at_once(self, ranks: Sequence[Term]) -> Proved | None:
        """From any state: one query, for a loop with none inside."""
        with contextlib.suppress(Rejected):
            if not self._inner and self._always_falls(ranks):
                return self._proved(ranks, self._nothing)
        return None

    def decide(self) -> Deciding:
        written = [list(variant) for variant in [self._whole.locations[self._loop].variant] if variant]
        guesses = [*written, *([guard] for guard in self._measures.guards[:_FIRST_GUESSES])]
        for ranks in guesses if returns(self._whole, self._loop) else [[]]:
            if proved := self._at_once(ranks):
                return proved
        if self._task.is_tried:
            yield True  # The other tried checks come first.
        has_context = any(step.target == self._loop and step.source not in (ENTRY, self._loop, *self._inner)
                          for step in self._whole.transitions)  # fmt: skip
        with contextlib.ExitStack() as stack:
            stack.callback(self._close)
            for search in (
                self._from_guesses(guesses[: 1 + len(written)]),
                self._refute(is_periodic=True),
                self._rank(self._alone),
                *[self._rank(self._whole)] * has_context,
                self._refute(is_periodic=False),
            ):
                if verdict := (yield from search):
                    return verdict
            if self._task.is_tried:
                return Undecided("a short search found no variant, and no run that stays in it")
            yield True
            return (yield from in_turns(self._later))

    def _close(self) -> None:
        for search in self._later:
            search.close()

    def _always_falls(self, ranks: Sequence[Term]) -> bool:
        failures = ranked(self._whole, self._loop, ranks).checks[0].failures
        formula = t.and_(
            t.or_(*(each.guard for each in failures)), *map(within, self._whole.typed(self._loop))
        )
        return Solver(self._smt, formula, work=WORK // 10).check() is Status.UNSAT

    def _test(self, problem: Problem) -> Attempt:
        task = replace(self._task, problem=problem, checks=(0,), engine="auto")
        return afresh(task, 0, self._smt)

    def _is_spent(self) -> bool:
        return self._task.is_tried and self._tries >= _MOST_TRIES

    def _try(self, problem: Problem, ranks: list[Term]) -> Generator[bool, None, Verdict | Path | None]:
        """With the cheap provers. If they do not decide it, the others get their turn later."""

        def rest() -> Deciding:
            with contextlib.closing(search):
                return self._judged(ranks, (yield from search))

        self._tries += 1
        ended, found = yield from cheap_part(search := self._test(ranked(problem, self._loop, ranks)))
        if not ended:
            self._later.append(rest())
        return found.answer if found and isinstance(found.answer, Path) else self._judged(ranks, found)

    def _judged(self, ranks: list[Term], found: Found | None) -> Proved | None:
        for invariants in self._proofs(found):
            with contextlib.suppress(Rejected):
                return self._proved(ranks, invariants)
        return None

    def _proofs(self, found: Found | None) -> list[Invariants]:
        """A short one, and then the one that was found."""
        if found is None or isinstance(found.answer, Path):
            return []
        with self._smt.within(_MINIMISING_SHARE):
            facts = minimise(project(found.system, t.variables(*found.answer)), found.answer, self._smt, True)
        both = tuple(t.and_(*own) for own in facts), found.answer
        return [t.substitute_all(each, found.meaning) for each in dict.fromkeys(both)]

    def _from_guesses(self, guesses: list[list[Term]]) -> Deciding:
        for ranks in guesses:
            if isinstance(answer := (yield from self._try(self._alone, ranks)), Proved):
                return answer
        return None

    def _rank(self, problem: Problem) -> Deciding:
        """Learn ranks from rounds. A round in which they do not fall is one more to learn from."""
        learner = Learner(sample(problem, self._loop), self._measures.offsets)
        measures: list[Term] = []
        for tier in self._measures.tiers():
            measures, doubts = list(dict.fromkeys(measures + tier)), 0
            for _ in range(_MOST_GUESSES):
                if self._is_spent():
                    return None
                if doubts == _MOST_DOUBTS or (ranks := learner.learn(measures)) is None:
                    break
                if isinstance(answer := (yield from self._try(problem, ranks)), Proved):
                    return answer
                seen = last_round(problem, self._loop, answer) if isinstance(answer, Path) else None
                if seen and seen not in learner.rounds[-3:]:
                    learner.rounds.append(seen)
                else:
                    doubts += 1
                    learner.banned.update(ranks[-1:])
                yield False
        return None

    def _proved(self, ranks: Sequence[Term], invariants: Invariants) -> Proved:
        places = self._whole.locations
        spelt = [Worded([], places[self._loop], self._notation).number(rank) for rank in ranks]
        ranks = [term for _, term in spelt]
        proved = certify_ending(self._task.problem, self._loop, ranks, invariants, self._inner, self._smt)
        facts, is_whole = {}, self._can_name(ranks, self._loop)
        for place, (invariant, location) in enumerate(zip(invariants, places, strict=True)):
            own = [
                fact for fact in t.conjuncts(invariant) if set(location.terms).issuperset(t.variables(fact))
            ]
            facts[place] = self._texts(
                [fact for fact in own if not is_said(fact, location, self._smt)], place
            )
            changed = {each.term for each in location.variables if each.changed}
            is_kept = place not in self._inner or changed.isdisjoint(t.variables(*ranks))
            is_whole &= is_kept and self._can_name(own, place)
        texts = tuple(with_pointers(text) for text, _ in spelt)
        said = () if self._is_recursion else tuple((p, own) for p, own in facts.items() if own)
        return replace(proved, variant=Variant(texts, said, is_whole))

    def _can_name(self, terms: Sequence[Term], place: int) -> bool:
        hidden = {each.term for each in self._whole.locations[place].variables if each.hidden}
        return hidden.isdisjoint(t.variables(*terms))

    def _texts(self, facts: list[Term], place: int) -> tuple[str, ...]:
        location = self._whole.locations[place]
        worded = Worded(in_reading_order(facts, location), location, self._notation) if facts else None
        return (
            tuple(with_pointers(self._notation.show(fact)) for fact in worded.facts.values())
            if worded
            else ()
        )

    @cached_property
    def _suspects(self) -> list[Suspect]:
        """Those with the shortest runs first."""
        found: list[Suspect] = []
        if self._is_recursion:
            return found
        for suspect in Suspects(self._task.problem, self._loop, self._measures.relevant).at_random():
            found += [suspect] if suspect else []
            self._smt.seconds_left()
            if len(found) == 2 * _MOST_SUSPECTS or sum(each.is_periodic for each in found) == 3:
                break
        return sorted(found, key=lambda each: sum(move.times for move in each.path.moves))

    def _refute(self, is_periodic: bool) -> Deciding:
        problem, doubts = self._task.problem, 0

        def rest(suspect: Suspect, search: Attempt) -> Deciding:
            with contextlib.closing(search):
                return self._endless(suspect, (yield from search))

        for suspect in [each for each in self._suspects if each.is_periodic == is_periodic][:_MOST_SUSPECTS]:
            try:
                _, values = replay_to(problem, self._loop, suspect.path, self._smt)
            except Rejected:
                continue
            search = self._test(recurring(problem, self._loop, values, suspect.choices))
            ended, found = yield from cheap_part(search)
            if verdict := self._endless(suspect, found):
                return verdict
            doubts += not ended
            self._later += [rest(suspect, search)] * (not ended and doubts <= _MOST_DOUBTS)
        return None

    def _endless(self, suspect: Suspect, found: Found | None) -> Violated | None:
        problem, (path, choices, _), proofs = self._task.problem, suspect, self._proofs(found)
        for invariants in proofs:
            try:
                run = certify_endless(problem, self._loop, path, choices, invariants, self._smt)
                certify_endless(problem, self._loop, path, choices, proofs[-1], self._smt)
            except Rejected:
                continue
            steps = [problem.transitions[move.edge] for move in choices]
            pairs = [p for s in steps for p in zip(problem.locations[s.target].terms, s.updates, strict=True)]
            read = t.variables(
                *(s.guard for s in steps), *(u for n, u in pairs if n in self._measures.relevant)
            )
            waits = any(each.term in read and each.approximates is None for each in problem.inputs)
            condition = self._texts(t.conjuncts(invariants[self._loop]), self._loop)
            overflows = may_overflow(problem, choices, proofs[-1], self._smt)
            is_meant = waits or invariants[self._loop] is TRUE
            endless = Endless(self._loop, run.steps - 1, condition, overflows, is_meant)
            return replace(run_on(problem, self._loop, path, choices, self._smt) or run, endless=endless)
        return None
