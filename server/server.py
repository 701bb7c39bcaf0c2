"""The server's life cycle, and the notifications that keep its documents and settings current."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Mapping
from contextlib import suppress
from functools import reduce
from tempfile import TemporaryDirectory
from typing import Any, get_args

from lsprotocol import types
from pygls.exceptions import FeatureRequestError, JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from oasis_engine.api.files import language_of
from oasis_engine.data.problem import Language

from .client import Client
from .documents import Document
from .rpc import StrictProtocol
from .scheduler import Scheduler
from .settings import SECTION, Settings, read_settings, section
from .text import Text

_SETTINGS_PATIENCE = 5.0

logger = logging.getLogger(__name__)


class Server(LanguageServer):
    protocol: StrictProtocol
    scheduler: Scheduler

    def __init__(self, version: str) -> None:
        # With whole texts, no editor's slip in counting columns can make us check another program.
        super().__init__("oasis", version, types.TextDocumentSyncKind.Full, protocol_cls=StrictProtocol)
        self.client = Client(self, self.protocol)
        self.initial_settings: Mapping[str, Any] = {}
        self._pushed: Mapping[str, Any] = {}
        self._fetches = 0
        self.scratch: TemporaryDirectory[str] | None = None

    def report_server_error(self, error: Exception, source: type[Exception]) -> None:
        """A request's error is in its answer. pygls would show a dialogue for each of the others."""
        if source is not FeatureRequestError:
            logger.error("%s", error, exc_info=True)
            self.client.warn_once("A message from the editor could not be handled. The log says why.")

    async def fetch_settings(self, pushed: Mapping[str, Any] | None = None) -> None:
        """Some clients send their settings. Others are asked, for the window and for each folder."""
        self._pushed = self._pushed if pushed is None else pushed
        self._fetches += 1
        fetch, folders, answers = self._fetches, self.client.folders, []
        if self.client.capability("workspace.configuration"):
            items = [types.ConfigurationItem(uri, SECTION) for uri in (None, *folders)]
            with suppress(JsonRpcException):
                answered = await self.workspace_configuration_async(types.ConfigurationParams(items))
                answers = [section(each) for each in answered or ()]
        if fetch == self._fetches:  # Or else newer ones are on their way.
            general = (answers and answers[0]) or self._pushed
            own = zip(folders.values(), answers[1:], strict=False)
            of_folders = {folder: self._read({**general, **values}) for folder, values in own}
            self.scheduler.configure(self._read(general), of_folders)

    def _read(self, values: Mapping[str, Any]) -> Settings:
        settings, complaints = read_settings({**self.initial_settings, **values})
        for complaint in complaints:
            self.client.warn_once(complaint)
        return settings

    def release(self) -> None:
        """End the workers and remove our files. It may be called twice, or before `initialize`."""
        if hasattr(self, "scheduler"):
            self.client.fall_silent()
            self.scheduler.shut_down()
        if self.scratch:
            self.scratch.cleanup()


def initialize(ls: Server, params: types.InitializeParams) -> None:
    ls.initial_settings = section(params.initialization_options)
    ls.scheduler = Scheduler(ls.client, read_settings(ls.initial_settings)[0])


async def initialized(ls: Server, _: types.InitializedParams) -> None:
    if ls.client.capability("workspace.didChangeConfiguration.dynamicRegistration"):
        method = types.WORKSPACE_DID_CHANGE_CONFIGURATION
        registration = types.Registration("settings", method, {"section": SECTION})
        ls.client_register_capability(types.RegistrationParams([registration]))
    # A client that never answers must not hold the documents back for ever.
    fallback = asyncio.get_running_loop().call_later(_SETTINGS_PATIENCE, ls.scheduler.begin)
    try:
        await ls.fetch_settings()
    finally:
        fallback.cancel()


def shutdown(ls: Server, _: None) -> None:
    ls.release()


async def did_change_configuration(ls: Server, params: types.DidChangeConfigurationParams) -> None:
    await ls.fetch_settings(section(params.settings))


async def did_change_workspace_folders(ls: Server, _: types.DidChangeWorkspaceFoldersParams) -> None:
    await ls.fetch_settings()


def did_change_watched_files(ls: Server, _: types.DidChangeWatchedFilesParams) -> None:
    ls.scheduler.watcher.look()


def did_open(ls: Server, params: types.DidOpenTextDocumentParams) -> None:
    item = params.text_document
    path = to_fs_path(item.uri)
    # The name goes first: many editors are told to treat `.loop` as C, and `.sl` as Lisp.
    named = [language for language in get_args(Language) if language == item.language_id]
    if language := language_of(path or item.uri) or next(iter(named), None):
        text = Text(item.text, types.PositionEncodingKind(ls.workspace.position_encoding).value)
        ls.scheduler.open(Document(item.uri, path, language, item.version, text))


def did_change(ls: Server, params: types.DidChangeTextDocumentParams) -> None:
    if document := ls.scheduler.documents.get(params.text_document.uri):
        text = reduce(Text.changed, params.content_changes, document.text)
        ls.scheduler.edit(document, params.text_document.version, text)


def did_save(ls: Server, params: types.DidSaveTextDocumentParams) -> None:
    if document := ls.scheduler.documents.get(params.text_document.uri):
        ls.scheduler.save(document)
    ls.scheduler.watcher.look()


def did_close(ls: Server, params: types.DidCloseTextDocumentParams) -> None:
    ls.scheduler.close(params.text_document.uri)


def register(server: Server) -> None:
    server.feature(types.INITIALIZE)(initialize)
    server.feature(types.INITIALIZED)(initialized)
    server.feature(types.SHUTDOWN)(shutdown)
    server.feature(types.EXIT)(shutdown)
    server.feature(types.WORKSPACE_DID_CHANGE_CONFIGURATION)(did_change_configuration)
    server.feature(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)(did_change_workspace_folders)
    server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)(did_change_watched_files)
    server.feature(types.TEXT_DOCUMENT_DID_OPEN)(did_open)
    server.feature(types.TEXT_DOCUMENT_DID_CHANGE)(did_change)
    server.feature(types.TEXT_DOCUMENT_DID_SAVE)(did_save)
    server.feature(types.TEXT_DOCUMENT_DID_CLOSE)(did_close)
