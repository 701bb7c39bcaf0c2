"""A text to be checked, and getting a worker to read it."""

from __future__ import annotations

import os
import time
from bisect import bisect_right
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from oasis_engine.api.options import Options
from oasis_engine.api.results import START, Check, Database, HeaderPlace, Message, Range, Result
from oasis_engine.data.problem import Language
from oasis_engine.data.program import Header, Silence
from oasis_engine.frontend.annotate import Annotator
from oasis_engine.frontend.cache import Seen
from oasis_engine.frontend.options import NO_BUILD, Build, ReadOptions
from oasis_engine.frontend.source import Lines, SourceError, check_size
from oasis_engine.project.database import DatabaseError
from oasis_engine.project.lookup import Lookup, look_up
from oasis_engine.workers.messages import Read
from oasis_engine.workers.outline import Offsets, Outline, Remark, Site
from oasis_engine.workers.slot import Failed, Overdue, Slot


class Unread(Exception):
    """There is no program to work on. `result` says why."""

    def __init__(self, result: Result) -> None:
        self.result = result


@dataclass
class Document:
    """Its clock starts at `start`, a time of `time.monotonic`. Its result depends on the files `seen`."""

    text: str
    language: Language
    options: Options
    path: str | None
    start: float
    focus: Offsets | None = None
    _headers: tuple[Header, ...] = ()
    _header_lines: dict[int, Lines] = field(default_factory=dict)
    _silences: tuple[Silence, ...] = ()
    seen: Seen = field(default_factory=Seen)

    @property
    def deadline(self) -> float:
        return self.start + self.options.timeout

    @cached_property
    def _lines(self) -> Lines:
        return Lines(self.text)

    @cached_property
    def annotator(self) -> Annotator:
        return Annotator(self.text, self.language)

    @cached_property
    def _project(self) -> Lookup | DatabaseError:
        is_file = self.path and not self.path.startswith("<")
        path = os.path.abspath(self.path) if self.path and is_file else None
        try:
            return look_up(path, self.options.database, self.seen) if self.language == "c" else Lookup()
        except DatabaseError as error:
            return error

    @cached_property
    def _build(self) -> Build:
        """An overflow that the user asks about is reported, even if the project lets it wrap."""
        build = self._project.build if isinstance(self._project, Lookup) else NO_BUILD
        return build._replace(wraps=False) if "overflow" in self.options.checks else build

    @property
    def assumes_no_overflow(self) -> bool:
        return self.language == "c" and "overflow" not in self.options.checks and not self._build.wraps

    def is_silenced(self, site: Site) -> bool:
        """By a comment at its start or its end, or at the `#include` that it comes from."""
        if not self._silences:
            return False
        places = site.span[0], max(site.span[0], site.span[1] - 1), self.range(site.span).start
        return any(
            span.start <= place < span.end
            for span, kinds in self._silences
            if not kinds or site.kind in kinds
            for place in places
        )

    def range(self, offsets: Offsets) -> Range:
        """What is in a header stands at its `#include`."""
        header = self._header_at(offsets[0])
        start, end = header.site if header else (offsets[0], min(offsets[1], len(self.text)))
        return Range(start, end, *self._lines.position(start), *self._lines.position(end))

    def header(self, offsets: Offsets) -> HeaderPlace | None:
        if (header := self._header_at(offsets[0])) is None:
            return None
        if header.base not in self._header_lines:
            self._header_lines[header.base] = Lines(header.text)
        return HeaderPlace(header.name, *self._header_lines[header.base].position(offsets[0] - header.base))

    def header_code(self, offsets: Offsets) -> str:
        header = self._header_at(offsets[0])
        return header.text[offsets[0] - header.base : offsets[1] - header.base] if header else ""

    def _header_at(self, offset: int) -> Header | None:
        if not self._headers or offset < self._headers[0].base:
            return None
        return self._headers[bisect_right(self._headers, offset, key=lambda header: header.base) - 1]

    def messages(self, remarks: tuple[Remark, ...]) -> tuple[Message, ...]:
        return tuple([Message(self.range(at), text, self.header(at)) for at, text in remarks])

    def complaints(self, remarks: tuple[Remark, ...]) -> tuple[Message, ...]:
        """Errors or warnings. They are shown as they are, so their text says which header they are in."""
        found = self.messages(remarks)
        return tuple([replace(m, text=f"in {m.header}: {m.text}") if m.header else m for m in found])

    def result(self, **fields: Any) -> Result:
        seconds, project = time.monotonic() - self.start, self._project
        if isinstance(project, Lookup) and project.trouble:
            fields["warnings"] = (Message(START, project.trouble), *fields.get("warnings", ()))
        if isinstance(project, Lookup) and project.database:
            fields["database"] = Database(project.database, project.lender, project.caveats)
        fields["stamps"] = tuple(self.seen.items())
        fields["_header_texts"] = tuple([header.text for header in self._headers])
        return Result(self.path or "<text>", self.text, self.language, self.options.engine, seconds, **fields)

    def refusal(self, cause: str) -> Result:
        return self.result(errors=(Message(START, cause),))

    def request(self, symbols: bool = False, digests: bool = False, may_defer: bool = True) -> Read:
        # A worker keeps the folder that it was started in.
        given, compiler = self.options, self.options.compiler
        options = ReadOptions(
            os.path.abspath(self.path) if self.path else None,
            tuple(map(os.path.abspath, given.include_paths)),
            given.defines,
            given.asked,
            symbols,
            given.undefines,
            given.target,
            os.path.abspath(compiler) if compiler and os.path.dirname(compiler) else compiler,
            may_defer,
            build=self._build,
        )
        return Read(self.text, self.language, options, digests)

    def read(self, slot: Slot, request: Read) -> Outline:
        if isinstance(refused := self._project, DatabaseError):
            raise Unread(self.refusal(f"{refused.path}: {refused}"))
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
        self._headers, self._silences = replies[0].headers, replies[0].silences
        self.seen.add(replies[0].sources)
        return replies[0]
