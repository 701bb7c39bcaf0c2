"""Says wrap-around with a conversion, where a proof has spelt it out with a power of two."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Iterator, Sequence

from oasis_engine.data.polynomial import difference, normal, polynomial
from oasis_engine.data.problem import Location, within
from oasis_engine.data.terms import (
    BUILD,
    Op,
    Sort,
    Term,
    add,
    and_,
    conjuncts,
    constants,
    eq,
    is_comparison,
    le,
    lt,
    mod,
    ne,
    not_,
    num,
    sub,
    substitute,
    subterms,
)
from oasis_engine.smt.context import OutOfTime, Smt
from oasis_engine.smt.solver import WORK, Status
from oasis_engine.smt.validity import satisfiable

_MODULI = (2**16, 2**32, 2**64)
_NEAR = 64
_MOST_QUERIES = 80


def with_casts(facts: Sequence[Term], location: Location, kept: Collection[Term], smt: Smt) -> list[Term]:
    """Facts that together mean the same, for values within the types. Those in `kept` are not reworded."""
    kept = {*kept, *(fact for fact in facts if fact.is_logical)}
    rewriter = _Rewriter([fact for fact in facts if fact not in kept], location, smt)
    if not any(map(_modulus, constants(*rewriter.facts))):
        return list(facts)
    with contextlib.suppress(OutOfTime):
        rewriter.choices()
        rewriter.congruences()
        rewriter.comparisons()
    return [*(fact for fact in facts if fact in kept), *map(_with_largest_values, rewriter.facts)]


class _Rewriter:
    def __init__(self, facts: list[Term], location: Location, smt: Smt) -> None:
        self.facts, self._smt, self._queries = facts, smt, 0
        self._types = and_(*map(within, location.variables))

    def _never(self, *formulas: Term) -> bool:
        self._queries += 1
        if self._queries > _MOST_QUERIES:
            return False
        return satisfiable(self._smt, and_(self._types, *formulas), WORK // 10) is Status.UNSAT

    def _replace(self, old: Term, new: Term) -> None:
        self.facts = conjuncts(substitute(and_(*self.facts), {old: new}))

    def choices(self) -> None:
        """`x < 0 ? x + 4294967296 : x` is `(unsigned)x`, or `x` if that is known not to be negative."""
        tried: set[Term] = set()
        while choice := next((t for t in subterms(*self.facts) if _gap(t) and t not in tried), None):
            tried.add(choice)
            others = [fact for fact in self.facts if choice not in subterms(fact)]
            plain = min(choice.args[1:], key=lambda case: abs(polynomial(case).get((), 0)))
            for candidate in (plain, *_conversions(plain, _gap(choice))):
                if self._never(*others, ne(choice, candidate)):
                    self._replace(choice, candidate)
                    break

    def congruences(self) -> None:
        """Several facts may do no more than say `u == (unsigned)i`."""
        for left, right, modulus in dict.fromkeys(filter(None, map(_reduced, subterms(*self.facts)))):
            weakest = eq(mod(left, num(modulus)), mod(right, num(modulus)))
            if any(map(_is_awkward, self.facts)) and self._never(*self.facts, not_(weakest)):
                short = (eq(*pair) for pair in _converted(left, right, modulus))
                rest = [*self.facts, next((f for f in short if self._never(*self.facts, not_(f))), weakest)]
                for fact in sorted(self.facts, key=_is_awkward, reverse=True):
                    if self._never(*(other for other in rest if other is not fact), not_(fact)):
                        rest = [other for other in rest if other is not fact] or rest
                if sum(map(_is_awkward, rest)) < sum(map(_is_awkward, self.facts)):
                    self.facts = rest

    def comparisons(self) -> None:
        """`n >= 0 || n + 4294967296 <= i` may compare `(unsigned)n`."""
        for atom in subterms(*self.facts):
            if reduced := _reduced(atom):
                for pair in _converted(*reduced):
                    whole, candidate = and_(*self.facts), BUILD[_small(atom).op](*pair)
                    if self._never(ne(whole, substitute(whole, {atom: candidate}))):
                        self._replace(atom, candidate)
                        break


def _modulus(value: int) -> int:
    """The one that the number is close to, or 0."""
    return next((modulus for modulus in _MODULI if abs(abs(value) - modulus) <= _NEAR), 0)


def _gap(term: Term) -> int:
    """The modulus by which the two cases of a choice differ, or 0."""
    if term.op is not Op.ITE or term.sort is Sort.BOOL:
        return 0
    gap = polynomial(sub(*term.args[1:]))
    return abs(gap[()]) if list(gap) == [()] and abs(gap[()]) in _MODULI else 0


def _small(atom: Term) -> Term:
    """The comparison with the modulus taken out of its constant."""
    offset = difference(atom).get((), 0)
    shift = _modulus(offset) * (1 if offset > 0 else -1)
    return normal(BUILD[atom.op](add(atom.args[0], num(-shift)), atom.args[1]))


def _reduced(term: Term) -> tuple[Term, Term, int] | None:
    """For a comparison of two sides that lie about a modulus apart: the sides without it, and itself."""
    if not is_comparison(term) or not (modulus := _modulus(difference(term).get((), 0))):
        return None
    sides = _small(term).args
    return (sides[0], sides[1], modulus) if sides and all(s.op is not Op.CONST for s in sides) else None


def _is_awkward(fact: Term) -> bool:
    return any(is_comparison(t) and _modulus(difference(t).get((), 0)) for t in subterms(fact))


def _conversions(term: Term, modulus: int) -> tuple[Term, Term]:
    """To the unsigned type, and to the signed one. Conversions among its summands make no difference."""
    summands = term.args if term.op is Op.ADD else (term,)
    term = add(*(s.args[0] if s.op is Op.MOD and s.args[1].value == modulus else s for s in summands))
    half = num(modulus // 2)
    return mod(term, num(modulus)), sub(mod(add(term, half), num(modulus)), half)


def _converted(left: Term, right: Term, modulus: int) -> Iterator[tuple[Term, Term]]:
    for one, other in zip(_conversions(left, modulus), _conversions(right, modulus), strict=True):
        yield from ((left, other), (one, right))


def _with_largest_values(fact: Term) -> Term:
    """`x < 4294967296` is the range of a type: `x <= 4294967295`."""
    image = {}
    for term in subterms(fact):
        if term.op is Op.LT and term.args[1].value in _MODULI[1:]:
            image[term] = le(term.args[0], num(term.args[1].value - 1))
        elif term.op is Op.LE and term.args[0].value in _MODULI[1:]:
            image[term] = lt(num(term.args[0].value - 1), term.args[1])
    return substitute(fact, image)
