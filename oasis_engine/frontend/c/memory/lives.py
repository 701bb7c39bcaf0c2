"""How objects begin and end, and what memory holds when the function begins."""

from __future__ import annotations

from collections.abc import Hashable

from oasis_engine.data import terms as t
from oasis_engine.data.problem import ALLOCATION, OPENING
from oasis_engine.data.terms import ONE, ZERO, Sort, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory
from oasis_engine.frontend.c.memory import contents, naming, overlap
from oasis_engine.frontend.c.memory.objects import MAX_OBJECTS, NOT_FOLLOWED, UNKNOWN, UNSET, Lane, Object
from oasis_engine.frontend.c.memory.prelude import Arrive
from oasis_engine.frontend.c.memory.storage import Role, Storage
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types.ctype import Int
from oasis_engine.frontend.c.types.entities import Site

LENGTH = ctype.integer("length", 9, 90, False)


def number(s: Storage, object: Object, site: Site) -> Term:
    return s.unknown(NOT_FOLLOWED, site) if object is UNKNOWN else t.num(object.number)


def _indeterminate(s: Storage, object: Object, lane: Lane, site: Site) -> list[Term]:
    if isinstance(lane.type, Int):
        return s.scrambled(lane, None, site, naming.label(s, object, lane))
    return [t.fill(t.num(UNSET.number)), t.fill(ZERO)]


def begin(s: Storage, step: memory.Begin) -> None:
    object = s.world.variable(step.slot, s.pointing.node.frame)
    for lane in () if object.is_slot else object.live_lanes:
        s.write(object, lane, _indeterminate(s, object, lane, step.site))
    if object.size is None and step.size is not None and object is not UNKNOWN:
        s.measured.add(object)
        s.settle("size", object, ZERO, step.size)
        s.note_extent(object, step.size)


def allocate(s: Storage, step: memory.Allocate) -> None:
    object, site, size = s.pointing.allocated(step), step.site, s.kept(step.size)
    own = number(s, object, site)
    if object.is_many:
        count = s.slot(Role("count", object)).term
        s.set(count, t.add(count, ONE))
        own = t.add(t.mul(t.num(MAX_OBJECTS), count), own)
    # The cells of each of many objects are inputs from the start.
    for lane in () if object.is_many else object.live_lanes:
        s.write(object, lane, _indeterminate(s, object, lane, site))
    if object is not UNKNOWN:
        s.settle("size", object, own, size)
        s.settle("alive", object, own, ONE)
        s.note_extent(object, step.size)
    if step.kind == "stream":
        own = t.ite(s.mishap("a stream that cannot be opened", OPENING, site), ZERO, own)
    elif step.kind == "heap":
        fails = s.mishap("an allocation that fails", ALLOCATION, site)
        s.steps.append(
            flow.Assume(t.or_(fails, t.le(size, t.num(s.machine.ptrdiff_t.high or 0))), always=True)
        )
        own = t.ite(fails, ZERO, own)
    s.point(step.target, own, ZERO)


def free(s: Storage, step: memory.Free) -> None:
    address = s.address(step.pointer)
    s.steps.append(flow.Write())
    for object in (target.object for target in address.targets):
        for other in s.pointing.freed(object, step.closes):
            when = address.is_in(object)
            if other is not object:
                is_same = (
                    s.doubt(NOT_FOLLOWED, step.site)
                    if object is UNKNOWN or object.is_standard_stream
                    else overlap.overlaps(s, object, other, step.site, is_whole=True)
                )
                when = t.and_(when, is_same)
            if other is object or not other.is_many:
                s.settle("alive", other, address.object, ZERO, when)
            else:
                slot = s.slot(Role("alive", other)).term
                any_alive = s.unknown(NOT_FOLLOWED, step.site, ctype.BOOL, Sort.ARRAY)
                s.set(slot, t.ite(when, any_alive, slot))
    if not step.closes:
        contents.stray(s, address, NOT_FOLLOWED, step.site)


def note_extent(s: Storage, step: memory.Access) -> None:
    address = s.address(step.pointer)
    is_given = step.promised and step.use == "writes" and s.pointing.node.frame.caller is None
    for object in (target.object for target in address.targets if is_given):
        if address.offset is ZERO:
            s.note_extent(object, step.count)
        if "reads" in object.promised and len(address.targets) == 1:
            is_some = t.lt(ZERO, s.fixed(step.count, step))
            s.writable[object] = t.or_(s.writable.get(object, t.FALSE), is_some)


def arrive(s: Storage, step: Arrive) -> None:
    frame = s.pointing.node.frame
    object = step.object(s.world, frame)
    cause = f"the value that `{step.slot.name}` has from earlier calls"
    s.point(
        step.slot.term,
        s.unknown(cause, frame.graph.site) if object is UNKNOWN else t.num(object.number),
        ZERO,
    )
    if step.argc:
        s.settle("size", object, ZERO, t.mul(t.num(s.machine.model.pointer.size), t.add(step.argc.term, ONE)))


def remember(s: Storage, label: Hashable, site: Site) -> None:
    for object, lane in s.remembered.get(label, ()):
        for slot, cells in zip(s.holders(object, lane, label), s.read(object, lane, site), strict=True):
            s.set(slot.term, cells if slot.term.sort is Sort.ARRAY else t.select(cells, ZERO))


def start(s: Storage) -> None:
    """Slots of objects that do not exist yet get a value too, which nothing reads."""
    site = s.inlined.root.graph.site
    for role, slot in list(s.slots.items()):
        if slot.kind == "local":
            s.set(slot.term, t.constant(role.part == "alive", slot.term.sort))
    for object in s.world.objects.values():
        if object.kind == "outside" and object is not s.world.arguments[0]:
            _outside(s, object, site)
        is_given = object.kind == "outside" or (object.slot in s.world.unstarted and not object.is_slot)
        for lane in object.live_lanes if is_given or object.is_many else ():
            s.write(object, lane, (_given if is_given else _indeterminate)(s, object, lane, site))


def _outside(s: Storage, object: Object, site: Site) -> None:
    name, most = naming.pointer_to(object), ctype.integer("size_t", 4, s.machine.ptrdiff_t.bits - 1, False)
    is_null = s.mishap(f"whether `{name}` is null", f"{name} != \\null", site)
    s.settle("null", object, ZERO, t.ite(is_null, ONE, ZERO))
    # With no size below 0, the validity of a range that may be empty is one inequality.
    s.settle("size", object, ZERO, t.ite(is_null, ZERO, s.unknown(None, site, most)))
    s.settle("before", object, ZERO, t.ite(is_null, ZERO, s.unknown(None, site, most)))


def _given(s: Storage, object: Object, lane: Lane, site: Site) -> list[Term]:
    slot, is_main = object.slot, s.inlined.root.graph.name == "main"
    cause = None
    if slot and (is_main or slot.constant or not slot.external):
        origin = "starts with" if is_main or slot.constant else "has from earlier calls"
        cause = f"the value that `{slot.name}` {origin}"
    if object is s.world.arguments[0]:
        cause = "`argv`, which is changed"
    if isinstance(lane.type, Int) or lane.is_raw or cause:
        return s.scrambled(lane, cause, site, naming.label(s, object, lane))
    child, [others, offsets] = (
        s.world.child(object, lane.path),
        s.scrambled(lane, NOT_FOLLOWED, site),
    )
    return [others if child is UNKNOWN else t.store(others, ZERO, t.num(child.number)), offsets]
