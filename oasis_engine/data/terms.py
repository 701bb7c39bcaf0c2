"""Immutable terms over mathematical integers, Booleans, and arrays of integers, with quantifiers.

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
from functools import lru_cache
from operator import attrgetter
from typing import Any

from oasis_engine.data.cells import Cells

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
    """Build terms with this module's functions. `name` is a variable's, `value` a constant's.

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
_interned: weakref.WeakValueDictionary[tuple[Any, ...], Term] = weakref.WeakValueDictionary()
_IS_PLAIN = attrgetter("is_plain")
_interning = threading.Lock()
_NOT_PLAIN = ATOMS | {Op.BOUND, Op.FORALL, Op.FUNCTION, Op.APPLY}
_CLOSED: frozenset[Term] = frozenset()


def _make(op: Op, sort: Sort, args: tuple[Term, ...] = (), name: str = "", value: Value = 0) -> Term:
    key = (op, sort, args, name, value)
    term = _interned.get(key)
    if term is None:
        term = Term()
        term.op, term.sort, term.args, term.name, term.value = key
        term.rank = hash((zlib.crc32((name or op).encode(errors="replace")), value, *[a.rank for a in args]))
        term.is_plain = sort is not Sort.ARRAY and op not in _NOT_PLAIN and all(map(_IS_PLAIN, args))
        term.is_logical, term.free, term.definition = False, _CLOSED, ()
        if not term.is_plain:
            _note_binders(term)
        with _interning:
            term = _interned.setdefault(key, term)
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
        built.append(_make(op, sort, tuple(built[i] for i in args), name, value))
        built[-1].definition = definition
    return built[-1]


TRUE = _make(Op.CONST, Sort.BOOL, value=True)
FALSE = _make(Op.CONST, Sort.BOOL, value=False)


def var(name: str, sort: Sort = Sort.INT) -> Term:
    return _make(Op.VAR, sort, name=name)


NEWLINE = 10
_LINE = 1 << 16


def array(name: str, bits: int = 0, signed: bool = False, is_line: bool = False) -> Term:
    """A variable whose cells are integers of so many bits, or any integers. A line has no `NEWLINE`."""
    return _make(Op.VAR, Sort.ARRAY, name=name, value=(-bits if signed else bits) + 2 * _LINE * is_line)


def is_line(variable: Term) -> bool:
    return variable.value > _LINE


def cell_bounds(variable: Term) -> tuple[int | None, int | None]:
    bits = variable.value - 2 * _LINE * is_line(variable)
    return (
        (0, 2**bits - 1)
        if bits > 0
        else (-(2 ** (-bits - 1)), 2 ** (-bits - 1) - 1)
        if bits
        else (None, None)
    )


def renamed(variable: Term, name: str) -> Term:
    return _make(Op.VAR, variable.sort, name=name, value=variable.value)


@lru_cache(maxsize=4096)
def num(value: int) -> Term:
    return _make(Op.CONST, Sort.INT, value=int(value))


def boolean(value: object) -> Term:
    return TRUE if value else FALSE


def constant(value: Value | Cells, sort: Sort) -> Term:
    """A number stands for an array that has it everywhere. `Cells` must be uniform."""
    if isinstance(value, Cells):
        cells = fill(num(value.rest(0)))
        for index, each in list(value.written.items()):
            cells = store(cells, num(index), num(each))
        return cells
    return boolean(value) if sort is Sort.BOOL else num(value) if sort is Sort.INT else fill(num(value))


ZERO, ONE, MINUS_ONE = num(0), num(1), num(-1)
_LONGEST_FOLDED = 256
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


def bit_and(left: Term, right: Term) -> Term:
    if left.op is Op.CONST and right.op is Op.CONST:
        return num(left.value & right.value)
    return _make(Op.BIT_AND, Sort.INT, (left, right) if left.rank <= right.rank else (right, left))


def shift_left(value: Term, count: Term) -> Term:
    """Like `shift_right`, for a count from 0 to 63. With another, it has some value."""
    is_known = count.op is Op.CONST and 0 <= count.value < 64
    return mul(value, num(1 << count.value)) if is_known else _make(Op.SHIFT_LEFT, Sort.INT, (value, count))


