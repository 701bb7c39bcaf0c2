"""The items of system headers that a file needs. No later step sees the thousands of others."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from oasis_engine.frontend.c.preprocess.output import Packing, SystemText
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.item import Parsed, Piece, parse_item
from oasis_engine.frontend.c.syntax.scopes import Meaning
from oasis_engine.frontend.c.syntax.split import split
from oasis_engine.frontend.c.syntax.tokens import mentions
from oasis_engine.frontend.cache import Shelf, digest


class _Index(NamedTuple):
    """The start and stop of the items that declare each name or tag, and the names of types."""

    items: dict[str, list[tuple[int, int]]]
    types: dict[str, Meaning]


_indices: Shelf[_Index] = Shelf("index")
_parse = lru_cache(maxsize=8192)(parse_item)


def needed(texts: Sequence[SystemText], words: Iterable[str]) -> list[list[tuple[int, int]]]:
    """For each text, the items that declare one of the `words`, and those that these need in turn."""
    indices: list[_Index] = []
    key = ""
    for text in texts:
        key = digest((key, text.key))
        indices.append(_indices.get(key, partial(_index, text, [index.types for index in indices])))
    found: list[set[tuple[int, int]]] = [set() for _ in texts]
    seen: set[str] = set()
    pending = set(words)
    while pending:
        seen |= pending
        more: set[str] = set()
        for text, index, own in zip(texts, indices, found, strict=True):
            for name in pending.intersection(index.items):
                own.update(index.items[name])
                more.update(*(text.words[start:stop] for start, stop in index.items[name]))
        pending = more - seen
    return [sorted(own) for own in found]


def parsed(words: tuple[str, ...], meanings: Mapping[str, Meaning]) -> Parsed:
    return _parse(_piece(words, meanings))


def packing(packings: Sequence[Packing], start: int, stop: int) -> int | None:
    """The limit for the tokens from `start` to `stop`."""
    before = [limit for position, limit in packings if position <= start]
    limits = {
        before[-1] if before else 0,
        *(limit for position, limit in packings if start < position < stop),
    }
    return limits.pop() if len(limits) == 1 else None


def _piece(words: tuple[str, ...], meanings: Mapping[str, Meaning]) -> Piece:
    zeros = (0,) * len(words)
    return Piece(words, zeros, zeros, tuple(map(meanings.get, words)), "", False)


def _index(text: SystemText, earlier: list[dict[str, Meaning]]) -> _Index:
    index, meanings = _Index({}, {}), dict(ChainMap(*earlier))
    for start, stop in pairwise(split(text.words, lambda _: False)):
        words = text.words[start:stop]
        item = parse_item(_piece(words, meanings))
        meanings |= item.declared
        index.types.update({name: "type" for name, meaning in item.declared.items() if meaning == "type"})
        for name in dict.fromkeys(_declared(item, words)):
            index.items.setdefault(name, []).append((start, stop))
    return index


def _declared(item: Parsed, words: tuple[str, ...]) -> Iterator[str]:
    if isinstance(item.node, tree.Unreadable):
        yield from item.node.mentions
    yield from (name for name, meaning in item.declared.items() if meaning != "guessed type")
    is_forward = len(words) == 3
    yield from mentions([word for word, after in pairwise(words) if after == "{" or is_forward])
