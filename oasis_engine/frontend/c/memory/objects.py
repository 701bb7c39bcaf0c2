"""The objects of one function with its callees inlined, and how their bytes are split into lanes.

A *lane* holds one field of all of an object's elements, so `pts[i].x` is a cell of the lane `.x`. An object
that is used through a type other than its own is `punned`: then its lanes are its bytes, and its pointers.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import gcd
from typing import Literal, NamedTuple

from oasis_engine.frontend.c.flow.graph import Slot
from oasis_engine.frontend.c.link.inlining import Frame
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types.ctype import ADDRESS, Array, Field, Float, Int, Pointer, Type
from oasis_engine.frontend.c.types.entities import Site
from oasis_engine.frontend.c.types.machine import Machine

MAX_OBJECTS = 4096
"""Past it, a new object is one that is not known. A variable cannot be, as it is also reached by its name."""

Path = tuple[Field, ...]
Kind = Literal[
    "null",
    "unset",
    "unknown",
    "variable",
    "text",
    "function",
    "heap",
    "stack",
    "stream",
    "outside",
    "argument",
]


class Lane(NamedTuple):
    path: Path
    type: Int | Pointer
    is_raw: bool = False


BYTES = Lane((), ctype.integer("unsigned char", 1, 8, False), True)
POINTERS = Lane((), ADDRESS, True)
_FLOATING = ctype.integer("floating", 0, 127, False)
"""Nothing reads a lane of floats, and no integer is like one. But a character may view what is put there."""


@dataclass(eq=False, slots=True)
class Object:
    """What the caller has is `outside`, and an `argument` is one of the strings of `argv`.

    `type` is that of its elements. One that is `indexed` may have more than one. `lanes` are those that are
    read, `written` those that are written, and `holds` says where the pointers in them may point.
    Code that we do not follow may have the address of one that has `escaped`. One that is `reused` is made
    again while a pointer to the last one is kept. A precondition has `promised` some uses of it.
    The library is given one that `is_stream` as a `FILE *`.
    """

    number: int
    kind: Kind
    name: str = ""
    site: Site | None = None
    slot: Slot | None = None
    frame: Frame | None = None
    type: Type | None = None
    size: int | None = None
    codes: tuple[int, ...] = ()
    parent: tuple[Object, Path] | None = None
    is_apart: bool = False
    punned: bool = False
    indexed: bool = False
    escaped: bool = False
    reused: bool = False
    is_kept: bool = False
    is_stream: bool = False
    lanes: dict[Lane, None] = field(default_factory=dict)
    written: dict[Lane, None] = field(default_factory=dict)
    holds: dict[Path, Targets] = field(default_factory=dict)
    promised: set[str] = field(default_factory=set)

    @property
    def has_contents(self) -> bool:
        return self.kind not in ("null", "unset", "unknown", "function", "stream") and not (
            self.slot and self.slot.hidden
        )

    @property
    def is_standard_stream(self) -> bool:
        return self.kind == "stream" and bool(self.name)

    @property
    def is_many(self) -> bool:
        """Whether it stands for several objects. Their numbers differ by multiples of `MAX_OBJECTS`."""
        return self.kind == "argument" or (self.reused and self.kind in ("heap", "stack"))

    @property
    def is_linked(self) -> bool:
        """Whether it stands for the nodes of a list or a tree."""
        return self.is_many and any(each.object is self for held in self.holds.values() for each in held)

    @property
    def is_slot(self) -> bool:
        """Whether it is a variable that instructions also read and write directly."""
        return self.slot is not None and bool(self.slot.type or self.slot.is_pointer)

    @property
    def is_constant(self) -> bool:
        return self.kind == "text" or (self.slot is not None and self.slot.constant)

    @property
    def live_lanes(self) -> list[Lane]:
        return [lane for lane in self.lanes if lane.is_raw == self.punned]


NULL, UNSET, UNKNOWN = Object(0, "null"), Object(1, "unset"), Object(2, "unknown")
NOT_FOLLOWED = "a pointer that is not followed"
"""What messages call a pointer to `UNKNOWN`."""


class Target(NamedTuple):
    """A pointer to the member at `path` of an element, maybe of the object's `earlier` self."""

    object: Object
    path: Path = ()
    offset: int | None = 0
    earlier: bool = False


Targets = frozenset[Target]
NOWHERE: Targets = frozenset()
TO_NULL, TO_UNSET, TO_UNKNOWN = (frozenset([Target(each)]) for each in (NULL, UNSET, UNKNOWN))


def joined(one: Targets, other: Targets) -> Targets:
    if not one or one >= other:
        return one or other
    offsets: dict[Target, int | None] = {}
    for target in one | other:
        key = target._replace(offset=None)
        offsets[key] = target.offset if offsets.get(key, target.offset) == target.offset else None
    return frozenset(key._replace(offset=offset) for key, offset in offsets.items())


def ordered(targets: Iterable[Target]) -> list[Target]:
    """One for each object. Sets have no order that is the same in every run."""
    ranked = sorted(
        targets, key=lambda t: (t.object.number, [f.offset for f in t.path], t.earlier), reverse=True
    )
    return list({target.object: target for target in ranked}.values())[::-1]


def element(type: Type) -> Type:
    while isinstance(type, Array):
        type = type.element
    return type


def is_alike(one: Type, other: Type) -> bool:
    """Whether the same bytes serve both, but for the sign."""
    if isinstance(one, Int) and isinstance(other, Int):
        return one.bits == other.bits
    return one == other or (isinstance(one, Pointer) and isinstance(other, Pointer))


def is_byte(type: Type | None) -> bool:
    return isinstance(type, Int) and type.bits == 8


def is_open_ended(type: Type) -> bool:
    """Whether it is a struct with a flexible array member."""
    last = type.members[-1].type if isinstance(type, ctype.Record) and type.members else None
    return isinstance(last, Array) and last.length == ctype.NO_LENGTH


def view(target: Target) -> Type | None:
    return element(target.path[-1].type) if target.path else target.object.type


def lane_at(object: Object, path: Path, type: Int | Pointer | Float) -> Lane:
    """The one that an access of this type goes to."""
    if object.punned:
        return POINTERS if isinstance(type, Pointer) else BYTES
    if isinstance(type, Float):
        return Lane(path, _FLOATING)
    own, width = view(Target(object, path)), path[-1].width if path else None
    if not isinstance(own, Int):
        return Lane(path, ADDRESS)
    return Lane(path, ctype.integer(own.name, own.rank, width, own.signed) if width else own)


class Grid(NamedTuple):
    """A lane's cell `i` has the `width` bytes from `start + step * i` on. It lies in `depth` arrays."""

    start: int
    step: int
    width: int
    depth: int


def grid(machine: Machine, object: Object, path: Path) -> Grid:
    def size(type: Type | None) -> int:
        return max(found, 1) if type and isinstance(found := machine.size_of(element(type)), int) else 1

    steps = [size(each.type) for each in path if isinstance(each.type, Array)]
    if object.indexed and object.size != size(object.type):
        steps.append(size(object.type))
    offsets = [each.offset for each in path if isinstance(each.offset, int)]
    bits = path[-1].width if path else None
    width = (offsets[-1] % 8 + bits + 7) // 8 if bits else size(view(Target(object, path)))
    return Grid(sum(offset // 8 for offset in offsets), gcd(*steps) or size(object.type), width, len(steps))


def lane_grid(machine: Machine, object: Object, lane: Lane) -> Grid:
    if lane.is_raw:
        return Grid(0, 1, 1 if lane == BYTES else machine.model.pointer.size, 1)
    return grid(machine, object, lane.path)
