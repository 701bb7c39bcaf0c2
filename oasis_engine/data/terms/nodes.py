"""What a term is: a node that is interned, and that pickles without recursion."""

from __future__ import annotations

import enum
import threading
import weakref
import zlib
from collections.abc import Iterable, Iterator, Mapping
from operator import attrgetter
from typing import Any

Value = int  # A Boolean term's value is a bool, which is an int too. An array's is `Cells`.


class Sort(enum.StrEnum):
    INT = "Int"
    BOOL = "Bool"
    ARRAY = "(Array Int Int)"


class Op(enum.StrEnum):
    VAR = "var"
    CONST = "const"
    ADD = "+"
    MUL = "*"
    DIV = "div"  # Euclidean, as in SMT-LIB
    MOD = "mod"
    QUOT = "quot"  # truncating, as in C
    REM = "rem"
    ITE = "ite"
    EQ = "="  # of two integers or of two Booleans
    LE = "<="
    LT = "<"
    NOT = "not"
    AND = "and"
    OR = "or"
    BIT_AND = "&"  # in two's complement, with no end of bits
    SHIFT_LEFT = "<<"
    SHIFT_RIGHT = ">>"
    SELECT = "select"
    FIRST_ZERO = "first-zero"
    STORE = "store"
    FILL = "fill"
    SPLICE = "splice"
    BOUND = "bound"  # a variable of a quantifier or of a definition
    FORALL = "forall"
    FUNCTION = "function"
    APPLY = "apply"


ATOMS = frozenset([Op.BIT_AND, Op.SHIFT_LEFT, Op.SHIFT_RIGHT, Op.SELECT, Op.FIRST_ZERO])
"""The operators that give an integer, and that arithmetic cannot express."""


class Term:
    """Build terms with the functions of `building.py`. `name` is a variable's, `value` a constant's.

    `rank` is a hash of the structure that is the same in every run, to sort by. A term `is_plain` if it
    has nothing but arithmetic and logic in it, and `is_logical` if it has a quantifier or a function's
    value. `free` are the bound variables that it leaves open. A function may have a `definition`.
    """

    __slots__ = (
        "__weakref__", "args", "definition", "free", "is_logical", "is_plain", "name", "op", "rank", "sort",
        "value",
    )  # fmt: skip
    op: Op
    sort: Sort
    args: tuple[Term, ...]
    name: str
    value: Value
    rank: int
    is_plain: bool
    is_logical: bool
    free: frozenset[Term]
    definition: tuple[Term, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return _unflatten, (flatten([self]),)

    def __repr__(self) -> str:
        shown: dict[Term, str] = {}
        for term in subterms(self):
            inside = " ".join(shown[arg] for arg in term.args)[:2000]
            shown[term] = f"({term.op} {inside})" if term.args else term.name or str(term.value).lower()
        return shown[self]


Row = tuple[Op, Sort, tuple[int, ...], str, Value, tuple[Term, ...]]
_known: weakref.WeakValueDictionary[tuple[Any, ...], Term] = weakref.WeakValueDictionary()
_IS_PLAIN = attrgetter("is_plain")
_interning = threading.Lock()
_NOT_PLAIN = ATOMS | {Op.BOUND, Op.FORALL, Op.FUNCTION, Op.APPLY}
_CLOSED: frozenset[Term] = frozenset()


def interned(op: Op, sort: Sort, args: tuple[Term, ...] = (), name: str = "", value: Value = 0) -> Term:
    key = (op, sort, args, name, value)
    term = _known.get(key)
    if term is None:
        term = Term()
        term.op, term.sort, term.args, term.name, term.value = key
        term.rank = hash((zlib.crc32((name or op).encode(errors="replace")), value, *[a.rank for a in args]))
        term.is_plain = sort is not Sort.ARRAY and op not in _NOT_PLAIN and all(map(_IS_PLAIN, args))
        term.is_logical, term.free, term.definition = False, _CLOSED, ()
        if not term.is_plain:
            _note_binders(term)
        with _interning:
            term = _known.setdefault(key, term)
    return term


def _note_binders(term: Term) -> None:
    term.is_logical = term.op in (Op.FORALL, Op.APPLY)
    for arg in term.args:
        term.is_logical |= arg.is_logical
        if arg.free:
            term.free = term.free | arg.free if term.free else arg.free
    if term.op is Op.BOUND:
        term.free = frozenset([term])
    elif term.op is Op.FORALL:
        term.free -= {term.args[0]}


def flatten(roots: Iterable[Term]) -> list[Row]:
    """The terms' nodes as plain rows, in the order of `subterms`; arguments are row numbers."""
    index = {term: i for i, term in enumerate(subterms(*roots))}
    return [(t.op, t.sort, tuple(index[arg] for arg in t.args), t.name, t.value, t.definition) for t in index]


def _unflatten(rows: list[Row]) -> Term:
    built: list[Term] = []
    for op, sort, args, name, value, definition in rows:
        built.append(interned(op, sort, tuple(built[i] for i in args), name, value))
        built[-1].definition = definition
    return built[-1]


def subterms(*roots: Term, skip: Mapping[Term, object] | None = None) -> list[Term]:
    """Each subterm once, arguments first. Terms in `skip` are neither listed nor entered."""
    skip = {} if skip is None else skip
    done: dict[Term, None] = {}
    stack: list[tuple[Term | None, Iterator[Term]]] = [(None, iter(roots))]
    while stack:
        parent, rest = stack[-1]
        for term in rest:
            if term in done or term in skip:
                continue
            if term.args:
                stack.append((term, iter(term.args)))
                break
            done[term] = None
        else:
            stack.pop()
            if parent is not None:
                done[parent] = None
    return list(done)
