"""What each command does. Each returns its exit status."""

from __future__ import annotations

import sys
import time
from collections import Counter, deque
from collections.abc import Iterable
from concurrent.futures import Future
from dataclasses import replace

from oasis_engine.api.options import Options
from oasis_engine.api.results import InputError, Result, refusal
from oasis_engine.api.session import Session, wait_for
from oasis_engine.api.wording import count
from oasis_engine.cli import annotating, json_lines, text
from oasis_engine.cli.arguments import Arguments
from oasis_engine.cli.findings import findings_of, new_verdict
from oasis_engine.cli.inputs import (
    STDIN,
    Opened,
    expand,
    open_database,
    open_source,
    project_files,
    replace_file,
)
from oasis_engine.cli.terminal import Paint, Progress, printable
from oasis_engine.data.problem import Language
from oasis_engine.project.lookup import NO_DATABASE

_BAD_INPUT = 2
_STATUSES = {"error": _BAD_INPUT, "unsafe": 1, "unknown": 3}


def check(session: Session, arguments: Arguments) -> int:
    try:
        paths = _paths(arguments)
        jobs = deque(_submit(session, arguments, path) for path in paths)
    except InputError as error:
        paths, jobs = [error.result.file], deque([_refused(error, arguments)])
    progress, paint, start = Progress(len(paths)), Paint(sys.stdout), time.monotonic()
    verdicts, decisive, states = Counter[str](), set(), Counter[bool]()
    logged, told = [], set[str]()
    for done, path in enumerate(paths):
        result = _await(jobs.popleft(), progress, done, path, arguments)
        _warn(each for each in result.lacking if each not in told)
        told.update(result.lacking)
        findings = findings_of(result, arguments.baseline)
        verdicts[result.verdict] += 1
        decisive.add(new_verdict(result, findings))
        states.update(each.is_known for each in findings if not each.is_silenced)
        if arguments.format == "text":
            shown = text.render(result, arguments.options, paint, findings)
            print(shown, end="\n" * (len(paths) > 1), flush=True)
        elif arguments.format == "json":
            print(json_lines.render(result, findings), flush=True)
        else:
            logged.append((replace(result, stamps=()), findings))
    if arguments.format == "sarif":
        from oasis_engine.cli.sarif import log

        print(log(logged))
    if arguments.format == "text" and len(paths) > 1:
        print(text.totals(verdicts, time.monotonic() - start, paint))
    if arguments.format == "text" and arguments.baseline is not None:
        print(f"baseline: {count(states[False], 'new finding')}, {states[True]:,} known")
    return next((status for verdict, status in _STATUSES.items() if verdict in decisive), 0)


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        print(f"oasis: warning: {printable(message)}", file=sys.stderr, flush=True)


def _paths(arguments: Arguments) -> list[str]:
    """A database that cannot be used is one error, not one for each file."""
    chosen = arguments.options.database
    database = open_database(chosen) if chosen and chosen != NO_DATABASE else None
    return project_files(database) if database and not arguments.paths else expand(arguments.paths)


def _refused(error: InputError, arguments: Arguments) -> Future[Result]:
    refused: Future[Result] = Future()
    refused.set_result(replace(error.result, engine=arguments.options.engine))
    return refused


def _submit(session: Session, arguments: Arguments, path: str) -> Future[Result]:
    if path != STDIN:
        return session.submit_file(path, arguments.options, language=arguments.language)
    try:
        return _submit_opened(session, arguments, open_source(path, arguments.language))
    except InputError as error:
        return _refused(error, arguments)


def _submit_opened(session: Session, arguments: Arguments, opened: Opened) -> Future[Result]:
    return session.submit(opened.source.text, opened.language, arguments.options, path=opened.name)


def _await(job: Future[Result], progress: Progress, done: int, path: str, arguments: Arguments) -> Result:
    start, options = time.monotonic(), arguments.options
    try:
        return wait_for(job, lambda: progress.show(done, path, time.monotonic() - start, options.timeout))
    except Exception as error:
        if job.cancelled():  # The fault is the terminal's.
            raise
        failure = f"internal error in oasis ({error!r})"
        return replace(refusal(path, None, options.engine, failure), failures=(failure,))
    finally:
        progress.clear()


def _check_one(
    session: Session, arguments: Arguments, language: Language, otherwise: str
) -> tuple[Opened, Result]:
    opened = open_source(arguments.paths[0], fallback=language)
    if (opened.language == "sygus") != (language == "sygus"):
        raise InputError(refusal(opened.name, opened.language, arguments.options.engine, otherwise))
    result = _await(_submit_opened(session, arguments, opened), Progress(1), 0, opened.name, arguments)
    _warn(result.lacking)
    return opened, result


def solve(session: Session, arguments: Arguments) -> int:
    otherwise = "`oasis solve` reads SyGuS: use `oasis check` for this file"
    _, result = _check_one(session, arguments, "sygus", otherwise)
    if result.errors:
        raise InputError(result)
    _complain(result, arguments, "unknown")
    if result.verdict == "safe":
        _emit(f"(\n{result.loops[0].invariant}\n)\n")
    else:
        _emit("infeasible\n" if result.verdict == "unsafe" else "fail\n")
    return 0


def annotate(session: Session, arguments: Arguments) -> int:
    otherwise = "`oasis annotate` reads C: use `oasis solve` for this file"
    opened, result = _check_one(session, arguments, "c", otherwise)
    warnings = result.warnings + annotating.left_out(result, arguments.options)
    _complain(replace(result, warnings=warnings), arguments, "unknown", "violated")

    def check_again(text: str, options: Options) -> Result:
        job = session.submit(text, opened.language, options, path=opened.name)
        return _await(job, Progress(1), 0, opened.name, arguments)

    has_edits = result.loops or result.contracts
    annotated = (
        annotating.annotated(result, arguments.options, check_again) if has_edits else opened.source.text
    )
    try:
        data = opened.source.encode(annotated)
    except UnicodeEncodeError:
        cause = f"the annotations cannot be written in the file's encoding, {opened.source.encoding}"
        raise InputError(refusal(opened.name, opened.language, result.engine, cause)) from None
    if not arguments.in_place:
        _emit(annotated, data)
    elif annotated != opened.source.text:
        replace_file(opened, data)
    return _BAD_INPUT if result.errors else 0


def lower(session: Session, arguments: Arguments) -> int:
    source, language, name = open_source(arguments.paths[0], arguments.language)
    job = session.lower(
        source.text, language, arguments.options, path=name, to=arguments.to, function=arguments.function
    )
    _emit(wait_for(job).rstrip("\n") + "\n")
    return 0


def _emit(output: str, data: bytes | None = None) -> None:
    """A program or a file gets every byte, and a terminal no control character."""
    if sys.stdout.isatty():
        sys.stdout.write(printable(output.replace("\r\n", "\n"), keep="\n\t"))
    else:
        sys.stdout.buffer.write(output.encode() if data is None else data)


def _complain(result: Result, arguments: Arguments, *statuses: str) -> None:
    checks = tuple(check for check in result.checks if check.status in statuses)
    remarks = text.remarks(
        replace(result, loops=(), checks=checks, tried=()), arguments.options, Paint(sys.stderr)
    )
    print(remarks, end="", file=sys.stderr, flush=True)


def run(session: Session, arguments: Arguments) -> int:
    commands = {"check": check, "solve": solve, "annotate": annotate, "lower": lower}
    try:
        return commands[arguments.command](session, arguments)
    except InputError as error:
        _complain(error.result, arguments)
        return _BAD_INPUT
