"""Compilation databases: where they are found, and what their flags do."""

import json
import os
import subprocess

import pytest

from oasis_engine import Options
from oasis_engine.frontend.cache import Seen
from oasis_engine.project import database
from oasis_engine.project.commands import command_of
from oasis_engine.project.lookup import look_up
from tests.support import PATIENCE, session


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text if isinstance(text, str) else json.dumps(text))


def entry(root, command, file="a.c"):
    return {
        "directory": str(root),
        "file": file,
        "command" if isinstance(command, str) else "arguments": command,
    }


def checked(path, **options):
    return session().check_file(path, Options(timeout=PATIENCE, **options))


def built(root, command, claim, before="", files=None, **options):
    """The result of asserting the claim in a file that the command compiles."""
    text = f"{before}\nint main(void) {{ assert({claim}); }}\n"
    write(root, {"a.c": text, "compile_commands.json": [entry(root, command)], **(files or {})})
    return checked(root / "a.c", **options)


def defines(path, chosen=None):
    return look_up(str(path), chosen and str(chosen), Seen()).build.defines


def test_the_nearest_database_is_found_unless_one_is_chosen(tmp_path):
    path, found = tmp_path / "lib/src/a.c", []
    for name in (
        "compile_flags.txt",
        "build/compile_commands.json",
        "compile_commands.json",
        "lib/compile_flags.txt",
    ):
        flag = f"-DN={len(found)}"
        write(
            tmp_path,
            {name: [entry(tmp_path, f"cc {flag}", str(path))] if "json" in name else f"\n{flag}\r\n"},
        )
        found += defines(path)
    assert found == ["N=0", "N=1", "N=2", "N=3"]
    assert (
        defines(path, tmp_path / "build")
        == defines(path, tmp_path / "build/compile_commands.json")
        == ("N=1",)
    )
    assert defines(path, "none") == ()


@pytest.mark.parametrize(
    ("name", "lender"),
    [
        ("net/socket.c", None),
        ("link/socket.c", None),
        ("include/ring.h", "util/ring.c"),
        ("net/new.c", "net/socket.c"),
        ("util/deep/er/still/x.h", "util/ring.c"),
        ("gui/window.h", "main.c"),
    ],
)
def test_a_file_with_no_entry_borrows_from_the_nearest(tmp_path, name, lender):
    files = ["gui/window.cpp", "main.c", "net/socket.c", "util/ring.c", "net/socket.c"]
    entries = [entry("..", f"cc -DN={n}", file) for n, file in enumerate(files)]
    write(tmp_path, {"build/compile_commands.json": entries, "net/socket.c": ""})
    (tmp_path / "link").symlink_to("net")
    found = look_up(str(tmp_path / name), None, Seen())
    assert found.lender == (lender and str(tmp_path / lender))
    assert found.build.defines == (f"N={files.index(lender or 'net/socket.c')}",)


@pytest.mark.parametrize(
    ("text", "compiler", "flags"),
    [
        (
            r"""cc -DA=\"x\" "-DB=a b" -DC='"\n"' -I a\ b""",
            "cc",
            ['-DA="x"', "-DB=a b", r'-DC="\n"', "-I", "a b"],
        ),
        ("env CC=cc /bin/ccache distcc gcc-12 -c", "gcc-12", ["-c"]),
        ("sccache xc8 -c", "xc8", ["-c"]),
        (r'"C:\V S\cl.exe" /I"a b\c" /DA=\"x\" /Id\\', r"C:\V S\cl.exe", [r"/Ia b\c", '/DA="x"', r"/Id\\"]),
    ],
)
def test_the_words_of_a_command(text, compiler, flags):
    assert command_of(text, "/", Seen())[:2] == (compiler, flags)


STRUCT = "struct s { char c; int n; }; enum e { E };"
DIALECTS = [
    ("-DN=3 -D M -DK -UK", "N == 3 && M == 1 && K == 7", "#ifndef K\n#define K 7\n#endif"),
    ("-Wp,-MMD,a.d,-DN=3 -o -DN=4", "N == 3", ""),
    ("-funsigned-char", "(char)200 == 200 && CHAR_MIN == 0", "#include <limits.h>"),
    ("-funsigned-char -fno-unsigned-char", "(char)200 < 0", ""),
    ("-std=c99", "__STDC_VERSION__ == 199901L && __STRICT_ANSI__", ""),
    ("-m32", "sizeof(long) == 4 && SIZE_MAX == 4294967295u", "#include <stdint.h>"),
    ("-fshort-enums -fshort-wchar", "sizeof(enum e) == 1 && sizeof(L'a') == 2", STRUCT),
    ("-fpack-struct=2", "sizeof(struct s) == 6", STRUCT),
    ("-ffreestanding", "!__STDC_HOSTED__", ""),
]


