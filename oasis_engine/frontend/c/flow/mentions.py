"""What a function does with names besides reading, writing and calling them, by syntax alone."""

from __future__ import annotations

import re

from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.sites import Listing
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import literal, uncast
from oasis_engine.frontend.c.types.entities import Format, Routine, Variable

_POINTER = re.compile(r"%[^%a-zA-Z]*p")


def note(b: Builder, function: typed.Function, nodes: Listing) -> None:
    """Fills in the graph's `uses`, `escaped` and `referenced`, and the names of the labels."""
    graph, borrowed, labels = b.graph, set[typed.Node](), []
    escaped: list[Variable | None] = []
    for node, idle in nodes:
        match node:
            case typed.Named() | typed.Define():
                graph.uses.setdefault(b.slot_of(node.variable), []).append(node.span)
                escaped += [node.variable] * (node.variable.name in function.obscured)
            case typed.Call(callee=Routine(library=True, format=Format() as format)):
                # `scanf` and `printf` keep no pointer, but one that is printed can be read back.
                text = literal(node.arguments[format.position])
                if format.style == "scanf" or (text is not None and not _POINTER.search(text)):
                    borrowed.update(map(uncast, node.arguments))
            case typed.Address() if node not in borrowed:
                escaped.append(root(node.place))
            case typed.Obscure() | typed.Assembly():
                escaped += map(root, node.operands)
            case typed.FunctionAddress() if idle != "it is not evaluated":
                graph.referenced.setdefault(node.routine.name, []).append(b.site(node.span))
            case typed.Label():
                labels.append(node.name)
    for variable in escaped:
        if variable and variable.constant is None:
            graph.escaped[b.slot_of(variable).term] = None
    b.jumps.label_names = tuple(labels)


def root(node: typed.Expression) -> Variable | None:
    """The variable that a place is, or is a part of."""
    while isinstance(node, typed.Member | typed.Index):
        node = node.record if isinstance(node, typed.Member) else node.base
    return node.variable if isinstance(node, typed.Named) else None
