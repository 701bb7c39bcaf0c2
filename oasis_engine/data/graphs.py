"""What can be reached in a graph."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TypeVar

T = TypeVar("T")


def closure(starts: Iterable[T], successors: Mapping[T, Iterable[T]]) -> set[T]:
    """The starts are part of it."""
    found = set(starts)
    stack = list(found)
    while stack:
        new = [each for each in successors.get(stack.pop(), ()) if each not in found]
        found.update(new)
        stack += new
    return found


def connected(start: int, arrows: Iterable[tuple[int, int]]) -> set[int]:
    successors: dict[int, list[int]] = {}
    for source, target in arrows:
        successors.setdefault(source, []).append(target)
    return closure([start], successors)
