"""The tokens of one item, and the terminal that each is before its context is known."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.limits import MAX_BRACKETS, ReadError
from oasis_engine.frontend.c.preprocess.lexer import CLOSE, INNER_CLOSE, INNER_OPEN, OPEN
from oasis_engine.frontend.c.preprocess.macros import UNKNOWN_STRING
from oasis_engine.frontend.c.syntax.automaton import END
from oasis_engine.frontend.grammar import Tables, load_tables

WORD, ATTRIBUTE, STRAY = "WORD", "ATTRIBUTE", "STRAY"

_PLAIN_KEYWORDS = (
    "break case continue default do else enum for goto if return sizeof struct switch union while _Generic"
    " __auto_type __real__ __imag__"
)
_SIGNS = "( ) [ ] { } , ; : ? . -> ... ++ -- ! ~ && || = == != < <= > >= + - * / % & | ^ << >>"
_SPELLINGS = {
    "BASIC": "void char short int long float double signed unsigned _Bool _Complex __int128 __signed"
    " __signed__ __complex__",
    "QUALIFIER": "const volatile restrict __const __const__ __volatile __volatile__ __restrict __restrict__",
    "STORAGE": "typedef extern static auto register inline __inline __inline__ _Noreturn _Thread_local"
    " __thread thread_local",
    "ATOMIC": "_Atomic",
    "ASSEMBLY": "asm __asm __asm__",
    "typeof": "typeof __typeof __typeof__",
    "_Alignof": "_Alignof __alignof __alignof__ alignof",
    "_Static_assert": "_Static_assert static_assert",
    ATTRIBUTE: "__attribute__ __attribute __declspec _Alignas alignas __extension__ __label__",
}
KEYWORDS = {word: word for word in _PLAIN_KEYWORDS.split()} | {
    word: kind for kind, words in _SPELLINGS.items() for word in words.split()
}
_KINDS = KEYWORDS | {
    sign: sign for sign in (*_SIGNS.split(), *"+= -= *= /= %= &= |= ^= <<= >>=".split(), OPEN)
}
_KINDS[UNKNOWN_STRING] = "STRING"
_DEFINITIONS = frozenset("predicate logic lemma axiom axiomatic inductive type global".split())
_NESTED = {INNER_OPEN: OPEN, INNER_CLOSE: CLOSE}
_BRACKETS = frozenset("([{}])")


def c_tables() -> Tables:
    return load_tables("c.lark", "item", "script", "fragment")


def kind_of(text: str) -> str:
    return _KINDS.get(text) or _open_kind(text)


def _open_kind(text: str) -> str:
    first = text[0]
    if first in "0123456789" or (first == "." and text[1:2].isdigit()):
        return "NUMBER"
    if text.replace("$", "_").isidentifier():
        return WORD
    quote = text.lstrip("LuU8")[:1]
    if quote not in ('"', "'") or text[-1] != quote or text.index(quote) == len(text) - 1:
        return STRAY
    escapes = len(text) - 1 - len(text[:-1].rstrip("\\"))
    return STRAY if escapes % 2 else "STRING" if quote == '"' else "CHARACTER"


def mentions(texts: Sequence[str], in_strings: bool = False) -> tuple[str, ...]:
    """The names among these tokens. Assembly and attributes have names in their strings too."""
    found: list[str] = []
    for text in dict.fromkeys(texts):
        kind = kind_of(text)
        if kind == WORD:
            found.append(str(text))
        elif kind == "STRING" and in_strings:
            words = re.findall(r"[A-Za-z_]\w*", re.sub(r"\\.", " ", text))
            found += [*words, *(word[1:] for word in words if word[0] == "_")]  # Some linkers add a `_`.
    return tuple(found)


def after_annotation(texts: Sequence[str], index: int) -> int:
    with suppress(ValueError):
        return texts.index(CLOSE, index) + 1
    return len(texts)


def opens_theory(texts: Sequence[str], index: int) -> bool:
    """Whether the annotation whose first word is at `index` holds definitions."""
    first, *rest = texts[index : index + 2]
    return first in _DEFINITIONS or (first in ("check", "admit") and rest == ["lemma"])


def ghost_code(texts: Sequence[str]) -> tuple[str, ...]:
    """The tokens inside a ghost annotation, as those of ordinary code."""
    return tuple(_NESTED.get(text, text) for text in texts)


def outside_annotations(texts: Sequence[str], wanted: frozenset[str]) -> Iterator[int]:
    """The indices of the `wanted` tokens that belong to the program itself."""
    marks = wanted | {OPEN}
    resume = 0
    for index in [index for index, text in enumerate(texts) if text in marks]:
        if index < resume:
            continue
        if texts[index] == OPEN:
            resume = after_annotation(texts, index)
        else:
            yield index


class Tokens:
    """Offsets count from the start of `source`, the item's own text. `kinds` ends with `END`."""

    def __init__(self, texts: Sequence[str], starts: Sequence[int], ends: Sequence[int], source: str) -> None:
        self.texts, self.starts, self.ends, self.source = texts, starts, ends, source
        self.kinds = [_KINDS.get(text) or _open_kind(text) for text in texts] + [END]
        self._closers: dict[int, int] = {}
        opened: list[int] = []
        for index in outside_annotations(texts, _BRACKETS):
            if texts[index] in "([{":
                opened.append(index)
                if len(opened) > MAX_BRACKETS:
                    limit = f"the limit of {MAX_BRACKETS} levels"
                    raise ReadError(self.span(index, index), f"brackets are nested deeper than {limit}")
            elif opened and texts[(opener := opened.pop())] + texts[index] in ("()", "[]", "{}"):
                self._closers[opener] = index

    def kind(self, index: int) -> str:
        return self.kinds[index] if 0 <= index < len(self.kinds) else END

    def after_group(self, index: int) -> int:
        """The index past the bracket that closes the one at `index`; `index` itself if none does."""
        return self._closers.get(index, index - 1) + 1

    def after_arguments(self, index: int) -> int:
        """The index past the word at `index` and the `(...)` that may follow it."""
        return self.after_group(index + 1) if self.kind(index + 1) == "(" else index + 1

    def between_commas(self, start: int, stop: int) -> list[tuple[int, int]]:
        """The start and stop of each part of these tokens that commas outside brackets set apart."""
        parts, index = [], start
        while index < stop:
            if self.texts[index] == ",":
                parts.append((start, index))
                start = index + 1
            index = max(self.after_group(index), index + 1)
        return [(first, last) for first, last in (*parts, (start, stop)) if first < last]

    def part(self, start: int, stop: int) -> Tokens:
        return Tokens(self.texts[start:stop], self.starts[start:stop], self.ends[start:stop], self.source)

    def span(self, first: int, last: int) -> Span:
        starts, ends = self.starts, self.ends
        if starts[first] <= starts[last] and ends[first] <= ends[last]:
            return Span(starts[first], ends[last])
        return Span(min(starts[first], starts[last]), max(ends[first], ends[last]))  # reordered by a macro

    def starts_line(self, index: int) -> bool:
        if not 0 < index < len(self.texts):
            return False
        gap = self.source[self.ends[index - 1] : self.starts[index]]
        return "\n" in gap or "\r" in gap
