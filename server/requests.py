"""Standard requests. Each is answered from the document's report, never by waiting for a solver."""

from __future__ import annotations

from lsprotocol import types

from . import protocol
from .rpc import View
from .server import Server
from .views import actions, inline, navigation
from .views.hover import hover as hover_at
from .views.markup import Markup
from .views.report import Report


async def current(server: Server, uri: str) -> Report | None:
    """None if the document is not ours, or if it changes before it has been read."""
    document = server.scheduler.documents.get(uri)
    if document is None:
        return None
    version = document.version
    report = await document.current()
    return report if report.version == version else None


async def hover(ls: Server, params: types.HoverParams) -> types.Hover | None:
    formats = ls.client.capability("textDocument.hover.contentFormat") or ()
    report = await current(ls, params.text_document.uri)
    markup = Markup(markdown=next(iter(formats), None) == "markdown", is_rendered=ls.client.is_vs_code)
    if report is None:
        return None
    above = ls.client.above_hover(report, params.position)
    return hover_at(report, report.text.offset(params.position), markup, above)


async def inlay_hints(ls: Server, params: types.InlayHintParams) -> list[types.InlayHint]:
    document = ls.scheduler.documents.get(params.text_document.uri)
    if document and not ls.client.is_vs_code:
        view(ls, View(params.text_document, params.range))
    if document is None or "inlayHint" not in document.settings.show_invariants:
        return []
    return list(inline.inlay_hints(await document.at_hand(), params.range))


def view(ls: Server, params: View) -> None:
    if document := ls.scheduler.documents.get(params.text_document.uri):
        document.look_at(params.range.start.line, params.range.end.line)


async def code_lenses(ls: Server, params: types.CodeLensParams) -> list[types.CodeLens]:
    """Even if the text changes meanwhile: an empty answer would make the lines jump."""
    document = ls.scheduler.documents.get(params.text_document.uri)
    if document is None or "codeLens" not in document.settings.show_invariants:
        return []
    return ls.client.lenses(await document.at_hand())


async def code_actions(ls: Server, params: types.CodeActionParams) -> list[types.CodeAction | types.Command]:
    report = await current(ls, params.text_document.uri)
    if report is None:
        return []
    found = offered_actions(ls, report, params.range)
    if params.context.only is not None:
        found = [action for action in found if action.kind in params.context.only]
    if ls.client.capability("textDocument.codeAction.codeActionLiteralSupport"):
        return list(found)
    return actions.as_commands(report, params.range, found)


def offered_actions(server: Server, report: Report, selected: types.Range) -> list[types.CodeAction]:
    versioned = bool(server.client.capability("workspace.workspaceEdit.documentChanges"))
    return list(actions.code_actions(report, selected, versioned=versioned))


async def symbols(
    ls: Server, params: types.DocumentSymbolParams
) -> list[types.DocumentSymbol] | list[types.SymbolInformation] | None:
    report = await current(ls, params.text_document.uri)
    if report is None:
        return None
    if ls.client.capability("textDocument.documentSymbol.hierarchicalDocumentSymbolSupport"):
        return navigation.outline(report)
    return navigation.flat_outline(report)


async def definition(ls: Server, params: types.DefinitionParams) -> types.Location | None:
    report = await current(ls, params.text_document.uri)
    return navigation.definition(report, report.text.offset(params.position)) if report else None


def register(server: Server) -> None:
    server.feature(types.TEXT_DOCUMENT_HOVER)(hover)
    server.feature(types.TEXT_DOCUMENT_INLAY_HINT)(inlay_hints)
    server.feature(protocol.VIEW)(view)
    server.feature(types.TEXT_DOCUMENT_CODE_LENS, types.CodeLensOptions())(code_lenses)
    server.feature(types.TEXT_DOCUMENT_CODE_ACTION)(code_actions)
    server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)(symbols)
    server.feature(types.TEXT_DOCUMENT_DEFINITION)(definition)
