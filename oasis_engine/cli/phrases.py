"""The sentences that text and SARIF output share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from oasis_engine.api.options import Options
from oasis_engine.api.results import Check, Input, Result
from oasis_engine.api.wording import words

_MOST_NAMED = 12
_MOST_DIGITS = 40


def headline(result: Result, check: Check) -> str:
    noun, holds, fails = words(result, check)
    if check.status == "proved":
        return holds + as_called(check.function, check.callers)
    if check.status == "violated":
        inputs = f" when {listing(map(reading, check.inputs))}" if check.inputs else ""
        return fails + as_called(check.function, check.callers) + inputs
    return f"this {noun} was neither proved nor refuted: {check.reason}"


def as_called(function: str, callers: tuple[str, ...]) -> str:
    return f", as {function} is called from {listing(callers)}" if callers else ""


def assumes_no_overflow(result: Result, options: Options) -> bool:
    proved = any(check.status == "proved" for check in result.checks) or any(
        loop.invariant for loop in result.loops
    )
    return proved and result.language == "c" and "overflow" not in options.checks


def listing(items: Iterable[str]) -> str:
    listed = list(items)
    if len(listed) <= _MOST_NAMED + 1:
        return ", ".join(listed)
    return f"{', '.join(listed[:_MOST_NAMED])} and {len(listed) - _MOST_NAMED} more"


def value(number: int) -> str:
    text = str(number).lower()
    return text if len(text) <= _MOST_DIGITS else f"{text[:8]}...{text[-8:]} ({len(text.lstrip('-'))} digits)"


def bindings(values: Mapping[str, int]) -> str:
    return listing(f"{name} = {value(number)}" for name, number in values.items())


def reading(read: Input) -> str:
    return f"{read.name} = {value(read.value)}" + (f" ({read.times:,} times)" if read.times > 1 else "")
