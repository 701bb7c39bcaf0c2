"""The values of numbers, characters and strings."""

from __future__ import annotations

import re

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.limits import MAX_DIGITS, ReadError
from oasis_engine.frontend.c.syntax import tree

_INTEGER = re.compile(r"(0[xX][0-9a-fA-F]+|0[bB][01]+|[0-9]+)([uU]?)(ll|LL|[lL]?)([uU]?)")
_FLOATING = (
    r"(?i)((\d+\.\d*|\.\d+)(e[-+]?\d+)?|\d+e[-+]?\d+|0x([\da-f]+\.?[\da-f]*|\.[\da-f]+)p[-+]?\d+)"
    r"[ij]?(f(16|32|64|128)?x?|[lqwd]|d[fdl])?[ij]?"
)
_ELEMENT = re.compile(r"\\(?:([0-7]{1,3})|x([0-9a-fA-F]+)|u([0-9a-fA-F]{4})|U([0-9a-fA-F]{8})|(.))|(.)", re.S)
_ESCAPES = {"a": 7, "b": 8, "e": 27, "E": 27, "f": 12, "n": 10, "r": 13, "t": 9, "v": 11}


def number(text: str, span: Span) -> tree.Expression:
    if len(text) > MAX_DIGITS:
        raise ReadError(span, f"this number is longer than the limit of {MAX_DIGITS:,} digits")
    text = text.replace("'", "")
    match = _INTEGER.fullmatch(text)
    if match is None or (match[2] and match[4]):
        if re.fullmatch(_FLOATING, text):
            return tree.Floating(span, text)
        hint = "; a product needs its `*`" if re.fullmatch(r"[0-9]+[A-Za-z_]", text) else ""
        raise ReadError(span, f"`{text[:40]}` is not a number{hint}")
    digits = match[1].lower()
    base = 10 if digits[0] != "0" or digits == "0" else {"x": 16, "b": 2}.get(digits[1], 8)
    if base == 8 and ("8" in digits or "9" in digits):
        raise ReadError(
            span, f"`{text[:40]}` starts with 0, so it is octal and cannot have the digits 8 and 9"
        )
    return tree.Integer(span, int(digits, base), bool(match[2] or match[4]), len(match[3]), base == 10)


def character(text: str, span: Span) -> tree.Expression:
    prefix, _, body = text[:-1].partition("'")
    if not body:
        raise ReadError(span, "expected a character between the quotes")
    codes = _codes(body)
    return tree.Character(span, prefix, None if codes is None else tuple(codes))


def string(texts: list[str], span: Span) -> tree.String:
    """A text without quotes is a macro that stands for some string."""
    pieces = [text[:-1].partition('"') for text in texts]
    prefix = max(prefix if quote else "" for prefix, quote, _ in pieces)
    codes: list[int] = []
    for _, quote, body in pieces:
        more = _codes(body) if quote else None
        if more is None:
            return tree.String(span, prefix, None)
        codes += more
    return tree.String(span, prefix, tuple(codes))


def _codes(body: str) -> list[int] | None:
    """None if the bytes depend on an encoding."""
    if not body.isascii():
        return None
    if "\\" not in body:
        return list(body.encode())
    codes = []
    for octal, hexadecimal, short, long, escaped, plain in _ELEMENT.findall(body):
        if short or long:
            return None
        if octal or hexadecimal:
            codes.append(int(octal, 8) if octal else int(hexadecimal, 16))
        else:
            codes.append(_ESCAPES.get(escaped) or ord(escaped or plain))
    return codes
