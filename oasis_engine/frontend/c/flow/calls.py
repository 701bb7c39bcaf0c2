"""Calls: of the file's functions, of those that have only a contract, and of unknown ones."""

from __future__ import annotations

import re

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.flow import (
    contracts,
    formats,
    intrinsics,
    operators,
    order,
    places,
    pointers,
    sites,
    streams,
    texts,
)
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.values import NOTHING, Value, is_held
from oasis_engine.frontend.c.types import library
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import uncast
from oasis_engine.frontend.c.types.ctype import ADDRESS, Function, Int, Pointer
from oasis_engine.frontend.c.types.entities import Routine

_ABSOLUTE = ("abs", "labs", "llabs", "imaxabs")
_RESUMED = "a jump such as `longjmp` may come back here again and again"
_REGISTERING = re.compile(r"signal|atexit|at_quick_exit|on_exit|(pthread|thrd|pthread_key)_create")
"""These keep a function for later, and return without it."""
_FATAL = re.compile(r"die|fatal|panic|abort|exit|error|err$|fail|throw|usage|bail|quit|crash|assert", re.I)
"""Where an undefined function sounds so, no failing run may lean on its return."""


def call(b: Builder, node: typed.Call, used: bool) -> Value:
    routine, span = node.callee, node.span
    if not isinstance(routine, Routine):
        return _indirect(b, routine, node)
    values = streams.use(b, routine, node, order.unordered(b, node.arguments))
    if sites.divides(node):
        b.verify("division", b.truth(values[1], span), node)
    if routine.doubt or not (routine.defined or _is_plain(routine)):
        _await(b, routine, node)
    if routine.defined:
        result = _invoke(b, routine, values, node)
    elif (
        routine.library
        and routine.name in _ABSOLUTE
        and isinstance(node.type, Int)
        and routine in b.file.contracts
    ):
        result = _absolute(b, b.number(values[0], node.type, span), node.type, span)
    elif routine.modelled and (found := intrinsics.call(b, routine.name, node, values)):
        result = found
    elif routine in b.file.contracts:
        if routine.modelled and routine.name == "strtok":
            texts.resume(b, values[0], node)
        result = contracts.apply(b, routine, b.file.contracts[routine], values, node)
        if routine.format:
            formats.write(b, routine, routine.format, node, values, result.term if used else None)
        if routine.modelled and routine.name == "fgets" and result.term:
            texts.read_line(b, routine, values, result.term, span)
    else:
        result = _unspecified(b, routine, values, node, used)
    if routine.returns_twice:
        cause = f"the call of `{routine.name}`"
        b.emit(flow.Clobber(cause, b.site(span), foreign=True, everything=True))
        places.overwrite_locals(b, cause, span)
        result = b.approximate(node.type, cause, span)
        if routine.name != "vfork":
            _stall(b, _RESUMED, span)
    if routine.noreturn:
        b.leave()
    return result


def _await(b: Builder, routine: Routine, node: typed.Call) -> None:
    """What a proof that the caller ends needs of code elsewhere."""
    name, span = routine.name, node.span
    conditions = [
        uncast(clause.terms[0])
        for contract in b.file.contracts.get(routine, ())
        for clause in contract.clauses
        if clause.kind == "terminates"
    ]
    if not all(isinstance(each, typed.Constant) and each.value for each in conditions):
        _stall(b, f"the contract of `{name}` does not promise that every call of it ends", span)
    elif routine.doubt or not routine.noreturn:
        b.runs_outside(f"`{name}`", span)
    elif not (routine.library or library.is_reserved(name)):
        b.block.outside.append((f"`{name}` ends the program", b.site(span)))
    if not (routine.defined or (routine.library and _REGISTERING.fullmatch(name))):
        named = (
            each.routine for each in typed.walk(*node.arguments) if isinstance(each, typed.FunctionAddress)
        )
        b.block.handed += [(each.name, b.site(span)) for each in named if each.defined]


