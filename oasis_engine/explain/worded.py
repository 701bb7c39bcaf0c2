"""Facts on memory in the user's words. For the notation, each cell or length is a variable of that name."""

from __future__ import annotations

import re
from collections.abc import Sequence

from oasis_engine.data.binders import SUM, tidied
from oasis_engine.data.problem import Location, Notation, Variable
from oasis_engine.data.terms import (
    ATOMS,
    BUILD,
    MINUS_ONE,
    ZERO,
    Op,
    Sort,
    Term,
    add,
    and_,
    cell_bounds,
    not_,
    sub,
    substitute,
    subterms,
    var,
    variables,
)
from oasis_engine.explain.sentence import Sentence, fresh_index, without_brackets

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

    The others are on nameless parts of memory or of an expression, or on sizes that the loop leaves alone.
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
        return and_(self._read(self.text), *self._unspoken)

    def number(self, term: Term) -> tuple[str, Term]:
        """An integer's text, and what that is read as."""
        text = self._notation.show(self._named(term))
        read = self._read(f"0 <= ({text})")
        return text, read.args[1] if read.args else term

    def names(self, formula: Term) -> tuple[str, ...]:
        read = set(variables(formula))
        named = [each for each in self._location.variables if each.term in read]
        return tuple(dict.fromkeys(name for each in named for name in names_of(each)))

    def _is_unspoken(self, fact: Term) -> bool:
        read = [self._variables[name] for name in variables(fact) if name in self._variables]
        is_sized = any(each.is_memory and "\\block_length" in each.term.name for each in read)
        return any(e.is_unnamed and e.hidden for e in read) or (is_sized and not any(e.changed for e in read))

    def _named(self, fact: Term) -> Term:
        if fact.is_plain:
            return fact
        image: dict[Term, Term] = {}
        quantifiers = [term for term in subterms(fact) if term.op is Op.FORALL]
        for term in reversed(quantifiers):
            if term not in image and term.free <= fact.free and term in subterms(fact, skip=image):
                is_denied = not_(term) in subterms(fact, skip=image)
                named = self._quantifier(term, is_denied)
                image[term] = not_(named) if is_denied else named
        for term in subterms(fact, skip=image):
            args = [image[arg] for arg in term.args]
            if term.op is Op.BOUND:
                image[term] = self._variable(term.name, term)
            elif term.op is Op.APPLY:
                image[term] = self._variable(self._call(args), term)
            else:
                image[term] = (
                    self._atom(term, *args) if term.op in ATOMS else BUILD[term.op](*args) if args else term
                )
        return image[fact]

    def _variable(
        self, name: str, meaning: Term, low: int | None = -_WORD, high: int | None = _WORD - 1
    ) -> Term:
        if (named := var(name, meaning.sort)) not in self._meaning:
            self._meaning[named] = meaning
            self.scope.append(Variable(named, low, high))
        return named

    def _read(self, text: str) -> Term:
        spoken = self._notation.read(text, tuple(each.term for each in self.scope))
        return substitute(spoken, self._meaning) if self._meaning else spoken

    def _quantifier(self, term: Term, is_denied: bool) -> Term:
        """A variable whose name is its text, and whose meaning is what the parts of that are read as."""
        taken = {*(each.name for each in (*self._variables, *term.free)), *self._location.unmodelled}
        taken |= {word for each in self._variables for word in re.findall(r"\w+", each.name)}
        sentence = Sentence.of(term, taken, is_denied)
        premises = [[self._notation.show(self._named(side)) for side in each.args] for each in sentence.links]
        others = [self._notation.show(self._named(each)) for each in (sentence.given, sentence.claim)]
        links = [f"{a} {link.op} {b}" for (a, b), link in zip(premises, sentence.links, strict=True)]
        meaning = sentence.closed(and_(*map(self._read, [*links, others[0]])), self._read(others[1]))
        return self._variable(f"({sentence.text(premises, *others)})", meaning)

    def _call(self, args: list[Term]) -> str:
        function, *rest = args
        if function is SUM:
            last = self._notation.show(tidied(add(rest[1], MINUS_ONE)))
            index = fresh_index(
                "k", {each.name for each in variables(*rest)} | set(re.findall(r"\w+", rest[0].name))
            )
            return f"\\sum(0, {last}, \\lambda integer {index}; {rest[0].name.replace('[]', f'[{index}]')})"
        shown = [a.name.removesuffix("[]") if a.sort is Sort.ARRAY else self._notation.show(a) for a in rest]
        return f"{function.name}({', '.join(shown)})"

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
        name = re.sub(r"(?<![\w\]])\((\w+)\)", r"\1", name)
        return add(self._variable(name, term if offset is ZERO else sub(term, term.args[1]), *bounds), offset)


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

    text = without_brackets(text)
    for pattern in _COMPARED:
        text = pattern.sub(moved, text)
    return _ALONE.sub(r"\g<pointer> - \g<start>", text)
