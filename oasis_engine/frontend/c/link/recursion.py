"""Recursion as a loop. Calls nest without end only if a run can go on for ever from one into the next.

So each recursive call may also be a jump to its callee's start, which is a loop head, and never come back.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from oasis_engine.data.terms import Sort, Term, var
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory
from oasis_engine.frontend.c.flow.graph import Block, Graph, Head, Slot, Visible
from oasis_engine.frontend.c.link.linking import Plan

_STALE = "what an earlier call's variables hold"


def descending(cycle: Sequence[Plan]) -> Plan:
    """Its first loop head is the start of the first of the functions.

    They run as a callee, since the memory model takes the outermost preconditions for lasting facts.
    """
    whole, first = _Merged([plan.graph for plan in cycle]).graph, cycle[0].graph
    inner = Plan(whole, tuple(call for plan in cycle for call in plan.calls), sum(p.size for p in cycle))
    arguments = tuple(slot.term for slot in first.parameters)
    start = Block([flow.Invoke(first.name, arguments, None, first.site, None)])
    outer = replace(whole, entry=start, exit=start, blocks=[start])
    return Plan(outer, (inner,), inner.size)


class _Merged:
    def __init__(self, graphs: list[Graph]) -> None:
        self._graphs = {graph.name: graph for graph in graphs}
        self._heads = {
            graph.name: Head(graph.site, graph.site.span, _parameters(graph), variant=graph.measure)
            for graph in graphs
        }
        self._starts = {name: Block(head=head) for name, head in self._heads.items()}
        first, entry = graphs[0], Block()
        entry.successors = (self._starts[first.name],)
        self.graph = whole = replace(first, entry=entry, blocks=[entry], slots={}, aliases={}, startups={})
        whole.escaped, whole.exposed, whole.laws = {}, set(), [law for graph in graphs for law in graph.laws]
        # One set of objects serves all the calls, so no pointer to an earlier call's may be passed on.
        self._has_objects = any(map(_makes_object, (s for graph in graphs for s in graph.instructions())))
        for graph in graphs:
            whole.slots |= graph.slots
            whole.aliases |= graph.aliases
            whole.startups |= graph.startups
            whole.escaped |= graph.escaped
            whole.exposed |= graph.exposed
            self._copy(graph)
        whole.exit = Block()
        whole.blocks.append(whole.exit)

    def _copy(self, graph: Graph) -> None:
        firsts = {block: Block() for block in graph.blocks}
        lasts = {}
        start = self._starts[graph.name]
        start.successors = (firsts[graph.entry],)
        self.graph.blocks.append(start)
        for block, copy in firsts.items():
            self.graph.blocks.append(copy)
            for step in block.instructions:
                if isinstance(step, flow.Invoke) and step.callee in self._graphs:
                    copy = self._fork(copy, step)
                copy.instructions.append(step)
            copy.condition, copy.successors = block.condition, tuple(firsts[s] for s in block.successors)
            lasts[block] = copy
        for block, copy in firsts.items():
            if block.head:
                copy.head = replace(block.head, latches=[lasts[latch] for latch in block.head.latches])

    def _fork(self, block: Block, call: flow.Invoke) -> Block:
        """Returns the block in which the call is made as before."""
        descends = self._temporary(Slot(var("", Sort.BOOL), "", None, "temporary"))
        jump, after = Block(successors=(self._starts[call.callee],)), Block()
        block.instructions.append(flow.Havoc(descends, "", call.site))
        block.condition, block.successors = descends, (jump, after)
        given, passed = dict(enumerate(call.arguments)), []
        for position, slot in enumerate(self._graphs[call.callee].parameters):
            if not (slot.type or slot.is_pointer):
                continue
            value, copy = given.get(position), self._temporary(slot)
            if value is None or (slot.is_pointer and self._has_objects):
                jump.instructions.append(flow.Havoc(copy, _STALE, call.site, *slot.bounds, _STALE))
            else:
                jump.instructions.append(flow.Set(copy, value))
            passed.append(flow.Set(slot.term, copy))
        if self._has_objects:
            pointers = (each for each in call.arguments if each in self.graph.slots)
            jump.instructions += [memory.Expose(p) for p in pointers if p and self.graph.slots[p].is_pointer]
            jump.instructions.append(flow.Clobber(_STALE, call.site, foreign=True, everything=True))
        jump.instructions += passed
        self._heads[call.callee].latches.append(jump)
        self.graph.blocks += [jump, after]
        return after

    def _temporary(self, like: Slot) -> Term:
        term = var(f"{self.graph.name}.call.{len(self.graph.slots)}", like.term.sort)
        self.graph.slots[term] = Slot(term, "", like.type, "temporary", declared=like.declared)
        return term


def _parameters(graph: Graph) -> Visible | None:
    visible = None
    for slot in graph.parameters:
        visible = Visible(slot.name, slot, visible) if slot.name and slot.kind == "local" else visible
    return visible


def _makes_object(step: flow.Instruction) -> bool:
    return isinstance(step, memory.Locate) and isinstance(step.of, Slot) and step.of.kind != "static"
