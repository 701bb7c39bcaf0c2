"""Directives: conditionals, includes and macro definitions.

This is not pcpp because every token must keep its offsets in the user's own text, which pcpp loses
in macro expansions, and because expansion must be bounded and quick enough for each keystroke.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

from oasis_engine.data.problem import Message, Span
from oasis_engine.frontend.c.limits import (
    MAX_INCLUDE_NESTING,
    MAX_INCLUDES,
    MAX_TOKENS,
    ReadError,
    RefusalError,
)
from oasis_engine.frontend.c.preprocess import standard
from oasis_engine.frontend.c.preprocess.lexer import (
    FAULT,
    Segment,
    Token,
    fault,
    is_word,
    lex,
    too_many_tokens,
)
from oasis_engine.frontend.c.preprocess.macros import Macros
from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.source import Lines, SourceError, load

_CONDITIONALS = frozenset({"if", "ifdef", "ifndef", "elif", "elifdef", "elifndef", "else", "endif"})
_IGNORED = frozenset({"line", "ident", "sccs", "warning", "assert", "unassert"})
_DIRECTIVES = ("define", "undef", "include", "pragma", "error", *sorted(_CONDITIONALS))

_lex_header = lru_cache(maxsize=256)(lex)


@dataclass(slots=True)
class _Conditional:
    span: Span
    active: bool
    decided: bool
    has_else: bool = False


@dataclass(frozen=True, slots=True)
class _File:
    """`site` is the `#include` in the user's file that led here, or None in that file itself."""

    path: str | None
    site: Span | None = None
    depth: int = 0


