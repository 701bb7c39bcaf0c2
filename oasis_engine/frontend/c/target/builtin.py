"""The data model and the predefined macros of each target, for when no compiler can be asked.

The compiler is taken to be GCC 12, but Clang on macOS and MSVC on Windows.
"""

from __future__ import annotations

import os
import re
import sys
from dataclasses import replace

from oasis_engine.frontend.c.target.dialect import macros_under, model_under
from oasis_engine.frontend.c.target.model import DataModel, Scalar
from oasis_engine.frontend.c.target.table import target_named

UNKNOWN = "__oasis_unknown_"
"""With a name after it, this stands for a value that we do not know."""

_LP64 = DataModel()
_ILP32 = DataModel(
    long=Scalar(4, 4), int128=None, pointer=Scalar(4, 4), size_type="unsigned int", ptrdiff_type="int"
)
_ARM = replace(
    _ILP32, char_is_signed=False, long_double=Scalar(8, 8), wchar_type="unsigned int", bit_fields="arm",
    largest_alignment=8,
)  # fmt: skip
_LLP64 = DataModel(
    long=Scalar(4, 4), size_type="unsigned long long", ptrdiff_type="long long", wchar_type="unsigned short",
    bit_fields="unknown",
)  # fmt: skip
MODELS = {
    "x86_64-linux": _LP64,
    "aarch64-linux": DataModel(char_is_signed=False, wchar_type="unsigned int", bit_fields="arm"),
    "i386-linux": replace(_ILP32, long_long=Scalar(8, 4), double=Scalar(8, 4), long_double=Scalar(12, 4)),
    "arm-linux": _ARM,
    "x86_64-windows": replace(_LLP64, int128=None, long_double=Scalar(8, 8), enums="int"),
    "x86_64-mingw": _LLP64,
    "x86_64-macos": _LP64,
    "aarch64-macos": DataModel(long_double=Scalar(8, 8), largest_alignment=None),
    "arm-none-eabi": replace(_ARM, enums="unknown"),  # GCC's are narrow, and Clang's are not.
    "avr": DataModel(
        True, Scalar(2, 1), Scalar(2, 1), Scalar(4, 1), Scalar(8, 1), None, Scalar(2, 1), Scalar(4, 1),
        Scalar(4, 1), Scalar(4, 1), "unsigned int", "int", bit_fields="unknown", largest_alignment=None,
    ),
}  # fmt: skip

# `NAME` is 1, and `NAME=?` has a value that depends on the compiler's version or flags.
_GCC = "__GNUC__=12 __GNUC_MINOR__=2 __GNUC_PATCHLEVEL__=0 __GNUC_STDC_INLINE__ __STDC__"
_MACROS = {
    "x86_64": "__x86_64__ __x86_64 __amd64__ __amd64 __SSE__ __SSE2__",
    "i386": "__i386__ __i386 i386",
    "aarch64": "__aarch64__ __AARCH64EL__ __ARM_64BIT_STATE __ARM_ARCH=?",
    "arm": "__arm__ __ARMEL__ __ARM_EABI__ __ARM_32BIT_STATE __ARM_ARCH=?",
    "avr": f"{_GCC} __AVR__ __AVR AVR __ELF__",
    "linux": f"{_GCC} __linux__ __linux linux __gnu_linux__ __unix__ __unix unix __ELF__",
    "none-eabi": f"{_GCC} __ELF__",
    "mingw": f"{_GCC} _WIN32 _WIN64 WIN32 WIN64 WINNT __WIN32 __WIN32__ __WIN64 __WIN64__ __WINNT __WINNT__"
    " __MINGW32__ __MINGW64__ __MSVCRT__",
    "windows": "_WIN32 _WIN64 _M_X64=100 _M_AMD64=100 _MSC_VER=? _MSC_EXTENSIONS",
    "macos": "__APPLE__ __MACH__ __clang__ __llvm__ __GNUC__=4 __GNUC_MINOR__=2 __GNUC_PATCHLEVEL__=1"
    " __GNUC_STDC_INLINE__ __STDC__",
    "aarch64-macos": "__arm64__ __arm64",
}
_EVERYWHERE = (
    "__STDC_HOSTED__ __STDC_VERSION__=201710L __CHAR_BIT__=8 __ORDER_LITTLE_ENDIAN__=1234"
    " __ORDER_BIG_ENDIAN__=4321 __ORDER_PDP_ENDIAN__=3412 __BYTE_ORDER__=1234"
)
_OF_MICROSOFT = """
#define __int8 char
#define __int16 short
#define __int32 int
#define __int64 long long
#define __cdecl
#define __stdcall
#define __fastcall
#define __forceinline inline
"""

