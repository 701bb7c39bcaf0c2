"""C expressions, as instructions for their effects and a value for their result."""

from __future__ import annotations

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Span
from oasis_engine.data.terms import FALSE, TRUE, Op, Sort, Term
from oasis_engine.frontend.c.flow import calls, declarations, operators, places, statements
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.builder import Builder, Value
from oasis_engine.frontend.c.flow.graph import Block
from oasis_engine.frontend.c.flow.scope import Constant, Routine
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import ctype as types
from oasis_engine.frontend.c.types.ctype import INT, Int

NOTHING = Value(types.VOID, origin="the value of a void expression")


def value(b: Builder, node: tree.Expression, wanted: types.Type | None = None) -> Value:
    """`wanted` is the type that the value is about to be converted to."""
    if place := places.place(b, node):
        return places.load(b, place, node.span)
    match node:
        case tree.Integer():
            return _integer(b, node)
        case tree.Binary(operator="&&" | "||"):
            return _short_circuit(b, node)
        case tree.Binary(operator=","):
            effects(b, node.left)
            return value(b, node.right)
        case tree.Binary():
            if (length := _element_count(b, node)) is not None:
                return Value(types.ULONG, length)
            left, right = unordered(b, (node.left, node.right))
            return operators.binary(b, node.operator, left, right, node.span)
        case tree.Assign():
            return _assign(b, node)
        case tree.Step():
            return _step(b, node, node.prefix)
        case tree.Call():
            return calls.call(b, node, used=True)
        case tree.Unary(operator="&"):
            place = places.place(b, node.operand, past_end=True)
            return places.address(b, place) if place else Value(types.decayed(value(b, node.operand).type))
        case tree.Unary():
            return operators.unary(b, node.operator, value(b, node.operand), node.span)
        case tree.Conditional():
            return _conditional(b, node)
        case tree.Cast():
            type = declarations.resolve(b, node.type)
            return b.convert(value(b, node.operand, type), type, node.span)
        case tree.Name():
            return _named(b, node)
        case tree.SizeOf():
            return size_of(b, node)
        case tree.Floating():
            return _floating(node, wanted)
        case tree.Choice():
            if isinstance(wanted, Int):
                return b.read_input(wanted, "*", node.span)
            return b.read_input(types.UNBOUNDED, "*", node.span)
    return _uncommon(b, node, wanted)


def _uncommon(b: Builder, node: tree.Expression, wanted: types.Type | None) -> Value:
    match node:
        case tree.String():
            return Value(types.Pointer(types.CHAR if node.size else types.UNKNOWN), TRUE)
        case tree.Initializers():
            if isinstance(wanted, Int):
                return value(b, node.values[0], wanted) if node.values else Value(INT, t.ZERO)
            unordered(b, node.values)
            return Value(types.UNKNOWN, origin="an initialiser list")
        case tree.CompoundLiteral():
            type = declarations.resolve(b, node.type)
            return b.convert(value(b, node.initializers, type), type, node.span)
        case tree.BlockValue():
            return statements.block_value(b, node.block)
        case tree.Opaque():
            for operand in node.operands:
                maybe, after = Block(), Block()
                b.branch(b.approximate_truth(node.what, node.span), maybe, after)
                effects(b, operand)
                b.enter(after)
            return Value(types.UNKNOWN, origin=node.what)
    raise b.refuse(node.span, "this expression is only allowed in an ACSL annotation")


def effects(b: Builder, node: tree.Expression) -> None:
    """Evaluate an expression whose value is not used."""
    match node:
        case tree.Call():
            calls.call(b, node, used=False)
        case tree.Step():
            _step(b, node, prefix=True)
        case tree.Cast(type=tree.Basic(name="void")):
            effects(b, node.operand)
        case _:
            value(b, node)


def condition(b: Builder, node: tree.Expression) -> Term:
    if isinstance(node, tree.Choice):
        return b.choice(node.span)
    return b.truth(value(b, node), node.span)


def unordered(b: Builder, operands: tuple[tree.Expression, ...]) -> list[Value]:
    """Evaluate operands whose order C leaves open, from left to right."""
    values, ends, named = [], [], []
    for operand in operands:
        start = len(b.touched)
        values.append(value(b, operand))
        ends.append((b.block, len(b.block.instructions)))
        named.append(b.touched[start:])
    calling = [index for index, names in enumerate(named) if any(isinstance(name, str) for name in names)]
    if calling and sum(map(bool, named)) > 1:
        b.graph.unordered.append((b.site(Span(operands[0].span.start, operands[-1].span.end)), named))
    for index in reversed(range(calling[-1] if calling else 0)):
        term, type = values[index].term, values[index].type
        if term is not None and isinstance(type, Int) and b.is_shared(term):
            copy, (block, position) = b.temporary(type, term.sort), ends[index]
            block.instructions.insert(position, flow.Set(copy, term))
            values[index] = values[index]._replace(term=copy)
    return values


def type_of(b: Builder, node: tree.Expression) -> types.Type:
    if isinstance(node, tree.String):
        return types.Array(types.CHAR, t.num(node.size)) if node.size else types.UNKNOWN
    with b.unevaluated():
        if isinstance(node, tree.CompoundLiteral):
            return declarations.resolve(b, node.type)
        return (places.place(b, node) or value(b, node)).type


def _measured(b: Builder, node: tree.SizeOf) -> types.Type:
    operand = node.operand
    return type_of(b, operand) if isinstance(operand, tree.Expression) else declarations.resolve(b, operand)


