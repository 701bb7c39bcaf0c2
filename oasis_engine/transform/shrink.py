"""A system with small arrays, to sample: each large bound of a loop is a variable, a *size*.

It has other runs than the system does, so all that is learned from it is only a guess.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations_with_replacement
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.polynomial import difference
from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import System
from oasis_engine.data.terms import Op, Term

_SMALLEST_LARGE, _NEAR, _MOST_SIZES = 16, 4, 4
_FACTORS = (1, 2, 3, 4, 8)


class Shrunk(NamedTuple):
    """`sizes` has the true value of each, in rising order. They are inputs at the start."""

    system: System
    sizes: dict[Term, Term]


def shrink(system: System) -> Shrunk:
    sizes: dict[Term, Term] = {}
    named, written = _bounds(system)
    for number in [*named, *sorted(written, key=lambda n: (n % 10 != 0, n % 2 != 0, -n))]:
        is_new = t.num(number) not in sizes.values() if number in named else not _in_sizes(number, sizes)
        if is_new and len(sizes) < _MOST_SIZES:
            sizes[t.var(f"|size {len(sizes)}|")] = t.num(number)
    if not sizes:
        return Shrunk(system, {})
    sizes = dict(sorted(sizes.items(), key=lambda pair: pair[1].value))
    found = {t.num(n): _in_sizes(abs(n), sizes) for n in system.constants if _is_large(n)}
    images = {old: new if old.value > 0 else t.neg(new) for old, new in found.items() if new}
    edges = []
    for edge in system.edges:
        guard, *updates = t.substitute_all((edge.guard, *edge.updates), images)
        edges.append(replace(edge, guard=guard, updates=() if edge.target == FAIL else (*updates, *sizes)))
    return Shrunk(System(tuple((*state, *sizes) for state in system.locations), tuple(edges)), sizes)


def _is_large(number: int) -> bool:
    return _SMALLEST_LARGE <= abs(number) < 2**31 - _NEAR


def _bounds(system: System) -> tuple[list[int], list[int]]:
    """The large numbers that the variables of the loops' tests start at, and those in the tests."""
    tested, written = set[Term](), list[int]()
    for edge in (edge for edge in system.edges if edge.source != ENTRY and edge.target != FAIL):
        tests = [part for part in t.conjuncts(edge.guard) if t.is_comparison(part) and part.is_plain]
        state = set(system.state(edge.source))
        for test in [test for test in tests if state.issuperset(t.variables(test))][:2]:
            offset = abs(difference(test).get((), 0))
            if not any(abs(offset - 2**bits) <= 1 for bits in (7, 8, 15, 16)) or test.op is Op.LT:
                tested.update(t.variables(test))
                written += map(abs, t.constants(test))
    for test in filter(t.is_comparison, t.subterms(*system.terms)):
        if test.is_plain and len(names := t.variables(test)) == 2 and tested.intersection(names):
            tested.update(names)
    starts = [
        abs(update.value)
        for edge in system.edges
        for name, update in zip(system.state(edge.target), edge.updates, strict=True)
        if name in tested and update.op is Op.CONST
    ]
    named = [number for number in starts if number % 10 == 0 or number % 8 == 0]
    return list(filter(_is_large, dict.fromkeys(named))), list(
        filter(_is_large, dict.fromkeys(written + starts))
    )


def _in_sizes(number: int, sizes: dict[Term, Term]) -> Term | None:
    forms = [(t.mul(t.num(n), size), n * true.value) for n in _FACTORS for size, true in sizes.items()]
    forms += [(t.div(size, t.num(n)), true.value // n) for n in _FACTORS[1:] for size, true in sizes.items()]
    for count in (2, 3):
        for factors in combinations_with_replacement(sizes, count):
            forms.append((t.mul(*factors), t.mul(*map(sizes.__getitem__, factors)).value))
    near = [(form, number - value) for form, value in forms if abs(number - value) <= min(_NEAR, value // 16)]
    form, gap = min(near, key=lambda pair: abs(pair[1]), default=(None, 0))
    return form and t.add(form, t.num(gap))
