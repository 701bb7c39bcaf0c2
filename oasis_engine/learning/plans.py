"""The orders in which kinds of features are tried. Small ILPs are quick, so they come first."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from oasis_engine.data.terms import FALSE
from oasis_engine.learning.classifier import Shape
from oasis_engine.learning.clauses import Conflict, Finding

Stage = Callable[[Conflict], Finding]

_condition: Stage = Conflict.condition
_equation: Stage = partial(Conflict.equation, guarded=False)
_guarded_equation: Stage = partial(Conflict.equation, guarded=True)
_wide_equation: Stage = partial(Conflict.equation, guarded=False, wide=True)
_guarded_wide_equation: Stage = partial(Conflict.equation, guarded=True, wide=True)
_bound: Stage = partial(Conflict.inequality, shape=Shape())
_guarded_bound: Stage = partial(Conflict.inequality, shape=Shape(conditions=1))
_twice_guarded_bound: Stage = partial(Conflict.inequality, shape=Shape(conditions=2, weight=2))
_free_bound: Stage = partial(Conflict.inequality, shape=Shape(), free=True)
_guarded_free_bound: Stage = partial(Conflict.inequality, shape=Shape(conditions=1, weight=2), free=True)
_light_sum: Stage = partial(Conflict.inequality, shape=Shape(weight=3))
_two_bounds: Stage = partial(Conflict.inequality, shape=Shape(disjuncts=2))
_combination: Stage = Conflict.combination


def _heavy_sum(conflict: Conflict) -> Finding:
    return conflict.inequality(Shape(weight=conflict.heaviest))


PLANS: tuple[Sequence[Stage], ...] = (
    (_equation, _condition, _bound, _guarded_equation, _light_sum, _guarded_bound, _heavy_sum, _free_bound,
     _two_bounds, _combination),
    (_equation, _wide_equation, _condition, _bound, _light_sum, _guarded_equation, _guarded_wide_equation,
     _guarded_bound, _heavy_sum, _twice_guarded_bound, _guarded_free_bound, _combination),
    (_equation, _condition, _bound, _free_bound, _heavy_sum, _guarded_bound, _guarded_equation,
     _guarded_free_bound, _two_bounds, _combination),
)  # fmt: skip
SPARSE: Sequence[Stage] = (_twice_guarded_bound, _equation, _two_bounds)
"""For the classifier that picks the relevant variables."""


def exclude(conflict: Conflict, plan: Sequence[Stage]) -> Finding:
    """A clause that holds in every positive and in no negative."""
    if not len(conflict.positives):
        return FALSE
    for stage in plan:
        if (clause := (yield from stage(conflict))) is not None:
            return clause
    return None
