"""The instructions on pointers and on what they point to. Offsets and counts are in bytes.

A pointer is a slot, or zero for null. `Set` and `Havoc` work on it, and any term may compare it with zero.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple, dataclass_transform

from oasis_engine.data.terms import ZERO, Term
from oasis_engine.frontend.c.flow.graph import Change, MemoryStep, Slot, Visible
from oasis_engine.frontend.c.types.ctype import Field, Float, Int, Pointer, Record, Type
from oasis_engine.frontend.c.types.entities import Site

Use = Literal["reads", "writes", "frees", "calls", "uses"]
"""The library `uses` a stream."""
Pool = Literal["heap", "stack", "stream"]


@dataclass_transform(frozen_default=True, eq_default=False)
class _Step(MemoryStep):
    def __init_subclass__(cls) -> None:
        dataclass(eq=False)(cls)


@dataclass(eq=False, slots=True)
class Text:
    """A string literal, with its final zero."""

    codes: tuple[int, ...]
    unit: Int
    site: Site


@dataclass(frozen=True, slots=True)
class StandardStream:
    """It is taken to be open. Which stream it is, is not known: the program may have set its variable."""

    name: str


class Range(NamedTuple):
    """With no `size`, all of the object that the pointer points into."""

    pointer: Term
    size: Term | None


class Locate(_Step):
    """The address of a variable, of a string or a stream, or of the function with that name."""

    target: Term
    of: Slot | Text | StandardStream | str


class Advance(_Step):
    """Pointer arithmetic, in steps of `element`."""

    target: Term
    pointer: Term
    distance: Term
    element: Type


class Enter(_Step):
    target: Term
    pointer: Term
    record: Record
    field: Field


class Load(_Step):
    """`at` is the label of an earlier `Remember`, if the value is the one that it had there."""

    target: Term
    pointer: Term
    type: Int | Pointer
    site: Site
    at: object = None
    is_bit_field: bool = False


class View(Load):
    """`cells` gets the array that such a load reads, and `target` the index. The cells are `stride` apart."""

    cells: Term = ZERO
    stride: int = 1


class Remember(_Step):
    label: object


class Measure(_Step):
    """`what` is `strlen`, or ACSL's `\\offset` or `\\block_length`."""

    target: Term
    what: str
    pointer: Term
    site: Site
    at: object = None


class Compare(_Step):
    """`sign` is a comparison, or `-` for the distance."""

    target: Term
    sign: str
    left: Term
    right: Term
    site: Site


class Apart(_Step):
    """Whether two ranges have no byte in common. If it is `promised`, a precondition says so."""

    target: Term
    left: Range
    right: Range
    site: Site
    promised: bool = False


class Access(_Step):
    """Whether memory may be used so. With no `target`, it is a check.

    One that is `stated` stands in a precondition, and if it is `promised`, that holds only if it does.
    """

    target: Term | None
    use: Use
    pointer: Term
    count: Term
    site: Site
    visible: Visible | None
    stated: bool = False
    promised: bool = False


class Expose(_Step):
    """From here on, code or values that we do not follow may have the pointer."""

    pointer: Term


class Begin(_Step):
    """A local variable's life begins, with any contents. Only a variable-length array has a `size`."""

    slot: Slot
    site: Site
    size: Term | None = None


class Allocate(_Step):
    """A new object. Only one on the stack is always had."""

    target: Term
    size: Term
    site: Site
    kind: Pool = "heap"


class Free(_Step, Change):
    """One that `closes` ends a stream, and nothing else."""

    pointer: Term
    site: Site
    root: Slot | None = None
    closes: bool = False


class Store(_Step, Change):
    """A float has no `value`."""

    pointer: Term
    value: Term | None
    type: Int | Pointer | Float
    site: Site
    root: Slot | None = None
    is_bit_field: bool = False


class Fill(_Step, Change):
    """The bytes of its `padding` get any values."""

    pointer: Term
    count: Term
    byte: Term
    site: Site
    root: Slot | None = None
    padding: tuple[range, ...] = ()


class Copy(_Step, Change):
    pointer: Term
    count: Term
    source: Term
    site: Site
    root: Slot | None = None


class Scramble(_Step, Change):
    """The bytes get values that are the environment's choice if it `is_input`, and else are not known.

    Of one that `is_line`, no byte is a newline.
    """

    pointer: Term
    count: Term | None
    cause: str
    site: Site
    is_input: bool = False
    root: Slot | None = None
    is_line: bool = False
