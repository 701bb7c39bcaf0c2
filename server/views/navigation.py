"""Outline and go-to-definition for `.sl` and `.loop` files. C has its own servers for these."""

from __future__ import annotations

from collections.abc import Iterator

from lsprotocol import types

from oasis_engine.api.results import Symbol

from .markup import one_line
from .report import Report

_KINDS = {
    "function": types.SymbolKind.Function,
    "variable": types.SymbolKind.Variable,
    "loop": types.SymbolKind.Namespace,
}


def outline(report: Report) -> list[types.DocumentSymbol]:
    """Each symbol is a child of the innermost one that holds it."""
    top: list[types.DocumentSymbol] = []
    around: list[tuple[int, list[types.DocumentSymbol]]] = []
    for symbol in _symbols(report):
        while around and around[-1][0] < symbol.extent.end:
            around.pop()
        children: list[types.DocumentSymbol] = []
        extent, name = report.text.range(symbol.extent), report.text.range(symbol.range)
        entry = types.DocumentSymbol(_name(symbol), _KINDS[symbol.kind], extent, name, children=children)
        (around[-1][1] if around else top).append(entry)
        if symbol.kind != "variable":
            around.append((symbol.extent.end, children))
    return top


def flat_outline(report: Report) -> list[types.SymbolInformation]:
    return [
        types.SymbolInformation(
            name=_name(symbol),
            kind=_KINDS[symbol.kind],
            location=types.Location(report.uri, report.text.range(symbol.extent)),
        )
        for symbol in _symbols(report)
    ]


def definition(report: Report, offset: int) -> types.Location | None:
    named = report.symbol_at(offset) if report.result.language != "c" else None
    return named and types.Location(report.uri, report.text.range(named[0].range))


def _symbols(report: Report) -> Iterator[Symbol]:
    if report.result.language != "c":
        yield from sorted(report.result.symbols, key=lambda symbol: (symbol.extent.start, -symbol.extent.end))


def _name(symbol: Symbol) -> str:
    """LSP forbids a blank name; SMT-LIB allows one."""
    return one_line(symbol.name) or "||"
