"""The editor at the other end: what it can do, and all that we send it unasked."""

from __future__ import annotations

import asyncio
from pathlib import Path

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from . import protocol
from .documents import Document
from .rpc import StrictProtocol
from .views.diagnostics import Diagnostic, covers, diagnostics
from .views.inline import code_lenses
from .views.markup import label
from .views.report import Report
from .views.status import status

# Long enough for a quick result to take the place of the last without a blank in between.
_PUBLISH_DELAY = 0.1
_MOST_REMINDERS = 6
# VS Code asks for lenses only after a pause in the requests to renew them, so a stream of those gets none.
_LENS_PAUSE = 2


class Client:
    def __init__(self, server: LanguageServer, rpc: StrictProtocol) -> None:
        self.server = server
        self._rpc = rpc
        self.capability = rpc.capability
        self._due: dict[str, asyncio.TimerHandle] = {}
        self._published: dict[str, tuple[int, list[Diagnostic]]] = {}
        self._told: set[str] = set()
        self._checking: set[str] = set()
        self._reminders: dict[str, asyncio.TimerHandle] = {}
        self._lenses_due = 0.0

    @property
    def folders(self) -> dict[str, Path]:
        """Those of the workspace, by their URIs."""
        workspace = self.server.workspace
        uris = [folder.uri for folder in workspace.folders.values()] or [workspace.root_uri or ""]
        return {uri: Path(path) for uri in uris if (path := to_fs_path(uri))}

    def publish_soon(self, document: Document) -> None:
        if document.uri not in self._due:
            self._due[document.uri] = asyncio.get_running_loop().call_later(
                _PUBLISH_DELAY, self.publish, document
            )

    def publish(self, document: Document) -> None:
        if timer := self._due.pop(document.uri, None):
            timer.cancel()
        self._renew_lenses(document, _MOST_REMINDERS)
        if self.capability("workspace.inlayHint.refreshSupport"):
            self.server.workspace_inlay_hint_refresh(None)
        report = document.report
        related = bool(self.capability("textDocument.publishDiagnostics.relatedInformation"))
        found = list(diagnostics(report, document.settings, related=related, steps=not self.is_vs_code))
        version, before = self._published.get(report.uri, (report.version, []))
        if report.phase != "running" or (version, before) != (report.version, found):
            self._published[report.uri] = report.version, found
            params = {"uri": report.uri, "version": report.version, "diagnostics": found}
            self._rpc.notify_json(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, params)
        if self.capability("experimental.oasisStatus"):
            self._rpc.notify_json(protocol.STATUS, status(report, dimming=document.settings.dim_irrelevant))

    @property
    def is_vs_code(self) -> bool:
        """It puts diagnostics, and all their related places, above a hover. And it can step through a run."""
        return bool(self.capability("experimental.oasisView"))

    def above_hover(self, report: Report, at: types.Position) -> str:
        """What the editor shows there by itself."""
        version, found = self._published.get(report.uri, (None, []))
        shown = found if self.is_vs_code and version == report.version else []
        return "\n".join(each["message"] for each in shown if covers(each, at))

    def lenses(self, report: Report) -> list[types.CodeLens]:
        is_renewed = bool(self.capability("workspace.codeLens.refreshSupport"))
        self._checking.discard(report.uri)
        self._checking.update([report.uri] * (report.phase == "running"))
        return list(code_lenses(report, is_renewed=is_renewed))

    def _renew_lenses(self, document: Document, reminders: int) -> None:
        """VS Code drops the request if its editor loses the focus just then, and "Checking…" would stay.

        So it is repeated until the client has asked. A document out of sight is asked for when it is shown.
        """
        if timer := self._reminders.pop(document.uri, None):
            timer.cancel()
        loop = asyncio.get_running_loop()
        if document.phase == "running" and loop.time() < self._lenses_due:
            self._reminders[document.uri] = loop.call_at(
                self._lenses_due, self._renew_lenses, document, reminders
            )
            return
        is_behind = document.uri in self._checking and document.phase != "running"
        if self.capability("workspace.codeLens.refreshSupport") and (
            is_behind or reminders == _MOST_REMINDERS
        ):
            self.server.workspace_code_lens_refresh(None)
            self._lenses_due = loop.time() + _LENS_PAUSE * (document.phase == "running")
            if is_behind and reminders:
                self._reminders[document.uri] = loop.call_later(
                    2 ** (_MOST_REMINDERS - reminders), self._renew_lenses, document, reminders - 1
                )

    def fall_silent(self) -> None:
        for timer in (*self._due.values(), *self._reminders.values()):
            timer.cancel()

    def withdraw(self, uri: str) -> None:
        if timer := self._due.pop(uri, None):
            timer.cancel()
        self._published.pop(uri, None)
        self._checking.discard(uri)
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
