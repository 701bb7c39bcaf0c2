"""The file's scope, and the state of typing one top-level item in it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import Qualified, Unknown
from oasis_engine.frontend.c.types.entities import Meaning, Refusal, Routine, Site, Variable
from oasis_engine.frontend.c.types.machine import Machine


@dataclass(eq=False, slots=True)
class File:
    """The file's scope. Tags are kept as typedefs named `tag NAME`.

    A name that is not declared may come from the `missing` or the `partial` headers, or from a system item
    that is `unreadable`. What is `obscured` may be declared, called or changed by text that has no tree, or
    through an address that an initialiser takes. `pointed` has the places of such addresses of functions.
    `constructors` says that code may run before `main`. `mentioned` are the words in bodies, and in text that
    has no tree, that bear on other functions. `logic` has the definitions that share each name.
    """

    machine: Machine
    target: str
    loop_dialect: bool = False
    missing: tuple[str, ...] = ()
    partial: tuple[str, ...] = ()
    names: dict[str, Meaning] = field(default_factory=dict)
    contracts: dict[Routine, list[typed.Contract]] = field(default_factory=dict)
    unreadable: set[str] = field(default_factory=set)
    obscured: set[str] = field(default_factory=set)
    pointed: list[tuple[Routine, Site]] = field(default_factory=list)
    initializers: dict[Variable, typed.Expression] = field(default_factory=dict)
    constructors: bool = False
    mentioned: set[str] = field(default_factory=set)
    unknown_types: dict[str, Unknown] = field(default_factory=dict)
    logic: dict[str, list[typed.Definition]] = field(default_factory=dict)
    laws: list[typed.Law] = field(default_factory=list)
    library: dict[str | Routine, Routine | None] = field(default_factory=dict)


class Context(ABC):
    """With no block open, names are declared in the file's scope. Spans count from the item `owner`.

    `prelude` collects the statements that types need, until a declaration or an expression takes them.
    In `logic`, integers are mathematical.
    """

    def __init__(self, file: File, owner: str, order: int = 0, item: tree.Item | None = None) -> None:
        self.file, self.machine, self.owner, self.order = file, file.machine, owner, order
        self.is_system = item is not None and item.origin == "system"
        self.doubt, self.pack = (item.doubt, item.pack) if item else (None, 0)
        self._item = item
        self.function: str | None = None
        self.result: ctype.Type = ctype.VOID
        self.switched: list[ctype.Type] = []
        self.logic = False
        self.folds = 0  # Those around the term that is being typed.
        self.is_ghost = item is not None and item.is_ghost
        self.prelude: list[typed.Statement] = []
        self.implicit: list[typed.Named] = []
        self.obscured: set[str] = set()
        self.unread: set[str] = set()  # The words of ghost code that may declare them.
        self.defined: dict[tree.Node, Qualified] = {}
        self.blocks: list[dict[str, Meaning]] = []

    # Types, expressions and statements contain each other. These three let their modules be apart.

    @abstractmethod
    def resolve(self, node: tree.Type) -> Qualified: ...

    @abstractmethod
    def expression(self, node: tree.Expression) -> typed.Expression:
        """A place stays a place."""

    @abstractmethod
    def statements(self, nodes: tuple[tree.Statement, ...]) -> list[typed.Statement]: ...

    def refuse(self, span: Span, text: str) -> Refusal:
        return Refusal(Site(self.owner, span), text)

    @contextmanager
    def block(self) -> Iterator[None]:
        self.blocks.append({})
        yield
        self.blocks.pop()

    @contextmanager
    def collecting(self) -> Iterator[list[typed.Statement]]:
        outer, self.prelude = self.prelude, []
        yield self.prelude
        self.prelude = outer

    @cached_property
    def has_goto(self) -> bool:
        nodes = tree.walk(self._item.node) if self._item else ()
        return any(isinstance(node, tree.Goto | tree.Assembly) for node in nodes)

    @property
    def innermost(self) -> dict[str, Meaning]:
        return self.blocks[-1] if self.blocks else self.file.names

    def declare(self, name: str, meaning: Meaning, span: Span | None = None) -> None:
        """With a `span`, the name hides any outer variable from here on."""
        self.innermost[name] = meaning
        if span and self.blocks:
            self.prelude.append(typed.Hide(span, name))

    def find(self, name: str) -> Meaning | None:
        for names in reversed(self.blocks):
            if name in names:
                return names[name]
        return self.file.names.get(name)

    def nearest(self, name: str) -> str | None:
        """The known name that `name` is most likely a slip for."""
        from difflib import get_close_matches

        known = [known for names in (*self.blocks, self.file.names) for known in names if " " not in known]
        return next(iter(get_close_matches(name, [each for each in known if each[:1] not in "_"], n=1)), None)
