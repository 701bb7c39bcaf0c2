"""`--format text`: remarks in a compiler's style, in source order, and a line that sums them up."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from oasis_engine.api.critiques import said_of
from oasis_engine.api.options import Options
from oasis_engine.api.results import Check, Loop, Message, Range, Result
from oasis_engine.api.wording import (
    NO_OVERFLOW,
    also_tried,
    as_called,
    assumes_no_overflow,
    built_in_headers,
    count,
    falling,
    flags_from,
    headline,
    in_header,
    in_lines,
    is_quiet,
    line,
    listing,
    name_of,
    qualified,
    resting,
    safe_if,
    standing,
    value,
    where,
    words,
)
from oasis_engine.cli.findings import Finding
from oasis_engine.cli.terminal import Paint, printable, width
from oasis_engine.frontend.source import Lines

_COLOURS = {
    "proved": "green",
    "proved conditionally": "yellow",
    "proved vacuously": "yellow",
    "violated": "red",
    "undecided": "yellow",
    "tried": "dim",
    "invariant": "cyan",
    "error": "red",
    "warning": "yellow",
    "safe": "green",
    "unsafe": "red",
    "unknown": "yellow",
}
_UNWRITTEN = ("division", "bounds", "overflow", "memory")
_LONGEST_LINE, _LEAD, _LONGEST_FORMULA = 120, 40, 80
_MOST_COLUMNS, _END_ROWS = 10, 5


class _Remark(NamedTuple):
    range: Range
    label: str
    text: str
    notes: Sequence[str] = ()
    table: Sequence[str] = ()
    quoted: bool = True
    continued: Sequence[str] = ()


def render(result: Result, options: Options, paint: Paint, findings: Sequence[Finding] = ()) -> str:
    """What a baseline knows is counted, and not shown."""
    known = [each.subject for each in findings if each.is_known and not each.is_silenced]
    verdict = paint(result.verdict, _COLOURS[result.verdict])
    summary = (
        f"{paint(printable(result.file), 'bold')}: {verdict}: {_tally(result)} ({result.seconds:.2f} s)\n"
    )
    if any(c.status == "proved" and assumes_no_overflow(result, c) for c in result.checks + result.tried):
        summary += paint(f"  note: {NO_OVERFLOW}; `--checks` with `overflow` proves that too", "dim") + "\n"
    if kinds := sorted(
        {c.kind for c in result.tried if c.status == "unknown" and is_quiet(c) and not c.silenced}
    ):
        asking = ",".join([*options.checks, *kinds])
        summary += paint(f"  note: `--checks {asking}` asks for the tried checks too", "dim") + "\n"
    in_baseline = f"not shown: {count(len(known), 'finding')} that the baseline has" * bool(known)
    for note in filter(None, [in_baseline, built_in_headers(result), *flags_from(result)]):
        summary += paint(f"  note: {printable(note)}", "dim") + "\n"
    return remarks(result, options, paint, known) + ("" if result.is_refused else summary)


def totals(verdicts: Counter[str], seconds: float, paint: Paint) -> str:
    labels = {"safe": "safe", "unsafe": "unsafe", "unknown": "unknown", "error": "with errors"}
    parts = [
        paint(f"{verdicts[key]} {label}", _COLOURS[key]) for key, label in labels.items() if verdicts[key]
    ]
    return f"{count(verdicts.total(), 'file')}: {', '.join(parts)} ({seconds:.2f} s)"


def _tally(result: Result) -> str:
    statuses = Counter[str](check.status for check in result.checks if not check.silenced)
    labels = {"proved": "proved" + qualified(result.checks), "violated": "violated", "unknown": "undecided"}
    parts = [f"{count(statuses[key], 'check')} {label}" for key, label in labels.items() if statuses[key]]
    asked = ", ".join([count(len(result.errors), "error")] * bool(result.errors) + parts)
    hidden = sum(check.silenced for check in result.checks + result.tried)
    silenced = f"{count(hidden, 'check')} silenced" * bool(hidden)
    return "; ".join(filter(None, [asked, also_tried(result), silenced])) or "nothing to prove"


def remarks(result: Result, options: Options, paint: Paint, hidden: Sequence[Check | Message] = ()) -> str:
    gone = set(map(id, hidden))
    checks, tried = (
        [each for each in listed if not each.silenced and id(each) not in gone]
        for listed in (result.checks, result.tried)
    )
    found = [
        *(_Remark(error.range, "error", error.text) for error in result.errors if id(error) not in gone),
        *(_Remark(each.range, "warning", each.text) for each in result.warnings if id(each) not in gone),
        *(_loop(result, loop, options) for loop in result.loops if loop.invariant),
        *(_check(result, check, options) for check in checks),
        *(_as_tried(_check(result, check, options)) for check in tried if not is_quiet(check)),
        *(_tried(result, check) for check in tried if is_quiet(check) and check.needs),
    ]
    lines = Lines(result.text)
    found.sort(key=lambda remark: remark.range.start)
    return "".join(f"{row}\n" for remark in found for row in _layout(result, lines, remark, paint))


def _loop(result: Result, loop: Loop, options: Options) -> _Remark:
    notes = []
    if loop.callers:
        notes.append(f"it holds{as_called(loop.function, loop.callers).removeprefix(',')}")
    if checks := result.proved_by(loop):
        notes.append(f"proves {name_of(result, checks)} {where(*checks)}")
        notes.append(f"relevant: {listing(loop.relevant) or 'none'}")
        notes += [f"irrelevant: {listing(loop.irrelevant)}"] * bool(loop.irrelevant)
    notes += filter(None, [resting(result, loop)])
    notes += [] if checks else _assumed(loop)
    if loop.variant and "termination" in options.tried:
        notes.append(f"ends: {falling(loop.variant)}")
    is_long = (
        len(loop.invariant or "") > _LONGEST_FORMULA and len(loop.facts) > 1 and result.language != "sygus"
    )
    first, *rest = in_lines([fact.text for fact in loop.facts]) if is_long else [loop.invariant or ""]
    return _Remark(loop.range, "invariant", first, notes, continued=rest)


def _check(result: Result, check: Check, options: Options) -> _Remark:
    remark = _verdict(result, check, options)
    if check.critique is None:
        return remark
    said = said_of(result, check, check.critique)
    return remark._replace(notes=[*[said.flaw] * (check.status != "violated"), *said.lines, *remark.notes])


def _verdict(result: Result, check: Check, options: Options) -> _Remark:
    text = headline(result, check)
    if check.status == "violated":
        table, hidden = _table(check)
        notes = [f"the run has {check.steps:,} states"] * (check.steps > 2 * _END_ROWS + 1)
        notes = (
            [f"it stays in the loop from state {check.endless.since + 1:,} on"] if check.endless else notes
        )
        notes += [f"not shown: {listing(hidden)}"] * bool(hidden)
        notes += filter(None, [safe_if(check)])
        return _Remark(check.range, "violated", text, notes, table)
    if check.status == "unknown":
        notes = [f"more time may help: try `--timeout {6 * options.timeout:g}`"] * check.timed_out
        notes += filter(None, [safe_if(check)])
        return _Remark(check.range, "undecided", text, notes)
    notes = [*filter(None, [resting(result, check)]), *_assumed(check)]
    return _Remark(check.range, standing(check), text, notes, quoted=check.kind not in _UNWRITTEN)


def _as_tried(remark: _Remark) -> _Remark:
    """A run that never ends leaves the verdict alone."""
    return remark._replace(label="warning") if remark.label == "violated" else remark


def _tried(result: Result, check: Check) -> _Remark:
    text = f"{in_header(check)}this {words(result, check).noun} is {safe_if(check)}"
    return _Remark(check.range, "tried", text, quoted=False)


def _assumed(proof: Check | Loop) -> list[str]:
    return [f"assumed {where(message)}: {message.text}" for message in proof.assumptions]


def _table(check: Check) -> tuple[list[str], list[str]]:
    """A row for each state of the failing run, and the variables that there is no room for."""
    trace = check.trace
    if len(trace) > 2 * _END_ROWS + 1:
        trace = trace[:_END_ROWS] + trace[-_END_ROWS:]
    names = list(dict.fromkeys(name for step in trace for name in step.state))
    if not names:
        return [], []
    if len(names) > _MOST_COLUMNS:
        changing = {name for name in names if len({s.state[name] for s in trace if name in s.state}) > 1}
        names.sort(key=lambda name: (name not in trace[-1].state, name not in changing))
    names, hidden = names[:_MOST_COLUMNS], names[_MOST_COLUMNS:]
    rows = [["state", "line", *map(printable, names)]]
    for before, step in zip((None, *trace), trace, strict=False):
        if before and step.index > before.index + 1:
            rows.append(["...", *[""] * (len(names) + 1)])
        cells = [value(step.state[name]) if name in step.state else "" for name in names]
        label = "fails" if step is trace[-1] and not check.endless else str(step.index + 1)
        rows.append([label, printable(line(step)), *cells])
    rows += [["...", *[""] * (len(names) + 1)]] * bool(check.endless)
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
    padded = [
        [" " * (wide - width(cell)) + cell for cell, wide in zip(row, widths, strict=True)] for row in rows
    ]
    return ["  ".join(row).rstrip() for row in padded], hidden


def _layout(result: Result, lines: Lines, remark: _Remark, paint: Paint) -> Iterator[str]:
    at, colour = remark.range, _COLOURS[remark.label]
    place = printable(result.file) + (f":{at.line}:{at.column}" if result.text else "")
    yield f"{paint(place + ':', 'bold')} {paint(remark.label + ':', colour)} {printable(remark.text)}"
    margin = " " * max(len(str(len(lines))) + 1, 4)
    yield from (f"{margin}   {printable(each)}" for each in remark.continued)
    gutter = paint(f"{margin} |", "dim")
    if remark.quoted and result.text and (at.end or at.line > 1):
        before, marked, after = _excerpt(lines.text(at.line), at)
        yield f"{paint(f'{at.line:>{len(margin)}} |', 'dim')} {before}{marked}{after}".rstrip()
        yield f"{gutter} {' ' * width(before)}{paint('^' * max(width(marked), 1), colour)}"
    for number, row in enumerate(remark.table):
        yield f"{gutter} {row if number else paint(row, 'bold')}"
    for note in remark.notes:
        yield f"{paint(f'{margin} =', 'dim')} {printable(note)}"


def _excerpt(text: str, at: Range) -> tuple[str, str, str]:
    """The line before, at and after the range. A long line is cut around it."""
    start = at.column - 1
    end = at.end_column - 1 if at.end_line == at.line else len(text)
    first = start - _LEAD if len(text) > _LONGEST_LINE and start > _LEAD else 0
    last = first + _LONGEST_LINE
    parts = ["..." * bool(first) + text[first:start], text[start : min(end, last)], text[end:last]]
    parts[2] += "..." * (len(text) > last)
    before, marked, after = (printable(part.replace("\t", "    ")) for part in parts)
    return before, marked, after
