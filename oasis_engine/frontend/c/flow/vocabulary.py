"""The predicates of a function's contract at its loop heads, so that invariants can be said with them."""

from __future__ import annotations

from dataclasses import replace

from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import logic
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.values import Moment
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import BOOL, Array, Int

_LABELS = {"": "Here", "Here": "Here", "Post": "Here", "Old": "Pre", "Pre": "Pre"}
_MOST = 12


def define(b: Builder, head: flow.Head) -> None:
    """Their integer arguments are left open."""
    said = typed.walk(*(clause for contract in b.contracts for clause in contract.clauses))
    found = {_text(b, node): node for node in said if isinstance(node, typed.Applied) and _is_plain(node)}
    for text, node in [(text, node) for text, node in found.items() if text][:_MOST]:
        own = node.definition.parameters
        names = {each: b.bound(each.name) for each in own if isinstance(each.type, Int)}
        arguments = tuple(
            typed.Bound(node.span, each.type, each) if each in names else argument
            for each, argument in zip(own, node.arguments, strict=True)
        )
        opened = replace(node, labels=tuple(map(_LABELS.__getitem__, node.labels)), arguments=arguments)
        with b.pinned(head.site.span):
            b.emit(flow.Bind())
            b.emit(flow.Define(text, tuple(names.values()), logic.formula(b, opened, Moment(bound=names))))


def _is_plain(node: typed.Applied) -> bool:
    own = node.definition
    if not (own.body and own.is_inlined and own.type == BOOL and _LABELS.keys() >= set(node.labels)):
        return False
    return not any(isinstance(part, typed.Builtin | typed.Opaque) for part in typed.expanded(own.body))


def _text(b: Builder, node: typed.Applied) -> str | None:
    """None unless each pointer is a variable that can be named here."""
    arguments, fields = [], 0
    for parameter, argument in zip(node.definition.parameters, node.arguments, strict=True):
        match argument:
            case _ if isinstance(parameter.type, Int):
                arguments.append(
                    f"{{{fields}:{parameter.type.name}}}" if parameter.type.bits else f"{{{fields}}}"
                )
                fields += 1
            case (
                typed.Load(place=typed.Named() as named)
                | typed.Address(place=typed.Named(type=Array()) as named)
            ):
                slot = b.slot_of(named.variable)
                meant = next(
                    (each.slot for each in flow.innermost_first(b.visible) if each.name == slot.name), slot
                )
                if meant is not slot or not slot.name:
                    return None
                arguments.append(slot.name)
            case _:
                return None
    labels = ",".join(_LABELS[each] for each in node.labels)
    return (
        node.definition.name
        + f"{{{{{labels}}}}}" * (labels != "Here")
        + f"({', '.join(arguments)})" * bool(arguments)
    )
