"""Text to preprocessing tokens, with their offsets in the text as it was written."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import chain, islice, pairwise
from typing import NamedTuple

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.limits import MAX_TOKENS, RefusalError

Token = tuple[str, int, int]
"""Text, start and end. A plain tuple, because every keystroke makes them all again."""

OPEN, CLOSE = "/*@", "@*/"
"""The tokens around those of an ACSL annotation."""
INNER_OPEN, INNER_CLOSE = "/@", "@/"
"""The same, inside ghost code."""
FAULT = "\0fault "
"""Starts a token that carries a message to the item in which the fault stands."""

CLAUSE_WORDS = frozenset(
    "assert check admit requires ensures assigns loop invariant variant behavior assumes complete disjoint"
    " terminates decreases exits allocates frees breaks continues returns ghost predicate logic lemma"
    " axiomatic axiom inductive type global for".split()
)


class Painted(str):
    """A word that is never again taken for a macro."""

    __slots__ = ()


class Segment(NamedTuple):
    """A directive, from its `#` on, or all the tokens between two directives."""

    is_directive: bool
    tokens: list[Token]


# An unterminated literal or comment runs to the end of its line or file, so no match is tried twice.
_QUOTED = r"""(?:u8|[LuU])?(?:"(?:[^"\\\r\n]++|\\[^\r\n])*+"?|'(?:[^'\\\r\n]++|\\[^\r\n])*+'?)"""
_WORD = r"(?:[^\W\d]|\$)[\w$]*"
_OPERATOR = r"\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||[-+*/%&|^<>=!]="
_C_TOKEN = re.compile(
    r"[ \t\f\v]*+(?:([\r\n][ \t\r\n]*)|(//[^\r\n]*|/\*.*?(?:\*/|\Z))|(##?|%:%:|%:|<%|%>|<:|:>)"
    rf"|([(),;{{}}]|{_QUOTED}|{_WORD}|\.?[0-9](?:[eEpP][-+]|[\w.]|'(?=\w\w))*+|{_OPERATOR}|.)|\Z)",
    re.DOTALL,
)
_LINE_END, _COMMENT, _RESPELLED, _PLAIN = 1, 2, 3, 4
_DIGRAPHS = {"%:%:": "##", "%:": "#", "<%": "{", "%>": "}", "<:": "[", ":>": "]"}
_ACSL_TOKEN = re.compile(
    rf"[ \t\f\v\r\n@]+|//[^\r\n]*|({_QUOTED}|\\?{_WORD}|[0-9](?:\w|\.(?!\.))*+"
    rf"|<==>|==>|<-->|-->|\^\^|\.\.|<<|>>|->|&&|\|\||[<>=!]=|.)",
    re.DOTALL,
)
_ACSL_SIGNS = {
    "≤": "<=", "≥": ">=", "≠": "!=", "≢": "!=", "≡": "==", "∧": "&&", "∨": "||", "¬": "!", "⇒": "==>",
    "⇔": "<==>", "⊻": "^^", "−": "-", "∀": "\\forall", "∃": "\\exists",
}  # fmt: skip
_GHOST = re.compile(r"[\s@]*(ghost)\b")
_IN_GHOST = re.compile(r"/@(.*?)(?:@/|\Z)|\\ghost\b|@", re.DOTALL)
_EFFECTS = re.compile(r"\+\+|--|(?:[-+*/%&|^]|<<|>>)?=|[;{]")
_SPLICE = re.compile(r"\\[ \t]*(?:\r\n?|\n)")
_IS_WORD = re.compile(_WORD)


def is_word(text: str) -> bool:
    return _IS_WORD.fullmatch(text) is not None


def is_one_token(text: str) -> bool:
    match = _C_TOKEN.match(text)
    return match is not None and match.lastindex in (_PLAIN, _RESPELLED) and match.end() == len(text)


def fault(text: str, start: int, end: int) -> Token:
    return (FAULT + text, start, end)


def too_many_tokens(start: int, end: int) -> RefusalError:
    return RefusalError(Span(start, end), f"the file is longer than the limit of {MAX_TOKENS:,} tokens")


def lex(text: str) -> list[Segment]:
    splices = [match.span() for match in islice(_SPLICE.finditer(text), MAX_TOKENS + 1)]
    if not splices:
        return _segments(text)
    if len(splices) > MAX_TOKENS:
        raise too_many_tokens(*splices[-1])
    places, removed = [], [0]
    for start, end in splices:
        places.append(start - removed[-1])
        removed.append(removed[-1] + end - start)
    segments = _segments(_SPLICE.sub("", text))
    for is_directive, tokens in segments:
        is_call = is_directive and len(tokens) > 3 and tokens[2][2] == tokens[3][1]
        first = bisect_right(places, tokens[0][1]) if tokens else 0
        if tokens and first == bisect_left(places, tokens[-1][2]):
            shift = removed[first]
            tokens[:] = (
                [(word, start + shift, end + shift) for word, start, end in tokens] if shift else tokens
            )
            continue
        tokens[:] = [
            (word, start + removed[bisect_right(places, start)], end + removed[bisect_left(places, end)])
            for word, start, end in tokens
        ]
        if is_call:  # `#define f(` takes arguments even if the line breaks before the bracket
            tokens[3] = (tokens[3][0], tokens[2][2], tokens[3][2])
    return segments


