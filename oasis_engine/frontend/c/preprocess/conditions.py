"""The value of an `#if` condition, in `intmax_t` and `uintmax_t` (C99 6.10.1), or a guess with its doubt."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from typing import NamedTuple

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.limits import MAX_BRACKETS, ReadError
from oasis_engine.frontend.c.preprocess.lexer import FAULT, is_word

_GUESS = "\0guess "
_LEVELS = ", ? || && | ^ & ==|!= <|<=|>|>= <<|>> +|- *|/|%".split()
_PRECEDENCE = {
    sign: level
    for level, signs in enumerate(_LEVELS)
    for sign in ([signs] if signs[0] == "|" else signs.split("|"))
}
_ARITHMETIC = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "&": operator.and_, "|": operator.or_,
    "^": operator.xor,
}  # fmt: skip
_COMPARISONS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq,
    "!=": operator.ne,
}  # fmt: skip
_INTEGER = re.compile(
    r"(?:0x([\da-f]{1,99})|0b([01]{1,99})|(0[0-7]{0,99})|([1-9]\d{0,99}))(u?l{0,2}|l{1,2}u)"
)
_CHARACTER = re.compile(r"'(?:([ -\[\]-~])|\\([0-7]{1,3})|\\x([\da-fA-F]+)|\\(.))'")
_ESCAPES = dict(zip("abtnvfr\\'\"?", b"\a\b\t\n\v\f\r\\'\"?", strict=True))


class Value(NamedTuple):
    """With a `doubt`, the number is only what it would be if every unknown name were no macro."""

    number: int
    unsigned: bool = False
    doubt: str | None = None


def answer(holds: bool, doubt: str | None) -> str:
    """The token that stands for `defined X` or its like."""
    return f"{_GUESS}{holds:d}{doubt}" if doubt else f"{holds:d}"


def evaluate(words: list[str], doubt_of: Callable[[str], str | None], span: Span) -> Value:
    """`words` have been expanded, so a name among them is 0, unless there is a doubt of it."""
    reader = _Reader(words, doubt_of, span)
    value = reader.binary(0, live=True)
    reader.expect("")
    return value


class _Reader:
    """An operand that is not `live` still gives its type, but cannot fail."""

    def __init__(self, words: list[str], doubt_of: Callable[[str], str | None], span: Span) -> None:
        self._rest, self._doubt_of, self._span, self._depth = ["", *reversed(words)], doubt_of, span, 0

    def _error(self, text: str) -> ReadError:
        return ReadError(self._span, f"in this condition: {text}")

    def _unexpected(self, wanted: str) -> ReadError:
        found = self._rest[-1]
        if found.startswith(FAULT):
            return self._error(found.removeprefix(FAULT))
        shown = "".join(filter(str.isprintable, found[:40]))
        return self._error(f"expected {wanted}, but " + (f"found `{shown}`" if found else "the line ends"))

    def expect(self, sign: str) -> None:
        if self._rest[-1] != sign:
            raise self._unexpected(f"`{sign}`" if sign else "an operator")
        self._rest.pop()

    def binary(self, lowest: int, live: bool) -> Value:
        self._depth += 1
        if self._depth > 2 * MAX_BRACKETS:
            raise self._error(f"it is nested deeper than the limit of {MAX_BRACKETS} levels")
        left = self._operand(live)
        while (level := _PRECEDENCE.get(self._rest[-1], -1)) >= lowest:
            sign, holds = self._rest.pop(), left.number != 0
            if sign == "?":
                yes = self.binary(0, live and holds)
                self.expect(":")
                no = self.binary(level, live and not holds)
                doubt = left.doubt or yes.doubt or no.doubt
                left = _wrap((yes if holds else no).number, yes.unsigned or no.unsigned, doubt)
            elif sign in ("&&", "||"):
                settles = sign == "||"
                both = left, self.binary(level + 1, live and holds != settles)
                settling = [each.doubt for each in both if bool(each.number) == settles]
                doubt = None if None in settling else left.doubt or both[1].doubt
                left = Value(int(bool(settling) == settles), False, doubt)
            else:
                left = self._apply(sign, left, self.binary(level + 1, live), live)
        self._depth -= 1
        return left

    def _operand(self, live: bool) -> Value:
        word = self._rest[-1]
        if word in ("(", "+", "-", "~", "!"):
            self._rest.pop()
            number, unsigned, doubt = value = self.binary(0 if word == "(" else len(_LEVELS), live)
            if word == "(":
                self.expect(")")
                return value
            result = {"+": number, "-": -number, "~": ~number, "!": int(not number)}[word]
            return _wrap(result, unsigned and word != "!", doubt)
        found = Value(0, False, self._doubt_of(word)) if is_word(word) else _literal(word)
        if found is None:
            raise self._unexpected("an integer constant")
        self._rest.pop()
        if is_word(word) and self._rest[-1] == "(":
            self._skip_arguments()
            return Value(0, False, found.doubt or f"`#if` calls `{word}`, which is not defined")
        return found

    def _skip_arguments(self) -> None:
        depth = 0
        while (word := self._rest[-1]) and (depth := depth + (word == "(") - (word == ")")):
            self._rest.pop()
        self.expect(")")

    def _apply(self, sign: str, left: Value, right: Value, live: bool) -> Value:
        doubt = left.doubt or right.doubt
        if sign == ",":
            return right
        if sign in ("<<", ">>"):
            count = max(-64, min(right.number if sign == "<<" else -right.number, 64))
            return _wrap(left.number << count if count >= 0 else left.number >> -count, left.unsigned, doubt)
        unsigned = left.unsigned or right.unsigned
        a, b = _wrap(left.number, unsigned).number, _wrap(right.number, unsigned).number
        if sign in _COMPARISONS:
            return Value(int(_COMPARISONS[sign](a, b)), False, doubt)
        if sign in _ARITHMETIC:
            return _wrap(_ARITHMETIC[sign](a, b), unsigned, doubt)
        if b == 0 and live and not doubt:
            raise self._error("division by zero")
        quotient = abs(a) // abs(b or 1) * (1 if (a < 0) == (b < 0) else -1)
        return _wrap(quotient if sign == "/" else a - quotient * b, unsigned, doubt)


def _literal(word: str) -> Value | None:
    if word.startswith(_GUESS):
        return Value(int(word[len(_GUESS)]), False, word[len(_GUESS) + 1 :])
    if word.endswith("'"):
        plain, octal, hexadecimal, escape = (
            found.groups() if (found := _CHARACTER.fullmatch(word)) else [""] * 4
        )
        code = int(octal, 8) if octal else int(hexadecimal, 16) if hexadecimal else _ESCAPES.get(escape, 128)
        code = ord(plain) if plain else code
        return (
            Value(code) if code < 128 else Value(0, False, "`#if` reads a character that is not plain ASCII")
        )
    if found := _INTEGER.fullmatch(word.lower().replace("'", "")):
        number = next(
            int(digits, base) for digits, base in zip(found.groups(), (16, 2, 8, 10), strict=False) if digits
        )
        return _wrap(number, "u" in found[5] or number >= 2**63)
    return None


def _wrap(number: int, unsigned: bool, doubt: str | None = None) -> Value:
    return Value(number % 2**64 if unsigned else (number + 2**63) % 2**64 - 2**63, unsigned, doubt)
