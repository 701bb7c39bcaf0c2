"""One function's graph with its callees' copied in, and the slots that are live at its loop heads."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from oasis_engine.data.terms import FALSE, TRUE, Term, variables
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.graph import Graph, Head, Slot
from oasis_engine.frontend.c.flow.memory import Compare, Locate
from oasis_engine.frontend.c.link.linking import Choice, Plan
from oasis_engine.frontend.c.link.summaries import Skip
from oasis_engine.frontend.c.types.entities import Refusal, Site


@dataclass(eq=False, slots=True)
class Frame:
    """One call of a function. The outermost has no `caller`."""

    graph: Graph
    caller: Frame | None = None
    call: flow.Invoke | None = None

    def active(self) -> Iterator[Frame]:
        frame: Frame | None = self
        while frame:
            yield frame
            frame = frame.caller


Step = (
    flow.Set
    | flow.Compute
    | flow.Wrap
    | flow.Havoc
    | flow.Assume
    | flow.Bind
    | flow.Quantify
    | flow.Define
    | flow.Verify
    | flow.Write
    | flow.Clobber
    | flow.Moved
    | flow.MemoryStep
    | Skip
)


@dataclass(eq=False, slots=True)
class Node:
    """A block in a frame. `rank` grows along every edge that does not lead to a loop head.

    It `awaits` functions besides those that its steps call. `outside` is as for a block. A head has the
    nodes `inside` its loop's text, with those of the calls there.
    """

    frame: Frame
    steps: list[Step]
    condition: Term = TRUE
    head: Head | None = None
    successors: tuple[Node, ...] = ()
    predecessors: list[Node] = field(default_factory=list)
    latches: list[Node] = field(default_factory=list)
    rank: int = 0
    awaits: tuple[str, ...] = ()
    inside: Sequence[Node] = ()
    outside: Sequence[tuple[str, Site]] = ()


class Inlined:
    """The function's own calls of the functions that are `recursive` with it are checks."""

    def __init__(self, plan: Plan, recursive: Collection[str] = ()) -> None:
        self.root, self._recursive = Frame(plan.graph), recursive
        self.nodes: list[Node] = []
        self.slots: dict[Term, Slot] = {}
        self.aliases: dict[Term, Term] = {}
        self.graphs: dict[Graph, None] = {}
        self.entry = self._copy(plan, self.root)[0]
        self.heads = [node for node in self.nodes if node.head]
        for node in self.nodes:
            for successor in node.successors:
                successor.predecessors.append(node)
        self._rank()

    def _copy(self, plan: Plan, frame: Frame) -> tuple[Node, Node]:
        graph, calls = plan.graph, iter(plan.calls)
        if graph not in self.graphs:
            self.graphs[graph] = None
            self.slots |= graph.slots
            self.aliases |= graph.aliases
        firsts = {block: Node(frame, [], head=block.head) for block in graph.blocks}
        lasts, begins, ends = {}, {}, {}
        for block, node in firsts.items():
            begins[block] = len(self.nodes)
            self.nodes.append(node)
            node.outside = block.outside
            node.awaits = (*(name for name, _ in block.handed), *[graph.name] * block.may_stall)
            if block.head:
                node.steps.append(flow.Verify("termination", TRUE, block.head.site, None, is_aside=True))
            for step in block.instructions:
                if frame is self.root and isinstance(step, flow.Invoke) and step.callee in self._recursive:
                    node.steps.append(flow.Verify("termination", TRUE, step.site, None, is_aside=True))
                if not isinstance(step, flow.Invoke):
                    node.steps.append(step)
                elif isinstance(callee := next(calls), Plan):
                    node = self._call(node, step, callee)
                elif isinstance(callee, Choice):
                    node = self._dispatch(node, step, callee)
                else:
                    node.steps.append(
                        Skip(
                            step.callee,
                            callee,
                            step.result,
                            frame.call.site if graph.specifies and frame.call else step.site,
                            step.arguments,
                        )
                    )
            node.condition, node.successors = block.condition, tuple([firsts[s] for s in block.successors])
            lasts[block], ends[block] = node, len(self.nodes)
        for block, node in firsts.items():
            node.latches = [lasts[latch] for latch in block.head.latches] if block.head else []
            if block.head and block.head.last in ends:
                node.inside = self.nodes[begins[block] : ends[block.head.last]]
        return firsts[graph.entry], lasts[graph.exit]

    def _call(self, node: Node, call: flow.Invoke, callee: Plan) -> Node:
        """Returns the node in which the caller goes on."""
        for slot, argument in zip(callee.graph.parameters, call.arguments, strict=False):
            if (slot.type or slot.is_pointer) and argument is not None:
                node.steps.append(flow.Set(slot.term, argument))
        entry, last = self._copy(callee, Frame(callee.graph, node.frame, call))
        after = Node(node.frame, [])
        if call.result is not None and callee.graph.result is not None:
            after.steps.append(flow.Set(call.result, callee.graph.result))
        node.successors, last.successors = (entry,), (after,)
        self.nodes.append(after)
        return after

    def _dispatch(self, node: Node, call: flow.Invoke, choice: Choice) -> Node:
        assert call.dispatch is not None
        pointer, _, candidate, hit = call.dispatch
        after = Node(node.frame, [], awaits=choice.others)
        for plan in choice.plans:
            taken, other = Node(node.frame, []), Node(node.frame, [])
            node.steps += [
                Locate(candidate, plan.graph.name),
                Compare(hit, "==", pointer, candidate, call.site),
            ]
            node.condition, node.successors = hit, (taken, other)
            self.nodes += [taken, other]
            last = self._call(taken, call, plan)
            last.steps.append(flow.Set(hit, TRUE))
            last.successors, node = (after,), other
        node.steps.append(flow.Set(hit, FALSE))
        node.successors = (after,)
        self.nodes.append(after)
        return after

    def _rank(self) -> None:
        waiting = {node: 0 if node.head else len(node.predecessors) for node in self.nodes}
        ready = [node for node in reversed(self.nodes) if not waiting[node]]
        self.nodes = []
        while ready:
            node = ready.pop()
            node.rank = len(self.nodes)
            self.nodes.append(node)
            for successor in reversed(node.successors):
                waiting[successor] -= 1
                if not waiting[successor]:
                    ready.append(successor)
        if len(self.nodes) < len(waiting):
            raise Refusal(self.root.graph.site, "the jumps of this function are too tangled to follow")

    @cached_property
    def useful(self) -> set[Node]:
        """The nodes from which a loop head or a check can be reached."""
        found: set[Node] = set()
        for node in reversed(self.nodes):
            checks = any(isinstance(step, flow.Verify | flow.Compute) for step in node.steps)
            if node.head or checks or any(s.head or s in found for s in node.successors):
                found.add(node)
        return found

    def body(self, head: Node) -> list[Node]:
        """The nodes of the rounds that come back to the head."""
        found, pending = {head: None}, list(head.latches)
        while pending:
            node = pending.pop()
            if node not in found:
                found[node] = None
                pending += node.predecessors
        return sorted(found, key=lambda node: node.rank)

    def live(self) -> dict[Node, list[Term]]:
        """For each head, the slots that may be read before they are written."""
        effects = [self._exposed(node) for node in self.nodes]
        numbered = list(dict.fromkeys(term for reads, _ in effects for term in reads))
        bit = {term: 1 << index for index, term in enumerate(numbered)}
        reads = [sum(bit[term] for term in read) for read, _ in effects]
        kills = [sum(bit.get(term, 0) for term in written) for _, written in effects]
        live, pending = [0] * len(self.nodes), dict.fromkeys(self.nodes)
        while pending:
            node, after = pending.popitem()[0], 0
            for successor in node.successors:
                after |= live[successor.rank]
            before = reads[node.rank] | (after & ~kills[node.rank])
            if before != live[node.rank]:
                live[node.rank] = before
                pending |= dict.fromkeys(node.predecessors)
        return {
            head: [numbered[i] for i, digit in enumerate(f"{live[head.rank]:b}"[::-1]) if digit == "1"]
            for head in self.heads
        }

    def _exposed(self, node: Node) -> tuple[dict[Term, None], set[Term]]:
        reads: dict[Term, None] = {}
        reads |= {start.term: None for start in node.head.entries.values()} if node.head else {}
        written: set[Term] = set()
        for step in (*node.steps, flow.Assume(node.condition)):
            for slot in variables(*operands(step)):
                sources = variables(self.aliases[slot]) if slot in self.aliases else (slot,)
                reads |= dict.fromkeys(source for source in sources if source not in written)
            if (target := target_of(step)) is not None:
                written.add(target)
        return reads, written


def operands(step: Step) -> tuple[Term, ...]:
    match step:
        case flow.Set() | flow.Wrap():
            return (step.value,)
        case flow.Compute():
            return step.left, step.right
        case flow.Assume():
            return (step.condition,)
        case flow.Verify():
            return step.condition, *(
                term for f in step.faults for term in (f.condition, f.position, f.extent)
            )
        case flow.Quantify() | flow.Define():
            return (step.body,)
        case flow.Clobber():
            return (step.when,)
    return ()


def target_of(step: Step) -> Term | None:
    if isinstance(step, flow.Set | flow.Compute | flow.Wrap | flow.Havoc | flow.Quantify):
        return step.target
    return step.result if isinstance(step, Skip) else None
