"""For each check, the simple preconditions that are worth a try, the weakest first."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations, islice

from oasis_engine.data import terms as t
from oasis_engine.data.polynomial import polynomial, spelt
from oasis_engine.data.problem import CheckKind, Span
from oasis_engine.data.program import RESULT, Clauses, Promise
from oasis_engine.data.terms import ONE, ZERO, Op, Term
from oasis_engine.frontend.c.flow.arithmetic import COMPARISONS
from oasis_engine.frontend.c.flow.mentions import null_test
from oasis_engine.frontend.c.flow.sites import is_indirect, outermost
from oasis_engine.frontend.c.offers.estimates import Estimates, Origin, operand, tidy
from oasis_engine.frontend.c.types import library
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import VOID, Array, Int, Pointer, Type
from oasis_engine.frontend.c.types.entities import Routine
from oasis_engine.frontend.c.types.machine import Machine

_MOST_CHOICES, _MOST_AIDS = 12, 6
_NAME = re.compile(r"[\w$]+")


class Guesses:
    def __init__(self, function: typed.Function, machine: Machine) -> None:
        self._machine, self._known = machine, Estimates(function)
        nodes = list(typed.walk(*function.body))
        self._nodes = [node for node in nodes if isinstance(node, typed.Expression)]
        self._at: dict[Span, list[typed.Expression]] = defaultdict(list)
        for node in self._nodes:
            self._at[node.span].append(node)
        self._optional = {
            test[0].name for node in nodes for test in map(null_test, _conditions(node)) if test
        }
        steps = (
            n.operand for n in self._nodes if isinstance(n, typed.Update) and isinstance(n.type, Pointer)
        )
        self._strides = list(dict.fromkeys(filter(None, map(self._known.term, steps))))
        stores = [node.target for node in self._nodes if isinstance(node, typed.Assign | typed.Update)]
        self._stores = set(stores)
        self._ladders: dict[tuple[Origin, bool, Term | None], list[Clauses]] = {}
        numbers = [each for each in self._known.parameters if isinstance(each.type, Int)]
        self._numbers = [t.var(each.name) for each in numbers] * (function.routine.name != "main")
        self._signed = [each.name for each in numbers if isinstance(each.type, Int) and each.type.signed]
        self._uses = [use for node in self._nodes for use in self._used(node)]

    def choices(self, kind: CheckKind, span: Span) -> list[Clauses]:
        nodes = self._at[span]
        uses = [use for node in nodes for use in self._used(node)] if kind in ("memory", "requires") else []
        ladders = list(map(self._ladder, uses))
        rungs = range(max(map(len, ladders), default=0))
        found = [ladder[rung] for rung in rungs for ladder in ladders if rung < len(ladder)]
        ranges = [each for node in nodes for each in self._of_integers(kind, node)]
        if kind != "memory" or not uses:
            found += [(), *ranges, *(self._signs() if kind != "memory" else ())]
        else:
            found[1:1] = [(*first, *each) for first in found[:1] for each in ranges]
        said = (each for each in dict.fromkeys(found) if not any("()" in clause for clause in each))
        return list(islice(said, _MOST_CHOICES))

    def _ladder(self, use: tuple[Origin, bool, Term | None]) -> list[Clauses]:
        if use not in self._ladders:
            extents = islice(self._extents(*use), 2 * _MOST_CHOICES)
            self._ladders[use] = [clauses for each in extents for clauses in self._or_null(use[0], each)]
        return self._ladders[use]

    def promises(self, kind: CheckKind, span: Span) -> Iterator[Promise]:
        for node in self._at[span]:
            for value, relations in self._demands(kind, node):
                summands = polynomial(value)
                offset, [(product, sign), *others] = summands.pop((), 0), [*summands.items()] or [((), 0)]
                if not others and sign == 1 and len(product) == 1 and product[0] in self._known.results:
                    bounds = [(operator, bound - offset) for operator, bound in relations]
                    text = " && ".join(f"{RESULT.name} {operator} {bound}" for operator, bound in bounds)
                    holds = t.and_(*(COMPARISONS[operator](RESULT, t.num(n)) for operator, n in bounds))
                    yield Promise(self._known.results[product[0]], text, holds)

    def _demands(
        self, kind: CheckKind, node: typed.Expression
    ) -> Iterator[tuple[Term, list[tuple[str, int]]]]:
        """What the check asks of a value, as comparisons with constants."""
        term, known = None, self._known
        match kind, node:
            case "division", typed.Binary(right=divisor) | typed.Update(operand=divisor):
                term, relations = known.term(divisor), [("!=", 0)]
            case "bounds" | "memory", typed.Index(base=typed.Expression(type=Array(length=int(length)))):
                term, relations = known.term(node.index), [(">=", 0), ("<", length)]
            case "assert", typed.Assert(condition=typed.Binary() as test) if test.operator in COMPARISONS:
                left, right = known.term(test.left), known.term(test.right)
                term, relations = left and right and t.sub(left, right), [(test.operator, 0)]
        for value in known.extremes(term, first=True) if term else ():
            yield from ((value, each) for each in (*([one] for one in relations), relations))

    def _or_null(self, origin: Origin, clauses: Clauses) -> list[Clauses]:
        """A pointer that the function tests may be optional."""
        if origin.text not in self._optional or sum(origin.text in _NAME.findall(c) for c in clauses) != 1:
            return [clauses]
        return [(*clauses[:-1], f"{origin.text} == \\null || {clauses[-1]}"), clauses]

    def aids(self) -> Clauses:
        """What a proof may need besides its choice."""
        origins = {origin.text: origin for origin, _, _ in self._uses}
        written = {origin.text for origin, writes, _ in self._uses if writes}
        spread = {origin.text for origin, _, count in self._uses if (origin.offset, count) != (ZERO, ONE)}
        spread |= {text for text, origin in origins.items() if origin.target == VOID}
        sets = {p: f"{self._typed(o)} + (..)" if p in spread else p for p, o in origins.items()}
        pairs = (pair for pair in combinations(origins, 2) if written.intersection(pair))
        apart = [f"\\separated({sets[one]}, {sets[other]})" for one, other in islice(pairs, _MOST_AIDS)]
        counts = [f"{name} >= 0" for name in self._signed[:_MOST_AIDS] if self._known.is_stepped(name)]
        return (*apart, *counts)

    def _used(self, node: typed.Expression) -> Iterator[tuple[Origin, bool, Term | None]]:
        """The caller's pointers that it goes through, whether it writes, and to how many elements."""
        if isinstance(node, typed.Place) and is_indirect(node):
            place = outermost(node)
            origin = self._known.origin(place.pointer) if isinstance(place, typed.Dereference) else None
            if isinstance(place, typed.Index):
                origin = self._known.moved(place.base, place.index, "+")
            if origin:
                yield origin, node in self._stores, ONE
        if isinstance(node, typed.Call) and isinstance(node.callee, Routine):
            counts = [self._known.term(each) for each in node.arguments if isinstance(each.type, Int)]
            streams = library.streams(node.callee, node)
            for position, argument in enumerate(node.arguments):
                if isinstance(type := argument.type, Pointer) and (origin := self._known.origin(argument)):
                    if position in streams:
                        yield from [(origin, True, ONE)] * (origin.text not in library.STANDARD_STREAMS)
                        continue
                    size = self._size(origin.target) if type.target == VOID else 1
                    count = _divided(counts[-1], size) if counts and counts[-1] else None
                    yield origin, not type.qualifiers.const and not node.callee.format, count

    def _size(self, type: Type) -> int:
        return size if isinstance(size := self._machine.size_of(type), int) and size else 1

    def _typed(self, origin: Origin) -> str:
        return f"(char *){origin.text}" if origin.target == VOID else origin.text

    def _extents(self, origin: Origin, writes: bool, count: Term | None) -> Iterator[Clauses]:
        known, pointer, valid = self._known, self._typed(origin), "\\valid" if writes else "\\valid_read"
        chars = origin.text if origin.target == self._machine.char else f"(char *){origin.text}"
        text = (*known.grounds[origin.text], f"valid{'_read' * (not writes)}_string({chars})")

        def cells(first: Term, last: Term) -> Clauses:
            ends = operand(spelt(last)) if first is last else f"({spelt(first)} .. {spelt(last)})"
            clause = f"{valid}({pointer})" if ends == "0" else f"{valid}({pointer} + {ends})"
            found = (*known.grounds[origin.text], *self._grounded(clause, first, last))
            return text if f"valid_read_string({origin.text})" in found and is_within(last) else found

        def is_within(last: Term) -> bool:
            gap = tidy(t.sub(known.length(origin.text), last))
            return gap.op is Op.CONST and gap.value >= 0

        if origin.offset and count:
            starts = known.extremes(origin.offset, first=True)
            for last in known.extremes(t.add(origin.offset, count, t.MINUS_ONE)):
                for first in (each for each in starts[:1] if Op.CONST not in (each.op, last.op)):
                    yield from [cells(first, last)] * (first is not last or not known.moves(origin.offset))
                yield cells(last, ZERO) if last.op is Op.CONST and last.value < 0 else cells(ZERO, last)
        elif origin.offset is ZERO and origin.target != self._machine.char:
            yield cells(ZERO, ZERO)
        strings = dict.fromkeys(o.text for o, _, _ in self._uses if o.target == self._machine.char)
        lengths = [known.length(each) for each in strings if each != origin.text]
        limits = [each for own in known.limits.values() for limit in own for each in known.extremes(limit)]
        strides = [each for each in self._strides if each.op is Op.CONST and not origin.offset] or [ONE]
        counts = [t.mul(stride, number) for stride in strides for number in self._numbers]
        lasts = [*(tidy(t.sub(each, ONE)) for each in counts), *limits, *lengths]
        yield from [text] * (origin.text in strings and not writes)
        yield from (cells(ZERO, last) for last in lasts)
        is_bytes = self._size(origin.target) == 1
        yield from [text] * (writes if origin.text in strings else is_bytes)
        yield from (
            cells(ZERO, t.add(known.length(origin.text), n)) for n in lengths if origin.text in strings
        )
        yield from (cells(ZERO, last) for last in (*self._numbers, *(t.add(each, ONE) for each in limits)))

    def _of_integers(self, kind: CheckKind, node: typed.Expression) -> Iterator[Clauses]:
        known = self._known
        match kind, node:
            case "division", typed.Binary(right=divisor) | typed.Update(operand=divisor):
                term = known.term(divisor)
                for value in known.extremes(term, first=True) if term else ():
                    yield from self._related(value, "!=", ZERO)
                    yield from self._related(value, ">", ZERO)
            case "bounds" | "memory", typed.Index() if index := known.term(node.index):
                if isinstance(node.base.type, Array) and isinstance(length := node.base.type.length, int):
                    yield from self._within(index, length)
            case "assert", typed.Assert(condition=typed.Binary() as test) if test.operator[0] in "<>=!":
                left, right = known.term(test.left), known.term(test.right)
                for gap in known.extremes(t.sub(left, right)) if left and right else ():
                    yield from self._related(gap, test.operator, ZERO)

    def _within(self, index: Term, length: int) -> Iterator[Clauses]:
        firsts, lasts = self._known.extremes(index, first=True), self._known.extremes(index)
        lows = [each for first in firsts[:1] for each in self._related(first, ">=", ZERO)]
        highs = [each for last in lasts for each in self._related(last, "<", t.num(length))]
        yield from (*highs, *lows)
        if firsts and firsts == lasts and t.variables(*firsts):
            yield self._grounded(f"0 <= {spelt(firsts[0])} < {length}", firsts[0])
        yield from ((*low, *high) for low in lows for high in highs)

    def _related(self, left: Term, sign: str, right: Term) -> Iterable[Clauses]:
        """With no negative term on either side. It is nothing if it is a matter of constants."""
        summands = polynomial(t.sub(left, right))
        if sign == "<" and summands.get((), 0) < 0 and polynomial(left).get((), 0) < 0:
            sign, summands[()] = "<=", summands[()] + 1
        own = t.add(*(t.mul(t.num(c), *factors) for factors, c in summands.items() if factors and c > 0))
        other = t.sub(own, t.add(*(t.mul(t.num(c), *factors) for factors, c in summands.items())))
        clause = self._grounded(f"{spelt(own)} {sign} {spelt(other)}", left, right)
        return [clause] * any(summands)

    def _signs(self) -> list[Clauses]:
        pairs: list[Clauses] = [(f"{a.name} <= {b.name}",) for a, b in combinations(self._numbers, 2)]
        return [*((f"{n.name} {sign} 0",) for sign in (">=", ">") for n in self._numbers), *pairs]

    def _grounded(self, clause: str, *terms: Term) -> Clauses:
        grounds = (each for name in t.variables(*terms) for each in self._known.grounds[name.name])
        return (*grounds, clause)


def _conditions(node: typed.Node) -> list[typed.Expression]:
    if isinstance(node, typed.Logical):
        return [node.left, node.right]
    return [node.condition] if isinstance(node, typed.If | typed.Conditional) else []


def _divided(term: Term, size: int) -> Term | None:
    summands = polynomial(term)
    if any(coefficient % size for coefficient in summands.values()):
        return None
    return tidy(t.add(*(t.mul(t.num(c // size), *factors) for factors, c in summands.items())))
