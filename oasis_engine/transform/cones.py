"""A first guess at the variables that matter, from the system's text, and how to widen it.

Slicing keeps every variable that a guard depends on. This guess leaves out a guard's variable if
it would bring in products, or many times more variables than the cheaper ones do.
"""

from __future__ import annotations

from oasis_engine.data.system import System
from oasis_engine.data.terms import Term, variables
from oasis_engine.smt.validity import has_products

_FEW = 6


def with_products(system: System) -> set[Term]:
    """The variables that some step gives a nonlinear value."""
    return {
        name
        for edge in system.edges
        for name, update in zip(system.state(edge.target), edge.updates, strict=True)
        if has_products(update)
    }


class Cones:
    """For each variable that a guard reads, the variables that its value depends on."""

    def __init__(self, system: System) -> None:
        reads: dict[Term, dict[Term, None]] = {name: {} for name in system.variables}
        self._hard = with_products(system)
        seeds: dict[Term, None] = {}
        for edge in system.edges:
            state = set(system.state(edge.source))
            seeds |= dict.fromkeys(name for name in variables(edge.guard) if name in state)
            for name, update in zip(system.state(edge.target), edge.updates, strict=True):
                reads[name] |= dict.fromkeys(read for read in variables(update) if read in state)
        self.of = {seed: _closure(seed, reads) for seed in seeds}

    def cheapest_first(self) -> list[set[Term]]:
        return sorted(self.of.values(), key=lambda cone: (not cone.isdisjoint(self._hard), len(cone)))

    def guess(self) -> set[Term]:
        keep: set[Term] = set()
        for cone in self.cheapest_first():
            new = cone - keep
            if keep and (not new.isdisjoint(self._hard) or len(new) > max(_FEW, len(keep))):
                break
            keep |= cone
        return keep


def _closure(seed: Term, reads: dict[Term, dict[Term, None]]) -> set[Term]:
    found, stack = {seed}, [seed]
    while stack:
        new = [name for name in reads[stack.pop()] if name not in found]
        found.update(new)
        stack += new
    return found
