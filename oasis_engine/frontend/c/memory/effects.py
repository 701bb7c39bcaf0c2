"""What each instruction does to the targets of pointers, and what it shows of how objects are used."""

from __future__ import annotations

from oasis_engine.data.terms import ZERO, Op
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory
from oasis_engine.frontend.c.link.inlining import Step
from oasis_engine.frontend.c.link.summaries import Skip
from oasis_engine.frontend.c.memory.objects import (
    BYTES,
    NOWHERE,
    NULL,
    POINTERS,
    TO_NULL,
    TO_UNKNOWN,
    TO_UNSET,
    UNKNOWN,
    Lane,
    Object,
    Path,
    Target,
    Targets,
    element,
    grid,
    is_open_ended,
    joined,
    lane_at,
    ordered,
    view,
)
from oasis_engine.frontend.c.memory.pointing import Pointing
from oasis_engine.frontend.c.memory.prelude import Arrive
from oasis_engine.frontend.c.memory.world import ANY, CHILDREN, World, lanes_of
from oasis_engine.frontend.c.types.ctype import ADDRESS, Array, Int, Pointer
from oasis_engine.frontend.c.types.entities import Site


def take(p: Pointing, step: Step) -> None:
    world, frame = p.world, p.node.frame
    match step:
        case flow.Set() if p.is_pointer(step.target):
            p.point(step.target, p.of(step.value))
        case flow.Havoc() if p.is_pointer(step.target):
            p.point(step.target, TO_UNKNOWN if step.approximates else TO_UNSET)
        case flow.Clobber() | Skip():
            _clobber(p, step)
        case flow.MemoryStep():
            _access(p, step)
    for slot in p.statics_set(step):
        holder = world.variable(slot, frame)
        _disturb(p, holder, holder.live_lanes[0])


