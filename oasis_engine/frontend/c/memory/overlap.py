"""What a write does besides the obvious: to what the caller may have made overlap, or to all that escaped."""

from __future__ import annotations

from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.problem import KEEPING, SPARING
from oasis_engine.data.terms import FALSE, TRUE, ZERO, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory
from oasis_engine.frontend.c.link.summaries import Skip
from oasis_engine.frontend.c.memory import naming
from oasis_engine.frontend.c.memory.effects import frees_some, may_free
from oasis_engine.frontend.c.memory.objects import (
    MAX_OBJECTS,
    NOT_FOLLOWED,
    UNKNOWN,
    Lane,
    Object,
    is_open_ended,
    lane_grid,
)
from oasis_engine.frontend.c.memory.storage import Address, Role, Storage
from oasis_engine.frontend.c.types.entities import Site

_TYPES_KEPT = "pointers to unlike types"


def overlaps(s: Storage, one: Object, other: Object, site: Site, is_whole: bool = False) -> Term:
    """Whether two objects that count as different are parts of one. The caller decides.

    It `is_whole` if more of them matters than the cells that the function uses.
    """
    if not s.world.may_overlap(one, other) or s.separations.get((one, other)) == (None, None):
        return FALSE
    first, second = sorted((one, other), key=lambda each: each.number)
    names = naming.pointer_to(first), naming.pointer_to(second)
    hope = f"\\separated({naming.all_of(first)}, {naming.all_of(second)})"
    if is_whole or not (_can_be_set_apart(one) and _can_be_set_apart(other)):
        hope = f"`{names[0]}` and `{names[1]}` do not overlap"
    return s.mishap(f"whether `{names[0]}` and `{names[1]}` overlap", hope, site)


def _can_be_set_apart(object: Object) -> bool:
    """By a precondition on its name. What `m[i]` points to is called `m[0]`, which does not cover it."""
    if object.kind != "outside" or (object.type and is_open_ended(object.type)):
        return False
    if object.parent is None:
        return True
    holder, path = object.parent
    return not (holder.indexed or any(naming.rank_of(each.type) for each in path)) and _can_be_set_apart(
        holder
    )


class _Twins(NamedTuple):
    """Two integers of one type, which are the same cell or have no byte in common."""

    one: Object
    other: Object
    lane: Lane


def _are_twins(s: Storage, one: Object, other: Object, lane: Lane) -> bool:
    is_plain = all(e.kind == "outside" and not (e.indexed or e.punned or e.is_many) for e in (one, other))
    return is_plain and not (lane.path or lane.is_raw) and (one, other) not in s.separations


def pair_twins(s: Storage, site: Site) -> None:
    """The caller decides once which are the same, and those start with one value."""
    for role, slot in list(s.slots.items()):
        if isinstance(role.owner, _Twins):
            one, other, lane = role.owner
            values = [
                t.select(s.read(each, lane, site)[0], ZERO) for each in (one, other) if lane in each.lanes
            ]
            is_same = t.and_(overlaps(s, one, other, site), t.eq(values[0], values[-1]))
            s.set(slot.term, t.ite(is_same, t.ONE, ZERO))


def disturb(
    s: Storage,
    address: Address,
    object: Object,
    lane: Lane | None,
    count: Term | None,
    site: Site,
    value: Term | None = None,
) -> None:
    """The `value` is that of the whole cell, if it is known."""
    s.steps.append(naming.Written(object, lane, address, count))
    if lane:
        _assume_types_kept(s, object, lane, site)
    mishaps: dict[Object, Term] = {}
    for other, theirs in s.world.rivals(object, lane):
        if value and lane == theirs and _are_twins(s, object, other, theirs):
            first, second = sorted((object, other), key=lambda each: each.number)
            same = s.slot(Role("range", _Twins(first, second, theirs)))
            s.write(other, theirs, [t.fill(value)], t.and_(address.is_in(object), t.ne(same.term, ZERO)))
            continue
        if other not in mishaps:
            mishaps[other] = t.and_(address.is_in(object), overlaps(s, object, other, site))
        if mishaps[other] is FALSE:
            continue
        old, new = (
            s.read(other, theirs, site),
            s.scrambled(theirs, "a write through a pointer that may overlap", site),
        )
        if ranges := s.separations.get((object, other)):
            own, safe = ranges
            is_inside = _within(address.offset, count, own)
            start, step, width, _ = lane_grid(s.machine, other, theirs)
            if safe is not None:
                ends = (t.add(safe[0], t.num(step - 1 - start)), t.add(safe[1], t.num(step - width - start)))
                low, high = (t.div(end, t.num(step)) for end in ends)
                old_part = [
                    t.splice(cells, low, high, kept, ZERO) for cells, kept in zip(new, old, strict=True)
                ]
            new = [
                t.ite(is_inside, a, b) for a, b in zip(old if safe is None else old_part, new, strict=True)
            ]
        s.write(other, theirs, new, mishaps[other])


