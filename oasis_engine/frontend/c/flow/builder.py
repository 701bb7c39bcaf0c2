"""The state of lowering one function, and the inputs, checks and conversions that all constructs use."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from typing import Literal

from oasis_engine.data import terms as t
from oasis_engine.data.problem import CheckKind, Span
from oasis_engine.data.terms import Op, Sort, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory
from oasis_engine.frontend.c.flow.abstraction import Function
from oasis_engine.frontend.c.flow.arithmetic import exactly, wrapped
from oasis_engine.frontend.c.flow.emitter import Emitter
from oasis_engine.frontend.c.flow.graph import Block, Graph, Head, Slot, Visible
from oasis_engine.frontend.c.flow.values import Moment, Place, Value, as_number, as_truth, obstacle
from oasis_engine.frontend.c.flow.variables import Globals, modelled, started
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import ADDRESS, Array, Int, Pointer, Record
from oasis_engine.frontend.c.types.entities import Variable


@dataclass(slots=True)
class Landing:
    """Where a jump lands, and the names in scope there."""

    block: Block
    visible: Visible | None


@dataclass(slots=True)
class Jumps:
    """The labels, and the innermost loops and switches around the statement being lowered."""

    loops: list[tuple[Block, Head]] = field(default_factory=list)
    """Each with the block before it."""
    breaks: list[Block] = field(default_factory=list)
    continues: list[Block] = field(default_factory=list)
    cases: list[list[tuple[Landing, typed.Case]]] = field(default_factory=list)
    label_names: tuple[str, ...] = ()
    """All of the function's, before any is met."""
    labels: dict[str, tuple[Landing, Span]] = field(default_factory=dict)
    marks: dict[str, flow.Mark | None] = field(default_factory=dict)
    """By ACSL's names for them. None is the present moment."""
    gotos: list[tuple[Landing, str | None, Span]] = field(default_factory=list)


