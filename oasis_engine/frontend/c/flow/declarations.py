"""Types as they are written, and the names that declarations introduce."""

from __future__ import annotations

from oasis_engine.data import terms as t
from oasis_engine.data.terms import Op, Term
from oasis_engine.frontend.c.flow import expressions, places
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.builder import Builder, Value, as_number
from oasis_engine.frontend.c.flow.scope import Constant, Contract, Routine, Typedef, Variable
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import ctype as types
from oasis_engine.frontend.c.types.ctype import Int

Defined = dict[tree.Node, types.Type]
"""The structs and enums that one declaration has defined: its declarators share them."""


def resolve(b: Builder, node: tree.Type, defined: Defined | None = None, name: str = "") -> types.Type:
    """`name` is what is being declared, and names the length if it is a variable-length array."""
    defined = {} if defined is None else defined
    match node:
        case tree.Basic():
            return types.BASIC[node.name]
        case tree.Named():
            meaning = b.scope.find(node.name)
            return meaning.type if isinstance(meaning, Typedef) else types.Unknown(node.name)
        case tree.Qualified():
            inner = resolve(b, node.type, defined, name)
            return types.UNKNOWN if node.altered else inner
        case tree.Pointer():
            return types.Pointer(resolve(b, node.target, defined, name))
        case tree.Array():
            element = resolve(b, node.element, defined, name)
            return types.Array(element, _length(b, node.length, name) if node.length else None)
        case tree.Signature():
            return signature(b, node, defined)
        case tree.TypeOf():
            return expressions.type_of(b, node.operand) if node.operand else types.UNKNOWN
    if node not in defined:
        defined[node] = _record(b, node, defined) if isinstance(node, tree.Record) else _enum(b, node)
    return defined[node]


def signature(b: Builder, node: tree.Signature, defined: Defined) -> types.Function:
    result = resolve(b, node.result, defined)
    with b.unevaluated(), b.scope.block():
        for parameter in node.parameters:
            if parameter.name:
                b.scope.declare(parameter.name, Constant(None))
        parameters = [types.decayed(resolve(b, parameter.type)) for parameter in node.parameters]
    return types.Function(result, tuple(parameters), node.variadic)


def qualifiers(b: Builder, node: tree.Type) -> tuple[bool, bool]:
    """Whether an object of this type is const, and whether it is volatile."""
    const = volatile = False
    while isinstance(node, tree.Qualified):
        const, volatile, node = const or node.const, volatile or node.volatile, node.type
    meaning = b.scope.find(node.name) if isinstance(node, tree.Named) else None
    if isinstance(meaning, Typedef):
        return const or meaning.const, volatile or meaning.volatile
    return const, volatile


def constant(b: Builder, node: tree.Expression, type: Int = types.UNBOUNDED) -> int | None:
    with b.unevaluated():
        term = b.number(expressions.value(b, node, type), type, node.span)
    return term.value if term.op is Op.CONST else None


def _length(b: Builder, node: tree.Expression, name: str) -> Term | None:
    block, count = b.block, len(b.block.instructions)
    length = expressions.value(b, node)
    if length.term is None or not isinstance(length.type, Int):
        return None
    term = as_number(length.term)
    if term.op is Op.CONST:
        return term
    if b.scope.innermost is b.file.names:
        return None
    source = _unfolded(term, block.instructions[count:]) if block is b.block else None
    return b.snapshot(f"{name or 'array'}::length", term, length.type, source)


def _unfolded(term: Term, instructions: list[flow.Instruction]) -> Term | None:
    """The term over variables alone, if plain signed arithmetic is all that computes it."""
    for step in reversed(instructions):
        if not (isinstance(step, flow.Compute) and step.type.signed and step.operator in ("+", "-", "*")):
            return None
        build = t.add if step.operator == "+" else t.sub if step.operator == "-" else t.mul
        term = t.substitute(term, {step.target: build(step.left, step.right)})
    return term


