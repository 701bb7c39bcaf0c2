"""The names that declarations introduce, and what their initialisers and contracts say."""

from __future__ import annotations

import sys
from dataclasses import replace

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.attributes import Traits, traits
from oasis_engine.frontend.c.types.context import Context
from oasis_engine.frontend.c.types.conversions import converted, value
from oasis_engine.frontend.c.types.ctype import NO_LENGTH, Array, Qualified, Unknown
from oasis_engine.frontend.c.types.entities import SET_BY_LIBRARY, Routine, Site, Variable
from oasis_engine.frontend.c.types.initializers import initializer
from oasis_engine.frontend.c.types.typenames import attributed, obstacle, resolve

_LIBRARY_SETS = ("errno", "timezone", "daylight")


def declare(c: Context, node: tree.Declaration) -> list[typed.Statement]:
    with c.collecting() as steps:
        if isinstance(node.base, tree.Record) and node.base.fields is None and not node.declarators:
            _declare_tag(c, node.base)
        _allow_for_macro(c, node)
        resolve(c, node.base)
        for declarator in node.declarators:
            _declare(c, node, declarator)
    return steps


def _allow_for_macro(c: Context, node: tree.Declaration) -> None:
    """With a header missing, the last word of `struct s { ... } PACKED;` may be no variable."""
    match node.base, node.declarators:
        case tree.Record(fields=tuple()) | tree.Enum(enumerators=tuple()) as base, [last] if c.file.missing:
            is_bare = last.type is base and not last.initializer and node.storage is None
            if is_bare and (last.name.isupper() or last.name.startswith("_")):
                macro = tree.Attribute(last.name, is_macro=True)
                c.defined[base] = resolve(c, replace(base, attributes=(*base.attributes, macro)))


def _declare_tag(c: Context, node: tree.Record) -> None:
    """`struct s;` begins a new type in an inner block."""
    if c.blocks and f"tag {node.tag}" not in c.innermost:
        c.declare(f"tag {node.tag}", Qualified(ctype.incomplete(node.kind, node.tag)))


def _declare(c: Context, node: tree.Declaration, declarator: tree.Declarator) -> None:
    name, found = declarator.name, traits(c, declarator.attributes)
    type, qualifiers = declared = resolve(c, declarator.type, name)
    if c.doubt and not c.function and not isinstance(type, ctype.Function):
        type = Unknown(f"`{name}`, whose type is in doubt, as {c.doubt}")
    if node.storage == "typedef":
        c.declare(name, attributed(c, Qualified(type, qualifiers), found), declarator.span)
    elif isinstance(type, ctype.Function):
        declare_routine(c, name, type, node.storage == "static", found)
        c.prelude += [typed.Hide(declarator.span, name)] * bool(c.blocks)
    elif node.storage == "extern" or not c.blocks:
        _declare_global(c, node, declarator, declared._replace(type=found.altered(c, type)), found)
    else:
        _declare_local(c, node, declarator, declared._replace(type=found.altered(c, type)), found)


def declare_routine(c: Context, name: str, type: ctype.Function, static: bool, found: Traits) -> Routine:
    """Typing a function leaves the file's scope as it is, so a declaration in a block adds nothing to it."""
    known = c.file.names.get(name)
    routine = known if isinstance(known, Routine) else Routine(name, type, is_ghost=c.is_ghost)
    c.declare(name, routine)
    doubt = found.unknown or found.linked or (found.mode and "the attribute `mode`")
    if c.blocks and routine is known:
        if doubt or found.entered or found.returns_twice:
            c.doubt = c.doubt or f"`{name}` is declared again in it, with an attribute"
        return routine
    if type.prototype and routine.prototyped is None:
        routine.prototyped = c.order
    if not routine.defined and (type.prototype or not routine.type.prototype):
        routine.type = type
    if doubt or (c.doubt and not c.function):
        routine.doubt = f"it has {doubt}" if doubt else c.doubt
    if routine.doubt and not found.linked:
        routine.type = replace(routine.type, result=Unknown(f"the result of `{name}`, as {routine.doubt}"))
    if found.unknown and not found.is_macro:
        routine.hazard = f"`{name}` has {found.unknown}"
    routine.library |= c.is_system
    routine.static |= static
    routine.noreturn = (routine.noreturn or found.noreturn) and not routine.doubt
    routine.returns_twice |= found.returns_twice
    routine.entered |= found.entered or routine.doubt is not None
    routine.pure |= found.pure and c.is_system
    may_be_early = not found.is_macro or (type.result == ctype.VOID and not type.parameters)
    c.file.constructors |= found.early or (bool(found.unknown) and may_be_early and not c.is_system)
    return routine


