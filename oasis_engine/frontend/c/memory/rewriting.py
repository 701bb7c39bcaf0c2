"""Replaces the instructions on memory, in a function with its callees inlined, by plain ones."""

from __future__ import annotations

from collections.abc import Collection
from copy import copy

from oasis_engine.data import terms as t
from oasis_engine.data.terms import ONE, TRUE, ZERO, Op, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory
from oasis_engine.frontend.c.flow.frames import Permit
from oasis_engine.frontend.c.link.inlining import Inlined, Step
from oasis_engine.frontend.c.link.summaries import Exposure, Skip
from oasis_engine.frontend.c.memory import contents, effects, lives, overlap, validity
from oasis_engine.frontend.c.memory.objects import UNSET, Target
from oasis_engine.frontend.c.memory.permits import Permits
from oasis_engine.frontend.c.memory.pointing import Pointing
from oasis_engine.frontend.c.memory.prelude import Arrive, prelude
from oasis_engine.frontend.c.memory.storage import Address, Role, Storage
from oasis_engine.frontend.c.memory.watching import Aimed
from oasis_engine.frontend.c.memory.world import World


def rewrite(
    inlined: Inlined, exposure: Exposure, is_first_run: bool, checks: Collection[str]
) -> Storage | None:
    """None if the function has nothing to do with memory."""
    for node in inlined.nodes if {"assigns", "memory"}.isdisjoint(checks) else ():
        node.steps = [step for step in node.steps if not isinstance(step, Permit)]
    has_steps = any(isinstance(step, flow.MemoryStep) for node in inlined.nodes for step in node.steps)
    if not has_steps and not any(slot.is_pointer for slot in inlined.slots.values()):
        return None
    world = World(exposure.machine, exposure)
    inlined.entry.steps[:0] = prelude(inlined, world, is_first_run)
    pointing = Pointing(inlined, world)
    pointing.solve(effects.take)
    s = Storage(inlined, pointing, "memory" in checks)
    permits = Permits(s)
    for node in inlined.nodes:
        pointing.begin(node)
        s.steps = []
        if node.head:
            _restate(s)
        aims = pointing.entering.get(node, {})
        for s.position, step in enumerate(node.steps):
            start = len(s.steps)
            if isinstance(step, Permit):
                permits.pass_by(step)
            else:
                _step(s, step)
                permits.watch(step, start)
            if any(_may_fail(new, checks) for new in s.steps[start:]) and pointing.state != aims:
                s.steps.insert(start, Aimed(aims := dict(pointing.state)))
            effects.take(pointing, step)
        node.condition = _plain(s, node.condition)
        node.steps = s.steps
    permits.finish()
    for node in inlined.nodes:
        s.steps, steps = [], node.steps
        for step in steps:
            if isinstance(step, memory.Remember):
                lives.remember(s, (node.frame, step.label), node.frame.graph.site)
            else:
                s.steps.append(step)
        node.steps = s.steps
    s.steps = []
    lives.start(s)
    overlap.pair_twins(s, inlined.root.graph.site)
    inlined.entry.steps[:0] = s.steps
    return s


def _may_fail(step: Step, checks: Collection[str]) -> bool:
    if isinstance(step, flow.Verify):
        return step.kind != "memory" or "memory" in checks
    return isinstance(step, flow.Compute) and "overflow" in checks


def _restate(s: Storage) -> None:
    """What is known at a loop head is set again there, so that no invariant has to say it."""
    for pointer in (key for key in s.pointing.state if isinstance(key, Term)):
        address, slot = s.address(pointer), s.inlined.slots[pointer]
        for role, value in ((Role("object", slot), address.object), (Role("offset", slot), address.offset)):
            if value.op is Op.CONST:
                s.set(s.slot(role).term, value)
    for object in s.world.objects.values():
        if (
            object.kind in ("heap", "stream", "outside")
            and object not in s.pointing.state
            and not object.is_many
        ):
            s.settle("alive", object, ZERO, ONE)


def _plain(s: Storage, term: Term) -> Term:
    """A pointer stands in a term only to be compared with zero."""
    pointers = [name for name in t.variables(term) if s.pointing.is_pointer(name)]
    site = s.pointing.node.frame.graph.site
    return (
        t.substitute(term, {name: validity.truth(s, name, site) for name in pointers}) if pointers else term
    )


