"""Calls: of declared functions, of verification's own, of builtins, and of names that nothing declares."""

from __future__ import annotations

import re
from typing import Literal

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import builtins, conventions, ctype, library, names
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.context import Context
from oasis_engine.frontend.c.types.conversions import converted, has_effects, promoted, value
from oasis_engine.frontend.c.types.ctype import VOID, Float, Function, Int, Unknown
from oasis_engine.frontend.c.types.entities import Routine, Variable
from oasis_engine.frontend.c.types.tree import Expression

_HIDDEN: dict[str, Literal["assert", "division", "bounds"]] = {
    **dict.fromkeys(("/", "%", "/=", "%="), "division"),
    "[": "bounds",
    **dict.fromkeys(conventions.ASSERTS | conventions.FAILURES, "assert"),
}
_CHECKING = re.compile(r"CHECK|VERIFY|REQUIRE|ENSURE|EXPECT|BUG_ON|^(?i:check|verify|require|ensure|expect)$")
_HANDLING = re.compile(r"fail|abort|panic|fatal|^die$|^raise$", re.IGNORECASE)


def call(c: Context, node: tree.Call) -> Expression:
    name = node.function.name if isinstance(node.function, tree.Name) else ""
    routine = c.find(name)
    if isinstance(node, tree.MacroCall):
        return _obscure(c, name, node)
    if not name or not (routine is None or isinstance(routine, Routine)):
        return _indirect(c, node)
    is_own = routine is not None and (routine.defined or routine in c.file.contracts) and not routine.library
    if (not is_own or (routine and routine.asserts)) and (found := _conventional(c, name, routine, node)):
        return found
    if routine is None and (found := builtins.special(c, name, node)):
        return found
    if routine is None and (routine := library.named(c, name)) is None:
        return _undeclared(c, name, node)
    made = _direct(c, routine := library.modelled(c, routine), node)
    asserts = "assert" in node.macro.lower() or c.function == "assert"
    return _in_assertion(c, routine, node, made) if asserts else made


def _in_assertion(c: Context, routine: Routine, node: tree.Call, made: Expression) -> Expression:
    """The user's own `assert` has failed if it ends the run, and may have if it calls a handler."""
    span, what = node.span, f"whether `{routine.name}` reports a failed assertion"
    if routine.noreturn:
        return typed.Sequence(span, made.type, (_failure(c, node),), made)
    if _HANDLING.search(routine.name):
        passes = typed.Assert(span, VOID, "assert", typed.Opaque(span, c.machine.int, what))
        return typed.Sequence(span, made.type, (typed.Evaluate(span, passes),), made)
    return made


def _failure(c: Context, node: tree.Call) -> typed.Statement:
    false = typed.Constant(node.span, c.machine.int, 0)
    return typed.Evaluate(node.span, typed.Assert(node.span, VOID, "assert", false))


def _conventional(c: Context, name: str, routine: Routine | None, node: tree.Call) -> Expression | None:
    span = node.span
    if name in conventions.ASSERTS or name in conventions.ASSUMES:
        if len(node.arguments) != 1:
            raise c.refuse(span, f"`{name}` takes one condition, not {len(node.arguments)} arguments")
        condition = value(c, node.arguments[0])
        if name == "__builtin_assume" and has_effects(condition):
            return None  # Compilers drop the effects.
        if routine and routine.type.parameters and not routine.library:
            condition = converted(condition, routine.type.parameters[0])
        return typed.Assert(span, VOID, "assert" if name in conventions.ASSERTS else "assume", condition)
    if name in conventions.FAILURES:
        before = tuple(typed.Evaluate(each.span, value(c, each)) for each in node.arguments)
        ending = typed.Call(span, VOID, Routine(name, Function(VOID), noreturn=True, pure=True), ())
        return typed.Sequence(span, VOID, (*before, _failure(c, node)), ending)
    if not node.arguments and (type := conventions.input_type(c.file, name)):
        return typed.Input(span, routine.type.result if routine else type, f"{name}()")
    return None


def _direct(c: Context, routine: Routine, node: tree.Call) -> Expression:
    type, count = routine.type, len(node.arguments)
    too_many = count > len(type.parameters) and type.prototype and not type.variadic
    if count < len(type.parameters) or too_many:
        if routine.library or not (routine.defined or routine in c.file.contracts):
            return _obscure(c, routine.name, node)
        wanted = f"{len(type.parameters)} argument{'s' * (len(type.parameters) != 1)}"
        raise c.refuse(node.span, f"`{routine.name}` takes {wanted}, but this call has {count}")
    seen = routine.prototyped is not None and routine.prototyped <= c.order
    return typed.Call(node.span, type.result, routine, _arguments(c, type, node, seen))


