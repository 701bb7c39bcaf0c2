"""Finding a header: beside its includer, on the user's paths, then among the system's or the built-in."""

from __future__ import annotations

import os
import re
from functools import cache
from typing import NamedTuple

from oasis_engine.frontend.c.target.choose import Toolchain
from oasis_engine.frontend.cache import Seen
from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.source import is_remote, path_in

BUILT_IN = "<built-in>"
_SECTION = re.compile(r"^// ((?:<\S+> )+)may define (.*)\n", re.MULTILINE)
_STANDARD = re.compile(
    r"(sys|net|netinet|arpa)/\w+\.h|(aio|alloca|byteswap|dirent|dlfcn|endian|err|fcntl|features|fenv|fnmatch|ftw"
    r"|getopt|glob|grp|iconv|langinfo|libgen|locale|malloc|netdb|poll|pthread|pwd|regex|sched|search|semaphore"
    r"|signal|spawn|stdatomic|strings|syslog|termios|tgmath|threads|uchar|utime|wctype|wordexp)\.h"
)
CPP_HEADERS = frozenset(
    "algorithm array bits/stdc++.h cassert climits cmath cstddef cstdint cstdio cstdlib cstring fstream"
    " iostream iostream.h map memory set sstream string unordered_map utility vector".split()
)


class Found(NamedTuple):
    """An `#include_next` in it goes on from the folder numbered `following`."""

    path: str
    is_system: bool = False
    following: int = 0


class BuiltIn(NamedTuple):
    """`others` matches the macros that a real header may define and this text does not."""

    text: str
    others: str

    @property
    def declares_less(self) -> bool:
        return not self.others.isidentifier()


@cache
def _built_in() -> dict[str, BuiltIn]:
    with open(os.path.join(os.path.dirname(__file__), "builtin.h"), encoding="utf-8") as file:
        parts = _SECTION.split(file.read())[1:]
    return {
        name: BuiltIn(f"#pragma once\n{text}", others)
        for names, others, text in zip(parts[::3], parts[1::3], parts[2::3], strict=True)
        for name in re.findall(r"<(\S+)>", names)
    }


def built_in(name: str) -> BuiltIn | None:
    """Of some headers we know only that they are the system's."""
    return _built_in().get(name) or (BuiltIn("", ".*") if _STANDARD.fullmatch(name) else None)


class Folders(NamedTuple):
    """The `paths` are in the order of the search. The first `quoted` are only for `#include "..."`.

    `has_built_in` says that the built-in headers stand for the system's.
    """

    paths: tuple[str, ...]
    system: tuple[str, ...]
    quoted: int
    has_built_in: bool


def folders_of(options: ReadOptions, toolchain: Toolchain) -> Folders:
    build, library = options.build, toolchain.folders
    if build.sysroot and library:
        library = _under(build.sysroot, library)
    if not build.has_library:
        library = tuple(filter(_is_the_compilers, library))
    late = tuple(dict.fromkeys((*build.system_paths, *library, *build.late_paths)))
    # As for the compiler, a system folder keeps its place and its kind when it is also given with -I.
    given = dict.fromkeys(map(os.path.abspath, (*options.include_paths, *build.include_paths)))
    own = (*build.quote_paths, *(each for each in given if each not in late))
    # What a project brings along under -isystem is read as its own, with bodies and contracts.
    installed = tuple(os.path.join(each, "") for each in library)
    system = (each for each in late if os.path.join(each, "").startswith(installed) or _is_standard(each))
    return Folders((*own, *late), tuple(system), len(build.quote_paths), not toolchain.folders)


def _is_standard(folder: str) -> bool:
    return any(os.path.isfile(os.path.join(folder, name)) for name in ("stdio.h", "stdarg.h"))


def _under(root: str, folders: tuple[str, ...]) -> tuple[str, ...]:
    moved = [each if _is_the_compilers(each) else os.path.normpath(root + each) for each in folders]
    return (*moved, os.path.join(root, "usr", "include"), os.path.join(root, "include"))


def _is_the_compilers(folder: str) -> bool:
    """It has the headers that come with no library."""
    return os.path.isfile(os.path.join(folder, "stdarg.h")) and not os.path.isfile(
        os.path.join(folder, "stdio.h")
    )


class Search:
    """All that it looks at is `seen`, even in vain: a file that appears there changes the answer."""

    def __init__(self, folders: Folders, seen: Seen) -> None:
        self.folders, self.seen = folders, seen

    def find(self, name: str, beside: Found | None, first: int = 0) -> Found | None:
        name, (paths, system, _, has_built_in) = name.replace("\\", "/"), self.folders
        if beside and (path := self._file(os.path.dirname(beside.path), name)):
            return beside._replace(path=path)
        for number, folder in list(enumerate(paths))[first:]:
            if path := self._file(folder, name):
                return Found(path, folder in system and not os.path.isabs(name), number + 1)
        return Found(f"{BUILT_IN}{name}", True) if has_built_in and built_in(name) else None

    def _file(self, folder: str, name: str) -> str | None:
        if is_remote(name, folder):
            return None
        return path if self.seen.is_file(path := path_in(folder, name)) else None
