"""C's types under the LP64 data model, with the promotions and conversions between integers."""

from __future__ import annotations

from dataclasses import dataclass, field

from oasis_engine.data.terms import Op, Term, mul, num


@dataclass(frozen=True, slots=True)
class Int:
    """An integer type. Only `UNBOUNDED` has no `low` and `high`."""

    rank: int
    bits: int
    signed: bool
    low: int | None
    high: int | None

    def holds(self, value: int) -> bool:
        return self.low is None or self.high is None or self.low <= value <= self.high

    def includes(self, other: Int) -> bool:
        if other.low is None or other.high is None:
            return self.low is None
        return self.holds(other.low) and self.holds(other.high)


@dataclass(frozen=True, slots=True)
class Float:
    size: int | None


@dataclass(frozen=True, slots=True)
class Pointer:
    target: Type


@dataclass(frozen=True, slots=True)
class Array:
    """`length` is a constant, the slot that holds a variable length, or None if it is not known."""

    element: Type
    length: Term | None


@dataclass(eq=False, slots=True)
class Record:
    """A struct or union. It has no `size` while it is incomplete, or if its layout is not plain."""

    tag: str | None
    fields: dict[str, Type] = field(default_factory=dict, repr=False)
    size: int | None = None
    alignment: int = 1
    complete: bool = False


@dataclass(frozen=True, slots=True)
class Function:
    result: Type
    parameters: tuple[Type, ...] = ()
    variadic: bool = True


@dataclass(frozen=True, slots=True)
class Void:
    pass


@dataclass(frozen=True, slots=True)
class Unknown:
    """A type that the file does not define. It may be any type at all."""

    name: str = ""


Type = Int | Float | Pointer | Array | Record | Function | Void | Unknown


def integer(rank: int, bits: int, signed: bool) -> Int:
    low = -(1 << bits - 1) if signed else 0
    return Int(rank, bits, signed, low, low + (1 << bits) - 1)


BOOL = integer(0, 1, False)
CHAR, UCHAR = integer(1, 8, True), integer(1, 8, False)
SHORT, USHORT = integer(2, 16, True), integer(2, 16, False)
INT, UINT = integer(3, 32, True), integer(3, 32, False)
LONG, ULONG = integer(4, 64, True), integer(4, 64, False)
INT128, UINT128 = integer(5, 128, True), integer(5, 128, False)
UNBOUNDED = Int(6, 0, True, None, None)
SIZE = Int(ULONG.rank, ULONG.bits, False, 0, LONG.high)
"""`size_t`, as far as the size of an object can go."""
DOUBLE, VOID, UNKNOWN = Float(8), Void(), Unknown()

# `long long` has the values of `long` here, so nothing can tell them apart.
BASIC: dict[str, Type] = {
    "void": VOID, "_Bool": BOOL, "char": CHAR, "signed char": CHAR, "unsigned char": UCHAR,
    "short": SHORT, "unsigned short": USHORT, "int": INT, "unsigned int": UINT,
    "long": LONG, "unsigned long": ULONG, "long long": LONG, "unsigned long long": ULONG,
    "__int128": INT128, "unsigned __int128": UINT128,
    "float": Float(4), "double": DOUBLE, "long double": Float(16), "_Complex": Float(None),
}  # fmt: skip


def promoted(type: Int) -> Int:
    return INT if type.rank < INT.rank else type


def common(left: Int, right: Int) -> Int:
    """The usual arithmetic conversions."""
    return max(promoted(left), promoted(right), key=lambda type: (type.rank, not type.signed))


def literal_type(value: int, unsigned: bool, long: bool, decimal: bool) -> Int | None:
    """The first type that a literal of this spelling may have and that holds its value."""
    for type in (INT, UINT, LONG, ULONG, INT128):
        allowed = not type.signed if unsigned else type.signed or not decimal
        if allowed and type.holds(value) and (type.rank >= LONG.rank or not long):
            return type
    return None


def bit_field(type: Type, width: int | None) -> Type:
    if type == BOOL or (isinstance(type, Int) and width == type.bits):
        return type
    if isinstance(type, Int) and width is not None and 0 < width < INT.bits:
        return integer(CHAR.rank, width, type.signed)
    return UNKNOWN


def decayed(type: Type) -> Type:
    if isinstance(type, Array):
        return Pointer(type.element)
    return Pointer(type) if isinstance(type, Function) else type


def size_of(type: Type) -> Term | None:
    match type:
        case Int(bits=bits) if bits:
            return num((bits + 7) // 8)
        case Pointer():
            return num(8)
        case Float(size=int(size)) | Record(size=int(size)):
            return num(size)
        case Array(element, Term() as length):
            each = size_of(element)
            return each and mul(length, each)
    return None


def lay_out(record: Record, members: list[Type], union: bool) -> None:
    """Give the record its size by the System V rules, if each member has one."""
    end = 0
    for member in members:
        size, innermost = size_of(member), member
        while isinstance(innermost, Array):
            innermost = innermost.element
        scalar = size_of(innermost)
        if size is None or scalar is None or size.op is not Op.CONST:
            return
        alignment = innermost.alignment if isinstance(innermost, Record) else scalar.value
        record.alignment = max(record.alignment, alignment)
        end = max(end, size.value) if union else _rounded(end, alignment) + size.value
    record.size = _rounded(end, record.alignment)


def _rounded(offset: int, alignment: int) -> int:
    return -(-offset // alignment) * alignment
