"""ACSL terms and predicates. Their integers are mathematical, and they have no effects."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from math import inf
from typing import Literal

from oasis_engine.data import terms as t
from oasis_engine.data.terms import Sort, Term
from oasis_engine.frontend.c.flow import calls, declarations, expressions, operators, places
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.arithmetic import operate, ranged, wrapped
from oasis_engine.frontend.c.flow.builder import Builder, as_number, as_truth, obstacle
from oasis_engine.frontend.c.flow.scope import Constant, Variable
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import ctype as types
from oasis_engine.frontend.c.types.ctype import Int

Moment = Literal["here", "entry", "loop entry", "exit"]
"""When variables are read. At the `exit`, a parameter still means its value on entry."""

_CONNECTIVES: dict[str, Callable[[Term, Term], Term]] = {
    "&&": t.and_, "||": t.or_, "==>": t.implies, "<==>": t.eq, "^^": t.ne,
}  # fmt: skip
_ARITHMETIC: dict[str, Callable[[Term, Term], Term]] = {
    "+": t.add, "-": t.sub, "*": t.mul, "/": t.quot, "%": t.rem,
}  # fmt: skip
_POINTER_PREDICATES = ("\\valid", "\\separated")


class _Unmodelled(Exception):
    """Raised up to the nearest predicate, whose truth is then approximated."""

    def __init__(self, construct: str) -> None:
        self.construct = construct


def assertion(b: Builder, clause: tree.Clause) -> None:
    if clause in b.opening:
        precondition(b, "assert", clause)
    else:
        b.verify("assert", formula(b, clause.terms[0]), clause.span)


def precondition(b: Builder, kind: Literal["assert", "requires"], clause: tree.Clause) -> None:
    for part in calls.conjuncts(clause.terms[0]):
        about_pointers = isinstance(part, tree.Opaque) and any(p in part.what for p in _POINTER_PREDICATES)
        granted = about_pointers or calls.is_pointer_test(b, part)
        b.emit(flow.Verify(kind, formula(b, part), b.site(clause.span), b.scope.visible, True, granted))


def formula(b: Builder, node: tree.Expression, moment: Moment = "here") -> Term:
    try:
        return as_truth(_term(b, node, moment))
    except _Unmodelled as unmodelled:
        return b.approximate_truth(unmodelled.construct, node.span)


def _number(b: Builder, node: tree.Expression, moment: Moment) -> Term:
    return as_number(_term(b, node, moment))


def _term(b: Builder, node: tree.Expression, moment: Moment) -> Term:
    match node:
        case tree.Integer():
            return t.num(node.value)
        case tree.Name():
            return _name(b, node, moment)
        case tree.Binary() if node.operator in _CONNECTIVES:
            return _CONNECTIVES[node.operator](formula(b, node.left, moment), formula(b, node.right, moment))
        case tree.Binary():
            return _binary(node.operator, _term(b, node.left, moment), _term(b, node.right, moment))
        case tree.Chain():
            operands = pairwise([_term(b, operand, moment) for operand in node.operands])
            return t.and_(*(_binary(op, *pair) for op, pair in zip(node.operators, operands, strict=True)))
        case tree.Unary(operator="!"):
            return t.not_(formula(b, node.operand, moment))
        case tree.Unary(operator="+" | "-" | "~"):
            operand = _number(b, node.operand, moment)
            return {"+": operand, "-": t.neg(operand), "~": t.sub(t.MINUS_ONE, operand)}[node.operator]
        case tree.Conditional(then=tree.Expression() as then):
            sides = [_term(b, side, moment) for side in (then, node.otherwise)]
            if sides[0].sort is not sides[1].sort:
                sides = [as_number(side) for side in sides]
            return t.ite(formula(b, node.condition, moment), *sides)
        case tree.Result():
            if moment != "exit":
                raise b.refuse(node.span, "`\\result` is only allowed in an `ensures`")
            if b.graph.result is None:
                raise _Unmodelled("a result that is not an integer")
            return b.graph.result
        case tree.At(label="Pre" | "Old"):
            return _term(b, node.operand, "entry")
        case tree.At(label="LoopEntry") if b.jumps.loops:
            return _term(b, node.operand, "loop entry")
        case tree.At(label="Here" | "Post") if moment == "exit" or (moment, node.label) == ("here", "Here"):
            return _term(b, node.operand, moment)
        case tree.Cast():
            return _cast(b, node, moment)
        case tree.SizeOf():
            return b.number(expressions.size_of(b, node), types.ULONG, node.span)
        case tree.Call(function=tree.Name(name="\\abs" | "\\min" | "\\max" as name)):
            return _extreme(name, [_number(b, argument, moment) for argument in node.arguments])
    raise _Unmodelled(_described(node))


def _described(node: tree.Expression) -> str:
    match node:
        case tree.Opaque():
            return node.what
        case tree.At():
            return f"the label `{node.label}`"
        case tree.Call(function=tree.Name(name=name)):
            return f"the logic function `{name}`"
        case tree.Floating():
            return "floating-point arithmetic"
        case tree.Index():
            return "the contents of an array"
        case tree.Member():
            return f"the field `{node.name}`"
    return "a pointer"


def _name(b: Builder, node: tree.Name, moment: Moment) -> Term:
    meaning = places.lookup(b, node)
    if isinstance(meaning, Constant) and meaning.value is not None:
        return t.num(meaning.value)
    if not isinstance(meaning, Variable):
        raise _Unmodelled(f"`{node.name}`, whose value the file does not give")
    slot = meaning.slot
    if slot.type is None:
        with b.unevaluated():
            value = places.load(b, places.whole(b, meaning), node.span)
        raise _Unmodelled(f"a read of the volatile `{node.name}`" if meaning.volatile else obstacle(value))
    if meaning.constant is not None:
        return meaning.constant
    if moment == "loop entry":
        if (start := b.on_loop_entry(slot)) is None:
            raise b.refuse(node.span, f"`{node.name}` has no value when the loop begins")
        return start
    parameter = slot in b.graph.parameters
    if moment == "entry" and not parameter and slot.kind != "static":
        raise b.refuse(node.span, f"`{node.name}` has no value when the function begins")
    return b.on_entry(slot) if moment == "entry" or (moment == "exit" and parameter) else slot.term


def _binary(operator: str, left: Term, right: Term) -> Term:
    if operator in ("==", "!=") and left.sort is right.sort is Sort.BOOL:
        return operators.COMPARISONS[operator](left, right)
    left, right = as_number(left), as_number(right)
    if build := operators.COMPARISONS.get(operator) or _ARITHMETIC.get(operator):
        return build(left, right)
    result = operate(operator, ranged(left, -inf, inf), ranged(right, -inf, inf), types.UNBOUNDED)
    if result is None:
        raise _Unmodelled(f"the bit operation `{operator}`")
    return result.term


def _cast(b: Builder, node: tree.Cast, moment: Moment) -> Term:
    type = declarations.resolve(b, node.type)
    if type == types.BOOL:
        return formula(b, node.operand, moment)
    if type == types.Unknown("integer"):
        type = types.UNBOUNDED
    if not isinstance(type, Int):
        raise _Unmodelled("a cast to a type that is not an integer")
    return wrapped(ranged(_number(b, node.operand, moment), -inf, inf), type).term


def _extreme(name: str, arguments: list[Term]) -> Term:
    if name == "\\abs" and len(arguments) == 1:
        arguments.append(t.neg(arguments[0]))
    if len(arguments) != 2:
        raise _Unmodelled(f"this form of `{name}`")
    one, other = arguments
    return t.ite(t.le(one, other) if name == "\\min" else t.le(other, one), one, other)
