"""C statements, as the blocks and edges of a graph."""

from __future__ import annotations

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import FALSE, TRUE, Term
from oasis_engine.frontend.c.flow import calls, declarations, expressions, logic, operators, places
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.builder import Builder, Target, Value
from oasis_engine.frontend.c.flow.graph import Block, Head
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import ctype as types
from oasis_engine.frontend.c.types.ctype import Int

_MOST_STARTS, _RECENT = 2, 20


def statement(b: Builder, node: tree.Statement) -> None:
    match node:
        case tree.Evaluate():
            expressions.effects(b, node.expression)
        case tree.Block():
            with b.scope.block():
                for inner in node.body:
                    statement(b, inner)
        case tree.Declaration():
            declarations.declare(b, node)
        case tree.If():
            _if(b, node)
        case tree.Loop():
            with b.scope.block():
                _loop(b, node)
        case tree.Return():
            _return(b, node)
        case tree.Assertion():
            logic.assertion(b, node.clause)
        case tree.Break() | tree.Continue():
            _break_or_continue(b, node)
        case tree.Switch():
            _switch(b, node)
        case tree.Case():
            _case(b, node)
        case tree.Label():
            _label(b, node)
        case tree.Goto():
            if not isinstance(node.target, str):
                expressions.effects(b, node.target)
            _goto(b, node.target if isinstance(node.target, str) else None, node.span)
        case tree.TupleAssign():
            _tuple_assign(b, node)
        case tree.MacroLoop():
            _macro_loop(b, node)
        case tree.Assembly():
            _assembly(b, node)
        case _:
            raise b.refuse(node.span, "this statement is not supported")


def block_value(b: Builder, node: tree.Block) -> Value:
    with b.scope.block():
        for inner in node.body[:-1]:
            statement(b, inner)
        for last in node.body[-1:]:
            if isinstance(last, tree.Evaluate):
                return b.frozen(expressions.value(b, last.expression))
            statement(b, last)
    return expressions.NOTHING


def _if(b: Builder, node: tree.If) -> None:
    then, otherwise, after = Block(), Block(), Block()
    b.branch(expressions.condition(b, node.condition), then, otherwise if node.otherwise else after)
    statement(b, node.then)
    if node.otherwise:
        b.block.successors = (after,)
        b.resume(otherwise)
        statement(b, node.otherwise)
    b.enter(after)


def _return(b: Builder, node: tree.Return) -> None:
    value = expressions.value(b, node.value, b.result_type) if node.value else None
    set_result(b, value, node.span)
    b.leave(b.graph.exit)


def set_result(b: Builder, value: Value | None, span: Span) -> None:
    if b.graph.result is not None and isinstance(b.result_type, Int):
        value = value or Value(types.UNKNOWN, origin=f"the missing return value of `{b.graph.name}`")
        b.emit(flow.Set(b.graph.result, b.number(value, b.result_type, span)))


def _break_or_continue(b: Builder, node: tree.Statement) -> None:
    if isinstance(node, tree.Break):
        targets, complaint = b.jumps.breaks, "`break` is not inside a loop or a switch"
    else:
        targets, complaint = b.jumps.continues, "`continue` is not inside a loop"
    if not targets:
        raise b.refuse(node.span, complaint)
    b.leave(targets[-1])


def _body(b: Builder, node: tree.Statement, next_round: Block, after: Block) -> None:
    b.jumps.breaks.append(after)
    b.jumps.continues.append(next_round)
    statement(b, node)
    b.jumps.breaks.pop()
    b.jumps.continues.pop()
    b.enter(next_round)


