"""The cycles of a call graph."""

from __future__ import annotations

from collections.abc import Mapping


def components(edges: Mapping[str, list[str]]) -> list[list[str]]:
    """The strongly connected components, each after those that it leads to (Tarjan)."""
    low: dict[str, float] = {}
    components: list[list[str]] = []
    open_nodes: list[str] = []
    stack = [("", -1, iter(edges))]
    while stack:
        node, index, rest = stack[-1]
        successor = next(rest, None)
        if successor is None:
            stack.pop()
            if stack and low[node] == index:
                components.append(open_nodes[index:])
                low |= dict.fromkeys(open_nodes[index:], float("inf"))
                del open_nodes[index:]
            elif stack:
                low[stack[-1][0]] = min(low[stack[-1][0]], low[node])
        elif successor in low:
            low[node] = min(low.get(node, 0), low[successor])
        elif successor in edges:
            low[successor] = len(open_nodes)
            stack.append((successor, len(open_nodes), iter(edges[successor])))
            open_nodes.append(successor)
    return components
