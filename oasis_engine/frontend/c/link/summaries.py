"""What code may change, for the calls that are not inlined."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from oasis_engine.data.terms import Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.graph import Graph
from oasis_engine.frontend.c.flow.memory import Free
from oasis_engine.frontend.c.types.entities import Site
from oasis_engine.frontend.c.types.machine import Machine

_LOOP_WEIGHT = 100


class Effects(NamedTuple):
    """The static slots that code names and writes. If it `clobbers`, it may change all that is exposed."""

    names: frozenset[Term] = frozenset()
    writes: frozenset[Term] = frozenset()
    clobbers: bool = False
    wild: bool = False
    """It may write any static slot."""
    frees: bool = False
    is_foreign: bool = False
    """It runs code elsewhere."""


UNKNOWN_EFFECTS = Effects(clobbers=True, wild=True, frees=True, is_foreign=True)


class Skip(NamedTuple):
    """A call that is not inlined. `slots` are as for a `Clobber`."""

    callee: str
    effects: Effects
    result: Term | None
    site: Site
    arguments: tuple[Term | None, ...] = ()
    slots: tuple[flow.Slot, ...] = ()

    @property
    def cause(self) -> str:
        return f"the call of `{self.callee}`, which is not inlined"


class Summary:
    """What a graph does by itself."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.calls = [step for step in graph.instructions() if isinstance(step, flow.Invoke)]
        self.outside = [each for block in graph.blocks for each in block.outside]
        self.handed = [each for block in graph.blocks for each in block.handed]
        self.size = sum(len(b.instructions) + _LOOP_WEIGHT * bool(b.head) for b in graph.blocks)
        statics = frozenset(term for term, slot in graph.slots.items() if slot.kind == "static")
        targets = {step.target for step in graph.instructions() if isinstance(step, flow.Set)}
        roots = [step.root for step in graph.instructions() if isinstance(step, flow.Change)]
        targets.update(root.term for root in roots if root)
        clobbers = [step for step in graph.instructions() if isinstance(step, flow.Clobber)]
        self.effects = Effects(
            statics,
            statics & targets,
            bool(clobbers) or None in roots,
            any(c.everything for c in clobbers),
            any(isinstance(step, Free) for step in graph.instructions()) or any(c.frees for c in clobbers),
            any(c.foreign for c in clobbers),
        )


class Exposure(NamedTuple):
    """The static slots that a pointer may reach, that code elsewhere may change, and that ever change.

    A file that `has_statics` has variables that outlive calls, modelled or not.
    """

    pointed: frozenset[Term]
    foreign: frozenset[Term]
    written: frozenset[Term]
    has_statics: bool
    machine: Machine

    def reach(self, step: flow.Clobber | Skip) -> tuple[bool, bool, frozenset[Term]]:
        """Whether it may write through pointers, and to every static slot; and to which ones otherwise."""
        if isinstance(step, flow.Clobber):
            return True, step.everything, self.foreign if step.foreign else self.pointed
        _, writes, clobbers, wild, _, _ = step.effects
        return clobbers, wild, self.foreign | writes if clobbers else writes


def union(effects: Iterable[Effects]) -> Effects:
    names, writes, *flags = zip(Effects(), *effects, strict=True)
    return Effects(frozenset().union(*names), frozenset().union(*writes), *map(any, flags))
