"""The phrases that more than one feature uses, in plain text."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from oasis_engine.api.results import Check, Input, Loop

from .markup import one_line
from .report import Report

# For each kind of check: what it is called, what it means that it holds, and that it does not.
_KINDS = {
    "assert": ("assertion", "This assertion always holds", "This assertion fails"),
    "division": ("division", "The divisor is never zero", "This divides by zero"),
    "bounds": ("array access", "The index is always within bounds", "This index is out of bounds"),
    "overflow": ("overflow check", "This never overflows", "This signed arithmetic overflows"),
    "invariant": ("written invariant", "This invariant always holds", "This loop invariant is false"),
    "requires": ("precondition", "The precondition always holds", "The precondition fails"),
    "ensures": ("postcondition", "The postcondition always holds", "The postcondition fails"),
}
_MOST_NAMED = 8


def _kind(report: Report, check: Check) -> tuple[str, str, str]:
    return _KINDS["ensures" if report.result.language == "sygus" else check.kind]


def noun(report: Report, check: Check) -> str:
    return _kind(report, check)[0]


def holds(report: Report, check: Check) -> str:
    return _kind(report, check)[1]


def fails(report: Report, check: Check) -> str:
    return _kind(report, check)[2]


def located(report: Report, checks: Sequence[Check]) -> str:
    """`the assertion on line 8`, or `3 checks`."""
    if len(checks) > 1:
        return f"{len(checks)} checks"
    return f"the {noun(report, checks[0])} on line {checks[0].range.line}"


def count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def listing(items: Iterable[str], most: int = _MOST_NAMED) -> str:
    """`a, b, c`, or `a, b and 7 more`."""
    listed = list(items)
    if len(listed) <= most + 1:
        return ", ".join(listed)
    return f"{', '.join(listed[:most])} and {len(listed) - most} more"


def value(number: int) -> str:
    return str(number).lower()


def bindings(values: Mapping[str, int]) -> list[str]:
    return [f"{one_line(name)} = {value(number)}" for name, number in values.items()]


def reading(read: Input) -> str:
    times = f" ({read.times:,} times)" if read.times > 1 else ""
    return f"{one_line(read.name)} = {value(read.value)}{times}"


def sentence(text: str) -> str:
    text = one_line(text)
    return text if text.endswith((".", "?", "!")) else f"{text}."


def reason(check: Check) -> str:
    return sentence(check.reason or "no proof and no counterexample was found")


def failure(report: Report, check: Check) -> str:
    """One sentence: what goes wrong, and for which inputs."""
    if check.inputs:
        return f"{fails(report, check)} when {listing(map(reading, check.inputs))}."
    if check.trace and check.trace[-1].values:
        return f"{fails(report, check)} with {listing(bindings(check.trace[-1].values))}."
    return f"{fails(report, check)}."


def formula(report: Report, loop: Loop) -> str:
    """The invariant on one line, without SyGuS's `define-fun` around it."""
    if report.result.language != "sygus":
        return one_line(loop.invariant or "")
    facts = [one_line(fact.text) for fact in loop.facts] or ["true"]
    return facts[0] if len(facts) == 1 else f"(and {' '.join(facts)})"


def seconds(limit: float) -> str:
    return f"{limit:g} s"
