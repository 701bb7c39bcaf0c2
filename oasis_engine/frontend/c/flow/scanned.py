"""What the conversions of a `scanf` format read, by its text alone."""

from __future__ import annotations

import re
from collections.abc import Iterator

from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import literal, uncast
from oasis_engine.frontend.c.types.ctype import BOOL, Int, Type
from oasis_engine.frontend.c.types.entities import Format, Variable
from oasis_engine.frontend.c.types.machine import Machine

_SCANNED = re.compile(
    r"%(?P<skip>\*?)(?P<flags>[^%a-zA-Z[]*)(?P<size>[hlLqjztm]*)(?P<letter>\[\^?.[^]]*]|.)", re.S
)
SPACES = " \t\n\v\f\r"
_FLOATS = {"": "float", "l": "double", "L": "long double"}
_SIZES = {"hh": "char", "h": "short", "": "int", "l": "long", "ll": "long long"}


def conversions(text: str) -> list[re.Match[str]]:
    """Those of `scanf` that take an argument."""
    return [each for each in _SCANNED.finditer(text) if not each["skip"] and each["letter"] != "%"]


def is_string(letter: str) -> bool:
    return letter == "s" or letter[0] == "["


def is_character(conversion: re.Match[str]) -> bool:
    return conversion["letter"] == "c" and not conversion["size"] and conversion["flags"] in ("", "1")


def skips_space(conversion: re.Match[str]) -> bool:
    return is_character(conversion) and conversion.string[: conversion.start()][-1:] in (*SPACES,)


def ends_a_field(conversion: re.Match[str]) -> bool:
    """Whether it reads on just where a number or a word stopped, which not every character can cause."""
    earlier = _SCANNED.finditer(conversion.string, 0, conversion.start())
    return any(each.end() == conversion.start() and each["letter"] != "c" for each in earlier)


def type_of(machine: Machine, conversion: re.Match[str]) -> Type | None:
    """Of the one number or character that it reads, if that is what it does."""
    letter, size = conversion["letter"], conversion["size"]
    if is_character(conversion):
        return machine.char
    if letter in "aefgAEFG":
        return machine.basic.get(_FLOATS.get(size, ""))
    if letter in "diuxXon":
        return machine.size_t if size == "z" else machine.basic.get(_SIZES.get(size, ""))
    return None


def variable_of(machine: Machine, conversion: re.Match[str], argument: typed.Expression) -> Variable | None:
    """The integer variable that it sets as an assignment would. Any other write goes through the pointer."""
    match uncast(argument), type_of(machine, conversion):
        case typed.Address(place=typed.Named(type=Int() as own, variable=variable)), Int(bits=bits):
            return variable if own != BOOL and own.bits == bits else None
    return None


def known_text(format: Format, call: typed.Call) -> str | None:
    """The format, if its conversions can be paired with the arguments."""
    text = literal(call.arguments[format.position])
    return None if text is None or "$" in text or format.first is None else text


def assigned(machine: Machine, format: Format, call: typed.Call) -> Iterator[typed.Expression]:
    """The addresses among the arguments that only name a variable to set."""
    pairs = zip(conversions(known_text(format, call) or ""), call.arguments[format.first :], strict=False)
    return (uncast(each) for conversion, each in pairs if variable_of(machine, conversion, each))
