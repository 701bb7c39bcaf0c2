"""What the printers share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from oasis_engine.data.terms import Op, Term, neg

MAX_TEXT = 20_000_000

Part = TypeVar("Part")


def render(root: Part, layout: Callable[[Part], Sequence[Part | str]]) -> str:
    """Write out `root`, where `layout` breaks a part into text and smaller parts. Does not recurse."""
    pieces: list[str] = []
    length = 0
    stack: list[Part | str] = [root]
    while stack:
        top = stack.pop()
        if not isinstance(top, str):
            stack += reversed(layout(top))
            continue
        pieces.append(top)
        length += len(top)
        if length > MAX_TEXT:
            raise ValueError("the formula is too long to write out")
    return "".join(pieces)


def joined(separator: str, parts: Iterable[Part]) -> list[Part | str]:
    pieces: list[Part | str] = []
    for part in parts:
        pieces += (separator, part)
    return pieces[1:]


def signed(term: Term) -> tuple[bool, Term]:
    """Whether a summand is written with a minus, and what follows the sign."""
    factor = term.args[0] if term.op is Op.MUL else term
    return (True, neg(term)) if factor.op is Op.CONST and factor.value < 0 else (False, term)


def reads_backwards(comparison: Term) -> bool:
    """People write `x >= 0`, not `0 <= x`."""
    return comparison.args[0].op is Op.CONST
