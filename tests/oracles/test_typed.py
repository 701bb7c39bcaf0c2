from pathlib import Path

import pytest

from oasis_engine.frontend.c.flow import sites
from oasis_engine.frontend.c.types import layout, operators
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import Int
from oasis_engine.frontend.c.types.machine import Machine

from . import corpora
from .reading import TRIPLES
from .typed import examine

pytestmark = pytest.mark.skipif(not corpora.CLANG, reason="clang is not installed")

PROGRAMS = Path(__file__).parent / "programs"


def disagreeing(tallies):
    assert tallies, "clang does not accept the text"
    return {name: tally.disagreements for name, tally in tallies.items() if tally.disagreements}


def check(tallies):
    assert disagreeing(tallies) == {}
    assert not tallies["functions"].unknown


@pytest.mark.parametrize("target", TRIPLES)
@pytest.mark.parametrize("source", corpora.folder(PROGRAMS), ids=lambda source: source.path.stem)
def test_our_programs_agree(source, target):
    tallies = examine(source.clang("-E", "-P"), target)
    if target == "avr":  # clang 14 aligns a `short` there, and avr-gcc does not.
        del tallies["layouts"], tallies["constants"]
    check(tallies)
    assert tallies["types"].agreed > 9 * tallies["types"].unknown.total()


@pytest.mark.parametrize(("corpus", "count"), [("stb", 2), ("gnulib", 12)])
def test_a_sample_agrees(corpus, count, tmp_path):
    sources = corpora.stb() if corpus == "stb" else corpora.gnulib(tmp_path)
    if not sources:
        pytest.skip(f"{corpus} is not installed")
    for source in corpora.sample(sources, count):
        check(examine(source.clang("-E", "-P")))


def without(dropped):
    listed = sites.sites
    return lambda nodes: (site for site in listed(nodes) if not isinstance(site.node, dropped))


@pytest.mark.parametrize(
    ("oracle", "text", "fault"),
    [
        ("types", "long f(int i, unsigned u) { return i + u; }", (Machine, "common", lambda _, a, b: a)),
        ("types", "int f(int i, unsigned u) { return i < u; }", (operators, "converted", lambda a, _: a)),
        ("constants", "enum { A = -7 / 2 };", (operators, "_value", lambda _, a, b, type: a // b)),
        ("constants", "char c = 300;", (Int, "wrapped", lambda _, value: value)),
        ("layouts", "struct s { char c; int i; };", (layout, "_rounded", lambda offset, _: offset)),
        ("sites", "void f(int i, int n) { i /= n; }", (sites, "sites", without(typed.Update))),
        ("sites", "int a[2]; int f(int i) { return a[i]; }", (sites, "sites", without(typed.Index))),
        ("sites", "int f(int i, int n) { return i % n; }", (sites, "_why_safe", lambda _: "it is safe")),
    ],
)
def test_a_fault_is_caught(oracle, text, fault, monkeypatch):
    check(examine(text))
    monkeypatch.setattr(*fault)
    assert list(disagreeing(examine(text))) == [oracle]
