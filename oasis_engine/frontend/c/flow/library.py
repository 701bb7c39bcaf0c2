"""What is known of system headers without reading them, and of verification tools' conventions."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

from oasis_engine.frontend.c.types import ctype as types
from oasis_engine.frontend.c.types.ctype import DOUBLE, INT, LONG, SIZE, ULONG, VOID

ASSERTS = frozenset(["assert", "__VERIFIER_assert", "sassert"])
ASSUMES = frozenset(
    ["assume", "__VERIFIER_assume", "__CPROVER_assume", "__builtin_assume", "assume_abort_if_not"]
)
FAILURES = frozenset(["reach_error", "__VERIFIER_error", "__assert_fail"])
EXITS = frozenset(
    """exit abort _exit _Exit quick_exit longjmp siglongjmp _longjmp pthread_exit thrd_exit err errx verr
    verrx __builtin_unreachable __builtin_trap __builtin_abort""".split()
)
RETURNS_TWICE = frozenset(["setjmp", "_setjmp", "sigsetjmp", "__builtin_setjmp", "vfork", "getcontext"])
ABSOLUTE = {"abs": INT, "labs": LONG, "llabs": LONG, "imaxabs": LONG}
SCANS = {"scanf": 1, "fscanf": 2, "sscanf": 2}
"""How many arguments come before the ones that receive values."""

_INPUT = re.compile(r"(?:__VERIFIER_)?(?:nondet|unknown)(?:_?([a-z][a-z_0-9]*)|\d*)")
_INPUT_TYPES: dict[str, types.Type] = {
    "bool": types.BOOL, "char": types.CHAR, "uchar": types.UCHAR, "short": types.SHORT,
    "ushort": types.USHORT, "int": INT, "uint": types.UINT, "unsigned": types.UINT, "long": LONG,
    "ulong": ULONG, "longlong": LONG, "ulonglong": ULONG, "size_t": ULONG, "int128": types.INT128,
    "uint128": types.UINT128, "u8": types.UCHAR, "u16": types.USHORT, "u32": types.UINT,
    "float": types.Float(4), "double": DOUBLE, "pointer": types.Pointer(VOID),
}  # fmt: skip
_FATAL = re.compile(r"die|fatal|panic|abort|exit|error|err$|fail|throw|usage|bail|quit|crash|assert", re.I)


def input_type(name: str) -> types.Type | None:
    """The type that `unknown()`, `__VERIFIER_nondet_uint()` and their like return."""
    match = _INPUT.fullmatch(name)
    return match and _INPUT_TYPES.get(match[1] or "int")


def sounds_fatal(name: str) -> bool:
    return _FATAL.search(name) is not None


class Known(NamedTuple):
    """A function that `writes` through these arguments and changes nothing else that we model.

    The result of an `input` is the environment's to choose. Any other result is approximated.
    One that `formats` also writes through any pointer to a number, with `%n`.
    """

    result: types.Type
    writes: tuple[int, ...] = ()
    input: bool = False
    formats: bool = False
    pure: bool = False


_TEXT, _MEMORY = types.Pointer(types.CHAR), types.Pointer(VOID)
_BYTE = replace(INT, low=-1, high=255)
_MATH = """sin cos tan asin acos atan atan2 sinh cosh tanh exp exp2 expm1 log log2 log10 log1p pow sqrt cbrt
    hypot fabs floor ceil round trunc rint fmod fmin fmax fma ldexp copysign erf erfc tgamma"""
_TABLE = [
    (Known(INT, formats=True), "printf fprintf dprintf wprintf fwprintf"),
    (Known(INT, (0,), formats=True), "sprintf snprintf asprintf swprintf"),
    (Known(INT), """puts fputs putchar putc fputc fflush fclose feof ferror fileno fseek ungetc remove rename
        open close unlink isatty access usleep"""),
    (Known(INT, pure=True), """strcmp strncmp strcasecmp strncasecmp strcoll memcmp atoi isalnum isalpha
        isascii isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit tolower
        toupper isnan isinf isfinite signbit __builtin_constant_p __builtin_popcount __builtin_popcountl
        __builtin_popcountll __builtin_clz __builtin_clzl __builtin_clzll __builtin_ctz __builtin_ctzl
        __builtin_ctzll"""),
    (Known(_BYTE, input=True), "getchar getc fgetc"),
    (Known(replace(INT, low=0), input=True), "rand"),
    (Known(replace(LONG, low=0, high=INT.high), input=True), "random lrand48"),
    (Known(SIZE, pure=True), "strlen strnlen strspn strcspn wcslen offsetof __builtin_offsetof"),
    (Known(SIZE), "fwrite"),
    (Known(SIZE, (0,)), "fread strftime"),
    (Known(LONG), "atol atoll ftell clock write lseek lround llround lrint"),
    (Known(LONG, (0,)), "time"),
    (Known(LONG, (1,)), "read recv pread strtol strtoll"),
    (Known(ULONG, (1,)), "strtoul strtoull"),
    (Known(types.UINT), "sleep htonl ntohl"),
    (Known(types.USHORT), "htons ntohs"),
    (Known(DOUBLE, pure=True), f"{_MATH} atof difftime"),
    (Known(types.Float(4), pure=True), " ".join(f"{name}f" for name in _MATH.split())),
    (Known(DOUBLE, (1,)), "strtod frexp modf"),
    (Known(_MEMORY), "malloc calloc realloc aligned_alloc alloca __builtin_alloca memchr"),
    (Known(_MEMORY), "fopen fdopen tmpfile"),
    (Known(_MEMORY, (0,)), "memset memcpy memmove __builtin_memset __builtin_memcpy __builtin_memmove"),
    (Known(_TEXT), "strchr strrchr strstr strpbrk strdup strndup strerror getenv"),
    (Known(_TEXT, (0,)), "strcpy strncpy strcat strncat stpcpy fgets gets"),
    (Known(VOID), "free srand srandom perror rewind clearerr va_end __builtin_prefetch"),
    (Known(VOID, (0,)), "bzero"),
    (Known(types.UNKNOWN), "va_start va_arg va_copy __builtin_va_start __builtin_va_arg __builtin_va_end"),
]  # fmt: skip
FUNCTIONS = {name: known for known, names in _TABLE for name in names.split()}

# Every name of these headers is known, or arrives from the parser as a type or a number.
_TRANSPARENT = frozenset(["assert.h", "limits.h", "stdbool.h", "stddef.h", "stdint.h"])
_STANDARD = _TRANSPARENT | {
    f"{name}.h"
    for name in "ctype errno float inttypes math setjmp signal stdarg stdio stdlib string time".split()
}
_OBJECTS = frozenset(["stdin", "stdout", "stderr", "errno", "environ", "timezone", "daylight", "tzname"])


def has_foreign(headers: tuple[str, ...]) -> bool:
    """Whether some header that was not read could declare any name, and define any macro."""
    return not _STANDARD.issuperset(headers)


def may_declare(headers: tuple[str, ...], name: str) -> bool:
    """Whether standard headers could declare a constant, an object or a function of this name."""
    if _TRANSPARENT.issuperset(headers):
        return False
    return not name.islower() or name in _OBJECTS or name in FUNCTIONS or name in EXITS
