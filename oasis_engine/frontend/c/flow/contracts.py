"""Contracts: as a function must keep its own, and as a call may rely on one, the library's included."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import Literal

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import Op, Term
from oasis_engine.frontend.c.flow import clauses, logic, memory, places, pointers, predicates, streams
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.graph import Slot
from oasis_engine.frontend.c.flow.mentions import null_test, variable_read
from oasis_engine.frontend.c.flow.operations import Unmodelled
from oasis_engine.frontend.c.flow.values import Moment, Value
from oasis_engine.frontend.c.flow.variables import modelled
from oasis_engine.frontend.c.types import library
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import uncast
from oasis_engine.frontend.c.types.ctype import (
    ADDRESS,
    UNBOUNDED,
    Float,
    Function,
    Int,
    Pointer,
    Record,
    Type,
)
from oasis_engine.frontend.c.types.entities import Routine
from oasis_engine.frontend.c.types.library import LENDING, OPENERS, SENDING, STATE


def bind(b: Builder, contracts: Sequence[typed.Contract], slots: Sequence[Slot]) -> None:
    """Each declaration has variables of its own for the parameters."""
    for contract in contracts:
        b.locals.update(zip(contract.parameters, slots, strict=False))


def precondition(b: Builder, kind: Literal["assert", "requires"], clause: typed.Clause) -> None:
    is_given = clause.stance != "check"
    for part in conjuncts(clause.terms[0]):
        holds = logic.formula(
            b, part, Moment(stated=is_given, promised=_unless_null(part) if is_given else None)
        )
        clauses.emit(b, kind, clause, holds, opening=True)


def _unless_null(node: typed.Expression) -> typed.Expression:
    """The validity in `p == \\null || \\valid(p)` and its like, or else all of the predicate."""
    match node:
        case typed.Logical(operator="||" | "==>", right=typed.Builtin(operands=[operand]) as valid):
            tested = null_test(node.left)
            while isinstance(operand := uncast(operand), typed.Binary):
                operand = operand.left
            if "valid" in valid.name and tested == (variable_read(operand), node.operator == "||"):
                return valid
    return node


def conjuncts(node: typed.Expression) -> list[typed.Expression]:
    if isinstance(node, typed.Logical) and node.operator == "&&":
        return conjuncts(node.left) + conjuncts(node.right)
    return [node]


def apply(
    b: Builder, routine: Routine, contracts: Sequence[typed.Contract], values: list[Value], node: typed.Call
) -> Value:
    """A call of a function that has no body. What the library requires is that its buffers be there."""
    slots, span = [], node.span
    for variable, value in zip(contracts[0].parameters, values, strict=False):
        slots.append(slot := b.slot("", modelled(variable), "temporary", declared=variable.type))
        if slot.type or slot.is_pointer:
            b.emit(flow.Set(slot.term, b.held(value, variable.type, span)))
    bind(b, contracts, slots)
    if not routine.library:
        first = contracts[0]
        b.graph.assumptions.setdefault(
            kept(routine.name), b.site(span)._replace(owner=first.owner, span=first.clauses[0].span)
        )
    elif any(clause.kind == "ensures" for clause in contracts[0].clauses):
        b.graph.assumptions.setdefault(kept(routine.name), b.site(span))
    for argument, value in zip(node.arguments, values, strict=True):
        if not routine.library or _may_come_back(routine, uncast(argument).type):
            b.expose(value)
    leave_buffers_open(b, routine, node, contracts)
    with b.pinned(span):
        now = Moment(before=lambda slot: slot.term, label=node)
        b.emit(memory.Remember(node))
        for clause in clauses.of_kind(b, contracts, "requires"):
            if routine.library:
                predicates.check(b, clause.terms[0], node, now)
            elif clause.stance != "admit":
                clauses.state(b, "requires", clause, now)
        before = _snapshots(b, contracts, slots)
        return _result(
            b, routine, contracts, values, now, Moment("exit", before.__getitem__, label=node), node
        )


def _may_come_back(routine: Routine, type: Type) -> bool:
    """Whether the library may hand back the pointer, or one that it points to: by way of a file, say."""
    if not routine.into and isinstance(routine.type.result, Pointer):
        return True
    return routine.name in SENDING and not (
        isinstance(type, Pointer) and isinstance(type.target, Int | Float)
    )


def leave_buffers_open(
    b: Builder, routine: Routine, node: typed.Call, contracts: Sequence[typed.Contract]
) -> None:
    """Those that a function of the library is given, and of which no precondition speaks."""
    required = typed.walk(*(c for contract in contracts for c in contract.clauses if c.kind == "requires"))
    named = {part.variable for part in required if isinstance(part, typed.Named)}
    covered = [variable in named for contract in contracts[:1] for variable in contract.parameters]
    checked = [node.arguments[position] for position in library.streams(routine, node)]
    fixed = node.arguments[: len(covered) if routine.format and covered else None]
    for argument, is_covered in zip_longest(fixed if routine.library else (), covered[: len(fixed)]):
        if argument and not is_covered and argument not in checked and _is_buffer(uncast(argument)):
            b.leave_open("memory", f"what `{routine.name}` does with its pointers", node)
            return


def _is_buffer(node: typed.Expression) -> bool:
    """A `va_list` and its like are the library's own business, and so is a string literal."""
    if not isinstance(node.type, Pointer) or isinstance(node.type.target, Function):
        return False
    target = node.type.target
    is_own = isinstance(target, Record) and (target.tag or "").startswith("_")
    return not is_own and not (isinstance(node, typed.Address) and isinstance(node.place, typed.Text))


