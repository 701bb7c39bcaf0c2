"""What is worth saying of a file's checks, how loudly, and which of them it can be said of together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from lsprotocol.types import DiagnosticSeverity as Level

from oasis_engine.api.results import START, Check
from oasis_engine.api.wording import count, where
from oasis_engine.data.problem import IMPLICIT

from . import critique, sentences
from .report import Report, is_undecided

_MOST_OPEN = 3  # With more written checks undecided than these, one warning stands for all.


class Finding(NamedTuple):
    """It stands at the first of its `checks`. The `level` is the default."""

    code: str
    level: Level
    message: str
    checks: tuple[Check, ...]


def findings(report: Report) -> Iterator[Finding]:
    causes: dict[Hashable, list[Check]] = defaultdict(list)
    tried = (check for check in report.result.tried if check.needs and not check.silenced)
    for check in {id(each): each for each in (*report.marked, *tried)}.values():
        if (cause := _cause(report, check)) is not None:
            causes[cause].append(check)
        if check.critique and check.status != "violated":
            yield Finding("critique", Level.Information, critique.message(report, check), (check,))
    found = [_finding(report, tuple(sorted(own, key=lambda c: c.range.start))) for own in causes.values()]
    undecided = [each for each in found if (each.code, each.level) == ("undecided", Level.Warning)]
    if len(undecided) > _MOST_OPEN:
        found = [each for each in found if (each.code, each.level) != ("undecided", Level.Warning)]
        found += _as_one(undecided)
    yield from found


def _cause(report: Report, check: Check) -> Hashable:
    """Checks with the same cause share a finding. None if there is nothing to say."""
    is_written = check.kind not in IMPLICIT
    if report.is_avoidable(check):
        return "needs", check.function, check.needs
    if check.status == "violated" or (is_written and is_undecided(check)):
        return id(check)
    if is_undecided(check):
        return ("contract", check.function) if check.needs else (check.kind, check.timed_out or check.reason)
    if check.vacuous not in (None, "unreachable"):
        return id(check) if is_written else (check.vacuous, check.function)
    return id(check) if is_written and report.is_qualified(check) else None


def _finding(report: Report, checks: tuple[Check, ...]) -> Finding:
    first, others = checks[0], checks[1:]
    more = f" The same goes for {count(len(others), 'more check')}, {where(*others)}." if others else ""
    if report.is_avoidable(first):
        return Finding("needs", Level.Warning, sentences.needing(report, first) + more, checks)
    if first.status == "violated":
        message = critique.message(report, first) or sentences.failure(report, first)
        code, level = ("endless", Level.Warning) if first in report.hanging else ("violated", Level.Error)
        return Finding(code, level, message, checks)
    if first.status == "unknown" and first.range == START and first.kind == "assert":
        # It stands for all the checks of a text that was not read.
        return Finding(
            "undecided", Level.Information, f"This file is not checked: {sentences.reason(first)}", checks
        )
    if first.status == "unknown" and first.needs and others:
        return Finding("undecided", Level.Hint, sentences.all_needing(checks), checks)
    if first.status == "unknown":
        subject = sentences.noun(report, first) + sentences.header(first)
        message = f"This {subject} is undecided: {sentences.reason(first)} {sentences.needs(first)}".rstrip()
        return Finding(
            "undecided", Level.Hint if first.kind in IMPLICIT else Level.Warning, message + more, checks
        )
    said = [sentences.sentence(sentences.holds(report, first))] if first.vacuous else []
    message = " ".join(filter(None, [*said, sentences.rests(report, first)])) + more
    # A contradiction makes every later proof worthless, while dead code may well be meant.
    level = Level.Information if first.vacuous in (None, "unreachable") else Level.Warning
    return Finding("vacuous" if first.vacuous else "conditional", level, message, checks)


def _as_one(undecided: list[Finding]) -> list[Finding]:
    """The first tells of the others, which become hints."""
    first, *others = undecided
    checks = [each.checks[0] for each in others]
    more = f" Also undecided: {count(len(checks), 'more written check')}, {where(*checks)}."
    hints = [each._replace(level=Level.Hint) for each in others]
    return [first._replace(message=first.message + more, checks=(*first.checks, *checks)), *hints]
