"""A name in an expression, declared or not."""

from __future__ import annotations

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.target.builtin import UNKNOWN
from oasis_engine.frontend.c.types import ctype, implicit, library
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.context import Context
from oasis_engine.frontend.c.types.ctype import PLAIN, Unknown
from oasis_engine.frontend.c.types.entities import SET_BY_LIBRARY, Enumerator, Routine, Variable


def name(c: Context, node: tree.Name) -> typed.Expression:
    span = node.span
    match c.find(node.name) or implicit.constant_named(c.file, node.name):
        case Variable(storage="logic") as variable:
            return typed.Bound(span, variable.type, variable)
        case Variable() as variable:
            return typed.Named(span, variable.type, variable.qualifiers, variable)
        case Enumerator(type=Unknown() as type):
            return typed.Opaque(span, type, type.reason)
        case Enumerator(type=type, value=int(value)):
            return typed.Constant(span, type, value)
        case Enumerator(type=type, value=Unknown(reason)):
            return typed.Opaque(span, type, reason)
        case Routine() as routine:
            return typed.FunctionAddress(span, ctype.Pointer(routine.type), routine)
        case None:
            return _undeclared(c, node)
    raise c.refuse(span, f"`{node.name}` is a type, where a value is expected")


def _undeclared(c: Context, node: tree.Name) -> typed.Expression:
    name, span, file = node.name, node.span, c.file
    if name in ("NULL", "nullptr"):
        return typed.Convert(span, ctype.Pointer(ctype.VOID), typed.Constant(span, c.machine.int, 0))
    if file.loop_dialect and c.blocks:
        variable = c.blocks[0][name] = Variable(name, ctype.UNBOUNDED, "implicit")
        c.implicit.append(typed.Named(span, variable.type, PLAIN, variable))
        return c.implicit[-1]
    if name in ("__func__", "__FUNCTION__", "__PRETTY_FUNCTION__"):
        codes = tuple(c.function.encode()) if c.function and "PRETTY" not in name else None
        length = len(codes) + 1 if codes else Unknown(f"the length of `{name}`")
        return typed.Text(span, ctype.Array(c.machine.char, length), ctype.Qualifiers(const=True), codes)
    if name == "errno":
        variable = Variable(name, c.machine.int, "global", elusive=SET_BY_LIBRARY)
        return typed.Named(span, variable.type, PLAIN, variable)
    if name.startswith(UNKNOWN):
        what = f"`{name.removeprefix(UNKNOWN)}`, whose value the built-in headers do not give"
        return typed.Opaque(span, Unknown(what), what)
    if routine := library.named(c, name):
        return typed.FunctionAddress(span, ctype.Pointer(routine.type), routine)
    if c.function and not (is_obscure(c, name) or name.startswith("__") or name in c.unread):
        nearest = c.nearest(name)
        if not file.partial or (nearest and name.islower()):
            raise c.refuse(
                span, f"`{name}` is not declared" + (f"; did you mean `{nearest}`?" if nearest else "")
            )
    return typed.Undeclared(span, Unknown(f"`{name}`, which the file does not declare"), PLAIN, name)


def is_obscure(c: Context, name: str) -> bool:
    """Whether text of the user's that we have not read may declare it, or define it as a macro."""
    file = c.file
    return bool(file.missing or c.doubt) or name in file.obscured or name in file.unreadable
