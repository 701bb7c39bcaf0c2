"""The paper's method on cells: a fact is a clause that its ILP learns, in a stretch where it holds."""

from __future__ import annotations

from collections.abc import Callable, Generator
from functools import cache, partial
from typing import NamedTuple

from oasis_engine.arrays.examples import Examples, Negative
from oasis_engine.arrays.model import Model
from oasis_engine.arrays.phrases import Phrases
from oasis_engine.arrays.scene import Box, Scene
from oasis_engine.arrays.selection import Wanting
from oasis_engine.data.evaluate import evaluate
from oasis_engine.data.terms import Term
from oasis_engine.learning.classifier import Shape
from oasis_engine.learning.clauses import Conflict
from oasis_engine.learning.learner import learn
from oasis_engine.learning.plans import (
    BOUND,
    EQUATION,
    GUARDED_BOUND,
    GUARDED_EQUATION,
    GUARDED_WIDE_EQUATION,
    WIDE_EQUATION,
    Stage,
)

_MOST_CLAUSES, _MOST_COLUMNS = 4, 70


class _Step(NamedTuple):
    """A kind of clause: with each of these `counts` of indices, and products up to the `degree`."""

    stage: Stage
    degree: int = 1
    counts: tuple[int, ...] = (0, 1)
    has_sums: bool = False


_QUICK = (
    _Step(EQUATION, counts=(0, 1, 2)),
    _Step(WIDE_EQUATION, 2),
    _Step(WIDE_EQUATION, 3),
    _Step(Conflict.condition, counts=(0, 1, 2)),
    _Step(BOUND, counts=(0,)),
)
_THOROUGH = (
    *_QUICK,
    _Step(BOUND, counts=(1,)),
    _Step(EQUATION, counts=(0,), has_sums=True),
    _Step(WIDE_EQUATION, 2, counts=(0,), has_sums=True),
    _Step(WIDE_EQUATION, 4),
    _Step(BOUND, counts=(2,)),
    _Step(GUARDED_BOUND, counts=(0, 1, 2)),
    _Step(GUARDED_EQUATION, counts=(0, 1, 2)),
    _Step(GUARDED_WIDE_EQUATION, 2),
    _Step(partial(Conflict.inequality, shape=Shape(weight=8))),
    _Step(partial(Conflict.inequality, shape=Shape(weight=8, conditions=1))),
)


class Learned:
    """The facts about one location."""

    def __init__(self, phrases: Phrases, scene: Scene) -> None:
        self.bears_out = scene.bears_out
        self._is_sampled = bool(scene.states)
        self._examples = cache(partial(Examples, phrases, scene))
        self._learned: dict[tuple[_Step, Box], list[Term]] = {}
        self._allowed: list[Model] = []

    def allow(self, model: Model) -> None:
        self._allowed.append(model)

    def wanted(self, model: Model, is_thorough: bool, is_new: Callable[[Term], bool]) -> Wanting:
        """The clauses of the first step that has any."""
        negatives = cache(lambda examples: list(examples.negatives(model)))
        for step in (_THOROUGH if is_thorough else _QUICK) if self._is_sampled else ():
            found: dict[Term, None] = {}
            for examples in (self._examples(count, step.has_sums) for count in step.counts):
                for negative in negatives(examples):
                    for clause in (yield from self._clauses(step, examples, negative)):
                        for guess in examples.widened(clause, negative):
                            if not any(other.breaks(guess) for other in self._allowed):
                                found[guess.term] = None
            if new := list(filter(is_new, found)):
                return new
            yield
        return []

    def _clauses(
        self, step: _Step, examples: Examples, negative: Negative
    ) -> Generator[None, None, list[Term]]:
        """After each, one of its variables becomes ⊤, so that the next is about others."""
        words, row = examples.vocabulary(step.degree), negative.row
        learned, found = self._learned.setdefault((step, negative.box), []), list[Term]()
        while len(found) < _MOST_CLAUSES and len(words.columns) + len(words.wide_columns) <= _MOST_COLUMNS:
            clause = next((each for each in learned if evaluate(each, row) is False), None)
            if clause is None:
                clause = yield from step.stage(
                    Conflict(learn, words, examples.positives(negative.box), [row])
                )
                if clause is None:
                    break
                learned.append(clause)
            found.append(clause)
            subject = examples.subject(clause)
            row = {name: value for name, value in row.items() if name is not subject}
        return found
