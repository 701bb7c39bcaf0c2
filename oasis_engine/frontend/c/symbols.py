"""The names that a file defines, and where it uses them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from oasis_engine.data.problem import Span, Symbol
from oasis_engine.frontend.c.flow import Graph
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.transitions import moved


def symbols_of(unit: tree.Unit, graphs: list[Graph], offsets: Mapping[str, int]) -> tuple[Symbol, ...]:
    symbols: list[Symbol] = []
    globals_used: dict[str, list[Span]] = defaultdict(list)
    for graph in graphs:
        offset = offsets[graph.site.owner]
        for slot, spans in graph.uses.items():
            uses = [moved(span, offset) for span in dict.fromkeys(spans)]
            if not slot.function:
                globals_used[slot.name] += uses
            elif slot.name:
                first = min(uses, key=lambda use: use.start)
                symbols.append(Symbol(slot.name, "variable", first, first, tuple(uses)))
        for head in (block.head for block in graph.blocks if block.head):
            symbols.append(Symbol("loop", "loop", moved(head.site.span, offset), moved(head.extent, offset)))
    for item in unit.items:
        node, offset = item.node, item.offset
        if isinstance(node, tree.FunctionDefinition) and node.name_span.end and not item.included:
            symbols.append(
                Symbol(node.name, "function", moved(node.name_span, offset), moved(node.span, offset))
            )
        elif isinstance(node, tree.Declaration) and not item.included:
            for each in node.declarators:
                if uses := globals_used.pop(each.name, []):
                    span = moved(each.span, offset)
                    symbols.append(Symbol(each.name, "variable", span, span, tuple(uses)))
    return tuple(symbols)
