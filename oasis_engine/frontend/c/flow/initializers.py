"""The beginning of an object's life, and what its initialiser puts in it."""

from __future__ import annotations

from collections.abc import Iterator

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory, order, places, pointers
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.graph import Slot
from oasis_engine.frontend.c.flow.mentions import root
from oasis_engine.frontend.c.flow.values import Place, Value
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import Array, Field, Record, Type
from oasis_engine.frontend.c.types.initializers import MOST_PARTS


def begin(b: Builder, slot: Slot, span: Span, has_value: bool = False) -> None:
    if slot.term in b.graph.escaped or not (slot.type or slot.is_pointer):
        size = pointers.size_of(b, slot.declared, span) if isinstance(slot.declared, Array) else None
        b.emit(memory.Begin(slot, b.site(span), size))
    if (slot.type or slot.is_pointer) and not has_value:
        b.emit(b.arbitrary(slot, span))


def initialize(b: Builder, place: Place, node: typed.Expression) -> None:
    if not isinstance(node, typed.Initializer):
        places.store(b, place, b.value(node), node.span)
        return
    span, site, size = node.span, b.site(node.span), pointers.size_of(b, place.type, node.span)
    count = sum(_cells(part) for part in node.parts)
    is_known = size is not None and count <= MOST_PARTS and all(part.path is not None for part in node.parts)
    given = [part for part in node.parts if is_known or not isinstance(part.value, typed.Constant)]
    loads = (
        each.place for each in typed.walk(*(part.value for part in given)) if isinstance(each, typed.Load)
    )
    if place.root and any((read := root(each)) and b.locals.get(read) is place.root for each in loads):
        cause = "the order in which an initialiser is evaluated"
        b.emit(memory.Scramble(places.where(b, place, span), size, cause, site, root=place.root))
    values = order.unordered(b, [part.value for part in given])
    if size is None or not is_known:
        for value in values:
            b.expose(value)
        cause = (
            "an initialiser that is too long"
            if count > MOST_PARTS
            else "an initialiser that is not understood"
        )
        b.emit(memory.Scramble(places.where(b, place, span), size, cause, site, root=place.root))
        return
    place = place._replace(pointer=places.where(b, place, span))
    gaps = () if b.is_starting else (g for part in given for g in _padding(b, place.type, part.path or (), 0))
    b.emit(memory.Fill(places.where(b, place, span), size, t.ZERO, site, place.root, (*dict.fromkeys(gaps),)))
    for part, value in zip(given, values, strict=True):
        _put(b, place, part.path or (), value, part.value.span)


def _cells(part: typed.Part) -> int:
    count = 1
    for step in part.path or ():
        count *= len(step) if isinstance(step, range) else 1
    return count


def _padding(b: Builder, type: Type, path: tuple[int | range | Field, ...], start: int) -> Iterator[range]:
    """Compilers need not clear the unused bytes of the structs and unions in which a part lies."""
    size_of = b.file.machine.size_of
    if path and isinstance(type, Array) and isinstance(each := size_of(type.element), int):
        for index in path[0] if isinstance(path[0], range) else [path[0]]:
            assert isinstance(index, int)
            yield from _padding(b, type.element, path[1:], start + index * each)
    elif path and isinstance(type, Record) and isinstance(type.size, int):
        field, end = path[0], 0
        assert isinstance(field, Field) and isinstance(field.offset, int)
        for member in [field] if type.kind == "union" else type.members or ():
            if isinstance(member.offset, int) and isinstance(size := size_of(member.type), int):
                yield from filter(None, [range(start + end, start + member.offset // 8)])
                end = (member.offset + (member.width or 8 * size) + 7) // 8
        yield from filter(None, [range(start + end, start + type.size)])
        yield from _padding(b, field.type, path[1:], start + field.offset // 8)


def _put(b: Builder, place: Place, path: tuple[int | range | Field, ...], value: Value, span: Span) -> None:
    if path and isinstance(path[0], Field):
        _put(b, places.part(b, place, path[0], span), path[1:], value, span)
    elif path and isinstance(place.type, Array):
        for index in path[0] if isinstance(path[0], range) else [path[0]]:
            assert isinstance(index, int)
            moved = pointers.advance(b, places.where(b, place, span), t.num(index), place.type.element, span)
            _put(b, place._replace(type=place.type.element, pointer=moved), path[1:], value, span)
    elif isinstance(place.type, Array) and isinstance(value.type, Array):
        sizes = [pointers.size_of(b, each, span) for each in (place.type, value.type)]
        if value.term is None or sizes[0] is None or sizes[1] is None:
            places.overwrite(b, place, "a string that is not known", span)
        else:
            count = t.ite(t.le(sizes[0], sizes[1]), sizes[0], sizes[1])
            b.emit(memory.Copy(places.where(b, place, span), count, value.term, b.site(span), place.root))
    else:
        places.store(b, place, value, span)


def start_statics(b: Builder) -> None:
    """Fills in the graph's `startups`. An initialiser may name more static variables."""
    graph, done, resumed, b.is_starting = b.graph, 0, b.block, True
    while statics := [slot for slot in list(graph.slots.values())[done:] if slot.kind == "static"]:
        done = len(graph.slots)
        for slot in (slot for slot in statics if not slot.type):
            node, b.block, blocks = (
                b.initializers.get(slot) or slot.initializer,
                flow.Block(),
                len(graph.blocks),
            )
            first, unchecked = b.block, len(graph.unchecked)
            with b.pinned(graph.site.span):
                if node:
                    initialize(b, Place(slot.declared, slot), node)
                elif slot.initial is not None and slot.is_pointer:
                    b.assign(slot.term, t.ZERO)
                elif slot.initial is not None and (
                    size := pointers.size_of(b, slot.declared, graph.site.span)
                ):
                    b.emit(memory.Fill(pointers.locate(b, slot), size, t.ZERO, graph.site, slot))
                if b.block is not first:
                    b.block = first = flow.Block()
                    cause = "an initialiser that is not understood"
                    places.overwrite(b, Place(slot.declared, slot), cause, graph.site.span)
            del graph.blocks[blocks:], graph.unchecked[unchecked:]
            if first.instructions:
                checks = flow.Verify, flow.Assume, memory.Access
                graph.startups[slot] = [step for step in first.instructions if not isinstance(step, checks)]
    b.block = resumed
