"""Files as people save them: bytes to text and back, and offsets to lines and columns."""

from __future__ import annotations

import codecs
import ntpath
import os
import re
import stat
import sys
from bisect import bisect_right
from dataclasses import dataclass

MAX_FILE_BYTES = 8 * 2**20
REMOTE = "is on a network share, and is not looked at"

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SHARE = re.compile(r"[\\/]([\\/]|\?\?)")
_LINE_END = re.compile(r"\r\n?|\n")
_CONTROL = re.compile(r"[\x01-\x06\x0e-\x19\x1c-\x1f]")


class SourceError(Exception):
    """The file cannot be read as text. The message says why, without the file's name."""


@dataclass(frozen=True, slots=True)
class Source:
    """Decoded text, with its own line ends and without its byte-order mark."""

    text: str
    encoding: str = "utf-8"
    mark: bytes = b""

    def encode(self, text: str) -> bytes:
        """`text` as this file would store it: `encode(self.text)` is the file, byte for byte."""
        return self.mark + text.encode(self.encoding)


def is_remote(path: str, folder: str) -> bool:
    """Whether, on Windows, it names a device or another share than that of the `folder`.

    A mere look at such a path sends the user's credentials to its host, so no file may choose one.
    """
    if sys.platform != "win32" or not _SHARE.match(path):
        return False
    shares = (ntpath.splitdrive(ntpath.normcase(each))[0] for each in (folder, os.path.realpath(folder)))
    wanted = ntpath.normcase(ntpath.normpath(path)) + "\\"
    return not any(share and wanted.startswith(share + "\\") for share in shares)


def path_in(folder: str, path: str) -> str:
    """After a symbolic link, `..` is the parent of its target. Raises `SourceError` if it `is_remote`."""
    if is_remote(path, folder):
        raise SourceError(f"`{path}` {REMOTE}")
    joined = os.path.join(folder, path)
    plain = os.path.abspath(joined)
    if ".." not in joined or (real := os.path.realpath(joined)) == os.path.realpath(plain):
        return plain
    return real


def load(path: str | os.PathLike[str]) -> Source:
    try:
        if stat.S_ISDIR(os.stat(path).st_mode):
            raise SourceError("this is a folder, not a file")
        with open(path, "rb") as file:
            return decode(file.read(MAX_FILE_BYTES + 1))
    except FileNotFoundError:
        raise SourceError("there is no such file") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise SourceError(f"cannot read the file: {reason.lower()}") from None


def decode(data: bytes, limit: int = MAX_FILE_BYTES) -> Source:
    check_size(len(data), limit)
    source = _decode(data)
    sample = source.text[:4096]
    if "\0" in source.text or len(_CONTROL.findall(sample)) > 2 + len(sample) // 20:
        raise SourceError("this is a binary file, not text")
    return source


def check_size(size: int, limit: int = MAX_FILE_BYTES) -> None:
    if size > limit:
        raise SourceError(f"the file is larger than the limit of {limit // 2**20} MB")


def _decode(data: bytes) -> Source:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            try:
                return Source(data[len(mark) :].decode(encoding), encoding, mark)
            except UnicodeDecodeError:
                if encoding != "utf-8":
                    raise SourceError(f"the file starts as {encoding.upper()} but is damaged") from None
                return _first_fit(data[len(mark) :], ("cp1252",), mark)
    return _first_fit(data, (*_unmarked_utf16(data), "utf-8", "cp1252"), b"")


def _first_fit(data: bytes, encodings: tuple[str, ...], mark: bytes) -> Source:
    for encoding in encodings:
        try:
            return Source(data.decode(encoding), encoding, mark)
        except UnicodeDecodeError:
            continue
    return Source(data.decode("latin-1"), "latin-1", mark)


def _unmarked_utf16(data: bytes) -> tuple[str, ...]:
    """Programs are mostly ASCII, so in UTF-16 every other byte is mostly zero."""
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) <= len(data) // 8 or min(even, odd) * 8 > max(even, odd):
        return ()
    return ("utf-16-le" if odd > even else "utf-16-be",)


class Lines:
    """Lines end at LF, CRLF or CR, and nowhere else. Lines and columns count code points from 1."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._starts = [0, *(end.end() for end in _LINE_END.finditer(text))]

    def __len__(self) -> int:
        return len(self._starts)

    def position(self, offset: int) -> tuple[int, int]:
        if not 0 <= offset <= len(self._text):
            offset = max(0, min(offset, len(self._text)))
        line = bisect_right(self._starts, offset)
        return line, offset - self._starts[line - 1] + 1

    def offset(self, line: int, column: int = 1) -> int:
        """A position past the end of its line, or of the text, is that end."""
        if line > len(self):
            return len(self._text)
        line = max(line, 1)
        return self._starts[line - 1] + max(0, min(column - 1, len(self.text(line))))

    def text(self, line: int) -> str:
        """The line without its end."""
        end = self._starts[line] if line < len(self) else len(self._text)
        return self._text[self._starts[line - 1] : end].rstrip("\r\n")
