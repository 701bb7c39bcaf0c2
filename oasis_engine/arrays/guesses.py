"""The facts about one location that all its sampled states bear out, in tiers: the likeliest first."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations, permutations, product
from typing import NamedTuple

from oasis_engine.arrays.fits import fits
from oasis_engine.arrays.phrases import K, Phrases, arity, reads, step_of, unwrapped, usable
from oasis_engine.arrays.table import INDICES, SIGNS, Rows, Table, Test
from oasis_engine.data import terms as t
from oasis_engine.data.binders import SUM, closed, put, tidied
from oasis_engine.data.polynomial import Polynomial, as_term, plus, polynomial, scaled
from oasis_engine.data.system import Valuation
from oasis_engine.data.terms import MINUS_ONE, ONE, TRUE, ZERO, Op, Sort, Term

Box = tuple[tuple[Term, Term], ...]
"""For each index, a low and an end."""
ALWAYS = Test(TRUE)

_STATES = (0, 56, 32, 20)
_WIDEST, _FARTHEST = (0, 12, 7, 4), 50
_MOST_ENDS, _MOST_CELLS, _MOST_GUARDS, _MOST_NUMBERS, _MOST_FORMULAS = 18, 24, 28, 10, 80
_MOST_BOXES, _MOST_FITTED, _MOST_OF_ONE = 1500, 30, 3


class Guess(NamedTuple):
    """Under the `guard`, the `test` holds throughout the `box`, or if it `is_some`, somewhere in it."""

    test: Test
    box: Box = ()
    guard: Test = ALWAYS
    is_some: bool = False

    @property
    def term(self) -> Term:
        names, guard = INDICES[: len(self.box)], self.guard.term
        bounds = [b for k, (low, end) in zip(names, self.box, strict=True) for b in _between(low, k, end)]
        if len(names) == 2 and {t.lt(*names), t.le(*names)}.intersection(t.conjuncts(guard)):
            (low, end), (other_low, other_end) = self.box
            bounds[1:3] = [bounds[1]] * (end is not other_end) + [bounds[2]] * (low is not other_low)
        inside = t.and_(*bounds)
        if self.is_some:
            return t.implies(guard, t.not_(closed(names, t.not_(t.and_(inside, self.test.term)))))
        own, outer = (
            t.and_(*(g for g in t.conjuncts(guard) if bool(g.free) == is_own)) for is_own in (True, False)
        )
        return t.implies(outer, closed(names, t.implies(t.and_(inside, own), self.test.term)))


def _between(low: Term, index: Term, end: Term) -> tuple[Term, Term]:
    before, last = (tidied(t.sub(each, ONE)) for each in (low, end))
    return (
        t.lt(before, index) if t.size(before) < t.size(low) else t.le(low, index),
        t.le(index, last) if t.size(last) < t.size(end) else t.lt(index, end),
    )


class Guesses:
    TIERS = 4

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
        self._found: list[list[Guess]] = []
        self._plain: dict[tuple[int, Test], list[Rows]] = {}

    def tier(self, number: int) -> list[Guess]:
        """The last is the largest by far."""
        makers = self._unguarded, self._sums, self._pairs, self._guarded
        while len(self._found) <= number:
            self._found.append(list(dict.fromkeys(makers[len(self._found)]())) if self.states else [])
        return self._found[number]

    def cost(self, guess: Guess) -> int:
        """Lower for what is short, and for what the check itself says."""
        test = guess.test
        is_equation = test.sign == "==" or (not test.sign and test.left.op is Op.EQ)
        length = t.size(test.left) + (t.size(test.right) + 1 if test.sign else 0)
        if guess.box and not test.sign and test.left in self._phrases.goals:
            length, is_equation = min(length, 2 + length // 4), True
        moving = [r for r in reads(test.left) + reads(test.right) if not r.free and r.op is Op.SELECT]
        oddities = 3 * (not is_equation) + 2 * (test.sign == "!=") + 4 * (guess.guard is not ALWAYS)
        oddities += sum(_weight(end) // 3 for stretch in guess.box for end in stretch)
        return length + oddities + 4 * len(guess.box) + 5 * any(t.variables(r.args[1]) for r in moving)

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
        return self._distinct(sorted(near, key=_weight), self.base)[:_MOST_ENDS]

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
        return 2 * is_odd + (low and end and max(map(_weight, stretch)) > 3), sum(map(_weight, stretch))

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

    @cached_property
    def _numbers(self) -> list[Term]:
        system = self._phrases.system
        found = sorted((n for n in system.constants if abs(n) < 2**31 - 2), key=abs)[:_MOST_NUMBERS]
        return list(map(t.num, dict.fromkeys([0, 1, *found, *(n - 1 for n in found if n > 1)])))

    def _comparisons(self, count: int) -> Iterator[Test]:
        table, cells = self.table(count), self.cells(count)
        if count:
            others = [*INDICES[:count], *self.values, *self.positions, *self.cells(0)]
            others = self._distinct([*self._numbers, *others], table)
            pairs = [*combinations(reversed(cells), 2), *product(filter(is_centred, cells), others)]
        else:
            limits = [end for end in self.ends if end not in self._names and end.op is not Op.CONST]
            own = [*self.values, *reversed(self.positions)]
            own.sort(key=lambda name: name in self._phrases.sizes)
            pairs = [*product(own, self._numbers), *combinations(own, 2), *product(self._counters, limits)]
            fixed = [name for name in self.positions if name not in self._counters]
            pairs += product([end for end in limits if len(t.variables(end)) > 1], fixed)
            indices = [c.args[1] for c in self.cells(1) if c.op is Op.SELECT and c.args[1].op in t.DIVISIONS]
            pairs += [
                (one, put(index, K, other))
                for one, other in permutations(self._counters, 2)
                for index in indices
            ]
            pairs = [pair for pair in pairs if pair[0] not in self._phrases.sizes]
            pairs += [*product(cells, [*self._numbers, *own]), *combinations(cells, 2)]
            for stride in self._phrases.strides:
                pairs += [(t.mod(c, t.num(stride)), t.num(n)) for c in self._counters for n in range(stride)]
        return (Test(left, sign, right) for left, right in pairs for sign in SIGNS)

    def _fitted(self, count: int, guard: Test = ALWAYS, more: Sequence[Term] = ()) -> Iterator[Test]:
        table, cells = self.table(count), [*more, *self.cells(count)]
        positions = [*INDICES[:count], *self.positions]
        values = [*self.values, *cells] if count else [*more, *self.values, *self.cells(0)]
        settled: dict[Term, list[Rows]] = {cell: [] for cell in cells}
        boxes = [(box, rows) for box, rows in self.boxes(count).items() if self.is_natural(box)]
        for _, rows in boxes[:_MOST_FITTED]:
            rows &= table.holds(guard)
            if count and all(any(not rows & ~done for done in settled[cell]) for cell in cells):
                continue
            for _, summands in fits(table, rows, positions, values, 3 if count else 4):
                own = [factor for product in summands for factor in product if factor in settled]
                if own or not count:
                    yield _equation(summands, [*positions, *values])
                if own:
                    settled[max(own, key=cells.index)].append(rows)

    def is_natural(self, box: Box) -> bool:
        """Whether each bound is fixed, or where a loop writes."""
        cursors = self._phrases.cursors
        moving = [end for pair in box for end in pair if not set(self._counters).isdisjoint(t.variables(end))]
        return all(end in cursors or end in self._counters for end in moving)

    def _widest(self, count: int, tests: Iterable[Test], guard: Test = ALWAYS) -> Iterator[Guess]:
        """Each test in the largest boxes in which it holds."""
        table = self.table(count)
        given = table.holds(guard)
        for test in tests:
            holds, fails = table.outcome(test)
            fails, covered = given & (table.every ^ holds), self._plain.setdefault((count, test), [])
            if not given & holds or (guard is not ALWAYS and not table.every ^ holds):
                continue
            # A bound that no sample reaches says more about the samples than about the program.
            is_bound = test.sign not in ("", "==") and test.right.op is Op.CONST and test.right is not ZERO
            tight = table.holds(_at_bound(test)) if is_bound else table.every
            is_goal = guard is ALWAYS and not test.sign and test.left in self._phrases.goals
            covered = covered if guard is ALWAYS else list(covered)
            for box, rows in self._fitting(count, test):
                if rows & fails or not (own := rows & given) & tight:
                    continue
                # A larger box may hold by chance, so the check's own words get the plainest ones too.
                is_plain = is_goal and count == 1 and max(map(_weight, box[0])) <= 1 and box[0][0] is not ONE
                if all(own & ~other for other in covered) or is_plain:
                    covered.append(own)
                    if count == 2 and guard is not ALWAYS:
                        same = (each for each, its in self._fitting(count, test) if its & given == own)
                        box = min(
                            same,
                            key=lambda b: (sum(map(operator.is_not, *b)), sum(map(_weight, b[0] + b[1]))),
                        )
                    yield Guess(test, box, guard)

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

    def _somewhere(self, guard: Test = ALWAYS) -> Iterator[Guess]:
        """Each goal in the smallest stretches that have a case of it."""
        table = self.table(1)
        wanted = table.by_state(table.holds(guard))
        for test in (
            self.formulas(1) if wanted and any(e.guard.is_logical for e in self._phrases.system.edges) else ()
        ):
            holds, found = table.holds(test), list[Rows]()
            for box, rows in reversed(self.boxes(1).items()):
                is_met = not wanted & ~table.by_state(rows & holds)
                if is_met and rows & ~holds and all(other & ~rows for other in found):
                    found.append(rows)
                    yield Guess(test, box, guard, is_some=True)

    @cached_property
    def _counts(self) -> list[int]:
        """The numbers of indices that the text has use for."""
        return [
            0,
            1,
            *(n for n in (2, 3) if self.cells(n) or any(arity(f) == n for f in self._phrases.goals)),
        ]

    def _tests(self, count: int) -> list[Test]:
        return [*self.formulas(count), *self._comparisons(count)]

    def _unguarded(self) -> Iterator[Guess]:
        for count in self._counts:
            yield from self._widest(count, [*self._fitted(count), *self._tests(count)])
        yield from self._somewhere()
        going = [self.base.outcome(Test(test))[1] for test in self._exits]
        tests = [test for test in self._tests(0) if self.base.holds(test) not in going]
        for flag in self._flags:
            yield from self._widest(0, tests, flag)

    def _sums(self) -> Iterator[Guess]:
        arrays = [cell.args[0] for cell in self.cells(1) if cell.op is Op.SELECT and cell.args[1] is K]
        limits = [name for name in self.positions if name in self.ends]
        sums = [t.apply(SUM, each, end) for each in arrays[-3:] for end in limits[-4:]]
        found = self._fitted(0, more=sums) if sums and self.values else ()
        return self._widest(0, [test for test in found if test.term.is_logical])

    def _pairs(self) -> Iterator[Guess]:
        """The order among the cells of one array."""
        k, other = INDICES[:2]
        arrays = [cell.args[0] for cell in self.cells(1) if cell.op is Op.SELECT and cell.args[1] is K]
        ordered = [read.args[0] for f in self._all_formulas if f.op in (Op.LE, Op.LT) for read in reads(f)]
        arrays = [each for each in arrays if each in ordered]
        tests = [
            Test(t.select(each, k), sign, t.select(each, other)) for each in arrays for sign in SIGNS[1:]
        ]
        if 2 in self._counts:
            tests += self.formulas(2)
        if not tests:
            return
        yield from self._widest(2, tests)
        for guard in (Test(k, "<", other), Test(k, "<=", other), *self._flags):
            yield from self._widest(
                2, tests, guard if guard.left.free else Test(t.and_(guard.term, t.lt(k, other)))
            )

    @cached_property
    def _flags(self) -> list[Test]:
        """That a variable has its usual value, or has not."""
        found = [
            Test(side) for name in self._state if name.sort is Sort.BOOL for side in (name, t.not_(name))
        ]
        for name in (each for each in (*self.values, *self.positions) if each in self._phrases.counters):
            column = self.base.column(name)
            usual = min(column) if name in self._counters else max(set(column), key=column.count)
            found += [
                Test(name, sign, t.num(usual))
                for sign in ("==", "!=")
                if 10 * column.count(usual) > len(column)
            ]
        return found

    def _guards(self, count: int) -> list[Test]:
        table, found = self.table(count), dict[Rows, Test]()
        residues = [Test(t.rem(K, t.num(m)), "==", t.num(n)) for m in self._phrases.strides for n in range(m)]
        own = [
            test for n in dict.fromkeys((count, 0)) for test in self.formulas(n) if not test.left.is_logical
        ]
        own = [test for test in own if t.is_comparison(test.left) or test.left.op is Op.NOT]
        skipped = [Test(K, "!=", end) for end in self._counters]
        signs = [Test(ZERO, "<=", name) for name in self.positions if name not in self._counters]
        movers = INDICES[:count] if count > 1 else self._counters[-3:] if self._phrases.depth > 1 else ()
        orders = [Test(a, sign, b) for a, b in combinations(movers, 2) for sign in SIGNS]
        for guard in [*orders, *self._flags, *residues * (count == 1), *own, *skipped * (count == 1), *signs]:
            is_exit = guard.term in self._exits and guard not in self._flags
            if not is_exit and (rows := table.holds(guard)) not in (0, table.every):
                found.setdefault(rows, guard)
        return list(found.values())[:_MOST_GUARDS]

    def _guarded(self) -> Iterator[Guess]:
        for count in self._counts[:3]:
            tests = self._tests(count)
            for guard in self._guards(count):
                is_fitted = not count or (not reads(guard.term) and bool(guard.term.free))
                yield from self._widest(
                    count, [*(self._fitted(count, guard) if is_fitted else ()), *tests], guard
                )
        for guard in self._guards(0):
            yield from self._somewhere(guard)


def is_centred(term: Term) -> bool:
    """A fact on `a[k - 1]` alone is one on `a[k]`, in other words."""
    indices = [polynomial(read.args[1]) for read in reads(term) if read.op is Op.SELECT and read.free]
    return not indices or any(index.keys() != {(K,), ()} or index[K,] != 1 for index in indices)


def _at_bound(test: Test) -> Test:
    shift = {"<": -1, ">": 1, "!=": 1}.get(test.sign, 0)
    return Test(test.left, "==", t.num(test.right.value + shift))


def _equation(summands: Polynomial, order: list[Term]) -> Test:
    """Solved for the last term that stands alone, and is no sum."""
    factors = [factor for product in summands for factor in product]
    alone = [term for term in order if (term,) in summands and factors.count(term) == 1]
    subject = max(alone, key=lambda term: (term.op is not Op.APPLY, order.index(term)))
    weight = summands[subject,]
    rest = scaled(plus(summands, {(subject,): -weight}), -1 if weight > 0 else 1)
    return Test(t.mul(t.num(abs(weight)), subject), "==", as_term(rest))


def _weight(end: Term) -> int:
    return t.size(end) if end is not ZERO else 0
