"""Where a function has checks, by the syntax of its typed tree alone.

Lowering is held against this list: a site that it makes nothing of stays undecided.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from oasis_engine.data.problem import CheckKind, Span
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import Array, Float, Pointer, Unknown
from oasis_engine.frontend.c.types.entities import Routine
from oasis_engine.frontend.c.types.library import DIVIDING


class CheckSite(NamedTuple):
    """`exempt` says why it needs no check, if it does not."""

    kind: CheckKind
    node: typed.Expression | typed.Clause
    exempt: str | None = None


Listing = list[tuple[typed.Node, str | None]]
"""Nodes, each with the reason why no run evaluates it, if none does."""

_CLAUSES: dict[str, CheckKind] = {
    "assert": "assert",
    "ensures": "ensures",
    "complete behaviors": "assert",
    "disjoint behaviors": "assert",
    "loop invariant": "invariant",
    "assigns": "assigns",
    "loop assigns": "assigns",
    "loop variant": "variant",
    "decreases": "variant",
    "terminates": "terminates",
}
_MAY_OVERFLOW = ("+", "-", "*", "/", "%", "<<")


def listing(function: typed.Function) -> Listing:
    roots = *function.parameters, *function.prologue, *function.body
    clauses = function.contract.clauses if function.contract else ()
    found: Listing = []
    pending: Listing = [(node, None) for node in reversed((*roots, *clauses))]
    while pending:
        node, idle = entry = pending.pop()
        found.append(entry)
        if parts := list(typed.children(node)):
            pending += [(part, idle or _why_idle(node, part)) for part in reversed(parts)]
    return found


def _why_idle(node: typed.Node, part: typed.Node) -> str | None:
    if isinstance(node, typed.Constant):
        return "it is part of a constant"
    if isinstance(node, typed.Clause):
        return "it is part of an annotation"
    if isinstance(node, typed.Unevaluated) and part is node.operand:
        return "it is not evaluated"
    if isinstance(node, typed.Define) and node.variable.storage == "static":
        return "the compiler evaluates it"
    return None


def sites(nodes: Listing) -> Iterator[CheckSite]:
    """Every division, index, access and assertion, and the arithmetic that may or may not be signed."""
    for node, idle in nodes:
        if isinstance(node, typed.Load | typed.Assign | typed.Update):
            place = node.place if isinstance(node, typed.Load) else node.target
            yield from [CheckSite("memory", place, idle)] * is_indirect(place)
        match node:
            case typed.Binary() | typed.Update():
                if node.operator in ("/", "%"):
                    yield CheckSite("division", node, idle or _why_safe(node))
                type = node.computed if isinstance(node, typed.Update) else node.type
                if node.operator in _MAY_OVERFLOW and isinstance(type, Unknown):
                    yield CheckSite("overflow", node, idle)
            case typed.Unary(operator="-", type=Unknown()):
                yield CheckSite("overflow", node, idle)
            case typed.Index():
                is_array = isinstance(node.base.type, Array | Unknown)
                yield CheckSite("bounds", node, idle or (None if is_array else "it indexes a pointer"))
            case typed.Call() if divides(node):
                yield CheckSite("division", node, idle)
            case typed.Assert(kind="assert"):
                yield CheckSite("assert", node, idle)
            case typed.Clause() if node.kind in _CLAUSES:
                yield CheckSite(_CLAUSES[node.kind], node, idle)
            case typed.Obscure():
                yield from (CheckSite(kind, node, idle) for kind in node.hides)


def repetitions(routine: Routine, nodes: Listing) -> Iterator[Span]:
    """Where a run may go round, as far as the function alone tells."""
    labels = set()
    for node, _ in nodes:
        match node:
            case typed.Loop():
                yield node.keyword
            case typed.Label():
                labels.add(node.name)
            case typed.Goto() if node.target in labels or not isinstance(node.target, str):
                yield node.span
            case typed.Call(callee=Routine() as callee) if callee is routine or callee.returns_twice:
                yield node.span


def divides(node: typed.Call) -> bool:
    routine = node.callee
    return (
        isinstance(routine, Routine)
        and routine.library
        and routine.name in DIVIDING
        and len(node.arguments) == 2
    )


def is_indirect(place: typed.Expression) -> bool:
    """Whether it is reached through a pointer."""
    return isinstance(outermost(place), typed.Dereference | typed.Index)


def outermost(place: typed.Expression) -> typed.Expression:
    """The struct or the array that it lies in, or else itself."""
    while isinstance(place, typed.Member) or (
        isinstance(place, typed.Index) and isinstance(place.base.type, Array)
    ):
        place = place.record if isinstance(place, typed.Member) else place.base
    return place


def is_checked_division(node: typed.Binary | typed.Update) -> bool:
    return node.operator in ("/", "%") and _why_safe(node) is None


def _why_safe(node: typed.Binary | typed.Update) -> str | None:
    left, right = (node.left, node.right) if isinstance(node, typed.Binary) else (node.target, node.operand)
    if isinstance(left.type, Float | Pointer) or isinstance(right.type, Float):
        return "it is no division of integers"
    return "the divisor is a constant" if isinstance(right, typed.Constant) and right.value else None
