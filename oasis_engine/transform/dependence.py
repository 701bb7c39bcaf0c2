"""Which variables are computed from which."""

from __future__ import annotations

from collections.abc import Iterable

from oasis_engine.data.graphs import closure
from oasis_engine.data.system import System
from oasis_engine.data.terms import Term, variables


class Dependence:
    def __init__(self, system: System) -> None:
        self._system = system
        self._sources: dict[Term, set[Term]] = {name: set() for name in system.variables}
        for edge in system.edges:
            state = set(system.state(edge.source))
            for name, update in zip(system.state(edge.target), edge.updates, strict=True):
                self._sources[name].update(state.intersection(variables(update)))
        self._prices: dict[Term, int] = {}

    def cone(self, names: Iterable[Term]) -> set[Term]:
        """The variables, and all that their values are computed from."""
        return closure(names, self._sources)

    def price(self, name: Term) -> int:
        """The paper's λ for a variable. A proof that uses it may have to follow its whole cone."""
        if name not in self._prices:
            self._prices[name] = len(self.cone([name]))
        return self._prices[name]

    def frontier(self, kept: set[Term], edges: Iterable[int]) -> list[Term]:
        """The other variables that these edges read in a projection onto `kept`, cheapest first."""
        system = self._system
        found: dict[Term, None] = {}
        for edge in (system.edges[index] for index in dict.fromkeys(edges)):
            pairs = zip(system.state(edge.target), edge.updates, strict=True)
            dropped = set(system.state(edge.source)) - kept
            read = variables(edge.guard, *(update for name, update in pairs if name in kept))
            found |= dict.fromkeys(name for name in read if name in dropped)
        return sorted(found, key=self.price)
