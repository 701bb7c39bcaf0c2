"""The library functions whose effect is more exact than a contract can say: allocation, and copying."""

from __future__ import annotations

from collections.abc import Callable

from oasis_engine.data import terms as t
from oasis_engine.data.terms import ONE, ZERO, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow import memory, operators, pointers
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.values import Value
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import uncast
from oasis_engine.frontend.c.types.ctype import ADDRESS, UNBOUNDED, Int

_LONGEST_COMPARED = 64


def call(b: Builder, name: str, node: typed.Call, values: list[Value]) -> Value | None:
    method: Callable[..., Term | None] | None = getattr(_Call, f"_{name.removeprefix('__builtin_')}_", None)
    if method is None:
        return None
    held = [
        b.frozen(Value(v.type, b.held(v, v.type if isinstance(v.type, Int) else ADDRESS, node.span)))
        for v in values
    ]
    b.touched.append("" if name.startswith(("mem", "str", "stp")) and name not in _READING else flow.ANYWHERE)
    result = method(_Call(b, name, node), *(value.term for value in held))
    own = b.graph.slots[result].type if result in b.graph.slots else None
    return b.convert(Value(own, result), node.type, node.span) if own else Value(node.type, result)


_READING = ("strlen", "strnlen", "strcmp", "memchr")


def _least(one: Term, other: Term) -> Term:
    return t.ite(t.le(one, other), one, other)


