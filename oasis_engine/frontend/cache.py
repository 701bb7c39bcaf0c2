"""What is slow to make, kept in the user's cache folder.

Workers start together, and files get damaged. So a file is replaced atomically, carries a checksum, and
is read only if nobody else could write it. With no home folder, nothing is read or written.
"""

from __future__ import annotations

import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from functools import cache
from typing import Generic, TypeVar

from oasis_engine.data.program import Stamp
from oasis_engine.data.program import Stamps as Stamps

T = TypeVar("T")

_MAX_FILES = 500
_MAX_IN_MEMORY = 128


def stamp(path: str) -> Stamp:
    """It changes when the file is written, replaced, made or removed.

    That of a folder, named with a separator at its end, only tells that it is there.
    """
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    if path.endswith(os.sep):
        return 0, 0, 0, 0
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def stamps(paths: Iterable[str]) -> Stamps:
    return tuple((path, stamp(path)) for path in dict.fromkeys(paths))


def are_fresh(taken: Stamps) -> bool:
    return all(stamp(path) == then for path, then in taken)


class Seen(dict[str, Stamp]):
    """The files that a reading looked at, each with its stamp from before it was first read."""

    def is_file(self, path: str) -> bool:
        return self.setdefault(path, stamp(path)) is not None and os.path.isfile(path)

    def is_folder(self, path: str) -> bool:
        return self.setdefault(named := os.path.join(path, ""), stamp(named)) is not None and os.path.isdir(
            path
        )

    def add(self, taken: Iterable[tuple[str, Stamp]]) -> None:
        for path, then in taken:
            self.setdefault(path, then)


def load(name: str, recipe: bytes) -> bytes | None:
    """What was stored under this name, if it was made by this recipe."""
    if folder := _folder():
        with suppress(OSError), open(os.path.join(folder, name), "rb") as file:
            if _is_private(os.fstat(file.fileno())):
                checksum, data = file.read(32), file.read()
                if checksum == hashlib.sha256(recipe + data).digest():
                    return data
    return None


def store(name: str, recipe: bytes, data: bytes) -> None:
    if folder := _folder():
        with suppress(OSError):
            _replace(os.path.join(folder, name), hashlib.sha256(recipe + data).digest() + data)
            _prune(folder)


class Shelf(Generic[T]):
    """Values of the C front end, in memory and on disk. The `repr` of a key must tell it from all others."""

    def __init__(self, kind: str) -> None:
        self._kind = kind
        self._memory: dict[Hashable, T] = {}

    def get(self, key: Hashable, make: Callable[[], T], fits: Callable[[T], bool] = lambda _: True) -> T:
        value = self._memory.pop(key, None)
        if value is None or not fits(value):
            data = load(self._name(key), _makers())
            value = pickle.loads(data) if data else None
            if value is None or not fits(value):
                self.save(key, value := make())
        self._memory[key] = value
        if len(self._memory) > _MAX_IN_MEMORY:
            del self._memory[next(iter(self._memory))]
        return value

    def save(self, key: Hashable, value: T) -> None:
        store(self._name(key), _makers(), pickle.dumps(value, pickle.HIGHEST_PROTOCOL))

    def _name(self, key: Hashable) -> str:
        return f"{self._kind}-{digest((__file__, key))}"


def digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:32]


@cache
def _makers() -> bytes:
    """The state of the code that makes what is on the shelves."""
    steps = os.path.join(os.path.dirname(__file__), "c")
    folders = [os.path.join(steps, step) for step in ("target", "preprocess", "syntax")]
    paths = [os.path.join(folder, name) for folder in folders for name in os.listdir(folder) if "." in name]
    return ascii((sys.version, stamps(sorted(paths)))).encode()


def _folder() -> str | None:
    base = os.environ.get("XDG_CACHE_HOME", "")
    if not os.path.isabs(base):
        usual = {"win32": "~/AppData/Local", "darwin": "~/Library/Caches"}.get(sys.platform, "~/.cache")
        base = os.path.expanduser(usual)
    return os.path.join(base, "oasis-invariants") if os.path.isabs(base) else None


def _is_private(status: os.stat_result) -> bool:
    return sys.platform == "win32" or (status.st_uid == os.getuid() and not status.st_mode & 0o022)


def _replace(path: str, data: bytes) -> None:
    import tempfile

    folder = os.path.dirname(path)
    os.makedirs(folder, mode=0o700, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=folder)
    try:
        with open(handle, "wb") as file:
            file.write(data)
        os.replace(draft, path)
    except OSError:
        os.unlink(draft)
        raise


def _prune(folder: str) -> None:
    """The older half goes, but for the grammars, which are few and the slowest to make."""
    files = [entry for entry in os.scandir(folder) if ".lark" not in entry.name]
    if len(files) > _MAX_FILES:
        for entry in sorted(files, key=lambda entry: entry.stat().st_mtime)[: _MAX_FILES // 2]:
            os.unlink(entry)
