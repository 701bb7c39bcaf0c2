"""What ACSL says of memory: ranges, validity, separation and strings."""

from __future__ import annotations

from itertools import combinations

from oasis_engine.data import terms as t
from oasis_engine.data.terms import Sort, Term
from oasis_engine.frontend.c.flow import logic, memory, moments, pointers
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.memory import Range
from oasis_engine.frontend.c.flow.mentions import has_range
from oasis_engine.frontend.c.flow.operations import Unmodelled
from oasis_engine.frontend.c.flow.values import Moment, as_number
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import VOID, Array, Pointer, Type
from oasis_engine.frontend.c.types.library import is_stream

_USES: dict[str, memory.Use] = {
    **dict.fromkeys(
        ("\\valid", "\\valid_range", "\\valid_index", "valid_string", "valid_string_or_null"), "writes"
    ),
    **dict.fromkeys(("\\valid_read", "valid_read_string"), "reads"),
    "\\freeable": "frees",
}


def builtin(b: Builder, node: typed.Builtin, moment: Moment) -> Term:
    name, site, promised = node.name, b.site(node.span), moment.promised is node
    if name in _USES and moment.name in ("here", "exit"):
        pointer, count = _needed(b, node, moment)
        holds = b.temporary(sort=Sort.BOOL)
        b.emit(memory.Access(holds, _USES[name], pointer, count, site, b.visible, moment.stated, promised))
        is_null = t.eq(pointer, t.ZERO)
        if name == "valid_string_or_null":
            return t.or_(is_null, holds)
        return t.and_(t.not_(is_null), holds) if name == "\\freeable" else holds
    if name == "\\separated" or (name == "\\base_addr" and len(node.operands) == 2):
        ranges = [_range(b, each, moment) for each in node.operands]
        tests = []
        for one, other in combinations([r._replace(size=None) if "base" in name else r for r in ranges], 2):
            tests.append(b.temporary(sort=Sort.BOOL))
            b.emit(memory.Apart(tests[-1], one, other, site, promised))
        return t.and_(*tests)
    if name in ("strlen", "\\offset", "\\block_length") and len(node.operands) == 1:
        pointer = _pointer(b, node.operands[0], moment)
        b.emit(memory.Measure(target := b.temporary(), name, pointer, site, moments.label_of(b, moment)))
        return target
    if name == "\\base_addr" and len(node.operands) == 1:
        pointer = _pointer(b, node.operands[0], moment)
        b.emit(
            memory.Measure(offset := b.temporary(), "\\offset", pointer, site, moments.label_of(b, moment))
        )
        return pointers.advance(b, pointer, t.neg(offset), b.file.machine.char, node.span)
    raise Unmodelled(f"this use of `{name}`")


def check(b: Builder, condition: typed.Expression, call: typed.Call, moment: Moment) -> None:
    """A precondition of the library's."""
    match condition:
        case typed.Logical(operator="&&"):
            check(b, condition.left, call, moment)
            check(b, condition.right, call, moment)
        case typed.Logical(operator="==>"):
            with b.given(logic.formula(b, condition.left, moment)):
                check(b, condition.right, call, moment)
        case typed.Builtin() if condition.name in _USES:
            try:
                pointers.check(b, _USES[condition.name], *_needed(b, condition, moment), call)
            except Unmodelled as unmodelled:
                b.leave_open("memory", unmodelled.construct, call)
        case _:
            b.verify("memory", logic.formula(b, condition, moment), call)


def location(b: Builder, node: typed.Expression, moment: Moment) -> Range | None:
    """The bytes that a place of an `assigns` covers, or more."""
    try:
        match node:
            case typed.Dereference():
                return _range(b, node.pointer, moment)
            case typed.Index(index=typed.Range() as bounds):
                start = (logic.address if isinstance(node.base.type, Array) else _pointer)(
                    b, node.base, moment
                )
                return _between(b, start, bounds, node.type, moment)
            case typed.Member(record=inner) | typed.Index(base=inner) if has_range(inner):
                return location(b, inner, moment)
        return Range(logic.address(b, node, moment), pointers.size_of(b, node.type, node.span))
    except Unmodelled:
        return None


def _needed(b: Builder, node: typed.Builtin, moment: Moment) -> tuple[Term, Term]:
    match node.name, node.operands:
        case "\\freeable", [pointer]:
            return _pointer(b, pointer, moment), t.ZERO
        case name, [text] if "string" in name:
            pointer_term = _pointer(b, text, moment)
            return pointer_term, t.add(pointers.string_length(b, pointer_term, node.span), t.ONE)
        case "\\valid_range" | "\\valid_index", [
            typed.Expression(type=Pointer(target)) as pointer,
            low,
            *rest,
        ]:
            bounds = typed.Range(node.span, low.type, low, rest[0] if rest else low)
            found = _between(b, _pointer(b, pointer, moment), bounds, target, moment)
        case "\\valid" | "\\valid_read", [operand]:
            found = _range(b, operand, moment)
        case _:
            raise Unmodelled(f"this use of `{node.name}`")
    if found.size is None:
        raise Unmodelled("a range whose size is not known")
    return found.pointer, found.size


def _pointer(b: Builder, node: typed.Expression, moment: Moment) -> Term:
    if not isinstance(node.type, Pointer):
        raise Unmodelled("a value that is no pointer")
    return logic.term(b, node, moment)


def _range(b: Builder, node: typed.Expression, moment: Moment) -> Range:
    match node:
        case typed.Binary(operator="+", right=typed.Range() as bounds, type=Pointer(target)):
            return _between(b, _pointer(b, node.left, moment), bounds, target, moment)
        case typed.Address() if has_range(node.place) and isinstance(node.place, typed.Index):
            if not has_range(node.place.base) and (found := location(b, node.place, moment)):
                return found
    pointer, target = _pointer(b, node, moment), node.type.target if isinstance(node.type, Pointer) else VOID
    size = pointers.size_of(b, target, node.span)
    return Range(pointer, t.ONE if size is None and is_stream(node.type) else size)


def _between(b: Builder, start: Term, bounds: typed.Range, element: Type, moment: Moment) -> Range:
    size = pointers.stride(b, element, bounds.span)
    if bounds.low is None or bounds.high is None or size is None:
        return Range(start, None)
    low, high = (as_number(logic.term(b, end, moment)) for end in (bounds.low, bounds.high))
    count = t.mul(size, t.add(t.sub(high, low), t.ONE))
    return Range(pointers.advance(b, start, low, element, bounds.span), count)
