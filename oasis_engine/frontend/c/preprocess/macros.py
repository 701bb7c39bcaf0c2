"""Macro definition and expansion (C99 6.10.3, with GNU's variadic spellings).

An argument's tokens keep their own offsets; the macro's own tokens get those of its whole use.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from operator import itemgetter
from typing import NamedTuple

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.limits import MAX_EXPANSION, MAX_MACRO_NESTING, ReadError, RefusalError
from oasis_engine.frontend.c.preprocess.lexer import FAULT, Painted, Token, fault, is_one_token, is_word

_END = -1
"""As a token's start: the expansion of the macro that the token names is over."""
_EMPTY: Token = ("", 0, 0)
"""What an empty argument of `##` stands for."""


class Macro(NamedTuple):
    """`parameters` maps names to positions, and is None for a macro without brackets."""

    parameters: dict[str, int] | None
    variadic: bool
    body: tuple[str, ...]


class Macros:
    def __init__(self, line_of: Callable[[int], int]) -> None:
        self.defined: dict[str, Macro] = {
            "__LINE__": Macro(None, False, ()),
            "__COUNTER__": Macro(None, False, ()),
        }
        self._line_of = line_of
        self._counter = 0
        self._active: set[str] = set()
        self._work = 0
        self._nesting = 0

    def define(self, tokens: list[Token], span: Span) -> None:
        """`tokens` are those after `#define`."""
        words = [token[0] for token in tokens]
        if not words or not is_word(words[0]):
            raise ReadError(span, "expected the macro's name after `#define`")
        if words[1:2] != ["("] or tokens[0][2] != tokens[1][1]:
            self.defined[words[0]] = Macro(None, False, tuple(words[1:]))
            return
        if ")" not in words:
            raise ReadError(span, "expected `)` after the macro's parameters")
        close = words.index(")")
        listed = words[2:close]
        variadic = listed[-1:] == ["..."]
        if variadic:
            listed[-1:] = ["__VA_ARGS__"] if len(listed) % 2 else []
        names, commas = listed[::2], listed[1::2]
        if listed and not (all(map(is_word, names)) and commas == [","] * (len(names) - 1)):
            raise ReadError(span, "expected names between commas as the macro's parameters")
        if len(set(names)) < len(names):
            raise ReadError(span, "two parameters of the macro have the same name")
        positions = {name: position for position, name in enumerate(names)}
        self.defined[words[0]] = Macro(positions, variadic, tuple(words[close + 1 :]))

    def expand(self, tokens: list[Token], more: Iterator[list[Token]] | None = None) -> list[Token]:
        """Arguments that go on past a directive are drawn from `more`."""
        defined, active = self.defined, self._active
        if defined.keys().isdisjoint(map(itemgetter(0), tokens)):
            return list(tokens)
        output: list[Token] = []
        pending = tokens[::-1]
        while pending:
            token = pending.pop()
            name = token[0]
            if token[1] == _END:
                active.discard(name)
            elif name not in defined or type(name) is Painted:
                output.append(token)
            elif name in active:
                output.append((Painted(name), token[1], token[2]))
            elif defined[name].parameters is not None and not self._opens_call(pending):
                output.append(token)
            else:
                try:
                    replacement = self._replace(token, pending, more)
                except RefusalError:
                    raise
                except ReadError as error:
                    output.append(fault(error.message.text, token[1], token[2]))
                    continue
                active.add(name)
                pending.append((name, _END, _END))
                pending += reversed(replacement)
        return output

    def _opens_call(self, pending: list[Token]) -> bool:
        while pending and pending[-1][1] == _END:
            self._active.discard(pending.pop()[0])
        return bool(pending) and pending[-1][0] == "("

    def _replace(self, use: Token, pending: list[Token], more: Iterator[list[Token]] | None) -> list[Token]:
        name, start, end = use
        macro = self.defined[name]
        self._spend(len(macro.body) + 1, use)
        if name == "__LINE__":
            return [(str(self._line_of(start)), start, end)]
        if name == "__COUNTER__":
            self._counter += 1
            return [(str(self._counter - 1), start, end)]
        if macro.parameters is None:
            if "##" not in macro.body:
                return [(word, start, end) for word in macro.body]
            return self._substitute(macro, [], use)
        arguments, close = self._arguments(macro, use, pending, more)
        return self._substitute(macro, arguments, (name, min(start, close[1]), max(end, close[2])))

    def _arguments(
        self, macro: Macro, use: Token, pending: list[Token], more: Iterator[list[Token]] | None
    ) -> tuple[list[list[Token]], Token]:
        wanted = len(macro.parameters or ())
        taken = [pending.pop()]
        arguments: list[list[Token]] = [[]]
        depth = 0
        while True:
            while not pending:
                following = next(more, None) if more else None
                if following is None:
                    # Give the tokens back, so that the items after this one are still read.
                    self._spend(len(taken), use)
                    pending += reversed(taken)
                    raise ReadError(
                        Span(*use[1:]), f"expected `)` to end the arguments of the macro `{use[0]}`"
                    )
                pending += reversed(following)
            token = pending.pop()
            word = token[0]
            if token[1] == _END:
                self._active.discard(word)
                continue
            if word in self._active:
                token = (Painted(word), token[1], token[2])
            taken.append(token)
            if word == ")" and depth == 0:
                break
            depth += (word == "(") - (word == ")")
            if word == "," and depth == 0 and not (macro.variadic and len(arguments) == wanted):
                arguments.append([])
            else:
                arguments[-1].append(token)
        self._spend(len(taken), use)
        if wanted == 0 and arguments == [[]]:
            arguments = []
        elif macro.variadic and len(arguments) == wanted - 1:
            arguments.append([])
        if len(arguments) != wanted:
            takes = f"{wanted} argument{'s' * (wanted != 1)}"
            raise ReadError(Span(*use[1:]), f"the macro `{use[0]}` takes {takes}, not {len(arguments)}")
        return arguments, token

    def _substitute(self, macro: Macro, arguments: list[list[Token]], use: Token) -> list[Token]:
        _, start, end = use
        parameters = macro.parameters or {}
        body = _resolve_optional(macro.body, bool(arguments[-1])) if macro.variadic else macro.body
        expanded: dict[int, list[Token]] = {}
        output: list[Token] = []
        pasting = quoting = False
        for word, following in zip(body, (*body[1:], None), strict=False):
            if word == "##" and output and following is not None:
                pasting = True
                continue
            if word == "#" and following in parameters:
                quoting = True
                continue
            position = parameters.get(word)
            if position is None:
                piece = [(word, start, end)]
            elif quoting:
                piece = [(_quote(arguments[position]), start, end)]
                self._spend(len(piece[0][0]) // 8, use)
            elif pasting and output[-1][0] == "," and macro.variadic and position == len(arguments) - 1:
                piece, pasting = arguments[position], False
                if not piece:
                    output.pop()
            elif pasting or following == "##":
                piece = arguments[position] or [_EMPTY]
            else:
                if position not in expanded:
                    expanded[position] = self._expand_argument(arguments[position], use)
                piece = expanded[position]
            self._spend(len(piece), use)
            if pasting:
                piece = [*self._paste(output.pop(), piece[0], use), *piece[1:]]
            output += piece
            pasting = quoting = False
        return [token for token in output if token[0]]

    def _expand_argument(self, tokens: list[Token], use: Token) -> list[Token]:
        if self._nesting >= MAX_MACRO_NESTING:
            limit = f"the limit of {MAX_MACRO_NESTING} levels"
            raise RefusalError(Span(*use[1:]), f"macro arguments are nested deeper than {limit}")
        self._nesting += 1
        expanded = self.expand(tokens)
        self._nesting -= 1
        return expanded

    def _paste(self, left: Token, right: Token, use: Token) -> list[Token]:
        if not left[0] or not right[0]:
            return [left if left[0] else right]
        text = left[0] + right[0]
        self._spend(len(text) // 8, use)
        return [(text, use[1], use[2])] if is_one_token(text) else [left, right]

    def _spend(self, work: int, use: Token) -> None:
        self._work += work
        if self._work > MAX_EXPANSION:
            raise RefusalError(
                Span(*use[1:]), f"macros expand to more than the limit of {MAX_EXPANSION:,} tokens"
            )


def _resolve_optional(body: tuple[str, ...], present: bool) -> tuple[str, ...]:
    """Keeps or drops what each `__VA_OPT__(...)` holds. An empty word holds its place for `##`."""
    if "__VA_OPT__" not in body:
        return body
    words: list[str] = []
    depth = None
    for word in body:
        if depth is None and word == "__VA_OPT__":
            depth = 0
        elif depth is None:
            words.append(word)
        else:
            outer = depth == 0
            depth += (word == "(") - (word == ")")
            if depth <= 0:
                depth = None
                words += [] if present else [""]
            elif present and not outer:
                words.append(word)
    return tuple(words)


def _quote(tokens: list[Token]) -> str:
    """Spaces between tokens are not kept. The prefix makes it a string whose size nobody relies on."""
    text = "".join(token[0] for token in tokens if not token[0].startswith(FAULT))
    return 'L"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
