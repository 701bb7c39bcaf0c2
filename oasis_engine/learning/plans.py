"""The orders in which kinds of features are tried. Small ILPs are quick, so they come first."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from oasis_engine.data.terms import FALSE
from oasis_engine.learning.classifier import Shape
from oasis_engine.learning.clauses import Conflict, Finding

Stage = Callable[[Conflict], Finding]

CONDITION: Stage = Conflict.condition
EQUATION: Stage = partial(Conflict.equation, guarded=False)
GUARDED_EQUATION: Stage = partial(Conflict.equation, guarded=True)
WIDE_EQUATION: Stage = partial(Conflict.equation, guarded=False, wide=True)
GUARDED_WIDE_EQUATION: Stage = partial(Conflict.equation, guarded=True, wide=True)
BOUND: Stage = partial(Conflict.inequality, shape=Shape())
GUARDED_BOUND: Stage = partial(Conflict.inequality, shape=Shape(conditions=1))
TWICE_GUARDED_BOUND: Stage = partial(Conflict.inequality, shape=Shape(conditions=2, weight=2))
FREE_BOUND: Stage = partial(Conflict.inequality, shape=Shape(), free=True)
GUARDED_FREE_BOUND: Stage = partial(Conflict.inequality, shape=Shape(conditions=1, weight=2), free=True)
LIGHT_SUM: Stage = partial(Conflict.inequality, shape=Shape(weight=3))
TWO_BOUNDS: Stage = partial(Conflict.inequality, shape=Shape(disjuncts=2))
COMBINATION: Stage = Conflict.combination


def _heavy_sum(conflict: Conflict) -> Finding:
    return conflict.inequality(Shape(weight=conflict.heaviest))


PLANS: tuple[Sequence[Stage], ...] = (
    (EQUATION, CONDITION, BOUND, GUARDED_EQUATION, LIGHT_SUM, GUARDED_BOUND, _heavy_sum, FREE_BOUND,
     TWO_BOUNDS, COMBINATION),
    (EQUATION, WIDE_EQUATION, CONDITION, BOUND, LIGHT_SUM, GUARDED_EQUATION, GUARDED_WIDE_EQUATION,
     GUARDED_BOUND, _heavy_sum, TWICE_GUARDED_BOUND, GUARDED_FREE_BOUND, COMBINATION),
    (EQUATION, CONDITION, BOUND, FREE_BOUND, _heavy_sum, GUARDED_BOUND, GUARDED_EQUATION,
     GUARDED_FREE_BOUND, TWO_BOUNDS, COMBINATION),
)  # fmt: skip
SPARSE: Sequence[Stage] = (TWICE_GUARDED_BOUND, EQUATION, TWO_BOUNDS)
"""For the classifier that picks the relevant variables."""


def exclude(conflict: Conflict, plan: Sequence[Stage]) -> Finding:
    """A clause that holds in every positive and in no negative."""
    if not len(conflict.positives):
        return FALSE
    for stage in plan:
        if (clause := (yield from stage(conflict))) is not None:
            return clause
    return None
