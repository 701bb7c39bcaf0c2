"""Runs of a bounded length, as formulas."""

from __future__ import annotations

from collections.abc import Sequence

from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Move, Path, System
from oasis_engine.data.terms import (
    FALSE,
    TRUE,
    Sort,
    Term,
    and_,
    constant,
    eq,
    implies,
    ite,
    not_,
    or_,
    renamed,
    substitute,
    substitute_all,
    var,
)
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import WORK, Solver, Status


def _copy(name: Term, step: int, role: str) -> Term:
    return renamed(name, f"{role}{step}|{name.name}")


def _move(solver: Solver, edge: int, inputs: dict[Term, Term]) -> Move:
    return Move(edge, {name: constant(solver.value(copy), name.sort) for name, copy in inputs.items()})


def solve_along(smt: Smt, system: System, edges: Sequence[int]) -> Path | None:
    """Inputs with which the system takes just these edges."""
    solver = Solver(smt, work=10 * WORK)
    values: Sequence[Term] = ()
    copies = []
    for step, index in enumerate(edges):
        edge = system.edges[index]
        copies.append({name: _copy(name, step, "input") for name in system.inputs(edge)})
        now = copies[-1] | dict(zip(system.state(edge.source), values, strict=True))
        guard, *updates = substitute_all((edge.guard, *edge.updates), now)
        if guard is FALSE:
            return None
        names = system.state(edge.target)
        values = [
            _copy(name, step, "state") if update.args and update.sort is not Sort.ARRAY else update
            for name, update in zip(names, updates, strict=True)
        ]
        solver.add(guard, *map(eq, values, updates))
    if solver.realise() is not Status.SAT:
        return None
    return Path(tuple(_move(solver, *step) for step in zip(edges, copies, strict=True)))


class Unrolling:
    """All runs from the start that take `depth` edges. Arrays are never equated: each is kept as a term."""

    def __init__(self, smt: Smt, system: System, work: int = WORK) -> None:
        self.system = system
        self.solver = Solver(smt, work=work)
        self._at: dict[int, Term] = {ENTRY: TRUE}
        self._arrays: dict[int, dict[Term, Term]] = {}
        self._steps: list[list[tuple[int, Term, dict[Term, Term]]]] = []

    @property
    def depth(self) -> int:
        return len(self._steps)

    @property
    def ended(self) -> bool:
        """No edge leads on from here."""
        return all(location == FAIL for location in self._at)

    def extend(self) -> None:
        step, system = self.depth, self.system
        options, arrivals, arrays = [], dict[int, list[Term]](), dict[int, dict[Term, Term]]()
        for index, edge in enumerate(system.edges):
            if edge.source not in self._at:
                continue
            inputs = {name: _copy(name, step, "input") for name in system.inputs(edge)}
            guard, *updates = substitute_all((edge.guard, *edge.updates), inputs | self._last(edge.source))
            taken, effects = var(f"edge{step}|{index}", Sort.BOOL), []
            for name, update in zip(system.state(edge.target), updates, strict=True):
                if name.sort is Sort.ARRAY:
                    own = arrays.setdefault(edge.target, {})
                    own[name] = ite(taken, update, own.get(name, update))
                else:
                    effects.append(eq(_copy(name, step + 1, "state"), update))
            if edge.target in arrays:  # An array follows the last edge that is taken, and so must the run.
                effects += map(not_, arrivals.get(edge.target, ()))
            self.solver.add(implies(taken, and_(self._at[edge.source], guard, *effects)))
            options.append((index, taken, inputs))
            arrivals.setdefault(edge.target, []).append(taken)
        self._steps.append(options)
        self._arrays = arrays
        self._at = {location: or_(*ways) for location, ways in arrivals.items()}

    def reaches(self, location: int, condition: Term = TRUE) -> Status:
        """Does a run end at `location`, which may be FAIL, in a state where `condition` holds?"""
        if location not in self._at:
            return Status.UNSAT
        return self.solver.realise(self._at[location], substitute(condition, self._last(location)))

    def path(self, location: int = FAIL) -> Path:
        """The run that `reaches` found."""
        moves = []
        for options in reversed(self._steps):
            index, inputs = next(
                (index, inputs)
                for index, taken, inputs in options
                if self.system.edges[index].target == location and self.solver.value(taken)
            )
            moves.append(_move(self.solver, index, inputs))
            location = self.system.edges[index].source
        return Path(tuple(reversed(moves)))

    def _last(self, location: int) -> dict[Term, Term]:
        copies = {name: _copy(name, self.depth, "state") for name in self.system.state(location)}
        return copies | self._arrays.get(location, {})
