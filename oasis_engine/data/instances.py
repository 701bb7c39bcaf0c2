"""Quantifiers and defined functions in the terms of integer arithmetic.

Each is an unknown that obeys some of its laws. A quantifier that may be false has a witness. One that may be
true holds at each index at which the formulas read its arrays. A function equals its definition there.
So formulas that contradict these laws have no model, but a model of them may be none.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from itertools import product as choices
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data import theory
from oasis_engine.data.binders import SUM, extent, put, tidied, unfolded
from oasis_engine.data.frames import frame, levels, sources
from oasis_engine.data.polynomial import Monomial, Polynomial, as_term, cofactor, plus, polynomial
from oasis_engine.data.terms import ONE, Op, Sort, Term

_MOST_INSTANCES = 2500
_MOST_SPLITS, _MOST_NUMBERS = 3, 8
_DEEPEST_CONSTANT = 32  # A call at such a level is unfolded to the end.
_WIDEST_STEP = 12  # An index that moves by more is that of a row.
_READS = (Op.SELECT, Op.FIRST_ZERO, Op.APPLY)


class _Law(NamedTuple):
    formula: Term
    generation: int
    unless: Term = t.FALSE


class Instances:
    """An instance may read at new indices, one generation later. Those past `depth` lead no further.

    `atoms` are all that have their laws, in order. `reductions` is as for `theory.reduced`.
    """

    def __init__(self, reductions: dict[Term, Term], depth: int = 1) -> None:
        self.atoms: dict[Term, None] = {}
        self._reductions, self._depth = reductions, depth
        self._seen: dict[tuple[Term, bool], None] = {}
        self._roots: dict[Term, None] = {}
        self._reads: dict[Term, None] = {}
        self._universals: dict[Term, int] = {}
        self._generations: dict[tuple[Term, ...], int] = {}
        self._witnesses: dict[Term, Term] = {}
        self._done: dict[tuple[Term, Term], None] = {}

    def copy(self) -> Instances:
        other = Instances.__new__(Instances)
        vars(other).update({name: dict(v) if isinstance(v, dict) and v is not self._reductions else v
                            for name, v in vars(self).items()})  # fmt: skip
        return other

    @property
    def witnesses(self) -> list[Term]:
        return list(self._witnesses.values())

    @property
    def is_exact(self) -> bool:
        """Whether a model of the laws is one of the formulas."""
        return not self._universals and all(read.op is not Op.APPLY for read in self._reads)

    def laws(self, formula: Term) -> list[Term]:
        """The new ones that are needed once the formula may be asserted."""
        self._roots[formula] = None
        return [] if formula.is_plain else self._closure([_Law(formula, 0)])[1:]

    def exhausted(self, count: int) -> tuple[list[Term], Term]:
        """More laws, and a condition under which they are all: no quantifier has more than `count` cases."""
        laws, conditions, done = list[Term](), [], set()
        while len(self._done) < _MOST_INSTANCES and (new := [q for q in self._universals if q not in done]):
            done.update(new)
            for quantifier, (lows, ends) in ((each, extent(each)) for each in new):
                if lows and ends:
                    low = lows[0]
                    conditions.append(t.implies(quantifier, t.le(ends[0], t.add(low, t.num(count)))))
                    values = [tidied(t.add(low, t.num(n))) for n in range(count)]
                    laws += self._closure([self._instance(quantifier, v, self._depth + 1) for v in values])
        for _ in range(count):
            calls = [read for read in self._reads if read.op is Op.APPLY and (read, read) not in self._done]
            laws += self._closure(
                [self._unfolding(call, self._depth + 1) for call in calls[: _MOST_SPLITS**3]]
            )
        return laws, t.and_(*conditions) if len(self._done) < _MOST_INSTANCES else t.FALSE

    def _closure(self, pending: list[_Law]) -> list[Term]:
        laws = []
        while pending:
            for formula, generation, unless in pending:
                laws.append(t.or_(unless, formula))
                formula = theory.reduced(formula, self._reductions)
                for atom in theory.atoms(formula):
                    self._note(atom, generation)
                    if atom not in self.atoms:
                        laws.append(t.and_(*theory.laws(atom, self.atoms)))
                        self.atoms[atom] = None
                pending += self._witnessed(formula, generation) if formula.is_logical else ()
            pending = list(self._matches())
        return laws

    def _note(self, read: Term, generation: int) -> None:
        if read.op in _READS:
            self._reads[read] = None
            key = _place(read)
            self._generations[key] = min(generation, self._generations.get(key, generation))

    def _witnessed(self, formula: Term, generation: int) -> Iterator[_Law]:
        """Take note of the formula's quantifiers and calls."""
        stack = [(formula, True)]
        while stack:
            term, sign = entry = stack.pop()
            if term.op is Op.APPLY:
                self._note(term, generation)
            if entry in self._seen:
                continue
            self._seen[entry] = None
            if term.op is Op.FORALL and sign:
                self._universals[term] = generation
            elif term.op is Op.FORALL:
                witness = self._witnesses[term] = t.var(f"|witness {len(self._witnesses)}|")
                self._generations[witness,] = generation
                yield _Law(_refuted(term, witness), generation, term)
            else:
                signs = (
                    [sign]
                    if term.op in (Op.AND, Op.OR)
                    else [not sign]
                    if term.op is Op.NOT
                    else [True, False]
                )
                stack += [(arg, each) for arg in term.args if arg.is_logical for each in signs]

    def _matches(self) -> Iterator[_Law]:
        if not self._seen or len(self._done) > _MOST_INSTANCES:
            return
        reads: dict[Term, list[tuple[Term, int]]] = {}
        for read in self._reads:
            if (generation := self._generations[_place(read)]) <= self._depth:
                reads.setdefault(read.args[0], []).append((read, generation))
                if read.op is Op.APPLY and (read, read) not in self._done:
                    yield self._unfolding(read, generation + 1)
        for function, calls in reads.items():
            if function.op is Op.FUNCTION and function is not SUM:
                yield from self._frames([call for call, generation in calls if not generation])
        for quantifier, own in self._universals.items():
            patterns, hints = _triggers(quantifier)
            values = [(hint, own) for hint in hints]
            values += [(edge, own) for edge in _edges(quantifier)] if self._depth > 1 or not patterns else []
            values += [] if patterns else [(w, self._generations[w,]) for w in self._witnesses.values()]
            values += [] if patterns else [(name, 0) for name in self._numbers()]
            for pattern in patterns:
                for read, generation in reads.get(pattern.args[0], ()):
                    values += [(value, generation) for value in _solutions(quantifier.args[0], pattern, read)]
            for value, generation in values:
                is_due = (quantifier, value) not in self._done and generation <= self._depth
                if is_due and len(self._done) <= _MOST_INSTANCES:
                    yield self._instance(quantifier, value, generation + 1)

    def _frames(self, calls: list[Term]) -> Iterator[_Law]:
        """Each is compared with a call on the arrays that its own are made of, and on the others' arrays."""
        arrays = {call: tuple([arg for arg in call.args[1:] if arg.sort is Sort.ARRAY]) for call in calls}
        for call, own in arrays.items():
            others = [*islice(choices(*map(sources, own)), _MOST_SPLITS), *arrays.values()]
            for other in (each for each in dict.fromkeys(others) if each != own):
                if (key := t.apply(call.args[0], call, *other)) not in self._witnesses:
                    level = self._witnesses[key] = t.var(f"|witness {len(self._witnesses)}|")
                    self._generations[level,] = 1
                    yield _Law(_with_tidy_reads(frame(call, other, level)), 1)

    def _numbers(self) -> list[Term]:
        """For a quantifier that reads no array at its variable."""
        return [name for name in t.variables(*self._roots) if name.sort is Sort.INT][:_MOST_NUMBERS]

    def _instance(self, quantifier: Term, value: Term, generation: int) -> _Law:
        self._done[quantifier, value] = None
        is_last = quantifier.args[1].op is not Op.FORALL
        return _Law(_instance(quantifier, value), generation - (not is_last), t.not_(quantifier))

    def _unfolding(self, call: Term, generation: int) -> _Law:
        self._done[call, call] = None
        if all(level.op is Op.CONST and abs(level.value) <= _DEEPEST_CONSTANT for level in levels(call)):
            generation = min(generation, self._depth)
        return _Law(t.eq(call, _with_tidy_reads(unfolded(call))), generation)


