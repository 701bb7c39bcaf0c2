"""Features that the program suggests: its conditions, remainders and products."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations_with_replacement

from oasis_engine.data.polynomial import at_most_zero, is_zero, normal, plus, polynomial, scaled
from oasis_engine.data.system import System
from oasis_engine.data.terms import (
    DIVISIONS,
    Op,
    Sort,
    Term,
    eq,
    is_comparison,
    is_nonlinear,
    mod,
    mul,
    not_,
    num,
    subterms,
    variables,
)
from oasis_engine.smt.validity import has_products

_MOST_CONDITIONS = 300
_MOST_MODULI = 2
_MOST_FACTORS = 6


def _over(state: tuple[Term, ...], terms: Iterable[Term]) -> list[Term]:
    """Those of the terms that read the state and nothing else."""
    names = set(state)
    return [term for term in dict.fromkeys(terms) if (read := variables(term)) and names.issuperset(read)]


def conditions(system: System, location: int) -> list[Term]:
    """The program's tests and the values that it assigns, each with its negation and near variants."""
    state = system.state(location)
    tests = [term for term in subterms(*system.terms) if is_comparison(term)]
    for edge in system.edges:
        if edge.target == location:
            pairs = list(zip(state, edge.updates, strict=True))
            tests += [eq(name, value) for name, value in pairs if name.sort is Sort.INT and not value.args]
    found = [name for name in state if name.sort is Sort.BOOL]
    tests = [test for test in _over(state, tests) if is_comparison(test)]
    found += map(normal, tests)
    for test in tests:
        gap = plus(polynomial(test.args[0]), polynomial(test.args[1]), -1)
        found += (is_zero(gap), at_most_zero(gap), at_most_zero(scaled(gap, -1)))
    return _over(state, (side for atom in found for side in (atom, not_(atom))))[:_MOST_CONDITIONS]


def own_columns(system: System, location: int) -> list[Term]:
    """The products, quotients and remainders that the program computes."""
    computed = [term for term in subterms(*system.terms) if term.op in DIVISIONS or is_nonlinear(term)]
    monomials = [mul(*product) for term in computed for product in polynomial(term) if product]
    return [term for term in _over(system.state(location), monomials) if term.args]


def moduli(system: System) -> list[int]:
    """The constants that the program divides by, then its small strides and factors."""
    divisors = [term.args[1] for term in subterms(*system.terms) if term.op in DIVISIONS]
    found = [abs(term.value) for term in divisors if term.op is Op.CONST]
    found += sorted(abs(value) for value in system.constants if abs(value) <= 16)
    return [modulus for modulus in dict.fromkeys(found) if modulus > 1][:_MOST_MODULI]


def remainders(system: System, location: int) -> list[Term]:
    numbers = [name for name in system.state(location) if name.sort is Sort.INT]
    return [mod(name, num(modulus)) for modulus in moduli(system) for name in numbers]


def products(system: System, location: int) -> list[Term]:
    """All products of two variables, if the program multiplies variables at all."""
    numbers = [name for name in system.state(location) if name.sort is Sort.INT]
    if len(numbers) > _MOST_FACTORS or not has_products(*system.terms):
        return []
    return [mul(*pair) for pair in combinations_with_replacement(numbers, 2)]
