"""Changes that keep a program's meaning keep its verdict, and arithmetic help keeps every model."""

import re
from functools import cache

from hypothesis import given, settings
from hypothesis import strategies as st

from oasis_engine.data.terms import and_, eq, num, var
from oasis_engine.smt.algebra import by_cases, linearised, with_laws
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import Solver, Status
from tests.support import formula, run, session

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=25)
smt = cache(Smt)
NAMES = ("a", "b", "c")
names, numbers = st.sampled_from(NAMES), st.integers(-3, 6)
comparisons = st.builds(
    "{} {} {} + {}".format, names, st.sampled_from(["<=", "!=", "==", ">"]), names, numbers
)
updates = st.builds("{} += {};".format, st.sampled_from("bc"), numbers)
statements = st.one_of(updates, st.builds("if ({}) {}".format, comparisons, updates))


@st.composite
def programs(draw):
    """Declarations, and a body whose loop ends soon: so each has a verdict."""
    declarations = [f"int {name} = {draw(numbers)};" for name in NAMES]
    body = " ".join(draw(st.lists(statements, min_size=1, max_size=3)))
    return declarations, f"while (a < 8) {{ a++; {body} }} assert({draw(comparisons)});"


def in_c(declarations, body):
    return f"int main(void) {{ {' '.join(declarations)} {body} }}"


def verdict_of(text):
    return run(text, "c", checks=("assert",)).verdict


@seeded
@given(programs(), st.permutations(["z", "y9", "_a"]), st.permutations(range(3)))
def test_names_order_and_noise_do_not_matter(program, renamed, order):
    declarations, body = program
    verdict = verdict_of(in_c(declarations, body))
    assert verdict in ("safe", "unsafe")
    noisy = body.replace("a++;", "a++; hash = hash * 33 + b; mean += c;")
    changed = in_c([*(declarations[i] for i in order), "unsigned hash = 1; float mean = 0;"], noisy)
    assert verdict_of(re.sub(r"\b[abc]\b", lambda name: renamed[NAMES.index(name[0])], changed)) == verdict


@seeded
@given(programs())
def test_lowering_to_sygus_keeps_the_verdict(program):
    text = in_c(*program)
    assert run(session().lower(text, "c").result(), "sygus").verdict == verdict_of(text)


expressions = st.recursive(
    names | numbers.map("({})".format),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-**/%"), inner)
        | st.builds("({} ? {} : {})".format, comparisons, inner, inner)
    ),
    max_leaves=6,
)


@settings(seeded, max_examples=200)
@given(expressions, expressions, st.tuples(numbers, numbers, numbers))
def test_laws_and_linearising_keep_every_model(left, right, values):
    point = and_(*(eq(var(name), num(value)) for name, value in zip(NAMES, values, strict=True)))
    for claim in (f"{left} == {right}", f"{left} != {right}"):
        exact = and_(point, formula(claim))
        if Solver(smt(), exact).check() is Status.SAT:
            assert Solver(smt(), *linearised(with_laws(by_cases(exact)))).check() is not Status.UNSAT
