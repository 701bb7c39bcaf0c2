"""A function as a control-flow graph of simple instructions.

Instructions read and write *slots*, and their terms are over the slots' own terms. Calls of
functions in a cycle are never inlined, so no function is active twice and one set of slots serves
all its calls. Nothing here holds an absolute position: a graph outlives edits around its function.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from oasis_engine.data.problem import CheckKind, Signature, Span
from oasis_engine.data.terms import TRUE, ZERO, Sort, Term, var
from oasis_engine.frontend.c.types.ctype import VOID, Function, Int, Length, Pointer, Type
from oasis_engine.frontend.c.types.entities import Site
from oasis_engine.frontend.c.types.tree import Expression


@dataclass(eq=False, slots=True)
class Slot:
    """A variable of `function`, or of the file. It holds an integer of `type` or a pointer. Otherwise its
    value is in memory, and `hidden` says why if it is not modelled at all.

    A static one starts at `initial`, or as its `initializer` says, if that is known. Other files can name an
    `external` one, and this file can from its `order`-th item on. A `fixed` one has a value that nobody can
    choose, and a `constant` one is never written. One that `lingers` may be alive above its declaration,
    after a jump back. `origin` is that declaration. A `ghost` is another's copy at the entry of a loop.
    """

    term: Term
    name: str
    type: Int | None
    kind: Literal["local", "static", "temporary"]
    function: str = ""
    initial: Term | None = None
    external: bool = False
    order: int = 0
    fixed: bool = False
    declared: Type = VOID
    hidden: str | None = None
    constant: bool = False
    restricted: bool = False
    lingers: bool = False
    ghost: bool = False
    initializer: Expression | None = None
    origin: Site | None = None

    @property
    def bounds(self) -> tuple[int | None, int | None]:
        """Those of its type, if it holds one integer."""
        return (self.type.low, self.type.high) if self.type and self.term.sort is Sort.INT else (None, None)

    @property
    def is_pointer(self) -> bool:
        return isinstance(self.declared, Pointer) and not self.hidden


ANYWHERE = var("anywhere")
"""Among the slots that an operand names, it stands for a read through a pointer."""


@dataclass(eq=False, slots=True)
class Visible:
    """The local names in scope, innermost first. A name with no `slot` only hides others."""

    name: str
    slot: Slot | None
    outer: Visible | None


def innermost_first(visible: Visible | None) -> Iterator[Visible]:
    while visible is not None:
        yield visible
        visible = visible.outer


class Set(NamedTuple):
    """The value is known to be one of `type`."""

    target: Term
    value: Term
    type: Int | None = None


class Compute(NamedTuple):
    """A C operator on two values of `type`: it wraps if unsigned, and must not overflow if signed."""

    target: Term
    operator: str
    left: Term
    right: Term
    type: Int
    site: Site
    visible: Visible | None


class Wrap(NamedTuple):
    """A conversion to `type`."""

    target: Term
    value: Term
    type: Int


class Havoc(NamedTuple):
    """Any value in bounds. A `consumed` one is an input even if nothing reads it.

    A truth value with a `hope` is false in every failing run that counts: the text says what that takes.
    A pointer that `approximates` nothing is one that was never set. `is_free` is as for an `Input`.
    """

    target: Term
    label: str
    site: Site
    low: int | None = None
    high: int | None = None
    approximates: str | None = None
    consumed: bool = False
    hope: str | None = None
    is_free: bool = False


class Assume(NamedTuple):
    """One that `always` holds says what approximated values obey, so it stops no real run."""

    condition: Term
    always: bool = False


class Bind(NamedTuple):
    """From here to its `Quantify`, temporaries may depend on a bound variable, and nothing else changes."""


class Quantify(NamedTuple):
    """Whether `body` holds for all the values that the bound variables can have in their types."""

    target: Term
    names: tuple[tuple[Term, Int], ...]
    body: Term
    site: Site


class Define(NamedTuple):
    """What a text with a field for each of the `names` means at a loop head. It ends a `Bind` too."""

    text: str
    names: tuple[Term, ...]
    body: Term


class Fault(NamedTuple):
    """What to say of a check that fails while `condition` holds, as a `Note` whose place is `origin`."""

    condition: Term
    text: str
    origin: Site | None = None
    position: Term = ZERO
    extent: Term = ZERO


class Verify(NamedTuple):
    """A check. One that is `opening` is a precondition if nothing calls the function.

    `function` is the caller whose check it is, if that is not the function in which it stands.
    One that `is_linked` is of an access to a node of a list or a tree. No run is held to one that
    `is_aside`. A clause on termination `reads` its value from a slot.
    """

    kind: CheckKind
    condition: Term
    site: Site
    visible: Visible | None
    opening: bool = False
    faults: tuple[Fault, ...] = ()
    function: str | None = None
    is_linked: bool = False
    is_aside: bool = False
    reads: Term | None = None


class Write(NamedTuple):
    """A write to memory that the program cannot name. Only `loop assigns` cares."""


class Clobber(NamedTuple):
    """Changes whatever a pointer can reach, and if `foreign`, whatever code elsewhere can.

    After `setjmp`, `everything` static may have changed. `slots` are those besides the static integers,
    once they are known. Nothing changes unless `when` holds. One that `frees` may be meant to.
    """

    cause: str
    site: Site
    foreign: bool = False
    everything: bool = False
    slots: tuple[Slot, ...] = ()
    when: Term = TRUE
    frees: bool = False


class MemoryStep:
    """An instruction on memory, or a mark. Rewriting leaves only marks, which execution passes over."""


class Moved(NamedTuple):
    """A pointer was set. Only `loop assigns` cares."""

    pointer: Term


class Change(MemoryStep):
    """An instruction that writes to memory: within the variable `root`, if that is known by syntax."""

    root: Slot | None


class Dispatch(NamedTuple):
    """A call through `pointer` tries each function in `candidate`, and says in `hit` if it was one."""

    pointer: Term
    type: Function
    candidate: Term
    hit: Term


class Invoke(NamedTuple):
    """A call of a function that the file defines. An unmodelled argument is None."""

    callee: str
    arguments: tuple[Term | None, ...]
    result: Term | None
    site: Site
    visible: Visible | None
    dispatch: Dispatch | None = None


Instruction = (
    Set
    | Compute
    | Wrap
    | Havoc
    | Assume
    | Bind
    | Quantify
    | Define
    | Verify
    | Write
    | Clobber
    | Invoke
    | MemoryStep
)


@dataclass(eq=False, slots=True)
class Head:
    """A loop's cut point. Its `latches` are the blocks that jump back to it.

    `entries` maps some variables to copies of the values that they had when the loop was entered.
    `variant` is the very site of the check of its variant, and `test` the place of its condition.
    Its text ends with the block `last`.
    """

    site: Site
    extent: Span
    visible: Visible | None
    latches: list[Block] = field(default_factory=list)
    entries: dict[Slot, Slot] = field(default_factory=dict)
    variant: Site | None = None
    test: Span | None = None
    last: Block | None = None


@dataclass(eq=False, slots=True)
class Block:
    """With two `successors`, the first is taken if `condition` holds. With none, the run ends.

    `outside` is the code that it runs and that the file does not hold, in words. That code may call the
    functions that it is `handed`. If the block `may_stall`, the function has an open check that says why.
    """

    instructions: list[Instruction] = field(default_factory=list)
    successors: tuple[Block, ...] = ()
    condition: Term = TRUE
    head: Head | None = None
    outside: list[tuple[str, Site]] = field(default_factory=list)
    handed: list[tuple[str, Site]] = field(default_factory=list)
    may_stall: bool = False


@dataclass(eq=False, slots=True)
class Mark:
    """The start of a `block`, as an annotation may look back to it. Only a label of C's has a `name`."""

    name: str
    block: Block
    visible: Visible | None
    copies: dict[Slot, Term] = field(default_factory=dict)


