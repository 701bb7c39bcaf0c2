"""Use an invariant's equations to rewrite its other facts."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence

from oasis_engine.data.polynomial import (
    Polynomial,
    as_term,
    at_most_zero,
    degree,
    difference,
    is_zero,
    plus,
    polynomial,
    scaled,
    times,
)
from oasis_engine.data.subscripts import divided
from oasis_engine.data.terms import (
    Op,
    Term,
    eq,
    is_comparison,
    is_nonlinear,
    mul,
    num,
    size,
    substitute,
    subterms,
    variables,
)
from oasis_engine.explain.tidy import tidy

_SMALL = 3


def definitions(facts: Sequence[Term]) -> Iterator[tuple[Term, Term]]:
    """Each equation with each variable that it can be solved for."""
    for fact in facts:
        if fact.op is Op.EQ and is_comparison(fact):
            summands = difference(fact)
            for name in variables(fact):
                if [product for product in summands if name in variables(*product)] == [(name,)]:
                    yield fact, name


def cleared(fact: Term) -> Iterator[Term]:
    """`s == (i - 1) * i / 2` may be so because `2 * s == i * (i - 1)`."""
    for own, other in (fact.args, fact.args[::-1]) if fact.op is Op.EQ else ():
        if other.op in (Op.DIV, Op.QUOT) and other.args[1].op is Op.CONST:
            product, divisor = other.args
            if product.op is Op.MUL and is_nonlinear(product):
                factors = sorted((as_term(polynomial(factor)) for factor in product.args), key=size)
                yield eq(mul(divisor, own), mul(*factors))


def factored(fact: Term) -> Term:
    """`2 * s + i == i * i` is `2 * s == i * (i - 1)`. Other facts stay as they are."""
    for _, name in definitions([fact]) if fact.is_plain else ():
        summands = difference(fact)
        weight = summands.pop((name,))
        rest = scaled(summands, -1 if weight > 0 else 1)
        if len(rest) > 1 and degree(rest) > 1 and (factors := _linear_factors(rest)):
            return eq(mul(num(abs(weight)), name), mul(*sorted(factors, key=size)))
    return fact


def _linear_factors(summands: Polynomial) -> list[Term]:
    """Of a polynomial in one unknown that has only small roots."""
    if len(unknowns := {factor for product in summands for factor in product}) != 1:
        return []
    x, found = unknowns.pop(), []
    for a, b in itertools.product(range(1, _SMALL + 1), sorted(range(-_SMALL, _SMALL + 1), key=abs)):
        factor = plus({(x,): a}, {(): b} if b else {})
        while degree(summands) and math.gcd(a, b) == 1:
            whole, rest = divided(summands, factor)
            if rest:
                break
            summands = whole
            found.append(as_term(factor))
    return [] if degree(summands) or summands[()] < 0 else [*found, as_term(summands)]


def eliminated(fact: Term, equation: Term, name: Term) -> Term:
    """What the fact says, given the equation, with as few mentions of the variable as can be."""
    summands = difference(equation)
    weight = summands.pop((name,))
    value = scaled(summands, -1 if weight > 0 else 1)
    atoms = [atom for atom in subterms(fact) if is_comparison(atom) and name in variables(atom)]
    return tidy(substitute(fact, {atom: _put(atom, name, value, abs(weight)) for atom in atoms}))


def _put(atom: Term, name: Term, value: Polynomial, divisor: int) -> Term:
    """The comparison with `value / divisor` for the variable, and the fractions cleared."""
    summands = difference(atom)
    highest = max((product.count(name) for product in summands), default=0)
    total: Polynomial = {}
    for product, coefficient in summands.items():
        power = product.count(name)
        part = {tuple(f for f in product if f is not name): coefficient * divisor ** (highest - power)}
        for _ in range(power):
            part = times(part, value)
        total = plus(total, part)
    return is_zero(total) if atom.op is Op.EQ else at_most_zero(total)