class Builder(Emitter, ABC):
    """`checked` are the nodes that it has made a check of, or has left one open for.

    `touched` grows by each slot that a call could change and each function that is called, as for a graph's
    `unordered`. `stepped` grows by each variable that is counted up or down. `opening` are the assertions
    that may be preconditions. While it `is_starting`, it lowers the `initializers` of static variables.
    """

    def __init__(self, globals: Globals, graph: Graph) -> None:
        super().__init__(graph)
        self.globals, self.file = globals, globals.file
        self.visible: Visible | None = None
        self.jumps = Jumps()
        self.locals: dict[Variable, Slot] = {}
        self.is_starting = False
        self.remembered: set[object] = set()
        self.initializers: dict[Slot, typed.Expression] = {}
        self.checked: set[tuple[CheckKind, typed.Node]] = set()
        self.result_type: ctype.Type = ctype.VOID
        self.touched: list[Term | str] = []
        self.stepped: list[Slot] = []
        self.opening: set[object] = set()
        self.contracts: Sequence[typed.Contract] = ()
        self.theory = globals.theory
        self.applied: dict[Function, None] = {}
        self.applications = self.quantified = 0

    # Expressions and statements contain each other. These let their modules be apart.

    @abstractmethod
    def value(self, node: typed.Expression) -> Value: ...

    @abstractmethod
    def effects(self, node: typed.Expression) -> None:
        """Evaluate an expression whose value is not used."""

    @abstractmethod
    def statement(self, node: typed.Statement) -> None: ...

    @abstractmethod
    def compound_literal(self, node: typed.CompoundLiteral) -> Place: ...

    @abstractmethod
    def builtin(self, node: typed.Builtin, moment: Moment) -> Term: ...

    @contextmanager
    def scope(self) -> Iterator[None]:
        outer = self.visible
        yield
        self.visible = outer

    def perhaps(self, cause: str, span: Span) -> AbstractContextManager[None]:
        return self.given(self.approximate_truth(cause, span))

    def slot_of(self, variable: Variable) -> Slot:
        if variable.storage == "global":
            slot = self.globals.slot(variable)
            if variable.constant is None:
                self.graph.slots[slot.term] = slot
            return slot
        if variable not in self.locals:
            kind: Literal["local", "static"] = "static" if variable.storage == "static" else "local"
            self.locals[variable] = started(self.slot(variable.name, modelled(variable), kind), variable)
        return self.locals[variable]

    def on_loop_entry(self, slot: Slot) -> Term | None:
        """The value that a variable had when the innermost loop was entered, if it had one."""
        before, head = self.jumps.loops[-1]
        named = {visible.slot for visible in flow.innermost_first(head.visible)}
        if slot.function and slot not in named and slot not in self.graph.implicit:
            return None
        if slot not in head.entries:
            head.entries[slot] = self.copy_of(slot, f"\\at({slot.name}, LoopEntry)")
            head.entries[slot].ghost = True
            before.instructions.append(flow.Set(head.entries[slot].term, slot.term))
        return head.entries[slot].term

    def arbitrary(self, slot: Slot, span: Span) -> flow.Havoc:
        return flow.Havoc(slot.term, slot.name, self.site(span), *slot.bounds, is_free=True)

    def read_input(self, type: Int, label: str, span: Span, is_free: bool = False) -> Value:
        """A value that the program's environment is free to choose."""
        target = self.temporary(type)
        self.emit(
            flow.Havoc(target, label, self.site(span), type.low, type.high, consumed=True, is_free=is_free)
        )
        return Value(type, target)

    def approximate(
        self,
        type: ctype.Type,
        construct: str,
        span: Span,
        bounds: tuple[int | None, int | None] | None = None,
    ) -> Value:
        if not isinstance(type, Int):
            return Value(type, origin=construct)
        target, (low, high) = self.temporary(type), bounds or (type.low, type.high)
        self.emit(flow.Havoc(target, construct, self.site(span), low, high, construct))
        return Value(type, target)

    def approximate_truth(self, construct: str, span: Span) -> Term:
        target = self.temporary(sort=Sort.BOOL)
        self.emit(flow.Havoc(target, construct, self.site(span), approximates=construct))
        return target

    def choice(self, span: Span, label: str = "*") -> Term:
        target = self.temporary(sort=Sort.BOOL)
        self.emit(flow.Havoc(target, label, self.site(span), consumed=True))
        return target

    def runs_outside(self, what: str, span: Span) -> None:
        self.block.outside.append((f"{what}{',' * (',' in what)} returns", self.site(span)))

    def may_not_return(self, name: str, span: Span) -> None:
        self.emit(flow.Assume(self.approximate_truth(f"whether {name} returns", span)))

    def verify(
        self,
        kind: CheckKind,
        condition: Term,
        node: typed.Expression | typed.Clause,
        faults: tuple[flow.Fault, ...] = (),
    ) -> None:
        self.checked.add((kind, node))
        self.emit(flow.Verify(kind, condition, self.site(node.span), self.visible, faults=faults))

    def leave_open(self, kind: CheckKind, cause: str, node: typed.Expression) -> None:
        self.checked.add((kind, node))
        self.graph.unchecked.append(flow.Unchecked(kind, self.site(node.span), f"it depends on {cause}"))
        if kind != "memory":
            self.emit(flow.Assume(self.approximate_truth(cause, node.span)))  # A run may end here.

    def truth(self, value: Value, span: Span) -> Term:
        if value.term is None:
            return self.approximate_truth(obstacle(value), span)
        return as_truth(value.term)

    def number(self, value: Value, type: Int, span: Span) -> Term:
        """The value converted to `type`."""
        if type == ctype.BOOL:
            unchanged = value.type == type and value.term
            return as_number(unchanged or self.truth(value, span))
        if value.term is None or not isinstance(value.type, Int):
            self.expose(value)
            return self.number(self.approximate(type, obstacle(value), span), type, span)
        term = as_number(value.term)
        if type.includes(value.type) or value.term.sort is Sort.BOOL:
            return term if type.holds(1) else t.neg(term)
        if term.op is Op.CONST:
            return wrapped(exactly(term.value), type).term
        target = self.temporary(type)
        if value.type == ctype.UNBOUNDED and type.signed:
            self.emit(flow.Compute(target, "+", term, t.ZERO, type, self.site(span), self.visible))
        else:
            self.emit(flow.Wrap(target, term, type))
        return target

    def pointer(self, value: Value, span: Span) -> Term:
        """The value converted to a pointer."""
        if value.term is t.ZERO or (value.term is not None and not isinstance(value.type, Int)):
            return value.term
        target, cause = self.temporary(ADDRESS), value.origin or obstacle(value)
        if value.term is not None:
            cause = "a pointer that is made from a number"
        self.emit(flow.Havoc(target, cause, self.site(span), approximates=cause))
        return target

    def held(self, value: Value, type: ctype.Type, span: Span) -> Term:
        """What a slot for the type is to hold."""
        if isinstance(type, Int):
            return self.number(value, type, span)
        return self.pointer(self.convert(value, type, span), span)

    def expose(self, value: Value) -> None:
        if value.term is not None and value.term is not t.ZERO and not isinstance(value.type, Int):
            self.emit(memory.Expose(value.term))

    def convert(self, value: Value, type: ctype.Type, span: Span) -> Value:
        if isinstance(type, Int):
            return Value(type, self.number(value, type, span))
        if isinstance(type, Pointer) and isinstance(value.type, Pointer | Int | Array):
            return Value(type, self.pointer(value, span))
        if isinstance(type, Record) and type is value.type:
            return value
        self.expose(value)
        return Value(type, origin=value.origin)
