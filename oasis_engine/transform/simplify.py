"""Make a system small before any prover sees it."""

from __future__ import annotations

from dataclasses import replace

from oasis_engine.data.graphs import connected
from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Edge, System
from oasis_engine.data.terms import FALSE, Op, Term, variables
from oasis_engine.transform.back import composed
from oasis_engine.transform.inputs import split
from oasis_engine.transform.projection import restrict


def simplify(system: System, forget: bool = True) -> System:
    """Split and solve the edges, and drop what cannot matter. `back.lift` is the way back.

    With `forget`, temporaries go too: variables that every step overwrites with an arbitrary
    value. That forgets their start, so the result may fail where the system does not.
    """
    small = functional(system)
    if forget and any(temporaries := _temporaries(small)):
        keep = [set(state) - gone for state, gone in zip(small.locations, temporaries, strict=True)]
        small = composed(small, restrict(small, keep))
        small = composed(small, functional(small))
    return sliced(small)


def functional(system: System) -> System:
    """The same runs, with as few inputs as equations allow."""
    edges = [
        case
        for origin, edge in enumerate(system.edges)
        for case in split(replace(edge, origin=origin, definitions=()), set(system.state(edge.source)))
    ]
    return System(system.locations, tuple(edges))


def sliced(system: System) -> System:
    """Without the edges and variables that no failure depends on. Origins stay as they are."""
    edges = [edge for edge in system.edges if edge.guard is not FALSE]
    behind = connected(FAIL, [(edge.target, edge.source) for edge in edges])
    system = System(system.locations, tuple(e for e in edges if e.target in behind))
    busy = System(system.locations, tuple(edge for edge in system.edges if not _idles(system, edge)))
    small = composed(busy, restrict(busy, _live(busy)))
    return sliced(small) if any(_idles(small, edge) for edge in small.edges) else small


def _idles(system: System, edge: Edge) -> bool:
    return edge.source == edge.target and edge.updates == system.state(edge.source)


def _live(system: System) -> list[set[Term]]:
    live: list[set[Term]] = [set() for _ in system.locations]
    sources: dict[tuple[int, Term], list[tuple[int, Term]]] = {}
    stack = []
    for edge in system.edges:
        if edge.source != ENTRY:
            stack.append((edge.source, edge.guard))
            for name, update in zip(system.state(edge.target), edge.updates, strict=True):
                sources.setdefault((edge.target, name), []).append((edge.source, update))
    while stack:
        location, term = stack.pop()
        for name in variables(term):
            if name not in live[location]:
                live[location].add(name)
                stack += sources.get((location, name), ())
    return live


def _temporaries(system: System) -> list[set[Term]]:
    found: list[set[Term]] = []
    for location, state in enumerate(system.locations):
        steps = [edge for edge in system.edges if edge.target == location and edge.source != ENTRY]
        arbitrary = set(state if steps else ())
        for edge in steps:
            plain = [update for update in edge.updates if update.op is Op.VAR]
            used = set(variables(edge.guard, *(update for update in edge.updates if update.args)))
            used.update(system.state(edge.source), (name for name in plain if plain.count(name) > 1))
            pairs = zip(state, edge.updates, strict=True)
            arbitrary &= {name for name, update in pairs if update.op is Op.VAR and update not in used}
        found.append(arbitrary)
    return found
