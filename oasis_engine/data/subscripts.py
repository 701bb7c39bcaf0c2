"""A cell has one index in a problem, and a subscript for each dimension in the user's text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from oasis_engine.data.polynomial import Polynomial, as_term, cofactor, graded, plus, polynomial, times
from oasis_engine.data.terms import Term, add, mul, num

_MOST_STEPS = 50


def subscripts(index: Term, strides: Sequence[Term]) -> list[Term]:
    """`strides` count the cells of an element of each dimension but the last."""
    found, rest = [], polynomial(index)
    for stride in map(polynomial, strides):
        whole, rest = divided(rest, stride) if stride else ({}, rest)
        found.append(as_term(whole))
    return [*found, as_term(rest) if strides else index]


def flat(subscripts: Sequence[Term], strides: Sequence[Term]) -> Term:
    return add(*map(mul, subscripts, strides), subscripts[-1])


def cell_name(form: str, subscripts: Iterable[str]) -> str:
    """Those that are given go into the first of the form's `[]`."""
    *pieces, last = form.split("[]")
    rest = iter(subscripts)
    return "".join(f"{piece}[{next(rest, '')}]" for piece in pieces) + last


def numbered(form: str, index: int, strides: Sequence[int]) -> str:
    return cell_name(form, _numbers(form, index, strides))


def row_name(form: str, index: int, strides: Sequence[int]) -> str:
    """That of the cell, with `[]` for its last subscript."""
    return cell_name(form, _numbers(form, index, strides)[:-1])


def _numbers(form: str, index: int, strides: Sequence[int]) -> list[str]:
    """Where strides are not known, the cell is counted from the start of the first row."""
    strides = [*[0] * (form.count("[]") - 1 - len(strides)), *strides]
    return [str(each.value) for each in subscripts(num(index), [*map(num, strides)])]


def divided(dividend: Polynomial, divisor: Polynomial) -> tuple[Polynomial, Polynomial]:
    lead, quotient, rest = min(divisor, key=graded), dict[tuple[Term, ...], int](), dict(dividend)
    for _ in range(_MOST_STEPS):
        # Beside a variable, `- 1` is a step along the row. Alone, it is the end of the row before.
        is_number = not any(rest)
        for product in sorted(rest, key=graded):
            count, each = rest[product], divisor[lead]
            whole = count // each if is_number or count > 0 else -(-count // each)
            if whole and (factor := cofactor(product, lead)) is not None:
                quotient, rest = plus(quotient, {factor: whole}), plus(rest, times(divisor, {factor: -whole}))
                break
        else:
            break
    return quotient, rest
