"""Proved lemmas, for the arrays that a transition has to do with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, pairwise, product

from oasis_engine.data import terms as t
from oasis_engine.data.frames import sources
from oasis_engine.data.problem import Location, Transition
from oasis_engine.data.terms import ZERO, Op, Sort
from oasis_engine.frontend.c.flow.graph import Lemma

_MOST_INSTANCES = 9


def helped(step: Transition, lemmas: Sequence[Lemma], locations: Sequence[Location]) -> Transition:
    held = locations[step.source].terms if step.source >= 0 else ()
    calls = [term for term in t.subterms(step.guard, *step.updates) if term.op is Op.APPLY]
    views = [pair for call in calls for pair in pairwise(call.args) if pair[0].sort is Sort.ARRAY]
    candidates = (*(cells for cells, _ in views), *step.updates, *held)
    # A lemma may hold for its own type of cell alone. The values that were stored do not tell the type.
    ranges = {
        cells: {t.cell_bounds(name) for name in sources(cells)}
        for cells in candidates
        if cells.sort is Sort.ARRAY and not cells.free
    }
    offsets = list(dict.fromkeys([ZERO, *(at for _, at in views if at.sort is Sort.INT and not at.free)]))
    instances = []
    for lemma in lemmas:
        arrays = [
            [cells for cells in ranges if ranges[cells] == {(type.low, type.high)}]
            for type in lemma.arrays.values()
        ]
        for values in islice(product(*[offsets] * len(lemma.offsets), *arrays), _MOST_INSTANCES):
            instances.append(
                t.substitute(lemma.formula, dict(zip((*lemma.offsets, *lemma.arrays), values, strict=True)))
            )
    return replace(step, assumed=t.and_(step.assumed, *instances))
