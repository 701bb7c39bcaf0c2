"""Conditions, pragmas and the macros that the compiler supplies. What is not known is undecided."""

import pytest

from tests.support import check_c, run

BOTH = pytest.mark.parametrize("compiler", [None, "none"])


@pytest.mark.parametrize(
    "condition",
    [
        "1 + 2 * 3 == 7 && (1 | 2) == 3 && (6 ^ 3 & 1) == 7 && 1 << 2 + 1 == 8",
        "-1 < 0 && -1 > 0u && (1 ? -1 : 0u) > 0 && -7 / 2 == -3 && -7 % 2 == -1",
        "(0 && 1 / 0) == 0 && (1 || 1 / 0) && (0 ? 1 / 0 : 1 ? 2 : 3) == 2",
        r"'a' == 97 && '\n' == 10 && '\x41' == '\101' && 0x10 == 020 && 0b11 == 3ULL",
        "HAS_ONE && !defined NOTHING && !NOTHING && defined(ONE)",
        "__has_include(<stdio.h>) && __has_attribute(noreturn) && !__has_include(<no/such.h>)",
    ],
)
def test_a_condition_holds(condition):
    text = (
        f"#define ONE 1\n#define HAS_ONE defined(ONE)\n#if {condition}\nvoid f(void) {{ assert(0); }}\n#endif"
    )
    assert run(text, "c").verdict == "unsafe"


@pytest.mark.parametrize(
    "text",
    [
        "void f(void) {\n#if LEVEL > 1\nassert(0);\n#endif\n}",
        "#ifdef FAST\nvoid f(void) { assert(0); }\n#endif",
        "#ifndef SIZE\n#define SIZE 4\n#endif\nvoid f(void) { assert(SIZE == 4); }",
        "#ifdef QUIET\n#define assert(x)\n#endif\nvoid f(void) { assert(0); }",
        "#if WIDE\ntypedef long T;\n#else\ntypedef int T;\n#endif\nvoid f(void) { assert(sizeof(T) == 4); }",
        "int g;\n#if EARLY\nint g = 1;\n#endif\nint main(void) { assert(g == 0); }",
        "#if SIGNED\n#else\nunsigned\n#endif\nint g;\nvoid f(void) { assert(g >= 0); }",
        "#if BYTES\nunsigned\n#endif\nchar g;\nvoid f(void) { assert(g < 128); }",
        "#if TIGHT\n#pragma pack(1)\n#endif\nstruct s { char c; int i; };\n"
        "void f(void) { assert(sizeof(struct s) == 8); }",
        "#if A\n#define B 1\n#endif\n#ifdef B\nvoid f(void) { assert(0); }\n#endif",
    ],
)
def test_a_condition_on_what_a_missing_header_may_define_decides_nothing(text):
    assert run(f'#include "config.h"\n{text}', "c").verdict == "unknown"


@pytest.mark.parametrize(
    ("version", "verdict"), [("201710L", "safe"), ("202000L", "unknown"), ("202311L", "unsafe")]
)
def test_true_is_one_in_a_condition_since_c23(version, verdict):
    text = "#define FAST true\nvoid f(void) {\n#if FAST\nassert(0);\n#endif\nassert(1);\n}"
    assert run(text, "c", defines=(f"__STDC_VERSION__={version}",)).verdict == verdict


def test_the_reason_names_the_flag_and_the_flag_settles_it():
    text = '#include "config.h"\nvoid f(void) {\n#ifdef FAST\nassert(0);\n#endif\n}'
    assert "-DFAST or -UFAST" in run(text, "c").checks[0].reason
    assert run(text, "c", defines=("FAST",)).verdict == "unsafe"
    assert run(text, "c", undefines=("FAST",)).verdict == "safe"


def test_what_a_missing_header_cannot_change_stays_decided(tmp_path):
    (tmp_path / "own.h").write_text("#ifndef OWN_H\n#define OWN_H\n#define TEN 10\n#endif\n")
    check_c(
        """
        #include "config.h"
        #include "own.h"
        #ifdef __cplusplus
        extern "C" {
        #endif
        #ifndef UNUSED
        #define UNUSED 1
        #endif
        void f(void) {
        #if (0 && LEVEL) || !(defined TEN || defined OTHER)
          assert(0);
        #endif
          assert(TEN == 10); // proved
        }
        """,
        path=str(tmp_path / "main.c"),
    )


@BOTH
def test_what_the_preprocessor_counts_and_remembers(compiler):
    check_c(
        """
        #define TEXT(x) #x
        #define N 1
        #pragma push_macro("N")
        #undef N
        #define N 2
        _Pragma("pop_macro(\\"N\\")")
        #line 100
        void f(void) { assert(__LINE__ == 100 && N == 1); // proved
          assert(__COUNTER__ + 1 == __COUNTER__);         // proved
          assert(sizeof TEXT( a  + "\\n" ) == 9); }       // proved
        void g(void) { assert(sizeof __FILE__ == 1); }    // unknown
        """,
        compiler=compiler,
    )


def test_packing_is_followed():
    check_c("""
        #pragma pack(push, 2)
        struct two { char c; int i; };
        #pragma pack(pop)
        struct four { char c; int i; };
        void f(void) { assert(sizeof(struct two) == 6 && sizeof(struct four) == 8); } // proved
    """)


def test_a_pragma_that_is_not_known_is_not_ignored():
    check_c("""
        #pragma GCC diagnostic ignored "-Wall"
        void plain(void) { assert(1); } // proved
        void shared(void) { int n = 0; // unknown
        #pragma omp parallel
          n++;
          assert(n == 1); } // unknown: `#pragma omp` is not understood
        #pragma ms_struct on
        int between;
        struct s { char c : 1; int i : 1; };
        void laid_out(void) { assert(sizeof(struct s) == 4); } // unknown: pragma
    """)


@BOTH
def test_an_assertion_that_ndebug_takes_out_is_checked_but_not_relied_on_for_its_effects(compiler):
    text = "#define NDEBUG\n#include <assert.h>\nint f(void) {{ int n = 0; assert({}); return 1 / n; }}"
    assert run(text.format("n != 0"), "c", compiler=compiler).verdict == "unsafe"
    assert run(text.format("++n"), "c", compiler=compiler).verdict == "unknown"
