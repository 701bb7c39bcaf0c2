"""The paths of one symbolic execution, as a tree that merges again where control flow joins.

A node holds only what changed since its parent. One dictionary shows the state at the current node,
and moving undoes and redoes changes, so that neither a branch nor a join costs anything for the
variables that it leaves alone.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf

from oasis_engine.data.terms import TRUE, Op, Sort, Term, and_, conjuncts, implies, not_, or_
from oasis_engine.frontend.c.flow.arithmetic import Ranged, either, ranged
from oasis_engine.frontend.c.flow.graph import Slot

_ALL, _HALF = Fraction(1), Fraction(1, 2)


@dataclass(eq=False, slots=True)
class Path:
    """The runs through `parent` on which `condition` holds; `guard` and `assumed` count from the root.

    Each condition halves the `share` of the parent's flow. When shares add up to one at a join, no
    run was lost on the way, and the conditions vanish however tangled the jumps were.
    """

    parent: Path | None = None
    depth: int = 0
    condition: Term = TRUE
    assumption: Term = TRUE
    share: Fraction = _ALL
    guard: Term = TRUE
    assumed: Term = TRUE
    changes: dict[Term, Ranged] = field(default_factory=dict)
    undo: dict[Term, Ranged | None] = field(default_factory=dict)

    def child(self, condition: Term, assumption: Term, share: Fraction) -> Path:
        guard = self.guard if condition is TRUE else and_(self.guard, condition)
        assumed = self.assumed if assumption is TRUE else and_(self.assumed, assumption)
        return Path(self, self.depth + 1, condition, assumption, share, guard, assumed)


@dataclass(slots=True)
class _Suffix:
    """What happened to some runs below a node. The lists run backwards in time."""

    conditions: list[Term] = field(default_factory=list)
    assumptions: list[Term] = field(default_factory=list)
    share: Fraction = _ALL
    changes: dict[Term, Ranged] = field(default_factory=dict)

    def prepend(self, path: Path) -> None:
        if path.condition is not TRUE:
            self.conditions.append(path.condition)
        if path.share is not _ALL:
            self.share *= path.share
        if path.assumption is not TRUE:
            self.assumptions.append(path.assumption)
        for key, value in path.changes.items():
            self.changes.setdefault(key, value)


class Paths:
    """Maps each slot to its value, some values to their range, and the tests passed to true, on the
    `current` path.

    `initial` gives a slot's value at the root, or None if it has none there.
    """

    def __init__(self, slots: Mapping[Term, Slot], initial: Callable[[Slot], Ranged | None]) -> None:
        self.current = Path()
        self._slots, self._initial = slots, initial
        self._known: dict[Term, Ranged] = {}
        # By identity: an equal value on another path may have cases with other ranges.
        self._cases: dict[int, tuple[Ranged, Term, Ranged, Ranged]] = {}

    def read(self, slot: Term) -> Ranged | None:
        value = self._known.get(slot) or self._initial(self._slots[slot])
        while value and id(value) in self._cases:
            _, test, then, otherwise = self._cases[id(value)]
            if test not in self._known and not_(test) not in self._known:
                break
            value = then if test in self._known else otherwise
        return value and _narrowed(value, self._known)

    def write(self, key: Term, value: Ranged) -> None:
        self.current.undo.setdefault(key, self._known.get(key))
        self.current.changes[key] = self._known[key] = value

    def note(self, value: Ranged) -> None:
        """Remember a value's range for the rest of this path."""
        if value.term.op is not Op.CONST:
            self.write(value.term, _narrowed(value, self._known))

    def move(self, target: Path) -> None:
        here, there, descent = self.current, target, []
        while here is not there:
            if here.depth >= there.depth and here.parent:
                for key, old in here.undo.items():
                    if old is None:
                        del self._known[key]
                    else:
                        self._known[key] = old
                here = here.parent
            elif there.parent:
                descent.append(there)
                there = there.parent
        for path in reversed(descent):
            self._known.update(path.changes)
        self.current = target

    def restrict(self, condition: Term) -> None:
        """Go on with the runs on which `condition` holds."""
        if condition is not TRUE:
            self.current = self.current.child(condition, TRUE, _HALF)
            self.write(condition, Ranged(TRUE))
            for part in conjuncts(condition):
                self._learn(part)

    def assume(self, assumption: Term) -> None:
        if assumption is not TRUE:
            self.current = self.current.child(TRUE, assumption, _ALL)

    def _learn(self, literal: Term) -> None:
        atom = literal.args[0] if literal.op is Op.NOT else literal
        if atom.op not in (Op.LE, Op.LT, Op.EQ) or atom.args[0].sort is Sort.BOOL:
            return
        left, right = (self._known.get(side) or ranged(side, -inf, inf) for side in atom.args)
        if atom.op is not Op.EQ:
            gap = int(atom.op is Op.LT)
            self.note(left.within(left.low, right.high - gap))
            self.note(right.within(left.low + gap, right.high))
            return
        for one, other in ((left, right), (right, left)):
            if atom is literal:
                self.note(one.within(other.low, other.high))
            elif other.low == other.high:
                self.note(one.within(one.low + (one.low == other.low), one.high - (one.high == other.low)))

    def join(self, paths: list[Path]) -> None:
        """Go on with the runs of all `paths`, which exclude each other. The nearest merge first."""
        if len(paths) == 1:
            self.move(paths[0])
            return
        below = {path: _Suffix() for path in paths}
        deepest = [(-path.depth, order, path) for order, path in enumerate(paths)]
        heapq.heapify(deepest)
        while len(below) > 1:
            _, order, path = heapq.heappop(deepest)
            suffix, parent = below.pop(path), path.parent
            assert parent is not None
            suffix.prepend(path)
            if parent in below:
                self.move(parent)
                below[parent] = self._merge(below[parent], suffix)
            else:
                below[parent] = suffix
                heapq.heappush(deepest, (-parent.depth, order, parent))
        [(ancestor, suffix)] = below.items()
        self.current = ancestor.child(_all(suffix.conditions), _all(suffix.assumptions), suffix.share)
        for key, value in suffix.changes.items():
            self.write(key, value)

    def _merge(self, one: _Suffix, other: _Suffix) -> _Suffix:
        selector, condition = _disjoined(one.conditions, other.conditions)
        merged = _Suffix(share=one.share + other.share)
        if merged.share != _ALL:
            merged.conditions.append(condition)
        first, second = _all(one.assumptions), _all(other.assumptions)
        if first is second:
            merged.assumptions.append(first)
        else:
            merged.assumptions += [implies(not_(selector), second), implies(selector, first)]
        for key in one.changes | other.changes:
            then, otherwise = one.changes.get(key), other.changes.get(key)
            if then is None or otherwise is None:
                slot = self._slots.get(key)
                before = self.read(key) if slot and slot.kind != "temporary" else None
                if before is None:
                    continue  # It is out of scope, or only a range that one side knows.
                then, otherwise = then or before, otherwise or before
            then, otherwise = _narrowed(then, one.changes), _narrowed(otherwise, other.changes)
            merged.changes[key] = value = either(selector, then, otherwise)
            if value.term not in (then.term, otherwise.term) and value.term.sort is Sort.INT:
                self._cases[id(value)] = value, selector, then, otherwise
        return merged


def _narrowed(value: Ranged, known: Mapping[Term, Ranged]) -> Ranged:
    noted = known.get(value.term)
    return value if noted is None else value.within(noted.low, noted.high)


def _all(backwards: list[Term]) -> Term:
    return and_(*reversed(backwards))


def _disjoined(one: list[Term], other: list[Term]) -> tuple[Term, Term]:
    """A condition that tells the first kind of run from the second, and one that covers both."""
    if one and other and one[-1] is not_(other[-1]):
        selector, first, second = one[-1], _all(one[:-1]), _all(other[:-1])
        if first is second:
            return selector, first
        if first is TRUE:
            return selector, or_(selector, second)
        if second is TRUE:
            return selector, or_(not_(selector), first)
        return selector, or_(and_(selector, first), and_(not_(selector), second))
    return _all(one), or_(_all(one), _all(other))