class _Call:
    """A method `_NAME_` is the function of that name."""

    def __init__(self, b: Builder, name: str, node: typed.Call) -> None:
        self._b, self._name, self._node, self._site = b, name, node, b.site(node.span)

    def _at(self, pointer: Term, count: Term) -> Term:
        return pointers.advance(self._b, pointer, count, self._b.file.machine.char, self._node.span)

    def _kept(self, value: Term) -> Term:
        self._b.emit(flow.Set(target := self._b.temporary(), value))
        return target

    def _check(self, use: memory.Use, pointer: Term, count: Term) -> None:
        pointers.check(self._b, use, pointer, count, self._node)

    def _copy(self, to: Term, source: Term, count: Term, may_overlap: bool = False) -> None:
        b = self._b
        self._check("writes", to, count)
        if not may_overlap:
            apart, ranges = (
                b.temporary(sort=t.Sort.BOOL),
                (memory.Range(to, count), memory.Range(source, count)),
            )
            b.emit(memory.Apart(apart, *ranges, self._site))
            fault = flow.Fault(t.TRUE, f"`{self._name}` copies between bytes that overlap")
            b.verify("memory", apart, self._node, (fault,))
        b.emit(memory.Copy(to, count, source, self._site))

    def _malloc_(self, size: Term, kind: memory.Pool = "heap") -> Term:
        self._b.emit(memory.Allocate(target := self._b.temporary(ADDRESS), size, self._site, kind))
        return target

    def _alloca_(self, size: Term) -> Term:
        return self._malloc_(size, "stack")

    def _aligned_alloc_(self, _: Term, size: Term) -> Term:
        return self._malloc_(size)

    def _calloc_(self, count: Term, size: Term) -> Term:
        block = self._malloc_(t.mul(count, size))
        self._b.emit(memory.Fill(block, t.mul(count, size), ZERO, self._site))
        return block

    def _free_(self, block: Term) -> None:
        self._check("frees", block, ZERO)
        self._b.emit(memory.Free(block, self._site))

    def _realloc_(self, old: Term, size: Term) -> Term:
        b = self._b
        self._check("frees", old, ZERO)
        b.emit(memory.Measure(had := b.temporary(), "\\block_length", old, self._site))
        new = self._malloc_(size)
        b.emit(memory.Copy(new, self._kept(_least(had, size)), old, self._site))
        with b.given(t.or_(t.ne(new, ZERO), t.eq(size, ZERO))):
            b.emit(memory.Free(old, self._site))
        return new

    def _memset_(self, to: Term, value: Term, count: Term) -> Term:
        self._check("writes", to, count)
        self._b.emit(memory.Fill(to, count, t.mod(value, t.num(256)), self._site))
        return to

    def _bzero_(self, to: Term, count: Term) -> None:
        self._memset_(to, ZERO, count)

    def _memmove_(self, to: Term, source: Term, count: Term, may_overlap: bool = True) -> Term:
        self._check("reads", source, count)
        self._copy(to, source, count, may_overlap)
        return to

    def _memcpy_(self, to: Term, source: Term, count: Term) -> Term:
        return self._memmove_(to, source, count, may_overlap=False)

    def _mempcpy_(self, to: Term, source: Term, count: Term) -> Term:
        return self._at(self._memcpy_(to, source, count), count)

    def _memchr_(self, start: Term, wanted: Term, count: Term) -> Term:
        """It reads no further than the first match."""
        b, span, byte = self._b, self._node.span, self._b.file.machine.integers["unsigned char"]
        passed = b.number(
            b.approximate(UNBOUNDED, "the result of `memchr`", span, (0, None)), UNBOUNDED, span
        )
        b.emit(memory.Load(there := b.temporary(byte), match := self._at(start, passed), byte, self._site))
        b.emit(flow.Assume(t.or_(t.le(count, passed), t.eq(there, t.mod(wanted, t.num(256)))), always=True))
        self._check("reads", start, _least(t.add(passed, ONE), count))
        result = b.default(ADDRESS)
        with b.given(t.lt(passed, count)):
            b.emit(flow.Set(result, match))
        return result

    def _strlen_(self, text: Term) -> Term:
        type = self._b.file.machine.size_t
        length = pointers.check_string(self._b, text, self._node)
        self._b.emit(flow.Set(target := self._b.temporary(type), length, type))
        return target

    def _strnlen_(self, text: Term, most: Term) -> Term:
        length = pointers.string_length(self._b, text, self._node.span)
        self._check("reads", text, _least(t.add(length, ONE), most))
        type = self._b.file.machine.size_t
        self._b.emit(flow.Set(target := self._b.temporary(type), _least(length, most), type))
        return target

    def _stpcpy_(self, to: Term, source: Term) -> Term:
        self._copy(to, source, t.add(length := self._strlen_(source), ONE))
        return self._at(to, length)

    def _strcpy_(self, to: Term, source: Term) -> Term:
        self._stpcpy_(to, source)
        return to

    def _strcat_(self, to: Term, source: Term) -> Term:
        self._stpcpy_(self._at(to, self._strlen_(to)), source)
        return to

    def _strncpy_(self, to: Term, source: Term, count: Term) -> Term:
        self._check("writes", to, count)
        self._copy(to, source, length := self._strnlen_(source, count))
        self._b.emit(memory.Fill(self._at(to, length), t.sub(count, length), ZERO, self._site))
        return to

    def _strncat_(self, to: Term, source: Term, most: Term) -> Term:
        end = self._at(to, self._strlen_(to))
        self._copy(end, source, length := self._strnlen_(source, most))
        self._memset_(self._at(end, length), ZERO, ONE)
        return to

    def _strdup_(self, text: Term) -> Term:
        return self._duplicate(text, self._strlen_(text))

    def _strndup_(self, text: Term, most: Term) -> Term:
        return self._duplicate(text, self._strnlen_(text, most))

    def _duplicate(self, text: Term, length: Term) -> Term:
        copy = self._malloc_(t.add(length, ONE))
        self._b.emit(memory.Copy(copy, length, text, self._site))
        self._b.emit(memory.Fill(self._at(copy, length), ONE, ZERO, self._site))
        return copy

    def _strcmp_(self, left: Term, right: Term) -> Term:
        """It is exact as far as a literal, or a short string, goes. Only the sign of the result is known."""
        b, span, byte = self._b, self._node.span, self._b.file.machine.integers["unsigned char"]
        self._strlen_(left), self._strlen_(right)
        texts = [each.place for each in map(uncast, self._node.arguments) if isinstance(each, typed.Address)]
        lengths = [
            len(each.codes) for each in texts if isinstance(each, typed.Text) and each.codes is not None
        ]
        order = b.number(b.approximate(UNBOUNDED, "the result of `strcmp`", span, (-1, 1)), UNBOUNDED, span)
        for index in reversed(range(min([*lengths, _LONGEST_COMPARED] if lengths else [0]) + 1)):
            one, other = b.temporary(byte), b.temporary(byte)
            b.emit(memory.Load(one, self._at(left, t.num(index)), byte, self._site))
            b.emit(memory.Load(other, self._at(right, t.num(index)), byte, self._site))
            same = t.ite(t.eq(one, ZERO), ZERO, order)
            order = t.ite(t.lt(one, other), t.MINUS_ONE, t.ite(t.lt(other, one), ONE, same))
        return operators.with_sign(b, self._kept(order), "the result of `strcmp`", span)
