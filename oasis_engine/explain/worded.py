"""Facts on memory in the user's words. For the notation, each cell or length is a variable of that name."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.binders import SUM, tidied, unfolded
from oasis_engine.data.outcome import UNNAMED_RANK
from oasis_engine.data.problem import FLAT, Location, Shape, Signature, Variable
from oasis_engine.data.program import Notation
from oasis_engine.data.subscripts import cell_name, flat, subscripts
from oasis_engine.data.terms import ATOMS, BUILD, MINUS_ONE, ZERO, Op, Sort, Term
from oasis_engine.explain.macros import with_limits, with_macros
from oasis_engine.explain.names import MEASURE, Nameless, at_label, form_of, names_of
from oasis_engine.explain.pointers import with_pointers
from oasis_engine.explain.predicates import Application
from oasis_engine.explain.prose import Cell, Told, told
from oasis_engine.explain.sentence import Sentence, fresh_index, without_brackets

_WORD = 2**63
_FOLDS = {"\\sum": Op.ADD, "\\numof": Op.ADD, "\\product": Op.MUL}


class _Argument(NamedTuple):
    """Its format is the parameter's type, to which ACSL converts no `integer` by itself."""

    text: str
    term: Term

    def __format__(self, type: str) -> str:
        if not type or self.term.op in (Op.VAR, Op.SELECT):
            return self.text
        return f"({type})" + (self.text if self.text.isalnum() else f"({self.text})")


