"""A first guess at the variables that matter, from the system's text, and how to widen it.

Slicing keeps every variable that a guard depends on. This guess leaves out a guard's variable if
it would bring in products, or many times more variables than the cheaper ones do.
"""

from __future__ import annotations

from oasis_engine.data.system import System
from oasis_engine.data.terms import Term, variables
from oasis_engine.smt.validity import has_products
from oasis_engine.transform.dependence import Dependence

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
        self._hard = with_products(system)
        seeds: dict[Term, None] = {}
        for edge in system.edges:
            state = set(system.state(edge.source))
            seeds |= dict.fromkeys(name for name in variables(edge.guard) if name in state)
        dependence = Dependence(system)
        self._cones = [dependence.cone([seed]) for seed in seeds]

    def cheapest_first(self) -> list[set[Term]]:
        return sorted(self._cones, key=lambda cone: (not cone.isdisjoint(self._hard), len(cone)))

    def guess(self) -> set[Term]:
        keep: set[Term] = set()
        for cone in self.cheapest_first():
            new = cone - keep
            if keep and (not new.isdisjoint(self._hard) or len(new) > max(_FEW, len(keep))):
                break
            keep |= cone
        return keep
