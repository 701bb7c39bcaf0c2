"""The flags of a project that a compiler may be given, and what they do where no compiler can be asked.

Each only selects a machine or a dialect. None names a file, a plugin or a program.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from oasis_engine.frontend.c.target.model import DataModel

_OF_DIALECT = re.compile(
    r"-std=(c|gnu)(89|90|99|11|17|2x)|-O[0-3sg]?|-Ofast|-pthread|-f(no-)?(pic|PIC|pie|PIE|openmp|fast-math)"
    r"|-f(freestanding|hosted|(un)?signed-char)|-f(no-)?short-(enums|wchar)"
)
_OF_LAYOUT = re.compile(
    r"-m(16|32|64|x32|int8|(big|little)-endian|(no-)?(align-double|ms-bitfields)|long-double-(64|80|128)"
    r"|(long-)?double=(32|64)|abi=[a-z0-9-]{1,20}|structure-size-boundary=(8|32|64))"
)
_OF_PROCESSOR = re.compile(
    r"-m(arch|cpu|tune|fpu|float-abi|mcu)=\w[\w.+-]{0,79}|-m(arm|thumb|(soft|hard)-float|general-regs-only)"
    r"|-m(no-)?(s?sse[\d.a]*|avx\w{0,20}|mmx|3dnow|80387|fma4?|bmi2?|aes|sha|pclmul|popcnt|lzcnt|f16c|crc32|cx16)",
    re.ASCII,
)
_SPELLINGS = {
    "-ansi": "-std=c90", "-Oz": "-Os", "-O4": "-O3", "-fno-signed-char": "-funsigned-char",
    "-fno-unsigned-char": "-fsigned-char",
}  # fmt: skip
_YEARS = {"9x": "99", "1x": "11", "18": "17", "23": "2x", "2y": "2x", "199409": "90", "2011": "11"}
_VERSIONS = {"99": "199901L", "11": "201112L", "17": "201710L", "2x": "202000L"}
_USUAL_LAYOUTS = re.compile(r"-m(little-endian|no-align-double|abi=(aapcs(-linux)?|lp64|sysv))")
_WIDTHS = {("x86_64-linux", "-m32"): "i386-linux", ("i386-linux", "-m64"): "x86_64-linux"}


def respelled(flag: str) -> str | None:
    """The flag as every compiler knows it, if it is on the list."""
    if standard := re.fullmatch(r"--?std=(c|gnu|iso9899:)(\w+)", flag):
        year = _YEARS.get(standard[2], standard[2][-2:] if ":" in flag else standard[2])
        flag = f"-std={'gnu' if standard[1] == 'gnu' else 'c'}{_YEARS.get(year, year)}"
    if sanitizer := re.fullmatch(r"-fsanitize=(?:.*,)?(address|thread)(?:,.*)?", flag):
        return f"-fsanitize={sanitizer[1]}"  # Each defines a macro.
    flag = _SPELLINGS.get(flag, flag)
    return flag if any(kind.fullmatch(flag) for kind in (_OF_DIALECT, _OF_LAYOUT, _OF_PROCESSOR)) else None


def is_of_machine(flag: str) -> bool:
    return flag.startswith("-m")


def is_of_layout(flag: str) -> bool:
    return bool(_OF_LAYOUT.fullmatch(flag))


def machine_under(name: str, flags: tuple[str, ...]) -> tuple[str, str | None]:
    """The target of our table that the flags make of this one, and a flag that the table cannot follow."""
    widths = [flag for flag in flags if flag in ("-m32", "-m64")][-1:]
    name = _WIDTHS.get((name, *widths), name)  # type: ignore[arg-type]
    wrong = [flag for flag in widths if (flag == "-m64") != ("64" in name) or name == "avr"]
    others = [f for f in flags if is_of_layout(f) and f not in ("-m32", "-m64")]
    return name, next(iter(wrong + [flag for flag in others if not _USUAL_LAYOUTS.fullmatch(flag)]), None)


def model_under(model: DataModel, flags: tuple[str, ...]) -> DataModel:
    changes: dict[str, dict[str, Any]] = {
        "-fsigned-char": {"char_is_signed": True},
        "-funsigned-char": {"char_is_signed": False},
        "-fshort-enums": {"enums": "narrow"},
        "-fno-short-enums": {"enums": "int" if model.enums == "int" else "wide"},
        "-fshort-wchar": {"wchar_type": "unsigned short"},
        "-fno-short-wchar": {"wchar_type": model.wchar_type},
    }
    return replace(model, **{name: to for flag in flags for name, to in changes.get(flag, {}).items()})


def macros_under(flags: tuple[str, ...]) -> dict[str, str | None]:
    """None is for a macro that is not defined."""
    macros: dict[str, str | None] = {}
    for flag in flags:
        if flag.startswith("-std="):
            macros["__STDC_VERSION__"] = _VERSIONS.get(flag[-2:])
            macros["__STRICT_ANSI__"] = None if "gnu" in flag else "1"
        elif flag in ("-ffreestanding", "-fhosted"):
            macros["__STDC_HOSTED__"] = str(int(flag == "-fhosted"))
    return macros
