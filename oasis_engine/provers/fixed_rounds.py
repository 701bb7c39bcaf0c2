"""A loop of a few fixed rounds, such as one that computes 2^10: its invariant is the list of its states."""

from __future__ import annotations

from oasis_engine.data.problem import FAIL
from oasis_engine.data.system import Knowledge, Search, System
from oasis_engine.data.terms import Op, Term, and_, constant, eq, or_, variables
from oasis_engine.provers.induction import inductive_part, proof_with
from oasis_engine.provers.walks import Walker
from oasis_engine.smt.context import Smt

_MOST_ROWS = 65
_RUNS, _RUN_LENGTH = 4, 3000


def search(system: System, knowledge: Knowledge, smt: Smt) -> Search:
    columns = _fixed(system)
    machine = Walker(System(system.locations, tuple(edge for edge in system.edges if edge.target != FAIL)))
    tables: list[dict[tuple[int, ...], None]] = [{} for _ in columns]
    for _ in range(_RUNS if any(columns) else 0):
        for index, _, values in machine.walk(_RUN_LENGTH):
            place = machine.system.edges[index].target
            state = dict(zip(system.locations[place], values, strict=True))
            tables[place][tuple(state[name] for name in columns[place])] = None
            if all(len(table) > _MOST_ROWS for table in tables) or max(values, default=0) > 2**200:
                break
        yield
    candidates = [
        [or_(*(_row(names, row) for row in table))] if len(names) > 1 and 0 < len(table) <= _MOST_ROWS else []
        for names, table in zip(columns, tables, strict=True)
    ]
    found = yield from inductive_part(system, knowledge.facts, candidates, smt)
    return proof_with(found, system, knowledge, smt) if any(candidates) else None


def _row(names: list[Term], values: tuple[int, ...]) -> Term:
    return and_(*(eq(name, constant(value, name.sort)) for name, value in zip(names, values, strict=True)))


def _fixed(system: System) -> list[list[Term]]:
    """At each location, the variables that no input flows into."""
    fixed = [set(state) for state in system.locations]
    while True:
        before = sum(map(len, fixed))
        for edge in system.edges:
            known = fixed[edge.source] if edge.source >= 0 else set()
            for name, update in zip(system.state(edge.target), edge.updates, strict=True):
                if update.op is not Op.CONST and not known.issuperset(variables(update)):
                    fixed[edge.target].discard(name)
        if sum(map(len, fixed)) == before:
            return [
                [name for name in state if name in own]
                for state, own in zip(system.locations, fixed, strict=True)
            ]
