"""The ways to make a term. Each folds what is plainly constant."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache

from oasis_engine.data.cells import Cells
from oasis_engine.data.terms.nodes import Op, Sort, Term, Value, flatten, interned

TRUE = interned(Op.CONST, Sort.BOOL, value=True)
FALSE = interned(Op.CONST, Sort.BOOL, value=False)


def var(name: str, sort: Sort = Sort.INT) -> Term:
    return interned(Op.VAR, sort, name=name)


NEWLINE = 10
_LINE = 1 << 16


def array(name: str, bits: int = 0, signed: bool = False, is_line: bool = False) -> Term:
    """A variable whose cells are integers of so many bits, or any integers. A line has no `NEWLINE`."""
    return interned(Op.VAR, Sort.ARRAY, name=name, value=(-bits if signed else bits) + 2 * _LINE * is_line)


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
    return interned(Op.VAR, variable.sort, name=name, value=variable.value)


@lru_cache(maxsize=4096)
def num(value: int) -> Term:
    return interned(Op.CONST, Sort.INT, value=int(value))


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
    return parts[0] if len(parts) == 1 else interned(Op.ADD, Sort.INT, tuple(parts))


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
    return parts[0] if len(parts) == 1 else interned(Op.MUL, Sort.INT, tuple(parts))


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
    return interned(op, Sort.INT, (left, right))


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
    return interned(Op.ITE, then.sort, (condition, then, otherwise))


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
    return interned(Op.EQ, Sort.BOOL, (left, right))


def ne(left: Term, right: Term) -> Term:
    return not_(eq(left, right))


def le(left: Term, right: Term) -> Term:
    if left is right or (left.op is Op.CONST and right.op is Op.CONST):
        return boolean(left.value <= right.value)
    return interned(Op.LE, Sort.BOOL, (left, right))


def lt(left: Term, right: Term) -> Term:
    if left is right or (left.op is Op.CONST and right.op is Op.CONST):
        return boolean(left.value < right.value)
    return interned(Op.LT, Sort.BOOL, (left, right))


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
    return interned(Op.NOT, Sort.BOOL, (term,))


def _junction(op: Op, neutral: Term, absorbing: Term, terms: Iterable[Term]) -> Term:
    parts = dict.fromkeys(_spliced(op, terms))
    parts.pop(neutral, None)
    if absorbing in parts or any(part.op is Op.NOT and part.args[0] in parts for part in parts):
        return absorbing
    if len(parts) < 2:
        return next(iter(parts), neutral)
    return interned(op, Sort.BOOL, tuple(parts))


def and_(*terms: Term) -> Term:
    return _junction(Op.AND, TRUE, FALSE, terms)


def or_(*terms: Term) -> Term:
    return _junction(Op.OR, FALSE, TRUE, terms)


def implies(premise: Term, conclusion: Term) -> Term:
    return or_(not_(premise), conclusion)


def bit_and(left: Term, right: Term) -> Term:
    if left.op is Op.CONST and right.op is Op.CONST:
        return num(left.value & right.value)
    return interned(Op.BIT_AND, Sort.INT, (left, right) if left.rank <= right.rank else (right, left))


def shift_left(value: Term, count: Term) -> Term:
    """Like `shift_right`, for a count from 0 to 63. With another, it has some value."""
    is_known = count.op is Op.CONST and 0 <= count.value < 64
    return (
        mul(value, num(1 << count.value)) if is_known else interned(Op.SHIFT_LEFT, Sort.INT, (value, count))
    )


def shift_right(value: Term, count: Term) -> Term:
    is_known = count.op is Op.CONST and 0 <= count.value < 64
    return (
        div(value, num(1 << count.value)) if is_known else interned(Op.SHIFT_RIGHT, Sort.INT, (value, count))
    )


def fill(value: Term) -> Term:
    return interned(Op.FILL, Sort.ARRAY, (value,))


def store(cells: Term, index: Term, value: Term) -> Term:
    base = cells.args[0] if cells.op is Op.STORE and cells.args[1] is index else cells
    return interned(Op.STORE, Sort.ARRAY, (base, index, value))


def splice(cells: Term, low: Term, high: Term, source: Term, shift: Term) -> Term:
    """`source[i + shift]` where `low <= i < high`, and `cells[i]` elsewhere."""
    cells = cells.args[0] if cells.op is Op.SPLICE and cells.args[1:3] == (low, high) else cells
    return (
        cells if le(high, low) is TRUE else interned(Op.SPLICE, Sort.ARRAY, (cells, low, high, source, shift))
    )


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
            return interned(Op.SELECT, Sort.INT, (cells, index))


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
    return interned(Op.FIRST_ZERO, Sort.INT, (cells, start))


def bound(name: str, sort: Sort = Sort.INT) -> Term:
    return interned(Op.BOUND, sort, name=name)


def forall(name: Term, body: Term) -> Term:
    """`name` is a bound integer."""
    if name not in body.free:
        return body
    if body.op is Op.AND:
        return and_(*(forall(name, part) for part in body.args))
    return interned(Op.FORALL, Sort.BOOL, (name, body))


def exists(name: Term, body: Term) -> Term:
    return not_(forall(name, not_(body)))


def function(name: str, sort: Sort, parameters: Iterable[Term] = (), body: Term | None = None) -> Term:
    """With no `body`, nothing is known of it. In a body, that one stands for the function itself.

    The `parameters` are bound variables, and the body has no others and no variable. Where it gives the
    function's own value at the parameters, it says nothing. It must not contradict itself.
    """
    if body is None:
        return interned(Op.FUNCTION, sort, name=name)
    from hashlib import blake2b

    definition = (*parameters, body)
    text = ascii([row[:5] for row in flatten(definition)]).encode()
    made = interned(
        Op.FUNCTION, sort, name=name, value=int.from_bytes(blake2b(text, digest_size=16).digest())
    )
    made.definition = definition
    return made


def apply(function: Term, *arguments: Term) -> Term:
    return interned(Op.APPLY, function.sort, (function, *arguments))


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
