"""Where on a replayed run a written invariant first is false: on entry, or after a round."""

from __future__ import annotations

from oasis_engine.data.evaluate import compiled
from oasis_engine.data.heads import claim_of, glimpses, head_of, outside
from oasis_engine.data.outcome import Critique
from oasis_engine.data.problem import Check, Problem
from oasis_engine.data.terms import substitute
from oasis_engine.data.trace import Snapshot


class Breach:
    def __init__(self, problem: Problem, check: Check, place: int) -> None:
        self._location, self._place = problem.locations[place], place
        self._claim, self._outside = claim_of(check), outside(problem, place)
        self._holds = compiled(self._location.terms, [self._claim])
        self._held: Snapshot | None = None
        self._found: list[Snapshot] = []

    @staticmethod
    def of(problem: Problem, check: Check) -> Breach | None:
        return None if (place := head_of(problem, check)) is None else Breach(problem, check, place)

    def see(self, state: Snapshot) -> None:
        if state.transition.target != self._place or self._found:
            return
        [holds] = self._holds(*state.values)
        if holds is False and state.transition.source in self._outside:
            self._found = [state]
        elif holds is False and self._held:
            self._found = [self._held, state]
        self._held = state if holds is True else None

    def critique(self) -> Critique | None:
        if not self._found:
            return None
        step, numbered = self._found[-1].transition, [(each.step, each.values) for each in self._found]
        after = substitute(self._claim, dict(zip(self._location.terms, step.updates, strict=True)))
        states = glimpses(
            self._location, self._place, numbered, [self._claim], [after] * (step.source == self._place)
        )
        return Critique("not kept" if len(states) > 1 else "false on entry", states)
