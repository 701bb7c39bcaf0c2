"""Loads, stores and copies, as reads and writes of lanes."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from oasis_engine.data import terms as t
from oasis_engine.data.terms import TRUE, ZERO, Sort, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory
from oasis_engine.frontend.c.memory import naming, overlap
from oasis_engine.frontend.c.memory.effects import copied_lane
from oasis_engine.frontend.c.memory.objects import (
    BYTES,
    POINTERS,
    UNKNOWN,
    Lane,
    Object,
    Target,
    lane_at,
    lane_grid,
)
from oasis_engine.frontend.c.memory.storage import Address, Storage, from_bytes, with_bytes
from oasis_engine.frontend.c.types.ctype import BOOL, Float, Int, Pointer
from oasis_engine.frontend.c.types.entities import Site

_ELSEWHERE = "a read through a pointer that is not followed"


def index(s: Storage, address: Address, object: Object, lane: Lane, offset: Term | None = None) -> Term:
    start, step, _, depth = lane_grid(s.machine, object, lane)
    inside = t.div(t.add(offset or address.offset, t.num(-start)), t.num(step)) if depth or offset else ZERO
    return t.add(address.base(object), inside)


def _size(s: Storage, type: Int | Pointer | Float) -> int:
    return size if isinstance(size := s.machine.size_of(type), int) else 1


def _is_bit_field(target: Target) -> bool:
    return bool(target.path) and target.path[-1].width is not None


def load(s: Storage, step: memory.Load, at: object) -> None:
    address, type, site = s.accessed(step.pointer), step.type, step.site
    cases: list[list[tuple[Object, Term]]] = [[], []]
    for target in (each for each in address.targets if each.object.has_contents):
        object, lane = target.object, lane_at(target.object, target.path, type)
        cell, arrays = index(s, address, object, lane), s.read(object, lane, site, at)
        values = [t.select(cells, cell) for cells in arrays]
        if isinstance(type, Int) and isinstance(lane.type, Int):
            if lane.is_raw and step.is_bit_field:
                continue
            whole = (
                from_bytes(arrays[0], cell, _size(s, type), s.machine.model.big_endian)
                if lane.is_raw
                else values[0]
            )
            values = [_converted(s, whole, None if lane.is_raw else lane.type, type)]
        elif object is s.world.arguments[0] and not object.written:
            values = overlap.argument(s, cell)
        for own, value in zip(cases, values, strict=False):
            own.append((object, value))
    is_whole = len(cases[0]) == len(address.targets) > 0
    cause = (
        next((each.object.slot.hidden for each in address.targets if each.object.slot), None) or _ELSEWHERE
    )
    if isinstance(type, Int):
        s.set(step.target, address.choose(cases[0], ZERO if is_whole else s.unknown(cause, site, type)), type)
    else:
        object_number = address.choose(cases[0], ZERO if is_whole else s.unknown(cause, site))
        s.point(step.target, object_number, address.choose(cases[1], ZERO))


def view(s: Storage, step: memory.View, at: object) -> None:
    address, arrays, starts = s.accessed(step.pointer), [], []
    for target in (each for each in address.targets if each.object.has_contents):
        object, lane = target.object, lane_at(target.object, target.path, step.type)
        if lane.type == step.type and lane_grid(s.machine, object, lane).step == step.stride:
            arrays.append((object, s.read(object, lane, step.site, at)[0]))
            starts.append((object, index(s, address, object, lane)))
    is_whole = len(arrays) == len(address.targets) > 0
    cells = t.fill(ZERO) if is_whole else s.unknown(_ELSEWHERE, step.site, sort=Sort.ARRAY)
    s.set(step.cells, address.choose(arrays, cells))
    s.set(step.target, address.choose(starts, ZERO if is_whole else s.unknown(_ELSEWHERE, step.site)))


def _converted(s: Storage, value: Term, own: Int | None, type: Int) -> Term:
    if own is not None and type.includes(own):
        return value
    s.set(target := s.fresh(), value, own)
    s.steps.append(flow.Wrap(target, target, type))
    return target


def store(s: Storage, step: memory.Store) -> None:
    address, type, site = s.accessed(step.pointer), step.type, step.site
    values = [step.value] if step.value else []
    if step.value and isinstance(type, Pointer):
        values = [s.kept(part) for part in s.address(step.value)[1:]]
    size = t.num(_size(s, type))
    for target in (each for each in address.targets if each.object.has_contents):
        object, when = target.object, address.is_in(target.object)
        is_whole = isinstance(type, Int) and lane_at(object, target.path, type).type == type
        whole = step.value if is_whole and not step.is_bit_field else None
        overlap.disturb(s, address, object, lane_at(object, target.path, type), size, site, whole)
        lane = None if isinstance(type, Float) else lane_at(object, target.path, type)
        if object.punned:
            cause = "floating-point arithmetic" if lane is None else "the bytes of a pointer"
            cause = "a bit-field" if step.is_bit_field else cause
            for other in object.live_lanes:
                if other != lane or lane == POINTERS or step.is_bit_field:
                    _cover(s, address, object, other, size, None, cause, site)
        if lane not in object.lanes or lane is None or (lane.is_raw and step.is_bit_field):
            continue
        cell, arrays = index(s, address, object, lane), s.read(object, lane, site)
        if lane == BYTES:
            arrays = [with_bytes(arrays[0], cell, values[0], size.value, s.machine.model.big_endian)]
        elif isinstance(type, Int) and isinstance(lane.type, Int) and not _is_bit_field(target):
            arrays = [t.store(arrays[0], cell, _converted(s, values[0], type, lane.type))]
        else:
            arrays = [t.store(cells, cell, value) for cells, value in zip(arrays, values, strict=True)]
        s.write(object, lane, arrays, when)
    stray(s, address, "a write through a pointer that is not followed", site)


def stray(s: Storage, address: Address, cause: str, site: Site) -> None:
    """A write to what has no contents that we follow."""
    for object in (target.object for target in address.targets):
        s.steps += [naming.Written(object, None, address, None)] * bool(object.slot and object.slot.hidden)
    if any(target.object is UNKNOWN for target in address.targets):
        overlap.clobber(s, flow.Clobber(cause, site, when=address.is_in(UNKNOWN)))
        s.steps.append(flow.Write())


Source = Callable[[Term], tuple[list[Term], Term]]
"""From the index of the first cell that is covered: the arrays that fill it, and how far they are shifted."""


def _cover(
    s: Storage, address: Address, object: Object, lane: Lane, count: Term | None, source: Source | None,
    cause: str, site: Site, when: Term = TRUE,
) -> None:  # fmt: skip
    """Cells that the bytes cover come from the `source`. Those that they only touch are not known."""
    _, step, width, _ = lane_grid(s.machine, object, lane)
    when, arrays = t.and_(when, address.is_in(object)), s.read(object, lane, site)
    if count is None and not object.is_many:
        s.write(object, lane, s.scrambled(lane, cause, site), when)
        return
    first, end = address.offset, t.add(address.offset, count or ZERO)
    if count is None:
        first, end = ZERO, t.num(2**64)

    def cell(offset: Term, shift: int) -> Term:
        return index(s, address, object, lane, t.add(offset, t.num(shift + step)))

    touched, covered = (cell(first, -width), cell(end, -1)), (cell(first, -1), cell(end, -width))
    if source is None or width > 1:
        unknown = s.scrambled(lane, cause, site)
        arrays = [t.splice(old, *touched, new, ZERO) for old, new in zip(arrays, unknown, strict=True)]
    if source is not None:
        given, shift = source(covered[0])
        arrays = [t.splice(old, *covered, new, shift) for old, new in zip(arrays, given, strict=True)]
    s.write(object, lane, arrays, when)


def fill(s: Storage, step: memory.Fill | memory.Scramble) -> None:
    address, site = s.accessed(step.pointer), step.site
    cause = step.cause if isinstance(step, memory.Scramble) else "a part of a value that is overwritten"
    count = step.count and s.kept(step.count)
    for target in (each for each in address.targets if each.object.has_contents):
        overlap.disturb(s, address, target.object, None, count, site)
        for lane in target.object.live_lanes:
            source = partial(_filling, s, step, target.object, lane)
            is_known = isinstance(step, memory.Fill) or (step.is_input and isinstance(lane.type, Int))
            _cover(s, address, target.object, lane, count, source if is_known else None, cause, site)
            for gap in step.padding if isinstance(step, memory.Fill) and lane == BYTES else ():
                at = address._replace(offset=t.add(address.offset, t.num(gap.start)))
                _cover(s, at, target.object, lane, t.num(len(gap)), None, "padding", site)
    stray(s, address, cause, site)


def _filling(
    s: Storage, step: memory.Fill | memory.Scramble, object: Object, lane: Lane, _: Term
) -> tuple[list[Term], Term]:
    if isinstance(step, memory.Scramble) and step.is_line and isinstance(lane.type, Int):
        return [s.line(lane.type, step.site, naming.label(s, object, lane))], ZERO
    if isinstance(step, memory.Scramble):
        return s.scrambled(lane, None, step.site, naming.label(s, object, lane)), ZERO
    byte, type = step.byte, lane.type
    if isinstance(type, Int) and type != BOOL and not (lane.path and lane.path[-1].width):
        s.set(whole := s.fresh(), t.mul(byte, t.num((2**type.bits - 1) // 255)))
        s.steps.append(flow.Wrap(whole, whole, type))
        return [t.fill(whole)], ZERO
    zeros = [t.fill(ZERO)] * (1 if isinstance(type, Int) else 2)
    if byte is ZERO:
        return zeros, ZERO
    unknown = s.scrambled(lane, "a value that is made of bytes", step.site)
    return [t.ite(t.eq(byte, ZERO), one, other) for one, other in zip(zeros, unknown, strict=True)], ZERO


def copy(s: Storage, step: memory.Copy) -> None:
    to, origin, site, count = s.accessed(step.pointer), s.accessed(step.source), step.site, s.kept(step.count)
    for target in (each for each in to.targets if each.object.has_contents):
        overlap.disturb(s, to, target.object, None, count, site)
        for lane, source in ((lane, each) for lane in target.object.live_lanes for each in origin.targets):
            theirs = copied_lane(source, target, lane) if source.object.has_contents else None
            if source.object.kind == "null" or (
                theirs is None and source.object.has_contents and source.object.type
            ):
                continue
            given = theirs and partial(_copying, s, step, origin, source, theirs)
            cause = "a part of a value that is copied" if theirs else _ELSEWHERE
            _cover(s, to, target.object, lane, count, given, cause, site, origin.is_in(source.object))
    stray(s, to, "a copy through a pointer that is not followed", site)


def _copying(
    s: Storage, step: memory.Copy, origin: Address, source: Target, theirs: Lane, first: Term
) -> tuple[list[Term], Term]:
    gap = lane_grid(s.machine, source.object, theirs).step
    cell = index(s, origin, source.object, theirs, t.add(origin.offset, t.num(gap - 1)))
    arrays = s.read(source.object, theirs, step.site)
    return arrays, t.sub(cell, first)


def string_length(s: Storage, step: memory.Measure, at: object) -> Term:
    address, cases = s.accessed(step.pointer), []
    for target in (each for each in address.targets if each.object.has_contents):
        lane = lane_at(target.object, target.path, s.machine.char)
        if lane_grid(s.machine, target.object, lane).step == 1:
            cell, [cells] = index(s, address, target.object, lane), s.read(target.object, lane, step.site, at)
            cases.append((target.object, t.sub(t.first_zero(cells, cell), cell)))
    is_whole = len(cases) == len(address.targets) > 0
    return address.choose(
        cases, ZERO if is_whole else s.unknown(_ELSEWHERE, step.site, s.machine.size_t, Sort.INT)
    )
