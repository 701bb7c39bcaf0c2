"""Attributes, which the grammar does not see: what they say, and which construct each stands by."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.tokens import WORD, Tokens, mentions

Fragment = Callable[[int, int], tree.Expression]
"""Parses the tokens from a start to a stop, as an argument."""

_ALIGNING = ("aligned", "align", "Alignas", "alignas")


class _Group(NamedTuple):
    start: int
    stop: int
    attributes: tree.Attributes


class Aside:
    """The attributes that no construct has taken yet. Inner constructs end first, and take theirs."""

    def __init__(self, tokens: Tokens, fragment: Fragment) -> None:
        self._tokens, self._fragment = tokens, fragment
        self._groups: list[_Group] = []

    def add(self, start: int, stop: int) -> None:
        attributes, groups = self._read(start, stop), self._groups
        if groups and groups[-1].stop == start:
            start, _, earlier = groups.pop()
            attributes = earlier + attributes
        groups.append(_Group(start, stop, attributes))

    def take(self, first: int, last: int, before: bool = False, after: bool = False) -> tree.Attributes:
        """Those between two tokens, and if asked for, those that touch them from outside."""
        groups = self._groups
        if not groups:
            return ()
        low, high = bisect_left(groups, (first,)), bisect_left(groups, (last + 1 + after,))
        low -= before and low > 0 and groups[low - 1].stop == first
        taken, groups[low:high] = groups[low:high], []
        return tuple(attribute for group in taken for attribute in group.attributes)

    def of_declarator(self, first: int, last: int, end: int) -> tree.Attributes:
        """Those of one declarator of a list. Its initialiser or width goes on to the token `end`."""
        if not self._groups:
            return ()
        inner = tuple(replace(each, inner=True) for each in self.take(first, last))
        texts = self._tokens.texts
        follows_comma = any(group.stop == first and texts[group.start - 1] == "," for group in self._groups)
        return inner + self.take(first, end, before=follows_comma, after=True)

    def _read(self, start: int, stop: int) -> tree.Attributes:
        tokens = self._tokens
        word = tokens.texts[start].strip("_")
        if tokens.kinds[start] == WORD:
            return (
                tree.Attribute(str(tokens.texts[start]), (), self._words(start + 1, stop), is_macro=True),
            )
        if tokens.kinds[start] == "ASSEMBLY":
            return (tree.Attribute("asm", (), self._words(start + 1, stop)),)
        if word in ("attribute", "["):
            depth = 2 + (word == "attribute")
            return tuple(self._one(*part) for part in tokens.between_commas(start + depth, stop - 2))
        if word == "declspec":
            found, index = [], start + 2
            while index < stop - 1:
                found.append(self._one(index, index := tokens.after_arguments(index)))
            return tuple(found)
        return (self._one(start, stop),) if word in _ALIGNING else ()

    def _one(self, start: int, stop: int) -> tree.Attribute:
        tokens = self._tokens
        if tuple(tokens.texts[start + 1 : start + 3]) == (":", ":") and start + 3 < stop:
            start += 3
        name = str(tokens.texts[start]).strip("_")
        arguments: tuple[tree.Expression, ...] = ()
        if name in (*_ALIGNING, "format"):
            arguments = tuple(self._fragment(*part) for part in tokens.between_commas(start + 2, stop - 1))
        return tree.Attribute(
            "aligned" if name in _ALIGNING else name, arguments, self._words(start + 1, stop)
        )

    def _words(self, start: int, stop: int) -> tuple[str, ...]:
        return mentions(self._tokens.texts[start:stop], in_strings=True)
