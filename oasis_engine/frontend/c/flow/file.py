"""The file's scope: its types, globals and functions, before any body is lowered."""

from __future__ import annotations

from collections.abc import Hashable

from oasis_engine.frontend.c.flow import declarations, library
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.graph import Graph, Refusal, Site
from oasis_engine.frontend.c.flow.scope import File, Routine, Variable
from oasis_engine.frontend.c.syntax import tree


def owner_of(item: tree.Item) -> str:
    """A name for the item that stays the same when it moves, and for a function when its body changes."""
    return item.node.name if isinstance(item.node, tree.FunctionDefinition) else f"#{item.key.hex()}"


def interface(item: tree.Item) -> Hashable:
    """All that the file's scope takes from the item."""
    node = item.node
    if isinstance(node, tree.FunctionDefinition):
        return node.name, repr(node.type), node.static, node.noreturn, node.constructor, _only_asserts(node)
    return (node.name, node.mentions) if isinstance(node, tree.Unreadable) else item.key


def scope_of(unit: tree.Unit, loop_dialect: bool) -> tuple[File, list[Refusal]]:
    file, refusals = File(loop_dialect, unit.missing_headers, False), []
    for order, item in enumerate(unit.items):
        node = item.node
        b = Builder(file, Graph("", Site(owner_of(item), node.span), order))
        try:
            if isinstance(node, tree.Declaration):
                declarations.declare(b, node)
            elif isinstance(node, tree.FunctionDefinition):
                _define(b, node)
            else:
                file.obscured.update(node.mentions)
        except Refusal as refusal:
            refusals += [] if item.origin != "file" else [refusal]
        file.escaped |= b.graph.escaped
        file.referenced |= b.graph.referenced
    unreadable = {item.node.name for item in unit.items if isinstance(item.node, tree.Unreadable)}
    for name in file.obscured:
        meaning = file.names.get(name)
        if isinstance(meaning, Variable):
            file.escaped[meaning.slot.term] = None
        elif isinstance(meaning, Routine):
            file.referenced[name] = None
            meaning.defined |= name in unreadable
    return file, refusals


def _define(b: Builder, node: tree.FunctionDefinition) -> None:
    type = declarations.signature(b, node.type, {})
    routine = declarations.declare_routine(b, node.name, type, node.static, node.noreturn)
    if routine.defined:
        raise b.refuse(node.name_span, f"`{node.name}` is already defined")
    routine.defined, routine.asserts = True, _only_asserts(node)
    routine.type = type
    b.file.constructors |= node.constructor


def _only_asserts(node: tree.FunctionDefinition) -> bool:
    """Is this SV-COMP's way to define `reach_error`, `__VERIFIER_assert` or one of their like?"""
    if node.name in library.FAILURES:
        return True
    if node.name not in library.ASSERTS | library.ASSUMES or len(node.type.parameters) != 1:
        return False
    match [statement for statement in node.body.body if not isinstance(statement, tree.Return)]:
        case [
            tree.If(condition=tree.Unary(operator="!", operand=tree.Name(name=name)), otherwise=None) as test
        ]:
            return name == node.type.parameters[0].name and _ends_the_run(test.then)
    return False


def _ends_the_run(node: tree.Statement) -> bool:
    match node:
        case tree.Block():
            return any(map(_ends_the_run, node.body))
        case tree.Label(body=tree.Goto(target=target)):
            return target == node.name
        case tree.Label():
            return _ends_the_run(node.body)
        case tree.Evaluate(expression=tree.Call(function=tree.Name(name=name))):
            return name in library.FAILURES | library.EXITS
    return False
