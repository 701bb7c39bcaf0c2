"""What a front end needs to know besides the text."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

DEFAULT_CHECKS = ("assert", "division", "bounds")


class Build(NamedTuple):
    """What a project says of how a file is compiled. The user's own options win over it.

    The paths are those of `-iquote`, `-I`, `-isystem` and `-idirafter`. `forced` headers are read first, and
    looked for in the compiler's `folder`. `dialect` has the flags that a compiler may be given. `packing` is
    as for `#pragma pack`: 0 for none, and None if it is not known. Signed arithmetic `wraps` with `-fwrapv`.
    A `doubt` says why the compiler may give all of the file another meaning.
    """

    quote_paths: tuple[str, ...] = ()
    include_paths: tuple[str, ...] = ()
    system_paths: tuple[str, ...] = ()
    late_paths: tuple[str, ...] = ()
    sysroot: str | None = None
    has_library: bool = True
    forced: tuple[str, ...] = ()
    folder: str = ""
    defines: tuple[str, ...] = ()
    undefines: tuple[str, ...] = ()
    triple: str | None = None
    prefers_clang: bool = False
    dialect: tuple[str, ...] = ()
    packing: int | None = 0
    wraps: bool = False
    has_trigraphs: bool = False
    doubt: str | None = None


NO_BUILD = Build()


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
    build: Build = NO_BUILD
