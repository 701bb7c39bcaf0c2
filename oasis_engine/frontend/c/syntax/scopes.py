"""Which words name types at a point of the parse."""

from __future__ import annotations

from typing import Literal

Meaning = Literal["type", "variable", "constant", "guessed type"]
"""A constant is an enumerator or a function. A guessed type was used as one but never declared."""


class Scopes:
    def __init__(self, outer: dict[str, Meaning]) -> None:
        self.visible = dict(outer)
        self.exported: dict[str, Meaning] = {}
        self._shadowed: list[list[tuple[str, Meaning | None]]] = []

    def enter(self) -> None:
        self._shadowed.append([])

    def leave(self) -> None:
        for name, meaning in reversed(self._shadowed.pop()):
            if meaning is None:
                self.visible.pop(name, None)
            else:
                self.visible[name] = meaning

    def declare(self, name: str, meaning: Meaning) -> None:
        if self._shadowed and meaning != "guessed type":
            self._shadowed[-1].append((name, self.visible.get(name)))
        else:
            self.exported[name] = meaning
        self.visible[name] = meaning
