"""Expressions that name an object: where it lies, and what reading or writing it does."""

from __future__ import annotations

from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import TRUE, Op
from oasis_engine.frontend.c.flow import expressions, library
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.builder import Builder, Value, as_number
from oasis_engine.frontend.c.flow.graph import Region
from oasis_engine.frontend.c.flow.scope import Meaning, Variable
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import ctype as types
from oasis_engine.frontend.c.types.ctype import Int

_BEHIND_POINTER = "a read through a pointer"


class Place(NamedTuple):
    """All of `variable`, or else memory that is not modelled, which `what` names for people."""

    type: types.Type
    region: Region | None
    what: str
    variable: Variable | None = None


def lookup(b: Builder, node: tree.Name) -> Meaning | None:
    """What a name stands for, or None if a header that was not read may declare it."""
    meaning = b.scope.find(node.name)
    if meaning is None and b.file.loop_dialect and b.graph.name:
        slot = b.slot(node.name, types.UNBOUNDED, "local")
        meaning = b.scope.outermost[node.name] = Variable(slot, types.UNBOUNDED)
        b.graph.implicit.append(slot)
        b.graph.entry.instructions.insert(len(b.graph.implicit) - 1, b.arbitrary(slot, node.span))
    if isinstance(meaning, Variable):
        b.graph.slots.setdefault(meaning.slot.term, meaning.slot)
        if meaning.slot.kind == "static" and meaning.slot.type and meaning.constant is None:
            b.touched.append(meaning.slot.term)
        if b.owner == b.graph.site.owner:
            b.graph.uses.setdefault(meaning.slot, []).append(node.span)
    if meaning is None and b.graph.name and not _may_be_declared(b, node.name):
        nearest = b.scope.nearest(node.name)
        hint = f"; did you mean `{nearest}`?" if nearest else ""
        raise b.refuse(node.span, f"`{node.name}` is not declared{hint}")
    return meaning


def _may_be_declared(b: Builder, name: str) -> bool:
    if name in b.file.obscured or name.startswith("__") or library.has_foreign(b.file.headers):
        return True
    return library.may_declare(b.file.headers, name)


def whole(b: Builder, variable: Variable) -> Place:
    name = variable.slot.name
    kind = "a read of the volatile" if variable.volatile else "the contents of"
    return Place(variable.type, Region(variable.slot, name), f"{kind} `{name}`", variable)


def place(b: Builder, node: tree.Expression, past_end: bool = False) -> Place | None:
    """None, with nothing evaluated, if `node` names no object. `past_end` allows `&a[length]`."""
    match node:
        case tree.Name():
            meaning = lookup(b, node)
            if meaning is None:
                return Place(types.UNKNOWN, None, f"`{node.name}`, which the file does not declare")
            return whole(b, meaning) if isinstance(meaning, Variable) else None
        case tree.Unary(operator="*"):
            return _behind(expressions.value(b, node.operand), "(*{})")
        case tree.Index():
            return _element(b, node, past_end)
        case tree.Member():
            return _member(b, node)
    return None


def _or_value(b: Builder, node: tree.Expression) -> Place | Value:
    return place(b, node) or expressions.value(b, node)


def _behind(pointer: Value, form: str) -> Place:
    type = pointer.type.target if isinstance(pointer.type, types.Pointer) else types.UNKNOWN
    region = pointer.points
    if region is None:
        return Place(
            type, None, pointer.origin if type == types.UNKNOWN and pointer.origin else _BEHIND_POINTER
        )
    what = _BEHIND_POINTER if region.indirect else f"the contents of `{region.root.name}`"
    return Place(type, region._replace(text=region.text and form.format(region.text)), what)


def _element(b: Builder, node: tree.Index, past_end: bool) -> Place:
    base, index = _or_value(b, node.array), _or_value(b, node.index)
    if isinstance(base.type, Int) and not isinstance(index.type, Int):
        base, index = index, base
    if isinstance(index, Place):
        index = load(b, index, node.index.span)
    form = "{}[..]"
    if isinstance(base.type, types.Array) and (length := base.type.length) is not None:
        if isinstance(index.type, Int) and index.term:
            position = as_number(index.term)
        else:
            position = b.number(index, types.LONG, node.index.span)
        below = t.le if past_end else t.lt
        b.verify("bounds", t.and_(t.le(t.ZERO, position), below(position, length)), node.span)
        if length.op is Op.CONST:
            form = f"{{}}[0 .. {length.value - 1}]"
    return _behind(load(b, base, node.array.span) if isinstance(base, Place) else base, form)


def _member(b: Builder, node: tree.Member) -> Place:
    if node.arrow:
        record, separator = _behind(expressions.value(b, node.record), "{}"), "->"
    else:
        found = _or_value(b, node.record)
        record, separator = found if isinstance(found, Place) else Place(found.type, None, ""), "."
    fields = record.type.fields if isinstance(record.type, types.Record) else {}
    region = record.region
    if region and region.text:
        region = region._replace(text=f"{region.text}{separator}{node.name}")
    return Place(fields.get(node.name, types.UNKNOWN), region, f"the field `{node.name}`")


def load(b: Builder, place: Place, span: Span) -> Value:
    variable, type = place.variable, place.type
    if variable and variable.slot.type:
        return Value(type, variable.constant or variable.slot.term)
    if isinstance(type, types.Array):
        indirect = place.region is None or place.region.indirect
        return Value(types.Pointer(type.element), None if indirect else TRUE, place.region)
    if variable and isinstance(type, types.Pointer):
        return Value(type, None, Region(variable.slot, variable.slot.name, indirect=True))
    return b.approximate(type, place.what, span)


def address(b: Builder, place: Place) -> Value:
    if place.variable and place.variable.slot.type and place.variable.constant is None:
        b.graph.escaped[place.variable.slot.term] = None
    region = place.region
    direct = region is not None and not region.indirect
    return Value(types.Pointer(place.type), TRUE if direct else None, region and region._replace(text=None))


def store(b: Builder, place: Place, value: Value, span: Span) -> Value:
    """Returns the value of the assignment."""
    variable = place.variable
    if variable and variable.slot.type:
        if variable.constant is not None:
            raise b.refuse(span, f"`{variable.slot.name}` is const and cannot be changed")
        b.assign(variable.slot.term, b.number(value, variable.slot.type, span))
        return Value(place.type, variable.slot.term)
    stored = b.frozen(b.convert(value, place.type, span))
    overwrite(b, place.region, "a write through a pointer", span)
    return stored


def overwrite(b: Builder, region: Region | None, cause: str, span: Span) -> None:
    """Write something to `region`, or to who knows where."""
    if region is None or region.indirect:
        b.emit(flow.Clobber(cause, b.site(span)))
    elif type := region.root.type:
        b.assign(region.root.term, b.number(b.approximate(type, cause, span), type, span))
        return
    b.emit(flow.Write(region))
