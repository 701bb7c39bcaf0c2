"""Immutable terms over mathematical integers and Booleans.

Terms are interned, so equal terms are one object and shared subterms stay shared. They hash by
identity: iterate over lists and dicts of terms, never over sets, or answers would vary by run.
No function here recurses, since terms can be thousands of levels deep.
"""

from __future__ import annotations

import enum
import threading
import weakref
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

Value = int  # A Boolean term's value is a bool, which is an int too.


class Sort(enum.StrEnum):
    INT = "Int"
    BOOL = "Bool"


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


class Term:
    """Build terms with this module's functions. `name` is a variable's, `value` a constant's.

    `rank` is a hash of the structure that is the same in every run, to sort by.
    """

    __slots__ = ("__weakref__", "args", "name", "op", "rank", "sort", "value")
    op: Op
    sort: Sort
    args: tuple[Term, ...]
    name: str
    value: Value
    rank: int

    def __reduce__(self) -> tuple[Any, ...]:
        return _unflatten, (flatten([self]),)

    def __repr__(self) -> str:
        shown: dict[Term, str] = {}
        for term in subterms(self):
            inside = " ".join(shown[arg] for arg in term.args)[:2000]
            shown[term] = f"({term.op} {inside})" if term.args else term.name or str(term.value).lower()
        return shown[self]


Row = tuple[Op, Sort, tuple[int, ...], str, Value]
_interned: weakref.WeakValueDictionary[tuple[Any, ...], Term] = weakref.WeakValueDictionary()
_interning = threading.Lock()


def _make(op: Op, sort: Sort, args: tuple[Term, ...] = (), name: str = "", value: Value = 0) -> Term:
    key = (op, sort, args, name, value)
    term = _interned.get(key)
    if term is None:
        term = Term()
        term.op, term.sort, term.args, term.name, term.value = key
        term.rank = hash((zlib.crc32((name or op).encode(errors="replace")), value, *[a.rank for a in args]))
        with _interning:
            term = _interned.setdefault(key, term)
    return term


def flatten(roots: Iterable[Term]) -> list[Row]:
    """The terms' nodes as plain rows, in the order of `subterms`; arguments are row numbers."""
    index = {term: i for i, term in enumerate(subterms(*roots))}
    return [(t.op, t.sort, tuple(index[arg] for arg in t.args), t.name, t.value) for t in index]


def _unflatten(rows: list[Row]) -> Term:
    built: list[Term] = []
    for op, sort, args, name, value in rows:
        built.append(_make(op, sort, tuple(built[i] for i in args), name, value))
    return built[-1]


TRUE = _make(Op.CONST, Sort.BOOL, value=True)
FALSE = _make(Op.CONST, Sort.BOOL, value=False)


def var(name: str, sort: Sort = Sort.INT) -> Term:
    return _make(Op.VAR, sort, name=name)


def num(value: int) -> Term:
    return _make(Op.CONST, Sort.INT, value=int(value))


def boolean(value: object) -> Term:
    return TRUE if value else FALSE


def constant(value: Value, sort: Sort) -> Term:
    return boolean(value) if sort is Sort.BOOL else num(value)


ZERO, ONE, MINUS_ONE = num(0), num(1), num(-1)
_FLATTEN_LIMIT = 16  # Splicing in longer argument lists would make long chains quadratic.


def _spliced(op: Op, terms: Iterable[Term]) -> list[Term]:
    parts: list[Term] = []
    for term in terms:
        if term.op is op and len(term.args) <= _FLATTEN_LIMIT:
            parts.extend(term.args)
        else:
            parts.append(term)
    return parts


def add(*terms: Term) -> Term:
    """A sum; its constant, if any, is the last argument."""
    parts, offset = [], 0
    for term in _spliced(Op.ADD, terms):
        if term.op is Op.CONST:
            offset += term.value
        else:
            parts.append(term)
    if offset or not parts:
        parts.append(num(offset))
    return parts[0] if len(parts) == 1 else _make(Op.ADD, Sort.INT, tuple(parts))


