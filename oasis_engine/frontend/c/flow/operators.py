"""C's unary and binary operators on values that are already evaluated and converted."""

from __future__ import annotations

from collections.abc import Callable

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import FALSE, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.builder import Builder, Value, as_number, obstacle
from oasis_engine.frontend.c.flow.sites import is_checked_division
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import UNBOUNDED, Int, Pointer, Type
from oasis_engine.frontend.c.types.operators import SHIFTS

COMPARISONS: dict[str, Callable[[Term, Term], Term]] = {
    "==": t.eq, "!=": t.ne, "<": t.lt, "<=": t.le, ">": t.gt, ">=": t.ge,
}  # fmt: skip


def compare(b: Builder, sign: str, left: Value, right: Value, span: Span) -> Term:
    if left.term and right.term:
        if isinstance(left.type, Int) and isinstance(right.type, Int):
            return COMPARISONS[sign](as_number(left.term), as_number(right.term))
        for null, other in ((left, right), (right, left)):
            if sign in ("==", "!=") and null.term in (FALSE, t.ZERO) and isinstance(other.type, Pointer):
                return COMPARISONS[sign](b.truth(other, span), FALSE)
    return b.approximate_truth(obstacle(left, right), span)


def binary(b: Builder, node: typed.Binary | typed.Update, left: Value, right: Value, type: Type) -> Value:
    sign, span = node.operator, node.span
    if sign in COMPARISONS:
        return Value(type, compare(b, sign, left, right, span))
    if is_checked_division(node):
        _check_divisor(b, node, left, right)
    if pointers := [side for side in (left, right) if isinstance(side.type, Pointer)]:
        if not isinstance(type, Pointer):
            return b.approximate(type, "a difference of pointers", span)
        return Value(type, None, pointers[0].points and pointers[0].points._replace(text=None))
    if not isinstance(type, Int):
        return Value(type)
    one, other = b.number(left, type, span), b.number(right, UNBOUNDED if sign in SHIFTS else type, span)
    return compute(b, sign, one, other, type, span)


def _check_divisor(b: Builder, node: typed.Binary | typed.Update, left: Value, right: Value) -> None:
    if not isinstance(right.type, Int):
        b.leave_open("division", obstacle(right), node)
    elif isinstance(left.type, Int) or node.operator == "%":
        b.verify("division", b.truth(right, node.span), node)
    else:
        is_floating = b.approximate_truth(obstacle(left), node.span)
        b.verify("division", t.or_(b.truth(right, node.span), is_floating), node)


def compute(b: Builder, sign: str, left: Term, right: Term, type: Int, span: Span) -> Value:
    target = b.temporary(type)
    b.emit(flow.Compute(target, sign, left, right, type, b.site(span), b.visible))
    return Value(type, target)


def unary(b: Builder, node: typed.Unary, operand: Value) -> Value:
    type, span = node.type, node.span
    if node.operator == "!":
        return Value(type, t.not_(b.truth(operand, span)))
    if not isinstance(type, Int):
        return Value(type)
    minuend = 0 if node.operator == "-" else type.wrapped(-1)
    return compute(b, "-", t.num(minuend), b.number(operand, type, span), type, span)
