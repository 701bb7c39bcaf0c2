"""Expressions that name an object: where it lies, and what reading or writing it does."""

from __future__ import annotations

from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import TRUE, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import order
from oasis_engine.frontend.c.flow.builder import Builder, Value, obstacle
from oasis_engine.frontend.c.flow.graph import Region, Slot
from oasis_engine.frontend.c.flow.mentions import root
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import uncast
from oasis_engine.frontend.c.types.ctype import UNBOUNDED, Array, Int, Length, Pointer, Unknown
from oasis_engine.frontend.c.types.entities import Variable

_BEHIND_POINTER = "a read through a pointer"


class Place(NamedTuple):
    """All of a variable, if it has a `slot`. `what` names for people a value that is not modelled.

    A bit-field holds only the values of its `narrow` type.
    """

    type: ctype.Type
    region: Region | None
    what: str
    slot: Slot | None = None
    narrow: Int | None = None


def whole(b: Builder, variable: Variable) -> Place:
    slot, name = b.slot_of(variable), variable.name
    if variable.elusive:
        return Place(
            variable.type, None if variable.aliased else Region(slot, None), f"`{name}`, {variable.elusive}"
        )
    if slot.type and b.is_shared(slot.term):
        b.touched.append(slot.term)
    kind = "a read of the volatile" if variable.qualifiers.volatile else "the contents of"
    return Place(variable.type, Region(slot, name), f"{kind} `{name}`", slot)


def place(b: Builder, node: typed.Expression, past_end: bool = False) -> Place:
    """`past_end` allows `&a[length]`. What is no place is evaluated, and lies nowhere."""
    match node:
        case typed.Named():
            return whole(b, node.variable)
        case typed.Dereference():
            return _behind(node.type, _followed(b, node.pointer, not past_end), "(*{})")
        case typed.Index():
            return _element(b, node, past_end)
        case typed.Member():
            return _member(b, node)
        case typed.Text():
            return Place(node.type, None, "the contents of a string")
        case typed.CompoundLiteral():
            b.effects(node.initializer)
            return Place(node.type, None, "the contents of a compound literal")
        case typed.Undeclared():
            return Place(node.type, None, f"`{node.name}`, which the file does not declare")
    return Place(node.type, None, obstacle(b.value(node)))


def _followed(b: Builder, pointer: typed.Expression, accessed: bool = True) -> Region | None:
    """In `*&a[i]` the element is accessed, so it may not be the one past the end."""
    inner = uncast(pointer)
    return (address(b, inner, accessed) if isinstance(inner, typed.Address) else b.value(pointer)).points


def _behind(type: ctype.Type, region: Region | None, form: str | None) -> Place:
    if region is None:
        return Place(type, None, _BEHIND_POINTER)
    what = _BEHIND_POINTER if region.indirect else f"the contents of `{region.root.name}`"
    return Place(type, region._replace(text=region.text and form and form.format(region.text)), what)


def _element(b: Builder, node: typed.Index, past_end: bool) -> Place:
    array = node.base.type
    if not isinstance(array, Array):
        pointer, _ = order.unordered(b, (node.base, node.index))
        if isinstance(array, Unknown):
            b.leave_open("bounds", array.reason, node)
        return _behind(node.type, pointer.points, None)
    with order.Operands(b, node.span) as operands:
        base = place(b, node.base)
        operands.next()
        index = b.value(node.index)
    _check_bounds(b, node, array, b.number(index, UNBOUNDED, node.index.span), past_end)
    is_counted = isinstance(array.length, int) and not array.is_variable and not _runs_on(node.base)
    form = f"{{}}[0 .. {array.length - 1}]" if is_counted and isinstance(array.length, int) else None
    found = _behind(node.type, base.region, form)
    return found if base.region else found._replace(what=base.what)


def _check_bounds(b: Builder, node: typed.Index, array: Array, index: Term, past_end: bool) -> None:
    if isinstance(array.length, Unknown):
        b.leave_open("bounds", array.length.reason, node)
        within = TRUE
    else:
        within = (t.le if past_end else t.lt)(index, length_of(b, array.length, node.span))
    if within is not TRUE and _runs_on(node.base):
        within = t.or_(within, b.approximate_truth("how much was allocated for a last member", node.span))
    b.verify("bounds", t.and_(t.le(t.ZERO, index), within), node)


def _runs_on(array: typed.Expression) -> bool:
    is_open_ended = isinstance(array, typed.Member) and array.field is not None and array.field.may_run_on
    return is_open_ended and (root(array) is None or _is_in_union(array))


def _is_in_union(node: typed.Expression) -> bool:
    if isinstance(node, typed.Member):
        type = node.record.type
        return (isinstance(type, ctype.Record) and type.kind == "union") or _is_in_union(node.record)
    return False


def length_of(b: Builder, length: int | Length, span: Span) -> Term:
    if isinstance(length, int):
        return t.num(length)
    if length not in b.lengths:
        return b.number(b.approximate(length.type, f"the length of `{length.name}`", span), length.type, span)
    return b.lengths[length]


def _member(b: Builder, node: typed.Member) -> Place:
    if isinstance(node.record, typed.Dereference):
        region, separator = _followed(b, node.record.pointer), "->"
    else:
        region, separator = place(b, node.record).region, "."
    if region and region.text:
        region = region._replace(text=f"{region.text}{separator}{node.name}")
    type, width = node.type, node.field.width if node.field else None
    narrow = (
        ctype.integer(type.name, type.rank, width, type.signed) if width and isinstance(type, Int) else None
    )
    return Place(type, region, f"the field `{node.name}`", None, narrow)


def load(b: Builder, place: Place, span: Span) -> Value:
    slot, type, narrow = place.slot, place.type, place.narrow
    if slot and slot.type and slot.type == type:
        return Value(type, slot.term)
    if slot and isinstance(type, Pointer):
        return Value(type, None, Region(slot, slot.name, indirect=True))
    return b.approximate(type, place.what, span, (narrow.low, narrow.high) if narrow else None)


def address(b: Builder, node: typed.Address, accessed: bool = False) -> Value:
    decays = isinstance(node.type, Pointer) and node.type.target != node.place.type
    region = place(b, node.place, past_end=not (decays or accessed)).region
    is_object = isinstance(node.place, typed.Text) or (region is not None and not region.indirect)
    return Value(node.type, TRUE if is_object else None, region and region._replace(text=None))


def store(b: Builder, place: Place, value: Value, span: Span) -> Value:
    """Returns the value of the assignment."""
    if place.slot and place.slot.type and place.slot.type == place.type:
        b.assign(place.slot.term, b.number(value, place.slot.type, span))
        return Value(place.type, place.slot.term)
    stored = b.convert(value, place.type, span)
    if place.narrow:
        stored = Value(place.type, b.number(stored, place.narrow, span))
    stored = b.frozen(stored)
    overwrite(b, place.region, "a write through a pointer", span)
    return stored


def overwrite(b: Builder, region: Region | None, cause: str, span: Span) -> None:
    """Write something to `region`, or to who knows where."""
    if region is None or region.indirect:
        b.touched.append("")
        b.emit(flow.Clobber(cause, b.site(span)))
    elif type := region.root.type:
        b.assign(region.root.term, b.number(b.approximate(type, cause, span), type, span))
        return
    b.emit(flow.Write(region))


def overwrite_locals(b: Builder, cause: str, span: Span) -> None:
    for visible in flow.innermost_first(b.visible):
        if visible.slot:
            overwrite(b, Region(visible.slot, visible.name), cause, span)
