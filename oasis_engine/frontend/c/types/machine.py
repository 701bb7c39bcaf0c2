"""The basic types of a data model: their sizes, and the promotions and conversions between them."""

from __future__ import annotations

from functools import cache

from oasis_engine.frontend.c.target.model import DataModel, Scalar
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types.ctype import BOOL, Float, Int, Type, Unknown

_BYTE = Scalar(1, 1)


class Machine:
    def __init__(self, model: DataModel) -> None:
        self.model = model
        self.basic: dict[str, Type] = {"void": ctype.VOID, "_Complex": Unknown("complex arithmetic")}
        self._scalars: dict[str, Scalar] = {"_Bool": _BYTE, "char": _BYTE}
        self.integers: dict[str, Int] = {
            "_Bool": BOOL,
            "char": ctype.integer("char", 1, 8, model.char_is_signed),
        }
        widths = _BYTE, model.short, model.integer, model.long, model.long_long, model.int128
        for rank, name in enumerate(("char", "short", "int", "long", "long long", "__int128"), 1):
            scalar = widths[rank - 1]
            for spelling, signed in (
                ("signed char" if rank == 1 else name, True),
                (f"unsigned {name}", False),
            ):
                if scalar:
                    self.integers[spelling] = ctype.integer(spelling, rank, 8 * scalar.size, signed)
                    self._scalars[spelling] = scalar
                else:
                    self.basic[spelling] = Unknown(f"`{spelling}`, which the target lacks")
        self.basic |= self.integers
        floats = {
            "_Float16": Scalar(2, 2), "float": model.single, "_Float32": Scalar(4, model.single.alignment),
            "double": model.double, "_Float64": Scalar(8, model.double.alignment),
            "long double": model.long_double, "_Float128": Scalar(16, None),
        }  # fmt: skip
        self.basic |= {name: Float(name, rank) for rank, name in enumerate(floats)}
        self._scalars |= floats
        self.int, self.char = self.integers["int"], self.integers["char"]
        self.size_t, self.ptrdiff_t = self.integers[model.size_type], self.integers[model.ptrdiff_type]
        self.wchar_t = self.integers[model.wchar_type]

    def of_width(self, bits: int, signed: bool, at_least: bool = False) -> Int | None:
        """The first type of that width, with `int` before the others."""
        for type in (self.int, self.unsigned(self.int), *self.integers.values()):
            if (type.bits, type.signed) == (bits, signed) and type.name != "char":
                return type
        return self.of_width(2 * bits, signed, at_least) if at_least and bits < 64 else None

    def unsigned(self, type: Int) -> Int:
        return self.integers[f"unsigned {type.name.removeprefix('signed ')}"] if type.signed else type

    def promoted(self, type: Int) -> Int:
        if type.rank >= self.int.rank:
            return self.integers.get(type.name, type)
        return self.int if self.int.includes(type) else self.unsigned(self.int)

    def common(self, left: Int, right: Int) -> Int:
        """The usual arithmetic conversions."""
        lower, higher = sorted(
            map(self.promoted, (left, right)), key=lambda type: (type.rank, not type.signed)
        )
        return self.unsigned(higher) if higher.signed and not higher.includes(lower) else higher

    def literal_type(self, value: int, unsigned: bool, longs: int, decimal: bool) -> Int | None:
        """The first type that a literal of this spelling may have and that holds its value."""
        for name in ("int", "long", "long long")[longs:]:
            signed = self.integers[name]
            if not unsigned and signed.holds(value):
                return signed
            if (unsigned or not decimal) and self.unsigned(signed).holds(value):
                return self.unsigned(signed)
        return None

    def size_of(self, type: Type) -> int | Unknown:
        """In bytes."""
        match type:
            case ctype.Record():
                return type.size
            case ctype.Array(length=int(length)):
                each = self.size_of(type.element)
                return each * length if isinstance(each, int) else each
            case ctype.Array():
                return type.length if isinstance(type.length, Unknown) else Unknown("a variable-length array")
        scalar = self._scalar(type)
        return scalar if isinstance(scalar, Unknown) else scalar.size

    def alignment_of(self, type: Type) -> int | Unknown:
        """As a member of a struct."""
        if isinstance(type, ctype.Record):
            return type.alignment
        if isinstance(type, ctype.Array):
            return self.alignment_of(type.element)
        scalar = self._scalar(type)
        return (
            scalar if isinstance(scalar, Unknown) else scalar.alignment or Unknown("the target's alignments")
        )

    def _scalar(self, type: Type) -> Scalar | Unknown:
        if isinstance(type, Int | Float) and type.name in self._scalars:
            return self._scalars[type.name]
        if isinstance(type, ctype.Pointer):
            return self.model.pointer
        return type if isinstance(type, Unknown) else Unknown("a type that has no size")


machine_of = cache(Machine)