@lru_cache(maxsize=16384)
def _place(read: Term) -> tuple[Term, ...]:
    return tuple([tidied(arg) for arg in read.args[1:] if arg.sort is Sort.INT])


@lru_cache(maxsize=16384)
def _instance(quantifier: Term, value: Term) -> Term:
    return _with_tidy_reads(put(quantifier.args[1], quantifier.args[0], value))


def _with_tidy_reads(formula: Term) -> Term:
    """So that `a[k - 1]` at `i + 1` is the atom `a[i]`."""
    reads = [term for term in t.subterms(formula) if term.op in _READS]
    tidy = {read: t.BUILD[read.op](*map(tidied, read.args)) for read in reads}
    changed = {read: new for read, new in tidy.items() if new is not read}
    return t.substitute(formula, changed) if changed else formula


@lru_cache(maxsize=4096)
def _refuted(quantifier: Term, witness: Term) -> Term:
    """A product is lost on a linear solver that only knows `witness == i`, so that case gets `i` itself."""
    name, body = quantifier.args
    has_products = any(t.is_nonlinear(term) for term in t.subterms(body))
    written = (_written(quantifier) or _edges(quantifier))[:_MOST_SPLITS] if has_products else []
    elsewhere = t.and_(*(t.ne(witness, index) for index in written), t.not_(put(body, name, witness)))
    cases = (t.and_(t.eq(witness, index), t.not_(put(body, name, index))) for index in written)
    return _with_tidy_reads(t.or_(elsewhere, *cases))


