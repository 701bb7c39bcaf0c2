"""The slots that hold pointers, lanes, sizes and liveness, and the steps that are made for one node."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from typing import Literal, NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.terms import TRUE, ZERO, Sort, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.arithmetic import ON_TERMS
from oasis_engine.frontend.c.flow.graph import Slot
from oasis_engine.frontend.c.limits import MAX_SPELT
from oasis_engine.frontend.c.link.inlining import Inlined, Step, target_of
from oasis_engine.frontend.c.memory.objects import (
    BYTES,
    MAX_OBJECTS,
    UNKNOWN,
    Lane,
    Object,
    Target,
    lane_grid,
    ordered,
)
from oasis_engine.frontend.c.memory.pointing import Pointing
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types.ctype import UNBOUNDED, Int
from oasis_engine.frontend.c.types.entities import Site

SPAN = 2**66
"""The cells of each of many objects are so far from those of the next."""

Bounds = tuple[Term, Term] | None
Part = Literal["object", "offset", "value", "size", "before", "null", "alive", "count", "range"]


class Address(NamedTuple):
    """A pointer's value: the number of an object, and an offset in it. It has one target for each object."""

    targets: list[Target]
    object: Term
    offset: Term

    def is_in(self, object: Object) -> Term:
        if len(self.targets) == 1:
            return TRUE
        if object is UNKNOWN:
            return t.not_(
                t.or_(*(self.is_in(each.object) for each in self.targets if each.object is not object))
            )
        return t.eq(
            t.mod(self.object, t.num(MAX_OBJECTS)) if object.is_many else self.object, t.num(object.number)
        )

    def choose(self, cases: list[tuple[Object, Term]], otherwise: Term) -> Term:
        for object, value in reversed(cases):
            is_last = len(cases) == len(self.targets) and object is cases[-1][0]
            otherwise = value if is_last else t.ite(self.is_in(object), value, otherwise)
        return otherwise

    def base(self, object: Object) -> Term:
        """The index of its object's first cell in each lane."""
        return t.mul(t.num(SPAN), self.object) if object.is_many else ZERO


class Role(NamedTuple):
    """What a slot holds: a `part` of a pointer variable, or of an object, or of one of its lanes."""

    part: Part
    owner: Hashable
    lane: Lane | None = None
    at: Hashable = None


