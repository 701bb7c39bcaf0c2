"""SMT-LIB's operators on integers and Booleans."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from itertools import combinations, pairwise
from typing import NamedTuple

from oasis_engine.data import terms
from oasis_engine.data.terms import Sort, Term, add, and_, eq, ite, ne, neg


class Operator(NamedTuple):
    """Takes `least` to `most` arguments, each of `sort`; if that is None, all of one sort."""

    build: Callable[..., Term]
    sort: Sort | None
    least: int = 2
    most: int | None = None


def _chain(relation: Callable[[Term, Term], Term]) -> Callable[..., Term]:
    def build(*args: Term) -> Term:
        return relation(*args) if len(args) == 2 else and_(*(relation(*pair) for pair in pairwise(args)))

    return build


def _minus(first: Term, *rest: Term) -> Term:
    return add(first, *map(neg, rest)) if rest else neg(first)


def _implies(*args: Term) -> Term:
    return terms.or_(*map(terms.not_, args[:-1]), args[-1])


def _distinct(*args: Term) -> Term:
    return and_(*(ne(*pair) for pair in combinations(args, 2)))


OPERATORS = {
    "and": Operator(and_, Sort.BOOL, 0),
    "or": Operator(terms.or_, Sort.BOOL, 0),
    "not": Operator(terms.not_, Sort.BOOL, 1, 1),
    "=>": Operator(_implies, Sort.BOOL),
    "implies": Operator(_implies, Sort.BOOL),
    "iff": Operator(eq, Sort.BOOL, 2, 2),
    "xor": Operator(lambda *args: reduce(ne, args), Sort.BOOL),
    "=": Operator(_chain(eq), None),
    "distinct": Operator(_distinct, None),
    "ite": Operator(ite, None, 3, 3),
    "<=": Operator(_chain(terms.le), Sort.INT),
    "<": Operator(_chain(terms.lt), Sort.INT),
    ">=": Operator(_chain(terms.ge), Sort.INT),
    ">": Operator(_chain(terms.gt), Sort.INT),
    "+": Operator(add, Sort.INT, 1),
    "-": Operator(_minus, Sort.INT, 1),
    "*": Operator(terms.mul, Sort.INT, 1),
    "div": Operator(lambda *args: reduce(terms.div, args), Sort.INT),
    "mod": Operator(terms.mod, Sort.INT, 2, 2),
    "abs": Operator(lambda x: ite(terms.le(terms.ZERO, x), x, neg(x)), Sort.INT, 1, 1),
}

MISSPELT = {
    "==": "=", "!=": "distinct", "&&": "and", "%": "mod", "if": "ite", "->": "=>", "=<": "<=",
    "≤": "<=", "≥": ">=", "≠": "distinct", "∧": "and", "∨": "or", "¬": "not", "⇒": "=>", "−": "-", "×": "*",
}  # fmt: skip
"""How C, or a paper that a formula was pasted from, writes some of them."""
