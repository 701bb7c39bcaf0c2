"""Changes that keep a program's meaning keep its verdict."""

import random

import pytest

from oasis_engine.frontend.export import to_sygus
from tests.support import problem_of

from .support import verdict

_NAMES = ["mod", "pc", "inv", "t1", "x", "X", "_", "ite", "größe"]
_NOISE = ["noise = noise * {a} + 1;", "if (noise % 3) other += {b} * {b};", "other = noise / 7 - other;"]


def sketch(seed):
    """Declarations, a loop's test and body, and an assertion, over the names `{a}`, `{b}` and `{c}`."""
    source = random.Random(seed)

    def comparison():
        left, right = source.sample(["{a}", "{b}", "{c}", "0", "4"], 2)
        return f"{left} {source.choice(['<=', '>=', '!='])} {right}"

    def step(name):
        return f"{name} += {source.choice([1, 1, 2, -1])};"

    declarations = [f"int {name} = {source.randint(0, 2)};" for name in ("{a}", "{b}", "{c}")]
    body = ["{a}++;", f"if ({comparison()}) {step('{b}')}", step("{c}")]
    return declarations, source.choice(["{a} < 6", "unknown()"]), body, comparison()


def program(declarations, test, body, claim, names="abc"):
    inside = " ".join(declarations) + f" while ({test}) [ {' '.join(body)} ] assert({claim});"
    named = inside.format(**dict(zip("abc", names, strict=True)))
    return "int main() {" + named.replace("[", "{").replace("]", "}") + "}"


@pytest.mark.parametrize("seed", range(12))
def test_the_verdict_survives(seed):
    source = random.Random(seed)
    declarations, test, body, claim = sketch(seed)
    original = program(declarations, test, body, claim)
    expected = verdict(original, "c")
    assert expected != "unknown"
    renamed = program(declarations, test, body, claim, source.sample(_NAMES, 3))
    assert verdict(renamed, "c") == expected
    assert verdict(program(source.sample(declarations, 3), test, body, claim), "c") == expected
    noisy = program(["unsigned noise = 1, other = 2;", *declarations], test, body + _NOISE, claim)
    assert verdict(noisy, "c") == expected
    assert verdict(to_sygus(problem_of(renamed, "c")), "sygus") == expected


def test_the_sketches_have_both_verdicts():
    assert {verdict(program(*sketch(seed)), "c") for seed in range(4)} == {"safe", "unsafe"}
