"""C's operators on terms with known ranges, which keep wrap-around out where it cannot occur."""

from __future__ import annotations

import re
from collections.abc import Callable
from math import inf
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.polynomial import polynomial
from oasis_engine.data.terms import FALSE, TRUE, Op, Term
from oasis_engine.frontend.c.types.ctype import Int
from oasis_engine.frontend.c.types.operators import LONGEST_SHIFT

Bound = int | float  # The only floats are the two infinities.
_HUGE = 1 << 400  # Finite bounds stay small enough to be added to an infinity.
COMPARISONS: dict[str, Callable[[Term, Term], Term]] = {
    "==": t.eq, "!=": t.ne, "<": t.lt, "<=": t.le, ">": t.gt, ">=": t.ge,
}  # fmt: skip
ON_TERMS: dict[str, Callable[[Term, Term], Term]] = {
    "+": t.add, "-": t.sub, "*": t.mul, "/": t.quot, "%": t.rem,
}  # fmt: skip
"""Over the mathematical integers, with no ranges."""


class Ranged(NamedTuple):
    term: Term
    low: Bound = -inf
    high: Bound = inf

    def within(self, low: Bound, high: Bound) -> Ranged:
        if low <= self.low and self.high <= high:
            return self
        return Ranged(self.term, max(self.low, low), min(self.high, high))


def ranged(term: Term, low: Bound, high: Bound) -> Ranged:
    if term.op is Op.CONST:
        low = high = term.value
    return Ranged(term, -inf if low < -_HUGE else min(low, _HUGE), inf if high > _HUGE else max(high, -_HUGE))


def exactly(value: int) -> Ranged:
    return ranged(t.num(value), value, value)


def between(term: Term, low: int | None, high: int | None) -> Ranged:
    return Ranged(term, -inf if low is None else low, inf if high is None else high)


def plus(left: Ranged, right: Ranged) -> Ranged:
    return ranged(t.add(left.term, right.term), left.low + right.low, left.high + right.high)


def minus(left: Ranged, right: Ranged) -> Ranged:
    return ranged(t.sub(left.term, right.term), left.low - right.high, left.high - right.low)


def times(left: Ranged, right: Ranged) -> Ranged:
    corners = [a * b if a and b else 0 for a in left[1:] for b in right[1:]]
    return ranged(t.mul(left.term, right.term), min(corners), max(corners))


def either(condition: Term, then: Ranged, otherwise: Ranged) -> Ranged:
    if condition.op is Op.CONST:
        return then if condition.value else otherwise
    term = t.ite(condition, then.term, otherwise.term)
    return Ranged(term, min(then.low, otherwise.low), max(then.high, otherwise.high))


