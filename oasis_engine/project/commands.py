"""From the text of a compiler's command to its words, with response files read and wrappers dropped."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from oasis_engine.frontend.cache import Seen
from oasis_engine.frontend.source import SourceError, load, path_in

_MOST_RESPONSE_FILES = 64
_POSIX_WORD = re.compile(r"""(?:[^\s"'\\]++|\\.?|"(?:[^"\\]++|\\.?)*+"?|'[^']*+'?)++""", re.DOTALL)
_POSIX_QUOTE = re.compile(r"""\\(.?)|"((?:[^"\\]++|\\.?)*+)"?|'([^']*+)'?""", re.DOTALL)
_WINDOWS_WORD = re.compile(r'(?:[^\s"\\]++|\\[\\"]?|"(?:[^"\\]++|\\[\\"]?)*+"?)++')
_WINDOWS_QUOTE = re.compile(r'(?<!\\)(\\*+)"')
_WRAPPER = re.compile(r"s?ccache|buildcache|distcc|icecc|gomacc|env|time|nice|xcrun|\w+=.*")
_COMPILER = re.compile(r"(?:(.+?)-)??(clang-cl|cl|clang|gcc|cc|clang\+\+|[gc]\+\+)(?:-[\d.]+|-posix|-win32)?")
_MICROSOFT = re.compile(r'(?:^|[\s\\/"-])cl(?:\.exe)?"?\s', re.IGNORECASE)


class Command(NamedTuple):
    """Only the name of its `compiler` is read: it is never run. `lost` are response files that were not."""

    compiler: str
    flags: list[str]
    lost: list[str]

    @property
    def name(self) -> str:
        return _name(self.compiler)

    @property
    def driver(self) -> str:
        """`gcc` of `/opt/bin/arm-none-eabi-gcc-12`."""
        return named[2] if (named := _COMPILER.fullmatch(self.name)) else ""

    @property
    def prefix(self) -> str | None:
        return named[1] if (named := _COMPILER.fullmatch(self.name)) else None

    @property
    def is_microsoft(self) -> bool:
        return self.driver in ("cl", "clang-cl") or "--driver-mode=cl" in self.flags


def command_of(given: str | Sequence[str], folder: str, seen: Seen) -> Command:
    words = _split(given, bool(_MICROSOFT.search(given))) if isinstance(given, str) else list(given)
    # Whatever stands before a compiler that we know is a wrapper.
    leading = next((n for n, word in enumerate(words) if word.startswith(("-", "@"))), len(words))
    known = (n for n in range(leading) if "=" not in words[n] and _COMPILER.fullmatch(_name(words[n])))
    others = (n for n in range(leading) if not _WRAPPER.fullmatch(_name(words[n])))
    first = next(known, next(others, -1))
    command = Command(words[first] if first >= 0 else "", words[first + 1 :], [])
    return command._replace(flags=list(_expanded(command, folder, seen)))


def _expanded(command: Command, folder: str, seen: Seen) -> Iterator[str]:
    waiting, opened = command.flags[::-1], 0
    while waiting:
        if not (word := waiting.pop()).startswith("@") or word.startswith(("@rpath", "@loader_", "@exec")):
            yield word
            continue
        try:
            path, opened = path_in(folder, word[1:]), opened + 1
            if opened > _MOST_RESPONSE_FILES or not seen.is_file(path):
                raise SourceError
            waiting += _split(load(path).text, command.is_microsoft)[::-1]
        except SourceError:
            command.lost.append(word)


def _name(program: str) -> str:
    return re.split(r"[\\/]", program)[-1].lower().removesuffix(".exe")


def _split(text: str, is_microsoft: bool) -> list[str]:
    """Quotes and backslashes are all that a database's commands have of a shell."""
    if is_microsoft or sys.platform == "win32":
        return [_WINDOWS_QUOTE.sub(_of_windows, word) for word in _WINDOWS_WORD.findall(text)]
    return [_POSIX_QUOTE.sub(_of_posix, word) for word in _POSIX_WORD.findall(text)]


def _of_posix(quoted: re.Match[str]) -> str:
    return re.sub(r'\\([\\"$`])', r"\1", quoted[2]) if quoted[2] else quoted[1] or quoted[3] or ""


def _of_windows(quote: re.Match[str]) -> str:
    pairs, escapes = divmod(len(quote[1]), 2)
    return "\\" * pairs + '"' * escapes
