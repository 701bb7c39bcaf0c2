"""Colour, progress, and text that is safe to show."""

from __future__ import annotations

import io
import os
import sys
from typing import TextIO

_CODES = {"bold": "1", "dim": "2", "red": "1;31", "green": "1;32", "yellow": "1;33", "cyan": "1;36"}
_BAR = 20


def prepare_streams() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def printable(text: str, keep: str = "") -> str:
    """With control characters, and others that could hide or reorder text, spelled out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in keep else ascii(c)[1:-1] for c in text)


def width(text: str) -> int:
    """In cells of a terminal."""
    if text.isascii():
        return len(text)
    from unicodedata import combining, east_asian_width

    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)


def _is_capable(stream: TextIO) -> bool:
    # Of Windows's terminals, only the newer ones follow escape sequences unasked.
    modern = sys.platform != "win32" or bool({"WT_SESSION", "TERM_PROGRAM", "TERM"} & set(os.environ))
    return stream.isatty() and os.environ.get("TERM") != "dumb" and modern


class Paint:
    """Colours text for a terminal, and leaves it plain for anything else."""

    def __init__(self, stream: TextIO) -> None:
        self._on = _is_capable(stream) and not os.environ.get("NO_COLOR")

    def __call__(self, text: str, colour: str) -> str:
        return f"\x1b[{_CODES[colour]}m{text}\x1b[0m" if self._on and text else text


class Progress:
    """One line on standard error, if that is a terminal."""

    def __init__(self, total: int) -> None:
        self._on = _is_capable(sys.stderr)
        self._total, self._shown = total, False

    def show(self, done: int, path: str, seconds: float, limit: float) -> None:
        """The bar counts files, or the seconds of a lone file."""
        if not self._on:
            return
        share = done / self._total if self._total > 1 else min(seconds / limit, 1)
        bar = ("=" * int(share * _BAR)).ljust(_BAR)
        files = f"{done}/{self._total} " if self._total > 1 else ""
        line = f"[{bar}] {files}{seconds:.1f} s  {printable(path)}"
        columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        while width(line) >= columns:
            line = line[:-1]
        self._shown = True
        print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._shown:
            self._shown = False
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
