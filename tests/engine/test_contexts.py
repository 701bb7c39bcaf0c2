"""What is made in a z3 context may be dropped in any order, and an interrupted call is no internal error."""

import subprocess
import sys

import pytest
from z3 import z3core
from z3.z3types import Z3Exception

from oasis_engine.smt.context import OutOfTime, Smt
from oasis_engine.smt.solver import Solver, Status
from tests.support import PATIENCE, ROOT, formula

IN_CYCLES = """
import gc
from oasis_engine.data.system import System
from oasis_engine.smt.horn import HornQuery
from tests.support import Smt, formula
from oasis_engine.smt.solver import Solver

def cycle():
    smt = Smt()
    smt.made = Solver(smt, formula("x > 0")), HornQuery(smt, System((), ()), ())
    smt.made[0].check(), smt.made[0].value(formula("x > 1"))
    return smt

for _ in range(5):
    cycle()
    gc.collect()
left_until_exit = cycle()
"""


def test_solvers_may_be_collected_after_their_context():
    done = subprocess.run([sys.executable, "-c", IN_CYCLES], cwd=ROOT, capture_output=True, timeout=PATIENCE)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize("use", [lambda s: s.value(formula("x + y > 3")), lambda s: s.scope().__enter__()])
@pytest.mark.parametrize("has_model", [False, True])
def test_a_call_that_is_cancelled_before_the_deadline_is_out_of_time(use, has_model):
    solver = Solver(Smt(), formula("x > 0 && y > x"))
    assert solver.check() is Status.SAT and (not has_model or solver.value(formula("x > 0")))
    z3core.Z3_interrupt(solver.smt.native)
    with pytest.raises(OutOfTime):
        use(solver)


def test_a_misuse_is_still_an_error():
    with pytest.raises(Z3Exception):
        Smt().call(z3core.Z3_mk_tactic, "no such tactic")
