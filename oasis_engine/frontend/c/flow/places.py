"""Expressions that name an object: where it lies, and what reading or writing it does."""

from __future__ import annotations

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import TRUE, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory, order, pointers
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.mentions import root
from oasis_engine.frontend.c.flow.values import Place, Value, obstacle
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import uncast
from oasis_engine.frontend.c.types.ctype import UNBOUNDED, Array, Float, Int, Pointer, Record, Unknown
from oasis_engine.frontend.c.types.entities import Variable
from oasis_engine.frontend.c.types.library import STANDARD_STREAMS, is_stream


def whole(b: Builder, variable: Variable) -> Place:
    slot = b.slot_of(variable)
    if variable.aliased:
        return Place(variable.type, hidden=slot.hidden or f"`{variable.name}`")
    if (slot.type or slot.is_pointer) and b.is_shared(slot.term):
        b.touched.append(slot.term)
    return Place(variable.type, slot, hidden=slot.hidden)


def place(b: Builder, node: typed.Expression, use: memory.Use | None = "reads") -> Place:
    """With no `use`, it may be `a[length]`. What is no place is evaluated."""
    match node:
        case typed.Named():
            return whole(b, node.variable)
        case typed.Dereference():
            inner = uncast(node.pointer)  # In `*&a[i]` the element is accessed, so it is not past the end.
            value = address(b, inner, use) if isinstance(inner, typed.Address) else b.value(node.pointer)
            found = Place(node.type, pointer=b.pointer(value, node.span), checked=node)
        case typed.Index():
            found = _element(b, node, use)
        case typed.Member():
            found = _member(b, node, use)
        case typed.Text():
            return Place(node.type, pointer=pointers.text(b, node))
        case typed.CompoundLiteral():
            return b.compound_literal(node)
        case typed.Undeclared():
            return Place(node.type, hidden=f"`{node.name}`, which the file does not declare")
        case _:
            value = b.value(node)
            is_kept = isinstance(value.type, Record) and value.term is not None
            return (
                Place(node.type, pointer=value.term) if is_kept else Place(node.type, hidden=obstacle(value))
            )
    found = (
        found._replace(hidden=found.hidden or "a read of volatile memory")
        if node.qualifiers.volatile
        else found
    )
    return found._replace(checked=node) if found.checked else found


def where(b: Builder, place: Place, span: Span) -> Term:
    if place.pointer is not None:
        return place.pointer
    if place.root:
        return pointers.locate(b, place.root)
    return b.pointer(Value(ctype.VOID, origin=place.hidden or ""), span)


def _element(b: Builder, node: typed.Index, use: memory.Use | None) -> Place:
    array, span = node.base.type, node.span
    if not isinstance(array, Array):
        base, index = order.unordered(b, (node.base, node.index))
        if isinstance(array, Unknown):
            b.leave_open("bounds", array.reason, node)
        count = b.number(index, UNBOUNDED, span)
        return Place(
            node.type, None, pointers.advance(b, b.pointer(base, span), count, node.type, span), checked=node
        )
    with order.Operands(b, span) as operands:
        outer = place(b, node.base, use or "reads")
        operands.next()
        count = b.number(b.value(node.index), UNBOUNDED, node.index.span)
    outer, size = operands.kept_place(outer), pointers.size_of(b, node.type, span)
    if array.length == ctype.NO_LENGTH and isinstance(node.base, typed.Member) and size:
        # A flexible member has as many elements as its object has room for.
        reach, has_room = t.mul(size, t.add(count, t.num(bool(use)))), b.temporary(sort=t.Sort.BOOL)
        b.emit(memory.Access(has_room, "reads", where(b, outer, span), reach, b.site(span), b.visible))
        b.verify("bounds", t.and_(t.le(t.ZERO, count), has_room), node)
    else:
        _check_bounds(b, node, array, count, use)
    moved = pointers.advance(b, where(b, outer, span), count, node.type, span)
    return outer._replace(type=node.type, pointer=moved)


def _check_bounds(b: Builder, node: typed.Index, array: Array, index: Term, use: memory.Use | None) -> None:
    within, faults = TRUE, tuple[flow.Fault, ...]()
    if isinstance(array.length, Unknown):
        b.leave_open("bounds", array.length.reason, node)
    else:
        length, name = pointers.length_of(b, array.length, node.span), _spelt(node.base)
        within = (t.lt if use else t.le)(index, length)
        subject = f"{name}[{{index}}]; `{name}`" if name else "element {index}; the array"
        origin = variable.origin if (variable := root(node.base)) else None
        text = f"{use or 'points to'} {subject}{' from {line}' * bool(origin)} has {{count:element}}"
        faults = (flow.Fault(TRUE, text, origin, index, length),)
    if within is not TRUE and _runs_on(node.base):
        within = t.or_(within, b.approximate_truth("how much was allocated for a last member", node.span))
    b.verify("bounds", t.and_(t.le(t.ZERO, index), within), node, faults)


def _spelt(node: typed.Expression) -> str | None:
    match node:
        case typed.Named():
            return node.variable.name
        case typed.Member(record=typed.Dereference(pointer=pointer)) if outer := _spelt(pointer):
            return f"{outer}->{node.name}"
        case typed.Member() if outer := _spelt(node.record):
            return f"{outer}.{node.name}"
        case typed.Index() if outer := _spelt(node.base):
            return f"{outer}[{_spelt(node.index) or '...'}]"
        case typed.Load() | typed.Convert():
            return _spelt(node.place if isinstance(node, typed.Load) else node.operand)
        case typed.Constant():
            return str(node.value)
    return None


