"""From the options to all that the preprocessor needs to know of the target and the compiler."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from oasis_engine.frontend.c.target import builtin, compiler, dialect
from oasis_engine.frontend.c.target.compiler import CompilerError
from oasis_engine.frontend.c.target.model import Target
from oasis_engine.frontend.c.target.probe import QUERIES, Report, probe
from oasis_engine.frontend.c.target.table import TARGETS, target_named
from oasis_engine.frontend.cache import Shelf, Stamps, are_fresh, digest
from oasis_engine.frontend.options import NO_BUILD, Build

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

    `folders` hold the system's headers. There are none if the built-in ones are to be read. The
    program is run with the `flags`, and what it said rests on the `sources`. A `doubt` says why the project's
    own compiler may give a file another meaning.
    """

    target: Target
    key: str
    predefined: str
    queries: tuple[str, ...]
    folders: tuple[str, ...] = ()
    program: str | None = None
    flags: tuple[str, ...] = ()
    sources: Stamps = ()
    doubt: str | None = None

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
                    failed, output, _ = compiler.run(self.program, text, *self.flags, "-E", "-P", "-w")
                except CompilerError:
                    return None
                numbers = output.split()
                if not failed and len(numbers) == len(operands) and all(n[0].isdigit() for n in numbers):
                    answers.update(zip([(query, each) for each in operands], numbers, strict=True))
                    break
            answers.setdefault((query, operand), None)
            _answers.save(self.key, answers)
        return answers.get((query, operand))


def choose(target: str | None, chosen: str | None, build: Build = NO_BUILD) -> Toolchain:
    """A compiler serves only if it is for the target. The user's `target` wins over the project's."""
    name = target and target_named(target)
    if target and not name:
        raise TargetError(f"unknown target {target!r}: choose from {', '.join(TARGETS)}")
    flags = tuple(flag for flag in build.dialect if dialect.respelled(flag) == flag)
    built_for = target_named(build.triple) if build.triple else None
    plain = _first_compiler(chosen, build.prefers_clang)
    own = plain.target.name if plain else builtin.host()
    is_elsewhere = bool(build.triple and not built_for and not _is_like(build.triple, own, bool(chosen)))
    if name:
        flags = tuple(flag for flag in flags if not dialect.is_of_machine(flag))
        built_for, is_elsewhere = name, False
    if plain and plain.program and built_for in (None, own):
        found = _with_flags(plain.program, flags)
    else:
        found = _of_table(built_for or own, flags)
    if is_elsewhere:
        advice = "choose its compiler with --compiler, or a like machine with --target"
        found = found._replace(doubt=f"the file is built for `{build.triple}`, an unknown target; {advice}")
    if build.wraps:
        found = found._replace(target=replace(found.target, model=replace(found.target.model, wraps=True)))
    return found


def _is_like(triple: str, own: str, is_chosen: bool) -> bool:
    """Whether a target that our table lacks is the compiler's. Vendors give Linux many names."""
    is_linux = "linux" in own and "linux" in triple and not triple.endswith(("x32", "ilp32"))
    return triple == own or (triple.split("-")[0] == own.split("-")[0] and (is_linux or is_chosen))


def _first_compiler(chosen: str | None, prefers_clang: bool) -> Toolchain | None:
    usual = ("clang",) * prefers_clang + _USUAL
    for program in () if chosen == "none" else (chosen,) if chosen else usual:
        try:
            return _of_compiler(program)
        except CompilerError as error:
            if chosen:
                advice = "choose another with --compiler, or `none` for the built-in headers"
                raise TargetError(f"the compiler `{chosen}` cannot be used: {error}; {advice}") from None
    return None


def _with_flags(program: str, flags: tuple[str, ...]) -> Toolchain:
    """A compiler that refuses them is not the project's, and may well be for another machine."""
    try:
        return _of_compiler(program, flags)
    except CompilerError:
        refused = " ".join([flag for flag in flags if dialect.is_of_machine(flag)] or flags)
        advice = "choose the project's compiler with --compiler, or its machine with --target"
        return _of_compiler(program)._replace(doubt=f"{program} does not take `{refused}`; {advice}")


@cache
def _of_table(name: str, flags: tuple[str, ...] = ()) -> Toolchain:
    name, unheeded = dialect.machine_under(name, flags)
    count = 1 if name.endswith("windows") else len(QUERIES) if name.endswith("macos") else 6
    target = Target(name, dialect.model_under(builtin.MODELS[name], flags))
    doubt = unheeded and f"only a compiler for {name} can tell what `{unheeded}` does; use --compiler"
    key = " ".join((name, *flags))
    return Toolchain(target, key, builtin.predefined(name, flags), (*QUERIES[:count],), doubt=doubt)


def _of_compiler(program: str, flags: tuple[str, ...] = ()) -> Toolchain:
    path = compiler.locate(program)
    if path is None:
        raise CompilerError("there is no such program" + " on PATH" * (not os.path.dirname(program)))
    key = path, flags, compiler.settings()
    report = _reports.get(key, partial(probe, path, flags), lambda report: are_fresh(report.sources))
    return _of_report(path, flags, report)


@cache
def _of_report(path: str, flags: tuple[str, ...], report: Report) -> Toolchain:
    """A compiler that is installed without a C library still knows its target."""
    has_library = any(os.path.isfile(os.path.join(folder, "stdio.h")) for folder in report.folders)
    target = Target(report.name, report.model, path if has_library else None)
    folders, key = report.folders if has_library else (), digest((path, flags, report))
    return Toolchain(target, key, report.predefined, report.queries, folders, path, flags, report.sources)
