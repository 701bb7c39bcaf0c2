"""A function's definition or contract, as a graph."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from oasis_engine.data.problem import Span
from oasis_engine.data.terms import ZERO
from oasis_engine.frontend.c.flow import declarations, library, logic, places, statements
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.builder import Builder, Value
from oasis_engine.frontend.c.flow.graph import Block, Graph, Site
from oasis_engine.frontend.c.flow.scope import Contract, File, Routine, Variable
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import ctype as types
from oasis_engine.frontend.c.types.ctype import Int


def definition(file: File, routine: Routine, node: tree.FunctionDefinition, order: int) -> Graph:
    b = Builder(file, Graph(node.name, Site(node.name, node.span), order))
    contracts = [*routine.contracts, Contract(node.name, node.type.parameters, node.contract)]
    with b.scope.block():
        parameters = _open(b, routine, node.type.parameters)
        _require(b, contracts, parameters)
        b.opening = set(_opening(b, node.body.body))
        inside = b.scope.visible
        for statement in node.body.body:
            statements.statement(b, statement)
        end = Span(max(node.span.start, node.span.end - 1), node.span.end)
        statements.set_result(b, Value(types.INT, ZERO) if node.name == "main" else None, end)
        falls_off = b.block
        statements.resolve_gotos(b)
        b.block, b.scope.visible = falls_off, inside
        b.enter(b.graph.exit)
    for clause in _clauses(b, contracts, parameters, "ensures"):
        b.verify("ensures", logic.formula(b, clause.terms[0], "exit"), clause.span)
    return _close(b)


def specification(file: File, routine: Routine, contracts: Sequence[Contract]) -> Graph:
    """What a call does if only the contract is known, or if the body cannot be inlined."""
    first = contracts[0]
    span = first.clauses[0].span
    b = Builder(file, Graph(f"{routine.name} (contract)", Site(first.owner, span), specifies=True))
    with b.scope.block():
        parameters = _open(b, routine, first.parameters)
    _require(b, contracts, parameters)
    if routine.defined:
        b.emit(flow.Invoke(routine.name, (), b.graph.result, b.site(span), None))
        b.enter(Block())
    else:
        _assign(b, routine, contracts, parameters, span)
    for clause in _clauses(b, contracts, parameters, "ensures"):
        b.emit(flow.Assume(logic.formula(b, clause.terms[0], "exit")))
    b.enter(b.graph.exit)
    return _close(b)


def _open(b: Builder, routine: Routine, written: Sequence[tree.Parameter]) -> list[Variable]:
    b.result_type = routine.type.result
    if isinstance(b.result_type, Int):
        b.graph.result = b.temporary(b.result_type)
    variables = []
    for parameter, type in zip(written, routine.type.parameters, strict=False):
        volatile = declarations.qualifiers(b, parameter.type)[1]
        slot = b.slot(parameter.name or "", type if isinstance(type, Int) and not volatile else None, "local")
        variables.append(Variable(slot, type, volatile))
        b.graph.parameters.append(slot)
        b.graph.uses[slot] = [parameter.span]
        if parameter.name:
            b.scope.declare(parameter.name, variables[-1])
    return variables


def _close(b: Builder) -> Graph:
    """The exit is where the run ends: after the postconditions."""
    b.enter(Block())
    b.graph.exit = b.block
    return b.finish()


@contextmanager
def _within(b: Builder, contract: Contract, parameters: list[Variable]) -> Iterator[None]:
    owner, b.owner = b.owner, contract.owner
    with b.scope.block():
        for parameter, variable in zip(contract.parameters, parameters, strict=False):
            if parameter.name:
                b.scope.declare(parameter.name, variable)
        yield
    b.owner = owner


def _clauses(
    b: Builder, contracts: Sequence[Contract], parameters: list[Variable], kind: str
) -> Iterator[tree.Clause]:
    """Each with the names of its own declaration in scope."""
    for contract in contracts:
        with _within(b, contract, parameters):
            yield from (clause for clause in contract.clauses if clause.kind == kind)


def _require(b: Builder, contracts: Sequence[Contract], parameters: list[Variable]) -> None:
    for clause in _clauses(b, contracts, parameters, "requires"):
        logic.precondition(b, "requires", clause)


def _assign(
    b: Builder, routine: Routine, contracts: Sequence[Contract], parameters: list[Variable], span: Span
) -> None:
    cause, framed = f"the call of `{routine.name}`", False
    for clause in _clauses(b, contracts, parameters, "assigns"):
        framed = True
        for location in clause.terms:
            meaning = places.lookup(b, location) if isinstance(location, tree.Name) else None
            if isinstance(meaning, Variable) and meaning.slot.type and meaning.constant is None:
                b.assign(
                    meaning.slot.term,
                    b.number(
                        b.read_input(meaning.slot.type, meaning.slot.name, span), meaning.slot.type, span
                    ),
                )
            elif not isinstance(location, tree.Result):
                places.overwrite(b, None, cause, clause.span)
    if not framed:
        b.emit(flow.Clobber(cause, b.site(span), foreign=True))
    if isinstance(b.result_type, Int):
        statements.set_result(b, b.read_input(b.result_type, f"{routine.name}()", span), span)


def _opening(b: Builder, body: Sequence[tree.Statement]) -> Iterator[object]:
    """The assertions that open the function and read its parameters alone."""
    for statement in body:
        node: object
        match statement:
            case tree.Assertion(clause=clause):
                node, condition = clause, clause.terms[0]
            case tree.Evaluate(
                expression=tree.Call(function=tree.Name(name=name), arguments=[condition]) as call
            ) if name in library.ASSERTS:
                node = call
            case tree.Declaration() if not any(each.initializer for each in statement.declarators):
                continue
            case _:
                return
        names = _names(condition)
        variables = [found for name in names or () if isinstance(found := b.scope.find(name), Variable)]
        read = [variable.slot for variable in variables if variable.constant is None]
        if not read or not all(slot in b.graph.parameters for slot in read):
            return
        yield node


def _names(node: tree.Expression) -> list[str] | None:
    """None if it may do more than read."""
    parts: Sequence[tree.Expression]
    match node:
        case tree.Name():
            return [node.name]
        case tree.Integer() | tree.Floating() | tree.String() | tree.SizeOf():
            return []
        case tree.Unary(operand=operand) | tree.Cast(operand=operand) | tree.Member(record=operand):
            parts = [operand]
        case tree.Binary(left=left, right=right) | tree.Index(array=left, index=right):
            parts = [left, right]
        case tree.Conditional(then=tree.Expression() as then):
            parts = [node.condition, then, node.otherwise]
        case tree.Chain():
            parts = node.operands
        case _:
            return None
    found = [_names(part) for part in parts]
    return None if None in found else [name for names in found for name in names or ()]