def _step(s: Storage, step: Step) -> None:
    is_pointer = s.pointing.is_pointer
    for slot in s.pointing.statics_set(step):
        holder = s.world.variable(slot, None)
        whole, site = Address([Target(holder)], ZERO, ZERO), s.pointing.node.frame.graph.site
        overlap.disturb(s, whole, holder, holder.live_lanes[0], t.num(holder.size or 1), site)
    match step:
        case flow.Set() if is_pointer(step.target):
            s.point(step.target, *s.address(step.value)[1:])
            s.steps.append(flow.Moved(step.target))
            for target in (
                s.address(step.value).targets if s.inlined.slots[step.target].name.isidentifier() else ()
            ):
                s.first_holders.setdefault(target.object, s.inlined.slots[step.target])
        case flow.Havoc() if is_pointer(step.target):
            s.point(
                step.target,
                s.unknown(step.approximates, step.site) if step.approximates else t.num(UNSET.number),
                ZERO,
            )
        case flow.Set() | flow.Wrap():
            s.steps.append(step._replace(value=_plain(s, step.value)))
        case flow.Compute():
            s.steps.append(step._replace(left=_plain(s, step.left), right=_plain(s, step.right)))
        case flow.Assume() | flow.Verify():
            s.steps.append(step._replace(condition=_plain(s, step.condition)))
        case flow.Quantify() | flow.Define():
            s.steps.append(step._replace(body=_plain(s, step.body)))
        case flow.Clobber():
            overlap.clobber(s, step)
        case Skip():
            gives_pointer = step.result is not None and is_pointer(step.result)
            overlap.clobber(s, step._replace(result=None) if gives_pointer else step)
            if step.result is not None and gives_pointer:
                s.point(step.result, s.unknown(step.cause, step.site), ZERO)
        case flow.MemoryStep():
            _access(s, _with_plain_terms(s, step))
        case _:
            s.steps.append(step)


def _with_plain_terms(s: Storage, step: flow.MemoryStep) -> flow.MemoryStep:
    changed = {
        name: new
        for name, old in vars(step).items()
        if isinstance(old, Term) and old.args and (new := _plain(s, old)) is not old
    }
    if changed and not isinstance(step, memory.Allocate):
        vars(step := copy(step)).update(changed)
    return step


def _access(s: Storage, step: flow.MemoryStep) -> None:
    frame = s.pointing.node.frame
    match step:
        case Arrive():
            lives.arrive(s, step)
        case memory.Locate():
            s.point(step.target, lives.number(s, s.pointing.located(step.of), frame.graph.site), ZERO)
        case memory.Advance() | memory.Enter():
            address = s.address(step.pointer)
            distance = step.distance if isinstance(step, memory.Advance) else t.num(step.field.offset // 8)  # type: ignore[operator]
            s.point(step.target, address.object, t.add(address.offset, distance))
        case memory.View():
            contents.view(s, step, step.at and (frame, step.at))
        case memory.Load():
            contents.load(s, step, step.at and (frame, step.at))
        case memory.Measure() if step.what == "strlen":
            s.set(step.target, contents.string_length(s, step, step.at and (frame, step.at)), lives.LENGTH)
        case memory.Measure():
            s.set(step.target, validity.measure(s, step))
        case memory.Compare():
            s.set(step.target, validity.compare(s, step))
        case memory.Apart():
            s.set(step.target, overlap.apart(s, step))
        case memory.Access():
            holds, faults = validity.access(s, step)
            if step.target is None and not s.is_checking:
                s.steps += [flow.Verify("memory", holds, step.site, None)] * (holds is not TRUE)
            elif step.target is None:
                is_linked = any(each.object.is_linked for each in s.pointing.of(step.pointer))
                s.steps.append(
                    flow.Verify("memory", holds, step.site, step.visible, faults=faults, is_linked=is_linked)
                )
            else:
                s.set(step.target, holds)
                lives.note_extent(s, step)
        case memory.Begin():
            lives.begin(s, step)
        case memory.Allocate():
            lives.allocate(s, step)
        case memory.Free():
            lives.free(s, step)
        case memory.Store():
            contents.store(s, step)
        case memory.Fill() | memory.Scramble():
            contents.fill(s, step)
        case memory.Copy():
            contents.copy(s, step)
        case memory.Remember():
            s.steps.append(step)
