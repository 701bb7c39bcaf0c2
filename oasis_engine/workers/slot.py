"""A place for one worker: it puts requests to it under limits, and replaces it when it fails."""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from typing import Any

from oasis_engine.workers.messages import Done, Read, Request, Stop, Warm
from oasis_engine.workers.process import Worker, spawn

MEMORY_CAP = 800 * 2**20
_IDLE_MEMORY_CAP = 220 * 2**20
_CRASHED = "a worker process crashed"
_TICK = 0.05
_UNWATCHED = 0.25  # Seconds of work before memory is first looked at: a quick run never loads psutil.
_GRACE = 1.0
_READING_GRACE = 3.0  # Reading cannot be interrupted, and what it caches serves the next edit.


class Overdue(Exception):
    """The deadline passed. The worker is still at it, until `Slot.settle`."""


class Failed(Exception):
    """The request came to nothing. The message says why."""


class Slot:
    """One job uses it at a time. `loaded` is the text whose program the worker holds.

    `failures` are the crashes and errors of our own, not the limits that were reached, since a job last
    cleared them. `lacking` tells of libraries that could not be loaded.
    """

    def __init__(self, warm: Warm, on_replaced: Callable[[str], None], worker: Worker | None = None) -> None:
        self.job: Future[Any] | None = None
        self.loaded: Read | None = None
        self.failures: list[str] = []
        self.lacking: tuple[str, ...] = ()
        self._warm, self._on_replaced = warm, on_replaced
        self._worker = (worker or spawn(warm)).listen()
        self._open: Request | None = None
        self._unwatched = 0.0
        self._closed = False
        self._replacing = threading.Lock()

    @property
    def cancelled(self) -> bool:
        return self._closed or (self.job is not None and self.job.cancelled())

    def wake(self) -> None:
        self._worker.wake()

    def ask(self, request: Request, deadline: float) -> Iterator[object]:
        """The replies, with a None now and then while the worker is silent."""
        self.settle()
        if self.cancelled:
            raise CancelledError
        if isinstance(request, Read):
            self.loaded = request
        self._open = request
        self._worker.send(request)
        while not isinstance(reply := self._next(deadline), Done):
            if self.cancelled:
                raise CancelledError
            yield reply
        if reply.failure:
            raise Failed(reply.failure)

    def settle(self) -> None:
        """Leave a live worker with nothing to do, by asking it to stop or else by force."""
        if self._open is None:
            if self._worker.gone:
                self._replace(_CRASHED)
            return
        self._worker.send(Stop())
        reading = isinstance(self._open, Read)
        deadline = time.monotonic() + (_READING_GRACE if reading and self.cancelled else _GRACE)
        try:
            with contextlib.suppress(Failed):
                while self._open is not None:
                    self._next(deadline)
        except Overdue:
            self._replace(None if self.cancelled else "a worker process did not stop at the time limit")

    def tidy(self) -> None:
        """Between jobs: also give back what a hard problem left in the worker's heap."""
        self.settle()
        if self._unwatched > _UNWATCHED:
            self._unwatched = 0.0
            if self._worker.memory() > _IDLE_MEMORY_CAP:
                self._replace(None)

    def close(self) -> None:
        with self._replacing:
            self._closed = True
        self._worker.end()

    def _next(self, deadline: float) -> object:
        start = time.monotonic()
        try:
            reply = self._worker.receive(min(_TICK, deadline - start))
        except EOFError:
            self.failures.append(_CRASHED)
            raise self._lost(_CRASHED) from None
        self._unwatched += time.monotonic() - start
        if isinstance(reply, Done):
            self._open, self.lacking = None, reply.lacking or self.lacking
            if reply.spent:
                self._replace(reply.failure)
            elif reply.failure:
                self.failures.append(reply.failure)
        elif reply is None and time.monotonic() >= deadline:
            raise Overdue
        elif self._unwatched > _UNWATCHED and self._worker.memory() > MEMORY_CAP:
            raise self._lost(f"a worker process passed its memory limit of {MEMORY_CAP // 2**20} MB")
        return reply

    def _lost(self, cause: str) -> Failed:
        self._replace(cause)
        return Failed(cause)

    def _replace(self, cause: str | None) -> None:
        self._open = self.loaded = None
        self._worker.end()
        with self._replacing:
            if self._closed:
                return
            self._worker = spawn(self._warm).listen()
        if cause:
            self._on_replaced(f"{cause[0].upper()}{cause[1:]} and was replaced.")
