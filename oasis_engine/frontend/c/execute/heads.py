"""Loop heads as locations: their variables, by the names that the user has for them there."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from oasis_engine.data.problem import Location, Variable
from oasis_engine.data.terms import Term, var
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.graph import Graph, Slot, Visible
from oasis_engine.frontend.c.link.inlining import Frame, Inlined, Node, Skip, target_of
from oasis_engine.frontend.c.link.linking import Exposure

_MOST_IDLE = 64  # Variables in scope that are never read again: they can only shorten an invariant.


def in_scope(graph: Graph, statics: Iterable[Slot], visible: Iterable[Visible]) -> dict[Slot, str]:
    """The variables that can be named, in order of declaration, from the local names and `statics`."""
    names: dict[str, Slot | None] = {}
    for each in visible:
        names.setdefault(each.name, each.slot)
    local = [(slot, name) for name, slot in reversed(names.items()) if slot]
    outer = [slot for slot in statics if not slot.function and slot.order <= graph.order] + graph.implicit
    return {slot: slot.name for slot in outer if slot.name not in names} | dict(local)


class Heads:
    def __init__(self, inlined: Inlined, exposure: Exposure) -> None:
        self._inlined, self._exposure = inlined, exposure
        self.statics = [slot for slot in inlined.slots.values() if slot.kind == "static"]

    @cached_property
    def live(self) -> dict[Node, list[Term]]:
        return self._inlined.live()

    def clobbered(self, step: flow.Clobber | Skip, frame: Frame) -> list[Slot]:
        exposure, slots = self._exposure, self._inlined.slots
        if isinstance(step, Skip):
            effects = step.effects
            pointers, everything = effects.clobbers, effects.wild
            reach = exposure.foreign | effects.writes if pointers else effects.writes
        else:
            pointers, everything = True, step.everything
            reach = exposure.foreign if step.foreign else exposure.pointed
        statics = [slot for slot in self.statics if slot.type and (everything or slot.term in reach)]
        escaped = [slots[term] for active in frame.active() for term in active.graph.escaped if pointers]
        return statics + [slot for slot in escaped if slot.kind == "local" and slot.type]

    def location(self, node: Node) -> tuple[Location, list[Slot]]:
        """With the slot of each of its variables. Its spans are those of the head's site."""
        assert node.head is not None
        graph, slots, body = node.frame.graph, self._inlined.slots, self._inlined.body(node)
        live = dict.fromkeys(slots[term] for term in self.live[node])
        changed = self._changed(body)
        used = [slot for slot in self.statics if slot in live or slot.term in graph.slots]
        names = in_scope(graph, used, flow.innermost_first(node.head.visible))
        idle = [slot for slot in names if slot.type and slot not in live and slot not in changed]
        left_out = set(idle[:-_MOST_IDLE])
        kept = {slot: name for slot, name in names.items() if slot.type and slot not in left_out}
        taken = set(names.values())
        starts = set(node.head.entries.values())
        hidden = {
            s: _unique(s.name if s in starts else _alias(s, graph), taken) for s in live if s not in kept
        }
        variables = tuple(
            Variable(
                var(name, slot.term.sort),
                slot.type.low if slot.type else None,
                slot.type.high if slot.type else None,
                changed=slot in changed,
                hidden=slot in hidden and not name.startswith("\\at"),
                ghost=slot in starts,
            )
            for slot, name in (kept | hidden).items()
        )
        unmodelled = tuple(name for slot, name in names.items() if slot not in kept)
        assigns = self._assigns(node, body)
        location = Location(variables, node.head.site.span, node.head.extent, graph.name, unmodelled, assigns)
        return location, [*kept, *hidden]

    def _changed(self, body: list[Node]) -> dict[Slot, None]:
        changed: dict[Slot, None] = {}
        for node in body:
            for step in node.steps:
                if isinstance(step, flow.Clobber | Skip):
                    changed |= dict.fromkeys(self.clobbered(step, node.frame))
                if (target := target_of(step)) is not None:
                    changed[self._inlined.slots[target]] = None
        return changed

    def _is_exposed(self, frame: Frame) -> bool:
        """Whether code elsewhere can write to anything that the file can see."""
        return self._exposure.has_statics or any(active.graph.escaped for active in frame.active())

    def _assigns(self, head: Node, body: list[Node]) -> tuple[str, ...] | None:
        assert head.head is not None
        names = in_scope(head.frame.graph, self.statics, flow.innermost_first(head.head.visible))
        written: dict[Slot, None] = {}
        regions = []
        for node in body:
            for step in node.steps:
                if isinstance(step, Skip) or (isinstance(step, flow.Write) and step.region is None):
                    return None
                if isinstance(step, flow.Clobber) and step.foreign and self._is_exposed(node.frame):
                    return None
                if isinstance(step, flow.Write) and step.region:
                    regions.append(step.region)
                elif (target := target_of(step)) is not None:
                    written[self._inlined.slots[target]] = None
        if any(slot.kind == "static" and slot not in names for slot in written):
            return None
        moved = {region.root for region in regions if not region.indirect}
        if any(region.indirect for region in regions):
            moved.update(self._inlined.slots[term] for term in head.frame.graph.escaped)
            moved.update(
                slot for slot in self.statics if slot.external or slot.term in self._exposure.pointed
            )
        texts = [name for slot, name in names.items() if slot in written]
        for root, text, indirect in regions:
            if root in names and text and not (indirect and root in moved):
                texts.append(text)
            elif root in names or indirect or root.kind == "static":
                return None
        return tuple(dict.fromkeys(texts))


def _alias(slot: Slot, graph: Graph) -> str:
    """A name for a variable that has none at the loop."""
    name = slot.name or "temporary"
    if slot.kind == "temporary" and slot.name and slot.function == graph.name and "LoopEntry" not in name:
        return name
    return f"{'outer' if slot.function == graph.name and slot.name else slot.function}::{name}"


def _unique(name: str, taken: set[str]) -> str:
    candidate, count = name, 1
    while candidate in taken:
        count += 1
        candidate = f"{name}{count}"
    taken.add(candidate)
    return candidate
