"""Where the user's text has a macro for a number."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import accumulate, takewhile

from oasis_engine.data.problem import Span
from oasis_engine.data.program import Header
from oasis_engine.frontend.c.limits import ReadError
from oasis_engine.frontend.c.preprocess.conditions import evaluate
from oasis_engine.frontend.c.preprocess.lexer import Token
from oasis_engine.frontend.c.syntax.tree import MacroUse

_PLAIN = re.compile(r"0|[1-9][0-9]{0,18}|0[xX][0-9a-fA-F]{1,16}")
_OPERATORS = frozenset(["(", ")", "+", "-", "*", "/", "%", "<<", ">>"])
_LONGEST = 32


def macro_uses(text: str, headers: Sequence[Header], tokens: Sequence[Token], largest: int) -> list[MacroUse]:
    """In order of their offsets. Only those of type `int`, so that C reads them as it reads the number."""
    found, latest = [], -1
    for position, (word, start, end) in enumerate(tokens):
        if word[:1].isdigit() and start != latest:
            latest = start
            name = text[start:end] if start < len(text) else _in_header(headers, start, end)
            if name.isidentifier() and not name.startswith("__"):
                value = _value(_expansion(tokens, position), largest)
                found += [MacroUse(start, name, value)] if value else []
    return sorted(found, key=lambda use: use.offset)


def _in_header(headers: Sequence[Header], start: int, end: int) -> str:
    texts = (each.text[start - each.base : end - each.base] for each in headers if each.base <= start)
    return "".join(texts)


def _expansion(tokens: Sequence[Token], position: int) -> tuple[str, ...]:
    """The words around this one that have its place."""
    start = tokens[position][1]
    sides = reversed(tokens[max(position - _LONGEST, 0) : position]), tokens[position : position + _LONGEST]
    before, after = ([own[0] for own in takewhile(lambda each: each[1] == start, side)] for side in sides)
    return (*reversed(before), *after)


@lru_cache(maxsize=1024)
def _value(words: tuple[str, ...], largest: int) -> int | None:
    """Of one literal, or of a sum or product of some in brackets."""
    depths = list(accumulate((word == "(") - (word == ")") for word in words))
    is_whole = len(words) < _LONGEST and all(depths[:-1])
    if is_whole and all(w in _OPERATORS or (_PLAIN.fullmatch(w) and int(w, 0) <= largest) for w in words):
        with suppress(ReadError):
            value = evaluate(list(words), lambda _: None, Span(0, 0)).number
            return value if 0 < value <= largest else None
    return None
