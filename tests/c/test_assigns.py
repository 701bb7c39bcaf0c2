"""Written `assigns` and `loop assigns` are checked, and never trusted."""

import pytest

from oasis_engine import Options
from oasis_engine.cli.annotating import annotated
from tests.support import PATIENCE, check_c, run, session

ASSIGNS = ("assigns",)


def test_a_function_writes_only_what_it_lists():
    check_c(
        r"""
        #include <stdlib.h>
        int g, h; double d;
        //@ assigns g;  // proved
        void listed(int n) { int own = n++; g = own; }
        //@ assigns g;  // violated
        void sometimes(int c) { if (c == 3) h = 1; }
        //@ assigns \nothing;  // violated
        void floating(void) { d = 1.0; }
        //@ assigns \nothing;  // proved
        int *fresh(void) { int *p = malloc(sizeof *p); if (p) *p = 1; return p; }
        //@ assigns *p;  // proved
        static void set(int *p) { *p = 1; }
        //@ assigns h;  // violated
        void calling(void) { int own; set(&own); set(&g); }
        //@ assigns g;  // violated
        void declared(void);
        void declared(void) { h = 1; }
        """,
        checks=ASSIGNS,
    )


def test_ranges_are_exact():
    check_c(
        r"""
        #include <string.h>
        struct point { int x, y; };
        //@ assigns a[0 .. n - 1];  // violated
        void past(int *a, int n) { for (int i = 0; i <= n; i++) a[i] = 0; }
        //@ assigns a[0 .. n - 1].x;  // proved
        void own(struct point *a, int n) { for (int i = 0; i < n; i++) a[i].x = 0; }
        //@ assigns a[0 .. n - 1].x;  // violated
        void other(struct point *a, int n) { for (int i = 0; i < n; i++) a[i].y = 0; }
        //@ assigns \nothing;  // violated
        void floating(double *a) { a[1] = 0; }
        //@ assigns p[0 .. 3], p[4 .. 7];  // proved
        void joined(char *p) { memset(p, 0, 8); }
        //@ assigns p[0 .. 3], p[5 .. 7];  // violated
        void gap(char *p) { memset(p, 0, 8); }
        """,
        checks=ASSIGNS,
    )


def test_a_loop_lists_what_its_finished_rounds_wrote():
    check_c(
        """
        void f(int n) {
          int sum = 0, m[3][4];
          //@ loop assigns i;  // proved
          for (int i = 0; i < n; i++) { int own = i; if (own == 5) sum++; if (own == 5) break; }
          //@ loop assigns i, m[0 .. i - 1][0 .. 3];  // proved
          for (int i = 0; i < 3; i++) m[i][2] = 0;
          //@ loop assigns i, m[0][0 .. i - 2];  // violated
          for (int i = 0; i < 4; i++) m[0][i] = 0;
          //@ loop assigns i, m[0][i - 1];  // unknown: whose locations move
          for (int i = 0; i < 4; i++) m[0][i] = 0;
          //@ loop assigns i;  // violated
          for (int i = 0; i < n; i++) sum++;
        }
        void g(void) {
          int *p = (int[]){0};
          //@ loop assigns i;  // violated
          for (int i = 0; i < 3; i++) *p = i;
        }
        """,
        checks=ASSIGNS,
    )


def test_what_is_not_followed_is_undecided():
    check_c(
        r"""
        #include <stdio.h>
        int g; volatile int port; void elsewhere(void);
        //@ assigns \nothing;  // unknown: the library
        void prints(void) { puts("x"); }
        //@ assigns \nothing;  // unknown: elsewhere
        void calls(void) { elsewhere(); }
        //@ assigns \nothing;  // unknown
        void signals(void) { port = 1; }
        """,
        checks=ASSIGNS,
    )


def test_no_proof_leans_on_a_clause():
    text = """
        #include <assert.h>
        int g;
        //@ assigns \\nothing;  // violated
        void f(void) {
          g = 1;
          assert(g == 0);  // violated
        }"""
    check_c(text, checks=("assert", "assigns"))


def test_the_clause_of_a_behavior_is_not_passed_over_in_silence():
    text = "int g;\n/*@ assigns g; behavior idle: assigns \\nothing; */\nvoid f(void) { g = 1; }"
    assert ["behavior" in warning.text for warning in run(text, "c", checks=ASSIGNS).warnings] == [True]


def _annotated(text):
    options = Options(timeout=PATIENCE)
    return annotated(run(text, "c"), options, lambda text, options: session().check_text(text, "c", options))


@pytest.mark.parametrize(
    "start",
    [
        "//@ requires \\valid(a + (0 .. n - 1));\nvoid f(double *a, int n) {",
        "void f(int n) { if (n < 1) return; int a[n];",
        "int n; void f(void) { if (n < 1) return; int a[n];",
        "void f(int *a, int n) {",
        "#include <stdlib.h>\nvoid f(void) { int n = rand(), *a = malloc(n * sizeof *a); if (!a) return;",
    ],
)
def test_what_annotate_writes_is_proved(start):
    text = _annotated(start + "\nfor (int i = 0; i < n; i++) a[i] = 0; }")
    assert "loop assigns i, a[0 .. n - 1];" in text
    assert [each.status for each in run(text, "c", checks=ASSIGNS).checks] == ["proved"]


@pytest.mark.parametrize(
    ("loop", "listed"),
    [
        ("for (int i = 1; i <= n; i++) a[i] = 0;", "i, a[1 .. n]"),
        ("for (int i = n - 1; i >= 0; i--) a[i] = 0;", "i, a[0 .. n - 1]"),
        ("while (n > 0) a[--n] = 0;", r"n, a[0 .. \at(n, LoopEntry) - 1]"),
        ("for (int i = 0; i < n; i++) a[2 * i] = a[2 * i + 1] = 0;", "i, a[0 .. 2 * n - 1]"),
        ("for (int i = 0, k = 0; i < n; i++) if (i % 3) a[k++] = i;", "i, k, a[0 .. n - 1]"),
        ("for (int i = 0; i < n; i++) for (int j = 0; j < i; j++) a[j] = 0;", "i, a[0 .. n - 2]"),
        ("for (int i = 0; i < n; i++) s->sum += i, *a = i;", "i, s->sum, *a"),
        ("for (int i = 0; i < n; i++) s[i].sum = 0;", "i, s[0 .. n - 1]"),
    ],
)
def test_annotate_takes_a_range_from_the_counters(loop, listed):
    text = _annotated(f"struct t {{ int count, sum; }};\nvoid f(int *a, struct t *s, int n) {{\n{loop} }}")
    assert f"loop assigns {listed};" in text
    assert {each.status for each in run(text, "c", checks=ASSIGNS).checks} == {"proved"}


def test_annotate_leaves_out_a_range_that_the_loop_overruns():
    text = _annotated(
        "//@ requires \\valid(a + (0 .. n - 1));\n"
        "void f(int *a, int n) { for (int i = 0, k = 0; i < n; i++, k += 2) a[k] = 0; }"
    )
    assert "loop invariant" in text and "loop assigns" not in text