class Lemma(NamedTuple):
    """The `formula` holds for all `arrays` whose cells have these types, and for all `offsets` into them."""

    name: str
    formula: Term
    arrays: dict[Term, Int]
    offsets: tuple[Term, ...]
    assumptions: dict[str, Site]


class Unchecked(NamedTuple):
    """A check that no instruction decides. `reason` completes "undecided, because ..."."""

    kind: CheckKind
    site: Site
    reason: str


@dataclass(eq=False, slots=True, weakref_slot=True)
class Graph:
    """`slots` holds the function's own and the statics that it mentions. A graph that `specifies` is
    made from a contract, not from a body.

    `startups` give the static variables that are no integers their first values. `escaped` are the slots
    whose address it takes, `exposed` if in text that we cannot read. `referenced` are functions used other
    than by calling them, each with the places. `assumptions` are in words. `aliases` are snapshots whose
    sources never change afterwards. `implicit` are the undeclared variables of a `.loop` file.
    `unordered` has, for each expression with a call whose turn C leaves open, what each operand names:
    slots that a call could change, and the functions that it calls, with "" for one that is unknown.
    `admitted` are the clauses that are taken for granted, and `laws` the axioms that bear on its annotations.
    So do the `lemmas`, which may not be proved. `measure` is the very site of the check of its `decreases`.
    """

    name: str
    site: Site
    order: int = 0
    specifies: bool = False
    entry: Block = field(default_factory=Block)
    exit: Block = field(default_factory=Block)
    blocks: list[Block] = field(default_factory=list)
    slots: dict[Term, Slot] = field(default_factory=dict)
    parameters: list[Slot] = field(default_factory=list)
    result: Term | None = None
    escaped: dict[Term, None] = field(default_factory=dict)
    exposed: set[Term] = field(default_factory=set)
    startups: dict[Slot, list[Instruction]] = field(default_factory=dict)
    referenced: dict[str, list[Site]] = field(default_factory=dict)
    unchecked: list[Unchecked] = field(default_factory=list)
    assumptions: dict[str, Site] = field(default_factory=dict)
    admitted: list[Site] = field(default_factory=list)
    measure: Site | None = None
    laws: list[Term] = field(default_factory=list)
    lemmas: list[Lemma] = field(default_factory=list)
    aliases: dict[Term, Term] = field(default_factory=dict)
    signatures: dict[Signature, None] = field(default_factory=dict)
    lengths: dict[Length, Term] = field(default_factory=dict)
    implicit: list[Slot] = field(default_factory=list)
    unordered: list[tuple[Site, list[list[Term | str]]]] = field(default_factory=list)
    uses: dict[Slot, list[Span]] = field(default_factory=dict)

    def instructions(self) -> Iterator[Instruction]:
        for block in self.blocks:
            yield from block.instructions
