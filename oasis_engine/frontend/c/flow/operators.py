"""C's unary and binary operators on values that are already evaluated."""

from __future__ import annotations

from collections.abc import Callable

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import Op, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.arithmetic import exactly, operate, wrapped
from oasis_engine.frontend.c.flow.builder import Builder, Value, obstacle
from oasis_engine.frontend.c.types import ctype as types
from oasis_engine.frontend.c.types.ctype import INT, UNBOUNDED, Int

COMPARISONS: dict[str, Callable[[Term, Term], Term]] = {
    "==": t.eq, "!=": t.ne, "<": t.lt, "<=": t.le, ">": t.gt, ">=": t.ge,
}  # fmt: skip


def _beside(one: Value, other: Value) -> types.Type:
    """A small number in a `.loop` file is unbounded, except next to a declared type."""
    small = one.term is not None and one.term.op is Op.CONST and INT.holds(one.term.value)
    tested = other.term is not None and other.term.sort is t.Sort.BOOL
    return INT if one.type == UNBOUNDED and small and other.type != UNBOUNDED and not tested else one.type


def balanced(left: Value, right: Value) -> types.Type:
    """The type in which two operands meet."""
    one, other = _beside(left, right), _beside(right, left)
    if isinstance(one, Int) and isinstance(other, Int):
        return types.common(one, other)
    for kind in (types.Pointer, types.Unknown):
        for type in (one, other):
            if isinstance(type, kind):
                return type
    floats = [type for type in (one, other) if isinstance(type, types.Float)]
    return max(floats, key=lambda type: type.size or 99) if floats else one


def binary(b: Builder, operator: str, left: Value, right: Value, span: Span) -> Value:
    type = balanced(left, right)
    if operator in ("<<", ">>"):
        type = types.promoted(left.type) if isinstance(left.type, Int) else left.type
    if not isinstance(type, Int):
        return _unmodelled(b, operator, left, right, type, span)
    one = b.number(left, type, span)
    other = b.number(right, UNBOUNDED if operator in ("<<", ">>") else type, span)
    if operator in COMPARISONS:
        return Value(INT, COMPARISONS[operator](one, other))
    return Value(type, _compute(b, operator, one, other, type, span))


def _compute(b: Builder, operator: str, left: Term, right: Term, type: Int, span: Span) -> Term:
    if operator in ("/", "%") and (right.op is not Op.CONST or not right.value):
        b.verify("division", t.ne(right, t.ZERO), span)
    elif left.op is Op.CONST and right.op is Op.CONST and (left.value, right.value) != (type.low, -1):
        result = operate(operator, exactly(left.value), exactly(right.value), type)
        if result and (not type.signed or type.holds(result.term.value)):
            return wrapped(result, type).term
    target = b.temporary(type)
    b.emit(flow.Compute(target, operator, left, right, type, b.site(span), b.scope.visible))
    return target


def _unmodelled(b: Builder, operator: str, left: Value, right: Value, type: types.Type, span: Span) -> Value:
    if operator in COMPARISONS:
        return Value(INT, b.approximate_truth(obstacle(left, right), span))
    pointers = [side for side in (left, right) if isinstance(side.type, types.Pointer)]
    if len(pointers) == 2:
        return b.approximate(types.LONG, "a difference of pointers", span)
    if pointers and (operator == "+" or isinstance(right.type, Int)):
        region = pointers[0].points
        return Value(type, None, region and region._replace(text=None))
    if (
        operator == "%"
        and isinstance(right.type, Int)
        and right.term is not None
        and right.term.op is not Op.CONST
    ):
        b.verify("division", b.truth(right, span), span)
    return Value(type if isinstance(type, types.Float) else types.UNKNOWN, origin=obstacle(left, right))


def unary(b: Builder, operator: str, operand: Value, span: Span) -> Value:
    if operator == "!":
        return Value(INT, t.not_(b.truth(operand, span)))
    if not isinstance(operand.type, Int):
        return Value(operand.type, origin=operand.origin)
    type = types.promoted(operand.type)
    term = b.number(operand, type, span)
    if operator == "-":
        term = _compute(b, "-", t.ZERO, term, type, span)
    elif operator == "~":
        term = _compute(b, "-", t.num(-1 if type.signed else (1 << type.bits) - 1), term, type, span)
    return Value(type, term)
