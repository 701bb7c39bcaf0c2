"""What is said of written invariants that are false, or are no proof, so that all front ends say the same."""

from __future__ import annotations

from typing import NamedTuple

from oasis_engine.api.results import Check, Critique, Result, Step
from oasis_engine.api.wording import all_of, bindings, where, with_rows, words


class Said(NamedTuple):
    """The `flaw` in a clause, the `states` with their labels, `why` they show it, and any `remedy`."""

    flaw: str
    states: list[tuple[str, Step]]
    why: str
    remedy: str | None

    @property
    def lines(self) -> list[str]:
        """All but the flaw."""
        states = [f"{label}: {bindings(with_rows(step))}" for label, step in self.states]
        return [*states, *filter(None, [self.why, self.remedy])]


def said_of(result: Result, check: Check, critique: Critique) -> Said:
    flaw, why, labels = _told(result, check, critique)
    states = [(label, step) for label, step in zip(labels, critique.states, strict=True) if step.state]
    return Said(flaw, states, why, _remedy(critique))


def _told(result: Result, check: Check, critique: Critique) -> tuple[str, str, list[str]]:
    rounds = ["before the body", "after the body"]
    reach = (
        "but no run reaches it" if critique.is_unreached else "and it is not known whether a run reaches it"
    )
    if critique.flaw == "false on entry":
        return words(result, check).fails, "", ["on entry"]
    if critique.flaw == "not kept":
        return words(result, check).fails, "", rounds
    if critique.flaw == "not inductive":
        flaw = "this loop invariant is " + "true, but " * (check.status == "proved") + "not inductive"
        return flaw, f"the written invariants allow the first state, {reach}", rounds
    noun = "invariant" if check.kind == "invariant" else words(result, check).noun
    lacking = [each.range for each in critique.additions]
    is_earlier = lacking and critique.loop not in lacking
    blamed = where(critique.additions[0] if is_earlier else critique.states[0])
    return (
        f"the written invariant of the loop {blamed} is too weak for this {noun}",
        f"that state leads to a failure, {reach}",
        [f"{where(critique.states[0])} it allows" if is_earlier else "it allows"],
    )


def _remedy(critique: Critique) -> str | None:
    parts = []
    for loop, first in {each.range: each for each in critique.additions}.items():
        facts = all_of([each.text for each in critique.additions if each.range == loop])
        is_plain = loop == critique.loop and all(each.range == loop for each in critique.additions)
        parts.append(f"`{facts}`" + f" to the loop {where(first)}" * (not is_plain))
    return f"add {', and '.join(parts)}" if parts else None
