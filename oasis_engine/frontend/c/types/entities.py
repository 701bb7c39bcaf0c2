"""What names stand for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types.ctype import PLAIN, Qualifiers, Unknown

SET_BY_LIBRARY = "which the library sets"


class Site(NamedTuple):
    """A span that counts from the start of the top-level item called `owner`."""

    owner: str
    span: Span


class Refusal(Exception):
    """A function has an error, or is past a limit."""

    def __init__(self, site: Site, text: str) -> None:
        super().__init__(text)
        self.site, self.text = site, text


@dataclass(eq=False, slots=True)
class Variable:
    """An object with a name. A `global` one is the file's from its `order`-th item on, and other files can
    name it if it is `external`. An `implicit` one is an undeclared variable of a `.loop` file.

    `initial` is what an integer starts with, if it is static or const. `elusive` says why reading it may
    not give what was last written to it by this name. If it is `aliased`, writing it may change another.
    `origin` is the user's declaration of it.
    """

    name: str
    type: ctype.Type
    storage: Literal["local", "static", "global", "implicit", "logic"]
    qualifiers: Qualifiers = PLAIN
    external: bool = False
    order: int = 0
    initial: int | Unknown | None = None
    elusive: str | None = None
    aliased: bool = False
    is_ghost: bool = False
    origin: Site | None = None

    @property
    def constant(self) -> int | None:
        fixed = self.qualifiers.const and not self.qualifiers.volatile and not self.elusive
        return self.initial if fixed and isinstance(self.initial, int) else None


class Enumerator(NamedTuple):
    type: ctype.Type
    value: int | Unknown


class Format(NamedTuple):
    """Which argument is a format, and which is the first that it describes, from 0. None: a `va_list`."""

    style: Literal["printf", "scanf"]
    position: int
    first: int | None


@dataclass(eq=False, slots=True)
class Routine:
    """A function. It is the `library`'s if a system header declares it, or the C standard owns its name.

    One that `asserts` only wraps an assertion or an assumption, as SV-COMP's programs define them. One that
    is `entered` can run without a call in the text. `doubt` says why a call may not do what the text says,
    and a `hazard` why even its body may not.
    Calls convert their arguments from the item numbered `prototyped` on.

    The rest is said only of the library: a `pure` function writes nothing, and the result of an `input` is
    the environment's to choose. One that is `modelled` is the function of `library.h`. A pointer that it
    gives may point `into` its first argument.
    """

    name: str
    type: ctype.Function
    library: bool = False
    static: bool = False
    defined: bool = False
    asserts: bool = False
    is_ghost: bool = False
    noreturn: bool = False
    returns_twice: bool = False
    entered: bool = False
    doubt: str | None = None
    hazard: str | None = None
    prototyped: int | None = None
    pure: bool = False
    input: bool = False
    modelled: bool = False
    into: bool = False
    format: Format | None = None


Meaning = Variable | Enumerator | ctype.Qualified | Routine
"""A typedef name means a qualified type."""