def shift_right(value: Term, count: Term) -> Term:
    is_known = count.op is Op.CONST and 0 <= count.value < 64
    return div(value, num(1 << count.value)) if is_known else _make(Op.SHIFT_RIGHT, Sort.INT, (value, count))


def fill(value: Term) -> Term:
    return _make(Op.FILL, Sort.ARRAY, (value,))


def store(cells: Term, index: Term, value: Term) -> Term:
    base = cells.args[0] if cells.op is Op.STORE and cells.args[1] is index else cells
    return _make(Op.STORE, Sort.ARRAY, (base, index, value))


def splice(cells: Term, low: Term, high: Term, source: Term, shift: Term) -> Term:
    """`source[i + shift]` where `low <= i < high`, and `cells[i]` elsewhere."""
    cells = cells.args[0] if cells.op is Op.SPLICE and cells.args[1:3] == (low, high) else cells
    return cells if le(high, low) is TRUE else _make(Op.SPLICE, Sort.ARRAY, (cells, low, high, source, shift))


def select(cells: Term, index: Term) -> Term:
    """It looks through the writes that plainly hit or miss the index."""
    while True:
        if cells.op is Op.FILL:
            return cells.args[0]
        if cells.op is Op.STORE and (gap := _gap(cells.args[1], index)) is not None:
            if gap == 0:
                return cells.args[2]
            cells = cells.args[0]
        elif cells.op is Op.SPLICE and None not in (gaps := [_gap(index, end) for end in cells.args[1:3]]):
            is_inside = (gaps[0] or 0) >= 0 > (gaps[1] or 0)
            cells, index = (cells.args[3], add(index, cells.args[4])) if is_inside else (cells.args[0], index)
        else:
            return _make(Op.SELECT, Sort.INT, (cells, index))


def _gap(one: Term, other: Term) -> int | None:
    """`one - other`, if they differ only in their constants."""
    (left, a), (right, b) = _without_constant(one), _without_constant(other)
    return a - b if left == right else None


def _without_constant(term: Term) -> tuple[tuple[Term, ...], int]:
    parts = term.args if term.op is Op.ADD else (term,)
    return (parts[:-1], parts[-1].value) if parts[-1].op is Op.CONST else (parts, 0)


def first_zero(cells: Term, start: Term) -> Term:
    """The least index from `start` on whose cell is zero. Every array is taken to have one."""
    index = start
    for _ in range(_LONGEST_FOLDED if start.op is Op.CONST else 0):
        if (cell := select(cells, index)) is ZERO:
            return index
        if cell.op is not Op.CONST:
            break
        index = add(index, ONE)
    return _make(Op.FIRST_ZERO, Sort.INT, (cells, start))


def bound(name: str, sort: Sort = Sort.INT) -> Term:
    return _make(Op.BOUND, sort, name=name)


def forall(name: Term, body: Term) -> Term:
    """`name` is a bound integer."""
    if name not in body.free:
        return body
    if body.op is Op.AND:
        return and_(*(forall(name, part) for part in body.args))
    return _make(Op.FORALL, Sort.BOOL, (name, body))


def exists(name: Term, body: Term) -> Term:
    return not_(forall(name, not_(body)))


def function(name: str, sort: Sort, parameters: Iterable[Term] = (), body: Term | None = None) -> Term:
    """With no `body`, nothing is known of it. In a body, that one stands for the function itself.

    The `parameters` are bound variables, and the body has no others and no variable. Where it gives the
    function's own value at the parameters, it says nothing. It must not contradict itself.
    """
    if body is None:
        return _make(Op.FUNCTION, sort, name=name)
    from hashlib import blake2b

    definition = (*parameters, body)
    text = ascii([row[:5] for row in flatten(definition)]).encode()
    made = _make(Op.FUNCTION, sort, name=name, value=int.from_bytes(blake2b(text, digest_size=16).digest()))
    made.definition = definition
    return made


def apply(function: Term, *arguments: Term) -> Term:
    return _make(Op.APPLY, function.sort, (function, *arguments))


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
    Op.BIT_AND: bit_and,
    Op.SHIFT_LEFT: shift_left,
    Op.SHIFT_RIGHT: shift_right,
    Op.SELECT: select,
    Op.FIRST_ZERO: first_zero,
    Op.STORE: store,
    Op.FILL: fill,
    Op.SPLICE: splice,
    Op.FORALL: forall,
    Op.APPLY: apply,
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
