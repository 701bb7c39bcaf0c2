"""An open document, and the work in progress on it."""

from __future__ import annotations

import asyncio
import os
import re
from collections import deque
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from oasis_engine.api.options import Options
from oasis_engine.api.results import Check, Loop, Result
from oasis_engine.data.problem import Language
from oasis_engine.data.program import Stamp

from .diff import Diff
from .kept import Basis, Kept
from .settings import Settings
from .text import Text
from .views.report import Phase, Report

_MOST_BASES = 6  # An undo can go back past so many saves.
_CPP = re.compile(
    r"^\s*(?:namespace\b[\w\s:]*\{|template\s*<|(?:enum\s+)?class\s+[\w\s]+[:{;]|using\s+[\w\s:]+[=;]"
    r"|(?:public|private|protected):|#\s*include\s*<\w+>)",
    re.MULTILINE,
)


class Document:
    """`report` is always of the present text. `path` is None if the document is not a file.

    The `settings` are those of its workspace folder, and their relative paths start at `folder`.

    `generation` counts how often the text, a header or a setting has changed. `seconds` is the time limit
    of the last run on this text. `stamps` has each file that a result has read since the last `reset`, as it
    first was: the results of earlier texts are kept, and rest on them too.
    """

    def __init__(self, uri: str, path: str | None, language: Language, version: int, text: Text) -> None:
        self.uri = uri
        self.path = path
        self.language = language
        self.settings, self.folder = Settings(), Path()
        self.reading: asyncio.Task[None] | None = None
        self.checking: asyncio.Task[None] | None = None
        self.sampling: asyncio.Future[Result] | None = None
        self.generation = 0
        self._known = asyncio.Event()
        self._wanted = asyncio.Event()
        self._seen = asyncio.Event()
        self._view: tuple[int, int] | None = None
        self._before_edit: Text | None = None
        self._bases: deque[Basis] = deque(maxlen=_MOST_BASES)
        self.stamps: dict[str, Stamp] = {}
        self._begin(version, text)

    def _begin(self, version: int, text: Text) -> None:
        self.version, self.text, self.seconds = version, text, 0.0
        self.phase: Phase = "unchecked"
        self.generation += 1
        self._fresh: Result | None = None
        self._is_checked = False
        self._kept: Kept | None = None
        self._report: Report | None = None
        self._known.clear()
        self._wanted.clear()

    @property
    def options(self) -> Options:
        settings, database = self.settings, self.settings.database or None
        return Options(
            timeout=max(settings.time_limit, self.seconds),
            engine=settings.engine,
            checks=settings.checks,
            include_paths=tuple(map(self._resolved, settings.include_paths)),
            defines=settings.defines,
            undefines=settings.undefines,
            target=settings.target or None,
            compiler=os.path.expanduser(settings.compiler) or None,
            database=self._resolved(database) if database and database != "none" else database,
        )

    def _resolved(self, path: str) -> str:
        return str(self.folder / os.path.expanduser(path.replace("${workspaceFolder}", str(self.folder))))

    @property
    def is_known(self) -> bool:
        return self._known.is_set()

    @property
    def report(self) -> Report:
        """Made on demand: keystrokes come faster than a large file's results can be moved."""
        self._report = self._report or self._make_report()
        return self._report

    def _make_report(self) -> Report:
        fresh, nothing = self._fresh, Result(self.uri, self.text.source, self.language, final=False)
        if fresh and fresh.errors and self.uri.lower().endswith(".h") and _CPP.search(self.text.source):
            return Report(self.uri, self.version, self.text, nothing, "foreign")
        kept = self._kept = self._kept or (self._bases[-1].on(self.text) if self._bases else Kept(nothing))
        result = kept.result if fresh is None else fresh if self.phase == "done" else kept.under(fresh)
        phase = "done" if self.phase == "unchecked" and kept.is_whole else self.phase
        return Report(self.uri, self.version, self.text, result, phase, self.seconds, kept.beside(result))

    def edit(self, version: int, text: Text) -> None:
        """What the edit leaves true is kept, and a text that was checked before gets its results back."""
        self._set_aside()
        self._before_edit = self.text if text.source != self.text.source else self._before_edit
        self._begin(version, text)
        if self._return_to(text):
            self.seconds = self._bases[-1].report.seconds

    def reset(self) -> None:
        """Nothing that is known holds any more."""
        self._set_aside()
        last = [self._bases[-1].voided()] if self._bases else []
        self._bases = deque(last, maxlen=_MOST_BASES)
        self.stamps = {}
        self._begin(self.version, self.text)

    def _set_aside(self) -> None:
        if self._is_checked:
            self._bases.append(Basis(self.report))
            self._return_to(self.text)

    def _return_to(self, text: Text) -> bool:
        """Make the best basis of this very text the latest, and its only one. Is there any?"""
        same = [basis for basis in self._bases if basis.report.text.source == text.source]
        for basis in same:
            self._bases.remove(basis)
        self._bases.extend(sorted(same, key=lambda basis: basis.report.phase == "done")[-1:])
        return bool(same)

    def switch_off(self) -> None:
        self._bases.clear()
        self.stamps = {}
        self._begin(self.version, self.text)
        self.enter("off")
        self._known.set()

    def learn(self, result: Result, *, is_checked: bool) -> None:
        self._fresh, self._is_checked, self._report = result, is_checked, None
        for path, stamp in result.stamps:
            self.stamps.setdefault(path, stamp)
        self._known.set()

    def enter(self, phase: Phase) -> None:
        self.phase, self._report = phase, None

    def start(self, seconds: float) -> None:
        """The results of the last run stay until this one has news."""
        self._set_aside()
        self._kept, self.seconds = None, seconds
        self.enter("running")

    def finish(self, result: Result) -> None:
        self.learn(result, is_checked=True)
        self._before_edit = None
        self.enter("done")

    def cancel(self) -> None:
        """Half a run must not be mistaken for a whole one, so its proofs go. Counterexamples stay."""
        if result := self._fresh:
            loops = tuple(Loop(loop.range, loop.extent, loop.function) for loop in result.loops)
            checks = tuple(
                Check(check.range, check.kind, "unknown", check.function, pending=True, header=check.header)
                if check.status == "proved"
                else check
                for check in result.checks
            )
            self._fresh = replace(result, loops=loops, checks=checks, tried=(), relevant=(), final=False)
        self.enter("cancelled")

    def look_at(self, first_line: int, last_line: int) -> None:
        self._view = first_line, last_line
        self._seen.set()

    @property
    def focus(self) -> tuple[int, int] | None:
        """What to check first: the last edit that has not been checked, or else what is in view."""
        if self._before_edit and (hunks := Diff(self._before_edit, self.text).hunks):
            return hunks[-1].new_start, hunks[-1].new_end
        if self._view:
            return self.text.line_start(self._view[0]), self.text.line_end(
                self.text.line_start(self._view[1])
            )
        return None

    async def until_seen(self, seconds: float) -> None:
        """Wait until the editor has said what is in view, but no longer than this."""
        await _within(seconds, self._seen)

    async def until_wanted(self, seconds: float) -> None:
        """Wait until a request needs the text read, but no longer than this."""
        await _within(seconds, self._wanted)

    async def current(self) -> Report:
        """The report, once the text has been read. This never waits for a solver."""
        while not self._known.is_set():
            self._wanted.set()
            await self._known.wait()
        return self.report

    async def at_hand(self) -> Report:
        """The report, at once if an earlier one has left anything to show."""
        return self.report if self._bases else await self.current()


async def _within(seconds: float, event: asyncio.Event) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()
