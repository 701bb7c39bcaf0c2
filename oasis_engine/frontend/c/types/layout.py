"""Where the members of a struct or union lie."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from oasis_engine.frontend.c.types.ctype import NO_LENGTH, Array, Field, Record, Unknown
from oasis_engine.frontend.c.types.machine import Machine


class Member(NamedTuple):
    """A field that has no offset yet, with what attributes ask of its place."""

    field: Field
    packed: bool = False
    alignment: int | Unknown | None = None


class _NotKnown(Exception):
    pass


def lay_out(
    machine: Machine, record: Record, members: list[Member], pack: int | None, alignment: int | Unknown | None
) -> None:
    """Completes the record. `pack` is a pragma's limit or 0, and `alignment` the record's own attribute."""
    offsets: list[int | Unknown]
    try:
        if pack is None:
            raise _NotKnown("a pragma before it that is not understood")
        placed, end, needed = _place(machine, record.kind == "union", members, pack, _known(alignment or 1))
        offsets, record.size, record.alignment = [*placed], _rounded(end, 8 * needed) // 8, needed
    except _NotKnown as cause:
        record.size = record.alignment = Unknown(f"the layout of a {record.kind} with {cause}")
        offsets = [record.size] * len(members)
    fields = [replace(member.field, offset=offset) for member, offset in zip(members, offsets, strict=True)]
    record.members = tuple(field for field in fields if field.name or field.width is None)
    for field in record.members:
        if field.name:
            record.fields[field.name] = field
        elif isinstance(field.type, Record):
            record.fields |= {name: _within(field, inner) for name, inner in field.type.fields.items()}


def _within(outer: Field, inner: Field) -> Field:
    start, offset = outer.offset, inner.offset
    moved = start if isinstance(start, Unknown) else offset if isinstance(offset, Unknown) else start + offset
    return replace(inner, offset=moved, qualifiers=outer.qualifiers.plus(inner.qualifiers))


def _place(
    machine: Machine, union: bool, members: list[Member], pack: int, alignment: int
) -> tuple[list[int], int, int]:
    """The offsets and the end, in bits, and the alignment of the whole, in bytes."""
    rules, offsets, end = machine.model.bit_fields, [], 0
    for field, packed, asked in members:
        type, start = field.type, 0 if union else end
        flexible = isinstance(type, Array) and type.length is NO_LENGTH
        bits = 0 if flexible else 8 * _known(machine.size_of(type))
        natural = _known(field.qualifiers.alignment or machine.alignment_of(type))
        own = max(1 if packed else natural, _known(asked or 1))
        own = min(own, pack or own)
        unusual = asked or field.qualifiers.alignment
        if unusual and rules == "unknown" and own != machine.alignment_of(type):
            raise _NotKnown("an aligned member, on this target")
        if field.width is None:
            start = _rounded(start, 8 * own)
        elif rules == "unknown" or unusual or pack or (packed and not field.width):
            raise _NotKnown("a bit-field whose place we cannot tell")
        else:
            straddles = not packed and start % (8 * natural) + field.width > bits
            start = _rounded(start, 8 * natural) if straddles or not field.width else start
            own, bits = own if field.name or rules == "arm" else 1, field.width
        offsets.append(start)
        end, alignment = max(end, start + bits), max(alignment, own)
    if not end and rules == "unknown":
        raise _NotKnown("no members")
    return offsets, end, alignment


def _known(number: int | Unknown) -> int:
    if isinstance(number, Unknown):
        raise _NotKnown(number.reason)
    return number


def _rounded(offset: int, alignment: int) -> int:
    return -(-offset // alignment) * alignment
