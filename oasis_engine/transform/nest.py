"""One loop with the loops inside it, over a few variables: a small system with all of its runs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from oasis_engine.data.problem import ENTRY, Input, Problem, Transition, Variable, within
from oasis_engine.data.system import Edge, System
from oasis_engine.data.terms import (
    Op,
    Sort,
    Term,
    and_,
    conjuncts,
    is_comparison,
    size,
    subterms,
    variables,
)
from oasis_engine.smt.validity import has_products
from oasis_engine.transform.abstraction import abstract

_MOST_CHANGED, _MOST_VARIABLES = 4, 6
_LARGEST_TEST = 200


class Nests:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._inputs = {read.term: read for read in problem.inputs}
        self._entering = problem.entering()
        self._leaving: dict[int, list[Transition]] = defaultdict(list)
        for step in problem.transitions:
            self._leaving[step.source].append(step)

    def system(self, place: int, facts: Sequence[Sequence[Term]], ghosts: bool) -> System | None:
        """Locations keep their numbers. Steps into the nest start from any state that `facts` allow."""
        nest = self._nest(place)
        if not (chosen := self._interesting(place, nest)):
            return None
        if ghosts:
            starts = [v.term for v in self._problem.locations[place].variables if v.is_start]
            if not starts:
                return None
            chosen = chosen[:_MOST_CHANGED] + starts
        kept = self._carried(place, nest, chosen)
        places = self._problem.locations
        states = tuple(
            tuple(name for name in own.terms if name in kept.get(i, ())) for i, own in enumerate(places)
        )
        edges = []
        for step in (step for target in nest for step in self._entering[target]):
            pairs = self._problem.assigned(step).items()
            updates = tuple(update for name, update in pairs if name in kept[step.target])
            known = facts[step.source] if step.source != ENTRY else ()
            source = step.source if step.source in nest else ENTRY
            guard = self._bearing(
                step, [*known, *conjuncts(step.guard)], {*variables(*updates), *kept.get(source, ())}
            )
            edges.append(Edge(source, step.target, guard, updates))
        return abstract(System(states, tuple(edges)), [{} for _ in states], {}).system

    def _nest(self, place: int) -> list[int]:
        """The loop, and the loops that a round of it passes: those within it, and those of its callees."""
        places = self._problem.locations
        own = places[place]

        def reached(arrows: dict[int, list[Transition]]) -> set[int]:
            found, pending = {place}, [place]
            while pending:
                for other in {end for step in arrows[pending.pop()] for end in (step.source, step.target)}:
                    if other != ENTRY and other not in found:
                        inside = own.extent.start <= places[other].span.start < own.extent.end
                        if inside or places[other].function != own.function:
                            found.add(other)
                            pending.append(other)
            return found

        return sorted(reached(self._leaving) & reached(self._entering))

    def _interesting(self, place: int, nest: list[int]) -> list[Term]:
        """What the loop counts with, then what that is compared with or starts from."""
        location = self._problem.locations[place]
        named = {
            variable.term: variable
            for variable in location.variables
            if not (variable.hidden or variable.ghost or variable.term.sort is Sort.ARRAY)
            and not (variable.is_memory and "\\" in variable.term.name)
        }
        tests = [
            part for step in self._leaving[place] for part in subterms(step.guard) if is_comparison(part)
        ]
        tested = [variables(test) for test in tests]
        values: dict[Term, list[Term]] = defaultdict(list)
        starts: dict[Term, list[Term]] = defaultdict(list)
        for step in self._entering[place]:
            for name, update in zip(location.terms, step.updates, strict=True):
                (values if step.source in nest else starts)[name].append(update)
        first_tested = {name: None for names in tested for name in names}
        changed = [name for name in {**first_tested, **named} if name in named and named[name].changed]
        changed = [name for name in changed if not has_products(*values[name])]
        changed.sort(key=lambda name: any(map(self._is_read_in, values[name])))
        chosen = changed[:_MOST_CHANGED]
        partners = [other for name in chosen for names in tested if name in names for other in names]
        partners += variables(*(start for name in chosen for start in starts[name]))
        return [name for name in dict.fromkeys([*chosen, *partners]) if name in named][:_MOST_VARIABLES]

    def _is_read_in(self, value: Term) -> bool:
        """May it be a plain input?"""
        cases = [value, *(arg for term in subterms(value) if term.op is Op.ITE for arg in term.args[1:])]
        return any(case in self._inputs for case in cases)

    def _carried(self, place: int, nest: list[int], chosen: list[Term]) -> dict[int, set[Term]]:
        """At each loop of the nest, the variables that hold the chosen ones' values."""
        places, function = self._problem.locations, self._problem.locations[place].function
        hidden = {f"{function}::{name.name}" for name in chosen}
        return {
            inner: {name for name in places[inner].terms if name.name in hidden or name in chosen}
            for inner in nest
        }

    def _bearing(self, step: Transition, parts: list[Term], names: set[Term]) -> Term:
        """The parts of a guard that read these variables, and the bounds of all that they read."""
        tests = [part for part in parts if size(part) <= _LARGEST_TEST and not has_products(part)]
        for _ in range(2):
            bearing = [test for test in tests if not names.isdisjoint(variables(test))]
            names = names.union(variables(*(test for test in bearing if is_comparison(test))))
        source = self._problem.locations[step.source].variables if step.source != ENTRY else ()
        typed: list[Variable | Input] = [variable for variable in source if variable.term in names]
        typed += [
            self._inputs[name] for name in sorted(names & self._inputs.keys(), key=lambda name: name.name)
        ]
        return and_(*bearing, *(within(each, wide=False) for each in typed))
