"""All the objects, and what is found out about them. Findings only ever grow, and `version` counts them."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any

from oasis_engine.frontend.c.flow.graph import Clobber, Slot
from oasis_engine.frontend.c.link.inlining import Frame
from oasis_engine.frontend.c.link.summaries import Exposure, Skip
from oasis_engine.frontend.c.memory.objects import (
    BYTES,
    MAX_OBJECTS,
    NOWHERE,
    POINTERS,
    TO_NULL,
    TO_UNKNOWN,
    UNKNOWN,
    Kind,
    Lane,
    Object,
    Path,
    Target,
    Targets,
    element,
    is_alike,
    is_byte,
    is_open_ended,
    joined,
    lane_at,
    ordered,
    view,
)
from oasis_engine.frontend.c.types.ctype import ADDRESS, Int, Pointer, Record, Type
from oasis_engine.frontend.c.types.machine import Machine

_DEEPEST = 3


ANY: Any = ("any",)
CHILDREN: Any = ("children",)
"""Keys of `Object.holds`: for what may be in any member, and for what can be reached from it at all."""


class World:
    """The static variables that are `unstarted` do not have their first values when the function begins.

    `arguments` are what `argv` points to, and its strings.
    """

    def __init__(self, machine: Machine, exposure: Exposure) -> None:
        self.unstarted: set[Slot] = set()
        self.arguments = UNKNOWN, UNKNOWN
        self.machine, self.exposure = machine, exposure
        self.objects: dict[Hashable, Object] = {}
        self.version = 0

    def object(self, key: Hashable, kind: Kind, **fields: Any) -> Object:
        if key not in self.objects:
            if (number := len(self.objects) + 3) >= MAX_OBJECTS:
                if kind != "variable":
                    return UNKNOWN
                number = number * MAX_OBJECTS + UNKNOWN.number  # Unlike that of any one of many.
            self.objects[key] = Object(number, kind, **fields)
            self.version += 1
        return self.objects[key]

    def variable(self, slot: Slot, frame: Frame | None) -> Object:
        frame = None if slot.kind == "static" else frame
        if (found := self.objects.get((slot, frame))) is None:
            size = size if isinstance(size := self.machine.size_of(slot.declared), int) else None
            if frame is None and is_open_ended(slot.declared):
                size = None  # Its initialiser says how long its last member is.
            fields = {"name": slot.name, "slot": slot, "frame": frame, "size": size}
            found = self.object((slot, frame), "variable", type=element(slot.declared), **fields)
            if slot.hidden or (frame and slot.term in frame.graph.exposed):
                self.expose(frozenset([Target(found)]))
            if found.is_slot:
                self.use(found, lane_at(found, (), slot.type or ADDRESS))
        return found

    def mark(self, object: Object, flag: str) -> None:
        if object.number > UNKNOWN.number and not getattr(object, flag):
            setattr(object, flag, True)
            self.version += 1
            if flag == "punned" and object.slot and object.is_slot:
                self.use(object, BYTES if object.slot.type else POINTERS)

    def use(self, object: Object, lane: Lane, writes: bool = False) -> None:
        lanes = object.written if writes else object.lanes
        if lane not in lanes and object.has_contents:
            lanes[lane] = None
            self.version += 1

    def look(self, targets: Targets, type: Type) -> None:
        """The pointer is used as one to this type."""
        paths: dict[Object, Path] = {}
        for target in targets:
            object = target.object
            if object.type is None and object.has_contents:
                object.type = type
                self.version += 1
            own = view(target)
            if (
                paths.setdefault(object, target.path) != target.path
                or own is None
                or not is_alike(own, type)
                or (isinstance(type, Record) and type.kind == "union")
            ):
                self.mark(object, "punned")

    def expose(self, targets: Targets) -> None:
        pending = [target.object for target in targets]
        while pending:
            if not (object := pending.pop()).escaped and object.number > UNKNOWN.number:
                self.mark(object, "escaped")
                pending += [target.object for held in object.holds.values() for target in held]

    def hold(self, object: Object, path: Path, targets: Targets) -> None:
        """Pointers are put in memory."""
        old = object.holds.get(path, NOWHERE)
        if object.number > UNKNOWN.number and (new := joined(old, targets)) != old:
            object.holds[path] = new
            self.version += 1
        is_static = object.slot is not None and object.slot.kind == "static"
        if object.escaped or object.punned or is_static or object.kind in ("outside", "unknown", "stream"):
            self.expose(targets)
        for target in () if object.is_slot else targets:
            self.mark(target.object, "is_kept")

    def held(self, object: Object, path: Path) -> Targets:
        """Where a pointer that is read there may point."""
        if not object.has_contents:
            return TO_UNKNOWN
        if object.punned:
            found = joined(TO_UNKNOWN, TO_NULL)
            for each in list(object.holds.values()):
                found = joined(found, each)
                self.expose(each)
            return found
        found = joined(object.holds.get(path, NOWHERE), object.holds.get(ANY, NOWHERE))
        if object is self.arguments[0]:
            return joined(found, TO_UNKNOWN if object.written else NOWHERE)
        if object.kind == "outside" or object.slot in self.unstarted:
            child = self.child(object, path)
            many = object.indexed or any(each.type != element(each.type) for each in path)
            found = joined(found, frozenset([Target(child)]) | (TO_UNKNOWN if many else NOWHERE))
        return found

    def child(self, object: Object, path: Path) -> Object:
        """What a pointer in the caller's memory points to at the start. A chain of links is not followed."""
        above, chain = object, [path]
        while above.parent:
            above, before = above.parent
            chain.append(before)
        is_private = object.slot is not None and not object.slot.external
        if len(chain) > _DEEPEST or (path and chain.count(path) > 1) or is_private:
            return UNKNOWN
        found = self.object((object, path), "outside", parent=(object, path), site=object.site)
        if found is not UNKNOWN and Target(found) not in object.holds.get(CHILDREN, NOWHERE):
            object.holds[CHILDREN] = object.holds.get(CHILDREN, NOWHERE) | {Target(found)}
        if object.escaped or object.slot:
            self.expose(frozenset([Target(found)]))
        return found

    def rivals(self, object: Object, lane: Lane | None) -> Iterator[tuple[Object, Lane]]:
        """The lanes that may share bytes with this one, or with any of the object, if a caller says so."""
        for other in list(self.objects.values()) if self._is_shared(object) else ():
            if self.may_overlap(object, other):
                yield from (
                    (other, each) for each in other.live_lanes if _may_share(object, lane, other, each)
                )

    def may_change(self, object: Object, lane: Lane) -> bool:
        """By a write to it, or to what a caller may have put in the same place."""
        others = (each for each in self.objects.values() if each.written and self.may_overlap(object, each))
        return bool(object.written) or any(
            own == BYTES or _may_share(other, own, object, lane) for other in others for own in other.written
        )

    def unlike(self, object: Object, lane: Lane) -> Iterator[Object]:
        """Those that are read, and that only C's rules on types keep apart from this lane."""
        for other in self.objects.values():
            if self.may_overlap(object, other) and (lanes := other.live_lanes):
                yield from [other] * (not any(_may_share(object, lane, other, each) for each in lanes))

    def may_overlap(self, one: Object, other: Object) -> bool:
        is_outside = "outside" in (one.kind, other.kind)
        return one is not other and is_outside and self._is_shared(one) and self._is_shared(other)

    def _is_shared(self, object: Object) -> bool:
        if object.slot:
            return (
                object.slot.term in self.exposure.pointed and object.frame is None and not object.is_constant
            )
        return object.kind == "outside" and not object.is_apart

    def victims(self, step: Clobber | Skip, frame: Frame) -> list[Object]:
        """The objects that it may change."""
        pointers, everything, statics = self.exposure.reach(step)
        active = set(frame.active())
        is_viewed = everything or not self.exposure.pointed.isdisjoint(statics)

        def is_reached(object: Object) -> bool:
            if object.slot and object.frame is None:
                return everything or object.slot.term in statics
            if is_viewed and self._is_shared(object):
                return True  # The caller's pointer may be to a variable that it sets by name.
            is_alive = object.frame is None or object.frame in active
            return pointers and is_alive and (object.escaped or object.kind in ("outside", "argument"))

        return [
            each
            for each in self.objects.values()
            if (each.has_contents or each.is_stream) and not each.is_constant and is_reached(each)
        ]


def _may_share(object: Object, lane: Lane | None, other: Object, theirs: Lane) -> bool:
    """C lets characters view anything, and any other type only its like."""
    if lane is None or any(_views_all(*each) for each in ((object, lane), (other, theirs))):
        return True
    if lane.path and theirs.path:
        return lane.path[-1] == theirs.path[-1] or lane.path[-1].name == theirs.path[-1].name
    if any(
        one.slot and not own.path and rest.path
        for one, own, rest in ((object, lane, theirs), (other, theirs, lane))
    ):
        return False
    return is_alike(lane.type, theirs.type)


def _views_all(object: Object, lane: Lane) -> bool:
    return lane.is_raw or (object.kind == "outside" and not lane.path and is_byte(lane.type))


def lanes_of(targets: Targets, type: Int | Pointer) -> list[tuple[Target, Lane]]:
    return [(target, lane_at(target.object, target.path, type)) for target in ordered(targets)]
