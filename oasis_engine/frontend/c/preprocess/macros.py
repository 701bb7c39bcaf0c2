"""Macro definition and expansion (C99 6.10.3, with GNU's variadic spellings).

An argument's tokens keep their own offsets; the macro's own tokens get those of its whole use.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.limits import MAX_EXPANSION, MAX_MACRO_NESTING, ReadError, RefusalError
from oasis_engine.frontend.c.preprocess.lexer import FAULT, Painted, Token, fault, is_one_token, is_word

_END = -1
"""As a token's start: the expansion of the macro that the token names is over."""
_EMPTY: Token = ("", 0, 0)
"""What an empty argument of `##` stands for."""
UNKNOWN_STRING = "__oasis_unknown_string"
_EFFECTS = re.compile(r"\+\+|--|(?<![=!<>])=(?!=)|<<=|>>=|\w(?<!sizeof) \(")


class Macro(NamedTuple):
    """`parameters` maps names to positions, and is None for a macro without brackets.

    One with no `body` is left as it is, unless it is `built_in`. With a `doubt`, the compiler may have
    another definition, or none. Such a doubt is kept even for a name that `is_defined` denies.
    """

    parameters: dict[str, int] | None = None
    variadic: bool = False
    body: tuple[str, ...] | None = None
    built_in: bool = False
    doubt: str | None = None
    is_defined: bool = True


def definition(tokens: list[Token], span: Span) -> tuple[str, Macro]:
    """`tokens` are those after `#define`."""
    words = [token[0] for token in tokens]
    if not words or not is_word(words[0]):
        raise ReadError(span, "expected the macro's name after `#define`")
    if words[1:2] != ["("] or tokens[0][2] != tokens[1][1]:
        return words[0], Macro(body=tuple(words[1:]))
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
    return words[0], Macro(positions, variadic, tuple(words[close + 1 :]))


