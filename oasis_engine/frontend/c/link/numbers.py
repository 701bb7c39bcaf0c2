"""The names that a function has for numbers: macros, enumerators and constants."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from oasis_engine.data.problem import Location, Problem
from oasis_engine.explain.macros import Names, with_names
from oasis_engine.frontend.c.link.definitions import Definition
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types.context import File
from oasis_engine.frontend.c.types.entities import Enumerator, Variable

_DIRECTIVE = re.compile(r"#\s*(?:define|undef|include)\b|\bpop_macro\b")
_DEFINITION = re.compile(r'(?:#\s*(define|undef)\s|pop_macro\s*\(\s*\\?")\s*(\w+)((?:\\\r?\n|.)*)')
_BY_PLACE = ("__LINE__", "__COUNTER__", "__INCLUDE_LEVEL__")
_MEASURING = ("<", "<=", ">", ">=", "+", "-", "*", "/", "%")


class Numbers:
    """A name serves if it has type `int`, means one number throughout the function, and is its only name."""

    def __init__(
        self,
        text: str,
        defines: Sequence[str],
        unit: tree.Unit,
        file: File,
        definitions: dict[str, Definition],
    ) -> None:
        self._given = "".join(f"#define {each}\n" for each in defines)
        self._text, self._unit, self._file, self._definitions = text, unit, file, definitions
        self._known: dict[str, Names] = {}

    def named(self, problem: Problem) -> Problem:
        def located(place: Location) -> Location:
            if not (names := self.of(place.function)):
                return place
            assigns, guessed = (
                own and tuple(with_names(each, names) for each in own)
                for own in (place.assigns, place.guessed)
            )
            return replace(place, macros=names, assigns=assigns, guessed=guessed)

        unbounded = problem.unbounded and self.named(problem.unbounded)
        return replace(problem, locations=tuple(map(located, problem.locations)), unbounded=unbounded)

    def of(self, function: str) -> Names:
        """Those that it uses, and then the lengths of the arrays that it names."""
        if function not in self._known:
            own = self._definitions.get(function)
            self._known[function] = self._found(own) if own and own.item.origin == "file" else ()
        return self._known[function]

    def _found(self, own: Definition) -> Names:
        order, item, node = own
        start, end = item.offset + node.span.start, item.offset + node.span.end
        if _DIRECTIVE.search(self._text, start, end):
            return ()
        lengths = [each for word in node.mentions for at, each in self._lengths.get(word, ()) if at < order]
        used, hidden = self._macros(start, end), set[str]()
        if lengths or any(map(self._constant, node.mentions)):
            parts = list(tree.walk(node))
            hidden = {
                p.name or ""
                for p in parts
                if isinstance(p, tree.Declarator | tree.Parameter | tree.Enumerator)
            }
            used |= self._constants(operand for part in parts for operand in _measured(part))
        found = {name: value for name, value in used.items() if name not in hidden}
        taken = set(found.values())
        found |= {name: value for name, value in lengths if name not in hidden and value not in taken}
        names = Counter(found.values())
        return tuple((name, value) for name, value in found.items() if names[value] == 1)

    def _macros(self, start: int, end: int) -> dict[str, int]:
        uses = self._unit.macro_uses
        first, last = (bisect_left(uses, offset, key=lambda use: use.offset) for offset in (start, end))
        return {use.name: use.value for use in uses[first:last] if use.name not in self._wandering}

    def _constant(self, name: str) -> int | None:
        meaning = self._file.names.get(name)
        if not isinstance(meaning, Enumerator | Variable) or meaning.type != self._file.machine.int:
            return None
        value = meaning.value if isinstance(meaning, Enumerator) else meaning.constant
        return value if isinstance(value, int) and value > 0 and name not in self._defined else None

    def _constants(self, nodes: Iterator[tree.Node]) -> dict[str, int]:
        names = sorted(node.name for node in nodes if isinstance(node, tree.Name))
        return {name: value for name in names if (value := self._constant(name))}

    @cached_property
    def _defined(self) -> dict[str, list[str | None]]:
        """For each macro of the user's, the text of each definition, and None wherever it loses one."""
        found: dict[str, list[str | None]] = defaultdict(list)
        for text in (self._given, self._text, *(header.text for header in self._unit.headers)):
            for directive, name, body in _DEFINITION.findall(text):
                found[name].append(body if directive == "define" else None)
        return dict(found)

    @cached_property
    def _wandering(self) -> set[str]:
        """The macros whose value may differ from line to line."""
        return self._built_on(_BY_PLACE)

    @cached_property
    def _changing(self) -> set[str]:
        """The macros whose value may differ from item to item."""
        return self._built_on(name for name, own in self._defined.items() if None in own or len({*own}) > 1)

    def _built_on(self, names: Iterable[str]) -> set[str]:
        found, pending = set(), list(names)
        while pending:
            if (name := pending.pop()) not in found:
                found.add(name)
                pending += self._users.get(name, ())
        return found

    @cached_property
    def _users(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for name, bodies in self._defined.items():
            for word in re.findall(r"\w+", " ".join(filter(None, bodies))):
                found[word].append(name)
        return found

    @cached_property
    def _lengths(self) -> dict[str, list[tuple[int, tuple[str, int]]]]:
        """For each global array and each field, the names in its lengths, with the number of their item."""
        found: dict[str, list[tuple[int, tuple[str, int]]]] = defaultdict(list)
        for order, item in enumerate(self._unit.items):
            if item.origin == "system" or item.doubt or not isinstance(item.node, tree.Declaration):
                continue
            declarators = item.node.declarators
            fields = (each for each in tree.walk(item.node.base) if isinstance(each, tree.Field))
            for name, type in [(d.name, d.type) for d in declarators] + [
                (f.name or "", f.type) for f in fields
            ]:
                while isinstance(type, tree.Array):
                    if length := type.length:
                        macros = self._macros(item.offset + length.span.start, item.offset + length.span.end)
                        lasting = {key: value for key, value in macros.items() if key not in self._changing}
                        found[name] += [
                            (order, each) for each in (lasting | self._constants(tree.walk(length))).items()
                        ]
                    type = type.element
        return {name: sorted(own) for name, own in found.items()}


def _measured(node: tree.Node) -> Iterator[tree.Node]:
    """An enumerator that is only stored or told apart is no size, and a bound equals it by chance."""
    if isinstance(node, tree.Binary) and node.operator in _MEASURING:
        yield from (node.left, node.right)
    elif isinstance(node, tree.Array) and node.length:
        yield node.length
