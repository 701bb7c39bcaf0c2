"""The file's recursive and declared functions as terms, and its axioms and lemmas as formulas."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.binders import closed
from oasis_engine.data.polynomial import as_term, plus, polynomial
from oasis_engine.data.terms import FALSE, TRUE, Op, Sort, Term
from oasis_engine.frontend.c.flow import equations
from oasis_engine.frontend.c.flow.abstraction import (
    Abstraction,
    Function,
    Lane,
    Source,
    in_range,
    scope_for,
    sort_of,
)
from oasis_engine.frontend.c.flow.graph import Lemma
from oasis_engine.frontend.c.flow.measures import descent
from oasis_engine.frontend.c.flow.operations import Unmodelled
from oasis_engine.frontend.c.flow.values import as_number, as_truth
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.context import File
from oasis_engine.frontend.c.types.ctype import Int, Pointer, Record
from oasis_engine.frontend.c.types.entities import Site
from oasis_engine.frontend.c.types.theories import reached


class Claim(NamedTuple):
    """A law's `formula` holds for all values of its `inputs`. It applies the `functions`."""

    formula: Term
    inputs: dict[Source | Lane, Term]
    functions: Sequence[Function]


class Theory:
    def __init__(self, file: File) -> None:
        self._file = file
        self._functions: dict[typed.Definition, Function | str] = {}
        self._claims: dict[typed.Law, Claim | str] = {}
        self.lemmas: dict[str, typed.Law] = {}
        for law in (law for law in file.laws if law.kind == "lemma"):
            name = f"lemma {law.name}"
            self.lemmas[f"{name} ({len(self.lemmas) + 1})" if name in self.lemmas else name] = law

    def function(self, own: typed.Definition) -> Function:
        if own not in self._functions:
            self._functions[own] = f"`{own.name}`, which calls itself through another function"
            try:
                self._functions[own] = self._made(own)
            except Unmodelled as unmodelled:
                self._functions[own] = unmodelled.construct
        found = self._functions.pop(own) if own.is_fold else self._functions[own]
        if isinstance(found, str):
            raise Unmodelled(found)
        return found

    def _made(self, own: typed.Definition) -> Function:
        """What it reads is not known before its body is read, and a call of itself has to pass that on."""
        if not isinstance(own.type, Int):
            raise Unmodelled(f"`{own.name}`, whose value is no integer")
        itself = Function(own, t.function(own.name, sort_of(own)), {})
        a = Abstraction(
            lambda each: itself if each is own else self.function(each),
            None if own.is_fold else f".{own.order}",
        )
        scope = scope_for(own.labels, own.labels, {each: a.given(Source(each)) for each in own.parameters})
        while True:
            itself.inputs = a.signature()
            if own.body:
                body = (as_truth if sort_of(own) is Sort.BOOL else as_number)(a.term(own.body, scope))
            else:
                body = _from_axioms(a, itself)
            if a.signature() == itself.inputs:
                break
        parameters = list(itself.inputs.values())
        itself.measures, ends = descent(itself.term, parameters, body)
        if own.body and not (ends or own.is_fold):
            itself.assumptions[f"the definition of `{own.name}`, which is not shown to end, holds"] = own.site
        itself.shift = _shift(body, parameters) if own.name == "\\sum" else None
        itself.term = t.function(own.name, sort_of(own), parameters, body)
        itself.others = [each for each in a.applied if each is not itself]
        return itself

    def claim(self, law: typed.Law) -> Claim:
        if law not in self._claims:
            a = Abstraction(self.function, ".law")
            try:
                bound = {each: a.given(Source(each)) for each in law.variables}
                holds = a.formula(law.claim, scope_for(law.labels, law.labels, bound))
                numbers = {each: name for each, name in bound.items() if isinstance(name, Term)}
                self._claims[law] = Claim(t.implies(in_range(numbers), holds), a.signature(), list(a.applied))
            except Unmodelled as unmodelled:
                self._claims[law] = unmodelled.construct
        if isinstance(found := self._claims[law], str):
            raise Unmodelled(found)
        return found

    def grounds(self, functions: Iterable[Function]) -> tuple[list[Term], dict[str, Site]]:
        """The axioms that bear on them, over integers alone, and all that is thus taken for granted."""
        laws: dict[typed.Law, Term | None] = {}
        assumptions: dict[str, Site] = {}
        pending, seen = list(functions), set[Function]()
        while pending:
            if (function := pending.pop(0)) in seen:
                continue
            seen.add(function)
            own, assumptions = function.definition, assumptions | function.assumptions
            pending += function.others
            about = (law for law in self._file.laws if law.kind == "axiom" and own in reached(law.claim))
            for law in (law for law in (*own.axioms, *about) if law not in (*laws, *function.absorbed)):
                claim = self._over_integers(law)
                laws[law] = claim and closed(claim.inputs.values(), claim.formula)
                if claim:
                    assumptions[assumed(law)] = law.site
                    pending += claim.functions
        return [law for law in laws.values() if law], assumptions

    def lemmas_on(self, functions: Collection[Function]) -> Iterator[Lemma]:
        """Those that speak of no other function."""
        known = {each.definition for each in functions}
        known.update(own for each in list(known) if each.body for own in reached(each.body))
        for name, law in self.lemmas.items() if known else ():
            claim = self._closed(law)
            if (
                claim
                and claim.functions
                and all(each.definition in known or each.definition.is_fold for each in claim.functions)
            ):
                arrays = {own: key.type for key, own in claim.inputs.items() if isinstance(key, Lane)}
                sources = {own: key for key, own in claim.inputs.items() if isinstance(key, Source)}
                offsets = tuple(own for own, key in sources.items() if not isinstance(key.variable.type, Int))
                formula = closed((own for own in sources if own not in offsets), claim.formula)
                yield Lemma(name, formula, arrays, offsets, self.grounds(claim.functions)[1])

    def _over_integers(self, law: typed.Law) -> Claim | None:
        claim = self._closed(law)
        return claim if claim and all(isinstance(key, Source) for key in claim.inputs) else None

    def _closed(self, law: typed.Law) -> Claim | None:
        """If it can be said, and names no variable of the program."""
        try:
            claim = self.claim(law)
        except Unmodelled:
            return None
        return claim if all(isinstance(key, Lane) or key.label is None for key in claim.inputs) else None


