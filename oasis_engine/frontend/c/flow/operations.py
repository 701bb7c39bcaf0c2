"""ACSL's operators on integers and truths, whatever their operands are read from."""

from __future__ import annotations

from collections.abc import Callable
from math import inf

from oasis_engine.data import terms as t
from oasis_engine.data.terms import Sort, Term
from oasis_engine.frontend.c.flow.arithmetic import COMPARISONS, ON_TERMS, operate, ranged, wrapped
from oasis_engine.frontend.c.flow.values import Value, as_number, as_truth, obstacle
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import BOOL, UNBOUNDED, Int, Pointer

MOST_INLINED = 5000
"""The applications that may be replaced by their definitions, in one function."""

Reader = Callable[[typed.Expression], Term]

_CONNECTIVES: dict[str, Callable[[Term, Term], Term]] = {
    "&&": t.and_, "||": t.or_, "==>": t.implies, "<==>": t.eq, "^^": t.ne,
}  # fmt: skip


class Unmodelled(Exception):
    """Raised up to the nearest predicate, whose truth is then approximated."""

    def __init__(self, construct: str) -> None:
        self.construct = construct


def operation(node: typed.Expression, term: Reader, formula: Reader) -> Term:
    match node:
        case typed.Constant():
            return t.num(node.value)
        case typed.Convert() if node.type == BOOL:
            return formula(node.operand)
        case typed.Convert(type=Int() as type) if not isinstance(node.operand.type, Pointer):
            inner = term(node.operand)
            return inner if type == UNBOUNDED else wrapped(ranged(as_number(inner), -inf, inf), type).term
        case typed.Logical():
            return _CONNECTIVES[node.operator](formula(node.left), formula(node.right))
        case typed.Binary():
            return _binary(node.operator, term(node.left), term(node.right))
        case typed.Unary(operator="!"):
            return t.not_(formula(node.operand))
        case typed.Unary():
            inner = as_number(term(node.operand))
            return t.neg(inner) if node.operator == "-" else t.sub(t.MINUS_ONE, inner)
        case typed.Conditional(then=typed.Expression() as then) if not isinstance(node.type, Pointer):
            sides = [term(side) for side in (then, node.otherwise)]
            if sides[0].sort is not sides[1].sort:
                is_truth = all(side.sort is Sort.BOOL or side in (t.ZERO, t.ONE) for side in sides)
                sides = [(as_truth if is_truth else as_number)(side) for side in sides]
            return t.ite(formula(node.condition), *sides)
        case typed.Unevaluated():
            return term(node.value)
        case typed.Convert():
            term(node.operand)  # What it rests on is the better reason.
    raise Unmodelled(described(node))


def described(node: typed.Expression) -> str:
    match node:
        case typed.Opaque() | typed.Obscure():
            return node.what
        case typed.Range():
            return "a range"
    return obstacle(Value(node.type))


def _binary(operator: str, left: Term, right: Term) -> Term:
    if operator in ("==", "!=") and left.sort is right.sort is Sort.BOOL:
        return COMPARISONS[operator](left, right)
    left, right = as_number(left), as_number(right)
    if build := COMPARISONS.get(operator) or ON_TERMS.get(operator):
        return build(left, right)
    result = operate(operator, ranged(left, -inf, inf), ranged(right, -inf, inf), UNBOUNDED)
    if result is None:
        raise Unmodelled(f"the bit operation `{operator}`")
    return result.term
