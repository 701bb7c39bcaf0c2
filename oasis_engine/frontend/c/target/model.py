"""What the later steps know of the machine and the compiler."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from oasis_engine.data.program import Platform


class Scalar(NamedTuple):
    """In bytes. `alignment` is that of a struct's member, or None if it is not known."""

    size: int
    alignment: int | None


@dataclass(frozen=True, slots=True)
class DataModel:
    """The defaults are those of x86-64 Linux. Types are spelled as `unsigned long` and `int` are.

    `bit_fields` names the rules of their layout: those of x86 System V, ARM's, or ones that we lack.
    `enums` are at least as wide as `int`, as narrow as their values allow, always `int`, or not known.
    `largest_alignment` is what the attribute `aligned` means with no number. Signed arithmetic `wraps`
    under `-fwrapv`.
    """

    char_is_signed: bool = True
    short: Scalar = Scalar(2, 2)
    integer: Scalar = Scalar(4, 4)
    long: Scalar = Scalar(8, 8)
    long_long: Scalar = Scalar(8, 8)
    int128: Scalar | None = Scalar(16, 16)
    pointer: Scalar = Scalar(8, 8)
    single: Scalar = Scalar(4, 4)
    double: Scalar = Scalar(8, 8)
    long_double: Scalar = Scalar(16, 16)
    size_type: str = "unsigned long"
    ptrdiff_type: str = "long"
    wchar_type: str = "int"
    big_endian: bool = False
    bit_fields: Literal["x86", "arm", "unknown"] = "x86"
    enums: Literal["wide", "narrow", "int", "unknown"] = "wide"
    largest_alignment: int | None = 16
    wraps: bool = False


@dataclass(frozen=True, slots=True)
class Target:
    """`compiler` is the one whose headers are read. With none, the built-in headers are."""

    name: str
    model: DataModel
    compiler: str | None = None

    @property
    def platform(self) -> Platform:
        model = self.model
        scalars = model.short, model.integer, model.long, model.long_long, model.pointer
        short, integer, long, long_long, pointer = (8 * scalar.size for scalar in scalars)
        wide = model.int128 is not None
        return Platform(
            self.name, self.compiler, model.char_is_signed, short, integer, long, long_long, pointer, wide
        )