@pytest.mark.parametrize(("flags", "claim", "before"), DIALECTS)
def test_flags_mean_what_they_do_to_gcc(tmp_path, flags, claim, before):
    for compiler in ("gcc", "none"):
        result = built(tmp_path, f"cc {flags} -c a.c", claim, before, compiler=compiler)
        assert (result.verdict, result.warnings, result.database.caveats) == ("safe", (), ())
    text = f'{before}\n_Static_assert({claim}, "");'.encode()
    command = ["gcc", *flags.split(), "-ffreestanding", "-fsyntax-only", "-xc", "-"]
    assert subprocess.run(command, input=text, cwd=tmp_path, check=False).returncode == 0


@pytest.mark.parametrize(
    ("command", "target"),
    [
        ("/opt/bin/arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb --specs=nano.specs", "arm-none-eabi"),
        ("avr-gcc -mmcu=atmega328p -Os", "avr"),
        ("clang -target aarch64-linux-gnu", "aarch64-linux"),
        ("clang --target=x86_64-pc-windows-msvc", "x86_64-windows"),
        ("cc -arch arm64", "aarch64-macos"),
    ],
)
def test_the_target_is_the_commands(tmp_path, command, target):
    result = built(tmp_path, command, "1")
    assert (result.verdict, result.target.name, result.database.caveats) == ("safe", target, ())


def test_the_flags_of_microsofts_compiler(tmp_path):
    command = r"cl.exe /nologo /W4 /Iinc\sub /D A=1 -DB#2 /FIfirst.h /J /Zp1 /Fo:a.obj /c a.c"
    files = {"inc/sub/c.h": "#define C 3", "first.h": "#define D 4"}
    claim = "A + B + C + D == 10 && (char)200 > 0 && sizeof(struct s) == 5 && sizeof(long) == 4"
    assert built(tmp_path, command, claim, f"#include <c.h>\n{STRUCT}", files).verdict == "safe"


def test_headers_are_searched_in_the_compilers_order(tmp_path):
    places = {"q": "a", "i": "a b", "s": "a b c", "late": "a b c d limits"}
    files = {f"{p}/{h}.h": f"#define {h}_ {n}\n" for n, p in enumerate(places) for h in places[p].split()}
    files |= {
        "q/b.h": "#define b_ 9",
        "build/flags.rsp": '-I "../i" @more.rsp',
        "build/more.rsp": "-iquote../q",
    }
    files["build/config.h"] = "#define FORCED 1"
    command = ["cc", "-idirafter", "../late", "-isystem", "../s", "@flags.rsp", "-include", "config.h"]
    files["compile_commands.json"] = [entry(tmp_path / "build", command, "../a.c")]
    before = '#include "a.h"\n' + "".join(f"#include <{name}.h>\n" for name in ("b", "c", "d", "limits"))
    claim = "a_ == 0 && b_ == 1 && c_ == 2 && d_ == 3 && CHAR_BIT == 8 && FORCED"
    assert built(tmp_path, "", claim, before, files).verdict == "safe"


def test_what_a_project_brings_under_isystem_is_read_in_full(tmp_path):
    header = "static int n;\nstatic inline void bump(void) { n++; }\n"
    header += "/*@ ensures \\result == 3; */ int three(void);"
    claim = "(bump(), n) == 1 && three() == 3"
    assert (
        built(tmp_path, "cc -isystem third", claim, "#include <t.h>", {"third/t.h": header}).verdict == "safe"
    )


def test_a_sysroot_takes_the_place_of_the_systems_library(tmp_path):
    files = {"root/usr/include/stdio.h": "#include <stddef.h>\n#define BUFSIZ 7"}
    assert built(tmp_path, "cc --sysroot=root", "BUFSIZ == 7", "#include <stdio.h>", files).verdict == "safe"


def test_optimising_defines_its_macro_and_leaves_the_library_as_it_is(tmp_path):
    before = "#include <stdlib.h>\n#include <string.h>\n#include <ctype.h>"
    claim = '__OPTIMIZE__ && strlen("ab") == 2 && abs(-2) == 2'
    assert built(tmp_path, "cc -O2 -D_FORTIFY_SOURCE=2", claim, before).verdict == "safe"


