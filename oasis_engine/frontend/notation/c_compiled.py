"""Respells a formula over mathematical integers so that it is true when a C compiler reads it.

Each part gets the bounds that its value has: by the types, by what is known to hold, and by the operands
of `&&`, `||` and `?` before it. Where C would overflow, wrap or convert within them, a cast goes in.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from lark import Tree

from oasis_engine.data.problem import Variable
from oasis_engine.data.program import Platform
from oasis_engine.data.terms import Sort
from oasis_engine.frontend.notation.acsl import is_acsl
from oasis_engine.frontend.notation.c_arithmetic import Arithmetic, Bounds, Operand, result_of
from oasis_engine.frontend.notation.c_reader import parse_formula
from oasis_engine.frontend.notation.c_types import INTEGER, Type
from oasis_engine.frontend.numerals import read_integer

Known = dict[str, Bounds]
"""By the source of an expression. That it is not zero is the key `SOURCE != 0`."""

_ROUNDS = 3
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_LOGICAL = ("conjunction", "disjunction", "comparison", "negation")


class _Condition(NamedTuple):
    """With what is known once it has come out true, and false."""

    value: Operand
    if_true: Known
    if_false: Known


def compiled(texts: Sequence[str], given: str, scope: Sequence[Variable], platform: Platform) -> list[str]:
    """For the states in which `given` holds. If C cannot say one of the texts, all come back as ACSL."""
    if any(map(is_acsl, texts)):
        return list(texts)
    speller, names = _Speller(scope, platform), tuple(variable.term for variable in scope)
    trees = {text: parse_formula(text, names) for text in dict.fromkeys([given, *texts])}
    try:
        known: Known = {}
        for _ in range(_ROUNDS):
            known = speller.condition(trees[given], known).if_true
        spelt = [speller.condition(trees[text], known, claimed=True).value.text for text in texts]
    except RecursionError:
        return [f"\\true && ({text})" for text in texts]
    if not any(map(is_acsl, spelt)):
        return spelt
    exact = [speller.condition(trees[text], known).value.text for text in texts]
    return [new if is_acsl(new) else text for text, new in zip(texts, exact, strict=True)]


class _Speller:
    def __init__(self, scope: Sequence[Variable], platform: Platform) -> None:
        self._scope, self._c = scope, Arithmetic(platform)

    def condition(self, node: Tree[Any], known: Known, claimed: bool = False) -> _Condition:
        """One that is `claimed` to hold may come out weaker, but never stronger."""
        kind, parts = node.data, node.children
        if kind == "group":
            inner = self.condition(parts[0], known, claimed)
            return inner._replace(value=_grouped(inner.value))
        if kind == "negation":
            value, if_true, if_false = self.condition(parts[0], known)
            return _Condition(self._truth("!{}", value), if_false, if_true)
        if kind == "comparison":
            return self._comparison(parts, known, claimed)
        if kind not in _LOGICAL:
            return _Condition(self._number(node, known), known, known)
        every, values, after = kind == "conjunction", [], known
        for part in parts:
            value, if_true, if_false = self.condition(part, after, claimed)
            values.append(value)
            after = if_true if every else if_false
        value = self._truth((" && " if every else " || ").join(["{}"] * len(values)), *values)
        return _Condition(value, after, known) if every else _Condition(value, known, after)

    def _comparison(self, parts: list[Any], known: Known, claimed: bool) -> _Condition:
        sign, sides = str(parts[1]), [self._number(part, known) for part in parts[::2]]
        cast, _ = self._c.exact(sides, sides[0].bounds)
        value = self._truth(f"{{}} {sign} {{}}", *cast)
        if_false = _learnt(known, _OPPOSITES[sign], *sides)
        if claimed and sign == "==" and (is_acsl(value.text) or "__int128" in value.text):
            # Equal numbers have equal remainders, and those never need a wider type.
            bits = self._c.widest.bits
            cast, _ = self._c.modular([self._number(part, known, bits) for part in parts[::2]], bits)
            weaker = self._truth("{} == {}", *cast)
            if not is_acsl(weaker.text) and (is_acsl(value.text) or len(weaker.text) < len(value.text)):
                return _Condition(weaker, known, if_false)
        return _Condition(value, _learnt(known, sign, *sides), if_false)

    def _truth(self, form: str, *parts: Operand) -> Operand:
        return _joined(form, parts, self._c.int, (0, 1))

    def _number(self, node: Tree[Any], known: Known, bits: int = 0) -> Operand:
        """With `bits`, only so many of the lowest have to be right."""
        parts: list[Any] = node.children
        match node.data:
            case "number":
                return self._c.literal(str(parts[0]), read_integer(parts[0]))
            case "name":
                return _narrowed(self._name(str(parts[0])), known)
            case "group":
                return _grouped(self._number(parts[0], known, bits))
            case "negative":
                inner = self._number(parts[1], known, bits)
                return self._apply("-{}", [inner], result_of("-", (0, 0), inner.bounds), known, bits)
            case "cast":
                type = next(type for type in self._c.types if parts[0] == f"({type.name})")
                inner, whole = self._number(parts[1], known, type.bits), (type.low, type.high)
                bounds = inner.bounds if type.holds(*inner.bounds) else whole
                return _narrowed(_joined(f"{parts[0]}{{}}", [inner], self._c.promoted(whole), bounds), known)
            case "conditional":
                test, if_true, if_false = self.condition(parts[0], known)
                cases = [self._number(parts[1], if_true), self._number(parts[2], if_false)]
                bounds = min(case.bounds[0] for case in cases), max(case.bounds[1] for case in cases)
                cast, type = self._c.exact(cases, bounds)
                return _narrowed(_joined("{} ? {} : {}", [test, *cast], type, bounds), known)
            case "sum" | "product":
                return self._chain(parts, known, 0 if "/" in parts[1::2] or "%" in parts[1::2] else bits)
        return self.condition(node, known).value

    def _name(self, token: str) -> Operand:
        if token[0] != "@":
            return Operand(token, token, self._c.int, (0, 1))
        variable = self._scope[int(token[1:])]
        low = INTEGER.low if variable.low is None else variable.low
        high = INTEGER.high if variable.high is None else variable.high
        bounds = (0, 1) if variable.term.sort is Sort.BOOL else (low, high)
        return Operand(variable.term.name, variable.term.name, self._c.promoted(bounds), bounds)

    def _chain(self, parts: list[Any], known: Known, bits: int) -> Operand:
        left = self._number(parts[0], known, bits)
        for sign, part in zip(map(str, parts[1::2]), parts[2::2], strict=True):
            right = self._number(part, known, bits)
            # A remainder is undefined where the quotient overflows.
            result = result_of("/" if sign == "%" else sign, left.bounds, right.bounds)
            value = self._apply(
                f"{{}} {sign} {{}}", [left, right], result, {} if sign == "%" else known, bits
            )
            if sign == "%":
                value = _narrowed(value._replace(bounds=result_of(sign, left.bounds, right.bounds)), known)
            if (
                sign in "/%"
                and right.bounds[0] <= 0 <= right.bounds[1]
                and f"{right.source} != 0" not in known
            ):
                # The certifier has shown the formula for whatever a division by zero gives.
                value = value._replace(text=f"({right.text} ? {value.text} : 0)", unary=True)
            left = value
        return left

    def _apply(self, form: str, operands: list[Operand], result: Bounds, known: Known, bits: int) -> Operand:
        result = _narrowed(_joined(form, operands, INTEGER, result), known).bounds
        cast, type = self._c.exact(operands, result)
        wraps = bool(bits) and (cast is not operands or any(operand.wraps for operand in operands))
        if wraps:
            cast, type = self._c.modular(operands, bits)
        return _joined(form, cast, type, result)._replace(wraps=wraps)


def _joined(form: str, parts: Sequence[Operand], type: Type, bounds: Bounds) -> Operand:
    source, text = form.format(*(p.source for p in parts)), form.format(*(p.text for p in parts))
    return Operand(source, text, type, bounds, unary=len(parts) == 1)


def _grouped(inner: Operand) -> Operand:
    return inner._replace(source=f"({inner.source})", text=f"({inner.text})", unary=True)


def _narrowed(operand: Operand, known: Known) -> Operand:
    low, high = known.get(operand.source, operand.bounds)
    return operand._replace(bounds=(max(low, operand.bounds[0]), min(high, operand.bounds[1])))


def _learnt(known: Known, sign: str, left: Operand, right: Operand) -> Known:
    if sign == "!=":
        return known | {f"{left.source} != 0": (1, 1)} if right.bounds == (0, 0) else known
    if sign[0] == ">":
        left, right = right, left
    (a, b), (c, d), gap = left.bounds, right.bounds, int(len(sign) == 1)
    if sign == "==":
        return known | dict.fromkeys((left.source, right.source), (max(a, c), min(b, d)))
    return known | {left.source: (a, min(b, d - gap)), right.source: (max(c, a + gap), d)}
