"""Operands whose order C leaves open. They go from left to right, and the graph notes what they touch."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from oasis_engine.data.problem import Span
from oasis_engine.data.terms import Term, num
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory, pointers
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.values import Place, Value
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import has_effects
from oasis_engine.frontend.c.types.ctype import ADDRESS, Record


class Operands:
    """A context in which `next` parts one operand from the following."""

    def __init__(self, b: Builder, span: Span) -> None:
        self._b, self._span, self._cuts = b, span, [len(b.touched)]
        self._ends: list[tuple[flow.Block, int, int]] = []
        self._calling = 0  # The last operand that calls, or that writes to what a call can reach.

    def __enter__(self) -> Operands:
        return self

    def next(self) -> None:
        b = self._b
        self._cuts.append(len(b.touched))
        self._ends.append((b.block, len(b.block.instructions), b.clock))

    def __exit__(self, *_: object) -> None:
        b = self._b
        if len(b.touched) == self._cuts[0]:
            return
        named: list[list[Term | str]] = [b.touched[i:j] for i, j in pairwise([*self._cuts, len(b.touched)])]
        calling = [index for index, names in enumerate(named) if any(isinstance(name, str) for name in names)]
        if calling and sum(map(bool, named)) > 1:
            b.graph.unordered.append((b.site(self._span), named))
        self._calling = max(calling, default=0)

    def kept(self, index: int, value: Value) -> Value:
        """An operand's value as it was before the later ones ran. Ask for the last one first."""
        b, term, (block, position, clock) = self._b, value.term, self._ends[index]
        if term is None or not (
            (index < self._calling and b.is_shared(term)) or (b.clock > clock and b.is_set_since(term, clock))
        ):
            return value
        with b.inserting(block, position):
            return b.frozen(value)

    def kept_place(self, place: Place) -> Place:
        """The place that the first operand names."""
        return place._replace(pointer=self.kept(0, Value(ADDRESS, place.pointer)).term)

    def copied(self, index: int, record: Value) -> Value:
        """As `kept`, for a struct, whose value is only a pointer to it."""
        b, span = self._b, self._span
        if record.term is None or not isinstance(size := b.file.machine.size_of(record.type), int):
            b.expose(record)
            return Value(record.type, origin=record.origin or "a struct whose size is not known")
        with b.inserting(*self._ends[index][:2]):
            room = pointers.unnamed(b, record.type, span)
            assert room.pointer is not None
            b.emit(memory.Copy(room.pointer, num(size), record.term, b.site(span), room.root))
        return Value(record.type, room.pointer)


def unordered(b: Builder, nodes: Sequence[typed.Expression]) -> list[Value]:
    if not nodes:
        return []
    values = []
    with Operands(b, Span(min(n.span.start for n in nodes), max(n.span.end for n in nodes))) as operands:
        for node in nodes:
            values.append(b.value(node))
            operands.next()
    structs = [isinstance(node.type, Record) and not isinstance(node, typed.Call) for node in nodes]
    has_struct, is_disturbed = any(structs[:-1]), False
    for index in reversed(range(len(nodes))):
        keep = operands.copied if structs[index] and is_disturbed else operands.kept
        values[index] = keep(index, values[index])
        is_disturbed = is_disturbed or (has_struct and has_effects(nodes[index]))
    return values
