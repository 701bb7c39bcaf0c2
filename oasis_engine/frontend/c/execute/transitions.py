"""The transitions of a function, from one execution for its start and one for each loop head."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from math import inf

from oasis_engine.data.problem import (
    ENDINGS,
    ENTRY,
    Input,
    Location,
    Problem,
    Transition,
)
from oasis_engine.data.terms import (
    FALSE,
    Sort,
    Term,
    add,
    array,
    conjuncts,
    div,
    num,
    substitute,
    substitute_all,
    variables,
)
from oasis_engine.data.trace import observed
from oasis_engine.frontend.c.execute.checks import (
    CheckKey,
    step_at,
)
from oasis_engine.frontend.c.execute.execution import Execution
from oasis_engine.frontend.c.execute.heads import Held
from oasis_engine.frontend.c.execute.instances import helped
from oasis_engine.frontend.c.execute.paths import Path
from oasis_engine.frontend.c.execute.setting import Circumstances, Setting
from oasis_engine.frontend.c.execute.start import started
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.arithmetic import between, ranged
from oasis_engine.frontend.c.link.inlining import Node
from oasis_engine.frontend.c.types.entities import Refusal


class Transitions:
    """`execute` fills in the `steps`, and the findings of the `setting`."""

    def __init__(self, setting: Setting, circumstances: Circumstances) -> None:
        self.setting, self._inlined, self._heads = setting, setting.inlined, setting.heads
        self._exposure, self._is_called = circumstances.exposure, circumstances.is_called
        lemmas = (each for graph in self._inlined.graphs for each in graph.lemmas)
        self._lemmas = {each.name: each for each in lemmas if each.name in circumstances.lemmas}
        self._numbers = {node: number for number, node in enumerate(self._inlined.heads)}
        self._loops = {
            (node.frame, id(site)): number
            for node, number in self._numbers.items()
            if node.head
            for site in (node.head.site, node.head.variant)
        }
        self._places: list[tuple[Location, list[Held]]] = []
        self._read: list[Term] = []
        self.steps: list[Transition] = []

    def execute(self) -> list[Location]:
        inlined = self._inlined
        execution = started(self.setting, self._exposure, self._is_called)
        arrivals = execution.run(inlined.entry) if inlined.entry in inlined.useful else {}
        settled, values = self._heads.settled() if arrivals else [], defaultdict(set)
        for path in (path for paths in arrivals.values() for path in paths) if settled else ():
            execution.paths.move(path)
            for slot in settled:
                values[slot].add(execution.value(slot.term).term)
        constants, self._heads.constants = (
            self._heads.constants,
            {slot: v for slot, [v, *more] in values.items() if not more and not variables(v)},
        )
        if self._heads.constants != constants or not self._places:
            self._places = list(map(self._heads.location, inlined.heads))
        self._follow(execution, ENTRY, arrivals)
        locations = [self._from_head(number, node) for node, number in self._numbers.items()]
        if self._lemmas and not self.setting.limitless:
            for steps in (self.steps, *self.setting.findings.failures.values()):
                steps[:] = [helped(step, list(self._lemmas.values()), locations) for step in steps]
        if any(term.free for term in self._terms(locations)):
            raise Refusal(inlined.root.graph.site, "a variable of a quantifier is used outside it")
        return locations

    def _terms(self, locations: list[Location]) -> Iterator[Term]:
        findings = self.setting.findings
        ways = [*findings.failures.values(), *findings.arrivals.values(), *findings.passes.values()]
        for step in chain(self.steps, *ways):
            yield from (step.guard, step.assumed, *step.updates, *(value for _, value in step.watched))
        yield from (read.when for read, _ in findings.inputs)
        yield from (part for location in locations for part in location.written)

    def unbounded(self) -> tuple[Problem, dict[CheckKey, Term]]:
        """Executes afresh, with no limits to signed numbers. With the values of the clauses on termination.

        No position in the problem is used.
        """
        bits = self._exposure.machine.int.bits
        self.setting = Setting(self._inlined, self._heads, (), self.setting.assumes, limitless=bits)
        self.steps = []
        locations, inputs = self.execute(), [read for read, _ in self.inputs()]
        names = [*(each.term for each in inputs), *(name for place in locations for name in place.terms)]
        wide = {name: array(name.name) for name in names if name.sort is Sort.ARRAY and name.value <= -bits}

        def widened(step: Transition) -> Transition:
            guard, assumed, *updates = substitute_all((step.guard, step.assumed, *step.updates), wide)
            return Transition(step.source, step.target, guard, tuple(updates), assumed)

        for number, place in enumerate(locations if wide else ()):
            own = tuple(replace(each, term=wide.get(each.term, each.term)) for each in place.variables)
            written, variant = (substitute_all(terms, wide) for terms in (place.written, place.variant))
            locations[number] = replace(place, variables=own, written=written, variant=variant, predicates=())
        steps = tuple(map(widened, self.steps) if wide else self.steps)
        inputs = [replace(each, term=wide.get(each.term, each.term)) for each in inputs]
        values = {key: substitute(value, wide) for key, value in self.setting.findings.values.items()}
        return Problem(self._inlined.root.graph.name, tuple(locations), steps, (), tuple(inputs)), values

    def _from_head(self, number: int, node: Node) -> Location:
        location, held = self._places[number]
        if self.setting.limitless:
            limits = [self.setting.limits(each.low, each.high) for each in location.variables]
            pairs = zip(location.variables, limits, strict=True)
            location = replace(location, variables=tuple(replace(v, low=a, high=b) for v, (a, b) in pairs))
        state = {slot: ranged(value, -inf, inf) for slot, value in self._heads.constants.items()}
        for each, v in zip(held, location.variables, strict=True):
            state[each.slot] = between(each.value(v.term), v.low, v.high)
        execution = Execution(self.setting, number, state)
        self._follow(execution, number, execution.run(node))
        known = set(location.terms)
        parts = [part for written in execution.written for part in conjuncts(written)]
        variant = [
            value for key, value in self.setting.findings.values.items() if self.loop_of(key) == number
        ]
        own = (
            tuple(each for each in terms if known.issuperset(variables(each))) for terms in (parts, variant)
        )
        predicates = tuple(each for each in execution.predicates if known.issuperset(variables(each[2])))
        return replace(location, written=next(own), variant=next(own), predicates=predicates)

    def _follow(self, execution: Execution, source: int, arrivals: dict[Node, list[Path]]) -> None:
        for head, paths in arrivals.items():
            execution.paths.join(paths)
            target, live = self._numbers[head], set(self._heads.live[head])
            held = self._places[target][1]
            slots = [each.slot for each in held]
            self.setting.findings.steps += len(slots) // 4
            updates = tuple(
                [
                    execution.value(
                        div(add(s.term, num(-at)), num(step)) if (at, step) != (0, 1) else s.term
                    ).term
                    for s, at, step in held
                ]
            )
            path = execution.paths.current
            self.steps.append(Transition(source, target, path.guard, updates, path.assumed))
            self._read += [path.guard, *(u for u, s in zip(updates, slots, strict=True) if s.term in live)]

    def loop_of(self, key: CheckKey) -> int | None:
        """The loop that a check on termination is of, as a `Check` has it."""
        node, step = key[0], step_at(key)
        if not isinstance(step, flow.Verify) or step.kind not in ENDINGS:
            return None
        return self._loops.get((node.frame, id(step.site)), ENTRY)

    def inputs(self) -> list[tuple[Input, str]]:
        """One that only ends up in a variable that is never read counts as not read."""
        findings = self.setting.findings
        failures = [failure for each in findings.failures.values() for failure in each]
        guards = (failure.guard for failure in failures)
        read = findings.consumed.union(variables(*self._read, *guards, *findings.values.values()))
        others = [term for step in self.steps for term in (step.assumed, *step.updates)]
        others += [term for step in failures for term in (step.assumed, *observed(step))]
        others += [entry.when for entry, _ in findings.inputs if entry.term in read]
        used = read.union(variables(*others))
        return [
            (entry if entry.term in read else replace(entry, when=FALSE), owner)
            for entry, owner in findings.inputs
            if entry.term in used
        ]
