"""Written predicates as checks and assumptions, with the behaviors that they are for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

from oasis_engine.data import terms as t
from oasis_engine.data.problem import CheckKind
from oasis_engine.data.terms import Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import logic, moments
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.logic import HERE
from oasis_engine.frontend.c.flow.values import Moment
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.entities import Variable


def of_kind(b: Builder, contracts: Sequence[typed.Contract], kind: str) -> Iterator[typed.Clause]:
    """While each is in turn, spans count from its own declaration."""
    owner = b.owner
    for contract in contracts:
        b.owner = contract.owner
        yield from (clause for clause in contract.clauses if clause.kind == kind)
    b.owner = owner


def promised(b: Builder, contracts: Sequence[typed.Contract]) -> Iterator[typed.Clause]:
    """The postconditions that a caller may rely on."""
    return (clause for clause in of_kind(b, contracts, "ensures") if clause.stance != "check")


def state(b: Builder, kind: CheckKind, clause: typed.Clause, moment: Moment = HERE) -> None:
    holds = logic.formula(b, clause.terms[0], moment)
    if clause.behaviors:
        then = moments.at(b, typed.ASSUMED, moment)
        holds = t.implies(
            t.or_(*(_assumed(b, b.contracts, name, clause, then) for name in clause.behaviors)), holds
        )
    emit(b, kind, clause, holds)


def emit(b: Builder, kind: CheckKind, clause: typed.Clause, holds: Term, opening: bool = False) -> None:
    b.checked.add((kind, clause))
    site = b.site(clause.span)
    if clause.stance == "admit":
        b.graph.admitted.append(site)
        b.emit(flow.Assume(holds))
    else:
        b.emit(flow.Verify(kind, holds, site, b.visible, opening, is_aside=clause.stance == "check"))


def _assumed(
    b: Builder, contracts: Sequence[typed.Contract], name: str, at: typed.Clause, moment: Moment
) -> Term:
    own = [each for each in of_kind(b, contracts, "assumes") if each.behaviors == (name,)]
    if not own:
        return b.approximate_truth(f"the behavior `{name}`, which the function does not have", at.span)
    with b.pinned(at.span):
        return t.and_(*(logic.formula(b, each.terms[0], moment) for each in own))


def check_behaviors(b: Builder, contract: typed.Contract) -> None:
    """That they are `complete` or `disjoint`, where the preconditions hold."""
    every = dict.fromkeys(
        name for each in contract.clauses if each.kind == "assumes" for name in each.behaviors
    )
    for clause in (each for each in contract.clauses if each.kind.endswith("behaviors")):
        cases = [
            _assumed(b, [contract], name, clause, HERE) for name in dict.fromkeys(clause.behaviors or every)
        ]
        overlaps = t.or_(*(t.and_(*pair) for pair in combinations(cases, 2)))
        emit(b, "assert", clause, t.not_(overlaps) if clause.kind == "disjoint behaviors" else t.or_(*cases))


def doubt_start(b: Builder) -> None:
    """An axiom about the program's variables is not used, and may rule out any run that we find."""
    for law in (law for law in b.file.laws if law.kind == "axiom"):
        named = (
            b.file.names.get(word) for word in law.mentions if word not in {v.name for v in law.variables}
        )
        if any(isinstance(each, Variable) and each.constant is None for each in named):
            cause = f"the axiom `{law.name}`" if law.name else "an invariant of data"
            b.emit(flow.Havoc(holds := b.temporary(sort=t.Sort.BOOL), cause, law.site, approximates=cause))
            b.emit(flow.Assume(holds))
