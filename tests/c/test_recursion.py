"""Recursion and other ways to go round without a loop: proved, or undecided, but never left out."""

import pytest

from tests.support import check_c

ENDING = {
    "counts down": "int f(int n) { return n <= 1 ? 1 : n * f(n - 1); }",
    "closes in": "int f(int lo, int hi) { return lo >= hi ? lo : f(lo + (hi - lo) / 2 + 1, hi); }",
    "walks a string": "int f(const char *s) { return *s ? 1 + f(s + 1) : 0; }",
    "swaps its arguments": "unsigned f(unsigned a, unsigned b) { return b ? f(b, a % b) : a; }",
    "has a precondition": "/*@ requires n >= 0; */ int f(int n) { return n ? f(n - 1) : 0; }",
    "has objects": "void use(int *); void f(int n) { int a[2]; if (n > 0) { use(a); f(n - 1); } }",
}
OPEN = {
    "misses its base case": "int f(int n) { return n == 0 ? 1 : f(n - 1); }",
    "ends only by overflow": "void f(int n) { if (n > 0) f(n + 1); }",
    "only swaps": "void f(int a, int b) { if (a > 0 && b > 0) f(b, a); }",
    "passes on a copy": "void f(int *p) { int x = *p + 1; if (*p > 0) { --*p; f(&x); } }",
    "leaves a copy": "static int *p; void f(void) { int x = *p + 1; if (*p > 0) { --*p; p = &x; f(); } }",
    "calls through a pointer": "void f(int); void (*next[])(int) = {f}; void f(int n) { next[0](n); }",
    "calls through a cast": "void f(int *p) { void (*g)(void *) = (void (*)(void *))f; g(p); }",
    "is in doubt": "__attribute__((weak)) void f(int n) { if (n > 0) f(n - 1); }",
    "jumps back": "#include <setjmp.h>\njmp_buf to; void f(void) { setjmp(to); longjmp(to, 1); }",
}


def ends(text, **options):
    return check_c(text, checks=("termination",), **options)


@pytest.mark.parametrize("text", ENDING.values(), ids=ENDING)
def test_ends(text):
    [check] = ends(f"{text} // proved").checks
    assert check.is_recursive
    assert bool(check.variant) != ("char *" in text)  # What is left of a string has no name there.


@pytest.mark.parametrize("text", OPEN.values(), ids=OPEN)
def test_is_undecided(text):
    ends(f"{text} // unknown")


def test_one_measure_serves_all_the_calls():
    ends("""void f(int a, int b) {
              if (a > 0) f(a - 1, b + 1); // unknown: no measure
              if (b > 0) f(a + 1, b - 1); // unknown: no measure
            }
            int g(int m, int n) {
              if (m <= 0) return n + 1;
              return n <= 0 ? g(m - 1, 1) : g(m - 1, g(m, n - 1)); // proved proved proved
            }""")


def test_a_cycle_of_functions():
    ends("""int odd(unsigned n); void spin(int n);
            int even(unsigned n) { return n == 0 || odd(n - 1); } // proved
            int odd(unsigned n) { return n != 0 && even(n); } // proved
            void enter(int n) { if (n > 0) spin(n); } // unknown: if `spin` returns
            void spin(int n) { if (n == 7) spin(n); else enter(n - 1); } // unknown unknown""")


def test_a_loop_ends_if_its_callees_do():
    ends("""int good(int n) { return n > 0 ? good(n - 1) : 0; } // proved
            int bad(int n) { return n ? bad(n - 1) : 0; } // unknown
            void walk(int n) { for (int i = 0; i < 3 && n > 0; i++) walk(n - 1); } // proved proved
            void f(int n) {
              for (int i = 0; i < 9; i++) good(n); // proved
              for (int i = 0; i < 9; i++) bad(n); // unknown: if `bad` returns
            }""")


def test_a_loop_awaits_a_callee_that_jumps_back():
    ends("""#include <setjmp.h>
            jmp_buf to;
            void again(void) { setjmp(to); longjmp(to, 1); } // unknown: longjmp
            void f(void) { for (int i = 0; i < 3; i++) again(); } // unknown: if `again` returns""")


def test_a_loop_awaits_all_that_a_pointer_may_call():
    names = [f"g{n}" for n in range(8)]
    ends(f"""{" ".join(f"void {name}(int n) {{}}" for name in names)}
             void stuck(int n) {{ while (n) {{}} }} // unknown
             void (*table[])(int) = {{{", ".join(names)}, stuck}};
             void f(void) {{ for (int i = 0; i < 9; i++) table[i](i); }} // unknown: if `stuck` returns""")


def test_a_function_that_cannot_be_read_is_listed(tmp_path):
    (tmp_path / "odd.h").write_text("void odd(int);\nvoid odd(int n) { while (n) n = = 1; }\n")
    result = ends(
        """#include "odd.h" // unknown unknown
           void f(void) { for (int i = 0; i < 3; i++) odd(i); } // unknown: if `odd` returns""",
        path=str(tmp_path / "f.c"),
    )
    assert {check.kind for check in result.checks if check.header} == {"assert", "termination"}
