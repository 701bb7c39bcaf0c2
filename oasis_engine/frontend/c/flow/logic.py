"""ACSL terms and predicates. Their integers are mathematical, and they have no effects."""

from __future__ import annotations

from collections.abc import Callable
from math import inf

from oasis_engine.data import terms as t
from oasis_engine.data.terms import Sort, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory, operators, places, pointers
from oasis_engine.frontend.c.flow.arithmetic import operate, ranged, wrapped
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.mentions import root
from oasis_engine.frontend.c.flow.values import Moment, Place, Value, as_number, as_truth, obstacle
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import is_null
from oasis_engine.frontend.c.types.ctype import BOOL, UNBOUNDED, Array, Int, Pointer

HERE = Moment()

_CONNECTIVES: dict[str, Callable[[Term, Term], Term]] = {
    "&&": t.and_, "||": t.or_, "==>": t.implies, "<==>": t.eq, "^^": t.ne,
}  # fmt: skip
_ARITHMETIC: dict[str, Callable[[Term, Term], Term]] = {
    "+": t.add, "-": t.sub, "*": t.mul, "/": t.quot, "%": t.rem,
}  # fmt: skip


class Unmodelled(Exception):
    """Raised up to the nearest predicate, whose truth is then approximated."""

    def __init__(self, construct: str) -> None:
        self.construct = construct


def formula(b: Builder, node: typed.Expression, moment: Moment = HERE) -> Term:
    try:
        return as_truth(term(b, node, moment))
    except Unmodelled as unmodelled:
        return b.approximate_truth(unmodelled.construct, node.span)


def term(b: Builder, node: typed.Expression, moment: Moment) -> Term:
    match node:
        case typed.Constant():
            return t.num(node.value)
        case typed.Load(place=typed.Named() as named) if places.whole(b, named.variable).slot:
            return _variable(b, named, moment)
        case typed.Load() if isinstance(node.type, Int | Pointer):
            return _load(b, node.place, moment)
        case typed.Address():
            return address(b, node.place, moment)
        case typed.Builtin():
            return b.builtin(node, moment)
        case typed.Convert(type=Pointer(), operand=operand) if isinstance(operand.type, Pointer) or is_null(
            operand
        ):
            return term(b, operand, moment)
        case typed.Binary() if isinstance(node.left.type, Pointer) or isinstance(node.right.type, Pointer):
            return _of_pointers(b, node, moment)
        case typed.Convert() if node.type == BOOL:
            return formula(b, node.operand, moment)
        case typed.Convert(type=Int() as type) if not isinstance(node.operand.type, Pointer):
            inner = term(b, node.operand, moment)
            return inner if type == UNBOUNDED else wrapped(ranged(as_number(inner), -inf, inf), type).term
        case typed.Logical():
            return _CONNECTIVES[node.operator](formula(b, node.left, moment), formula(b, node.right, moment))
        case typed.Binary():
            return _binary(node.operator, term(b, node.left, moment), term(b, node.right, moment))
        case typed.Unary(operator="!"):
            return t.not_(formula(b, node.operand, moment))
        case typed.Unary():
            inner = as_number(term(b, node.operand, moment))
            return t.neg(inner) if node.operator == "-" else t.sub(t.MINUS_ONE, inner)
        case typed.Conditional(then=typed.Expression() as then) if not isinstance(node.type, Pointer):
            sides = [term(b, side, moment) for side in (then, node.otherwise)]
            if sides[0].sort is not sides[1].sort:
                sides = [as_number(side) for side in sides]
            return t.ite(formula(b, node.condition, moment), *sides)
        case typed.Result():
            if moment.name != "exit":
                raise b.refuse(node.span, "`\\result` is only allowed in an `ensures`")
            if moment.result is None or not isinstance(node.type, Int | Pointer):
                raise Unmodelled("a result that is no integer or pointer")
            return moment.result
        case typed.At():
            return term(b, node.operand, _moment_at(b, node.label, moment))
        case typed.Bound():
            return moment.bound[node.variable]
        case typed.Let():
            return term(b, node.body, moment.binding(node.variable, term(b, node.value, moment)))
        case typed.Quantified():
            return _quantified(b, node, moment)
        case typed.LengthOf():
            return pointers.length_of(b, node.length, node.span)
        case typed.Unevaluated():
            return term(b, node.value, moment)
        case typed.Convert():
            term(b, node.operand, moment)  # What it rests on is the better reason.
    raise Unmodelled(_described(node))


def _quantified(b: Builder, node: typed.Quantified, moment: Moment) -> Term:
    names = {each: b.bound(each.name) for each in node.variables}
    types = tuple((name, each.type) for each, name in names.items() if isinstance(each.type, Int))
    b.emit(flow.Bind())
    body = formula(b, node.body, moment._replace(bound={**moment.bound, **names}))
    holds, sign = b.temporary(sort=Sort.BOOL), as_truth if node.is_universal else t.not_
    b.emit(flow.Quantify(holds, types, sign(body), b.site(node.span)))
    return sign(holds)


