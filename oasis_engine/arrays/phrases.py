"""What a system's text says about cells, with arbitrary indices in place of the loops' counters."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from itertools import combinations

from oasis_engine.arrays.spelling import (
    base_of,
    is_quantified,
    is_range,
    is_type_bound,
    plain_variables,
    plainly,
    reads,
    seen_as,
    step_of,
    texts_of,
)
from oasis_engine.arrays.table import INDICES
from oasis_engine.data import terms as t
from oasis_engine.data.binders import closed, extent, opened, put, tidied
from oasis_engine.data.frames import levels
from oasis_engine.data.polynomial import as_term, difference, plus, polynomial, scaled
from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Edge, System
from oasis_engine.data.terms import ONE, ZERO, Op, Sort, Term

K = INDICES[0]
_LARGEST, _MOST_PHRASES, _LONGEST_STRIDE = 70, 600, 12


class Phrases:
    """`formulas` and `cells` may have `INDICES` open. `positions` are the integers that indices depend on or
    are compared with, and `counters` the variables that some loop changes. `ends` are the terms at which a
    stretch of an array may begin or end, and `cursors` those of them at which a loop writes. `steps` are the
    `step_of` each counter in the indices.
    """

    def __init__(self, system: System, sizes: Collection[Term]) -> None:
        self.system, self.sizes = system, sizes
        self.formulas: dict[Term, None] = {}
        self.goals: dict[Term, None] = {}
        self.preconditions: dict[Term, None] = {}
        self.cells: dict[Term, None] = {}
        self.ends: dict[Term, None] = dict.fromkeys([ZERO, ONE])
        self.cursors: dict[Term, None] = {}
        self.strides: dict[int, None] = {}
        self.positions = set(sizes)
        self.counters: set[Term] = set()
        self.steps: dict[Term, set[Term]] = {}
        self.written: set[Term] = set()
        self._texts = [(edge, text) for edge in system.edges for text in texts_of(edge)]
        self._parts = [t.subterms(*terms) for _, terms in self._texts]
        self._find_positions()
        self._find_strides()

    @cached_property
    def depth(self) -> int:
        """The most counters in one index that move it by different steps: the dimensions of a matrix."""
        indices = (p.args[1] for parts in self._parts for p in parts if p.op in (Op.SELECT, Op.STORE))
        steps = (
            {step_of(name, index) for name in t.variables(index) if name in self.counters}
            for index in indices
        )
        return max((len(each - {ZERO}) for each in steps), default=1)

    @property
    def stride(self) -> int:
        """By how much arrays must be longer, to have as many rounds."""
        return (max(self.strides, default=1) + 1) // 2 if self.depth < 2 else 1

    def _find_positions(self) -> None:
        groups: list[list[Term]] = []
        for (edge, (guard, *updates)), parts in zip(self._texts, self._parts, strict=True):
            for name, update in zip(self.system.state(edge.target), updates, strict=True):
                if edge.source != ENTRY and name in t.variables(update) and update is not name:
                    (self.written if name.sort is Sort.ARRAY else self.counters).add(name)
                elif edge.source == edge.target and update is not name and name.sort is Sort.INT:
                    self.counters.add(name)
                if name.sort is Sort.INT:
                    groups.append([name, *plain_variables(update)])
            for part in parts:
                if part.op in (Op.SELECT, Op.STORE, Op.APPLY):
                    places = part.args[1:2] if part.op is not Op.APPLY else levels(part)
                    self.positions.update(name for place in places for name in plain_variables(place))
                elif part.op is Op.FORALL:
                    self.positions.update(
                        n for side in extent(part) for e in side for n in plain_variables(e)
                    )
            tests = [each for each in t.subterms(guard) if t.is_comparison(each) and each.is_plain]
            groups += [t.variables(test) for test in tests if edge.target != FAIL and edge.source != ENTRY]
            if edge.source != ENTRY and edge.source != edge.target and edge.target != FAIL:
                self.positions.update(t.variables(*(c for c in t.conjuncts(guard)[:1] if c.is_plain)))
        for _ in range(len(self.system.locations) + 3):
            for group in groups:
                if group and group[0] in self.positions:
                    self.positions.update(group)
            for group in (g for g in groups if len(g) == 2 and g[1] in self.positions):
                self.positions.update(group)

    def _find_strides(self) -> None:
        found: list[int] = []
        for (edge, (_, *updates)), parts in zip(self._texts, self._parts, strict=True):
            pairs = zip(self.system.state(edge.target), updates, strict=True)
            steps = [
                tidied(t.sub(new, name)) for name, new in pairs if name in self.positions & self.counters
            ]
            found += [step.value for step in steps if step.op is Op.CONST]
            for index in (part.args[1] for part in parts if part.op in (Op.SELECT, Op.STORE)):
                found += [c for p, c in polynomial(index).items() if len(p) == 1 and p[0] in self.counters]
                for name in self.counters.intersection(t.variables(index)):
                    self.steps.setdefault(name, set()).add(step_of(name, index))
        self.strides = dict.fromkeys(abs(n) for n in found if 1 < abs(n) <= _LONGEST_STRIDE)

    def gather(self, alike: list[dict[Term, dict[Term, Term]]]) -> None:
        """`alike` has, for each location and counter, the other counters in terms of that one."""
        for (edge, (guard, *updates)), parts in zip(self._texts, self._parts, strict=True):
            state, same = set(self.system.state(edge.source)), alike[edge.source] if edge.source >= 0 else {}
            said = [part for part in parts if part.sort is Sort.BOOL and part.op is not Op.NOT and part.args]
            said = [part for part in said if not part.free and not is_type_bound(part)]
            stores = [part for part in parts if part.op is Op.STORE]
            said += [t.eq(t.select(base_of(each), each.args[1]), each.args[2]) for each in stores]
            goals = list(self._goals(guard)) if edge.target == FAIL else []
            cells = [
                t.select(base_of(p), p.args[1]) for p in parts if p.op in (Op.SELECT, Op.STORE) and not p.free
            ]
            cells = [plainly(cell) for cell in cells if cell.op is Op.SELECT]
            views = [{}, *self._views(cells, state, same)]
            for formula in dict.fromkeys([*goals, *said]):
                if t.size(formula) <= _LARGEST:
                    found = [
                        seen_as(plainly(formula), view)
                        for view in views[: 1 if is_quantified(formula) else None]
                    ]
                    self.formulas |= dict.fromkeys(found)
                    self.goals |= dict.fromkeys(found if formula in goals else ())
            self.cells |= {seen_as(cell, view): None for cell in cells for view in views}
            self.cells |= {
                plainly(p): None for p in parts if p.op in (Op.APPLY, Op.FIRST_ZERO) and not p.free
            }
            for quantifier in (part for part in parts if part.op is Op.FORALL and not part.free):
                self._open(plainly(quantifier))
            if edge.source == ENTRY and edge.target != FAIL:
                self.preconditions |= dict.fromkeys(filter(is_quantified, t.conjuncts(edge.guard)))
            self._find_ends(edge, guard, updates, cells, stores)
        self._follow_copies()

    def _goals(self, guard: Term) -> Iterator[Term]:
        escapes = [t.not_(part) for part in t.conjuncts(guard) if not is_type_bound(part)]
        yield from t.conjuncts(escapes[-1]) if escapes else ()
        yield t.or_(*(escape for escape in escapes if not escape.is_plain))
        yield t.or_(*escapes[1:])

    def _views(
        self, cells: list[Term], state: set[Term], same: dict[Term, dict[Term, Term]]
    ) -> list[dict[Term, Term]]:
        """Ways to put arbitrary indices in: for the counters, or so that one cell's index is just that."""
        views: list[dict[Term, Term]] = []
        for index in dict.fromkeys(cell.args[1] for cell in cells):
            summands = polynomial(index)
            moving = [v for v in plain_variables(index) if v in self.counters or v not in state]
            if any(
                factor.args
                for product in summands
                for factor in product
                if set(t.variables(factor)) & set(moving)
            ):
                moving = []  # As in a binary search: the index as a whole is all that matters.
            moving.sort(
                key=lambda v: (
                    -max((len(p) * 2**70 + abs(c) for p, c in summands.items() if v in p), default=0)
                )
            )
            for count in range(1, min(len(moving), len(INDICES)) + 1):
                views += [dict(zip(names, INDICES, strict=False)) for names in combinations(moving, count)]
            for name in moving:
                weight, rest = summands.get((name,), 0), {p: c for p, c in summands.items() if p != (name,)}
                gap = plus({(K,): 1}, rest, -1)
                if abs(weight) == 1 and not any(
                    len(p) > 1 or (p and abs(c) > _LONGEST_STRIDE) for p, c in rest.items()
                ):
                    views.append({name: as_term(scaled(gap, weight))})
                elif 1 < weight <= _LONGEST_STRIDE:
                    views.append({index: K, name: t.div(as_term(gap), t.num(weight))})
            views += [{index: K}] * (index.op not in (Op.CONST, Op.VAR) and len(moving) != 1)
        indices = [cell.args[1] for cell in cells if cell.args[1] in self.counters]
        views += [{a: K, b: INDICES[1]} for a, b in combinations(dict.fromkeys(indices), 2)]
        for view in [view for view in views if len(view) == 1]:
            [(name, value)] = view.items()
            if others := same.get(name):
                views.append(
                    {**view, **{v: t.substitute(other, {name: value}) for v, other in others.items()}}
                )
        return [dict(items) for items in dict.fromkeys(tuple(view.items()) for view in views)]

    def _open(self, quantifier: Term) -> None:
        names, body = opened(quantifier)
        if len(names) > len(INDICES):
            return
        for count in range(len(names)):
            lows, ends = extent(closed(names[count:], body))
            self.ends |= dict.fromkeys(end for end in (*lows, *ends) if not end.free)
        for name, index in zip(names, INDICES, strict=False):
            body = put(body, name, index)
        parts = t.disjuncts(body)
        rest = [part for part in parts if not is_range(part)]
        for formula in (t.or_(*rest), *(part for each in rest for part in t.conjuncts(each))):
            self.formulas[formula] = self.goals[formula] = None
        self.cells |= dict.fromkeys(read for read in reads(body) if read.free <= set(INDICES))

    def _find_ends(
        self, edge: Edge, guard: Term, updates: list[Term], cells: list[Term], stores: list[Term]
    ) -> None:
        for index in (cell.args[1] for cell in cells if cell.args[1].is_plain):
            if not any(
                len(product) > 1 or (product and abs(c) > _LONGEST_STRIDE)
                for product, c in polynomial(index).items()
            ):
                own = dict.fromkeys([index, tidied(t.add(index, ONE))])
                self.ends |= own
                self.cursors |= own if any(tidied(each.args[1]) is index for each in stores) else {}
        for test in t.conjuncts(guard) if edge.source != ENTRY else ():
            test = test.args[0] if test.op is Op.NOT else test
            if t.is_comparison(test) and test.is_plain and not is_type_bound(test):
                summands = difference(test)
                for name in (v for v in t.variables(test) if v in self.counters and v in self.positions):
                    if abs(weight := summands.get((name,), 0)) == 1:
                        limit = as_term(scaled(plus(summands, {(name,): -weight}), -weight))
                        shifts = (weight > 0, 1 + (weight > 0))[
                            : 1 + bool(self.counters & set(t.variables(limit)))
                        ]
                        self.ends |= {tidied(t.add(limit, t.num(shift))): None for shift in shifts}
        for start in self._starts(edge, updates).values():
            self.ends |= dict.fromkeys([tidied(start), tidied(t.add(start, ONE))])

    def _starts(self, edge: Edge, updates: list[Term]) -> dict[Term, Term]:
        """The counters that the edge sets afresh."""
        pairs = (
            zip(self.system.state(edge.target), updates, strict=True) if edge.source != edge.target else ()
        )
        moving = self.positions & self.counters
        return {
            name: new
            for name, new in pairs
            if name in moving and new.is_plain and name not in t.variables(new)
        }

    def _follow_copies(self) -> None:
        """A phrase of one place, in the names that its variables have before an edge, and after it."""
        renamings: list[dict[Term, Term]] = []
        for edge, (_, *updates) in self._texts:
            starts = self._starts(edge, updates)
            own = [
                end for end in self.cursors if starts.keys() & t.variables(end) and len(t.variables(end)) > 1
            ]
            self.ends |= dict.fromkeys(map(tidied, t.substitute_all(own, starts)))
        for edge, (_, *updates) in self._texts:
            pairs = [
                (n, u) for n, u in zip(self.system.state(edge.target), updates, strict=True) if n is not u
            ]
            if edge.source != edge.target:
                pairs = [(name, base_of(new) if name.sort is Sort.ARRAY else new) for name, new in pairs]
                copied = [
                    (name, update) for name, update in pairs if update.op is Op.VAR and update is not name
                ]
                renamings += [{u: n for n, u in copied}, {u: n for n, u in reversed(copied)}]
                renamings += [dict(copied)] * (edge.source != ENTRY)
        renamings = [
            dict(items) for items in dict.fromkeys(tuple(each.items()) for each in renamings) if items
        ]
        for _ in range(2):
            for known in (self.formulas, self.goals, self.preconditions, self.cells, self.ends):
                for renaming in renamings if len(known) < _MOST_PHRASES else ():
                    known |= dict.fromkeys(t.substitute_all(known, renaming))


def arity(term: Term) -> int | None:
    """How many of the first `INDICES` it has open, if it has no others."""
    return len(term.free) if term.free == frozenset(INDICES[: len(term.free)]) else None


def usable(terms: Iterable[Term], state: set[Term]) -> list[Term]:
    return [term for term in terms if arity(term) is not None and state.issuperset(t.variables(term))]