def _arguments(c: Context, type: Function, node: tree.Call, prototyped: bool) -> tuple[Expression, ...]:
    arguments = []
    for position, written in enumerate(node.arguments):
        argument = value(c, written)
        wanted = type.parameters[position] if position < len(type.parameters) else None
        if wanted is None or not prototyped:
            is_single = isinstance(argument.type, Float) and argument.type.name == "float"
            argument = converted(argument, c.machine.basic["double"]) if is_single else promoted(c, argument)
        if isinstance(wanted, Int) and not prototyped:
            given = argument.type
            if not (isinstance(given, Int) and given.bits == c.machine.promoted(wanted).bits):
                argument = converted(argument, Unknown("an argument of another type than its parameter"))
        arguments.append(converted(argument, wanted) if wanted else argument)
    return tuple(arguments)


def _indirect(c: Context, node: tree.Call) -> Expression:
    callee = value(c, node.function)
    type = callee.type.target if isinstance(callee.type, ctype.Pointer) else callee.type
    if not isinstance(type, Function):
        type = Function(type if isinstance(type, Unknown) else Unknown("a call of what is no function"))
    return typed.Call(node.span, type.result, callee, _arguments(c, type, node, prototyped=True))


def _undeclared(c: Context, name: str, node: tree.Call) -> Expression:
    """With every header read, it is what the compiler takes it for: a function that returns `int`."""
    if not names.is_obscure(c, name):
        _refuse_slip(c, name, node)
    has_type = any(isinstance(each, tree.TypeArgument) for each in node.arguments)
    is_builtin = name.startswith("_") or library.KNOWN_TO_COMPILERS.fullmatch(name)
    if names.is_obscure(c, name) or c.file.partial or is_builtin or has_type:
        return _obscure(c, name, node)
    result = ctype.UNBOUNDED if c.file.loop_dialect else c.machine.int
    return _direct(c, Routine(name, Function(result, prototype=False)), node)


def _refuse_slip(c: Context, name: str, node: tree.Call) -> None:
    from difflib import get_close_matches

    if nearest := get_close_matches(name, ["assert", "assume"], n=1, cutoff=0.8):
        raise c.refuse(node.function.span, f"`{name}` is not declared; did you mean `{nearest[0]}`?")


def _obscure(c: Context, name: str, node: tree.Call) -> Expression:
    what = (
        f"the unknown builtin `{name}`"
        if name.startswith("__")
        else f"`{name}`, which the file does not declare"
    )
    operands = tuple(c.expression(argument) for argument in node.arguments)
    asserts = "assert" in name.lower() or (names.is_obscure(c, name) and _CHECKING.search(name))
    hides: tuple[Literal["assert", "memory"], ...] = (
        ("assert",) if asserts and "static" not in name.lower() else ()
    )
    is_library = name.startswith(("__builtin_", "__sync_", "__atomic_", "__c11_")) or library.is_reserved(
        name
    )
    if (is_library or library.KNOWN_TO_COMPILERS.fullmatch(name)) and any(
        isinstance(each.type, ctype.Pointer | ctype.Array) for each in operands
    ):
        hides += ("memory",)
    return typed.Obscure(node.span, Unknown(what), what, operands, is_unhygienic(c, name), hides)


def is_unhygienic(c: Context, name: str) -> bool:
    """A macro of the user's, unlike one of the system's, may speak of the variables around it."""
    return names.is_obscure(c, name) and name.isupper()


def unparsed(c: Context, node: tree.Unparsed) -> Expression:
    """It may do anything to what it names."""
    what, words = "a macro's argument that is no expression", dict.fromkeys(node.words)
    known = [word for word in words if isinstance(c.find(word), Variable | Routine)]
    operands = tuple(names.name(c, tree.Name(node.span, word)) for word in known)
    hides = tuple(dict.fromkeys(_HIDDEN[word] for word in words if word in _HIDDEN))
    jumps = not words.keys().isdisjoint(("break", "continue", "goto", "return"))
    return typed.Obscure(node.span, Unknown(what), what, operands, jumps, hides)
