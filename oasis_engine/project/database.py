"""Finding and reading `compile_commands.json` and `compile_flags.txt`, and a file's entry in them."""

from __future__ import annotations

import json
import os
import threading
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import takewhile
from operator import eq
from typing import Any, NamedTuple

from oasis_engine.data.program import Stamp
from oasis_engine.frontend.cache import Seen
from oasis_engine.frontend.source import REMOTE, SourceError, check_size, decode, is_remote, load, path_in

MAX_DATABASE_BYTES = 128 * 2**20
_NAMES = ("compile_commands.json", os.path.join("build", "compile_commands.json"), "compile_flags.txt")
_RELATIVES = (".cc", ".cpp", ".cxx", ".c++", ".C", ".m", ".mm", ".cu")
_loading = threading.Lock()


class DatabaseError(Exception):
    """The message says what is wrong, without the `path`."""

    def __init__(self, path: str, cause: str) -> None:
        super().__init__(cause)
        self.path = path


class Entry(NamedTuple):
    """A `command` is a text or its words. With no `file`, it is for every file."""

    folder: str
    file: str
    command: str | tuple[str, ...]

    @property
    def path(self) -> str:
        return path_in(self.folder, self.file)


class Database:
    def __init__(self, path: str, entries: list[Entry]) -> None:
        self.path, self.entries = path, entries
        self._named: dict[str, list[Entry]] = defaultdict(list)
        for entry in entries:
            self._named[os.path.normcase(os.path.basename(entry.file))].append(entry)
        self.nearest = lru_cache(maxsize=256)(self._nearest)

    @property
    def lists_files(self) -> bool:
        return self.path.endswith(".json")

    def own(self, path: str) -> Entry | None:
        """Of several entries for one file, the first counts."""
        if not self.lists_files:
            return self.entries[0]
        for resolve in (os.path.normpath, os.path.realpath):
            wanted = os.path.normcase(resolve(path))
            for entry in self._named.get(os.path.basename(wanted), ()):
                if os.path.normcase(resolve(os.path.join(entry.folder, entry.file))) == wanted:
                    return entry
        return None

    def _nearest(self, path: str) -> Entry | None:
        """As for clangd: C before its relatives, then a like name and like folders, then a like path."""
        *folders, stem = _parts(path)

        def likeness(entry: Entry) -> tuple[int, int]:
            *others, other = _parts(os.path.join(entry.folder, entry.file))
            points = other.startswith(stem) + (other == stem) + (others[: len(folders) - 2] == folders[:-2])
            points += sum(len(folder) > 1 and folder in others[-4:] for folder in folders[-2:])
            return points, sum(takewhile(bool, map(eq, folders, others)))

        for endings in ((".c",), _RELATIVES):
            if entries := [entry for entry in self.entries if entry.file.endswith(endings)]:
                return max(entries, key=likeness)
        return None


def ancestors(path: str) -> Iterator[str]:
    while (folder := os.path.dirname(path)) != path:
        yield (path := folder)


def database_above(path: str, seen: Seen) -> Database | None:
    return next(filter(None, (_database_in(folder, seen) for folder in ancestors(path))), None)


def database_at(path: str, seen: Seen) -> Database:
    """The one that the user chose, by its folder or by itself."""
    if path.endswith((".json", ".txt")) and seen.is_file(path):
        return _opened(path, seen)
    if found := _database_in(path, seen):
        return found
    raise DatabaseError(path, "there is no compile_commands.json or compile_flags.txt here")


def _database_in(folder: str, seen: Seen) -> Database | None:
    paths = (os.path.join(folder, name) for name in _NAMES)
    return next((_opened(path, seen) for path in paths if seen.is_file(path)), None)


def _opened(path: str, seen: Seen) -> Database:
    with _loading:  # All the files of a project ask at once.
        found = _loaded(path, seen[path])
    if isinstance(found, str):
        raise DatabaseError(path, found)
    return found


@lru_cache(maxsize=4)
def _loaded(path: str, _: Stamp) -> Database | str:
    folder = os.path.dirname(path)
    try:
        if not path.endswith(".json"):
            flags = filter(None, map(str.strip, load(path).text.splitlines()))
            return Database(path, [Entry(folder, "", ("cc", *flags))])
        check_size(os.path.getsize(path), MAX_DATABASE_BYTES)
        with open(path, "rb") as file:
            text = decode(file.read(MAX_DATABASE_BYTES), MAX_DATABASE_BYTES).text
        listed = json.loads(text, object_hook=lambda fields: _entry(fields, folder))
    except SourceError as error:
        return str(error)
    except OSError as error:
        return f"cannot read the file: {(error.strerror or str(error)).lower()}"
    except json.JSONDecodeError as error:
        return f"this is not valid JSON, at line {error.lineno}, column {error.colno}"
    except (ValueError, RecursionError):
        listed = None
    if not isinstance(listed, list):
        return "this is not a list of compile commands"
    for number, entry in enumerate(listed, 1):
        if not isinstance(entry, Entry):
            return f"entry {number:,} should have a `directory`, a `file`, and a `command` or `arguments`"
        if is_remote(entry.folder, folder) or is_remote(entry.file, entry.folder):
            return f"entry {number:,} {REMOTE}"
    return Database(path, listed)


def _entry(fields: dict[str, Any], base: str) -> Entry | None:
    try:
        folder, file, words = fields["directory"], fields["file"], fields.get("arguments")
        command = tuple(words) if words and isinstance(words, list) else fields["command"]
        text = "".join(command) if isinstance(command, tuple) else command
        is_fit = file and b"\0" not in os.fsencode(folder + file + text)
        return Entry(os.path.join(base, folder), file, command) if is_fit else None
    except (KeyError, TypeError, UnicodeError):
        return None


def _parts(path: str) -> list[str]:
    return os.path.splitext(os.path.normpath(path))[0].lower().split(os.sep)
