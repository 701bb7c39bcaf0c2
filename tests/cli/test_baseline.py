"""Fingerprints, `--baseline`, and whether a SARIF log calls its run successful."""

import json
import re

import pytest

from oasis_engine import Options, Session
from oasis_engine.cli import sarif
from oasis_engine.cli.findings import findings_of, read_baseline
from oasis_engine.workers.slot import Slot
from tests.support import PATIENCE, ROOT, run

from .support import oasis, reports

OLD = """#include "gone.h"
void f(int n) { n++; assert(n != 1); }
void g(float x) { int i = x; assert(i == 0); }
"""
MOVED = "// A comment.\n\n" + OLD.replace("{ n++; assert(n != 1); }", "{ n++;\n  assert(n!=1);\n}")
NEW = "void h(int n) { n++; assert(n != 1); }\n"


def logged(folder, *words):
    done = oasis("check", "--compiler", "none", "--format", "sarif", *words, cwd=folder)
    return done, json.loads(done.stdout)["runs"][0]


def checkout(folder, text):
    (folder / "src").mkdir(parents=True)
    (folder / "src" / "a.c").write_text(text)
    (folder / "src" / "broken.loop").write_text("\n" * text.count("\n") + "x = ;\n")
    return folder


@pytest.fixture(scope="module")
def baseline(tmp_path_factory):
    folder = checkout(tmp_path_factory.mktemp("first"), OLD)
    done, log = logged(folder, "src")
    assert done.returncode == 2 and log["invocations"][0]["executionSuccessful"]
    assert not any("baselineState" in found for found in log["results"])
    # As PowerShell's `>` writes it.
    (folder / "old.sarif").write_text(done.stdout.decode(), encoding="utf-16")
    return folder / "old.sarif"


def test_findings_are_known_again_on_other_lines_and_in_another_folder(baseline, tmp_path):
    done, log = logged(checkout(tmp_path, MOVED), "--baseline", baseline, tmp_path / "src")
    [old] = json.loads(baseline.read_bytes())["runs"]
    assert done.returncode == 0
    assert [found["baselineState"] for found in log["results"]] == ["unchanged"] * 4
    assert [r["partialFingerprints"] for r in log["results"]] == [
        r["partialFingerprints"] for r in old["results"]
    ]


def test_only_a_new_finding_fails_in_each_format(baseline, tmp_path):
    words = ["--compiler", "none", "--baseline", baseline, "src"]
    done, log = logged(checkout(tmp_path, OLD + NEW), *words)
    new = [found for found in log["results"] if found["baselineState"] == "new"]
    assert done.returncode == 1 and [found["ruleId"] for found in new] == ["assert"]

    done = oasis("check", "--format", "json", *words, cwd=tmp_path)
    source, broken = map(json.loads, done.stdout.splitlines())
    assert done.returncode == 1 and broken["verdict"] == "error"
    assert [check["baseline"] for check in source["checks"]] == ["unchanged", "unchanged", "new"]

    done = oasis("check", *words, cwd=tmp_path)
    shown = done.stdout.decode()
    assert done.returncode == 1 and "a.c:4:" in shown and "a.c:2:" not in shown and "gone.h" not in shown
    assert shown.endswith("baseline: 1 new finding, 4 known\n")


FAILS, OPEN = "assert(i != 1);", "void f(float x) { int i = x; assert(i != 1); }"
ONCE, TWICE = f"void f(int i) {{ i++; {FAILS} }}", f"void f(int i) {{ i++; {FAILS} i--; {FAILS} }}"
BROKEN = "int g(int x) { return x }"
UNSEEN = '#include "gone.h"\n#ifdef FAST\nvoid g(void) { assert(1); }\n#endif'


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (ONCE, TWICE, ["unchanged", "new"]),
        (TWICE, ONCE, ["unchanged"]),
        (OPEN, ONCE, ["new"]),
        (ONCE, OPEN, ["updated"]),
        (f"{ONCE} // oasis: ignore", ONCE, ["new"]),
        (ONCE, ONCE.replace("1", "2"), ["new"]),
        (f"{ONCE}\n{BROKEN}", f"{TWICE}\n// A comment.\n{BROKEN}", ["unchanged", "unchanged", "new"]),
        (BROKEN, BROKEN.replace("return", "assert(0); return"), ["new"]),
        (BROKEN, BROKEN.replace("g", "h"), ["new"]),
        (UNSEEN, UNSEEN.replace("1", "0"), ["unchanged", "new"]),
        ("/* never closed", f"/* never closed\n{ONCE}", ["new"]),
    ],
)
def test_an_old_finding_excuses_one_that_is_no_graver(before, after, expected, tmp_path):
    old = run(before, "c")
    (tmp_path / "old.sarif").write_text(sarif.log([(old, findings_of(old))]))
    found = findings_of(run(after, "c"), read_baseline(tmp_path / "old.sarif"))
    assert [each.state for each in found] == expected


