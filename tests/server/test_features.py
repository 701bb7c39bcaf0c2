"""What the user sees."""

from pathlib import Path

import pytest
from lsprotocol import types
from lsprotocol.types import DiagnosticSeverity as Severity
from pygls.uris import to_fs_path

from tests.cli.support import QUALIFIED, SAFE, UNDECIDED, UNSAFE
from tests.server.conftest import CAPABILITIES
from tests.support import EXAMPLES

PAPER = (EXAMPLES / "paper.loop").read_text().split("\n", 2)[2]
TICKETS = (EXAMPLES / "tickets.sl").read_text()
WEAK = """void f(int n) {
  assert(n > 0);
  int up = 0, down = n, noise = 1;
  //@ loop invariant up >= 0;
  while (down > 0) { up++; down--; noise *= 2; }
  assert(up == n);
}
"""


def applied(editor, action):
    lines = editor.text.splitlines(keepends=True)
    [edit] = action.edit.changes[editor.uri]
    line, column = edit.range.start.line, edit.range.start.character
    lines[line] = lines[line][:column] + edit.new_text + lines[line][column:]
    return "".join(lines)


async def test_a_proof_on_open(editor):
    editor.open("paper.loop", PAPER)
    status = await editor.state("proved")
    [invariant] = editor.diagnostics
    assert invariant.severity == Severity.Hint and "Relevant variables: i, j, k" in invariant.message
    assert [mark.state for mark in status.marks] == ["proved", "proved"]
    on_loop = await editor.hover("while")
    assert "**Relevant** `i`, `j`, `k`" in on_loop and "**Irrelevant** `n`, `y`" in on_loop
    assert "**irrelevant**" in await editor.hover("y)")
    assert "k >= 0" in await editor.hover("k >=")
    assert "By the invariant on line 3" in await editor.hover("assert")
    assert (await editor.hints())[0].startswith("invariant ")
    assert (await editor.lenses())[0].startswith("✓ Proves the assertion")


async def test_a_proof_says_what_it_rests_on(unstarted):
    editor = await unstarted.start(checks=["assert"])
    editor.open("a.c", QUALIFIED)
    status = await editor.state("violated")
    states = {mark.range.start.line + 1: mark.state for mark in status.marks}
    assert states == {2: "violated", 3: "qualified", 4: "qualified", 5: "proved", 8: "qualified"}
    said = {found.code: found for found in editor.diagnostics}
    resting = "rests on the assertion on line 2"
    assert resting in said["conditional"].message and resting in said["invariant"].message
    assert said["vacuous"].severity == Severity.Warning and "contradictory" in said["vacuous"].message
    assert resting in await editor.hover("assert(i == n)") and resting in (await editor.lenses())[0]
    assert "the divisor is not zero" in await editor.hover("assert(d != 0)")


async def test_a_violation_has_its_inputs_and_steps(editor):
    editor.open("a.loop", UNSAFE)
    status = await editor.state("violated")
    hint, error = sorted(editor.diagnostics, key=lambda diagnostic: -diagnostic.severity)
    assert (hint.severity, error.severity) == (Severity.Hint, Severity.Error)
    assert error.message == "This assertion fails when n = 2."
    assert [step.location.range.start.line for step in error.related_information] == [0, 2, 2, 2, 3]
    assert [step.kind for step in status.counterexamples[0].steps] == [
        "input",
        "loop",
        "loop",
        "loop",
        "failure",
    ]
    assert "| state |" in await editor.hover("assert")


async def test_an_undecided_check_is_a_warning_with_its_reason(editor):
    editor.open("a.c", UNDECIDED)
    await editor.state("undecided")
    [warning] = editor.diagnostics
    assert warning.severity == Severity.Warning and "floating-point" in warning.message


async def test_a_written_invariant_is_strengthened_once(unstarted):
    editor = await unstarted.start(dimIrrelevant=True)
    editor.open("a.c", WEAK)
    status = await editor.state("proved")
    on_loop = await editor.hover("while")
    assert "assert(n \\> 0)" in on_loop and "overflow" in on_loop
    assert len(status.loops[0].dimmed) == WEAK.count("noise")
    [fix] = [
        action for title, action in (await editor.actions("while")).items() if title.startswith("Strengthen")
    ]
    editor.edit(applied(editor, fix))
    editor.save()
    await editor.state("proved")
    assert list(await editor.actions("while")) == ["Show Pre/Trans/Post"]


async def test_sygus(editor):
    editor.open("tickets.sl", TICKETS)
    await editor.state("proved")
    [fix] = [
        action for title, action in (await editor.actions("synth-inv")).items() if title.startswith("Insert")
    ]
    assert "(define-fun inv-solution" in applied(editor, fix)
    outline = await editor.client.text_document_document_symbol_async(
        types.DocumentSymbolParams(editor.document)
    )
    assert {"pre", "trans", "post"} <= {symbol.name for symbol in outline}
    asked = types.DefinitionParams(editor.document, editor.at("trans post)"))
    assert (await editor.client.text_document_definition_async(asked)).range.start.line == editor.at(
        "trans ("
    ).line


async def test_outline_and_definition_in_a_loop_file(editor):
    editor.open("a.loop", SAFE)
    outline = await editor.client.text_document_document_symbol_async(
        types.DocumentSymbolParams(editor.document)
    )
    assert [symbol.name for symbol in outline] == ["i", "loop"]
    asked = types.DefinitionParams(editor.document, editor.at("i == 9"))
    assert (await editor.client.text_document_definition_async(asked)).range.start == types.Position(0, 0)


async def test_pre_trans_post_and_the_plot(editor):
    editor.open("a.loop", "x = y = 0; while (x < 9) x++, y += 2; assert(y <= 18);")
    await editor.command("oasis.showSystem")
    assert "inv-constraint" in Path(to_fs_path(editor.client.shown_documents[0].uri)).read_text()
    plot = await editor.ask("oasis/plot", "while")
    assert sorted(plot.axes) == ["x", "y"] and [0, 0] in plot.reachable and plot.bad and plot.region


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 14), ("utf-16", 11), ("utf-32", 10)])
async def test_columns(unstarted, encoding, column):
    editor = await unstarted.start({**CAPABILITIES, "general": {"positionEncodings": [encoding]}})
    editor.open("a.loop", "x = 0;\f// \u2028\r\n\t/* é😀 */ assert(x);\r\n")
    await editor.state("violated")
    assert editor.diagnostics[0].range.start == types.Position(1, column)


async def test_text_from_a_file_stays_text(editor):
    editor.open("a.sl", TICKETS.replace("revenue!", "|r!|").replace("revenue", "|`<b>[x](y)|"))
    await editor.state("proved")
    assert "`` `<b>[x](y) ``" in await editor.hover("synth-inv")


async def test_a_client_without_any_capability(unstarted):
    editor = await unstarted.start({})
    editor.open("a.loop", UNSAFE)
    await editor.until(lambda: any(found.severity == Severity.Error for found in editor.diagnostics))
    assert "**" not in await editor.hover("assert")
    assert not editor.statuses and not any(found.related_information for found in editor.diagnostics)
