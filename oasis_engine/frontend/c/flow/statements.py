"""C statements, as the blocks and edges of a graph."""

from __future__ import annotations

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import FALSE, TRUE, Op, Term
from oasis_engine.frontend.c.flow import (
    clauses,
    contracts,
    ending,
    expressions,
    frames,
    initializers,
    jumps,
    obscure,
    places,
    pointers,
    vocabulary,
)
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.arithmetic import ON_TERMS
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.graph import Block, Head, Visible
from oasis_engine.frontend.c.flow.values import NOTHING, Value
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import ADDRESS, Record

_MOST_STARTS, _RECENT = 2, 20


def statement(b: Builder, node: typed.Statement) -> None:
    match node:
        case typed.Evaluate():
            b.effects(node.expression)
        case typed.Block():
            with b.scope():
                for inner in node.body:
                    statement(b, inner)
        case typed.Define():
            _define(b, node)
        case typed.If():
            with b.scope():
                _if(b, node)
        case typed.Loop():
            with b.scope():
                _loop(b, node)
        case typed.Return():
            set_result(b, b.value(node.value) if node.value else None, node.span)
            b.leave(b.graph.exit)
        case typed.Break() | typed.Continue():
            _break_or_continue(b, node)
        case typed.Assertion() if node.clause in b.opening:
            contracts.precondition(b, "assert", node.clause)
        case typed.Assertion():
            clauses.state(b, "assert", node.clause)
        case typed.Ghost():
            b.graph.assumptions.setdefault("the ghost code ends", b.site(node.span))
        case typed.Hide():
            b.visible = Visible(node.name, None, b.visible)
        case typed.Measure():
            _measure(b, node)
        case typed.Switch():
            with b.scope():
                jumps.switch(b, node)
        case typed.Case():
            jumps.case(b, node)
        case typed.Label():
            jumps.label(b, node)
        case typed.Goto():
            if not isinstance(node.target, str):
                b.effects(node.target)
            jumps.goto(b, node.target if isinstance(node.target, str) else None, node.span)
        case typed.TupleAssign():
            targets = [places.place(b, target, "writes") for target in node.targets]
            targets = [each._replace(pointer=b.frozen(Value(ADDRESS, each.pointer)).term) for each in targets]
            for place, value in zip(targets, [b.frozen(b.value(each)) for each in node.values], strict=True):
                places.store(b, place, value, node.span)
        case typed.Assembly():
            obscure.assembly(b, node)
        case _:
            raise b.refuse(node.span, "this statement is not supported")


def _define(b: Builder, node: typed.Define) -> None:
    variable, slot = node.variable, b.slot_of(node.variable)
    is_kept = variable.constant is None or slot.term in b.graph.escaped
    b.visible = Visible(variable.name, slot if is_kept else None, b.visible)
    if variable.storage == "static" and node.initializer:
        b.initializers[slot] = node.initializer
    if variable.storage == "local" and is_kept:
        initializers.begin(b, slot, node.span, has_value=isinstance(node.initializer, typed.Constant))
        if node.initializer:
            initializers.initialize(b, places.whole(b, variable), node.initializer)


def _measure(b: Builder, node: typed.Measure) -> None:
    block, count, length = b.block, len(b.block.instructions), node.length
    term = b.number(b.value(node.value), length.type, node.span)
    source = _unfolded(term, block.instructions[count:]) if block is b.block else None
    b.graph.lengths[length] = b.snapshot(f"{length.name or 'array'}::length", term, length.type, source)


def _unfolded(term: Term, instructions: list[flow.Instruction]) -> Term | None:
    """The term over variables alone, if plain signed arithmetic is all that computes it."""
    for step in reversed(instructions):
        if not (isinstance(step, flow.Compute) and step.type.signed and step.operator in ("+", "-", "*")):
            return None
        term = t.substitute(term, {step.target: ON_TERMS[step.operator](step.left, step.right)})
    return term


