"""Errors for bad input and violated checks, warnings for undecided ones, and notes on proofs."""

from __future__ import annotations

from collections.abc import Iterator

from lsprotocol.types import DiagnosticSeverity as Severity

from oasis_engine.api.results import Check, Loop, Range
from oasis_engine.api.wording import bindings, count, is_conditional, listing

from . import counterexample, critique, wording
from .markup import one_line
from .report import Report, is_undecided

Diagnostic = dict[str, object]
"""LSP's, as JSON."""


def diagnostics(report: Report, *, invariants: bool, related: bool) -> Iterator[Diagnostic]:
    """`related` says whether the client can show related locations."""
    for error in report.result.errors:
        yield _diagnostic(report, error.range, Severity.Error, "input", one_line(error.text))
    for warning in report.result.warnings:
        yield _diagnostic(report, warning.range, Severity.Warning, "input", one_line(warning.text))
    for check in report.marked:
        if check.status == "violated":
            yield _violation(report, check, related)
        elif is_undecided(check):
            subject = wording.noun(report, check) + wording.header(check)
            message = f"This {subject} is undecided: {wording.reason(check)} {wording.needs(check)}".rstrip()
            yield _diagnostic(report, check.range, Severity.Warning, "undecided", message)
        elif report.is_qualified(check):
            yield _qualified(report, check)
        if check.critique and check.status != "violated":
            yield _diagnostic(
                report, check.range, Severity.Information, "critique", critique.message(report, check)
            )
    if invariants:
        yield from (_invariant(report, loop) for loop in report.result.loops if loop.invariant)


def _qualified(report: Report, check: Check) -> Diagnostic:
    """A contradiction makes every later proof worthless, while dead code may well be meant."""
    said = [wording.sentence(wording.holds(report, check))] if check.vacuous else []
    message = " ".join(filter(None, [*said, wording.rests(report, check)]))
    severity = Severity.Information if check.vacuous in (None, "unreachable") else Severity.Warning
    return _diagnostic(report, check.range, severity, "vacuous" if check.vacuous else "conditional", message)


def _invariant(report: Report, loop: Loop) -> Diagnostic:
    message = f"Invariant: {wording.formula(report, loop)}"
    if loop.relevant:
        message += f"\nRelevant variables: {one_line(listing(loop.relevant))}"
    if is_conditional(loop):
        message += f"\n{wording.rests(report, loop)}"
    severity = Severity.Information if loop.proves else Severity.Hint
    return _diagnostic(report, loop.range, severity, "invariant", message)


def _violation(report: Report, check: Check, related: bool) -> Diagnostic:
    message = critique.message(report, check) or wording.failure(report, check)
    severity, code = (
        (Severity.Warning, "endless") if check in report.hanging else (Severity.Error, "violated")
    )
    diagnostic = _diagnostic(report, check.range, severity, code, message)
    if related:
        diagnostic["relatedInformation"] = [
            {
                "location": {"uri": report.uri, "range": report.text.plain_range(stop.range)},
                "message": _describe(stop),
            }
            for stop in counterexample.stops(report, check)
        ]
    return diagnostic


def _describe(stop: counterexample.Stop) -> str:
    gap = f" (after {count(stop.skipped, 'more state')})" if stop.skipped else ""
    values = one_line(bindings(stop.values))
    return f"{stop.label}{gap}: {values}" if values else f"{stop.label}{gap}"


def _diagnostic(report: Report, at: Range, severity: Severity, code: str, message: str) -> Diagnostic:
    where = report.text.plain_range(at)
    return {"range": where, "message": message, "severity": severity.value, "code": code, "source": "oasis"}
