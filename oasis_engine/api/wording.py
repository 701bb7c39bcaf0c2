"""What checks are called, so that the command line and the editor say the same."""

from __future__ import annotations

from typing import NamedTuple

from oasis_engine.api.results import Check, Result

NO_OVERFLOW = "signed arithmetic is assumed not to overflow"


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
    "invariant": Words("written invariant", "this invariant always holds", "this loop invariant is false"),
    "requires": Words("precondition", "the precondition always holds", "the precondition fails"),
    "ensures": Words("postcondition", "the postcondition always holds", "the postcondition fails"),
}


def words(result: Result, check: Check) -> Words:
    return WORDS["ensures" if result.language == "sygus" else check.kind]


def count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"
