"""Types as they are written: typedef names, arrays, functions, structs, unions and enums."""

from __future__ import annotations

from dataclasses import replace

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import ctype, implicit
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.attributes import Traits, traits
from oasis_engine.frontend.c.types.context import Context
from oasis_engine.frontend.c.types.conversions import has_effects, is_compile_time, promoted, value
from oasis_engine.frontend.c.types.ctype import Array, Int, Qualified, Qualifiers, Record, Type, Unknown
from oasis_engine.frontend.c.types.entities import Enumerator, Variable
from oasis_engine.frontend.c.types.layout import Member, lay_out


def resolve(c: Context, node: tree.Type, name: str = "array") -> Qualified:
    """`name` is what is being declared, and names its length if that is variable."""
    match node:
        case tree.Basic():
            return Qualified(c.machine.basic[node.name])
        case tree.Named():
            return _named(c, node.name)
        case tree.Qualified():
            return _qualified(c, node, resolve(c, node.type, name))
        case tree.Pointer():
            return Qualified(ctype.Pointer(*resolve(c, node.target, name)))
        case tree.Array():
            element, qualifiers = resolve(c, node.element, name)
            return Qualified(_array(c, element, node.length, name), qualifiers)
        case tree.Signature():
            result = resolve(c, node.result).type
            with c.block(), c.collecting():
                return Qualified(function_type(node, result, parameters(c, node)))
        case tree.TypeOf():
            return _type_of(c, node.operand)
    if node not in c.defined:
        c.defined[node] = Qualified(_record(c, node) if isinstance(node, tree.Record) else _enum(c, node))
    return c.defined[node]


def attributed(c: Context, declared: Qualified, found: Traits) -> Qualified:
    """For a typedef or a type name, whose alignment goes with the type."""
    return Qualified(
        found.altered(c, declared.type), declared.qualifiers.plus(Qualifiers(alignment=found.alignment))
    )


def _named(c: Context, name: str) -> Qualified:
    meaning = c.find(name)
    if isinstance(meaning, Qualified):
        return meaning
    if known := implicit.type_named(c.file, name):
        return Qualified(known)
    return Qualified(c.file.unknown_types.setdefault(name, Unknown(f"a value of the unknown type `{name}`")))


def _qualified(c: Context, node: tree.Qualified, inner: Qualified) -> Qualified:
    type, added = inner.type, Qualifiers(node.const, node.volatile or node.atomic, node.restrict)
    if node.atomic and not isinstance(type, Int | ctype.Float | ctype.Pointer):
        type = Unknown("an atomic struct")
    elif node.atomic and c.machine.size_of(type) != c.machine.alignment_of(type):
        added = added._replace(alignment=Unknown("an atomic member"))
    return attributed(c, Qualified(type, inner.qualifiers.plus(added)), traits(c, node.attributes))


def _type_of(c: Context, operand: tree.Expression | None) -> Qualified:
    if operand is None:
        return Qualified(Unknown("`__auto_type` without a value"))
    node = c.expression(operand)
    if isinstance(node, typed.FunctionAddress) and isinstance(operand, tree.Name):
        return Qualified(node.routine.type)
    if may_be_variable(node.type) and has_effects(node):
        c.prelude.append(typed.Evaluate(node.span, typed.Obscure(node.span, ctype.VOID, "`typeof`", (node,))))
    return Qualified(node.type, node.qualifiers if isinstance(node, typed.Place) else ctype.PLAIN)


def may_be_variable(type: Type) -> bool:
    """Whether a variable length may go into the type."""
    if isinstance(type, Array):
        return type.is_variable or may_be_variable(type.element)
    return may_be_variable(type.target) if isinstance(type, ctype.Pointer) else isinstance(type, Unknown)


