"""What is shown is short, and reads as a person would write it."""

import pytest

from oasis_engine.data.terms import and_, le, mod, num, var
from oasis_engine.explain.minimise import minimise
from oasis_engine.explain.tidy import tidy
from oasis_engine.frontend.notation import notation_for
from oasis_engine.smt.context import Smt
from oasis_engine.transform.lower import system_of
from tests.support import equivalent, formula, problem_of, run

show = notation_for("loop").show


@pytest.mark.parametrize(
    ("raw", "tidied"),
    [
        ("-1 * i + n + 1 > 0", "i <= n"),
        ("x + y - n <= 0 && n - x - y <= 0", "x + y == n"),
        ("!(x < 0 || 2 * x > 20)", "0 <= x && x <= 10"),
        ("x < n || x == n", "x <= n"),
        ("i * i - s == 0", "s == i * i"),
    ],
)
def test_tidy(raw, tidied):
    assert show(tidy(formula(raw))) == tidied


@pytest.mark.parametrize(
    ("proof", "needed"),
    [
        ("i >= 0 && j >= 0 && i == j && i <= 7 && k == 1", "i == j && i <= 7"),
        ("i == j && (i <= 7 || k > k * k)", "i == j && i <= 7"),
        ("i == j && i <= 7 && (i < 7 || j == 7)", "i == j && i <= 7"),
    ],
)
def test_the_minimiser_keeps_only_what_the_proof_needs(proof, needed):
    system = system_of(problem_of("i = j = 0; k = 1; while (i < 7) i++, j++; assert(j == 7);"))
    [facts] = minimise(system, (formula(proof),), Smt(), truncating=True)
    assert equivalent(show(and_(*facts)), needed)
    assert len(facts) == 2


def test_a_bound_on_a_remainder_is_an_equation():
    assert show(tidy(le(mod(var("i"), num(2)), num(0)))) == "i % 2 == 0"


def test_wrap_around_reads_as_a_conversion():
    result = run(
        "void f(unsigned x) { unsigned y = x + 1; while (x < 99) x++, y++; assert(y == x + 1); }", "c"
    )
    assert result.loops[0].invariant == "y == (unsigned)(x + 1)"


def test_a_range_reads_from_low_to_high():
    result = run("i = 0; assume(n >= 0); while (i < n) { assert(i >= 0); i++; } assert(i == n);")
    assert result.loops[0].invariant == "0 <= i && i <= n"
