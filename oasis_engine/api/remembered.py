"""The engine's answers, kept by the meaning of the question."""

from __future__ import annotations

import threading
from collections.abc import Hashable
from typing import NamedTuple

from oasis_engine.data.outcome import Outcome

_CAPACITY = 4096


class Remembered(NamedTuple):
    """`limit` is the time limit of a file that had no more to give than `seconds`, or else 0."""

    outcome: Outcome
    seconds: float
    spent: bool
    limit: float = 0.0


class Memory:
    """Forgets what was used longest ago."""

    def __init__(self) -> None:
        self._entries: dict[Hashable, Remembered] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Remembered | None:
        with self._lock:
            if (entry := self._entries.pop(key, None)) is not None:
                self._entries[key] = entry
            return entry

    def put(self, key: Hashable, entry: Remembered) -> None:
        with self._lock:
            self._entries.pop(key, None)
            self._entries[key] = entry
            if len(self._entries) > _CAPACITY:
                del self._entries[next(iter(self._entries))]
