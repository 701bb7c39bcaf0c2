"""C expressions, as instructions for their effects and a value for their result."""

from __future__ import annotations

from oasis_engine.data import terms as t
from oasis_engine.data.terms import FALSE, TRUE, Sort, Term
from oasis_engine.frontend.c.flow import calls, contracts, obscure, operators, order, places, pointers
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.graph import Block
from oasis_engine.frontend.c.flow.values import NOTHING, Value, is_held
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import VOID, Array, Int


def value(b: Builder, node: typed.Expression) -> Value:
    match node:
        case typed.Load():
            return places.load(b, places.place(b, node.place), node.span)
        case typed.Constant():
            return Value(node.type, t.num(node.value))
        case typed.Binary():
            left, right = order.unordered(b, (node.left, node.right))
            return operators.binary(b, node, left, right, node.type)
        case typed.Convert() if node.type == VOID:
            effects(b, node.operand)
            return NOTHING
        case typed.Convert():
            return b.convert(value(b, node.operand), node.type, node.span)
        case typed.Assign():
            return _assign(b, node)
        case typed.Update():
            return _update(b, node, node.postfix)
        case typed.Call():
            return calls.call(b, node, used=True)
        case typed.Logical():
            return _short_circuit(b, node)
        case typed.Address():
            return places.address(b, node)
        case typed.Unary():
            return operators.unary(b, node, value(b, node.operand))
        case typed.Conditional():
            return _conditional(b, node)
        case typed.Assert():
            _assert(b, node)
            return NOTHING
    return _uncommon(b, node)


def _uncommon(b: Builder, node: typed.Expression) -> Value:
    type, span = node.type, node.span
    match node:
        case typed.Input() if isinstance(type, Int):
            return b.read_input(type, node.label, span)
        case typed.Input():
            return Value(type, origin=f"the result of `{node.label}`")
        case typed.Floating():
            return Value(type)
        case typed.FunctionAddress() if node.routine.doubt:
            return Value(type, origin=f"the address of `{node.routine.name}`")
        case typed.FunctionAddress():
            return Value(type, pointers.locate(b, node.routine.name))
        case typed.Sequence():
            with b.scope():
                for statement in node.statements:
                    b.statement(statement)
                return b.frozen(value(b, node.value)) if node.value else NOTHING
        case typed.Initializer():
            for each in order.unordered(b, [part.value for part in node.parts]):
                b.expose(each)
            return b.approximate(type, "an initialiser list", span)
        case typed.LengthOf():
            return Value(type, pointers.length_of(b, node.length, span))
        case typed.Opaque():
            return b.approximate(type, node.what, span, node.bounds)
        case typed.Unevaluated():
            return value(b, node.value)
        case typed.Obscure():
            return obscure.macro(b, node)
        case typed.Place():
            found = places.place(b, node)
            return Value(type, found.pointer) if isinstance(type, Array) else places.load(b, found, span)
    raise b.refuse(span, "this expression is only allowed in an ACSL annotation")


def effects(b: Builder, node: typed.Expression) -> None:
    match node:
        case typed.Call():
            calls.call(b, node, used=False)
        case typed.Update():
            _update(b, node, postfix=False)
        case typed.Sequence():
            with b.scope():
                for statement in node.statements:
                    b.statement(statement)
                if node.value:
                    effects(b, node.value)
        case _:
            value(b, node)


def condition(b: Builder, node: typed.Expression) -> Term:
    if isinstance(node, typed.Input) and node.label == "*":
        return b.choice(node.span)
    return b.truth(value(b, node), node.span)


def _assert(b: Builder, node: typed.Assert) -> None:
    if node in b.opening:
        b.checked.add(("assert", node))
        for part in contracts.conjuncts(node.condition):
            b.emit(flow.Verify("assert", condition(b, part), b.site(node.span), b.visible, True))
    elif node.kind == "assert":
        b.verify("assert", condition(b, node.condition), node)
    else:
        b.emit(flow.Assume(condition(b, node.condition)))


def _assign(b: Builder, node: typed.Assign) -> Value:
    if isinstance(node.target, typed.Named):
        return places.store(b, places.place(b, node.target, "writes"), value(b, node.value), node.span)
    with order.Operands(b, node.span) as operands:
        place = places.place(b, node.target, "writes")
        operands.next()
        new = value(b, node.value)
    return places.store(b, operands.kept_place(place), new, node.span)


def _update(b: Builder, node: typed.Update, postfix: bool) -> Value:
    with order.Operands(b, node.span) as operands:
        place = places.place(b, node.target, "writes")
        operands.next()
        operand = value(b, node.operand)
    place = operands.kept_place(place)
    b.stepped += [place.slot] if place.slot else []
    places.check(b, place, "writes")
    place = place._replace(checked=None)
    old = places.load(b, place, node.target.span)
    old = b.frozen(old) if postfix else old
    left = b.convert(old, node.computed, node.span) if isinstance(node.computed, Int) else old
    new = places.store(b, place, operators.binary(b, node, left, operand, node.computed), node.span)
    return old if postfix else new


def _short_circuit(b: Builder, node: typed.Logical) -> Value:
    conjunction = node.operator == "&&"
    left = condition(b, node.left)
    before, evaluated, skipped, after = b.block, Block(), Block(), Block()
    b.branch(left if conjunction else t.not_(left), evaluated, skipped)
    right = condition(b, node.right)
    if b.block is evaluated and not evaluated.instructions:
        b.graph.blocks.pop()
        b.block, before.condition, before.successors = before, TRUE, ()
        return Value(node.type, t.and_(left, right) if conjunction else t.or_(left, right))
    result = b.temporary(sort=Sort.BOOL)
    b.emit(flow.Set(result, right))
    b.block.successors = (after,)
    b.resume(skipped)
    b.emit(flow.Set(result, FALSE if conjunction else TRUE))
    b.enter(after)
    return Value(node.type, result)


def _conditional(b: Builder, node: typed.Conditional) -> Value:
    type, span = node.type, node.span
    tested = None if node.then else b.frozen(value(b, node.condition))
    holds = b.truth(tested, span) if tested else condition(b, node.condition)
    second, after = Block(), Block()
    result = b.temporary(type) if is_held(type) else None

    def finish(side: Value | None) -> None:
        if side and result is not None:
            b.emit(flow.Set(result, b.held(side, type, span)))
        elif side:
            b.expose(side)
        b.block.successors = (after,)

    b.branch(holds, Block(), second)
    finish(value(b, node.then) if node.then else tested)
    b.resume(second)
    finish(value(b, node.otherwise))
    b.resume(after)
    return Value(type, result)
