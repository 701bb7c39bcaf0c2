"""ACSL's labels: the copies of variables and of memory that they need."""

from __future__ import annotations

from oasis_engine.data.terms import Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.operations import Unmodelled
from oasis_engine.frontend.c.flow.values import Moment
from oasis_engine.frontend.c.types import tree as typed


def at(b: Builder, label: str, moment: Moment) -> Moment:
    if label in moment.labels:
        return moment.labels[label]._replace(
            bound=moment.bound, labels=moment.labels, promised=moment.promised
        )
    if moment.name in ("here", "exit") and label not in ("", "Here", "Post", typed.ASSUMED):
        moment = moment._replace(labels={**moment.labels, "Here": moment})
    if label in ("Pre", "Old"):
        return moment._replace(name="entry")
    if label == typed.ASSUMED:
        return moment._replace(name="entry", labels={"Here": moment._replace(name="entry")})
    if not label or (moment.name, label) in (("exit", "Here"), ("exit", "Post"), ("here", "Here")):
        return moment
    if label == "LoopEntry" and b.jumps.loops and moment.before is None:
        return moment._replace(name="loop entry")
    if label in b.jumps.marks and moment.before is None:
        if mark := b.jumps.marks[label]:
            return moment._replace(name="mark", mark=mark)
        if moment.name == "here":
            return moment
    raise Unmodelled(f"the label `{label}`")


def label_of(b: Builder, moment: Moment) -> object:
    """What remembers the memory of that moment, if it is not the present one."""
    if moment.name in ("here", "exit"):
        return None
    if moment.name == "mark" and moment.mark:
        if moment.mark not in b.remembered:
            b.remembered.add(moment.mark)
            moment.mark.block.instructions.insert(0, memory.Remember(moment.mark))
        return moment.mark
    block, label = (
        b.jumps.loops[-1] if moment.name == "loop entry" else (b.graph.entry, moment.label or b.graph)
    )
    if label not in b.remembered and label is not moment.label:
        b.remembered.add(label)
        block.instructions.append(memory.Remember(label))
    return label


def value(b: Builder, node: typed.Named, moment: Moment) -> Term:
    slot, name = b.slot_of(node.variable), node.variable.name
    if moment.name == "loop entry":
        if (start := b.on_loop_entry(slot)) is None:
            raise b.refuse(node.span, f"`{name}` has no value when the loop begins")
        return start
    if moment.name == "mark" and moment.mark:
        return _marked(b, slot, moment.mark)
    if slot.kind == "temporary":
        return slot.term  # An argument of the call whose contract this is.
    if moment.before:
        return moment.before(slot) if moment.name == "entry" else slot.term
    parameter = slot in b.graph.parameters
    if moment.name == "entry" and not parameter and slot.kind != "static":
        raise b.refuse(node.span, f"`{name}` has no value when the function begins")
    return b.on_entry(slot) if moment.name == "entry" or (moment.name == "exit" and parameter) else slot.term


def _marked(b: Builder, slot: flow.Slot, mark: flow.Mark) -> Term:
    named = {visible.slot for visible in flow.innermost_first(mark.visible)}
    if slot.function and slot not in named and slot not in b.graph.implicit:
        raise Unmodelled(f"`{slot.name}`, which has no value at that label")
    if slot not in mark.copies:
        mark.copies[slot] = b.copy_of(slot, mark.name and f"\\at({slot.name}, {mark.name})").term
        mark.block.instructions.insert(0, flow.Set(mark.copies[slot], slot.term))
    return mark.copies[slot]