def label_of(b: Builder, moment: Moment) -> object:
    """What remembers the memory of that moment, if it is not the present one."""
    if moment.name in ("here", "exit"):
        return None
    block, label = (
        b.jumps.loops[-1] if moment.name == "loop entry" else (b.graph.entry, moment.label or b.graph)
    )
    if label not in b.remembered and label is not moment.label:
        b.remembered.add(label)
        block.instructions.append(memory.Remember(label))
    return label


def address(b: Builder, node: typed.Expression, moment: Moment) -> Term:
    match node:
        case typed.Named() if not node.variable.aliased:
            return pointers.locate(b, b.slot_of(node.variable))
        case typed.Dereference() if isinstance(node.pointer.type, Pointer):
            return term(b, node.pointer, moment)
        case typed.Member() if node.field:
            return pointers.enter(b, address(b, node.record, moment), node.record.type, node.field, node.span)
        case typed.Index() if isinstance(node.base.type, Array | Pointer):
            start = (address if isinstance(node.base.type, Array) else term)(b, node.base, moment)
            return pointers.advance(b, start, as_number(term(b, node.index, moment)), node.type, node.span)
    raise Unmodelled(_described(node))


def _load(b: Builder, node: typed.Place, moment: Moment) -> Term:
    variable = root(node)
    if (hidden := variable and b.slot_of(variable).hidden) or node.qualifiers.volatile:
        raise Unmodelled(hidden or "a read of volatile memory")
    if variable and variable.storage == "local" and moment.name != "here" and moment.name != "loop entry":
        raise Unmodelled(f"the value that `{variable.name}` had at the start")
    place = Place(node.type, pointer=address(b, node, moment))
    if isinstance(node, typed.Member) and node.field and node.field.width:
        place = place._replace(narrow=places.narrowed(node.field))
    return b.held(places.load(b, place, node.span, label_of(b, moment)), node.type, node.span)


def _of_pointers(b: Builder, node: typed.Binary, moment: Moment) -> Term:
    sign, span, sides = node.operator, node.span, (node.left, node.right)
    pointer, other = sides if isinstance(node.left.type, Pointer) else sides[::-1]
    assert isinstance(pointer.type, Pointer)
    if isinstance(node.type, Pointer):
        count = as_number(term(b, other, moment))
        start = term(b, pointer, moment)
        return pointers.advance(b, start, t.neg(count) if sign == "-" else count, pointer.type.target, span)
    if isinstance(other.type, Pointer) or is_null(other):
        bases = [side for side in sides if isinstance(side, typed.Builtin) and side.name == "\\base_addr"]
        if sign in ("==", "!=") and len(bases) == 2:
            same = typed.Builtin(span, node.type, "\\base_addr", tuple(s.operands[0] for s in bases))
            apart = b.builtin(
                same, moment._replace(promised=same if moment.promised is node and sign == "!=" else None)
            )
            return apart if sign == "!=" else t.not_(apart)
        left, right = (term(b, side, moment) for side in sides)
        if sign in operators.COMPARISONS:
            return pointers.compare(b, sign, left, right, span)
        if sign == "-" and (gap := pointers.difference(b, left, right, pointer.type.target, span)):
            return gap
    raise Unmodelled("this arithmetic on a pointer")


def _moment_at(b: Builder, label: str, moment: Moment) -> Moment:
    if label in ("Pre", "Old"):
        return moment._replace(name="entry")
    if label == "LoopEntry" and b.jumps.loops and moment.before is None:
        return moment._replace(name="loop entry")
    if (moment.name, label) in (("exit", "Here"), ("exit", "Post"), ("here", "Here")):
        return moment
    raise Unmodelled(f"the label `{label}`")


def _described(node: typed.Expression) -> str:
    match node:
        case typed.Opaque() | typed.Obscure():
            return node.what
        case typed.Range():
            return "a range"
    return obstacle(Value(node.type))


def _variable(b: Builder, node: typed.Named, moment: Moment) -> Term:
    slot, name = b.slot_of(node.variable), node.variable.name
    if moment.name == "loop entry":
        if (start := b.on_loop_entry(slot)) is None:
            raise b.refuse(node.span, f"`{name}` has no value when the loop begins")
        return start
    if slot.kind == "temporary":
        return slot.term  # An argument of the call whose contract this is.
    if moment.before:
        return moment.before(slot) if moment.name == "entry" else slot.term
    parameter = slot in b.graph.parameters
    if moment.name == "entry" and not parameter and slot.kind != "static":
        raise b.refuse(node.span, f"`{name}` has no value when the function begins")
    return b.on_entry(slot) if moment.name == "entry" or (moment.name == "exit" and parameter) else slot.term


def _binary(operator: str, left: Term, right: Term) -> Term:
    if operator in ("==", "!=") and left.sort is right.sort is Sort.BOOL:
        return operators.COMPARISONS[operator](left, right)
    left, right = as_number(left), as_number(right)
    if build := operators.COMPARISONS.get(operator) or _ARITHMETIC.get(operator):
        return build(left, right)
    result = operate(operator, ranged(left, -inf, inf), ranged(right, -inf, inf), UNBOUNDED)
    if result is None:
        raise Unmodelled(f"the bit operation `{operator}`")
    return result.term