def test_a_check_in_a_header_is_known_by_its_own_text(tmp_path):
    (tmp_path / "g.h").write_text("static void g(int x) { assert(x != 1); assert(x != 2); }")
    (tmp_path / "a.c").write_text('#include "g.h"\nint main(void) { g(1); }')
    (tmp_path / "old.sarif").write_bytes(logged(tmp_path, "a.c")[0].stdout)
    assert logged(tmp_path, "--baseline", "old.sarif", "a.c")[0].returncode == 0
    (tmp_path / "a.c").write_text('#include "g.h"\nint main(void) { g(2); }')
    assert logged(tmp_path, "--baseline", "old.sarif", "a.c")[0].returncode == 1


def test_the_manuals_recipe(tmp_path):
    manual = (ROOT / "docs/command-line.md").read_text()
    commands = re.findall(r"(?m)^(?: +- run: )?oasis (check .*) > (\S+\.sarif)", manual)
    checkout(tmp_path, OLD)
    statuses = []
    for words, output in commands:
        done = oasis(*words.split(), cwd=tmp_path)
        (tmp_path / output).write_bytes(done.stdout)
        statuses.append(done.returncode)
    assert statuses == [2, 0]


def test_a_run_that_opens_nothing_is_neither_successful_nor_excused(tmp_path):
    done, log = logged(tmp_path, "gone.c")
    assert not log["invocations"][0]["executionSuccessful"]
    (tmp_path / "old.sarif").write_bytes(done.stdout)
    assert reports("--baseline", "old.sarif", "gone.c", cwd=tmp_path)[0]["errors"][0]["baseline"] == "new"


def test_a_run_whose_compiler_cannot_be_used_is_not_successful(tmp_path):
    (tmp_path / "a.c").write_text(ONCE)
    _, log = logged(tmp_path, "--compiler", tmp_path / "gone", "a.c")
    assert not log["invocations"][0]["executionSuccessful"]


def test_a_crash_is_a_failure_of_the_run_and_of_that_file_alone(monkeypatch):
    def crashing(slot, *question):
        slot._worker._process.kill()
        slot._worker._process.wait()
        try:
            yield from ask(slot, *question)
        finally:
            monkeypatch.undo()

    ask = Slot.ask
    with Session(remember=False) as session:
        monkeypatch.setattr(Slot, "ask", crashing)
        monkeypatch.setattr(Slot, "settle", lambda _: None)
        crashed, sound = (session.check_text(ONCE, "c", Options(timeout=PATIENCE)) for _ in range(2))
    [invocation] = json.loads(sarif.log([(crashed, [])]))["runs"][0]["invocations"]
    assert not invocation["executionSuccessful"] and not sound.failures
    assert invocation["toolExecutionNotifications"][0]["message"]["text"] == "A worker process crashed."


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        ("", "is empty"),
        ("{", "not a log"),
        ("[1]", "not a log"),
        ('{"runs": [{"tool": {"driver": {"name": "other"}}, "results": []}]}', "not a log"),
        ('{"runs": [{"tool": {"driver": {"name": "oasis"}}, "results": [{}]}]}', "no fingerprints"),
    ],
)
def test_a_baseline_that_cannot_be_read_is_a_usage_error(content, cause, tmp_path):
    if content is not None:
        (tmp_path / "old.sarif").write_text(content)
    done = oasis("check", "--baseline", "old.sarif", "-", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, b"")
    assert "--baseline: old.sarif: " in done.stderr.decode() and cause in done.stderr.decode()
