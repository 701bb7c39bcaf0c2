"""Notices when a file that a result depends on changes: a header of any name, a database, the compiler.

The files' stamps alone decide. An editor's events only have them compared at once, since editors miss changes
outside the workspace, in excluded folders and behind links, and some send none.
"""

from __future__ import annotations

import asyncio
import os
import re
import time
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from pathlib import Path

from lsprotocol import types

from oasis_engine.api.results import are_fresh
from oasis_engine.data.program import Stamps

from .client import Client
from .documents import Document

_PAUSE = 1.0
_SETTLING = 0.05  # A build or a checkout changes many files at once.
_IDLE_SHARE = 100  # The pause is at least this many times as long as the comparison took.
_MOST_FOLDERS = 100
_PLAIN_NAME = re.compile(r"[\w.+-]+")

_Glob = tuple[str, str]
"""A folder, and a pattern within it. With no folder, the pattern is for the workspace."""


class Watcher:
    """`renew` is called for each of the `documents` whose result is stale."""

    def __init__(
        self, client: Client, documents: Collection[Document], renew: Callable[[Document], None]
    ) -> None:
        self._client, self._documents, self._renew = client, documents, renew
        self._hinted = asyncio.Event()
        self._needed = asyncio.Event()
        self._known: set[str] = set()
        self._globs: set[_Glob] = set()
        self._task = asyncio.create_task(self._watch())

    def look(self) -> None:
        """Something may have changed."""
        self._hinted.set()

    def wake(self) -> None:
        """A document has a new result. While none depends on any file, nothing is looked at."""
        self._needed.set()

    def stop(self) -> None:
        self._task.cancel()

    async def _watch(self) -> None:
        pause = _PAUSE
        while True:
            while not any(each.stamps for each in self._documents):
                self._needed.clear()
                await self._needed.wait()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._hinted.wait(), pause)
                await asyncio.sleep(_SETTLING)
            self._hinted.clear()
            watched = [(each, each.stamps) for each in self._documents if each.stamps]
            taken = [tuple(stamps.items()) for _, stamps in watched]
            stale, seconds = await asyncio.to_thread(_compared, taken) if watched else ([], 0.0)
            pause = max(_PAUSE, _IDLE_SHARE * seconds)
            for (document, stamps), is_stale in zip(watched, stale, strict=True):
                if is_stale and document.stamps is stamps and document in self._documents:
                    self._renew(document)
            if self._client.capability("workspace.didChangeWatchedFiles.dynamicRegistration"):
                self._register({path for stamps in taken for path, _ in stamps})

    def _register(self, paths: set[str]) -> None:
        """Each registration adds to those before it."""
        fresh, self._known = paths - self._known, paths
        room = _MOST_FOLDERS - sum(bool(folder) for folder, _ in self._globs)
        workspace = tuple(os.path.join(folder, "") for folder in self._client.folders.values())
        globs = sorted(set(_globs(fresh, workspace)) - self._globs)
        if globs := [each for each in globs if not each[0]] + [each for each in globs if each[0]][:room]:
            self._globs.update(globs)
            options = {"watchers": [{"globPattern": self._pattern(*each)} for each in globs]}
            method = types.WORKSPACE_DID_CHANGE_WATCHED_FILES
            registration = types.Registration(f"sources-{len(self._globs)}", method, options)
            self._client.server.client_register_capability(types.RegistrationParams([registration]))

    def _pattern(self, folder: str, pattern: str) -> object:
        if folder and self._client.capability("workspace.didChangeWatchedFiles.relativePatternSupport"):
            return {"baseUri": Path(folder).as_uri(), "pattern": pattern}
        return Path(folder, pattern).as_posix()


def _compared(taken: list[Stamps]) -> tuple[list[bool], float]:
    """Whether each is stale, and the processor time that it took to tell."""
    start = time.thread_time()
    return [not are_fresh(stamps) for stamps in taken], time.thread_time() - start


def _globs(paths: Iterable[str], workspace: tuple[str, ...]) -> Iterable[_Glob]:
    """In the workspace, files are watched by their extension. Outside it, by the folder that has them."""
    for path in paths:
        folder, name = os.path.split(path)
        extension = os.path.splitext(name)[1]
        if path.startswith(workspace) and _PLAIN_NAME.fullmatch(extension or name):
            yield "", f"**/*{extension}" if extension else f"**/{name}"
        elif os.path.isfile(path) and not os.access(path, os.X_OK):
            yield folder, "*"
