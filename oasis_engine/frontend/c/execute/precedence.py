"""Which of a function's conditions come before which, by its jumps alone."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Sequence

from oasis_engine.data.problem import Past
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.link.inlining import Frame, Inlined, Node

_EVERY = -1


class Precedence:
    """`conditions` are steps of nodes, each with its bit: none if what follows does not assume it."""

    def __init__(self, inlined: Inlined, conditions: Sequence[tuple[Node, int, int]]) -> None:
        self._own: dict[Node, list[tuple[int, int]]] = defaultdict(list)
        self._preconditions: dict[Frame, int] = defaultdict(int)
        for node, index, bit in conditions:
            self._own[node].append((index, bit))
            if isinstance(step := node.steps[index], flow.Verify) and step.kind == "requires":
                self._preconditions[node.frame] |= bit if node.frame.caller else 0
        self._entering = {inlined.entry: (0, 0)}
        ranks = [inlined.entry.rank] if conditions else []
        while ranks:
            node = inlined.nodes[heapq.heappop(ranks)]
            own = sum(bit for _, bit in self._own.get(node, ()))
            some, every = (bits | own for bits in self._entering[node])
            for successor in node.successors:
                old = self._entering.get(successor, (0, _EVERY))
                if (new := (old[0] | some, old[1] & every)) != old:
                    self._entering[successor] = new
                    heapq.heappush(ranks, successor.rank)

    def past(self, node: Node, index: int = 0) -> Past:
        if node not in self._entering:
            return Past()
        some, every = self._entering[node]
        own = sum(bit for at, bit in self._own.get(node, ()) if at < index)
        calls = sum(self._preconditions.get(frame, 0) for frame in node.frame.active())
        return Past(some | own, every | own, calls & (some | own))
