"""How a file is to be checked."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, field

from oasis_engine.data.outcome import Engine
from oasis_engine.frontend.c.target.table import TARGETS, target_named
from oasis_engine.frontend.options import DEFAULT_CHECKS

__all__ = ["CHECKS", "ENGINES", "LANGUAGES", "TARGETS", "Options", "is_macro_name", "target_named"]

ENGINES = ("auto", "oasis")
LANGUAGES = ("c", "loop", "sygus")
CHECKS = (
    "assert",
    "division",
    "bounds",
    "overflow",
    "memory",
    "assigns",
    "termination",
    "variant",
    "terminates",
    "lemma",
)
_TRIED = ("memory", "termination")
_CLAUSES = {"assigns": "memory", "variant": "termination", "terminates": "termination", "lemma": "lemma"}
"""Each is tried wherever `assert` is checked, unless the kind that asks for it is listed."""


class _Unlisted(tuple[str, ...]):
    """Reads as the kinds that are asked by default, and tells that no list was given."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    """`timeout` is wall time for one file, reading included. A define is `NAME` or `NAME=VALUE`.

    With no `target`, C is read for the compiler's own. `compiler` is the one whose headers are read: a
    path, a name on `PATH`, or "none" for the built-in headers. With None, the first on `PATH` serves.

    `database` is the folder of a `compile_commands.json` or `compile_flags.txt`, or that file, or "none".
    With None, one is looked for above each C file. The other options win over its flags.

    With no list of `checks`, `memory` and `termination` are `tried` after the default ones.

    `plots` asks for `Loop.plot`, and `contracts` for `Result.contracts`.
    `without` switches provers off, for the benchmarks.
    """

    timeout: float = 10.0
    engine: Engine = "auto"
    checks: tuple[str, ...] = _Unlisted(DEFAULT_CHECKS)
    include_paths: tuple[str, ...] = ()
    defines: tuple[str, ...] = ()
    undefines: tuple[str, ...] = ()
    target: str | None = None
    compiler: str | None = None
    database: str | None = None
    plots: bool = False
    contracts: bool = False
    without: tuple[str, ...] = ()
    tried: tuple[str, ...] = field(init=False)

    def __post_init__(self) -> None:
        if not (self.timeout > 0 and math.isfinite(self.timeout)):
            raise ValueError("the time limit must be a positive number of seconds")
        if self.engine not in ENGINES:
            raise ValueError(f"unknown engine {self.engine!r}: choose from {', '.join(ENGINES)}")
        for name in ("checks", "include_paths", "defines", "undefines", "without"):
            if isinstance(given := getattr(self, name), str):
                raise TypeError(f"`{name}` must be a sequence of strings, not one string")
            if name != "checks" or not isinstance(given, _Unlisted):
                object.__setattr__(self, name, tuple(map(os.fspath, given)))
        for name in self.undefines:
            if not is_macro_name(name):
                raise ValueError(f"cannot undefine {name!r}: it is not the name of a macro")
        if self.target is not None:
            if (target := target_named(self.target)) is None:
                raise ValueError(f"unknown target {self.target!r}: choose from {', '.join(TARGETS)}")
            object.__setattr__(self, "target", target)
        if self.compiler is not None:
            object.__setattr__(self, "compiler", os.fspath(self.compiler))
            if not self.compiler:
                raise ValueError("the compiler must be a path, a name on PATH, or none")
        if self.database is not None:
            object.__setattr__(self, "database", os.fspath(self.database))
            if not self.database or "\0" in self.database:
                raise ValueError("the compilation database must be a folder, a file, or none")
        for kind in self.checks:
            if kind not in CHECKS:
                raise ValueError(f"unknown check {kind!r}: choose from {', '.join(CHECKS)}")
        clauses = [kind for kind in _CLAUSES if "assert" in self.checks and kind not in self.asked]
        object.__setattr__(self, "tried", (*_TRIED * isinstance(self.checks, _Unlisted), *clauses))

    @property
    def asked(self) -> tuple[str, ...]:
        """The `checks`, and the clauses that they ask for."""
        return (
            *self.checks,
            *(clause for clause, kind in _CLAUSES.items() if kind in self.checks and clause != kind),
        )


def is_macro_name(name: str) -> bool:
    return name.replace("$", "_").isidentifier()
