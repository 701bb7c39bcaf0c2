"""A failing run, as steps to walk through and as a table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from oasis_engine.api.results import Check, Input, Range, Step
from oasis_engine.api.wording import capital, last_state, line, listing, value, with_rows

from . import sentences
from .markup import Markup
from .report import Report

_MOST_COLUMNS = 8
_FIRST_ROWS, _LAST_ROWS = 4, 4


@dataclass(frozen=True, slots=True)
class Stop:
    """A place on the run. `skipped` counts the states that are left out just before it."""

    range: Range
    kind: Literal["input", "loop", "failure"]
    label: str
    values: Mapping[str, int | str]
    changed: tuple[str, ...]
    skipped: int


def stops(report: Report, check: Check) -> Iterator[Stop]:
    """The states of the run, each after the inputs that are read on the way to it."""
    inputs: dict[int, list[Input]] = defaultdict(list)
    for read in check.inputs:
        inputs[read.step].append(read)
    previous = None
    for step in check.trace:
        skipped = _skipped(previous, step)
        for _, group in groupby(inputs[step.index], key=line):
            reads = list(group)
            values = {read.name: read.value for read in reads}
            yield Stop(
                reads[0].range, "input", f"Input{sentences.header(reads[0])}", values, tuple(values), skipped
            )
            skipped = 0
        state = with_rows(step)
        changed = _changed(with_rows(previous or step), state)
        if step is check.trace[-1] and not check.endless:
            label = sentences.fails(report, check)
            yield Stop(step.range, "failure", label, step.state | state, changed, skipped)
        else:
            label = (
                last_state(report.result, check) if step is check.trace[-1] else f"state {step.index + 1:,}"
            )
            yield Stop(step.range, "loop", capital(label) + sentences.header(step), state, changed, skipped)
        previous = step


def table(check: Check, markup: Markup) -> str:
    """A row for each state. A value that has just changed is bold."""
    trace = check.trace
    if len(trace) > _FIRST_ROWS + _LAST_ROWS + 1:
        trace = trace[:_FIRST_ROWS] + trace[-_LAST_ROWS:]
    names = _columns(check)
    shown = names[:_MOST_COLUMNS]
    if not shown:
        return ""
    rows = []
    previous = None
    for step in trace:
        if _skipped(previous, step):
            rows.append(["⋮", *[""] * (len(shown) + 1)])
        changed = _changed((previous or step).state, step.state)
        values = {
            name: markup.cell(text) if isinstance(text, str) else value(text)
            for name, text in step.state.items()
        }
        cells = [markup.strong(values[name]) if name in changed else values.get(name, "") for name in shown]
        state = "✗" if step is trace[-1] and not check.endless else f"{step.index + 1:,}"
        rows.append([state, markup.cell(line(step)) if step.header else line(step), *cells])
        previous = step
    rows += [["⋮", *[""] * (len(shown) + 1)]] * bool(check.endless)
    hidden = [markup.code(name) for name in names[_MOST_COLUMNS:]]
    return markup.paragraphs(
        markup.table(["state", "line", *map(markup.cell, shown)], rows),
        f"Not shown: {listing(hidden)}." if hidden else "",
    )


def _columns(check: Check) -> list[str]:
    """In the order of the run; if there are too many, those at the failure come first."""
    names = list({name: None for step in check.trace for name in step.state})
    if len(names) > _MOST_COLUMNS:
        names.sort(key=lambda name: name not in check.trace[-1].state)
    return names


def _skipped(previous: Step | None, step: Step) -> int:
    return step.index - previous.index - 1 if previous else 0


def _changed(before: Mapping[str, int | str], now: Mapping[str, int | str]) -> tuple[str, ...]:
    return tuple(name for name, own in now.items() if before.get(name, own) != own)