@pytest.mark.parametrize(
    "claim", ["x + 1 > x", "-x >= 0 || x > 0", "x <= 0 || x * 2 > 0", "x <= 0 || x << 1 > 0"]
)
def test_signed_arithmetic_wraps_under_fwrapv(tmp_path, claim):
    before = f"void f(int y) {{ int x = y; assert({claim}); }}"
    plain, wrapping = (built(tmp_path, command, "1", before) for command in ("cc", "cc -fwrapv"))
    assert (plain.verdict, plain.assumes_no_overflow) == ("safe", True)
    assert (wrapping.verdict, wrapping.assumes_no_overflow) == ("unsafe", False)
    assert built(tmp_path, "cc -fwrapv", "1", before, checks=("overflow",)).verdict == "unsafe"


def test_a_loop_is_proved_under_fwrapv(tmp_path):
    before = "int a[9]; void f(int n) { int i = 0; while (i < n && i < 9) a[i++] = 0; assert(i <= 9); }"
    assert built(tmp_path, "cc -fwrapv", "1", before).verdict == "safe"


@pytest.mark.parametrize(
    ("command", "named"),
    [
        ("cc -funsigned-bitfields", "-funsigned-bitfields"),
        ("cc -fexec-charset=IBM1047", "IBM1047"),
        ("cc -x c++", "-x c++"),
        ("g++", "as C++"),
        ("cc @absent.rsp", "absent.rsp"),
        ("cc @self.rsp", "self.rsp"),
        ("cc -mcpu=no-such-cpu -mthumb", "-mthumb"),
        ("avr-gcc -mint8", "-mint8"),
        ("xtensa-esp32-elf-gcc", "xtensa-esp32-elf"),
        ("clang --target=x86_64-unknown-uefi", "uefi"),
        ("sdcc -mmcs51", "sdcc"),
        ("cc -std=c11", "trigraph"),
    ],
)
def test_a_flag_that_is_not_followed_leaves_the_checks_undecided(tmp_path, command, named):
    result = built(tmp_path, command, "'a' == 97", "// Why??!", {"self.rsp": "@self.rsp"})
    assert result.verdict == "unknown" and all(named in check.reason for check in result.checks)
    assert [named in warning.text for warning in result.warnings] == [True]


def test_other_flags_that_may_matter_are_named(tmp_path):
    result = built(tmp_path, "cc -Wall -g -MD -MF a.d -fPIC -fno-strict-aliasing -fnovel -c a.c -o a.o", "1")
    aliasing, unknown = result.database.caveats
    assert "-fno-strict-aliasing" in aliasing and unknown.endswith(": `-fnovel`")


def test_a_compiler_that_is_not_known_is_named(tmp_path):
    assert ["`novelcc`" in each for each in built(tmp_path, "novelcc", "1").database.caveats] == [True]


def test_flags_that_are_shared_with_cpp_keep_all_but_its_language(tmp_path):
    write(tmp_path, {"compile_flags.txt": "-xc++\n-std=c++17\n-std=c99\n-I\nmy headers"})
    found = look_up(str(tmp_path / "a.c"), None, Seen())
    assert (found.build.dialect, found.build.doubt, found.caveats) == (("-std=c99",), None, ())
    assert found.build.include_paths == (str(tmp_path / "my headers"),)


def test_the_users_options_win(tmp_path):
    files = {"theirs/h.h": "#define H 1", "mine/h.h": "#define H 2"}
    command, before = (
        "riscv32-unknown-elf-gcc -march=rv32i -Itheirs -DA=1 -UB -DC",
        "#include <h.h>\nenum { C };",
    )
    options = {"include_paths": [tmp_path / "mine"], "defines": ["A=2", "B=2"], "undefines": ["C"]}
    claim = "H + A + B + C == 6 && sizeof(int) == 2"
    assert built(tmp_path, command, claim, before, files, target="avr", **options).verdict == "safe"


