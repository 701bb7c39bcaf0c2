"""The invariants that a task shows. They change only to text that was read back and certified."""

from __future__ import annotations

import contextlib
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence

from oasis_engine.certify import Rejected, Support, certify
from oasis_engine.data.outcome import Conjunct, Invariant, Proved, Stretch, Task
from oasis_engine.data.problem import Location, within
from oasis_engine.data.program import Notation
from oasis_engine.data.system import Invariants, System
from oasis_engine.data.terms import Term, and_, conjuncts, lt, ne, not_, substitute_all, variables
from oasis_engine.explain.casts import with_casts
from oasis_engine.explain.minimise import Facts, minimise, united
from oasis_engine.explain.pointers import with_pointers
from oasis_engine.explain.predicates import Application, application
from oasis_engine.explain.prose import Told
from oasis_engine.explain.tidy import in_reading_order, tidy
from oasis_engine.explain.worded import Worded
from oasis_engine.provers.induction import inductive_part
from oasis_engine.smt.context import OutOfTime, Smt
from oasis_engine.smt.solver import Status
from oasis_engine.smt.validity import satisfiable
from oasis_engine.transform.lower import system_of, with_bounds
from oasis_engine.transform.nest import Nests
from oasis_engine.transform.projection import project

_MINIMISING_SHARE = 0.6
_DESCRIBING_SHARE = 0.7
_REWORDING_SHARE = 0.3

Applied = dict[Term, Application | None]


