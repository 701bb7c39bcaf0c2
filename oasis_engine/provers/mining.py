"""What a system's text suggests might be part of an invariant."""

from __future__ import annotations

from dataclasses import dataclass

from oasis_engine.data.polynomial import as_term, difference, normal, scaled
from oasis_engine.data.problem import FAIL
from oasis_engine.data.system import System
from oasis_engine.data.terms import (
    Op,
    Sort,
    Term,
    conjuncts,
    is_comparison,
    not_,
    or_,
    size,
    substitute,
    subterms,
    variables,
)

_LARGEST = 60
_MOST_VARIANTS = 8


@dataclass(frozen=True)
class Mined:
    """Over one location's variables: the program's `conditions`, `goals` that a check needs to
    hold there, and the `remainders` that it takes."""

    conditions: list[Term]
    goals: list[Term]
    remainders: list[Term]


def mined(system: System, location: int) -> Mined:
    state = set(system.locations[location])

    def usable(term: Term) -> bool:
        return term.op is not Op.CONST and size(term) <= _LARGEST and state.issuperset(variables(term))

    # Conditions near the loop come first, but one that guards an enclosing loop may matter too.
    edges = sorted(system.edges, key=lambda edge: (edge.source != location, edge.target != location))
    parts = subterms(*(term for edge in edges for term in (edge.guard, *edge.updates)))
    conditions = [normal(term) for term in parts if is_comparison(term) and usable(term)]
    conditions += [name for name in system.locations[location] if name.sort is Sort.BOOL]
    goals = []
    for edge in system.edges:
        if edge.target == FAIL:
            escapes = [not_(part) for part in conjuncts(edge.guard) if usable(part)]
            goals += [or_(*escapes), *(goal for escape in escapes for goal in conjuncts(escape))]
    goals += filter(usable, _partway(system, location, goals))
    remainders = [term for term in parts if term.op in (Op.MOD, Op.REM) and term.args[1].op is Op.CONST]
    return Mined(
        [term for term in dict.fromkeys(conditions) if term.op is not Op.CONST],
        [term for term in dict.fromkeys(goals) if term.op is not Op.CONST],
        list(filter(usable, remainders)),
    )


def _partway(system: System, location: int, goals: list[Term]) -> list[Term]:
    """What a goal says of the work done so far: `s <= n * m` after `i < n` suggests `s <= i * m`."""
    exits = [edge for edge in system.edges if edge.source == location and edge.target != location]
    tests = [part for edge in exits for part in conjuncts(edge.guard)[:1] if is_comparison(part)]
    atoms = [goal for goal in goals if is_comparison(goal) and len(variables(goal)) > 1]
    found = []
    for test in dict.fromkeys(tests):
        summands = difference(test)
        for product, weight in summands.items():
            rest = {other: c for other, c in summands.items() if other != product}
            if len(product) == 1 and abs(weight) == 1 and any(rest):
                boundary = {product[0]: as_term(scaled(rest, -weight))}
                found += [substitute(atom, boundary) for atom in atoms if product[0] in variables(atom)]
    return [normal(atom) for atom in found if is_comparison(atom)][:_MOST_VARIANTS]
