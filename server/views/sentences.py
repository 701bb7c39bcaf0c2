"""Whole sentences for the editor, in plain text and on one line. The words are those of `api/wording.py`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from oasis_engine.api.results import Check, Input, Loop, Step
from oasis_engine.api.wording import (
    bindings,
    circumstances,
    count,
    inputs_of,
    listing,
    name_of,
    resting,
    safe_if,
    where,
    words,
)
from oasis_engine.data.problem import IMPLICIT

from .markup import one_line
from .report import Report

_MOST_NEEDS = 3


def noun(report: Report, check: Check) -> str:
    return words(report.result, check).noun


def header(thing: Check | Input | Step) -> str:
    return f" (in {one_line(str(thing.header))})" if thing.header else ""


def holds(report: Report, check: Check) -> str:
    return words(report.result, check).holds.capitalize() + header(check)


def rests(report: Report, proof: Check | Loop) -> str:
    """A sentence, or nothing."""
    said = resting(report.result, proof)
    return sentence(f"{'It' if isinstance(proof, Loop) else 'The proof'} {said}") if said else ""


def fails(report: Report, check: Check) -> str:
    return words(report.result, check).fails.capitalize() + header(check)


def located(report: Report, checks: Sequence[Check]) -> str:
    """`the assertion on line 8`, or `3 checks`."""
    named = name_of(report.result, checks)
    return named if len(checks) > 1 else f"{named} {one_line(where(checks[0]))}"


def sentence(text: str) -> str:
    text = one_line(text)
    return text if text.endswith((".", "?", "!")) else f"{text}."


def reason(check: Check) -> str:
    return sentence(check.reason or "no proof and no counterexample was found")


def needs(check: Check) -> str:
    """A sentence, or nothing."""
    return sentence(f"It is {said}") if (said := safe_if(check)) else ""


def fault(check: Check) -> str:
    """A sentence, or nothing."""
    return sentence(f"It {check.fault}") if check.fault else ""


def failure(report: Report, check: Check) -> str:
    """What goes wrong, and for which inputs. If no caller can avoid it, they are only an example."""
    if check.is_certain and check.kind in IMPLICIT and check.inputs and not check.endless:
        example = inputs_of(check)
        return f"{failure(report, replace(check, inputs=()))} {sentence(f'One such run has {example}')}"
    if said := circumstances(check):
        return sentence(fails(report, check) + said)
    if check.trace and check.trace[-1].state:
        return sentence(f"{fails(report, check)} with {bindings(check.trace[-1].state)}")
    return f"{fails(report, check)}."


def needing(report: Report, check: Check) -> str:
    """What the function needs, and the failure that this would rule out."""
    subject = f"`{check.function}`" if check.function else "This"
    wanted = [f"`{need.text}`" if need.kind == "requires" else f"that {need.text}" for need in check.needs]
    need = " and ".join(wanted) or "a condition on its inputs"
    failed = failure(report, check)
    called = f" It gets such values from {listing(f'`{name}`' for name in check.callers)}." * bool(
        check.callers
    )
    return one_line(f"{subject} needs {need}. Otherwise {failed[0].lower()}{failed[1:]}{called}")


def all_needing(checks: Sequence[Check]) -> str:
    """What the undecided checks of one function need between them."""
    needed = tuple(dict.fromkeys(need for check in checks for need in check.needs))
    shown = safe_if(replace(checks[0], needs=needed[:_MOST_NEEDS]))
    rest = f", with {count(len(needed) - _MOST_NEEDS, 'more condition')}" * (len(needed) > _MOST_NEEDS)
    subject = f"{len(checks)} checks" + f" of `{checks[0].function}`" * bool(checks[0].function)
    return one_line(f"{subject} are undecided, {where(*checks)}. They are {shown}{rest}.")


def formula(report: Report, loop: Loop) -> str:
    """The invariant on one line, without SyGuS's `define-fun` around it."""
    if report.result.language != "sygus":
        return one_line(loop.invariant or "")
    facts = [one_line(fact.text) for fact in loop.facts] or ["true"]
    return facts[0] if len(facts) == 1 else f"(and {' '.join(facts)})"


def seconds(limit: float) -> str:
    return f"{limit:g} s"
