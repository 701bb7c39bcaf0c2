"""Our examples, and the cases beside the checkout if they are there: each has its right answer."""

import re

import pytest

from oasis_engine.api.files import language_of
from tests.support import EXAMPLES, ROOT, run

CASES = sorted((ROOT.parent / "shared" / "cases").glob("*.*"))


def result_of(path):
    return run(path.read_text(), language_of(str(path)))


@pytest.mark.parametrize("path", sorted(EXAMPLES.rglob("*.*")), ids=lambda path: path.name)
def test_example(path):
    assert result_of(path).verdict == ("unsafe" if path.parent.name == "bugs" else "safe")


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.name)
def test_case(path):
    result = result_of(path)
    header = dict(re.findall(r"(expect|irrelevant): (.*)", result.text))
    assert result.verdict in header["expect"].split()
    assert not {name for loop in result.loops for name in loop.relevant} & set(
        header.get("irrelevant", "").split()
    )
