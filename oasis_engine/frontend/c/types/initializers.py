"""Which part of an object each value of an initialiser goes to, and how long that makes an array."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice, product

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.context import Context
from oasis_engine.frontend.c.types.conversions import converted, has_effects, loaded
from oasis_engine.frontend.c.types.ctype import NO_LENGTH, Array, Field, Int, Record, Type, Unknown
from oasis_engine.frontend.c.types.typenames import constant, obstacle

Path = tuple[int | range | Field, ...]
MOST_PARTS = 1024
"""What a longer initialiser puts in its object is not followed."""


def initializer(c: Context, node: tree.Expression, type: Type) -> typed.Expression:
    """Its type is `type`, with the length that it implies for an array that has none."""
    if not isinstance(node, tree.Initializers):
        given = c.expression(node)
        if not isinstance(type, Array):
            return converted(loaded(given), type)
        parts, length = [typed.Part((), given)], _length_of(given)
    else:
        filling = _Filling(c)
        length, parts = filling.fill(node, type, ()), filling.parts
    if isinstance(type, Array) and type.length is NO_LENGTH:
        type = Array(type.element, length)
    if isinstance(type, Array | Record | Unknown) or len(parts) > 1 or (parts and parts[0].path != ()):
        return typed.Initializer(node.span, type, tuple(parts))
    return parts[0].value if parts else converted(typed.Constant(node.span, c.machine.int, 0), type)


def _length_of(given: typed.Expression) -> int | Unknown:
    length = given.type.length if isinstance(given.type, Array) else None
    return (
        length if isinstance(length, int | Unknown) else Unknown(f"a length that rests on {obstacle(given)}")
    )


class _Lost(Exception):
    """It is not known where the next value goes."""


@dataclass(slots=True)
class _Level:
    """An aggregate that is being filled, at its member `position`, and at all from `first` on."""

    type: Array | Record
    position: int = 0
    first: int | None = None

    def member(self) -> tuple[int | range | Field, Type] | None:
        """None once it is full."""
        type, position = self.type, self.position
        if isinstance(type, Record):
            if type.members is None:
                raise _Lost("a struct that the file does not define")
            return (
                (type.members[position], type.members[position].type)
                if position < len(type.members)
                else None
            )
        if isinstance(type.length, int) and position >= type.length:
            return None
        if isinstance(type.length, Unknown) and type.length is not NO_LENGTH:
            raise _Lost(type.length.reason)
        return position if self.first is None else range(self.first, position + 1), type.element

    def advance(self) -> None:
        members = self.type.members if isinstance(self.type, Record) and self.type.kind == "union" else None
        self.position, self.first = len(members) if members else self.position + 1, None


class _Filling:
    def __init__(self, c: Context) -> None:
        self._c = c
        self._shared: set[Field] = set()  # the members of the unions that were met
        self._effective: set[int] = set()  # the positions of the parts that have effects
        self._begun: dict[Path, int | Field] = {}  # the aggregates with a value in them, and its member
        self._whole: set[Path] = set()  # those that got one value for all their members
        self.parts: list[typed.Part] = []

    def fill(self, node: tree.Initializers, type: Type, path: Path | None) -> int | Unknown:
        """Returns how many members of `type` it covers."""
        c, elements = self._c, node.elements
        if not isinstance(type, Array | Record):
            for element in elements:
                known = element is elements[0] and not isinstance(type, Unknown)
                self._put(element.value, type, path if known else None)
            return 1
        match elements:
            case [tree.Element(designators=(), value=tree.String() as string)] if _holds_text(type):
                self._whole.update([path] if path else [])
                self.parts.append(typed.Part(path, text := c.expression(string)))
                return _length_of(text)
        c.obscured.update(word for macro in node.macros for word in macro.mentions)
        lost = f"the unknown macro `{node.macros[0].name}`" if node.macros else None
        levels, extent = [_Level(type)], 0
        for element in elements:
            given = None if isinstance(element.value, tree.Initializers) else c.expression(element.value)
            found = None
            try:
                if not lost:
                    levels = self._designated(type, element.designators) if element.designators else levels
                    found = _descend(levels, given)
            except _Lost as cause:
                lost = str(cause)
            steps, target = found or ((), Unknown("an element that has no known place"))
            self._put(given or element.value, target, (*path, *steps) if found and path is not None else None)
            if found:
                for level in levels:
                    if isinstance(level.type, Record) and level.type.kind == "union":
                        self._shared.update(level.type.members or ())
                extent = max(extent, levels[0].position + 1)
                levels[-1].advance()
        return Unknown(f"a length that rests on {lost}") if lost else extent

    def _put(self, given: tree.Expression | typed.Expression, type: Type, path: Path | None) -> None:
        self._override(path)
        is_whole = isinstance(type, Array | Record) and not isinstance(given, tree.Initializers)
        if path and self._is_mixed(path, is_whole):
            self.parts.append(typed.Part(None, typed.Constant(given.span, self._c.machine.int, 0)))
        if isinstance(given, tree.Initializers):
            self.fill(given, type, path)
            return
        node = self._c.expression(given) if isinstance(given, tree.Expression) else given
        if not isinstance(type, Array):
            node = loaded(node) if isinstance(type, Unknown) else converted(loaded(node), type)
        self.parts.append(typed.Part(path, node))
        if has_effects(node):
            self._effective.add(len(self.parts) - 1)
            if path is None:
                self._override(None)

    def _is_mixed(self, path: Path, is_whole: bool) -> bool:
        """Whether it overrides only some of an aggregate's earlier values. Compilers differ on the rest."""
        spread = product(*(step[:MOST_PARTS] if isinstance(step, range) else [step] for step in path))
        is_mixed = False
        for own in islice(spread, MOST_PARTS):
            is_mixed |= own in self._begun
            for depth, step in enumerate(own):
                first = self._begun.setdefault(own[:depth], step)
                is_mixed |= own[:depth] in self._whole or (first != step and step in self._shared)
            self._whole.update([own] * is_whole)
        return is_mixed

    def _override(self, path: Path | None) -> None:
        """Compilers need not evaluate a value that is in excess, or that a later one overrides."""
        for position in list(self._effective):
            earlier, node = self.parts[position].path, self.parts[position].value
            steps = zip(earlier or (), path or (), strict=False)
            if all(a == b or a in self._shared or range in (type(a), type(b)) for a, b in steps):
                self._effective.remove(position)
                unsure = typed.Obscure(node.span, node.type, "a value that may be left out", (node,))
                self.parts[position] = typed.Part(earlier, unsure)

    def _designated(self, type: Type, designators: tuple[str | tree.Indices, ...]) -> list[_Level]:
        levels: list[_Level] = []
        for designator in designators:
            if isinstance(designator, tree.Indices) and isinstance(type, Array):
                first, last = (
                    self._index(designator.first),
                    self._index(designator.last) if designator.last else None,
                )
                levels.append(_Level(type, first) if last is None else _Level(type, last, first))
            elif isinstance(designator, str) and isinstance(type, Record) and designator in type.fields:
                levels += _way_to(type, designator)
            else:
                raise _Lost("a designator that could not be followed")
            if (member := levels[-1].member()) is None:
                raise _Lost("a designator past the end")
            type = member[1]
        return levels

    def _index(self, node: tree.Expression) -> int:
        index = constant(self._c, node)
        if isinstance(index, Unknown):
            raise _Lost(index.reason)
        return index


