"""All that the first release documented: names, arguments, flags, fields, statuses, settings and commands.

A later release may add to these. Nothing here may be changed to make it pass.
"""

import inspect
import json
from concurrent.futures import Future

import pytest
from lsprotocol import types
from oasis_server.settings import read_settings

import oasis_engine
from oasis_engine import InputError, Options, Session, check_file, check_text
from tests.cli.support import SAFE, UNDECIDED, UNSAFE, oasis, reports
from tests.server.conftest import editor, unstarted  # noqa: F401
from tests.support import EXAMPLES, HARD, PATIENCE, ROOT

SIGNATURES = {
    "check_file": "path options",
    "check_text": "text language options",
    "Options": "* timeout engine checks include_paths defines plots without",
    "Session": "workers * remember preload on_replaced",
    "Session.check_file": "self path options",
    "Session.check_text": "self text language options",
    "Session.submit": "self text language options * path document function on_update",
    "Session.submit_file": "self path options * language",
    "Session.lower": "self text language options * path to function",
    "Session.close": "self",
    "Result": "file text language engine seconds loops checks errors warnings final relevant"
    " assumes_no_overflow",
    "Result.annotated": "self",
    "Loop": "range extent function invariant facts relevant irrelevant proves assumptions callers written"
    " edits plot",
    "Fact": "text variables",
    "Edit": "range text",
    "Check": "range kind status function reason pending timed_out prover trace steps inputs loops"
    " assumptions callers",
    "Step": "index range values",
    "Input": "name range value step times",
    "Message": "range text",
    "Range": "start end line column end_line end_column",
    "InputError": "result",
}
EVERY_KIND = b"""#include <bound.h>
/*@ requires 0 <= n <= BOUND;
    ensures \\result == n; */
int count(int n) {
  int i = 0, cells[BOUND + MORE], noise = 0;
  /*@ loop invariant i >= 0; */
  while (i < n) { cells[i] = n / (i + 1); noise = !noise; i++; }
  return i;
}
static void inner(int k) { int j = 0; while (j < k) j++; assert(j == k); }
int main(void) { inner(3); return count(2); }
int sum(int a, int b) { return a < 0 || b < 0 || a > BOUND - b ? 0 : a + b; }
"""
PROBLEM = b"""(set-logic LIA) (synth-inv inv ((x Int)))
(define-fun pre ((x Int)) Bool (= x 0)) (define-fun trans ((x Int) (y Int)) Bool (= y (+ x 1)))
(define-fun post ((x Int)) Bool %s) (inv-constraint inv pre trans post) (check-synth)"""
COUNTING = b"void f(void) {\r\n  int i = 0;\r\n  while (i < 9) i++;\r\n  assert(i == 9);\r\n}\r\n"


def has(found, fields):
    return set(fields.split()) <= set(found)


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_call_that_worked_still_does(name):
    owner, _, method = name.partition(".")
    assert owner in oasis_engine.__all__
    thing = getattr(oasis_engine, owner)
    signature = inspect.signature(getattr(thing, method) if method else thing)
    ordered, _, named = (part.split() for part in SIGNATURES[name].partition("*"))
    assert list(signature.parameters)[: len(ordered)] == ordered
    signature.bind(*ordered, **dict.fromkeys(named))


def test_the_defaults():
    options = Options()
    assert (options.timeout, options.engine, options.include_paths, options.defines) == (10, "auto", (), ())
    assert tuple(options.checks) == ("assert", "division", "bounds")


def test_the_functions_give_results():
    result = check_file(EXAMPLES / "ring_buffer.c", Options(timeout=PATIENCE))
    assert (result.verdict, result.errors, result.assumes_no_overflow) == ("safe", (), True)
    assert result.loops[0].invariant and result.loops[0].facts[0].variables
    assert "loop invariant" in result.annotated()
    assert check_text("x = ;", "loop").errors[0].range.line == 1


