"""The library's streams: each is an object that a call opens, that others need, and that one closes."""

from __future__ import annotations

import re

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import ONE, TRUE, ZERO, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory, pointers
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.values import Value
from oasis_engine.frontend.c.types import library
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import uncast
from oasis_engine.frontend.c.types.ctype import ADDRESS
from oasis_engine.frontend.c.types.entities import Routine

_CLOSING = ("fclose", "pclose")
_MAY_CLOSE = re.compile(r"close|reopen|^end")


def use(b: Builder, routine: Routine, node: typed.Call, values: list[Value]) -> list[Value]:
    """Checks the streams of a call. Returns its values without those that the library will not keep."""
    rest = list(values)
    for position in library.streams(routine, node):
        stream, may_be_null = b.pointer(values[position], node.span), routine.name.startswith("fflush")
        if not (_is_standard(node.arguments[position]) or (may_be_null and stream is ZERO)):
            with b.given(t.ne(stream, ZERO) if may_be_null else TRUE):
                pointers.check(b, "uses", stream, ONE, node)
        if routine.name in _CLOSING:
            b.touched.append(flow.ANYWHERE)
            b.emit(memory.Free(stream, b.site(node.span), closes=True))
        if routine.name in _CLOSING or not _MAY_CLOSE.search(routine.name):
            rest[position] = Value(values[position].type, ZERO)
    return rest


def _is_standard(node: typed.Expression) -> bool:
    place = node.place if isinstance(node := uncast(node), typed.Load) else None
    variable = place.variable if isinstance(place, typed.Named) else None
    return variable is not None and variable.external and variable.name in library.STANDARD_STREAMS


def opened(b: Builder, node: typed.Call, span: Span) -> Term:
    b.emit(memory.Allocate(stream := b.temporary(ADDRESS), ONE, b.site(span), "stream"))
    if library.CLOSING_ALL in b.file.mentioned:
        b.emit(memory.Expose(stream))
    if library.WRITING in b.file.mentioned and _may_read(node):
        is_input = b.approximate_truth("what the program may have written to the file that it opens", span)
        b.emit(flow.Assume(t.or_(t.eq(stream, ZERO), is_input)))
    return stream


def _may_read(node: typed.Call) -> bool:
    mode = uncast(node.arguments[-1]) if node.arguments else None
    codes = (
        mode.place.codes if isinstance(mode, typed.Address) and isinstance(mode.place, typed.Text) else None
    )
    return codes is None or ord("r") in codes or ord("+") in codes
