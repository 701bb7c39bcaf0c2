"""An editor that talks to the real `oasis-lsp` over stdio."""

import asyncio
from collections import defaultdict

import psutil
import pytest
from lsprotocol import types
from pytest_lsp import make_test_lsp_client

from tests.support import BIN, PATIENCE

CAPABILITIES = {
    "experimental": {"oasisStatus": True},
    "window": {"workDoneProgress": True, "showDocument": {"support": True}},
    "textDocument": {
        "hover": {"contentFormat": ["markdown"]},
        "publishDiagnostics": {"relatedInformation": True},
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": True},
        "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
    },
}


class Editor:
    """It has one document at a time."""

    def __init__(self, folder):
        self.client, self.folder = make_test_lsp_client(), folder
        self.statuses = defaultdict(list)
        self.uri, self.version, self.text = "", 0, ""
        self.client.feature("oasis/status")(lambda status: self.statuses[status.uri].append(status))

    async def start(self, capabilities=CAPABILITIES, folders=None, **settings):
        await self.client.start_io(str(BIN / "oasis-lsp"))
        known = self.client.protocol._converter.structure(capabilities, types.ClientCapabilities)
        options = {"timeLimit": PATIENCE, "workers": 1, **settings}
        params = types.InitializeParams(known, initialization_options=options, workspace_folders=folders)
        await self.client.initialize_session(params)
        self.process = psutil.Process(self.client._server.pid)
        return self

    @property
    def document(self):
        return types.TextDocumentIdentifier(self.uri)

    @property
    def diagnostics(self):
        return list(self.client.diagnostics.get(self.uri, ()))

    def open(self, name, text, language="plaintext"):
        self.uri = name if ":" in name else (self.folder / name).as_uri()
        self.version, self.text = 1, text
        item = types.TextDocumentItem(self.uri, language, 1, text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))

    def edit(self, text):
        self.version, self.text = self.version + 1, text
        named = types.VersionedTextDocumentIdentifier(self.version, self.uri)
        change = types.TextDocumentContentChangeWholeDocument(text)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(named, [change]))

    def save(self):
        self.client.text_document_did_save(types.DidSaveTextDocumentParams(self.document))

    def configure(self, **settings):
        self.statuses.clear()
        self.client.workspace_did_change_configuration(
            types.DidChangeConfigurationParams({"oasis": settings})
        )

    async def command(self, name, *arguments):
        self.statuses.clear()
        await self.client.workspace_execute_command_async(
            types.ExecuteCommandParams(name, [self.uri, *arguments])
        )

    async def until(self, condition):
        async with asyncio.timeout(PATIENCE):
            while not (found := condition()):
                await asyncio.sleep(0.01)
        return found

    async def state(self, *states):
        """Wait until the present version is in one of these states."""

        def reached():
            statuses = self.statuses[self.uri]
            return statuses and statuses[-1].version == self.version and statuses[-1].state in states

        await self.until(reached)
        return self.statuses[self.uri][-1]

    def at(self, word):
        before = self.text[: self.text.index(word)].split("\n")
        return types.Position(len(before) - 1, len(before[-1]))

    async def hover(self, word):
        found = await self.client.text_document_hover_async(types.HoverParams(self.document, self.at(word)))
        return found.contents.value if found else ""

    async def actions(self, word):
        where = types.Range(self.at(word), self.at(word))
        asked = types.CodeActionParams(self.document, where, types.CodeActionContext([]))
        return {action.title: action for action in await self.client.text_document_code_action_async(asked)}

    async def lenses(self):
        found = await self.client.text_document_code_lens_async(types.CodeLensParams(self.document))
        return [lens.command.title for lens in found]

    async def hints(self):
        everything = types.Range(types.Position(0, 0), types.Position(999, 0))
        found = await self.client.text_document_inlay_hint_async(
            types.InlayHintParams(self.document, everything)
        )
        return [hint.label for hint in found]

    async def ask(self, method, word):
        position = {"line": self.at(word).line, "character": self.at(word).character}
        return await self.client.protocol.send_request_async(
            method, {"textDocument": {"uri": self.uri}, "position": position}
        )


@pytest.fixture
async def unstarted(tmp_path):
    editor = Editor(tmp_path / "a folder é")
    yield editor
    if editor.client._server.returncode is None:
        await editor.client.shutdown_session()
    await editor.client.stop()


@pytest.fixture
async def editor(unstarted):
    return await unstarted.start()
