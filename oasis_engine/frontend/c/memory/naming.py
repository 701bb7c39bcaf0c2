"""What people call objects, and the slots that stand for them at a loop head."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

from oasis_engine.data.problem import FLAT, Shape
from oasis_engine.data.terms import Sort, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.graph import Slot
from oasis_engine.frontend.c.link.inlining import Node
from oasis_engine.frontend.c.memory.dimensions import pointee, strides
from oasis_engine.frontend.c.memory.objects import (
    NULL,
    TO_NULL,
    UNSET,
    Lane,
    Object,
    Path,
    Target,
    element,
    grid,
    is_byte,
    lane_grid,
    ordered,
)
from oasis_engine.frontend.c.memory.pointing import State
from oasis_engine.frontend.c.memory.storage import Address, Role, Storage
from oasis_engine.frontend.c.types.ctype import Array, Int, Pointer, Type


@dataclass(eq=False)
class Written(flow.MemoryStep):
    """Marks a write of `count` bytes, to one lane or to any. It does nothing."""

    object: Object
    lane: Lane | None
    address: Address | None
    count: Term | None


class Naming(NamedTuple):
    """At a loop head, the slot is `start + step * v` for a variable `v` of that `name`, if it has one.

    The name of an array has `[]` where each subscript goes, and its `shape` is in terms of slots.
    `pointer` is the variable whose position it is.
    """

    name: str | None
    start: int = 0
    step: int = 1
    pointer: str | None = None
    shape: Shape = FLAT


def is_text(object: Object) -> bool:
    return is_byte(object.type) and not object.punned


def noun(object: Object) -> str:
    """For one that has no name."""
    return {"text": "string", "stream": "stream"}.get(
        object.kind, "block" if object.slot is None else "value"
    )


def phrase(object: Object) -> str:
    """`{line}` is where it was made."""
    if object.kind in ("heap", "stack", "text") or (
        object.kind in ("variable", "stream") and not object.name
    ):
        return f"the {noun(object)} from {{line}}"
    if object.kind == "outside":
        return f"what `{pointer_to(object)}` points to"
    return f"`{object.name}`" if object.name else "the argument"


def pointer_to(object: Object) -> str:
    """As the function's contract would say it."""
    if object.slot:
        return object.name if isinstance(object.slot.declared, Array) else f"&{object.name}"
    if object.parent:
        return member_of(object.parent[0], pointer_to(object.parent[0]), object.parent[1]).replace(
            "[]", "[0]"
        )
    return object.name


def all_of(object: Object) -> str:
    return f"{operand(pointer_to(object))} + (..)" if object.indexed else pointer_to(object)


def operand(text: str) -> str:
    return f"({text})" if text.startswith(("*", "&")) else text


def member_of(
    object: Object, pointer: str, path: Path, is_indexed: bool | None = None, unit: Type | None = None
) -> str:
    """The cell at `path` of the object that `pointer` points to. It is declared to point to a `unit`."""
    is_indexed = object.indexed if is_indexed is None else is_indexed
    fields = "".join(f".{each.name}" * bool(each.name) + "[]" * rank_of(each.type) for each in path)
    if pointer.startswith("&"):
        return pointer[1:] + fields
    rank = rank_of(object.slot.declared) if object.slot else 0
    if unit and (is_indexed or rank or isinstance(unit, Array)):
        rank = 1 + rank_of(unit)
    if is_indexed or rank:
        return operand(pointer) + ("[]" if is_indexed else "[0]") * max(rank, 1) + fields
    return f"{operand(pointer)}->{fields[1:]}" if path else f"*{pointer}"


def rank_of(type: Type) -> int:
    return 1 + rank_of(type.element) if isinstance(type, Array) else 0


