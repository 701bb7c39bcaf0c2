"""ACSL terms and predicates. Their integers are mathematical, and they have no effects."""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from typing import Literal, NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.terms import Sort, Term
from oasis_engine.frontend.c.flow import operators, places
from oasis_engine.frontend.c.flow.arithmetic import operate, ranged, wrapped
from oasis_engine.frontend.c.flow.builder import Builder, Value, as_number, as_truth, obstacle
from oasis_engine.frontend.c.flow.graph import Slot
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import BOOL, UNBOUNDED, Int


class Moment(NamedTuple):
    """When variables are read. At the `exit`, a parameter still means its value on entry.

    `before` gives the values on entry, if the entry is not this function's own.
    """

    name: Literal["here", "entry", "loop entry", "exit"] = "here"
    before: Callable[[Slot], Term] | None = None
    result: Term | None = None


HERE = Moment()

_CONNECTIVES: dict[str, Callable[[Term, Term], Term]] = {
    "&&": t.and_, "||": t.or_, "==>": t.implies, "<==>": t.eq, "^^": t.ne,
}  # fmt: skip
_ARITHMETIC: dict[str, Callable[[Term, Term], Term]] = {
    "+": t.add, "-": t.sub, "*": t.mul, "/": t.quot, "%": t.rem,
}  # fmt: skip


class _Unmodelled(Exception):
    """Raised up to the nearest predicate, whose truth is then approximated."""

    def __init__(self, construct: str) -> None:
        self.construct = construct


def formula(b: Builder, node: typed.Expression, moment: Moment = HERE) -> Term:
    try:
        return as_truth(_term(b, node, moment))
    except _Unmodelled as unmodelled:
        return b.approximate_truth(unmodelled.construct, node.span)


def _term(b: Builder, node: typed.Expression, moment: Moment) -> Term:
    match node:
        case typed.Constant():
            return t.num(node.value)
        case typed.Load(place=typed.Named() as named):
            return _variable(b, named, moment)
        case typed.Convert() if node.type == BOOL:
            return formula(b, node.operand, moment)
        case typed.Convert(type=Int() as type):
            term = _term(b, node.operand, moment)
            return term if type == UNBOUNDED else wrapped(ranged(as_number(term), -inf, inf), type).term
        case typed.Logical():
            return _CONNECTIVES[node.operator](formula(b, node.left, moment), formula(b, node.right, moment))
        case typed.Binary():
            return _binary(node.operator, _term(b, node.left, moment), _term(b, node.right, moment))
        case typed.Unary(operator="!"):
            return t.not_(formula(b, node.operand, moment))
        case typed.Unary():
            operand = as_number(_term(b, node.operand, moment))
            return t.neg(operand) if node.operator == "-" else t.sub(t.MINUS_ONE, operand)
        case typed.Conditional(then=typed.Expression() as then):
            sides = [_term(b, side, moment) for side in (then, node.otherwise)]
            if sides[0].sort is not sides[1].sort:
                sides = [as_number(side) for side in sides]
            return t.ite(formula(b, node.condition, moment), *sides)
        case typed.Result():
            if moment.name != "exit":
                raise b.refuse(node.span, "`\\result` is only allowed in an `ensures`")
            if moment.result is None:
                raise _Unmodelled("a result that is not an integer")
            return moment.result
        case typed.At():
            return _term(b, node.operand, _moment_at(b, node.label, moment))
        case typed.LengthOf():
            return places.length_of(b, node.length, node.span)
        case typed.Unevaluated():
            return _term(b, node.value, moment)
        case typed.Convert():
            _term(b, node.operand, moment)  # What it rests on is the better reason.
    raise _Unmodelled(_described(node))


def _moment_at(b: Builder, label: str, moment: Moment) -> Moment:
    if label in ("Pre", "Old"):
        return moment._replace(name="entry")
    if label == "LoopEntry" and b.jumps.loops and moment.before is None:
        return moment._replace(name="loop entry")
    if (moment.name, label) in (("exit", "Here"), ("exit", "Post"), ("here", "Here")):
        return moment
    raise _Unmodelled(f"the label `{label}`")


def _described(node: typed.Expression) -> str:
    match node:
        case typed.Opaque() | typed.Obscure():
            return node.what
        case typed.Load(place=typed.Index()):
            return "the contents of an array"
        case typed.Load(place=typed.Member(name=name)):
            return f"the field `{name}`"
        case typed.Load(place=typed.Dereference()):
            return "a read through a pointer"
    return obstacle(Value(node.type))


def _variable(b: Builder, node: typed.Named, moment: Moment) -> Term:
    slot, name = b.slot_of(node.variable), node.variable.name
    if slot.type is None:
        is_number = isinstance(node.type, Int)
        raise _Unmodelled(places.whole(b, node.variable).what if is_number else obstacle(Value(node.type)))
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
        raise _Unmodelled(f"the bit operation `{operator}`")
    return result.term
