"""What names stand for, in the file and in the blocks of a function."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from oasis_engine.data.terms import Term
from oasis_engine.frontend.c.flow.graph import Slot, Visible
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import ctype as types


@dataclass(eq=False, slots=True)
class Variable:
    """A `const` one whose value is known has it as `constant`."""

    slot: Slot
    type: types.Type
    volatile: bool = False
    constant: Term | None = None


class Constant(NamedTuple):
    """An enumerator. It has no `value` if that rests on a missing header."""

    value: int | None


class Typedef(NamedTuple):
    type: types.Type
    const: bool = False
    volatile: bool = False


class Contract(NamedTuple):
    """The clauses of one declaration, which has its own names for the parameters."""

    owner: str
    parameters: tuple[tree.Parameter, ...]
    clauses: tuple[tree.Clause, ...]


@dataclass(eq=False, slots=True)
class Routine:
    """A function. One that `asserts` only wraps an assertion, as SV-COMP's programs define them."""

    name: str
    type: types.Function
    static: bool = False
    noreturn: bool = False
    defined: bool = False
    asserts: bool = False
    contracts: list[Contract] = field(default_factory=list)


Meaning = Variable | Constant | Typedef | Routine


@dataclass(eq=False, slots=True)
class File:
    """The file's scope. Tags are kept as typedefs named `tag NAME`.

    `headers` were included but not read, and `obscured` names occur in items with an error: either
    may be why a name is unknown. `escaped` and `referenced` are the variables and the functions whose
    address an initialiser takes.
    """

    loop_dialect: bool
    headers: tuple[str, ...]
    packs: bool
    names: dict[str, Meaning] = field(default_factory=dict)
    constructors: bool = False
    obscured: set[str] = field(default_factory=set)
    initialised: set[str] = field(default_factory=set)
    escaped: dict[Term, None] = field(default_factory=dict)
    referenced: dict[str, None] = field(default_factory=dict)


class Scope:
    """Block scopes over the file's. With no block open, names are declared in the file's."""

    def __init__(self, file: File) -> None:
        self.file = file
        self.visible: Visible | None = None
        self._blocks: list[dict[str, Meaning]] = []

    @contextmanager
    def block(self) -> Iterator[None]:
        outer = self.visible
        self._blocks.append({})
        yield
        self._blocks.pop()
        self.visible = outer

    @property
    def innermost(self) -> dict[str, Meaning]:
        return self._blocks[-1] if self._blocks else self.file.names

    @property
    def outermost(self) -> dict[str, Meaning]:
        return self._blocks[0]

    def declare(self, name: str, meaning: Meaning) -> None:
        self.innermost[name] = meaning
        if self._blocks:
            stored = isinstance(meaning, Variable) and meaning.constant is None
            slot = meaning.slot if stored and isinstance(meaning, Variable) else None
            self.visible = Visible(name, slot, self.visible)

    def find(self, name: str) -> Meaning | None:
        for names in reversed(self._blocks):
            if name in names:
                return names[name]
        return self.file.names.get(name)

    def nearest(self, name: str) -> str | None:
        """The known name that `name` is most likely a slip for."""
        from difflib import get_close_matches

        known = [known for names in (*self._blocks, self.file.names) for known in names if " " not in known]
        return next(iter(get_close_matches(name, known, n=1)), None)
