"""Facts that say nothing are not shown."""

import pytest

from oasis_engine.data.terms import conjuncts
from oasis_engine.explain.tidy import redundant
from tests.support import formula, run


def invariants(text):
    return [loop.invariant for loop in run(text, "c").loops]


def test_a_counter_s_sign_alone_is_not_shown_or_written():
    result = run("int f(int n) { int s = 0; for (int i = 0; i < n; i++) s ^= i; return s; }", "c")
    assert (result.loops[0].invariant, result.loops[0].facts) == (None, ())
    assert "loop invariant" not in result.annotated() and "loop variant n - i" in result.annotated()


def test_it_is_shown_if_a_check_needs_it():
    assert invariants("int a[9]; void f(int n) { for (int i = 0; i < n && i < 9; i++) a[i] = 0; }") == [
        "i >= 0"
    ]


def test_it_is_shown_beside_a_fact_that_says_more():
    assert invariants("void f(void) { for (int i = 0; i < 8; i++) {} }") == ["0 <= i && i <= 8"]


def test_it_is_kept_if_what_is_said_of_a_later_loop_may_rest_on_it():
    first, second = invariants(
        "void f(int n) { int i = 0; while (i < n) i++; for (int j = 0; j < i; j++) {} }"
    )
    assert first == "i >= 0" and "j <= i" in second


def test_the_facts_of_asked_and_tried_checks_do_not_repeat_each_other():
    result = run(
        """//@ requires n >= 1 && \\valid(a + (0 .. n - 1));
        void f(int *a, int n) { int i; for (i = 1; i < n; i++) a[i] = a[i - 1]; assert(i >= 0); }""",
        "c",
    )
    assert result.loops[0].proves_tried and result.loops[0].invariant.endswith("i > 0")
    assert "i >= 0" not in result.loops[0].invariant + result.annotated().replace("assert(i >= 0)", "")


@pytest.mark.parametrize(
    ("facts", "kept"),
    [
        ("i >= 0 && i <= n && i > 0", "i <= n && i > 0"),
        ("n > 0 && i > 0 && i <= n", "i > 0 && i <= n"),
        ("i == j && i <= j && j <= i", "i == j"),
        ("i < n && i + 1 <= n", "i < n"),
        ("i <= n && i <= 2 * n && i >= 0", "i <= n && i <= 2 * n && i >= 0"),
    ],
)
def test_what_follows_from_the_rest_goes(facts, kept):
    parts = conjuncts(formula(facts))
    assert [each for each in parts if each not in redundant(parts)] == conjuncts(formula(kept))
