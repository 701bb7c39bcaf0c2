"""`--format sarif`: one SARIF 2.1.0 log for all the files.

Only what needs attention is a result, since code scanning raises an alert for each. Proofs and
invariants are properties of their file.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import quote

from oasis_engine import __version__
from oasis_engine.api.results import START, Check, Range, Result
from oasis_engine.api.wording import (
    NO_OVERFLOW,
    WORDS,
    bindings,
    capital,
    headline,
    in_header,
    last_state,
    reading,
    safe_if,
)
from oasis_engine.cli.findings import FINGERPRINT, Finding
from oasis_engine.cli.json_lines import Object, basis, database, ending, header, target

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_ROOT = "%SRCROOT%"
_RULES = {
    **{kind: (f"Each {wording.noun} must be proved safe", "error") for kind, wording in WORDS.items()},
    "termination": ("Each loop and each recursion must be proved to end", "error"),
    "undecided": ("A check was neither proved nor refuted", "warning"),
    "input": ("The file, or a part of it, cannot be read", "error"),
}


def log(checked: Sequence[tuple[Result, Sequence[Finding]]]) -> str:
    rules = [
        {"id": rule, "shortDescription": _message(text), "defaultConfiguration": {"level": level}}
        for rule, (text, level) in _RULES.items()
    ]
    files = {json.dumps(_file(each[0].file)): each for each in checked}.values()
    run = {
        "tool": {"driver": {"name": "oasis", "semanticVersion": __version__, "rules": rules}},
        "invocations": [_invocation([result for result, _ in files])],
        "originalUriBaseIds": {_ROOT: {"uri": Path.cwd().as_uri().rstrip("/") + "/"}},
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "artifacts": [_artifact(result) for result, _ in files],
        "results": [_result(result, finding) for result, findings in files for finding in findings],
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2)


def _artifact(result: Result) -> Object:
    loops = [loop for loop in result.loops if loop.invariant]
    properties = {
        "verdict": result.verdict,
        "proved": [
            {"line": c.range.line, "kind": c.kind, **_details(result, c)}
            for c in result.checks
            if c.status == "proved"
        ],
        "tried": [
            {"line": c.range.line, "kind": c.kind, "status": c.status, **_details(result, c)}
            for c in result.tried
        ],
        "invariants": [
            {"line": loop.range.line, "invariant": loop.invariant, **basis(result, loop)} for loop in loops
        ],
        "assumptions": [NO_OVERFLOW] * result.assumes_no_overflow,
        **({"target": target(result.target)} if result.target else {}),
        **database(result),
    }
    return {"location": _file(result.file), "roles": ["analysisTarget"], "properties": properties}


def _details(result: Result, check: Check) -> Object:
    silenced = {"silenced": True} if check.silenced else {}
    return {**header(check.header), **silenced, **basis(result, check), **ending(check)}


def _invocation(results: Sequence[Result]) -> Object:
    """Code scanning drops the whole log of a run that was not successful. That is right only if we failed,
    or read nothing: it would close the alerts that such a run misses."""
    failures = [(result, failure) for result in results for failure in result.failures]
    notes = [
        {"level": "error", "message": _message(failure), "locations": [_location(result, START)]}
        for result, failure in failures
    ]
    lacking = dict.fromkeys(each for result in results for each in result.lacking)
    refused = (any(error.range == START for error in result.errors) for result in results)
    return {
        "executionSuccessful": not failures and not all(refused),
        "toolExecutionNotifications": notes + [{"level": "warning", "message": _message(t)} for t in lacking],
    }


def _result(result: Result, finding: Finding) -> Object:
    subject, more = finding.subject, Object()
    if isinstance(subject, Check):
        rule: str = "undecided" if subject.status == "unknown" else subject.kind
        text = "; ".join(filter(None, [headline(result, subject), safe_if(subject)]))
        if subject.status == "violated":
            more["codeFlows"] = [{"threadFlows": [{"locations": list(_flow(result, subject))}]}]
        if subject.silenced:
            more["suppressions"] = [{"kind": "inSource"}]
        if subject.needs:
            more["properties"] = {"needs": [need.text for need in subject.needs]}
    else:
        rule, text = "input", subject.text
    return {
        "ruleId": rule,
        "ruleIndex": list(_RULES).index(rule),
        "level": finding.level,
        "message": _message(text),
        "locations": [_location(result, subject.range)],
        "partialFingerprints": {FINGERPRINT: f"{finding.identity}:{finding.occurrence}"},
        **({"baselineState": finding.state} if finding.state else {}),
        **more,
    }


def _flow(result: Result, check: Check) -> Iterator[Object]:
    for step in check.trace:
        for read in check.inputs:
            if read.step == step.index:
                yield {
                    "location": _location(result, read.range)
                    | {"message": _message(f"{in_header(read)}input {reading(read)}")}
                }
        label = last_state(result, check) if step is check.trace[-1] else f"state {step.index + 1}"
        text = f"{label}: {bindings(step.state)}" if step.state else label
        yield {
            "location": _location(result, step.range) | {"message": _message(in_header(step) + text)},
            "state": {
                name: {"text": number if isinstance(number, str) else str(number).lower()}
                for name, number in step.state.items()
            },
            "importance": "essential" if step is check.trace[-1] else "important",
        }


def _location(result: Result, where: Range) -> Object:
    region = {
        "startLine": where.line,
        "startColumn": where.column,
        "endLine": where.end_line,
        "endColumn": where.end_column,
    }
    return {"physicalLocation": {"artifactLocation": _file(result.file), "region": region}}


def _file(name: str) -> Object:
    path = Path(os.path.abspath(name))
    if not path.is_relative_to(Path.cwd()):
        return {"uri": path.as_uri()}
    return {"uri": quote(os.fsencode(path.relative_to(Path.cwd()).as_posix())), "uriBaseId": _ROOT}


def _message(text: str) -> Object:
    """In SARIF, braces mark placeholders and brackets mark links."""
    for special, escaped in (("{", "{{"), ("}", "}}"), ("[", "\\["), ("]", "\\]")):
        text = text.replace(special, escaped)
    return {"text": f"{capital(text)}{'' if text.endswith(('.', '?')) else '.'}"}