IDENTITY = re.compile(
    r"__(cplusplus|OBJC__|ASSEMBLER__|CUDA_ARCH__|CUDACC__|OPENCL_VERSION__|STRICT_ANSI__|FRAMAC__|CPROVER__)"
    r"|__(GNUC|GNUG|clang|llvm|TINYC|BORLANDC|TURBOC|WATCOMC|MWERKS|ICCARM|IAR_SYSTEMS_ICC|EMSCRIPTEN)__"
    r"|__(INTEL_COMPILER|CC_ARM|ARMCC_VERSION|SUNPRO_C|IBMC__)|_MSC_VER|_M_(IX86|X64|AMD64|ARM|ARM64|IA64)"
    r"|__(x86_64|amd64|i386|aarch64|arm64|arm|AVR|riscv|mips|powerpc(64)?|ppc(64)?|s390x?|sparc|ia64)(__)?"
    r"|__(wasm|linux|gnu_linux|unix|APPLE|MACH|(Free|Net|Open)BSD|sun|hpux|CYGWIN|ANDROID|ELF)(__)?"
    r"|_WIN(32|64)|__WIN(32|64)(__)?|__MINGW(32|64)__|__MSDOS__|_AIX"
    r"|_I?LP(32|64)|__I?LP(32|64)__|__W?CHAR_UNSIGNED__|__SIZEOF_INT128__"
)
"""These say which language, compiler or machine it is. No header defines one, and the table has them all."""


def host() -> str:
    """The target that this machine is, or the commonest."""
    if sys.platform == "win32":
        return "x86_64-windows"
    return target_named(f"{os.uname().machine}-{sys.platform}") or "x86_64-linux"


def predefined(name: str, flags: tuple[str, ...] = ()) -> str:
    """As `cc -dM -E` would print them."""
    architecture, _, system = name.partition("-")
    listed = " ".join(_MACROS.get(part, "") for part in {architecture: 0, system: 0, name: 0})
    macros: dict[str, str | None] = {}
    for each in f"{_EVERYWHERE} {listed}".split():
        macro, _, value = each.partition("=")
        macros[macro] = UNKNOWN + macro if value == "?" else value or "1"
    macros |= _of_types(name, model_under(MODELS[name], flags)) | macros_under(flags)
    text = "".join(f"#define {macro} {value}\n" for macro, value in macros.items() if value)
    return text + _OF_MICROSOFT * (system in ("windows", "mingw"))


def _of_types(name: str, model: DataModel) -> dict[str, str]:
    scalars = {"short": model.short, "int": model.integer, "long": model.long, "long long": model.long_long}
    sizes = {"char": 1} | {type: scalar.size for type, scalar in scalars.items()}

    def size(type: str) -> int:
        return sizes[type.split("signed ")[-1]]

    def largest(type: str) -> str:
        unsigned = type.startswith("unsigned")
        suffix = "U" * (unsigned and size(type) >= sizes["int"]) + "L" * type.count("long")
        return f"{2 ** (8 * size(type) - (not unsigned)) - 1}{suffix}"

    def of_size(wanted: int) -> str:
        return next(type for type in ("int", *sizes) if sizes[type] == wanted)

    signed = {f"INT{8 * each}": of_size(each) for each in (2, 4, 8)}
    signed |= {"INTMAX": of_size(8), "INTPTR": model.ptrdiff_type}
    signed |= {"INT64": "long long"} if name.endswith("macos") else {}
    types = signed | {f"U{each}": f"unsigned {type}" for each, type in signed.items()}
    types |= {"INT8": "signed char", "UINT8": "unsigned char", "WCHAR": model.wchar_type}
    types |= {"SIZE": model.size_type, "PTRDIFF": model.ptrdiff_type}
    limited = types | {
        "SCHAR": "char",
        "SHRT": "short",
        "INT": "int",
        "LONG": "long",
        "LONG_LONG": "long long",
    }
    scalars |= {"pointer": model.pointer, "float": model.single, "double": model.double}
    scalars |= {"long double": model.long_double} | ({"int128": model.int128} if model.int128 else {})
    widths = model.integer.size, model.long.size, model.pointer.size
    flags = {(4, 8, 8): ["_LP64", "__LP64__"], (4, 4, 4): ["_ILP32", "__ILP32__"] * (name == "i386-linux")}
    return {
        **{f"__{each}_TYPE__": type for each, type in types.items()},
        **{f"__{each}_MAX__": largest(type) for each, type in limited.items()},
        **{f"__SIZEOF_{type.upper().replace(' ', '_')}__": str(each.size) for type, each in scalars.items()},
        **{f"__SIZEOF_{each}_T__": str(size(types[each])) for each in ("SIZE", "PTRDIFF", "WCHAR")},
        **dict.fromkeys(flags.get(widths, []), "1"),
        **dict.fromkeys(["__CHAR_UNSIGNED__"] * (not model.char_is_signed), "1"),
    }
