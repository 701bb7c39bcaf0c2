"""Warm workers and remembered answers, for checking many texts."""

from __future__ import annotations

import os
import time
import weakref
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from typing import Literal, Self, TypeVar, get_args

from oasis_engine.api import passes
from oasis_engine.api.document import Document, Unread
from oasis_engine.api.evidence import Attempt, Evidence
from oasis_engine.api.files import language_of, sources_in, why_not_ours
from oasis_engine.api.lowering import lower
from oasis_engine.api.options import Options
from oasis_engine.api.remembered import Memory
from oasis_engine.api.report import report
from oasis_engine.api.results import Result, refusal
from oasis_engine.data.problem import Language
from oasis_engine.frontend.cache import Seen, stamps
from oasis_engine.frontend.source import SourceError, load
from oasis_engine.workers.messages import Warm
from oasis_engine.workers.pool import Pool
from oasis_engine.workers.process import Worker
from oasis_engine.workers.slot import Slot

Job = Future
T = TypeVar("T")
_DEFAULTS = Options()
_WAKING_SECONDS = 0.15
_LARGE_TEXT = 5000  # From here on, reading afresh costs more than waiting for the worker that has it.


def check_text(text: str, language: Language, options: Options = _DEFAULTS) -> Result:
    """Check a program in `language`: "c", "loop" or "sygus". Bad input is reported, not raised."""
    with Session(remember=False) as session:
        return session.check_text(text, language, options)


def check_file(path: str | os.PathLike[str], options: Options = _DEFAULTS) -> Result:
    """Check a `.c`, `.loop` or `.sl` file. Bad input is reported, not raised."""
    with Session(remember=False) as session:
        return session.check_file(path, options)


class Session:
    """Checks up to `workers` texts at once, for any thread. Close it, or use it in a `with`.

    Unless `remember` is off, a function that was solved before is not solved again. With `preload`,
    workers start at once and load all that they may need while they are idle. `on_replaced` is told of
    each worker that crashed, hung or grew too large. Callbacks run on the session's own threads.
    `started` are workers that the command line launched before it loaded this module.
    """

    def __init__(
        self,
        workers: int = 1,
        *,
        remember: bool = True,
        preload: bool = False,
        on_replaced: Callable[[str], None] | None = None,
        started: Sequence[Worker] = (),
    ) -> None:
        languages = get_args(Language) if preload else ()
        tell = on_replaced or (lambda _: None)
        self._memory = Memory() if remember else None
        self._solvers = Pool(Warm(languages, engine=True, learner=preload), tell, started, eager=preload)
        self._reader = Pool(Warm(languages), tell)
        self._reader.resize(1)
        self._close = weakref.finalize(self, _close, self._solvers, self._reader)
        self.resize(workers)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Cancel all jobs and end the workers."""
        self._close()

    def resize(self, workers: int) -> None:
        if workers < 1:
            raise ValueError("a session needs at least one worker")
        self._solvers.resize(workers)

    def check_text(self, text: str, language: Language, options: Options = _DEFAULTS) -> Result:
        return wait_for(self.submit(text, language, options))

    def check_file(self, path: str | os.PathLike[str], options: Options = _DEFAULTS) -> Result:
        return wait_for(self.submit_file(os.fspath(path), options))

    def submit(
        self,
        text: str,
        language: Language,
        options: Options = _DEFAULTS,
        *,
        path: str | None = None,
        document: str | None = None,
        function: str | None = None,
        on_update: Callable[[Result], None] | None = None,
        focus: tuple[int, int] | None = None,
    ) -> Job[Result]:
        """`path` finds headers. A `document`, named for an editor, stays with one worker and gets its
        symbols. With `function`, only that one is checked. The functions that touch the `focus`, two offsets
        into the text, go first. The job can be cancelled while it runs."""
        _require(text, language)

        def work(slot: Slot) -> Result:
            source = Document(text, language, options, path, time.monotonic(), focus)
            return self._check(slot, source, document is not None, on_update, function)

        return self._solvers.submit(work, document, patient=len(text) > _LARGE_TEXT)

    def submit_file(
        self, path: str, options: Options = _DEFAULTS, *, language: Language | None = None
    ) -> Job[Result]:
        """The file is opened, and its clock starts, when its turn comes."""
        language = language or language_of(path)

        def work(slot: Slot) -> Result:
            start = time.monotonic()
            if os.path.isdir(path) and not sources_in(path):
                return refusal(path, None, options.engine, "this folder has no .c, .loop or .sl file")
            seen = Seen(stamps([os.path.abspath(path)]))
            try:
                text = load(path).text
            except SourceError as error:
                return refusal(path, language, options.engine, str(error))
            if language is None:
                return refusal(path, language, options.engine, why_not_ours(path))
            return self._check(slot, Document(text, language, options, path, start, seen=seen))

        return self._solvers.submit(work)

    def read(
        self, text: str, language: Language, options: Options = _DEFAULTS, *, path: str | None = None
    ) -> Job[Result]:
        """Errors, warnings, symbols and the places of loops and checks. It never waits for solving."""
        _require(text, language)

        def work(slot: Slot) -> Result:
            document = Document(text, language, options, path, time.monotonic())
            try:
                outline = document.read(slot, document.request(symbols=True))
            except Unread as unread:
                return unread.result
            return report(document, Evidence(outline, lambda goal, _: Attempt(goal)), final=False)

        return self._reader.submit(work)

    def lower(
        self,
        text: str,
        language: Language,
        options: Options = _DEFAULTS,
        *,
        path: str | None = None,
        to: Literal["sygus", "horn"] = "sygus",
        function: str | None = None,
    ) -> Job[str]:
        """The transition system that the engine sees. The job raises `InputError` on bad input."""
        _require(text, language)

        def work(slot: Slot) -> str:
            return lower(slot, Document(text, language, options, path, time.monotonic()), to, function)

        return self._reader.submit(work)

    def _check(
        self,
        slot: Slot,
        document: Document,
        symbols: bool = False,
        on_update: Callable[[Result], None] | None = None,
        only: str | None = None,
    ) -> Result:
        request = document.request(symbols, digests=self._memory is not None)
        slot.failures.clear()
        try:
            result = passes.check(slot, document, request, self._memory, on_update, only)
        except Unread as unread:
            result = unread.result
        return replace(result, failures=tuple(dict.fromkeys(slot.failures)), lacking=slot.lacking)


def _require(text: str, language: str) -> None:
    if not isinstance(text, str):
        raise TypeError(f"the text must be a str, not {type(text).__name__}")
    if language not in get_args(Language):
        raise ValueError(f"unknown language {language!r}: choose from {', '.join(get_args(Language))}")


def wait_for(job: Job[T], meanwhile: Callable[[], None] = lambda: None) -> T:
    """An endless wait would sleep through Ctrl-C: on Windows always, elsewhere if another thread gets it."""
    try:
        while not job.done():
            with suppress(TimeoutError):
                job.exception(_WAKING_SECONDS)
            if not job.done():
                meanwhile()
        return job.result()
    finally:
        job.cancel()  # Ctrl-C must not leave the worker at it.


def _close(*pools: Pool) -> None:
    for pool in pools:
        pool.close()
