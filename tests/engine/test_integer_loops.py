"""Strides of a variable size, values that are divided each round, and sums with a closed form."""

import pytest

from tests.support import run

STRIDES = [
    "void f(int by) { if (by < 1 || by > 9) return; int x = 0; while (x < 70000 * by) x += by;"
    " assert(x == 70000 * by); }",
    "void f(int a, int by, int k) { if (by < 1 || k < 0) return; int x = a; while (x < a + k * by) x += by;"
    " assert(x == a + k * by); }",
    "void f(int w, int h) { if (w < 1 || h < 0) return; int x = w * h; while (x > 0) x -= w; assert(!x); }",
    "void f(unsigned by) { if (by < 1 || by > 99) return;"
    " for (unsigned x = 0; x != 900 * by; x += by) assert(x < 900 * by); }",
    "void f(int by) { if (by < 1 || by > 12) return; int end = 50000 * by, x = 0; while (x < end) x += by;"
    " assert(x == end); }",
    "void f(int gap) { if (gap < 0 || gap > 9) return; int x = 0; while (x < 9000 * (gap + 1)) x += gap + 1;"
    " assert(x == 9000 * (gap + 1)); }",
    "int image[4096]; void f(int w, int h) { if (w < 1 || w > 64 || h < 0 || h > 64) return;"
    " for (int row = 0; row < w * h; row += w) image[row + w - 1] = 0; }",
]
DIGITS = [
    ("void f(unsigned long v) { char d[%d]; for (int n = 0; v; v >>= 3) d[n++] = v & 7; }", 22),
    ("void f(unsigned v) { char d[%d]; int n = 0; do d[n++] = v %% 10; while (v /= 10); }", 10),
    ("void f(int v) { char d[%d]; for (int n = 0; v != 0; v /= 10) d[n++] = v %% 10; }", 10),
    ("void f(unsigned v) { char d[99]; for (int at = %d; v > 0; v /= 10) d[--at] = v %% 10; }", 10),
    ("void f(unsigned short v, int b) { char d[%d]; for (int n = 0; b > 1 && v; v /= b) d[n++] = 1; }", 16),
    ("void f(unsigned v) { char d[%d]; int n = 0; for (; v >= 128; v >>= 7) d[n++] = v; d[n] = v; }", 5),
    ("void f(unsigned v) { int ones = 0; for (; v; v >>= 1) ones += v & 1; assert(ones <= %d); }", 32),
    ("void f(int v) { int n = 0; if (v < 1000000) for (; v > 1; v /= 2) n++; assert(n < %d); }", 20),
]


def result_of(text, **options):
    return run(text, "c", checks=("assert", "bounds"), **options)


@pytest.mark.parametrize("text", STRIDES)
def test_a_stride_does_not_pass_a_multiple_of_itself(text):
    result = result_of(text)
    assert result.verdict == "safe" and "?" not in result.loops[0].invariant


def test_a_stride_passes_any_other_limit():
    assert result_of(STRIDES[0].replace("x < 70000 * by", "x < 70 * by + 1")).verdict == "unsafe"


@pytest.mark.parametrize(("text", "room"), DIGITS)
def test_the_digits_fit(text, room):
    result = result_of(text % room)
    assert (result.verdict, "digits" in {check.prover for check in result.checks}) == ("safe", True)


def test_one_digit_more_does_not_fit():
    text, room = DIGITS[1]
    assert result_of(text % (room - 1)).verdict == "unsafe"


def test_a_power_of_two_is_said_with_a_shift():
    text, room = DIGITS[0]
    assert "v <= (18446744073709551615ULL >> (3 * n))" in result_of(text % room).loops[0].invariant


@pytest.mark.parametrize(
    ("type", "test", "summand", "total", "facts"),
    [
        ("unsigned", "i <= n", "i", "n * (n + 1) / 2", {"2 * s == i * (i - 1)", "i >= 0", "i <= n + 1"}),
        ("unsigned", "i < n", "i", "n * (n - 1) / 2", {"2 * s == i * (i - 1)", "i >= 0", "i <= n"}),
        (
            "int",
            "i <= n",
            "i * i",
            "n * (n + 1) * (2 * n + 1) / 6",
            {"6 * s == i * (i - 1) * (2 * i - 1)", "i <= n + 1"},
        ),
    ],
)
def test_a_sum_is_its_closed_form_and_the_bounds_of_the_counter(type, test, summand, total, facts):
    result = result_of(f"""/*@ requires 0 <= n <= 900; ensures \\result == {total}; */
        int f({type} n) {{ int s = 0; for (int i = 0; {test}; i++) s += {summand}; return s; }}""")
    assert result.verdict == "safe" and {fact.acsl for fact in result.loops[0].facts} == facts
