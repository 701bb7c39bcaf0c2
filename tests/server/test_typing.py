"""What an edit keeps, what it greys, and what is checked first after it."""

import asyncio
from concurrent.futures import Future
from unittest.mock import MagicMock

import pytest
from lsprotocol import types
from oasis_server.documents import Document
from oasis_server.scheduler import Scheduler
from oasis_server.settings import Settings
from oasis_server.text import Text

from oasis_engine import Options
from tests.server.conftest import CAPABILITIES
from tests.support import HARD, PATIENCE, session

PROGRAM = """#include "parts.h"
#define SIZE 8
static int limit = 3;
int cells[SIZE];

int leaf(int n) { return n ? 8 / n : 0; }
static int pick(int i) { return cells[i]; }
int caller(void) { return cells[leaf(4)] + pick(1); }
int by_macro(void) { return cells[LEAF(6)]; }
int by_header(void) { return cells[wrapped()]; }
int reader(void) { return 9 / limit; }

// Between functions.
void alone(void) {
  int own[SIZE];
  for (int i = 0; i < SIZE; i++) own[i] = 0;
}
int broken(int d) { return 1 / d; }
"""
PARTS = "int leaf(int);\n#define LEAF(n) leaf(n)\nstatic int wrapped(void) { return leaf(2); }\n"
EVERY = {"leaf", "pick", "caller", "by_macro", "by_header", "reader", "alone", "broken"}


def text(source):
    return Text(source, "utf-16")


def check(folder, source):
    (folder / "parts.h").write_text(PARTS)
    job = session().submit(source, "c", Options(timeout=PATIENCE), path=str(folder / "a.c"), document="a")
    return job.result()


@pytest.fixture
def document(tmp_path):
    document = Document("file:///a.c", "/a.c", "c", 1, text(PROGRAM))
    document.finish(check(tmp_path, PROGRAM))
    return document


def greyed(document):
    return EVERY - {check.function for check in document.report.result.checks}


@pytest.mark.parametrize(
    ("old", "new", "lost"),
    [
        ("own[i] = 0;", "own[i] =\n\n;", {"alone"}),
        ("own[i] = 0;", "own[i] = 0; {", {"alone"}),
        ("8 / n", "9 * n", {"leaf", "caller", "pick", "by_macro", "by_header"}),
        ("return 1 / d", "pick(d); return 1 / d", {"broken", "pick"}),
        ("return 1 / d", "limit = 0; return 1 / d", {"broken", "reader"}),
        ("int broken", "/*@ requires d > 0; */\nint broken", {"broken"}),
        ("Between functions.", "Between\n\n// them.", set()),
        ("SIZE 8", "SIZE 2", EVERY),
        ("limit = 3", "limit = 0", EVERY),
        ("int leaf", "// int leaf", EVERY),
        ("// Between", "/* Between", EVERY),
        ("  int own", "#undef SIZE\n  int own", EVERY),
        ("  int own", "  /* int own", EVERY),
    ],
)
def test_an_edit_greys_just_what_it_could_change(document, old, new, lost):
    document.edit(2, text(PROGRAM.replace(old, new)))
    assert greyed(document) == lost


def test_a_function_whose_address_is_taken_may_be_called_from_anywhere(tmp_path):
    source = PROGRAM + "int (*hook)(int) = broken;\nint hooked(void) { return cells[hook(1)]; }\n"
    document = Document("file:///a.c", "/a.c", "c", 1, text(source))
    document.finish(check(tmp_path, source))
    document.edit(2, text(source.replace("1 / d", "99 / d")))
    assert {check.function for check in document.report.result.checks} & {"hooked", "alone"} == {"alone"}


def test_kept_results_are_those_that_a_new_run_gives(document, tmp_path):
    edited = PROGRAM.replace("9 / limit; }", "9 /\n\n limit; }").replace("#define S", "\n/* é */\n#define S")
    document.edit(2, text(edited))
    kept, fresh = document.report.result, check(tmp_path, edited)
    assert greyed(document) == {"reader"} and kept.loops[0].edits == fresh.loops[0].edits
    assert list(kept.checks) == [each for each in fresh.checks if each.function != "reader"]
    assert kept.proved_by(kept.loops[0]) == fresh.proved_by(fresh.loops[0])


