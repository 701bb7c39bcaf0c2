"""The messages of `protocol`: status, gutter marks, dimmed variables, steps and plots."""

from __future__ import annotations

from collections.abc import Iterator

from oasis_engine.api.results import Check, Loop, Range
from oasis_engine.api.wording import (
    also_tried,
    built_in_headers,
    count,
    flags_from,
    listing,
    qualified,
    value,
)

from .. import protocol
from . import counterexample, sentences
from .markup import label, one_line
from .report import Report, is_undecided, mentions


def status(report: Report, *, dimming: bool) -> protocol.Status:
    state, summary, detail = _overview(report)
    if state in ("proved", "empty", "undecided") and (tried := also_tried(report.result)):
        detail += f" Besides: {tried}."
        if undecided := sum(map(is_undecided, report.result.tried)):
            summary += f", {undecided} tried and open"
        summary += f", {count(len(report.hanging), 'loop')} can hang" * bool(report.hanging)
    for note in filter(None, [built_in_headers(report.result), *flags_from(report.result)]):
        detail += f" Note: {note}."
    return {
        "uri": report.uri,
        "version": report.version,
        "state": state,
        "summary": summary,
        "hasBug": not all(map(report.is_avoidable, report.violated)),
        "detail": detail,
        "marks": list(_marks(report)),
        "loops": [_loop(report, loop, dimming) for loop in report.result.loops],
        "counterexamples": [_counterexample(report, check) for check in report.violated + report.hanging],
    }


def progress(report: Report) -> tuple[str, int]:
    """How far a run has come: in words, and in percent."""
    checks = report.result.checks
    done = sum(not check.pending for check in checks)
    parts = [f"{done} of {count(len(checks), 'check')} done"] if len(checks) > 1 else []
    if report.result.relevant:
        parts.append(f"relevant so far: {listing(report.result.relevant)}")
    return label(", ".join(parts) or "looking for invariants"), 100 * done // max(len(checks), 1)


def plot(report: Report, loop: Loop) -> protocol.Plot | None:
    if loop.plot is None:
        return None
    return {
        "uri": report.uri,
        "version": report.version,
        "range": report.text.plain_range(loop.range),
        "title": f"States at the loop on line {loop.range.line}",
        "invariant": sentences.formula(report, loop) if loop.invariant else None,
        "axes": list(loop.plot.axes),
        "fixed": [{"name": one_line(name), "value": str(held)} for name, held in loop.plot.fixed],
        "reachable": [list(point) for point in loop.plot.reachable],
        "bad": [list(point) for point in loop.plot.bad],
        "xs": list(loop.plot.xs),
        "ys": list(loop.plot.ys),
        "region": [list(row) for row in loop.plot.region],
    }


def _overview(report: Report) -> tuple[protocol.FileState, str, str]:
    """The file counts as proved only if all of it was read and each of its checks is proved."""
    result = report.result
    checks = [check for check in result.checks if not check.silenced]
    total = len(checks)
    if report.phase == "off":
        return "off", "off", "This language is switched off in the setting oasis.languages."
    if report.phase == "foreign":
        return "off", "C++", "This header is C++, and OASIS reads C only."
    if report.phase == "running":
        return "running", "checking", f"Checking: {progress(report)[0]}."
    if result.errors:
        first = result.errors[0]
        detail = f"Line {first.range.line}: {sentences.sentence(first.text)}"
        return "error", count(len(result.errors), "error"), detail
    if report.phase == "cancelled":
        return "unchecked", "cancelled", "The run was cancelled before it was complete."
    if report.phase == "unchecked" or any(check.pending for check in checks):
        kept = " The results that the edit cannot have changed are kept." * any(not c.pending for c in checks)
        return "unchecked", "not checked", f"This text has not been checked yet.{kept}"
    if bugs := [check for check in report.violated if not report.is_avoidable(check)]:
        detail = f"Line {bugs[0].range.line}: {sentences.failure(report, bugs[0])}"
        return "violated", f"{len(bugs)} of {total} violated", detail
    if needy := report.violated:
        detail = f"Line {needy[0].range.line}: {sentences.needing(report, needy[0])}"
        return "violated", f"{len(needy)} of {total} can fail", detail
    if undecided := [check for check in checks if is_undecided(check)]:
        check = undecided[0]
        detail = f"Line {check.range.line}{sentences.header(check)}: {sentences.reason(check)}"
        return "undecided", f"{len(undecided)} of {total} undecided", detail
    if silenced := len(result.checks) - total:
        said = f"Not proved, and silenced by a comment: {count(silenced, 'check')}."
        return "undecided", f"{total} proved{qualified(checks)}, {silenced} silenced", said
    if not total:
        return (
            "empty",
            "nothing to prove",
            f"This file has no assertion and no other check{' that is asked' * bool(result.tried)}.",
        )
    caveat = qualified(result.checks)
    return "proved", f"{total} proved{caveat}", f"Proved: {sentences.located(report, result.checks)}{caveat}."


def _marks(report: Report) -> Iterator[protocol.Mark]:
    def mark(at: Range, state: protocol.MarkState) -> protocol.Mark:
        return {"range": report.text.plain_range(at), "state": state}

    for check in (check for check in report.marked if check not in report.hanging):
        if report.is_qualified(check):
            yield mark(check.range, "qualified")
        elif report.is_avoidable(check):
            yield mark(check.range, "needs")
        elif check.status != "unknown":
            yield mark(check.range, check.status)
        elif not check.pending:
            yield mark(check.range, "undecided")
        elif report.phase == "running":
            yield mark(check.range, "running")
    yield from (mark(old.range, "outdated") for old in report.outdated if old.said or not old.is_loop)
    for loop in (loop for loop in report.result.loops if loop.is_needed):
        yield mark(loop.range, "qualified" if report.is_qualified(loop) else "proved")


def _loop(report: Report, loop: Loop, dimming: bool) -> protocol.Loop:
    irrelevant = loop.irrelevant if loop.invariant else ()
    names = report.dispensable(loop) if dimming else []
    variables = [symbol for name in names for symbol in report.variables_of(loop, name)]
    places = [mention for symbol in variables for mention in mentions(symbol)]
    return {
        "range": report.text.plain_range(loop.range),
        "extent": report.text.plain_range(loop.extent),
        "invariant": sentences.formula(report, loop) if loop.invariant else None,
        "relevant": list(loop.relevant),
        "irrelevant": list(irrelevant),
        "dimmed": [
            report.text.plain_range(place) for place in places if report.is_in_function(place, loop.function)
        ],
    }


def _counterexample(report: Report, check: Check) -> protocol.Counterexample:
    steps: list[protocol.Step] = [
        {
            "range": report.text.plain_range(stop.range),
            "kind": stop.kind,
            "label": stop.label,
            "values": [
                {"name": one_line(name), "value": value(number), "changed": name in stop.changed}
                for name, number in stop.values.items()
            ],
            "skipped": stop.skipped,
        }
        for stop in counterexample.stops(report, check)
    ]
    return {
        "range": report.text.plain_range(check.range),
        "message": sentences.failure(report, check),
        "steps": steps,
    }
