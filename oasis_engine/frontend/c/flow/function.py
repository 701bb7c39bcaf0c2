"""A function's definition or contract, as a graph."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from oasis_engine.data.problem import Span
from oasis_engine.data.terms import ZERO, Term
from oasis_engine.frontend.c.flow import (
    clauses,
    contracts,
    ending,
    expressions,
    frames,
    initializers,
    jumps,
    logic,
    mentions,
    places,
    pointers,
    predicates,
    sites,
    statements,
)
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.graph import Block, Graph, Visible
from oasis_engine.frontend.c.flow.values import Moment, Place, Value, is_held, obstacle
from oasis_engine.frontend.c.flow.variables import Globals
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import has_effects
from oasis_engine.frontend.c.types.ctype import ADDRESS, VOID, Int, Record
from oasis_engine.frontend.c.types.entities import Routine, Site, Variable


class Lowering(Builder):
    def value(self, node: typed.Expression) -> Value:
        return expressions.value(self, node)

    def effects(self, node: typed.Expression) -> None:
        expressions.effects(self, node)

    def statement(self, node: typed.Statement) -> None:
        statements.statement(self, node)

    def builtin(self, node: typed.Builtin, moment: Moment) -> Term:
        return predicates.builtin(self, node, moment)

    def compound_literal(self, node: typed.CompoundLiteral) -> Place:
        place = pointers.unnamed(self, node.type, node.span, is_scoped=not self.is_starting)
        initializers.initialize(self, place, node.initializer)
        return place


def definition(globals: Globals, node: typed.Function, terms: Sequence[typed.Contract], order: int) -> Graph:
    """`terms` are its own contract and those of its prototypes."""
    name, nodes = node.routine.name, sites.listing(node)
    b = Lowering(globals, Graph(name, Site(name, node.span), order))
    _open(b, node.routine, [each.variable for each in node.parameters], terms)
    mentions.note(b, node, nodes)
    _receive(b, node.parameters)
    for named in node.implicit:
        b.graph.implicit.append(slot := b.slot_of(named.variable))
        b.graph.entry.instructions.append(b.arbitrary(slot, named.span))
    ending.contract(b, terms)
    for clause in clauses.of_kind(b, terms, "requires"):
        contracts.precondition(b, "requires", clause)
    for contract in terms:
        b.owner = contract.owner
        clauses.check_behaviors(b, contract)
        frames.permit(b, [clause for clause in contract.clauses if clause.kind == "assigns"])
    b.owner = name
    clauses.doubt_start(b)
    b.opening, outside = set(_opening(node)), b.visible
    for statement in (*node.prologue, *node.body):
        b.statement(statement)
    end = Span(max(node.span.start, node.span.end - 1), node.span.end)
    statements.set_result(b, Value(b.file.machine.int, ZERO) if name == "main" else None, end)
    falls_off = b.block
    jumps.resolve_gotos(b)
    b.block, b.visible = falls_off, outside
    b.enter(b.graph.exit)
    at_exit = Moment("exit", result=b.graph.result)
    for clause in clauses.of_kind(b, terms, "ensures"):
        clauses.state(b, "ensures", clause, at_exit)
    for kind, site, exempt in sites.sites(nodes):
        if not exempt and (kind, site) not in b.checked:
            type = site.computed if isinstance(site, typed.Update) else getattr(site, "type", VOID)
            reason = f"it depends on {obstacle(Value(type))}" if kind == "overflow" else "it is not modelled"
            b.graph.unchecked.append(flow.Unchecked(kind, b.site(site.span), reason))
    return _close(b)


def specification(
    globals: Globals, routine: Routine, terms: Sequence[typed.Contract], is_framed: bool = False
) -> Graph:
    """What a call does that is not inlined. Raises `Unmodelled` if it `is_framed` by an unclear `assigns`."""
    site = Site(terms[0].owner, terms[0].clauses[0].span)
    b = Lowering(globals, Graph(f"{routine.name} (contract)", site, specifies=True))
    b.graph.assumptions[contracts.kept(routine.name)] = site
    _open(b, routine, terms[0].parameters, terms)
    b.visible = None
    for clause in clauses.of_kind(b, terms, "requires"):
        contracts.precondition(b, "requires", clause)
    if is_framed:
        with b.pinned(site.span):
            contracts.forget_assigned(
                b, terms, f"the call of `{routine.name}`, which is not inlined", site.span
            )
    pointed = tuple(slot.term for slot in b.graph.parameters if slot.is_pointer)
    b.emit(flow.Invoke(routine.name, pointed, b.graph.result, site, None))
    b.enter(Block())
    at_exit = Moment("exit", result=b.graph.result)
    for clause in clauses.promised(b, terms):
        b.emit(flow.Assume(logic.formula(b, clause.terms[0], at_exit)))
    b.enter(b.graph.exit)
    return _close(b)


def _open(
    b: Builder, routine: Routine, parameters: Sequence[Variable], terms: Sequence[typed.Contract]
) -> None:
    b.result_type, b.contracts = routine.type.result, terms
    if is_held(b.result_type):
        b.graph.result = b.temporary(b.result_type)
    b.graph.parameters = [b.slot_of(variable) for variable in parameters if variable.type != VOID]
    for slot in b.graph.parameters:
        b.visible = Visible(slot.name, slot, b.visible) if slot.name else b.visible
    contracts.bind(b, terms, b.graph.parameters)


def _receive(b: Builder, parameters: Sequence[typed.Named]) -> None:
    """A parameter whose value is in memory gets it through a slot of its own."""
    for position, (slot, named) in enumerate(zip(b.graph.parameters, parameters, strict=False)):
        initializers.begin(b, slot, named.span, has_value=True)
        if is_held(slot.declared) and not (slot.type or slot.is_pointer):
            type = slot.declared if isinstance(slot.declared, Int) else None
            given = b.slot(f"&{slot.name}", type, "temporary", declared=type or ADDRESS)
            b.graph.parameters[position], given.restricted = given, isinstance(slot.declared, Record)
            places.store(b, Place(slot.declared, slot), Value(slot.declared, given.term), named.span)


def _close(b: Builder) -> Graph:
    """The exit is where the run ends: after the postconditions."""
    initializers.start_statics(b)
    b.graph.laws, assumptions = b.theory.grounds(b.applied)
    b.graph.assumptions |= assumptions
    b.graph.lemmas = list(b.theory.lemmas_on(b.applied))
    b.enter(Block())
    b.graph.exit = b.block
    return b.finish()


def _opening(function: typed.Function) -> Iterator[typed.Node]:
    """The assertions that open the function and read its parameters alone."""
    parameters = {each.variable for each in function.parameters}
    for statement in function.body:
        node: typed.Node
        match statement:
            case typed.Assertion(clause=typed.Clause(stance="assert", behaviors=()) as clause):
                node, condition = clause, clause.terms[0]
            case typed.Evaluate(expression=typed.Assert(kind="assert") as assertion):
                node, condition = assertion, assertion.condition
            case typed.Define(initializer=None) | typed.Hide() | typed.Measure():
                continue
            case _:
                return
        named = (part.variable for part in typed.walk(condition) if isinstance(part, typed.Named))
        read = {variable for variable in named if variable.constant is None}
        if has_effects(condition) or not read or not read <= parameters:
            return
        yield node
