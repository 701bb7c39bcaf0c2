"""C's operators on operands with known ranges, with the casts that make them give the mathematical value."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from oasis_engine.data.program import Platform
from oasis_engine.data.terms import DIVISIONS, Op
from oasis_engine.frontend.notation.c_types import INTEGER, Type, standard_types

Bounds = tuple[int, int]


class Operand(NamedTuple):
    """`source` is the mathematical expression, whose value lies in `bounds`, and `text` is its C.

    `type` is that after promotion. If it `wraps`, C's value is only congruent to the mathematical one.
    """

    source: str
    text: str
    type: Type
    bounds: Bounds
    unary: bool = True
    wraps: bool = False


def result_of(sign: str, left: Bounds, right: Bounds) -> Bounds:
    """A division by zero counts as 0."""
    (a, b), (c, d) = left, right
    if sign in "+-":
        return (a + c, b + d) if sign == "+" else (a - d, b - c)
    if sign == "%":
        largest = max(-c, d, 1) - 1
        return max(min(a, 0), -largest), min(max(b, 0), largest)
    if sign == "*":
        corners = [x * y for x in left for y in right]
    else:
        divisors = [y for y in (c, d, -1, 1) if y and c <= y <= d]
        corners = [DIVISIONS[Op.QUOT](x, y) for x in left for y in divisors] + [0] * (c <= 0 <= d)
    return min(corners, default=0), max(corners, default=0)


class Arithmetic:
    def __init__(self, platform: Platform) -> None:
        self.types = standard_types(platform)
        self._promoted = [type for type in self.types if type.bits >= platform.int_bits]
        self.int, self.widest = self._promoted[0], self.types[-1]
        self._extended = [Type("__int128", 128, True), Type("unsigned __int128", 128, False)]
        self._ladder = [
            *(type for type in self._promoted if type.signed),
            self.widest,
            *self._extended[: platform.has_int128],
            INTEGER,
        ]

    def promoted(self, bounds: Bounds) -> Type:
        """Of a variable with these bounds."""
        return next(type for type in (*self._promoted, *self._extended, INTEGER) if type.holds(*bounds))

    def literal(self, digits: str, value: int) -> Operand:
        type = next(type for type in self._ladder if type.holds(value, value))
        if type.suffix is None:
            return Operand(digits, f"(integer){digits}", INTEGER, (value, value))
        return Operand(digits, digits if type.signed else digits + type.suffix, type, (value, value))

    def exact(self, operands: Sequence[Operand], result: Bounds) -> tuple[Sequence[Operand], Type]:
        """The operands, cast so that their common type holds them all and the result."""
        ranges = [result, *(operand.bounds for operand in operands)]
        low, high = min(low for low, _ in ranges), max(high for _, high in ranges)
        if _common(operands).holds(low, high):
            return operands, _common(operands)
        return _converted(operands, next(type for type in self._ladder if type.holds(low, high)))

    def modular(self, operands: Sequence[Operand], bits: int) -> tuple[Sequence[Operand], Type]:
        """The operands, cast so that the result is right in its lowest `bits` and cannot overflow."""
        return _converted(operands, next(t for t in self._promoted if not t.signed and t.bits >= bits))


def _common(operands: Sequence[Operand]) -> Type:
    return max((operand.type for operand in operands), key=lambda type: (type.bits, not type.signed))


def _converted(operands: Sequence[Operand], type: Type) -> tuple[Sequence[Operand], Type]:
    """The shortest way to make it their common type."""

    def choices() -> Iterator[Sequence[Operand]]:
        yield operands
        for chosen in range(len(operands)):
            yield [_cast(operand, type) if i == chosen else operand for i, operand in enumerate(operands)]
        yield [_cast(operand, type) for operand in operands]

    fitting = (choice for choice in choices() if _common(choice) == type)
    return min(fitting, key=lambda choice: sum(len(operand.text) for operand in choice)), type


def _cast(operand: Operand, type: Type) -> Operand:
    if type.suffix and operand.text.lstrip("-").isdigit() and operand.type.bits <= type.bits:
        text = operand.text + type.suffix
    else:
        text = f"({type.name})" + (operand.text if operand.unary else f"({operand.text})")
    return operand._replace(text=text, type=type, unary=True)
