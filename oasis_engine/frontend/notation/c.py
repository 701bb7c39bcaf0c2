"""Formulas in C syntax that is also ACSL, over mathematical integers."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from enum import IntEnum
from itertools import pairwise

from oasis_engine.data.polynomial import normal
from oasis_engine.data.problem import Variable
from oasis_engine.data.program import Platform
from oasis_engine.data.terms import (
    BUILD,
    ONE,
    ZERO,
    Op,
    Sort,
    Term,
    add,
    is_comparison,
    ite,
    lt,
    mod,
    neg,
    num,
    sub,
    subterms,
    var,
)
from oasis_engine.frontend.notation.c_types import standard_types
from oasis_engine.frontend.notation.layout import joined, reads_backwards, render, signed
from oasis_engine.frontend.numerals import show_integer

_LARGEST_PLAIN_MODULUS = 256  # `x % 256 == 0` reads better than a cast.


class Level(IntEnum):
    """How tightly an operator binds."""

    CONDITIONAL = 0
    OR = 1
    AND = 2
    COMPARISON = 3
    SUM = 4
    QUOTIENT = 5
    PRODUCT = 6  # Tighter than in C, so that a division among factors gets brackets.
    UNARY = 7
    ATOM = 8


Operand = tuple[Term, Level]
"""A term, in brackets unless it binds at least that tightly."""
Pieces = Sequence[Operand | str]
Layout = tuple[Level, Pieces]

_RELATIONS = {Op.LE: ("<=", ">="), Op.LT: ("<", ">"), Op.EQ: ("==", "==")}


class CNotation:
    """With a `platform`, wrap-around is written as a conversion to one of its types."""

    def __init__(self, platform: Platform | None) -> None:
        self._platform, self._types = platform, standard_types(platform) if platform else ()
        self._casts, self._signed_casts = (
            {1 << type.bits: f"({type.name})" for type in self._types if type.signed == sign}
            for sign in (False, True)
        )

    def show(self, term: Term) -> str:
        return render((self._with_signed_casts(term), Level.CONDITIONAL), self._operand)

    def read(self, text: str, scope: tuple[Term, ...]) -> Term:
        from oasis_engine.frontend.notation.c_reader import read_formula

        return read_formula(text, scope, self._types)

    def compiled(self, texts: Sequence[str], given: str, scope: Sequence[Variable]) -> list[str]:
        from oasis_engine.frontend.notation.c_compiled import compiled

        return compiled(texts, given, scope, self._platform) if self._platform else list(texts)

    def _with_signed_casts(self, root: Term) -> Term:
        """`(unsigned)(x + 2147483648)` is `(int)x + 2147483648`. The cast becomes a name, and the
        number then cancels."""
        image: dict[Term, Term] = {}
        for term in subterms(root):
            args = tuple(image[arg] for arg in term.args)
            image[term] = new = term if args == term.args else BUILD[term.op](*args)
            if new.op is Op.MOD and new.args[0].op is Op.ADD and args[1].value in self._signed_casts:
                modulus, offset = args[1].value, args[0].args[-1].value
                if abs(offset - modulus // 2) < modulus // 16:
                    inner = render((add(args[0], num(-modulus // 2)), Level.ATOM), self._operand)
                    image[term] = add(var(self._signed_casts[modulus] + inner), num(modulus // 2))
            elif new is not term and is_comparison(new):
                image[term] = normal(new)
        return image[root]

    def _operand(self, operand: Operand) -> Pieces:
        term, least = operand
        level, pieces = self._layout(term)
        return pieces if level >= least else ["(", *pieces, ")"]

    def _layout(self, term: Term) -> Layout:
        args = term.args
        match term.op:
            case Op.VAR:
                return Level.ATOM, [term.name]
            case Op.CONST if term.sort is Sort.BOOL:
                return Level.ATOM, ["true" if term.value else "false"]
            case Op.CONST:
                return Level.UNARY, [show_integer(term.value)]
            case Op.ADD:
                return Level.SUM, _sum(args)
            case Op.MUL:
                return _product(args)
            case Op.QUOT | Op.REM:
                sign = " / " if term.op is Op.QUOT else " % "
                return Level.QUOTIENT, [(args[0], Level.QUOTIENT), sign, (args[1], Level.UNARY)]
            case Op.MOD if args[1].value in self._casts:
                return Level.UNARY, [self._casts[args[1].value], (args[0], Level.ATOM)]
            case Op.MOD:
                return Level.QUOTIENT, _euclidean_remainder(*args)
            case Op.DIV:
                multiple: Pieces = [(args[0], Level.SUM), " - ", (mod(*args), Level.QUOTIENT)]
                return Level.QUOTIENT, ["(", *multiple, ") / ", (args[1], Level.UNARY)]
            case Op.ITE:
                test, then, otherwise = ((arg, Level.OR) for arg in args)
                return Level.CONDITIONAL, [test, " ? ", then, " : ", otherwise]
            case Op.NOT if args[0].op is Op.EQ:
                return Level.COMPARISON, _comparison(args[0], self._casts, negated=True)
            case Op.NOT:
                return Level.UNARY, ["!", (args[0], Level.ATOM)]
            case Op.AND:
                return Level.AND, _conjunction(args)
            case Op.OR:
                return Level.OR, joined(" || ", ((arg, Level.COMPARISON) for arg in args))
        return Level.COMPARISON, _comparison(term, self._casts)


def _sum(args: tuple[Term, ...]) -> Pieces:
    first = next((i for i, arg in enumerate(args) if not signed(arg)[0]), 0)
    pieces: list[Operand | str] = [(args[first], Level.SUM)]
    for minus, part in map(signed, args[:first] + args[first + 1 :]):
        pieces += (" - " if minus else " + ", (part, Level.QUOTIENT))
    return pieces


def _product(args: tuple[Term, ...]) -> Layout:
    if args[0].op is Op.CONST and args[0].value == -1:
        factors = joined(" * ", ((arg, Level.ATOM) for arg in args[1:]))
        return Level.UNARY if len(args) == 2 else Level.PRODUCT, ["-", *factors]
    return Level.PRODUCT, joined(" * ", ((arg, Level.UNARY) for arg in args))


def _euclidean_remainder(dividend: Term, divisor: Term) -> Pieces:
    """C's remainder has the dividend's sign, and adding the divisor's magnitude makes it positive."""
    magnitude = ite(lt(divisor, ZERO), neg(divisor), divisor)
    by: Pieces = [" % ", (magnitude if divisor.op is Op.CONST else divisor, Level.UNARY)]
    return ["(", (dividend, Level.QUOTIENT), *by, " + ", (magnitude, Level.QUOTIENT), ")", *by]


