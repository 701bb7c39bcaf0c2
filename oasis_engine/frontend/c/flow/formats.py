"""What `printf`, `scanf` and their kin write through the arguments that their format describes."""

from __future__ import annotations

import re

from oasis_engine.frontend.c.flow import places
from oasis_engine.frontend.c.flow.builder import Builder, Value
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import uncast
from oasis_engine.frontend.c.types.ctype import BOOL, Float, Int
from oasis_engine.frontend.c.types.entities import Format, Routine

_PRINTED = re.compile(r"%[^%a-zA-Z]*[hlLqjztZIw\df]*?([%a-gikm-psuxA-GSX]|$)")
_SCANNED = re.compile(
    r"%(?P<skip>\*?)(?P<flags>[^%a-zA-Z[]*)(?P<size>[hlLqjztm]*)(?P<letter>\[\^?.[^]]*]|.)", re.S
)
_SIZES = {"hh": "char", "h": "short", "": "int", "l": "long", "ll": "long long"}


def write(b: Builder, routine: Routine, format: Format, node: typed.Call, values: list[Value]) -> None:
    cause, text = f"the call of `{routine.name}`", _literal(node.arguments[format.position])
    if format.style == "printf" and text is not None and not _may_count(text):
        return
    if format.first is None:
        places.overwrite(b, None, cause, node.span)
        return
    widths = _inputs(b, text) if format.style == "scanf" and routine.input and text else []
    for position, value in enumerate(values[format.first :]):
        argument = uncast(node.arguments[format.first + position])
        named = argument.place if isinstance(argument, typed.Address) else None
        if isinstance(named, typed.Named) and isinstance(type := named.type, Int) and type != BOOL:
            place = places.place(b, named)
            if place.slot and place.slot.type and widths[position : position + 1] == [type.bits]:
                places.store(b, place, b.read_input(type, named.variable.name, argument.span), node.span)
            else:
                places.overwrite(b, place.region, cause, node.span)
        elif not isinstance(value.type, Int | Float):
            places.overwrite(b, value.points and value.points._replace(text=None), cause, node.span)


def _literal(node: typed.Expression) -> str | None:
    match uncast(node):
        case typed.Address(place=typed.Text(codes=tuple(codes))) if max(codes, default=0) < 256:
            return bytes(codes).decode("latin-1").partition("\0")[0]
    return None


def _may_count(text: str) -> bool:
    """Whether it has a `%n`, or a conversion that we cannot read."""
    return "%" in _PRINTED.sub(lambda found: "%" if found[1] == "n" else "", text)


def _inputs(b: Builder, text: str) -> list[int | None]:
    """For each argument, the width of the integer that it gets, if the input can make that any value."""
    if text == "%c":
        return [8]
    if "$" in text:
        return []
    machine = b.file.machine
    sizes = {size: machine.integers[name].bits for size, name in _SIZES.items()} | {"z": machine.size_t.bits}
    return [
        sizes.get(each["size"]) if each["letter"] in "diuxXo" and not each["flags"] else None
        for each in _SCANNED.finditer(text)
        if not each["skip"] and each["letter"] != "%"
    ]
