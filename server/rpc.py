"""pygls's protocol layer, mended where it departs from the LSP specification."""

from __future__ import annotations

from typing import Any

import attrs
from lsprotocol import types
from lsprotocol.types import ErrorCodes
from pygls.exceptions import JsonRpcException
from pygls.protocol import LanguageServerProtocol

from . import protocol

_SYNCHRONISATION = (
    types.TEXT_DOCUMENT_DID_OPEN,
    types.TEXT_DOCUMENT_DID_CHANGE,
    types.TEXT_DOCUMENT_DID_CLOSE,
)


@attrs.define
class _PositionRequest:
    """Our own requests, so that their parameters are checked and converted like the standard ones."""

    id: int | str
    method: str
    jsonrpc: str
    params: types.TextDocumentPositionParams


@attrs.define
class View:
    text_document: types.TextDocumentIdentifier
    range: types.Range


@attrs.define
class _ViewNotification:
    method: str
    jsonrpc: str
    params: View


def _without_unread(data: dict[str, Any]) -> dict[str, Any]:
    """lsprotocol refuses a whole message over one new value of an enumeration, such as a tag on another
    server's diagnostic. We read none of the parts that have one."""
    method, params = data.get("method"), data.get("params")
    if not isinstance(params, dict):
        return data
    if method == types.TEXT_DOCUMENT_CODE_ACTION and isinstance(context := params.get("context"), dict):
        return data | {"params": params | {"context": {"diagnostics": [], "only": context.get("only")}}}
    return data | {"params": {"changes": []}} if method == types.WORKSPACE_DID_CHANGE_WATCHED_FILES else data


class StrictProtocol(LanguageServerProtocol):
    """Every request gets an answer, and nothing is kept of a message once it is handled."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._capabilities: object = None
        # pygls's copy of a document goes wrong after a form feed or U+2028, so we keep our own.
        for method in _SYNCHRONISATION:
            del self.fm.builtin_features[method]

    @property
    def was_shut_down(self) -> bool:
        return self._shutdown

    def capability(self, path: str) -> Any:
        """The client's capability at a dotted path. Each is optional, so this may be None."""
        found = self._capabilities
        for name in path.split("."):
            found = found.get(name) if isinstance(found, dict) else None
        return found

    def get_message_type(self, method: str) -> type[Any] | None:
        if method in (protocol.PLOT, protocol.SYSTEM):
            return _PositionRequest
        return _ViewNotification if method == protocol.VIEW else super().get_message_type(method)

    def structure_message(self, data: dict[str, Any]) -> Any:
        """pygls drops a message that it cannot convert, and whoever waits for it waits for ever."""
        if data.get("method") == types.INITIALIZE and "id" in data and self._workspace is None:
            return self._initialize_request(data["id"], data.get("params") or {})
        try:
            return super().structure_message(_without_unread(data))
        except JsonRpcException:
            if "method" in data:
                self._refuse(
                    data.get("id"), ErrorCodes.InvalidParams, "The parameters do not fit the method."
                )
                return None
            error = types.ResponseError(ErrorCodes.ParseError, "The answer does not fit the request.")
            return types.ResponseErrorMessage(data.get("id"), error)

    def _initialize_request(self, request: int | str, sent: dict[str, Any]) -> types.InitializeRequest:
        """A server must ignore capabilities that it does not know, but lsprotocol refuses a new value
        of an enumeration. So they stay JSON, and pygls gets only the one that it needs."""
        self._capabilities = sent.get("capabilities")
        encodings = self.capability("general.positionEncodings")
        general = types.GeneralClientCapabilities(position_encodings=encodings or None)
        folders = sent.get("workspaceFolders") or ()
        params = types.InitializeParams(
            types.ClientCapabilities(general=general),
            root_uri=sent.get("rootUri"),
            root_path=sent.get("rootPath"),
            initialization_options=sent.get("initializationOptions"),
            workspace_folders=[types.WorkspaceFolder(f["uri"], f.get("name", "")) for f in folders],
        )
        return types.InitializeRequest(request, params)

    def handle_message(self, message: Any) -> None:
        if message is None:
            return
        method, request = getattr(message, "method", None), getattr(message, "id", None)
        if method in (None, types.EXIT):
            super().handle_message(message)
        elif self._shutdown:
            self._refuse(request, ErrorCodes.InvalidRequest, "The server has been shut down.")
        elif self._workspace is None and method != types.INITIALIZE:
            self._refuse(request, ErrorCodes.ServerNotInitialized, "The server is not initialized yet.")
        elif self._workspace is not None and method == types.INITIALIZE:
            self._refuse(request, ErrorCodes.InvalidRequest, "The server is initialized already.")
        else:
            super().handle_message(message)

    def notify_json(self, method: str, params: object) -> None:
        """For parameters that are JSON already, which pygls would walk through once more."""
        self._send_data({"jsonrpc": self.VERSION, "method": method, "params": params})

    def _refuse(self, request: int | str | None, code: int, reason: str) -> None:
        if request is not None:
            self._send_response(request, error=types.ResponseError(code, reason))

    def _execute_handler(self, msg_id: int | str, *args: Any, **kwargs: Any) -> None:
        # pygls keeps the future of each notification for ever.
        super()._execute_handler(msg_id, *args, **kwargs)
        if future := self._request_futures.get(msg_id):
            future.add_done_callback(lambda _: self._request_futures.pop(msg_id, None))
