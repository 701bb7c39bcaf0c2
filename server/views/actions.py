"""Code actions on the line of a loop or of a check."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from lsprotocol import types
from lsprotocol.types import CodeActionKind as Kind

from oasis_engine.api.results import Check, Edit, Loop, Range

from .. import protocol
from ..settings import more_time
from . import fixes, sentences
from .findings import findings
from .fixes import Fix
from .markup import label
from .report import Report, is_undecided


def code_actions(report: Report, selected: types.Range, *, versioned: bool) -> Iterator[types.CodeAction]:
    """`versioned` says whether the client can refuse an edit that was made for another version."""

    def is_selected(range_: Range) -> bool:
        return range_.line - 1 <= selected.end.line and selected.start.line <= range_.end_line - 1

    result = report.result
    checks = [check for check in report.marked if is_selected(check.range)]
    proving = {index for check in checks for index in check.loops}
    loops = [loop for index, loop in enumerate(result.loops) if index in proving or is_selected(loop.range)]
    found = [each for each in findings(report) if any(is_selected(check.range) for check in each.checks)]
    faulted = [check for each in found for check in each.checks if is_selected(check.range)]
    if not (loops or checks or faulted):
        return

    def quick(fix: Fix, is_preferred: bool = False) -> types.CodeAction:
        edit = _workspace_edit(report, fix.edits, versioned)
        return types.CodeAction(label(fix.title), Kind.QuickFix, is_preferred=is_preferred, edit=edit)

    insertions = list(_insertions(report, loops, faulted, [c for each in found for c in each.checks]))
    yield from (quick(fix, len(insertions) == 1) for fix in insertions)
    yield from map(quick, _all_invariants(report) if any(loop.edits for loop in loops) else ())
    unproved = (check for check in faulted if check.status != "proved")
    yield from map(
        quick, {f.title: f for check in unproved for f in fixes.for_silence(report, check)}.values()
    )
    nearby = checks + [check for loop in loops for check in report.open_beside(loop)]
    if report.phase == "running":
        yield _command("Stop checking", protocol.CANCEL, report.uri)
    elif any(check.pending for check in nearby):
        yield _command("Check now", protocol.CHECK, report.uri)
    elif any(is_undecided(check) and check.timed_out for check in nearby):
        title = f"Try again with more time ({sentences.seconds(more_time(report.seconds))})"
        yield _command(title, protocol.RETRY, report.uri, kind=Kind.QuickFix)
    yield _command("Show Pre/Trans/Post", protocol.SHOW_SYSTEM, report.uri, selected.start)


def as_commands(
    report: Report, selected: types.Range, found: Sequence[types.CodeAction]
) -> list[types.CodeAction | types.Command]:
    """For clients that take only commands. Their way to an edit is the menu of the code lens."""
    is_of_loop = any(action.edit and "invariant" in action.title for action in found)
    menu = types.Command(
        "Insert invariant…" if is_of_loop else "Quick fixes…",
        command=protocol.ACTIONS,
        arguments=[report.uri, selected.start],
    )
    commands = [action.command for action in found if action.command]
    return [*([menu] if len(commands) < len(found) else []), *commands]


def _insertions(report: Report, loops: Sequence[Loop], *groups: Sequence[Check]) -> Iterator[Fix]:
    """What the selected checks need, what all need that share their diagnostics, and the invariants."""
    yield from {fix.title: fix for checks in groups for fix in fixes.for_needs(report, checks)}.values()
    yield from (fixes.for_loop(report, loop) for loop in loops if loop.edits)


def _all_invariants(report: Report) -> Iterator[Fix]:
    """The invariants of nested and consecutive loops are inductive only together."""
    if len(every := [loop for loop in report.result.loops if loop.edits]) > 1:
        edits = [*dict.fromkeys(edit for loop in every for edit in loop.edits)]
        yield Fix(f"Insert all {len(every)} invariants of this file", edits)


def _workspace_edit(report: Report, edits: Sequence[Edit], versioned: bool) -> types.WorkspaceEdit:
    changes = [types.TextEdit(report.text.range(edit.range), edit.text) for edit in edits]
    if not versioned:
        return types.WorkspaceEdit(changes={report.uri: changes})
    document = types.OptionalVersionedTextDocumentIdentifier(report.uri, report.version)
    return types.WorkspaceEdit(document_changes=[types.TextDocumentEdit(document, changes)])


def _command(title: str, command: str, *arguments: object, kind: Kind | None = None) -> types.CodeAction:
    return types.CodeAction(
        title, kind, command=types.Command(title, command=command, arguments=list(arguments))
    )
