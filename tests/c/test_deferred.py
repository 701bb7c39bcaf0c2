"""The larger functions of a large file are lowered when their turn comes."""

from oasis_engine import Options, Session
from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.read import read
from tests.support import PATIENCE, check_c

FILLER = " ".join(f"x ^= {n};" for n in range(400))
LARGE = "".join(f"unsigned pad{n}(unsigned x) {{ {FILLER} return x; }}\n" for n in range(8))
LARGE += f"""
static int share(int total, int among) {{ return total / among; }} // proved
/*@ requires v > 0; */ int positive(int v);
int fair(unsigned x) {{ {FILLER} {FILLER} return share(8, 2); }}
int wrong(unsigned x, int v) {{ {FILLER} {FILLER} return positive(v); }} // violated
int last(unsigned x, int d) {{ {FILLER} {FILLER} return 1 / d; }} // violated
"""


def test_they_list_their_checks_before_that():
    program = read(LARGE, "c", ReadOptions(may_defer=True))
    kinds = {each.name: [kind for _, kind in each.checks] for each in program.deferred}
    assert (kinds["fair"], kinds["wrong"], kinds["last"]) == ([], ["requires"], ["division"])


def test_a_check_is_followed_into_a_caller_that_was_deferred():
    assert check_c(LARGE).checks[0].callers == ("fair",)


def test_a_second_look_gives_the_same_verdicts():
    with Session() as session:
        first, second = (session.check_text(LARGE, "c", Options(timeout=PATIENCE)) for _ in range(2))
    assert first.checks == second.checks
