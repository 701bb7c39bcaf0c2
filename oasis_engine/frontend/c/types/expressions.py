"""Expressions of C and of ACSL, with their types."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from itertools import pairwise

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import builtins, calls, ctype, literals, logic, names, operators
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.context import Context
from oasis_engine.frontend.c.types.conversions import (
    balanced,
    cast,
    converted,
    has_effects,
    loaded,
    promoted,
    promotion,
    value,
    width_of,
)
from oasis_engine.frontend.c.types.ctype import PLAIN, Array, Int, Pointer, Qualified, Type, Unknown
from oasis_engine.frontend.c.types.initializers import initializer
from oasis_engine.frontend.c.types.tree import Constant, Expression, Place
from oasis_engine.frontend.c.types.typenames import may_be_variable

_CONNECTIVES = ("&&", "||", "==>", "<==>", "^^")


def expression(c: Context, node: tree.Expression) -> Expression:
    span = node.span
    match node:
        case tree.Name() if c.logic and node.name in c.file.logic and c.find(node.name) is None:
            return logic.application(c, tree.Application(span, node.name, (), ()))
        case tree.Name():
            return names.name(c, node)
        case tree.Integer():
            return literals.integer(c, node)
        case tree.Binary():
            return _binary(c, node)
        case tree.Assign():
            place, operand = target(c, node.target), value(c, node.value)
            if node.operator:
                return _update(c, place, node.operator, operand, span)
            return typed.Assign(span, place.type, place, converted(operand, place.type))
        case tree.Step():
            one = Constant(span, c.machine.int, 1)
            return _update(c, target(c, node.operand), node.operator[0], one, span, postfix=not node.prefix)
        case tree.Call():
            return calls.call(c, node)
        case tree.Member():
            return _member(c, node)
        case tree.Index():
            return _index(c, node)
        case tree.Unary():
            return _unary(c, node)
        case tree.Conditional():
            test, then = value(c, node.condition), value(c, node.then) if node.then else None
            return operators.conditional(c, test, then, value(c, node.otherwise), span)
        case tree.Cast():
            return _with_type(
                c, node.type, span, lambda named: _cast(value(c, node.operand), named.type, span)
            )
        case tree.SizeOf():
            return _size_of(c, node)[0]
        case tree.Character():
            return literals.character(c, node)
        case tree.String():
            return literals.string(c, node)
        case tree.Floating():
            return literals.floating(c, node)
    return _uncommon(c, node)


def _uncommon(c: Context, node: tree.Expression) -> Expression:
    span = node.span
    match node:
        case tree.Choice():
            return typed.Input(span, ctype.UNBOUNDED, "*")
        case tree.CompoundLiteral():
            return _compound_literal(c, node)
        case tree.BlockValue():
            return _block_value(c, node)
        case tree.Generic():
            return _generic(c, node)
        case tree.AlignOf():
            return builtins.alignment_of(c, node)
        case tree.TypeArgument():
            return _with_type(c, node.type, span, lambda _: typed.Opaque(span, Unknown("a type"), "a type"))
        case tree.Unparsed():
            return calls.unparsed(c, node)
        case tree.Opaque(operands=()):
            return typed.Opaque(span, Unknown(node.what), node.what)
        case tree.Opaque():
            return typed.Obscure(span, Unknown(node.what), node.what, tuple(map(c.expression, node.operands)))
        case tree.Chain():
            links = zip(node.operators, pairwise(value(c, each) for each in node.operands), strict=True)
            tests = [operators.binary(c, sign, left, right, span) for sign, (left, right) in links]
            return reduce(lambda left, right: operators.logical(c, "&&", left, right, span), tests)
        case tree.Result():
            return typed.Result(span, c.result)
        case tree.Range():
            return typed.Range(
                span, ctype.UNBOUNDED, *(value(c, end) if end else None for end in (node.low, node.high))
            )
        case tree.At():
            return logic.at(c, value(c, node.operand), node.label, span)
        case tree.Application():
            return logic.application(c, node)
        case tree.Binder():
            return logic.quantified(c, node)
        case tree.Let():
            return logic.let(c, node)
    raise c.refuse(span, "a list in braces can only be an initialiser")


def _binary(c: Context, node: tree.Binary) -> Expression:
    sign, span = node.operator, node.span
    if sign == "/" and isinstance(node.left, tree.SizeOf) and isinstance(node.right, tree.SizeOf):
        (left, array), (right, element) = _size_of(c, node.left), _size_of(c, node.right)
        quotient = operators.binary(c, sign, left, right, span)
        # `sizeof a / sizeof a[0]` is known even where neither size is.
        if isinstance(array, Array) and isinstance(array.length, int) and array.element == element:
            counts = not isinstance(quotient, Constant) and not has_effects(quotient)
            return Constant(span, quotient.type, array.length, quotient) if counts else quotient
        return quotient
    left, right = value(c, node.left), value(c, node.right)
    if sign == ",":
        return typed.Sequence(span, right.type, (typed.Evaluate(left.span, left),), right)
    return (operators.logical if sign in _CONNECTIVES else operators.binary)(c, sign, left, right, span)


def _unary(c: Context, node: tree.Unary) -> Expression:
    span, operand = node.span, c.expression(node.operand)
    if node.operator == "*":
        return _behind(loaded(operand), span)
    if node.operator != "&":
        return operators.unary(c, node.operator, loaded(operand), span)
    if isinstance(operand, typed.FunctionAddress):
        return replace(operand, span=span)
    place = _as_place(operand) or _behind(operand, span)
    return typed.Address(span, Pointer(place.type, place.qualifiers), place)


def _behind(pointer: Expression, span: Span) -> Place:
    return typed.Dereference(span, *_pointed(pointer.type), pointer)


def _pointed(type: Type) -> Qualified:
    if isinstance(type, Pointer):
        return Qualified(type.target, type.qualifiers)
    return Qualified(
        Unknown(type.reason if isinstance(type, Unknown) else "a read through what is no pointer")
    )


def _index(c: Context, node: tree.Index) -> Expression:
    base, index = c.expression(node.array), c.expression(node.index)
    if isinstance(base.type, Int) or isinstance(index.type, Array | Pointer):
        base, index = index, base
    index = loaded(index)
    if isinstance(base, Place) and isinstance(base.type, Array):
        return typed.Index(node.span, base.type.element, base.qualifiers, base, index)
    return typed.Index(node.span, *_pointed(base.type), loaded(base), index)


def _member(c: Context, node: tree.Member) -> Expression:
    record = c.expression(node.record)
    record = _behind(loaded(record), record.span) if node.arrow else record
    type, qualifiers = record.type, record.qualifiers if isinstance(record, Place) else PLAIN
    field = type.fields.get(node.name) if isinstance(type, ctype.Record) else None
    if field is None:
        return typed.Member(node.span, Unknown(f"the field `{node.name}`"), PLAIN, record, node.name, None)
    qualifiers = qualifiers._replace(alignment=None).plus(field.qualifiers)
    return typed.Member(node.span, field.type, qualifiers, record, node.name, field)


def _as_place(node: Expression) -> Place | None:
    """What we do not know may stand for some object."""
    if isinstance(node, typed.Obscure):
        return _behind(node, node.span)
    return node if isinstance(node, Place) else None


def target(c: Context, node: tree.Expression) -> Place:
    place = _as_place(c.expression(node))
    if place is None:
        raise c.refuse(node.span, "this is not a variable, so it cannot be assigned to")
    if isinstance(place, typed.Named) and place.variable.constant is not None:
        raise c.refuse(node.span, f"`{place.variable.name}` is const and cannot be changed")
    return place


def _update(
    c: Context, place: Place, sign: str, operand: Expression, span: Span, postfix: bool = False
) -> Expression:
    old = typed.Load(place.span, place.type, place)
    if sign in operators.SHIFTS or isinstance(place.type, Pointer):
        computed, operand = promotion(c, old), promoted(c, operand)
    else:
        computed = balanced(c, old, operand)
        operand = operand if isinstance(computed, Unknown) else converted(operand, computed)
    return typed.Update(span, place.type, place, sign, operand, computed, postfix)


def _cast(operand: Expression, type: Type, span: Span) -> Expression:
    node = converted(operand, type) if isinstance(operand, typed.Input) else operand
    return replace(cast(node, type), span=span)


def _with_type(
    c: Context, written: tree.Type, span: Span, make: Callable[[Qualified], Expression]
) -> Expression:
    """The lengths in a type name are evaluated before the expression that it is part of."""
    with c.collecting() as prelude:
        named = c.resolve(written)
    node, steps = make(named), tuple(step for step in prelude if not isinstance(step, typed.Hide))
    return typed.Sequence(span, node.type, steps, node) if steps else node


def _size_of(c: Context, node: tree.SizeOf) -> tuple[Expression, Type]:
    """With the type that is measured."""
    span = node.span
    if not isinstance(node.operand, tree.Expression):
        with c.collecting() as prelude:
            type = c.resolve(node.operand).type
        size = builtins.size_of(c, type, span)
        steps = tuple(step for step in prelude if not isinstance(step, typed.Hide))
        if steps and isinstance(type, Array):
            return typed.Sequence(span, size.type, steps, size), type
        if any(has_effects(part) for step in steps for part in typed.children(step)):
            raise c.refuse(span, "C leaves open whether the length in this `sizeof` is evaluated")
        return size, type
    operand = c.expression(node.operand)
    is_function = isinstance(operand, typed.FunctionAddress) and isinstance(node.operand, tree.Name)
    type = Unknown("a function or a bit-field") if is_function or width_of(operand) else operand.type
    size = builtins.size_of(c, type, span)
    if isinstance(type, Pointer) or not may_be_variable(type) or not has_effects(operand):
        return builtins.unevaluated(size, operand), type
    step = typed.Obscure(span, ctype.VOID, "the operand of `sizeof`", (operand,))
    return typed.Sequence(span, size.type, (typed.Evaluate(span, step),), size), type


def _compound_literal(c: Context, node: tree.CompoundLiteral) -> Expression:
    type, qualifiers = c.resolve(node.type)
    contents = initializer(c, node.initializers, type)
    return typed.CompoundLiteral(node.span, contents.type, qualifiers, contents)


def _block_value(c: Context, node: tree.BlockValue) -> Expression:
    with c.block():
        body = c.statements(node.block.body)
    last = body[-1] if body else None
    while isinstance(last, typed.Label | typed.Case):
        last = last.body
    if not isinstance(last, typed.Evaluate):
        return typed.Sequence(node.span, ctype.VOID, tuple(body), None)
    if last is not body[-1]:
        unknown = typed.Opaque(node.span, last.expression.type, "a value with a label")
        return typed.Sequence(node.span, unknown.type, tuple(body), unknown)
    return typed.Sequence(node.span, last.expression.type, tuple(body[:-1]), last.expression)


def _generic(c: Context, node: tree.Generic) -> Expression:
    control = value(c, node.control)
    type = Unknown("a bit-field") if width_of(control) else control.type
    fits: dict[tree.Expression, bool | None] = {}
    for association in node.associations:
        if association.type:
            written, qualifiers = c.resolve(association.type)
            fits[association.value] = not any(qualifiers[:3]) and ctype.compatible(type, written)
    possible = [each for each, fit in fits.items() if fit] or [
        each.value for each in node.associations if fits.get(each.value) is None
    ]
    if len(possible) == 1:
        return c.expression(possible[0])
    what = "a `_Generic` on a type that is not known"
    return typed.Obscure(node.span, Unknown(what), what, tuple(map(c.expression, possible)))
