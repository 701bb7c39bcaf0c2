"""C's types. A type, a length or a layout is known, or is `Unknown` with a reason."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple


@dataclass(frozen=True, eq=False, slots=True)
class Unknown:
    """It may be anything at all, and is the same only as itself. `reason` names it for people."""

    reason: str


class Qualifiers(NamedTuple):
    """`volatile` also stands for `_Atomic`. `alignment` is what an attribute gave a typedef."""

    const: bool = False
    volatile: bool = False
    restrict: bool = False
    alignment: int | Unknown | None = None

    def plus(self, other: Qualifiers) -> Qualifiers:
        return Qualifiers(
            self.const or other.const,
            self.volatile or other.volatile,
            self.restrict or other.restrict,
            other.alignment or self.alignment,
        )


PLAIN = Qualifiers()


@dataclass(frozen=True, slots=True)
class Int:
    """An integer type. Only `UNBOUNDED` has no `low` and `high`. An enum is the type that holds it."""

    name: str
    rank: int
    bits: int
    signed: bool
    low: int | None
    high: int | None
    enum: object = field(default=None, compare=False)

    def holds(self, value: int) -> bool:
        return self.low is None or self.high is None or self.low <= value <= self.high

    def includes(self, other: Int) -> bool:
        if other.low is None or other.high is None:
            return self.low is None
        return self.holds(other.low) and self.holds(other.high)

    def wrapped(self, value: int) -> int:
        """The value converted to this type."""
        if self == BOOL:
            return int(value != 0)
        return value if self.low is None else (value - self.low) % (1 << self.bits) + self.low


@dataclass(frozen=True, slots=True)
class Float:
    name: str
    rank: int


@dataclass(frozen=True, slots=True)
class Pointer:
    """The `qualifiers` are the target's."""

    target: Type
    qualifiers: Qualifiers = PLAIN


@dataclass(frozen=True, eq=False, slots=True)
class Length:
    """The length of a variable-length array, which is fixed where its declarator is passed."""

    name: str
    type: Int


@dataclass(frozen=True, slots=True)
class Array:
    """One that `is_variable` has no constant length for the compiler, even if we know its value."""

    element: Type
    length: int | Length | Unknown
    is_variable: bool = False


NO_LENGTH = Unknown("an array that is declared without a length")


@dataclass(frozen=True, slots=True)
class Field:
    """A member. `offset` counts bits, and only a bit-field has a `width`.

    One that `may_run_on` is a last member of length 0 or 1, for which older C allocates more.
    """

    name: str | None
    type: Type
    qualifiers: Qualifiers
    offset: int | Unknown
    width: int | None = None
    may_run_on: bool = False


@dataclass(eq=False, slots=True)
class Record:
    """A struct or union. `members` are those that an initialiser fills, or None while it is incomplete.

    `fields` are all that can be named, with those of its anonymous members.
    `foretold` says that it had an attribute before its definition, which Clang heeds and GCC does not.
    """

    kind: Literal["struct", "union"]
    tag: str | None
    size: int | Unknown
    alignment: int | Unknown
    members: tuple[Field, ...] | None = field(default=None, repr=False)
    fields: dict[str, Field] = field(default_factory=dict, repr=False)
    foretold: bool = False


@dataclass(frozen=True, slots=True)
class Function:
    result: Type
    parameters: tuple[Type, ...] = ()
    variadic: bool = False
    prototype: bool = True


@dataclass(frozen=True, slots=True)
class Void:
    pass


Type = Int | Float | Pointer | Array | Record | Function | Void | Unknown


class Qualified(NamedTuple):
    """An array's qualifiers are those of its elements."""

    type: Type
    qualifiers: Qualifiers = PLAIN


def integer(name: str, rank: int, bits: int, signed: bool) -> Int:
    low = -(1 << bits - 1) if signed else 0
    return Int(name, rank, bits, signed, low, low + (1 << bits) - 1)


BOOL = integer("_Bool", 0, 1, False)
UNBOUNDED = Int("integer", 9, 0, True, None, None)
"""The integers of ACSL and of `.loop` files."""
VOID = Void()
ADDRESS = Pointer(VOID)


def incomplete(kind: Literal["struct", "union"], tag: str | None) -> Record:
    unknown = Unknown(f"the layout of `{kind} {tag}`, which the file does not define")
    return Record(kind, tag, unknown, unknown)


def decayed(type: Type, qualifiers: Qualifiers = PLAIN) -> Type:
    if isinstance(type, Array):
        return Pointer(type.element, qualifiers)
    return Pointer(type) if isinstance(type, Function) else type


def compatible(one: Type, other: Type) -> bool | None:
    """Whether C takes them for the same type, or None if that is not known."""
    match one, other:
        case (Unknown(), _) | (_, Unknown()):
            return True if one is other else None
        case Int(), Int():
            return one == other and (one.enum is other.enum or None in (one.enum, other.enum))
        case Pointer(), Pointer():
            if one.qualifiers[:3] != other.qualifiers[:3]:
                return None if Unknown in (type(one.target), type(other.target)) else False
            # `_Atomic` is not told from `volatile`.
            return compatible(one.target, other.target) and (None if one.qualifiers.volatile else True)
        case Array(), Array():
            if one.is_variable or other.is_variable or NO_LENGTH in (one.length, other.length):
                return compatible(one.element, other.element)
            known = isinstance(one.length, int) and isinstance(other.length, int)
            return compatible(one.element, other.element) and (one.length == other.length if known else None)
        case Function(), Function():
            if not (one.prototype and other.prototype):
                return compatible(one.result, other.result) and None
            if (len(one.parameters), one.variadic) != (len(other.parameters), other.variadic):
                return False
            parts = [*map(compatible, (one.result, *one.parameters), (other.result, *other.parameters))]
            return False if False in parts else None if None in parts else True
    return one == other
