"""The standard types and constants that programs use without including their header."""

from __future__ import annotations

import re

from oasis_engine.frontend.c.syntax.standard import EXACT_TYPES
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types.context import File
from oasis_engine.frontend.c.types.ctype import Int, Type
from oasis_engine.frontend.c.types.entities import Enumerator

_LIMIT = re.compile(r"([A-Z][A-Z0-9_]*)_(MIN|MAX)")
_LIMITED = {
    "CHAR": "char", "SCHAR": "signed char", "UCHAR": "unsigned char", "SHRT": "short",
    "USHRT": "unsigned short", "INT": "int", "UINT": "unsigned int", "LONG": "long", "ULONG": "unsigned long",
    "LLONG": "long long", "ULLONG": "unsigned long long",
}  # fmt: skip
_NUMBERS = {"true": 1, "false": 0, "CHAR_BIT": 8, "EOF": -1, "EXIT_SUCCESS": 0, "EXIT_FAILURE": 1}


def type_named(file: File, name: str) -> Type | None:
    machine = file.machine
    if name in EXACT_TYPES:
        return machine.of_width(*EXACT_TYPES[name])
    match name:
        case "size_t":
            return machine.size_t
        case "ssize_t" | "ptrdiff_t":
            return machine.ptrdiff_t
        case "wchar_t":
            return machine.wchar_t
        case "intptr_t" | "uintptr_t":
            return machine.of_width(8 * machine.model.pointer.size, name[0] == "i")
        case "intmax_t" | "uintmax_t":
            return machine.of_width(64, name[0] == "i")
        case "bool" if not file.missing:  # Many a header has a `bool` of its own.
            return ctype.BOOL
    return machine.basic.get(name)


def constant_named(file: File, name: str) -> Enumerator | None:
    machine = file.machine
    if name in _NUMBERS:
        return Enumerator(machine.int, _NUMBERS[name])
    if name == "RAND_MAX":
        if "linux" in file.target or "macos" in file.target:
            return Enumerator(machine.int, 2**31 - 1)
        short = file.target.endswith(("windows", "mingw")) or machine.int.bits == 16
        return Enumerator(machine.int, 2**15 - 1 if short else ctype.Unknown("the value of `RAND_MAX`"))
    if limit := _LIMIT.fullmatch(name):
        type = machine.integers.get(_LIMITED.get(limit[1], "")) or type_named(file, f"{limit[1].lower()}_t")
        if isinstance(type, Int) and (value := type.low if limit[2] == "MIN" else type.high) is not None:
            return Enumerator(machine.promoted(type), value)
    return None
