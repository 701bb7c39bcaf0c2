"""What is modelled exactly."""

import pytest

from tests.support import check, check_c


@pytest.mark.parametrize(
    "claim",
    [
        "-7 / 2 == -3 && -7 % 2 == -1 && 7 % -2 == 1",
        "-1 > 0u && -1L < 0u && (unsigned char)300 == 44 && (signed char)200 == -56",
        "0xFFFFFFFF + 1 == 0 && 4294967295 + 1 > 0",
        'sizeof(long) == 8 && sizeof(struct { char c; int i; }) == 8 && sizeof "abc" == 4',
        "(_Bool)256 == 1 && 'a' == 97 && 010 == 8 && ~0 == -1",
        "(u >> 4) * 16 + (u & 15) == u",
        "(u | 1) % 2 == 1 && (u ^ 0xff) / 256 == u / 256",
        "u + 1 - 1 == u && u - 1 + 3 == u + 2",
        "x / 3 * 3 + x % 3 == x",
        "(short)x <= 32767 && (unsigned)x >= 0",
    ],
)
def test_true_of_c(claim):
    check_c(f"void f(int x, unsigned u) {{ int go = 1; assert({claim}); }} // proved")


@pytest.mark.parametrize(
    "claim", ["u + 1 > u", "x % 2 >= 0", "(x >> 1) == x / 2", "(char)x == x", "x < u || x >= 0"]
)
def test_false_of_c(claim):
    check_c(f"void f(int x, unsigned u) {{ int go = 1; assert({claim}); }} // violated")


def test_an_unsigned_countdown_wraps():
    result = check_c("""
        void drain(unsigned char level) {
          for (unsigned left = level; left >= 0; left--)
            assert(left <= 255); // violated
        }
    """)
    assert result.checks[0].trace[-1].values["left"] == 2**32 - 1


def test_signed_overflow_is_assumed_away_unless_it_is_checked():
    text = "int next(int x) {{ int y = x + 1; // {}\n assert(y > x); // proved\n return y; }}"
    assert check_c(text.format("")).assumes_no_overflow
    result = check_c(text.format("violated"), checks=("assert", "overflow"))
    assert [(read.name, read.value) for read in result.checks[0].inputs] == [("x", 2**31 - 1)]


@pytest.mark.parametrize("operation", ["x % -1", "x / -1", "-x", "(one << 31)"])
def test_less_obvious_overflows(operation):
    check_c(f"int f(int x) {{ int one = 1; return {operation}; }} // violated", checks=("overflow",))


def test_a_signed_counter_keeps_an_unsigned_one_from_wrapping():
    check_c("""
        int main(void) {
          int total = 0; unsigned count = 0;
          for (;;) { total += 1; count++;
            assert(count != 0 && total == count); } // proved
        }
    """)


def test_switch_falls_through_and_enums_count():
    check_c("""
        enum mode { IDLE, RUN = 5, STOP };
        int cost(enum mode m) {
          int c = 0;
          switch (m) { case RUN: c += 2; case STOP: c++; break; case 10 ... 12: return 0; default: c = 9; }
          assert(c == (m == 5 ? 3 : m == 6 ? 1 : 9)); // proved
          assert(m != 11);                            // proved
          assert(c != 9);                             // violated
        }
    """)


def test_a_goto_makes_a_loop():
    check_c("""
        int main(void) {
          int i = 0, twice = 0;
        again:                     // relevant: i twice
          if (i >= 40) goto done;
          i++, twice += 2;
          goto again;
        done:
          assert(twice == 80);     // proved
        }
    """)


def test_side_effects_follow_short_circuits():
    check_c("""
        int main(void) {
          int a = unknown(), n = 0;
          int both = a > 0 && n++ == 0, either = a > 0 || (n += 10);
          assert(n == (a > 0 ? 1 : 10) && either); // proved
          assert(both);                            // violated
        }
    """)


def test_globals_start_at_zero_only_in_main():
    check_c("""
        int count, limit = 3;
        static const int size = 8;
        void other(void) { assert(size == 8);                // proved
                           assert(count == 0); }             // violated
        int main(void) { assert(count == 0 && limit == 3); } // proved
    """)


def test_a_static_local_lasts_between_calls():
    check_c("""
        int ticket(void) { static int last = 10; return ++last; }
        int main(void) { ticket(); assert(ticket() == 12); } // proved
    """)


def test_exit_ends_the_run_and_a_check_is_assumed_after_it():
    check_c("""
        void f(int x) {
          if (x < 0) exit(1);
          assert(x >= 0); // proved
          assert(x > 5);  // violated
          assert(x > 3);  // proved
        }
    """)


def test_sv_comp_conventions():
    check_c("""
        void reach_error(void) { __assert_fail("0", "f.c", 3, "reach_error"); }
        void __VERIFIER_assert(int cond) { if (!cond) { ERROR: reach_error(); abort(); } return; }
        int main(void) {
          unsigned char c = __VERIFIER_nondet_uchar();
          __VERIFIER_assume(c > 3);
          __VERIFIER_assert(c >= 4 && c < 256); // proved
          if (c == 200) reach_error();          // violated
        }
    """)


def test_divisions_and_bounds_need_no_annotation():
    check_c("""
        int mean(int n) {
          if (n < 0 || n > 100) return 0;
          int row[n + 1], fixed[10];
          for (int i = 0; i <= n; i++) row[i] = 0;  // proved
          for (int i = 0; i <= 10; i++)
            if (n == 7) fixed[i] = 0;               // violated
          return 100 / n;                           // violated
        }
    """)


def test_an_empty_inner_loop_is_left():
    check_c("""
        int main(void) {
          for (int a = 0; a < 2; a++) {
            for (int b = 0; b < 4; b++);
            assert(a == 1); // violated
          }
        }
    """)


def test_a_loop_that_no_run_reaches():
    check_c("""
        int size;
        int main(void) {
          if (size > 0) for (int i = 0;; i++) assert(i < size); // proved
        }
    """)


def test_shadowed_variables_stay_apart():
    check_c("""
        int main(void) {
          int x = 1;
          for (int x = 0; x < 5; x++) { int x = 9; }
          assert(x == 1); // proved
        }
    """)


def test_the_loop_dialect():
    check("""
        a = 1; b = 100000000000000000000;
        while (*) (a, b) = (b, a);
        assert(a + b == 100000000000000000001); // proved
        assert(a == 1);                         // violated
    """)
