"""What `printf`, `scanf` and their kin do through the arguments that their format describes."""

from __future__ import annotations

import re

from oasis_engine.data import terms as t
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory, places, pointers, scanned, texts
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.values import NOTHING, Place, Value
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import literal
from oasis_engine.frontend.c.types.ctype import UNBOUNDED, Float, Int, Pointer
from oasis_engine.frontend.c.types.entities import Format, Routine

_PRINTED = re.compile(r"%[^%a-zA-Z]*[hlLqjztZIw\df]*?([%a-gikm-psuxA-GSX]|$)")


def write(
    b: Builder, routine: Routine, format: Format, node: typed.Call, values: list[Value], result: t.Term | None
) -> None:
    """`result` is the call's, if the program looks at it."""
    cause, text = f"the call of `{routine.name}`", literal(node.arguments[format.position])
    given = list(zip(node.arguments, values, strict=True))[format.first :] if format.first is not None else []
    if format.style == "printf" and text is not None and not _may_count(text):
        texts.write_printed(b, routine, node, values, _print(b, text, given, node), result)
    elif format.style == "scanf" and text is not None and scanned.known_text(format, node) is not None:
        if result is None and any(
            scanned.is_string(e["letter"]) or scanned.skips_space(e) for e in scanned.conversions(text)
        ):
            result = _unread_result(b, routine, node)
        counted = _count(b, text, result, node) if result is not None else {}
        for position, (conversion, (argument, value)) in enumerate(
            zip(scanned.conversions(text), given, strict=False)
        ):
            with b.given(counted.get(position, t.TRUE)):
                _scan(b, conversion, argument, value, routine.input, cause)
    else:
        if result is not None and format.style == "scanf":
            _count(b, text, result, node)
        pointed = [value for _, value in given if not isinstance(value.type, Int | Float)]
        for value in pointed:
            b.expose(value)
            b.emit(memory.Scramble(b.pointer(value, node.span), None, cause, b.site(node.span)))
        if format.first is None:
            b.emit(flow.Clobber(cause, b.site(node.span)))
        if pointed or format.first is None:
            b.leave_open("memory", "a format that is not known", node)
        texts.write_printed(b, routine, node, values, [None], result)


def _unread_result(b: Builder, routine: Routine, node: typed.Call) -> t.Term:
    """Whether a string is ended, or a character is no space, hangs on it."""
    label, type = f"{routine.name}()", b.file.machine.int
    value = (
        b.read_input(type, label, node.span, is_free=True)
        if routine.input
        else b.approximate(type, f"the result of `{routine.name}`", node.span)
    )
    return b.number(value, type, node.span)


def _print(
    b: Builder, text: str, given: list[tuple[typed.Expression, Value]], node: typed.Call
) -> list[t.Term | None]:
    """Checks the strings. Gives the width of each part of the output, where it is known."""
    arguments, plain = iter(given), _PRINTED.sub(lambda found: "%" * (found[1] == "%"), text)
    is_plain = text.isascii() and not re.search(r"\d\$|\0|%[^a-zA-Z]*m", text)
    widths: list[t.Term | None] = [t.num(len(plain))]
    for each in (found[0] for found in _PRINTED.finditer(text) if found[1] not in ("%", "m")):
        stars = [next(arguments, (node, NOTHING))[1] for _ in range(each.count("*"))]
        argument, value = next(arguments, (node, NOTHING))
        if each[-1] not in "sS":
            b.expose(value)  # It can be read back.
        widths.append(texts.width(b, each, value, node.span))
        if each[-1] in "sS":
            if "$" in text or "l" in each or each[-1] == "S" or not isinstance(value.type, Pointer):
                if literal(argument) is None:
                    b.leave_open("memory", f"the conversion `{each}`", node)
                continue
            pointer = b.pointer(value, node.span)
            count = t.add(length := pointers.string_length(b, pointer, node.span), t.ONE)
            if precision := re.search(r"\.(\*|\d{0,20})", each):
                most = (
                    b.number(stars[-1], UNBOUNDED, node.span)
                    if precision[1] == "*"
                    else t.num(int(precision[1] or 0))
                )
                count = t.ite(t.and_(t.le(t.ZERO, most), t.lt(most, count)), most, count)
            if simple := re.fullmatch(r"%-?(\d{0,9})(\.(\*|\d{0,20}))?s", each):
                widths[-1] = texts.padded(t.ite(t.lt(count, length), count, length), simple[1])
            if literal(argument) is None:
                pointers.check(b, "reads", pointer, count, argument)
    return widths if is_plain else [None]


