"""Jobs take turns on a few workers, first come first served."""

from __future__ import annotations

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, InvalidStateError
from typing import Any, NamedTuple, TypeVar

from oasis_engine.workers.messages import Warm
from oasis_engine.workers.process import Worker
from oasis_engine.workers.slot import Slot

T = TypeVar("T")
_DOCUMENTS = 256


class _Turn(NamedTuple):
    job: Future[Any]
    work: Callable[[Slot], Any]
    document: str | None
    patient: bool


class Pool:
    """A job's future stays pending while it runs, so that it can be cancelled at any time.

    Workers start when there is work for them, or at once if the pool is `eager`.
    """

    def __init__(
        self,
        warm: Warm,
        on_replaced: Callable[[str], None],
        started: Sequence[Worker] = (),
        eager: bool = False,
    ) -> None:
        self._eager = eager
        self._warm, self._on_replaced = warm, on_replaced
        self._slots = [Slot(warm, on_replaced, worker) for worker in started]
        self._size = len(started)
        self._waiting: deque[_Turn] = deque()
        self._homes: dict[str, Slot] = {}
        self._closed = False
        self._lock = threading.RLock()

    def resize(self, size: int) -> None:
        """Busy workers finish their jobs first."""
        with self._lock:
            self._size = size
            while self._eager and len(self._slots) < size and not self._closed:
                self._slots.append(Slot(self._warm, self._on_replaced))
            self._dispatch()

    def submit(
        self, work: Callable[[Slot], T], document: str | None = None, patient: bool = False
    ) -> Future[T]:
        """A `document` goes back to the worker that has it cached, if that one is free. A `patient`
        job also waits for it while it winds down."""
        job: Future[T] = Future()
        with self._lock:
            if self._closed:
                raise RuntimeError("the session is closed")
            self._waiting.append(_Turn(job, work, document, patient))
            self._dispatch()
        return job

    def close(self) -> None:
        with self._lock:
            self._closed = True
            waiting, self._waiting = self._waiting, deque()
            slots, self._slots = self._slots, []
        for job in [turn.job for turn in waiting] + [slot.job for slot in slots]:
            if job is not None:
                job.cancel()
        for slot in slots:
            slot.close()

    def _dispatch(self) -> None:
        free = [slot for slot in self._slots if slot.job is None]
        while free and len(self._slots) > self._size:
            self._slots.remove(free[-1])
            free.pop().close()
        while len(free) < len(self._waiting) and len(self._slots) < self._size:
            free.append(Slot(self._warm, self._on_replaced))
            self._slots.append(free[-1])
        held_back = []
        while free and self._waiting:
            turn = self._waiting.popleft()
            home = self._homes.get(turn.document or "")
            if turn.job.cancelled():
                turn.job.set_running_or_notify_cancel()
            elif turn.patient and home in self._slots and home.job is not None and home.job.done():
                held_back.append(turn)
            else:
                self._begin(turn, free.pop(free.index(home) if home in free else 0))
        self._waiting.extendleft(reversed(held_back))

    def _begin(self, turn: _Turn, slot: Slot) -> None:
        slot.job = turn.job
        turn.job.add_done_callback(lambda job: slot.wake() if job.cancelled() else None)
        if turn.document:
            self._homes.pop(turn.document, None)
            self._homes[turn.document] = slot
            if len(self._homes) > _DOCUMENTS:
                del self._homes[next(iter(self._homes))]
        threading.Thread(target=self._run, args=(turn, slot), name="oasis-job", daemon=True).start()

    def _run(self, turn: _Turn, slot: Slot) -> None:
        try:
            with contextlib.suppress(InvalidStateError):
                try:
                    turn.job.set_result(turn.work(slot))
                except Exception as error:
                    turn.job.set_exception(error)
            if turn.job.cancelled():
                turn.job.set_running_or_notify_cancel()
            slot.tidy()
        finally:
            with self._lock:
                slot.job = None
                self._dispatch()
