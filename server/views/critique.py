"""Written invariants that are false, or are no proof: a diagnostic's message, and a section of a hover."""

from __future__ import annotations

from oasis_engine.api.critiques import said_of
from oasis_engine.api.results import Check
from oasis_engine.api.wording import bindings, capital, with_rows

from . import sentences
from .markup import Markup
from .report import Report


def message(report: Report, check: Check) -> str:
    """Nothing, if the check has no critique. It is brief: an editor may show it right above the hover."""
    if check.critique is None:
        return ""
    said = said_of(report.result, check, check.critique)
    if said.remedy:
        return _sentence(f"{said.flaw}: {said.remedy}")
    first = sentences.failure(report, check) if check.status == "violated" else said.flaw
    states = "; ".join(f"{label}: {bindings(with_rows(step))}" for label, step in said.states)
    return " ".join(_sentence(each) for each in (first, states) if each)


def section(report: Report, check: Check, markup: Markup, above: str) -> str:
    if check.critique is None:
        return ""
    said = said_of(report.result, check, check.critique)
    states = [
        f"{label.capitalize()}: {markup.code(bindings(with_rows(step)))}" for label, step in said.states
    ]
    if message(report, check) in above:
        return markup.paragraphs(
            markup.lines(states) if said.remedy else "", markup.prose(said.why and _sentence(said.why))
        )
    rest = " ".join(_sentence(each) for each in (said.why, said.remedy) if each)
    return markup.paragraphs(
        markup.strong(markup.prose(_sentence(said.flaw))), markup.lines(states), markup.prose(rest)
    )


def _sentence(text: str) -> str:
    return sentences.sentence(capital(text))