def _loop(b: Builder, node: tree.Loop) -> None:
    if node.start:
        statement(b, node.start)
    head = Head(b.site(node.keyword), node.span, b.scope.visible)
    top, next_round, after = Block(head=head), Block(), Block()

    def test() -> Term:
        holds = expressions.condition(b, node.condition) if node.condition else TRUE
        b.branch(holds, Block(), after)
        return holds

    b.jumps.loops.append((b.block, head))
    stepped, blocks = len(b.stepped), len(b.graph.blocks)
    b.enter(top)
    invariants = [clause for clause in node.clauses if clause.kind == "loop invariant"]
    for clause in invariants:
        b.verify("invariant", logic.formula(b, clause.terms[0]), clause.span)
    holds = TRUE if node.kind == "do" else test()
    _body(b, node.body, next_round, after)
    if node.step:
        expressions.effects(b, node.step)
    if node.kind == "do":
        holds = test()
    if holds is FALSE and node.kind == "do" and not invariants:
        top.head = None  # `do ... while (0)` only groups statements.
    else:
        head.latches.append(b.block)
        b.block.successors = (top,)
        if not any(block.head for block in b.graph.blocks[blocks + 1 :]):
            _remember_starts(b, b.stepped[stepped:])
    b.jumps.loops.pop()
    b.resume(after)


def _remember_starts(b: Builder, counters: list[flow.Slot]) -> None:
    """Of a counter that starts anywhere, all that can be said is how it compares with its start."""
    before = b.jumps.loops[-1][0].instructions[-_RECENT:]
    values = {step.target: step.value for step in before if isinstance(step, flow.Set)}
    unknown = [
        s for s in dict.fromkeys(counters) if s.type and values.get(s.term, s.term).op is not t.Op.CONST
    ]
    for slot in unknown[:_MOST_STARTS]:
        b.on_loop_entry(slot)


def _macro_loop(b: Builder, node: tree.MacroLoop) -> None:
    head = Head(b.site(node.call.function.span), node.span, b.scope.visible)
    top, after = Block(head=head), Block()
    b.enter(top)
    calls.call(b, node.call, used=True)
    calls.may_be_macro(b, node.call)
    b.branch(b.approximate_truth("a loop made by an unknown macro", node.call.span), Block(), after)
    _body(b, node.body, Block(), after)
    head.latches.append(b.block)
    b.block.successors = (top,)
    b.resume(after)


def _switch(b: Builder, node: tree.Switch) -> None:
    value = operators.unary(b, "+", expressions.value(b, node.value), node.value.span)
    origin, after = Target(b.block, b.scope.visible), Block()
    b.resume(Block())
    b.jumps.breaks.append(after)
    b.jumps.cases.append([])
    statement(b, node.body)
    b.jumps.breaks.pop()
    b.block.successors = (after,)
    b.block, default = origin.block, Target(after, origin.visible)
    span = node.value.span
    for target, labels in b.jumps.cases.pop():
        if labels is None:
            default = target
            continue
        first, last = (b.convert(label, value.type, span) for label in labels)
        tests = [("==", first)] if labels[0] is labels[1] else [(">=", first), ("<=", last)]
        matches = [b.truth(operators.binary(b, test, value, label, span), span) for test, label in tests]
        following = Block()
        b.branch(t.and_(*matches), Block(), following)
        _jump(b, origin.visible, target, span)
        b.resume(following)
    _jump(b, origin.visible, default, span)
    b.resume(after)


def _case(b: Builder, node: tree.Case) -> None:
    if not b.jumps.cases:
        raise b.refuse(node.span, f"`{'case' if node.value else 'default'}` is not inside a switch")
    labels = None
    if node.value:
        first = _case_label(b, node.value)
        labels = first, _case_label(b, node.last) if node.last else first
    b.enter(Block())
    b.jumps.cases[-1].append((Target(b.block, b.scope.visible), labels))
    statement(b, node.body)


def _case_label(b: Builder, node: tree.Expression) -> Value:
    known = declarations.constant(b, node)
    if known is None:
        return Value(types.UNKNOWN, origin="a case label that the file does not define")
    return Value(types.UNBOUNDED, t.num(known))


