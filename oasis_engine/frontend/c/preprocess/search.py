"""Finding a header: beside its includer, on the user's paths, then among the system's or the built-in."""

from __future__ import annotations

import os
import re
from functools import cache
from typing import NamedTuple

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


class Search:
    """`tried` are the user's paths that were looked at: a file that appears there changes the answer."""

    def __init__(self, own: tuple[str, ...], system: tuple[str, ...]) -> None:
        # As for the compiler, a system folder keeps its place and its kind when it is also given with -I.
        self._own = tuple(each for each in own if os.path.abspath(each) not in system)
        self._system = system
        self.key = tuple(map(os.path.abspath, self._own))
        self.tried: list[str] = []

    def find(self, name: str, beside: Found | None, first: int = 0) -> Found | None:
        name = name.replace("\\", "/")
        if beside and self._exists(
            path := os.path.join(os.path.dirname(beside.path), name), beside.is_system
        ):
            return beside._replace(path=os.path.abspath(path))
        for number, folder in list(enumerate((*self._own, *self._system)))[first:]:
            is_system = number >= len(self._own)
            if self._exists(path := os.path.join(folder, name), is_system):
                return Found(os.path.abspath(path), is_system and not os.path.isabs(name), number + 1)
        return Found(f"{BUILT_IN}{name}", True) if not self._system and built_in(name) else None

    def _exists(self, path: str, is_system: bool) -> bool:
        self.tried += [] if is_system else [path]
        return os.path.isfile(path)
