"""Learn: the cheapest classifier of a shape that gets every example right."""

from __future__ import annotations

import heapq
from bisect import bisect_right
from collections.abc import Callable

from oasis_engine.learning.classifier import Atom, Classifier, Learning, Question, Row
from oasis_engine.learning.ilp import Program

_FIRST_EXAMPLES = 6
_FAR = 10**6


def learn(question: Question, program_of: Callable[[Question], Program] = Program) -> Learning:
    """The ILP sees a few positives at first, and then those that its answer gets wrong."""
    program, positives = program_of(question), question.positives
    added: set[int] = set()
    distances = [_distance(row, question.negatives[-1]) for row in positives] if question.negatives else []
    wrong = _extremes(question, distances)
    while True:
        for index in wrong:
            added.add(index)
            program.add_positive(index)
        classifier = program.solve()
        yield
        if classifier is None:
            return None
        uncovered = _uncovered(question, classifier)
        wrong = [index for index in uncovered if not classifier.decides(positives[index], True)]
        if not wrong:
            return _tightened(question, classifier, uncovered)
        atom = classifier.clauses[0][0]
        worst = min(wrong, key=lambda index: atom.slack(positives[index]) or -_FAR)
        nearest = min(wrong, key=distances.__getitem__) if distances else worst
        wrong = [
            index for index in dict.fromkeys((worst, nearest, wrong[0], wrong[-1])) if index not in added
        ]


def _distance(row: Row, other: Row) -> int:
    return sum([abs(a - b) for a, b in zip(row, other, strict=True) if a is not None and b is not None])


def _extremes(question: Question, distances: list[int]) -> list[int]:
    """The positives most likely to matter: those nearest a negative, and the ends of each column."""
    found = heapq.nsmallest(_FIRST_EXAMPLES, range(len(distances)), key=distances.__getitem__)
    for column in zip(*question.positives, strict=True):
        if None in column:
            found.append(column.index(None))
        else:
            found += (column.index(min(column)), column.index(max(column)))
    return list(dict.fromkeys(found))


def _uncovered(question: Question, classifier: Classifier) -> list[int]:
    covered = 0
    for condition in classifier.conditions:
        covered |= question.conditions[condition].covers
    return [index for index in range(len(question.positives)) if not covered >> index & 1]


def _tightened(question: Question, classifier: Classifier, uncovered: list[int]) -> Classifier:
    """Move a lone atom's bound up to the positives: the objective does not care, and induction does."""
    shape = question.shape
    if shape.equality or shape.conjuncts * shape.disjuncts > 1 or not uncovered:
        return classifier
    ((atom,),) = classifier.clauses
    bound = atom.bound + min(atom.slack(question.positives[index]) or 0 for index in uncovered)
    if isinstance(shape.bounds, int):
        bound = min(bound, shape.bounds)
    else:
        bound = shape.bounds[bisect_right(shape.bounds, bound) - 1]
    return classifier.with_atom(Atom(atom.weights, bound))
