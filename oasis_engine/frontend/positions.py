"""What Frama-C needs in order to follow a pointer that walks over an array."""

from __future__ import annotations

import re
from collections.abc import Sequence

Positions = Sequence[tuple[str, str, bool, bool]]
"""Each pointer, the start of what it points into, whether that is an array, and whether the loop moves it."""


def with_addresses(text: str, positions: Positions) -> str:
    """ACSL does not convert an array to a pointer."""
    for start in dict.fromkeys(start for _, start, is_array, _ in positions if is_array):
        text = re.sub(_alone(start), lambda found: f"&{found[0]}[0]", text)
    return text


def anchors(texts: Sequence[str], positions: Positions) -> list[str]:
    """WP takes no comparison of two pointers to say that they point into one object. An equation does."""
    return [
        f"\\base_addr({pointer}) == \\base_addr({start})"
        for pointer, start, _, is_moved in positions
        if is_moved
        and any(re.search(_alone(pointer), text) for text in texts)
        and not any(re.fullmatch(rf"{re.escape(f'{pointer} == {start}')}[^&|?]*", text) for text in texts)
    ]


def is_measurable(variant: str, positions: Positions) -> bool:
    """WP knows nothing of a pointer's distance from an array that is a variable."""
    named = (start for _, start, is_array, _ in positions if is_array and "->" not in start)
    return not any(re.search(_alone(start), variant) for start in named)


def _alone(name: str) -> str:
    return rf"(?<![\w$.])(?<!->)(?<!\*\)){re.escape(name)}(?![\w$.\[]|->|, Pre\))"
