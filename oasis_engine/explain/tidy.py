"""Rewrite a formula as a person would write it, with the same meaning."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from oasis_engine.data.polynomial import Polynomial, at_most_zero, difference, is_zero, normal, plus, scaled
from oasis_engine.data.problem import Location
from oasis_engine.data.terms import (
    BUILD,
    DIVISIONS,
    Op,
    Sort,
    Term,
    and_,
    boolean,
    conjuncts,
    disjuncts,
    eq,
    is_comparison,
    not_,
    num,
    or_,
    size,
    subterms,
    variables,
)
from oasis_engine.explain.quantified import cancelled, plainer

_MOST_CLAUSES = 30
_LARGEST_MODULUS = 1024


def tidy(formula: Term) -> Term:
    """Negations pushed inward, comparisons balanced, and two bounds that meet made an equation."""
    if formula.is_logical:
        return and_(*(part if part.is_logical else tidy(part) for part in conjuncts(plainer(formula))))
    positive: dict[Term, Term] = {}
    negative: dict[Term, Term] = {}
    for term in subterms(formula):
        args = [positive[arg] for arg in term.args]
        if term.op is Op.NOT:
            positive[term], negative[term] = negative[term.args[0]], args[0]
        elif term.op in (Op.AND, Op.OR):
            opposite = [negative[arg] for arg in term.args]
            first, second = (_all, _any) if term.op is Op.AND else (_any, _all)
            positive[term], negative[term] = first(args), second(opposite)
        else:
            args[:1] = map(cancelled, args[:1]) if term.op in DIVISIONS else args[:1]
            plain = BUILD[term.op](*args) if args else term
            positive[term] = _balanced(plain)
            if term.sort is Sort.BOOL:
                negative[term] = _balanced(not_(positive[term]))
    return positive[formula]


def _balanced(term: Term) -> Term:
    if not is_comparison(term):
        return term
    expanded = _on_remainder(normal(term))
    return term if size(expanded) > size(term) + 2 else expanded


def _on_remainder(comparison: Term) -> Term:
    """A bound that leaves a remainder one value, or all but one, says which."""
    if comparison.op not in (Op.LE, Op.LT):
        return comparison
    summands = difference(comparison)
    offset = summands.pop((), 0)
    match list(summands.items()):
        case [((rest,), weight)] if (
            rest.op is Op.MOD and 0 < (modulus := rest.args[1].value) <= _LARGEST_MODULUS
        ):
            allowed = [value for value in range(modulus) if weight * value + offset <= 0]
            if len(allowed) in (0, 1, modulus):
                return eq(rest, num(allowed[0])) if len(allowed) == 1 else boolean(allowed)
            if len(allowed) == modulus - 1:
                return not_(eq(rest, num(0 if allowed[0] else modulus - 1)))
    return comparison


def _all(parts: Sequence[Term]) -> Term:
    return and_(*merged(conjuncts(and_(*parts))))


def _any(parts: Sequence[Term]) -> Term:
    opposites = [_balanced(not_(part)) for part in disjuncts(or_(*parts))]
    joined = _joined(opposites)
    return or_(*parts) if joined == opposites else or_(*(_balanced(not_(part)) for part in joined))


def _join(bound: Term, other: Term) -> Term | None:
    """One comparison for a bound and another: `a <= b && b <= a`, or `a <= b && a != b`."""
    if bound.op not in (Op.LE, Op.LT):
        return None
    summands = difference(bound)
    if other is at_most_zero(scaled(summands, -1)):
        return is_zero(summands)
    if other.op is Op.NOT and other.args[0] is is_zero(summands):
        return at_most_zero(plus(summands, {(): 1}))
    return None


def _joined(facts: Sequence[Term]) -> list[Term]:
    found = dict.fromkeys(facts)
    for fact in [fact for fact in found if fact.op in (Op.LE, Op.LT)]:
        summands = difference(fact)
        for other in (at_most_zero(scaled(summands, -1)), not_(is_zero(summands))):
            if fact in found and other in found and (both := _join(fact, other)):
                del found[fact], found[other]
                found[both] = None
    return list(found)


def merged(facts: Sequence[Term]) -> list[Term]:
    """Conjuncts, with `a <= b` and `b <= a` as `a == b`, also where both have the same premise."""
    found = dict.fromkeys(_joined(facts))
    clauses = [fact for fact in found if fact.op is Op.OR]
    for one, other in itertools.permutations(clauses if len(clauses) < _MOST_CLAUSES else (), 2):
        own = [part for part in one.args if part not in other.args]
        others = [part for part in other.args if part not in one.args]
        both = _join(own[0], others[0]) if len(own) == len(others) == 1 else None
        if both and one in found and other in found:
            del found[one], found[other]
            found[or_(*(both if part is own[0] else part for part in one.args))] = None
    return list(found)


def redundant(facts: Sequence[Term]) -> list[Term]:
    """Bounds that may all go, as each follows from one of the remaining facts, or from the sum of two."""
    bounds = {fact: _bounds(fact) for fact in facts}
    for fact in sorted(bounds, key=size)[::-1]:
        others = [each for other, own in bounds.items() if other is not fact for each in own]
        if fact.op is not Op.EQ and bounds[fact] and len(others) < _MOST_CLAUSES:
            sums = itertools.starmap(plus, itertools.combinations(others, 2))
            gaps = (plus(bounds[fact][0], each, -1) for each in (*others, *sums))
            if any(gap.pop((), 0) <= 0 and not gap for gap in gaps):
                del bounds[fact]
    return [fact for fact in facts if fact not in bounds]


def _bounds(fact: Term) -> list[Polynomial]:
    """What it says to be at most zero."""
    if not is_comparison(fact):
        return []
    return [difference(fact), *[scaled(difference(fact), -1)] * (fact.op is Op.EQ)]


def in_reading_order(facts: Sequence[Term], location: Location) -> list[Term]:
    """Simple facts first, variable by variable, and a lower bound just before its upper bound."""
    ranked = sorted(location.variables, key=lambda variable: not variable.changed)
    place = {variable.term: i for i, variable in enumerate(ranked)}

    def key(fact: Term) -> tuple[int, int, int, int]:
        subject = min(variables(fact), key=place.__getitem__, default=fact)
        is_bound = fact.op in (Op.LE, Op.LT)
        side = 0 if is_bound and fact.args[1] is subject else 1 if is_bound and fact.args[0] is subject else 2
        return 2 if fact.is_logical else fact.op is Op.OR, place.get(subject, 0), side, size(fact)

    return sorted(facts, key=key)
