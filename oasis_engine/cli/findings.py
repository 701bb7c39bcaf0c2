"""What needs attention in a result, named so that a later run knows it again, and held against a baseline."""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from operator import eq, gt
from typing import Any, Literal

from oasis_engine.api.results import Check, Message, Result
from oasis_engine.api.wording import is_quiet

FINGERPRINT = "oasis/v1"
_QUOTE_OR_COMMENT = re.compile(r'"(?:\\.|[^"\\\n])*"?|(//(?!@)[^\n]*)|/\*(?:@|.*?(?:(\*/)|\Z))', re.DOTALL)
State = Literal["new", "unchanged", "updated"]
_MATCHES: list[tuple[State, Callable[[int, int], bool]]] = [("unchanged", eq), ("updated", gt)]
Baseline = Mapping[str, Sequence[int]]
"""For each identity, the gravity of each finding that had it."""


class BaselineError(Exception):
    """The message says why the file is no baseline, without its name."""


@dataclass(frozen=True, slots=True)
class Finding:
    """The `subject` is at `index` in the result's list `field`. Findings that look alike have one `identity`,
    and an `occurrence` each. The `state` is SARIF's `baselineState`."""

    field: str
    index: int
    subject: Check | Message
    level: Literal["error", "warning"]
    identity: str
    occurrence: int
    state: State | None = None

    @property
    def is_silenced(self) -> bool:
        return isinstance(self.subject, Check) and self.subject.silenced

    @property
    def is_known(self) -> bool:
        return self.state in ("unchanged", "updated")


def findings_of(result: Result, baseline: Baseline | None = None) -> list[Finding]:
    file, found, seen = _portable(result.file), [], Counter[str]()
    for field, index, subject in _subjects(result):
        named = json.dumps([file, *_likeness(result, field, subject)])
        identity = hashlib.sha256(named.encode()).hexdigest()[:32]
        seen[identity] += 1
        fails = field == "checks" and result.checks[index].status == "violated"
        level: Literal["error", "warning"] = "error" if fails or field == "errors" else "warning"
        found.append(Finding(field, index, subject, level, identity, seen[identity]))
    if baseline is None:
        return found
    # No baseline excuses a file that was not opened, or a failure of ours.
    return _compared(found, {} if result.is_refused or result.failures else baseline)


def _subjects(result: Result) -> Iterator[tuple[str, int, Check | Message]]:
    yield from (("errors", n, each) for n, each in enumerate(result.errors))
    yield from (("warnings", n, each) for n, each in enumerate(result.warnings))
    yield from (("checks", n, each) for n, each in enumerate(result.checks) if each.status != "proved")
    tried = (("tried", n, each) for n, each in enumerate(result.tried) if each.status != "proved")
    yield from (each for each in tried if not is_quiet(each[2]))


def _likeness(result: Result, field: str, subject: Check | Message) -> list[str]:
    """No position, no spacing, and nothing that a solver chose."""
    code = result.text[subject.range.start : subject.range.end]
    if isinstance(subject, Check) and subject.header:
        code = subject._header_code
    elif field == "errors" or (isinstance(subject, Check) and not subject.function and code[:1] in "#"):
        code += _unread(result, subject.range.start)
    code = "".join(code.split())
    if isinstance(subject, Check):
        return [subject.kind, subject.function, subject.header.file if subject.header else "", code]
    return [re.sub(r"\d+", "", subject.text.replace(os.path.join(os.getcwd(), ""), "")), code]


def _unread(result: Result, at: int) -> str:
    """What an error, or a check of a directive or of the whole file, stands for: it may hide new checks."""
    start = max((end for _, end in result._functions if end <= at), default=0)
    end = min((start for start, _ in result._functions if start > at), default=None)
    return _QUOTE_OR_COMMENT.sub(lambda found: "" if found.lastindex else found[0], result.text[start:end])


def _portable(file: str) -> str:
    """From the current folder, whichever link leads there."""
    with suppress(ValueError):  # Another drive.
        path = os.path.relpath(file)
        file = os.path.relpath(os.path.realpath(file)) if path.startswith(os.pardir) else path
    return file.replace(os.sep, "/")


def _gravity(level: str, is_silenced: bool) -> int:
    return 0 if is_silenced else 2 if level == "error" else 1


def _compared(found: list[Finding], baseline: Baseline) -> list[Finding]:
    """Each old finding stands for one of now: an equal one first, or else one that is less grave."""
    left = {each.identity: sorted(baseline.get(each.identity, ())) for each in found}
    compared = [replace(each, state="new") for each in found]
    for state, fits in _MATCHES:
        for number, each in enumerate(compared):
            own, old = _gravity(each.level, each.is_silenced), left[each.identity]
            fitting = [other for other in old if fits(other, own)]
            if fitting and not each.is_known:
                old.remove(fitting[0])
                compared[number] = replace(each, state=state)
    return compared


def new_verdict(result: Result, findings: Sequence[Finding]) -> str:
    """The verdict, were the findings that the baseline knows not there."""
    known = {(each.field, each.index) for each in findings if each.is_known}
    errors = tuple(each for n, each in enumerate(result.errors) if ("errors", n) not in known)
    checks = tuple(each for n, each in enumerate(result.checks) if ("checks", n) not in known)
    return replace(result, errors=errors, checks=checks).verdict


def read_baseline(path: str) -> Baseline:
    """Raises `BaselineError`."""
    try:
        with open(path, "rb") as file:
            data = file.read()
    except OSError as error:
        raise BaselineError(f"cannot read the file: {(error.strerror or str(error)).lower()}") from None
    if not data.strip():
        raise BaselineError("the file is empty; is the output redirected to it?")
    try:
        return _baseline(json.loads(data))
    except (ValueError, RecursionError, LookupError, TypeError, AttributeError):
        raise BaselineError("this is not a log that `oasis check --format sarif` wrote") from None


def _baseline(log: Any) -> Baseline:
    runs = [run for run in log["runs"] if run["tool"]["driver"]["name"] == "oasis"]
    if not runs:
        raise LookupError
    baseline = defaultdict(list)
    for old in (each for run in runs for each in run["results"] if each.get("baselineState") != "absent"):
        if FINGERPRINT not in old.get("partialFingerprints", ()):
            raise BaselineError("its results have no fingerprints; write it again with this version of oasis")
        identity = old["partialFingerprints"][FINGERPRINT].partition(":")[0]
        baseline[identity].append(_gravity(old["level"], bool(old.get("suppressions"))))
    return dict(baseline)
