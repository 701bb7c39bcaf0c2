"""`switch`, labels and `goto`: the edges that are added once both of their ends are known."""

from __future__ import annotations

from itertools import takewhile

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import initializers, operators, places
from oasis_engine.frontend.c.flow.builder import Builder, Landing
from oasis_engine.frontend.c.flow.graph import Block, Head
from oasis_engine.frontend.c.flow.values import Place
from oasis_engine.frontend.c.types import tree as typed


def switch(b: Builder, node: typed.Switch) -> None:
    value, span = b.value(node.value), node.value.span
    origin, after = Landing(b.block, b.visible), Block()
    b.resume(Block())
    b.jumps.breaks.append(after)
    b.jumps.cases.append([])
    b.statement(node.body)
    b.jumps.breaks.pop()
    b.block.successors = (after,)
    b.block, default = origin.block, Landing(after, origin.visible)
    for target, label in b.jumps.cases.pop():
        if label.value is None:
            default = target
            continue
        tests = [(">=", label.value), ("<=", label.last)] if label.last else [("==", label.value)]
        matches = [operators.compare(b, sign, value, b.value(bound), span) for sign, bound in tests]
        following = Block()
        b.branch(t.and_(*matches), Block(), following)
        _jump(b, origin.visible, target, span)
        b.resume(following)
    _jump(b, origin.visible, default, span)
    b.resume(after)


def case(b: Builder, node: typed.Case) -> None:
    b.enter(Block())
    b.jumps.cases[-1].append((Landing(b.block, b.visible), node))
    b.statement(node.body)


def label(b: Builder, node: typed.Label) -> None:
    span = Span(node.span.start, min(node.span.start + len(node.name), node.span.end))
    if node.name in b.jumps.labels:
        raise b.refuse(span, f"the label `{node.name}` is already defined")
    b.enter(Block())
    b.jumps.labels[node.name] = Landing(b.block, b.visible), span
    b.jumps.marks[node.name] = flow.Mark(node.name, b.block, b.visible)
    b.statement(node.body)


def goto(b: Builder, label: str | None, span: Span) -> None:
    b.jumps.gotos.append((Landing(b.block, b.visible), label, span))
    b.resume(Block())


def _jump(b: Builder, visible: flow.Visible | None, target: Landing, span: Span) -> None:
    """End the block with a jump. The variables whose declarations it passes have any value."""
    for slot in _entered(visible, target.visible):
        initializers.begin(b, slot, span)
        if slot.lingers:
            cause = "what a variable keeps over a jump past its declaration"
            places.overwrite(b, Place(slot.declared, slot), cause, span)
    b.block.successors = (target.block,)


def _entered(before: flow.Visible | None, after: flow.Visible | None) -> list[flow.Slot]:
    """The local variables that are in scope only `after`."""
    kept = set(flow.innermost_first(before)) if before is not after else {after}
    new = takewhile(lambda name: name not in kept, flow.innermost_first(after))
    return [name.slot for name in new if name.slot and name.slot.kind == "local"]


def resolve_gotos(b: Builder) -> None:
    """Connect each `goto`, and make a loop head of each label that one jumps back to."""
    position = {block: index for index, block in enumerate(b.graph.blocks)}
    backward: dict[str, list[tuple[Block, Span]]] = {}
    for origin, label, _ in b.jumps.gotos:
        for target, _ in (own for name, own in b.jumps.labels.items() if label in (name, None)):
            is_back = position[target.block] <= position[origin.block]
            for slot in _entered(target.visible, origin.visible) if is_back else ():
                slot.lingers = True
    _dispatch(b, [(origin, span) for origin, label, span in b.jumps.gotos if label is None])
    for origin, label, span in b.jumps.gotos:
        if label is None:
            continue
        if label not in b.jumps.labels:
            raise b.refuse(span, f"there is no label `{label}` in this function")
        b.block, target = origin.block, b.jumps.labels[label][0]
        _jump(b, origin.visible, target, span)
        if position[target.block] <= position[origin.block]:
            backward.setdefault(label, []).append((b.block, span))
    for name, jumps in backward.items():
        target, span = b.jumps.labels[name]
        reached = _reachable(target.block)
        if latches := [(block, end) for block, end in jumps if block in reached]:
            extent = Span(span.start, max(span.end, *(end.end for _, end in latches)))
            target.block.head = Head(b.site(span), extent, target.visible, [block for block, _ in latches])
            origins = (origin.block for origin, label, _ in b.jumps.gotos if label == name)
            target.block.head.last = max(origins, key=position.__getitem__)


def _dispatch(b: Builder, computed: list[tuple[Landing, Span]]) -> None:
    """All computed gotos pass one loop head, from which any label may come next."""
    if not computed:
        return
    first, span = computed[0]
    top = Block(head=Head(b.site(span), span, first.visible, [origin.block for origin, _ in computed]))
    for origin, _ in computed:
        origin.block.successors = (top,)
    b.resume(top)
    for target, _ in b.jumps.labels.values():
        following = Block()
        b.branch(b.approximate_truth("a computed goto", span), Block(), following)
        _jump(b, first.visible, target, span)
        b.resume(following)


def _reachable(start: Block) -> set[Block]:
    reached, pending = {start}, [start]
    while pending:
        for block in pending.pop().successors:
            if block not in reached:
                reached.add(block)
                pending.append(block)
    return reached
