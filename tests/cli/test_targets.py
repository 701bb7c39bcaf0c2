"""`--target`, `--compiler` and `-U`, and what lies in headers."""

import json
import shutil

import pytest

from tests.cli.support import oasis, reports

WIDE_INT = b"int main(void) { int n = 1; assert(sizeof(int) == 4); }"


@pytest.mark.parametrize(
    ("given", "name", "int_bits", "long_bits", "verdict"),
    [("avr", "avr", 16, 32, "unsafe"), ("x86_64-pc-windows-msvc", "x86_64-windows", 32, 32, "safe")],
)
def test_a_target_needs_no_cross_compiler(given, name, int_bits, long_bits, verdict):
    [report] = reports("--target", given, "-", stdin=WIDE_INT)
    target, bits = report["target"], report["target"]["data_model"]["bits"]
    assert (target["name"], target["headers"], report["verdict"]) == (name, "built-in", verdict)
    assert (bits["int"], bits["long"]) == (int_bits, long_bits)


def test_the_result_says_whose_headers_were_read():
    [report] = reports("--compiler", "gcc", "-", stdin=WIDE_INT)
    assert (report["target"]["headers"], report["target"]["compiler"]) == ("system", shutil.which("gcc"))
    assert b"built-in headers" in oasis("check", "--compiler", "none", "-", stdin=WIDE_INT).stdout
    log = json.loads(oasis("check", "--compiler", "none", "--format", "sarif", "-", stdin=WIDE_INT).stdout)
    assert log["runs"][0]["artifacts"][0]["properties"]["target"]["headers"] == "built-in"


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--target", "z80"], b"choose from x86_64-linux"),
        (["--compiler", "no-such-compiler"], b"no such program on PATH"),
        (["-UA=1"], b"not the name of a macro"),
    ],
)
def test_bad_choices(words, said):
    done = oasis("check", *words, "-", stdin=WIDE_INT)
    assert done.returncode == 2 and said in done.stdout + done.stderr


@pytest.mark.parametrize(("words", "verdict"), [(["-DA", "-UA"], "safe"), (["-UA", "-DA=2"], "unsafe")])
def test_the_last_word_on_a_macro_counts(words, verdict):
    text = b"int main(void) {\n#ifdef A\nassert(0);\n#endif\n}"
    assert reports(*words, "--language", "c", "-", stdin=text)[0]["verdict"] == verdict


def test_checks_in_a_header_stand_at_its_include_and_say_where_they_are(tmp_path):
    (tmp_path / "part.h").write_text("int part(int d) {\n  return 8 / d;\n}\n")
    (tmp_path / "a.c").write_text('\n\n#include "part.h"\n')
    [check] = reports("a.c", cwd=tmp_path)[0]["checks"]
    assert (check["line"], check["header"]) == (3, {"file": "part.h", "line": 2, "column": 10})
    assert check["trace"][-1]["header"] == check["header"]
    assert b"a.c:3:1: violated: in part.h:2: this divides" in oasis("check", "a.c", cwd=tmp_path).stdout
    log = json.loads(oasis("check", "--format", "sarif", "a.c", cwd=tmp_path).stdout)
    assert log["runs"][0]["results"][0]["message"]["text"].lower().startswith("in part.h:2: ")


def test_a_check_that_cannot_be_modelled_is_listed_as_undecided():
    text = b'#include "absent.h"\nint f(mystery_t n) { return 8 / n; }'
    [report] = reports("--language", "c", "-", stdin=text)
    [check] = report["checks"]
    assert (report["verdict"], check["kind"]) == ("unknown", "division") and "mystery_t" in check["reason"]
