"""Which approximation to name, of those that keep a run from counting. No verdict depends on it."""

from __future__ import annotations

from typing import Any

from oasis_engine.data.evaluate import Unknown, compiled
from oasis_engine.data.problem import Problem
from oasis_engine.data.system import Path
from oasis_engine.data.terms import TRUE, constant, substitute_all, variables

_MOST_SUSPECTS, _MOST_STEPS = 8, 1000


def mishaps(problem: Problem, path: Path) -> list[int]:
    """Those that happen in the run. The ones that a user can rule out come first."""
    every = {entry.term: i for i, entry in enumerate(problem.inputs) if entry.hope is not None}
    met = (
        every[n] for move in path.moves for n, value in move.inputs.items() if n in every and value is TRUE
    )
    return sorted(dict.fromkeys(met), key=lambda index: not problem.inputs[index].hope)


def blamed(problem: Problem, path: Path, check: int, first: int) -> int:
    """One of the check's own says more than the `first` on the way to it, and so does a mishap."""
    if sum(move.times for move in path.moves) > _MOST_STEPS:
        return first
    span, read = problem.checks[check].span, set(variables(problem.edges[path.moves[-1].edge][1].guard))
    own = [
        index
        for index, entry in enumerate(problem.inputs)
        if entry.approximates and entry.hope is None and entry.span == span and entry.term in read
    ]
    suspects = [*own, *(index for index in mishaps(problem, path) if problem.inputs[index].hope)]
    return next((index for index in suspects[:_MOST_SUSPECTS] if _leans_on(problem, path, index)), first)


def _leans_on(problem: Problem, path: Path, index: int) -> bool:
    """Whether the run needs this input, if all others are as it has them."""
    suspect = problem.inputs[index]
    stand_in = Unknown(index) if suspect.hope is None else False
    values: list[Any] = []
    for move in path.moves:
        step = problem.edges[move.edge][1]
        free, results = (*problem.state(step.source), suspect.term), (step.guard, *step.updates)
        names = set(variables(*results)).difference(free)
        given = {name: move.inputs.get(name) or constant(0, name.sort) for name in names}
        advance = compiled(free, substitute_all(results, given))
        for _ in range(move.times):
            holds, *values = advance(*values, stand_in)
            if holds is stand_in:
                return True
    return False
