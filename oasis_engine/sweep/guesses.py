"""Bounds that would prove the checks, carried backwards from each failure to the loops before it."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator
from itertools import islice

from oasis_engine.data import terms as t
from oasis_engine.data.polynomial import (
    Polynomial,
    as_term,
    difference,
    plus,
    polynomial,
    scaled,
    without_constant,
)
from oasis_engine.data.problem import ENTRY, Problem, Transition
from oasis_engine.data.terms import Op, Sort, Term

Bounds = list[dict[Term, list[int]]]
"""For each location, sums and the numbers that each may stay at or below, from the lowest."""

_DEEPEST, _MOST_SUMS, _MOST_LIMITS, _MOST_CASES, _MOST_ATOMS, _LARGEST = 4, 60, 6, 4, 24, 24
_MOST_TRIES = 6000  # The goals that come of a check directly are first, and are all tried.


def guesses(problem: Problem, checks: Iterable[int]) -> Bounds:
    work = _Guessing(problem)
    for check in (problem.checks[number] for number in checks):
        for failure in (each for each in check.failures if each.source != ENTRY):
            atoms = islice(_literals(map(t.not_, check.faults(failure))), _MOST_ATOMS)
            for goal in (goal for atom in atoms for goal in _as_bounds(atom)):
                work.pending.append((failure, goal, 0))
    work.run()
    return [{sum: sorted(limits) for sum, limits in own.items()} for own in work.found]


def _literals(formulas: Iterable[Term]) -> Iterator[Term]:
    """The comparisons that may make one of the formulas true."""
    stack, seen = list(formulas)[::-1], set()
    while stack:
        if (term := stack.pop()) in seen:
            continue
        seen.add(term)
        atom = term.args[0] if term.op is Op.NOT else term
        signed = t.not_ if term.op is Op.NOT else t.and_
        if t.is_comparison(atom):
            yield term
        elif atom.op in (Op.AND, Op.OR):
            stack += map(signed, reversed(atom.args))
        elif atom.op is Op.ITE:
            stack += [*map(signed, atom.args[1:]), atom.args[0], t.not_(atom.args[0])]


def _as_bounds(literal: Term) -> list[Polynomial]:
    """Each is a guess that it is zero or less. Values that differ may be in either order."""
    if literal.op in (Op.LE, Op.LT):
        return [difference(literal)]
    gap = difference(literal.args[0] if literal.op is Op.NOT else literal)
    return [plus(side, {(): 1}) if literal.op is Op.NOT else side for side in (gap, scaled(gap, -1))]


def _cases(goal: Polynomial) -> list[Polynomial]:
    """With a choice between values replaced by each of them."""
    pending, found = [goal], list[Polynomial]()
    for _ in range(4 * _MOST_CASES):
        if not pending:
            break
        goal = pending.pop()
        if (choice := next((p for p in goal if len(p) == 1 and p[0].op is Op.ITE), None)) is None:
            found.append(goal)
            continue
        rest = {product: c for product, c in goal.items() if product != choice}
        pending += [plus(rest, polynomial(side), goal[choice]) for side in choice[0].args[1:]]
    return found[:_MOST_CASES]


class _Guessing:
    """What is `pending` is a step, a goal that should hold once it is taken, and how derived that is."""

    def __init__(self, problem: Problem) -> None:
        self.found: list[dict[Term, set[int]]] = [{} for _ in problem.locations]
        self.pending: deque[tuple[Transition, Polynomial, int]] = deque()
        self._states = [{name: i for i, name in enumerate(place.terms)} for place in problem.locations]
        self._entering: dict[int, list[Transition]] = defaultdict(list)
        for step in problem.transitions:
            self._entering[step.target] += [step] * (step.source != ENTRY)
        self._tests: dict[Term, list[Polynomial]] = {}
        self._strides: dict[tuple[int, Term], int] = {}
        self._names: dict[Term, list[Term] | None] = {}
        self._tried: dict[Hashable, bool] = {}

    def run(self) -> None:
        seen = set[Hashable]()
        while self.pending:
            step, goal, depth = self.pending.popleft()
            key = step.source, step.guard, frozenset(goal.items())
            if key in seen or (depth and len(self._tried) > _MOST_TRIES):
                continue
            seen.add(key)
            for case in _cases(goal):
                self._add(step.source, case, depth)
                for other in islice(self._beyond(step, case), _MOST_CASES) if depth < _DEEPEST else ():
                    if not self._add(step.source, other, depth + 1):
                        for last in islice(self._beyond(step, other), 2):
                            self._add(step.source, last, depth + 2)

    def _add(self, place: int, goal: Polynomial, depth: int) -> bool:
        """False if the location has no names for it."""
        if (key := (place, frozenset(goal.items()), depth > _DEEPEST)) not in self._tried:
            self._tried[key] = True
            self._tried[key] = self._add_new(place, goal, depth)
        return self._tried[key]

    def _add_new(self, place: int, goal: Polynomial, depth: int) -> bool:
        state, own = self._states[place], self.found[place]
        names = [self._read(factor) for product in goal for factor in product]
        if not all(each is not None and all(name in state for name in each) for each in names):
            return False
        if not names or depth > _DEEPEST:
            return True
        sum, limit = as_term(without_constant(goal)), -goal.get((), 0)
        limits = own.setdefault(sum, set()) if sum in own or len(own) < _MOST_SUMS else {limit}
        if limit in limits or (len(limits) >= _MOST_LIMITS and limit > min(limits)):
            return True
        limits.add(limit)
        read = [name for each in names for name in each or ()]
        for step in self._entering[place]:
            image = {name: value for name in read if (value := step.updates[state[name]]) is not name}
            before = (
                plus(polynomial(t.substitute(sum, image)), {(): -limit} if limit else {}) if image else goal
            )
            if step.source != place or without_constant(before) != without_constant(goal):
                self.pending.append((step, before, depth + bool(image)))
            elif image:
                for other in islice(self._beyond(step, before), 2):
                    self._add(place, other, depth + 1)
        for factor in (f for product in goal for f in product if len(product) > 1 or f.op in t.DIVISIONS):
            for name in (name for name in self._read(factor) or () if name.sort is Sort.INT):
                self._add(place, {(name,): -1}, _DEEPEST)
        return True

    def _read(self, factor: Term) -> list[Term] | None:
        """None for one that is too large to guess at."""
        if factor not in self._names:
            parts, stack = set[Term](), [factor]
            while stack and len(parts) <= _LARGEST:
                parts.add(part := stack.pop())
                stack += part.args
            self._names[factor] = None if stack else t.variables(factor)
        return self._names[factor]

    def _beyond(self, step: Transition, goal: Polynomial) -> Iterator[Polynomial]:
        """Goals that give this one wherever a test of the step holds, and that its loop does not move."""
        state, pace = self._states[step.source], self._pace(step.source, goal)
        passing = [p for p in goal if len(p) == 1 and not all(n in state for n in self._read(p[0]) or p)]
        for test in self._tests_of(step.guard):
            shared = (p for p in passing or goal if p and test.get(p, 0) * goal[p] > 0)
            if pace > 0 and not passing and (own := self._pace(step.source, test)) > 0:
                yield plus(scaled(goal, own), test, -pace)
            elif product := next(shared, None):
                yield plus(scaled(goal, abs(test[product])), test, -abs(goal[product]))

    def _tests_of(self, guard: Term) -> list[Polynomial]:
        if guard not in self._tests:
            parts = (part for part in t.conjuncts(guard) if t.is_comparison(part) or _is_unequal(part))
            self._tests[guard] = [bound for part in parts for bound in _as_bounds(part)]
        return self._tests[guard]

    def _pace(self, place: int, summands: Polynomial) -> int:
        """By how much it seems to grow in a round."""
        return sum(c * self._stride(place, p[0]) for p, c in summands.items() if len(p) == 1)

    def _stride(self, place: int, name: Term) -> int:
        if (place, name) not in self._strides:
            at = self._states[place].get(name)
            values = [step.updates[at] for step in self._entering[place]] if at is not None else []
            gains = (plus(case, {(name,): -1}) for value in values for case in _cases(polynomial(value)))
            self._strides[place, name] = max((g[()] for g in gains if [*g] == [()]), key=abs, default=0)
        return self._strides[place, name]


def _is_unequal(term: Term) -> bool:
    return term.op is Op.NOT and t.is_comparison(term.args[0])
