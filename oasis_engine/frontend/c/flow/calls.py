"""Calls: of the file's functions, of verification's own, of the library's and of unknown ones."""

from __future__ import annotations

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import FALSE
from oasis_engine.frontend.c.flow import expressions, library, operators, places
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.builder import Builder, Value
from oasis_engine.frontend.c.flow.scope import Routine, Variable
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import ctype as types
from oasis_engine.frontend.c.types.ctype import Int


def call(b: Builder, node: tree.Call, used: bool) -> Value:
    name = node.function.name if isinstance(node.function, tree.Name) else ""
    routine = b.scope.find(name)
    if not name or not (routine is None or isinstance(routine, Routine)):
        return _indirect(b, node)
    if routine and (routine.defined or routine.contracts) and not routine.asserts:
        return _invoke(b, routine, node)
    if name in library.ASSERTS or name in library.ASSUMES:
        _verification(b, name, routine, node)
        return expressions.NOTHING
    if name in library.FAILURES or name in library.EXITS or (routine and routine.noreturn):
        expressions.unordered(b, node.arguments)
        if name in library.FAILURES:
            b.verify("assert", FALSE, node.span)
        b.leave()
        return b.approximate(routine.type.result if routine else types.INT, f"`{name}`", node.span)
    if not node.arguments and (type := library.input_type(name)):
        if b.file.loop_dialect and type == types.INT and not name.endswith("int"):
            type = types.UNBOUNDED
        return _input(b, routine.type.result if routine else type, name, node.span)
    return _library(b, name, routine, node, used)


def _input(b: Builder, type: types.Type, name: str, span: Span) -> Value:
    if isinstance(type, Int):
        return b.read_input(type, f"{name}()", span)
    return Value(types.decayed(type), origin=f"the result of `{name}`")


def _verification(b: Builder, name: str, routine: Routine | None, node: tree.Call) -> None:
    if len(node.arguments) != 1:
        raise b.refuse(node.span, f"`{name}` takes one condition, not {len(node.arguments)} arguments")
    [argument] = node.arguments
    if node in b.opening:
        for part in conjuncts(argument):
            holds, granted = expressions.condition(b, part), is_pointer_test(b, part)
            b.emit(flow.Verify("assert", holds, b.site(node.span), b.scope.visible, True, granted))
        return
    if routine and routine.type.parameters and name != "assert":
        converted = b.convert(expressions.value(b, argument), routine.type.parameters[0], argument.span)
        holds = b.truth(converted, argument.span)
    else:
        holds = expressions.condition(b, argument)
    if name in library.ASSERTS:
        b.verify("assert", holds, node.span)
    else:
        b.emit(flow.Assume(holds))


def conjuncts(node: tree.Expression) -> list[tree.Expression]:
    if isinstance(node, tree.Binary) and node.operator == "&&":
        return conjuncts(node.left) + conjuncts(node.right)
    return [node]


def is_pointer_test(b: Builder, node: tree.Expression) -> bool:
    """Whether it only says that a pointer variable is not null."""
    if isinstance(node, tree.Binary) and node.operator == "!=":
        sides = [side for side in (node.left, node.right) if not _is_null(side)]
        return len(sides) == 1 and is_pointer_test(b, sides[0])
    meaning = b.scope.find(node.name) if isinstance(node, tree.Name) else None
    return isinstance(meaning, Variable) and isinstance(meaning.type, types.Pointer)


def _is_null(node: tree.Expression) -> bool:
    while isinstance(node, tree.Cast):
        node = node.operand
    return isinstance(node, tree.Integer) and node.value == 0


def _invoke(b: Builder, routine: Routine, node: tree.Call) -> Value:
    type, count = routine.type, len(node.arguments)
    if count < len(type.parameters) or (count > len(type.parameters) and not type.variadic):
        wanted = f"{len(type.parameters)} argument{'s' * (len(type.parameters) != 1)}"
        raise b.refuse(node.span, f"`{routine.name}` takes {wanted}, but this call has {count}")
    values = expressions.unordered(b, node.arguments)
    arguments = tuple(
        b.number(value, parameter, argument.span) if isinstance(parameter, Int) else None
        for value, parameter, argument in zip(values, type.parameters, node.arguments, strict=False)
    )
    result = b.temporary(type.result) if isinstance(type.result, Int) else None
    b.touched.append(routine.name)
    b.emit(flow.Invoke(routine.name, arguments, result, b.site(node.span), b.scope.visible))
    b.enter(flow.Block())
    if routine.noreturn:
        b.leave()
    return Value(types.decayed(type.result), result, origin=f"the result of `{routine.name}`")


