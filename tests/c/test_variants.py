"""Written `loop variant`, `decreases` and `terminates`."""

import pytest

from tests.support import check_c, run

SLIPS = {
    "i": "grows from 0 to 1",
    "n": "stays at",
    "n - i - 2": "goes below zero, and is -1",
}


def counting(variant):
    return f"void f(int n) {{\n//@ loop variant {variant};\nfor (int i = 0; i < n; i++) {{}} }}"


@pytest.mark.parametrize("variant", SLIPS)
def test_a_wrong_variant_says_how_it_fails(variant):
    [check] = run(counting(variant), "c", checks=("assert",)).checks
    assert (check.kind, check.status) == ("variant", "violated")
    assert check.fault.startswith(SLIPS[variant])
    assert check.trace[-1].values["i"] == check.trace[-2].values["i"] + 1


def test_a_variant_is_tried_with_assertions_and_asked_with_termination():
    tried, asked, neither = (
        run(counting("n - i"), "c", checks=(k,)) for k in ("assert", "termination", "bounds")
    )
    assert [(c.kind, c.status) for c in tried.tried] == [("variant", "proved")] and not tried.checks
    assert [(c.kind, c.status) for c in asked.checks] == [("variant", "proved"), ("termination", "proved")]
    assert not (neither.checks or neither.tried or neither.warnings)


def test_variants():
    check_c(
        """int any(void);
        void f(int x, int y, char *p, char *end, double d) {
          //@ loop variant x; // proved
          while (x > 0) { int left = 3; while (left--) y++; x -= 1 + (any() > 0); }
          //@ loop variant 2147483647 - y; // unknown: overflows
          while (y > 0) y++;
        }
        void g(char *p, int n, double d) {
          char *end = p + n;
          //@ loop variant end - p; // proved
          while (p < end) p++;
          //@ loop variant (int)d; // unknown: not modelled
          while (d > 0) d--;
        }""",
        checks=("variant",),
    )


def test_a_written_variant_is_the_first_guess():
    assert run(counting("2 * (n - i)"), "c", checks=("termination",)).loops[0].variant == ("2 * (n - i)",)


def test_decreases():
    check_c(
        """/*@ decreases 2 * n; */ // proved
        int right(int n) { return n > 0 ? right(n - 1) : 0; } // proved
        /*@ decreases -n; */ // unknown: not to fall
        int wrong(int n) { return n > 0 ? wrong(n - 1) : 0; } // proved
        void pong(int n);
        /*@ decreases n; */ // unknown: several functions
        void ping(int n) { if (n > 0) pong(n - 1); } // proved
        void pong(int n) { ping(n); } // proved""",
        checks=("termination",),
    )


def test_terminates():
    check_c(
        r"""/*@ terminates n >= 0; */ // proved
        void down(int n) { while (n != 0) n--; }
        /*@ terminates \true; */ // proved
        void from_five(void) { down(5); }
        /*@ terminates n > 0; */ // violated
        void by_two(int n) { while (n != 0) n -= 2; }
        /*@ terminates \false; */ // proved
        void serve(void) { for (;;) {} }
        /*@ terminates \true; */ // unknown: if `again` returns
        void again(int n) { again(n); }""",
        checks=("terminates",),
    )


def test_a_variant_must_fall_though_a_jump_enters_the_inner_loop_first():
    check_c(
        """void f(int n, int j) {
          goto in;
          //@ loop variant n; // violated
          while (n > 0) {
            n++;
            for (j = 0; j < 2; j++) { in:; }
          }
        }""",
        checks=("variant",),
    )