def _access(p: Pointing, step: flow.MemoryStep) -> None:
    world = p.world
    match step:
        case Arrive():
            p.point(step.slot.term, step.targets(world, p.node.frame))
        case memory.Locate():
            p.point(step.target, frozenset([Target(p.located(step.of))]))
        case memory.Advance():
            p.point(step.target, _advanced(p, step))
        case memory.Enter():
            world.look(targets := p.used(step.pointer), step.record)
            assert isinstance(step.field.offset, int)
            inner = [_moved(each, step.field.offset // 8, (*each.path, step.field)) for each in targets]
            p.point(step.target, frozenset(inner))
        case memory.Load():
            _load(p, step)
        case memory.Store():
            _store(p, step)
        case memory.Measure() if step.what == "strlen":
            world.look(targets := p.used(step.pointer), world.machine.char)
            _walk(p, targets)
            for target, lane in lanes_of(targets, world.machine.char):
                world.use(target.object, lane)
        case memory.Access():
            for target in p.used(step.pointer) if step.stated and p.node.frame.caller is None else ():
                if target.object.kind == "outside":
                    target.object.promised.add(step.use)
            for target in p.used(step.pointer):
                if step.use == "uses" and target.object.kind == "outside":
                    world.mark(target.object, "is_stream")
        case memory.Compare():
            p.used(step.left), p.used(step.right)
        case memory.Apart():
            p.used(step.left.pointer), p.used(step.right.pointer)
        case memory.Measure():
            p.used(step.pointer)
        case memory.Expose():
            world.expose(p.used(step.pointer))
        case memory.Begin():
            p.renew(object := world.variable(step.slot, p.node.frame), step.site)
            world.hold(object, ANY, NOWHERE if object.is_slot else TO_UNSET)
        case memory.Allocate():
            p.renew(object := p.allocated(step), step.site)
            world.hold(object, ANY, TO_UNSET)
            p.point(step.target, frozenset([Target(object)]) | (NOWHERE if step.kind == "stack" else TO_NULL))
        case memory.Free():
            _free(p, step)
        case memory.Fill() | memory.Scramble():
            is_zero = isinstance(step, memory.Fill) and step.byte is ZERO
            _cover(p, step, joined(TO_NULL, NOWHERE if is_zero else TO_UNKNOWN))
        case memory.Copy():
            _copy(p, step)


def _walk(p: Pointing, targets: Targets) -> None:
    """The pointer may move to the neighbours of what it points to."""
    for target in targets:
        if not target.path:
            p.world.mark(target.object, "indexed")
        elif not isinstance(target.path[-1].type, Array):
            p.world.mark(target.object, "punned")


def _advanced(p: Pointing, step: memory.Advance) -> Targets:
    p.world.look(targets := p.used(step.pointer), element(step.element))
    _walk(p, targets)
    distance = step.distance.value if step.distance.op is Op.CONST else None
    return frozenset(_moved(each, distance, each.path) for each in targets)


def _load(p: Pointing, step: memory.Load) -> None:
    p.world.look(targets := p.used(step.pointer), step.type)
    found = NOWHERE
    for target, lane in lanes_of(targets, step.type):
        p.world.use(target.object, lane)
        if isinstance(step.type, Pointer):
            found = joined(found, p.contents(target.object, target.path, step.at is None))
        elif target.object.punned:
            p.world.held(target.object, ())
    if isinstance(step.type, Pointer):
        p.point(step.target, found)


def _store(p: Pointing, step: memory.Store) -> None:
    p.world.look(targets := p.used(step.pointer), step.type)
    stored = p.of(step.value) if step.value and isinstance(step.type, Pointer) else NOWHERE
    for target in ordered(targets):
        object = target.object
        if stored or object.punned:
            p.put(object, target.path, stored, len(targets) == 1)
        _disturb(p, object, lane_at(object, target.path, step.type))
    _stray(p, targets, step.site)


def _disturb(p: Pointing, object: Object, lane: Lane | None) -> None:
    p.world.use(object, lane or BYTES, writes=True)
    for other, theirs in p.world.rivals(object, lane):
        if isinstance(theirs.type, Pointer):
            p.put(other, theirs.path, TO_UNKNOWN)


def _stray(p: Pointing, targets: Targets, site: Site) -> None:
    if any(target.object is UNKNOWN for target in targets):
        _clobber(p, flow.Clobber("", site))


def _cover(p: Pointing, step: memory.Fill | memory.Scramble | memory.Copy, pointers: Targets) -> None:
    for target in ordered(targets := p.used(step.pointer)):
        p.put(target.object, ANY, pointers)
        _disturb(p, target.object, None)
    _stray(p, targets, step.site)


def _copy(p: Pointing, step: memory.Copy) -> None:
    world, count = p.world, step.count.value if step.count.op is Op.CONST else None
    sources, targets = p.used(step.source), p.used(step.pointer)
    _cover(
        p,
        step,
        NOWHERE if all(each.object.has_contents or each.object is NULL for each in sources) else TO_UNKNOWN,
    )
    for source, target in ((one, other) for one in ordered(sources) for other in ordered(targets)):
        if not target.object.has_contents:
            world.expose(sources if target.object is not NULL else NOWHERE)
        elif source.object.has_contents:
            if (type := view(source) or view(target)) is None:
                continue  # Nothing reads either.
            for own, one in ((sources, source), (targets, target)):
                world.look(frozenset(each for each in own if each.object is one.object), type)
            size = size if isinstance(size := world.machine.size_of(type), int) else 0
            if (count is None or count > size) and not is_open_ended(type):
                _walk(p, frozenset([source, target]))
            for one in (each for each in (source, target) if each.path):
                if isinstance(room := world.machine.size_of(one.path[-1].type), int) and room < (count or 0):
                    world.mark(one.object, "punned")
            _copy_lanes(p, source, target, count)


def _copy_lanes(p: Pointing, source: Target, target: Target, count: int | None) -> None:
    world, one, other = p.world, source.object, target.object
    for lane in other.live_lanes:
        if (origin := copied_lane(source, target, lane)) is not None:
            grids = grid(world.machine, one, origin.path), grid(world.machine, other, lane.path)
            is_spread = grids[0].step != grids[1].step and not _is_one_cell(world, target, lane, count)
            is_signed_anew = (
                isinstance(lane.type, Int)
                and isinstance(origin.type, Int)
                and lane.type.low != origin.type.low
            )
            if not lane.is_raw and (is_spread or is_signed_anew):
                world.mark(other, "punned")
            world.use(one, origin)
            if isinstance(lane.type, Pointer):
                p.put(other, lane.path, p.contents(one, origin.path))
    size = world.machine.size_of(view(target) or ADDRESS)
    if count is None or not isinstance(size, int) or count % max(size, 1):
        p.put(other, ANY, TO_UNKNOWN)
    for path, held in list(one.holds.items()):
        if path in (ANY, CHILDREN) or one.punned:
            world.hold(other, CHILDREN, held)
        elif path[: len(source.path)] == source.path:
            world.hold(other, (*target.path, *path[len(source.path) :]), held)
    if one.punned or other.punned:
        world.mark(one, "punned")
        world.mark(other, "punned")


def _free(p: Pointing, step: memory.Free) -> None:
    for target in ordered(targets := p.used(step.pointer)):
        p.state |= dict.fromkeys(p.freed(target.object, step.closes), NOWHERE)
    _stray(p, NOWHERE if step.closes else targets, step.site)


def _clobber(p: Pointing, step: flow.Clobber | Skip) -> None:
    if isinstance(step, Skip):
        for argument in step.arguments:
            p.world.expose(p.used(argument) if argument and p.is_pointer(argument) else NOWHERE)
    for object in p.world.victims(step, p.node.frame):
        p.put(object, ANY, TO_UNKNOWN)
        p.world.use(object, POINTERS, writes=True)
        if may_free(step, object):
            p.state[object] = NOWHERE
    if isinstance(step, Skip) and step.result and p.is_pointer(step.result):
        p.point(step.result, TO_UNKNOWN)


def may_free(step: flow.Clobber | Skip, object: Object) -> bool:
    """Code elsewhere is taken to free only what it could get from this function.

    The file's own may have another pointer to what the caller has.
    """
    if isinstance(step, Skip) and step.effects.frees and object.kind == "outside" and not object.is_apart:
        return True
    return object.escaped and object.kind in ("heap", "stream", "outside") and frees_some(step)


def frees_some(step: flow.Clobber | Skip) -> bool:
    return step.effects.frees or step.effects.is_foreign if isinstance(step, Skip) else step.foreign


def copied_lane(source: Target, target: Target, lane: Lane) -> Lane | None:
    """The lane of the source from which a copy fills this one."""
    if lane.is_raw or source.object.punned:
        return lane if lane.is_raw and source.object.punned else None
    if lane.path[: len(target.path)] != target.path:
        return None
    path = *source.path, *lane.path[len(target.path) :]
    return lane_at(source.object, path, lane.type)


def _is_one_cell(world: World, target: Target, lane: Lane, count: int | None) -> bool:
    inner = lane.path[len(target.path) :]
    return count == world.machine.size_of(view(target) or ADDRESS) and not any(
        isinstance(f.type, Array) for f in inner
    )


def _moved(target: Target, distance: int | None, path: Path) -> Target:
    if target.object.kind in ("unset", "unknown", "function"):
        return target
    offset = None if distance is None or target.offset is None else target.offset + distance
    return target._replace(path=() if target.object.punned or target.object is NULL else path, offset=offset)