class Ledger:
    def __init__(self, task: Task, notation: Notation, smt: Smt) -> None:
        self._task, self._notation, self._smt = task, notation, smt
        places = task.problem.locations
        self.worded: list[Worded] = []
        self._written = {part for place in places for part in conjuncts(and_(*place.written))}
        self._needed: Facts = [[] for _ in places]
        self._described: Facts = [[] for _ in places]
        self._undescribed = list(task.describe)
        self._proves: dict[int, set[int]] = {}
        self.overflow = False
        self._joined = False
        self._finished = False
        self._invariants = dict(task.settled.invariants) if task.settled else {}
        self._settled: Facts = [[] for _ in places]
        self._settles: dict[int, set[int]] = defaultdict(set)
        for place, invariant in self._invariants.items():
            self._settled[place] = conjuncts(invariant.formula)
            for check in invariant.proves:
                self._settles[check].add(place)
        self.shown = tuple(and_(*facts) for facts in self._settled)
        self._reworded: dict[tuple[int, tuple[Term, ...]], list[Term]] = {}
        self._applied: list[Applied] = [{} for _ in places]
        self._compiled: dict[Hashable, list[str]] = {}

    def invariants(self) -> dict[int, Invariant]:
        return dict(self._invariants)

    def settle(self, proofs: Mapping[int, Support]) -> None:
        """Take over the certifier's proofs of many checks. Their facts stay as they are from here on.

        A loop shows nothing if its text, read back, is not the same as its facts.
        """
        for check, proof in proofs.items():
            for place, fact in proof.facts:
                self._settles[check].add(place)
                self._settled[place] += [fact] * (fact not in self._settled[place])
        self.shown = tuple(and_(*facts) for facts in self._settled)
        for place, location in enumerate(self._task.problem.locations):
            facts = conjuncts(tidy(self.shown[place]))
            worded = Worded(in_reading_order(facts, location), location, self._notation) if facts else None
            if worded and self._is_same(worded.read_back(), self.shown[place]):
                self._invariants[place] = self._invariant(place, worded, {})

    def _is_same(self, one: Term, other: Term) -> bool:
        is_plainly_so = set(conjuncts(one)) == set(conjuncts(other))
        return is_plainly_so or satisfiable(self._smt, ne(one, other)) is Status.UNSAT

    def prove(
        self,
        check: int,
        prover: str,
        system: System,
        proof: Invariants,
        overflow: bool,
        meaning: dict[Term, Term],
    ) -> Proved:
        """Add a check's proof to those of the others."""
        try:
            short = [list(substitute_all(facts, meaning)) for facts in self._minimised(system, proof)]
            return self._add(check, prover, short, overflow)
        except Rejected:
            # What the solver showed while minimising, it may fail to show again.
            return self._add(
                check,
                prover,
                [conjuncts(tidy(invariant)) for invariant in substitute_all(proof, meaning)],
                overflow,
            )

    def _add(self, check: int, prover: str, facts: Facts, overflow: bool) -> Proved:
        needed = united(self._needed, facts)
        proves = self._proves | {check: {place for place, own in enumerate(facts) if own}}
        proved = self._show(united(needed, self._described), proves, prover)
        self._joined |= any(self._needed) and needed != self._needed
        self._needed, self._proves, self._finished = needed, proves, False
        self.overflow |= overflow
        return proved

    def describe(self) -> Iterator[None]:
        """Show what holds in the loops that no proof needs so far. Outer loops come first."""
        problem = self._task.problem
        places = [place for place in self._undescribed if not (self._needed[place] or self._settled[place])]
        if not places:
            return
        from oasis_engine.engine.describe import describe

        facts, nests = united(self._needed, self._described), Nests(problem)
        with contextlib.suppress(OutOfTime), self._smt.within(_DESCRIBING_SHARE):
            for place in sorted(places, key=lambda place: problem.locations[place].span.start):
                self._undescribed.remove(place)
                yield from describe(problem, place, nests, facts, self._smt)
        with contextlib.suppress(Rejected):
            self._show(facts, self._proves)
            self._described, self._finished = facts, False

    def finish(self) -> Iterator[None]:
        """Cut what the checks' proofs say twice. A loop with a proof shows nothing else."""
        problem = self._task.problem
        if self._joined:
            self._joined = False
            system = with_bounds(system_of(problem, self._proves, self.overflow), problem, self.overflow)
            needed = self._minimised(system, tuple(and_(*facts) for facts in self._needed))
            with contextlib.suppress(Rejected):
                self._show(united(needed, self._described), self._proves)
                self._needed = needed
        yield from self.describe()
        extra = [[] if own else facts for own, facts in zip(self._needed, self._described, strict=True)]
        if not self._finished and united(self._needed, extra) != united(self._needed, self._described):
            system = with_bounds(system_of(problem, (), overflow=False), problem, overflow=False)
            proved = [and_(*facts) for facts in united(self._settled, self._needed)]
            extra = yield from inductive_part(system, proved, extra, self._smt)
            with contextlib.suppress(Rejected):
                self._show(united(self._needed, extra), self._proves)
        self._finished = True
        yield

    def _minimised(self, system: System, proof: Invariants) -> Facts:
        with self._smt.within(_MINIMISING_SHARE):
            small = project(system, variables(*proof))
            return minimise(small, proof, self._smt, self._task.language != "sygus", written=self._written)

    def _show(self, facts: Facts, proves: dict[int, set[int]], prover: str = "") -> Proved:
        facts = united(self._settled, facts)
        if self._task.language == "c":
            reworded = [self._with_casts(place, tuple(own)) for place, own in enumerate(facts)]
            applied = [self._with_predicates(place, own) for place, own in enumerate(reworded)]
            if reworded != facts or any(any(each.values()) for each in applied):
                with contextlib.suppress(Rejected):  # The solver finds remainders harder than cases.
                    return self._certify(reworded, proves, prover, applied)
        return self._certify(facts, proves, prover)

    def _with_casts(self, place: int, facts: tuple[Term, ...]) -> list[Term]:
        if (place, facts) not in self._reworded:
            location = self._task.problem.locations[place]
            with self._smt.within(_REWORDING_SHARE):
                self._reworded[place, facts] = with_casts(facts, location, self._written, self._smt)
        return self._reworded[place, facts]

    def _with_predicates(self, place: int, facts: list[Term]) -> Applied:
        location, known = self._task.problem.locations[place], self._applied[place]
        with contextlib.suppress(OutOfTime), self._smt.within(_REWORDING_SHARE):
            for fact in (
                fact for fact in facts if location.predicates and fact.is_logical and fact not in known
            ):
                known[fact] = application(fact, location, self._smt)
        return {fact: known.get(fact) for fact in facts}

    def _certify(
        self, facts: Facts, proves: dict[int, set[int]], prover: str, applied: Sequence[Applied] = ()
    ) -> Proved:
        problem = self._task.problem
        ordered = [in_reading_order(own, place) for own, place in zip(facts, problem.locations, strict=True)]
        worded = [
            Worded(own, problem.locations[place], self._notation, applied[place] if applied else None)
            for place, own in enumerate(ordered)
        ]
        shown = tuple(each.read_back() for each in worded)
        # Checks that these very formulas were certified for need no second look.
        checks = [check for check in proves if shown != self.shown or check not in self._proves]
        proved = certify(problem, shown, checks, prover, self._smt)
        self.shown, self.worded = shown, worded
        self._invariants = {
            place: self._invariant(place, worded[place], proves)
            for place in range(len(shown))
            if ordered[place] or self._task.language == "sygus"
        }
        return proved

    def _invariant(self, place: int, worded: Worded, proves: dict[int, set[int]]) -> Invariant:
        problem, facts, text = self._task.problem, worded.facts, worded.text
        parts = [self._notation.show(fact) for fact in facts.values()]
        if (key := (place, text, *parts)) not in self._compiled:
            location = problem.locations[place]
            # A callee's invariant is shown beside those of its other calls, in whose states it is false.
            given = text if location.function in ("", problem.name) else "true"
            texts, is_logical = [text, *parts], any(fact.is_logical for fact in facts)
            self._compiled[key] = texts if is_logical else self._notation.compiled(texts, given, worded.scope)
        whole, *shown = map(with_pointers, self._compiled[key])
        parts = list(map(with_pointers, parts))
        told = [worded.told(fact) if fact.is_logical else Told() for fact in facts]
        words, stretches = [each.words for each in told], [self._placed(each, told, place) for each in told]
        return Invariant(
            whole if facts or self._task.language == "sygus" else "",
            worded.names(and_(*facts)),
            tuple(map(Conjunct, shown, map(worded.names, facts), parts, words, stretches)),
            tuple(check for check, places in sorted((self._settles | proves).items()) if place in places),
            tuple(
                part
                for part, fact in zip(parts, facts, strict=True)
                if not is_said(fact, problem.locations[place], self._smt)
            ),
            self.shown[place],
            tuple(facts),
        )

    def _placed(self, own: Told, told: list[Told], place: int) -> Stretch | None:
        """With the ends of the other stretches that are known to lie before it."""
        if not (own.stretch and own.range):
            return None
        known, after = and_(*(fact for fact in conjuncts(self.shown[place]) if fact.is_plain)), []
        with contextlib.suppress(OutOfTime):
            for _, other, range in told:
                is_beside = other and other is not own.stretch and other.array == own.stretch.array
                if other and range and is_beside and other.end != own.stretch.low:
                    is_before = (
                        satisfiable(self._smt, and_(known, lt(own.range.low, range.end))) is Status.UNSAT
                    )
                    after += [other.end] * is_before
        return own.stretch._replace(after=tuple(after))


def is_said(fact: Term, location: Location, smt: Smt) -> bool:
    """Do the user's own invariants imply the fact?"""
    if not location.written:
        return False
    doubt = and_(*location.written, *map(within, location.variables), not_(fact))
    return satisfiable(smt, doubt) is Status.UNSAT
