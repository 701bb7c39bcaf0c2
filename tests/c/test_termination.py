"""Loops that end, and loops that need not."""

import pytest

from tests.support import check_c

ENDING = {
    "counts up": "for (int i = 0; i < x; i++) y++;",
    "in phases": "while (x > 0) { x += y; y--; }",
    "in the order of a dictionary": "while (x > 0 && y > 0) { if (any()) { x--; y = any(); } else y--; }",
    "by an invariant": "if (y > 0) while (x > 0) x -= y;",
    "by cases": "while (x != y) { if (x > y) y++; else x++; }",
    "by halving": "while (x > 0) x /= 2;",
    "by remainders": "while (u) { unsigned r = v % u; v = u; u = r; }",
    "by clearing bits": "while (u) u &= u - 1;",
    "at the end of a string": "while (*s) s++;",
    "at the largest int": "while (x < 2147483647) x++;",
}
ENDLESS = {
    "steps over its goal": "if (x > 0) while (x != 0) x -= 2;",
    "wraps": "for (unsigned char i = 0; i <= (unsigned char)u; i++) y = 0;",
    "grows": "while (x > 0) x++;",
    "swings": "x = 0; while (x < 90) x = x < 40 ? 41 : 39;",
    "reads on": "while (any()) x = 0;",
    "is unsigned": "while (u >= 0) u--;",
}


def ends(body):
    head = "int any(void); void f(int x, int y, unsigned u, unsigned v, const char *s) {"
    return check_c(f"{head}\n{body}\n}}", checks=("termination",))


@pytest.mark.parametrize("loop", ENDING.values(), ids=ENDING)
def test_ends(loop):
    ends(f"{loop} // proved")


@pytest.mark.parametrize("loop", ENDLESS.values(), ids=ENDLESS)
def test_need_not_end(loop):
    assert not ends(f"{loop} // violated").checks[0].needs


@pytest.mark.parametrize(
    "loop",
    [
        "while (x <= 2147483647) x++;",
        "for (x = 0; x < 3000000000; x++) if (any()) break;",
        "while (x > -3000000000) x -= 2;",
    ],
)
def test_a_loop_does_not_end_at_a_bound_beyond_its_type(loop):
    ends(f"{loop} // unknown: beyond all that the type of `x` can hold")


def test_an_outer_loop_may_owe_its_progress_to_an_inner_one():
    ends("""while (x > 0 && y > 0) { // proved
              int rest = x;
              while (rest >= y) rest -= y; // proved
              x = y; y = rest;
            }""")


def test_an_outer_loop_ends_only_if_its_inner_one_does():
    ends("""for (int i = 0; i < 9; i++) // unknown: a loop that it runs need not end
              while (x > 5) y = i; // violated""")


def test_a_loop_does_not_end_if_a_run_can_stay_behind_in_it():
    ends("""for (int i = 0; i < 9; i++) // unknown: a loop that it runs need not end
              if (x == i) for (;;) y = 0; // violated""")


def test_a_run_that_never_ends_is_shown_for_some_more_rounds():
    [check] = ends("for (unsigned char i = 0; i <= (unsigned char)u; i++) y = 0; // violated").checks
    assert check.endless.test == "i <= (unsigned char)u"
    assert not (check.endless.is_meant or check.endless.may_overflow)
    assert check.steps == check.endless.since + 4
    assert [step.values["i"] for step in check.trace[-2:]] == [(check.steps + n) % 256 for n in (-2, -1)]


def test_a_run_that_grows_may_overflow_instead():
    assert ends("while (x > 0) x++; // violated").checks[0].endless.may_overflow


def test_a_loop_has_its_variant():
    assert ends("for (int i = 0; i < x; i++) y++; // proved").loops[0].variant == ("x - i",)


@pytest.mark.parametrize(
    ("loop", "variant"),
    [
        ("while (*s == ' ') s++;", "strlen(s)"),
        ("while (u /= 10) x++;", "u"),
        ("while (isspace(*s)) s++;", "strlen(s)"),
    ],
)
def test_a_variant_is_short(loop, variant):
    assert ends(f"int isspace(int); {loop} // proved").loops[0].variant == (variant,)


def test_an_undefined_callee_is_assumed_to_return_and_is_named():
    [check] = ends("any(); for (int i = 0; i < 9; i++) y = any(); // proved").checks
    assert [each.text for each in check.assumptions] == ["`any` returns"]


def test_each_of_many_functions_gets_its_answer():
    plain = [f"void f{n}(int x) {{ while (x > {n}) x--; }} // proved" for n in range(5)]
    hard = "void g(int x, int y) { while (x > 0) { x += y; y--; } } // proved"
    result = check_c("\n".join([hard, *plain]), checks=("termination",))
    assert all(loop.variant for loop in result.loops) and result.loops[-1].invariant


def test_no_run_leans_on_an_approximation():
    ends("for (double d = 0; d < 9; d += 1) x = 0; // unknown")


def test_a_jump_into_an_inner_loop_leaves_each_loop_its_own_rounds():
    ends("""goto in;
            again: x = 0; // violated
            in: while (x < 3) x++; // proved
            goto again;""")
    ends("""goto in;
            while (x > 0) { // proved
              x--;
              for (y = 0; y < 2; y++) { in: u = 0; } // proved
            }""")


def test_no_run_counts_on_memory_without_end():
    check_c(
        """#include <stdlib.h>
        void probe(void) { while (malloc(1000000)); } // unknown
        void churn(void) { for (;;) free(malloc(1)); } // violated
        """,
        checks=("termination",),
    )


def test_code_elsewhere_may_call_what_it_is_handed():
    check_c(
        r"""#include <stdlib.h>
        static int spin(const void *a, const void *b) { for (;;); } // unknown
        static int same(const void *a, const void *b) { return 0; }
        static void idle(void) { for (;;); } // unknown
        void run(void (*)(void));
        void f(int *a) { for (int i = 0; i < 2; i++) qsort(a, 2, 4, spin); } // unknown
        void g(int *a) { for (int i = 0; i < 2; i++) qsort(a, 2, 4, same); } // proved
        void h(void) { for (int i = 0; i < 2; i++) atexit(idle); } // proved
        void again(void) { run(again); } // unknown: which is handed `again`
        """,
        checks=("termination",),
    )


def test_a_callee_is_not_assumed_to_return_against_its_contract():
    result = check_c(
        r"""/*@ terminates n > 0; */ void some(int n);
        /*@ terminates \true; */ void all(int n);
        _Noreturn void stop(void);
        /*@ terminates \true; */ // unknown
        void f(void) { some(0); } // unknown: does not promise
        /*@ terminates \true; */ // proved
        void g(void) { all(0); stop(); }
        """,
        checks=("termination",),
    )
    assert "`stop` ends the program" in [each.text for each in result.checks[-1].assumptions]
