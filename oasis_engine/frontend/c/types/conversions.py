"""From a place to its value, and from one type to another."""

from __future__ import annotations

import math

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.context import Context
from oasis_engine.frontend.c.types.ctype import BOOL, UNBOUNDED, Float, Int, Pointer, Type, Unknown
from oasis_engine.frontend.c.types.tree import Constant, Expression


def value(c: Context, node: tree.Expression) -> Expression:
    return loaded(c.expression(node))


def loaded(node: Expression) -> Expression:
    if not isinstance(node, typed.Place):
        return node
    if isinstance(node.type, ctype.Array | ctype.Function):
        return typed.Address(node.span, ctype.decayed(node.type, node.qualifiers), node)
    load = typed.Load(node.span, node.type, node)
    known = node.variable.constant if isinstance(node, typed.Named) else None
    return load if known is None else Constant(node.span, node.type, known, load)


def converted(node: Expression, type: Type) -> Expression:
    """`node` is a value."""
    if isinstance(node, typed.Input) and node.label == "*" and isinstance(type, Int):
        return typed.Input(node.span, type, node.label)
    return node if node.type == type else cast(node, type)


def cast(node: Expression, type: Type) -> Expression:
    conversion = typed.Convert(node.span, type, node)
    if isinstance(type, Int) and isinstance(node, Constant):
        return Constant(node.span, type, type.wrapped(node.value), conversion)
    if isinstance(type, Int) and isinstance(node, typed.Floating) and node.value is not None:
        whole = int(node.value != 0) if type == BOOL else math.trunc(node.value)
        return Constant(node.span, type, whole, conversion) if type.holds(whole) else conversion
    return conversion


def width_of(node: Expression) -> int | None:
    """The width of the bit-field whose value this is."""
    match node:
        case typed.Member(field=ctype.Field(width=width)):
            return width
        case typed.Load(place=inner) | typed.Assign(target=inner) | typed.Update(target=inner):
            return width_of(inner)
        case typed.Sequence(value=Expression() as last):
            return width_of(last)
    return None


def promotion(c: Context, node: Expression) -> Type:
    """The type in which arithmetic takes this operand."""
    type, machine = node.type, c.machine
    if not isinstance(type, Int):
        return type
    if c.logic:
        return UNBOUNDED
    width, usual = width_of(node), machine.promoted(type)
    if width is None or width == type.bits > machine.int.bits:
        return usual
    narrow = machine.int if width < machine.int.bits or type.signed else machine.unsigned(machine.int)
    indirect = isinstance(node, typed.Sequence) or (isinstance(node, typed.Update) and node.postfix)
    if width > machine.int.bits or (indirect and narrow != usual):
        return Unknown("arithmetic on a bit-field, in which compilers differ")
    return narrow


def promoted(c: Context, node: Expression) -> Expression:
    return converted(node, promotion(c, node))


def balanced(c: Context, left: Expression, right: Expression) -> Type:
    """The type in which two arithmetic operands meet."""
    one, other = _beside(c, left, right), _beside(c, right, left)
    if isinstance(one, Int) and isinstance(other, Int):
        return c.machine.common(one, other)
    for type in (one, other):
        if not isinstance(type, Int | Float):
            return type if isinstance(type, Unknown) else Unknown("arithmetic on what is no number")
    return max((type for type in (one, other) if isinstance(type, Float)), key=lambda type: type.rank)


def _beside(c: Context, one: Expression, other: Expression) -> Type:
    """A small number in a `.loop` file is unbounded, except next to a declared type."""
    if one.type == UNBOUNDED and isinstance(one, Constant) and not c.logic:
        declared = other.type != UNBOUNDED and not is_test(other)
        return c.machine.int if declared and c.machine.int.holds(one.value) else UNBOUNDED
    return promotion(c, one)


COMPARISONS = frozenset(["==", "!=", "<", "<=", ">", ">="])


def is_test(node: Expression) -> bool:
    if isinstance(node, typed.Binary | typed.Unary):
        return node.operator in COMPARISONS or node.operator == "!"
    return isinstance(node, typed.Logical)


def uncast(node: Expression) -> Expression:
    """Without its conversions to pointer types."""
    while isinstance(node, typed.Convert) and isinstance(node.type, Pointer):
        node = node.operand
    return node


def literal(node: typed.Expression) -> str | None:
    """The string literal that it points to, as far as its first zero."""
    match uncast(node):
        case typed.Address(place=typed.Text(codes=tuple(codes))) if max(codes, default=0) < 256:
            return bytes(codes).decode("latin-1").partition("\0")[0]
    return None


def is_null(node: Expression) -> bool:
    """Whether it is zero, as a number or as a pointer of any type."""
    return isinstance(node := uncast(node), Constant) and node.value == 0


def is_compile_time(node: Expression) -> bool:
    """Whether C takes a constant for one, which it does not if a const variable went into it."""
    if isinstance(node, typed.Unevaluated):
        return is_compile_time(node.value)
    return not isinstance(node, typed.Load | typed.LengthOf) and all(
        is_compile_time(part) for part in typed.children(node) if isinstance(part, Expression)
    )


def has_effects(node: typed.Node) -> bool:
    effects = (
        typed.Assign,
        typed.Update,
        typed.Call,
        typed.Assert,
        typed.Obscure,
        typed.Input,
        typed.Statement,
    )
    return any(isinstance(part, effects) for part in typed.walk(node))