def _conjunction(args: tuple[Term, ...]) -> Pieces:
    pieces: list[Operand | str] = []
    for part, following in pairwise((*args, ZERO)):
        is_range = part.op in (Op.LE, Op.LT) and following.op in (Op.LE, Op.LT)
        if is_range and part.args[1] is following.args[0]:
            pieces += (" && ", *_relation(part.args[0], _RELATIONS[part.op][0], part.args[1]))
        else:
            pieces += (" && ", (part, Level.AND))
    return pieces[1:]


def _comparison(term: Term, casts: Collection[int], *, negated: bool = False) -> Pieces:
    (left, right), (sign, converse) = term.args, _RELATIONS[term.op]
    if reads_backwards(term):
        left, right, sign = right, left, converse
    if term.op is Op.EQ and (congruence := _congruence(left, right, casts)):
        multiple, modulus, flipped = congruence
        sign = "!=" if negated != flipped else "=="
        return [(multiple, Level.UNARY), f" % {show_integer(modulus)} {sign} 0"]
    return _relation(left, "!=" if negated else sign, right)


def _relation(left: Term, sign: str, right: Term) -> Pieces:
    return [(left, Level.SUM), f" {sign} ", (right, Level.SUM)]


def _congruence(left: Term, right: Term, casts: Collection[int]) -> tuple[Term, int, bool] | None:
    """Both kinds of remainder are zero together, so `left == right` may be said with C's.

    Gives a term and a modulus that divides it; if the flag is set, that does not divide it.
    """
    if left.op is not Op.MOD or left.args[1].op is not Op.CONST or left.args[1] is ZERO:
        return None
    dividend, modulus = left.args[0], abs(left.args[1].value)
    if modulus in casts and modulus > _LARGEST_PLAIN_MODULUS:
        return None
    if right is ONE and modulus == 2:
        return dividend, 2, True
    if right.op is Op.CONST and 0 <= right.value < modulus and (right is ZERO or modulus not in casts):
        return sub(dividend, right), modulus, False
    if right.op is Op.MOD and right.args[1] is left.args[1]:
        return sub(dividend, right.args[0]), modulus, False
    return None