def _way_to(record: Record, name: str) -> list[_Level]:
    """Through the anonymous members that hold the field."""
    for position, member in enumerate(record.members or ()):
        if member.name == name:
            return [_Level(record, position)]
        if member.name is None and isinstance(member.type, Record) and name in member.type.fields:
            return [_Level(record, position), *_way_to(member.type, name)]
    raise _Lost(f"the field `{name}`")


def _descend(levels: list[_Level], given: typed.Expression | None) -> tuple[Path, Type] | None:
    """Move to the member that takes the next value, which is None if it has braces. None: all are full."""
    if isinstance(given, typed.Undeclared | typed.Obscure):
        raise _Lost(obstacle(given))  # A macro may stand for several values.
    while True:
        member = levels[-1].member()
        if member is None:
            if len(levels) == 1:
                return None
            levels.pop()
            levels[-1].advance()
            continue
        type = member[1]
        if given is not None and isinstance(type, Unknown):
            raise _Lost(type.reason)
        if given is None or not isinstance(type, Array | Record) or given.type is type:
            break
        if isinstance(given, typed.Text) and _holds_text(type):
            break
        if isinstance(given.type, Unknown) or not (inner := _Level(type)).member():
            raise _Lost(obstacle(given))
        levels.append(inner)
    return tuple(step[0] for level in levels if (step := level.member())), type


def _holds_text(type: Type) -> bool:
    return isinstance(type, Array) and isinstance(type.element, Int)
