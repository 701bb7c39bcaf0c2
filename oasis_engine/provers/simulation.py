"""Random runs: reachable states for the other provers, and the failures that testing finds."""

from __future__ import annotations

import itertools

from oasis_engine.data.cells import Cells
from oasis_engine.data.machine import Values
from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Knowledge, Search, System
from oasis_engine.provers.walks import Step, Walker
from oasis_engine.smt.context import Smt

_SHALLOW_STEPS = 120
_LONGEST_REPEAT = 4_000_000  # Replay takes each step too, and must end in time.
_CHUNK = 20_000
_MOST_BITS = 4096
_LONGEST_QUANTIFIED = 20


def shallow(system: System, knowledge: Knowledge, smt: Smt) -> Search:
    """A few short runs, the smallest inputs first."""
    machine, seen = Walker(system), set()
    left = _SHALLOW_STEPS
    for run in range(12):
        smt.seconds_left()
        machine.spread = 3 + 2 * run
        steps = list(machine.walk(min(left, 10 + 3 * run)))
        left -= len(steps)
        for index, _, values in steps:
            location = system.edges[index].target
            if location == FAIL:
                return machine.path([(step, 1) for step in steps])
            if (location, values) not in seen:
                seen.add((location, values))
                knowledge.reachable[location].append(
                    dict(zip(system.locations[location], values, strict=True))
                )
    yield
    return None


def deep(system: System, knowledge: Knowledge, smt: Smt) -> Search:
    """Ever longer runs. Every other one stays in a loop for as long as it can."""
    machine = Walker(system)
    has_inputs = any(system.inputs(edge) for edge in system.edges)
    has_arrays = not all(term.is_plain for term in system.terms)
    is_costly = any(term.is_logical for term in system.terms)  # A quantifier has a case for each cell.
    for run in range(600 if has_inputs else 2):
        machine.spread, machine.bold = (4, 12, 40, 300)[run // 2 % 4], run % 3 == 2
        if is_costly:
            machine.spread, machine.bold = min(machine.spread, _LONGEST_QUANTIFIED), False
        steps: list[tuple[Step, int]] = []
        location = ENTRY
        values: Values = ()
        repeats = 0 if is_costly else _repeats(run, has_inputs, has_arrays)
        for count in itertools.count(1):
            step = next(machine.walk(1, location, values), None)
            if step is None or count > (100 + 5 * run if has_inputs else 100_000):
                break
            edge, times, values = system.edges[step[0]], 1, step[2]
            location = edge.target
            # The first cells of an array are to differ from the rest.
            is_early = has_arrays and [s[0] for s, _ in steps[-2:]] != [step[0]] * 2
            while edge.source == location and not is_early and repeats > 0 and _computable(values):
                more, values = machine.repeat((step[0], step[1], values), min(repeats, times, _CHUNK))
                times, repeats = times + more, repeats - more
                if not more:
                    break
                if times > _CHUNK:
                    yield
            steps.append((step, times))
            if location == FAIL:
                return machine.path(steps)
            if not _computable(values):
                break
            if not count % 2000:
                yield
        yield
    return None


def _repeats(run: int, has_inputs: bool, has_arrays: bool) -> int:
    """How many steps a run may repeat. Arrays are often long, so their long runs come early."""
    if run % 2 == 0:
        return 0
    if run % 100 == 11 or not has_inputs:
        return _LONGEST_REPEAT
    return _LONGEST_REPEAT // 5 if has_arrays and run < 6 else 20 * run


def _computable(values: Values) -> bool:
    return all(v.bit_length() < _MOST_BITS if isinstance(v, int) else isinstance(v, Cells) for v in values)
