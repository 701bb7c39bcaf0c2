"""Which failures are bugs whatever the caller does."""

import pytest

from oasis_engine import Options, Session
from tests.support import PATIENCE

HEADERS = "#include <stdio.h>\n#include <stdlib.h>\nint get(void); int g, t[8];\n"
VALID = "/*@ requires n >= 0 && \\valid(p + (0 .. n - 1)); */"

CERTAIN = [
    "int main(void) { for (int i = 0; i <= 8; i++) t[i] = 0; }",
    "void f(int n) { for (int i = 0; i <= 8; i++) t[i] = n; }",
    "void f(int n) { if (n < 0) return; for (int i = 0; i <= 8; i++) if (n > i) g++; else g--; t[8] = 0; }",
    "void f(int n) { if (n > 0) for (int i = 0; i <= 8; i++) t[i] = get(); }",
    "int f(int d) { if (d == 0) return 8 / d; return 0; }",
    "int f(int n) { int d = 0; while (n > 0) n--; return 8 / d; }",
    "int f(int n) { return 8 / (n - n); }",
    "int part(int d) { return 8 / d; } int f(int n) { return part(n); } int h(void) { return part(0); }",
    "int f(void) { int i; return t[i]; }",
    "int f(int n) { return n ? t[getchar()] : 0; }",
    'int main(void) { int i; if (scanf("%d", &i) != 1) return 1; return t[i]; }',
    VALID + "int f(int *p, int n) { return p[n]; }",
    VALID + "void f(int *p, int n) { for (int i = 0; i <= n; i++) p[i] = 0; }",
    "void f(int n) { if (n < 1 || n > 99) return; int a[n]; for (int i = 0; i <= n; i++) a[i] = 0; }",
    "void f(int n) { if (n < 1) return; char *p = malloc(n); if (p) p[n] = 0; }",
    "void f(int n) { int *p = malloc(4); if (!p) return; free(p); *p = n; }",
]
AVOIDABLE = [
    VALID + "void f(int *p, int n, int m) { for (int i = 0; i < m; i++) p[i] = 0; }",
    VALID + "int f(int *p, int n) { return p[0]; }",
    "int f(int d) { return 8 / d; }",
    "int f(void) { return 8 / g; }",
    "int f(void) { return t[get()]; }",
    "int f(void) { return t[t[0]]; }",
    "int f(const char *s) { return t[*s]; }",
    "void f(int n) { for (int i = 0; i < n; i++) t[i] = 0; }",
    "void f(void) { for (int i = 0; get(); i++) t[i] = 0; }",
    "void f(int n) { int k = 0; for (int i = 0; i < n; i++) k++; t[k] = 0; }",
    "int f(int n) { int d = 0; if (n > 0) d = 1; return 8 / d; }",
    "int f(int n) { int d; if (n > 0) d = 1; return 8 / d; }",
    "int f(int n) { int d = 1; if (n > 0) { while (n > 0) n--; d = 0; } return 8 / d; }",
    "int f(int n) { int d = 0; if (n > 0) { while (n) n--; d = 1; } for (g = 2; g; g--); return 8 / d; }",
    "void f(int d) { for (;;) g = 8 / d; }",
    "int part(int d) { return 8 / d; } int f(int n) { return part(n); }",
    "int f(int k) { int i = 0; while (t[i] != k) i++; return i; }",
]


@pytest.fixture(scope="module")
def session():
    with Session() as session:
        yield session


@pytest.mark.parametrize("program", CERTAIN + AVOIDABLE)
def test_a_failure_is_certain_only_if_no_input_avoids_it(session, program):
    result = session.check_text(HEADERS + program, "c", Options(timeout=PATIENCE))
    assert {c.is_certain for c in result.checks if c.status == "violated"} == {program in CERTAIN}
