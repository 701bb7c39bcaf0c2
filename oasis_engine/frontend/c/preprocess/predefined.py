"""The macros that are defined before the first line: the compiler's, then those of `-D` and `-U`."""

from __future__ import annotations

from functools import lru_cache

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.limits import ReadError, RefusalError
from oasis_engine.frontend.c.preprocess.lexer import lex
from oasis_engine.frontend.c.preprocess.macros import UNKNOWN_STRING, Macro, definition
from oasis_engine.frontend.c.preprocess.pragmas import PACKING
from oasis_engine.frontend.c.target.choose import Toolchain
from oasis_engine.frontend.options import ReadOptions

_TEXTS = "__FILE__ __BASE_FILE__ __FILE_NAME__ __DATE__ __TIME__ __TIMESTAMP__ __VERSION__".split()
_COUNTS = "__LINE__", "__COUNTER__", "__INCLUDE_LEVEL__"


def predefined(toolchain: Toolchain, options: ReadOptions) -> dict[str, Macro]:
    defined = dict(_of_compiler(toolchain.predefined, toolchain.queries))
    for name in options.build.undefines:
        defined.pop(name, None)
    for define in (*options.build.defines, *options.defines):
        name, equals, value = " ".join(define.splitlines()).partition("=")
        try:
            defined |= _definitions(f"#define {name} {value if equals else 1}")
        except ReadError:
            raise RefusalError(Span(0, 0), f"the define {define!r} is not NAME or NAME=VALUE") from None
    for name in options.undefines:
        defined.pop(name, None)
    if (packing := options.build.packing) != 0:
        defined[PACKING] = Macro(body=(str(packing or ""),))
    return defined


@lru_cache(maxsize=16)
def _of_compiler(text: str, queries: tuple[str, ...]) -> dict[str, Macro]:
    return {
        **dict.fromkeys(_TEXTS, Macro(body=(UNKNOWN_STRING,))),
        **dict.fromkeys(_COUNTS, Macro(built_in=True)),
        **dict.fromkeys((*queries, "_Pragma"), Macro({"operand": 0}, variadic=True, built_in=True)),
        **_definitions(text),
    }


def _definitions(text: str) -> dict[str, Macro]:
    return dict(definition(tokens[2:], Span(0, 0)) for is_directive, tokens in lex(text) if is_directive)
