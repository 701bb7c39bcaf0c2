"""The strings that `fgets`, `sprintf` and their kin write, whose lengths no contract can say."""

from __future__ import annotations

import re

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import ONE, ZERO, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory, pointers
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.values import Value
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import BOOL, UNBOUNDED, Int
from oasis_engine.frontend.c.types.entities import Routine

_SIMPLE = re.compile(r"%[-0]*(?P<width>\d{0,9})(?P<size>l{0,2}|z)(?P<letter>[diuxXoc])")
_BASES = {"x": 16, "X": 16, "o": 8}
_PRINTING = ("sprintf", "snprintf", "vsprintf", "vsnprintf")


def put(b: Builder, to: Term, length: Term, cause: str, span: Span, is_line: bool = False) -> None:
    """So many characters, and a zero. Those of a line are an input."""
    b.touched.append("")
    b.emit(memory.Scramble(to, length, cause, b.site(span), is_input=is_line, is_line=is_line))
    b.emit(memory.Fill(pointers.advance(b, to, length, b.file.machine.char, span), ONE, ZERO, b.site(span)))


def read_line(b: Builder, routine: Routine, values: list[Value], result: Term, span: Span) -> None:
    """`fgets`. After an error, all but the last of the characters may have changed."""
    to, most = b.pointer(values[0], span), t.sub(b.number(values[1], UNBOUNDED, span), ONE)
    cause, label, length = "the call of `fgets`", "the length of the line that is read", b.temporary()
    with b.given(t.eq(result, ZERO)):
        b.emit(memory.Scramble(to, most, cause, b.site(span)))
    with b.given(t.ne(result, ZERO)):
        high = most.value if most.op is t.Op.CONST and most.value > 0 else None
        guess = None if routine.input else cause
        b.emit(flow.Havoc(length, label, b.site(span), 0, high, guess, consumed=routine.input, is_free=True))
        b.emit(flow.Assume(t.and_(t.le(length, most), t.or_(t.lt(ZERO, length), t.eq(most, ZERO)))))
        put(b, to, length, cause, span, routine.input)
        if routine.input:
            char, ends = (
                b.file.machine.char,
                b.read_input(BOOL, "whether a newline ends the line", span, is_free=True),
            )
            with b.given(t.and_(t.lt(ZERO, length), b.truth(ends, span))):
                last = pointers.advance(b, to, t.sub(length, ONE), char, span)
                b.emit(memory.Store(last, t.num(t.NEWLINE), char, b.site(span)))


def resume(b: Builder, text: Value, node: typed.Call) -> None:
    """Given null, `strtok` goes on in the string of an earlier call."""
    is_there = b.approximate_truth("the string that `strtok` has kept", node.span)
    b.verify("memory", t.or_(b.truth(text, node.span), is_there), node)


def width(b: Builder, conversion: str, value: Value, span: Span) -> Term | None:
    """How many characters `printf` makes of an integer."""
    machine, found = b.file.machine, _SIMPLE.fullmatch(conversion)
    if not found or not isinstance(value.type, Int):
        return None
    letter, size = found["letter"], found["size"]
    type = machine.ptrdiff_t if size == "z" else machine.basic[("int", "long", "long long")[len(size)]]
    if not isinstance(type, Int) or type.bits != value.type.bits or (letter == "c" and size):
        return None
    number, base = (
        b.number(value, type if letter in "di" else machine.unsigned(type), span),
        _BASES.get(letter, 10),
    )
    limits = [t.num(base**power) for power in range(1, type.bits) if base**power < 2**type.bits]
    tests = [
        t.lt(number, ZERO),
        *(t.or_(t.le(limit, number), t.le(number, t.neg(limit))) for limit in limits),
    ]
    count = ONE if letter == "c" else t.add(ONE, *(t.ite(test, ONE, ZERO) for test in tests))
    return padded(count, found["width"])


def padded(count: Term, least: str) -> Term:
    return t.ite(t.lt(count, t.num(int(least))), t.num(int(least)), count) if least else count


def write_printed(
    b: Builder,
    routine: Routine,
    node: typed.Call,
    values: list[Value],
    widths: list[Term | None],
    result: Term | None,
) -> None:
    """`sprintf` and its kin. A part whose width is None may have any."""
    if routine.name not in _PRINTING:
        return
    span, cause, length = node.span, f"the call of `{routine.name}`", b.temporary()
    rest = (
        b.approximate(UNBOUNDED, f"how much `{routine.name}` prints", span, (0, None)).term
        if None in widths
        else None
    )
    b.emit(flow.Set(length, t.add(rest or ZERO, *filter(None, widths))))
    if result is not None:
        fits = t.le(length, t.num(b.file.machine.int.high or 0))
        fails = t.or_(t.not_(fits), t.lt(result, ZERO) if rest else t.FALSE)
        b.emit(flow.Set(result, t.ite(fails, t.MINUS_ONE, length), b.file.machine.int))
    to = b.pointer(values[0], span)
    room = b.number(values[1], UNBOUNDED, span) if "snprintf" in routine.name else t.add(length, ONE)
    with b.given(t.lt(ZERO, room)):
        b.emit(flow.Set(kept := b.temporary(), t.ite(t.lt(length, room), length, t.sub(room, ONE))))
        pointers.check(b, "writes", to, t.add(kept, ONE), node)
        put(b, to, kept, cause, span)
