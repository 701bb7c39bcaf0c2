"""When each document is read and checked. All of it runs on the event loop, and none of it blocks.

A result is taken only by the task that asked for it, and an edit cancels that task. So a result
cannot reach a text that it was not computed for.
"""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from oasis_engine.api.results import START, Message, Result
from oasis_engine.api.session import Session
from oasis_engine.api.wording import capital

from .client import Client
from .documents import Document
from .progress import Progress
from .settings import Settings
from .text import Text
from .watcher import Watcher

_TYPING_PAUSE = 0.4
_READING_PAUSE = 0.15
_VIEW_PAUSE, _LONG_TEXT = 0.3, 10_000  # For a long text, it is worth waiting to hear what is in view.

logger = logging.getLogger(__name__)


class Scheduler:
    """Documents wait for `configure` or `begin`, so that none runs against its settings."""

    def __init__(self, client: Client, settings: Settings) -> None:
        loop = asyncio.get_running_loop()

        def on_replaced(message: str) -> None:
            loop.call_soon_threadsafe(client.warn_once, message)

        self.session = Session(settings.workers, preload=True, on_replaced=on_replaced)
        self._settings = settings
        self._folder_settings: Mapping[Path, Settings] = {}
        self.documents: dict[str, Document] = {}
        # Starting over is cheap: a function whose meaning is the same is not solved again.
        self.watcher = Watcher(client, self.documents.values(), self._start_over)
        self._client = client
        self._configured = False

    def configure(self, settings: Settings, of_folders: Mapping[Path, Settings]) -> None:
        if settings.workers != self._settings.workers:
            self.session.resize(settings.workers)
        self._settings, self._folder_settings = settings, of_folders
        was_configured, self._configured = self._configured, True
        for document in self.documents.values():
            before, folder = document.settings, document.folder
            self._place(document)
            if not (was_configured and document.folder == folder and document.settings.checks_like(before)):
                self._start_over(document)
            elif document.settings != before:
                self._client.publish(document)

    def begin(self) -> None:
        self.configure(self._settings, self._folder_settings)

    def open(self, document: Document) -> None:
        if document.uri in self.documents:
            self.close(document.uri)
        self.documents[document.uri] = document
        self._place(document)
        self._start_over(document)

    def edit(self, document: Document, version: int, text: Text) -> None:
        document.edit(version, text)
        self._renew(document)
        # A document without a file would wait for its save for ever.
        if document.settings.run == "type" or (document.settings.run == "save" and document.path is None):
            self.check(document, delay=_TYPING_PAUSE)

    def save(self, document: Document) -> None:
        if document.settings.run != "request" and document.phase != "running":
            self.check(document)

    def close(self, uri: str) -> None:
        if document := self.documents.pop(uri, None):
            self._stop(document)
            document.switch_off()
            self._client.withdraw(uri)

    def shut_down(self) -> None:
        self.watcher.stop()
        for document in self.documents.values():
            self._stop(document)
            document.switch_off()
        self.session.close()

    def check(self, document: Document, seconds: float | None = None, delay: float = 0) -> None:
        if not self._is_enabled(document):
            return
        self._stop(document)
        # A save must not undo what more time has found on the same text.
        seconds = seconds or max(document.settings.time_limit, document.seconds)
        if not delay:
            document.start(seconds)
        document.checking = asyncio.create_task(self._check(document, seconds, delay))
        document.checking.add_done_callback(partial(self._ended, document))

    def _ended(self, document: Document, task: asyncio.Task[None]) -> None:
        """A document is running only while its task is. Whoever stops a task gives the document its next
        phase, and every other end comes by here: a result, a fault of ours, or a job that was cancelled."""
        if document.checking is not task:
            return
        document.checking = None
        if not task.cancelled() and (error := task.exception()):
            document.finish(_failure(document, error))
        elif document.phase == "running":
            document.cancel()
        self._show(document)

    def cancel(self, document: Document) -> None:
        self._stop(document)
        if document.phase == "running":
            document.cancel()
            self._client.publish(document)

    async def sample(self, document: Document, function: str) -> Result | None:
        """One function's result with its plots. None if an edit or a newer request overtakes it."""
        if document.sampling:
            document.sampling.cancel()
        options = replace(document.options, plots=True)
        source = document.text.source
        job = self.session.submit(source, document.language, options, path=document.path, function=function)
        sampling = document.sampling = asyncio.wrap_future(job)
        try:
            await asyncio.wait([sampling])
        finally:
            sampling.cancel()
        return None if sampling.cancelled() else sampling.result()

    def _place(self, document: Document) -> None:
        """In the innermost workspace folder that holds it. Outside all, paths start at its own folder."""
        folders = list(self._client.folders.values())
        if document.path:
            file = Path(document.path)
            folders = [folder for folder in folders if file.is_relative_to(folder)] or [file.parent]
        document.folder = max(folders, key=lambda folder: len(folder.parts), default=Path.cwd())
        own = self._folder_settings.get(document.folder) if document.path else None
        document.settings = own or self._settings

    def _is_enabled(self, document: Document) -> bool:
        return self._configured and document.language in document.settings.languages

    def _start_over(self, document: Document) -> None:
        document.reset()
        self._renew(document)
        if document.settings.run != "request":
            self.check(document)

    def _renew(self, document: Document) -> None:
        self._stop(document)
        if document.sampling:
            document.sampling.cancel()
        if self._is_enabled(document):
            document.reading = document.reading or asyncio.create_task(self._read(document))
        elif self._configured:
            document.switch_off()
        self._client.publish_soon(document)

    def _stop(self, document: Document) -> None:
        if document.checking:
            document.checking.cancel()
            document.checking = None

    async def _read(self, document: Document) -> None:
        """One read at a time: keystrokes that come during it share the next. A check that comes with
        the edit often has its result before the pause is over, and saves the read."""
        while not document.is_known:
            await document.until_wanted(_READING_PAUSE)
            if document.is_known:
                break
            text, options = document.text, document.options
            generation = document.generation
            job = self.session.read(text.source, document.language, options, path=document.path)
            result = await _result(document, asyncio.wrap_future(job))
            if document.generation == generation and not document.is_known:
                document.learn(result, is_checked=False)
                self._show(document)
        document.reading = None

    async def _check(self, document: Document, seconds: float, delay: float) -> None:
        if delay:
            await asyncio.sleep(delay)
            document.start(seconds)
        self._client.publish_soon(document)
        if len(document.text.source) > _LONG_TEXT and document.focus is None:
            await document.until_seen(_VIEW_PAUSE)
        task = asyncio.current_task()

        def on_cancel() -> None:
            if document.checking is task:
                self.cancel(document)

        with Progress(self._client, document, on_cancel) as progress:

            def on_update(so_far: Result) -> None:
                if document.checking is task and document.phase == "running":
                    document.learn(so_far, is_checked=True)
                    progress.update()
                    self._show(document)

            job = self.session.submit(
                document.text.source,
                document.language,
                document.options,
                path=document.path,
                document=document.uri,
                on_update=_on_the_loop(on_update),
                focus=document.focus,
            )
            document.finish(result := await asyncio.wrap_future(job))
            for lack in result.lacking:
                self._client.warn_once(f"{capital(lack)}.")

    def _show(self, document: Document) -> None:
        self.watcher.wake()
        if document.phase == "running":
            self._client.publish_soon(document)
        else:
            self._client.publish(document)


def _on_the_loop(callback: Callable[[Result], None]) -> Callable[[Result], None]:
    """The session calls back on its own threads."""
    loop = asyncio.get_running_loop()

    def hand_over(result: Result) -> None:
        loop.call_soon_threadsafe(callback, result)

    return hand_over


async def _result(document: Document, job: Awaitable[Result]) -> Result:
    """Even a fault of ours ends in a result, or requests would wait for ever."""
    try:
        return await job
    except Exception as error:
        return _failure(document, error)


def _failure(document: Document, error: BaseException) -> Result:
    logger.error("Checking %s failed", document.uri, exc_info=error)
    message = Message(START, f"OASIS failed on this file: {error!r}")
    return Result(document.uri, document.text.source, document.language, errors=(message,))
