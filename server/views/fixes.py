"""The edits that code actions offer. Each title is made from the text that the edit inserts."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from oasis_engine.api.needs import requiring
from oasis_engine.api.results import Check, Edit, Loop, Need
from oasis_engine.api.wording import all_of

from . import sentences
from .markup import one_line
from .report import Report

_CLAUSE = re.compile(
    r"\b(?:loop )?(invariant|assigns|variant|requires) (.*?);(?=[\s@]*(?:loop |requires |\*/|\Z))", re.DOTALL
)
_PROMISE = re.compile(r"`(\w+)` ensures `(.*)`")
_COMMENT = re.compile(r"/\*.*?\*/|//[^\r\n]+", re.DOTALL)


class Fix(NamedTuple):
    title: str
    edits: Sequence[Edit]


def for_loop(report: Report, loop: Loop) -> Fix:
    verb = "Strengthen" if loop.written else "Insert"
    if report.result.language == "sygus":
        return Fix(f"{verb} invariant: {sentences.formula(report, loop)}", loop.edits)
    clauses = _clauses(loop.edits)
    parts = [f"{kind}: {all_of(texts)}" for kind, texts in clauses.items()]
    return Fix(f"{verb if 'invariant' in clauses else 'Insert'} {'; '.join(parts)}", loop.edits)


def for_needs(report: Report, checks: Sequence[Check]) -> Iterator[Fix]:
    """One for each contract that lacks something. A function in a header is not this document's to change."""
    wanted: dict[str, dict[Need, None]] = {}
    promised: dict[str, dict[str, None]] = {}
    for check in checks:
        wanted.setdefault(check.function, {}).update(dict.fromkeys(check.needs))
        for found in filter(None, (_PROMISE.fullmatch(need.text) for need in check.needs)):
            promised.setdefault(found[1], {})[f"ensures {found[2]};"] = None
    for name, needs in wanted.items():
        if needs and (function := report.extent_of(name)):
            insertions = requiring(report.text.source, function.start, needs)
            edits = [Edit(report.text.between(start, end), text) for start, end, text in insertions]
            if clauses := _clauses(edits).get("requires"):
                yield Fix(f"Insert for {name}: {' '.join(f'requires {each};' for each in clauses)}", edits)
    for name, promises in promised.items():
        if (start := _bare_prototype(report.text.source, name)) is not None:
            text = " ".join(promises)
            edit = Edit(report.text.between(start, start), f"/*@ {text} */{_newline(report)}")
            yield Fix(f"Insert for {name}: {text}", [edit])


def _bare_prototype(source: str, name: str) -> int | None:
    """Where the function is declared on a line of its own, if it has no contract there."""
    code = _COMMENT.sub(lambda comment: ("@" if comment[0][2] == "@" else " ") * len(comment[0]), source)
    head = (
        rf"(?:\A|[;}}]|^#.*)\s*^(?!return\b|else\b)(\w[\w \t*]*\b{re.escape(name)}[ \t]*\([^;{{}}()]*\)\s*;)"
    )
    found = re.search(head, code, re.MULTILINE)
    return found.start(1) if found else None


def for_silence(report: Report, check: Check) -> Iterator[Fix]:
    if check.header or report.result.language == "sygus":
        return
    comment, source = f"// oasis: ignore {check.kind}", report.text.source
    function = report.extent_of(check.function)
    places = {check.range.line: "this line"} | ({function.line: check.function} if function else {})
    for line, what in places.items():
        start = report.text.line_start(line - 1)
        is_in_comment = source.rfind("/*", 0, start) > source.rfind("*/", 0, start)
        if not (is_in_comment or source.endswith(("\\\n", "\\\r\n"), 0, start)):
            code = source[start : report.text.line_end(start)]
            indent = code[: len(code) - len(code.lstrip())]
            edit = Edit(report.text.between(start, start), indent + comment + _newline(report))
            yield Fix(f"Silence {what}: {comment}", [edit])


def _newline(report: Report) -> str:
    return "\r\n" if "\r\n" in report.text.source else "\n"


def _clauses(edits: Sequence[Edit]) -> dict[str, list[str]]:
    clauses: dict[str, list[str]] = {}
    for kind, text in (found for edit in edits for found in _CLAUSE.findall(edit.text)):
        clauses.setdefault(kind, []).append(one_line(text))
    return clauses
