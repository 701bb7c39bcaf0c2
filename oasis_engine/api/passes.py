"""Checking one file: first the kinds of check that are asked, then briefly those that are tried."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from oasis_engine.api.analysis import Analysis
from oasis_engine.api.document import Document, Unread
from oasis_engine.api.inquiry import Inquiry
from oasis_engine.api.readings import Readings
from oasis_engine.api.remembered import Memory
from oasis_engine.api.report import report
from oasis_engine.api.results import Result
from oasis_engine.workers.messages import Read
from oasis_engine.workers.outline import Outline, Site
from oasis_engine.workers.slot import Slot

_LEAST_SHARE, _GREATEST_SHARE = 0.1, 0.3  # Of the time limit, for the tried checks.
_ENDING_SHARE = 0.02  # Most loops take one query.
_SECONDS_A_FUNCTION = 5.0


def check(
    slot: Slot,
    document: Document,
    request: Read,
    memory: Memory | None,
    on_update: Callable[[Result], None] | None,
    only: str | None,
) -> Result:
    """Raises `Unread` if the file cannot be read. With `only`, other functions are left out."""
    options, outline = document.options, document.read(slot, request)
    kinds = tuple([kind for kind in options.tried if kind in outline.unasked])
    share = _ENDING_SHARE if kinds == ("termination",) else _LEAST_SHARE * bool(kinds)
    deadline = document.deadline - share * options.timeout
    if (outline.parts or outline.lemmas) and "assert" in options.checks:
        asked = Readings(slot, document, request, memory, only).best(outline, on_update, deadline)
        asked.explain(deadline)
    else:
        asked = Analysis(Inquiry(slot, document, request, outline, memory, on_update, only))
        asked.run(options.timeout, deadline)
    if not kinds:
        return report(document, asked.evidence)
    if on_update:
        on_update(report(document, asked.evidence, final=False))
    request = request._replace(options=replace(request.options, checks=options.asked + kinds, symbols=False))
    outline = _read_again(slot, document, request, outline, kinds)
    tried = Analysis(Inquiry(slot, document, request, outline, memory, on_update, only, asked.evidence))
    budget = min(_GREATEST_SHARE * options.timeout, _SECONDS_A_FUNCTION * len(tried.evidence.alone))
    budget = options.timeout if options.contracts else budget
    tried.run(budget, min(document.deadline, time.monotonic() + budget))
    return report(document, tried.evidence)


def _read_again(
    slot: Slot, document: Document, request: Read, first: Outline, kinds: tuple[str, ...]
) -> Outline:
    """What only this reading fails on is an open check: it must not change the verdict."""
    try:
        outline = document.read(slot, request)
        failures = [error for error in outline.errors if error not in first.errors]
    except Unread as unread:
        outline, errors = first._replace(units=(), open_checks=()), unread.result.errors
        failures = [((0, 0), errors[0].text if errors else "out of time while reading the file")]
    lost = [(Site(at, kind, ""), why) for at, why in failures for kind in first.unasked if kind in kinds]
    return outline._replace(open_checks=(*outline.open_checks, *lost))
