"""Facts on memory in the user's words. For the notation, each cell or length is a variable of that name."""

from __future__ import annotations

import re
from collections.abc import Sequence

from oasis_engine.data.problem import Location, Notation, Variable
from oasis_engine.data.terms import (
    ATOMS,
    BUILD,
    ZERO,
    Op,
    Sort,
    Term,
    add,
    and_,
    cell_bounds,
    sub,
    substitute,
    subterms,
    var,
    variables,
)

_WORD = 2**63
_POSITION = r"\((?P<pointer>\w+) - (?P<start>[\w.]+(?:->[\w.]+)*)\)"
_SIGN, _COUNT = r"(?P<sign><=?|>=?|[=!]=)", r"(?P<count>[\w]+)"
_COMPARED = [
    re.compile(rf"(?:^|(?<=&& )|(?<=\|\| )){form}(?=$| &&| \|\|)")
    for form in (f"{_POSITION} {_SIGN} {_COUNT}", f"{_COUNT} {_SIGN} {_POSITION}")
]
_ALONE = re.compile(rf"(?:^|(?<=&& )|(?<=\|\| )|(?<=[<>=]= )|(?<=[<>] )){_POSITION}(?=$| &&| \|\|| [<>=!])")
_AT_ENTRY = re.compile(r"\\at\((.*?), Pre\)")
_MEASURE = re.compile(r"\\(?:offset|block_length)\(&?(.*?)\)(?: - |$)")


class Worded:
    """`facts` are those to show, each with its form for the notation, whose variables are the `scope`.

    The others are on parts of memory that have no name, or on sizes that the loop leaves alone.
    """

    def __init__(self, facts: Sequence[Term], location: Location, notation: Notation) -> None:
        self._location, self._notation = location, notation
        self._variables = {each.term: each for each in location.variables}
        self.scope = [_as_shown(each) for each in location.variables if each.term.sort is not Sort.ARRAY]
        self._meaning: dict[Term, Term] = {}
        self._unspoken = [fact for fact in facts if self._is_unspoken(fact)]
        self.facts = {fact: self._named(fact) for fact in facts if fact not in self._unspoken}
        self.text = notation.show(and_(*self.facts.values()))

    def read_back(self) -> Term:
        spoken = self._notation.read(self.text, tuple(each.term for each in self.scope))
        return and_(substitute(spoken, self._meaning) if self._meaning else spoken, *self._unspoken)

    def names(self, formula: Term) -> tuple[str, ...]:
        read = set(variables(formula))
        named = [each for each in self._location.variables if each.term in read]
        return tuple(dict.fromkeys(name for each in named for name in names_of(each)))

    def _is_unspoken(self, fact: Term) -> bool:
        read = [self._variables[name] for name in variables(fact) if name in self._variables]
        is_sized = any(each.is_memory and "\\block_length" in each.term.name for each in read)
        return any(e.is_memory and e.hidden for e in read) or (is_sized and not any(e.changed for e in read))

    def _named(self, fact: Term) -> Term:
        if fact.is_plain:
            return fact
        image: dict[Term, Term] = {}
        for term in subterms(fact):
            args = [image[arg] for arg in term.args]
            image[term] = (
                self._atom(term, *args) if term.op in ATOMS else BUILD[term.op](*args) if args else term
            )
        return image[fact]

    def _atom(self, term: Term, one: Term, other: Term) -> Term:
        show, offset = self._notation.show, ZERO
        bounds: tuple[int | None, int | None] = -_WORD, _WORD - 1
        if term.op is Op.SELECT:
            name, bounds = one.name.replace("[]", f"[{show(other)}]"), cell_bounds(one)
        elif term.op is Op.FIRST_ZERO:
            start = one.name.removesuffix("[]") + ("" if other is ZERO else f" + ({show(other)})")
            name, bounds, offset = f"strlen({start})", (0, 2 * _WORD - 1), other
        else:
            name = f"(({show(one)}) {term.op} ({show(other)}))"
        if (named := var(re.sub(r"(?<![\w\]])\((\w+)\)", r"\1", name))) not in self._meaning:
            self._meaning[named] = term if offset is ZERO else sub(term, term.args[1])
            self.scope.append(Variable(named, *bounds))
        return add(named, offset)


def names_of(variable: Variable) -> tuple[str, ...]:
    """The variables, fields and arrays of the user's that it tells of."""
    name = variable.term.name
    if not variable.is_memory:
        return (name,) * (not variable.is_unnamed)
    name = _AT_ENTRY.sub(r"\1", name)
    if variable.hidden or variable.pointer:
        return () if variable.hidden else tuple(dict.fromkeys(name[1:-1].split(" - ", 1)))
    return (measured[1] if (measured := _MEASURE.search(name)) else name.removesuffix("[]"),)


def _as_shown(variable: Variable) -> Variable:
    is_measure = variable.is_memory and variable.low is None and variable.term.sort is Sort.INT
    return Variable(variable.term, -_WORD, _WORD - 1) if is_measure else variable


def with_pointers(text: str) -> str:
    """`(p - a) <= 12` is `p <= a + 12`."""

    def moved(found: re.Match[str]) -> str:
        end = found["start"] + ("" if found["count"] == "0" else f" + {found['count']}")
        sides = (found["pointer"], end) if found[0][0] == "(" else (end, found["pointer"])
        return f"{sides[0]} {found['sign']} {sides[1]}"

    for pattern in _COMPARED:
        text = pattern.sub(moved, text)
    return _ALONE.sub(r"\g<pointer> - \g<start>", text)
