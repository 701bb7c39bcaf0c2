"""Conflict, Learn and BoolCombine: a clause that keeps every positive and excludes some negatives."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace

from oasis_engine.data.evaluate import evaluate_all
from oasis_engine.data.polynomial import Polynomial, at_most_zero, is_zero, plus, polynomial, scaled
from oasis_engine.data.system import Valuation
from oasis_engine.data.terms import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Sort,
    Term,
    and_,
    ite,
    not_,
    or_,
    variables,
)
from oasis_engine.learning.classifier import Atom, Classifier, Condition, Learner, Question, Row, Shape
from oasis_engine.learning.positives import Positives

Finding = Generator[None, None, Term | None]

_HEAVIEST = 1000
_MOST_GUARDS = 30


@dataclass
class Vocabulary:
    """What features are made of. `wide_columns` are tried only where the plain ones fail."""

    columns: list[Term]
    wide_columns: list[Term]
    conditions: list[Term]
    constants: list[int]
    prices: dict[Term, int]


class Conflict:
    """Negatives to tell from the positives, and the features that can be evaluated on them."""

    def __init__(self, learn: Learner, words: Vocabulary, positives: Positives, negatives: list[Valuation]):
        self.learn, self.words, self.positives, self.negatives = learn, words, positives, negatives
        self.columns = self._known(words.columns)
        self.wide_columns = self.columns + self._known(words.wide_columns)
        by_mask: dict[int, Term] = {}
        truths = [evaluate_all(words.conditions, negative) for negative in negatives]
        for condition, *values in zip(words.conditions, *truths, strict=True):
            mask = positives.mask(condition) if all(value is False for value in values) else 0
            if mask and (mask not in by_mask or self.price(condition) < self.price(by_mask[mask])):
                by_mask[mask] = condition
        self.conditions = {condition: mask for mask, condition in by_mask.items()}
        near = {sign * c + d for c in words.constants for sign in (1, -1) for d in (-1, 0, 1)}
        self.near = tuple(sorted(near))
        self.far = 2 * max(near) + 10
        self.heaviest = min(self.far, _HEAVIEST)

    def _known(self, terms: list[Term]) -> list[Term]:
        values = [evaluate_all(terms, negative) for negative in self.negatives]
        return [term for term, *column in zip(terms, *values, strict=True) if None not in column]

    def price(self, term: Term) -> int:
        return sum(self.words.prices.get(name, 1) for name in variables(term)) + (2 if term.args else 0)

    def _rows(self, columns: list[Term]) -> list[Row]:
        return [tuple(evaluate_all(columns, negative)) for negative in self.negatives]

    def condition(self) -> Finding:
        """One of the program's own."""
        yield from ()
        return next((c for c, mask in self.conditions.items() if mask == self.positives.everyone), None)

    def equation(self, guarded: bool, wide: bool = False) -> Finding:
        """If `guarded`, it need only hold of the positives that some condition leaves uncovered."""
        columns = self.wide_columns if wide else self.columns
        if not columns or (wide and columns == self.columns):
            return None
        guards = (
            sorted(self.conditions.items(), key=lambda pair: pair[1].bit_count()) if guarded else [(FALSE, 0)]
        )
        negatives = self._rows(columns)
        for guard, mask in guards[:_MOST_GUARDS]:
            hull = self.positives.hull(columns, mask)
            if hull is None or (guarded and hull.size < len(hull.directions) + 3):
                continue
            offsets = [hull.offset(row) for row in negatives]
            if not all(map(any, offsets)):
                continue
            shape = Shape(weight=self.heaviest, bounds=0, equality=True)
            found = yield from self.learn(
                Question(hull.directions, offsets, list(map(self.price, columns)), shape)
            )
            if found:
                weights = found.clauses[0][0].weights
                bound = sum(w * x for w, x in zip(weights, hull.origin, strict=True))
                return or_(guard, is_zero(_slack(Atom(weights, bound), columns)))
        return None

    def inequality(self, shape: Shape, free: bool = False) -> Finding:
        """Its bound is near a constant of the program, unless it is `free`: a free one climbs for ever."""
        columns = self.columns
        shape = replace(shape, bounds=self.far * min(shape.weight, 4) if free else self.near)
        rows = self.positives.rows(columns)
        offered = list(self.conditions) if shape.conditions else []
        if shape.conditions and not offered:
            return None
        conditions = [Condition(self.conditions[c], self.price(c)) for c in offered]
        if not offered:
            rows = list(dict.fromkeys(rows))
        prices = list(map(self.price, columns))
        found = yield from self.learn(Question(rows, self._rows(columns), prices, shape, conditions))
        return or_(*(offered[i] for i in found.conditions), formula(found, columns)) if found else None

    def combination(self) -> Finding:
        """Learn features for the conflict group, the positives that no feature tells from the negatives
        yet. Then cover the positives with as few features as a greedy choice needs."""
        features = dict(self.conditions)
        covered = 0
        for mask in features.values():
            covered |= mask
        if covered != self.positives.everyone:
            rows = self.positives.rows(self.columns)
            group = list(dict.fromkeys(row for i, row in enumerate(rows) if not covered >> i & 1))
            prices = list(map(self.price, self.columns))
            for shape in (Shape(), Shape(disjuncts=2), Shape(disjuncts=3, weight=2)):
                shape = replace(shape, bounds=self.far)
                if found := (yield from self.learn(Question(group, self._rows(self.columns), prices, shape))):
                    break
            else:
                return None
            for atom in found.clauses[0]:
                feature = _inequality(atom, self.columns)
                features[feature] = self.positives.mask(feature)
        chosen, left = [], self.positives.everyone
        while left:
            best = max(features, key=lambda feature: (features[feature] & left).bit_count())
            if not features[best] & left:
                return None
            chosen.append(best)
            left &= ~features[best]
        return or_(*chosen)


def _slack(atom: Atom, columns: Sequence[Term]) -> Polynomial:
    total: Polynomial = {(): -atom.bound} if atom.bound else {}
    for index, weight in atom.support:
        column = columns[index]
        total = plus(
            total, polynomial(ite(column, ONE, ZERO) if column.sort is Sort.BOOL else column), weight
        )
    return total


def _inequality(atom: Atom, columns: Sequence[Term]) -> Term:
    if len(atom.support) == 1 and columns[atom.support[0][0]].sort is Sort.BOOL:
        ((index, weight),) = atom.support
        return ite(
            columns[index], TRUE if weight >= atom.bound else FALSE, TRUE if atom.bound <= 0 else FALSE
        )
    return at_most_zero(scaled(_slack(atom, columns), -1))


def formula(classifier: Classifier, columns: Sequence[Term]) -> Term:
    cnf = and_(*(or_(*(_inequality(atom, columns) for atom in clause)) for clause in classifier.clauses))
    return not_(cnf) if classifier.negated else cnf
