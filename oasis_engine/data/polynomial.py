"""Integer terms as sums of monomials. Whatever is no sum or product is an opaque factor."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

from oasis_engine.data.terms import Op, Term, add, boolean, eq, le, lt, mul, num

Monomial = tuple[Term, ...]
Polynomial = dict[Monomial, int]
"""Nonzero coefficients; the constant is that of the empty monomial."""

_MOST_MONOMIALS = 600


def order(term: Term) -> tuple[bool, str, int]:
    """Variables by name, then the rest."""
    return term.op is not Op.VAR, term.name, term.rank


def monomial(factors: Iterable[Term]) -> Monomial:
    return tuple(sorted(factors, key=order))


def graded(product: Monomial) -> tuple[int, list[tuple[bool, str, int]]]:
    """A monomial order: higher degrees first, the constant last."""
    return -len(product), [order(factor) for factor in product]


def cofactor(product: Monomial, part: Monomial) -> Monomial | None:
    """What is left of the product without the part, if that divides it."""
    rest = list(product)
    for factor in part:
        if factor not in rest:
            return None
        rest.remove(factor)
    return tuple(rest)


def plus(left: Polynomial, right: Polynomial, factor: int = 1) -> Polynomial:
    """`left + factor * right`."""
    total = dict(left)
    for product, coefficient in right.items():
        total[product] = total.get(product, 0) + factor * coefficient
        if not total[product]:
            del total[product]
    return total


def scaled(summands: Polynomial, factor: int) -> Polynomial:
    return plus({}, summands, factor)


def times(left: Polynomial, right: Polynomial) -> Polynomial:
    total: Polynomial = {}
    for one, a in left.items():
        for other, b in right.items():
            product = monomial(one + other) if one and other else one or other
            total[product] = total.get(product, 0) + a * b
    return {product: coefficient for product, coefficient in total.items() if coefficient}


def polynomial(root: Term) -> Polynomial:
    """Multiply out. A product that would grow too large stays one factor."""
    known: dict[Term, Polynomial] = {}
    stack = [root]
    while stack:
        term = stack.pop()
        if term in known:
            continue
        if term.op is Op.CONST:
            known[term] = {(): term.value} if term.value else {}
        elif term.op not in (Op.ADD, Op.MUL):
            known[term] = {(term,): 1}
        elif missing := [arg for arg in term.args if arg not in known]:
            stack += [term, *missing]
        else:
            known[term] = _combined(term, [known[arg] for arg in term.args])
    return known[root]


def _combined(term: Term, parts: list[Polynomial]) -> Polynomial:
    result = parts[0]
    for part in parts[1:]:
        if term.op is Op.ADD:
            result = plus(result, part)
        elif len(result) * len(part) > _MOST_MONOMIALS or degree(result) + degree(part) > 24:
            return {(term,): 1}
        else:
            result = times(result, part)
    return result


def degree(summands: Polynomial) -> int:
    return max(map(len, summands), default=0)


def difference(comparison: Term) -> Polynomial:
    """The `p` for which the comparison says `p == 0` (EQ) or `p <= 0` (LE and LT)."""
    summands = plus(polynomial(comparison.args[0]), polynomial(comparison.args[1]), -1)
    return plus(summands, {(): 1}) if comparison.op is Op.LT else summands


def as_term(summands: Polynomial) -> Term:
    return add(*(mul(num(summands[product]), *product) for product in sorted(summands, key=graded)))


def spelt(term: Term, names: Mapping[Term, str] | None = None) -> str:
    """In C, for a polynomial in variables, which may have other `names`."""
    text = ""
    for factors, c in sorted(polynomial(term).items(), key=lambda each: (each[1] < 0, graded(each[0]))):
        words = [str(abs(c))] * (abs(c) != 1 or not factors) + [
            names[f] if names else f.name for f in factors
        ]
        text += (f" {'-+'[c > 0]} " if text else "-" * (c < 0)) + " * ".join(words)
    return text or "0"


def without_constant(summands: Polynomial) -> Polynomial:
    return {product: coefficient for product, coefficient in summands.items() if product}


def _sides(summands: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Positive and negative summands apart, the constant left out."""
    left = {product: c for product, c in summands.items() if product and c > 0}
    return left, {product: -c for product, c in summands.items() if product and c < 0}


def is_zero(summands: Polynomial) -> Term:
    """`summands == 0` in lowest terms, with no minus sign that can be avoided."""
    offset = summands.get((), 0)
    common = math.gcd(*without_constant(summands).values())
    if not common or offset % common:
        return boolean(not summands)
    left, right = _sides({product: c // common for product, c in summands.items()})
    offset //= common
    leads = min(left | right, key=graded) in left
    if not right:
        return eq(as_term(left), num(-offset))
    if not left:
        return eq(as_term(right), num(offset))
    lone = [len(side) == 1 and all(len(p) == c == 1 for p, c in side.items()) for side in (left, right)]
    if offset == 0 and lone[0] != lone[1] and degree(left | right) > 1:
        return eq(*map(as_term, (left, right) if lone[0] else (right, left)))
    if offset > 0 or (offset == 0 and (len(right), not leads) > (len(left), leads)):
        left, right, offset = right, left, -offset
    return eq(as_term(left), add(as_term(right), num(-offset)))


def at_most_zero(summands: Polynomial) -> Term:
    """`summands <= 0` in lowest terms, strict where that is shorter or rounder."""
    common = math.gcd(*without_constant(summands).values())
    if not common:
        return boolean(summands.get((), 0) <= 0)
    offset = -(-summands.get((), 0) // common)
    left, right = map(as_term, _sides({product: c // common for product, c in summands.items()}))
    one_sided = Op.CONST in (left.op, right.op)
    strict = offset == 1 or (one_sided and offset != 0 and (offset - 1) % 10 == 0)
    compare, offset = (lt, offset - 1) if strict else (le, offset)
    if right.op is Op.CONST or (offset < 0 and left.op is not Op.CONST):
        return compare(left, add(right, num(-offset)))
    return compare(add(left, num(offset)), right)


def normal(comparison: Term) -> Term:
    """The one spelling that all comparisons with the same polynomial share."""
    return (is_zero if comparison.op is Op.EQ else at_most_zero)(difference(comparison))