def kept(name: str) -> str:
    return f"`{name}` keeps its contract"


def _snapshots(b: Builder, contracts: Sequence[typed.Contract], slots: list[Slot]) -> dict[Slot, Term]:
    before = {slot: slot.term for slot in slots}
    for node in typed.walk(*clauses.promised(b, contracts)):
        for part in typed.expanded(node) if isinstance(node, typed.At | typed.Applied) else ():
            slot = b.slot_of(part.variable) if isinstance(part, typed.Named) else None
            if slot and (slot.type or slot.is_pointer) and slot not in before:
                before[slot] = b.copy_of(slot).term
                b.emit(flow.Set(before[slot], slot.term))
    return before


def call_foreign(b: Builder, cause: str, arguments: list[Value], span: Span, frees: bool = False) -> None:
    """Code elsewhere runs."""
    for value in arguments:
        b.expose(value)
    b.touched.append("")
    b.emit(flow.Clobber(cause, b.site(span), foreign=True, frees=frees))
    if any(not isinstance(value.type, Int | Float) for value in arguments):
        b.emit(flow.Write())


def _assign(
    b: Builder,
    routine: Routine,
    contracts: Sequence[typed.Contract],
    values: list[Value],
    now: Moment,
    span: Span,
) -> None:
    cause, frames = f"the call of `{routine.name}`", list(clauses.of_kind(b, contracts, "assigns"))
    if not frames or routine.doubt:
        call_foreign(b, cause, values, span)
    if not frames and routine.library:
        b.may_not_return(f"`{routine.name}`", span)
    locations = [term for clause in frames for term in clause.terms if not isinstance(term, typed.Result)]
    ranges = [_covered(b, each, now, span) for each in locations]
    is_input = routine.input or not routine.library
    for location, found in zip(locations, ranges, strict=True):
        variable = location.variable if isinstance(location, typed.Named) else None
        if variable is STATE and LENDING.isdisjoint(b.file.mentioned):
            b.emit(flow.Write())
        elif variable and variable.storage == "global" and variable is not STATE:
            place = places.whole(b, variable)
            b.touched.append("")
            if place.slot and place.slot.type and not routine.library:
                places.store(b, place, b.read_input(place.slot.type, variable.name, span), span)
            else:
                places.overwrite(b, place, cause, span)
        elif found:
            b.touched.append("")
            b.emit(memory.Scramble(*found, cause, b.site(span), is_input and found.size is not None))
        else:  # A `frees` clause is read as such a location.
            call_foreign(b, cause, values, span, frees=True)


def _covered(b: Builder, location: typed.Expression, moment: Moment, span: Span) -> memory.Range | None:
    """It stays as it is while the other locations are written."""
    found = None if isinstance(location, typed.Named) else predicates.location(b, location, moment)
    if found is None:
        return None
    pointer = b.frozen(Value(ADDRESS, found.pointer))
    return memory.Range(b.pointer(pointer, span), b.frozen(Value(UNBOUNDED, found.size)).term)


