"""A machine where OR-Tools or FLINT does not load."""

import io
import json
import os

import pytest

from oasis_engine.engine import portfolio
from oasis_engine.libraries import Lacking

from .support import SAFE, oasis

FILL = """void f(int n) { int a[100], i = 0, j = 0;
  while (i < 100) { a[i] = n; i++; j++; }
  for (j = 0; j < 100; j++) assert(a[j] == n);
}
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    for name, error in (("ortools", "ImportError('DLL load failed')"), ("flint", "OSError('no libgmp')")):
        (tmp_path / "broken" / name).mkdir(parents=True)
        (tmp_path / "broken" / name / "__init__.py").write_text(f"raise {error}\n")
    monkeypatch.setenv("PYTHONPATH", os.fspath(tmp_path / "broken"))
    for name, text in (("a.c", FILL), ("b.c", FILL), ("easy.loop", SAFE)):
        (tmp_path / name).write_text(text)
    return tmp_path


def test_the_other_provers_go_on_with_one_message(project):
    done = oasis("check", "a.c", "b.c", "easy.loop", cwd=project)
    [message] = done.stderr.decode().splitlines()
    assert done.returncode == 0
    assert message.startswith("oasis: warning: ") and "`python-flint` cannot be loaded (no libgmp)" in message


def test_the_papers_method_alone_says_why_it_cannot_run(project):
    done = oasis("check", "--engine", "oasis", "--format", "json", "easy.loop", cwd=project)
    report = json.loads(done.stdout)
    assert done.returncode == 3 and "cannot be loaded" in report["checks"][0]["reason"]
    assert report["lacking"] == report["failures"] == [report["checks"][0]["reason"]]


def test_the_race_goes_on_without_the_papers_method(monkeypatch):
    def lacking(*_):
        yield
        raise Lacking

    def patient(*_):
        for _ in range(3):
            yield
        return "a proof"

    monkeypatch.setattr(portfolio, "_cheap", lambda _: [])
    monkeypatch.setattr(portfolio, "_dear", lambda _: [("oasis", lacking, 1e9, 0), ("other", patient, 1, 0)])
    monkeypatch.setattr(portfolio.spacer, "Background", lambda *_: io.StringIO())
    race = portfolio.race(None, None, None, ["spacer"])
    with pytest.raises(StopIteration) as end:
        while True:
            next(race)
    assert end.value.value == portfolio.Winner("other", "a proof")
