"""The editor at the other end: what it can do, and all that we send it unasked."""

from __future__ import annotations

import asyncio

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from . import protocol
from .documents import Document
from .rpc import StrictProtocol
from .settings import Settings
from .views.diagnostics import Diagnostic, diagnostics
from .views.markup import label
from .views.status import status

# Long enough for a quick result to take the place of the last without a blank in between.
_PUBLISH_DELAY = 0.1


class Client:
    def __init__(self, server: LanguageServer, rpc: StrictProtocol) -> None:
        self.server = server
        self._rpc = rpc
        self.capability = rpc.capability
        self.settings = Settings()
        self._due: dict[str, asyncio.TimerHandle] = {}
        self._published: dict[str, tuple[int, list[Diagnostic]]] = {}
        self._told: set[str] = set()

    def publish_soon(self, document: Document) -> None:
        if document.uri not in self._due:
            self._due[document.uri] = asyncio.get_running_loop().call_later(
                _PUBLISH_DELAY, self.publish, document
            )

    def publish(self, document: Document) -> None:
        if timer := self._due.pop(document.uri, None):
            timer.cancel()
        report = document.report
        related = bool(self.capability("textDocument.publishDiagnostics.relatedInformation"))
        found = list(
            diagnostics(report, invariants="diagnostic" in self.settings.show_invariants, related=related)
        )
        version, before = self._published.get(report.uri, (report.version, []))
        if report.phase != "running" or (version, before) != (report.version, found):
            self._published[report.uri] = report.version, found
            params = {"uri": report.uri, "version": report.version, "diagnostics": found}
            self._rpc.notify_json(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, params)
        if self.capability("experimental.oasisStatus"):
            self._rpc.notify_json(protocol.STATUS, status(report, dimming=self.settings.dim_irrelevant))
        if self.capability("workspace.inlayHint.refreshSupport"):
            self.server.workspace_inlay_hint_refresh(None)
        if self.capability("workspace.codeLens.refreshSupport"):
            self.server.workspace_code_lens_refresh(None)

    def fall_silent(self) -> None:
        for timer in self._due.values():
            timer.cancel()

    def withdraw(self, uri: str) -> None:
        if timer := self._due.pop(uri, None):
            timer.cancel()
        self._published.pop(uri, None)
        self.server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))

    def tell(self, message: str, kind: types.MessageType = types.MessageType.Info) -> None:
        self.server.window_show_message(types.ShowMessageParams(kind, f"OASIS: {label(message)}"))

    def warn_once(self, message: str) -> None:
        """Trouble that comes back at every save goes to the log after the first time."""
        if message in self._told:
            self.server.window_log_message(types.LogMessageParams(types.MessageType.Warning, message))
        else:
            self._told.add(message)
            self.tell(message, types.MessageType.Warning)
