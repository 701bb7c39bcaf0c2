"""ACSL terms apart from any state: what they read of it becomes bound variables."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.binders import SUM, closed
from oasis_engine.data.problem import Signature, Span
from oasis_engine.data.terms import ONE, ZERO, Sort, Term
from oasis_engine.frontend.c.flow.arithmetic import Ranged, fits
from oasis_engine.frontend.c.flow.operations import MOST_INLINED, Unmodelled, described, operation
from oasis_engine.frontend.c.flow.values import as_number, as_truth
from oasis_engine.frontend.c.limits import MAX_QUANTIFIED, TOO_QUANTIFIED
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import loaded
from oasis_engine.frontend.c.types.ctype import BOOL, Array, Field, Int, Pointer, Type
from oasis_engine.frontend.c.types.entities import Site, Variable


class Source(NamedTuple):
    """A variable of the logic, or one of the program's at a `label`. A pointer's value is an index."""

    variable: Variable
    label: str | None = None

    @property
    def element(self) -> Type:
        type = self.variable.type
        return type.target if isinstance(type, Pointer) else type.element if isinstance(type, Array) else type

    def node(self, span: Span) -> typed.Expression:
        own = self.variable
        return (
            typed.Bound(span, own.type, own)
            if self.label is None
            else loaded(typed.Named(span, own.type, own.qualifiers, own))
        )


class Lane(NamedTuple):
    """The integers that a pointer leads to, by an index and then these `fields`."""

    source: Source
    fields: tuple[Field, ...]
    label: str
    type: Int


class Position(NamedTuple):
    source: Source
    offset: Term


class Scope(NamedTuple):
    """`labels` lead from those of the text to those of the abstraction. The empty one is the present."""

    bound: Mapping[Variable, Term | Position]
    labels: Mapping[str, str]

    def label(self, name: str) -> str:
        if name not in self.labels:
            raise Unmodelled(f"the label `{name}` in a definition")
        return self.labels[name]


def scope_for(
    labels: Sequence[str], meanings: Iterable[str], bound: Mapping[Variable, Term | Position]
) -> Scope:
    known = dict(zip(labels, meanings, strict=True))
    return Scope(bound, {"": known[labels[0]], "Here": known[labels[0]], **known})


@dataclass(eq=False)
class Function:
    """The `term` takes its `inputs` in the parameters' order: for a pointer, the arrays and then the index.

    The program's variables that it reads come last, with `::` before their names. `measures` are positive
    where it calls itself, and fall then. A sum of cells that lie `shift` from their numbers is said with
    `SUM`. It takes `assumptions` for granted, has the `absorbed` axioms in its body, and applies `others`.
    """

    definition: typed.Definition
    term: Term
    inputs: dict[Source | Lane, Term]
    measures: Sequence[Term] = ()
    shift: Term | None = None
    assumptions: dict[str, Site] = field(default_factory=dict)
    absorbed: Sequence[typed.Law] = ()
    others: Sequence[Function] = ()

    def signature(self) -> Signature:
        own, inputs = self.definition, []
        for key in self.inputs:
            source, fields = (key.source, key.fields) if isinstance(key, Lane) else (key, ())
            name = own.parameters.index(source.variable) if source.variable in own.parameters else None
            label = own.labels.index(key.label) if key.label in own.labels else 0
            members = "".join(f".{each.name}" for each in fields if each.name)
            inputs.append((source.variable.name if name is None else name, label, members))
        types = (
            each.type.name * bool(each.type.bits) if isinstance(each.type, Int) else None
            for each in own.parameters
        )
        return Signature(self.term, len(own.labels), tuple(inputs), tuple(types))

    def applied(self, arguments: Sequence[Term]) -> Term:
        own = t.apply(self.term, *arguments)
        if self.shift is None:
            return own
        shift = t.substitute(self.shift, dict(zip(self.inputs.values(), arguments, strict=True)))
        [cells] = (each for each in arguments if each.sort is Sort.ARRAY)
        low, end = t.add(arguments[0], shift), t.add(arguments[1], shift, ONE)
        whole = t.apply(SUM, cells, end)
        part = t.ite(t.le(end, low), ZERO, t.sub(whole, t.apply(SUM, cells, low)))
        return t.ite(t.eq(low, ZERO), whole, t.ite(t.le(ZERO, low), part, own))


class Abstraction:
    """Collects the `inputs` that terms read, and the functions that they have `applied`.

    The bound variables' names end in the `suffix`. With none they are all alike, but for their numbers.
    """

    def __init__(self, function: Callable[[typed.Definition], Function], suffix: str | None) -> None:
        self._function, self._suffix = function, suffix
        self.inputs: dict[Source | Lane, Term] = {}
        self.applied: dict[Function, None] = {}
        self._binders = self._applications = 0

    def input(self, key: Source | Lane) -> Term:
        if key not in self.inputs:
            name = f"{key.source.variable.name}[]" if isinstance(key, Lane) else key.variable.name
            name = "::" * ((key.source if isinstance(key, Lane) else key).label is not None) + name
            name = (
                f"x#{len(self.inputs)}"
                if self._suffix is None
                else f"{name}#{len(self.inputs)}{self._suffix}"
            )
            self.inputs[key] = t.bound(name, Sort.ARRAY if isinstance(key, Lane) else Sort.INT)
        return self.inputs[key]

    def signature(self) -> dict[Source | Lane, Term]:
        ordered: list[Source | Lane] = []
        for source in (key for key in self.inputs if isinstance(key, Source)):
            lanes = [key for key in self.inputs if isinstance(key, Lane) and key.source == source]
            ordered += [*lanes, source] if lanes or isinstance(source.variable.type, Int) else []
        return {key: self.inputs[key] for key in ordered}

    def given(self, source: Source) -> Term | Position:
        variable = source.variable
        if (
            variable.elusive
            or variable.qualifiers.volatile
            or not isinstance(variable.type, Int | Pointer | Array)
        ):
            raise Unmodelled(f"the value of `{variable.name}`")
        return self.input(source) if isinstance(variable.type, Int) else Position(source, self.input(source))

    def fresh(self, variable: Variable) -> Term:
        self._binders += 1
        return t.bound(f"{'k' if self._suffix is None else variable.name}#b{self._binders}")

    def formula(self, node: typed.Expression, scope: Scope) -> Term:
        return as_truth(self.term(node, scope))

    def term(self, node: typed.Expression, scope: Scope) -> Term:
        if isinstance(found := self._value(node, scope), Position):
            raise Unmodelled("the value of a pointer, in a recursive definition or a law")
        return found

    def _position(self, node: typed.Expression, scope: Scope) -> Position:
        if not isinstance(found := self._value(node, scope), Position):
            raise Unmodelled("this pointer, in a recursive definition or a law")
        return found

    def _value(self, node: typed.Expression, scope: Scope) -> Term | Position:
        match node:
            case typed.Bound(variable=variable):
                return scope.bound.get(variable) or self.given(Source(variable))
            case (
                typed.Load(place=typed.Named() as named)
                | typed.Address(place=typed.Named(type=Array()) as named)
            ):
                return self.given(Source(named.variable, scope.label("")))
            case typed.Load(type=Int() as type) if not node.place.qualifiers.volatile:
                (source, index), fields = self._place(node.place, scope)
                return t.select(self.input(Lane(source, fields, scope.label(""), type)), index)
            case typed.Address(place=typed.Index() | typed.Dereference()) if not isinstance(
                node.place.type, Array
            ):
                return self._place(node.place, scope)[0]
            case typed.Binary(operator="+" | "-", type=Pointer(), left=typed.Expression(type=Pointer())):
                (source, index), count = (
                    self._position(node.left, scope),
                    as_number(self.term(node.right, scope)),
                )
                return Position(source, (t.add if node.operator == "+" else t.sub)(index, count))
            case typed.At():
                return self._value(
                    node.operand, scope._replace(labels={**scope.labels, "": scope.label(node.label)})
                )
            case typed.Let():
                bound = {**scope.bound, node.variable: self._value(node.value, scope)}
                return self._value(node.body, scope._replace(bound=bound))
            case typed.Quantified():
                names = {each: self.fresh(each) for each in node.variables}
                around = [e for e in scope.bound.values() if isinstance(e, Term) and e.op is t.Op.BOUND]
                if len({*around, *names.values()}) > MAX_QUANTIFIED:
                    raise Unmodelled(TOO_QUANTIFIED)
                sign = as_truth if node.is_universal else t.not_
                body = sign(self.formula(node.body, scope._replace(bound={**scope.bound, **names})))
                return sign(closed(names.values(), t.implies(in_range(names), body)))
            case typed.Applied():
                return self._applied(node, scope)
            case typed.Builtin():
                raise Unmodelled(f"`{node.name}`, in a recursive definition or a law")
        return operation(node, lambda part: self.term(part, scope), lambda part: self.formula(part, scope))

    def _place(self, node: typed.Expression, scope: Scope) -> tuple[Position, tuple[Field, ...]]:
        match node:
            case typed.Dereference():
                return self._position(node.pointer, scope), ()
            case typed.Index():
                source, index = self._position(loaded(node.base), scope)
                return Position(source, t.add(index, as_number(self.term(node.index, scope)))), ()
            case typed.Member(field=Field(width=None) as own):
                position, fields = self._place(node.record, scope)
                return position, (*fields, own)
        raise Unmodelled(described(node))

    def _applied(self, node: typed.Applied, scope: Scope) -> Term | Position:
        own = node.definition
        self._applications += 1
        if own.obstacle or self._applications > MOST_INLINED:
            raise Unmodelled(own.obstacle or f"`{own.name}`, which grows too large when it is written out")
        given = dict(zip(own.parameters, (self._value(each, scope) for each in node.arguments), strict=True))
        inner = scope_for(own.labels, map(scope.label, node.labels), {**scope.bound, **given})
        if own.body and own.is_inlined:
            return self._value(own.body, inner)
        function, arguments = self._function(own), []
        self.applied[function] = None
        for key in function.inputs:
            source = key.source if isinstance(key, Lane) else key
            then = inner._replace(labels={"": inner.label(source.label or "")}) if source.label else inner
            if isinstance(key, Lane):
                origin = self._position(source.node(node.span), then).source
                arguments.append(self.input(key._replace(source=origin, label=inner.label(key.label))))
            else:
                found = self._value(source.node(node.span), then)
                arguments.append(found.offset if isinstance(found, Position) else as_number(found))
        return function.applied(arguments)


def in_range(values: Mapping[Variable, Term]) -> Term:
    tests = []
    for variable, value in values.items():
        if not isinstance(variable.type, Int):
            raise Unmodelled("a quantifier over what is no integer")
        tests.append(fits(Ranged(value), variable.type))
    return t.and_(*tests)


def sort_of(definition: typed.Definition) -> Sort:
    return Sort.BOOL if definition.type == BOOL else Sort.INT
