"""A target's integer types, as far as a formula's value depends on them: by width and sign."""

from __future__ import annotations

from typing import NamedTuple

from oasis_engine.data.program import Platform


class Type(NamedTuple):
    """`suffix` gives a literal the type, if one does."""

    name: str
    bits: int
    signed: bool
    suffix: str | None = None

    @property
    def low(self) -> int:
        return -(1 << self.bits - 1) if self.signed else 0

    @property
    def high(self) -> int:
        return self.low + (1 << self.bits) - 1

    def holds(self, low: int, high: int) -> bool:
        return self is INTEGER or (self.low <= low and high <= self.high)


INTEGER = Type("integer", 1024, True)
"""ACSL's mathematical integers, for what no type of C holds."""


def standard_types(platform: Platform) -> tuple[Type, ...]:
    """One signed and one unsigned type of each width, the narrowest first."""
    kinds = [
        ("int", "unsigned", platform.int_bits, ""),
        ("long", "unsigned long", platform.long_bits, "L"),
        ("long long", "unsigned long long", platform.long_long_bits, "LL"),
        ("short", "unsigned short", platform.short_bits, None),
        ("signed char", "unsigned char", 8, None),
    ]
    types: dict[int, tuple[Type, Type]] = {}
    for signed, unsigned, bits, suffix in kinds:
        pair = (
            Type(signed, bits, True, suffix),
            Type(unsigned, bits, False, None if suffix is None else f"U{suffix}"),
        )
        types.setdefault(bits, pair)
    return tuple(type for bits in sorted(types) for type in types[bits])
