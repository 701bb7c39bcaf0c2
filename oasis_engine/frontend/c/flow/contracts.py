"""Contracts: as a function must keep its own, and as a call may rely on one, the library's included."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import Op, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import logic, places
from oasis_engine.frontend.c.flow.builder import Builder, Value
from oasis_engine.frontend.c.flow.graph import Slot
from oasis_engine.frontend.c.flow.logic import Moment
from oasis_engine.frontend.c.flow.storage import modelled
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import is_null
from oasis_engine.frontend.c.types.ctype import Float, Int, Pointer
from oasis_engine.frontend.c.types.entities import Routine, Variable
from oasis_engine.frontend.c.types.library import LENDING, STATE

_POINTER_PREDICATES = ("\\valid", "\\separated")


def clauses(b: Builder, contracts: Sequence[typed.Contract], kind: str) -> Iterator[typed.Clause]:
    """While each is in turn, spans count from its own declaration."""
    owner = b.owner
    for contract in contracts:
        b.owner = contract.owner
        yield from (clause for clause in contract.clauses if clause.kind == kind)
    b.owner = owner


def bind(b: Builder, contracts: Sequence[typed.Contract], slots: Sequence[Slot]) -> None:
    """Each declaration has variables of its own for the parameters."""
    for contract in contracts:
        b.locals.update(zip(contract.parameters, slots, strict=False))


def precondition(b: Builder, kind: Literal["assert", "requires"], clause: typed.Clause) -> None:
    b.checked.add((kind, clause))
    for part in conjuncts(clause.terms[0]):
        holds = logic.formula(b, part)
        b.emit(flow.Verify(kind, holds, b.site(clause.span), b.visible, True, is_granted(part)))


def conjuncts(node: typed.Expression) -> list[typed.Expression]:
    if isinstance(node, typed.Logical) and node.operator == "&&":
        return conjuncts(node.left) + conjuncts(node.right)
    return [node]


def is_granted(node: typed.Expression) -> bool:
    """Whether it only says that a pointer variable is valid, or is not null."""
    match node:
        case typed.Opaque():
            return any(predicate in node.what for predicate in _POINTER_PREDICATES)
        case typed.Binary(operator="!="):
            sides = [side for side in (node.left, node.right) if not is_null(side)]
            return len(sides) == 1 and is_granted(sides[0])
    return (
        isinstance(node, typed.Load)
        and isinstance(node.place, typed.Named)
        and isinstance(node.type, Pointer)
    )


def apply(
    b: Builder, routine: Routine, contracts: Sequence[typed.Contract], values: list[Value], span: Span
) -> Value:
    """A call of a function that has no body."""
    slots = [b.slot("", modelled(each), "temporary") for each in contracts[0].parameters]
    for slot, value in zip(slots, values, strict=False):
        if slot.type:
            b.emit(flow.Set(slot.term, b.number(value, slot.type, span)))
    bind(b, contracts, slots)
    if not routine.library:
        first = contracts[0]
        b.graph.assumptions.setdefault(
            kept(routine.name), b.site(span)._replace(owner=first.owner, span=first.clauses[0].span)
        )
    elif any(clause.kind == "ensures" for clause in contracts[0].clauses):
        b.graph.assumptions.setdefault(kept(routine.name), b.site(span))
    with b.pinned(span):
        for clause in clauses(b, contracts, "requires"):
            b.verify(
                "requires", logic.formula(b, clause.terms[0], Moment(before=lambda slot: slot.term)), clause
            )
        before = _snapshots(b, contracts, slots)
        _assign(b, routine, contracts, dict(zip(slots, values, strict=False)), values, span)
        return _result(b, routine, contracts, Moment("exit", before=before.__getitem__), span)


def kept(name: str) -> str:
    return f"`{name}` keeps its contract"


def _snapshots(b: Builder, contracts: Sequence[typed.Contract], slots: list[Slot]) -> dict[Slot, Term]:
    before = {slot: slot.term for slot in slots}
    for node in typed.walk(*clauses(b, contracts, "ensures")):
        for part in typed.walk(node.operand) if isinstance(node, typed.At) else ():
            slot = b.slot_of(part.variable) if isinstance(part, typed.Named) else None
            if slot and slot.type and slot not in before:
                before[slot] = b.temporary(slot.type)
                b.emit(flow.Set(before[slot], slot.term))
    return before


def call_foreign(b: Builder, cause: str, arguments: list[Value], span: Span) -> None:
    """Code elsewhere runs."""
    b.touched.append("")
    b.emit(flow.Clobber(cause, b.site(span), foreign=True))
    if any(not isinstance(value.type, Int | Float) for value in arguments):
        b.emit(flow.Write(None))


def _assign(
    b: Builder,
    routine: Routine,
    contracts: Sequence[typed.Contract],
    given: dict[Slot, Value],
    values: list[Value],
    span: Span,
) -> None:
    cause, frames = f"the call of `{routine.name}`", list(clauses(b, contracts, "assigns"))
    if not frames or routine.doubt:
        call_foreign(b, cause, values, span)
    for location in (term for clause in frames for term in clause.terms):
        variable, pointer = _named(location), _pointer(location)
        if variable is STATE and LENDING.isdisjoint(b.file.mentioned):
            b.emit(flow.Write(None))
        elif variable and variable.storage == "global" and variable is not STATE:
            place = places.whole(b, variable)
            b.touched.append("")
            if place.slot and place.slot.type and not routine.library:
                places.store(b, place, b.read_input(place.slot.type, variable.name, span), span)
            else:
                places.overwrite(b, place.region, cause, span)
        elif pointer and (value := given.get(b.slot_of(pointer))):
            if value.term is not t.FALSE:
                places.overwrite(b, value.points and value.points._replace(text=None), cause, span)
        elif not isinstance(location, typed.Result):
            # It may be a static variable of this file's.
            is_unknown = isinstance(location, typed.Opaque | typed.Undeclared) or variable is STATE
            b.emit(flow.Clobber(cause, b.site(span), foreign=is_unknown))
            b.emit(flow.Write(None))


def _named(location: typed.Expression) -> Variable | None:
    return location.variable if isinstance(location, typed.Named) else None


def _pointer(location: typed.Expression) -> Variable | None:
    """The pointer variable into whose object the location lies."""
    while isinstance(location, typed.Member):
        location = location.record
    match location:
        case typed.Dereference(pointer=typed.Load(place=place)) | typed.Index(base=typed.Load(place=place)):
            return _named(place)
    return None


def _result(
    b: Builder, routine: Routine, contracts: Sequence[typed.Contract], moment: Moment, span: Span
) -> Value:
    """Bounds that the contract gives the result become its range, which costs a prover nothing."""
    type, what, position = routine.type.result, f"the result of `{routine.name}`", len(b.block.instructions)
    result = b.temporary(type) if isinstance(type, Int) else None
    moment = moment._replace(result=result)
    facts = t.conjuncts(
        t.and_(*(logic.formula(b, c.terms[0], moment) for c in clauses(b, contracts, "ensures")))
    )
    if result is not None and isinstance(type, Int):
        low, high, facts = _range(result, type, facts)
        if routine.input or not (routine.library or routine.doubt):
            read = flow.Havoc(result, f"{routine.name}()", b.site(span), low, high, consumed=True)
        else:
            read = flow.Havoc(result, what, b.site(span), low, high, what)
        b.block.instructions.insert(position, read)
    b.emit(flow.Assume(t.and_(*facts)))
    return Value(type, result, origin=what)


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
