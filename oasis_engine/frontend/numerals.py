"""Decimal integers past Python's own limit of 4,300 digits."""

from __future__ import annotations

MAX_DIGITS = 100_000
MAX_BITS = MAX_DIGITS * 10 // 3
_PIECE = 600  # Below the lowest value that Python's limit can be given.


def read_integer(text: str) -> int:
    if len(text) <= _PIECE:
        return int(text)
    if text[0] == "-":
        return -read_integer(text[1:])
    half = len(text) // 2
    scale: int = 10**half
    return read_integer(text[:-half]) * scale + read_integer(text[-half:])


def show_integer(value: int) -> str:
    if value < 0:
        return "-" + show_integer(-value)
    digits = value.bit_length() * 3 // 10
    if digits <= _PIECE:
        return str(value)
    high, low = divmod(value, 10 ** (digits // 2))
    return show_integer(high) + show_integer(low).zfill(digits // 2)
