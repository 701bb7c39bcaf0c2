"""Searches take turns. Each yields often, and says with that whether it has come to the dear provers."""

from __future__ import annotations

import time
from collections.abc import Generator
from typing import TypeVar

T = TypeVar("T")


def staged(work: Generator[None, None, T], dear: bool = False) -> Generator[bool, None, T]:
    """Run to the end, as part of the cheap stages or of the dear ones."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            result: T = end.value
            return result
        yield dear


def cheap_part(search: Generator[bool, None, T | None]) -> Generator[bool, None, tuple[bool, T | None]]:
    """Run until the dear provers are next. Says whether the search ended first, and with what."""
    try:
        while not next(search):
            yield False
    except StopIteration as stop:
        return True, stop.value
    return False, None


def in_turns(
    searches: list[Generator[bool, None, T | None]], lead: float = 1, start: float = 0
) -> Generator[bool, None, T | None]:
    """With equal shares of the time, until one has an answer. The first has `lead` times as much.

    It runs alone for the first `start` seconds.
    """
    spent = {search: -start / lead * (search is searches[0]) for search in searches}
    while spent:
        search, began = min(spent, key=spent.__getitem__), time.monotonic()
        try:
            next(search)
            spent[search] += (time.monotonic() - began) / (lead if search is searches[0] else 1)
        except StopIteration as end:
            answer: T | None = end.value
            if answer:
                return answer
            del spent[search]
        yield True
    return None