def _written(quantifier: Term) -> list[Term]:
    """The values of its variable that the body tests for, as when it reads a cell that was written."""
    name, found = quantifier.args[0], []
    for term in t.subterms(quantifier):
        if term.op is Op.EQ and name in term.free and t.is_comparison(term):
            open_side, other = term.args if name in term.args[0].free else term.args[::-1]
            found += _solved(name, open_side, other) if not other.free else []
    return list(dict.fromkeys(value for value in found if value.is_plain))


@lru_cache(maxsize=4096)
def _triggers(quantifier: Term) -> tuple[list[Term], list[Term]]:
    """The reads whose place depends on its variable, and values to try in any case."""
    name = quantifier.args[0]
    reads = [term for term in t.subterms(quantifier) if term.op in _READS and name in term.free]
    patterns = [r for r in reads if any((name,) in polynomial(a) or _strides(name, a) for a in _place(r))]
    return patterns, _written(quantifier)


def _edges(quantifier: Term) -> list[Term]:
    """Its first case and its last."""
    lows, ends = extent(quantifier)
    return [*lows, *(tidied(t.sub(end, ONE)) for end in ends)]


@lru_cache(maxsize=65536)
def _solutions(name: Term, pattern: Term, read: Term) -> list[Term]:
    pairs = list(zip(pattern.args[1:], read.args[1:], strict=False))
    if pattern.op is not read.op or any(a.sort is Sort.ARRAY and a is not b for a, b in pairs):
        return []
    return [v for a, b in pairs if name in a.free and a.sort is Sort.INT for v in _solved(name, a, b)]


def _strides(name: Term, index: Term) -> list[tuple[Monomial, int]]:
    """What the variable is multiplied by."""
    found = [(cofactor(product, (name,)), c) for product, c in polynomial(index).items()]
    return [(rest, c) for rest, c in found if rest is not None and not any(each.free for each in rest)]


def _solved(name: Term, index: Term, goal: Term) -> list[Term]:
    """A value of the variable with which `index` may be `goal`. In `n * row + column`, each gets its part."""
    summands = polynomial(index)
    if len(own := _strides(name, index)) != 1:
        return []
    rest = plus(polynomial(goal), {p: c for p, c in summands.items() if not any(f.free for f in p)}, -1)
    others = [
        stride
        for other in sorted(index.free - {name}, key=lambda v: v.name)
        for stride in _strides(other, index)
    ]
    factors, weight = own[0]
    for wider in (each for each in others if (len(each[0]), abs(each[1])) > (len(factors), abs(weight))):
        _, rest = _divided(rest, *wider)
    whole, left = _divided(rest, factors, weight)
    is_row = [p for p, c in summands.items() if p and (len(p) > 1 or abs(c) > _WIDEST_STEP)]
    if is_row and not others and (name,) not in is_row and not factors:
        whole = {p: c for p, c in whole.items() if not p or (len(p) == 1 and abs(c) <= _WIDEST_STEP)}
    elif left and not is_row and not others:
        whole = plus(whole, polynomial(t.div(as_term(left), t.num(weight))))
    return [as_term(whole)]


def _divided(summands: Polynomial, factors: Monomial, weight: int) -> tuple[Polynomial, Polynomial]:
    whole, left = {}, {}
    for product, coefficient in summands.items():
        if (rest := cofactor(product, factors)) is not None and coefficient % weight == 0:
            whole[rest] = coefficient // weight
        else:
            left[product] = coefficient
    return whole, left
