"""The variables that are constants, or copies of another, by the assignments alone."""

from __future__ import annotations

from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import System
from oasis_engine.data.terms import Op, Sort, Term, substitute_all


def copies(system: System) -> list[dict[Term, Term]]:
    """At each location, such variables with their constant, or with the first variable that they equal."""
    known: dict[int, dict[Term, Term]] = {ENTRY: {}}
    waiting = [ENTRY]
    while waiting:
        source = waiting.pop(0)
        for edge in (edge for edge in system.edges if edge.source == source and edge.target != FAIL):
            old, new, firsts = known.get(edge.target), {}, dict[tuple[Term, Term], Term]()
            for name, value in zip(
                system.state(edge.target), substitute_all(edge.updates, known[source]), strict=True
            ):
                before = value if old is None else old.get(name, name)
                if value.op is Op.CONST and value is before:
                    new[name] = value
                elif name.sort is Sort.INT and firsts.setdefault((value, before), name) is not name:
                    new[name] = firsts[value, before]
            if new != old:
                known[edge.target] = new
                waiting.append(edge.target)
    return [known.get(place, {}) for place in range(len(system.locations))]
