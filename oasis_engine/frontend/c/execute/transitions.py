"""A function's `Problem`, from the executions between its loop heads."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import chain
from math import inf

from oasis_engine.data.problem import (
    ENDINGS,
    ENTRY,
    Check,
    CheckKind,
    Input,
    Location,
    Message,
    Past,
    Premise,
    Problem,
    Role,
    Span,
    Transition,
    switch,
)
from oasis_engine.data.terms import (
    FALSE,
    TRUE,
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
from oasis_engine.frontend.c.execute.awaiting import Awaited, awaited, of_loop
from oasis_engine.frontend.c.execute.execution import WRITTEN, CheckKey, Execution, Setting, is_wanted
from oasis_engine.frontend.c.execute.heads import Heads, Held
from oasis_engine.frontend.c.execute.lemmas import helped
from oasis_engine.frontend.c.execute.order import Order
from oasis_engine.frontend.c.execute.paths import Path
from oasis_engine.frontend.c.execute.start import started
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory
from oasis_engine.frontend.c.flow.arithmetic import between, ranged
from oasis_engine.frontend.c.flow.frames import Permit
from oasis_engine.frontend.c.link.inlining import Inlined, Node
from oasis_engine.frontend.c.link.linking import Exposure, Plan
from oasis_engine.frontend.c.link.recursion import descending
from oasis_engine.frontend.c.memory.rewriting import rewrite
from oasis_engine.frontend.c.types.entities import Refusal, Site

Circumstances = tuple[Exposure, bool, tuple[str, ...], tuple[Plan, ...], tuple[str, ...]]
"""What `draft` takes besides a plan."""
Conditions = tuple[tuple[int, int], ...]
"""For each condition of a problem, the rank of its node and its place among the steps."""


@dataclass(frozen=True)
class Draft:
    """A problem whose spans count from items: `owners` names them, for its locations, checks, inputs,
    premises and notes.

    `assumed` are the preconditions, and `graphs` the function's own and those that it inlines.
    `loosened` is as for a problem, and `unasked` as for a program. `awaited` is by check.
    `assumptions` are the memory model's.
    """

    problem: Problem
    owners: tuple[tuple[str, ...], ...]
    assumed: tuple[Site, ...] = ()
    graphs: tuple[flow.Graph, ...] = ()
    loosened: Callable[[int], Draft | None] = lambda _: None
    unasked: frozenset[CheckKind] = frozenset()
    awaited: tuple[tuple[int, Awaited], ...] = ()
    assumptions: tuple[tuple[str, Site], ...] = ()

    def placed(self, offsets: Mapping[str, int]) -> Problem:
        problem, (of_places, of_checks, of_inputs, of_premises, of_notes) = self.problem, self.owners
        locations = [
            replace(
                place,
                span=moved(place.span, offsets[owner]),
                extent=moved(place.extent, offsets[owner]),
                test=place.test and moved(place.test, offsets[owner]),
            )
            for place, owner in zip(problem.locations, of_places, strict=True)
        ]
        checks = [
            replace(c, span=moved(c.span, offsets[owner]))
            for c, owner in zip(problem.checks, of_checks, strict=True)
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
                i.hope,
                i.is_free,
            )
            for i, owner in zip(problem.inputs, of_inputs, strict=True)
        ]
        premises = [
            Premise(p.role, p.kind, moved(p.span, offsets[owner]), p.function, p.arrivals, p.passes, p.past)
            for p, owner in zip(problem.premises, of_premises, strict=True)
        ]
        parts = tuple(locations), problem.transitions, tuple(checks), tuple(inputs), tuple(premises)
        notes = [
            Message(moved(n.span, offsets[o]), n.text) for n, o in zip(problem.notes, of_notes, strict=True)
        ]

        def loosened(doubted: int) -> Problem | None:
            return made.placed(offsets) if (made := self.loosened(doubted)) else None

        return Problem(problem.name, *parts, loosened, tuple(notes), problem.unbounded, problem.descent)


def moved(span: Span, offset: int) -> Span:
    return Span(span.start + offset, span.end + offset)


def draft(
    plan: Plan,
    exposure: Exposure,
    called: bool,
    checks: Collection[str],
    cycle: Sequence[Plan],
    lemmas: Collection[str],
) -> Draft:
    """The `cycle` has the functions that are recursive with this one. The `lemmas` are proved."""

    def begin() -> _Drafting:
        return _Drafting(plan, exposure, called, checks, cycle, lemmas)

    return begin().finish(begin)


def switched(
    plan: Plan,
    exposure: Exposure,
    called: bool,
    checks: Collection[str],
    cycle: Sequence[Plan],
    lemmas: Collection[str],
    clauses: Sequence[Span],
    held: Collection[int],
) -> Draft:
    """As `Offers.switched` has it. The `clauses` are the places of the preconditions that get a switch."""
    return _Drafting(plan, exposure, called, checks, cycle, lemmas).switched(clauses, held)


def own_checks(plan: Plan, cycle: Sequence[Plan]) -> Iterator[tuple[CheckKind, Site]]:
    """Those that its draft may have of the function itself, found without making it."""
    steps, recursive = list(plan.graph.instructions()), [each.graph.name for each in cycle]
    yield from (("termination", block.head.site) for block in plan.graph.blocks if block.head)
    for step in steps:
        if isinstance(step, flow.Invoke) and step.callee in recursive:
            yield "termination", step.site
        elif isinstance(step, flow.Verify) and step.site is plan.graph.measure and len(cycle) != 1:
            continue
        elif isinstance(step, flow.Verify) and not step.opening and is_wanted(step, (step.kind, "assert")):
            yield step.kind, step.site
        elif isinstance(step, memory.Access) and step.target is None:
            yield "memory", step.site
        elif isinstance(step, Permit):
            yield from (("assigns", site) for site in step.sites)
        elif isinstance(step, flow.Compute) and step.type.signed:
            yield "overflow", step.site
    for call, callee in zip((s for s in steps if isinstance(s, flow.Invoke)), plan.calls, strict=True):
        inner = callee.graph.instructions() if isinstance(callee, Plan) else ()
        if any(isinstance(step, flow.Verify) and step.kind == "requires" and step.opening for step in inner):
            yield "requires", call.site


def _loosened(
    begin: Callable[[], _Drafting], conditions: Conditions, checks: int, doubted: int
) -> Draft | None:
    try:
        return begin().loosened(conditions, checks, doubted)
    except Refusal:
        return None


class _Drafting:
    def __init__(
        self,
        plan: Plan,
        exposure: Exposure,
        called: bool,
        checks: Collection[str],
        cycle: Sequence[Plan],
        lemmas: Collection[str],
    ) -> None:
        inlined = Inlined(plan, [each.graph.name for each in cycle])
        self._lemmas = {
            each.name: each for graph in inlined.graphs for each in graph.lemmas if each.name in lemmas
        }
        self._inlined, self._exposure, self._called, self._cycle = inlined, exposure, called, cycle
        self._unasked = frozenset(_unwanted(inlined, checks)).difference(checks)
        is_first_run = inlined.root.graph.name == "main" and not called
        storage = rewrite(inlined, exposure, is_first_run, checks)
        self._assumptions = tuple(storage.assumptions.items()) if storage else ()
        self._heads = Heads(inlined, exposure, storage)
        self._setting = Setting(inlined, self._heads, checks, self._assumes)
        self._numbers = {node: number for number, node in enumerate(inlined.heads)}
        self._loops = {
            (node.frame, id(site)): number
            for node, number in self._numbers.items()
            if node.head
            for site in (node.head.site, node.head.variant)
        }
        self._places: list[tuple[Location, list[Held]]] = []
        self._transitions: list[Transition] = []
        self._read: list[Term] = []

    def _assumes(self, node: Node, step: flow.Verify) -> bool:
        is_precondition = step.kind == "requires" or not self._called
        return step.opening and node.frame is self._inlined.root and is_precondition

    def loosened(self, conditions: Conditions, checks: int, doubted: int) -> Draft:
        keys = [(self._inlined.nodes[rank], index) for rank, index in conditions]
        switches = {key: switch(n) if doubted >> n & 1 else TRUE for n, key in enumerate(keys)}
        return self._with_switches(switches, keys[:checks])

    def switched(self, clauses: Sequence[Span], held: Collection[int]) -> Draft:
        keys = [(node, index) for node in self._inlined.nodes for index in range(len(node.steps))]
        checks = [key for key in keys if self._is_check(key)]
        switches = {key: TRUE if number in held else FALSE for number, key in enumerate(checks)}
        offered = []
        for key in (key for key in keys if key not in switches and self._role(key)):
            span = _described(key)[1].span if self._role(key) == "requires" else Span(-1, -1)
            own = [n for n, clause in enumerate(clauses) if clause.start <= span.start < clause.end]
            switches[key] = switch(own[0]) if own else TRUE
            offered += [key] * bool(own)
        return self._with_switches(switches, checks, offered)

    def _with_switches(
        self, switches: dict[CheckKey, Term], checks: list[CheckKey], premises: Sequence[CheckKey] = ()
    ) -> Draft:
        self._setting.switches, self._heads.is_shown = switches, False
        locations = self._execute()
        problem = Problem(
            self._inlined.root.graph.name,
            tuple(locations),
            tuple(self._transitions),
            tuple(self._check(key, Past()) for key in checks),
            tuple(read for read, _ in self._setting.findings.inputs),
            tuple(self._premise(key, "requires", Past()) for key in premises),
        )
        owners = (
            tuple(node.head.site.owner for node in self._inlined.heads if node.head),
            tuple(_described(key)[1].owner for key in checks),
            tuple(owner for _, owner in self._setting.findings.inputs),
            tuple(_described(key)[1].owner for key in premises),
        )
        return Draft(problem, (*owners, ()))

    def _execute(self) -> list[Location]:
        inlined = self._inlined
        execution = started(self._setting, self._exposure, self._called)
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
        if self._lemmas and not self._setting.limitless:
            for steps in (self._transitions, *self._setting.findings.failures.values()):
                steps[:] = [helped(step, list(self._lemmas.values()), locations) for step in steps]
        if any(term.free for term in self._terms(locations)):
            raise Refusal(inlined.root.graph.site, "a variable of a quantifier is used outside it")
        return locations

    def _terms(self, locations: list[Location]) -> Iterator[Term]:
        findings = self._setting.findings
        ways = [*findings.failures.values(), *findings.arrivals.values(), *findings.passes.values()]
        for step in chain(self._transitions, *ways):
            yield from (step.guard, step.assumed, *step.updates, *(value for _, value in step.watched))
        yield from (read.when for read, _ in findings.inputs)
        yield from (part for location in locations for part in location.written)

    def finish(self, again: Callable[[], _Drafting]) -> Draft:
        inlined, locations, inputs = self._inlined, self._execute(), self._inputs()
        keys = [(node, index) for node in inlined.nodes for index in range(len(node.steps))]
        checks = dict.fromkeys(filter(self._is_check, keys))
        premises = {key: role for key in keys if key not in checks and (role := self._role(key))}
        described = {key: _described(key) for key in (*checks, *premises)}
        bits = [_holds_runs(key) << n for n, key in enumerate(described)]
        order = Order(inlined, [(*key, bit) for key, bit in zip(described, bits, strict=True)])
        heads = zip(locations, inlined.heads, strict=True)
        written = sum((kind in WRITTEN) << n for n, (kind, _, _) in enumerate(described.values()))
        conditions = tuple((node.rank, index) for node, index in described)
        problem = Problem(
            inlined.root.graph.name,
            tuple(replace(location, after=order.past(node).ever) for location, node in heads),
            tuple(self._transitions),
            tuple(self._check(key, self._past(key, order, written)) for key in checks),
            tuple(read for read, _ in inputs),
            tuple(self._premise(key, role, order.past(*key)) for key, role in premises.items()),
            notes=tuple(Message(site.span, text) for text, site in self._heads.notes),
        )
        owners = (
            tuple(node.head.site.owner for node in inlined.heads if node.head),
            tuple(described[key][1].owner for key in checks),
            tuple(owner for _, owner in inputs),
            tuple(described[key][1].owner for key in premises),
            tuple(site.owner for _, site in self._heads.notes),
        )
        steps = [(node, step) for node in inlined.nodes for step in node.steps]
        assumed = [
            s.site
            for node, s in steps
            if isinstance(s, flow.Verify) and self._assumes(node, s) and not s.is_aside
        ]
        assumed += [site for graph in inlined.graphs for site in graph.admitted]
        loosened = lru_cache(maxsize=1)(partial(_loosened, again, conditions, len(checks)))
        graphs = tuple(inlined.graphs)
        ends = [
            (n, check)
            for n, check in enumerate(problem.checks)
            if check.kind in ("termination", "terminates")
        ]
        waits = tuple((number, self._awaited(check)) for number, check in ends)
        if any(check.loop is not None for check in problem.checks):
            problem = self._with_endings(problem, list(checks))
        return Draft(
            problem,
            owners,
            tuple(dict.fromkeys(assumed)),
            graphs,
            loosened,
            self._unasked,
            waits,
            self._assumptions,
        )

    def _past(self, key: CheckKey, order: Order, written: int) -> Past:
        """An unbounded problem is held only to the conditions that are `written`."""
        if (loop := self._loop(key)) is None:
            return order.past(*key)
        past = Past(*(conditions & written for conditions in order.past(*key)))
        return past._replace(ever=written) if loop == ENTRY else past

    def _awaited(self, check: Check) -> Awaited:
        inlined = self._inlined
        if check.loop is not None and check.loop != ENTRY:
            return of_loop(inlined, inlined.heads[check.loop])
        return awaited(inlined.nodes) if check.kind == "terminates" else Awaited((inlined.root.graph.name,))

    def _with_endings(self, problem: Problem, keys: list[CheckKey]) -> Problem:
        """It comes last, as it starts the work afresh."""
        values = self._setting.findings.values
        unbounded, others = self._unbounded()
        checks = [
            replace(check, given=(values.get(key, FALSE), others.get(key, FALSE)))
            if check.kind == "terminates"
            else check
            for key, check in zip(keys, problem.checks, strict=True)
        ]
        descent = None
        if any(check.loop == ENTRY and check.kind != "terminates" for check in checks):
            with suppress(Refusal):
                descent, _ = _Drafting(descending(self._cycle), self._exposure, True, (), (), ())._unbounded()
        return replace(problem, checks=tuple(checks), unbounded=unbounded, descent=descent)

    def _unbounded(self) -> tuple[Problem, dict[CheckKey, Term]]:
        """With the values of the clauses on termination. It holds no position that is used."""
        bits = self._exposure.machine.int.bits
        self._setting, self._transitions = (
            Setting(self._inlined, self._heads, (), self._assumes, limitless=bits),
            [],
        )
        locations, inputs = self._execute(), [read for read, _ in self._inputs()]
        names = [*(each.term for each in inputs), *(name for place in locations for name in place.terms)]
        wide = {name: array(name.name) for name in names if name.sort is Sort.ARRAY and name.value <= -bits}

        def widened(step: Transition) -> Transition:
            guard, assumed, *updates = substitute_all((step.guard, step.assumed, *step.updates), wide)
            return Transition(step.source, step.target, guard, tuple(updates), assumed)

        for number, place in enumerate(locations if wide else ()):
            own = tuple(replace(each, term=wide.get(each.term, each.term)) for each in place.variables)
            written, variant = (substitute_all(terms, wide) for terms in (place.written, place.variant))
            locations[number] = replace(place, variables=own, written=written, variant=variant, predicates=())
        steps = tuple(map(widened, self._transitions) if wide else self._transitions)
        inputs = [replace(each, term=wide.get(each.term, each.term)) for each in inputs]
        values = {key: substitute(value, wide) for key, value in self._setting.findings.values.items()}
        return Problem(self._inlined.root.graph.name, tuple(locations), steps, (), tuple(inputs)), values

    def _from_head(self, number: int, node: Node) -> Location:
        location, held = self._places[number]
        if self._setting.limitless:
            limits = [self._setting.limits(each.low, each.high) for each in location.variables]
            pairs = zip(location.variables, limits, strict=True)
            location = replace(location, variables=tuple(replace(v, low=a, high=b) for v, (a, b) in pairs))
        state = {slot: ranged(value, -inf, inf) for slot, value in self._heads.constants.items()}
        for each, v in zip(held, location.variables, strict=True):
            state[each.slot] = between(each.value(v.term), v.low, v.high)
        execution = Execution(self._setting, number, state)
        self._follow(execution, number, execution.run(node))
        known = set(location.terms)
        parts = [part for written in execution.written for part in conjuncts(written)]
        variant = [value for key, value in self._setting.findings.values.items() if self._loop(key) == number]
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
            self._setting.findings.steps += len(slots) // 4
            updates = tuple(
                [
                    execution.value(
                        div(add(s.term, num(-at)), num(step)) if (at, step) != (0, 1) else s.term
                    ).term
                    for s, at, step in held
                ]
            )
            path = execution.paths.current
            self._transitions.append(Transition(source, target, path.guard, updates, path.assumed))
            self._read += [path.guard, *(u for u, s in zip(updates, slots, strict=True) if s.term in live)]

    def _is_check(self, key: CheckKey) -> bool:
        (node, index), setting = key, self._setting
        if isinstance(step := node.steps[index], flow.Compute):
            # A caller needs even those that cannot fail there, to speak for its calls.
            called = node.frame.caller is not None and step.type.signed and "overflow" in setting.checks
            return called or key in setting.findings.failures
        if not isinstance(step, flow.Verify) or not is_wanted(step, setting.checks):
            return False
        if step.kind in ENDINGS and self._loop(key) == ENTRY:
            return node.frame is self._inlined.root and (step.kind != "variant" or len(self._cycle) == 1)
        return not self._assumes(node, step)

    def _loop(self, key: CheckKey) -> int | None:
        """As for a check."""
        node, step = key[0], key[0].steps[key[1]]
        if not isinstance(step, flow.Verify) or step.kind not in ENDINGS:
            return None
        return self._loops.get((node.frame, id(step.site)), ENTRY)

    def _role(self, key: CheckKey) -> Role | None:
        """That of a step which is no check."""
        node, step = key[0], key[0].steps[key[1]]
        if isinstance(step, flow.Assume) and not step.always:
            return "ensures" if node.frame.graph.specifies else "assume"
        if (
            not isinstance(step, flow.Verify)
            or step.kind in ("bounds", "memory", "invariant")
            or step.is_aside
        ):
            return None
        return "requires" if self._assumes(node, step) else None if step.condition is TRUE else "unchecked"

    def _check(self, key: CheckKey, past: Past) -> Check:
        findings, (kind, site, function) = self._setting.findings, _described(key)
        failures, arrivals = (tuple(ways.get(key, ())) for ways in (findings.failures, findings.arrivals))
        step = key[0].steps[key[1]]
        trap = isinstance(step, flow.Verify) and kind == "assert" and step.condition is FALSE
        is_linked = isinstance(step, flow.Verify) and step.is_linked
        return Check(kind, site.span, failures, function, arrivals, trap, past, is_linked, self._loop(key))

    def _premise(self, key: CheckKey, role: Role, past: Past) -> Premise:
        findings, (kind, site, function) = self._setting.findings, _described(key)
        arrivals, passes = (tuple(ways.get(key, ())) for ways in (findings.arrivals, findings.passes))
        return Premise(role, kind, site.span, function, arrivals, passes, past)

    def _inputs(self) -> list[tuple[Input, str]]:
        """One that only ends up in a variable that is never read counts as not read."""
        findings = self._setting.findings
        failures = [failure for each in findings.failures.values() for failure in each]
        guards = (failure.guard for failure in failures)
        read = findings.consumed.union(variables(*self._read, *guards, *findings.values.values()))
        others = [term for step in self._transitions for term in (step.assumed, *step.updates)]
        others += [term for step in failures for term in (step.assumed, *observed(step))]
        others += [entry.when for entry, _ in findings.inputs if entry.term in read]
        used = read.union(variables(*others))
        return [
            (entry if entry.term in read else replace(entry, when=FALSE), owner)
            for entry, owner in findings.inputs
            if entry.term in used
        ]


def _unwanted(inlined: Inlined, checks: Collection[str]) -> Iterator[CheckKind]:
    """To be asked before memory is rewritten, which drops the accesses that nobody checks."""
    for step in (step for node in inlined.nodes for step in node.steps):
        if isinstance(step, flow.Verify) and not is_wanted(step, checks):
            yield step.kind
        elif isinstance(step, memory.Access) and step.target is None:
            yield "memory"
        elif isinstance(step, Permit):
            yield "assigns"


def _holds_runs(key: CheckKey) -> bool:
    step = key[0].steps[key[1]]
    return not isinstance(step, flow.Verify) or not (step.kind in ("invariant", "assigns") or step.is_aside)


def _described(key: CheckKey) -> tuple[CheckKind, Site, str]:
    """A condition's kind, its place and its function. A callee's precondition belongs to the call."""
    frame, step = key[0].frame, key[0].steps[key[1]]
    function = frame.call.callee if frame.call and frame.call.callee else frame.graph.name
    if isinstance(step, flow.Compute):
        return "overflow", step.site, frame.graph.name
    if not isinstance(step, flow.Verify):
        return "ensures" if frame.graph.specifies else "assert", frame.graph.site, function
    if step.kind == "requires" and step.opening and frame.call and frame.caller:
        return step.kind, frame.call.site, frame.caller.graph.name
    return step.kind, step.site, step.function or frame.graph.name
