"""Databases, and results that are renewed when a file that they read changes."""

import pytest
from lsprotocol import types

from tests.server.conftest import CAPABILITIES
from tests.test_projects import entry, write

TEXT = '#include "size.def"\nint main(void) { int d = SIZE + FLAG; return 8 / d; }\n'


def database(flags):
    return [entry("..", f"cc -I../elsewhere {flags}", "a.c")]


async def opened(editor, state="proved"):
    files = {"../elsewhere/size.def": "#define SIZE 1", "build/compile_commands.json": database("-DFLAG=0")}
    editor.folder.mkdir()
    write(editor.folder, files)
    editor.open("a.c", TEXT)
    return await editor.state(state)


async def test_results_are_renewed_with_no_word_from_the_editor(editor):
    assert "compile_commands.json" in (await opened(editor)).detail
    changes = [
        ({"../elsewhere/size.def": "#define SIZE 0"}, "violated"),
        ({"size.def": "#define SIZE 2"}, "proved"),
        ({"build/compile_commands.json": database("-DFLAG=-2")}, "violated"),
    ]
    for files, state in changes:
        write(editor.folder, files)
        await editor.state(state)


async def test_an_undo_brings_back_no_proof_that_a_header_has_outdated(editor):
    await opened(editor)
    write(editor.folder, {"../elsewhere/size.def": "#define SIZE 0"})
    editor.edit(TEXT.replace("8 /", "8 *"))
    await editor.hover("main")
    editor.edit(TEXT)
    await editor.state("violated")


@pytest.mark.parametrize("is_relative", [True, False])
async def test_the_editor_is_asked_to_watch_what_was_read(unstarted, is_relative):
    patterns = []

    @unstarted.client.feature(types.CLIENT_REGISTER_CAPABILITY)
    def register(params):
        patterns.extend(
            w["globPattern"] for each in params.registrations for w in each.register_options["watchers"]
        )

    watching = {"dynamicRegistration": True, "relativePatternSupport": is_relative}
    editor = await unstarted.start({**CAPABILITIES, "workspace": {"didChangeWatchedFiles": watching}})
    added = [types.WorkspaceFolder(editor.folder.as_uri(), "project")]
    editor.client.workspace_did_change_workspace_folders(
        types.DidChangeWorkspaceFoldersParams(types.WorkspaceFoldersChangeEvent(added, []))
    )
    await opened(editor)
    await editor.until(lambda: patterns)
    outside = editor.folder.parent / "elsewhere"
    assert "**/*.def" in patterns and "**/*.json" in patterns
    assert ({"baseUri": outside.as_uri(), "pattern": "*"} if is_relative else f"{outside}/*") in patterns


async def test_a_setting_chooses_the_database(editor):
    await opened(editor)
    write(editor.folder, {"out/compile_commands.json": database("-DFLAG=-1")})
    editor.configure(database="out")
    await editor.state("violated")
    editor.configure(database="none", defines=["FLAG=1"], includePaths=["../elsewhere"])
    assert "compile_commands.json" not in (await editor.state("proved")).detail
