"""The commands and our own requests: what a user asks for by name."""

from __future__ import annotations

import asyncio
import re
from dataclasses import replace
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from oasis_engine.api.results import InputError

from . import protocol
from .documents import Document
from .requests import current, offered_actions
from .server import Server
from .settings import more_time
from .views import status

# pygls cannot call a command that has optional parameters, so each takes `*arguments`.


def _document(server: Server, arguments: tuple[Any, ...]) -> Document:
    uri = arguments[0] if arguments else None
    if not isinstance(uri, str) or uri not in server.scheduler.documents:
        raise JsonRpcInvalidParams("The first argument must be the URI of an open C, .loop or SyGuS file.")
    return server.scheduler.documents[uri]


def _position(arguments: tuple[Any, ...]) -> types.Position:
    try:
        given = arguments[1] if len(arguments) > 1 else None
        return types.Position(**given) if given else types.Position(0, 0)
    except (TypeError, ValueError):
        raise JsonRpcInvalidParams("The second argument must be a position.") from None


def check(ls: Server, *arguments: Any) -> None:
    ls.scheduler.check(_document(ls, arguments))


def retry(ls: Server, *arguments: Any) -> None:
    document = _document(ls, arguments)
    ls.scheduler.check(document, more_time(document.options.timeout))


def cancel(ls: Server, *arguments: Any) -> None:
    for document in [_document(ls, arguments)] if any(arguments) else ls.scheduler.documents.values():
        ls.scheduler.cancel(document)


async def choose_action(ls: Server, *arguments: Any) -> None:
    """What a code lens runs. LSP cannot open the editor's own menu of actions, so we ask."""
    document, position = _document(ls, arguments), _position(arguments)
    report = await document.current()
    offered = {a.title: a for a in offered_actions(ls, report, types.Range(position, position))}
    if not offered:
        return
    items = [types.MessageActionItem(title) for title in offered]
    question = types.ShowMessageRequestParams(types.MessageType.Info, f"Line {position.line + 1}", items)
    answer = await ls.window_show_message_request_async(question)
    action = offered.get(answer.title) if answer else None
    if action is None:
        return
    if document.version != report.version:
        ls.client.tell("The file has changed since the actions were offered.")
    elif action.command:
        done = _COMMANDS[action.command.command](ls, document.uri, arguments[1:] and arguments[1])
        if done is not None:
            await done
    elif action.edit and ls.client.capability("workspace.applyEdit"):
        await ls.workspace_apply_edit_async(types.ApplyWorkspaceEditParams(action.edit, action.title))
    else:
        ls.client.tell("This editor does not let a server change a file. Use its code actions.")


async def show_system(ls: Server, *arguments: Any) -> None:
    """LSP can show only what has a URI, so the text goes to a file that lasts as long as the server."""
    document = _document(ls, arguments)
    found = await _system(ls, document, _position(arguments))
    if found is None:
        ls.client.tell("There is no function here that could be read.")
        return
    ls.scratch = ls.scratch or TemporaryDirectory(prefix="oasis-", ignore_cleanup_errors=True)
    file = Path(ls.scratch.name, re.sub(r"[^\w.-]+", "-", found["title"])[-100:] + ".sl")
    file.write_text(found["text"], encoding="utf-8", errors="replace")
    if ls.client.capability("window.showDocument.support"):
        await ls.window_show_document_async(types.ShowDocumentParams(file.as_uri(), take_focus=True))
    else:
        ls.client.tell(f"Pre, Trans and Post are in {file}")


async def system(ls: Server, params: types.TextDocumentPositionParams) -> protocol.System | None:
    document = ls.scheduler.documents.get(params.text_document.uri)
    return await _system(ls, document, params.position) if document else None


async def _system(server: Server, document: Document, position: types.Position) -> protocol.System | None:
    report = await current(server, document.uri)
    if report is None or report.phase == "off":
        return None
    function = report.function_near(report.text.offset(position))
    job = server.scheduler.session.lower(
        report.text.source,
        document.language,
        document.options,
        path=document.path,
        to="sygus",
        function=function,
    )
    try:
        text = await asyncio.wrap_future(job)
    except InputError:
        return None
    title = function or PurePath(document.path or "untitled").stem
    return {"uri": report.uri, "version": report.version, "title": f"{title} Pre-Trans-Post", "text": text}


async def plot(ls: Server, params: types.TextDocumentPositionParams) -> protocol.Plot | None:
    report = await current(ls, params.text_document.uri)
    loop = report.loop_near(report.text.offset(params.position)) if report else None
    if report is None or loop is None:
        return None
    document = ls.scheduler.documents[report.uri]
    result = await ls.scheduler.sample(document, loop.function)
    plotted = [other for other in result.loops if other.range == loop.range] if result else []
    return status.plot(replace(report, result=result), plotted[0]) if result and plotted else None


_COMMANDS: dict[str, Any] = {
    protocol.CHECK: check,
    protocol.RETRY: retry,
    protocol.CANCEL: cancel,
    protocol.ACTIONS: choose_action,
    protocol.SHOW_SYSTEM: show_system,
}


def register(server: Server) -> None:
    for name, command in _COMMANDS.items():
        server.command(name)(command)
    server.feature(protocol.SYSTEM)(system)
    server.feature(protocol.PLOT)(plot)