def test_no_program_that_a_project_names_is_run_and_ours_gets_listed_flags_only(tmp_path):
    scripts = {"theirs/gcc": "touch $0.ran", "mine": 'echo "$@" >> $0.log; exec gcc "$@"'}
    for name, script in scripts.items():
        write(tmp_path, {name: f"#!/bin/sh\n{script}\n"})
        (tmp_path / name).chmod(0o755)
    command = (
        f"{tmp_path}/theirs/gcc -B{tmp_path}/theirs -fplugin=theirs.so -specs=theirs -Itheirs -std=gnu99"
    )
    assert [built(tmp_path, command, "1", compiler=c).verdict for c in (None, tmp_path / "mine")] == [
        "safe"
    ] * 2
    log = (tmp_path / "mine.log").read_text()
    assert "-std=gnu99" in log and "theirs" not in log and not (tmp_path / "theirs/gcc.ran").exists()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('[{"directory": "/",\n', "not valid JSON, at line 2"),
        ("", "not valid JSON"),
        ("{}", "not a list"),
        ("[" * 100_000, "not a list"),
        ('[{"directory": "/", "file": "a.c", "arguments": [1]}]', "entry 1 should have"),
        ('[{"directory": "/", "file": "a\\u0000.c", "command": "cc"}]', "entry 1 should have"),
        ("\0\1\2\3\0\0", "binary"),
        (None, "larger than the limit"),
    ],
    ids=range(8),
)
def test_a_damaged_database_is_one_message(tmp_path, text, said):
    write(tmp_path, {"a.c": "int main(void) { assert(1); }", "compile_commands.json": text or ""})
    if text is None:
        os.truncate(tmp_path / "compile_commands.json", database.MAX_DATABASE_BYTES + 1)
    found, chosen = checked(tmp_path / "a.c"), checked(tmp_path / "a.c", database=tmp_path)
    assert (found.verdict, found.database, chosen.verdict) == ("safe", None, "error")
    for [message] in (found.warnings, chosen.errors):
        assert "compile_commands.json" in message.text and said in message.text


def test_a_database_is_parsed_once(tmp_path):
    write(tmp_path, {"compile_commands.json": [entry(tmp_path, "cc")]})
    first, second = (database.database_at(str(tmp_path), Seen()) for _ in range(2))
    assert first is second


def test_with_no_database_the_projects_include_folder_is_tried(tmp_path):
    text = "#include <lib/size.h>\nint main(void) { assert(SIZE == 4); }"
    write(
        tmp_path,
        {"include/lib/size.h": "#define SIZE 4", "src/a.c": text, "other/.git": "", "other/a.c": text},
    )
    assert [checked(tmp_path / name).verdict for name in ("src/a.c", "other/a.c")] == ["safe", "unknown"]


STEADY = {
    "p/src/a.c": '#include "size.def"\n#include <sys.h>\nint main(void) { assert(SIZE + SYS + FLAG == 3); }',
    "p/build/compile_commands.json": [entry("..", "cc -Ifirst -I../out -isystem ../sys @flags", "src/a.c")],
    "p/flags": "-DFLAG=1",
    "out/size.def": "#define SIZE 1",
    "sys/stdio.h": "",
    "sys/sys.h": "#include <deep.h>",
    "sys/deep.h": "#define SYS 1",
}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("out/size.def", "#define SIZE 2"),
        ("p/src/size.def", "#define SIZE 2"),
        ("p/first/size.def", "#define SIZE 2"),
        ("sys/deep.h", "#define SYS 2"),
        ("p/first/deep.h", "#define SYS 2"),
        ("p/flags", "-DFLAG=2"),
        ("p/build/compile_commands.json", [entry("..", "cc -I../out -I../sys -DFLAG=2", "src/a.c")]),
        ("p/src/compile_flags.txt", "-I../../out\n-I../../sys\n-DFLAG=2"),
        ("p/src/a.c", "int main(void) { assert(0); }"),
    ],
)
def test_a_result_knows_what_it_depends_on(tmp_path, name, text):
    write(tmp_path, STEADY)
    result = checked(tmp_path / "p/src/a.c")
    write(tmp_path, {"p/src/notes.h": "", "out/other.def": ""})
    assert result.verdict == "safe" and not result.is_stale() and str(tmp_path / name) in result.depends_on
    write(tmp_path, {name: text})
    assert result.is_stale() and checked(tmp_path / "p/src/a.c").verdict == "unsafe"


@pytest.mark.parametrize(("first", "verdict"), [({}, "unknown"), ({"size.h": "\0"}, "error")])
def test_a_header_that_is_missing_or_unreadable_is_depended_on(tmp_path, first, verdict):
    write(tmp_path, {"a.c": '#include "size.h"\nint main(void) { assert(SIZE); }', **first})
    result = checked(tmp_path / "a.c")
    write(tmp_path, {"size.h": "#define SIZE 1"})
    assert (result.verdict, result.is_stale(), checked(tmp_path / "a.c").verdict) == (verdict, True, "safe")
