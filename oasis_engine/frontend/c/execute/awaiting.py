"""What must return for a loop or a function to end, though its problem does not show it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from oasis_engine.data.terms import Term, variables
from oasis_engine.frontend.c.link.inlining import Inlined, Node, operands, target_of
from oasis_engine.frontend.c.link.summaries import Skip
from oasis_engine.frontend.c.types.entities import Site


class Awaited(NamedTuple):
    """The file's own `callees`, and the code `outside` of it, in words. The rest is as for a `Wait`."""

    callees: tuple[str, ...]
    outside: tuple[tuple[str, Site], ...] = ()
    is_steered: bool = False


def of_loop(inlined: Inlined, head: Node) -> Awaited:
    body = inlined.body(head)
    return awaited(dict.fromkeys([*head.inside, *body]))._replace(is_steered=_is_steered(inlined, head, body))


def _is_steered(inlined: Inlined, head: Node, body: list[Node]) -> bool:
    if all(node.frame is head.frame for node in body):
        return False
    inside, sources = set(body), defaultdict[Term, list[Term]](list)
    for step in (step for node in body if node.frame is head.frame for step in node.steps):
        if (target := target_of(step)) is not None:
            sources[target] += variables(*operands(step))
    exits = (node for node in body if node.frame is head.frame and not inside.issuperset(node.successors))
    read = variables(*(node.condition for node in exits))
    for term in read:
        read += [each for each in dict.fromkeys(sources[term]) if each not in read]
    slots = [inlined.slots[term] for term in read]
    return any(slot.kind == "static" or slot.function != head.frame.graph.name for slot in slots)


def awaited(nodes: Iterable[Node]) -> Awaited:
    callees: list[str] = []
    outside: dict[str, Site] = {}
    for node in nodes:
        callees += [*node.awaits, *(step.callee for step in node.steps if isinstance(step, Skip))]
        for what, site in node.outside:
            outside.setdefault(what, site)
    return Awaited(tuple(dict.fromkeys(callees)), tuple(outside.items()))