def _assume_types_kept(s: Storage, object: Object, lane: Lane, site: Site) -> None:
    """One pair of parameters stands for all, as a function may have many."""
    if not _is_parameter(object) or any(text.startswith(_TYPES_KEPT) for text in s.assumptions):
        return
    for other in filter(_is_parameter, s.world.unlike(object, lane)):
        if (object, other) not in s.separations:
            s.assumptions[f"{_TYPES_KEPT}, such as `{object.name}` and `{other.name}`, do not overlap"] = site
            return


def _is_parameter(object: Object) -> bool:
    return object.kind == "outside" and object.parent is None


def _within(offset: Term, count: Term | None, bounds: tuple[Term, Term] | None) -> Term:
    if bounds is None:
        return TRUE
    return FALSE if count is None else t.and_(t.le(bounds[0], offset), t.le(t.add(offset, count), bounds[1]))


def apart(s: Storage, step: memory.Apart) -> Term:
    left, right = s.address(step.left.pointer), s.address(step.right.pointer)
    sizes, ends = (step.left.size, step.right.size), []
    for address, size in zip((left, right), sizes, strict=True):
        ends.append((address.offset, t.add(address.offset, size)) if size else None)
    is_empty = t.or_(*(t.le(size, ZERO) for size in sizes if size))
    disjoint = (
        t.or_(t.le(ends[0][1], ends[1][0]), t.le(ends[1][1], ends[0][0])) if ends[0] and ends[1] else FALSE
    )
    is_given = step.promised and s.pointing.node.frame.caller is None
    if is_given and len(left.targets) == len(right.targets) == 1:
        one, other = left.targets[0].object, right.targets[0].object
        if s.world.may_overlap(one, other) and (one, other) not in s.separations:
            kept = [
                (s.fixed(own[0], step, i), s.fixed(own[1], step, i + 2)) if own else None
                for i, own in enumerate(ends)
            ]
            s.separations[one, other], s.separations[other, one] = (kept[0], kept[1]), (kept[1], kept[0])

    def of_pair(one: Object, other: Object) -> Term:
        if UNKNOWN in (one, other):
            return TRUE if is_given else s.doubt(NOT_FOLLOWED, step.site)
        if one is other:
            return t.or_(t.ne(left.object, right.object) if one.is_many else FALSE, disjoint)
        own, theirs = s.separations.get((one, other), (None, None))
        is_covered = t.and_(_within(left.offset, sizes[0], own), _within(right.offset, sizes[1], theirs))
        is_known = TRUE if is_given else is_covered if (one, other) in s.separations else FALSE
        return is_known if is_known is TRUE else t.or_(is_known, t.not_(overlaps(s, one, other, step.site)))

    rows = [
        (a.object, right.choose([(b.object, of_pair(a.object, b.object)) for b in right.targets], TRUE))
        for a in left.targets
    ]
    return t.or_(is_empty, left.choose(rows, TRUE))


def clobber(s: Storage, step: flow.Clobber | Skip) -> None:
    slots: list[flow.Slot] = []
    for object in s.world.victims(step, s.pointing.node.frame):
        s.steps.append(naming.Written(object, None, None, None))
        if not (object.slot and object.slot.type and object.frame is None):
            # A pointer's offset may stay: its object is now any.
            slots += [holder for lane in object.live_lanes for holder in s.holders(object, lane)[:1]]
        is_own = step.effects.frees if isinstance(step, Skip) else step.frees or step.everything
        if may_free(step, object) and ((is_own and object.escaped) or object.is_many or object.is_stream):
            slots.append(s.slot(Role("alive", object)))
        elif may_free(step, object):
            code = f"the call of `{step.callee}`" if isinstance(step, Skip) else step.cause
            is_freed = s.mishap(
                f"whether {code} frees {naming.phrase(object).replace(' from {line}', '')}",
                KEEPING if object.escaped else SPARING,
                step.site,
            )
            s.settle(
                "alive",
                object,
                ZERO,
                ZERO,
                is_freed if isinstance(step, Skip) else t.and_(step.when, is_freed),
            )
        elif s.is_checking and _is_spared(s, step, object):
            text = f"code elsewhere does not free {naming.phrase(object)}, which it is not handed"
            s.assumptions.setdefault(text, step.site)
    s.steps.append(step._replace(slots=tuple(dict.fromkeys(slots))))


def _is_spared(s: Storage, step: flow.Clobber | Skip, object: Object) -> bool:
    """Only after a precondition is an access to the caller's memory proved at all."""
    is_given = object.kind == "outside" and bool(object.promised) and object is not s.world.arguments[0]
    return is_given and frees_some(step)


def argument(s: Storage, position: Term) -> list[Term]:
    """`argv[position]`."""
    vector, strings = s.world.arguments
    size = s.machine.model.pointer.size
    is_last = t.le(s.fact("size", vector, ZERO), t.mul(t.num(size), t.add(position, t.ONE)))
    number = t.add(t.mul(t.num(MAX_OBJECTS), position), t.num(strings.number))
    return [t.ite(is_last, ZERO, number), ZERO]