def _record(b: Builder, node: tree.Record, defined: Defined) -> types.Type:
    tag = f"tag {node.tag}"
    known = b.scope.find(tag) if node.fields is None else b.scope.innermost.get(tag)
    record = known.type if isinstance(known, Typedef) else None
    if not isinstance(record, types.Record) or (record.complete and node.fields is not None):
        record = types.Record(node.tag)
        if node.tag:
            b.scope.declare(tag, Typedef(record))
    if node.fields is None:
        return record
    members = []
    for field in node.fields:
        with b.unevaluated():
            type = resolve(b, field.type, defined)
        if isinstance(type, types.Array) and _is_open_ended(type, field is node.fields[-1]):
            type = types.Array(type.element, None)
        members.append(types.UNKNOWN if field.bits else type)
        if field.name:
            record.fields[field.name] = types.bit_field(type, constant(b, field.bits)) if field.bits else type
        elif isinstance(type, types.Record):
            record.fields.update(type.fields)
    record.complete = True
    if not node.altered and not b.file.packs:
        types.lay_out(record, members, node.kind == "union")
    return record


def _is_open_ended(member: types.Array, last: bool) -> bool:
    """Older C writes a flexible last member with a length of 0 or 1, and allocates more."""
    length = member.length
    return length is None or length.op is not Op.CONST or (last and length.value <= 1)


def _enum(b: Builder, node: tree.Enum) -> types.Type:
    if node.enumerators is None:
        known = b.scope.find(f"tag {node.tag}")
        return known.type if isinstance(known, Typedef) else types.Unknown(f"enum {node.tag}")
    values: list[int | None] = []
    for enumerator in node.enumerators:
        previous = values[-1] if values else -1
        following = None if previous is None else previous + 1
        values.append(constant(b, enumerator.value) if enumerator.value else following)
        b.scope.declare(enumerator.name, Constant(values[-1]))
    # As in gcc and clang, an enum is unsigned unless one of its values is negative.
    candidates = () if node.altered else (types.UINT, types.INT)
    fitting = (type for type in candidates if all(v is not None and type.holds(v) for v in values))
    type: types.Type = next(fitting, types.Unknown(f"enum {node.tag or ''}".strip()))
    if node.tag:
        b.scope.declare(f"tag {node.tag}", Typedef(type))
    return type


def declare(b: Builder, node: tree.Declaration) -> None:
    defined: Defined = {}
    resolve(b, node.base, defined)
    for declarator in node.declarators:
        type = _completed(resolve(b, declarator.type, defined, declarator.name), declarator.initializer)
        if (
            isinstance(declarator.type, tree.TypeOf)
            and declarator.initializer
            and not declarator.type.operand
        ):
            type = types.decayed(expressions.type_of(b, declarator.initializer))
        if node.storage == "typedef":
            b.scope.declare(declarator.name, Typedef(type, *qualifiers(b, declarator.type)))
        elif isinstance(type, types.Function):
            routine = declare_routine(b, declarator.name, type, node.storage == "static", declarator.noreturn)
            b.file.constructors |= declarator.constructor
            if node.contract and isinstance(declarator.type, tree.Signature) and not b.graph.name:
                routine.contracts.append(Contract(b.owner, declarator.type.parameters, node.contract))
        elif node.storage == "extern" or not b.graph.name:
            _declare_global(b, node, declarator, type)
        else:
            _declare_local(b, node, declarator, type)


def declare_routine(b: Builder, name: str, type: types.Function, static: bool, noreturn: bool) -> Routine:
    routine = b.file.names.get(name)
    if not isinstance(routine, Routine):
        routine = Routine(name, type)
    if not b.graph.name or routine is not b.file.names.get(name):
        if type.parameters or not type.variadic:
            routine.type = type
        routine.static |= static
        routine.noreturn |= noreturn
    b.scope.declare(name, routine)
    return routine


