"""The types and values of numbers, characters and strings on the target."""

from __future__ import annotations

import math
import re
import struct

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.context import Context
from oasis_engine.frontend.c.types.ctype import Int, Unknown

_FLOATING = re.compile(r"(0x[\da-f.]+p[-+]?\d+|[\d.]+(?:e[-+]?\d+)?)(.*)")
_SUFFIXES = {"": "double", "f": "float", "l": "long double"}


def integer(c: Context, node: tree.Integer) -> typed.Expression:
    if c.logic or (c.file.loop_dialect and not node.unsigned):
        return typed.Constant(node.span, ctype.UNBOUNDED, node.value)
    if type := c.machine.literal_type(node.value, node.unsigned, node.longs, node.decimal):
        return typed.Constant(node.span, type, node.value)
    if node.value.bit_length() > c.machine.integers["long long"].bits:
        raise c.refuse(node.span, "this number is too large for any integer type")
    what = "a number too large for `long long`, in whose type compilers differ"
    return typed.Opaque(node.span, Unknown(what), what)


def floating(c: Context, node: tree.Floating) -> typed.Expression:
    """It has a value only if the target's type holds that exactly, whatever precision it computes in."""
    parts = _FLOATING.fullmatch(node.text.lower())
    if parts is None or parts[2] not in _SUFFIXES:
        return typed.Floating(node.span, Unknown("floating-point arithmetic"), None)
    type, digits = c.machine.basic[_SUFFIXES[parts[2]]], parts[1]
    if digits.startswith("0x") or len(digits) > 40 or not 0 <= (value := float(digits)) < 1e38:
        return typed.Floating(node.span, type, None)
    from fractions import Fraction

    if c.machine.size_of(type) == 4:
        value = struct.unpack("f", struct.pack("f", value))[0]
    is_exact = Fraction(digits) == value if value else not digits.partition("e")[0].strip("0.")
    return typed.Floating(node.span, type, value if is_exact or value != math.trunc(value) else None)


def _unit(c: Context, prefix: str) -> Int:
    machine = c.machine
    if prefix in ("u", "U"):
        return machine.of_width(16 if prefix == "u" else 32, False, at_least=True) or machine.wchar_t
    return machine.wchar_t if prefix == "L" else machine.char


def character(c: Context, node: tree.Character) -> typed.Expression:
    machine, codes, unit = c.machine, node.codes, _unit(c, node.prefix)
    type = ctype.UNBOUNDED if c.logic or c.file.loop_dialect else unit if node.prefix else machine.int
    most = 1 if node.prefix else machine.int.bits // 8
    if codes is None or max(codes) >> unit.bits or len(codes) > most or node.prefix == "u8":
        what = "a character constant outside ASCII"
        return typed.Opaque(node.span, Unknown(what) if node.prefix == "u8" else type, what)
    if len(codes) == 1:
        return typed.Constant(node.span, type, unit.wrapped(codes[0]))
    return typed.Constant(node.span, type, machine.int.wrapped(int.from_bytes(bytes(codes), "big")))


def string(c: Context, node: tree.String) -> typed.Expression:
    unit, codes = _unit(c, node.prefix), node.codes
    length = Unknown("the length of a string that is not plain ASCII") if codes is None else len(codes) + 1
    return typed.Text(node.span, ctype.Array(unit, length), ctype.PLAIN, codes)