def _segments(text: str) -> list[Segment]:
    segments: list[Segment] = []
    tokens: list[Token] = []
    in_directive = False
    line_start = 0
    count = 0
    # A byte-order mark that an editor passed on, and the end-of-file mark of DOS.
    for match in _C_TOKEN.finditer(text, text.startswith("\ufeff"), len(text.rstrip("\x1a"))):
        kind = match.lastindex
        if kind == _PLAIN:
            tokens.append((match[_PLAIN], match.start(_PLAIN), match.end()))
        elif kind == _LINE_END:
            if in_directive:
                segments.append(Segment(True, tokens))
                tokens, in_directive = [], False
            line_start = len(tokens)
            continue
        elif kind == _RESPELLED:
            sign = _DIGRAPHS.get(match[kind], match[kind])
            if sign == "#" and len(tokens) == line_start and not in_directive:
                if tokens:
                    segments.append(Segment(False, tokens))
                tokens, in_directive = [], True
            tokens.append((sign, match.start(kind), match.end()))
        elif kind == _COMMENT:
            comment, start = match[kind], match.start(kind)
            if comment[1] == "*" and not comment.endswith("*/", 2):
                segments.append(Segment(in_directive, tokens))
                tokens, in_directive = (
                    [fault("this comment is never closed with `*/`", start, start + 2)],
                    False,
                )
            elif comment.startswith("@", 2) and not in_directive:
                annotation = _annotation(text, start, match.end())
                _append(tokens, annotation)
                count += len(annotation)
            else:
                continue
        count += 1
        if count > MAX_TOKENS:
            raise too_many_tokens(*match.span())
    return [*segments, Segment(in_directive, tokens)]


def _annotation(text: str, start: int, end: int) -> list[Token]:
    stop = end - 2 if text[start + 1] == "*" else end
    if ghost := _GHOST.match(text, start + 3, stop):
        tokens = [
            (Painted("ghost"), *ghost.span(1)),
            *islice(_ghost(text, ghost.end(), stop), MAX_TOKENS + 1),
        ]
    else:
        tokens = _logic(text, start + 3, stop)
    words = [token[0] for token in tokens]
    if not words or words[0] in ("{", "}") or (words[0] not in CLAUSE_WORDS and ";" not in words):
        return []  # Doxygen's `@{`, Splint's `@null@`, or a ruler
    return [(OPEN, start, start + 3), *tokens, (CLOSE, tokens[-1][2], end)]


def _logic(text: str, start: int, stop: int) -> list[Token]:
    return [
        (Painted(word) if word in CLAUSE_WORDS else _ACSL_SIGNS.get(word, word), *match.span())
        for match in islice(_ACSL_TOKEN.finditer(text, start, stop), 2 * MAX_TOKENS + 2)
        if (word := match[1])
    ]


def _ghost(text: str, start: int, stop: int) -> Iterator[Token]:
    for mark in chain(_IN_GHOST.finditer(text, start, stop), [None]):
        matches = _C_TOKEN.finditer(text, start, mark.start() if mark else stop)
        yield from ((match[_PLAIN], *match.span(_PLAIN)) for match in matches if match[_PLAIN])
        if mark and mark[1]:
            yield INNER_OPEN, mark.start(), mark.start(1)
            yield from _logic(text, *mark.span(1))
            yield INNER_CLOSE, mark.end(1), mark.end()
        start = mark.end() if mark else stop


def _append(tokens: list[Token], annotation: list[Token]) -> None:
    """Ghost parameters and arguments that can have no effect join the list before them."""
    words, before = [token[0] for token in annotation[1:-1]], [token[0] for token in tokens[-3:]]
    is_list = words[:2] == ["ghost", "("] and words[-1] == ")" and before[-1:] == [")"] and len(words) > 3
    calls = any(is_word(word) and after == "(" for word, after in pairwise(words[1:]))
    if is_list and not calls and not any(map(_EFFECTS.fullmatch, words)):
        del tokens[-2 if before == ["(", "void", ")"] else -1 :]
        tokens += [(",", *annotation[2][1:])] * (bool(tokens) and tokens[-1][0] != "(") + annotation[3:-1]
    else:
        tokens += annotation
