"""Our examples, and the cases beside the checkout if they are there: each has its right answer."""

import re

import pytest

from oasis_engine.api.files import language_of
from tests.support import EXAMPLES, ROOT, run

FOLDER = ROOT.parent / "shared" / "cases"
UNDECIDED = {"digits_fit.c", "stride_by_variable.c"}
"""Beyond the provers. They must still get no wrong answer."""


def result_of(path, **options):
    text = path.read_text()
    if checks := re.search(r"// checks: (.*)", text):
        options["checks"] = tuple(re.findall(r"\w+", checks[1]))
    return run(text, language_of(str(path)), str(path), **options)


def expected(result, label="expect"):
    return "".join(re.findall(rf"{label}: (.*)", result.text)[:1]).split()


@pytest.mark.parametrize("path", sorted(EXAMPLES.rglob("*.*")), ids=lambda path: path.name)
def test_example(path):
    assert result_of(path).verdict == ("unsafe" if path.parent.name == "bugs" else "safe")


@pytest.mark.parametrize(
    "path", sorted([*FOLDER.glob("*.*"), *FOLDER.glob("memory/*.c")]), ids=lambda path: path.name
)
def test_case(path):
    result = result_of(path, **({"timeout": 1} if path.name in UNDECIDED else {}))
    assert result.verdict in expected(result) + ["unknown"] * (path.name in UNDECIDED)
    assert not {name for loop in result.loops for name in loop.relevant} & set(expected(result, "irrelevant"))


@pytest.mark.parametrize("compiler", [None, "none"])
@pytest.mark.parametrize("path", sorted(FOLDER.glob("truth/*.c")), ids=lambda path: path.name)
def test_truth(path, compiler):
    result = result_of(path, compiler=compiler)
    assert result.verdict in expected(result)
