"""Operands whose order C leaves open. They go from left to right, and the graph notes what they touch."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from oasis_engine.data.problem import Span
from oasis_engine.data.terms import Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.values import Value
from oasis_engine.frontend.c.types import tree as typed


class Operands:
    """A context in which `next` parts one operand from the following. `calling` is the last that calls."""

    def __init__(self, b: Builder, span: Span) -> None:
        self._b, self._span, self._cuts = b, span, [len(b.touched)]
        self.calling = 0

    def __enter__(self) -> Operands:
        return self

    def next(self) -> None:
        self._cuts.append(len(self._b.touched))

    def __exit__(self, *_: object) -> None:
        b = self._b
        if len(b.touched) == self._cuts[0]:
            return
        named: list[list[Term | str]] = [b.touched[i:j] for i, j in pairwise([*self._cuts, len(b.touched)])]
        calling = [index for index, names in enumerate(named) if any(isinstance(name, str) for name in names)]
        if calling and sum(map(bool, named)) > 1:
            b.graph.unordered.append((b.site(self._span), named))
        self.calling = max(calling, default=0)


def unordered(b: Builder, nodes: Sequence[typed.Expression]) -> list[Value]:
    if not nodes:
        return []
    values, ends = [], []
    with Operands(b, Span(min(n.span.start for n in nodes), max(n.span.end for n in nodes))) as operands:
        for node in nodes:
            values.append(b.value(node))
            ends.append((b.block, len(b.block.instructions)))
            operands.next()
    for index in reversed(range(operands.calling)):
        term, type = values[index].term, values[index].type
        if term is not None and b.is_shared(term):
            copy, (block, position) = b.temporary(type, term.sort), ends[index]
            block.instructions.insert(position, flow.Set(copy, term))
            values[index] = values[index]._replace(term=copy)
    return values
