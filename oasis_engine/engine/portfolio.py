"""The provers of one system: the cheap ones in turn, then the dear ones side by side."""

from __future__ import annotations

import contextlib
import importlib
import time
from collections.abc import Callable, Collection, Generator, Sequence
from dataclasses import dataclass
from functools import partial

from oasis_engine.data.system import Knowledge, Path, Proof, Search, System
from oasis_engine.data.terms import Sort, Term
from oasis_engine.engine.turns import in_turns, staged
from oasis_engine.libraries import Lacking
from oasis_engine.provers import bounded, digits, houdini, simulation, spacer
from oasis_engine.provers.induction import proof_by_facts
from oasis_engine.smt.context import Smt
from oasis_engine.smt.validity import has_products

Prover = Callable[[System, Knowledge, Smt], Search]
Race = Generator[bool, None, "Winner | None"]
"""Yields whether it has come to the dear provers."""

_MOST_BOOLEANS = 3
_MOST_VARIABLES = 24
_MANY_LOOPS, _MANY_VARIABLES = 3, 10


@dataclass(frozen=True)
class Winner:
    prover: str
    answer: Proof | Path


def _late(module: str) -> Prover:
    """A prover whose libraries are slow to load."""

    def search(system: System, knowledge: Knowledge, smt: Smt) -> Search:
        prover: Prover = importlib.import_module(f"oasis_engine.{module}").search
        return (yield from prover(system, knowledge, smt))

    return search


def _known(system: System, knowledge: Knowledge, smt: Smt) -> Search:
    yield
    return proof_by_facts(system, knowledge, smt)


def _cheap(system: System) -> list[tuple[str, Prover]]:
    booleans = sum(name.sort is Sort.BOOL for name in system.variables)
    numeric = booleans <= _MOST_BOOLEANS and max(map(len, system.locations), default=0) <= _MOST_VARIABLES
    products = has_products(*system.terms)
    stages: list[tuple[str, Prover, bool]] = [
        ("z3", _known, True),
        ("simulation", simulation.shallow, numeric),
        ("houdini", houdini.plain, numeric),
        ("bounded", partial(bounded.search, depth=4), numeric),
        ("digits", digits.search, numeric),
        ("polynomial", _late("provers.polynomial"), numeric and products),
        ("phases", houdini.flagged, numeric and booleans > 1),
        ("spacer", spacer.brief, not products),
        ("simulation", simulation.shallow, not numeric),
        ("houdini", houdini.plain, not numeric),
    ]
    return [(name, prover) for name, prover, wanted in stages if wanted]


def _is_wide(system: System) -> bool:
    """As in a large function. There the paper's relevance drops far more variables than cones do."""
    return len(system.locations) >= _MANY_LOOPS and len(system.variables) >= _MANY_VARIABLES


def _dear(system: System) -> list[tuple[str, Prover, float, float]]:
    """Each prover with its share of the time, and how long the others run before it starts."""
    provers: list[tuple[str, Prover, float, float]] = [
        ("strides", _late("provers.strides"), 6, 0),
        ("phases", houdini.phased, 6, 0),
        ("acceleration", _late("provers.acceleration"), 1, 0),
        ("simulation", simulation.deep, 2, 0),
        ("bounded", bounded.search, 1, 0),
        ("table", _late("provers.fixed_rounds"), 2, 0.3),
        ("oasis", _late("learning.oasis"), 20 if _is_wide(system) else 4, 0 if _is_wide(system) else 0.8),
    ]
    if not has_products(*system.terms):
        provers.append(("polynomial", _late("provers.polynomial"), 2, 0.1))
    return provers


def paper_alone(system: System, knowledge: Knowledge, smt: Smt) -> Race:
    answer = yield from staged(_late("learning.oasis")(system, knowledge, smt), dear=True)
    return Winner("oasis", answer) if answer else None


def paper_runs(system: System, smt: Smt) -> Race:
    path = yield from staged(_late("learning.failures")(system, Knowledge.empty(system), smt), dear=True)
    return Winner("oasis", path) if path else None


def quick_runs(system: System, smt: Smt) -> Race:
    """Like `long_runs`, for a system that may have arrays."""
    knowledge = Knowledge.empty(system)
    if isinstance(path := (yield from staged(simulation.shallow(system, knowledge, smt))), Path):
        return Winner(
            "simulation", (yield from staged(bounded.shortened(system, knowledge, smt, path))) or path
        )
    return None


def on_cells(
    system: System, spare: Sequence[Term], hints: Sequence[Sequence[Term]], smt: Smt, is_learned: bool
) -> Race:
    from oasis_engine.arrays.prover import search

    answer = yield from staged(search(system, spare, hints, smt, is_learned), dear=True)
    return Winner("oasis" if is_learned else "cells", answer) if answer else None


def long_runs(system: System, smt: Smt) -> Race:
    def named(name: str, prover: Prover) -> Race:
        answer = yield from staged(prover(system, Knowledge.empty(system), smt), dear=True)
        return Winner(name, answer) if answer else None

    return (yield from in_turns([named("bounded", bounded.search), named("simulation", simulation.deep)]))


def race(system: System, knowledge: Knowledge, smt: Smt, without: Collection[str]) -> Race:
    for name, prover in _cheap(system):
        if name not in without and (answer := (yield from staged(prover(system, knowledge, smt)))):
            if name == "simulation" and isinstance(answer, Path):
                answer = (yield from staged(bounded.shortened(system, knowledge, smt, answer))) or answer
            return Winner(name, answer)
    yield True
    second_core = spacer.Background(system, knowledge, smt)
    with contextlib.closing(second_core):
        entries = [entry for entry in _dear(system) if entry[0] not in without]
        searches = {name: prover(system, knowledge, smt) for name, prover, _, _ in entries}
        shares = {name: share for name, _, share, _ in entries}
        starts = {name: start for name, _, _, start in entries}
        spent = dict.fromkeys(searches, 0.0)
        while searches or not ("spacer" in without or second_core.exhausted):
            if "spacer" not in without and (answer := second_core.poll(0.0 if searches else 0.02)):
                return Winner("spacer", answer)
            if searches:
                total = sum(spent.values())
                name = min(searches, key=lambda name: (starts[name] > total, spent[name] / shares[name]))
                began = time.monotonic()
                try:
                    next(searches[name])
                except StopIteration as end:
                    if end.value:
                        return Winner(name, end.value)
                    del searches[name]
                except Lacking:
                    del searches[name]
                spent[name] += time.monotonic() - began
            yield True
    return None
