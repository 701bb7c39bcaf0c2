"""Asks a compiler for its predefined macros, its include paths and its data model."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from typing import Any, NamedTuple

from oasis_engine.frontend.c.target.builtin import MODELS
from oasis_engine.frontend.c.target.compiler import CompilerError, run
from oasis_engine.frontend.c.target.dialect import is_of_layout
from oasis_engine.frontend.c.target.model import DataModel, Scalar
from oasis_engine.frontend.cache import Stamps, stamps

QUERIES = (
    "__has_include __has_include_next __has_attribute __has_builtin __has_c_attribute __has_cpp_attribute"
    " __has_declspec_attribute __has_feature __has_extension __has_warning __is_identifier __building_module"
    " __is_target_arch __is_target_os __is_target_vendor __is_target_environment"
).split()
"""Operators of the preprocessor that a compiler may have, and that `-dM` does not list."""

_SCALARS = {
    "short": "short", "integer": "int", "long": "long", "long_long": "long long", "int128": "__int128",
    "pointer": "void *", "single": "float", "double": "double", "long_double": "long double",
}  # fmt: skip
_ARCHITECTURES = {
    "__x86_64__": "x86_64", "__i386__": "i386", "__aarch64__": "aarch64", "__arm__": "arm", "__AVR__": "avr",
}  # fmt: skip
_SYSTEMS = {"__linux__": "-linux", "__MINGW32__": "-mingw", "_WIN32": "-windows", "__APPLE__": "-macos"}
_TYPES = """
enum small { SMALL };
enum large { LARGE = 0x100000000LL };
struct mixed { char a; int b : 3; char c : 2; };
struct unnamed { char a; int : 0; char b; };
struct greatest { char a; char b __attribute__((aligned)); };
"""


class Report(NamedTuple):
    """`sources` are the files and folders that the rest depends on."""

    name: str
    model: DataModel
    predefined: str
    queries: tuple[str, ...]
    folders: tuple[str, ...]
    sources: Stamps


def probe(path: str, flags: tuple[str, ...] = ()) -> Report:
    asking = "".join(f"#ifdef {query}\n#define __oasis{query}\n#endif\n" for query in QUERIES)
    failed, text, remarks = run(path, asking, *flags, "-E", "-dM", "-v")
    macros = dict(re.findall(r"^#define (\w+) ?(.*?)\r?$", text, re.M))
    listed = re.search(r"^#include <\.\.\.> search starts here:(.*?)^End of search", remarks, re.M | re.S)
    if failed or not listed or "__SIZEOF_INT__" not in macros:
        said = next((f" ({line[:200]})" for line in remarks.splitlines() if "error" in line.lower()), "")
        raise CompilerError(f"it does not answer `-E -dM -v` as GCC and Clang do{said}")
    lines = [line.strip().removesuffix(" (framework directory)") for line in listed[1].splitlines()]
    folders = tuple(os.path.normpath(line) for line in lines if os.path.isabs(line))
    absent = re.findall(r'^ignoring nonexistent directory "(.*)"', remarks, re.M)
    # The program may only be a wrapper of the one that did the work.
    workers = re.findall(r'^ "?(.+?)"? (?:-E|-cc1) ', remarks, re.M)
    triple = re.search(r"^Target: (\S+)", remarks, re.M)
    name, model = _identify(macros, triple[1] if triple else "an unnamed target")
    if (
        any(map(is_of_layout, flags))
        and run(path, "#include <stdio.h>\n#include <errno.h>\n", *flags, "-E")[0]
    ):
        absent, folders = [*absent, *folders], ()  # The library is installed for another layout only.
    return Report(
        name,
        confirmed(model, path, *flags),
        re.sub(r"^#define __oasis.*\n", "", text, flags=re.M),
        tuple(query for query in QUERIES if f"__oasis{query}" in macros),
        folders,
        stamps([path, *workers, *folders, *absent]),
    )


def _identify(macros: dict[str, str], triple: str) -> tuple[str, DataModel]:
    """Sizes are the compiler's. The rest is the table's or the commonest, and is yet to be confirmed."""
    architecture = next((name for macro, name in _ARCHITECTURES.items() if macro in macros), "")
    system = next((name for macro, name in _SYSTEMS.items() if macro in macros), "")
    name = architecture + (system or "-none-eabi" * (architecture == "arm" and "__unix__" not in macros))
    model = MODELS.get(name, DataModel(bit_fields="unknown"))
    if macros.get("__CHAR_BIT__") != "8":
        raise CompilerError("its bytes do not have 8 bits")
    fields: dict[str, Any] = {}
    try:
        for field, type in _SCALARS.items():
            spelled = "POINTER" if field == "pointer" else type.strip("_").upper().replace(" ", "_")
            size = int(macros.get(f"__SIZEOF_{spelled}__", "0" if field == "int128" else ""))
            listed = getattr(model, field)
            fields[field] = listed if listed and listed.size == size else Scalar(size, size) if size else None
        for type in ("size", "ptrdiff", "wchar"):
            fields[f"{type}_type"] = spelled_type(macros[f"__{type.upper()}_TYPE__"])
    except (KeyError, ValueError):
        raise CompilerError("it does not tell the sizes of its types") from None
    big_endian = macros.get("__BYTE_ORDER__") == "__ORDER_BIG_ENDIAN__"
    own = replace(model, char_is_signed="__CHAR_UNSIGNED__" not in macros, big_endian=big_endian, **fields)
    is_listed = name in MODELS and (own.pointer, own.big_endian) == (model.pointer, model.big_endian)
    return name if is_listed else triple, own


def spelled_type(text: str) -> str:
    """`long unsigned int` is `unsigned long`."""
    words = text.split()
    size = [word for word in words if word in ("char", "short", "long")] or ["int"]
    return " ".join(["unsigned"] * ("unsigned" in words) + size)


def confirmed(model: DataModel, path: str, *flags: str) -> DataModel:
    """The model with what the compiler denies made unknown, and with its kind of enums."""
    scalars: dict[str, Scalar] = {field: getattr(model, field) for field in _SCALARS if getattr(model, field)}
    is_wide, has_64_bits = "sizeof(enum small) == sizeof(int)", "sizeof(enum large) == 8"
    unnamed = 2 * model.integer.size if model.bit_fields == "arm" else model.integer.size + 1
    claims = {
        **{
            field: f"sizeof(struct {{ char a; {_SCALARS[field]} b; }}) == {size + (alignment or 0)}"
            for field, (size, alignment) in scalars.items()
        },
        "wide": f"{is_wide} && {has_64_bits}",
        "narrow": f"sizeof(enum small) == 1 && {has_64_bits}",
        "int": f"{is_wide} && sizeof(enum large) == sizeof(int)",
        "bit_fields": f"sizeof(struct mixed) == sizeof(int) && sizeof(struct unnamed) == {unnamed}",
        "largest": f"sizeof(struct greatest) == {2 * (model.largest_alignment or 0)}",
        "all": "0",
    }
    text = "".join(f"typedef char denies_{name}[{claim} ? 1 : -1];\n" for name, claim in claims.items())
    remarks = run(path, _TYPES + text, *flags, "-fsyntax-only", "-w").remarks
    denied = set(re.findall(r"denies_(\w+)", remarks))
    if "all" not in denied:  # It did not get to the end.
        denied = set(claims)
    fields: dict[str, Any] = {
        field: Scalar(each.size, None) for field, each in scalars.items() if field in denied
    }
    fields["enums"] = next((kind for kind in ("wide", "narrow", "int") if kind not in denied), "unknown")
    fields |= {"bit_fields": "unknown"} if "bit_fields" in denied else {}
    fields |= {"largest_alignment": None} if "largest" in denied else {}
    return replace(model, **fields)
