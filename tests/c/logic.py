"""What annotations are lowered to, judged by the solver alone."""

import re
from textwrap import dedent

from oasis_engine.data.terms import and_, or_
from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.read import read
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import Status
from oasis_engine.smt.validity import satisfiable


def check_lowered(text):
    """For code without loops: on a line with `// holds`, no check can fail, and with `// open`, one may."""
    text = dedent(text)
    program = read(text, "c", ReadOptions())
    assert not program.errors
    checks = [check for function in program.functions for check in function.problem.checks]
    for said in re.finditer(r"^.*// (holds|open)$", text, re.MULTILINE):
        own = [check for check in checks if said.start() <= check.span.start < said.end()]
        fails = or_(*(and_(each.guard, each.assumed) for check in own for each in check.failures))
        assert own and (satisfiable(Smt(), fails) is Status.UNSAT) == (said[1] == "holds"), said[0]