def test_undo_goes_back_past_a_save_but_not_past_a_change_of_a_header(document, tmp_path):
    before = document.report.result.checks
    document.edit(2, text(edited := PROGRAM.replace("SIZE 8", "SIZE 1")))
    document.finish(check(tmp_path, edited))
    document.edit(3, text(PROGRAM))
    assert (document.report.phase, document.report.result.checks) == ("done", before)
    document.reset()
    document.edit(4, text(edited))
    assert (document.report.phase, greyed(document)) == ("unchecked", EVERY)


def test_the_last_edit_goes_first_and_else_what_is_in_view(document):
    document.look_at(5, 5)
    assert PROGRAM[slice(*document.focus)] == "int leaf(int n) { return n ? 8 / n : 0; }"
    document.edit(2, text(edited := PROGRAM.replace("1 / d", "77 / d")))
    assert edited[slice(*document.focus)] == "77"


async def test_typing_keeps_diagnostics_and_lenses_and_undo_brings_the_rest_back(editor):
    editor.folder.mkdir()
    (editor.folder / "parts.h").write_text(PARTS)
    editor.open("a.c", PROGRAM)
    await editor.state("violated")
    lenses, diagnostics = await editor.lenses(), editor.diagnostics
    editor.edit(PROGRAM.replace("  int own", "  if (\n  int own"))
    assert await editor.lenses() == ["Outdated · check now"]
    await editor.state("error")
    assert {(each.code, each.range.start.line + 1) for each in editor.diagnostics} >= {("needs", 19)}
    assert await editor.lenses() == ["Outdated · check now"] and "Proved" not in await editor.hover("own[i]")
    editor.edit(PROGRAM.replace("1 / d", "2 + 1 / d"))
    await editor.state("unchecked")
    [old] = [each for each in editor.diagnostics if each.code != "invariant"]
    assert (old.code, old.severity) == ("outdated", types.DiagnosticSeverity.Hint)
    editor.edit(PROGRAM)
    await editor.state("violated")
    assert (await editor.lenses(), editor.diagnostics) == (lenses, diagnostics)


async def test_a_client_is_reminded_until_it_has_replaced_a_lens_that_says_checking(unstarted):
    reminders = []
    unstarted.client.feature(types.WORKSPACE_CODE_LENS_REFRESH)(lambda _: reminders.append(None))
    editor = await unstarted.start({**CAPABILITIES, "workspace": {"codeLens": {"refreshSupport": True}}})
    editor.open("a.loop", HARD)
    assert (await editor.lenses())[0].startswith("Checking")
    await editor.command("oasis.cancel")
    await editor.state("unchecked")
    so_far = len(reminders)
    await editor.until(lambda: len(reminders) > so_far)
    assert await editor.lenses() == ["Not checked · check now"]


async def test_no_lens_says_checking_to_a_client_that_cannot_be_told_of_the_end(editor):
    editor.open("a.loop", HARD)
    assert await editor.lenses() == ["Actions…"]


@pytest.mark.parametrize(
    ("end", "phase"), [(Future.cancel, "cancelled"), (lambda job: job.set_exception(KeyError()), "done")]
)
async def test_however_a_job_ends_its_document_is_shown_to_run_no_more(monkeypatch, end, phase):
    monkeypatch.setattr("oasis_server.scheduler.Session", MagicMock())
    client, document = MagicMock(), Document("file:///a.loop", None, "loop", 1, text(HARD))
    scheduler, shown = Scheduler(client, Settings(engine="oasis")), asyncio.Queue()
    client.publish = lambda document: shown.put_nowait(document.report.phase)
    scheduler.session.read.return_value = Future()
    scheduler.session.submit.return_value = job = Future()
    scheduler.begin()
    scheduler.open(document)
    end(job)
    assert await asyncio.wait_for(shown.get(), PATIENCE) == phase
    assert scheduler.session.submit.call_args.args[2].engine == "oasis"
    scheduler.shut_down()
