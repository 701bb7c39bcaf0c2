"""The preprocessor and the table of targets, against clang."""

import re
import subprocess

import pytest

from oasis_engine.frontend.c.preprocess import operators
from oasis_engine.frontend.c.preprocess.conditions import Value
from oasis_engine.frontend.c.target import builtin
from oasis_engine.frontend.c.target.probe import confirmed
from tests.oracles import corpora, tokens

pytestmark = pytest.mark.skipif(not corpora.CLANG, reason="clang is not installed")

MACROS = """
#include <stdlib.h>
#define TEXT(x) #x
#define JOIN(a, b) a ## b
#define LOG(f, ...) log_(f __VA_OPT__(,) __VA_ARGS__, ## __VA_ARGS__)
#define SELF SELF + JOIN(SE, LF)
#if BYTE_ORDER == LITTLE_ENDIAN
LOG(1) LOG(1, 2, 3) SELF JOIN(, 1) JOIN(<, <=) TEXT(a  "b\\n"+'"') __LINE__ WEXITSTATUS(1)
#endif
"""
BY_COMPILER = re.compile("clang|llvm|GNUC|WCHAR|ILP32|INT128|__arm$")
"""In these, GCC or MSVC, which the table follows, differs from clang."""
TRIPLES = {
    "x86_64-linux": "x86_64-linux-gnu", "aarch64-linux": "aarch64-linux-gnu", "i386-linux": "i386-linux-gnu",
    "arm-linux": "arm-linux-gnueabihf", "x86_64-windows": "x86_64-pc-windows-msvc", "avr": "avr",
    "x86_64-mingw": "x86_64-w64-mingw32", "x86_64-macos": "x86_64-apple-macos",
    "aarch64-macos": "arm64-apple-macos", "arm-none-eabi": "armv7m-none-eabi",
}  # fmt: skip


@pytest.fixture
def macros(tmp_path):
    (tmp_path / "macros.c").write_text(MACROS)
    return corpora.Source(tmp_path / "macros.c")


def test_tokens_agree(macros, tmp_path):
    for source in (macros, *corpora.sample(corpora.stb(), 2), *corpora.sample(corpora.gnulib(tmp_path), 4)):
        assert tokens.compare(source)[1] == []


def test_the_oracle_sees_a_condition_that_is_misread(macros, monkeypatch):
    monkeypatch.setattr(operators, "evaluate", lambda *_: Value(0))
    assert tokens.compare(macros)[1]


@pytest.mark.parametrize("name", builtin.MODELS)
def test_the_table_of_targets(name):
    flag, model = f"--target={TRIPLES[name]}", builtin.MODELS[name]
    found = confirmed(model, corpora.CLANG, flag)
    for field in ("short", "integer", "long", "long_long", "pointer", "single", "double", "long_double"):
        assert getattr(found, field) == getattr(model, field) or (name, field) == ("avr", "short")
    listed = subprocess.run([corpora.CLANG, flag, "-dM", "-E", "-"], input="", capture_output=True, text=True)
    theirs, ours = (
        dict(re.findall(r"#define (\w+) (.*)", t)) for t in (listed.stdout, builtin.predefined(name))
    )
    for macro in {*theirs, *ours}:
        if macro.startswith("__SIZEOF_") and macro in ours:
            assert ours[macro] == theirs[macro]
        elif builtin.IDENTITY.fullmatch(macro) and not BY_COMPILER.search(macro):
            assert (macro in ours) == (macro in theirs), macro
