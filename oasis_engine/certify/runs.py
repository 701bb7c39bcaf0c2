"""Failing runs, replayed."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from oasis_engine.certify.blame import blamed, mishaps
from oasis_engine.certify.breach import Breach
from oasis_engine.certify.certainty import is_certain
from oasis_engine.certify.proofs import Rejected
from oasis_engine.data.cells import Cells
from oasis_engine.data.evaluate import Unknown, compiled
from oasis_engine.data.moves import typed_inputs
from oasis_engine.data.outcome import Reading, Undecided, Violated
from oasis_engine.data.problem import ENDINGS, ENTRY, FAIL, IMPLICIT, Problem, Transition, within
from oasis_engine.data.system import Move, Path
from oasis_engine.data.terms import (
    FALSE,
    Term,
    and_,
    constant,
    not_,
    substitute,
    substitute_all,
    variables,
)
from oasis_engine.data.trace import Snapshot, Taken, observed, visits
from oasis_engine.smt.context import OutOfTime, Smt
from oasis_engine.smt.solver import Status
from oasis_engine.smt.validity import satisfiable

_WHOLE_TRACE, _TRACE_END, _MOST_READINGS = 20, 5, 10_000


def replay(problem: Problem, path: Path, check: int, prover: str, smt: Smt) -> Violated | Undecided:
    """Run the path step by step. Approximated inputs are unknown, and no step may depend on them."""
    try:
        verdict = _replayed(problem, path, check, prover, smt)
    except Rejected:
        if not (met := mishaps(problem, path)):
            raise
        verdict = _leaning_on(Unknown(met[0]))
    if isinstance(verdict, Undecided) and verdict.approximation is not None:
        return _leaning_on(Unknown(blamed(problem, path, check, verdict.approximation)))
    own = problem.checks[check]
    if isinstance(verdict, Violated) and own.kind in IMPLICIT and own.kind not in ENDINGS:

        def fails(other: Problem) -> bool:
            with suppress(Rejected):
                return isinstance(_replayed(other, path, check, prover, smt), Violated)
            return False

        with suppress(OutOfTime):
            return replace(verdict, is_certain=is_certain(problem, path, check, fails, smt))
    return verdict


def _replayed(problem: Problem, path: Path, check: int, prover: str, smt: Smt) -> Violated | Undecided:
    run = Run(problem, smt, Breach.of(problem, problem.checks[check]))
    edges = problem.edges
    for move in path.moves:
        owner, step = edges[move.edge]
        if step.source != run.location or owner not in (-1, check):
            raise Rejected("the run jumps")
        if move.times != 1 and (move.times < 1 or step.source != step.target):
            raise Rejected("the run repeats a step that is no loop")
        if doubt := run.take(step, move):
            return doubt
    if run.location != FAIL:
        raise Rejected("the run ends before the check")
    return run.violated(prover)


class Run:
    def __init__(self, problem: Problem, smt: Smt, breach: Breach | None = None) -> None:
        self.problem, self.smt, self._breach = problem, smt, breach
        self.location = ENTRY
        self.steps = 0
        self.readings: list[list[int]] = []
        self._unlisted = 0
        self._latest: dict[int, list[int]] = {}
        self.values: Sequence[Any] = ()
        self._taken: list[Taken] = []
        self._first: list[Snapshot] = []
        self._last = deque(self._first, maxlen=_WHOLE_TRACE - _TRACE_END)

    def take(self, step: Transition, move: Move) -> Undecided | None:
        state = self.problem.state(step.source)
        inputs = [(i, entry) for i, entry in enumerate(self.problem.inputs) if entry.source == step.source]
        exact = [(i, entry) for i, entry in inputs if entry.approximates is None]
        unknown = {entry.term: Unknown(i) for i, entry in inputs if entry.approximates and entry.hope is None}
        results = [step.guard, step.assumed, and_(*(within(entry) for _, entry in exact))]
        results += [term for _, entry in exact for term in (entry.when, entry.term)]
        results += observed(step)

        fixed = {*state, *unknown}
        given = {name: value for name, value in typed_inputs(move).items() if name not in fixed}
        given |= {entry.term: FALSE for _, entry in inputs if entry.hope is not None}
        results = list(substitute_all(results, given))
        least = {entry.term: entry.least for _, entry in exact}
        rest = {
            name: constant(least.get(name, 0), name.sort) for name in variables(*results) if name not in fixed
        }
        results = list(substitute_all(results, rest))
        self._taken.append(Taken(step, given | rest, self.steps, move.times))
        advance = compiled((*state, *unknown), results)

        unknowns, start = tuple(unknown.values()), 3 + 2 * len(exact)
        for _ in range(move.times):
            found = advance(*self.values, *unknowns)
            if found[0] is False or found[1] is False or found[2] is False:
                raise Rejected("the run takes a step that the program cannot")
            if found[0] is not True and not self._always(results[0], state):
                return _leaning_on(found[0])
            if found[2] is not True:
                return _leaning_on(found[2])
            for slot, (index, _entry) in enumerate(exact):
                if found[3 + 2 * slot] is not False:
                    self._read(index, found[4 + 2 * slot])
            self.values = found[start:]
            record = Snapshot(self.steps, step, self.values)
            (self._first if self.steps < _TRACE_END else self._last).append(record)
            if self._breach:
                self._breach.see(record)
            self.steps += 1
            if not self.steps % 65536:
                self.smt.seconds_left()
        self.location = step.target
        return None

    def _always(self, guard: Term, state: Sequence[Term]) -> bool:
        """Does the guard hold whatever the unknown values are?"""
        pairs = zip(state, self.values, strict=True)
        known = {name: constant(value, name.sort) for name, value in pairs if isinstance(value, int)}
        return satisfiable(self.smt, not_(substitute(guard, known))) is Status.UNSAT

    def _read(self, index: int, value: Any) -> None:
        if isinstance(value, Unknown | Cells) or not self.problem.inputs[index].label:
            return
        latest = self._latest.get(index)
        if latest and latest[2] == value and latest[0] + latest[3] == self.steps:
            latest[3] += 1
        elif len(self.readings) < _MOST_READINGS:
            self._latest[index] = [self.steps, index, value, 1]
            self.readings.append(self._latest[index])
        else:
            self._unlisted += 1

    def violated(self, prover: str) -> Violated:
        last = list(self._last)[-_TRACE_END:] if self.steps > _WHOLE_TRACE else self._last
        shown, cells = visits(self.problem, self._taken, (*self._first, *last))
        readings = sorted(
            [*(Reading(step, input, value, times) for step, input, value, times in self.readings), *cells],
            key=lambda r: (r.step, r.input),
        )
        critique = self._breach.critique() if self._breach else None
        return Violated(
            prover, shown, self.steps, tuple(readings), critique=critique, unlisted=self._unlisted
        )


def _leaning_on(unknown: Unknown) -> Undecided:
    if isinstance(unknown.cause, int):
        return Undecided("the failing run that was found leans on an approximation", unknown.cause)
    return Undecided(f"the failing run that was found leans on {unknown.cause}")
