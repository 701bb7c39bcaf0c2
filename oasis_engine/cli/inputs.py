"""The files that a command line names: finding, opening and replacing them."""

from __future__ import annotations

import contextlib
import os
import sys
from typing import NamedTuple

from oasis_engine.api.files import guess_language, is_cpp, language_of, shortened, sources_in, why_not_ours
from oasis_engine.api.results import InputError, refusal
from oasis_engine.data.problem import Language
from oasis_engine.frontend.cache import Seen
from oasis_engine.frontend.source import MAX_FILE_BYTES, Source, SourceError, decode, load
from oasis_engine.project.database import Database, DatabaseError, database_at

STDIN = "-"


class Opened(NamedTuple):
    source: Source
    language: Language
    name: str


def expand(paths: list[str]) -> list[str]:
    """Each folder's files in its place. A folder with none stays, so that it gets its error."""
    found = [(os.path.isdir(path) and path != STDIN and sources_in(path)) or [path] for path in paths]
    return [path for group in found for path in group]


def open_database(path: str) -> Database:
    """Raises `InputError`."""
    try:
        return database_at(os.path.abspath(path), Seen())
    except DatabaseError as error:
        raise InputError(refusal(shortened(error.path), None, "auto", str(error))) from None


def project_files(found: Database) -> list[str]:
    """Its C files, each once. Raises `InputError` if there are none."""
    paths = (
        [each.path for each in found.entries]
        if found.lists_files
        else sources_in(os.path.dirname(found.path))
    )
    if files := sorted({shortened(path) for path in paths if path.endswith(".c")}):
        return files
    raise InputError(refusal(shortened(found.path), None, "auto", "this project has no C file"))


def open_source(path: str, language: Language | None = None, fallback: Language | None = None) -> Opened:
    """`fallback` is the language if the name does not tell. Raises `InputError`."""
    name = "<stdin>" if path == STDIN else path
    try:
        source = decode(_standard_input()) if path == STDIN else load(path)
    except SourceError as error:
        raise InputError(refusal(name, language, "auto", str(error))) from None
    if path == STDIN:
        return Opened(
            source, language or (fallback == "sygus" and "sygus") or guess_language(source.text), name
        )
    language = language or language_of(path) or (None if is_cpp(path) else fallback)
    if language is None:
        raise InputError(refusal(name, None, "auto", why_not_ours(path)))
    return Opened(source, language, name)


def _standard_input() -> bytes:
    if sys.stdin is None:
        raise SourceError("standard input is closed")
    return sys.stdin.buffer.read(MAX_FILE_BYTES + 1)


def replace_file(opened: Opened, data: bytes) -> None:
    """All at once or not at all, through a symbolic link, and with the file's mode and owner."""
    try:
        if load(opened.name) != opened.source:
            raise SourceError("the file changed while it was being checked, so it was left as it is")
        if not os.access(opened.name, os.W_OK):
            raise SourceError("the file is read-only")
        _replace(os.path.realpath(opened.name), data)
    except (OSError, SourceError) as error:
        cause = f"cannot replace the file: {error.strerror}" if isinstance(error, OSError) else str(error)
        raise InputError(refusal(opened.name, opened.language, "auto", cause)) from None


def _replace(path: str, data: bytes) -> None:
    import shutil
    import tempfile

    handle, draft = tempfile.mkstemp(prefix=".oasis-", dir=os.path.dirname(path))
    try:
        with open(handle, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(handle)
        if sys.platform != "win32":
            with contextlib.suppress(PermissionError):
                status = os.stat(path)
                os.chown(draft, status.st_uid, status.st_gid)
        shutil.copymode(path, draft)
        os.replace(draft, path)
    except BaseException:
        with contextlib.suppress(OSError):
            os.unlink(draft)
        raise
