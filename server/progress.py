"""Cancellable progress, for runs that last long enough to notice."""

from __future__ import annotations

import asyncio
import uuid
from collections.abc import Callable
from pathlib import PurePosixPath
from types import TracebackType
from urllib.parse import unquote, urlparse

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from .client import Client
from .documents import Document
from .views.markup import label
from .views.status import progress

_DELAY = 0.5


class Progress:
    def __init__(self, client: Client, document: Document, on_cancel: Callable[[], None]) -> None:
        self._client = client
        self._bar = client.server.work_done_progress
        self._document = document
        self._on_cancel = on_cancel
        self._token = str(uuid.uuid4())
        self._shown: tuple[str, int] | None = None

    def __enter__(self) -> Progress:
        self._beginning = asyncio.create_task(self._begin())
        return self

    def __exit__(self, *_: type[BaseException] | BaseException | TracebackType | None) -> None:
        self._beginning.cancel()
        if self._shown:
            self._bar.end(self._token, types.WorkDoneProgressEnd())

    def update(self) -> None:
        if self._shown and self._shown != (now := progress(self._document.report)):
            self._shown = message, percentage = now
            self._bar.report(
                self._token, types.WorkDoneProgressReport(message=message, percentage=percentage)
            )

    async def _begin(self) -> None:
        if not self._client.capability("window.workDoneProgress"):
            return
        await asyncio.sleep(_DELAY)
        try:
            await self._bar.create_async(self._token)
        except JsonRpcException:
            return
        self._bar.tokens[self._token].add_done_callback(lambda _: self._on_cancel())
        self._shown = message, percentage = progress(self._document.report)
        name = PurePosixPath(unquote(urlparse(self._document.uri).path)).name
        begin = types.WorkDoneProgressBegin(
            title=label(f"Checking {name}"), cancellable=True, message=message, percentage=percentage
        )
        self._bar.begin(self._token, begin)