class Worded:
    """`facts` are those to show, each with its form for the notation, whose variables are the `scope`.

    The others are on nameless parts of memory or of an expression, or on sizes that the loop leaves alone.
    Those that are `applied` are said with a predicate of the user's.
    """

    def __init__(
        self,
        facts: Sequence[Term],
        location: Location,
        notation: Notation,
        applied: Mapping[Term, Application | None] | None = None,
    ) -> None:
        self._applications = applied or {}
        self._location, self._notation = location, notation
        self._variables = {each.term: each for each in location.variables}
        self.scope = [_as_shown(each) for each in location.variables if each.term.sort is not Sort.ARRAY]
        self._meaning: dict[Term, Term] = {}
        self._macros = {n: self._variable(name, t.num(n), n, n) for name, n in location.macros}
        self.facts: dict[Term, Term] = {}
        for fact in facts:
            with contextlib.suppress(Nameless):
                self.facts[fact] = self._fact(fact)
        self.unspoken = [fact for fact in facts if fact not in self.facts]
        self.text = notation.show(t.and_(*self.facts.values()))

    def read_back(self) -> Term:
        return t.and_(self._read(self.text), *self.unspoken)

    @cached_property
    def texts(self) -> dict[Term, str]:
        """The text of each of the `facts`, by what it is read back as."""
        texts = map(self._notation.show, self.facts.values())
        return {self._read(text): with_pointers(text) for text in texts}

    def number(self, term: Term) -> tuple[str, Term]:
        """An integer's text, and what that is read as."""
        try:
            named = term if term.is_plain else tidied(self._named(term))
            text = self._notation.show(with_macros(named, self._macros))
        except Nameless:
            return UNNAMED_RANK, term
        return text, self._read_number(text)

    def names(self, formula: Term) -> tuple[str, ...]:
        read = set(t.variables(formula))
        named = [each for each in self._location.variables if each.term in read]
        aims = (MEASURE.search(text) for each in named for _, text in each.shape.targets if text in self.text)
        own = [name for each in named for name in names_of(each)]
        return tuple(dict.fromkeys([*own, *(aim[1] for aim in aims if aim)]))

    def told(self, fact: Term) -> Told:
        """Of one of the `facts`. One that holds only under a condition is not drawn."""
        given, claim = _conditional(with_limits(fact, self._macros))
        quantifier = claim.args[0] if claim.op is Op.NOT else claim
        if quantifier.op is not Op.FORALL:
            return Told()
        try:
            found = told(Sentence.of(quantifier, self._taken(quantifier), claim is not quantifier), self)
        except Nameless:
            return Told()
        return found if given is t.TRUE else Told(found.words and f"if `{self.say(given)}`, {found.words}")

    def say(self, term: Term) -> str:
        return with_pointers(self._show(term))

    def cell(self, term: Term) -> Cell:
        array, index = term.args
        form, label = form_of(array)
        return Cell(form, subscripts(index, self._shape(array).strides), label)

    def changes(self, term: Term) -> bool:
        return any(self._variables[name].changed for name in t.variables(term) if name in self._variables)

    def _fact(self, fact: Term) -> Term:
        read = [self._variables[name] for name in t.variables(fact) if name in self._variables]
        is_sized = any(each.is_memory and "\\block_length" in each.term.name for each in read)
        if any(e.is_unnamed and e.hidden for e in read) or (is_sized and not any(e.changed for e in read)):
            raise Nameless
        if own := self._applications.get(fact):
            texts = [self._show(each) for each in own.arguments]
            return self._variable(
                own.text.format(*map(_Argument, texts, own.arguments)),
                own.meaning([*map(self._read_number, texts)]),
            )
        given, claim = _conditional(fact := with_limits(fact, self._macros))
        if given is t.TRUE:
            return with_macros(self._named(fact), self._macros)
        premise, conclusion = self._show(given), self._show(claim)
        meaning = t.implies(self._read(premise), self._read(conclusion))
        premise = f"({premise})" if given.op is Op.ITE else premise
        conclusion = f"({conclusion})" if claim.op is Op.ITE else without_brackets(conclusion)
        return self._variable(f"({premise} ==> {conclusion})", meaning)

    def _show(self, term: Term, label: str = "") -> str:
        """For a place within `\\at(..., label)`, if there is one."""
        named = self._named(term)
        moving = [name for name in t.variables(named) if not self._is_timeless(name)] if label else []
        now = {name: self._variable(f"\\at({name.name}, Here)", self._meant(name)) for name in moving}
        return self._notation.show(with_macros(t.substitute(named, now) if now else named, self._macros))

    def _is_timeless(self, name: Term) -> bool:
        own = self._variables.get(name)
        return self._meant(name).op is Op.BOUND or bool(own and own.is_steady)

    def _named(self, fact: Term) -> Term:
        if fact.is_plain:
            return fact
        image: dict[Term, Term] = {}
        for term in reversed([each for each in t.subterms(fact) if each.op is Op.FORALL or _is_iff(each)]):
            if term not in image and term.free <= fact.free and term in t.subterms(fact, skip=image):
                is_denied = term.op is Op.FORALL and t.not_(term) in t.subterms(fact, skip=image)
                named = self._quantifier(term, is_denied) if term.op is Op.FORALL else self._iff(term)
                image[term] = t.not_(named) if is_denied else named
        atoms = {
            term: None for term in t.subterms(fact, skip=image) if term.op in ATOMS or term.op is Op.APPLY
        }
        for term in t.subterms(fact, skip=image | atoms):
            image |= {term: aim} if term.op is Op.EQ and (aim := self._aim(*term.args)) else {}
        for term in t.subterms(fact, skip=image | atoms):
            for arg in term.args:
                if arg in atoms and arg not in image:
                    image[arg] = self._atom(arg)
            if term.op is Op.BOUND:
                image[term] = self._variable(term.name, term)
            else:
                image[term] = BUILD[term.op](*(image[arg] for arg in term.args)) if term.args else term
        return image[fact] if fact in image else self._atom(fact)

    def _variable(
        self, name: str, meaning: Term, low: int | None = -_WORD, high: int | None = _WORD - 1
    ) -> Term:
        if (named := t.var(name, meaning.sort)) not in self._meaning and named not in self._variables:
            self._meaning[named] = meaning
            self.scope.append(Variable(named, low, high))
        return named

    def _meant(self, name: Term) -> Term:
        return self._meaning.get(name, name)

    def _read(self, text: str) -> Term:
        spoken = self._notation.read(text, tuple(each.term for each in self.scope))
        return t.substitute(spoken, self._meaning) if self._meaning else spoken

    def _read_number(self, text: str) -> Term:
        return self._read(f"({text}) <= {self._variable('|number|', t.bound('|number|')).name}").args[0]

    def _taken(self, term: Term) -> set[str]:
        taken = {*(each.name for each in (*term.free, *self._macros.values())), *self._location.unmodelled}
        return taken | {word for each in self._variables for word in re.findall(r"\w+", each.name)}

    def _quantifier(self, term: Term, is_denied: bool) -> Term:
        """A variable whose name is its text, and whose meaning is what the parts of that are read as."""
        sentence = Sentence.of(term, self._taken(term), is_denied)
        premises = [[self._show(side) for side in each.args] for each in sentence.links]
        others = [self._show(each) for each in (sentence.given, sentence.claim)]
        links = [f"{a} {link.op} {b}" for (a, b), link in zip(premises, sentence.links, strict=True)]
        meaning = sentence.closed(t.and_(*map(self._read, [*links, others[0]])), self._read(others[1]))
        return self._variable(f"({sentence.text(premises, *others)})", meaning)

    def _iff(self, term: Term) -> Term:
        sides = [f"({self._show(side)})" if side.op is Op.ITE else self._show(side) for side in term.args]
        return self._variable(f"({' <==> '.join(sides)})", t.eq(*map(self._read, sides)))

    def _atom(self, term: Term) -> Term:
        if term.op is Op.APPLY:
            return self._variable(self._call(term), term)
        one, other = term.args
        if term.op is Op.SELECT:
            if self._shape(one).targets:
                raise Nameless
            return self._variable(*self._element(term), *t.cell_bounds(one))
        if term.op is Op.FIRST_ZERO:
            form, label = form_of(one)
            name = at_label(f"strlen({self._pointer(one, form, other, label)})", label)
            return t.add(self._variable(name, t.sub(term, other), 0, 2 * _WORD - 1), other)
        suffix = "ULL" * (one.op is Op.CONST and one.value >= _WORD)
        name = f"(({self._show(one)}{suffix}) {term.op} ({self._show(other)}))"
        limits = (0, one.value) if term.op is Op.SHIFT_RIGHT and one.op is Op.CONST and one.value > 0 else ()
        return self._variable(re.sub(r"(?<![\w\]])\((\w+)\)", r"\1", name), term, *limits)

    def _element(self, term: Term) -> tuple[str, Term]:
        """Its text, and the cell that its subscripts are read as."""
        (form, places, label), (array, own) = self.cell(term), term.args
        texts = [self._show(each, label) for each in places]
        index = flat([*map(self._read_number, texts)], self._shape(array).strides)
        return at_label(cell_name(form, texts), label), term if tidied(index) is tidied(own) else t.select(
            array, index
        )

    def _aim(self, one: Term, other: Term) -> Term | None:
        """The equation, if it says which object a pointer in an array points into."""
        cell, number = (other, one) if one.op is Op.CONST else (one, other)
        targets = dict(self._shape(cell.args[0]).targets) if cell.op is Op.SELECT else {}
        if number.op is not Op.CONST or not (target := targets.get(number.value)):
            return None
        name, meaning = self._element(cell)
        name = name.removeprefix("\\base_addr(")[:-1] if number is ZERO else name
        return t.eq(self._variable(name, meaning), self._variable(target, number))

    def _shape(self, array: Term) -> Shape:
        return self._variables[array].shape if array in self._variables else FLAT

    def _pointer(self, array: Term, form: str, index: Term, label: str = "") -> str:
        """To a cell. ACSL does not convert an array to a pointer."""
        if not form.endswith("[]"):
            raise Nameless
        places = [self._show(each, label) for each in subscripts(index, self._shape(array).strides)]
        if len(places) > 1 or self._shape(array).is_array:
            return f"&{cell_name(form, places)}"
        is_plain = index.op in (Op.VAR, Op.CONST, Op.BOUND) and not places[0].startswith("-")
        return form[:-2] + ("" if index is ZERO else f" + {places[0] if is_plain else f'({places[0]})'}")

    def _call(self, term: Term) -> str:
        function, *arguments = term.args
        if function is SUM:
            last = tidied(t.add(arguments[1], MINUS_ONE))
            return self._fold("\\sum", ZERO, last, t.select(arguments[0], index := self._index(term)), index)
        if function.name in _FOLDS:
            return self._written_fold(term)
        if not (signature := next((s for s in self._location.signatures if s.function is function), None)):
            raise Nameless
        return self._applied(signature, arguments)

    def _index(self, term: Term) -> Term:
        return t.bound(fresh_index("k", self._taken(term)))

    def _fold(self, name: str, first: Term, last: Term, part: Term, index: Term) -> str:
        low, high, body = map(self._show, (first, last, part))
        return f"{name}({low}, {high}, \\lambda integer {index.name}; {body})"

    def _written_fold(self, term: Term) -> str:
        """Its definition is: nothing for an empty range, or else itself but for the last, with the last."""
        (function, first, last, *rest), index = term.args, self._index(term)
        step = unfolded(t.apply(function, first, index, *rest))
        step = step.args[2] if step.op is Op.ITE else step
        others = [each for each in step.args if each.op is not Op.APPLY or each.args[0] is not function]
        if step.op is not _FOLDS[function.name] or len(others) != len(step.args) - 1:
            raise Nameless
        part = BUILD[step.op](*others)
        return self._fold(
            function.name, first, last, t.ne(part, ZERO) if "numof" in function.name else part, index
        )

    def _applied(self, signature: Signature, arguments: list[Term]) -> str:
        texts = ["\\null" if type is None else format(_Argument("0", ZERO), type) for type in signature.types]
        labels: dict[int, str] = {}
        arrays: dict[int | str, tuple[Term, str]] = {}
        for argument, (parameter, label, fields) in zip(arguments, signature.inputs, strict=True):
            if argument.sort is Sort.ARRAY:
                form, own = form_of(argument)
                start = (self._variables[argument].shape.here or form).removesuffix(fields)
                if (
                    labels.setdefault(label, own) != own
                    or arrays.setdefault(parameter, (argument, start))[1] != start
                ):
                    raise Nameless
                continue
            text = (
                self._pointer(*arrays[parameter], argument) if parameter in arrays else self._show(argument)
            )
            if isinstance(parameter, int):
                texts[parameter] = format(_Argument(text, argument), signature.types[parameter] or "")
            elif text not in (parameter, f"&{parameter}[0]") or (
                parameter not in arrays and labels.setdefault(label, "")
            ):
                raise Nameless
        every = [labels.get(label) or "Here" for label in range(signature.labels)]
        named = f"{{{', '.join(every)}}}" * (every != ["Here"])
        return f"{signature.function.name}{named}" + f"({', '.join(texts)})" * bool(texts)


def _is_iff(term: Term) -> bool:
    """ACSL has no `==` between a quantifier or a predicate and something else."""
    return term.op is Op.EQ and term.args[0].sort is Sort.BOOL and term.is_logical


def _conditional(fact: Term) -> tuple[Term, Term]:
    """The premise and the conclusion of a fact that has a quantifier in only some of its cases."""
    cases = t.disjuncts(fact) if fact.is_logical else [fact]
    claims = [case for case in cases if any(each.op is Op.FORALL for each in t.subterms(case))] or cases
    return t.and_(*(t.not_(case) for case in cases if case not in claims)), t.or_(*claims)


def _as_shown(variable: Variable) -> Variable:
    is_measure = variable.is_memory and variable.low is None and variable.term.sort is Sort.INT
    return Variable(variable.term, -_WORD, _WORD - 1) if is_measure else variable