def _lane(s: Storage, object: Object, lane: Lane, pointer: str | None, unit: Type | None) -> Naming:
    if not pointer or object.is_many or (lane.is_raw and not is_byte(object.type)):
        return Naming(None)
    depth = lane_grid(s.machine, object, lane).depth
    is_indexed = depth > sum(isinstance(f.type, Array) for f in lane.path)
    text = member_of(object, pointer, lane.path, is_indexed, unit)
    found = strides(s, object, lane, unit, count := text.count("[]"))
    if found is None or bool(count) != bool(depth):
        return Naming(None)
    # Frama-C takes an array of variable length for a pointer.
    is_own = bool(object.slot and pointer == object.name and object.size is not None)
    is_array = is_own or any(isinstance(f.type, Array) for f in lane.path)
    cell = lane.type.name if count and isinstance(lane.type, Int) and not lane.type.enum else ""
    return Naming(text, shape=Shape(found, cell, is_array))


def _first_name(s: Storage, object: Object) -> str | None:
    return pointer_to(object) or (holder.name if (holder := s.first_holders.get(object)) else None)


def label(s: Storage, object: Object, lane: Lane) -> str:
    """For an input that fills the lane."""
    pointer = _first_name(s, object)
    return _lane(s, object, lane, pointer, pointee(s, object, pointer or "", {})).name or ""


def name_at(s: Storage, object: Object, visible: flow.Visible | None) -> str | None:
    names = {each.slot: each.name for each in reversed(list(flow.innermost_first(visible))) if each.slot}
    found = _pointer_at(s, object, names, s.pointing.state) or _first_name(s, object)
    return None if not found or found.startswith("&") else operand(found)


def _pointer_at(s: Storage, object: Object, names: dict[Slot, str], state: State) -> str | None:
    """A pointer to the start of the object, in these names."""
    if object.slot in names and object.name:
        return pointer_to(object)
    start = frozenset([Target(object)])
    fixed = [
        name for slot, name in names.items() if slot.is_pointer and state.get(slot.term) == start and name
    ]
    # Where the allocation failed, no run that goes on has touched the block.
    holder = s.first_holders.get(object) if object.kind == "heap" else None
    if holder and holder in names and state.get(holder.term) == start | TO_NULL and s.is_set_once(holder):
        fixed.append(names[holder])
    if fixed and not object.is_many:
        return object.name if object.name in fixed else fixed[0]
    if object.parent and not any(
        lane.is_raw == object.parent[0].punned and lane in object.parent[0].lanes
        for lane in object.parent[0].written
    ):
        above = _pointer_at(s, object.parent[0], names, state)
        return above and member_of(object.parent[0], above, object.parent[1]).replace("[]", "[0]")
    return None


