"""The facts about one location that all its sampled states bear out, in tiers: the likeliest first."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations, permutations, product
from typing import NamedTuple

from oasis_engine.arrays.fits import fits
from oasis_engine.arrays.phrases import K, Phrases, arity
from oasis_engine.arrays.scene import Box, Scene, is_centred, weight_of
from oasis_engine.arrays.spelling import reads
from oasis_engine.arrays.table import INDICES, SIGNS, Rows, Test
from oasis_engine.data import terms as t
from oasis_engine.data.binders import SUM, closed, put, tidied
from oasis_engine.data.polynomial import Polynomial, as_term, plus, scaled
from oasis_engine.data.system import Valuation
from oasis_engine.data.terms import ONE, TRUE, ZERO, Op, Sort, Term

ALWAYS = Test(TRUE)

_MOST_GUARDS, _MOST_NUMBERS, _MOST_FITTED = 28, 10, 30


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


class Guesses(Scene):
    TIERS = 4

    def __init__(
        self, phrases: Phrases, place: int, states: list[Valuation], copies: Mapping[Term, Term]
    ) -> None:
        super().__init__(phrases, place, states, copies)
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
        oddities += sum(weight_of(end) // 3 for stretch in guess.box for end in stretch)
        return length + oddities + 4 * len(guess.box) + 5 * any(t.variables(r.args[1]) for r in moving)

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
            pairs = [(a, b) for a, b in combinations(reversed(cells), 2) if _is_centred_pair(a, b)]
            pairs += product(filter(is_centred, cells), others)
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
                is_plain = (
                    is_goal and count == 1 and max(map(weight_of, box[0])) <= 1 and box[0][0] is not ONE
                )
                if all(own & ~other for other in covered) or is_plain:
                    covered.append(own)
                    if count == 2 and guard is not ALWAYS:
                        same = (each for each, its in self._fitting(count, test) if its & given == own)
                        box = min(
                            same,
                            key=lambda b: (sum(map(operator.is_not, *b)), sum(map(weight_of, b[0] + b[1]))),
                        )
                    yield Guess(test, box, guard)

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


def _is_centred_pair(one: Term, other: Term) -> bool:
    return one.args[1:] != other.args[1:] or is_centred(one)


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