def _scan(
    b: Builder, conversion: re.Match[str], node: typed.Expression, value: Value, is_input: bool, cause: str
) -> None:
    letter, size, width, span = conversion["letter"], conversion["size"], conversion["flags"], node.span
    machine, pointer, site = b.file.machine, b.pointer(value, span), b.site(span)
    if type := scanned.type_of(machine, conversion):
        place, label = Place(type, pointer=pointer, checked=node), "the value that is read"
        if variable := scanned.variable_of(machine, conversion, node):
            place, label = places.whole(b, variable), variable.name
        is_free = is_input and (letter == "c" or not width) and letter != "n" and isinstance(place.type, Int)
        is_free = is_free and not (letter == "c" and scanned.ends_a_field(conversion))
        new = b.read_input(place.type, label, span, True) if is_free and isinstance(place.type, Int) else None
        if new and new.term is not None and scanned.skips_space(conversion):
            b.emit(flow.Assume(t.and_(*(t.ne(new.term, t.num(ord(space))) for space in scanned.SPACES))))
        places.store(b, place, new or b.approximate(place.type, cause, span), span)
    elif (letter in "cs" or letter[0] == "[") and not size and re.fullmatch(r"\d{0,20}", width):
        most, label = int(width) if width else machine.int.high, "the length of the text that is read"
        length = t.num(int(width)) if letter == "c" else b.temporary()
        if letter != "c":
            guess = None if is_input and letter == "s" else label
            b.emit(flow.Havoc(length, label, site, 1, most, guess, consumed=True, is_free=True))
        pointers.check(b, "writes", pointer, t.add(length, t.num(letter != "c")), node)
        if letter == "c":
            b.emit(memory.Scramble(pointer, length, cause, site))
        else:
            texts.put(b, pointer, length, cause, span)
    else:
        b.emit(memory.Scramble(pointer, None, cause, site))
        b.leave_open("memory", f"the conversion `{conversion[0]}`", node)


def _count(b: Builder, text: str | None, result: t.Term, node: typed.Call) -> dict[int, t.Term]:
    """Bounds the result of `scanf`. Says of each argument that gets an integer or text when it does."""
    if text is None or "$" in text:
        b.emit(flow.Assume(b.approximate_truth("a format that is not known", node.span)))
        return {}
    conversions = scanned.conversions(text)
    letters = [each["letter"] for each in conversions]
    counted = [position for position, letter in enumerate(letters) if letter != "n"]
    always_matches = re.match(r"\s*%\d*[cs]", text)
    b.emit(flow.Assume(t.and_(t.le(t.num(-1), result), t.le(result, t.num(len(counted))))))
    b.emit(flow.Assume(t.ne(result, t.ZERO) if always_matches else t.TRUE))
    return {
        position: t.lt(t.num(earlier), result)
        for earlier, position in enumerate(counted)
        if letters[position] in "diuxXo"
        or scanned.is_string(letters[position])
        or scanned.is_character(conversions[position])
    }


def _may_count(text: str) -> bool:
    """Whether it has a `%n`, or a conversion that we cannot read."""
    return "%" in _PRINTED.sub(lambda found: "%" if found[1] == "n" else "", text)
