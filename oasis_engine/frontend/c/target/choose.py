"""From the options to all that the preprocessor needs to know of the target and the compiler."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import NamedTuple

from oasis_engine.frontend.c.target import builtin, compiler
from oasis_engine.frontend.c.target.compiler import CompilerError
from oasis_engine.frontend.c.target.model import Target
from oasis_engine.frontend.c.target.probe import QUERIES, Report, probe
from oasis_engine.frontend.c.target.table import TARGETS, target_named
from oasis_engine.frontend.cache import Shelf, are_fresh, digest

_USUAL = ("cc", "gcc", "clang")
_OPERAND = re.compile(r'[A-Za-z_]\w*(::\w+)?|"-W[-\w+=#]+"', re.ASCII)
_EVERYWHERE = {
    "__has_attribute": "aligned always_inline cold const deprecated fallthrough format hot malloc noinline"
    " nonnull noreturn packed pure unused used warn_unused_result",
    "__has_builtin": "__builtin_expect __builtin_unreachable __builtin_trap __builtin_constant_p"
    " __builtin_clz __builtin_ctz __builtin_popcount __builtin_add_overflow __builtin_sub_overflow"
    " __builtin_mul_overflow",
}
"""What GCC and Clang have on every target."""

_reports: Shelf[Report] = Shelf("compiler")
_answers: Shelf[dict[tuple[str, str], str | None]] = Shelf("answers")


class TargetError(Exception):
    """The options name a target or a compiler that cannot be used."""


class Toolchain(NamedTuple):
    """`key` changes whenever the rest does. With no `program`, all is from our table.

    `folders` hold the system's headers. There are none if the built-in ones are to be read.
    """

    target: Target
    key: str
    predefined: str
    queries: tuple[str, ...]
    folders: tuple[str, ...] = ()
    program: str | None = None

    def ask(self, query: str, operand: str, likely: Callable[[], Iterable[str]]) -> str | None:
        """The number that `__has_attribute(operand)` or its like gives, if it is known.

        Starting the compiler is slow, so it is also asked about the operands that are `likely` to follow.
        """
        if self.program is None:
            known = _EVERYWHERE.get(query, "").split()
            return "1" if operand in known or operand.strip("_") in known else None
        answers = _answers.get(self.key, dict)
        if (query, operand) not in answers and _OPERAND.fullmatch(operand):
            for operands in ([operand, *filter(_OPERAND.fullmatch, likely())], [operand]):
                text = "".join(f"{query}({each})\n" for each in operands)
                try:
                    failed, output, _ = compiler.run(self.program, text, "-E", "-P", "-w")
                except CompilerError:
                    return None
                numbers = output.split()
                if not failed and len(numbers) == len(operands) and all(n[0].isdigit() for n in numbers):
                    answers.update(zip([(query, each) for each in operands], numbers, strict=True))
                    break
            answers.setdefault((query, operand), None)
            _answers.save(self.key, answers)
        return answers.get((query, operand))


def choose(target: str | None, chosen: str | None) -> Toolchain:
    """A compiler serves only if it is for the target."""
    name = target and target_named(target)
    if target and not name:
        raise TargetError(f"unknown target {target!r}: choose from {', '.join(TARGETS)}")
    for program in () if chosen == "none" else (chosen,) if chosen else _USUAL:
        try:
            toolchain = _of_compiler(program)
        except CompilerError as error:
            if chosen:
                advice = "choose another with --compiler, or `none` for the built-in headers"
                raise TargetError(f"the compiler `{chosen}` cannot be used: {error}; {advice}") from None
            continue
        if name in (None, toolchain.target.name):
            return toolchain
        break
    return _of_table(name or builtin.host())


@cache
def _of_table(name: str) -> Toolchain:
    count = 1 if name.endswith("windows") else len(QUERIES) if name.endswith("macos") else 6
    return Toolchain(Target(name, builtin.MODELS[name]), name, builtin.predefined(name), (*QUERIES[:count],))


def _of_compiler(program: str) -> Toolchain:
    path = compiler.locate(program)
    if path is None:
        raise CompilerError("there is no such program" + " on PATH" * (not os.path.dirname(program)))
    key = path, compiler.settings()
    return _of_report(path, _reports.get(key, partial(probe, path), lambda report: are_fresh(report.sources)))


@cache
def _of_report(path: str, report: Report) -> Toolchain:
    """A compiler that is installed without a C library still knows its target."""
    has_library = any(os.path.isfile(os.path.join(folder, "stdio.h")) for folder in report.folders)
    target = Target(report.name, report.model, path if has_library else None)
    folders = report.folders if has_library else ()
    return Toolchain(target, digest((path, report)), report.predefined, report.queries, folders, path)