def _label(b: Builder, node: tree.Label) -> None:
    span = Span(node.span.start, min(node.span.start + len(node.name), node.span.end))
    if node.name in b.jumps.labels:
        raise b.refuse(span, f"the label `{node.name}` is already defined")
    b.enter(Block())
    b.jumps.labels[node.name] = Target(b.block, b.scope.visible), span
    statement(b, node.body)


def _goto(b: Builder, label: str | None, span: Span) -> None:
    b.jumps.gotos.append((Target(b.block, b.scope.visible), label, span))
    b.resume(Block())


def _jump(b: Builder, visible: flow.Visible | None, target: Target, span: Span) -> None:
    """End the block with a jump. The variables whose declarations it passes have any value."""
    if target.visible is not visible:
        kept = set(flow.innermost_first(visible))
        for name in flow.innermost_first(target.visible):
            if name in kept:
                break
            if name.slot and name.slot.type and name.slot.kind == "local":
                b.emit(b.arbitrary(name.slot, span))
    b.block.successors = (target.block,)


def resolve_gotos(b: Builder) -> None:
    """Connect each `goto`, and make a loop head of each label that one jumps back to."""
    position = {block: index for index, block in enumerate(b.graph.blocks)}
    backward: dict[str, list[tuple[Block, Span]]] = {}
    _dispatch(b, [(origin, span) for origin, label, span in b.jumps.gotos if label is None])
    for origin, label, span in b.jumps.gotos:
        if label is None:
            continue
        if label not in b.jumps.labels:
            raise b.refuse(span, f"there is no label `{label}` in this function")
        b.block, target = origin.block, b.jumps.labels[label][0]
        _jump(b, origin.visible, target, span)
        if position[target.block] <= position[origin.block]:
            backward.setdefault(label, []).append((b.block, span))
    for name, jumps in backward.items():
        target, span = b.jumps.labels[name]
        reached = _reachable(target.block)
        if latches := [(block, end) for block, end in jumps if block in reached]:
            extent = Span(span.start, max(span.end, *(end.end for _, end in latches)))
            target.block.head = Head(b.site(span), extent, target.visible, [block for block, _ in latches])


def _dispatch(b: Builder, computed: list[tuple[Target, Span]]) -> None:
    """All computed gotos pass one loop head, from which any label may come next."""
    if not computed:
        return
    first, span = computed[0]
    top = Block(head=Head(b.site(span), span, first.visible, [origin.block for origin, _ in computed]))
    for origin, _ in computed:
        origin.block.successors = (top,)
    b.resume(top)
    for target, _ in b.jumps.labels.values():
        following = Block()
        b.branch(b.approximate_truth("a computed goto", span), Block(), following)
        _jump(b, first.visible, target, span)
        b.resume(following)


def _reachable(start: Block) -> set[Block]:
    reached, pending = {start}, [start]
    while pending:
        for block in pending.pop().successors:
            if block not in reached:
                reached.add(block)
                pending.append(block)
    return reached


def _tuple_assign(b: Builder, node: tree.TupleAssign) -> None:
    targets = [expressions.target(b, target) for target in node.targets]
    values = [b.frozen(expressions.value(b, v, p.type)) for p, v in zip(targets, node.values, strict=True)]
    for place, value in zip(targets, values, strict=True):
        places.store(b, place, value, node.span)


def _assembly(b: Builder, node: tree.Assembly) -> None:
    cause = "inline assembly"
    for operand in node.operands:
        place = places.place(b, operand)
        if place is None:
            expressions.effects(b, operand)
        elif not (place.variable and place.variable.constant):
            places.overwrite(b, place.region, cause, node.span)
    b.emit(flow.Clobber(cause, b.site(node.span), foreign=True, everything=True))
    b.emit(flow.Write(None))
    for label in node.labels:
        after = Block()
        b.branch(b.approximate_truth(cause, node.span), Block(), after)
        _goto(b, label, node.span)
        b.enter(after)
