"""ACSL's own types and variables."""

from __future__ import annotations

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.context import Context
from oasis_engine.frontend.c.types.conversions import value
from oasis_engine.frontend.c.types.ctype import BOOL, UNBOUNDED, Array, Int, Pointer, Type, Unknown
from oasis_engine.frontend.c.types.entities import Variable

_TYPES: dict[str, Type] = {"integer": UNBOUNDED, "boolean": BOOL, "real": Unknown("a real number")}


def type_of(c: Context, written: tree.Type) -> Type:
    if isinstance(written, tree.Named) and written.name in _TYPES and c.find(written.name) is None:
        return _TYPES[written.name]
    type = c.resolve(written).type
    return Pointer(type.element) if isinstance(type, Array) else type


def declare(c: Context, name: str, type: Type) -> Variable:
    c.declare(name, variable := Variable(name, type, "logic"))
    return variable


def quantified(c: Context, node: tree.Binder) -> typed.Expression:
    with c.block():
        variables = [declare(c, each.name or "", type_of(c, each.type)) for each in node.variables]
        body = value(c, node.body)
    if node.word == "\\lambda" or not all(isinstance(each.type, Int) for each in variables):
        what = "`\\lambda`" if node.word == "\\lambda" else f"`{node.word}` over what is no integer"
        return typed.Opaque(node.span, Unknown(what), what)
    return typed.Quantified(node.span, c.machine.int, node.word == "\\forall", tuple(variables), body)


def let(c: Context, node: tree.Let) -> typed.Expression:
    given = value(c, node.value)
    with c.block():
        variable, body = declare(c, node.name, given.type), value(c, node.body)
    return typed.Let(node.span, body.type, variable, given, body)