class Storage:
    """`remembered` has the lanes that each label is asked for, and `measured` the variable-length arrays.

    `separations` are the ranges of two objects, or None for all of one, that a precondition says are apart.
    `extents` are sizes in terms of variables that never change. `first_holders` are pointer variables.
    `position` is that of the step being rewritten, in its node.
    `writable` says when a precondition has promised that an object may be written.
    `assumptions` are what the model takes for granted of the caller and of code elsewhere, in words.
    """

    def __init__(self, inlined: Inlined, pointing: Pointing, is_checking: bool) -> None:
        self.is_checking = is_checking
        self.position = 0
        self.measured: set[Object] = set()
        self.separations: dict[tuple[Object, Object], tuple[Bounds, Bounds]] = {}
        self.extents: dict[Object, Term] = {}
        self.writable: dict[Object, Term] = {}
        self.assumptions: dict[str, Site] = {}
        self.first_holders: dict[Object, Slot] = {}
        self._assignments = Counter(target_of(step) for node in inlined.nodes for step in node.steps)
        self._settings = Counter(s.target for n in inlined.nodes for s in n.steps if isinstance(s, flow.Set))
        self.inlined, self.pointing, self.world = inlined, pointing, pointing.world
        self.machine = self.world.machine
        self.steps: list[Step] = []
        self.slots: dict[Role, Slot] = {}
        self.remembered: dict[Hashable, dict[tuple[Object, Lane], None]] = {}

    def _new(
        self, type: Int, is_array: bool, kind: Literal["local", "temporary"], sort: Sort = Sort.INT
    ) -> Slot:
        name = f"memory.{len(self.inlined.slots)}"
        term = t.array(name, type.bits, type.signed) if is_array else t.var(name, sort)
        slot = self.inlined.slots[term] = Slot(term, "", type, kind)
        return slot

    def slot(self, role: Role) -> Slot:
        if role not in self.slots:
            part, owner, lane, _ = role
            type = (
                lane.type
                if lane and part == "value" and isinstance(lane.type, Int)
                else _TYPES.get(part, UNBOUNDED)
            )
            is_array = isinstance(owner, Object) and part not in ("count", "range") and owner.is_many
            is_array |= (
                isinstance(owner, Object)
                and lane is not None
                and lane_grid(self.machine, owner, lane).depth > 0
            )
            is_brief = isinstance(owner, Slot) and owner.kind == "temporary"
            self.slots[role] = self._new(type, is_array, "temporary" if is_brief else "local")
        return self.slots[role]

    def set(self, target: Term, value: Term, type: Int | None = None) -> None:
        self.steps.append(flow.Set(target, value, type))

    def fresh(self) -> Term:
        return self._new(UNBOUNDED, False, "temporary").term

    def _unchanging(self, value: Term) -> Term | None:
        """The value in terms of parameters that keep their values, if it has such a form."""
        graph = self.inlined.root.graph
        value = t.substitute(value, self.inlined.aliases)
        steady = {
            slot.term for slot in graph.parameters if not self._assignments[slot.term]
        } - graph.escaped.keys()
        return value if steady.issuperset(t.variables(value)) else None

    def is_steady(self, slot: Slot) -> bool:
        return not self._assignments[slot.term] and slot.term not in self.inlined.root.graph.escaped

    def is_set_once(self, slot: Slot) -> bool:
        """Besides the value that a static variable starts with."""
        return self._settings[slot.term] <= 1 + (slot.kind == "static")

    def fixed(self, value: Term, *key: Hashable) -> Term:
        """The value as it is now, for the rest of the function."""
        if (steady := self._unchanging(value)) is not None:
            return steady
        self.set(slot := self.slot(Role("range", key)).term, value)
        return slot

    def note_extent(self, object: Object, size: Term) -> None:
        """Sums and products are taken not to wrap: a block of the wrapped size is smaller, or is not had."""
        node, graph = self.pointing.node, self.pointing.node.frame.graph
        for step in reversed(node.steps[: self.position]):
            if isinstance(step, flow.Compute) and step.operator in ("+", "*"):
                value = ON_TERMS[step.operator](step.left, step.right)
            elif isinstance(step, flow.Wrap) and step.type == self.machine.size_t:
                value = step.value
            else:
                continue
            size = t.substitute(size, {step.target: value})
        size = t.substitute(size, self.inlined.aliases)
        slots = [self.inlined.slots[name] for name in t.variables(size)]
        changed = self._assigned_from_here() if slots else ()
        if all(s.kind == "local" and s.term not in graph.escaped and s.term not in changed for s in slots):
            self.extents.setdefault(object, size)

    def _assigned_from_here(self) -> frozenset[Term | None]:
        node = self.pointing.node
        later, pending = set(node.successors), list(node.successors)
        while pending:
            pending += (found := set(pending.pop().successors) - later)
            later |= found
        steps = [*node.steps[self.position :], *(step for each in later for step in each.steps)]
        return frozenset(map(target_of, steps))

    def kept(self, value: Term) -> Term:
        """The value as it is now."""
        if value.op is t.Op.CONST:
            return value
        self.set(
            target := self._new(UNBOUNDED, value.sort is Sort.ARRAY, "temporary", value.sort).term, value
        )
        return target

    def unknown(
        self, cause: str | None, site: Site, type: Int = UNBOUNDED, sort: Sort = Sort.INT, label: str = ""
    ) -> Term:
        """With no `cause`, it is an input."""
        target = self._new(type, sort is Sort.ARRAY, "temporary", sort).term
        low, high = (type.low, type.high) if sort is Sort.INT else (None, None)
        self.steps.append(flow.Havoc(target, cause or label, site, low, high, cause))
        return target

    def line(self, type: Int, site: Site, label: str) -> Term:
        """An input of characters with no newline."""
        target = t.array(f"memory.{len(self.inlined.slots)}", type.bits, type.signed, is_line=True)
        self.inlined.slots[target] = Slot(target, "", type, "temporary")
        self.steps.append(flow.Havoc(target, label, site))
        return target

    def doubt(self, cause: str, site: Site) -> Term:
        return self.unknown(cause, site, sort=Sort.BOOL)

    def mishap(self, cause: str, hope: str, site: Site) -> Term:
        """Something that may happen, but that no failing run may count on."""
        target = self._new(UNBOUNDED, False, "temporary", Sort.BOOL).term
        self.steps.append(flow.Havoc(target, cause, site, approximates=cause, hope=hope))
        return target

    def address(self, pointer: Term) -> Address:
        every = self.pointing.of(pointer)
        targets, offsets = ordered(every), {target.offset for target in every}
        if pointer is ZERO or not targets:
            return Address(targets, ZERO, ZERO)
        first, slot = targets[0].object, self.inlined.slots[pointer]
        is_fixed = len(targets) == 1 and not first.is_many and first is not UNKNOWN
        object = t.num(first.number) if is_fixed else self.slot(Role("object", slot)).term
        offset = offsets.pop() if len(offsets) == 1 else None
        return Address(
            targets, object, self.slot(Role("offset", slot)).term if offset is None else t.num(offset)
        )

    def accessed(self, pointer: Term) -> Address:
        """For an access, which is taken to be valid: its check says whether it is."""
        address = self.address(pointer)
        return address._replace(
            targets=[e for e in address.targets if e.object.kind not in ("null", "unset", "function")]
        )

    def point(self, pointer: Term, object: Term, offset: Term) -> None:
        slot = self.inlined.slots[pointer]
        # The targets of a temporary are the same everywhere, so what is constant in it is never read.
        known = None if self.pointing.is_followed(pointer) else self.address(pointer)
        if not known or known.offset.op is not t.Op.CONST:
            self.set(self.slot(Role("offset", slot)).term, offset)
        if not known or known.object.op is not t.Op.CONST:
            self.set(self.slot(Role("object", slot)).term, object)

    def fact(self, part: Part, object: Object, number: Term) -> Term:
        """The size of the object with that number, or whether it is alive."""
        slot = self.slot(Role(part, object)).term
        return t.select(slot, number) if object.is_many else slot

    def settle(self, part: Part, object: Object, number: Term, value: Term, when: Term = TRUE) -> None:
        slot = self.slot(Role(part, object)).term
        self.set(slot, t.ite(when, t.store(slot, number, value) if object.is_many else value, slot))

    def holders(self, object: Object, lane: Lane, at: Hashable = None) -> list[Slot]:
        """One for the integers, or two for the objects and the offsets of the pointers."""
        parts: list[Part] = ["value"] if isinstance(lane.type, Int) else ["object", "offset"]
        if at is None and object.slot and object.is_slot:
            if isinstance(lane.type, Int) != bool(object.slot.type):
                return []
            return (
                [object.slot] if object.slot.type else [self.slot(Role(part, object.slot)) for part in parts]
            )
        return [self.slot(Role(part, object, lane, at)) for part in parts]

    def read(self, object: Object, lane: Lane, site: Site, at: Hashable = None) -> list[Term]:
        """The lane as arrays, even if it has one cell."""
        if object.kind == "text" and len(object.codes) - 1 > MAX_SPELT:
            return self.scrambled(lane, f"a string that is longer than the limit of {MAX_SPELT:,}", site)
        if object.kind == "text" and isinstance(lane.type, Int):
            return [_spelt(object, lane, self.machine.model.big_endian)]
        if at is not None and (object.is_slot or self.world.may_change(object, lane)):
            self.remembered.setdefault(at, {})[object, lane] = None
            found = [slot.term for slot in self.holders(object, lane, at)]
        elif not (found := [slot.term for slot in self.holders(object, lane)]) or object.kind == "text":
            return self.scrambled(lane, "the bytes of a pointer", site)
        elif lane == BYTES and object.slot and object.slot.type == ctype.BOOL and object.written:
            return self.scrambled(lane, "the byte of a `_Bool`", site)
        elif object.is_slot and lane == BYTES:
            found = [
                with_bytes(t.fill(ZERO), ZERO, found[0], object.size or 1, self.machine.model.big_endian)
            ]
        return [each if each.sort is Sort.ARRAY else t.fill(each) for each in found]

    def scrambled(self, lane: Lane, cause: str | None, site: Site, label: str = "") -> list[Term]:
        if isinstance(lane.type, Int):
            return [self.unknown(cause, site, lane.type, Sort.ARRAY, label)]
        return [self.unknown(cause or "a pointer that is read", site, sort=Sort.ARRAY), t.fill(ZERO)]

    def write(self, object: Object, lane: Lane, arrays: list[Term], when: Term = TRUE) -> None:
        holders = self.holders(object, lane) if object.kind != "text" else []
        arrays = [self.kept(each) for each in arrays] if len(holders) > 1 else arrays
        for slot, cells in zip(holders, arrays, strict=False):
            if object.is_slot and lane == BYTES and slot.type:
                whole = from_bytes(cells, ZERO, object.size or 1, self.machine.model.big_endian)
                self.steps.append(flow.Wrap(value := self.fresh(), whole, slot.type))
            else:
                value = cells if slot.term.sort is Sort.ARRAY else t.select(cells, ZERO)
            self.set(slot.term, t.ite(when, value, slot.term), slot.type if value.sort is Sort.INT else None)


