"""C's unary and binary operators on values that are already evaluated and converted."""

from __future__ import annotations

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import Op, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import pointers
from oasis_engine.frontend.c.flow.arithmetic import COMPARISONS
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.sites import is_checked_division
from oasis_engine.frontend.c.flow.values import Value, as_number, obstacle
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import UNBOUNDED, Int, Pointer, Type
from oasis_engine.frontend.c.types.operators import SHIFTS


def compare(b: Builder, sign: str, left: Value, right: Value, span: Span) -> Term:
    if left.term and right.term and isinstance(left.type, Int) and isinstance(right.type, Int):
        return COMPARISONS[sign](as_number(left.term), as_number(right.term))
    if isinstance(left.type, Pointer) or isinstance(right.type, Pointer):
        return pointers.compare(b, sign, b.pointer(left, span), b.pointer(right, span), span)
    return b.approximate_truth(obstacle(left, right), span)


def with_sign(b: Builder, sign: Term, what: str, span: Span) -> Term:
    """An `int` of which nothing is known but how it compares with zero."""
    type = b.file.machine.int
    size = b.number(b.approximate(type, what, span, (1, type.high)), type, span)
    value = t.ite(t.eq(sign, t.ZERO), t.ZERO, t.ite(t.lt(sign, t.ZERO), t.neg(size), size))
    b.emit(flow.Set(target := b.temporary(type), value, type))
    return target


def _of_pointers(b: Builder, sign: str, left: Value, right: Value, type: Type, span: Span) -> Value:
    pointer, other = (left, right) if isinstance(left.type, Pointer) else (right, left)
    assert isinstance(pointer.type, Pointer)
    start, element = b.pointer(pointer, span), pointer.type.target
    if isinstance(type, Pointer):
        count = b.number(other, UNBOUNDED, span)
        return Value(type, pointers.advance(b, start, t.neg(count) if sign == "-" else count, element, span))
    if isinstance(type, Int) and (
        gap := pointers.difference(b, start, b.pointer(other, span), element, span)
    ):
        b.emit(flow.Set(target := b.temporary(type), gap, type))
        return Value(type, target)
    b.expose(pointer)
    return b.approximate(type, "a difference of pointers", span)


def binary(b: Builder, node: typed.Binary | typed.Update, left: Value, right: Value, type: Type) -> Value:
    sign, span = node.operator, node.span
    if sign in COMPARISONS:
        return Value(type, compare(b, sign, left, right, span))
    if is_checked_division(node):
        _check_divisor(b, node, left, right)
    if isinstance(left.type, Pointer) or isinstance(right.type, Pointer):
        return _of_pointers(b, sign, left, right, type, span)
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
    if type.signed and type.bits and b.file.machine.model.wraps and _is_exact_unbounded(sign, right, type):
        exact, target = b.temporary(UNBOUNDED), b.temporary(type)
        b.emit(flow.Compute(exact, sign, left, right, UNBOUNDED, b.site(span), b.visible))
        b.emit(flow.Wrap(target, exact, type))
        return Value(type, target)
    target = b.temporary(type)
    b.emit(flow.Compute(target, sign, left, right, type, b.site(span), b.visible))
    return Value(type, target)


def _is_exact_unbounded(sign: str, right: Term, type: Int) -> bool:
    """Whether it may overflow, and means the same in a wider type. A shift by a variable always wraps."""
    return sign in ("+", "-", "*", "/", "%") or (
        sign == "<<" and right.op is Op.CONST and 0 <= right.value < type.bits
    )


def unary(b: Builder, node: typed.Unary, operand: Value) -> Value:
    type, span = node.type, node.span
    if node.operator == "!":
        return Value(type, t.not_(b.truth(operand, span)))
    if not isinstance(type, Int):
        return Value(type)
    minuend = 0 if node.operator == "-" else type.wrapped(-1)
    return compute(b, "-", t.num(minuend), b.number(operand, type, span), type, span)
