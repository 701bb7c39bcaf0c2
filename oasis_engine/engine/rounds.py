"""Does a loop end? Each guess at a rank is a check for the provers of safety."""

from __future__ import annotations

import contextlib
from collections.abc import Generator, Sequence
from dataclasses import replace
from functools import cached_property

from oasis_engine.certify import Rejected
from oasis_engine.certify.ending import (
    certify_ending,
    replay_slip,
)
from oasis_engine.data import terms as t
from oasis_engine.data.outcome import Proved, Task, Undecided, Variant, Verdict
from oasis_engine.data.problem import ENTRY, Problem
from oasis_engine.data.program import Notation
from oasis_engine.data.system import Invariants, Path
from oasis_engine.data.terms import TRUE, Term
from oasis_engine.engine.attempt import Found
from oasis_engine.engine.ledger import is_said
from oasis_engine.engine.recurrence import Recurrence
from oasis_engine.engine.trials import Deciding, Trials
from oasis_engine.engine.turns import cheap_part, in_turns
from oasis_engine.explain.pointers import with_pointers
from oasis_engine.explain.tidy import tidy
from oasis_engine.explain.worded import Worded
from oasis_engine.smt.context import Smt
from oasis_engine.termination.measures import Measures
from oasis_engine.termination.ranking import RankLearner
from oasis_engine.termination.samples import last_round, sample
from oasis_engine.transform.rounds import alone, body_of, ranked, returns, untouched

_FIRST_GUESSES, _MOST_GUESSES, _MOST_DOUBTS = 3, 30, 3
_MOST_TRIES = 8  # Guesses at the ranks of a loop that nobody asked about.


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
        self._trials = Trials(task, notation, smt)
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
        found = yield from self._trials.test(ranked(self._whole, loop, ranks))
        if found is None or not isinstance(found.answer, Path):
            return self._judged(ranks, found)
        if self._is_recursion:
            return Undecided("it seems not to fall from zero or more in each call")
        if not problem.locations[loop].variant:
            return None
        found = yield from self._trials.test(ranked(problem, loop, problem.locations[loop].variant))
        if found and not isinstance(found.answer, Path):
            return Undecided("it falls only as long as no other check fails, and no signed value overflows")
        with contextlib.suppress(Rejected):
            if found and isinstance(found.answer, Path):
                return replay_slip(problem, loop, found.answer, found.prover, self._smt)
        return None

    def _at_once(self, ranks: Sequence[Term]) -> Proved | None:
        """With no search for invariants. That is one query, for a loop with none inside."""
        invariants = untouched(self._whole, self._loop, ranks[0]) if ranks and self._inner else self._nothing
        with contextlib.suppress(Rejected):
            return self._proved(ranks, invariants, is_brief=True) if invariants else None
        return None

    @cached_property
    def _guesses(self) -> list[list[Term]]:
        written = [list(variant) for variant in [self._whole.locations[self._loop].variant] if variant]
        return [*written, *([guard] for guard in self._measures.guards[:_FIRST_GUESSES])]

    def at_once(self) -> Proved | None:
        if not returns(self._whole, self._loop):
            return self._at_once([])
        guesses = self._guesses if self._measures.relevant else []
        return next(filter(None, map(self._at_once, guesses)), None) or self._closing_in()

    def _closing_in(self) -> Proved | None:
        """A loop that goes on while two values differ needs one of them to stay below the other."""
        for gap in () if self._inner else self._measures.gaps:
            invariants = tuple(
                tidy(t.le(t.ZERO, gap)) if n == self._loop else TRUE for n in range(len(self._nothing))
            )
            with contextlib.suppress(Rejected):
                return self._proved([gap], invariants, is_brief=True)
        return None

    def decide(self) -> Deciding:
        has_context = any(step.target == self._loop and step.source not in (ENTRY, self._loop, *self._inner)
                          for step in self._whole.transitions)  # fmt: skip
        runs = Recurrence(self._task, self._loop, self._measures.relevant, self._trials, self._smt)
        if not (self._measures.relevant or self._is_recursion) and (run := runs.at_once()):
            return run
        with contextlib.closing(self._trials):
            for search in (
                self._from_guesses(self._guesses[: 1 + bool(self._whole.locations[self._loop].variant)]),
                *[runs.refute(is_periodic=True)] * (not self._is_recursion),
                self._rank(self._alone),
                *[self._rank(self._whole)] * has_context,
                *[runs.refute(is_periodic=False)] * (not self._is_recursion),
            ):
                if verdict := (yield from search):
                    return verdict
            if self._task.is_tried:
                return Undecided("a short search found no variant, and no run that stays in it")
            yield True
            return (yield from in_turns(self._trials.later))

    def _is_spent(self) -> bool:
        return self._task.is_tried and self._tries >= _MOST_TRIES

    def _try(self, problem: Problem, ranks: list[Term]) -> Generator[bool, None, Verdict | Path | None]:
        """With the cheap provers. If they do not decide it, the others get their turn later."""

        def rest() -> Deciding:
            with contextlib.closing(search):
                return self._judged(ranks, (yield from search))

        self._tries += 1
        ended, found = yield from cheap_part(search := self._trials.test(ranked(problem, self._loop, ranks)))
        if not ended:
            self._trials.later.append(rest())
        return found.answer if found and isinstance(found.answer, Path) else self._judged(ranks, found)

    def _judged(self, ranks: list[Term], found: Found | None) -> Proved | None:
        for invariants in self._trials.proofs(found):
            with contextlib.suppress(Rejected):
                return self._proved(ranks, invariants)
        return None

    def _from_guesses(self, guesses: list[list[Term]]) -> Deciding:
        for ranks in guesses:
            if isinstance(answer := (yield from self._try(self._alone, ranks)), Proved):
                return answer
        return None

    def _rank(self, problem: Problem) -> Deciding:
        """Learn ranks from rounds. A round in which they do not fall is one more to learn from."""
        learner = RankLearner(sample(problem, self._loop), self._measures.offsets)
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

    def _proved(self, ranks: Sequence[Term], invariants: Invariants, is_brief: bool = False) -> Proved:
        places = self._whole.locations
        spelt = [Worded([], places[self._loop], self._notation).number(rank) for rank in ranks]
        ranks = [term for _, term in spelt]
        proved = certify_ending(
            self._task.problem, self._loop, ranks, invariants, self._inner, self._smt, is_brief
        )
        facts, is_whole = {}, self._can_name(ranks, self._loop) and all(rank.is_plain for rank in ranks)
        for place, (invariant, location) in enumerate(zip(invariants, places, strict=True)):
            own = [
                fact for fact in t.conjuncts(invariant) if set(location.terms).issuperset(t.variables(fact))
            ]
            facts[place] = self._trials.texts(
                [fact for fact in own if not is_said(fact, location, self._smt)], location
            )
            changed = location.changed
            is_kept = place not in self._inner or changed.isdisjoint(t.variables(*ranks))
            is_whole &= is_kept and self._can_name(own, place)
        texts = tuple(with_pointers(text) for text, _ in spelt)
        said = () if self._is_recursion else tuple((p, own) for p, own in facts.items() if own)
        return replace(proved, variant=Variant(texts, said, is_whole))

    def _can_name(self, terms: Sequence[Term], place: int) -> bool:
        hidden = self._whole.locations[place].hidden
        return hidden.isdisjoint(t.variables(*terms))