class Names:
    """Those where the program's variables have the `names`: at a loop head, or in another `state`."""

    def __init__(self, s: Storage, node: Node, names: dict[Slot, str], state: State | None = None) -> None:
        self._s, self._node, self._names = s, node, names
        self._state = s.pointing.entering.get(node, {}) if state is None else state
        self._found: dict[Object, str | None] = {}

    def cell(self, object: Object, lane: Lane) -> Naming:
        """For a failing run, which may also speak of a caller's variable."""
        pointer = self.pointer(object)
        if (
            pointer is None
            and object.slot
            and object.name
            and object.frame in list(self._node.frame.active())[1:]
        ):
            pointer = pointer_to(object).replace(object.name, f"{object.slot.function}::{object.name}")
        unit = pointee(self._s, object, pointer or "", self._names)
        pointer = pointer and re.sub(r"\\at\((\w+), Pre\)", r"\\old(\1)", pointer)
        return _lane(self._s, object, lane, pointer, unit)

    def pointer(self, object: Object) -> str | None:
        if object not in self._found:
            self._found[object] = _pointer_at(self._s, object, self._names, self._state)
        found = self._found[object]
        is_parameter = object.kind == "outside" and object.name.isidentifier() and not self._node.frame.caller
        return found or (f"\\at({object.name}, Pre)" if is_parameter else None)

    def of(self, role: Role) -> Naming:
        s, (part, owner, lane, at) = self._s, role
        if isinstance(owner, Slot):
            return self._position(owner) if part == "offset" else Naming(None)
        if not isinstance(owner, Object) or (pointer := self.pointer(owner)) is None:
            return Naming(None)
        if lane is not None:
            label = "" if at is None else self._label(at)
            if part != "value":
                return self._pointers(owner, lane, pointer, part) if at is None else Naming(None)
            return Naming(None) if label is None else self._contents(owner, lane, pointer, label)
        if part == "size" and s.slots[role].term.sort is Sort.INT:
            length = f"\\block_length({pointer})"
            return Naming(f"({length} - \\offset({pointer}))" if owner.kind == "outside" else length)
        return Naming(None)

    def _label(self, at: object) -> str | None:
        frame = self._node.frame
        if not isinstance(at, tuple) or at[0] is not frame or frame.caller:
            return None
        if isinstance(at[1], flow.Mark):
            return at[1].name or None
        return "Pre" if at[1] is frame.graph else "LoopEntry" if at[1] is self._node.head else None

    def _contents(self, object: Object, lane: Lane, pointer: str, label: str = "") -> Naming:
        """Under a label, the pointer too is read as it was then."""
        s, names = self._s, self._names
        here = self._contents(object, lane, pointer).name if label else None
        if label == "Pre" and object.kind == "outside":
            pointer, names = pointer_to(object), {}
        unit = pointee(s, object, pointer, names)
        is_steady = any(
            each.name == pointer and s.is_steady(each) for each in s.inlined.root.graph.parameters
        )
        if label and names and not is_steady and not (object.slot and pointer == pointer_to(object)):
            pointer = f"\\at({pointer}, Here)"
        if unit and object.type and element(unit) != object.type:
            if not isinstance(object.type, Int):
                return Naming(None)
            pointer, unit = f"(({object.type.name} *){pointer})", object.type
        found = _lane(s, object, lane, pointer, unit)
        if not (label and found.name):
            return found
        return Naming(f"\\at({found.name}, {label})", shape=found.shape._replace(here=here or ""))

    def _pointers(self, object: Object, lane: Lane, pointer: str, part: str) -> Naming:
        """For the objects or the offsets of the pointers in an array."""
        found = self._contents(object, lane, pointer)
        held = [each.object for each in ordered(object.holds.get(lane.path, ())) if each.object is not UNSET]
        if not (found.name and "[]" in found.name and held):
            return Naming(None)
        if part == "offset":  # The problem counts from where a pointer of the caller's points.
            is_plain = all(each.kind not in ("outside", "unknown") for each in held)
            return found._replace(name=f"\\offset({found.name})" if is_plain else None)
        starts = {each: self.pointer(each) for each in held if each.kind in ("variable", "heap", "stack")}
        targets = [(each.number, f"\\base_addr({start})") for each, start in starts.items() if start]
        shape = found.shape._replace(targets=((NULL.number, "\\null"), *targets))
        return Naming(f"\\base_addr({found.name})", shape=shape)

    def _position(self, slot: Slot) -> Naming:
        every = self._state.get(slot.term, frozenset())
        targets = [each for each in ordered(every) if each.object.number > 1]
        paths = {each.path for each in every if each.object.number > 1}
        if len(targets) != 1 or len(paths) != 1 or not targets[0].object.has_contents:
            return Naming(None)
        object, path = targets[0][:2]
        start, step, width, depth = (0, 1, 1, 1) if object.punned else grid(self._s.machine, object, path)
        if len(every) > 1:  # A null pointer has the offset 0.
            start, step = (0, 1) if start else (0, step)
        name, base = self._names.get(slot), self.pointer(object)
        own = self._s.machine.size_of(slot.declared.target) if isinstance(slot.declared, Pointer) else None
        if base and path:
            member = member_of(object, base, path, is_indexed=False)
            base = (
                member.removesuffix("[]")
                if member.count("[]") == 1 == depth and member.endswith("[]")
                else None
            )
        unit = pointee(self._s, object, base, self._names) if base and not path else None
        if base and unit and self._s.machine.size_of(unit) != own:
            type = slot.declared.target if isinstance(slot.declared, Pointer) else None
            base = f"({type.name} *){base}" if isinstance(type, Int) else None
        if name and base and own == step == width and len(every) == 1 and not object.is_many:
            is_own = object.slot and isinstance(object.slot.declared, Array) and base == object.name
            return Naming(f"({name} - {base})", start, step, name, Shape(is_array=bool(path or is_own)))
        is_plain = name and (start, step) == (0, 1) and object.kind != "outside"
        return Naming(f"\\offset({name})" if is_plain else None, start, step)
