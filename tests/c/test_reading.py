"""The preprocessor, errors in words, and the limits."""

import pytest

from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.read import read
from tests.support import check, check_c, run


def test_macros_conditionals_and_defines():
    check_c(
        """
        #define MAX(a, b) ((a) > (b) ? (a) : (b))
        #define NAME(n) count_##n
        #if defined(SIZE) && SIZE > 4
        int main(void) { int NAME(1) = MAX(SIZE, 2);
          assert(count_1 == 8); } // proved
        #else
        this is never read
        #endif
        """,
        defines=("SIZE=8",),
    )


def test_headers_beside_the_file_and_on_the_include_path(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "near.h").write_text("#pragma once\n#include <far.h>\nenum { ROWS = COLUMNS * 2 };")
    (tmp_path / "lib" / "far.h").write_text("#define COLUMNS 3\nstatic int one(void) { return 1; }")
    check_c(
        '#include "near.h"\n#include "near.h"\nvoid f(void) { assert(ROWS + one() == 7); } // proved',
        path=str(tmp_path / "main.c"),
        include_paths=(str(tmp_path / "lib"),),
    )


def test_a_position_inside_a_macro_is_its_use():
    result = run("#define POSITIVE(x) assert((x) > 0)\nvoid f(void) {\n\tPOSITIVE(0);\n}", "c")
    where = result.checks[0].range
    assert result.text[where.start : where.end] == "POSITIVE(0)"


def test_a_broken_function_does_not_hide_the_others():
    check_c("""
        int broken(int x) {
          return x + ; // error: expected an expression, but found `;`
        }
        void fine(void) { int one = 1; assert(one); }   // proved
        void caller(void) { assert(broken(1) == 2); }   // unknown: broken
    """)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("int total = 0; totl++;", "did you mean `total`?"),
        ("int x = 1 int y;", "expected `;`"),
        ("asert(1);", "did you mean `assert`?"),
        ("break;", "not inside a loop"),
        ("goto out;", "there is no label `out`"),
        ("int x; int x;", "already declared"),
        ("int x = 0; assert(x ≤ 1);", "`<=`"),
        ("puts(“hello”);", "quote"),
        ("int\u00a0x;", "no-break space"),
    ],
)
def test_errors_name_their_cause(body, message):
    check_c(f"void f(void) {{ {body} }} // error: {message}")


@pytest.mark.parametrize(
    "text",
    ["#include <iostream>\nint main() {}", "int main() { std::cout << 1; }", "class A { public: int x; };"],
)
def test_cpp_is_named(text):
    assert "C++" in run(text, "c").errors[0].text


def test_an_error_in_a_loop_file():
    check("x = 0;\nwhile (x < 3 { x++; } // error: expected `)`")


def test_gnu_and_c11_spellings():
    check_c("""
        _Static_assert(1, "");
        typedef int (*op)(int); union u { int i; float f; }; struct s { int a : 3, : 0; int tail[]; };
        static inline __attribute__((always_inline)) int old(a, b) int a, b; { return a + b; }
        int main(void) {
          __extension__ long long big = 1LL << 40; _Alignas(8) int grid[2][2] = {[1] = {1, 2}};
          __typeof__(big) copy = ({ long long t = big; t + old(1, 2); });
          assert((copy ?: 5) == 1099511627779); // proved
        }
    """)


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("x = " + "(" * 500_000 + "1" + ")" * 500_000 + ";", "loop"),
        ("(" * 500_000, "sygus"),
        ("#define M0 x\n" + "".join(f"#define M{i + 1} M{i} M{i}\n" for i in range(60)) + "int M60;", "c"),
        ("x = 1" + " + x" * 5000 + ";", "loop"),
        (" " * (9 * 2**20), "c"),
    ],
    ids=["brackets", "lists", "macros", "depth", "size"],
)
def test_past_a_limit_the_answer_is_a_refusal(text, language):
    assert "limit" in run(text, language).errors[0].text


def test_a_header_that_includes_itself(tmp_path):
    (tmp_path / "self.h").write_text('#include "self.h"\n')
    assert "include itself" in run('#include "self.h"\n', "c", path=str(tmp_path / "main.c")).errors[0].text


def test_just_below_the_depth_limit_all_is_read():
    chain = " else ".join(f"if (x == {i}) y = {i};" for i in range(900))
    check(f"y = 0; {chain}\nassert(y <= 899); // proved")


def test_an_edit_moves_the_other_functions_without_lowering_them_again():
    steady = "int steady(int n) { int i = 0; while (i < n) i++; return 9 / i; }\n"
    before, after = (
        read(f"int edited(void) {{ return {body}; }}\n{steady}", "c", ReadOptions("edited.c"))
        .functions[1]
        .problem
        for body in ("1", "1 + 2")
    )
    assert after.transitions is before.transitions
    assert after.checks[0].span.start == before.checks[0].span.start + len(" + 2")


def test_an_edited_callee_changes_its_caller():
    text = "static int f(void) {{ return {}; }}\nint main(void) {{ assert(f() == 1); }}"
    assert [run(text.format(value), "c").verdict for value in (1, 2, 1)] == ["safe", "unsafe", "safe"]
