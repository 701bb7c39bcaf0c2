"""The names that a file defines, and where it uses them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from weakref import WeakKeyDictionary

from oasis_engine.data.problem import Span
from oasis_engine.data.program import Symbol
from oasis_engine.frontend.c.flow.graph import Graph
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.tree import moved

_Names = tuple[list[Symbol], list[tuple[str, list[Span]]]]
_known: WeakKeyDictionary[Graph, _Names] = WeakKeyDictionary()


def symbols_of(unit: tree.Unit, graphs: list[Graph], offsets: Mapping[str, int]) -> tuple[Symbol, ...]:
    symbols: list[Symbol] = []
    globals_used: dict[str, list[Span]] = defaultdict(list)
    for graph in graphs:
        offset = offsets[graph.site.owner]
        own, used = _within(graph)
        symbols += [
            Symbol(s.name, s.kind, moved(s.span, offset), moved(s.extent, offset), s.uses, offset)
            for s in own
        ]
        for name, spans in used:
            globals_used[name] += [moved(span, offset) for span in spans]
    for item in unit.items:
        node, offset = item.node, item.offset
        if isinstance(node, tree.FunctionDefinition) and node.name_span.end and item.origin == "file":
            symbols.append(
                Symbol(node.name, "function", moved(node.name_span, offset), moved(node.span, offset))
            )
        elif isinstance(node, tree.Declaration) and item.origin == "file":
            for each in node.declarators:
                if uses := globals_used.pop(each.name, []):
                    span = moved(each.span, offset)
                    symbols.append(Symbol(each.name, "variable", span, span, tuple(uses)))
    return tuple(symbols)


def _within(graph: Graph) -> _Names:
    """The function's own symbols, and its uses of globals."""
    if graph not in _known:
        uses = {slot: sorted(set(spans)) for slot, spans in graph.uses.items() if slot.name}
        own = [
            Symbol(slot.name, "variable", spans[0], spans[0], tuple([(start, end) for start, end in spans]))
            for slot, spans in uses.items()
            if slot.function
        ]
        own += [Symbol("loop", "loop", b.head.site.span, b.head.extent) for b in graph.blocks if b.head]
        _known[graph] = own, [(slot.name, spans) for slot, spans in uses.items() if not slot.function]
    return _known[graph]
