"""What checks and values are called, so that the command line and the editor say the same."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from oasis_engine.api.results import Check, Input, Loop, Message, Result, Step
from oasis_engine.data.outcome import Vacuity

NO_OVERFLOW = "signed arithmetic is assumed not to overflow"
_PART = re.compile(r"[(*]*([\w$]+)(?:[.\[)]|->|$)")
_MOST_NAMED = 10
_MOST_DIGITS = 40


class Words(NamedTuple):
    """A kind of check: its name, what it means that it holds, and that it does not."""

    noun: str
    holds: str
    fails: str


WORDS = {
    "assert": Words("assertion", "this assertion always holds", "this assertion fails"),
    "division": Words("division", "the divisor is never zero", "this divides by zero"),
    "bounds": Words("array access", "the index is always within bounds", "this index is out of bounds"),
    "overflow": Words("overflow check", "this never overflows", "this signed arithmetic overflows"),
    "memory": Words("memory access", "this access is always valid", "this memory access is not valid"),
    "invariant": Words("written invariant", "this invariant always holds", "this loop invariant is false"),
    "assigns": Words("assigns clause", "all that is written is listed here", "something else is written"),
    "termination": Words("loop", "this loop always ends", "this loop need not end"),
    "requires": Words("precondition", "the precondition always holds", "the precondition fails"),
    "ensures": Words("postcondition", "the postcondition always holds", "the postcondition fails"),
}
ASSUMED = {
    **{kind: f"the {said.noun} holds" for kind, said in WORDS.items()},
    "division": "the divisor is not zero",
    "bounds": "the index is within bounds",
    "memory": "the access is valid",
    "overflow": "the arithmetic does not overflow",
}
_VACUITIES: dict[Vacuity, str] = {
    "unreachable": "it cannot be reached",
    "contradictory requires": "the precondition is contradictory",
    "contradictory assumption": "an `assume` or a callee's contract before it is contradictory",
}


def words(result: Result, check: Check) -> Words:
    said = WORDS["ensures" if result.language == "sygus" else check.kind]
    if check.vacuous:
        verb = "is safe" if check.kind in ("division", "bounds", "overflow", "memory") else "holds"
        return said._replace(holds=f"this {said.noun} {verb} only because {_VACUITIES[check.vacuous]}")
    holds = "this is never reached" if check.trap else said.holds
    if is_conditional(check):
        holds = f"{holds.replace('always ', '')}, if the checks before it pass"
    return said._replace(holds=holds)


def is_conditional(proof: Check | Loop) -> bool:
    return bool(proof.rests_on or proof.rests_on_tried)


def is_quiet(tried: Check) -> bool:
    """Nobody asked for it, nobody wrote it, and no run fails it."""
    return tried.kind in ("memory", "termination") and tried.status != "violated"


def also_tried(result: Result) -> str | None:
    """`3 of 5 tried memory checks undecided`."""
    kinds = {check.kind for check in result.tried}
    what = count(len(result.tried), f"tried {min(kinds)} check" if len(kinds) == 1 else "tried check")
    violated, undecided = (
        sum(c.status == status for c in result.tried) for status in ("violated", "unknown")
    )
    if violated:
        return f"{violated:,} of {what} violated" + f", {undecided:,} undecided" * bool(undecided)
    if undecided:
        return f"{undecided:,} of {what} undecided"
    return f"{what} proved{qualified(result.tried)}" if kinds else None


def standing(check: Check) -> str:
    """The label of a proved check."""
    return (
        "proved conditionally" if is_conditional(check) else "proved vacuously" if check.vacuous else "proved"
    )


def resting(result: Result, proof: Check | Loop) -> str | None:
    """`rests on the assertion on line 7, which is violated`."""
    checks = result.assumed_by(proof)
    if not checks:
        return None
    states = {
        "violated" if c.status == "violated" else "not decided yet" if c.pending else "undecided"
        for c in checks
    }
    what = f"the {words(result, checks[0]).noun}" if len(checks) == 1 else count(len(checks), "check")
    verb = "is" if len(checks) == 1 else "are"
    return f"rests on {what} {where(*checks)}, which {verb} {' or '.join(sorted(states))}"


def safe_if(check: Check) -> str | None:
    """``safe if `d != 0` and the allocation on line 3 succeeds``."""
    parts = [f"`{need.text}`" if need.kind == "requires" else need.text for need in check.needs]
    return f"safe if {' and '.join(parts)}" if parts else None


def qualified(checks: Iterable[Check]) -> str:
    """What to add to a number of proved checks: ` (1 resting on open checks, 2 never reached)`."""
    listed = list(checks)
    numbers = {
        "resting on open checks": sum(map(is_conditional, listed)),
        "never reached": sum(bool(check.vacuous) and not is_conditional(check) for check in listed),
    }
    parts = [f"{number:,} {label}" for label, number in numbers.items() if number]
    return f" ({', '.join(parts)})" if parts else ""


def line(thing: Check | Input | Message | Step) -> str:
    """`12`, or `ring.h:12`."""
    return str(thing.header or thing.range.line)


def where(*things: Check | Message | Step) -> str:
    """`on line 3`, `in ring.h:12`, or `on lines 3, 5 and in ring.h:12`."""
    own = list(dict.fromkeys(line(thing) for thing in things if not thing.header))
    others = list(dict.fromkeys(line(thing) for thing in things if thing.header))
    parts = [f"on line{'s' * (len(own) > 1)} {listing(own)}"] * bool(own)
    return " and ".join(parts + [f"in {listing(others)}"] * bool(others))


def in_header(thing: Check | Input | Step) -> str:
    """What goes before a sentence on something that stands at an `#include`."""
    return f"in {thing.header}: " if thing.header else ""


def built_in_headers(result: Result) -> str | None:
    if result.target is None or result.target.compiler:
        return None
    return f"the built-in headers for {result.target.name} were read, not those of a compiler"


def variable_of(name: str) -> str:
    """`s` of `s->top` and of `*s`. Any other name stands for itself."""
    return found[1] if (found := _PART.match(name)) else name


def count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def listing(items: Iterable[str], most: int = _MOST_NAMED) -> str:
    """`a, b, c`, or `a, b and 7 more`."""
    listed = list(items)
    if len(listed) <= most + 1:
        return ", ".join(listed)
    return f"{', '.join(listed[:most])} and {len(listed) - most} more"


def value(number: int | str) -> str:
    if isinstance(number, str):
        return number
    text = str(number).lower()
    return text if len(text) <= _MOST_DIGITS else f"{text[:8]}...{text[-8:]} ({len(text.lstrip('-'))} digits)"


def bindings(values: Mapping[str, int | str]) -> str:
    return listing(f"{name} = {value(number)}" for name, number in values.items())


def reading(read: Input) -> str:
    return f"{read.name} = {value(read.value)}" + (f" ({read.times:,} times)" if read.times > 1 else "")
