"""What stands among the lines of a loop: its invariant as an inlay hint, its status as a code lens."""

from __future__ import annotations

from collections.abc import Iterator

from lsprotocol import types

from oasis_engine.api.results import Check, Loop, Range
from oasis_engine.api.wording import ending, listing

from .. import protocol
from . import sentences
from .markup import label, one_line
from .report import Report, is_undecided

_HINT_WIDTH = 100
_CHECKING = "Checking…"


def inlay_hints(report: Report, visible: types.Range) -> Iterator[types.InlayHint]:
    """A loop that only leads to a failure has none: its line is for the counterexample's values."""

    def hint(at: Range, kind: str, formula: str) -> types.InlayHint:
        position = report.text.position(report.text.line_end(at.start))
        text = f"{kind} {one_line(formula, _HINT_WIDTH)}"
        return types.InlayHint(position, text, tooltip=formula, padding_left=True)

    lines = range(visible.start.line + 1, visible.end.line + 2)
    for loop in (loop for loop in report.result.loops if loop.range.line in lines):
        if loop.invariant and (loop.is_needed or not report.failing_through(loop)):
            yield hint(loop.range, "invariant", sentences.formula(report, loop))
    for old in (each for each in report.outdated if each.is_loop and each.range.line in lines):
        if old.said:
            yield hint(old.range, "outdated:", old.said)


def code_lenses(report: Report, *, is_renewed: bool) -> Iterator[types.CodeLens]:
    """Each loop has a lens in every phase, so that lines do not jump as results come and go.

    Unless the client can be told that a lens `is_renewed`, none may say that it is checking.
    """
    known = {loop.range: loop for loop in report.result.loops}
    outdated = {each.range for each in report.outdated if each.is_loop}
    for place in sorted({*known, *outdated, *report.loop_places}):
        loop, at = known.get(place), report.text.range(place)
        title = " · ".join(filter(None, [_status(report, loop), _ending(report, loop)])) if loop else ""
        if report.phase == "running":
            title = (title or _CHECKING) if is_renewed or (title and _CHECKING not in title) else "Actions…"
        if title:
            command = types.Command(label(title), command=protocol.ACTIONS, arguments=[report.uri, at.start])
        else:
            title = "Outdated" if place in outdated and report.phase != "done" else "Not checked"
            command = types.Command(f"{title} · check now", command=protocol.CHECK, arguments=[report.uri])
        yield types.CodeLens(at, command)


def _ending(report: Report, loop: Loop) -> str:
    check = report.ending(loop)
    said = ending(check) if check and not (check.pending or check.silenced) else ""
    return one_line(said.replace("`", ""), _HINT_WIDTH)


def _status(report: Report, loop: Loop) -> str:
    parts = []
    if failing := report.failing_through(loop):
        is_bug = not all(map(report.is_avoidable, failing))
        verdict = "✗ Counterexample to" if is_bug else "⚠ Some inputs fail"
        parts.append(f"{verdict} {sentences.located(report, failing)}")
    if proved := report.result.proved_by(loop):
        parts.append(f"✓ Proves {sentences.located(report, proved)}")
        if vacuous := sum(check.vacuous is not None for check in proved):
            parts[-1] += " (never reached)" if vacuous == len(proved) else f" ({vacuous} never reached)"
    proofs: list[Check | Loop] = [loop, *report.result.proved_by(loop)]
    assumed = list({id(check): check for p in proofs for check in report.result.assumed_by(p)}.values())
    if assumed := [check for check in assumed if not check.pending and (proved or check not in failing)]:
        parts.append(f"{'' if proved else 'Invariant '}rests on {sentences.located(report, assumed)}")
    unknown = report.open_beside(loop)
    if undecided := [check for check in unknown if is_undecided(check)]:
        parts.append(f"? Undecided: {sentences.located(report, undecided)}")
    if report.phase == "running" and (len(undecided) < len(unknown) or not (parts or loop.invariant)):
        so_far = listing(report.result.relevant)
        parts.append(f"{_CHECKING} relevant so far: {so_far}" if so_far and unknown else _CHECKING)
    elif proved and loop.relevant:
        parts.append(f"relevant: {listing(loop.relevant)}")
    if not parts and not unknown and (loop.invariant or report.phase == "done"):
        return "Invariant found · no check needs it" if loop.invariant else "No check needs an invariant here"
    return " · ".join(parts)
