"""Holds each write against the `assigns` and `loop assigns` that are in force.

A function's clause is checked at each write. A loop's lists what earlier rounds wrote, in terms of the
present state, as in `a[0 .. i - 1]`. So a round remembers any one byte that it wrote outside the clause, and
at its end the clause must have grown to take that byte in, and must have lost none.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.terms import FALSE, ONE, TRUE, ZERO, Sort, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory
from oasis_engine.frontend.c.flow.frames import Permit, Window
from oasis_engine.frontend.c.link.inlining import Frame, Node, Step, target_of
from oasis_engine.frontend.c.link.summaries import Skip
from oasis_engine.frontend.c.memory import effects, naming
from oasis_engine.frontend.c.memory.objects import Object
from oasis_engine.frontend.c.memory.storage import Role, Storage
from oasis_engine.frontend.c.types.ctype import Record


class _Listed(NamedTuple):
    """A region whose terms keep their values."""

    object: Term
    offset: Term
    windows: tuple[Window, ...]

    def has(self, object: Term, offset: Term, count: Term = ONE) -> Term:
        offset, parts = t.sub(offset, self.offset), [t.eq(self.object, object)]
        for period, low, high in self.windows:
            offset = t.mod(offset, period) if period else offset
            parts += [t.le(low, offset) if low else TRUE, t.le(t.add(offset, count), high) if high else TRUE]
            offset = t.sub(offset, low or ZERO)
        return t.and_(*parts)

    def is_within(self, later: _Listed) -> Term:
        same, empty = [t.eq(self.object, later.object), t.eq(self.offset, later.offset)], []
        for (_, low, high), (_, lower, higher) in zip(self.windows, later.windows, strict=True):
            same += [t.le(lower, low)] if low and lower else []
            same += [t.le(high, higher)] if high and higher else []
            empty += [t.le(high, low)] if low and high else []
        return t.or_(*empty, t.and_(*same))


@dataclass(eq=False)
class _InForce:
    """`opening` are the steps that fix `listed`. `strays` tells of each code that a round may remember."""

    permit: Permit
    frame: Frame
    listed: list[_Listed]
    opening: list[Step]
    fresh: set[Object] = field(default_factory=set)
    strays: dict[Term, flow.Fault] = field(default_factory=dict)


class Permits:
    def __init__(self, s: Storage) -> None:
        self._s = s
        self._opened: dict[tuple[Frame, object], _InForce] = {}
        self._over: dict[Node, list[_InForce]] = defaultdict(list)
        self._endings: list[tuple[_InForce, list[Step], int]] = []
        for node in (n for n in s.inlined.nodes if any(isinstance(step, Permit) for step in n.steps)):
            s.pointing.begin(node)
            for step in node.steps:
                if isinstance(step, Permit) and not step.ends:
                    self._open(node.frame, step)
                effects.take(s.pointing, step)

    def _open(self, frame: Frame, permit: Permit) -> None:
        s, s.steps = self._s, []
        own = self._opened[frame, permit.sites] = _InForce(permit, frame, self._listed(permit), s.steps)
        if permit.loop:
            [head] = (node for node in s.inlined.heads if node.head is permit.loop and node.frame is frame)
            nodes = s.inlined.body(head)
        else:
            nodes = [n for n in s.inlined.nodes if frame in n.frame.active() and n is not s.inlined.entry]
        for node in nodes:
            self._over[node].append(own)
            made = (step for step in node.steps if isinstance(step, memory.Allocate))
            begun = (step.slot for step in node.steps if isinstance(step, memory.Begin))
            own.fresh.update(
                filter(None, (s.world.objects.get((key, node.frame)) for key in (*made, *begun)))
            )

    def _listed(self, permit: Permit) -> list[_Listed]:
        s, frame, found = self._s, self._s.pointing.node.frame, list[_Listed]()
        for pointer, windows in permit.regions:
            parts = [*s.address(pointer)[1:], *(term for window in windows for term in window)]
            kept = [part and s.fixed(part, permit, frame, len(found), n) for n, part in enumerate(parts)]
            fixed = tuple(Window(*kept[n : n + 3]) for n in range(2, len(kept), 3))
            found.append(_Listed(kept[0] or ZERO, kept[1] or ZERO, fixed))
        return found

    def _remembered(self, own: _InForce) -> tuple[Term, Term]:
        """The number of an object, which is 0 for none and negative for a variable, and an offset."""
        code, offset = (self._s.slot(Role("range", (own, part))).term for part in ("code", "offset"))
        return code, offset

    def pass_by(self, permit: Permit) -> None:
        s, own = self._s, self._opened[self._s.pointing.node.frame, permit.sites]
        if not permit.ends:
            s.steps += own.opening
            for slot in self._remembered(own) if permit.loop else ():
                s.set(slot, ZERO)
            if not permit.loop:
                self._verify(own, TRUE)
            return
        listed, (code, offset) = self._listed(permit), self._remembered(own)
        grown = t.and_(*(old.is_within(new) for old, new in zip(own.listed, listed, strict=True)))
        if grown is not TRUE:
            grown = t.or_(grown, s.doubt("a `loop assigns` whose locations move", permit.sites[0]))
        self._endings.append((own, s.steps, len(s.steps)))
        is_listed = t.or_(t.eq(code, ZERO), *(each.has(code, offset) for each in listed))
        self._verify(own, t.and_(is_listed, grown))

    def finish(self) -> None:
        """Only now is it known what each loop writes."""
        for own, steps, start in self._endings:
            code = self._remembered(own)[0]
            faults = tuple(f._replace(condition=t.eq(code, number)) for number, f in own.strays.items())
            for at, step in enumerate(steps[start : start + len(own.permit.sites)], start):
                assert isinstance(step, flow.Verify)
                holds = step.condition if faults else TRUE
                steps[at] = step._replace(condition=holds, faults=faults)

    def _verify(self, own: _InForce, holds: Term, *faults: flow.Fault) -> None:
        visible, function = own.permit.visible, own.frame.graph.name
        self._s.steps += [
            flow.Verify("assigns", holds, at, visible, faults=faults, function=function)
            for at in own.permit.sites
        ]

    def watch(self, step: Step, start: int) -> None:
        """The steps from `start` on are what this one was rewritten to."""
        s = self._s
        if not (clauses := self._over.get(s.pointing.node)):
            return
        made, s.steps[start:] = s.steps[start:], []
        if (target := target_of(step)) is not None:
            for own in clauses:
                self._assigned(own, s.inlined.slots[target])
        for each in made:
            for own in clauses:
                if isinstance(each, naming.Written) and each.address and target is None:
                    self._written(own, each)
                elif cause := self._obscurity(own, each):
                    when = each.when if isinstance(each, flow.Clobber) else TRUE
                    holds = t.or_(t.not_(when), s.doubt(cause, getattr(each, "site", own.permit.sites[0])))
                    self._stray(own, holds, t.MINUS_ONE, ZERO, flow.Fault(TRUE, f"depends on {cause}"))
            s.steps.append(each)

    def _obscurity(self, own: _InForce, step: Step) -> str | None:
        match step:
            case flow.Write():
                return "what the library, or code elsewhere, writes"
            case Skip() if step.effects.clobbers or step.effects.wild or step.effects.writes:
                return step.cause
            case naming.Written(address=None):
                return f"what is written to {naming.phrase(step.object).replace('{line}', 'this function')}"
            case flow.Clobber():
                frames = self._s.pointing.node.frame.active()
                is_exposed = self._s.world.exposure.has_statics or any(f.graph.escaped for f in frames)
                return step.cause if is_exposed or not (own.permit.loop and step.foreign) else None
        return None

    def _is_private(self, own: _InForce, slot: flow.Slot | None, frame: Frame | None) -> bool:
        """Whether it is a local that begins its life while the clause is in force."""
        if frame is None or own.frame not in frame.active():
            return False
        loop = own.permit.loop
        outer = (each.slot for each in flow.innermost_first(loop.visible if loop else None))
        return frame is not own.frame or (slot not in outer and slot not in frame.graph.implicit)

    def _assigned(self, own: _InForce, slot: flow.Slot) -> None:
        s, frame = self._s, None if slot.kind == "static" else self._s.pointing.node.frame
        if slot in own.permit.variables or self._is_private(own, slot, frame):
            return
        object = s.world.objects.get((slot, frame))
        code = t.num(object.number if object else -2 - list(s.inlined.slots).index(slot.term))
        listed = t.or_(*(each.has(code, ZERO) for each in own.listed if object))
        self._stray(own, listed, code, ZERO, flow.Fault(TRUE, f"writes `{slot.name}`, which is not listed"))

    def _written(self, own: _InForce, step: naming.Written) -> None:
        s, object, address, site = self._s, step.object, step.address, own.permit.sites[0]
        assert address is not None
        is_unnamed = own.permit.loop and object.frame is own.frame and not object.name
        if object.slot in own.permit.variables or (
            not is_unnamed and self._is_private(own, object.slot, object.frame)
        ):
            return
        if (
            object in own.fresh
            and not object.name
            and (not object.is_many or (own.frame.caller or own.permit.loop) is None)
        ):
            return
        code, offset, count = address.object, address.offset, step.count or ONE
        code = code if object.is_many else t.num(object.number)
        reasons = [t.not_(address.is_in(object))]
        if step.lane is None or step.lane.is_raw:
            byte = s.unknown(None, site)
            reasons += [t.lt(byte, ZERO), t.le(count, byte)]
            offset = t.add(offset, byte)
        if step.lane is None or step.lane.is_raw or (step.lane.path and step.lane.path[-1].width):
            count = ONE
        listed = [each.has(code, offset, count) for each in own.listed] * (step.count is not None)
        reasons += [s.doubt(cause, site) for cause in self._doubts(own, step, code)]
        text = f"writes to a part of {naming.phrase(object)} that is not listed"
        self._stray(own, t.or_(*reasons, *listed), code, offset, flow.Fault(TRUE, text, object.site))

    def _doubts(self, own: _InForce, step: naming.Written, code: Term) -> Iterator[str]:
        if step.count is None:
            yield "a write whose extent is not known"
        if step.object in own.fresh and step.object.is_many:
            yield "when a block was allocated"
        is_near = any(t.eq(each.object, code) is not FALSE for each in own.listed)
        if step.lane is None and isinstance(step.object.type, Record) and is_near:
            yield "the padding of a struct"

    def _stray(self, own: _InForce, is_listed: Term, code: Term, offset: Term, fault: flow.Fault) -> None:
        s, site = self._s, own.permit.sites[0]
        if is_listed is TRUE:
            return
        if own.permit.unread:
            is_listed = t.or_(is_listed, s.doubt(own.permit.unread, site))
        if not own.permit.loop:
            self._verify(own, is_listed, fault)
            return
        own.strays.setdefault(code if code.op is t.Op.CONST else t.MINUS_ONE, fault)
        slots = self._remembered(own)
        is_chosen = t.or_(t.eq(slots[0], ZERO), s.unknown(None, site, sort=Sort.BOOL))
        is_taken = s.kept(t.and_(t.not_(is_listed), is_chosen))
        for slot, value in zip(slots, (code, offset), strict=True):
            s.set(slot, t.ite(is_taken, value, slot))