def test_a_session(tmp_path):
    (path := tmp_path / "a.loop").write_text(UNSAFE)
    options = Options(timeout=PATIENCE)
    with Session(1) as session:
        assert session.check_text(SAFE, "loop", options).verdict == "safe"
        [check] = session.check_file(path, options).checks
        assert check.trace[-1].values["i"] == check.inputs[0].value == 2
        job = session.submit(HARD, "loop", options)
        assert isinstance(job, Future) and job.cancel()
        assert session.submit_file(str(path), options).result().verdict == "unsafe"
        assert "inv-constraint" in session.lower(SAFE, "loop", options).result()
        with pytest.raises(InputError) as raised:
            session.lower("x = ;", "loop", options).result()
        assert raised.value.result.errors


def test_the_flags_and_fields_of_a_proof(tmp_path):
    (tmp_path / "bound.h").write_text("#define BOUND 8\n")
    flags = "-I", tmp_path, "-D", "MORE=1", "--language", "c", "--engine", "auto"
    [report] = reports(*flags, "--checks", "assert,division,bounds,overflow", "-", stdin=EVERY_KIND)
    assert has(report, "file engine seconds verdict loops checks errors warnings")
    assert report["verdict"] == "safe"
    kinds = {check["kind"] for check in report["checks"]}
    assert kinds == {"assert", "division", "bounds", "overflow", "invariant", "requires", "ensures"}
    assert all(has(check, "line column kind status function prover") for check in report["checks"])
    own = {check["kind"]: check for check in report["checks"]}
    assert own["assert"]["callers"] == ["main"]
    assert has(own["ensures"]["assumptions"][0], "line column message")
    first, second = report["loops"]
    assert has(first, "line column invariant relevant irrelevant proves function")
    assert (first["line"], first["column"], second["callers"]) == (7, 3, ["main"])
    assert "noise" in first["irrelevant"]
    assert own["assert"] in [report["checks"][index] for index in second["proves"]]


def test_the_other_verdicts_in_the_order_of_a_folder(tmp_path):
    texts = {"a.loop": UNSAFE, "b.c": UNDECIDED, "c.c": "int f( {", "d.sl": (PROBLEM % b"(>= x 0)").decode()}
    for name, text in {**texts, "e.txt": ""}.items():
        (tmp_path / name).write_text(text)
    unsafe, unknown, error, safe = found = reports("--jobs", "2", tmp_path)
    assert [report["verdict"] for report in found] == ["unsafe", "unknown", "error", "safe"]
    [check] = unsafe["checks"]
    assert check["status"] == "violated" and check["steps"] == len(check["trace"])
    assert has(check["trace"][0], "line step values")
    assert has(check["inputs"][0], "name line column value step times")
    assert unknown["checks"][0]["status"] == "unknown" and unknown["checks"][0]["reason"]
    assert has(error["errors"][0], "line column message")
    assert safe["loops"][0]["invariant"].startswith("(define-fun inv")
    assert safe["checks"][0]["kind"] == "assert"
    [run] = (log := json.loads(oasis("check", "--format", "sarif", tmp_path).stdout))["runs"]
    levels = {each["ruleId"]: each["level"] for each in run["results"]}
    assert (log["version"], levels) == (
        "2.1.0",
        {"assert": "error", "undecided": "warning", "input": "error"},
    )
    assert run["results"][0]["codeFlows"] and run["artifacts"][-1]["properties"]["invariants"]


@pytest.mark.parametrize(
    ("names", "status"),
    [("safe empty", 0), ("undecided unsafe", 1), ("unsafe bad", 2), ("safe undecided", 3)],
)
def test_the_exit_status(names, status, tmp_path):
    """Those for Ctrl-C and a closed pipe are in cli/test_check.py."""
    texts = {"safe": COUNTING.decode(), "empty": "", "undecided": UNDECIDED, "bad": "int f( {"}
    texts["unsafe"] = "int main(void) { assert(0); }"
    for name in names.split():
        (tmp_path / f"{name}.c").write_text(texts[name])
    assert oasis("check", "--format", "text", tmp_path).returncode == status


def test_bad_usage_and_the_papers_engine():
    assert oasis("check", "--no-such-flag").returncode == 2
    [report] = reports("--engine", "oasis", "-", stdin=SAFE.encode())
    assert (report["engine"], report["verdict"]) == ("oasis", "safe")


