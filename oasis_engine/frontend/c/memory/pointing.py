"""Where each pointer may point. It follows the flow of control for variables, and ignores it for memory."""

from __future__ import annotations

import heapq
from collections.abc import Callable
from functools import cached_property

from oasis_engine.data.terms import ZERO, Op, Term, conjuncts, not_
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory
from oasis_engine.frontend.c.link.inlining import Frame, Inlined, Node, Step
from oasis_engine.frontend.c.memory.objects import (
    NOWHERE,
    TO_NULL,
    TO_UNKNOWN,
    UNKNOWN,
    Object,
    Path,
    Targets,
    joined,
)
from oasis_engine.frontend.c.memory.world import World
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

    def solve(self, take: Callable[[Pointing, Step], None]) -> None:
        nodes, version = self._inlined.nodes, -1
        while version != self.world.version:
            version, ranks = self.world.version, sorted(node.rank for node in self.entering)
            waiting = set(ranks)
            while ranks:
                waiting.remove(rank := heapq.heappop(ranks))
                self.begin(nodes[rank])
                for step in self.node.steps:
                    take(self, step)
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

    def used(self, pointer: Term) -> Targets:
        for target in (targets := self.of(pointer)):
            if target.earlier:
                self.world.mark(target.object, "reused")
        return targets

    def point(self, pointer: Term, targets: Targets) -> None:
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

    def statics_set(self, step: Step) -> list[flow.Slot]:
        slot = self._inlined.slots[step.target] if isinstance(step, flow.Set) else None
        return [slot] if slot and slot.term in self.world.exposure.pointed and slot.kind == "static" else []

    def located(self, of: flow.Slot | memory.Text | memory.StandardStream | str) -> Object:
        if isinstance(of, memory.StandardStream):
            return self.world.object(of, "stream", name=of.name)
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
        owner, is_stream = frame if step.kind == "stack" else None, step.kind == "stream"
        return self.world.object(
            (step, frame), step.kind, site=step.site, size=size, frame=owner, is_stream=is_stream
        )

    def contents(self, object: Object, path: Path, is_present: bool = True) -> Targets:
        if object.slot and object.slot.is_pointer and not object.punned and is_present:
            return self.state.get(object.slot.term, NOWHERE)
        if object.kind in ("null", "unset", "function"):
            return NOWHERE
        return joined(self.world.held(object, path), TO_UNKNOWN if object.is_slot else NOWHERE)

    def put(self, object: Object, path: Path, targets: Targets, is_sure: bool = False) -> None:
        self.world.hold(object, path, targets)
        if object.slot and object.slot.is_pointer:
            old = NOWHERE if is_sure and not object.punned else self.state.get(object.slot.term, NOWHERE)
            self.state[object.slot.term] = joined(
                old, joined(targets, TO_UNKNOWN if object.punned else NOWHERE)
            )

    def freed(self, object: Object, closes: bool) -> list[Object]:
        """What may be freed, or closed, with it."""
        others = [each for each in self.world.objects.values() if each.is_stream or not closes]
        own = "stream" if closes else "heap"
        if object is UNKNOWN or object.is_standard_stream:
            return [each for each in others if each.kind == "outside" or (each.kind == own and each.escaped)]
        if object.kind == "outside":
            return [
                each for each in others if each is object or (each.kind == "outside" and not each.is_apart)
            ]
        return [object] * (object.kind == own)

    def renew(self, object: Object, site: Site) -> None:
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
