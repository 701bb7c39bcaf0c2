"""What happens around edits, settings and faults."""

import asyncio
import json
import signal

import pytest
from lsprotocol import types

from tests.cli.support import SAFE, UNSAFE, is_gone
from tests.support import HARD, ROOT

HALF_HARD = HARD + "assert(x == 1);\n"


async def busy_worker(editor):
    """The one that solves: the other one only reads."""
    await editor.until(
        lambda: any(mark.state == "proved" for s in editor.statuses[editor.uri] for mark in s.marks)
    )
    workers = editor.process.children()
    before = [sum(worker.cpu_times()[:2]) for worker in workers]

    def working():
        return [w for w, then in zip(workers, before, strict=True) if sum(w.cpu_times()[:2]) > then + 0.5]

    return (await editor.until(working))[0]


async def test_an_edit_withdraws_results_until_the_next_save(editor):
    editor.open("a.loop", SAFE)
    await editor.state("proved")
    editor.edit(SAFE.replace("== 9", "== 8"))
    assert "Loop invariant" not in await editor.hover("while")
    await editor.state("unchecked")
    assert editor.diagnostics == [] and (await editor.hints())[0].startswith("outdated: ")
    editor.save()
    await editor.state("violated")


async def test_a_syntax_error_appears_while_typing(editor):
    editor.open("a.loop", SAFE)
    await editor.state("proved")
    editor.edit(SAFE.replace("i++", "i+"))
    status = await editor.state("error")
    assert {mark.state for mark in status.marks} == {"outdated"}
    assert "expected an expression" in editor.diagnostics[0].message


async def test_an_edit_cancels_stale_work(editor):
    editor.open("a.loop", HALF_HARD)
    await busy_worker(editor)
    editor.edit(UNSAFE)
    editor.save()
    await editor.state("violated")


async def test_results_arrive_one_by_one_and_a_cancel_takes_the_proofs_back(editor):
    editor.open("a.loop", HALF_HARD)
    await busy_worker(editor)
    assert "Relevant so far" in await editor.hover("assert(steps")
    [token] = await editor.until(
        lambda: [key for key, told in editor.client.progress_reports.items() if told]
    )
    assert editor.client.progress_reports[token][0].cancellable
    editor.client.window_work_done_progress_cancel(types.WorkDoneProgressCancelParams(token))
    status = await editor.state("unchecked")
    assert (status.summary, status.marks) == ("cancelled", [])


async def test_more_time(unstarted):
    editor = await unstarted.start(timeLimit=1)
    editor.open("a.loop", HARD)
    await editor.state("undecided")
    await editor.until(lambda: editor.diagnostics)
    await editor.command("oasis.retry")
    await editor.state("running")


async def test_a_crashed_worker_is_replaced_and_the_user_is_told_once(editor):
    for attempt in range(2):
        editor.open(f"{attempt}.loop", HALF_HARD.replace("5000", f"500{attempt}"))
        (await busy_worker(editor)).kill()
        await editor.state("undecided")
    assert ["crashed" in told.message for told in editor.client.messages] == [True]
    editor.open("b.loop", SAFE)
    await editor.state("proved")


async def test_a_hung_worker_is_replaced(editor):
    editor.open("a.loop", HALF_HARD)
    hung = await busy_worker(editor)
    hung.suspend()
    editor.edit(SAFE)
    editor.save()
    await editor.state("proved")
    assert is_gone(hung)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
async def test_no_process_outlives_the_server(editor, number):
    editor.open("a.loop", HALF_HARD)
    await busy_worker(editor)
    workers = editor.process.children()
    editor.process.send_signal(number)
    await editor.until(lambda: all(map(is_gone, workers)) and editor.client._server.returncode is not None)


async def test_idle_it_comes_to_use_no_cpu(editor):
    editor.open("a.loop", SAFE)
    await editor.state("proved")
    family, spent = [editor.process, *editor.process.children()], []
    for _ in range(60):
        spent.append(
            sum(member.num_ctx_switches().voluntary + sum(member.cpu_times()[:2]) for member in family)
        )
        if spent[-3:] == [spent[-1]] * 3:
            return
        await asyncio.sleep(1)
    pytest.fail(f"the server never came to rest: {spent}")


