"""An invariant that is shown as C is true as C."""

import random
import subprocess

import pytest

from oasis_engine.data import terms as t
from oasis_engine.data.evaluate import evaluate
from oasis_engine.data.problem import Variable
from oasis_engine.frontend.notation import notation_for
from oasis_engine.frontend.notation.acsl import is_acsl
from oasis_engine.frontend.notation.c_types import standard_types
from tests.oracles.corpora import CLANG
from tests.support import run

from .support import FLAGS, NUMBERS, platform_of, random_formula


def assertions(target, count, spelt=True):
    """Each holds a formula that is true over the integers, with extreme values of some types put in."""
    source, platform = random.Random(2), platform_of(target)
    notation, lines = notation_for("c", platform), ["#define true 1", "#define false 0"]
    for _ in range(count):
        types = {name: source.choice(standard_types(platform)) for name in NUMBERS}
        scope = [*(Variable(n, type.low, type.high) for n, type in types.items()), *map(Variable, FLAGS)]
        formula = random_formula(source, source.choice((1, 2, 2, 3)))
        if source.random() < 0.3:
            formula = t.substitute(
                formula, {NUMBERS[0]: t.mod(t.add(NUMBERS[0], t.num(2**31)), t.num(2**32))}
            )
        texts = {}
        for _ in range(12):
            state = {name: _value(source, type) for name, type in types.items()}
            state |= {name: source.random() < 0.5 for name in FLAGS}
            if (holds := evaluate(formula, state)) is None or formula.op is t.Op.CONST:
                continue
            if holds not in texts:
                text = notation.show(formula if holds else t.not_(formula))
                givens = (text, "true") if spelt else ()
                texts[holds] = [notation.compiled([text], given, scope)[0] for given in givens] or [text]
            values = [f"(({types[n].name}){state[n] % 2**64}ULL)" for n in NUMBERS]
            values += [f"((_Bool){int(state[name])})" for name in FLAGS]
            for text in (text for text in texts[holds] if not is_acsl(text)):
                lines.append(f"#define F(x, y, z, p, q) {text}")
                lines += [f'_Static_assert(F({", ".join(values)}), "");', "#undef F"]
    return lines


def _value(source, type):
    value = source.choice((type.low, type.high, type.high // 2, 0, 0)) + source.randint(-2, 2)
    return min(max(value, type.low), type.high)


def complaints(target, lines):
    flags = [
        "-fsyntax-only",
        "-std=c11",
        "-Wno-everything",
        "-Werror=integer-overflow",
        "-ferror-limit=0",
        "-xc",
        "-",
    ]
    command = [CLANG, f"--target={target}", *flags]
    return subprocess.run(command, input="\n".join(lines), capture_output=True, text=True, check=False).stderr


@pytest.mark.skipif(not CLANG, reason="clang is not installed")
@pytest.mark.parametrize("target", ["x86_64-linux", "x86_64-windows", "arm-linux", "avr"])
def test_clang_finds_a_true_formula_true_and_defined(target):
    lines = assertions(target, 120)
    assert len(lines) > 2000 and complaints(target, lines) == ""


@pytest.mark.skipif(not CLANG, reason="clang is not installed")
def test_clang_objects_to_formulas_without_the_casts():
    said = complaints("avr", assertions("avr", 20, spelt=False))
    assert "overflow in expression" in said and "failed" in said


@pytest.mark.parametrize(
    ("target", "formula", "in_c"),
    [
        ("x86_64-linux", "0 <= i && i <= u", None),
        ("x86_64-linux", "i < 0 || i <= u", None),
        ("x86_64-linux", "i + j == k && s + z <= s", None),
        ("x86_64-linux", "0 <= i && i < 9 && j <= 3 * i", None),
        (
            "x86_64-linux",
            "j == 0 || u % (unsigned)j == 0",
            "j == 0 || ((unsigned)j ? u % (unsigned)j : 0) == 0",
        ),
        ("x86_64-linux", "u == 0 || s % u == 0", None),
        ("x86_64-linux", "s + z == 2 * z", None),
        ("x86_64-linux", "i < u && u <= 200", "i < (int)u && u <= 200"),
        ("x86_64-linux", "i <= j + 10", "i <= j + 10L"),
        ("x86_64-windows", "i <= j + 10", "i <= j + 10LL"),
        ("avr", "0 <= i && i <= 400 && j <= 100 * i", "0 <= i && i <= 400 && j <= 100L * i"),
        ("x86_64-linux", "u == (unsigned)(i + j)", "u == (unsigned)((unsigned)i + j)"),
        ("x86_64-linux", "s <= z + 2 && i <= u", "s <= (__int128)z + 2 && (long)i <= u"),
        ("arm-linux", "s <= z + 2 && i <= u", "s <= (integer)z + 2 && (long long)i <= u"),
        ("x86_64-linux", "i <= \\at(i, Pre) + 1 && i <= u", None),
    ],
)
def test_casts_go_only_where_they_are_needed(target, formula, in_c):
    platform = platform_of(target)
    types = {(type.bits, type.signed): type for type in standard_types(platform)}
    kinds = dict.fromkeys(["i", "j", "k", "\\at(i, Pre)"], (platform.int_bits, True))
    kinds |= {"u": (platform.int_bits, False), "s": (64, False), "z": (64, False)}
    scope = [Variable(t.var(name), types[kind].low, types[kind].high) for name, kind in kinds.items()]
    assert notation_for("c", platform).compiled([formula], formula, scope) == [in_c or formula]


@pytest.mark.parametrize(
    ("target", "body", "shown"),
    [
        (None, "int i = a; unsigned u = a; while (i < 99) { i++; u++; } assert(u == i);", "(unsigned)i == u"),
        (None, "int i = u; while (i < 99) { i++; u++; } assert((int)u == i);", "(int)u == i"),
        ("avr", "int i = u; while (i < 99) { i++; u++; } assert((int)u == i);", "(int)u == i"),
        (None, "int i = w; while (w < 99) { w++; i = i + 1u; } assert(i == (int)w);", "(int)w == i"),
        (None, "unsigned s = u + v; while (u) { u--; v++; } assert(v == s);", "s == (unsigned)(u + v)"),
        (
            "avr",
            "unsigned long x = w, y = x + 1; while (ask()) { x++; y++; } assert(y == x + 1);",
            "y == (unsigned long)(x + 1)",
        ),
    ],
)
def test_wrap_around_is_shown_as_a_cast_of_the_target(target, body, shown):
    names = {"a": "int", "u": "unsigned", "v": "unsigned", "w": "long long"}
    parameters = ", ".join(
        f"{type} {name}" for name, type in names.items() if f"unsigned {name} " not in body
    )
    result = run(f"int ask(void); void f({parameters}) {{ {body} }}", "c", target=target or "x86_64-linux")
    assert (result.verdict, result.loops[0].invariant) == ("safe", shown)


def test_acsl_gets_no_cast_that_only_c_needs():
    text = "void f(void) { int i = -1; unsigned u = 0; while (u < 200) { i++; u++; if (u == 99) i = -1; }"
    result = run(text + " assert(i < (int)u); }", "c")
    assert "i < (int)u" in result.loops[0].invariant and "loop invariant i < u;" in result.annotated()


def test_what_one_call_knows_does_not_spare_a_cast_in_the_others():
    result = run(
        """static int count(int n, int m) { int i = 0;
            while (i < 9) { i++; n++; m--; }
            assert(n + m == 7 || n + m == 9); return i; }
        int main(void) { count(3, 4); count(4, 5); }""",
        "c",
        target="x86_64-linux",
    )
    assert result.loops[0].invariant.count("(long)") == 2
