"""An open document, and the work in progress on it."""

from __future__ import annotations

import asyncio
from contextlib import suppress
from dataclasses import replace

from oasis_engine.api.results import Check, Loop, Result
from oasis_engine.data.problem import Language

from .text import Text
from .views.report import Phase, Report


class Document:
    """`report` is always of the present text. `path` is None if the document is not a file.

    `generation` counts how often the text, a header or a setting has made all results stale.
    """

    report: Report

    def __init__(self, uri: str, path: str | None, language: Language, version: int, text: Text) -> None:
        self.uri = uri
        self.path = path
        self.language = language
        self.reading: asyncio.Task[None] | None = None
        self.checking: asyncio.Task[None] | None = None
        self.sampling: asyncio.Future[Result] | None = None
        self.generation = 0
        self._known = asyncio.Event()
        self._wanted = asyncio.Event()
        self.reset(version, text)

    @property
    def is_known(self) -> bool:
        return self._known.is_set()

    def reset(self, version: int, text: Text) -> None:
        """Drop all that is known."""
        self.generation += 1
        self.report = Report(self.uri, version, text, Result(self.uri, text.source, self.language))
        self._known.clear()
        self._wanted.clear()

    def switch_off(self) -> None:
        self.reset(self.report.version, self.report.text)
        self.enter("off")
        self._known.set()

    def learn(self, result: Result) -> None:
        self.report = replace(self.report, result=result)
        self._known.set()

    def enter(self, phase: Phase) -> None:
        self.report = replace(self.report, phase=phase)

    def start(self, seconds: float) -> None:
        self.report = replace(self.report, phase="running", seconds=seconds)

    def cancel(self) -> None:
        """Half a run must not be mistaken for a whole one, so its proofs go. Counterexamples stay."""
        result = self.report.result
        loops = tuple(Loop(loop.range, loop.extent, loop.function) for loop in result.loops)
        checks = tuple(
            Check(check.range, check.kind, "unknown", check.function, pending=True)
            if check.status == "proved"
            else check
            for check in result.checks
        )
        result = replace(result, loops=loops, checks=checks, tried=(), relevant=())
        self.report = replace(self.report, result=result, phase="cancelled")

    async def until_wanted(self, seconds: float) -> None:
        """Wait until a request needs the text read, but no longer than this."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._wanted.wait()

    async def current(self) -> Report:
        """The report, once the text has been read. This never waits for a solver."""
        while not self._known.is_set():
            self._wanted.set()
            await self._known.wait()
        return self.report
