"""The paper's method alone, on its own examples and on each thing that it must be able to do."""

from functools import partial

import pytest

from oasis_engine.data.terms import var
from oasis_engine.learning.learner import learn
from oasis_engine.learning.partial import generalise
from oasis_engine.learning.relevance import Relevance, SparseClassifier
from oasis_engine.smt.context import Smt
from oasis_engine.transform.lower import system_of
from tests import support
from tests.support import EXAMPLES, finish, formula, problem_of

check = partial(support.check, engine="oasis")
WORKING_EXAMPLE = (EXAMPLES / "paper.loop").read_text()


def test_the_working_example():
    result = support.run(WORKING_EXAMPLE, engine="oasis")
    [loop] = result.loops
    assert (result.checks[0].prover, loop.relevant, loop.irrelevant) == ("oasis", ("i", "j", "k"), ("n", "y"))


def test_the_example_of_the_constraints_figure():
    check("""
        x = y = 0;
        while (x >= 0) x += y; // relevant: x y
        assert(0);             // proved
    """)


def test_both_samplers_give_partial_states():
    system = system_of(problem_of("i = 0; while (i < n) i++; assert(i >= 0 || y > 0); assert(z == z);"))
    relevance = Relevance(Smt(), system, SparseClassifier(system, learn))
    finish(relevance.refine(4))
    assert all(var("y") not in state for state in relevance.sampler.positives[0].states)
    assert relevance.negatives[0] and all(var("z") not in state for state in relevance.negatives[0])
    assert relevance.variables == {var("i")}


def test_a_model_is_generalised_to_an_implicant():
    x, y, z = state = tuple(map(var, "xyz"))
    assert generalise(formula("x > 0 || y + z > 0"), {x: 1, y: 1, z: 1}, state) == {x: 1}


@pytest.mark.parametrize(
    ("program", "claim"),
    [
        ("x = 0; y = 50; while (x < 100) { if (x >= 50) y++; x++; }", "y == 100"),
        ("x = 0; while (*) x += 4;", "x % 2 == 0"),
        ("x = y = 0; while (*) x++, y += k;", "y == x * k"),
        ("i = 0; while (i < 10) i++; j = 0; while (j < i) j++;", "j == 10"),
        ("s = 0; for (i = 0; i < n; i++) for (j = i; j < n; j++) s += j - i;", "s >= 0"),
        ("bool even = true; x = 0; while (*) { x += even ? 1 : -1; even = !even; }", "x <= 1"),
    ],
    ids=["disjunction", "remainder", "product", "consecutive", "nested", "boolean"],
)
def test_proofs(program, claim):
    check(f"{program}\nassert({claim}); // proved")


def test_a_reachable_bad_state_is_a_counterexample():
    check("x = 0; while (x < n) x += 2;\nassert(x != 14); // violated")


def test_the_relevant_set_widens_when_the_projection_fails_falsely():
    check("""
        x = 0; step = 1; push = 0;
        while (*) x += step, step += push, push++; // relevant: push step x
        assert(x >= 0);                            // proved
    """)


def test_buried_under_live_variables():
    noise = " ".join(f"v{i + 1} = v{i} * {'xy'[i % 2]} + {i};" for i in range(30))
    check(f"""
        x = y = 0;
        while (x < n) {{ x++; y += 2; {noise} }} // relevant: x y
        assert(y == 2 * x || v30 > v7);          // proved
    """)
