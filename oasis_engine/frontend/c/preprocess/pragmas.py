"""Pragmas. One that is neither followed nor listed as harmless makes what it may touch unknown."""

from __future__ import annotations

import re

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.limits import MAX_TOKENS
from oasis_engine.frontend.c.preprocess.macros import Macro, Macros
from oasis_engine.frontend.c.preprocess.output import Doubt, Packing, Preprocessed, Skipped

_HARMLESS = re.compile(
    r"$|(once|STDC|message|warning|warn|region|endregion|mark|comment|ident|unroll|nounroll|ivdep|intrinsic|function"
    r"|deprecated|hdrstop|loop|auto_inline|inline_depth|inline_recursion|check_stack|runtime_checks"
    r"|GCC (diagnostic|system_header|visibility|poison|warning|error|unroll|ivdep|novector|dependency"
    r"|push_options|pop_options|reset_options|target)"
    r"|clang (diagnostic|system_header|loop|assume_nonnull|deprecated|fp))\b"
    r"|(GCC |clang )?optimize\b(?!.*(pack|short|signed|wrapv|overflow))"
)
_PACK = re.compile(r"pack \( (?:(push|pop) (?:, |(?=\))))?(?:(1|2|4|8|16) )?\)")
_STACKING = re.compile(r'(push|pop)_macro \( "(\w+)" \)')
_LASTING = re.compile(r"(GCC |clang )?optimize\b|clang attribute (?!.*\bpop$)")
"""These bear on all the functions that follow."""
_OF_FLOW = ("omp", "acc", "weak", "redefine_extname")
"""Not followed, but known to leave layouts alone."""

PACKING = "#pack"
"""The limits that were pushed, and then the present one, are the body of this entry among the macros."""


def once(path: str) -> str:
    return f"#once {path}"


def packing(macros: Macros) -> int | None:
    limit = _limits(macros)[-1]
    return int(limit) if limit else None


def _limits(macros: Macros) -> tuple[str, ...]:
    found = macros.look_up(PACKING)
    return found.body or ("",) if found else ("0",)


def follow(words: list[str], span: Span, macros: Macros, output: Preprocessed, doubt: str | None) -> None:
    """With a `doubt`, the compiler may or may not see the pragma."""
    text, position = " ".join(words), len(output.tokens)
    if _HARMLESS.match(text):
        return
    if stacking := _STACKING.fullmatch(text):
        _stack(stacking[1] == "push", stacking[2], macros, doubt)
        return
    limits: tuple[str, ...] = ("",)
    if (pack := _PACK.fullmatch(text)) and not doubt:
        *pushed, limit = _limits(macros)
        if pack[1] == "push":
            pushed.append(limit)
        elif pack[1] == "pop" and pushed:
            limit = pushed.pop()
        limits = (*pushed, pack[2] or (limit if pack[1] else "0"))
    if words[0] != "pack":
        shown = "".join(filter(str.isprintable, " ".join(words[: 2 if words[0] in ("GCC", "clang") else 1])))
        reason = f"`#pragma {shown[:40]}` is not understood"
        stop = MAX_TOKENS if _LASTING.match(text) else position + 1
        output.doubts.append(Doubt(position, stop, reason))
        output.skipped.append(Skipped(position, span, reason, tuple(words), False))
    if words[0] not in _OF_FLOW:
        macros.defined[PACKING] = Macro(body=limits)
        output.packings.append(Packing(position, packing(macros)))


def _stack(pushes: bool, name: str, macros: Macros, doubt: str | None) -> None:
    """The saved definitions are kept as `#0 NAME`, `#1 NAME` and so on."""
    depth = 0
    while macros.look_up(f"#{depth} {name}"):
        depth += 1
    present = macros.look_up(name)
    if pushes:
        saved = present or Macro(is_defined=False)
        macros.defined[f"#{depth} {name}"] = saved._replace(doubt=saved.doubt or doubt)
    elif depth:
        macros.defined[name] = saved = macros.defined.pop(f"#{depth - 1} {name}")
        if doubt:
            macros.distrust(name, doubt)
        elif not (saved.is_defined or saved.doubt):
            del macros.defined[name]