def assumed(law: typed.Law) -> str:
    return f"the {law.kind} `{law.name}` holds"


def _from_axioms(a: Abstraction, itself: Function) -> Term:
    own, rest = itself.definition, t.apply(itself.term, *itself.inputs.values())
    found = {law: equations.cases(a, own, law) for law in own.axioms}
    cases = [(law, case) for law, each in found.items() for case in each if case]
    is_whole = all(None not in each for each in found.values())
    if own.is_inductive and is_whole and all(equations.is_positive(own, law) for law in own.axioms):
        rest, itself.absorbed = FALSE, own.axioms
    else:
        # A case would hide those after it. The solver gets what is not kept as a law.
        again = [each for each in cases if itself.term in t.subterms(*each[1])]
        cases = [each for each in cases if each not in again]
        cases += [each for each in again if each[1].guard is not TRUE or len(again) == 1]
        hidden = [law for law, _ in again] * (len(again) > 1)
        itself.absorbed = [law for law, each in found.items() if None not in each and law not in hidden]
        itself.assumptions = {assumed(law): law.site for law, _ in cases}
        _widen(a, own, bool(cases), is_whole)
    for _, (guard, value) in reversed(cases):
        rest = t.ite(guard, value, rest)
    return rest


def _widen(a: Abstraction, own: typed.Definition, has_cases: bool, is_whole: bool) -> None:
    """Where no case says what it is, the value may hang on all that it is declared to read."""
    parts = list(typed.expanded(*own.reads, *(law.claim for law in own.axioms)))
    pointers = [Source(each) for each in own.parameters if isinstance(each.type, Pointer)]
    named = {
        part.variable for part in parts if isinstance(part, typed.Named) and part.variable.constant is None
    }
    unread = Unmodelled(
        f"`{own.name}`, whose {'cases' if own.is_inductive else 'axioms'} about memory are no equations"
    )
    if (pointers or named or own.is_stateful) and not has_cases:
        raise unread
    if named - {key.variable for key in a.inputs if isinstance(key, Source)} or (
        named and len(own.labels) > 1
    ):
        raise unread
    members = [part.field for part in typed.walk(*own.reads) if isinstance(part, typed.Member) and part.field]
    wholes = (each.type for each in own.reads if isinstance(each.type, Record))
    members += [field for record in wholes for field in record.fields.values()]
    for source in pointers:
        lanes = [key for key in a.inputs if isinstance(key, Lane) and key.source == source]
        if isinstance(source.element, Int):
            lanes = [Lane(source, (), "", source.element)]
        elif not (lanes and is_whole):
            raise unread
        for field in source.element.fields.values() if isinstance(source.element, Record) else ():
            if field in members and isinstance(field.type, Int) and not field.width:
                lanes.append(Lane(source, (field,), "", field.type))
        for lane in lanes:
            for label in own.labels:
                a.input(lane._replace(label=label))
    covered = [field for key in a.inputs if isinstance(key, Lane) for field in key.fields]
    if any(field not in covered for field in members):
        raise Unmodelled(f"`{own.name}`, which reads a member that its axioms do not speak of")


def _shift(body: Term, parameters: Sequence[Term]) -> Term | None:
    """If the summand is a cell whose index grows with the variable: how far the two are apart."""
    first, last = parameters[:2]
    step = body.args[2] if body.op is Op.ITE else body
    if step.op is not Op.ADD or [each.op for each in step.args] != [Op.APPLY, Op.SELECT]:
        return None
    shift = as_term(plus(polynomial(step.args[1].args[1]), {(last,): 1}, -1))
    return (
        shift
        if shift.free.isdisjoint((first, last)) and sum(p.sort is Sort.ARRAY for p in parameters) == 1
        else None
    )