def _stall(b: Builder, reason: str, span: Span) -> None:
    b.block.may_stall = True
    b.graph.unchecked.append(flow.Unchecked("termination", b.site(span), reason))


def _is_plain(routine: Routine) -> bool:
    """It only computes, so that it goes without saying that it returns."""
    return routine.library and (routine.pure or routine.name.startswith("__builtin_"))


def _arguments(b: Builder, type: Function, values: list[Value], span: Span) -> tuple[t.Term | None, ...]:
    arguments = []
    for position, value in enumerate(values):
        wanted = type.parameters[position] if position < len(type.parameters) else None
        arguments.append(b.held(value, wanted, span) if wanted and is_held(wanted) else None)
        if arguments[-1] is None:
            b.expose(value)
    return tuple(arguments)


def _invoke(b: Builder, routine: Routine, values: list[Value], node: typed.Call) -> Value:
    arguments = _arguments(b, routine.type, values, node.span)
    result = b.temporary(node.type) if is_held(node.type) else None
    b.touched.append(routine.name)
    b.emit(flow.Invoke(routine.name, arguments, result, b.site(node.span), b.visible))
    b.enter(flow.Block())
    return Value(node.type, result, origin=f"the result of `{routine.name}`")


def _indirect(b: Builder, callee: typed.Expression, node: typed.Call) -> Value:
    """Linking says which of the file's functions it may be. Any other is code that we do not know."""
    cause, span = "a call through a pointer", node.span
    function, *values = map(b.frozen, order.unordered(b, (callee, *node.arguments)))
    result, hit = b.default(node.type) if is_held(node.type) else None, t.FALSE
    if isinstance(callee.type, Pointer) and isinstance(type := callee.type.target, Function):
        pointer, hit = b.pointer(function, span), b.temporary(sort=t.Sort.BOOL)
        pointers.check(b, "calls", pointer, t.ZERO, callee)
        dispatch = flow.Dispatch(pointer, type, b.temporary(ADDRESS), hit)
        b.emit(flow.Invoke("", _arguments(b, type, values, span), result, b.site(span), b.visible, dispatch))
        b.enter(flow.Block())
    with b.given(t.not_(hit)):
        b.runs_outside(cause, span)
        contracts.call_foreign(b, cause, values, span)
        b.emit(flow.Assume(b.approximate_truth(cause, span)))
        if result is not None:
            b.emit(flow.Set(result, b.held(b.approximate(node.type, cause, span), node.type, span)))
    return Value(node.type, result, cause)


def _absolute(b: Builder, number: t.Term, type: Int, span: Span) -> Value:
    result, positive, after = b.temporary(type), flow.Block(), flow.Block()
    b.branch(t.lt(number, t.ZERO), flow.Block(), positive)
    b.emit(flow.Set(result, b.number(operators.compute(b, "-", t.ZERO, number, type, span), type, span)))
    b.block.successors = (after,)
    b.resume(positive)
    b.emit(flow.Set(result, number))
    b.enter(after)
    return Value(type, result)


def _unspecified(b: Builder, routine: Routine, values: list[Value], node: typed.Call, used: bool) -> Value:
    """The result of a function of the user's that another file defines is an input."""
    name, span, is_own = routine.name, node.span, not (routine.library or routine.doubt)
    contracts.leave_buffers_open(b, routine, node, ())
    if routine.pure:
        for value in values:
            b.expose(value)
    elif not routine.noreturn:
        contracts.call_foreign(b, f"the call of `{name}`", values, span)
        if not routine.returns_twice and (not is_own or (not used and _FATAL.search(name))):
            b.may_not_return(f"`{name}`", span)
    if not used:
        return NOTHING
    if is_own and isinstance(node.type, Int) and not library.is_reserved(name):
        return b.read_input(node.type, f"{name}()", span)
    return b.approximate(node.type, f"the result of `{name}`", span)
