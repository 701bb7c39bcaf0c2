"""Code actions on the line of a loop or of a check."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from lsprotocol import types
from lsprotocol.types import CodeActionKind as Kind

from oasis_engine.api.results import Edit, Loop, Range

from .. import protocol
from ..settings import more_time
from . import wording
from .markup import label, one_line
from .report import Report, is_undecided

_TITLE_WIDTH = 60


def code_actions(report: Report, selected: types.Range, *, versioned: bool) -> Iterator[types.CodeAction]:
    """`versioned` says whether the client can refuse an edit that was made for another version."""

    def is_selected(range_: Range) -> bool:
        return range_.line - 1 <= selected.end.line and selected.start.line <= range_.end_line - 1

    result = report.result
    checks = [check for check in report.marked if is_selected(check.range)]
    proving = {index for check in checks for index in check.loops}
    loops = [loop for index, loop in enumerate(result.loops) if index in proving or is_selected(loop.range)]
    if not loops and not checks:
        return
    yield from _insertions(report, loops, versioned)
    nearby = checks + [check for loop in loops for check in report.open_beside(loop)]
    if report.phase == "running":
        yield _command("Stop checking", protocol.CANCEL, report.uri)
    elif any(check.pending for check in nearby):
        yield _command("Check now", protocol.CHECK, report.uri)
    elif any(is_undecided(check) and check.timed_out for check in nearby):
        title = f"Try again with more time ({wording.seconds(more_time(report.seconds))})"
        yield _command(title, protocol.RETRY, report.uri, kind=Kind.QuickFix)
    yield _command("Show Pre/Trans/Post", protocol.SHOW_SYSTEM, report.uri, selected.start)


def as_commands(
    report: Report, selected: types.Range, found: Sequence[types.CodeAction]
) -> list[types.CodeAction | types.Command]:
    """For clients that take only commands. Their way to an edit is the menu of the code lens."""
    menu = types.Command(
        "Insert invariant…", command=protocol.ACTIONS, arguments=[report.uri, selected.start]
    )
    commands = [action.command for action in found if action.command]
    return [*([menu] if len(commands) < len(found) else []), *commands]


def _insertions(report: Report, loops: Sequence[Loop], versioned: bool) -> Iterator[types.CodeAction]:
    chosen = [loop for loop in loops if loop.edits]
    for loop in chosen:
        yield types.CodeAction(
            label(_title(report, loop)),
            Kind.QuickFix,
            is_preferred=len(chosen) == 1,
            edit=_workspace_edit(report, loop.edits, versioned),
        )
    # The invariants of nested and consecutive loops are inductive only together.
    every = [loop for loop in report.result.loops if loop.edits]
    if chosen and len(every) > 1:
        edit = _workspace_edit(report, [*dict.fromkeys(e for loop in every for e in loop.edits)], versioned)
        yield types.CodeAction(f"Insert all {len(every)} invariants of this file", Kind.QuickFix, edit=edit)


def _title(report: Report, loop: Loop) -> str:
    text = "".join(edit.text for edit in loop.edits)
    if loop.variant and "loop variant" in text and not (loop.invariant and "loop invariant" in text):
        return f"Insert variant: {one_line(loop.variant[0], _TITLE_WIDTH)}"
    verb = "Strengthen" if loop.written else "Insert"
    return f"{verb} invariant: {one_line(wording.formula(report, loop), _TITLE_WIDTH)}"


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
