"""The types of C's operators, and their values on constants."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Literal

from oasis_engine.data.problem import Span
from oasis_engine.data.terms import DIVISIONS, Op
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.context import Context
from oasis_engine.frontend.c.types.conversions import (
    COMPARISONS,
    balanced,
    converted,
    is_compile_time,
    is_null,
    promoted,
)
from oasis_engine.frontend.c.types.ctype import Float, Int, Pointer, Type, Unknown
from oasis_engine.frontend.c.types.tree import Constant, Expression

SHIFTS = ("<<", ">>")
_ON_NUMBERS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": DIVISIONS[Op.QUOT], "%": DIVISIONS[Op.REM],
    "&": operator.and_, "|": operator.or_, "^": operator.xor, "<<": operator.lshift, ">>": operator.rshift,
    "==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt,
    ">=": operator.ge,
}  # fmt: skip
LONGEST_SHIFT = 4096
_MOST_BITS = 1 << 16


def unary(c: Context, sign: Literal["+", "-", "~", "!"], operand: Expression, span: Span) -> Expression:
    if sign == "!":
        test = typed.Unary(span, c.machine.int, sign, operand)
        return (
            Constant(span, test.type, int(not operand.value), test) if isinstance(operand, Constant) else test
        )
    operand = promoted(c, operand)
    type = operand.type
    node = typed.Convert(span, type, operand) if sign == "+" else typed.Unary(span, type, sign, operand)
    if isinstance(operand, typed.Floating) and operand.value is not None and sign != "~":
        return typed.Floating(span, type, -operand.value if sign == "-" else operand.value)
    if isinstance(operand, Constant):
        return _folded(node, {"+": operand.value, "-": -operand.value, "~": ~operand.value}[sign])
    return node


def binary(c: Context, sign: str, left: Expression, right: Expression, span: Span) -> Expression:
    if isinstance(left.type, Pointer) or isinstance(right.type, Pointer):
        return typed.Binary(span, _of_pointers(c, sign, left.type, right.type), sign, left, right)
    if sign in SHIFTS:
        left, right = promoted(c, left), promoted(c, right)
        type = left.type
    else:
        type = balanced(c, left, right)
        if not isinstance(type, Unknown):
            left, right = converted(left, type), converted(right, type)
        elif isinstance(left.type, Int) and isinstance(right.type, Int) and sign not in ("/", "%"):
            left = converted(left, type)
    node = typed.Binary(span, c.machine.int if sign in COMPARISONS else type, sign, left, right)
    if isinstance(left, Constant) and isinstance(right, Constant) and isinstance(type, Int):
        return _folded(node, _value(sign, left.value, right.value, type))
    return node


def _of_pointers(c: Context, sign: str, left: Type, right: Type) -> Type:
    if sign in COMPARISONS:
        return c.machine.int
    if sign == "-" and isinstance(right, Pointer):
        return c.machine.ptrdiff_t
    if sign == "+" or (sign == "-" and isinstance(right, Int)):
        return left if isinstance(left, Pointer) else right
    return right if isinstance(right, Unknown) else Unknown("arithmetic on a pointer")


def _value(sign: str, left: int, right: int, type: Int) -> int | None:
    """None where C leaves it undefined, so that it stays for the checks to see."""
    if sign in ("/", "%") and (right == 0 or (left, right) == (type.low, -1)):
        return None
    if sign in SHIFTS and not 0 <= right < (type.bits or LONGEST_SHIFT):
        return None
    if max(left.bit_length(), right.bit_length()) > _MOST_BITS:
        return None
    value = int(_ON_NUMBERS[sign](left, right))
    # Compilers accept `1 << 31`, and programs rely on it.
    return type.wrapped(value) if sign == "<<" and value > 0 and value.bit_length() == type.bits else value


def _folded(node: Expression, value: int | None) -> Expression:
    type = node.type
    if value is None or not isinstance(type, Int) or (type.signed and not type.holds(value)):
        return node
    return Constant(node.span, type, type.wrapped(value), node)


def logical(c: Context, sign: str, left: Expression, right: Expression, span: Span) -> Expression:
    node = typed.Logical(span, c.machine.int, sign, left, right)
    if isinstance(left, Constant) and sign in ("&&", "||"):
        if bool(left.value) == (sign == "||"):
            return Constant(span, node.type, int(sign == "||"), node)
        if isinstance(right, Constant):
            return Constant(span, node.type, int(bool(right.value)), node)
    return node


def conditional(
    c: Context, condition: Expression, then: Expression | None, otherwise: Expression, span: Span
) -> Expression:
    type = _either(c, then or condition, otherwise)
    node = typed.Conditional(
        span, type, condition, then and converted(then, type), converted(otherwise, type)
    )
    if isinstance(condition, Constant):
        chosen = (node.then or converted(condition, type)) if condition.value else node.otherwise
        # A label in the other side could be jumped to.
        if isinstance(chosen, Constant) and not any(isinstance(n, typed.Label) for n in typed.walk(node)):
            return Constant(span, type, chosen.value, node)
    return node


def _either(c: Context, left: Expression, right: Expression) -> Type:
    one, other = left.type, right.type
    if isinstance(one, Int | Float) and isinstance(other, Int | Float):
        return balanced(c, left, right)
    if ctype.VOID in (one, other):
        return ctype.VOID
    if isinstance(one, Unknown) or isinstance(other, Unknown):
        return one if isinstance(one, Unknown) else other
    if not (isinstance(one, Pointer) and isinstance(other, Pointer)):
        return other if isinstance(other, Pointer) else one
    for null, rest in ((left, other), (right, one)):
        if null.type == Pointer(ctype.VOID) and is_null(null) and is_compile_time(null):
            return rest
    qualifiers = one.qualifiers.plus(other.qualifiers)
    agree = ctype.compatible(one.target, other.target)
    if agree is None or (not agree and any(map(_may_be_null, (left, right)))):
        return Pointer(Unknown("a choice between pointers whose types are not known"), qualifiers)
    incomplete = isinstance(one.target, ctype.Array) and one.target.length is ctype.NO_LENGTH
    return Pointer((other.target if incomplete else one.target) if agree else ctype.VOID, qualifiers)


def _may_be_null(node: Expression) -> bool:
    """Whether it could be a null pointer constant that we failed to fold."""
    if not (isinstance(node, typed.Convert) and isinstance(node.operand.type, Int | Unknown)):
        return False
    unknown = typed.Opaque, typed.Undeclared, typed.Obscure, typed.Floating
    return any(isinstance(part, unknown) for part in typed.walk(node))
