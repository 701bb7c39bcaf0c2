"""Written `assigns` and `loop assigns`, as the exact bytes that they list."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.terms import ONE, ZERO, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import logic, places, pointers
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.logic import HERE
from oasis_engine.frontend.c.flow.mentions import has_range
from oasis_engine.frontend.c.flow.operations import Unmodelled
from oasis_engine.frontend.c.flow.values import as_number
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import Array, Field, Pointer, Type
from oasis_engine.frontend.c.types.entities import Site


class Window(NamedTuple):
    """The bytes from `low` to before `high`, in each `period`. What is None has no limit."""

    period: Term | None
    low: Term | None
    high: Term | None


class Region(NamedTuple):
    """The first window counts from the pointer, and each of the others from the start of the one before."""

    pointer: Term
    windows: tuple[Window, ...]


@dataclass(eq=False)
class Permit(flow.MemoryStep):
    """What the clauses at `sites` list, here: for the rest of the function, or for a round of `loop`.

    The one that `ends` the round follows another. `unread` names what is listed and is not understood.
    """

    sites: tuple[Site, ...]
    variables: tuple[flow.Slot, ...]
    regions: tuple[Region, ...]
    unread: str | None
    visible: flow.Visible | None
    loop: flow.Head | None
    ends: bool


def permit(
    b: Builder, clauses: Sequence[typed.Clause], loop: flow.Head | None = None, ends: bool = False
) -> None:
    """Several clauses in one place add up."""
    variables, regions, unread = [], [], None
    for node in (term for clause in clauses for term in clause.terms if not isinstance(term, typed.Result)):
        try:
            if isinstance(node, typed.Named) and (slot := places.whole(b, node.variable).root):
                variables.append(slot)
            else:
                regions.append(_region(b, node))
        except Unmodelled as unmodelled:
            unread = unmodelled.construct
    b.checked.update(("assigns", clause) for clause in clauses)
    if sites := tuple(b.site(clause.span) for clause in clauses):
        b.emit(Permit(sites, tuple(variables), tuple(regions), unread, b.visible, loop, ends))


def _region(b: Builder, node: typed.Expression) -> Region:
    match node:
        case typed.Member(field=Field(width=int())):
            raise Unmodelled("a bit-field in an `assigns`")
        case typed.Member(record=outer, field=Field(offset=int(bits))) if has_range(outer):
            start = t.num(bits // 8)
            return _inside(b, outer, start, t.add(start, _size(b, node.type, node)))
        case typed.Index(base=outer) if has_range(outer) and isinstance(outer.type, Array):
            return _inside(b, outer, *_ends(b, node.index, node, outer.type))
        case typed.Index(base=base, index=typed.Range() as bounds) if isinstance(base.type, Array):
            return _cells(b, logic.address(b, base, HERE), bounds, node, base.type)
        case (
            typed.Index(base=base, index=typed.Range() as bounds)
            | typed.Dereference(pointer=typed.Binary(operator="+", left=base, right=typed.Range() as bounds))
        ) if isinstance(base.type, Pointer):
            return _cells(b, logic.term(b, base, HERE), bounds, node, None)
    return Region(logic.address(b, node, HERE), (Window(None, ZERO, _size(b, node.type, node)),))


def _cells(b: Builder, start: Term, bounds: typed.Range, cell: typed.Expression, of: Array | None) -> Region:
    return Region(start, (Window(None, *_ends(b, bounds, cell, of)),))


def _inside(b: Builder, outer: typed.Expression, low: Term | None, high: Term | None) -> Region:
    pointer, windows = _region(b, outer)
    period = _size(b, outer.type, outer)
    is_whole = low is ZERO and high is period
    return Region(pointer, windows if is_whole else (*windows, Window(period, low, high)))


def _ends(
    b: Builder, index: typed.Expression, cell: typed.Expression, of: Array | None
) -> tuple[Term | None, Term | None]:
    size = _size(b, cell.type, cell)
    ends = (index.low, index.high) if isinstance(index, typed.Range) else (index, index)
    first, last = (end and as_number(logic.term(b, end, HERE)) for end in ends)
    low = t.mul(size, first) if first else ZERO if of else None
    return low, t.mul(size, t.add(last, ONE)) if last else _size(b, of, cell) if of else None


def _size(b: Builder, type: Type, node: typed.Expression) -> Term:
    if (size := pointers.stride(b, type, node.span)) is None:
        raise Unmodelled("a location whose size is not known")
    return size
