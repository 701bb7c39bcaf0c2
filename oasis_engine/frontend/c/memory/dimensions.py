"""How the subscripts that a pointer or an array takes lead to the cells of a lane."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from oasis_engine.data import terms as t
from oasis_engine.data.polynomial import as_term, polynomial
from oasis_engine.data.terms import ONE, Term
from oasis_engine.frontend.c.flow.graph import Slot
from oasis_engine.frontend.c.memory.objects import Lane, Object, element, lane_grid
from oasis_engine.frontend.c.memory.storage import Storage
from oasis_engine.frontend.c.types.ctype import Array, Length, Pointer, Type


def pointee(s: Storage, object: Object, pointer: str, names: Mapping[Slot, str]) -> Type | None:
    """What the text, which points to the start of the object, is declared to point to."""
    slot = next((slot for slot, name in names.items() if name == pointer), object.slot)
    if slot is None and object.parent:
        above, path = object.parent
        type = path[-1].type if path else above.slot.declared if above.slot else above.type
        type = type and element(type)
    else:
        parameters = s.inlined.root.graph.parameters if object.kind == "outside" else ()
        slot = slot or next((each for each in parameters if each.name == object.name), None)
        type = own.declared if (own := slot or s.first_holders.get(object)) else None
    if pointer.startswith("&"):
        return type
    return type.element if isinstance(type, Array) else type.target if isinstance(type, Pointer) else None


def strides(s: Storage, object: Object, lane: Lane, unit: Type | None, count: int) -> tuple[Term, ...] | None:
    """Of the last `count` subscripts of a cell, from a pointer to a `unit`. They are terms over slots."""
    if count < 2:
        return ()
    types = [Array(unit, 1)] if unit else []
    units = [each for type in (*types, *(field.type for field in lane.path)) for each in _units(type)]
    step, found = lane_grid(s.machine, object, lane).step, []
    for size in (_size(s, each) for each in units[-count:]):
        if size is None or any(c % step for c in polynomial(size).values()):
            return None
        found.append(as_term({product: c // step for product, c in polynomial(size).items()}))
    return tuple(found[:-1]) if len(found) == count and found[-1] is ONE else None


def _units(type: Type) -> Iterator[Type]:
    while isinstance(type, Array):
        yield (type := type.element)


def _size(s: Storage, type: Type) -> Term | None:
    if isinstance(size := s.machine.size_of(type), int):
        return t.num(size)
    if not isinstance(type, Array) or not (each := _size(s, type.element)):
        return None
    if isinstance(type.length, Length):
        known = (graph.lengths[type.length] for graph in s.inlined.graphs if type.length in graph.lengths)
        return (length := next(known, None)) and t.mul(t.substitute(length, s.inlined.aliases), each)
    return t.mul(t.num(type.length), each) if isinstance(type.length, int) else None
