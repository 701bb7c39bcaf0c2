"""Whether a pointer may be used, and what to say if it may not; how two pointers compare."""

from __future__ import annotations

from oasis_engine.data import terms as t
from oasis_engine.data.terms import FALSE, TRUE, ZERO, Sort, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory
from oasis_engine.frontend.c.flow.arithmetic import COMPARISONS
from oasis_engine.frontend.c.flow.graph import Fault
from oasis_engine.frontend.c.memory import naming, overlap
from oasis_engine.frontend.c.memory.objects import (
    NOT_FOLLOWED,
    NULL,
    UNKNOWN,
    UNSET,
    Object,
    Target,
    element,
    lane_at,
)
from oasis_engine.frontend.c.memory.storage import Address, Storage
from oasis_engine.frontend.c.types.ctype import Array
from oasis_engine.frontend.c.types.entities import Site


def truth(s: Storage, pointer: Term, site: Site) -> Term:
    """A number that is zero just if the pointer is null. An object outside has no bytes then."""
    address, cases = s.address(pointer), []

    def of_null(target: Target) -> Term:
        if address.offset is ZERO or (target.offset == 0 and target.object is NULL):
            return ZERO
        return t.ite(t.eq(address.offset, ZERO), ZERO, s.unknown("arithmetic on a null pointer", site))

    for target in address.targets:
        if (object := target.object).kind == "outside":
            # The sizes add nothing but spare an invariant: what is valid is not null.
            null, size, before = (s.fact(part, object, ZERO) for part in ("null", "size", "before"))
            is_null = t.and_(t.lt(ZERO, null), t.le(size, ZERO), t.le(before, ZERO))
            cases.append((object, t.ite(is_null, of_null(target), t.ONE)))
        elif object is NULL:
            cases.append((object, of_null(target)))
        elif object is UNSET:
            cases.append((object, s.unknown("a pointer that was never set", site)))
        elif object.is_standard_stream:
            cases.append((object, s.unknown(f"the value of `{object.name}`", site)))
        else:
            cases.append((object, address.object if object is UNKNOWN else t.ONE))
    return address.choose(cases, ZERO)


def size_of(s: Storage, address: Address, object: Object, site: Site) -> Term | None:
    """The bytes from offset 0 on."""
    if object.size is not None:
        return t.num(object.size)
    if object.kind == "argument" and not object.written:
        lane, base = lane_at(object, (), s.machine.char), address.base(object)
        size = t.add(t.sub(t.first_zero(s.read(object, lane, site)[0], base), base), t.ONE)
        s.steps.append(flow.Assume(t.le(size, t.num(s.machine.ptrdiff_t.high or 0))))
        return size
    is_sized = object.kind in ("heap", "stack", "outside") or object in s.measured
    return s.fact("size", object, address.object) if is_sized else None


def _is_in_scope(s: Storage, object: Object, visible: flow.Visible | None) -> bool:
    if object.frame is None or (object.slot and object.slot.kind == "temporary"):
        return True
    for frame in s.pointing.node.frame.active():
        if frame is object.frame:
            return object.slot is None or any(
                each.slot is object.slot for each in flow.innermost_first(visible)
            )
        visible = frame.call.visible if frame.call else None
    return False


def access(s: Storage, step: memory.Access) -> tuple[Term, tuple[Fault, ...]]:
    address, cases, faults = s.address(step.pointer), [], list[Fault]()
    for target in address.targets:
        object = target.object
        is_free = object is UNKNOWN or (object.kind == "outside" and not object.promised)
        if is_free and step.target is None and not s.is_checking:
            continue  # Nobody asks, and no run could be held to it.
        found = (_stream_faults if step.use == "uses" else _faults)(s, step, address, object)
        holds = t.not_(t.or_(*(fault.condition for fault in found)))
        if step.target is None and (stays := _stays_in_member(s, step, address.offset, target)) is not TRUE:
            cause = f"an access that may leave the member `{target.path[-1].name}`"
            holds = t.and_(holds, t.or_(stays, s.doubt(cause, step.site)))
        cases.append((object, _hedged(s, step, object, holds)))
        faults += [
            fault._replace(condition=t.and_(address.is_in(object), fault.condition)) for fault in found
        ]
    is_empty = t.le(step.count, ZERO) if step.use in ("reads", "writes") else FALSE
    return t.or_(is_empty, address.choose(cases, TRUE)), tuple(f for f in faults if f.condition is not FALSE)


