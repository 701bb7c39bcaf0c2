"""Numbers by the names that the user's macros and constants give them."""

from __future__ import annotations

import re
from collections.abc import Mapping

from oasis_engine.data import terms as t
from oasis_engine.data.terms import BUILD, Op, Sort, Term

Names = tuple[tuple[str, int], ...]

_NUMBER = re.compile(r"(?P<lead><= |\.\. )?(?<![\w$])(?<![*/%] )(?P<digits>\d+)(?![\w$]| [*/%])")
_END = re.compile(r"$|[)\]]| &&| \|\|")
_SMALLEST, _NEIGHBOURLY, _LARGE = 3, 10, 100
"""From these on, it is no chance that a number is the macro, is one off it, or is its half or double."""
_SIZES, _CONVERSIONS = (4, 8), (2**8, 2**16, 2**32, 2**64)


def with_limits(formula: Term, macros: Mapping[int, Term]) -> Term:
    """With a macro for 5, `i <= 4` is `i < 5`."""
    image = {}
    for term in t.subterms(formula) if macros else ():
        if term.op in (Op.LE, Op.LT):
            other, shift = (t.lt, 1) if term.op is Op.LE else (t.le, -1)
            for side, sign in ((1, shift), (0, -shift)):
                value = term.args[side].value
                is_off = term.args[side].op is Op.CONST and value not in macros and value + sign in macros
                if is_off and value >= _SMALLEST:
                    image[term] = other(*(t.num(value + sign) if a.op is Op.CONST else a for a in term.args))
    return t.substitute(formula, image) if image else formula


def with_macros(root: Term, macros: Mapping[int, Term]) -> Term:
    parts = t.subterms(root) if macros else []
    if not parts or any(part.op is Op.MOD and part.args[1].value in _CONVERSIONS for part in parts):
        return root
    image: dict[Term, Term] = {}
    for term in parts:
        args = [image[arg] for arg in term.args]
        if term.op is Op.CONST and term.sort is Sort.INT:
            image[term] = _number(term.value, macros) or term
            continue
        if term.op is Op.MUL and abs(term.args[0].value) in _SIZES:
            args[0] = term.args[0]
        elif term.op in (Op.DIV, Op.MOD) and term.args[1].op is Op.CONST:
            args[1] = term.args[1]
        image[term] = BUILD[term.op](*args) if args else term
    return image[root]


def with_names(text: str, names: Names) -> str:
    """In ACSL. With `SIZE` for 1000, `n <= 999` is `n < SIZE`, and `0 .. 999` is `0 .. SIZE - 1`."""
    known = {value: name for name, value in names if value >= _SMALLEST}

    def spelt(found: re.Match[str]) -> str:
        lead, value = found["lead"] or "", int(found["digits"])
        if value in known:
            return lead + known[value]
        if value + 1 not in known or not (lead and _END.match(text, found.end())):
            return found[0]
        return f"< {known[value + 1]}" if lead == "<= " else f"{lead}{known[value + 1]} - 1"

    return _NUMBER.sub(spelt, text) if known else text


def _number(value: int, macros: Mapping[int, Term]) -> Term | None:
    size, sign = abs(value), t.num(1 if value > 0 else -1)
    if size in macros and size >= _SMALLEST:
        return t.mul(sign, macros[size])
    for own, name in macros.items():
        if own >= _NEIGHBOURLY and abs(size - own) == 1:
            return t.add(t.mul(sign, name), t.num(value - sign.value * own))
        if own >= _LARGE and own in (2 * size, size / 2):
            return t.mul(sign, t.quot(name, t.num(2)) if own > size else t.mul(t.num(2), name))
    return None
