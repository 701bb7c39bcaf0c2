"""The Python API, and what a session remembers."""

import doctest
import re

import pytest

import oasis_engine
from oasis_engine import InputError, Options, Session, check_file
from oasis_engine.workers import slot
from oasis_engine.workers.messages import Solve
from tests.support import EXAMPLES, HARD, PATIENCE, ROOT

PATIENT = Options(timeout=PATIENCE)
TWO = """{}void f(void) {{ int i = 0; while (i < 5) i++; assert(i == 5); }}
void g(void) {{ int j = 0; while (j < {}) j++; assert(j == 5); }}"""


def test_the_example_in_the_docstring():
    assert doctest.testmod(oasis_engine) == (0, 2)


def test_the_docs_name_the_whole_api():
    named = set(re.findall(r"\w+", (ROOT / "docs" / "command-line.md").read_text()))
    assert {name for name in oasis_engine.__all__ if getattr(oasis_engine, name)} <= named


def test_a_path_in_and_results_out():
    result = check_file(EXAMPLES / "transfer.loop", PATIENT)
    assert result.verdict == "safe" and result.checks[0].loops == (0,) and result.loops[0].proves == (0,)
    assert "loop invariant" in result.annotated()


@pytest.mark.parametrize("wrong", [{"timeout": 0}, {"engine": "z3"}, {"checks": ["nulls"]}])
def test_wrong_options_are_refused(wrong):
    with pytest.raises(ValueError):
        Options(**wrong)


def test_lowering_bad_input_raises():
    with Session() as session, pytest.raises(InputError, match="line 1"):
        session.lower("x = ;", "loop").result()


def test_only_a_function_whose_meaning_changed_is_solved_again(monkeypatch):
    solved, ask = [], slot.Slot.ask

    def recording(self, request, deadline):
        solved.extend([request.function] if isinstance(request, Solve) else [])
        return ask(self, request, deadline)

    monkeypatch.setattr(slot.Slot, "ask", recording)
    with Session() as session:
        session.check_text(TWO.format("", 5), "c", PATIENT)
        solved.clear()
        moved = session.check_text(TWO.format("// a comment\n", 5), "c", PATIENT)
        assert (solved, moved.verdict, moved.loops[0].range.line) == ([], "safe", 2)
        assert session.check_text(TWO.format("", 6), "c", PATIENT).verdict == "unsafe"
        assert set(solved) == {1}


def test_a_worker_past_its_memory_cap_is_replaced(monkeypatch):
    told = []
    with Session(on_replaced=told.append) as session:
        with monkeypatch.context() as patch:
            patch.setattr(slot, "MEMORY_CAP", 2**20)
            result = session.check_text(HARD, "loop", Options(timeout=PATIENCE, checks=("assert",)))
        assert "memory limit" in (result.errors[0].text if result.errors else result.checks[0].reason)
        assert session.check_file(EXAMPLES / "paper.loop", PATIENT).verdict == "safe"
    assert len(told) == 1