def _completed(type: types.Type, initializer: tree.Expression | None) -> types.Type:
    """Gives an array with no written length the one that its initialiser implies."""
    if not isinstance(type, types.Array) or type.length is not None:
        return type
    listed = isinstance(initializer, tree.Initializers)
    values = initializer.values if isinstance(initializer, tree.Initializers) else (initializer,)
    length = None
    if len(values) == 1 and isinstance(values[0], tree.String) and isinstance(type.element, Int):
        length = values[0].size
    elif listed and isinstance(initializer, tree.Initializers) and not initializer.designated:
        scalar = isinstance(type.element, Int | types.Float | types.Pointer)
        rows = isinstance(type.element, types.Array) and isinstance(type.element.element, Int)
        whole = tree.Initializers | tree.String if rows else tree.Initializers
        if scalar or all(isinstance(value, whole) for value in values):
            length = len(values)
    return type if length is None else types.Array(type.element, t.num(length))


def _initial(b: Builder, initializer: tree.Expression | None, type: Int) -> Term | None:
    known = 0 if initializer is None else constant(b, initializer, type)
    return None if known is None else t.num(known)


def _declare_global(
    b: Builder, node: tree.Declaration, declarator: tree.Declarator, type: types.Type
) -> None:
    name, (const, volatile) = declarator.name, qualifiers(b, declarator.type)
    variable = b.file.names.get(name)
    if not isinstance(variable, Variable):
        modelled = type if isinstance(type, Int) and not volatile else None
        external = node.storage != "static"
        slot = flow.Slot(t.var(f".{name}"), name, modelled, "static", external=external, order=b.graph.order)
        variable = Variable(slot, type, volatile)
    if not b.graph.name:
        slot, initializer = variable.slot, declarator.initializer
        if isinstance(type, types.Array) and type.length is not None:
            variable.type = type
        if slot.type and (initializer or (node.storage != "extern" and name not in b.file.initialised)):
            slot.initial = _initial(b, initializer, slot.type)
        if initializer:
            b.file.initialised.add(name)
            variable.constant = slot.initial if const else None
            if not slot.type:
                _note_addresses(b, initializer)
    b.scope.declare(name, variable)


def _declare_local(b: Builder, node: tree.Declaration, declarator: tree.Declarator, type: types.Type) -> None:
    name, span, initializer = declarator.name, declarator.span, declarator.initializer
    if name in b.scope.innermost:
        raise b.refuse(span, f"`{name}` is already declared in this block")
    if declarator.cleanup:
        raise b.refuse(span, "the `cleanup` attribute is not supported")
    const, volatile = qualifiers(b, declarator.type)
    static = node.storage == "static"
    slot = b.slot(
        name, type if isinstance(type, Int) and not volatile else None, "static" if static else "local"
    )
    variable = Variable(slot, type, volatile)
    b.graph.uses[slot] = [span]
    if slot.type and (static or (const and initializer)):
        with b.scope.block():
            b.scope.declare(name, variable)
            slot.initial = _initial(b, initializer, slot.type)
        if const and _is_plain(initializer):
            variable.constant = slot.initial
    b.scope.declare(name, variable)
    if variable.constant is not None:
        return
    if static:
        if initializer and not slot.type:
            _note_addresses(b, initializer)
        return
    if slot.type and not isinstance(initializer, tree.Integer):
        b.emit(b.arbitrary(slot, span))
    if initializer:
        value: Value = expressions.value(b, initializer, type)
        places.store(b, places.whole(b, variable), value, span)


def _note_addresses(b: Builder, initializer: tree.Expression) -> None:
    with b.unevaluated():
        expressions.value(b, initializer)


def _is_plain(node: tree.Expression | None) -> bool:
    """Whether evaluating it surely has no effect and needs no check."""
    match node:
        case tree.Integer() | tree.Name() | tree.SizeOf():
            return True
        case tree.Unary(operand=operand) | tree.Cast(operand=operand):
            return _is_plain(operand)
        case tree.Binary():
            return _is_plain(node.left) and _is_plain(node.right)
    return False
