"""The builtins that are no functions: they take types, or do not evaluate their operands."""

from __future__ import annotations

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import ctype, operators
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.context import Context
from oasis_engine.frontend.c.types.conversions import cast, converted, is_compile_time, loaded, value
from oasis_engine.frontend.c.types.ctype import UNBOUNDED, Array, Length, Record, Type, Unknown
from oasis_engine.frontend.c.types.tree import Constant, Expression
from oasis_engine.frontend.c.types.typenames import constant

_CLASSIFYING = frozenset(
    "isnan isinf isinf_sign isfinite isnormal signbit signbitf signbitl fpclassify isgreater isgreaterequal"
    " isless islessequal islessgreater isunordered".split()
)


def special(c: Context, name: str, node: tree.Call) -> Expression | None:
    """For a name that is not declared."""
    span, machine, short = node.span, c.machine, name.removeprefix("__builtin_")
    match short, node.arguments:
        case "offsetof", [tree.TypeArgument(type=written), member]:
            return _offset_of(c, c.resolve(written).type, member, span)
        case "va_arg", [arguments, tree.TypeArgument(type=written)]:
            return _after(c, [arguments], typed.Opaque(span, c.resolve(written).type, "`va_arg`"))
        case "va_start" | "va_end" | "va_copy", [_, *_]:
            return _after(c, list(node.arguments), typed.Opaque(span, ctype.VOID, f"`{short}`"))
        case _ if short in _CLASSIFYING:
            return _after(
                c, list(node.arguments), typed.Opaque(span, machine.int, "floating-point arithmetic")
            )
    match short if short != name else "", node.arguments:
        case "expect" | "expect_with_probability", [first, *hints]:
            result = converted(value(c, first), machine.integers["long"])
            if all(isinstance(value(c, hint), Constant | typed.Floating) for hint in hints):
                return result
        case "constant_p", [operand]:
            given, unknown = value(c, operand), typed.Opaque(span, machine.int, f"`{name}`", (0, 1))
            is_constant = isinstance(given, Constant) and is_compile_time(given)
            return unevaluated(Constant(span, machine.int, 1) if is_constant else unknown, given)
        case "object_size" | "dynamic_object_size", [operand, _]:
            return unevaluated(typed.Opaque(span, machine.size_t, f"`{name}`"), value(c, operand))
        case "types_compatible_p", [tree.TypeArgument(type=one), tree.TypeArgument(type=other)]:
            (left, said), (right, also) = c.resolve(one), c.resolve(other)
            # Clang does not pass over `_Atomic`, which is not told from `volatile`.
            is_open = said.volatile or also.volatile or (isinstance(left, Array) and said != also)
            same = None if is_open else ctype.compatible(left, right)
            unknown = typed.Opaque(span, machine.int, "whether two types are the same", (0, 1))
            return unknown if same is None else Constant(span, machine.int, int(same))
        case "choose_expr", [test, then, otherwise]:
            chosen = constant(c, test)
            if isinstance(chosen, int):
                return c.expression(then if chosen else otherwise)
    return None


def _after(c: Context, operands: list[tree.Expression], result: Expression) -> Expression:
    before = tuple(typed.Evaluate(each.span, value(c, each)) for each in operands)
    return typed.Sequence(result.span, result.type, before, result)


def unevaluated(result: Expression, operand: Expression) -> Expression:
    node = typed.Unevaluated(result.span, result.type, result, operand)
    return Constant(result.span, result.type, result.value, node) if isinstance(result, Constant) else node


def size_of(c: Context, type: Type, span: Span) -> Expression:
    return converted(_size(c, type, span), c.machine.size_t)


def _size(c: Context, type: Type, span: Span) -> Expression:
    size = c.machine.size_of(type)
    if isinstance(size, int):
        # The size of `int[k]` is known if `k` is const, but it is no constant for the compiler.
        size_t = c.machine.size_t
        source = typed.LengthOf(span, size_t, Length("", size_t)) if _is_variable(type) else None
        return Constant(span, size_t, size, source)
    if isinstance(type, Array) and not isinstance(type.length, Unknown):
        length, each = type.length, _size(c, type.element, span)
        if not isinstance(each, typed.Opaque):
            count = (
                Constant(span, UNBOUNDED, length)
                if isinstance(length, int)
                else typed.LengthOf(span, length.type, length)
            )
            return operators.binary(c, "*", cast(count, UNBOUNDED), cast(each, UNBOUNDED), span)
    return _unknown_size(c, size.reason if "layout" in size.reason else f"the size of {size.reason}", span)


def _is_variable(type: Type) -> bool:
    return isinstance(type, Array) and (type.is_variable or _is_variable(type.element))


def _unknown_size(c: Context, what: str, span: Span) -> Expression:
    size_t = c.machine.size_t
    largest = size_t.high if size_t.bits < 64 else c.machine.ptrdiff_t.high
    return typed.Opaque(span, size_t, what, (0, largest or 0))


def alignment_of(c: Context, node: tree.AlignOf) -> Expression:
    unknown = _unknown_size(c, "an alignment that is not known", node.span)
    if isinstance(node.operand, tree.Expression):
        return unevaluated(unknown, c.expression(node.operand))
    type, qualifiers = c.resolve(node.operand)
    while isinstance(type, Array):
        type = type.element
    alignment = qualifiers.alignment or c.machine.alignment_of(type)
    # On i386, `_Alignof(double)` is 4 and `__alignof__(double)` is 8.
    differs = not isinstance(type, Record) and (c.machine.size_of(type), alignment) == (8, 4)
    return (
        unknown
        if differs or isinstance(alignment, Unknown)
        else Constant(node.span, c.machine.size_t, alignment)
    )


def _offset_of(c: Context, type: Type, member: tree.Expression, span: Span) -> Expression:
    indices: list[Expression] = []
    found = _follow(c, type, member, indices)
    if found:
        return Constant(span, c.machine.size_t, found[1])
    before = tuple(typed.Evaluate(index.span, index) for index in indices if not isinstance(index, Constant))
    unknown = _unknown_size(c, "an offset in a layout that is not known", span)
    return (
        typed.Sequence(span, unknown.type, before, typed.Opaque(span, unknown.type, "`offsetof`"))
        if before
        else unknown
    )


def _follow(
    c: Context, type: Type, member: tree.Expression, indices: list[Expression]
) -> tuple[Type, int] | None:
    """The member's type and its offset in bytes."""
    found: tuple[Type, int] | None = type, 0
    if isinstance(member, tree.Index):
        found = _follow(c, type, member.array, indices)
        indices.append(index := loaded(c.expression(member.index)))
        if found and isinstance(found[0], Array) and isinstance(index, Constant):
            each = c.machine.size_of(found[0].element)
            return (
                (found[0].element, found[1] + each * index.value)
                if isinstance(each, int) and index.value >= 0
                else None
            )
        return None
    if isinstance(member, tree.Member):
        found = _follow(c, type, member.record, indices)
    if found and isinstance(found[0], Record) and isinstance(member, tree.Name | tree.Member):
        field = found[0].fields.get(member.name)
        if field and isinstance(field.offset, int):
            return field.type, found[1] + field.offset // 8
    return None
