"""A pointer's position is a variable named `(p - a)`. This gives a text the look of C again."""

from __future__ import annotations

import re

from oasis_engine.explain.sentence import without_brackets

_START = r"(?:\([\w ]+ \*\))?(?:\\at\(\w+, Pre\)|[\w.]+(?:->[\w.]+)*)"
_POSITION = rf"\((?P<pointer>\w+) - (?P<start>{_START})\)"
_ROOM = rf"\((?P<pointer>\\block_length\({_START}\)) - (?P<start>\\offset\({_START}\))\)"
_SIGN, _COUNT = r"(?P<sign><=?|>=?|[=!]=)", r"(?P<count>[\w]+)"
_OPENS, _CLOSES = r"(?:^|(?<=&& )|(?<=\|\| ))", r"(?=$| &&| \|\|)"
_COMPARED = [
    re.compile(f"{_OPENS}{form}{_CLOSES}")
    for form in (f"{_POSITION} {_SIGN} {_COUNT}", f"{_COUNT} {_SIGN} {_POSITION}")
]
_BOTH = re.compile(rf"{_OPENS}{_POSITION} (?P<sign>-|<=?|>=?|[=!]=) \((?P<other>\w+) - (?P=start)\){_CLOSES}")
_REST = re.compile(r"strlen\((?P<start>\w+|\\at\(\w+, Pre\)) \+ \((?P<pointer>\w+) - (?P=start)\)\)")
_LEADING = [
    re.compile(rf"(?:^|(?<=&& )|(?<=\|\| )|(?<=[<>=!]= )|(?<=[<>] )|(?<=[\[(])){form}(?! [*/%])")
    for form in (_POSITION, _ROOM)
]


def with_pointers(text: str) -> str:
    """`(p - a) <= 12` is `p <= a + 12`."""

    def moved(found: re.Match[str]) -> str:
        end = found["start"] + ("" if found["count"] == "0" else f" + {found['count']}")
        sides = (found["pointer"], end) if found[0][0] == "(" else (end, found["pointer"])
        return f"{sides[0]} {found['sign']} {sides[1]}"

    text = _REST.sub(r"strlen(\g<pointer>)", without_brackets(text, is_conclusion=False))
    text = _BOTH.sub(r"\g<pointer> \g<sign> \g<other>", text)
    for pattern in _COMPARED:
        text = pattern.sub(moved, text)
    for pattern in _LEADING:
        text = pattern.sub(r"\g<pointer> - \g<start>", text)
    return text
