"""Statements, with their expressions typed."""

from __future__ import annotations

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import calls, ctype, ghosts, logic
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.context import Context
from oasis_engine.frontend.c.types.conversions import converted, promoted, value
from oasis_engine.frontend.c.types.declarations import clauses, declare
from oasis_engine.frontend.c.types.expressions import target
from oasis_engine.frontend.c.types.typenames import obstacle


def statements(c: Context, nodes: tuple[tree.Statement, ...]) -> list[typed.Statement]:
    found: list[typed.Statement] = []
    for node in nodes:
        if isinstance(node, tree.Declaration):
            found += declare(c, node)
            continue
        if isinstance(node, tree.Assertion) and node.clause.kind == "ghost":
            found += ghosts.statements(c, node.clause)
            continue
        with c.collecting() as before:
            made = _statement(c, node)
        if any(not isinstance(step, typed.Hide) for step in before):
            raise c.refuse(node.span, "an array of variable length is not supported in this place")
        found += (*before, made)
    return found


def _statement(c: Context, node: tree.Statement) -> typed.Statement:
    span = node.span
    match node:
        case tree.Evaluate():
            return typed.Evaluate(span, _evaluated(c, node.expression))
        case tree.Block():
            with c.block():
                return typed.Block(span, tuple(statements(c, node.body)))
        case tree.If():
            with c.block():
                test, then = value(c, node.condition), _inner(c, node.then)
                return typed.If(span, test, then, _inner(c, node.otherwise) if node.otherwise else None)
        case tree.Loop():
            with c.block():
                return typed.Block(
                    span, (*statements(c, (node.start,) if node.start else ()), _loop(c, node))
                )
        case tree.Return():
            return typed.Return(span, converted(value(c, node.value), c.result) if node.value else None)
        case tree.Assertion(clause=tree.Clause(kind="ghost")):
            return typed.Block(span, tuple(statements(c, (node,))))
        case tree.Assertion():
            return typed.Assertion(span, clauses(c, (node.clause,))[0])
        case tree.Break():
            return typed.Break(span)
        case tree.Continue():
            return typed.Continue(span)
        case tree.Switch():
            with c.block():
                chooser = promoted(c, value(c, node.value))
                c.switched.append(chooser.type)
                body = _inner(c, node.body)
            c.switched.pop()
            return typed.Switch(span, chooser, body)
        case tree.Case():
            if not c.switched:
                raise c.refuse(span, f"`{'case' if node.value else 'default'}` is not inside a switch")
            first, last = (_case_label(c, each) if each else None for each in (node.value, node.last))
            return typed.Case(span, first, last, _statement(c, node.body))
        case tree.Label():
            if not (c.switched or c.has_goto):
                logic.declare_label(c, node.name)
            return typed.Label(span, node.name, _statement(c, node.body))
        case tree.Goto():
            return typed.Goto(span, node.target if isinstance(node.target, str) else value(c, node.target))
        case tree.TupleAssign():
            places = tuple(target(c, each) for each in node.targets)
            pairs = zip(places, node.values, strict=True)
            return typed.TupleAssign(span, places, tuple(converted(value(c, v), p.type) for p, v in pairs))
        case tree.MacroLoop():
            macro = c.expression(node.call)
            return typed.Loop(span, node.call.function.span, (), macro, _statement(c, node.body), None, True)
        case tree.Assembly():
            c.obscured.update(node.mentions)
            operands = tuple(map(c.expression, (*node.outputs, *node.inputs)))
            return typed.Assembly(span, operands, node.labels, len(node.outputs))
    raise c.refuse(span, "this statement is not supported")


def _inner(c: Context, node: tree.Statement) -> typed.Statement:
    """Even without braces, it is a block for the tags and enumerators that its expressions declare."""
    with c.block():
        return _statement(c, node)


def _evaluated(c: Context, node: tree.Expression) -> typed.Expression:
    """A statement that is only a name is there for what its macro does."""
    found = value(c, node)
    if isinstance(found, typed.Load) and isinstance(place := found.place, typed.Undeclared):
        return typed.Obscure(node.span, place.type, obstacle(place), (), calls.is_unhygienic(c, place.name))
    return found


def _loop(c: Context, node: tree.Loop) -> typed.Loop:
    written, tests_first = clauses(c, node.clauses), node.kind != "do"
    test = value(c, node.condition) if node.condition and tests_first else None
    body, step = _inner(c, node.body), value(c, node.step) if node.step else None
    test = test or (value(c, node.condition) if node.condition else None)
    return typed.Loop(node.span, node.keyword, written, test, body, step, tests_first)


def _case_label(c: Context, node: tree.Expression) -> typed.Expression:
    label = converted(value(c, node), c.switched[-1])
    if isinstance(label, typed.Constant):
        return label
    what = f"a case label that rests on {obstacle(label)}"
    return typed.Unevaluated(node.span, label.type, typed.Opaque(node.span, ctype.Unknown(what), what), label)
