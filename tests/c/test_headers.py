"""System headers, built-in ones, the user's own, and the targets."""

import os
import re
import subprocess

import pytest

from oasis_engine.frontend.c.preprocess.directives import preprocess
from oasis_engine.frontend.c.preprocess.search import built_in
from oasis_engine.frontend.c.syntax.parse import parse
from oasis_engine.frontend.c.target.choose import choose
from oasis_engine.frontend.options import ReadOptions
from tests.support import check_c, run


def test_the_real_headers_give_types_layouts_and_constants():
    result = check_c("""
        #include <assert.h>
        #include <ctype.h>
        #include <errno.h>
        #include <fcntl.h>
        #include <time.h>
        int f(struct tm *t, int n) { return t->tm_sec / n; }       // violated
        void g(void) { assert(O_WRONLY == 1 && sizeof(struct timespec) >= 8); } // proved
        void h(int c) { int n = 1; errno = isdigit(c); assert(n); } // proved
    """)
    assert result.target.compiler and not result.warnings


def test_only_the_system_items_that_are_needed_are_handed_on():
    unit = parse("#include <stdio.h>\n#include <stdlib.h>\ndiv_t half;", "c", ReadOptions())
    assert [item.origin for item in unit.items] == ["system", "file"]


def test_a_macro_before_a_system_header_changes_what_it_gives():
    text = "#include <string.h>\n#ifdef strdupa\nvoid f(void) { assert(0); }\n#endif"
    found = [run(first + text, "c").verdict for first in ("", "#define _GNU_SOURCE\n", "#define OTHER\n")]
    assert found == ["safe", "unsafe", "safe"]


def test_a_changed_system_header_is_read_again(tmp_path, monkeypatch):
    monkeypatch.setenv("C_INCLUDE_PATH", str(tmp_path))
    for size in ("1", "22"):
        (tmp_path / "board.h").write_text(f"#define PINS {size}")
        read = preprocess("#include <board.h>\nPINS", ReadOptions(), choose(None, None))
        assert [token[0] for token in read.tokens] == [size] and not read.headers


@pytest.mark.parametrize(
    "header",
    """assert stdbool stddef stdarg limits stdint inttypes stdio stdlib string ctype wchar errno math float
    time""".split(),
)
def test_a_built_in_header_allows_for_each_macro_of_the_real_one(header):
    def macros(text):
        listed = subprocess.run(["gcc", "-dM", "-E", "-"], input=text, capture_output=True, text=True).stdout
        return set(re.findall(r"#define ([^\W_]\w*)", listed))

    known = built_in(f"{header}.h")
    parts = [known, *map(built_in, re.findall(r"#include <(.*)>", known.text))]
    own = {name for part in parts for name in re.findall(r"#define (\w+)", part.text)}
    real = macros(f"#include <{header}.h>") - macros("") - own
    assert not [name for name in real if not any(re.fullmatch(part.others, name) for part in parts)]


def test_with_no_compiler_a_macro_that_a_real_header_may_have_is_not_zero():
    text = "#include <stdlib.h>\nvoid f(void) {{\n#ifdef {}\nassert(0);\n#endif\n}}"
    found = [
        run(text.format(name), "c", compiler="none").verdict for name in ("BYTE_ORDER", "__SSE3__", "DEBUG")
    ]
    assert found == ["unknown", "unknown", "safe"]


@pytest.mark.parametrize(
    ("target", "claim"),
    [
        ("x86_64-linux", "sizeof(long) == 8 && CHAR_MIN < 0 && SIZE_MAX > UINT32_MAX"),
        ("aarch64-linux", "sizeof(long) == 8 && (char)200 == 200 && CHAR_MIN == 0"),
        ("x86_64-windows", "LONG_MAX == INT_MAX && sizeof(size_t) == 8 && sizeof(wchar_t) == 2"),
        ("arm-none-eabi", "sizeof(void *) == 4 && sizeof(struct { char c; long long n; }) == 16"),
        ("avr", "INT_MAX == 32767 && 65535u + 1 == 0 && UINT32_C(1) << 20 == 1048576"),
    ],
)
def test_a_target_needs_no_cross_compiler(target, claim):
    headers = "".join(f"#include <{name}.h>\n" for name in ("limits", "stddef", "stdint"))
    check_c(f"{headers}void f(void) {{ assert({claim}); }} // proved", target=target)


def test_a_compiler_that_cannot_be_used_is_an_error():
    assert "--compiler" in run("int x;", "c", compiler=os.devnull).errors[0].text


def test_a_check_in_a_header_has_its_place_there(tmp_path):
    (tmp_path / "ratio.h").write_text("\nstatic int ratio(int a, int b) { return a / b; }")
    result = run('#include "ratio.h"\nint main(void) { return ratio(1, 0); }', "c", str(tmp_path / "main.c"))
    assert [(c.status, c.range.line, c.header[:2]) for c in result.checks] == [
        ("violated", 1, ("ratio.h", 2))
    ]


def test_a_header_in_the_middle_of_an_item(tmp_path):
    (tmp_path / "colours.def").write_text("X(RED) X(GREEN)")
    check_c(
        """
        #define X(name) name,
        enum {
        #include "colours.def"
          COUNT };
        void f(void) { assert(COUNT == 2); } // proved
        """,
        path=str(tmp_path / "main.c"),
    )