def _library(b: Builder, name: str, routine: Routine | None, node: tree.Call, used: bool) -> Value:
    span, cause = node.span, f"the call of `{name}`"
    if name in library.SCANS:
        return _scan(b, name, node)
    values = expressions.unordered(b, node.arguments)
    if name == "__builtin_expect" and values:
        return b.convert(values[0], types.LONG, span)
    if name in library.ABSOLUTE and len(values) == 1:
        type = library.ABSOLUTE[name]
        return _absolute(b, b.convert(values[0], type, span), span)
    if name in library.RETURNS_TWICE:
        b.emit(flow.Clobber(cause, b.site(span), foreign=True, everything=True))
        for visible in flow.innermost_first(b.scope.visible):
            if visible.slot:
                places.overwrite(b, flow.Region(visible.slot, visible.name), cause, span)
        return b.approximate(types.INT, cause, span)
    known = library.FUNCTIONS.get(name)
    # A program's own `int read(void)` is not the library's.
    if known is None or (routine and not values and not known.input):
        return _foreign(b, name, routine, node, values, used)
    for index, value in enumerate(values):
        counter = isinstance(value.type, types.Pointer) and value.type.target in _COUNTERS
        if (index in known.writes or (known.formats and counter)) and not _is_null(node.arguments[index]):
            places.overwrite(b, value.points and value.points._replace(text=None), cause, span)
    if not known.pure and not known.input:
        b.emit(flow.Write(None))
    result = known.result
    if routine and not (isinstance(result, Int) and _same_width(routine.type.result, result)):
        result = routine.type.result
    return (
        _input(b, result, name, span)
        if known.input
        else b.approximate(result, f"the result of `{name}`", span)
    )


_COUNTERS = (types.SHORT, types.INT, types.LONG, types.UINT, types.ULONG)


def _same_width(declared: types.Type, known: Int) -> bool:
    return isinstance(declared, Int) and (declared.bits, declared.signed) == (known.bits, known.signed)


def _absolute(b: Builder, value: Value, span: Span) -> Value:
    assert value.term is not None and isinstance(value.type, Int)
    negative, positive, after = flow.Block(), flow.Block(), flow.Block()
    result = b.temporary(value.type)
    b.branch(t.lt(value.term, t.ZERO), negative, positive)
    b.emit(flow.Set(result, b.number(operators.unary(b, "-", value, span), value.type, span)))
    b.block.successors = (after,)
    b.resume(positive)
    b.emit(flow.Set(result, value.term))
    b.enter(after)
    return Value(value.type, result)


def _scan(b: Builder, name: str, node: tree.Call) -> Value:
    """`scanf("%d", &n)` reads an input into `n`, and keeps no pointer to it."""
    first, cause = library.SCANS[name], f"the call of `{name}`"
    expressions.unordered(b, node.arguments[:first])
    for argument in node.arguments[first:]:
        named = argument.operand if isinstance(argument, tree.Unary) and argument.operator == "&" else None
        place = places.place(b, named) if isinstance(named, tree.Name) else None
        if place is None:
            region = expressions.value(b, argument).points
            places.overwrite(b, region and region._replace(text=None), cause, node.span)
        elif place.variable and isinstance(place.type, Int) and name != "sscanf":
            places.store(
                b, place, b.read_input(place.type, place.variable.slot.name, argument.span), node.span
            )
        else:
            places.overwrite(b, place.region, cause, node.span)
    b.emit(flow.Write(None))
    return b.approximate(types.INT, f"the result of `{name}`", node.span)


def _foreign(
    b: Builder, name: str, routine: Routine | None, node: tree.Call, values: list[Value], used: bool
) -> Value:
    span, cause = node.span, f"the call of `{name}`"
    obscure = routine is None and (library.has_foreign(b.file.headers) or name in b.file.obscured)
    if routine is None and not obscure and not used:
        _refuse_slip(b, name, node)
    b.emit(flow.Clobber(cause, b.site(span), foreign=True))
    if any(not isinstance(value.type, Int | types.Float) for value in values):
        b.emit(flow.Write(None))
    if obscure:
        may_be_macro(b, node)
    if not used and (obscure or library.sounds_fatal(name)):
        b.emit(flow.Assume(b.approximate_truth(f"whether `{name}` returns", span)))
    if routine is None and (obscure or name.startswith("__") or library.may_declare(b.file.headers, name)):
        return Value(types.UNKNOWN, origin=f"the result of `{name}`, which the file does not declare")
    if not used:
        return expressions.NOTHING
    implicit = types.UNBOUNDED if b.file.loop_dialect else types.INT
    return _input(b, routine.type.result if routine else implicit, name, span)


def _refuse_slip(b: Builder, name: str, node: tree.Call) -> None:
    from difflib import get_close_matches

    nearest = get_close_matches(name, ["assert", "assume"], n=1, cutoff=0.8)
    if nearest:
        raise b.refuse(node.function.span, f"`{name}` is not declared; did you mean `{nearest[0]}`?")


def may_be_macro(b: Builder, node: tree.Call) -> None:
    """An unknown macro may assign to the variables that it is given."""
    name = node.function.name if isinstance(node.function, tree.Name) else "a macro"
    for argument in node.arguments:
        meaning = b.scope.find(argument.name) if isinstance(argument, tree.Name) else None
        if isinstance(meaning, Variable) and meaning.constant is None:
            places.overwrite(b, places.whole(b, meaning).region, f"`{name}`, which may be a macro", node.span)


def _indirect(b: Builder, node: tree.Call) -> Value:
    type = expressions.unordered(b, (node.function, *node.arguments))[0].type
    cause = "a call through a pointer"
    b.emit(flow.Clobber(cause, b.site(node.span), foreign=True))
    b.emit(flow.Write(None))
    b.emit(flow.Assume(b.approximate_truth(cause, node.span)))
    function = type.target if isinstance(type, types.Pointer) else type
    return b.approximate(
        function.result if isinstance(function, types.Function) else types.UNKNOWN, cause, node.span
    )