def size_of(b: Builder, node: tree.SizeOf) -> Value:
    size = types.size_of(_measured(b, node))
    if size is None:
        return b.approximate(types.SIZE, "the size of a type whose layout is not known", node.span)
    return Value(types.ULONG, b.number(Value(types.UNBOUNDED, size), types.ULONG, node.span))


def _element_count(b: Builder, node: tree.Binary) -> Term | None:
    """`sizeof a / sizeof a[0]` is known even where neither size is."""
    if not (
        node.operator == "/" and isinstance(node.left, tree.SizeOf) and isinstance(node.right, tree.SizeOf)
    ):
        return None
    with b.unevaluated():
        array, element = _measured(b, node.left), _measured(b, node.right)
    if not isinstance(array, types.Array) or array.element != element or element == types.UNKNOWN:
        return None
    return array.length if array.length is not None and array.length.op is Op.CONST else None


def _integer(b: Builder, node: tree.Integer) -> Value:
    if b.file.loop_dialect and not node.unsigned:
        return Value(types.UNBOUNDED, t.num(node.value))
    type = types.literal_type(node.value, node.unsigned, node.longs > 0, node.decimal)
    if type is None or node.value.bit_length() > types.LONG.bits:
        raise b.refuse(node.span, "this number is too large for any integer type")
    return Value(type, t.num(node.value))


def _floating(node: tree.Floating, wanted: types.Type | None) -> Value:
    try:
        number = float(node.text)
    except ValueError:
        return Value(types.Float({"f": 4, "l": 16}.get(node.text[-1].lower(), 8)))
    if isinstance(wanted, Int) and number.is_integer() and wanted.holds(int(number)):
        return Value(wanted, t.num(int(number)))
    return Value(types.DOUBLE)


def _named(b: Builder, node: tree.Name) -> Value:
    meaning = b.scope.find(node.name)
    if isinstance(meaning, Routine):
        b.graph.referenced[node.name] = None
        return Value(types.Pointer(meaning.type))
    if not isinstance(meaning, Constant):
        raise b.refuse(node.span, f"`{node.name}` is a type, where a value is expected")
    if meaning.value is None or not INT.holds(meaning.value):
        return Value(types.UNKNOWN, origin=f"the constant `{node.name}`")
    return Value(INT, t.num(meaning.value))


def target(b: Builder, node: tree.Expression) -> places.Place:
    place = places.place(b, node)
    if place is not None:
        return place
    if (
        isinstance(node, tree.Call)
        and isinstance(node.function, tree.Name)
        and not b.scope.find(node.function.name)
    ):
        calls.call(b, node, used=True)  # A macro of a missing header, which stands for some object.
        return places.Place(types.UNKNOWN, None, f"the macro `{node.function.name}`")
    raise b.refuse(node.span, "this is not a variable, so it cannot be assigned to")


def _assign(b: Builder, node: tree.Assign) -> Value:
    place = target(b, node.target)
    new = value(b, node.value, None if node.operator else place.type)
    if node.operator:
        b.stepped += [place.variable.slot] if place.variable else []
        new = operators.binary(b, node.operator, places.load(b, place, node.target.span), new, node.span)
    return places.store(b, place, new, node.span)


def _step(b: Builder, node: tree.Step, prefix: bool) -> Value:
    place = target(b, node.operand)
    b.stepped += [place.variable.slot] if place.variable else []
    old = places.load(b, place, node.operand.span)
    if not prefix:
        old = b.frozen(old)
    new = places.store(
        b, place, operators.binary(b, node.operator[0], old, Value(INT, t.ONE), node.span), node.span
    )
    return new if prefix else old


def _short_circuit(b: Builder, node: tree.Binary) -> Value:
    conjunction = node.operator == "&&"
    left = condition(b, node.left)
    before, evaluated, skipped, after = b.block, Block(), Block(), Block()
    b.branch(left if conjunction else t.not_(left), evaluated, skipped)
    right = condition(b, node.right)
    both = t.and_(left, right) if conjunction else t.or_(left, right)
    if b.block is evaluated and not evaluated.instructions:
        b.graph.blocks.pop()
        b.block, before.condition, before.successors = before, TRUE, ()
        return Value(INT, both)
    result = b.temporary(sort=Sort.BOOL)
    b.emit(flow.Set(result, right))
    b.block.successors = (after,)
    b.resume(skipped)
    b.emit(flow.Set(result, FALSE if conjunction else TRUE))
    b.enter(after)
    return Value(INT, both if left.op is Op.CONST and both.op is Op.CONST else result)


def _conditional(b: Builder, node: tree.Conditional) -> Value:
    tested = None if node.then else b.frozen(value(b, node.condition))
    holds = b.truth(tested, node.span) if tested else condition(b, node.condition)
    first, second, after = Block(), Block(), Block()
    b.branch(holds, first, second)
    then = value(b, node.then) if node.then else tested
    assert then is not None
    first = b.block
    b.resume(second)
    otherwise = value(b, node.otherwise)
    type = operators.balanced(then, otherwise)
    result = b.temporary(type) if isinstance(type, Int) else None
    known = result
    for block, side, taken in ((first, then, TRUE), (b.block, otherwise, FALSE)):
        b.block, block.successors = block, (after,)
        if result is not None and isinstance(type, Int):
            term = b.number(side, type, node.span)
            b.emit(flow.Set(result, term))
            known = term if holds is taken and term.op is Op.CONST else known
    b.resume(after)
    return Value(type, known, origin=then.origin or otherwise.origin)
