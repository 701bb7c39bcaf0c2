"""Reads formulas in C syntax, over mathematical integers. As in C, numbers and truth values convert."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput
from lark.visitors import Transformer_NonRecursive

from oasis_engine.data import terms
from oasis_engine.data.terms import ONE, ZERO, Op, Sort, Term, add, ite, mod, ne, neg, num, quot, rem, sub
from oasis_engine.frontend.grammar import load_grammar
from oasis_engine.frontend.notation.c_types import Type
from oasis_engine.frontend.numerals import read_integer

_ORDERS = {"<=": terms.le, "<": terms.lt, ">=": terms.ge, ">": terms.gt}
_IDENTIFIER = r"(?![0-9])[\w$]+"


def read_formula(text: str, scope: tuple[Term, ...], types: tuple[Type, ...]) -> Term:
    return _truth(_Meaning(scope, types).transform(parse_formula(text, scope)))


def parse_formula(text: str, scope: tuple[Term, ...]) -> Tree[Token]:
    """A variable is `@` and its index in the scope."""
    indices = {term.name: f" @{i} " for i, term in enumerate(scope)}
    odd = sorted((name for name in indices if not name.isidentifier()), key=len, reverse=True)
    names = "|".join([*(rf"{re.escape(name)}(?![\w$])" for name in odd), _IDENTIFIER, "@"])
    numbered = re.sub(names, lambda name: indices.get(name[0], name[0].replace("@", "#")), text)
    try:
        return _parser().parse(numbered)
    except UnexpectedInput:
        raise ValueError(f"not a formula over these variables: {text[:200]!r}") from None


@cache
def _parser() -> Lark:
    return load_grammar("formula.lark")


def _truth(term: Term) -> Term:
    return term if term.sort is Sort.BOOL else ne(term, ZERO)


def _number(term: Term) -> Term:
    return term if term.sort is Sort.INT else ite(term, ONE, ZERO)


def _remainder(left: Term, right: Term) -> Term:
    """`(x % m + m) % m` is the Euclidean remainder, which solvers prefer."""
    if right.op is Op.CONST and right.value > 0:
        inner = sub(left, right)
        if inner.op is Op.REM and inner.args[1] is right:
            return mod(inner.args[0], right)
    return rem(left, right)


def _quotient(left: Term, right: Term) -> Term:
    """Taking away the Euclidean remainder first gives the Euclidean quotient."""
    if right.op is Op.CONST and right is not ZERO and left.op is Op.ADD:
        for part in map(neg, left.args):
            if part.op is Op.MOD and part.args[1] is right and sub(part.args[0], part) is left:
                return terms.div(*part.args)
    return quot(left, right)


def _equality(left: Term, right: Term) -> Term:
    if left.sort is right.sort is Sort.BOOL:
        return terms.eq(left, right)
    if right is ZERO and left.op is Op.REM and left.args[1].value:
        left = mod(*left.args)
    return terms.eq(_number(left), _number(right))


class _Meaning(Transformer_NonRecursive[Token, Term]):
    def __init__(self, scope: tuple[Term, ...], types: tuple[Type, ...]) -> None:
        super().__init__(visit_tokens=False)
        self._scope, self._casts = scope, {f"({type.name})": type for type in types}

    def group(self, items: list[Term]) -> Term:
        return items[0]

    def number(self, items: list[Token]) -> Term:
        return num(read_integer(items[0]))

    def name(self, items: list[Token]) -> Term:
        return self._scope[int(items[0][1:])] if items[0][0] == "@" else terms.boolean("true" in items[0])

    def negative(self, items: list[Any]) -> Term:
        return neg(_number(items[1]))

    def negation(self, items: list[Term]) -> Term:
        return terms.not_(_truth(items[0]))

    def cast(self, items: list[Any]) -> Term:
        type = self._casts[items[0]]
        return add(mod(add(_number(items[1]), num(-type.low)), num(1 << type.bits)), num(type.low))

    def product(self, items: list[Any]) -> Term:
        factors = [_number(items[0])]
        for sign, operand in zip(items[1::2], map(_number, items[2::2]), strict=True):
            if sign == "*":
                factors.append(operand)
            else:
                factors = [(_quotient if sign == "/" else _remainder)(terms.mul(*factors), operand)]
        return terms.mul(*factors)

    def sum(self, items: list[Any]) -> Term:
        summands = zip(["+", *items[1::2]], map(_number, items[::2]), strict=True)
        return add(*(part if sign == "+" else neg(part) for sign, part in summands))

    def comparison(self, items: list[Any]) -> Term:
        left, sign, right = items
        if sign in _ORDERS:
            return _ORDERS[sign](_number(left), _number(right))
        return _equality(left, right) if sign == "==" else terms.not_(_equality(left, right))

    def conjunction(self, items: list[Term]) -> Term:
        return terms.and_(*map(_truth, items))

    def disjunction(self, items: list[Term]) -> Term:
        return terms.or_(*map(_truth, items))

    def conditional(self, items: list[Term]) -> Term:
        test, then, otherwise = items
        if then.sort is not otherwise.sort:
            then, otherwise = _number(then), _number(otherwise)
        return ite(_truth(test), then, otherwise)
