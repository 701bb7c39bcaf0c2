"""The sentences that text and SARIF output share."""

from __future__ import annotations

from oasis_engine.api.results import Check, Result
from oasis_engine.api.wording import in_header, listing, reading, words


def headline(result: Result, check: Check) -> str:
    return in_header(check) + _claim(result, check)


def _claim(result: Result, check: Check) -> str:
    noun, holds, fails = words(result, check)
    if check.status == "proved":
        return holds + as_called(check.function, check.callers)
    if check.status == "violated":
        inputs = f" when {listing(map(reading, check.inputs))}" if check.inputs else ""
        return (
            fails + as_called(check.function, check.callers) + inputs + f": {check.fault}" * bool(check.fault)
        )
    return f"this {noun} was neither proved nor refuted: {check.reason}"


def as_called(function: str, callers: tuple[str, ...]) -> str:
    return f", as {function} is called from {listing(callers)}" if callers else ""
