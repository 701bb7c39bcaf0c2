"""Facts that say nothing are not shown."""

from tests.support import run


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