class Preprocessor:
    """`sites` maps the offset of each `#include` whose header was found to the header's name.

    `missing` names the headers that were not found, and `packs` says that there is a `#pragma pack`.
    """

    def __init__(self, text: str, options: ReadOptions) -> None:
        self.warnings: list[Message] = []
        self.sites: dict[int, str] = {}
        self.missing: dict[str, None] = {}
        self.packs = False
        self._headers: dict[str, list[Segment]] = {}
        self._text = text
        self._options = options
        self._macros = Macros(lambda offset: self._lines.position(offset)[0])
        self._constants: set[str] = set()
        self._once: set[str] = set()
        self._includes = 0
        self._read = 0

    @cached_property
    def _lines(self) -> Lines:
        return Lines(self._text)

    def tokens(self) -> list[Token]:
        self._predefine(standard.PREDEFINED)
        for define in self._options.defines:
            name, equals, value = " ".join(define.splitlines()).partition("=")
            try:
                self._predefine(f"#define {name} {value if equals else 1}")
            except ReadError:
                raise RefusalError(Span(0, 0), f"the define {define!r} is not NAME or NAME=VALUE") from None
        output: list[Token] = []
        runs = self._runs(lex(self._text), _File(self._options.path))
        for run in runs:
            output += self._macros.expand(run, runs)
            if len(output) > MAX_TOKENS:
                raise too_many_tokens(*output[MAX_TOKENS][1:])
        return output

    def _predefine(self, text: str) -> None:
        for is_directive, tokens in _lex_header(text):
            if is_directive:
                self._macros.define(tokens[2:], Span(0, 0))

    def _runs(self, segments: list[Segment], file: _File) -> Iterator[list[Token]]:
        """The tokens between directives that the conditionals keep."""
        conditionals: list[_Conditional] = []
        site = file.site
        for is_directive, tokens in segments:
            active = not conditionals or conditionals[-1].active
            if site:
                self._read += len(tokens) if active else 1
                if self._read > MAX_TOKENS:
                    raise too_many_tokens(site.start, site.end)
            if not is_directive:
                if active or (tokens and tokens[0][0].startswith(FAULT)):
                    yield _placed(tokens, site)
                continue
            name = tokens[1][0] if len(tokens) > 1 else "line"
            span = site or Span(tokens[0][1], tokens[-1][2])
            try:
                if name in _CONDITIONALS:
                    self._conditional(name, tokens[2:], span, conditionals, file)
                elif active and name in ("include", "include_next", "import"):
                    yield from self._include(tokens[2:], span, file, name == "include_next")
                elif active:
                    self._directive(name, tokens[2:], span, file)
            except RefusalError:
                raise
            except ReadError as error:
                yield [fault(error.message.text, span.start, span.end)]
        for conditional in conditionals[:1]:
            yield [fault("this conditional has no `#endif`", conditional.span.start, conditional.span.end)]

    def _conditional(
        self, name: str, tokens: list[Token], span: Span, conditionals: list[_Conditional], file: _File
    ) -> None:
        if name.startswith("if"):
            skipped = bool(conditionals) and not conditionals[-1].active
            conditionals.append(_Conditional(span, active=False, decided=skipped))
        elif not conditionals:
            raise ReadError(span, f"this `#{name}` has no `#if` before it")
        current = conditionals[-1]
        if name == "endif":
            conditionals.pop()
            return
        current.active = False
        if current.has_else:
            raise ReadError(span, f"expected `#endif`, but this `#{name}` follows an `#else`")
        current.has_else = name == "else"
        if not current.decided:
            current.decided = True  # no branch is taken if the condition cannot be read
            current.active = current.decided = name == "else" or self._holds(name, tokens, span, file)

    def _holds(self, name: str, tokens: list[Token], span: Span, file: _File) -> bool:
        if name.endswith("def"):
            if not tokens or not is_word(tokens[0][0]):
                raise ReadError(span, f"expected a macro's name after `#{name}`")
            return self._is_defined(tokens[0][0]) != name.endswith("ndef")
        from oasis_engine.frontend.c.preprocess.conditions import answer_queries, holds

        def exists(operand: list[Token]) -> bool:
            header, quoted = self._header_name(operand, span)
            return header in standard.HEADER_CONSTANTS or self._find(header, quoted, file) is not None

        asked = answer_queries(_placed(tokens, file.site), self._is_defined, exists)
        return holds(answer_queries(self._macros.expand(asked), self._is_defined, exists), span)

    def _is_defined(self, name: str) -> bool:
        return name in self._macros.defined or name in self._constants or name == "__has_include"

    def _directive(self, name: str, tokens: list[Token], span: Span, file: _File) -> None:
        words = [token[0] for token in tokens]
        if name == "define":
            self._macros.define(tokens, span)
        elif name == "undef":
            if not words:
                raise ReadError(span, "expected a macro's name after `#undef`")
            self._macros.defined.pop(words[0], None)
            self._constants.discard(words[0])
        elif name == "pragma":
            self.packs |= words[:1] == ["pack"]
            if words == ["once"] and file.path:
                self._once.add(os.path.realpath(file.path))
        elif name == "error":
            # Not an error: it is mostly reached for want of a macro that a build would define.
            said = "".join(filter(str.isprintable, " ".join(words)))[:200]
            self.warnings.append(Message(span, f"`#error {said}` is reached; is a define (-D) missing?"))
        elif name not in _IGNORED and not name.isdigit():
            from difflib import get_close_matches

            hints = [f"; did you mean `#{near}`?" for near in get_close_matches(name[:40], _DIRECTIVES, 1)]
            shown = name[:40] if is_word(name) else ""
            raise ReadError(span, f"`#{shown}` is not a preprocessor directive{''.join(hints)}")

    def _header_name(self, tokens: list[Token], span: Span) -> tuple[str, bool]:
        if tokens and is_word(tokens[0][0]):
            tokens = self._macros.expand([(token[0], span.start, span.end) for token in tokens])
        words = [token[0] for token in tokens] or [""]
        first = words[0].removeprefix("L")
        if len(first) > 2 and first[0] == first[-1] == '"':
            return first[1:-1], True
        if words[0] == "<" and ">" in words:
            return "".join(words[1 : words.index(">")]), False
        if is_word(words[0]):
            return words[0], True  # a macro from a header that is missing
        curly = ", with straight quotes" if first[:1] in ("“", "”", "„") else ""
        raise ReadError(span, f'expected <header.h> or "header.h" after `#include`{curly}')

    def _find(self, name: str, quoted: bool, file: _File, skip_own: bool = False) -> str | None:
        beside = [os.path.dirname(file.path)] if quoted and file.path else []
        for folder in (*beside, *self._options.include_paths):
            path = os.path.join(folder, name.replace("\\", "/"))
            if os.path.isfile(path):
                path = os.path.realpath(path)
                if not (skip_own and path == file.path):
                    return path
        return None

    def _include(self, tokens: list[Token], span: Span, file: _File, skip_own: bool) -> Iterator[list[Token]]:
        name, quoted = self._header_name(tokens, span)
        shown = "".join(filter(str.isprintable, name))[:200]
        self._includes += 1
        if self._includes > MAX_INCLUDES:
            raise RefusalError(span, f"headers are included more than the limit of {MAX_INCLUDES:,} times")
        path = self._find(name, quoted, file, skip_own)
        if path is None:
            self._assume_header(name, shown, quoted, span)
            return
        if path in self._once:
            return
        if file.depth >= MAX_INCLUDE_NESTING:
            limit = f"the limit of {MAX_INCLUDE_NESTING} levels"
            raise RefusalError(
                span, f"headers are nested deeper than {limit}; does `{shown}` include itself?"
            )
        if path not in self._headers:
            try:
                self._headers[path] = _lex_header(load(path).text)
            except (SourceError, RefusalError) as error:
                raise RefusalError(span, f"in `{shown}`: {error}") from None
        self.sites.setdefault(span.start, shown)
        yield from self._runs(self._headers[path], _File(path, span, file.depth + 1))

    def _assume_header(self, name: str, shown: str, quoted: bool, span: Span) -> None:
        if name in standard.CPP_HEADERS:
            raise RefusalError(span, f"<{name}> is a C++ header, and only C is supported")
        self.missing[name] = None
        self._constants.update(standard.HEADER_CONSTANTS.get(name, ()))
        self._predefine(standard.HEADER_MACROS.get(name, ""))
        if quoted and name not in (*standard.HEADER_CONSTANTS, *standard.HEADER_MACROS, "assert.h", "math.h"):
            advice = "what it declares is unknown; add its folder to the include paths (-I)"
            self.warnings.append(Message(span, f"`{shown}` was not found, so {advice}"))


def _placed(tokens: list[Token], site: Span | None) -> list[Token]:
    if site is None:
        return tokens
    start, end = site.start, site.end
    return [(token[0], start, end) for token in tokens]
