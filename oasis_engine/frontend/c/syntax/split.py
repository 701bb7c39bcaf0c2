"""Cuts a file's tokens into top-level items, so that each is parsed, and can fail, on its own."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from oasis_engine.frontend.c.preprocess.lexer import FAULT, OPEN
from oasis_engine.frontend.c.syntax.tokens import (
    WORD,
    after_annotation,
    ghost_code,
    kind_of,
    opens_theory,
    outside_annotations,
)

_RECORDS = ("struct", "union", "enum")
_MAX_OLD_PARAMETERS = 64


def split(texts: Sequence[str], at_margin: Callable[[int], bool]) -> list[int]:
    """The index at which each item starts, and then the number of tokens."""
    closers = _match_braces(texts)
    cuts = [0]
    last_function = 0
    brackets: list[int] = []
    parameters = None  # the `(` of the last group, while only words have followed it
    index = 0
    while index < len(texts):
        text, after, ends = texts[index], index + 1, False
        if text == OPEN:
            after = after_annotation(texts, index)
            if index == cuts[-1] and after > index + 1:
                ends = opens_theory(texts, index + 1) or texts[index + 1] == "ghost"
            if ends and texts[index + 1] == "ghost":
                inner = split(ghost_code(texts[index + 2 : after - 1]), lambda _: False)
                cuts += [index + 2 + cut for cut in inner[1:-1]]
        elif text == "(":
            brackets.append(index)
        elif text == ")":
            parameters = brackets.pop() if brackets else None
        elif text in _RECORDS or text in ("=", ","):
            parameters = None
        elif text == ";" or (index == cuts[-1] and text.startswith(FAULT)):
            ends = True
        elif text == "}":
            # The last function closed early, and what has been cut since are its statements.
            del cuts[last_function + 1 :]
            ends = True
        elif text == "{":
            after = closers[index] + 1 if index in closers else _after_unclosed(texts, index, at_margin)
            if index == cuts[-1]:
                _join_old_parameters(texts, cuts)
                ends = True
            elif index not in closers:
                ends = True
            elif brackets:
                ends = after == len(texts) or texts[after] not in (")", ",")
            else:
                ends = parameters is not None and _holds_parameters(texts, parameters)
            if ends and function_name(texts[cuts[-1] : index + 1]):
                last_function = len(cuts) - 1
            parameters = None
        if ends:
            cuts.append(after)
            brackets, parameters = [], None
        index = after
    return cuts if cuts[-1] == len(texts) else [*cuts, len(texts)]


def function_name(texts: Sequence[str]) -> str | None:
    """The function that an item seems to define, even if it cannot be parsed."""
    names: list[str] = []
    depth = 0
    for index in outside_annotations(texts, frozenset("(){=")):
        text = texts[index]
        if text == "{":
            return str(names[-1]) if names else None
        if text == "=" and depth == 0:
            names.clear()
        if text == "(" and index and kind_of(texts[index - 1]) == WORD and (depth == 0 or not names):
            names.append(texts[index - 1])
        depth += (text == "(") - (text == ")")
    return None


def _match_braces(texts: Sequence[str]) -> dict[int, int]:
    closers = {}
    opened = []
    for index in outside_annotations(texts, frozenset("{}")):
        if texts[index] == "{":
            opened.append(index)
        elif opened:
            closers[opened.pop()] = index
    return closers


def _holds_parameters(texts: Sequence[str], bracket: int) -> bool:
    """As opposed to the brackets of `(struct point){...}` or `struct ALIGNED(8) {...}`."""
    before = texts[bracket - 1] if bracket else ""
    if before == ")":
        return True
    return before.replace("$", "_").isidentifier() and not (bracket > 1 and texts[bracket - 2] in _RECORDS)


def _join_old_parameters(texts: Sequence[str], cuts: list[int]) -> None:
    """In `int f(a, b) int a; int b; {`, the semicolons ended no items."""
    for item in range(len(cuts) - 2, max(len(cuts) - 2 - _MAX_OLD_PARAMETERS, -1), -1):
        start, stop = cuts[item], cuts[item + 1]
        if texts[stop - 1] != ";":
            return
        for index in range(start + 1, stop - 1):
            if texts[index] == ")" and kind_of(texts[index - 1]) == WORD and texts[index + 1].isidentifier():
                del cuts[item + 1 :]
                return


def _after_unclosed(texts: Sequence[str], brace: int, at_margin: Callable[[int], bool]) -> int:
    """Where a body that lacks a `}` was meant to end: before the next function's head."""
    statement = brace + 1
    margin = None
    is_head = False
    index = statement
    while index < len(texts):
        text = texts[index]
        if text == OPEN:
            index = after_annotation(texts, index) - 1
        elif text == "(" and index - statement >= 2 and kind_of(texts[index - 1]) == WORD:
            before = texts[index - 2]
            is_head |= kind_of(before) in ("BASIC", WORD) or (before == "*" and at_margin(statement))
        elif text == "{" and is_head and texts[index - 1] == ")":
            return margin or statement
        elif text in (";", "{", "}"):
            statement, is_head = index + 1, False
            if text == "}" and at_margin(index):
                margin = index + 1
        index += 1
    return len(texts)