def _stays_in_member(s: Storage, step: memory.Access, offset: Term, target: Target) -> Term:
    """Each member has lanes of its own, so what runs from an array into its neighbour is not followed."""
    object, tests = target.object, []
    if object.punned or not any(isinstance(field.type, Array) for field in target.path):
        return TRUE
    outer, is_repeated, is_last = object.type, object.indexed, not object.indexed
    for field in target.path:
        if is_repeated and outer and isinstance(each := s.machine.size_of(outer), int) and each:
            offset = t.mod(offset, t.num(each))
        assert isinstance(field.offset, int)
        offset, size = t.sub(offset, t.num(field.offset // 8)), s.machine.size_of(field.type)
        outer, is_repeated = element(field.type), isinstance(field.type, Array)
        if is_repeated:
            tests.append(t.le(ZERO, offset))
            if isinstance(size, int) and not (is_last and field.may_run_on):
                tests.append(t.le(t.add(offset, step.count), t.num(size)))
            is_last = False
    return t.and_(*tests)


def _hedged(s: Storage, step: memory.Access, object: Object, holds: Term) -> Term:
    """Where the model does not know, the answer is either."""
    if step.promised and s.pointing.node.frame.caller is None:
        return holds
    site, name = step.site, naming.pointer_to(object)
    if step.use == "uses" and (object.kind in ("variable", "text", "heap", "stack", "argument", "function")):
        return s.doubt(f"whether {naming.phrase(object).replace(' from {line}', '')} is a stream", site)
    if step.use != "uses" and object.kind == "stream":
        return t.and_(holds, s.doubt("what is inside a stream", site))
    if object.kind == "outside" and step.use == "uses":
        return holds
    if object.kind == "outside" and step.use in ("frees", "calls"):
        return t.and_(holds, s.doubt(f"what `{name}` points to", site))
    if object.kind == "outside" and not object.promised:
        return t.or_(holds, s.doubt(f"how much `{name}` points to", site))
    if step.use == "writes" and (is_writable := _is_writable(s, object)) is not TRUE:
        return t.and_(holds, t.or_(is_writable, s.doubt(f"whether `{name}` may be written", site)))
    if object is UNKNOWN:
        return t.and_(holds, s.doubt(NOT_FOLLOWED, site))
    if object.reused and not object.is_many:
        return t.and_(
            holds, s.doubt(f"whether a pointer is to the `{object.name}` of an earlier round", site)
        )
    if object.has_contents or object.slot:
        is_measured = step.use not in ("reads", "writes") or size_of(s, s.address(step.pointer), object, site)
        return holds if is_measured else t.and_(holds, s.doubt(f"the size of {naming.phrase(object)}", site))
    return holds


def _is_writable(s: Storage, object: Object) -> Term:
    """If preconditions speak of reading too, an object that is there may still be constant."""
    if object.kind != "outside" or object is s.world.arguments[0]:
        return TRUE
    if "writes" in object.promised and "reads" not in object.promised:
        return TRUE
    return s.writable.get(object, FALSE)


def _stream_faults(s: Storage, step: memory.Access, address: Address, object: Object) -> list[Fault]:
    if object is NULL or object is UNKNOWN:
        return [Fault(TRUE if object is NULL else t.eq(address.object, ZERO), "uses a null stream")]
    if object is UNSET:
        return [Fault(TRUE, "uses a stream that was never set")]
    what, faults = naming.phrase(object), []
    if object in s.pointing.state:
        is_closed = t.eq(s.fact("alive", object, address.object), ZERO)
        faults.append(Fault(is_closed, f"uses {what} after it was closed", object.site))
    if object.kind == "outside":
        is_missing = t.or_(t.le(s.fact("size", object, ZERO), ZERO), t.ne(address.offset, ZERO))
        faults.append(
            Fault(
                t.and_(
                    is_missing, s.doubt(f"whether `{naming.pointer_to(object)}` is an open stream", step.site)
                ),
                f"uses {what}",
            )
        )
    return faults


def _faults(s: Storage, step: memory.Access, address: Address, object: Object) -> list[Fault]:
    use, what, origin = step.use, naming.phrase(object), object.site
    through = f"{use} through" if use != "frees" else use
    if object is NULL or object is UNKNOWN:
        is_null = TRUE if object is NULL else t.eq(address.object, ZERO)
        if use == "frees":
            is_moved = t.and_(t.boolean(object is NULL), t.ne(address.offset, ZERO))
            return [Fault(is_moved, "frees a pointer that was made from a null one")]
        return [Fault(is_null, f"{through} a null pointer")]
    if object is UNSET:
        return [Fault(TRUE, f"{through} a pointer that was never set")]
    if (use == "calls") != (object.kind == "function") and object.kind != "outside":
        return [Fault(TRUE, f"{use} {what}", origin)]
    if object.kind == "function" or (object.kind == "stream" and use != "frees"):
        return []
    if use == "frees" and object.kind not in ("heap", "outside"):
        return [Fault(TRUE, f"frees {what}, which `malloc` did not give", origin)]
    if not _is_in_scope(s, object, step.visible):
        may_live = object.slot and object.slot.lingers and object.frame in [*s.pointing.node.frame.active()]
        has_ended = s.doubt(f"whether {what} outlives a jump", step.site) if may_live else TRUE
        return [Fault(has_ended, f"{use} {what} after its life has ended", origin)]
    if use == "writes" and object.is_constant:
        return [Fault(TRUE, f"writes to {what}, which is constant", origin)]
    faults = []
    if object in s.pointing.state:
        text = f"frees {what} a second time" if use == "frees" else f"{use} {what} after it was freed"
        faults.append(Fault(t.eq(s.fact("alive", object, address.object), ZERO), text, origin))
    if use == "frees" and object.kind == "heap":
        text = f"frees a pointer to byte {{index}} of {what}, not to its start"
        faults.append(Fault(t.ne(address.offset, ZERO), text, origin, address.offset))
    elif use in ("reads", "writes") and (size := size_of(s, address, object, step.site)) is not None:
        faults.append(_overrun(s, step, address, object, size))
    return faults


def _overrun(s: Storage, step: memory.Access, address: Address, object: Object, size: Term) -> Fault:
    """It names the first element that is out of bounds."""
    is_open = object.kind == "outside" and object is not s.world.arguments[0]
    first = t.neg(s.fact("before", object, ZERO)) if is_open else ZERO
    is_before, is_past = t.lt(address.offset, first), t.lt(size, t.add(address.offset, step.count))
    if is_open:
        is_before = t.and_(t.lt(address.offset, ZERO), is_before)
    reached = t.ite(t.or_(is_before, t.lt(size, address.offset)), address.offset, size)
    each = s.machine.size_of(object.type) if object.type and not object.punned else 1
    unit, name = t.num(each if isinstance(each, int) and each else 1), naming.name_at(s, object, step.visible)
    noun, what = "byte" if unit is t.ONE and not naming.is_text(object) else "element", naming.phrase(object)
    subject = (
        f"{name}[{{index}}]"
        if name and noun == "element"
        else f"{noun} {{index}}" + f" of `{name}`" * bool(name)
    )
    declared = object.slot.origin if object.slot and object.name else None
    text = f"{step.use} {subject}; {what}{' from {line}' * bool(declared)} has {{count:{noun}}}"
    return Fault(
        t.or_(is_before, is_past),
        text,
        declared or object.site,
        t.div(reached, unit),
        t.div(size, unit),
    )


def compare(s: Storage, step: memory.Compare) -> Term:
    left, right, sign, site = s.address(step.left), s.address(step.right), step.sign, step.site
    relate, sort = (
        (t.sub, Sort.INT) if sign == "-" else (COMPARISONS["==" if sign == "!=" else sign], Sort.BOOL)
    )
    nulls = [t.eq(truth(s, side, site), ZERO) for side in (step.left, step.right)]

    def unknown() -> Term:
        return s.unknown("how pointers to different objects compare", site, sort=sort)

    def of_pair(one: Object, other: Object) -> Term:
        if one.is_standard_stream or other.is_standard_stream:
            return unknown()
        if one is other and one not in (UNKNOWN, UNSET):
            same = relate(left.offset, right.offset)
            if not one.reused and not one.is_many:
                return same
            differ = FALSE if sign in ("==", "!=") and one not in s.pointing.state else unknown()
            return t.ite(t.eq(left.object, right.object), same, differ) if one.is_many else unknown()
        if sign not in ("==", "!="):
            return unknown()
        chances = [overlap.overlaps(s, one, other, site), t.boolean(one.kind == other.kind == "text")]
        for near, own, far, theirs in ((left, one, right, other), (right, other, left, one)):
            is_gone = own in s.pointing.state or own.frame not in (None, *s.pointing.node.frame.active())
            chances.append(t.boolean(own in (UNKNOWN, UNSET) or is_gone))
            chances.append(t.boolean(own.kind == "outside" and _is_unwritten_rival(s, own, theirs)))
            # One past the end of an object may be where another begins.
            if own.has_contents and theirs.has_contents and own.kind != "outside":
                size = size_of(s, near, own, site)
                chances.append(t.and_(t.eq(near.offset, size) if size else TRUE, t.eq(far.offset, ZERO)))
        chance = t.or_(*chances)
        return t.ite(t.or_(*nulls), t.and_(*nulls), FALSE if chance is FALSE else t.and_(chance, unknown()))

    last = ZERO if sign == "-" else FALSE
    rows = [
        (a.object, right.choose([(b.object, of_pair(a.object, b.object)) for b in right.targets], last))
        for a in left.targets
    ]
    return t.not_(left.choose(rows, last)) if sign == "!=" else left.choose(rows, last)


def _is_unwritten_rival(s: Storage, own: Object, other: Object) -> bool:
    """Whether the caller's pointer may be to it, though no write can show that."""
    if own is s.world.arguments[0] or other is s.world.arguments[0]:
        return False
    is_lasting = other.kind in ("text", "function", "outside") or (
        other.slot is not None and other.frame is None
    )
    return is_lasting and not s.world.may_overlap(own, other)


def measure(s: Storage, step: memory.Measure) -> Term:
    address, cases = s.address(step.pointer), []
    for object in (target.object for target in address.targets):
        own = address.offset if step.what == "\\offset" else size_of(s, address, object, step.site)
        if object is NULL:
            own = ZERO
        elif own is None or not object.has_contents:
            own = s.unknown(NOT_FOLLOWED, step.site)
        cases.append(
            (object, t.add(own, s.fact("before", object, ZERO)) if object.kind == "outside" else own)
        )
    return address.choose(cases, ZERO)
