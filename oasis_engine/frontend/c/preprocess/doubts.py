"""Which names may be macros, or other macros, for all that we have read."""

from __future__ import annotations

import re
from collections.abc import Iterable

from oasis_engine.frontend.c.preprocess.macros import Macro
from oasis_engine.frontend.c.target.builtin import IDENTITY, UNKNOWN

_RESERVED = re.compile(r"_[_A-Z]\w*")


class Doubts:
    """`settled` are the names that the user undefined."""

    def __init__(self, defined: dict[str, Macro], has_compiler: bool) -> None:
        self.settled: set[str] = set()
        self._defined = defined
        self._names: dict[str, str] = {}
        self._unread: dict[re.Pattern[str], tuple[str, str]] = {}
        if not has_compiler:
            self._unread[_RESERVED] = "the compiler", "--compiler"

    def unread(self, header: str, remedy: str, names: str = ".*") -> None:
        """The header may define the `names` that match, and any that C reserves."""
        self._unread.setdefault(re.compile(f"{_RESERVED.pattern}|{names}"), (f"`{header}`", remedy))

    def anew(self, source: str) -> None:
        """From here on, the compiler may predefine more names."""
        self._unread.setdefault(_RESERVED, (source, "a compiler flag instead"))

    def cast(self, names: Iterable[str], reason: str) -> None:
        """Code that compiles uses these as they are defined, but it may still ask whether they are."""
        self._names |= dict.fromkeys(names, reason)

    def clear(self, name: str) -> None:
        self._names.pop(name, None)

    def of(self, name: str) -> str | None:
        if name.startswith(UNKNOWN):
            name = name.removeprefix(UNKNOWN)
            return f"`#if` reads `{name}`, whose value the built-in headers do not give; use --compiler or -D"
        if name in self._names:
            return self._names[name]
        if name in self._defined:
            return self._defined[name].doubt
        if name not in self.settled and not IDENTITY.fullmatch(name):
            for names, (source, remedy) in reversed(self._unread.items()):
                if names.fullmatch(name):
                    advice = f"use {remedy}, -D{name} or -U{name}"
                    return f"`#if` asks for `{name}`, which {source} may define; {advice}"
        return None
