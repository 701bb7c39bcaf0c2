"""What a front end needs to know besides the text."""

from __future__ import annotations

from dataclasses import dataclass

DEFAULT_CHECKS = ("assert", "division", "bounds")


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """`path` finds headers beside the file, and `defines` are `NAME` or `NAME=VALUE`, as after `-D`.

    `undefines` are names, as after `-U`. With no `target`, it is the compiler's own. With no `compiler`,
    it is the first on `PATH`; "none" chooses the built-in headers.

    Without `symbols`, a front end may leave out the outline, which only editors need. It `may_defer`
    functions if the file is large.

    `parts` and `lemmas` are those of a `Program`'s that proofs may use: their `assigns`, or they, are proved.
    """

    path: str | None = None
    include_paths: tuple[str, ...] = ()
    defines: tuple[str, ...] = ()
    checks: tuple[str, ...] = DEFAULT_CHECKS
    symbols: bool = True
    undefines: tuple[str, ...] = ()
    target: str | None = None
    compiler: str | None = None
    may_defer: bool = False
    parts: tuple[str, ...] = ()
    lemmas: tuple[str, ...] = ()