def _array(c: Context, element: Type, written: tree.Expression | None, name: str) -> Array:
    if written is None:
        return Array(element, ctype.NO_LENGTH)
    length = value(c, written)
    if isinstance(length, typed.Constant):
        size = c.machine.size_of(element)
        if isinstance(size, int) and size * length.value >= 1 << 8 * c.machine.model.pointer.size:
            return Array(element, Unknown("an array that is larger than the target's memory"))
        return Array(element, length.value, bool(c.blocks) and not is_compile_time(length))
    if c.blocks and isinstance((length := promoted(c, length)).type, Int):
        variable = ctype.Length(name, length.type)
        c.prelude.append(typed.Measure(length.span, variable, length))
        return Array(element, variable, is_variable=True)
    c.prelude.append(typed.Evaluate(length.span, length))
    return Array(element, Unknown(f"a length that rests on {obstacle(length)}"), bool(c.blocks))


def obstacle(node: typed.Expression) -> str:
    """Names, for people, what keeps an expression from being a known constant."""
    for part in typed.walk(node):
        if isinstance(part, typed.Opaque | typed.Obscure):
            return part.what
        if isinstance(part, typed.Undeclared):
            return f"`{part.name}`, which the file does not declare"
        if isinstance(part, typed.Floating):
            return "floating-point arithmetic"
    return node.type.reason if isinstance(node.type, Unknown) else "an expression that could not be evaluated"


def constant(c: Context, node: tree.Expression) -> int | Unknown:
    known = value(c, node)
    return known.value if isinstance(known, typed.Constant) else Unknown(obstacle(known))


def parameters(c: Context, node: tree.Signature) -> list[Variable]:
    """Declares them in the innermost block."""
    variables = []
    for parameter in node.parameters:
        name = parameter.name or ""
        type, qualifiers = resolve(c, parameter.type, name)
        if isinstance(type, Array | ctype.Function):
            type, qualifiers = ctype.decayed(type, qualifiers), ctype.PLAIN
        variables.append(
            Variable(name, traits(c, parameter.attributes).altered(c, type), "local", qualifiers)
        )
        c.declare(name, variables[-1])
    return variables


def function_type(node: tree.Signature, result: Type, variables: list[Variable]) -> ctype.Function:
    types = tuple(variable.type for variable in variables)
    return ctype.Function(result, () if types == (ctype.VOID,) else types, node.variadic, node.prototype)


def _record(c: Context, node: tree.Record) -> Type:
    tag, found = f"tag {node.tag}", traits(c, node.attributes)
    known = c.find(tag) if node.fields is None else c.innermost.get(tag)
    record = known.type if isinstance(known, Qualified) else None
    if node.fields is None and record and not (isinstance(record, Record) and record.members is None):
        return record
    if not isinstance(record, Record) or record.members is not None:
        record = ctype.incomplete(node.kind, node.tag)
        if node.tag:
            c.declare(tag, Qualified(record))
    if node.fields is None:
        record.foretold |= bool(found.packed or found.alignment or found.unknown)
    else:
        members = [_member(c, field, found.packed, field is node.fields[-1]) for field in node.fields]
        doubt = found.unknown or (record.foretold and "an attribute before its definition")
        alignment = Unknown(doubt) if doubt else found.alignment
        lay_out(c.machine, record, [member for member in members if member], c.pack, alignment)
    return record


def _member(c: Context, node: tree.Field, packed: bool, last: bool) -> Member | None:
    found, (type, qualifiers) = traits(c, node.attributes), resolve(c, node.type)
    type, width = found.altered(c, type), constant(c, node.bits) if node.bits else None
    if c.doubt:
        type = Unknown(f"a member whose type is in doubt, as {c.doubt}")
    elif isinstance(width, Unknown):
        type = Unknown(f"a bit-field whose width rests on {width.reason}")
    elif node.name is None and width is None and not _is_anonymous(node.type):
        if not isinstance(type, Record | Unknown):
            return None
        type = Unknown("a member without a name, in which compilers differ")
    runs_on = last and isinstance(type, Array) and type.length in (0, 1)
    field = ctype.Field(node.name, type, qualifiers, 0, width if isinstance(width, int) else None, runs_on)
    return Member(field, packed or found.packed, found.alignment)


