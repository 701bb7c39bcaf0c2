"""Bad input, findings and invariants as diagnostics, each as severe as the user wants it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from lsprotocol.types import DiagnosticSeverity as Level
from lsprotocol.types import DiagnosticTag, Position

from oasis_engine.api.results import Loop, Range
from oasis_engine.api.wording import bindings, count, is_conditional, listing

from ..settings import Settings
from . import counterexample, sentences
from .findings import Finding, findings
from .markup import one_line
from .report import Report

Diagnostic = dict[str, Any]
"""LSP's, as JSON."""

_MOST_RELATED = 20


def diagnostics(report: Report, settings: Settings, *, related: bool, steps: bool) -> Iterator[Diagnostic]:
    """`related` says whether the client can show related locations, and `steps` if a run's are wanted."""
    for messages, usual in ((report.result.errors, Level.Error), (report.result.warnings, Level.Warning)):
        if level := settings.level(usual, "input"):
            yield from (
                _diagnostic(report, each.range, level, "input", one_line(each.text)) for each in messages
            )
    for finding in findings(report):
        first = finding.checks[0]
        if level := settings.level(finding.level, finding.code, first.kind):
            diagnostic = _diagnostic(report, first.range, level, finding.code, finding.message)
            if related and (places := list(_related(report, finding, steps))):
                diagnostic["relatedInformation"] = [
                    {"location": {"uri": report.uri, "range": report.text.plain_range(at)}, "message": said}
                    for at, said in places
                ]
            yield diagnostic
    if "diagnostic" in settings.show_invariants and (level := settings.level(Level.Hint, "invariant")):
        for loop in (loop for loop in report.result.loops if loop.invariant):
            yield _diagnostic(report, loop.range, level, "invariant", _invariant(report, loop))
    if level := settings.level(Level.Hint, "outdated"):
        for old in (each for each in report.outdated if each.said and not each.is_loop):
            diagnostic = _diagnostic(report, old.range, level, "outdated", f"Outdated: {old.said}")
            yield diagnostic | {"tags": [DiagnosticTag.Unnecessary.value]}


def covers(diagnostic: Diagnostic, at: Position) -> bool:
    """In VS Code, where a hint is two characters long."""
    start, end = (
        (edge["line"], edge["character"]) for edge in map(diagnostic["range"].get, ("start", "end"))
    )
    if diagnostic["severity"] == Level.Hint:
        end = min(end, (start[0], start[1] + 2))
    return start <= (at.line, at.character) <= end


def _invariant(report: Report, loop: Loop) -> str:
    message = f"Invariant: {sentences.formula(report, loop)}"
    if loop.relevant:
        message += f"\nRelevant variables: {one_line(listing(loop.relevant))}"
    if is_conditional(loop):
        message += f"\n{sentences.rests(report, loop)}"
    return message


def _related(report: Report, finding: Finding, steps: bool) -> Iterator[tuple[Range, str]]:
    """The steps of a failing run, and the other checks that the finding stands for."""
    first, *others = finding.checks
    for stop in counterexample.stops(report, first) if steps else ():
        gap = f" (after {count(stop.skipped, 'more state')})" if stop.skipped else ""
        values = one_line(bindings(stop.values))
        yield stop.range, f"{stop.label}{gap}: {values}" if values else f"{stop.label}{gap}"
    for check in others[:_MOST_RELATED]:
        yield check.range, f"Also this {sentences.noun(report, check)}{sentences.header(check)}"


def _diagnostic(report: Report, at: Range, level: Level, code: str, message: str) -> Diagnostic:
    where = report.text.plain_range(at)
    return {"range": where, "message": message, "severity": level.value, "code": code, "source": "oasis"}
