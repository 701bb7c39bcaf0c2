"""A graph as it grows: its blocks, its slots, and the copies of their values."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import Op, Sort, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.graph import Block, Graph, Slot
from oasis_engine.frontend.c.flow.values import Value
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types.ctype import ADDRESS, Int
from oasis_engine.frontend.c.types.entities import Refusal, Site


class Emitter:
    """Appends instructions to `block`. Spans count from the item called `owner`.

    The `clock` counts the assignments by name.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph, self.owner = graph, graph.site.owner
        self._pinned: Site | None = None
        self._snapshots: dict[Term, Term] = {}
        self._aliases: list[tuple[Term, Term, int]] = []
        self._last_write: dict[Term, int] = {}
        self.clock = self._binders = 0
        self.block = graph.entry
        graph.blocks.append(graph.entry)
        self.enter(Block())

    def site(self, span: Span) -> Site:
        return self._pinned or Site(self.owner, span)

    @contextmanager
    def pinned(self, span: Span) -> Iterator[None]:
        """Whatever is emitted meanwhile stands at `span`."""
        outer, self._pinned = self._pinned, self.site(span)
        try:
            yield
        finally:
            self._pinned = outer

    def refuse(self, span: Span, text: str) -> Refusal:
        return Refusal(self.site(span), text)

    def emit(self, instruction: flow.Instruction) -> None:
        self.block.instructions.append(instruction)

    def resume(self, block: Block) -> None:
        """Go on in `block`, without a way there from the current one."""
        self.graph.blocks.append(block)
        self.block = block

    def enter(self, block: Block) -> None:
        self.block.successors = (block,)
        self.resume(block)

    def leave(self, *targets: Block) -> None:
        """Jump, or end the run. What follows is unreachable unless it has a label."""
        self.block.successors = targets
        self.resume(Block())

    def branch(self, condition: Term, then: Block, otherwise: Block) -> None:
        """Go on in `then`."""
        self.block.condition, self.block.successors = condition, (then, otherwise)
        self.resume(then)

    @contextmanager
    def given(self, condition: Term) -> Iterator[None]:
        """What is emitted meanwhile runs only if the condition holds."""
        after = Block()
        self.branch(condition, Block(), after)
        yield
        self.enter(after)

    def slot(
        self,
        name: str,
        type: Int | None,
        kind: Literal["local", "static", "temporary"],
        sort: Sort = Sort.INT,
        declared: ctype.Type | None = None,
    ) -> Slot:
        term = t.var(f"{self.graph.name}.{len(self.graph.slots)}", sort)
        slot = self.graph.slots[term] = Slot(term, name, type, kind, self.graph.name)
        slot.declared = declared or type or ctype.VOID
        return slot

    def temporary(self, type: ctype.Type = ctype.UNBOUNDED, sort: Sort = Sort.INT) -> Term:
        """For an integer, or else for a pointer."""
        if isinstance(type, Int):
            return self.slot("", type, "temporary", sort).term
        return self.slot("", None, "temporary", declared=ADDRESS).term

    def bound(self, name: str) -> Term:
        """No two have one name, so none is ever captured."""
        self._binders += 1
        return t.bound(f"{name}#{self._binders}")

    def default(self, type: ctype.Type) -> Term:
        """A zero that a branch may replace. What only one branch does to a temporary is lost at the join."""
        self.emit(flow.Set(target := self.temporary(type), t.ZERO))
        self.graph.slots[target].kind = "local"
        return target

    def copy_of(self, slot: Slot, name: str = "") -> Slot:
        return self.slot(name, slot.type, "temporary", declared=slot.declared)

    def assign(self, target: Term, value: Term) -> None:
        self.clock += 1
        self._last_write[target] = self.clock
        self.emit(flow.Set(target, value))

    def is_set_since(self, term: Term, clock: int) -> bool:
        """Has one of its variables been assigned by name, in the text that was lowered since then?"""
        return any(self._last_write.get(name, 0) > clock for name in t.variables(term))

    @contextmanager
    def inserting(self, block: Block, position: int) -> Iterator[None]:
        """The instructions that are emitted meanwhile go into code that was lowered earlier."""
        resumed, self.block = self.block, Block()
        yield
        block.instructions[position:position], self.block = self.block.instructions, resumed

    def frozen(self, value: Value) -> Value:
        """The value as it is now, whatever happens to the variables that it was read from."""
        if value.term is None or value.term.op is Op.CONST:
            return value
        target = self.temporary(value.type, value.term.sort)
        self.emit(flow.Set(target, value.term))
        return value._replace(term=target)

    def is_shared(self, term: Term) -> bool:
        """Could a call change its value?"""
        graph = self.graph
        return any(graph.slots[name].kind == "static" or name in graph.escaped for name in t.variables(term))

    def snapshot(self, name: str, value: Term, type: Int, source: Term | None) -> Term:
        """A hidden copy of `value`. It gives way to the equal `source` if that never changes again."""
        target = self.slot(name, type, "temporary").term
        self.emit(flow.Set(target, value))
        if source is not None:
            self._aliases.append((target, source, self.clock))
        return target

    def on_entry(self, slot: Slot) -> Term:
        """The value that a parameter or a global had when the function began."""
        if slot.term not in self._snapshots:
            target = self.copy_of(slot, f"\\at({slot.name}, Pre)").term
            self.graph.entry.instructions.append(flow.Set(target, slot.term))
            self._aliases += [(target, slot.term, 0)] * bool(slot.type)
            self._snapshots[slot.term] = target
        return self._snapshots[slot.term]

    def finish(self) -> Graph:
        graph = self.graph
        for target, source, since in self._aliases:
            names = t.variables(source)
            is_own = all(graph.slots[name].kind == "local" and name not in graph.escaped for name in names)
            if is_own and not self.is_set_since(source, since):
                graph.aliases[target] = source
        return graph
