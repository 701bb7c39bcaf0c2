"""The file's scope, which is made before any body is typed, and each function's typed tree in it."""

from __future__ import annotations

from collections.abc import Hashable

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.target.model import Target
from oasis_engine.frontend.c.types import (
    conventions,
    declarations,
    expressions,
    ghosts,
    statements,
    theories,
    typenames,
)
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.attributes import traits
from oasis_engine.frontend.c.types.context import Context, File
from oasis_engine.frontend.c.types.ctype import Function, Qualified, Unknown
from oasis_engine.frontend.c.types.entities import Refusal, Routine, Variable
from oasis_engine.frontend.c.types.library import (
    ALLOCATORS,
    CLOSING_ALL,
    FEEDING,
    HOOKED,
    HOOKS,
    LENDING,
    SEEDING,
    WRITING,
)
from oasis_engine.frontend.c.types.machine import machine_of

_EARLY = frozenset(["constructor", "__constructor__", "section", "__section__"])
_FAR_REACHING = LENDING | FEEDING | SEEDING | _EARLY | {CLOSING_ALL}
_OPENING = frozenset(["fopen", "freopen", "fdopen", "popen"])
_WRITING = frozenset(["write", "pwrite", "dprintf", "system"])
_UNFORESEEN = frozenset(["time", "clock", "getpid"])


class Typing(Context):
    def resolve(self, node: tree.Type) -> Qualified:
        return typenames.resolve(self, node)

    def expression(self, node: tree.Expression) -> typed.Expression:
        return expressions.expression(self, node)

    def statements(self, nodes: tuple[tree.Statement, ...]) -> list[typed.Statement]:
        return statements.statements(self, nodes)


def owner_of(item: tree.Item) -> str:
    """A name for the item that stays the same when it moves, and for a function when its body changes."""
    return item.node.name if isinstance(item.node, tree.FunctionDefinition) else f"#{item.key.hex()}"


def interface(item: tree.Item) -> Hashable:
    """All that the file's scope takes from the item."""
    node = item.node
    if isinstance(node, tree.FunctionDefinition) and item.origin != "system":
        facts = conventions.only_asserts(node), _far_reaching(node), bool(node.contract), item.is_ghost
        return node.name, repr((node.type, node.attributes)), node.static, item.doubt, item.origin, facts
    return (node.name, node.mentions, item.origin) if isinstance(node, tree.Unreadable) else item.key


def _far_reaching(node: tree.FunctionDefinition) -> frozenset[str]:
    """A seed from the clock leaves random numbers to the environment."""
    found = _FAR_REACHING.intersection(node.mentions)
    if found.isdisjoint(SEEDING):
        return found
    calls = [each for each in tree.walk(node) if isinstance(each, tree.Call)]
    free = {call.function for call in calls if _names_among(_UNFORESEEN, *call.arguments)}
    return found if _names_among(SEEDING, node) - free else found - SEEDING


def _may_write_a_file(node: tree.FunctionDefinition) -> bool:
    if not _WRITING.isdisjoint(node.mentions):
        return True
    if _OPENING.isdisjoint(node.mentions):
        return False
    reading = {
        call.function
        for call in tree.walk(node)
        if isinstance(call, tree.Call) and len(call.arguments) > 1
        if isinstance(mode := call.arguments[1], tree.String) and set(mode.codes or b"w") <= set(b"rbte")
    }
    return bool(_names_among(_OPENING, node) - reading)


def _names_among(names: frozenset[str], *roots: tree.Node) -> set[tree.Expression]:
    return {each for each in tree.walk(*roots) if isinstance(each, tree.Name) and each.name in names}


def scope_of(unit: tree.Unit, target: Target, loop_dialect: bool) -> tuple[File, list[Refusal]]:
    """With the errors in the file's own declarations."""
    missing = tuple(name for name, _ in unit.missing_headers)
    file = File(machine_of(target.model), target.name, loop_dialect, missing, unit.partial_headers)
    unseen = {word for each in unit.unseen for word in each.mentions}
    refusals, specified, logic = [], [], list[tuple[Context, tree.Definition]]()
    for order, item in enumerate(unit.items):
        node, c = item.node, Typing(file, owner_of(item), order, item)
        try:
            if isinstance(node, tree.Declaration):
                declarations.declare(c, node)
                specified += [(c, node)] if node.contract and not item.doubt else []
            elif isinstance(node, tree.FunctionDefinition):
                _define(c, node)
            elif isinstance(node, tree.Theory):
                own = () if c.is_system else node.definitions
                logic += [(Typing(file, c.owner, order, item), each) for each in own]
            else:
                (file.unreadable if c.is_system else unseen).update(node.mentions)
        except Refusal as refusal:
            refusals += [refusal] if item.origin == "file" and not item.is_ghost else []
        file.obscured |= set() if c.is_system else c.obscured
    _allow_for(file, unit, unseen)
    theories.define(file, logic)
    for c, node in specified:
        try:
            _specify(c, node)
        except Refusal as refusal:
            refusals.append(refusal)
    return file, refusals


