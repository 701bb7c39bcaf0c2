"""The only source of "proved" and "violated".

Both are decided on the problem as it was first lowered, whatever a prover did to it since.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Generator, Sequence
from typing import Any

from oasis_engine.data.cells import Cells
from oasis_engine.data.evaluate import Unknown, compiled
from oasis_engine.data.outcome import Proved, Reading, Undecided, Violated
from oasis_engine.data.problem import ENTRY, FAIL, Problem, Transition, within
from oasis_engine.data.system import Invariants, Move, Path, holding_at
from oasis_engine.data.terms import (
    FALSE,
    TRUE,
    Term,
    and_,
    conjuncts,
    constant,
    not_,
    or_,
    substitute,
    substitute_all,
    variables,
)
from oasis_engine.data.trace import Snapshot, Taken, cells_read, observed, visits
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import WORK, Solver, Status
from oasis_engine.smt.straight import straight
from oasis_engine.smt.validity import has_products, satisfiable

_WHOLE_TRACE, _TRACE_END, _MOST_READINGS = 20, 5, 10_000
_MOST_FORKS, _LONGEST_RUN, _CHUNK = 200, 3_000_000, 5000


class Rejected(Exception):
    """The claim does not hold, or the solver could not tell."""


def certify(
    problem: Problem, invariants: Invariants, checks: Collection[int], prover: str, smt: Smt
) -> Proved:
    """Check that the invariants hold at the start, survive each step, and rule out the checks' failures."""
    for location, invariant in zip(problem.locations, invariants, strict=True):
        if not set(variables(invariant)) <= set(location.terms):
            raise Rejected("the invariant mentions a variable that its loop lacks")
    for check, step in problem.edges:
        if (check < 0 or check in checks) and not _keeps(problem, invariants, step, smt):
            failed = "hold at the start" if step.source == ENTRY else "survive a step"
            raise Rejected(f"the invariant was not shown to {'imply the check' if check >= 0 else failed}")
    return Proved(prover)


def _keeps(problem: Problem, invariants: Invariants, step: Transition, smt: Smt) -> bool:
    assigned = dict(zip(_state(problem, step.target), step.updates, strict=True))
    after = substitute(holding_at(invariants, step.target), assigned)
    if after is TRUE:
        return True
    premises = premises_of(problem, holding_at(invariants, step.source), step)
    held = set(conjuncts(holding_at(invariants, step.source)))
    return all(
        any(
            satisfiable(smt, and_(premise, not_(goal)), work) is Status.UNSAT
            for work in (WORK, 30 * WORK)
            for premise in premises
        )
        for goal in (conjuncts(after) if has_products(after) or after.is_logical else [after])
        if goal not in held
    )


def premises_of(problem: Problem, invariant: Term, step: Transition) -> list[Term]:
    """What holds when the step is taken: first without the overflow assumption, which few proofs need."""
    before, typed = and_(invariant, step.guard), problem.typed(step.source)
    easy = and_(before, *(within(name, wide=False) for name in typed))
    return list(dict.fromkeys([easy, and_(before, step.assumed, *map(within, typed))]))


def _state(problem: Problem, location: int) -> tuple[Term, ...]:
    return problem.locations[location].terms if location >= 0 else ()


def exhaust(problem: Problem) -> Generator[None, None, dict[int, Proved]]:
    """Follow every run to its end, with each input unknown. The checks that none can fail are proved.

    It gives up on a program with many runs, or with long ones.
    """
    steps: dict[int, list[tuple[int, int, Any]]] = {}
    for check, step in problem.edges:
        run = compiled(_state(problem, step.source), (step.guard, *step.updates))
        steps.setdefault(step.source, []).append((check, step.target, run))
    doubted, forks = set(), 0
    pending: list[tuple[int, Sequence[Any]]] = [(ENTRY, ())]
    for count in range(1, _LONGEST_RUN):
        if not pending:
            return {check: Proved("run") for check in range(len(problem.checks)) if check not in doubted}
        location, values = pending.pop()
        for check, target, run in steps.get(location, ()):
            if (found := run(*values))[0] is not False:
                doubted.add(check)
                pending += [(target, found[1:])] * (check < 0)
                forks += check < 0 and found[0] is not True and location != ENTRY
        if forks > _MOST_FORKS:
            break
        if not count % _CHUNK:
            yield
    return {}


