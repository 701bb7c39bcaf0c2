"""Frama-C's WP does not know `\\sum`. A recursive logic function takes its place in what we write."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain, count

Cells = Sequence[tuple[str, str, bool]]
"""Each array, the type of its cells, and whether it is no pointer."""

_SUM = re.compile(
    r"\\sum\(0, (?P<last>(?:(?!\\sum).)*?), \\lambda integer (?P<k>\w+); "
    r"(?P<at>\\at\()?(?P<array>[\w$]+)\[(?P=k)\](?(at), (?P<label>\w+)\))\)"
)
_HEAD = "logic integer {name}{{L}}({cell} *cells, integer last)"
_BODY = "last < 0 ? 0 : {name}(cells, last - 1) + cells[last]"
_OPENING = re.compile(r"(?s)(?:\s|/\*(?!@).*?\*/|//(?!@)[^\r\n]*)*+#[ \t]*include[^\r\n/]*(?:\r\n?|\n)")


def without_sums(fact: str, cells: Cells, text: str) -> tuple[str, list[tuple[str, str]]]:
    """With the head and the body of each definition that the file's `text` has yet to get."""
    definitions = []

    def call(found: re.Match[str]) -> str:
        array, cell, is_array = next((each for each in cells if each[0] == found["array"]), ("", "", False))
        if not cell:
            return found[0]
        names = chain(["sum_up_to"], (f"sum_up_to_{n}" for n in count(2)))
        name = next(n for n in names if _BODY.format(name=n) in text or not re.search(rf"\b{n}\b", text))
        if (head := _HEAD.format(name=name, cell=cell)) not in text:
            definitions.append((head, _BODY.format(name=name)))
        # With `&a[0]` for a pointer, WP's provers often fail to unfold the definition.
        start, label = f"&{array}[0]" if is_array else array, found["label"]
        if label:
            name, start = f"{name}{{{label}}}", f"\\at({start}, {label})"
        return f"{name}({start}, {found['last']})"

    return _SUM.sub(call, fact), definitions


def after_includes(text: str) -> int:
    """Where a definition goes: after those that open the file."""
    offset = 0
    while found := _OPENING.match(text, offset):
        offset = found.end()
    return offset
