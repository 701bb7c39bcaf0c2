"""A function's `Problem`: its transitions, with the checks and the premises that stand on them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial

from oasis_engine.data.problem import (
    ENDINGS,
    ENTRY,
    Check,
    Message,
    Past,
    Premise,
    Problem,
    Role,
    Span,
    switch,
)
from oasis_engine.data.terms import (
    FALSE,
    TRUE,
    Term,
)
from oasis_engine.frontend.c.execute.awaiting import Awaited, awaited, of_loop
from oasis_engine.frontend.c.execute.checks import (
    WRITTEN,
    CheckKey,
    described,
    holds_runs,
    is_wanted,
    step_at,
    unwanted,
)
from oasis_engine.frontend.c.execute.draft import Draft
from oasis_engine.frontend.c.execute.heads import Heads
from oasis_engine.frontend.c.execute.precedence import Precedence
from oasis_engine.frontend.c.execute.setting import Circumstances, Setting
from oasis_engine.frontend.c.execute.transitions import Transitions
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.link.inlining import Inlined, Node
from oasis_engine.frontend.c.link.linking import Plan
from oasis_engine.frontend.c.link.recursion import descending
from oasis_engine.frontend.c.memory.rewriting import rewrite
from oasis_engine.frontend.c.types.entities import Refusal

Conditions = tuple[tuple[int, int], ...]
"""For each condition of a problem, the rank of its node and its place among the steps."""


def draft(plan: Plan, circumstances: Circumstances) -> Draft:
    return _Drafting(plan, circumstances).finish()


def switched(
    plan: Plan, circumstances: Circumstances, clauses: Sequence[Span], held: Collection[int]
) -> Draft:
    """As `Offers.switched` has it. The `clauses` are the places of the preconditions that get a switch."""
    return _Drafting(plan, circumstances).switched(clauses, held)


def _loosened(
    plan: Plan, circumstances: Circumstances, conditions: Conditions, checks: int, doubted: int
) -> Draft | None:
    try:
        return _Drafting(plan, circumstances).loosened(conditions, checks, doubted)
    except Refusal:
        return None


class _Drafting:
    """It makes one draft."""

    def __init__(self, plan: Plan, circumstances: Circumstances) -> None:
        exposure, is_called, checks, cycle, _ = circumstances
        self._plan, self._circumstances = plan, circumstances
        self._inlined = inlined = Inlined(plan, [each.graph.name for each in cycle])
        self._unasked = frozenset(unwanted(inlined, checks)).difference(checks)
        is_first_run = plan.graph.name == "main" and not is_called
        storage = rewrite(inlined, exposure, is_first_run, checks)
        self._assumptions = tuple(storage.assumptions.items()) if storage else ()
        self._heads = Heads(inlined, exposure, storage)
        self._setting = Setting(inlined, self._heads, checks, self._assumes)
        self._transitions = Transitions(self._setting, circumstances)

    def _assumes(self, node: Node, step: flow.Verify) -> bool:
        is_precondition = step.kind == "requires" or not self._circumstances.is_called
        return step.opening and node.frame is self._inlined.root and is_precondition

    def loosened(self, conditions: Conditions, checks: int, doubted: int) -> Draft:
        keys = [(self._inlined.nodes[rank], index) for rank, index in conditions]
        switches = {key: switch(n) if doubted >> n & 1 else TRUE for n, key in enumerate(keys)}
        return self._with_switches(switches, keys[:checks])

    def switched(self, clauses: Sequence[Span], held: Collection[int]) -> Draft:
        keys = self._keys()
        checks = [key for key in keys if self._is_check(key)]
        switches = {key: TRUE if number in held else FALSE for number, key in enumerate(checks)}
        offered = []
        for key in (key for key in keys if key not in switches and self._role(key)):
            span = described(key)[1].span if self._role(key) == "requires" else Span(-1, -1)
            own = [n for n, clause in enumerate(clauses) if clause.start <= span.start < clause.end]
            switches[key] = switch(own[0]) if own else TRUE
            offered += [key] * bool(own)
        return self._with_switches(switches, checks, offered)

    def _with_switches(
        self, switches: dict[CheckKey, Term], checks: list[CheckKey], premises: Sequence[CheckKey] = ()
    ) -> Draft:
        self._setting.switches, self._heads.is_shown = switches, False
        locations = self._transitions.execute()
        problem = Problem(
            self._inlined.root.graph.name,
            tuple(locations),
            tuple(self._transitions.steps),
            tuple(self._check(key, Past()) for key in checks),
            tuple(read for read, _ in self._setting.findings.inputs),
            tuple(self._premise(key, "requires", Past()) for key in premises),
        )
        owners = (
            tuple(node.head.site.owner for node in self._inlined.heads if node.head),
            tuple(described(key)[1].owner for key in checks),
            tuple(owner for _, owner in self._setting.findings.inputs),
            tuple(described(key)[1].owner for key in premises),
        )
        return Draft(problem, (*owners, ()))

    def finish(self) -> Draft:
        inlined, locations, inputs = self._inlined, self._transitions.execute(), self._transitions.inputs()
        keys = self._keys()
        checks = dict.fromkeys(filter(self._is_check, keys))
        premises = {key: role for key in keys if key not in checks and (role := self._role(key))}
        said = {key: described(key) for key in (*checks, *premises)}
        bits = [holds_runs(key) << n for n, key in enumerate(said)]
        order = Precedence(inlined, [(*key, bit) for key, bit in zip(said, bits, strict=True)])
        heads = zip(locations, inlined.heads, strict=True)
        written = sum((kind in WRITTEN) << n for n, (kind, _, _) in enumerate(said.values()))
        conditions = tuple((node.rank, index) for node, index in said)
        problem = Problem(
            inlined.root.graph.name,
            tuple(replace(location, after=order.past(node).ever) for location, node in heads),
            tuple(self._transitions.steps),
            tuple(self._check(key, self._past(key, order, written)) for key in checks),
            tuple(read for read, _ in inputs),
            tuple(self._premise(key, role, order.past(*key)) for key, role in premises.items()),
            notes=tuple(Message(site.span, text) for text, site in self._heads.notes),
        )
        owners = (
            tuple(node.head.site.owner for node in inlined.heads if node.head),
            tuple(said[key][1].owner for key in checks),
            tuple(owner for _, owner in inputs),
            tuple(said[key][1].owner for key in premises),
            tuple(site.owner for _, site in self._heads.notes),
        )
        steps = [(node, step) for node in inlined.nodes for step in node.steps]
        assumed = [
            s.site
            for node, s in steps
            if isinstance(s, flow.Verify) and self._assumes(node, s) and not s.is_aside
        ]
        assumed += [site for graph in inlined.graphs for site in graph.admitted]
        loosened = lru_cache(maxsize=1)(
            partial(_loosened, self._plan, self._circumstances, conditions, len(checks))
        )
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

    def _keys(self) -> list[CheckKey]:
        return [(node, index) for node in self._inlined.nodes for index in range(len(node.steps))]

    def _past(self, key: CheckKey, order: Precedence, written: int) -> Past:
        """An unbounded problem is held only to the conditions that are `written`."""
        if (loop := self._transitions.loop_of(key)) is None:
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
        unbounded, others = self._transitions.unbounded()
        checks = [
            replace(check, given=(values.get(key, FALSE), others.get(key, FALSE)))
            if check.kind == "terminates"
            else check
            for key, check in zip(keys, problem.checks, strict=True)
        ]
        descent, (exposure, _, _, cycle, _) = None, self._circumstances
        if any(check.loop == ENTRY and check.kind != "terminates" for check in checks):
            with suppress(Refusal):
                descent, _ = _Drafting(
                    descending(cycle), Circumstances(exposure, True, ())
                )._transitions.unbounded()
        return replace(problem, checks=tuple(checks), unbounded=unbounded, descent=descent)

    def _is_check(self, key: CheckKey) -> bool:
        (node, index), setting = key, self._setting
        if isinstance(step := node.steps[index], flow.Compute):
            # A caller needs even those that cannot fail there, to speak for its calls.
            called = node.frame.caller is not None and step.type.signed and "overflow" in setting.checks
            return called or key in setting.findings.failures
        if not isinstance(step, flow.Verify) or not is_wanted(step, setting.checks):
            return False
        if step.kind in ENDINGS and self._transitions.loop_of(key) == ENTRY:
            return node.frame is self._inlined.root and (
                step.kind != "variant" or len(self._circumstances.cycle) == 1
            )
        return not self._assumes(node, step)

    def _role(self, key: CheckKey) -> Role | None:
        """That of a step which is no check."""
        node, step = key[0], step_at(key)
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
        findings, (kind, site, function) = self._setting.findings, described(key)
        failures, arrivals = (tuple(ways.get(key, ())) for ways in (findings.failures, findings.arrivals))
        step = step_at(key)
        trap = isinstance(step, flow.Verify) and kind == "assert" and step.condition is FALSE
        is_linked = isinstance(step, flow.Verify) and step.is_linked
        return Check(
            kind,
            site.span,
            failures,
            function,
            arrivals,
            trap,
            past,
            is_linked,
            self._transitions.loop_of(key),
        )

    def _premise(self, key: CheckKey, role: Role, past: Past) -> Premise:
        findings, (kind, site, function) = self._setting.findings, described(key)
        arrivals, passes = (tuple(ways.get(key, ())) for ways in (findings.arrivals, findings.passes))
        return Premise(role, kind, site.span, function, arrivals, passes, past)