def _floor_div(value: Ranged, divisor: int) -> Ranged:
    low, high = (bound if isinstance(bound, float) else bound // divisor for bound in value[1:])
    return ranged(t.div(value.term, t.num(divisor)), low, high)


def _floor_mod(value: Ranged, modulus: int) -> Ranged:
    if value.low >= 0 and value.high < modulus:
        return value
    return ranged(t.mod(value.term, t.num(modulus)), 0, modulus - 1)


def quotient(left: Ranged, right: Ranged) -> Ranged:
    """Like `remainder`, for a divisor that is known not to be zero."""
    if left.low >= 0 and right.low >= 0:
        if right.term.op is Op.CONST and right.term.value:
            return _floor_div(left, right.term.value)
        return ranged(t.div(left.term, right.term), 0, left.high)
    term = t.quot(left.term, right.term)
    if right.low >= 0:
        return ranged(term, min(left.low, 0), max(left.high, 0))
    largest = max(-left.low, left.high)
    return ranged(term, -largest, largest)


def remainder(left: Ranged, right: Ranged) -> Ranged:
    largest = max(-right.low, right.high, 1) - 1
    term = (t.mod if left.low >= 0 and right.low >= 0 else t.rem)(left.term, right.term)
    return ranged(term, max(min(left.low, 0), -largest), min(max(left.high, 0), largest))


def wrapped(value: Ranged, type: Int) -> Ranged:
    """The value of `type` that is congruent to `value`."""
    low, high, modulus = type.low, type.high, 1 << type.bits
    if low is None or high is None or (low <= value.low and value.high <= high):
        return value
    if isinstance(value.low, int) and isinstance(value.high, int):
        first, last = (value.low - low) // modulus, (value.high - low) // modulus
        if first == last:
            return plus(value, exactly(-first * modulus))
        if (first, last) in ((-1, 0), (0, 1)):
            outside = t.lt(value.term, t.num(low)) if first else t.gt(value.term, t.num(high))
            moved = t.add(value.term, t.num(modulus if first else -modulus))
            return Ranged(t.ite(outside, moved, value.term), low, high)
    return plus(_floor_mod(plus(value, exactly(-low)), modulus), exactly(low))


def fits(value: Ranged, type: Int) -> Term:
    if type.low is None or type.high is None:
        return TRUE
    return t.and_(compare(Op.LE, exactly(type.low), value), compare(Op.LE, value, exactly(type.high)))


def is_defined(operator: str, left: Ranged, right: Ranged, result: Ranged, type: Int) -> Term:
    """That a signed operation does not overflow. A remainder does when its quotient would."""
    if operator not in ("/", "%") or type.low is None:
        return fits(result, type)
    return t.not_(t.and_(compare(Op.EQ, left, exactly(type.low)), compare(Op.EQ, right, exactly(-1))))


def compare(op: Op, left: Ranged, right: Ranged) -> Term:
    if left.low > right.high or (op is Op.LT and left.low == right.high):
        return FALSE
    if left.high < right.low:
        return t.boolean(op is not Op.EQ)
    if op is Op.LE and left.high == right.low:
        return TRUE
    return t.BUILD[op](left.term, right.term)


def _masked(value: Ranged, mask: int) -> Ranged:
    if mask < 0:
        rest = minus(value, _masked(value, ~mask))
        return rest.within(0, value.high) if value.low >= 0 else rest
    total = exactly(0)
    for ones in re.finditer("1+", f"{mask:b}"[::-1]):
        unit = 1 << ones.start()
        field = _floor_mod(_floor_div(value, unit), 1 << len(ones.group()))
        total = plus(total, times(exactly(unit), field))
    return total.within(0, value.high) if value.low >= 0 else total


_ON_BITS: dict[str, Callable[[Term, Term], Term]] = {"&": t.and_, "|": t.or_, "^": t.ne}


def _bitwise(operator: str, left: Ranged, right: Ranged) -> Ranged:
    if left.term.op is Op.CONST:
        left, right = right, left
    if right.term.op is Op.CONST:
        both = _masked(left, right.term.value)
    elif left.term is right.term:
        return exactly(0) if operator == "^" else left
    elif min(left.low, right.low) >= 0 and max(left.high, right.high) <= 1:
        truth = _ON_BITS[operator](t.ne(left.term, t.ZERO), t.ne(right.term, t.ZERO))
        return Ranged(t.ite(truth, t.ONE, t.ZERO), 0, 1)
    else:
        both = ranged(t.bit_and(left.term, right.term), *enclosure("&", left, right))
    if operator == "&":
        return both
    result = minus(plus(left, right), both if operator == "|" else times(exactly(2), both))
    return result.within(*enclosure(operator, left, right))


def enclosure(operator: str, left: Ranged, right: Ranged) -> tuple[Bound, Bound]:
    """Bounds on a bit operation's result, whether or not `operate` can express it."""
    if operator == ">>":
        return min(left.low, 0), max(left.high, 0)
    if operator == "&" and max(left.low, right.low) >= 0:
        return 0, min(side.high for side in (left, right) if side.low >= 0)
    largest = max(left.high, right.high, -left.low - 1, -right.low - 1)
    if operator == "<<" or isinstance(largest, float):
        return -inf, inf
    limit = 1 << largest.bit_length()
    return 0 if min(left.low, right.low) >= 0 else -limit, limit - 1


_ARITHMETIC = {"+": plus, "-": minus, "*": times, "/": quotient, "%": remainder}
_DEEPEST = 6


def operate(operator: str, left: Ranged, right: Ranged, type: Int) -> Ranged | None:
    """The mathematical result, before any wrapping, or None if terms cannot express it."""
    if operator in _ARITHMETIC:
        return _ARITHMETIC[operator](left, right)
    if operator not in ("<<", ">>"):
        return _bitwise(operator, left, right)
    if right.term.op is not Op.CONST or not 0 <= right.term.value < (type.bits or LONGEST_SHIFT):
        return None
    factor = 1 << right.term.value
    if operator == ">>":
        return _floor_div(left, factor)
    product = times(left, exactly(factor))
    # Compilers accept `1 << 31`, and programs rely on it: it is no overflow to assume away.
    into_sign = product.term.op is Op.CONST and product.term.value.bit_length() == type.bits
    return wrapped(product, type) if into_sign and product.low > 0 else product


def shifted(operator: str, left: Ranged, right: Ranged, type: Int) -> Ranged:
    """For a count that is less than the width."""
    if operator == ">>":
        return ranged(t.shift_right(left.term, right.term), *enclosure(operator, left, right))
    factor = 1 << int(max(min(right.high, type.bits - 1), 0))
    return ranged(
        t.shift_left(left.term, right.term),
        min(left.low * factor, left.low),
        max(left.high * factor, left.high),
    )


def _exact_quotient(term: Term, divisor: int, depth: int = 0) -> Term | None:
    """The floor of the quotient with no division in it, as for an offset in elements."""
    summands = polynomial(term)
    offset, parts = summands.pop((), 0), []
    for product, weight in summands.items():
        if weight % divisor == 0:
            parts.append(t.mul(t.num(weight // divisor), *product))
        elif len(product) == 1 and product[0].op is Op.ITE and depth < _DEEPEST:
            test, *sides = product[0].args
            one, other = (_exact_quotient(t.mul(t.num(weight), side), divisor, depth + 1) for side in sides)
            if one is None or other is None:
                return None
            parts.append(t.ite(test, one, other))
        else:
            return None
    return None if depth and offset % divisor else t.add(*parts, t.num(offset // divisor))


def rebuilt(term: Term, args: list[Ranged]) -> Ranged:
    """The operator at the top of `term`, applied to other arguments."""
    if term.op in (Op.ADD, Op.MUL):
        total = args[0]
        for arg in args[1:]:
            total = (plus if term.op is Op.ADD else times)(total, arg)
        return total
    if term.op is Op.DIV and args[1].term.op is Op.CONST and args[1].term.value > 1:
        floor = _floor_div(args[0], args[1].term.value)
        return ranged(_exact_quotient(args[0].term, args[1].term.value) or floor.term, floor.low, floor.high)
    if term.op is Op.ITE:
        return either(args[0].term, args[1], args[2])
    if term.op in (Op.EQ, Op.LE, Op.LT):
        return Ranged(compare(term.op, *args))
    return ranged(t.BUILD[term.op](*[arg.term for arg in args]), -inf, inf)
