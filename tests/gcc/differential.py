"""Holds what the product says about generated programs against what they do when gcc compiles them."""

import re
import subprocess
import tempfile
import traceback
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from .claims import Claims, claims_about
from .expressions import for_gcc, for_us, widened
from .programs import generate

_HERE = Path(__file__).parent
_RANDOM_RUNS, _FUEL = 200, 700
_ARITHMETIC = ("division", "bounds", "overflow")


class Case(NamedTuple):
    seed: int
    lines: list[str]
    claims: Claims


class Fault(NamedTuple):
    seed: int
    kind: str
    detail: str


def source(lines):
    return for_us("\n".join(lines)) + "\n"


def examine(seeds, seconds):
    """The faults in the programs of these seeds, and how much was put to the test."""
    return examine_programs({seed: generate(seed) for seed in seeds}, seconds)


def examine_programs(programs, seconds):
    cases, faults = [], []
    for seed, lines in programs.items():
        try:
            kinds = ("assert", "division", "bounds") + ("overflow",) * (seed % 3 == 0)
            cases.append(Case(seed, lines, claims_about(source(lines), kinds, seconds)))
        except Exception as error:
            faults.append(Fault(seed, f"raised {type(error).__name__}", traceback.format_exc(limit=-3)))
    found, counts = compare(cases)
    return faults + found, counts


def compare(cases):
    runs = [(index, None, seed) for index in range(len(cases)) for seed in range(1, _RANDOM_RUNS + 1)]
    runs += [
        (index, example, 0) for index, case in enumerate(cases) for example in case.claims.counterexamples
    ]
    try:
        results = _execute(cases, "".join(_request(*run) for run in runs))
    except subprocess.CalledProcessError as error:
        if len(cases) == 1:
            return [Fault(cases[0].seed, "gcc's copy failed", error.stderr[:600])], Counter()
        (first, some), (second, more) = compare(cases[::2]), compare(cases[1::2])
        return first + second, some + more
    faults, counts = {}, Counter(programs=len(cases), runs=len(runs))
    for case in cases:
        claims = case.claims
        counts.update(proved=claims.proved, undecided=claims.undecided, invariants=len(claims.acsl))
    for (index, example, _), result in zip(runs, results, strict=True):
        outcome, line, judged = result.split()
        counts.update(counterexamples=example is not None, evaluations=int(judged))
        if fault := _fault(cases[index], example, outcome, int(line)):
            faults.setdefault((fault.seed, fault.kind), fault)
    return list(faults.values()), counts


def _fault(case, example, outcome, line):
    if outcome == "claim":
        formulas = [entries.get(line) for entries in (case.claims.invariants, case.claims.acsl)]
        return Fault(case.seed, "false invariant", f"line {line}: {formulas}")
    if example is None:
        # C leaves open which of two operands goes wrong first.
        rivals = _ARITHMETIC if outcome in _ARITHMETIC else (outcome,)
        if outcome in case.claims.kinds and all((kind, line) not in case.claims.doubted for kind in rivals):
            return Fault(case.seed, "false proof", f"the {outcome} check of line {line} fails")
        return None
    # A constant that is shifted into the sign bit has the value that gcc gives it, but stops the sanitiser.
    if outcome == "overflow" != example.kind and "<<" in case.lines[line - 1]:
        return None
    same_kind = outcome == example.kind or (outcome in _ARITHMETIC and example.kind in _ARITHMETIC)
    if same_kind and line == example.line:
        return None
    return Fault(case.seed, "false counterexample", f"{example} ends in {outcome} at line {line}")


def _request(index, example, seed):
    if example is None:
        return f"{index} {_FUEL} {seed} 0 {seed % 2} 0\n"
    # An unmodelled value, such as an array's element, is assumed not to overflow, like any other.
    lenient = (example.line if example.kind == "overflow" else -1) if example.approximate else 0
    inputs = " ".join(f"{line} {value % 2**64}" for line, value in example.inputs)
    heeding = int(example.kind == "invariant")
    return f"{index} {10 * example.steps + _FUEL} 0 {lenient} {heeding} {len(example.inputs)} {inputs}\n"


def _as_acsl(formula):
    """`widened` leaves only a cast to an unsigned type whole, so the others are dressed up as such."""
    dressed = re.sub(r"\((?=(int|long|short|signed char)\))", "(unsigned not ", formula)
    return widened(dressed).replace("unsigned not ", "")


def _instrumented(case):
    lines = ["#line 1"]
    for number, line in enumerate(case.lines, 1):
        tests = [f"AS_C({' || '.join(formulas)})" for formulas in case.claims.invariants.get(number, ())]
        tests += [
            f"JUDGED({_as_acsl(' || '.join(formulas))})" for formulas in case.claims.acsl.get(number, ())
        ]
        claim = " && ".join(tests)
        lines.append(for_gcc(line).replace("HEAD", f"CLAIM({claim or 1})"))
    return "\n".join(lines)


def _execute(cases, requests):
    mains = ", ".join(f"main_{case.seed}" for case in cases)
    text = "\n".join(
        ['#include "harness.h"', *map(_instrumented, cases), f"int (*programs[])(void) = {{{mains}}};\n"]
    )
    with tempfile.TemporaryDirectory() as folder:

        def run(*command, stdin=None):
            options = {"capture_output": True, "text": True, "check": True, "timeout": 600}
            return subprocess.run(command, cwd=folder, input=stdin, **options).stdout

        run(
            "gcc", "-w", "-fsanitize=undefined", "-I", _HERE, "-c", "-o", "programs.o", "-xc", "-", stdin=text
        )
        run("gcc", "-w", "-o", "programs", "programs.o", _HERE / "harness.c", "-lm")
        return run("./programs", stdin=requests).splitlines()


def smallest(fault, seconds):
    """Delete lines and blocks for as long as the fault stays. Gives the program, and the fault in it."""
    lines = generate(fault.seed)
    for start in reversed(range(len(lines))):
        if re.match(
            r"\s*(⟦return|⟦#include|extern|\}|int ⟦main|⟦/\*@ (loop|requires|ensures))", lines[start]
        ):
            continue
        end, depth = start, 0
        while end == start or depth:
            depth += lines[end].count("{") - lines[end].count("}")
            end += 1
        shorter = lines[:start] + lines[end:]
        faults, _ = examine_programs({fault.seed: shorter}, seconds)
        last_words = fault.detail.splitlines()[-1][-20:] if fault.kind.startswith("raised") else ""
        if same := [other for other in faults if other.kind == fault.kind and last_words in other.detail]:
            lines, fault = shorter, same[0]
    return source(lines), fault
