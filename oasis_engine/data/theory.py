"""Arrays and bit operations in the terms of integer arithmetic.

Reads are pushed through all writes, down to array variables. What is left are *atoms*: a cell of a variable,
the first zero in one, or a bit operation. Taken as unknown integers, these obey their `laws`.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator

from oasis_engine.data import terms as t
from oasis_engine.data.binders import SUM
from oasis_engine.data.cells import FAR
from oasis_engine.data.terms import BUILD, ONE, ZERO, Op, Sort, Term, and_, eq, implies, ite, le, lt, num

_WIDTHS = (1, 4, 7, 8, 15, 16, 31, 32, 63, 64)
_LONGEST_SHIFT = 64


def reduced(root: Term, known: dict[Term, Term]) -> Term:
    """An equal term with no array in it but the variables under atoms. `known` remembers the work."""
    stack = [root]
    while stack:
        term = stack[-1]
        if term in known:
            stack.pop()
        elif term.is_plain or not term.args:
            known[term] = term
        else:
            other = _unfolded(term) if term.op in (Op.SELECT, Op.FIRST_ZERO, Op.APPLY) else None
            unfolds, parts = other is not None, term.args if other is None else (other,)
            if missing := [part for part in parts if part not in known]:
                stack += missing
            else:
                known[term] = known[parts[0]] if unfolds else BUILD[term.op](*(known[part] for part in parts))
    return known[root]


def _unfolded(term: Term) -> Term | None:
    if term.op is Op.APPLY:
        return _applied(term)
    (array, at), read = term.args, BUILD[term.op]
    if not array.args:
        return None
    if array.op is Op.FILL and term.op is Op.SELECT:
        return array.args[0]
    if array.op is Op.ITE:
        return ite(array.args[0], read(array.args[1], at), read(array.args[2], at))
    if term.op is Op.FIRST_ZERO:
        return _first_zero(array, at)
    if array.op is Op.STORE:
        base, index, value = array.args
        return ite(eq(index, at), value, read(base, at))
    base, low, high, source, shift = array.args
    return ite(and_(le(low, at), lt(at, high)), read(source, t.add(at, shift)), read(base, at))


def _applied(term: Term) -> Term | None:
    """A function other than the sum keeps an array that was written as it is."""
    for place, array in enumerate(term.args):
        if array.op is Op.ITE and array.sort is Sort.ARRAY:
            cases = (t.apply(*term.args[:place], side, *term.args[place + 1 :]) for side in array.args[1:])
            return ite(array.args[0], *cases)
    if term.args[0] is not SUM or not term.args[1].args:
        return None
    _, array, count = term.args
    if array.op is Op.FILL:
        return t.mul(array.args[0], _larger(count, ZERO))
    old = t.apply(SUM, base := array.args[0], count)
    if array.op is Op.STORE:
        _, index, value = array.args
        return t.add(
            old, ite(and_(le(ZERO, index), lt(index, count)), t.sub(value, t.select(base, index)), ZERO)
        )
    _, low, high, source, shift = array.args
    if shift is not ZERO and source.op is not Op.FILL:
        return None
    end = ite(lt(high, count), high, count)
    low, end = (
        t.sub(t.apply(SUM, source, each), t.apply(SUM, base, each)) for each in (low, _larger(low, end))
    )
    return t.add(old, t.sub(end, low))


def _larger(one: Term, other: Term) -> Term:
    return ite(lt(one, other), other, one)


def _first_zero(array: Term, start: Term) -> Term:
    if array.op is Op.FILL:
        return ite(eq(array.args[0], ZERO), start, t.add(start, num(FAR)))
    old = t.first_zero(base := array.args[0], start)
    if array.op is Op.STORE:
        _, index, value = array.args
        later = ite(eq(index, old), t.first_zero(base, t.add(index, ONE)), old)
        return ite(eq(value, ZERO), ite(and_(le(start, index), lt(index, old)), index, old), later)
    _, low, high, source, shift = array.args
    first = ite(lt(start, low), low, start)
    inside = t.sub(t.first_zero(source, t.add(first, shift)), shift)
    is_missed = t.or_(lt(old, low), le(high, first))
    return ite(is_missed, old, ite(lt(inside, high), inside, t.first_zero(base, high)))


def atoms(*roots: Term) -> list[Term]:
    """Those of reduced terms, inner ones first, and with each first zero its own cell."""
    found: dict[Term, None] = {}
    for term in t.subterms(*(root for root in roots if not root.is_plain)):
        if term.op in t.ATOMS and not term.free:
            found[term] = None
            found |= {t.select(term.args[0], term): None} if term.op is Op.FIRST_ZERO else {}
    return list(found)


def laws(atom: Term, earlier: Collection[Term]) -> Iterator[Term]:
    """What holds of the atom, alone and beside the others. That equal cells are equal is left unsaid."""
    one, other = atom.args
    if atom.op is Op.SELECT:
        low, high = t.cell_bounds(one)
        yield t.TRUE if low is None or high is None else and_(le(num(low), atom), le(atom, num(high)))
        yield from [t.ne(atom, num(t.NEWLINE))] * t.is_line(one)
        yield from (
            _nonzero(zero, atom) for zero in earlier if zero.op is Op.FIRST_ZERO and zero.args[0] is one
        )
    elif atom.op is Op.FIRST_ZERO:
        yield and_(le(other, atom), eq(t.select(one, atom), ZERO))
        yield from (_nonzero(atom, cell) for cell in earlier if cell.op is Op.SELECT and cell.args[0] is one)
    elif atom.op in (Op.SHIFT_LEFT, Op.SHIFT_RIGHT):
        scale = t.div if atom.op is Op.SHIFT_RIGHT else t.mul
        yield from (
            implies(eq(other, num(n)), eq(atom, scale(one, num(1 << n)))) for n in range(_LONGEST_SHIFT)
        )
    else:
        yield from _of_bits(atom, one, other)


def _nonzero(zero: Term, cell: Term) -> Term:
    return implies(and_(le(zero.args[1], cell.args[1]), lt(cell.args[1], zero)), t.ne(cell, ZERO))


def _of_bits(both: Term, a: Term, b: Term) -> Iterator[Term]:
    """`both` is `a & b`, in which `a | b` and `a ^ b` are written."""
    either = t.sub(t.add(a, b), both)
    for one, other in ((a, b), (b, a)):
        yield implies(le(ZERO, one), and_(le(ZERO, both), le(both, one)))
        yield implies(lt(one, ZERO), and_(lt(either, ZERO), le(one, either)))
        yield implies(eq(one, other), eq(both, one))
    for limit in (num(1 << width) for width in _WIDTHS):
        yield implies(and_(lt(a, limit), lt(b, limit)), lt(either, limit))
        if limit.value in (2**7, 2**15, 2**31, 2**63):
            yield implies(and_(le(t.neg(limit), a), le(t.neg(limit), b)), le(t.neg(limit), both))
