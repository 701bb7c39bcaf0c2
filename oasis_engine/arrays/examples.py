"""Cells as the variables of the paper's learner, and its examples on them.

The positives are the table's rows within a stretch. A negative is a solver's model, with the indices at cells
that it reads; the cells that it does not read are ⊤.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, combinations_with_replacement, islice, product
from typing import NamedTuple

from oasis_engine.arrays.guesses import Guess
from oasis_engine.arrays.model import Model
from oasis_engine.arrays.phrases import K, Phrases, arity
from oasis_engine.arrays.scene import Box, Scene, is_centred
from oasis_engine.arrays.spelling import reads
from oasis_engine.arrays.table import INDICES, Rows, Table, Test
from oasis_engine.data import terms as t
from oasis_engine.data.binders import SUM, put
from oasis_engine.data.system import Valuation
from oasis_engine.data.terms import ZERO, Op, Sort, Term
from oasis_engine.learning.clauses import Vocabulary
from oasis_engine.learning.positives import Positives

_MOST_NEGATIVES, _MOST_STRETCHES = (1, 4, 9), (1, 3, 1)
_MOST_SUMMED = 3
_LARGEST_CONSTANT = 2**28  # Larger ones are the bounds of types.
_ARBITRARY = 1_000_003


class Negative(NamedTuple):
    """`around` are the stretches in which its indices lie, the largest first. `box` is a small one."""

    row: Valuation
    box: Box
    around: list[Box]


class Examples:
    """The rows with `count` indices. If it `has_sums`, the sums of an array's first cells are columns too."""

    def __init__(self, phrases: Phrases, scene: Scene, count: int, has_sums: bool) -> None:
        self._phrases, self._scene, self._count = phrases, scene, count
        self._positives: dict[Box, Positives] = {}
        self._words: dict[int, Vocabulary] = {}
        plain = [cell for cell in scene.cells(1) if cell.op is Op.SELECT and cell.args[1] is K]
        self._cells = scene.cells(count) if count else []
        if count == 2 and not self._cells and any(arity(goal) == 2 for goal in phrases.goals):
            self._cells = [put(cell, K, index) for cell in plain for index in INDICES[:2]]
        summed = product(plain[-_MOST_SUMMED:], scene.positions[-_MOST_SUMMED:]) if has_sums else ()
        sums = [t.apply(SUM, cell.args[0], end) for cell, end in summed]
        fixed = [c for c in scene.cells(0) if c.op is not Op.SELECT or not self._moves(c.args[1])]
        flags = [name for name in scene.states[0] if name.sort is Sort.BOOL]
        self._positions = [*scene.positions, *INDICES[:count]]
        self._values = [*sums, *scene.values, *fixed, *self._cells]
        self._is_of_use = bool(self._cells if count else not has_sums or (sums and scene.values))
        self._names = {
            term: term if term.op is Op.VAR and not term.free else t.var(f"|column {number}|")
            for number, term in enumerate([*flags, *self._positions, *self._values])
        }
        self._meaning = {name: term for term, name in self._names.items()}

    def _moves(self, term: Term) -> bool:
        return not self._phrases.counters.isdisjoint(t.variables(term))

    def _rows(self, table: Table, numbers: list[int]) -> Iterator[Valuation]:
        columns = [(name, table.column(term)) for term, name in self._names.items()]
        for number in numbers:
            yield {name: column[number] for name, column in columns if isinstance(column[number], int)}

    def positives(self, box: Box) -> Positives:
        if box not in self._positives:
            table, found = self._scene.table(self._count), Positives(tuple(self._meaning))
            for row in self._rows(table, table.numbers(self._scene.boxes(self._count)[box])):
                found.add(row)
            self._positives[box] = found
        return self._positives[box]

    def negatives(self, model: Model) -> Iterator[Negative]:
        if not self._is_of_use:
            return
        table = model.table(self._count)
        if not (numbers := table.numbers(self._read(table))[: _MOST_NEGATIVES[self._count]]):
            return
        boxes = {box: table.within(box) for box in self._scene.boxes(self._count)}
        # The model has no value for a sum or a logic function, so that any is a bad one.
        logical = (name for term, name in self._names.items() if term.is_logical)
        filling = {name: _ARBITRARY * number**3 + number for number, name in enumerate(logical, 1)}
        for number, row in zip(numbers, self._rows(table, numbers), strict=True):
            around = [box for box, rows in boxes.items() if table.has(rows, number)]
            yield from (Negative(filling | row, box, around) for box in self._smallest(around))

    def _read(self, table: Table) -> Rows:
        """The rows in which each index is at a cell that the model knows, in its array's plainest term."""
        found = table.every
        for index in table.indices:
            cells, rows = [cell for cell in self._cells if index in cell.free], 0
            for cell in cells:
                if t.size(cell) == min(t.size(other) for other in cells if other.args[0] is cell.args[0]):
                    rows |= table.known(cell)
            found &= rows
        return found

    def _smallest(self, around: list[Box]) -> list[Box]:
        """Those between variables first."""
        rows, found = self._scene.boxes(self._count), list[Box]()
        natural = [box for box in reversed(around) if self._scene.is_natural(box)]
        plain = [box for box in natural if all(e is ZERO or e.op is Op.VAR for pair in box for e in pair)]
        most = _MOST_STRETCHES[self._count]
        for boxes in (plain, natural):
            found += islice((b for b in boxes if all(rows[o] & ~rows[b] for o in boxes if o is not b)), most)
        return list(dict.fromkeys(found))[:most]

    @cached_property
    def _conditions(self) -> list[Term]:
        """The program's own, and the order of the indices."""
        own = [test.left for n in dict.fromkeys((self._count, 0)) for test in self._scene.formulas(n)]
        own += [
            test
            for k, other in combinations(INDICES[: self._count], 2)
            for test in (t.le(other, k), t.le(k, other))
        ]
        named = t.substitute_all(own, self._names)
        return [f for f in named if f.is_plain and not f.free and set(t.variables(f)) <= self._meaning.keys()]

    def vocabulary(self, degree: int) -> Vocabulary:
        """Products are of positions, or at degree 2, of a position and a value."""
        if degree not in self._words:
            positions, values = ([self._names[e] for e in own] for own in (self._positions, self._values))
            products = [p for n in range(2, degree + 1) for p in combinations_with_replacement(positions, n)]
            products += product(positions, values) if degree == 2 else ()
            self._words[degree] = Vocabulary(
                [*positions, *values],
                [t.mul(*factors) for factors in products],
                self._conditions,
                [0, *(n for n in self._phrases.system.constants if abs(n) < _LARGEST_CONSTANT)],
                {name: t.size(term) for name, term in self._meaning.items()},
            )
        return self._words[degree]

    def subject(self, clause: Term) -> Term | None:
        """The variable that it is about: a cell before a scalar, and one that is written before all."""
        used = t.variables(clause)
        return next((name for name in reversed(self._meaning) if name in used), None)

    def _is_telling(self, formula: Term) -> bool:
        """Random cells differ from most things, so that counts only where a check says it."""
        differs = formula.op is Op.NOT and formula.args[0].op is Op.EQ and formula not in self._phrases.goals
        indices = {index for read in reads(formula) for index in read.free}
        return len(indices) == self._count and is_centred(formula) and not differs

    def widened(self, clause: Term, negative: Negative) -> Iterator[Guess]:
        """The clause in the largest stretches around the negative in which it holds."""
        test = Test(t.substitute(clause, self._meaning))
        if self._count and not self._is_telling(test.left):
            return
        boxes, holds = self._scene.boxes(self._count), self._scene.table(self._count).holds(test)
        taken: list[Rows] = []
        for box in negative.around:
            if not boxes[box] & ~holds and all(boxes[box] & ~rows for rows in taken):
                taken.append(boxes[box])
                yield Guess(test, box)