def mul(*terms: Term) -> Term:
    """A product; its constant, if any, is the first argument."""
    parts, factor = [], 1
    for term in _spliced(Op.MUL, terms):
        if term.op is Op.CONST:
            factor *= term.value
        else:
            parts.append(term)
    if factor == 0 or not parts:
        return num(factor)
    if factor != 1:
        parts.insert(0, num(factor))
    return parts[0] if len(parts) == 1 else _make(Op.MUL, Sort.INT, tuple(parts))


def neg(term: Term) -> Term:
    return mul(MINUS_ONE, term)


def sub(left: Term, right: Term) -> Term:
    return ZERO if left is right else add(left, neg(right))


DIVISIONS: dict[Op, Callable[[int, int], int]] = {
    Op.DIV: lambda a, b: a // b if b > 0 else -(a // -b),
    Op.MOD: lambda a, b: a % abs(b),
    Op.QUOT: lambda a, b: abs(a) // abs(b) if (a < 0) == (b < 0) else -(abs(a) // abs(b)),
    Op.REM: lambda a, b: a % abs(b) if a >= 0 else -(-a % abs(b)),
}


def _division(op: Op, left: Term, right: Term) -> Term:
    """Division by zero has some value that nothing may rely on, as in SMT-LIB."""
    if right is ONE:
        return left if op in (Op.DIV, Op.QUOT) else ZERO
    if left.op is Op.CONST and right.op is Op.CONST and right.value:
        return num(DIVISIONS[op](left.value, right.value))
    return _make(op, Sort.INT, (left, right))


def div(left: Term, right: Term) -> Term:
    return _division(Op.DIV, left, right)


def mod(left: Term, right: Term) -> Term:
    return _division(Op.MOD, left, right)


def quot(left: Term, right: Term) -> Term:
    return _division(Op.QUOT, left, right)


def rem(left: Term, right: Term) -> Term:
    return _division(Op.REM, left, right)


def ite(condition: Term, then: Term, otherwise: Term) -> Term:
    if condition.op is Op.NOT:
        condition, then, otherwise = condition.args[0], otherwise, then
    if condition is TRUE or then is otherwise:
        return then
    if condition is FALSE:
        return otherwise
    if then.sort is Sort.BOOL and then.op is Op.CONST:
        return or_(condition, otherwise) if then.value else and_(not_(condition), otherwise)
    if otherwise.sort is Sort.BOOL and otherwise.op is Op.CONST:
        return or_(not_(condition), then) if otherwise.value else and_(condition, then)
    return _make(Op.ITE, then.sort, (condition, then, otherwise))


def eq(left: Term, right: Term) -> Term:
    if left is right:
        return TRUE
    for one, other in ((left, right), (right, left)):
        if one.op is not Op.CONST:
            continue
        if other.op is Op.CONST:
            return FALSE
        if one.sort is Sort.BOOL:
            return other if one.value else not_(other)
        if other.op is Op.ITE and other.args[1].op is Op.CONST and other.args[2].op is Op.CONST:
            return ite(other.args[0], boolean(other.args[1] is one), boolean(other.args[2] is one))
    return _make(Op.EQ, Sort.BOOL, (left, right))


def ne(left: Term, right: Term) -> Term:
    return not_(eq(left, right))


def le(left: Term, right: Term) -> Term:
    if left is right or (left.op is Op.CONST and right.op is Op.CONST):
        return boolean(left.value <= right.value)
    return _make(Op.LE, Sort.BOOL, (left, right))


def lt(left: Term, right: Term) -> Term:
    if left is right or (left.op is Op.CONST and right.op is Op.CONST):
        return boolean(left.value < right.value)
    return _make(Op.LT, Sort.BOOL, (left, right))


def ge(left: Term, right: Term) -> Term:
    return le(right, left)


def gt(left: Term, right: Term) -> Term:
    return lt(right, left)