def _is_anonymous(node: tree.Type) -> bool:
    return (
        _is_anonymous(node.type)
        if isinstance(node, tree.Qualified)
        else isinstance(node, tree.Record) and not node.tag
    )


def _enum(c: Context, node: tree.Enum) -> Type:
    if node.enumerators is None:
        known = c.find(f"tag {node.tag}")
        return (
            known.type
            if isinstance(known, Qualified)
            else Unknown(f"a value of the unknown `enum {node.tag}`")
        )
    found, machine = traits(c, node.attributes), c.machine
    members: dict[str, Enumerator] = {}
    fixed = resolve(c, node.underlying).type if node.underlying else None
    if fixed == ctype.BOOL or (fixed and not isinstance(fixed, Int)):
        fixed = Unknown("an enum whose underlying type is not followed")
    fixed = replace(fixed, enum=node) if isinstance(fixed, Int) else fixed
    latest = Enumerator(fixed or machine.int, -1)
    for each in node.enumerators:
        latest = _enumerator(c, each, latest, found)
        if fixed and isinstance(latest.value, int):
            latest = Enumerator(
                fixed, fixed.wrapped(latest.value) if isinstance(fixed, Int) else latest.value
            )
        c.declare(each.name, members.setdefault(each.name, latest), each.span)
    values = [member.value for member in members.values()]
    type = found.altered(c, fixed or _holder(c, values, found.packed))
    type = replace(type, enum=node) if isinstance(type, Int) else type
    for name, member in members.items():
        if isinstance(member.value, int) and not machine.int.holds(member.value):
            c.declare(name, Enumerator(type, member.value))
    if node.tag:
        c.declare(f"tag {node.tag}", Qualified(Unknown("an aligned enum") if found.alignment else type))
    return Unknown("an aligned enum") if found.alignment else type


def _enumerator(c: Context, node: tree.Enumerator, previous: Enumerator, found: Traits) -> Enumerator:
    """An unknown macro among the enumerators may stand for any number of them."""
    type, number = previous.type, previous.value + 1 if isinstance(previous.value, int) else previous.value
    if node.value:
        written = value(c, node.value)
        type, number = (
            written.type,
            written.value if isinstance(written, typed.Constant) else Unknown(obstacle(written)),
        )
    if c.doubt or (found.is_macro and not node.value):
        number = Unknown(f"the constant `{node.name}`, as {c.doubt or f'it stands by {found.unknown}'}")
    if isinstance(number, int) and c.machine.int.holds(number):
        return Enumerator(c.machine.int, number)
    # Where every enum is an `int`, the compiler cuts a larger value short.
    if (
        isinstance(number, int)
        and isinstance(type, Int)
        and type.holds(number)
        and c.machine.model.enums != "int"
    ):
        return Enumerator(type, number)
    unknown = (
        number if isinstance(number, Unknown) else Unknown(f"the constant `{node.name}`, which overflows")
    )
    return Enumerator(unknown, unknown)


def _holder(c: Context, values: list[int | Unknown], packed: bool) -> Type:
    """As in gcc and clang, an enum is unsigned unless one of its values is negative."""
    machine, rule = c.machine, c.machine.model.enums
    numbers = [number for number in values if isinstance(number, int)]
    if len(numbers) < len(values) or rule == "unknown" or (rule == "int" and packed):
        return Unknown("an enum whose size is not known")
    signed = rule == "int" or min(numbers) < 0
    narrowest = 8 if packed or rule == "narrow" else machine.int.bits
    for bits in (narrowest,) if rule == "int" else (8, 16, 32, 64):
        type = machine.of_width(bits, signed)
        if bits >= narrowest and type and all(map(type.holds, numbers)):
            return type
    return Unknown("an enum whose values fit no type")
