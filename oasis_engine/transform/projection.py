"""Projection onto some of the variables.

The others become inputs, so a projection has all the system's runs and perhaps more: its
invariants hold as they are, and its paths must be followed on the system (`back.follow`).
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from oasis_engine.data.system import Edge, System
from oasis_engine.data.terms import Sort, Term, is_comparison, substitute, subterms, var, variables
from oasis_engine.transform.inputs import solved


def project(system: System, keep: Iterable[Term]) -> System:
    """The system over `keep` alone. Locations and edges keep their numbers."""
    kept = set(keep)
    return restrict(system, [kept] * len(system.locations))


def restrict(system: System, keep: Sequence[Collection[Term]]) -> System:
    """Like `project`, with a set of variables for each location."""
    pairs = zip(system.locations, keep, strict=True)
    small = System(tuple(tuple(name for name in state if name in kept) for state, kept in pairs), ())
    edges = []
    for origin, edge in enumerate(system.edges):
        assigned = zip(system.state(edge.target), edge.updates, strict=True)
        updates = tuple(update for name, update in assigned if name in keep[edge.target])
        edge = Edge(edge.source, edge.target, edge.guard, updates, edge.check, origin)
        state = set(small.state(edge.source))
        dropped = set(system.state(edge.source)) - state
        if dropped and not dropped.isdisjoint(edge.reads):
            edge = solved(_loosened(solved(edge, state), dropped), state)
        edges.append(edge)
    return System(small.locations, tuple(edges))


def _loosened(edge: Edge, dropped: set[Term]) -> Edge:
    """A comparison that alone reads a dropped variable becomes a free choice, products and all."""
    free = dropped.intersection(edge.reads).difference(variables(*edge.updates))
    if not free or edge.guard.is_logical:
        return edge
    readers: dict[Term, list[Term]] = {}
    for atom in filter(is_comparison, subterms(edge.guard)):
        for name in variables(atom):
            if name in free:
                readers.setdefault(name, []).append(atom)
    choices = {
        atoms[0]: var(f"|{name.name}|?", Sort.BOOL) for name, atoms in readers.items() if len(atoms) == 1
    }
    return replace(edge, guard=substitute(edge.guard, choices))