def _elusive(c: Context, found: Traits) -> str | None:
    if c.is_system:
        return SET_BY_LIBRARY
    return f"which has {found.linked or found.unknown}" if found.linked or found.unknown else None


def _declare_global(
    c: Context, node: tree.Declaration, declarator: tree.Declarator, declared: Qualified, found: Traits
) -> None:
    name, (type, qualifiers), known = declarator.name, declared, c.file.names.get(declarator.name)
    if isinstance(known, Variable):
        variable = known
    else:
        order = sys.maxsize if c.blocks else c.order  # Only this block can name it.
        variable = Variable(name, type, "global", qualifiers, node.storage != "static", order)
        variable.is_ghost = c.is_ghost
    c.declare(name, variable)
    if c.blocks:
        c.prelude.append(typed.Define(declarator.span, variable, None))
        if variable is known:
            if found.linked or found.unknown:
                c.doubt = c.doubt or f"`{name}` is declared again in it, with an attribute"
            return
    if not c.is_system and not c.blocks and (node.storage != "extern" or not variable.origin):
        variable.origin = Site(c.owner, declarator.span)
    if isinstance(type, Unknown) or (isinstance(variable.type, Array) and variable.type.length is NO_LENGTH):
        variable.type = type
    variable.elusive = variable.elusive or (SET_BY_LIBRARY if name in _LIBRARY_SETS else _elusive(c, found))
    variable.aliased |= bool(found.linked or found.unknown) and not c.is_system
    if found.entered:
        c.obscured.add(name)
        c.file.constructors |= found.early and not c.blocks
    if declarator.initializer:
        c.file.initializers[variable] = contents = _initialize(c, variable, declarator)
        keep_addresses(c, contents)
    elif node.storage != "extern" and variable.initial is None:
        variable.initial = 0


def keep_addresses(c: Context, contents: typed.Expression) -> None:
    """What a static initialiser names may be reached through it."""
    for part in typed.walk(contents):
        if isinstance(part, typed.Named) and part.variable.constant is None:
            c.obscured.add(part.variable.name)
        elif isinstance(part, typed.FunctionAddress):
            c.obscured.add(part.routine.name)
            c.file.pointed.append((part.routine, Site(c.owner, part.span)))


def _initialize(c: Context, variable: Variable, declarator: tree.Declarator) -> typed.Expression:
    assert declarator.initializer is not None
    written = declarator.type.type if isinstance(declarator.type, tree.Qualified) else declarator.type
    if isinstance(written, tree.TypeOf) and written.operand is None:
        contents = value(c, declarator.initializer)
    else:
        contents = initializer(c, declarator.initializer, variable.type)
    if not variable.elusive or isinstance(contents.type, Array):
        variable.type = contents.type
    # A jump may pass the initialiser of a local.
    if variable.storage != "local" or (variable.qualifiers.const and not (c.switched or c.has_goto)):
        variable.initial = (
            contents.value if isinstance(contents, typed.Constant) else Unknown(obstacle(contents))
        )
    return converted(contents, variable.type)


def _declare_local(
    c: Context, node: tree.Declaration, declarator: tree.Declarator, declared: Qualified, found: Traits
) -> None:
    name, span, static = declarator.name, declarator.span, node.storage == "static"
    if name in c.innermost:
        raise c.refuse(span, f"`{name}` is already declared in this block")
    if found.cleanup:
        raise c.refuse(span, "the `cleanup` attribute is not supported")
    if found.unknown and not found.is_macro:
        c.doubt = c.doubt or f"`{name}` has {found.unknown}"
    variable = Variable(name, declared.type, "static" if static else "local", declared.qualifiers)
    variable.elusive = _elusive(c, found) or (
        "which has a section of its own" if found.entered and static else None
    )
    variable.aliased, variable.origin = bool(found.linked), Site(c.owner, span)
    variable.is_ghost = c.is_ghost
    c.declare(name, variable)
    contents = _initialize(c, variable, declarator) if declarator.initializer else None
    if static and contents is None:
        variable.initial = 0
    c.prelude.append(typed.Define(span, variable, contents))


def clauses(c: Context, written: tuple[tree.Clause, ...]) -> tuple[typed.Clause, ...]:
    c.logic, found = True, []
    for clause in written:
        terms = (c.expression(each) if "assigns" in clause.kind else value(c, each) for each in clause.terms)
        found.append(typed.Clause(clause.kind, tuple(terms), clause.span, clause.behaviors, clause.stance))
    c.logic = False
    return tuple(found)
