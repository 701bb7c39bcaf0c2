"""What a failing run shows of memory: pointers, cells and fields."""

from __future__ import annotations

from typing import NamedTuple

from oasis_engine.data.terms import Term

Spelt = tuple[str, int]
"""A pointer's text, and the note whose line goes where it has `{line}`."""


class Layout(NamedTuple):
    """How to write a pointer into an `object`, or into the `{which}`-th of many, numbered `period` apart.

    The `form` has a `[]` for each of the `strides`: the bytes to skip, and those of an element. The last
    `rest` bytes are those of members. Any other offset is counted in bytes from `start`.
    """

    object: int
    form: str
    start: str
    strides: tuple[tuple[int, int], ...] = ()
    rest: int = 0
    note: int = -1
    period: int = 0


class Pointer(NamedTuple):
    """Its `terms` are its object and its offset."""

    name: str
    terms: tuple[Term, Term]
    layouts: tuple[Layout, ...]

    def spelt(self, object: int, offset: int) -> Spelt | None:
        found = None
        for layout in self.layouts:
            which, number = divmod(object, layout.period) if layout.period else (0, object)
            if number != layout.object:
                continue
            text, left = layout.form, offset
            for skipped, stride in layout.strides:
                index, left = divmod(left - skipped, stride)
                text = text.replace("[]", f"[{index}]", 1)
            if left != layout.rest:
                text = f"(char *){layout.start} {'-' if offset < 0 else '+'} {abs(offset)}"
            found = text.replace("{which}", str(which)), layout.note
            if left == layout.rest:
                break
        return found


class Contents(NamedTuple):
    """Its first term is a field, or an array with `[]` for each subscript in its name. Its strides follow."""

    name: str
    terms: tuple[Term, ...]


class Loaded(NamedTuple):
    """Says that what has this name was just read. Its terms are whether it was, and at which index."""

    name: str
    terms: tuple[Term, Term]


class Row(NamedTuple):
    """Neighbouring cells in one state, from the `first` on. The `form` has one `[]`. None is not known."""

    form: str
    first: int
    values: tuple[int | None, ...]


Watch = Pointer | Contents | Loaded
