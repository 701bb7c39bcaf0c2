"""Nothing but a real proof or a real run gets past the certifier."""

import re
from contextlib import nullcontext

import pytest

from oasis_engine.certify import Rejected, certify, replay
from oasis_engine.data.outcome import Proved, Undecided, Violated
from oasis_engine.data.system import Move, Path
from oasis_engine.data.terms import Sort, fill, num, store
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import Solver, Status
from tests.support import ROOT, formula, problem_of

SAFE = problem_of("i = 0; while (i < 5) i++; assert(i == 5);")
UNSAFE = problem_of("assume(n > 2); i = 0; while (i < n) i++; assert(i != 3);")
START, STEP, FAILURE = 0, 1, 2


def test_a_right_invariant_is_accepted():
    assert certify(SAFE, (formula("i <= 5"),), [0], "test", Smt()) == Proved("test")


@pytest.mark.parametrize(
    ("invariant", "complaint"),
    [
        ("i == 5", "hold at the start"),
        ("i <= 4", "survive a step"),
        ("i >= 0", "imply the check"),
        ("i <= 5 && ghost == ghost + 0 * i || ghost > 0", "a variable that its loop lacks"),
    ],
)
def test_a_wrong_invariant_is_rejected(invariant, complaint):
    with pytest.raises(Rejected, match=complaint):
        certify(SAFE, (formula(invariant),), [0], "test", Smt())


def test_unknown_is_not_unsat(monkeypatch):
    monkeypatch.setattr(Solver, "check", lambda *_: Status.UNKNOWN)
    with pytest.raises(Rejected):
        certify(SAFE, (formula("i <= 5"),), [0], "test", Smt())


def run_with(n, *moves):
    [given] = [read.term for read in UNSAFE.inputs if read.label == "n"]
    return replay(UNSAFE, Path((Move(START, {given: num(n)}), *moves)), 0, "test", Smt())


def test_a_real_run_is_replayed():
    run = run_with(3, Move(STEP, times=3), Move(FAILURE))
    assert isinstance(run, Violated)
    assert [visit.values["i"] for visit in run.visits] == [0, 1, 2, 3, 3]


@pytest.mark.parametrize(
    ("n", "moves"),
    [
        (2, [Move(STEP, times=2), Move(FAILURE)]),
        (3, [Move(STEP, times=2), Move(FAILURE)]),
        (3, [Move(STEP, times=4), Move(FAILURE)]),
        (4, [Move(STEP, times=4), Move(FAILURE)]),
        (3, [Move(STEP, times=3)]),
        (3, [Move(START), Move(FAILURE)]),
        (3, [Move(STEP, times=3), Move(FAILURE, times=0)]),
    ],
)
def test_a_forged_run_is_rejected(n, moves):
    with pytest.raises(Rejected):
        run_with(n, *moves)


def test_a_run_cannot_choose_an_approximated_value():
    problem = problem_of("void f(float y) { int x = y; assert(x != 1); }", "c")
    forged = Path((Move(0, {problem.inputs[0].term: num(1)}),))
    assert isinstance(replay(problem, forged, 0, "test", Smt()), Undecided)


def test_only_the_certifier_makes_verdicts():
    sources = [*(ROOT / "oasis_engine").rglob("*.py"), *(ROOT / "server").rglob("*.py")]
    makers = {path.parent.name for path in sources if re.search(r"\b(Proved|Violated)\(", path.read_text())}
    assert makers == {"certify"}


@pytest.mark.parametrize(("cell", "is_real"), [(255, True), (256, False), (-1, False)])
@pytest.mark.parametrize("is_written", [True, False])
def test_a_run_has_no_cell_outside_its_type(cell, is_real, is_written):
    text = "extern unsigned char a[4]; void f(void) { /*@ assert 0 <= a[2] < 255; */ }"
    problem = problem_of(text, "c", checks=frozenset({"assert"}))
    [array] = [read.term for read in problem.inputs if read.term.sort is Sort.ARRAY]
    cells = store(fill(num(0)), num(2), num(cell)) if is_written else fill(num(cell))
    path = Path((Move(len(problem.transitions), {array: cells}),))
    with nullcontext() if is_real else pytest.raises(Rejected):
        assert isinstance(replay(problem, path, 0, "test", Smt()), Violated)