def unroll(problem: Problem, check: int, smt: Smt) -> Generator[None, None, Proved | Path | None]:
    """Decide a check of a program whose runs all go the same short way. A path is only a claim."""
    if (run := (yield from straight(problem, check))) is None:
        return None
    for work in (WORK, 10 * WORK, 100 * WORK):
        for overflow in (False, True):
            yield
            solver = Solver(smt, or_(*run.failing(overflow)), work=work)
            if (status := solver.realise()) is Status.UNSAT:
                return Proved("run")
            if status is Status.UNKNOWN:
                break
            if overflow:
                return run.path(solver)
    return None


def replay(problem: Problem, path: Path, check: int, prover: str, smt: Smt) -> Violated | Undecided:
    """Run the path step by step. Approximated inputs are unknown, and no step may depend on them."""
    try:
        return _replayed(problem, path, check, prover, smt)
    except Rejected:
        mishaps = {entry.term: i for i, entry in enumerate(problem.inputs) if entry.hope is not None}
        met = [
            mishaps[name]
            for move in path.moves
            for name, v in move.inputs.items()
            if name in mishaps and v is TRUE
        ]
        if not met:
            raise
        return _leaning_on(Unknown(min(met, key=lambda index: not problem.inputs[index].hope)))


def _replayed(problem: Problem, path: Path, check: int, prover: str, smt: Smt) -> Violated | Undecided:
    run = _Run(problem, smt)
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


class _Run:
    def __init__(self, problem: Problem, smt: Smt) -> None:
        self.problem, self.smt = problem, smt
        self.location = ENTRY
        self.steps = 0
        self.readings: list[list[int]] = []
        self._latest: dict[int, list[int]] = {}
        self._values: Sequence[Any] = ()
        self._taken: list[Taken] = []
        self._first: list[Snapshot] = []
        self._last = deque(self._first, maxlen=_WHOLE_TRACE - _TRACE_END)

    def take(self, step: Transition, move: Move) -> Undecided | None:
        state = _state(self.problem, step.source)
        inputs = [(i, entry) for i, entry in enumerate(self.problem.inputs) if entry.source == step.source]
        exact = [(i, entry) for i, entry in inputs if entry.approximates is None]
        unknown = {entry.term: Unknown(i) for i, entry in inputs if entry.approximates and entry.hope is None}
        results = [step.guard, step.assumed, and_(*(within(entry) for _, entry in exact))]
        results += [term for _, entry in exact for term in (entry.when, entry.term)]
        results += observed(step)

        fixed = {*state, *unknown}
        given = {name: value for name, value in move.inputs.items() if name not in fixed}
        given |= {entry.term: FALSE for _, entry in inputs if entry.hope is not None}
        results = list(substitute_all(results, given))
        least = {entry.term: max(entry.low or 0, min(entry.high or 0, 0)) for _, entry in exact}
        rest = {
            name: constant(least.get(name, 0), name.sort) for name in variables(*results) if name not in fixed
        }
        results = list(substitute_all(results, rest))
        self._taken.append(Taken(step, given | rest, self.steps, move.times))
        advance = compiled((*state, *unknown), results)

        unknowns, start = tuple(unknown.values()), 3 + 2 * len(exact)
        for _ in range(move.times):
            found = advance(*self._values, *unknowns)
            if found[0] is False or found[1] is False or found[2] is False:
                raise Rejected("the run takes a step that the program cannot")
            if found[0] is not True and not self._always(results[0], state):
                return _leaning_on(found[0])
            if found[2] is not True:
                return _leaning_on(found[2])
            for slot, (index, _entry) in enumerate(exact):
                if found[3 + 2 * slot] is not False:
                    self._read(index, found[4 + 2 * slot])
            self._values = found[start:]
            record = Snapshot(self.steps, step, self._values)
            (self._first if self.steps < _TRACE_END else self._last).append(record)
            self.steps += 1
            if not self.steps % 65536:
                self.smt.seconds_left()
        self.location = step.target
        return None

    def _always(self, guard: Term, state: Sequence[Term]) -> bool:
        """Does the guard hold whatever the unknown values are?"""
        pairs = zip(state, self._values, strict=True)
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

    def violated(self, prover: str) -> Violated:
        last = list(self._last)[-_TRACE_END:] if self.steps > _WHOLE_TRACE else self._last
        cells = cells_read(self.problem, self._taken)
        readings = sorted(
            [*(Reading(*entry) for entry in self.readings), *cells], key=lambda r: (r.step, r.input)
        )
        shown = visits(self.problem, self._taken, (*self._first, *last), bool(cells))
        return Violated(prover, shown, self.steps, tuple(readings))


def _leaning_on(unknown: Unknown) -> Undecided:
    if isinstance(unknown.cause, int):
        return Undecided("the failing run that was found leans on an approximation", unknown.cause)
    return Undecided(f"the failing run that was found leans on {unknown.cause}")
