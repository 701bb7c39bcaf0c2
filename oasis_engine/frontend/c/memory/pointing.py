"""Where each pointer may point. It follows the flow of control for variables, and ignores it for memory."""

from __future__ import annotations

import heapq
from functools import cached_property

from oasis_engine.data.terms import ZERO, Op, Term, conjuncts, not_
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory
from oasis_engine.frontend.c.link.inlining import Frame, Inlined, Node, Skip, Step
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
    joined,
    lane_at,
    ordered,
    view,
)
from oasis_engine.frontend.c.memory.start import Arrive
from oasis_engine.frontend.c.memory.world import ANY, CHILDREN, World, lanes_of
from oasis_engine.frontend.c.types.ctype import ADDRESS, Array, Float, Int, Pointer
from oasis_engine.frontend.c.types.entities import Site

State = dict[Term | Object | tuple[Frame, Term], Targets]
"""The targets of each pointer variable. An object is a key if it may have been freed, and a temporary with
its frame if an object that it points to was made again since it was set.
"""


class Pointing:
    """After `solve`, `entering` has the state before each node that a run may get to."""

    def __init__(self, inlined: Inlined, world: World) -> None:
        self._inlined, self.world = inlined, world
        self.entering: dict[Node, State] = {inlined.entry: {}}
        self.state: State = {}
        self.node = inlined.entry
        self._temporaries: dict[tuple[Frame, Term], Targets] = {}
        self._passed = {slot.term for graph in inlined.graphs for slot in graph.parameters}
        self._passed.update(graph.result for graph in inlined.graphs if graph.result)

    def solve(self) -> None:
        nodes, version = self._inlined.nodes, -1
        while version != self.world.version:
            version, ranks = self.world.version, sorted(node.rank for node in self.entering)
            waiting = set(ranks)
            while ranks:
                waiting.remove(rank := heapq.heappop(ranks))
                self.begin(nodes[rank])
                for step in self.node.steps:
                    self.take(step)
                for side, successor in enumerate(self.node.successors):
                    if self._join(successor, self._leaving(side)) and successor.rank not in waiting:
                        waiting.add(successor.rank)
                        heapq.heappush(ranks, successor.rank)

    def begin(self, node: Node) -> None:
        self.node, self.state = node, dict(self.entering.get(node, {}))

    def _leaving(self, side: int) -> State:
        """A test for null tells the branches apart."""
        state, condition = self.state, self.node.condition
        for fact in conjuncts(not_(condition) if side else condition):
            test = fact.args[0] if fact.op is Op.NOT else fact
            for name, other in (test.args, test.args[::-1]) if test.op is Op.EQ else ():
                if other is ZERO and name in state and fact is not test and state[name] - TO_NULL:
                    state = state | {name: state[name] - TO_NULL}
        return state

    def _join(self, node: Node, state: State) -> bool:
        if (old := self.entering.get(node)) is None:
            self.entering[node] = dict(state)
            return True
        grown = {
            key: joined(old.get(key, NOWHERE), new) for key, new in state.items() if old.get(key) is not new
        }
        grown = {key: new for key, new in grown.items() if old.get(key) != new}
        old |= grown
        return bool(grown)

    def is_pointer(self, term: Term) -> bool:
        return term in self._inlined.slots and self._inlined.slots[term].is_pointer

    def is_followed(self, term: Term) -> bool:
        return self._inlined.slots[term].kind != "temporary" or term in self._passed

    def of(self, pointer: Term) -> Targets:
        if pointer is ZERO:
            return TO_NULL
        if self.is_followed(pointer):
            return self.state.get(pointer, NOWHERE)
        key = self.node.frame, pointer
        return joined(self._temporaries.get(key, NOWHERE), self.state.get(key, NOWHERE))

    def _used(self, pointer: Term) -> Targets:
        for target in (targets := self.of(pointer)):
            if target.earlier:
                self.world.mark(target.object, "reused")
        return targets

    def _point(self, pointer: Term, targets: Targets) -> None:
        slot = self._inlined.slots[pointer]
        if not self.is_followed(pointer):
            old = self._temporaries.get(key := (self.node.frame, pointer), NOWHERE)
            self._temporaries[key] = joined(old, targets)
            self.state.pop(key, None)
            self.world.version += self._temporaries[key] != old
            return
        self.state[pointer] = targets
        if holder := self.world.objects.get((slot, None if slot.kind == "static" else self.node.frame)):
            self.world.hold(holder, (), targets)

    def take(self, step: Step) -> None:
        world, frame = self.world, self.node.frame
        match step:
            case flow.Set() if self.is_pointer(step.target):
                self._point(step.target, self.of(step.value))
            case flow.Havoc() if self.is_pointer(step.target):
                self._point(step.target, TO_UNKNOWN if step.approximates else TO_UNSET)
            case flow.Clobber() | Skip():
                self._clobber(step)
            case flow.MemoryStep():
                self._access(step)
        for slot in self.statics_set(step):
            holder = world.variable(slot, frame)
            self._disturb(holder, holder.live_lanes[0])

    def statics_set(self, step: Step) -> list[flow.Slot]:
        slot = self._inlined.slots[step.target] if isinstance(step, flow.Set) else None
        return [slot] if slot and slot.term in self.world.exposure.pointed and slot.kind == "static" else []

    def located(self, of: flow.Slot | memory.Text | str) -> Object:
        if isinstance(of, flow.Slot):
            return self.world.variable(of, self.node.frame)
        if isinstance(of, str):
            return self.world.object(of, "function", name=of)
        size = len(of.codes) * of.unit.bits // 8
        return self.world.object(
            of, "text", site=of.site, type=of.unit, size=size, codes=of.codes, indexed=True
        )

    def allocated(self, step: memory.Allocate) -> Object:
        size, frame = step.size.value if step.size.op is Op.CONST else None, self.node.frame
        kind, owner = ("heap", None) if step.on_heap else ("stack", frame)
        return self.world.object((step, frame), kind, site=step.site, size=size, frame=owner)  # type: ignore[arg-type]

    def _access(self, step: flow.MemoryStep) -> None:
        world = self.world
        match step:
            case Arrive():
                self._point(step.slot.term, step.targets(world, self.node.frame))
            case memory.Locate():
                self._point(step.target, frozenset([Target(self.located(step.of))]))
            case memory.Advance():
                self._point(step.target, self._advanced(step))
            case memory.Enter():
                world.look(targets := self._used(step.pointer), step.record)
                assert isinstance(step.field.offset, int)
                inner = [_moved(each, step.field.offset // 8, (*each.path, step.field)) for each in targets]
                self._point(step.target, frozenset(inner))
            case memory.Load():
                self._load(step)
            case memory.Store():
                self._store(step)
            case memory.Measure() if step.what == "strlen":
                world.look(targets := self._used(step.pointer), world.machine.char)
                self._walk(targets)
                for target, lane in lanes_of(targets, world.machine.char):
                    world.use(target.object, lane)
            case memory.Access():
                for target in (
                    self._used(step.pointer) if step.stated and self.node.frame.caller is None else ()
                ):
                    if target.object.kind == "outside":
                        target.object.promised.add(step.use)
                self._used(step.pointer)
            case memory.Compare():
                self._used(step.left), self._used(step.right)
            case memory.Apart():
                self._used(step.left.pointer), self._used(step.right.pointer)
            case memory.Measure():
                self._used(step.pointer)
            case memory.Expose():
                world.expose(self._used(step.pointer))
            case memory.Begin():
                self._renew(object := world.variable(step.slot, self.node.frame), step.site)
                world.hold(object, ANY, NOWHERE if object.is_slot else TO_UNSET)
            case memory.Allocate():
                self._renew(object := self.allocated(step), step.site)
                world.hold(object, ANY, TO_UNSET)
                self._point(step.target, frozenset([Target(object)]) | (TO_NULL if step.on_heap else NOWHERE))
            case memory.Free():
                self._free(step)
            case memory.Fill() | memory.Scramble():
                is_zero = isinstance(step, memory.Fill) and step.byte is ZERO
                self._cover(step, joined(TO_NULL, NOWHERE if is_zero else TO_UNKNOWN))
            case memory.Copy():
                self._copy(step)

    def _walk(self, targets: Targets) -> None:
        """The pointer may move to the neighbours of what it points to."""
        for target in targets:
            if not target.path:
                self.world.mark(target.object, "indexed")
            elif not isinstance(target.path[-1].type, Array):
                self.world.mark(target.object, "punned")

    def _advanced(self, step: memory.Advance) -> Targets:
        self.world.look(targets := self._used(step.pointer), element(step.element))
        self._walk(targets)
        distance = step.distance.value if step.distance.op is Op.CONST else None
        return frozenset(_moved(each, distance, each.path) for each in targets)

    def contents(self, object: Object, path: Path, is_present: bool = True) -> Targets:
        if object.slot and object.slot.is_pointer and not object.punned and is_present:
            return self.state.get(object.slot.term, NOWHERE)
        if object.kind in ("null", "unset", "function"):
            return NOWHERE
        return joined(self.world.held(object, path), TO_UNKNOWN if object.is_slot else NOWHERE)

    def _load(self, step: memory.Load) -> None:
        self.world.look(targets := self._used(step.pointer), step.type)
        found = NOWHERE
        for target, lane in lanes_of(targets, step.type):
            self.world.use(target.object, lane)
            if isinstance(step.type, Pointer):
                found = joined(found, self.contents(target.object, target.path, step.at is None))
            elif target.object.punned:
                self.world.held(target.object, ())
        if isinstance(step.type, Pointer):
            self._point(step.target, found)

    def _put(self, object: Object, path: Path, targets: Targets, is_sure: bool = False) -> None:
        self.world.hold(object, path, targets)
        if object.slot and object.slot.is_pointer:
            old = NOWHERE if is_sure and not object.punned else self.state.get(object.slot.term, NOWHERE)
            self.state[object.slot.term] = joined(
                old, joined(targets, TO_UNKNOWN if object.punned else NOWHERE)
            )

    def _store(self, step: memory.Store) -> None:
        self.world.look(targets := self._used(step.pointer), step.type)
        stored = self.of(step.value) if step.value and isinstance(step.type, Pointer) else NOWHERE
        for target in ordered(targets):
            object = target.object
            if stored or object.punned:
                self._put(object, target.path, stored, len(targets) == 1)
            if object.punned or not isinstance(step.type, Float):
                self._disturb(
                    object, BYTES if isinstance(step.type, Float) else lane_at(object, target.path, step.type)
                )
        self._stray(targets, step.site)

    def _disturb(self, object: Object, lane: Lane | None) -> None:
        self.world.use(object, lane or BYTES, writes=True)
        for other, theirs in self.world.rivals(object, lane):
            if isinstance(theirs.type, Pointer):
                self._put(other, theirs.path, TO_UNKNOWN)

    def _stray(self, targets: Targets, site: Site) -> None:
        if any(target.object is UNKNOWN for target in targets):
            self._clobber(flow.Clobber("", site))

    def _cover(self, step: memory.Fill | memory.Scramble | memory.Copy, pointers: Targets) -> None:
        for target in ordered(targets := self._used(step.pointer)):
            self._put(target.object, ANY, pointers)
            self._disturb(target.object, None)
        self._stray(targets, step.site)

    def _copy(self, step: memory.Copy) -> None:
        world, count = self.world, step.count.value if step.count.op is Op.CONST else None
        sources, targets = self._used(step.source), self._used(step.pointer)
        self._cover(
            step,
            NOWHERE
            if all(each.object.has_contents or each.object is NULL for each in sources)
            else TO_UNKNOWN,
        )
        for source, target in ((one, other) for one in ordered(sources) for other in ordered(targets)):
            if not target.object.has_contents:
                world.expose(sources if target.object is not NULL else NOWHERE)
            elif source.object.has_contents:
                if (type := view(source) or view(target)) is None:
                    continue  # Nothing reads either.
                for own, one in ((sources, source), (targets, target)):
                    world.look(frozenset(each for each in own if each.object is one.object), type)
                if count is None or count > (
                    size if isinstance(size := world.machine.size_of(type), int) else 0
                ):
                    self._walk(frozenset([source, target]))
                for one in (each for each in (source, target) if each.path):
                    if isinstance(room := world.machine.size_of(one.path[-1].type), int) and room < (
                        count or 0
                    ):
                        world.mark(one.object, "punned")
                self._copy_lanes(source, target, count)

    def _copy_lanes(self, source: Target, target: Target, count: int | None) -> None:
        world, one, other = self.world, source.object, target.object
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
                    self._put(other, lane.path, self.contents(one, origin.path))
        size = world.machine.size_of(view(target) or ADDRESS)
        if count is None or not isinstance(size, int) or count % max(size, 1):
            self._put(other, ANY, TO_UNKNOWN)
        for path, held in list(one.holds.items()):
            if path in (ANY, CHILDREN) or one.punned:
                world.hold(other, CHILDREN, held)
            elif path[: len(source.path)] == source.path:
                world.hold(other, (*target.path, *path[len(source.path) :]), held)
        if one.punned or other.punned:
            world.mark(one, "punned")
            world.mark(other, "punned")

    def _free(self, step: memory.Free) -> None:
        for target in ordered(targets := self._used(step.pointer)):
            self.state |= dict.fromkeys(self.freed(target.object), NOWHERE)
        self._stray(targets, step.site)

    def freed(self, object: Object) -> list[Object]:
        """What may be freed with it."""
        others = self.world.objects.values()
        if object is UNKNOWN:
            return [
                each for each in others if each.kind == "outside" or (each.kind == "heap" and each.escaped)
            ]
        if object.kind == "outside":
            return [
                each for each in others if each is object or (each.kind == "outside" and not each.is_apart)
            ]
        return [object] * (object.kind == "heap")

    def _renew(self, object: Object, site: Site) -> None:
        """What pointed to the object points to its earlier self."""
        object.site = object.site or site
        if object.is_kept and self.node in self._repeated:
            self.world.mark(object, "reused")
        if not object.is_many:
            self.state.pop(object, None)
        if self.node not in self._repeated:
            return
        active = set(self.node.frame.active())
        for temporary, targets in self._temporaries.items():
            if temporary[0] in active and (own := frozenset(e for e in targets if e.object is object)):
                self.state[temporary] = joined(self.state.get(temporary, NOWHERE), own)
        for key, targets in self.state.items():
            if any(each.object is object and not each.earlier for each in targets):
                aged = frozenset(
                    each._replace(earlier=each.earlier or each.object is object) for each in targets
                )
                self.state[key] = joined(NOWHERE, aged)

    @cached_property
    def _repeated(self) -> set[Node]:
        return {node for head in self._inlined.heads for node in self._inlined.body(head)}

    def _clobber(self, step: flow.Clobber | Skip) -> None:
        if isinstance(step, Skip):
            for argument in step.arguments:
                self.world.expose(self._used(argument) if argument and self.is_pointer(argument) else NOWHERE)
        for object in self.world.victims(step, self.node.frame):
            self._put(object, ANY, TO_UNKNOWN)
            self.world.use(object, POINTERS, writes=True)
            if may_free(step, object):
                self.state[object] = NOWHERE
        if isinstance(step, Skip) and step.result and self.is_pointer(step.result):
            self._point(step.result, TO_UNKNOWN)


def may_free(step: flow.Clobber | Skip, object: Object) -> bool:
    """Code elsewhere is taken to free only what it could get from this function."""
    return object.escaped and object.kind in ("heap", "outside") and (isinstance(step, Skip) or step.foreign)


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
    if target.object.number <= UNKNOWN.number or target.object.kind == "function":
        return target
    offset = None if distance is None or target.offset is None else target.offset + distance
    return target._replace(path=() if target.object.punned else path, offset=offset)
