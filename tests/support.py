"""A test is a program with what is expected of it in comments:

// proved, // violated, // unknown   the checks on that line, in order; a line without one has none
// unknown: TEXT                     ... and the reason holds TEXT
// proved: rests on 3 5              ... and the last one rests on the open checks of just these lines
// proved: unreachable               ... or is vacuous so; `proved: plainly` says that it is neither
// unknown: needs A and B            ... and the last one needs just that, or `nothing` that is known
// relevant: x y                     the variables of that loop's invariant
// invariant: FORMULA                that loop's invariant means the same
// error: TEXT                       an error on that line holds TEXT
"""

import os
import re
import sys
from functools import cache
from pathlib import Path
from textwrap import dedent

from oasis_engine import Options, Session
from oasis_engine.data.terms import ne, var
from oasis_engine.frontend.notation import notation_for
from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.read import read
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import Status
from oasis_engine.smt.validity import satisfiable

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
BIN = Path(sys.executable).parent
PATIENCE = int(os.environ.get("PATIENCE_SECONDS", 120))
"""No test waits this long unless it fails: none may depend on how busy the machine is."""

HARD = """assume(n >= 1 && n <= 1000000000);
x = n; steps = 0;
while (x != 1) { x = x % 2 == 0 ? x / 2 : 3 * x + 1; steps++; }
assert(steps <= 5000);
"""
"""True as far as anyone has counted, and out of any prover's reach."""

_STATUSES = re.compile(r"// ((?:(?:proved|violated|unknown) ?)+)(?:: (.*))?$")
_REMARK = re.compile(r"// (relevant|invariant|error): ?(.*)$")


@cache
def session():
    return Session(remember=False)


def run(text, language="loop", path=None, **options):
    return session().submit(text, language, Options(**{"timeout": PATIENCE, **options}), path=path).result()


def check(text, language="loop", **options):
    text = dedent(text)
    result = run(text, language, **options)
    for number, line in enumerate(text.splitlines(), 1):
        _check_line(result, number, line)
    return result


def check_c(text, **options):
    return check(text, "c", **options)


def _check_line(result, number, line):
    checks = [found for found in result.checks if found.range.line == number]
    errors = [error.text for error in result.errors if error.range.line == number]
    statuses, remark = _STATUSES.search(line), _REMARK.search(line)
    kind, said = remark.groups() if remark else (None, "")
    assert len(errors) == (kind == "error") and all(said in error for error in errors), (line, errors)
    assert [found.status for found in checks] == (statuses[1].split() if statuses else []), (line, checks)
    if statuses and statuses[2] and checks[-1].status == "proved":
        assert basis(result, checks[-1]) == statuses[2], line
    elif statuses and (statuses[2] or "").startswith("needs "):
        assert (" and ".join(need.text for need in checks[-1].needs) or "nothing") == statuses[2][6:], line
    elif statuses and statuses[2]:
        assert statuses[2] in checks[-1].reason
    if kind in ("relevant", "invariant"):
        [loop] = [loop for loop in result.loops if loop.range.line == number]
        if kind == "relevant":
            assert sorted(loop.relevant) == sorted(said.split()), loop.invariant
        else:
            assert equivalent(loop.invariant, said), loop.invariant


def basis(result, proof):
    lines = " ".join(str(result.checks[index].range.line) for index in proof.rests_on)
    return (
        ", ".join(filter(None, [getattr(proof, "vacuous", None), lines and f"rests on {lines}"])) or "plainly"
    )


def formula(text):
    return notation_for("loop").read(text, tuple(map(var, dict.fromkeys(re.findall(r"[a-zA-Z_]\w*", text)))))


def equivalent(one, other):
    return satisfiable(Smt(), ne(formula(one), formula(other))) is Status.UNSAT


def problem_of(text, language="loop", **options):
    """That of the text's last function."""
    program = read(text, language, ReadOptions(**options))
    assert not program.errors
    return program.functions[-1].problem


def finish(generator):
    """Run a search to its end, and give what it returns."""
    while True:
        try:
            next(generator)
        except StopIteration as stop:
            return stop.value
