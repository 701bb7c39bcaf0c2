"""A text to be checked, and getting a worker to read it."""

from __future__ import annotations

import os
import time
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from oasis_engine.api.options import Options
from oasis_engine.api.results import START, Check, Message, Range, Result
from oasis_engine.data.problem import Language
from oasis_engine.frontend.annotate import Annotator
from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.source import Lines, SourceError, check_size
from oasis_engine.workers.messages import Read
from oasis_engine.workers.outline import Offsets, Outline, Remark
from oasis_engine.workers.slot import Failed, Overdue, Slot


class Unread(Exception):
    """There is no program to work on. `result` says why."""

    def __init__(self, result: Result) -> None:
        self.result = result


@dataclass
class Document:
    """Its clock starts at `start`, a time of `time.monotonic`."""

    text: str
    language: Language
    options: Options
    path: str | None
    start: float

    @property
    def deadline(self) -> float:
        return self.start + self.options.timeout

    @cached_property
    def _lines(self) -> Lines:
        return Lines(self.text)

    @cached_property
    def annotator(self) -> Annotator:
        return Annotator(self.text, self.language)

    def range(self, offsets: Offsets) -> Range:
        start, end = offsets
        return Range(start, end, *self._lines.position(start), *self._lines.position(end))

    def messages(self, remarks: tuple[Remark, ...]) -> tuple[Message, ...]:
        return tuple([Message(self.range(offsets), text) for offsets, text in remarks])

    def result(self, **fields: Any) -> Result:
        seconds = time.monotonic() - self.start
        return Result(self.path or "<text>", self.text, self.language, self.options.engine, seconds, **fields)

    def refusal(self, cause: str) -> Result:
        return self.result(errors=(Message(START, cause),))

    def request(self, symbols: bool = False, digests: bool = False) -> Read:
        # A worker keeps the folder that it was started in.
        path = os.path.abspath(self.path) if self.path else None
        folders = tuple(map(os.path.abspath, self.options.include_paths))
        options = ReadOptions(path, folders, self.options.defines, self.options.checks, symbols)
        return Read(self.text, self.language, options, digests)

    def read(self, slot: Slot, request: Read) -> Outline:
        try:
            check_size(len(self.text))
            replies = [reply for reply in slot.ask(request, self.deadline) if isinstance(reply, Outline)]
        except SourceError as error:
            raise Unread(self.refusal(str(error))) from None
        except Failed as error:
            raise Unread(self.refusal(f"cannot read the file: {error}")) from None
        except Overdue:
            check = Check(
                START, "assert", "unknown", reason="out of time while reading the file", timed_out=True
            )
            raise Unread(self.result(checks=(check,))) from None
        return replies[0]
