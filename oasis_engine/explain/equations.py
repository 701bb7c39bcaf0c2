"""Use an invariant's equations to rewrite its other facts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from oasis_engine.data.polynomial import Polynomial, at_most_zero, difference, is_zero, plus, scaled, times
from oasis_engine.data.terms import Op, Term, is_comparison, substitute, subterms, variables
from oasis_engine.explain.tidy import tidy


def definitions(facts: Sequence[Term]) -> Iterator[tuple[Term, Term]]:
    """Each equation with each variable that it can be solved for."""
    for fact in facts:
        if fact.op is Op.EQ and is_comparison(fact):
            summands = difference(fact)
            for name in variables(fact):
                if [product for product in summands if name in variables(*product)] == [(name,)]:
                    yield fact, name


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
