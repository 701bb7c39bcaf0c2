"""One location as its samples show it: its cells, its stretches, and a table of rows for each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import product

from oasis_engine.arrays.phrases import K, Phrases, arity, usable
from oasis_engine.arrays.spelling import reads, step_of, unwrapped
from oasis_engine.arrays.table import INDICES, Rows, Table, Test
from oasis_engine.data import terms as t
from oasis_engine.data.polynomial import polynomial
from oasis_engine.data.system import Valuation
from oasis_engine.data.terms import MINUS_ONE, ONE, ZERO, Op, Sort, Term

Box = tuple[tuple[Term, Term], ...]
"""For each index, a low and an end."""

_STATES = (0, 56, 32, 20)
_WIDEST, _FARTHEST = (0, 12, 7, 4), 50
_MOST_ENDS, _MOST_CELLS, _MOST_FORMULAS, _MOST_BOXES, _MOST_OF_ONE = 18, 24, 80, 1500, 3


class Scene:
    """The integers are `positions` or `values`. `copies` are those that only stand for another."""

    def __init__(
        self, phrases: Phrases, place: int, states: list[Valuation], copies: Mapping[Term, Term]
    ) -> None:
        self._phrases, self.states = phrases, states
        self._state = state = phrases.system.locations[place]
        self._names = set(state)
        self.base = Table(states)
        firsts = [t.conjuncts(unwrapped(e.guard))[:1] for e in phrases.system.edges if e.source == place]
        tests = [test for own in firsts for test in own if test.op in (Op.LE, Op.LT) and test.is_plain]
        tests = [side for test in tests[:1] for side in (test, t.not_(test))]
        self._exits = set(
            sorted(dict.fromkeys(tests), key=lambda test: self.base.holds(Test(test)).bit_count())[:1]
        )
        integers = [name for name in state if name.sort is Sort.INT and copies.get(name, ZERO).op is Op.CONST]
        # Equations are solved for what comes last.
        integers.sort(key=lambda name: name in phrases.counters)
        self.positions = [name for name in integers if name in phrases.positions]
        own = (
            [self.base.column(name) for name in self.positions if name not in phrases.sizes] if states else []
        )
        self.positions = [
            n for n in self.positions if n not in phrases.sizes or self.base.column(n) not in own
        ]
        self.values = [name for name in integers if name not in phrases.positions]
        self._counters = [name for name in self.positions if name in phrases.counters]
        self._tables: dict[int, Table] = {0: self.base}
        self._boxes: dict[int, dict[Box, Rows]] = {}
        self._fitted_boxes: dict[tuple[Term, ...], list[tuple[Box, Rows]]] = {}

    def givens(self) -> list[Term]:
        """The quantified preconditions that still hold here."""
        found = [each for each in self._phrases.preconditions if self._names.issuperset(t.variables(each))]
        return [each for each in found if self.states and self.bears_out(each)]

    def bears_out(self, fact: Term) -> bool:
        return not self.base.outcome(Test(fact))[1]

    def _distinct(self, terms: Iterable[Term], table: Table) -> list[Term]:
        """Of those that are equal in all rows, the first."""
        found: dict[tuple[object, ...], Term] = {}
        for term in terms:
            found.setdefault(tuple(table.column(term)), term)
        return list(found.values())

    @cached_property
    def ends(self) -> list[Term]:
        phrases = self._phrases
        terms = [ZERO, *reversed(self.positions), *usable(phrases.ends, self._names)]
        halves = (part for term in terms for part in t.subterms(term) if part.op in t.DIVISIONS)
        middles = {part for part in halves if not set(self._counters).isdisjoint(t.variables(part))}
        terms = [term for term in terms if middles.isdisjoint(t.subterms(term))]
        if len(self._counters) == 2:  # One may be a start, and the other a length.
            terms.append(t.add(*self._counters))
        terms += [t.add(name, ONE) for name in self._counters]
        for index in (cell.args[1] for cell in self.cells(1) if cell.op is Op.SELECT):
            if (stride := polynomial(index).get((K,), 0)) > 1 and not t.variables(index):
                shift = t.num(stride - 1 - polynomial(index).get((), 0))
                limits = (name for name in self.positions if name not in self._counters)
                terms += [t.quot(t.add(limit, shift), t.num(stride)) for limit in limits]
        terms += [read for read in self.cells(0) if read.op is Op.FIRST_ZERO]
        terms = [term for term in dict.fromkeys(terms) if self.base.known(term) == self.base.every]
        near = [e for e in terms if sorted(map(abs, self.base.column(e)))[len(self.states) // 4] <= _FARTHEST]
        return self._distinct(sorted(near, key=weight_of), self.base)[:_MOST_ENDS]

    def table(self, count: int) -> Table:
        if count not in self._tables:
            tops = [max(row) for row in zip(*map(self.base.column, self.ends), strict=True)]
            widest = max(_WIDEST[count], sorted(tops)[len(tops) // 2] if count == 1 else 0)
            widest = min(widest, _FARTHEST)
            small = [pair for pair in zip(self.states, tops, strict=True) if pair[1] <= widest][
                : _STATES[count]
            ]
            states, top = [state for state, _ in small], max((top for _, top in small), default=0)
            self._tables[count] = Table(states, count, range(-(count == 1), top), Table(states))
        return self._tables[count]

    def boxes(self, count: int) -> dict[Box, Rows]:
        """The largest first."""
        if count not in self._boxes:
            table, found = self.table(count), dict[Rows, Box]()
            stretches = (
                [box[0] for box in self.boxes(1)] if count > 1 else list(product(self.ends, self.ends))
            )
            if len(stretches) ** count > _MOST_BOXES:
                stretches.sort(key=self._oddness)
                stretches = stretches[: int(_MOST_BOXES ** (1 / count))]
            for box in product(stretches, repeat=count):
                rows = table.within(box)
                if not count or rows.bit_count() > table.by_state(rows).bit_count():
                    found.setdefault(rows, box)
            self._boxes[count] = {found[rows]: rows for rows in sorted(found, key=lambda r: -r.bit_count())}
        return self._boxes[count]

    def _oddness(self, stretch: tuple[Term, ...]) -> tuple[int, int]:
        """Most stretches that matter have a fixed end, and do not begin at a number other than 0."""
        low, end = (not set(self._counters).isdisjoint(t.variables(each)) for each in stretch)
        is_odd = any(each.op is Op.CONST and each is not ZERO for each in stretch)
        return 2 * is_odd + (low and end and max(map(weight_of, stretch)) > 3), sum(map(weight_of, stretch))

    @cached_property
    def _all_cells(self) -> list[Term]:
        phrases = self._phrases
        cells = usable(phrases.cells, self._names)
        arrays = [name for name in self._state if name.sort is Sort.ARRAY]
        cells = [cell for cell in cells if cell.op in (Op.SELECT, Op.APPLY, Op.FIRST_ZERO)]  # Some fold.
        flat = [each for each in arrays if not any(c.args[0] is each and len(c.free) > 1 for c in cells)]
        cells = [*(t.select(each, K) for each in flat), *cells]
        near = [c for c in cells if not c.free and c.op is Op.SELECT and c.args[1] in self._counters]
        cells += [t.select(c.args[0], t.sub(c.args[1], ONE)) for c in near]
        cells += [new for c in cells if c.op is Op.APPLY for new in self._partway(c)]
        # What a loop writes is a function of what it only reads.
        return sorted(dict.fromkeys(cells), key=lambda cell: cell.args[0] in phrases.written)

    def cells(self, count: int) -> list[Term]:
        own = [cell for cell in self._all_cells if arity(cell) == count]
        own = [cell for cell in own if not count or all(part.op is not Op.DIV for part in t.subterms(cell))]
        plainest: dict[Term, list[Term]] = {}
        for cell in sorted(own, key=t.size):
            plainest.setdefault(cell.args[0], []).append(cell)
        most = _MOST_OF_ONE * (1 if count and own and own[0].op is Op.SELECT else 3)
        return [cell for cell in own if cell in plainest[cell.args[0]][:most]][:_MOST_CELLS]

    def _partway(self, term: Term) -> Iterator[Term]:
        """What it says of the work done so far, or left: a counter stands for a limit, or for a start."""
        limits = [v for v in t.variables(term) if v in self._phrases.positions and v not in self._counters]
        for counter, shift in product(self._counters[-3:], (ZERO, MINUS_ONE, ONE)):
            now = t.add(counter, shift)
            yield from (t.substitute(term, {limit: now}) for limit in limits)
            left = [t.substitute(term, {limit: t.sub(limit, counter)}) for limit in limits]
            yield from left if shift is ZERO and term.op is Op.APPLY else ()
            for call in (read for read in reads(term) if read.op is Op.APPLY):
                for n in (
                    n for n, arg in enumerate(call.args) if n and self._is_bound(call.args[n - 1], arg)
                ):
                    yield t.substitute(term, {call: t.apply(*call.args[:n], now, *call.args[n + 1 :])})

    def _is_bound(self, before: Term, argument: Term) -> bool:
        """Of an argument of a function. One that follows an array says where in it the pointer is."""
        is_number = argument.sort is Sort.INT and not argument.free and before.sort is not Sort.ARRAY
        return is_number and self._phrases.positions.issuperset(t.variables(argument))

    @cached_property
    def _all_formulas(self) -> list[Term]:
        phrases = self._phrases
        goals = [goal for goal in phrases.goals if not goal.free or goal.is_logical]
        found = [*phrases.goals, *(new for goal in goals for new in self._partway(goal)), *phrases.formulas]
        found = [each for each in usable(dict.fromkeys(found), self._names) if each.op is not Op.CONST]
        # What holds only once the loop is over is seldom inductive.
        return [
            f
            for f in found
            if t.is_comparison(f) or self._exits.isdisjoint(t.conjuncts(t.not_(f)) + t.conjuncts(f))
        ]

    def formulas(self, count: int) -> list[Test]:
        found = [each for each in self._all_formulas if arity(each) == count and is_centred(each)][
            :_MOST_FORMULAS
        ]
        return [Test(side) for each in found for side in (each, t.not_(each))]

    def is_natural(self, box: Box) -> bool:
        """Whether each bound is fixed, or where a loop writes."""
        cursors = self._phrases.cursors
        moving = [end for pair in box for end in pair if not set(self._counters).isdisjoint(t.variables(end))]
        return all(end in cursors or end in self._counters for end in moving)

    def _fitting(self, count: int, test: Test) -> Iterable[tuple[Box, Rows]]:
        """In a matrix, a row's counter bounds rows, and a column's columns."""
        cells = [read for read in reads(test.left) if read.op is Op.SELECT and read.free]
        if self._phrases.depth < 2 or not count or not cells:
            return self.boxes(count).items()
        key = tuple(step_of(index, cells[0].args[1]) for index in INDICES[:count])
        if key not in self._fitted_boxes:
            steps = self._phrases.steps

            def suits(step: Term, stretch: tuple[Term, Term]) -> bool:
                return step is ZERO or all(step in steps.get(name, (step,)) for name in t.variables(*stretch))

            def is_oblong(box: Box) -> bool:
                """What the loops have done is whole rows, and then a part of one."""
                return sum(not set(self._counters).isdisjoint(t.variables(*each)) for each in box) < 2

            self._fitted_boxes[key] = [
                pair
                for pair in self.boxes(count).items()
                if all(map(suits, key, pair[0])) and is_oblong(pair[0])
            ]
        return self._fitted_boxes[key]


def is_centred(term: Term) -> bool:
    """A fact on `a[k - 1]` alone is one on `a[k]`, in other words."""
    indices = [polynomial(read.args[1]) for read in reads(term) if read.op is Op.SELECT and read.free]
    return not indices or any(index.keys() != {(K,), ()} or index[K,] != 1 for index in indices)


def weight_of(end: Term) -> int:
    return t.size(end) if end is not ZERO else 0