class Macros:
    """`built_in` gives the words for a use of such a macro, from those between its brackets.

    What else one header can leave for another is also in `defined`, under names that start with `#`.
    `consulted` collects the names whose definitions may have mattered, if it is not None.
    """

    def __init__(
        self,
        defined: dict[str, Macro],
        built_in: Callable[[Token, list[Token]], list[str]],
        doubted: Callable[[str], None],
    ) -> None:
        self.defined = defined
        self.consulted: set[str] | None = None
        self.is_collecting = False
        self._built_in, self._doubted = built_in, doubted
        self._active: set[str] = set()
        self._work = 0
        self._nesting = 0

    def look_up(self, name: str) -> Macro | None:
        if self.consulted is not None:
            self.consulted.add(name)
        return self.defined.get(name)

    def distrust(self, name: str, doubt: str) -> None:
        self.defined[name] = self.defined.get(name, Macro(is_defined=False))._replace(doubt=doubt)

    def reached(self, words: Iterable[str]) -> tuple[str, ...]:
        """These words, and all that the macros among them may give."""
        found, pending = {}, list(words)
        while pending:
            if (word := pending.pop()) not in found:
                found[word] = macro = self.defined.get(word)
                pending += macro.body or () if macro else ()
        return tuple(found)

    def expand(
        self, tokens: list[Token], output: list[Token], more: Iterator[list[Token]] | None = None
    ) -> list[Token]:
        """Adds to `output`. Arguments that go on past a directive are drawn from `more`."""
        defined, active = self.defined, self._active
        if defined.keys().isdisjoint(map(itemgetter(0), tokens)):
            output += tokens
            return output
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
            elif not self._is_replaced(name, pending):
                output.append(token)
            else:
                macro_body = defined[name].body or ()
                try:
                    replacement = self._replace(token, pending, more)
                except RefusalError:
                    raise
                except ReadError as error:
                    output.append(fault(error.message.text, token[1], token[2]))
                    continue
                if self.consulted is not None:
                    self.consulted.update(map(itemgetter(0), replacement), macro_body)
                active.add(name)
                pending.append((name, _END, _END))
                pending += reversed(replacement)
        return output

    def _is_replaced(self, name: str, pending: list[Token]) -> bool:
        macro = self.defined[name]
        if macro.doubt:
            self._doubted(macro.doubt)
        if macro.body is None and not macro.built_in:
            if name == "assert" and "NDEBUG" in self.defined and _EFFECTS.search(_bracketed(pending)):
                self._doubted("`NDEBUG` takes out an assertion that may change something")
            return False
        if name == "_Pragma" and self._nesting:
            return False  # It acts where the argument ends up.
        return macro.parameters is None or self._opens_call(pending)

    def _opens_call(self, pending: list[Token]) -> bool:
        while pending and pending[-1][1] == _END:
            self._active.discard(pending.pop()[0])
        return bool(pending) and pending[-1][0] == "("

    def _replace(self, use: Token, pending: list[Token], more: Iterator[list[Token]] | None) -> list[Token]:
        name, start, end = use
        macro = self.defined[name]
        self._spend(len(macro.body or ()) + 1, use)
        if name == "defined":
            return [(word, start, end) for word in self._built_in(use, self._operand(pending))]
        arguments: list[list[Token]] = []
        if macro.parameters is not None:
            arguments, close = self._arguments(macro, use, pending, more)
            use = name, min(start, close[1]), max(end, close[2])
        if macro.body is None:
            return [(word, *use[1:]) for word in self._built_in(use, arguments[0] if arguments else [])]
        if macro.parameters is None and "##" not in macro.body:
            return [(word, start, end) for word in macro.body]
        return self._substitute(macro, macro.body, arguments, use)

    def _operand(self, pending: list[Token]) -> list[Token]:
        """That of `defined`, which needs no brackets."""
        count = 3 if self._opens_call(pending) else 1
        taken = [pending.pop() for _ in range(count) if pending and pending[-1][1] != _END]
        return taken if count == 1 else taken[1:2] if taken[2:] and taken[2][0] == ")" else []

    def _arguments(
        self, macro: Macro, use: Token, pending: list[Token], more: Iterator[list[Token]] | None
    ) -> tuple[list[list[Token]], Token]:
        wanted = len(macro.parameters or ())
        taken = [pending.pop()]
        arguments: list[list[Token]] = [[]]
        depth = 0
        while True:
            while not pending:
                was_collecting, self.is_collecting = self.is_collecting, True
                following = next(more, None) if more else None
                self.is_collecting = was_collecting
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

    def _substitute(
        self, macro: Macro, body: tuple[str, ...], arguments: list[list[Token]], use: Token
    ) -> list[Token]:
        _, start, end = use
        parameters = macro.parameters or {}
        if macro.variadic and "__VA_OPT__" in body:
            body = _resolve_optional(body, bool(self._expand_argument(arguments[-1], use)))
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
                piece = [(text, start, end) for text in _quote(arguments[position])]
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
        expanded = self.expand(tokens, [])
        self._nesting -= 1
        return expanded

    def _paste(self, left: Token, right: Token, use: Token) -> list[Token]:
        if not left[0] or not right[0]:
            return [left if left[0] else right]
        text = left[0] + right[0]
        self.look_up(text)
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


def _bracketed(pending: list[Token]) -> str:
    words, depth = [], 0
    for word, start, _ in reversed(pending):
        if start != _END:
            words.append("0" if word[-1] in "\"'" else word)
            if (depth := depth + (word == "(") - (word == ")")) <= 0:
                break
    return " ".join(words)


def _quote(tokens: list[Token]) -> list[str]:
    """Tokens that a macro gave have lost their spaces. Then the string goes on with an unknown one."""
    tokens = [token for token in tokens if not token[0].startswith(FAULT)]
    is_exact = all(len(one[0]) == one[2] - one[1] and one[2] <= other[1] for one, other in pairwise(tokens))
    text = ""
    for before, (word, start, _) in pairwise([_EMPTY, *tokens]):
        is_apart = before[2] < start if is_exact else is_word(f"_{text[-1:]}{word[0]}")
        quoted = word.replace("\\", "\\\\").replace('"', '\\"') if word[-1] in "\"'" else word
        text += " " * (is_apart and text != "") + quoted
    return [f'"{text}"'] if is_exact and UNKNOWN_STRING not in text else [f'"{text}"', UNKNOWN_STRING]
