"""The clauses on termination. They hold no run to anything: the engine reads their values."""

from __future__ import annotations

from collections.abc import Sequence

from oasis_engine.data.problem import CheckKind
from oasis_engine.data.terms import TRUE, Sort, Term
from oasis_engine.frontend.c.flow import clauses, logic
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.operations import Unmodelled
from oasis_engine.frontend.c.flow.values import as_number
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import UNBOUNDED, Int
from oasis_engine.frontend.c.types.entities import Site


def variant(b: Builder, written: Sequence[typed.Clause]) -> Site | None:
    """ACSL allows a loop one, for all behaviors. Any other stays undecided."""
    clause = next((each for each in written if each.kind == "loop variant" and not each.behaviors), None)
    return _measure(b, clause) if clause else None


def contract(b: Builder, terms: Sequence[typed.Contract]) -> None:
    for clause in clauses.of_kind(b, terms, "decreases"):
        b.graph.measure = b.graph.measure or _measure(b, clause)
    for clause in clauses.of_kind(b, terms, "terminates"):
        _state(b, "terminates", clause, b.temporary(sort=Sort.BOOL), logic.formula(b, clause.terms[0]))


def _measure(b: Builder, clause: typed.Clause) -> Site:
    try:
        if not isinstance(clause.terms[0].type, Int):
            raise Unmodelled("a variant that is no integer")
        value = as_number(logic.term(b, clause.terms[0], logic.HERE))
    except Unmodelled as unmodelled:
        value = b.number(b.approximate(UNBOUNDED, unmodelled.construct, clause.span), UNBOUNDED, clause.span)
    return _state(b, "variant", clause, b.temporary(), value)


def _state(b: Builder, kind: CheckKind, clause: typed.Clause, slot: Term, value: Term) -> Site:
    b.checked.add((kind, clause))
    b.emit(flow.Set(slot, value))
    b.emit(flow.Verify(kind, TRUE, site := b.site(clause.span), b.visible, is_aside=True, reads=slot))
    return site
