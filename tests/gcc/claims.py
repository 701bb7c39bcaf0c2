"""What the product says about a generated program, by line."""

import threading
import time
from collections import defaultdict
from dataclasses import dataclass, field, replace

from oasis_engine.data.outcome import Proved, Task, Violated
from oasis_engine.engine import solve
from oasis_engine.frontend.notation import notation_for
from oasis_engine.frontend.notation.acsl import is_acsl
from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.read import read
from oasis_engine.frontend.source import Lines

_FEW_CHECKS = 12
_LONGEST_RUN = 200_000
_CLAUSES = ("invariant", "requires", "ensures")
"""These fail away from their own line, so all of one kind count as one, at line 0."""


@dataclass
class Counterexample:
    kind: str
    line: int
    steps: int
    inputs: list[tuple[int, int]]
    approximate: bool


@dataclass
class Claims:
    """No run fails a check of `kinds` unless its kind and line are `doubted`.

    At a line of `invariants`, each entry holds when it is compiled as it stands; an entry is one formula
    for each call of the function. The entries of `acsl` hold over mathematical integers.
    """

    kinds: tuple[str, ...]
    doubted: set[tuple[str, int]] = field(default_factory=set)
    invariants: dict[int, list[list[str]]] = field(default_factory=lambda: defaultdict(list))
    counterexamples: list[Counterexample] = field(default_factory=list)
    acsl: dict[int, list[list[str]]] = field(default_factory=lambda: defaultdict(list))
    proved: int = 0
    swept: int = 0
    undecided: int = 0


class CpuLimit(threading.Event):
    """Stops the engine after so much work, however busy the machine is."""

    def __init__(self, seconds):
        super().__init__()
        self._end = time.process_time() + seconds

    def is_set(self):
        return time.process_time() > self._end


def claims_about(text, kinds, seconds, only_main=False):
    """With `only_main`, the other functions are seen just as it calls them, and no loop is described."""
    program = read(text, "c", ReadOptions(checks=kinds, symbols=False))
    if program.errors:
        raise ValueError(
            f"line {Lines(text).position(program.errors[0].span.start)[0]}: {program.errors[0].text}"
        )
    functions = {function.problem.name: function for function in program.functions}

    def seen_from_main(name):
        callers = functions[name].callers
        return name == "main" or (
            bool(callers) and not functions[name].hidden_calls and all(map(seen_from_main, callers))
        )

    claims, lines, doubts = Claims(kinds + _CLAUSES), Lines(text), defaultdict(list)
    notation = notation_for("c", program.platform)
    if only_main:
        found = _examine(functions["main"].problem, notation, set(functions), seconds, lines, claims, False)
        doubts = {owner: [doubted] for owner, doubted in found.items()}
    for name, function in () if only_main else functions.items():
        whole = set(filter(seen_from_main, functions)) if name == "main" else {name}
        limit = seconds if name == "main" else seconds / 4
        for owner, doubted in _examine(function.problem, notation, whole, limit, lines, claims).items():
            doubts[owner].append(doubted)
    # A check stands if its function alone proves it, or if main proves it for every call.
    claims.doubted = {site for doubted in doubts.values() for site in set.intersection(*doubted)}
    for span, kind, function, _ in program.open_checks:
        # One at a function's name stands for those that its text may hide.
        is_whole = text[span.start : span.end] == function
        at = range(len(text.splitlines()) + 1) if is_whole else [lines.position(span.start)[0]]
        claims.doubted |= {(kind, 0 if kind in _CLAUSES else line) for line in at}
    return claims


def _examine(problem, notation, whole, seconds, lines, claims, describes=True):
    """`whole` names the functions whose every execution is part of this problem."""

    def line(item):
        return lines.position(item.span.start)[0]

    checks, places = tuple(range(len(problem.checks))), tuple(range(len(problem.locations)))
    task = Task(problem, checks, "c", 10 + 20 * seconds, describe=places if describes else ())
    if len(checks) > _FEW_CHECKS:
        *_, swept = solve(replace(task, is_sweep=True), notation, CpuLimit(seconds))
        task = replace(task, settled=swept)
        claims.swept += sum(isinstance(verdict, Proved) for verdict in swept.verdicts.values())
    *_, outcome = solve(task, notation, CpuLimit(seconds))
    doubted = {name: set() for name in whole}
    for index, check in enumerate(problem.checks):
        verdict, site = (
            outcome.verdicts.get(index),
            (check.kind, 0 if check.kind in _CLAUSES else line(check)),
        )
        claims.proved += isinstance(verdict, Proved)
        claims.undecided += not isinstance(verdict, Proved | Violated)
        if not isinstance(verdict, Proved):
            doubted.get(check.function or problem.name, set()).add(site)
        if isinstance(verdict, Violated) and problem.name == "main" and verdict.steps < _LONGEST_RUN:
            reads = sorted((r.step + i, r.input, r.value) for r in verdict.readings for i in range(r.times))
            inputs = [(line(problem.inputs[entry]), int(value)) for _, entry, value in reads]
            approximate = any(entry.approximates for entry in problem.inputs)
            claims.counterexamples.append(Counterexample(*site, verdict.steps, inputs, approximate))
    calls = defaultdict(list)
    for index, location in enumerate(problem.locations):
        if (location.function or problem.name) in whole:
            hidden = {variable.term.name for variable in location.variables if variable.hidden}
            facts = outcome.invariants[index].facts if index in outcome.invariants else ()
            named = [(text, acsl) for text, names, acsl, *_ in facts if hidden.isdisjoint(names)]
            in_c = [] if any(is_acsl(text) for text, *_ in facts) else [text for text, _ in named]
            in_c += [outcome.invariants[index].text] if in_c and len(in_c) == len(facts) else []
            calls[line(location)].append((in_c, [acsl for _, acsl in named if "\\" not in acsl]))
    for head, cases in calls.items():
        for entries, formulas in zip((claims.invariants, claims.acsl), zip(*cases, strict=True), strict=True):
            if all(formulas):
                entries[head].append([" && ".join(f"({fact})" for fact in facts) for facts in formulas])
    return doubted