@pytest.mark.parametrize(("post", "reply"), [(b"(>= x 0)", b"((define-fun"), (b"(< x 2)", b"infeasible")])
def test_solve(post, reply):
    done = oasis("solve", "-", stdin=PROBLEM % post)
    assert done.returncode == 0 and b"".join(done.stdout.split()).startswith(reply)


def test_annotate_and_lower(tmp_path):
    (path := tmp_path / "a.c").write_bytes(COUNTING)
    assert oasis("annotate", "--in-place", path).stdout == b""
    written = path.read_bytes()
    assert b"loop invariant" in written and b"loop assigns i;" in written
    assert written.count(b"\n") == written.count(b"\r\n") and oasis("annotate", path).stdout == written
    assert b"inv-constraint" in oasis("lower", "--to", "sygus", "--function", "f", path).stdout
    assert b"HORN" in oasis("lower", "--to", "horn", "--language", "c", path).stdout


SETTINGS = {
    "run": ("save", "type", "request"),
    "timeLimit": (10, 2.5),
    "workers": (2, 1),
    "checks": (["assert", "division", "bounds"], ["overflow"]),
    "languages": (["c", "loop", "sygus"], ["c"]),
    "showInvariants": (["diagnostic", "inlayHint", "codeLens"], []),
    "includePaths": ([], ["include"]),
    "defines": ([], ["N=1"]),
    "dimIrrelevant": (False, True),
}
"""The default comes first."""


@pytest.mark.parametrize("name", SETTINGS)
def test_a_setting_is_taken(name):
    usual, *others = (read_settings({name: value}) for value in SETTINGS[name])
    assert usual == read_settings({})
    assert all(settings != usual[0] and not complaints for settings, complaints in others)


def test_the_extension_has_its_settings_and_commands():
    offered = json.loads((ROOT / "vscode-extension/package.json").read_text("utf-8"))["contributes"]
    sections = offered["configuration"]
    sections = sections if isinstance(sections, list) else [sections]
    own = {name: each["default"] for section in sections for name, each in section["properties"].items()}
    defaults = {name: values[0] for name, values in SETTINGS.items()}
    defaults |= {"gutterMarks": True, "serverPath": "", "pythonPath": ""}
    own["oasis.checks"] = own["oasis.checks"] or list(Options().checks)  # No list stands for the default one.
    assert {name: own[f"oasis.{name}"] for name in defaults} == defaults
    assert has(
        (each["command"].removeprefix("oasis.") for each in offered["commands"]),
        "actions cancel check lastStep nextStep plot previousStep restart retry showLog showSystem"
        " stepCounterexample stopStepping toggleDimming",
    )


async def test_the_servers_commands_and_messages(editor):  # noqa: F811
    editor.client.feature(types.WINDOW_SHOW_MESSAGE_REQUEST)(lambda asked: offers.extend(asked.actions))
    offers = []
    editor.configure(run="request", timeLimit=PATIENCE, workers=1)
    editor.open("a.loop", SAFE)
    await editor.state("unchecked")
    await editor.command("oasis.check")
    status = await editor.state("proved")
    assert has(status._fields, "uri version state summary detail marks loops counterexamples")
    await editor.until(lambda: editor.diagnostics)
    assert "Loop invariant" in await editor.hover("while") and await editor.hints() and await editor.lenses()
    position = {"line": 1, "character": 0}
    await editor.command("oasis.actions", position)
    assert {offer.title for offer in offers} == set(await editor.actions("while")) != set()
    await editor.command("oasis.showSystem", position)
    assert editor.client.shown_documents
    assert "inv-constraint" in (await editor.ask("oasis/system", "while")).text
    assert await editor.client.text_document_document_symbol_async(
        types.DocumentSymbolParams(editor.document)
    )
    editor.edit(HARD)
    await editor.command("oasis.retry")
    await editor.state("running")
    await editor.command("oasis.cancel")
    await editor.state("unchecked")