def not_(term: Term) -> Term:
    if term.op is Op.CONST:
        return boolean(not term.value)
    if term.op is Op.NOT:
        return term.args[0]
    if term.op is Op.LE:
        return lt(term.args[1], term.args[0])
    if term.op is Op.LT:
        return le(term.args[1], term.args[0])
    return _make(Op.NOT, Sort.BOOL, (term,))


def _junction(op: Op, neutral: Term, absorbing: Term, terms: Iterable[Term]) -> Term:
    parts = dict.fromkeys(_spliced(op, terms))
    parts.pop(neutral, None)
    if absorbing in parts or any(part.op is Op.NOT and part.args[0] in parts for part in parts):
        return absorbing
    if len(parts) < 2:
        return next(iter(parts), neutral)
    return _make(op, Sort.BOOL, tuple(parts))


def and_(*terms: Term) -> Term:
    return _junction(Op.AND, TRUE, FALSE, terms)


def or_(*terms: Term) -> Term:
    return _junction(Op.OR, FALSE, TRUE, terms)


def implies(premise: Term, conclusion: Term) -> Term:
    return or_(not_(premise), conclusion)


BUILD: dict[Op, Callable[..., Term]] = {
    Op.ADD: add,
    Op.MUL: mul,
    Op.DIV: div,
    Op.MOD: mod,
    Op.QUOT: quot,
    Op.REM: rem,
    Op.ITE: ite,
    Op.EQ: eq,
    Op.LE: le,
    Op.LT: lt,
    Op.NOT: not_,
    Op.AND: and_,
    Op.OR: or_,
}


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


def variables(*roots: Term) -> list[Term]:
    """The variables, in order of first occurrence."""
    return [term for term in subterms(*roots) if term.op is Op.VAR]


def substitute_all(roots: Iterable[Term], mapping: Mapping[Term, Term]) -> tuple[Term, ...]:
    """Replace subterms, all at once, and fold what becomes constant."""
    roots = tuple(roots)
    image = dict(mapping)
    for term in subterms(*roots, skip=mapping):
        args = tuple([image[arg] for arg in term.args])
        image[term] = term if args == term.args else BUILD[term.op](*args)
    return tuple(image[root] for root in roots)


def substitute(term: Term, mapping: Mapping[Term, Term]) -> Term:
    return substitute_all((term,), mapping)[0]


def _operands(op: Op, neutral: Term, term: Term) -> list[Term]:
    found: list[Term] = []
    seen, stack = {neutral}, [term]
    while stack:
        part = stack.pop()
        if part in seen:
            continue
        seen.add(part)
        if part.op is op:
            stack.extend(reversed(part.args))
        elif part.op is Op.NOT and part.args[0].op is (Op.OR if op is Op.AND else Op.AND):
            stack.extend(not_(arg) for arg in reversed(part.args[0].args))
        else:
            found.append(part)
    return found


def conjuncts(term: Term) -> list[Term]:
    """The parts of a conjunction, looking through negated disjunctions."""
    return _operands(Op.AND, TRUE, term)


def disjuncts(term: Term) -> list[Term]:
    return _operands(Op.OR, FALSE, term)


def size(term: Term) -> int:
    """How many symbols and numbers the term has when written out."""
    sizes: dict[Term, int] = {}
    for part in subterms(term):
        sizes[part] = 1 + sum(sizes[arg] for arg in part.args)
    return sizes[term]


def is_nonlinear(term: Term) -> bool:
    """Is this very node a product of unknowns, or a division by one?"""
    if term.op is Op.MUL:
        return len(term.args) > 2 or term.args[0].op is not Op.CONST
    return term.op in DIVISIONS and term.args[1].op is not Op.CONST


def is_comparison(term: Term) -> bool:
    return term.op in (Op.LE, Op.LT, Op.EQ) and term.args[0].sort is Sort.INT


def constants(*roots: Term) -> list[int]:
    return [term.value for term in subterms(*roots) if term.op is Op.CONST and term.sort is Sort.INT]
