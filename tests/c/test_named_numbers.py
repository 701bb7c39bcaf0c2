"""A number is written by the name that the user has for it."""

import pytest

from oasis_engine.explain.macros import with_names
from tests.support import run

COUNT = "void f(void) { int i = 0; while (i < SIZE) i++; assert(i == SIZE); }"
FILL = "void f(int i) { while (i < 1000) a[i++] = 0; }"


@pytest.mark.parametrize(
    "definition",
    [
        "#define SIZE 1000",
        "#define ALL 1001\n#define SIZE (ALL - 1)",
        "#define SIZE (40 * (1 << 5))",
        "enum { SIZE = 1000 };",
        "static const int SIZE = 1000;",
    ],
)
def test_in_an_invariant_and_a_variant(definition):
    [loop] = run(f"{definition}\n{COUNT}", "c").loops
    assert (loop.invariant, loop.variant) == ("i <= SIZE", ("SIZE - i",))


@pytest.mark.parametrize(
    "text",
    [
        f"#define SIZE 500 + 500\n{COUNT}",
        f"#define SIZE 1000u\n{COUNT}",
        "enum { SIZE = 1000 }; void f(int SIZE) { int i = 0; while (i < 1000) i++; assert(SIZE < i || 1); }",
        "enum { SIZE = 1000 }; int f(void) { int i = 0; while (i < 1000) i++; return SIZE; }",
        "#define SIZE 1000\nint a[SIZE];\n#undef SIZE\nvoid f(int i) { while (i < 1000) a[i++] = 0; }",
        f"#define ALL 1000\n#define SIZE (ALL)\nint a[SIZE];\n#undef ALL\n#define ALL 5\n{FILL}",
        f"#define SIZE 1000\nint a[SIZE];\n#define SIZE 5\n{FILL}",
        f"enum {{ SIZE = 1000 }}; int a[SIZE];\n#define SIZE 5\n{FILL}",
        "enum { SIZE = 1000 }; int a[SIZE]; void f(int i) { int SIZE = 5; while (i < 1000) a[i++] = 0; }",
        f"#define HERE __LINE__\n#define SIZE (HERE + 997)\n{COUNT}",
    ],
)
def test_not_where_the_name_might_mean_something_else(text):
    result = run(text, "c")
    assert result.loops[0].variant and "SIZE" not in f"{result.loops[0].invariant} {result.loops[0].variant}"


@pytest.mark.parametrize(
    ("text", "need"),
    [
        ("#define SIZE 1000\nint a[SIZE]; int f(int n) { return a[n]; }", "0 <= n < SIZE"),
        (
            "enum { CAP = 64 }; int a[CAP]; void f(int n) { for (int i = 0; i < n; i++) a[i] = 0; }",
            "n <= CAP",
        ),
        (
            "#define N 50\nvoid f(int *p) { for (int i = 0; i < N; i++) p[i] = 0; }",
            "\\valid(p + (0 .. N - 1))",
        ),
    ],
)
def test_in_what_a_check_needs_and_in_the_contract_that_is_written(text, need):
    result = run(text, "c", contracts=True, checks=("bounds", "memory"))
    assert [each.text for each in result.checks[0].needs] == [need]
    assert f"requires {need};" in result.annotated()
    assert run(result.annotated(), "c", checks=("bounds", "memory")).verdict == "safe"


def test_the_length_of_a_field_in_a_header(tmp_path):
    (tmp_path / "ring.h").write_text("#define SLOTS 48\nstruct ring { int data[SLOTS]; };\n")
    text = '#include "ring.h"\nstruct ring r; int f(unsigned n) { return r.data[n]; }'
    assert run(text, "c", path=str(tmp_path / "ring.c")).checks[0].needs[0].text == "n < SLOTS"


def test_in_a_loop_assigns():
    result = run(
        "#define SIZE 1000\nint a[SIZE]; void f(void) { for (int i = 0; i < SIZE; i++) a[i] = 0; }", "c"
    )
    written = "".join(
        edit.text for edits in (result.loops[0].edits, *result.loops[0].framings) for edit in edits
    )
    assert "a[0 .. SIZE - 1]" in written and "999" not in written


def test_not_a_macro_of_the_command_line_that_the_file_changes():
    text = "int a[SIZE];\n#define SIZE 5\nint f(unsigned n) { return a[n]; }"
    assert "SIZE" not in run(text, "c", defines=("SIZE=1000",)).checks[0].needs[0].text


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("0 <= n <= 999 && m != 1000", "0 <= n < SIZE && m != SIZE"),
        ("n <= 999 <= m", None),
        ("n <= 999 >> m", None),
        ("a1000[0 .. 999 * n]", None),
    ],
)
def test_the_text_keeps_its_meaning(text, named):
    assert with_names(text, (("SIZE", 1000),)) == (named or text)