def _runs_on(array: typed.Expression) -> bool:
    is_open_ended = isinstance(array, typed.Member) and array.field is not None and array.field.may_run_on
    return is_open_ended and (root(array) is None or _is_in_union(array))


def _is_in_union(node: typed.Expression) -> bool:
    if isinstance(node, typed.Member):
        type = node.record.type
        return (isinstance(type, Record) and type.kind == "union") or _is_in_union(node.record)
    return False


def _member(b: Builder, node: typed.Member, use: memory.Use | None) -> Place:
    outer = place(b, node.record, use or "reads")
    return part(b, outer, node.field, node.span)._replace(type=node.type)


def part(b: Builder, outer: Place, field: ctype.Field | None, span: Span) -> Place:
    pointer = pointers.enter(b, where(b, outer, span), outer.type, field, span)
    return outer._replace(
        type=field.type if field else outer.type, pointer=pointer, narrow=narrowed(field) if field else None
    )


def narrowed(field: ctype.Field) -> Int | None:
    type, width = field.type, field.width
    return (
        ctype.integer(type.name, type.rank, width, type.signed) if width and isinstance(type, Int) else None
    )


def check(b: Builder, place: Place, use: memory.Use) -> None:
    if node := place.checked:
        field = node.field if isinstance(node, typed.Member) else None
        if field and field.width and isinstance(field.offset, int):
            size: Term | None = t.num((field.offset % 8 + field.width + 7) // 8)
        else:
            size = pointers.size_of(b, place.type, node.span)
        pointers.check(b, use, where(b, place, node.span), size, node)


def load(b: Builder, place: Place, span: Span, at: object = None) -> Value:
    """The value of a struct is a pointer to it."""
    type, narrow = place.type, place.narrow
    if slot := place.slot:
        return Value(type, slot.term)
    check(b, place, "reads")
    if place.hidden is None and isinstance(type, Int | Pointer | Record):
        b.touched += [place.root.term if place.root else flow.ANYWHERE] * (
            not place.root or b.is_shared(place.root.term)
        )
        if isinstance(type, Record):
            return Value(type, where(b, place, span))
        b.emit(
            memory.Load(
                target := b.temporary(type), where(b, place, span), type, b.site(span), at, bool(narrow)
            )
        )
        return Value(type, target)
    if place.root and place.root.external and place.root.name in STANDARD_STREAMS and is_stream(type):
        return Value(type, pointers.locate(b, memory.StandardStream(place.root.name)))
    if not isinstance(type, Int | Float) and (place.root or place.pointer):
        b.emit(memory.Expose(where(b, place, span)))
    what = place.hidden or obstacle(Value(type))
    return b.approximate(type, what, span, (narrow.low, narrow.high) if narrow else None)


def address(b: Builder, node: typed.Address, use: memory.Use | None = None) -> Value:
    decays = isinstance(node.type, Pointer) and node.type.target != node.place.type
    pointer = where(b, place(b, node.place, use or ("reads" if decays else None)), node.span)
    if use is None and _is_in_value(node.place):
        pointer = pointers.lost(b, pointer, "a pointer into a temporary struct", node.span)
    return Value(node.type, pointer)


def _is_in_value(node: typed.Expression) -> bool:
    """Whether it is a part of a struct that lasts only as long as the expression, such as a call's result."""
    while isinstance(node, typed.Member | typed.Index):
        node = node.record if isinstance(node, typed.Member) else node.base
    return isinstance(node.type, Record) and not isinstance(node, typed.Place)


def store(b: Builder, place: Place, value: Value, span: Span) -> Value:
    """Returns the value of the assignment."""
    type, site = place.type, b.site(span)
    if slot := place.slot:
        b.assign(slot.term, b.held(value, type, span))
        return Value(type, slot.term)
    stored = b.convert(value, type, span)
    if place.narrow:
        stored = Value(type, b.number(stored, place.narrow, span))
    check(b, place, "writes")
    if isinstance(type, Int | Pointer | Float):
        stored = b.frozen(stored if isinstance(type, Float) else Value(type, b.held(stored, type, span)))
        b.emit(memory.Store(where(b, place, span), stored.term, type, site, place.root, bool(place.narrow)))
    elif isinstance(type, Record) and stored.term is not None and (size := pointers.size_of(b, type, span)):
        b.emit(memory.Copy(where(b, place, span), size, stored.term, site, place.root))
    else:
        b.expose(stored)
        overwrite(b, place, obstacle(stored), span)
    b.touched += [] if place.root and not b.is_shared(place.root.term) else [""]
    return stored


def overwrite(b: Builder, place: Place, cause: str, span: Span) -> None:
    """Write something there. Whoever does so may also keep what was there."""
    if slot := place.slot:
        b.expose(Value(place.type, slot.term))
        b.assign(slot.term, b.held(b.approximate(place.type, cause, span), place.type, span))
        return
    pointer, size = where(b, place, span), pointers.size_of(b, place.type, span)
    b.emit(memory.Expose(pointer))
    b.emit(memory.Scramble(pointer, size, cause, b.site(span), root=place.root))


def overwrite_locals(b: Builder, cause: str, span: Span) -> None:
    for visible in flow.innermost_first(b.visible):
        if visible.slot and not visible.slot.constant:
            overwrite(b, Place(visible.slot.declared, visible.slot), cause, span)
