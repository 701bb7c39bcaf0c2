"""What a failing run says of memory, and what invariants and their variables are called."""

import pytest

from tests.c.memory import HEADERS
from tests.support import run

FIRST = HEADERS.count("\n") + 1


def violation(text):
    result = run(HEADERS + text, "c")
    [found] = [check for check in result.checks if check.status == "violated"]
    return found


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        ("int a[4], i = 4; a[i] = 0;", "writes a[4]; `a` from line 8 has 4 elements"),
        ("int a[4], *p = a; p[-1] = 0;", "writes a[-1]; `a` from line 8 has 4 elements"),
        ("int i = 1; return grid[i][3];", "reads grid[i][3]; `grid[i]` from line 6 has 3 elements"),
        ("int *s = malloc(4); if (s) s[1] = 0;", "writes s[1]; the block from line 8 has 1 element"),
        ("int *s = malloc(4); free(s); if (s) free(s);", "frees the block from line 8 a second time"),
        ("int *p = 0; return *p;", "reads through a null pointer"),
    ],
)
def test_a_violation_says_what_happened(body, fault):
    assert violation(f"int grid[2][3];\nint main(void) {{\n{body}\n}}").fault == fault


@pytest.mark.parametrize(
    ("declaration", "shown"),
    [
        ("int *p = &grid[1][2]", "&grid[1][2]"),
        ("int (*p)[3] = grid + 1", "&grid[1]"),
        ("int *p = &pairs[1].b[1]", "&pairs[1].b[1]"),
        ("struct pair *p = pairs + 2", "&pairs[2]"),
        ("char *p = (char *)grid + 5", "(char *)grid + 5"),
        ("int *p = &n", "&n"),
        ("int *p = 0", "NULL"),
        ("int (*p)(void) = other", "other"),
        ('const char *p = "abc" + 1', f"&string@{FIRST}[1]"),
        ("int *p = malloc(8); if (!p) return; p++", f"&block@{FIRST}[1]"),
        ("int *p = given + 2", "&given[2]"),
        ("int *p = ++given", "&\\old(given)[1]"),
        ("int *p = &one->b[1]", "&one->b[1]"),
    ],
)
def test_a_pointer_is_shown_as_an_address(declaration, shown):
    found = violation(
        "int grid[2][3]; struct pair { int a, b[2]; } pairs[2]; int other(void) { return 0; }"
        "/*@ requires \\valid(given + (0 .. 2)) && \\valid(one); */"
        f"void f(int n, int *given, struct pair *one) {{ {declaration}; assert(n); }}"
    )
    assert found.trace[-1].pointers["p"] == shown


def test_pointers_move_from_state_to_state():
    found = violation("""
        struct node { struct node *next; };
        int main(void) {
          struct node *top = NULL;
          for (int i = 0; i < 2; i++) {
            struct node *n = malloc(sizeof *n);
            if (!n) return 1;
            n->next = top;
            top = n;
          }
          assert(top == NULL);
        }""")
    block = f"&block@{FIRST + 5}"
    assert [step.pointers["top"] for step in found.trace] == ["NULL", f"{block}#1", *[f"{block}#2"] * 2]


def test_only_the_cells_and_fields_that_matter_are_shown():
    found = violation("""
        struct { int used, other; } g;
        int main(void) {
          int v[50], w[50], sum = 0;
          for (int i = 0; i < 50; i++) { v[i] = 2 * i; w[i] = i; sum += w[i / 2] + g.other++; g.used++; }
          assert(v[37] == g.used);
        }""")
    assert {name: n for name, n in found.trace[-1].values.items() if name != "sum"} == {
        "v[37]": 74,
        "g.used": 50,
    }
    assert all(set(step.values) <= {"i", "sum", "v[37]", "g.used"} for step in found.trace)


def test_only_the_cells_that_are_read_are_inputs():
    found = violation("""
        /*@ requires \\valid_read(s + (0 .. 1)); */
        int f(const char *s) { int n = 0; while (s[n]) n++; return n; }""")
    assert [read.name for read in found.inputs] == ["s[0]", "s[1]"] and all(r.value for r in found.inputs)


def test_a_value_that_waits_for_a_call_is_not_shown():
    found = violation("""
        int count(void) { int i = 0; while (i < 2) i++; return i; }
        void f(int n) { assert(n * 3 + count() != 8); }""")
    assert {name for step in found.trace for name in step.state} <= {"i", "n", "f::n"}


def test_an_invariant_does_not_speak_of_half_an_expression():
    text = """
        int g;
        static int count(int k) { int i = 0; while (i < k) i++; return i; }
        static int bump(void) { for (int i = 0; i < 3; i++) g++; return 0; }
        void f(int n) { int m = n; if (n >= 0) assert(m++ * 3 - count(n) == 2 * n); }
        void h(int n) { g = n; if (n > 0) assert(g + bump() <= g); }"""
    result = run(text, "c")
    assert result.verdict == "safe" and "i" in result.loops[0].relevant
    assert "temporary" not in repr(result.loops)


def test_relevant_names_are_fields_and_arrays():
    result = run(
        """
        struct queue { int size, spare; char *end; };
        /*@ requires \\valid(q) && q->size == 0; */
        void f(struct queue *q, int idle) {
          char buf[9], *p = buf;
          while (q->size < 9) { *p++ = 0; q->size++; q->spare++; }
        }""",
        "c",
    )
    [loop] = result.loops
    assert (loop.relevant, loop.irrelevant) == (("buf", "p", "q->size"), ("idle",))