def _define(c: Context, node: tree.FunctionDefinition) -> None:
    type = c.resolve(node.type).type
    assert isinstance(type, Function)
    routine = declarations.declare_routine(c, node.name, type, node.static, traits(c, node.attributes))
    if c.is_system:
        return
    if routine.defined:
        raise c.refuse(node.name_span, f"`{node.name}` is already defined")
    routine.defined, routine.library, routine.pure = True, False, False
    routine.asserts = conventions.only_asserts(node) and not routine.doubt
    routine.type = Function(
        routine.type.result if routine.doubt else type.result, type.parameters, type.variadic, type.prototype
    )
    c.file.constructors |= bool(c.file.missing) and node.name.isupper()  # It may be `TEST(name) { ... }`.
    c.file.mentioned |= _far_reaching(node)
    if _may_write_a_file(node):
        c.file.mentioned.add(WRITING)
    if node.name in HOOKS and not routine.static:
        c.file.mentioned.add(HOOKED)
        c.obscured.add(node.name)
        c.file.constructors |= node.name in ALLOCATORS  # Start-up code may allocate.
    c.file.contracts |= {routine: c.file.contracts.get(routine, [])} if node.contract else {}


def _allow_for(file: File, unit: tree.Unit, unseen: set[str]) -> None:
    """Text that has no tree may define, initialise or run first whatever it mentions."""
    file.obscured |= unseen
    file.mentioned |= _FAR_REACHING & unseen
    file.constructors |= not _EARLY.isdisjoint(file.mentioned)
    broken = {
        item.node.name
        for item in unit.items
        if isinstance(item.node, tree.Unreadable) and item.origin != "system"
    }
    weak = {word for each in unit.unseen if "weak" in each.mentions for word in each.mentions}
    for name in sorted(unseen):
        meaning = file.names.get(name)
        if isinstance(meaning, Variable) and name in weak:
            meaning.elusive, meaning.aliased = meaning.elusive or "which may be a weak symbol", True
        elif isinstance(meaning, Routine) and name in weak:
            meaning.doubt = meaning.doubt or "it may be a weak symbol"
        elif isinstance(meaning, Variable) and meaning not in file.initializers:
            meaning.initial = Unknown("text that could not be read")
        elif isinstance(meaning, Routine) and name in broken:
            meaning.defined, meaning.library = True, False
        elif isinstance(meaning, Routine) and not meaning.defined and not meaning.library:
            meaning.doubt = meaning.doubt or "text that could not be read may define it"


def _specify(c: Context, node: tree.Declaration) -> None:
    for declarator in [each for each in node.declarators if isinstance(each.type, tree.Signature)][:1]:
        routine = c.file.names.get(declarator.name)
        if isinstance(routine, Routine) and isinstance(declarator.type, tree.Signature):
            c.function, c.result = routine.name, routine.type.result
            with c.block():
                variables = tuple(typenames.parameters(c, declarator.type))
                contract = typed.Contract(c.owner, variables, declarations.clauses(c, node.contract))
            c.file.contracts.setdefault(routine, []).append(contract)
            routine.library = False


def function(file: File, item: tree.Item, order: int) -> typed.Function:
    node = item.node
    assert isinstance(node, tree.FunctionDefinition)
    routine = file.names.get(node.name)
    c = Typing(file, node.name, order, item)
    if not isinstance(routine, Routine):
        raise c.refuse(node.name_span, f"`{node.name}` is declared again as something else")
    c.function, c.result = node.name, routine.type.result
    if unknown := traits(c, node.strays).unknown:
        c.doubt = c.doubt or f"`{node.name}` has {unknown}"
    c.doubt = c.doubt or routine.hazard
    with c.block():
        with c.collecting() as prologue:
            variables = typenames.parameters(c, node.type)
        contract = typed.Contract(node.name, tuple(variables), declarations.clauses(c, node.contract))
        body = c.statements(node.body.body)
    if item.is_ghost and ghosts.acts_on_program(*body, own=tuple(variables)):
        c.doubt = c.doubt or f"the ghost function `{node.name}` may act on the program"
    pairs = zip(node.type.parameters, variables, strict=True)
    return typed.Function(
        routine,
        node.span,
        tuple(typed.Named(written.span, each.type, each.qualifiers, each) for written, each in pairs),
        tuple(prologue),
        tuple(body),
        contract if contract.clauses else None,
        tuple(c.implicit),
        frozenset(c.obscured),
        c.doubt,
    )
