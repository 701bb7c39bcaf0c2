"""Loop heads as locations: their variables, by the names that the user has for them there."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from oasis_engine.data.problem import FLAT, Location, Variable
from oasis_engine.data.terms import TRUE, Term, add, mul, num, renamed, substitute_all, variables
from oasis_engine.data.watches import Watch
from oasis_engine.frontend.c.execute.footprints import Footprint
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.graph import Graph, Slot, Visible
from oasis_engine.frontend.c.link.inlining import Frame, Inlined, Node, target_of
from oasis_engine.frontend.c.link.summaries import Exposure, Skip
from oasis_engine.frontend.c.memory.assigned import Assigned
from oasis_engine.frontend.c.memory.naming import Names, Written
from oasis_engine.frontend.c.memory.storage import Storage
from oasis_engine.frontend.c.memory.watching import Watching
from oasis_engine.frontend.c.types.entities import Site

_MOST_IDLE = 64  # Variables in scope that are never read again: they can only shorten an invariant.

Places = tuple[str, ...] | None


def in_scope(graph: Graph, statics: Iterable[Slot], visible: Iterable[Visible]) -> dict[Slot, str]:
    """The variables that can be named, in order of declaration, from the local names and `statics`."""
    names: dict[str, Slot | None] = {}
    for each in visible:
        names.setdefault(each.name, each.slot if each.name else None)
    local = [(slot, name) for name, slot in reversed(names.items()) if slot]
    outer = [slot for slot in statics if not slot.function and slot.order <= graph.order] + graph.implicit
    return {slot: slot.name for slot in outer if slot.name not in names} | dict(local)


class Held(NamedTuple):
    """The slot is `start + step * v`, for the variable `v`."""

    slot: Slot
    start: int = 0
    step: int = 1

    def value(self, variable: Term) -> Term:
        return add(mul(num(self.step), variable), num(self.start))


class Heads:
    """`constants` are the slots of memory that have one known value at every head.

    `notes` are the problem's, each with its number. Unless it `is_shown`, nobody will see a run or a frame.
    """

    def __init__(self, inlined: Inlined, exposure: Exposure, storage: Storage | None) -> None:
        self._inlined, self._exposure, self._storage = inlined, exposure, storage
        self._roles = {slot: role for role, slot in storage.slots.items()} if storage else {}
        self.notes: dict[tuple[str, Site], int] = {}
        self.watching = storage and Watching(storage, self.notes)
        self.constants: dict[Slot, Term] = {}
        self.is_shown = True
        self.statics = [slot for slot in inlined.slots.values() if slot.kind == "static"]

    @cached_property
    def live(self) -> dict[Node, list[Term]]:
        return self._inlined.live()

    def settled(self) -> list[Slot]:
        """The slots of memory that some head needs, and that nothing changes after the first head."""
        later, pending = dict.fromkeys(self._inlined.heads), list(self._inlined.heads)
        while pending:
            pending += [
                node for node in pending.pop().successors if node not in later and not later.setdefault(node)
            ]
        changed, live = self._changed(list(later)), {term for terms in self.live.values() for term in terms}
        return [slot for slot in self._roles if slot.term in live and slot not in changed]

    def clobbered(self, step: flow.Clobber | Skip) -> list[Slot]:
        _, everything, reach = self._exposure.reach(step)
        return [
            *(slot for slot in self.statics if slot.type and (everything or slot.term in reach)),
            *step.slots,
        ]

    def location(self, node: Node) -> tuple[Location, list[Held]]:
        """With what each of its variables holds. Its spans are those of the head's site."""
        assert node.head is not None
        graph, slots, body = node.frame.graph, self._inlined.slots, self._inlined.body(node)
        live = dict.fromkeys(slots[term] for term in self.live[node] if slots[term] not in self.constants)
        changed = self._changed(body)
        used = [slot for slot in self.statics if slot in live or slot.term in graph.slots]
        names = in_scope(graph, used, flow.innermost_first(node.head.visible))
        idle = [slot for slot in names if slot.type and slot not in live and slot not in changed]
        left_out = set(idle[:-_MOST_IDLE])
        kept = {slot: name for slot, name in names.items() if slot.type and slot not in left_out}
        taken, starts = set(names.values()), set(node.head.entries.values())
        of_memory = self._storage and Names(self._storage, node, names)
        own, held = [], []
        parameters = self._inlined.root.graph.parameters
        for slot in (*kept, *(slot for slot in live if slot not in kept)):
            naming = of_memory.of(self._roles[slot]) if of_memory and slot in self._roles else None
            if naming:
                name = _unique(naming.name or "memory::part", taken)
                hidden = name != naming.name
            elif slot in kept:
                name, hidden = kept[slot], False
            else:
                name = _unique(slot.name if slot in starts else alias(slot, graph), taken)
                hidden = not name.startswith("\\at")
            own.append(
                Variable(
                    renamed(slot.term, name),
                    *slot.bounds,
                    changed=slot in changed,
                    hidden=hidden,
                    ghost=slot.ghost,
                    is_memory=naming is not None,
                    pointer=naming.pointer if naming else None,
                    is_unnamed=not slot.name,
                    is_steady=bool(self._storage and slot in parameters and self._storage.is_steady(slot)),
                    shape=naming.shape if naming else FLAT,
                )
            )
            held.append(Held(slot, naming.start, naming.step) if naming else Held(slot))
        unmodelled = tuple(name for slot, name in names.items() if slot not in kept)
        span, extent = node.head.site.span, node.head.extent
        values = self.constants | {h.slot: h.value(v.term) for h, v in zip(held, own, strict=True)}
        terms = {slot.term: value for slot, value in values.items()}
        assigns, guessed = self._assigns(node, body) if self.is_shown else (None, None)
        return Location(
            tuple(_shaped(each, terms) for each in own),
            span,
            extent,
            graph.name,
            unmodelled,
            assigns,
            guessed=guessed,
            watches=self._watches(node, names, values) if self.is_shown else (),
            test=node.head.test,
            has_exit=_has_exit(body),
            inside=tuple(self._inlined.heads.index(each) for each in node.inside[1:] if each.head),
            signatures=tuple(dict.fromkeys(s for each in self._inlined.graphs for s in each.signatures)),
        ), held

    def _watches(self, node: Node, names: dict[Slot, str], values: dict[Slot, Term]) -> tuple[Watch, ...]:
        if not self.watching:
            return ()
        lanes = [slot.term for slot in values if slot.term in self.watching.lanes]
        return tuple(self.watching.at(node, None, names, lanes, values.get).values())

    def _changed(self, body: list[Node]) -> dict[Slot, None]:
        changed: dict[Slot, None] = {}
        for node in body:
            for step in node.steps:
                if isinstance(step, flow.Clobber | Skip):
                    changed |= dict.fromkeys(self.clobbered(step))
                if (target := target_of(step)) is not None:
                    changed[self._inlined.slots[target]] = None
        return changed

    def _is_exposed(self, frame: Frame) -> bool:
        """Whether code elsewhere can write to anything that the file can see."""
        return self._exposure.has_statics or any(active.graph.escaped for active in frame.active())

    def _assigns(self, head: Node, body: list[Node]) -> tuple[Places, Places]:
        """With ranges that cover whole objects, and with ranges that are guessed, if that differs."""
        assert head.head is not None
        names = in_scope(head.frame.graph, self.statics, flow.innermost_first(head.head.visible))
        written, writes = self._written(head, body) or (None, [])
        if written is None or any(slot.kind == "static" and slot not in names for slot in written):
            return None, None
        texts = [name for slot, name in names.items() if slot in written]
        if not (writes and self._storage):
            return tuple(texts), None
        of_memory, guesses = Assigned(self._storage, head, names), dict[Written, list[str] | None]()
        whole = {write: of_memory.place(write) for write in writes}
        arrays = {w.object: array for w in writes if not head.frame.caller and (array := of_memory.array(w))}
        if arrays:
            footprint = Footprint(self._inlined, body, {s.term: name for s, name in names.items() if s.type})
            for object, (base, size) in arrays.items():
                own = [write for write in writes if write.object is object]
                ranges = footprint.ranges(own, size)
                guesses |= dict.fromkeys(own, ranges and [f"{base}[{each}]" for each in ranges])
        guessed: list[str | None] = []
        for write in writes:
            guessed += guesses.get(write) or (whole[write],)
        sure = _listed([*texts, *whole.values()])
        return sure, _listed([*texts, *guessed]) if any(guesses.values()) else None

    def _written(self, head: Node, body: list[Node]) -> tuple[set[Slot], list[Written]] | None:
        """None if the loop may write to what has no name."""
        assert head.head is not None
        variables, writes = set(), []
        outer = {each.slot for each in flow.innermost_first(head.head.visible)}
        for node in body:
            for step in node.steps:
                if isinstance(step, Skip | flow.Write) or (isinstance(step, Written) and not step.address):
                    return None
                if isinstance(step, flow.Clobber) and (not step.foreign or self._is_exposed(node.frame)):
                    return None
                if isinstance(step, Written):
                    own, frame = step.object.slot, step.object.frame
                    if not (
                        own and frame and own not in outer and frame not in list(head.frame.active())[1:]
                    ):
                        writes.append(step)
                elif target := step.pointer if isinstance(step, flow.Moved) else target_of(step):
                    variables.add(self._inlined.slots[target])
        return variables, writes


def _has_exit(body: list[Node]) -> bool:
    inside = set(body)
    return any(not inside.issuperset(n.successors[: 1 if n.condition is TRUE else 2]) for n in body)


def _shaped(variable: Variable, terms: dict[Term, Term]) -> Variable:
    """With its strides in terms of the location's variables. It has no name if they lack one."""
    if not (strides := variable.shape.strides):
        return variable
    if not terms.keys() >= set(variables(*strides)):
        return replace(variable, hidden=True, shape=FLAT)
    return replace(variable, shape=variable.shape._replace(strides=substitute_all(strides, terms)))


def _listed(places: list[str | None]) -> Places:
    return None if None in places else tuple(dict.fromkeys(filter(None, places)))


def alias(slot: Slot, graph: Graph) -> str:
    """A name for a variable that has none at the loop."""
    name = slot.name or "temporary"
    if slot.kind == "temporary" and slot.name and slot.function == graph.name and not slot.ghost:
        return name
    return f"{'outer' if slot.function == graph.name and slot.name else slot.function}::{name}"


def _unique(name: str, taken: set[str]) -> str:
    candidate, count = name, 1
    while candidate in taken:
        count += 1
        candidate = f"{name}{count}"
    taken.add(candidate)
    return candidate
