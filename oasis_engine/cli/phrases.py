"""The sentences that text and SARIF output share."""

from __future__ import annotations

from oasis_engine.api.results import Check, Result
from oasis_engine.api.wording import circumstances, falling, in_header, listing, words


def headline(result: Result, check: Check) -> str:
    return in_header(check) + _claim(result, check)


def _claim(result: Result, check: Check) -> str:
    noun, holds, fails = words(result, check)
    if check.status == "proved":
        why = f": {falling(check.variant)}" * bool(check.variant)
        return holds + as_called(check.function, check.callers) + why
    if check.status == "violated":
        return fails + as_called(check.function, check.callers) + circumstances(check)
    if check.kind == "termination":
        return f"this {noun} was not shown to end: {check.reason}"
    return f"this {noun} was neither proved nor refuted: {check.reason}"


def as_called(function: str, callers: tuple[str, ...]) -> str:
    return f", as {function} is called from {listing(callers)}" if callers else ""
