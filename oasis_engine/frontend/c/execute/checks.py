"""Which steps are checks, which of those are asked for, and whose they are."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from oasis_engine.data.problem import (
    ENDINGS,
    CheckKind,
)
from oasis_engine.data.terms import (
    TRUE,
)
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory
from oasis_engine.frontend.c.flow.frames import Permit
from oasis_engine.frontend.c.link.inlining import Inlined, Node, Step
from oasis_engine.frontend.c.link.linking import Plan
from oasis_engine.frontend.c.types.entities import Site

WRITTEN = ("assert", "requires", "ensures")
"""The kinds of check that the runs of an unbounded problem are held to."""

CheckKey = tuple[Node, int]
"""A check is a step of a node."""


def step_at(key: CheckKey) -> Step:
    return key[0].steps[key[1]]


def is_asked(kind: str, checks: Collection[str]) -> bool:
    """Whatever the user wrote counts as an assertion."""
    if kind == "assigns":
        return "assigns" in checks or "memory" in checks
    if kind in ENDINGS:
        return kind in checks or "termination" in checks
    return (kind if kind in ("division", "bounds", "overflow", "memory", "lemma") else "assert") in checks


def is_wanted(step: flow.Verify, checks: Collection[str]) -> bool:
    """An index that is a number in bounds is no news."""
    is_idle = step.kind in ("division", "bounds") and step.condition is TRUE
    return not is_idle and is_asked(step.kind, checks)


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


def unwanted(inlined: Inlined, checks: Collection[str]) -> Iterator[CheckKind]:
    """To be asked before memory is rewritten, which drops the accesses that nobody checks."""
    for step in (step for node in inlined.nodes for step in node.steps):
        if isinstance(step, flow.Verify) and not is_wanted(step, checks):
            yield step.kind
        elif isinstance(step, memory.Access) and step.target is None:
            yield "memory"
        elif isinstance(step, Permit):
            yield "assigns"


def holds_runs(key: CheckKey) -> bool:
    step = step_at(key)
    return not isinstance(step, flow.Verify) or not (step.kind in ("invariant", "assigns") or step.is_aside)


def described(key: CheckKey) -> tuple[CheckKind, Site, str]:
    """A condition's kind, its place and its function. A callee's precondition belongs to the call."""
    frame, step = key[0].frame, step_at(key)
    function = frame.call.callee if frame.call and frame.call.callee else frame.graph.name
    if isinstance(step, flow.Compute):
        return "overflow", step.site, frame.graph.name
    if not isinstance(step, flow.Verify):
        return "ensures" if frame.graph.specifies else "assert", frame.graph.site, function
    if step.kind == "requires" and step.opening and frame.call and frame.caller:
        return step.kind, frame.call.site, frame.caller.graph.name
    return step.kind, step.site, step.function or frame.graph.name
