"""What a failing run shows at the check that it fails."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from itertools import islice

from oasis_engine.data.terms import Sort, Term
from oasis_engine.data.watches import Loaded, Watch
from oasis_engine.frontend.c.execute.heads import Heads, alias, in_scope
from oasis_engine.frontend.c.execute.paths import Paths
from oasis_engine.frontend.c.flow.graph import Slot, Visible, innermost_first
from oasis_engine.frontend.c.link.inlining import Node
from oasis_engine.frontend.c.memory.pointing import State

_MOST_VARIABLES, _MOST_LANES, _MOST_LOADS = 24, 12, 6


class Onlooker:
    """It follows one execution, which begins with the slots in `held`.

    `fields` are the lanes of one cell. `aims` are the pointers' targets, if they changed within this node.
    """

    def __init__(self, heads: Heads, paths: Paths, held: Iterable[Slot]) -> None:
        self._heads, self._paths = heads, paths
        self._lanes = lanes = heads.watching.lanes if heads.watching else {}
        self._held = [slot.term for slot in held if slot.term in lanes][:_MOST_LANES]
        self._loads: deque[tuple[Term, Term, Term]] = deque(maxlen=_MOST_LOADS)
        self.fields = {term for term in lanes if term.sort is not Sort.ARRAY}
        self.aims: State | None = None

    def note(self, slot: Term, index: Term) -> None:
        if slot in self._lanes and (load := (slot, self._paths.current.guard, index)) not in self._loads:
            self._loads.append(load)

    def at(
        self, node: Node, visible: Visible | None
    ) -> tuple[tuple[tuple[str, Term], ...], tuple[Watch, ...]]:
        graph, watching = node.frame.graph, self._heads.watching
        statics = islice((slot for slot in self._heads.statics if slot.term in graph.slots), _MOST_VARIABLES)
        names = in_scope(graph, statics, islice(innermost_first(visible), _MOST_VARIABLES))
        others = (
            {slot: alias(slot, graph) for slot in watching.pointees(node, self.aims, names)}
            if watching
            else {}
        )
        values = [(name, self._read(slot)) for slot, name in (names | others).items() if slot.type]
        lanes = dict.fromkeys([*self._held, *(slot for slot, _, _ in self._loads)])
        watches = watching.at(node, self.aims, names, lanes, self._read) if watching else {}
        loads = [
            Loaded(watches[slot].name, (when, index)) for slot, when, index in self._loads if slot in watches
        ]
        return tuple((name, value) for name, value in values if value), (*watches.values(), *loads)

    def _read(self, slot: Slot) -> Term | None:
        return value.term if (value := self._paths.read(slot.term)) else None
