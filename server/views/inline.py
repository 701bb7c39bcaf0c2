"""What stands among the lines of a loop: its invariant as an inlay hint, its status as a code lens."""

from __future__ import annotations

from collections.abc import Iterator

from lsprotocol import types

from oasis_engine.api.results import Check, Loop
from oasis_engine.api.wording import ending, listing

from .. import protocol
from . import wording
from .markup import label, one_line
from .report import Report, is_undecided

_HINT_WIDTH = 100


def inlay_hints(report: Report, visible: types.Range) -> Iterator[types.InlayHint]:
    """A loop that only leads to a failure has none: its line is for the counterexample's values."""
    for loop in report.result.loops:
        shown = loop.invariant and (loop.is_needed or not report.failing_through(loop))
        if shown and visible.start.line <= loop.range.line - 1 <= visible.end.line:
            formula = wording.formula(report, loop)
            position = report.text.position(report.text.line_end(loop.range.start))
            hint = f"invariant {one_line(formula, _HINT_WIDTH)}"
            yield types.InlayHint(position, hint, tooltip=formula, padding_left=True)


def code_lenses(report: Report) -> Iterator[types.CodeLens]:
    """Each loop has a lens in every phase, so that lines do not jump as results come and go."""
    for loop in report.result.loops:
        at = report.text.range(loop.range)
        if title := " · ".join(filter(None, [_status(report, loop), _ending(report, loop)])):
            command = types.Command(label(title), command=protocol.ACTIONS, arguments=[report.uri, at.start])
        else:
            command = types.Command("Not checked · check now", command=protocol.CHECK, arguments=[report.uri])
        yield types.CodeLens(at, command)


def _ending(report: Report, loop: Loop) -> str:
    check = report.ending(loop)
    return one_line(ending(check), _HINT_WIDTH) if check and not check.pending else ""


def _status(report: Report, loop: Loop) -> str:
    parts = []
    if failing := report.failing_through(loop):
        parts.append(f"✗ Counterexample to {wording.located(report, failing)}")
    if proved := report.proved_by(loop):
        parts.append(f"✓ Proves {wording.located(report, proved)}")
        if vacuous := sum(check.vacuous is not None for check in proved):
            parts[-1] += " (never reached)" if vacuous == len(proved) else f" ({vacuous} never reached)"
    proofs: list[Check | Loop] = [loop, *report.proved_by(loop)]
    assumed = list({id(check): check for p in proofs for check in report.result.assumed_by(p)}.values())
    if assumed := [check for check in assumed if not check.pending]:
        parts.append(f"{'' if proved else 'invariant '}rests on {wording.located(report, assumed)}")
    unknown = report.open_beside(loop)
    if undecided := [check for check in unknown if is_undecided(check)]:
        parts.append(f"? Undecided: {wording.located(report, undecided)}")
    if report.phase == "running" and (len(undecided) < len(unknown) or not (parts or loop.invariant)):
        so_far = listing(report.result.relevant)
        parts.append(f"Checking… relevant so far: {so_far}" if so_far and unknown else "Checking…")
    elif proved and loop.relevant:
        parts.append(f"relevant: {listing(loop.relevant)}")
    if not parts and not unknown and (loop.invariant or report.phase == "done"):
        return "Invariant found · no check needs it" if loop.invariant else "No check needs an invariant here"
    return " · ".join(parts)
