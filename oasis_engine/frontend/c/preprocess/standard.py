"""What the compiler and the system headers would define, for GCC on LP64 Linux."""

from __future__ import annotations

from typing import NamedTuple


class Constant(NamedTuple):
    value: int
    unsigned: bool = False
    longs: int = 0


def _range(name: str, bits: int, longs: int = 0, unsigned_name: str | None = None) -> dict[str, Constant]:
    limits = {
        f"{name}_MIN": Constant(-(2 ** (bits - 1)), False, longs),
        f"{name}_MAX": Constant(2 ** (bits - 1) - 1, False, longs),
    }
    if unsigned_name != "":
        limits[f"{unsigned_name or 'U' + name}_MAX"] = Constant(2**bits - 1, bits >= 32, longs)
    return limits


def _numbers(**values: int) -> dict[str, Constant]:
    return {name: Constant(value) for name, value in values.items()}


_LIMITS = {
    **_range("CHAR", 8),
    **_range("SCHAR", 8, 0, "UCHAR"),
    **_range("SHRT", 16),
    **_range("INT", 32),
    **_range("LONG", 64, 1),
    **_range("LLONG", 64, 2),
    **_numbers(CHAR_BIT=8, PATH_MAX=4096, NAME_MAX=255),
    "SSIZE_MAX": Constant(2**63 - 1, False, 1),
}
_STDINT = {
    **{
        name: constant
        for bits in (8, 16, 32, 64)
        for kind, width in (("", bits), ("_LEAST", bits), ("_FAST", 8 if bits == 8 else 64))
        for name, constant in _range(f"INT{kind}{bits}", width, width // 64).items()
    },
    **_range("INTPTR", 64, 1),
    **_range("INTMAX", 64, 1),
    **_range("PTRDIFF", 64, 1, "SIZE"),
    **_range("WCHAR", 32, 0, ""),
}
HEADER_CONSTANTS = {
    "limits.h": _LIMITS,
    "stdint.h": _STDINT,
    "inttypes.h": _STDINT,
    "stdbool.h": _numbers(true=1, false=0),
    "stdio.h": _numbers(EOF=-1, BUFSIZ=8192, SEEK_SET=0, SEEK_CUR=1, SEEK_END=2, FILENAME_MAX=4096),
    "stdlib.h": _numbers(EXIT_SUCCESS=0, EXIT_FAILURE=1, RAND_MAX=2**31 - 1),
    "unistd.h": _numbers(STDIN_FILENO=0, STDOUT_FILENO=1, STDERR_FILENO=2),
    "errno.h": _numbers(
        EPERM=1, ENOENT=2, EINTR=4, EIO=5, EAGAIN=11, ENOMEM=12, EINVAL=22, EDOM=33, ERANGE=34
    ),
}
CONSTANTS = {name: constant for header in HEADER_CONSTANTS.values() for name, constant in header.items()}
"""These hold whether or not their header is included, unless the file declares the name itself."""

_NULL = "#define NULL ((void *)0)\n"
_SUFFIXES = "".join(
    f"#define INT{bits}_C(n) n{signed}\n#define UINT{bits}_C(n) n{unsigned}\n"
    for bits, signed, unsigned in (
        (8, "", ""), (16, "", ""), (32, "", "##U"), (64, "##L", "##UL"), ("MAX", "##L", "##UL"),
    )
)  # fmt: skip
HEADER_MACROS = {
    **dict.fromkeys(("stddef.h", "stdio.h", "stdlib.h", "string.h", "time.h", "unistd.h"), _NULL),
    "stdint.h": _SUFFIXES,
    "inttypes.h": _SUFFIXES,
    "stdbool.h": "#define bool _Bool\n#define __bool_true_false_are_defined 1",
    "stdnoreturn.h": "#define noreturn _Noreturn",
    "complex.h": "#define complex _Complex",
    "sys/param.h": "#define MIN(a, b) ((a) < (b) ? (a) : (b))\n#define MAX(a, b) ((a) > (b) ? (a) : (b))",
    "iso646.h": "".join(
        f"#define {pair.replace(':', ' ')}\n"
        for pair in """and:&& or:|| not:! xor:^ compl:~ bitand:& bitor:|
        not_eq:!= and_eq:&= or_eq:|= xor_eq:^=""".split()
    ),
}

# The wide strings stand for texts whose size is not known here.
PREDEFINED = """
#define __STDC__ 1
#define __STDC_HOSTED__ 1
#define __STDC_VERSION__ 201710L
#define __GNUC__ 12
#define __GNUC_MINOR__ 0
#define __GNUC_PATCHLEVEL__ 0
#define __linux__ 1
#define __unix__ 1
#define __x86_64__ 1
#define __LP64__ 1
#define _LP64 1
#define __CHAR_BIT__ 8
#define __SIZEOF_SHORT__ 2
#define __SIZEOF_INT__ 4
#define __SIZEOF_LONG__ 8
#define __SIZEOF_LONG_LONG__ 8
#define __SIZEOF_POINTER__ 8
#define __SIZEOF_SIZE_T__ 8
#define __SIZEOF_INT128__ 16
#define __SCHAR_MAX__ 127
#define __SHRT_MAX__ 32767
#define __INT_MAX__ 2147483647
#define __LONG_MAX__ 9223372036854775807L
#define __LONG_LONG_MAX__ 9223372036854775807LL
#define __SIZE_TYPE__ unsigned long
#define __PTRDIFF_TYPE__ long
#define __ORDER_LITTLE_ENDIAN__ 1234
#define __ORDER_BIG_ENDIAN__ 4321
#define __BYTE_ORDER__ 1234
#define __FILE__ L""
#define __DATE__ L""
#define __TIME__ L""
#define __VERSION__ L""
#define _Pragma(text)
"""

CPP_HEADERS = frozenset(
    "algorithm array bits/stdc++.h cassert climits cmath cstddef cstdint cstdio cstdlib cstring fstream"
    " iostream iostream.h map memory set sstream string unordered_map utility vector".split()
)
