"""A function's `Problem`, from the executions between its loop heads."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from oasis_engine.data.problem import ENTRY, Check, Input, Location, Problem, Span, Transition
from oasis_engine.data.terms import FALSE, Term, conjuncts, variables
from oasis_engine.frontend.c.execute.execution import Execution, Setting, is_wanted
from oasis_engine.frontend.c.execute.heads import Heads
from oasis_engine.frontend.c.execute.start import started
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.arithmetic import between
from oasis_engine.frontend.c.flow.graph import Slot
from oasis_engine.frontend.c.link.inlining import Inlined, Node
from oasis_engine.frontend.c.link.linking import Exposure, Plan
from oasis_engine.frontend.c.types.entities import Site


@dataclass(frozen=True)
class Draft:
    """A problem whose spans count from items: `owners` names them, for its locations, checks and inputs.

    `assumed` are the preconditions, and `graphs` the function's own and those that it inlines.
    """

    problem: Problem
    owners: tuple[tuple[str, ...], tuple[str, ...], tuple[str, ...]]
    assumed: tuple[Site, ...]
    graphs: tuple[flow.Graph, ...]

    def placed(self, offsets: Mapping[str, int]) -> Problem:
        problem, (of_places, of_checks, of_inputs) = self.problem, self.owners
        locations = [
            replace(place, span=moved(place.span, offsets[owner]), extent=moved(place.extent, offsets[owner]))
            for place, owner in zip(problem.locations, of_places, strict=True)
        ]
        checks = [
            Check(check.kind, moved(check.span, offsets[owner]), check.failures, check.function)
            for check, owner in zip(problem.checks, of_checks, strict=True)
        ]
        inputs = [
            Input(
                i.term,
                i.source,
                i.label,
                moved(i.span, offsets[owner]),
                i.low,
                i.high,
                i.when,
                i.approximates,
            )
            for i, owner in zip(problem.inputs, of_inputs, strict=True)
        ]
        return Problem(problem.name, tuple(locations), problem.transitions, tuple(checks), tuple(inputs))


def moved(span: Span, offset: int) -> Span:
    return Span(span.start + offset, span.end + offset)


def draft(plan: Plan, exposure: Exposure, called: bool, checks: Collection[str]) -> Draft:
    return _Drafting(Inlined(plan), exposure, called, checks).finish()


class _Drafting:
    def __init__(self, inlined: Inlined, exposure: Exposure, called: bool, checks: Collection[str]) -> None:
        self._inlined, self._exposure, self._called = inlined, exposure, called
        self._heads = Heads(inlined, exposure)
        self._setting = Setting(inlined, self._heads, checks, self._assumes)
        self._numbers = {node: number for number, node in enumerate(inlined.heads)}
        self._places: list[tuple[Location, list[Slot]]] = list(map(self._heads.location, inlined.heads))
        self._transitions: list[Transition] = []
        self._read: list[Term] = []

    def _assumes(self, node: Node, step: flow.Verify) -> bool:
        is_precondition = step.kind == "requires" or not self._called
        return step.opening and node.frame is self._inlined.root and is_precondition

    def finish(self) -> Draft:
        inlined = self._inlined
        if inlined.entry in inlined.useful:
            self._follow(started(self._setting, self._exposure, self._called), ENTRY, inlined.entry)
        locations = [self._from_head(number, node) for node, number in self._numbers.items()]
        checks, inputs = self._checks(), self._inputs()
        problem = Problem(
            inlined.root.graph.name,
            tuple(locations),
            tuple(self._transitions),
            tuple(check for check, _ in checks),
            tuple(read for read, _ in inputs),
        )
        owners = (
            tuple(node.head.site.owner for node in inlined.heads if node.head),
            tuple(owner for _, owner in checks),
            tuple(owner for _, owner in inputs),
        )
        steps = [(node, step) for node in inlined.nodes for step in node.steps]
        assumed = [s.site for node, s in steps if isinstance(s, flow.Verify) and self._assumes(node, s)]
        return Draft(problem, owners, tuple(dict.fromkeys(assumed)), tuple(inlined.graphs))

    def _from_head(self, number: int, node: Node) -> Location:
        location, slots = self._places[number]
        state = {s: between(v.term, v.low, v.high) for s, v in zip(slots, location.variables, strict=True)}
        execution = Execution(self._setting, number, state)
        self._follow(execution, number, node)
        known = set(location.terms)
        parts = [part for written in execution.written for part in conjuncts(written)]
        return replace(location, written=tuple(part for part in parts if known.issuperset(variables(part))))

    def _follow(self, execution: Execution, source: int, start: Node) -> None:
        for head, paths in execution.run(start).items():
            execution.paths.join(paths)
            target, live = self._numbers[head], set(self._heads.live[head])
            slots = self._places[target][1]
            self._setting.findings.steps += len(slots) // 4
            updates = tuple([execution.value(slot.term).term for slot in slots])
            path = execution.paths.current
            self._transitions.append(Transition(source, target, path.guard, updates, path.assumed))
            self._read += [path.guard, *(u for u, s in zip(updates, slots, strict=True) if s.term in live)]

    def _checks(self) -> list[tuple[Check, str]]:
        setting, found = self._setting, []
        for node in self._inlined.nodes:
            frame = node.frame
            for index, step in enumerate(node.steps):
                failures = tuple(setting.findings.failures.get((node, index), ()))
                if isinstance(step, flow.Compute):
                    # A caller needs even those that cannot fail there, to speak for its calls.
                    if failures or (frame.caller and step.type.signed and "overflow" in setting.checks):
                        found.append(
                            (Check("overflow", step.site.span, failures, frame.graph.name), step.site.owner)
                        )
                elif (
                    isinstance(step, flow.Verify)
                    and is_wanted(step, setting.checks)
                    and not self._assumes(node, step)
                ):
                    site, function = step.site, frame.graph.name
                    if step.kind == "requires" and step.opening and frame.call and frame.caller:
                        site, function = frame.call.site, frame.caller.graph.name
                    found.append((Check(step.kind, site.span, failures, function), site.owner))
        return found

    def _inputs(self) -> list[tuple[Input, str]]:
        """One that only ends up in a variable that is never read counts as not read."""
        findings = self._setting.findings
        failures = [failure for each in findings.failures.values() for failure in each]
        read = findings.consumed.union(variables(*self._read, *(failure.guard for failure in failures)))
        others = [term for step in self._transitions for term in (step.assumed, *step.updates)]
        others += [
            term for step in failures for term in (step.assumed, *(value for _, value in step.watched))
        ]
        others += [entry.when for entry, _ in findings.inputs if entry.term in read]
        used = read.union(variables(*others))
        return [
            (entry if entry.term in read else replace(entry, when=FALSE), owner)
            for entry, owner in findings.inputs
            if entry.term in used
        ]
