"""Written invariants that are false, or are no proof: a diagnostic's message, and a section of a hover."""

from __future__ import annotations

from oasis_engine.api.critiques import said_of
from oasis_engine.api.results import Check
from oasis_engine.api.wording import value, with_rows

from . import wording
from .markup import Markup, one_line
from .report import Report


def message(report: Report, check: Check) -> str:
    """Nothing, if the check has no critique."""
    if check.critique is None:
        return ""
    said = said_of(report.result, check, check.critique)
    first = wording.failure(report, check) if check.status == "violated" else wording.sentence(said.flaw)
    return "\n".join(_capitalised(one_line(line)) for line in (first, *said.lines))


def section(report: Report, check: Check, markup: Markup) -> str:
    """A value that the body changes is bold."""
    if check.critique is None:
        return ""
    said = said_of(report.result, check, check.critique)
    states = [(label, with_rows(step)) for label, step in said.states]
    names = list({name: None for _, state in states for name in state})
    rows = []
    for label, state in states:
        cells = {name: markup.cell(value(each)) for name, each in state.items()}
        cells |= {name: markup.strong(cells[name]) for name in state if state[name] != states[0][1].get(name)}
        rows.append([label, *(cells.get(name, "") for name in names)])
    return markup.paragraphs(
        markup.strong(markup.prose(wording.sentence(_capitalised(said.flaw)))),
        markup.table(["", *map(markup.cell, names)], rows) if rows else "",
        *(markup.prose(f"{_capitalised(each)}.") for each in (said.why, said.remedy) if each),
    )


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