async def test_when_to_run(unstarted):
    editor = await unstarted.start(run="request")
    editor.open("a.loop", SAFE)
    editor.save()
    await editor.state("unchecked")
    assert await editor.lenses() == ["Not checked · check now"]
    await editor.command("oasis.check")
    await editor.state("proved")
    editor.configure(run="type")
    editor.edit(UNSAFE)
    await editor.state("violated")


async def test_the_target_the_compiler_and_undefines(editor):
    editor.open("a.c", "int main(void) {\n#ifndef SMALL\nassert(sizeof(int) == 4);\n#endif\nassert(1); }")
    editor.configure(target="avr")
    assert "built-in headers for avr" in (await editor.state("violated")).detail
    editor.configure(target="avr", defines=["SMALL"])
    await editor.state("proved")
    editor.configure(target="avr", defines=["SMALL"], undefines=["SMALL"])
    await editor.state("violated")
    editor.configure(compiler=str(editor.folder / "missing"))
    assert "cannot be used" in (await editor.state("error")).detail
    editor.configure(compiler="tools/cc", target="z80", undefines=["A=1"])
    await editor.state("proved")
    said = " ".join(message.message for message in editor.client.messages)
    assert all(f"oasis.{name} must be" in said for name in ("compiler", "target", "undefines"))


def test_a_workspace_cannot_choose_the_compiler_in_vs_code():
    manifest = json.loads((ROOT / "vscode-extension" / "package.json").read_text())
    assert manifest["contributes"]["configuration"]["properties"]["oasis.compiler"]["scope"] == "machine"


async def test_a_check_in_a_header_stands_at_its_include(editor):
    editor.folder.mkdir()
    editor.folder.joinpath("part.h").write_text("\n\nint part(int d) { return 8 / d; }\n")
    editor.open("a.c", '\n#include "part.h"\n')
    await editor.state("violated")
    [error] = editor.diagnostics
    assert error.range.start.line == 1 and "part.h:3" in error.message
    assert "part.h:3" in await editor.hover("include")


async def test_settings_apply_at_once(editor):
    editor.folder.joinpath("include").mkdir(parents=True)
    editor.folder.joinpath("include", "size.h").write_text("#define SIZE 4\n")
    editor.open(
        "a.c", "#include <size.h>\nvoid f(void) { int a[SIZE]; for (int i = 0; i < N; i++) a[i] = 0; }"
    )
    editor.configure(includePaths=["include"], defines=["N=5"], workers=2)
    await editor.state("violated")
    editor.configure(includePaths=["include"], defines=["N=4"], showInvariants=[])
    await editor.state("proved")
    assert (editor.diagnostics, await editor.hints(), await editor.lenses()) == ([], [], [])
    editor.configure(checks=["assert"], defines=["N=5"])
    await editor.state("empty")
    editor.configure(languages=["loop"], timeLimit="soon")
    await editor.state("off")
    assert "oasis.timeLimit must be a number" in editor.client.messages[0].message


async def test_a_file_that_was_never_saved(editor):
    editor.open("untitled:Untitled-1", SAFE, language="loop")
    await editor.state("proved")
    editor.edit(UNSAFE)
    await editor.state("violated")


async def test_closing_clears_the_diagnostics(editor):
    editor.open("a.loop", UNSAFE)
    await editor.state("violated")
    editor.client.text_document_did_close(types.DidCloseTextDocumentParams(editor.document))
    await editor.until(lambda: not editor.diagnostics)


async def test_a_library_that_does_not_load_is_told_of_once(unstarted, tmp_path, monkeypatch):
    for name in ("ortools", "flint"):
        (tmp_path / f"{name}.py").write_text("raise ImportError('no such DLL')\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    editor = await unstarted.start(engine="oasis")
    for name in ("a.loop", "b.loop"):
        editor.open(name, SAFE)
        assert "no such DLL" in (await editor.state("undecided")).detail
    told = [each.message for each in editor.client.messages]
    assert told and len(told) == len(set(told)) and all("cannot be loaded" in each for each in told)
