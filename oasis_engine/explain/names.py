"""What the name of a variable of memory is made of."""

from __future__ import annotations

import re

from oasis_engine.data.problem import Variable
from oasis_engine.data.terms import Op, Term

_AT_A_LABEL = re.compile(r"\\at\((.*), (\w+)\)")
_DISGUISE = re.compile(r"\\at\(([^,()]*), (?!LoopEntry)\w+\)|\(\([\w ]+ \*\)([^()]*)\)|\([\w ]+ \*\)")
MEASURE = re.compile(r"\\(?:offset|block_length|base_addr)\(&?(.*?)\)(?: - |$)")


class Nameless(Exception):
    """The user has no words for a part of the fact."""


def form_of(array: Term) -> tuple[str, str]:
    """Its name without the label that it may be at, and that."""
    if array.op is not Op.VAR:
        raise Nameless
    found = _AT_A_LABEL.fullmatch(array.name)
    return (found[1], found[2]) if found else (array.name, "")


def at_label(text: str, label: str) -> str:
    return f"\\at({text}, {label})" if label else text


def names_of(variable: Variable) -> tuple[str, ...]:
    """The variables, fields and arrays of the user's that it tells of."""
    name = variable.term.name
    if variable.hidden if variable.is_memory else variable.is_unnamed:
        return ()
    if variable.is_memory and (found := _AT_A_LABEL.fullmatch(name)):
        name = found[1]
    while (bare := _DISGUISE.sub(lambda part: part[1] or part[2] or "", name)) != name:
        name = bare
    if variable.pointer:
        return tuple(dict.fromkeys(name[1:-1].split(" - ", 1)))
    return (re.sub(r"(\[\])+$", "", measured[1] if (measured := MEASURE.search(name)) else name),)
