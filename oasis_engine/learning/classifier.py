"""What the learner is asked and what it answers, in plain numbers."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

Row = tuple[int | None, ...]
"""An example. None is ⊤: the row stands for all its completions."""


@dataclass(frozen=True)
class Shape:
    """A class of classifiers: a CNF of atoms with weights within ±`weight`.

    An atom `weights · x >= bound` takes its bound from `bounds`, which is sorted, or from all
    integers within ±`bounds`. Up to `conditions` ready-made conditions may stand beside the CNF as
    further disjuncts. With `equality`, the class is that of single equations instead.
    """

    conjuncts: int = 1
    disjuncts: int = 1
    weight: int = 1
    bounds: tuple[int, ...] | int = 1000
    conditions: int = 0
    equality: bool = False


@dataclass(frozen=True)
class Condition:
    """A ready-made disjunct that is false on every negative. Bit i of `covers` is positive i."""

    covers: int
    price: int = 1


@dataclass(frozen=True)
class Question:
    """Separate the rows. Using column j at all costs `prices[j]`, the paper's λ."""

    positives: Sequence[Row]
    negatives: Sequence[Row]
    prices: Sequence[int]
    shape: Shape
    conditions: Sequence[Condition] = ()


@dataclass(frozen=True)
class Atom:
    """`weights · x >= bound`."""

    weights: tuple[int, ...]
    bound: int

    @cached_property
    def support(self) -> list[tuple[int, int]]:
        return [(column, weight) for column, weight in enumerate(self.weights) if weight]

    def slack(self, row: Row) -> int | None:
        """By how much the row satisfies the atom, or None if that depends on a ⊤."""
        total = -self.bound
        for column, weight in self.support:
            value = row[column]
            if value is None:
                return None
            total += weight * value
        return total

    def decides(self, row: Row, truth: bool) -> bool:
        slack = self.slack(row)
        return slack is not None and (slack >= 0) == truth


@dataclass(frozen=True)
class Classifier:
    """One of the question's `conditions`, or else the CNF `clauses`, which may be `negated`."""

    clauses: tuple[tuple[Atom, ...], ...]
    negated: bool = False
    conditions: tuple[int, ...] = ()

    def decides(self, row: Row, truth: bool) -> bool:
        """Does every completion of the row get this label, leaving the conditions aside?"""
        if truth != self.negated:
            return all(any(atom.decides(row, True) for atom in clause) for clause in self.clauses)
        return any(all(atom.decides(row, False) for atom in clause) for clause in self.clauses)

    def with_atom(self, atom: Atom) -> Classifier:
        return replace(self, clauses=((atom,),))


Learning = Generator[None, None, Classifier | None]
Learner = Callable[[Question], Learning]
"""Yields after each small piece of work. Answers None if it finds nothing of the question's shape."""
