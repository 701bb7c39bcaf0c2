"""Code whose meaning is not known: the macros of unread headers, unknown builtins, and assembly."""

from __future__ import annotations

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import jumps, places
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.mentions import root
from oasis_engine.frontend.c.flow.values import Value
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.entities import Routine


def macro(b: Builder, node: typed.Obscure) -> Value:
    """Each operand is evaluated once at most, but from any state that earlier evaluations could leave."""
    what, span = node.what, node.span
    for kind in node.hides:
        b.leave_open(kind, what, node)
    if node.unhygienic:
        b.graph.assumptions.setdefault(f"there is no check inside {what}", b.site(span))
    _disturb(b, node)
    if node.operands:
        for operand in node.operands:
            with b.perhaps(what, span):
                b.expose(b.value(operand))
        _disturb(b, node)
    if node.unhygienic:
        _may_jump(b, what, span)
    b.may_not_return(what if "," not in what else f"{what},", span)
    return b.approximate(node.type, what, span)


def _disturb(b: Builder, node: typed.Obscure) -> None:
    parts = list(typed.walk(*node.operands))
    written = [part.target for part in parts if isinstance(part, typed.Assign | typed.Update)]
    for variable in dict.fromkeys(map(root, (*node.operands, *written))):
        if variable and variable.constant is None:
            places.overwrite(b, places.whole(b, variable), node.what, node.span)
    calls = (part.callee for part in parts if isinstance(part, typed.Call))
    everything = node.unhygienic or any(isinstance(each, Routine) and each.defined for each in calls)
    _clobber(b, node.what, node.span, everything)
    if node.unhygienic or any(isinstance(part, typed.Obscure) and part.unhygienic for part in parts):
        places.overwrite_locals(b, node.what, node.span)


def _clobber(b: Builder, cause: str, span: Span, everything: bool) -> None:
    b.touched.append("")
    b.runs_outside(cause, span)
    b.emit(flow.Clobber(cause, b.site(span), foreign=True, everything=everything))
    b.emit(flow.Write())


def _may_jump(b: Builder, cause: str, span: Span) -> None:
    with b.perhaps(cause, span):
        if b.graph.result is not None:
            result = b.held(b.approximate(b.result_type, cause, span), b.result_type, span)
            b.emit(flow.Set(b.graph.result, result))
        b.leave(b.graph.exit)
    for target in (*b.jumps.breaks[-1:], *b.jumps.continues[-1:]):
        with b.perhaps(cause, span):
            b.leave(target)
    _may_go_to(b, b.jumps.label_names, cause, span)


def _may_go_to(b: Builder, labels: tuple[str, ...], cause: str, span: Span) -> None:
    for label in labels:
        with b.perhaps(cause, span):
            jumps.goto(b, label, span)


def assembly(b: Builder, node: typed.Assembly) -> None:
    cause = "inline assembly"
    written = [places.place(b, each, "writes") for each in node.operands if isinstance(each, typed.Place)]
    for operand in node.operands:
        if not isinstance(operand, typed.Place):
            b.expose(b.value(operand))
    for position, place in enumerate(written):
        places.check(b, place, "writes" if position < node.outputs else "reads")
        places.overwrite(b, place, cause, node.span)
    _clobber(b, cause, node.span, everything=True)
    _may_go_to(b, node.labels, cause, node.span)