_TYPES: dict[Part, Int] = {
    "alive": ctype.BOOL,
    "null": ctype.BOOL,
    "before": ctype.integer("size_t", 4, 63, False),
}


def _order(size: int, is_big_endian: bool) -> list[tuple[int, int]]:
    """Each byte's place, and its weight."""
    return [(place, 256 ** (size - 1 - place if is_big_endian else place)) for place in range(size)]


def with_bytes(cells: Term, start: Term, value: Term, size: int, is_big_endian: bool) -> Term:
    for place, weight in _order(size, is_big_endian):
        cells = t.store(cells, t.add(start, t.num(place)), t.mod(t.div(value, t.num(weight)), t.num(256)))
    return cells


def from_bytes(cells: Term, start: Term, size: int, is_big_endian: bool) -> Term:
    return t.add(
        *(t.mul(t.num(w), t.select(cells, t.add(start, t.num(p)))) for p, w in _order(size, is_big_endian))
    )


def _spelt(text: Object, lane: Lane, is_big_endian: bool) -> Term:
    cells, width = t.fill(ZERO), (text.size or 1) // len(text.codes)
    for index, code in enumerate(map(t.num, text.codes[:-1])):
        at = t.num(index * width if lane.is_raw else index)
        cells = with_bytes(cells, at, code, width, is_big_endian) if lane.is_raw else t.store(cells, at, code)
    return cells
