"""Polynomial equalities, by linear algebra over the monomials of sampled states."""

from __future__ import annotations

import itertools
from collections.abc import Generator, Sequence
from dataclasses import replace

from oasis_engine.data.evaluate import compiled
from oasis_engine.data.polynomial import is_zero, monomial
from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Knowledge, Search, System
from oasis_engine.data.terms import Op, Sort, Term, and_, conjuncts
from oasis_engine.provers import houdini
from oasis_engine.provers.elimination import PRIME, dependencies
from oasis_engine.provers.induction import inductive_part, learn, proof_by_facts
from oasis_engine.provers.walks import Walker
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import WORK
from oasis_engine.smt.validity import has_products

_HIGHEST_DEGREE = 7
_MOST_MONOMIALS = 260
_MOST_EQUALITIES = 10
_SAMPLES = 400

Exponents = tuple[int, ...]
"""A monomial, as the sorted numbers of its variables."""


def search(system: System, knowledge: Knowledge, smt: Smt) -> Search:
    tried: list[list[list[Term]]] = []
    learned = False
    for sampled in dict.fromkeys([_easily_started(_without_exits(system)), system]):
        samples = yield from _samples(sampled)
        spaces = [_Vanishing(names, points) for names, points in zip(system.locations, samples, strict=True)]
        for degree in range(1, _HIGHEST_DEGREE + 1):
            grew = [space.extend() for space in spaces]
            candidates = [list(space.equalities) for space in spaces]
            yield
            if degree == 1 or not any(grew) or candidates in tried:
                continue
            tried.append(candidates)
            found = yield from inductive_part(system, knowledge.facts, candidates, smt)
            before = list(knowledge.facts)
            learn(knowledge, found)
            if knowledge.facts != before:
                learned = True
                if proof := proof_by_facts(system, knowledge, smt, 2 * WORK):
                    return proof
    # An equality can make a bound inductive that was not.
    return (yield from houdini.plain(system, knowledge, smt)) if learned else None


def _without_exits(system: System) -> System:
    """A single loop that runs on past its bound. Its equalities seldom depend on the bound, and a
    loop of ten steps has too few states to tell them from chance."""
    loops = [edge for edge in system.edges if edge.source == edge.target]
    if len(system.locations) != 1 or not loops:
        return system
    shared = {fact for fact in conjuncts(loops[0].guard) if fact.op in (Op.LE, Op.LT)}
    shared = shared.intersection(*(conjuncts(edge.guard) for edge in loops))
    edges = [
        replace(edge, guard=and_(*(fact for fact in conjuncts(edge.guard) if fact not in shared)))
        if edge.source == edge.target
        else edge
        for edge in system.edges
    ]
    return System(system.locations, tuple(edges))


def _easily_started(system: System) -> System:
    """Without the nonlinear bounds on the inputs, which random values seldom meet."""

    def loosened(guard: Term) -> Term:
        return and_(*(fact for fact in conjuncts(guard) if fact.op is Op.EQ or not has_products(fact)))

    edges = [
        replace(edge, guard=loosened(edge.guard)) if edge.source == ENTRY else edge for edge in system.edges
    ]
    return System(system.locations, tuple(edges))


def _samples(system: System) -> Generator[None, None, list[list[Sequence[int]]]]:
    machine = Walker(System(system.locations, tuple(edge for edge in system.edges if edge.target != FAIL)))
    found: list[dict[Sequence[int], None]] = [{} for _ in system.locations]
    stale = 0
    for run in range(400):
        machine.spread = (10, 30, 100, 400, 4)[run % 5]
        count = sum(map(len, found))
        # Runs are short so that many inputs are seen, unless they all start alike.
        for index, _, values in machine.walk((8 + run % 16) * len(found) + 100 * stale):
            found[machine.system.edges[index].target][values] = None
        stale = stale + 1 if sum(map(len, found)) <= count + 1 else 0
        if stale > 5 or min(map(len, found), default=0) >= 2 * _SAMPLES or count > 50 * _SAMPLES:
            break
        if run % 20 == 19:
            yield
    return [machine.random.sample(list(points), len(points)) for points in found]


class _Vanishing:
    """Generators of the polynomials that vanish on the points, degree by degree (Buchberger-Möller)."""

    def __init__(self, names: Sequence[Term], points: list[Sequence[int]]) -> None:
        places = [i for i, name in enumerate(names) if name.sort is Sort.INT]
        self._names = [names[i] for i in places]
        self._state, self._held_out, points = names, points[_SAMPLES:], points[:_SAMPLES]
        self._count = len(points)
        self._values = [[point[i] % PRIME for point in points] for i in places]
        self._basis: dict[Exponents, list[int]] = {(): [1] * len(points)}
        self._frontier: list[Exponents] = [()]
        self.equalities: list[Term] = []

    def extend(self) -> bool:
        """Go up one degree; says whether that gave an equality."""
        fresh = {
            (*lower, i): [a * b % PRIME for a, b in zip(self._basis[lower], self._values[i], strict=True)]
            for lower in self._frontier
            for i in range(lower[-1] if lower else 0, len(self._names))
            # A multiple of a monomial that an equality eliminates adds nothing new.
            if all(part in self._basis for part in itertools.combinations((*lower, i), len(lower)))
        }
        columns = self._basis | fresh
        self._frontier = []
        if not fresh or len(columns) > min(_MOST_MONOMIALS, self._count - 3):
            return False
        order, before = list(columns), len(self.equalities)
        found = dependencies(list(columns.values()))
        for weights in found.values():
            if weights and len(self.equalities) < _MOST_EQUALITIES:
                equality = is_zero(
                    {monomial(self._names[i] for i in order[n]): c for n, c in weights.items()}
                )
                self.equalities += [equality] * self._holds_elsewhere(equality)
        pivots = [product for number, product in enumerate(order) if number not in found]
        self._basis = {product: columns[product] for product in pivots}
        self._frontier = [product for product in pivots if product in fresh]
        return len(self.equalities) > before

    def _holds_elsewhere(self, equality: Term) -> bool:
        test = compiled(self._state, [equality])
        return all(test(*point)[0] is not False for point in self._held_out)
