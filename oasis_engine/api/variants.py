"""The variants that can be written into the source. Frama-C checks each, so it must be given all it needs."""

from __future__ import annotations

from collections.abc import Iterator

from oasis_engine.api.document import Document
from oasis_engine.api.evidence import Evidence
from oasis_engine.data.outcome import Proved, Variant
from oasis_engine.workers.outline import Offsets, Unit

Clauses = dict[tuple[str, Offsets], tuple[tuple[str, ...], str | None]]
"""By function and loop, invariants and perhaps a variant. They are written all together or not at all."""


def writable_variants(document: Document, evidence: Evidence) -> Iterator[Clauses]:
    callers = {caller for unit in evidence.units for caller in unit.callers}
    for owner, alone in evidence.alone.items():
        unit = evidence.units[owner]
        for check, verdict in alone.outcome.verdicts.items():
            if not (isinstance(verdict, Proved) and (variant := verdict.variant) and variant.is_whole):
                continue
            # It knows a callee by its contract alone.
            loop, is_steered = unit.endings[check].loop, unit.endings[check].is_steered
            if (
                loop is None
                or len(variant.ranks) != 1
                or is_steered
                or (variant.facts and unit.name in callers)
            ):
                continue
            is_known = unit.sites[check].kind == "variant" or not unit.heads[loop].has_variant
            if is_known and (clauses := _clauses(document, unit, loop, variant)):
                yield clauses


def _clauses(document: Document, unit: Unit, loop: int, variant: Variant) -> Clauses | None:
    clauses: Clauses = {}
    for place, facts in ({loop: ()} | dict(variant.facts)).items():
        head, own = unit.heads[place], variant.ranks * (place == loop)
        if not document.annotator.can_write(head.span, (*facts, *own)):
            return None
        clauses[head.function, head.span] = facts, next(iter(own), None)
    return clauses
