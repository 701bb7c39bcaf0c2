"""Guesses at the elements that a loop writes, from its counters. Nothing may rest on them unchecked."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

from oasis_engine.data import terms as t
from oasis_engine.data.polynomial import as_term, difference, polynomial, spelt, without_constant
from oasis_engine.data.terms import ONE, ZERO, Op, Sort, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.arithmetic import ON_TERMS
from oasis_engine.frontend.c.link.inlining import Inlined, Node, Step, target_of
from oasis_engine.frontend.c.memory.naming import Written

_MOST_STEPS, _DEEPEST = 600, 4

Values = dict[Term, Term]


class Footprint:
    """One round is followed, with each value in terms of those at the heads. `names` are in scope there."""

    def __init__(self, inlined: Inlined, body: list[Node], names: Mapping[Term, str]) -> None:
        self._inlined, self._names = inlined, dict(names)
        self._changed = _targets(body)
        self._starts: Values = {}
        self._falling: set[Term] = set()
        self._limits: dict[tuple[Term, bool], list[Term]] = defaultdict(list)
        self._bytes: dict[Written, tuple[Term, Term]] = {}
        if sum(len(node.steps) for node in body) <= _MOST_STEPS:
            self._follow(body)

    def _follow(self, body: list[Node]) -> None:
        after: dict[Node, Values] = {}
        head, inside = body[0], set(body)
        pending = [(head, self._before(head))]
        while pending:
            node, values = pending.pop()
            if node.head:
                moving = _targets(self._inlined.body(node))
                self._starts = {name: values[name] for name in moving & values.keys()} | self._starts
                values = {name: v for name, v in values.items() if name not in moving and node is not head}
            after[node] = values = dict(values)
            for step in node.steps:
                self._take(step, values)
            if len(node.successors) == 2:
                stays, test = node.successors[0] in inside, self._value(node.condition, values)
                self._note_limits(test if stays else t.not_(test))
            pending += [(s, values) for s in reversed(node.successors) if s in inside and s not in after]
            after |= {s: {} for s, _ in pending if s not in after}

    def _before(self, head: Node) -> Values:
        """The values that the code just in front of the loop gives."""
        found: Values = {}
        for node in [each for each in head.predecessors if each not in head.latches][:1]:
            for step in node.steps:
                self._take(step, found)
        self._falling.clear()
        return found

    def _value(self, term: Term, values: Values) -> Term:
        return t.substitute(t.substitute(term, self._inlined.aliases), values)

    def _take(self, step: Step, values: Values) -> None:
        if isinstance(step, Written) and step.address and step.count:
            self._bytes[step] = self._value(step.address.offset, values), self._value(step.count, values)
        if (target := target_of(step)) is None or target.sort is Sort.ARRAY:
            return
        value = target
        if isinstance(step, flow.Set | flow.Wrap):
            value = self._value(step.value, values)
        elif isinstance(step, flow.Compute) and step.operator in ("+", "-", "*", "/"):
            value = ON_TERMS[step.operator](*(self._value(x, values) for x in (step.left, step.right)))
        values[target] = value
        if target.sort is Sort.INT and (gain := _constant(t.sub(value, target))) is not None and gain < 0:
            self._falling.add(target)

    def _note_limits(self, test: Term) -> None:
        for atom in t.conjuncts(test):
            is_unequal = atom.op is Op.NOT and atom.args[0].op is Op.EQ
            relation = atom.args[0] if is_unequal else atom
            if not (is_unequal or atom.op in (Op.LE, Op.LT)) or relation.args[0].sort is not Sort.INT:
                continue
            gap = difference(relation)
            for product, sign in gap.items():
                if len(product) == 1 and abs(sign) == 1 and product[0] in self._changed:
                    limit = t.sub(product[0], t.mul(t.num(sign), as_term(gap)))
                    for is_upper in (True, False) if is_unequal else (sign > 0,):
                        inward = t.num(is_unequal * (-1 if is_upper else 1))
                        self._limits[product[0], is_upper].append(t.add(limit, inward))

    def _extreme(self, term: Term, is_upper: bool, busy: tuple[Term, ...] = ()) -> Term | None:
        total = ZERO
        for product, coefficient in polynomial(term).items():
            ends = [self._end(factor, is_upper == (coefficient > 0), busy) for factor in product]
            if None in ends:
                return None
            total = t.add(total, t.mul(t.num(coefficient), *filter(None, ends)))
        return total

    def _end(self, name: Term, is_upper: bool, busy: tuple[Term, ...]) -> Term | None:
        if name not in self._changed:
            return name if name in self._names else None
        if name in busy or len(busy) > _DEEPEST:
            return None
        is_start = is_upper == (name in self._falling)
        seeds = [self._starts.get(name)] if is_start else self._limits[name, is_upper]
        for seed in filter(None, seeds):
            if (found := self._extreme(seed, is_upper, (*busy, name))) is not None:
                return found
        if is_start and name in self._falling and name in self._names:
            entry = t.var(f"\\at({self._names[name]}, LoopEntry)")
            self._names[entry] = entry.name
            return entry
        if not is_upper:
            return ZERO
        # A counter that has no limit of its own may keep behind one that has.
        leaders = [other for other, upper in self._limits if upper and other is not name and not busy]
        return self._end(leaders[0], True, (name,)) if leaders else None

    def ranges(self, writes: Iterable[Written], size: int) -> list[str] | None:
        """Those that cover the writes to one object, whose elements have this size."""
        found: list[tuple[Term, Term]] = []
        for write in writes:
            if write not in self._bytes:
                return None
            offset, count = self._bytes[write]
            ends = [offset, t.add(offset, count, t.neg(ONE))]
            # A whole element is written where one begins, though a pointer's limit is in bytes.
            first, last = reversed(ends) if count is t.num(size) else ends
            low = _in_elements(self._extreme(first, False), size)
            high = _in_elements(self._extreme(last, True), size)
            if low is None or high is None:
                return None
            for other in list(found):
                below, above = _constant(t.sub(other[0], low)), _constant(t.sub(other[1], high))
                if below is not None and above is not None:
                    found.remove(other)
                    low, high = other[0] if below < 0 else low, other[1] if above > 0 else high
            found.append((low, high))
        return [" .. ".join(spelt(end, self._names) for end in dict.fromkeys(ends)) for ends in found]


def _targets(nodes: list[Node]) -> set[Term]:
    return {target for node in nodes for step in node.steps if (target := target_of(step)) is not None}


def _constant(term: Term) -> int | None:
    summands = polynomial(term)
    return None if without_constant(summands) else summands.get((), 0)


def _in_elements(offset: Term | None, size: int) -> Term | None:
    summands = polynomial(offset) if offset else {}
    if offset is None or any(c % size for c in without_constant(summands).values()):
        return None
    return as_term({product: c // size for product, c in summands.items()})