def _if(b: Builder, node: typed.If) -> None:
    then, otherwise, after = Block(), Block(), Block()
    b.branch(expressions.condition(b, node.condition), then, otherwise if node.otherwise else after)
    with b.scope():
        statement(b, node.then)
    if node.otherwise:
        b.block.successors = (after,)
        b.resume(otherwise)
        statement(b, node.otherwise)
    b.enter(after)


def set_result(b: Builder, value: Value | None, span: Span) -> None:
    type = b.result_type
    if b.graph.result is None:
        b.expose(value or NOTHING)
        return
    value = value or b.approximate(type, f"the missing return value of `{b.graph.name}`", span)
    if isinstance(type, Record):
        places.store(b, kept := pointers.unnamed(b, type, span), value, span)
        value = Value(type, kept.pointer)
    b.emit(flow.Set(b.graph.result, b.held(value, type, span)))


def _break_or_continue(b: Builder, node: typed.Statement) -> None:
    if isinstance(node, typed.Break):
        targets, complaint = b.jumps.breaks, "`break` is not inside a loop or a switch"
    else:
        targets, complaint = b.jumps.continues, "`continue` is not inside a loop"
    if not targets:
        raise b.refuse(node.span, complaint)
    b.leave(targets[-1])


def _loop(b: Builder, node: typed.Loop) -> None:
    head = Head(b.site(node.keyword), node.span, b.visible)
    top, next_round, after = Block(head=head), Block(), Block()

    def test() -> Term:
        holds = expressions.condition(b, node.condition) if node.condition else TRUE
        b.branch(holds, Block(), after)
        return holds

    b.jumps.loops.append((b.block, head))
    stepped, blocks = len(b.stepped), len(b.graph.blocks)
    b.enter(top)
    assigns = [clause for clause in node.clauses if clause.kind == "loop assigns"]
    marks, b.jumps.marks = b.jumps.marks, b.jumps.marks | {"LoopCurrent": None}
    head.variant = ending.variant(b, node.clauses)
    head.test = (
        node.condition.span if node.condition and not isinstance(node.condition, typed.Constant) else None
    )
    for clause in (clause for clause in node.clauses if clause.kind == "loop invariant"):
        clauses.state(b, "invariant", clause)
    vocabulary.define(b, head)
    frames.permit(b, assigns, head)
    b.jumps.marks["LoopCurrent"] = flow.Mark("", top, b.visible)
    holds = test() if node.tests_first else TRUE
    b.jumps.breaks.append(after)
    b.jumps.continues.append(next_round)
    with b.scope():
        statement(b, node.body)
    b.jumps.breaks.pop()
    b.jumps.continues.pop()
    b.enter(next_round)
    b.jumps.marks = marks
    if node.step:
        b.effects(node.step)
    if not node.tests_first:
        holds = test()
    if holds is FALSE and not node.tests_first and not node.clauses:
        top.head = None  # `do ... while (0)` only groups statements.
    else:
        frames.permit(b, assigns, head, ends=True)
        head.latches.append(b.block)
        b.block.successors = (top,)
        if not any(block.head for block in b.graph.blocks[blocks + 1 :]):
            _remember_starts(b, b.stepped[stepped:])
    head.last = b.graph.blocks[-1]
    b.jumps.loops.pop()
    b.resume(after)


def _remember_starts(b: Builder, counters: list[flow.Slot]) -> None:
    """Of a counter that starts anywhere, all that can be said is how it compares with its start."""
    before = b.jumps.loops[-1][0].instructions[-_RECENT:]
    values = {step.target: step.value for step in before if isinstance(step, flow.Set)}
    unknown = [s for s in dict.fromkeys(counters) if s.type and values.get(s.term, s.term).op is not Op.CONST]
    for slot in unknown[:_MOST_STARTS]:
        b.on_loop_entry(slot)
