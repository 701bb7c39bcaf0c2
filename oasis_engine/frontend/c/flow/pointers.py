"""Pointer arithmetic, sizes, and the checks of accesses."""

from __future__ import annotations

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import Sort, Term
from oasis_engine.frontend.c.flow import memory
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.graph import Slot, Visible
from oasis_engine.frontend.c.flow.values import Place, Value
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import ADDRESS, Array, Int, Length, Record, Unknown


def locate(b: Builder, of: Slot | memory.Text | memory.StandardStream | str) -> Term:
    if isinstance(of, Slot):
        b.graph.slots[of.term] = of
    b.emit(memory.Locate(target := b.temporary(ADDRESS), of))
    return target


def text(b: Builder, node: typed.Text) -> Term:
    unit = node.type.element if isinstance(node.type, Array) else None
    if node.codes is None or not isinstance(unit, Int):
        return b.pointer(Value(ADDRESS, origin="a string that is not known"), node.span)
    return locate(b, memory.Text((*map(unit.wrapped, node.codes), 0), unit, b.site(node.span)))


def length_of(b: Builder, length: int | Length, span: Span) -> Term:
    if isinstance(length, int):
        return t.num(length)
    if length not in b.graph.lengths:
        return b.number(b.approximate(length.type, f"the length of `{length.name}`", span), length.type, span)
    return b.graph.lengths[length]


def size_of(b: Builder, type: ctype.Type, span: Span) -> Term | None:
    if isinstance(size := b.file.machine.size_of(type), int):
        return t.num(size)
    if isinstance(type, Array) and not isinstance(type.length, Unknown):
        each = size_of(b, type.element, span)
        return each and t.mul(length_of(b, type.length, span), each)
    return None


def stride(b: Builder, element: ctype.Type, span: Span) -> Term | None:
    return t.ONE if element == ctype.VOID else size_of(b, element, span)


def lost(b: Builder, pointer: Term, cause: str, span: Span) -> Term:
    """A pointer that was made from this one in a way that we cannot follow."""
    b.emit(memory.Expose(pointer))
    return b.pointer(Value(ADDRESS, origin=cause), span)


def advance(b: Builder, pointer: Term, count: Term, element: ctype.Type, span: Span) -> Term:
    if count is t.ZERO:
        return pointer
    if pointer is t.ZERO:
        return lost(b, pointer, "a pointer that is made from a number", span)
    if (size := stride(b, element, span)) is None:
        return lost(b, pointer, "arithmetic on a pointer to a type of unknown size", span)
    element = b.file.machine.char if element == ctype.VOID else element
    b.emit(memory.Advance(target := b.temporary(ADDRESS), pointer, t.mul(size, count), element))
    return target


def enter(b: Builder, pointer: Term, record: ctype.Type, field: ctype.Field | None, span: Span) -> Term:
    if field is None or not isinstance(record, Record):
        return lost(b, pointer, "a member of a type that is not known", span)
    if isinstance(field.offset, Unknown):
        return lost(b, pointer, field.offset.reason, span)
    for outer in () if field in (record.members or ()) else record.members or ():
        # The members of an anonymous union share their bytes, which only the way through it shows.
        if outer.name is None and isinstance(outer.type, Record) and field.name in outer.type.fields:
            inside = enter(b, pointer, record, outer, span)
            return enter(b, inside, outer.type, outer.type.fields[field.name], span)
    b.emit(memory.Enter(target := b.temporary(ADDRESS), pointer, record, field))
    return target


def compare(b: Builder, sign: str, left: Term, right: Term, span: Span) -> Term:
    if sign in ("==", "!=") and t.ZERO in (left, right):
        return (t.eq if sign == "==" else t.ne)(left, right)
    target = b.temporary(sort=Sort.INT if sign == "-" else Sort.BOOL)
    b.emit(memory.Compare(target, sign, left, right, b.site(span)))
    return target


def difference(b: Builder, left: Term, right: Term, element: ctype.Type, span: Span) -> Term | None:
    size = stride(b, element, span)
    if right is t.ZERO:
        b.emit(memory.Expose(left))  # An old way to make a number of it.
    return size and t.div(compare(b, "-", left, right, span), size)


def string_length(b: Builder, pointer: Term, span: Span, at: object = None) -> Term:
    b.emit(memory.Measure(target := b.temporary(), "strlen", pointer, b.site(span), at))
    return target


def check(b: Builder, use: memory.Use, pointer: Term, count: Term | None, node: typed.Expression) -> None:
    if count is None:
        b.leave_open("memory", "a size that is not known", node)
    else:
        b.checked.add(("memory", node))
        b.emit(memory.Access(None, use, pointer, count, b.site(node.span), b.visible))


def check_string(b: Builder, pointer: Term, node: typed.Expression) -> Term:
    """Returns its length."""
    length = string_length(b, pointer, node.span)
    check(b, "reads", pointer, t.add(length, t.ONE), node)
    return length


def unnamed(b: Builder, type: ctype.Type, span: Span, is_scoped: bool = False) -> Place:
    """Room for a compound literal, which lives to the end of its block, or for a struct's value."""
    slot = b.slot("", None, "local" if is_scoped else "temporary", declared=type)
    b.visible = Visible("", slot, b.visible) if is_scoped else b.visible
    b.emit(memory.Begin(slot, b.site(span)))
    return Place(type, slot, locate(b, slot))
