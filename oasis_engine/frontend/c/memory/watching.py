"""What a failing run shows of memory at a loop head or a check."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from oasis_engine.data.terms import Term, num, substitute_all, variables
from oasis_engine.data.watches import Contents, Layout, Pointer, Watch
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.graph import Slot
from oasis_engine.frontend.c.link.inlining import Node
from oasis_engine.frontend.c.memory import naming
from oasis_engine.frontend.c.memory.objects import MAX_OBJECTS, NULL, UNKNOWN, UNSET, Object, Target, Targets
from oasis_engine.frontend.c.memory.pointing import State
from oasis_engine.frontend.c.memory.storage import Role, Storage
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types.entities import Site

Reader = Callable[[Slot], Term | None]
"""A slot's value, if it has one here."""

_MOST_TARGETS = 16


@dataclass(eq=False)
class Aimed(flow.MemoryStep):
    """Marks where the pointers may point from here on. It does nothing."""

    state: State


class Watching:
    """`notes` are those of the problem. They get one for each object that is known by its line."""

    def __init__(self, s: Storage, notes: dict[tuple[str, Site], int]) -> None:
        self._s, self._notes = s, notes
        self._layouts: dict[tuple[Targets, ctype.Type, str], tuple[Layout, ...]] = {}
        self.lanes = {
            slot.term: role
            for role, slot in s.slots.items()
            if role.lane and role.at is None and role.part != "offset"
        }

    def at(
        self, node: Node, state: State | None, names: dict[Slot, str], lanes: Iterable[Term], read: Reader
    ) -> dict[Term, Watch]:
        """The pointers among the `names`, what they point to of a caller's, and these lanes, by slot."""
        s, function, found = self._s, node.frame.graph.name, dict[Term, Watch | None]()
        state = s.pointing.entering.get(node, {}) if state is None else state
        for slot, name in names.items():
            if slot.is_pointer and (targets := state.get(slot.term)):
                found[slot.term] = self._pointer(
                    name, Role("object", slot), targets, slot.declared, function, read
                )
        worded = naming.Names(s, node, names, state)
        for term in lanes:
            _, object, lane, _ = role = self.lanes[term]
            assert isinstance(object, Object) and lane
            named = worded.cell(object, lane)
            if not (cell := named.name):
                continue
            if role.part == "value":
                value, strides = read(s.slots[role]), named.shape.strides
                lengths = {name: now for name in variables(*strides) if (now := read(s.inlined.slots[name]))}
                if value and len(lengths) == len(variables(*strides)):
                    found[term] = Contents(cell, (value, *substitute_all(strides, lengths)))
            elif "[]" not in cell and (targets := object.holds.get(lane.path)):
                found[term] = self._pointer(cell, role, targets, lane.type, function, read)
        return {term: watch for term, watch in found.items() if watch}

    def pointees(self, node: Node, state: State | None, names: dict[Slot, str]) -> Iterator[Slot]:
        """The integer variables that have no name here, but that these pointers may point to."""
        state = self._s.pointing.entering.get(node, {}) if state is None else state
        objects = {target.object for slot in names for target in state.get(slot.term, ())}
        for object in sorted(objects, key=lambda each: each.number):
            is_live = object.frame in list(node.frame.active())[1:]
            if is_live and object.slot and object.slot.type and object.name:
                yield object.slot

    def _pointer(
        self, name: str, role: Role, targets: Targets, type: ctype.Type, function: str, read: Reader
    ) -> Pointer | None:
        def held(role: Role) -> Term | None:
            return read(slot) if (slot := self._s.slots.get(role)) else None

        if (layouts := self._layouts.get(key := (targets, type, function))) is None:
            layouts = self._layouts[key] = self._of(*key)
        first = next(iter(targets))
        is_one = len(targets) == 1 and not first.object.is_many and first.object is not UNKNOWN
        object, offset = held(role), held(role._replace(part="offset"))
        if role.lane is None:  # What is the same for all of a variable's targets is not kept in a slot.
            object = num(first.object.number) if is_one else object
            is_fixed = all(each.offset == first.offset for each in targets)
            offset = num(first.offset) if is_fixed and first.offset is not None else offset
        is_itself = is_one and first.offset == 0 and all(layout.start == name for layout in layouts)
        return (
            Pointer(name, (object, offset), layouts)
            if object and offset and layouts and not is_itself
            else None
        )

    def _of(self, targets: Targets, type: ctype.Type, function: str) -> tuple[Layout, ...]:
        known = [each for each in targets if each.object not in (UNKNOWN, UNSET)]
        known.sort(key=lambda each: (each.object.number, [(f.offset, f.name or "") for f in each.path]))
        pointee = type.target if isinstance(type, ctype.Pointer) else ctype.VOID
        return tuple(dict.fromkeys(self._layout(each, pointee, function) for each in known[:_MOST_TARGETS]))

    def _layout(self, target: Target, pointee: ctype.Type, function: str) -> Layout:
        object, size_of = target.object, self._s.machine.size_of
        if object is NULL or object.kind == "function" or object.is_standard_stream:
            return Layout(object.number, object.name or "NULL", object.name or "NULL")
        text, is_place = self._start(object, function)
        type = object.slot.declared if object.slot else object.type or pointee
        if not object.slot and object.indexed:
            type = ctype.Array(type, ctype.NO_LENGTH)
        start = text if isinstance(type, ctype.Array) or not is_place else f"&{text}"
        form, is_place = text, is_place or isinstance(type, ctype.Array)
        strides, skipped = [], 0
        for depth, field in enumerate((None, *target.path)):
            if field and isinstance(field.offset, int):
                form += f"{'.' if is_place else '->'}{field.name}" * bool(field.name)
                type, skipped, is_place = (
                    field.type,
                    skipped + field.offset // 8,
                    is_place or bool(field.name),
                )
            while isinstance(type, ctype.Array) and not (type == pointee and depth == len(target.path)):
                if not isinstance(stride := size_of(type.element), int) or not stride:
                    break
                strides.append((skipped, stride))
                form, type, skipped = f"{form}[]", type.element, 0
        origin = object.site or self._s.inlined.root.graph.site
        note = self._notes.setdefault(("", origin), len(self._notes)) if "{line}" in text else -1
        period = MAX_OBJECTS * object.is_many
        return Layout(object.number, "&" * is_place + form, start, tuple(strides), skipped, note, period)

    def _start(self, object: Object, function: str) -> tuple[str, bool]:
        """What to call it, and whether that is the object itself and not a pointer to it."""
        if object.kind == "argument":
            return f"{self._s.world.arguments[0].name}[{{which}}]", False
        if object.kind == "outside":
            pointer = naming.pointer_to(object)
            return naming.operand(pointer) if self._stays(object) else f"\\old({pointer})", False
        if object.slot and object.name:
            is_own = object.slot.function in ("", function)
            return object.name if is_own else f"{object.slot.function}::{object.name}", True
        return f"{naming.noun(object)}@{{line}}" + "#{which}" * object.is_many, True

    def _stays(self, object: Object) -> bool:
        """Whether the pointer that it is named after points to it throughout."""
        if object.slot:
            return not object.written and self._s.is_steady(object.slot)
        if object.parent:
            above, path = object.parent
            is_moved = any(lane.path == path or lane.is_raw for lane in above.written)
            return not is_moved and (self._stays(above) if above.kind == "outside" or above.is_slot else True)
        parameters = self._s.inlined.root.graph.parameters
        return any(slot.name == object.name and self._s.is_steady(slot) for slot in parameters)
