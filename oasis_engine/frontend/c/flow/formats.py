"""What `printf`, `scanf` and their kin write through the arguments that their format describes."""

from __future__ import annotations

import re

from oasis_engine.data import terms as t
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import places
from oasis_engine.frontend.c.flow.builder import Builder, Value
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import literal, uncast
from oasis_engine.frontend.c.types.ctype import BOOL, Float, Int
from oasis_engine.frontend.c.types.entities import Format, Routine

_PRINTED = re.compile(r"%[^%a-zA-Z]*[hlLqjztZIw\df]*?([%a-gikm-psuxA-GSX]|$)")
_SCANNED = re.compile(
    r"%(?P<skip>\*?)(?P<flags>[^%a-zA-Z[]*)(?P<size>[hlLqjztm]*)(?P<letter>\[\^?.[^]]*]|.)", re.S
)
_SIZES = {"hh": "char", "h": "short", "": "int", "l": "long", "ll": "long long"}


def write(
    b: Builder, routine: Routine, format: Format, node: typed.Call, values: list[Value], result: t.Term | None
) -> None:
    """`result` is the call's, if the program looks at it."""
    cause, text = f"the call of `{routine.name}`", literal(node.arguments[format.position])
    if format.style == "printf" and text is not None and not _may_count(text):
        return
    if format.first is None:
        places.overwrite(b, None, cause, node.span)
        return
    widths = _inputs(b, text) if format.style == "scanf" and routine.input and text else []
    counted = _count(b, text, result, node) if format.style == "scanf" and result is not None else {}
    for position, value in enumerate(values[format.first :]):
        argument, after = uncast(node.arguments[format.first + position]), flow.Block()
        if position in counted:
            b.branch(counted[position], flow.Block(), after)
        named = argument.place if isinstance(argument, typed.Address) else None
        if isinstance(named, typed.Named) and isinstance(type := named.type, Int) and type != BOOL:
            place = places.place(b, named)
            if place.slot and place.slot.type and widths[position : position + 1] == [type.bits]:
                places.store(b, place, b.read_input(type, named.variable.name, argument.span), node.span)
            else:
                places.overwrite(b, place.region, cause, node.span)
        elif not isinstance(value.type, Int | Float):
            places.overwrite(b, value.points and value.points._replace(text=None), cause, node.span)
        if position in counted:
            b.enter(after)


def _count(b: Builder, text: str | None, result: t.Term, node: typed.Call) -> dict[int, t.Term]:
    """Bounds the result of `scanf`. Says of each argument that gets an integer when it does."""
    if text is None or "$" in text:
        b.emit(flow.Assume(b.approximate_truth("a format that is not known", node.span)))
        return {}
    letters = [each["letter"] for each in _conversions(text)]
    counted = [position for position, letter in enumerate(letters) if letter != "n"]
    always_matches = re.match(r"\s*%\d*[cs]", text)
    b.emit(flow.Assume(t.and_(t.le(t.num(-1), result), t.le(result, t.num(len(counted))))))
    b.emit(flow.Assume(t.ne(result, t.ZERO) if always_matches else t.TRUE))
    return {
        position: t.lt(t.num(earlier), result)
        for earlier, position in enumerate(counted)
        if letters[position] in "diuxXo" or text == "%c"
    }


def _conversions(text: str) -> list[re.Match[str]]:
    """Those of `scanf` that take an argument."""
    return [each for each in _SCANNED.finditer(text) if not each["skip"] and each["letter"] != "%"]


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
        for each in _conversions(text)
    ]
