"""Settings for each workspace folder, and messages from editors that are newer than the server."""

import json

from lsprotocol import types

from tests.cli.support import SAFE
from tests.support import ROOT

from .conftest import CAPABILITIES

PROGRAM = "void f(void) { int n = N; assert(n == 1); }\n"


async def test_each_workspace_folder_has_its_own_settings(unstarted, tmp_path):
    uris = {name: (tmp_path / name).as_uri() for name in ("one", "one/inner", "two")}
    defines = {None: "N=1", uris["one"]: "N=2", uris["one/inner"]: "N=1", uris["two"]: "N=2"}

    def answer(params):
        return [{"defines": [defines[item.scope_uri]]} for item in params.items]

    del unstarted.client.protocol.fm.features[types.WORKSPACE_CONFIGURATION]
    unstarted.client.feature(types.WORKSPACE_CONFIGURATION)(answer)
    folders = {name: types.WorkspaceFolder(uri, name) for name, uri in uris.items()}
    capabilities = CAPABILITIES | {"workspace": {"configuration": True}}
    editor = await unstarted.start(capabilities, folders=[folders["one"], folders["one/inner"]])
    for name, state in (("one", "violated"), ("one/inner", "proved"), ("two", "proved")):
        editor.open(f"{uris[name]}/a.c", PROGRAM)
        assert (await editor.state("proved", "violated")).state == state

    editor.statuses.clear()
    added = types.WorkspaceFoldersChangeEvent([folders["two"]], [])
    editor.client.workspace_did_change_workspace_folders(types.DidChangeWorkspaceFoldersParams(added))
    await editor.state("violated")
    assert list(editor.statuses) == [editor.uri]

    defines[uris["two"]] = "N=1"
    editor.configure()
    await editor.state("proved")
    assert list(editor.statuses) == [editor.uri]


def test_vs_code_lets_a_folder_set_how_its_files_are_read():
    manifest = json.loads((ROOT / "vscode-extension/package.json").read_text())
    settings = manifest["contributes"]["configuration"]["properties"]
    for name in ("includePaths", "defines", "undefines", "database", "target", "checks"):
        assert settings[f"oasis.{name}"]["scope"] == "resource"


async def test_values_of_a_newer_protocol_do_not_cost_the_code_actions(editor):
    editor.open("a.loop", SAFE)
    await editor.state("proved")
    place = {"start": {"line": 1, "character": 0}, "end": {"line": 1, "character": 0}}
    foreign = {"range": place, "message": {"kind": "markdown", "value": "x"}, "tags": [77], "severity": 9}
    context = {"diagnostics": [foreign], "triggerKind": 9, "only": ["quickfix", "new.kind"]}
    event = {"changes": [{"uri": editor.uri, "type": 9}]}
    # As JSON, since this client's own types would refuse these values.
    editor.client.protocol.get_message_type = lambda _: None
    editor.client.protocol.notify(types.WORKSPACE_DID_CHANGE_WATCHED_FILES, event)
    [action] = await editor.client.protocol.send_request_async(
        types.TEXT_DOCUMENT_CODE_ACTION,
        {"textDocument": {"uri": editor.uri}, "range": place, "context": context},
    )
    assert "invariant" in action.title and not editor.client.messages