def forget_assigned(b: Builder, contracts: Sequence[typed.Contract], cause: str, span: Span) -> None:
    terms = (term for clause in clauses.of_kind(b, contracts, "assigns") for term in clause.terms)
    ranges = {each: _covered(b, each, Moment(), span) for each in terms if not isinstance(each, typed.Result)}
    for location, found in ranges.items():
        if found:
            b.emit(memory.Scramble(*found, cause, b.site(span)))
        elif not isinstance(location, typed.Named):
            raise Unmodelled(cause)
        elif location.variable.storage == "global":
            places.overwrite(b, places.whole(b, location.variable), cause, span)


def _result(
    b: Builder,
    routine: Routine,
    contracts: Sequence[typed.Contract],
    values: list[Value],
    now: Moment,
    moment: Moment,
    node: typed.Call,
) -> Value:
    """Bounds that the contract gives the result become its range, which costs a prover nothing.

    What the library assigns may hang on the result.
    """
    type, what, span = routine.type.result, f"the result of `{routine.name}`", node.span
    result = b.temporary(type) if isinstance(type, Int) else None
    block, position = b.block, len(b.block.instructions)
    _assign(b, routine, contracts, values, moment._replace(result=result) if routine.library else now, span)
    if not routine.library:
        block, position = b.block, len(b.block.instructions)
    if routine.modelled and routine.name in OPENERS:
        result = streams.opened(b, node, span)
    elif isinstance(type, Pointer):
        result = _pointer(b, routine, values, what, span)
    elif routine.into:
        _store_end(b, b.pointer(values[0], span), b.pointer(values[1], span), what, span)
    moment = moment._replace(result=result)
    facts = t.conjuncts(
        t.and_(*(logic.formula(b, c.terms[0], moment) for c in clauses.promised(b, contracts)))
    )
    if result is not None and isinstance(type, Int):
        low, high, facts = _range(result, type, facts)
        if routine.input or not (routine.library or routine.doubt):
            read = flow.Havoc(
                result, f"{routine.name}()", b.site(span), low, high, consumed=True, is_free=routine.input
            )
        else:
            read = flow.Havoc(result, what, b.site(span), low, high, what)
        block.instructions.insert(position, read)
    b.emit(flow.Assume(t.and_(*facts), always=routine.library and not routine.input))
    return Value(type, result, origin=what)


def _pointer(b: Builder, routine: Routine, values: list[Value], what: str, span: Span) -> Term:
    if not routine.into:
        return b.pointer(Value(ADDRESS, origin=what), span)
    result = b.default(ADDRESS)
    with b.given(
        b.choice(span, f"{routine.name}() succeeds") if routine.input else b.approximate_truth(what, span)
    ):
        distance = (
            t.ZERO if routine.input else b.number(b.approximate(UNBOUNDED, what, span), UNBOUNDED, span)
        )
        start = b.pointer(values[0], span)
        b.emit(flow.Set(result, pointers.advance(b, start, distance, b.file.machine.char, span)))
    return result


def _store_end(b: Builder, text: Term, end: Term, what: str, span: Span) -> None:
    """Where the number that `strtol` reads ends."""
    b.touched.append("")
    with b.given(t.ne(end, t.ZERO)):
        distance = b.number(b.approximate(UNBOUNDED, what, span), UNBOUNDED, span)
        stop = pointers.advance(b, text, distance, b.file.machine.char, span)
        b.emit(memory.Store(end, stop, ADDRESS, b.site(span)))


def _range(result: Term, type: Int, facts: list[Term]) -> tuple[int | None, int | None, list[Term]]:
    """With the facts that it does not cover."""
    low, high, rest = type.low, type.high, []
    for fact in facts:
        left, right = fact.args if fact.op is Op.LE else (fact, fact)
        if low is not None and high is not None and right is result and left.op is Op.CONST:
            low = max(low, left.value)
        elif low is not None and high is not None and left is result and right.op is Op.CONST:
            high = min(high, right.value)
        else:
            rest.append(fact)
    return (
        (type.low, type.high, facts)
        if low is not None and high is not None and low > high
        else (low, high, rest)
    )
