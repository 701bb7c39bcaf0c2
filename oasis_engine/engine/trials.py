"""A guess about termination is put to the provers of safety, as a problem with one check."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace

from oasis_engine.data import terms as t
from oasis_engine.data.outcome import Task, Verdict
from oasis_engine.data.problem import Location, Problem
from oasis_engine.data.program import Notation
from oasis_engine.data.system import Invariants, Path
from oasis_engine.data.terms import Term
from oasis_engine.engine.attempt import Attempt, Found, afresh
from oasis_engine.explain.minimise import minimise
from oasis_engine.explain.pointers import with_pointers
from oasis_engine.explain.tidy import in_reading_order
from oasis_engine.explain.worded import Worded
from oasis_engine.smt.context import Smt
from oasis_engine.transform.projection import project

Deciding = Generator[bool, None, Verdict | None]

_MINIMISING_SHARE = 0.3


class Trials:
    """Those of one loop. What the cheap provers leave open waits for `later`."""

    def __init__(self, task: Task, notation: Notation, smt: Smt) -> None:
        self._task, self._notation, self._smt = task, notation, smt
        self.later: list[Deciding] = []

    def close(self) -> None:
        for search in self.later:
            search.close()

    def test(self, problem: Problem) -> Attempt:
        task = replace(self._task, problem=problem, checks=(0,), engine="auto")
        task = replace(task, without=(*task.without, "spacer")) if task.is_tried else task
        return afresh(task, 0, self._smt)

    def proofs(self, found: Found | None) -> list[Invariants]:
        """A short one, and then the one that was found."""
        if found is None or isinstance(found.answer, Path):
            return []
        with self._smt.within(_MINIMISING_SHARE):
            facts = minimise(project(found.system, t.variables(*found.answer)), found.answer, self._smt, True)
        both = tuple(t.and_(*own) for own in facts), found.answer
        return [t.substitute_all(each, found.meaning) for each in dict.fromkeys(both)]

    def texts(self, facts: list[Term], location: Location) -> tuple[str, ...]:
        worded = Worded(in_reading_order(facts, location), location, self._notation) if facts else None
        return (
            tuple(with_pointers(self._notation.show(fact)) for fact in worded.facts.values())
            if worded
            else ()
        )
