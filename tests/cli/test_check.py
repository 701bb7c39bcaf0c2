"""`oasis check`, as a process."""

import json
import os
import pty
import signal
import subprocess
from functools import partial

import psutil
import pytest

from tests.cli.support import QUALIFIED, SAFE, UNDECIDED, UNSAFE, eventually, is_gone, oasis, reports
from tests.support import BIN, EXAMPLES, HARD

FILES = {"safe.loop": SAFE, "unsafe.loop": UNSAFE, "undecided.c": UNDECIDED, "bad.loop": "x = ;"}


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.mark.parametrize(
    ("names", "status"),
    [
        (["safe.loop"], 0),
        (["safe.loop", "undecided.c"], 3),
        (["undecided.c", "unsafe.loop"], 1),
        (["unsafe.loop", "bad.loop"], 2),
        (["missing.c"], 2),
        (["--engine", "other", "safe.loop"], 2),
    ],
)
def test_exit_status(folder, names, status):
    assert oasis("check", *names, cwd=folder).returncode == status


def test_json_of_a_proof():
    [report] = reports(EXAMPLES / "paper.loop")
    [loop], [check] = report["loops"], report["checks"]
    assert (report["verdict"], report["engine"], report["errors"]) == ("safe", "auto", [])
    assert (loop["line"], loop["relevant"], loop["irrelevant"]) == (5, ["i", "j", "k"], ["n", "y"])
    assert (check["line"], check["kind"], check["status"]) == (8, "assert", "proved")


def test_a_folder_comes_in_a_stable_order_and_a_bad_file_stops_nothing(folder):
    bad, _, undecided, unsafe = found = reports("--jobs", "2", ".", cwd=folder)
    assert [report["verdict"] for report in found] == ["error", "safe", "unknown", "unsafe"]
    assert (bad["errors"][0]["line"], bad["errors"][0]["column"]) == (1, 5)
    assert "floating-point arithmetic on line 1" in undecided["checks"][0]["reason"]
    [check] = unsafe["checks"]
    assert [(step["line"], step["values"]["i"]) for step in check["trace"]] == [
        (3, 0),
        (3, 1),
        (3, 2),
        (4, 2),
    ]
    assert check["steps"] == 4


def test_text_reads_like_a_compilers():
    shown = oasis("check", "-", stdin=UNSAFE.encode()).stdout.decode()
    assert (
        "<stdin>:4:1: violated: this assertion fails when n = 2\n"
        "   4 | assert(i != 2);\n"
        "     | ^^^^^^^^^^^^^^\n"
        "     | state  line  n  i\n"
        "     |     1     3  2  0\n"
    ) in shown
    assert "\x1b" not in shown


def test_each_format_says_what_a_proof_rests_on():
    def output(form):
        return oasis("check", "--format", form, "--checks", "assert", "-", stdin=QUALIFIED.encode()).stdout

    report = json.loads(output("json"))
    properties = json.loads(output("sarif"))["runs"][0]["artifacts"][0]["properties"]
    for [loop], (resting, divisor, vacuous) in (
        (report["loops"], report["checks"][1:]),
        (properties["invariants"], properties["proved"]),
    ):
        assert loop["rests_on"] == resting["rests_on"] == [2] and "assumptions" not in resting
        assert [said["line"] for said in divisor["assumptions"]] == [1] and "rests_on" not in divisor
        assert vacuous["vacuous"] == "contradictory requires"
    text = output("text").decode()
    assert "4:3: proved conditionally: this assertion holds, if the checks before it pass" in text
    assert text.count("= rests on the assertion on line 2, which is violated") == 2
    assert "= assumed on line 1: the divisor is not zero, which is not checked" in text
    assert "proved vacuously: this assertion holds only because the precondition is contradictory" in text
    assert "3 checks proved (1 resting on open checks, 1 never reached)" in text


def test_a_terminal_gets_colour_and_no_control_character_of_the_file(tmp_path):
    (tmp_path / "a.loop").write_text("x = 1; assert(x); // \x1b]0;title\x07\n")
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": ""}
    subprocess.run(
        [BIN / "oasis", "check", "a.loop"], stdout=theirs, cwd=tmp_path, env=environment, check=True
    )
    shown = os.read(ours, 65536)
    assert b"\x1b[1;32mproved" in shown and b"\x1b]" not in shown


def test_nothing_to_prove():
    done = oasis("check", "-", stdin=b"")
    assert done.returncode == 0 and b"nothing to prove" in done.stdout


def test_out_of_time_is_undecided():
    [report] = reports("--timeout", "1", "-", stdin=HARD.encode())
    assert report["verdict"] == "unknown" and "out of time" in report["checks"][0]["reason"]


def test_checks_and_defines():
    text = b"int f(int x) { int a[4]; return a[N] + 1 / x + (x + 1); }"
    [report] = reports("-DN=4", "--checks", "bounds", "-", stdin=text)
    assert [(check["kind"], check["status"]) for check in report["checks"]] == [("bounds", "violated")]


def test_sarif_has_the_run_as_a_code_flow(folder):
    log = json.loads(oasis("check", "--format", "sarif", ".", cwd=folder).stdout)
    [run] = log["runs"]
    assert log["version"] == "2.1.0"
    assert [(found["ruleId"], found["level"]) for found in run["results"]] == [
        ("input", "error"),
        ("undecided", "warning"),
        ("assert", "error"),
    ]
    assert all(
        run["tool"]["driver"]["rules"][found["ruleIndex"]]["id"] == found["ruleId"]
        for found in run["results"]
    )
    steps = run["results"][2]["codeFlows"][0]["threadFlows"][0]["locations"]
    assert [step["location"]["physicalLocation"]["region"]["startLine"] for step in steps] == [1, 3, 3, 3, 4]


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_workers_end_with_the_command(tmp_path, number, status):
    (tmp_path / "a.loop").write_text(SAFE)
    (tmp_path / "b.loop").write_text(HARD)
    command = [BIN / "oasis", "check", "--timeout", "600", tmp_path]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # A shell's background jobs ignore it.
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=heed
    ) as process:
        process.stdout.readline()
        workers = psutil.Process(process.pid).children()
        process.send_signal(number)
        assert (process.wait(), process.stderr.read()) == (status, b"")
    assert workers and eventually(lambda: all(map(is_gone, workers)))


def test_a_closed_pipe_ends_the_run(folder):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [BIN / "oasis", "check", folder], stdout=writing, stderr=subprocess.PIPE, check=False
    )
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


def test_help_has_examples_and_version_the_solvers():
    assert b"oasis check ring_buffer.c" in oasis("--help").stdout
    assert all(name in oasis("--version").stdout for name in (b"z3 ", b"OR-Tools"))


def test_all_the_inputs_of_a_long_run_are_counted():
    text = b"i = 0; s = 0; while (i < 40000) { if (i % 2) s += unknown(); i++; } assert(i < 0 && s > 0);"
    [check] = reports("-", stdin=text)[0]["checks"]
    assert (len(check["inputs"]), check["more_inputs"]) == (10_000, 10_000)
    assert b" and 19,990 more" in oasis("check", "-", stdin=text).stdout
