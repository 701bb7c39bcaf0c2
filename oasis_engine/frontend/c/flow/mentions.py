"""What a function does with names besides reading, writing and calling them, by syntax alone."""

from __future__ import annotations

from oasis_engine.frontend.c.flow import scanned
from oasis_engine.frontend.c.flow.builder import Builder
from oasis_engine.frontend.c.flow.sites import Listing
from oasis_engine.frontend.c.flow.variables import modelled
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.conversions import is_null, uncast
from oasis_engine.frontend.c.types.ctype import Pointer
from oasis_engine.frontend.c.types.entities import Format, Routine, Variable


def note(b: Builder, function: typed.Function, nodes: Listing) -> None:
    """Fills in the graph's `uses`, `escaped` and `referenced`, and the names of the labels."""
    graph, borrowed, labels = b.graph, set[typed.Node](), []
    escaped: list[Variable | None] = []
    exposed: list[Variable | None] = []
    for node, idle in nodes:
        match node:
            case typed.Named() | typed.Define():
                graph.uses.setdefault(b.slot_of(node.variable), []).append(node.span)
                exposed += [node.variable] * (node.variable.name in function.obscured)
            case typed.Call(callee=Routine(library=True, format=Format(style="scanf") as format)):
                borrowed.update(scanned.assigned(b.file.machine, format, node))
            case typed.Address() if not (node in borrowed and _is_number(node.place)):
                escaped.append(root(node.place))
            case typed.Obscure() | typed.Assembly():
                exposed += map(root, node.operands)
            case typed.FunctionAddress() if idle != "it is not evaluated":
                graph.referenced.setdefault(node.routine.name, []).append(b.site(node.span))
            case typed.Label():
                labels.append(node.name)
    for variable in filter(None, escaped + exposed):
        slot = b.slot_of(variable)
        graph.escaped[slot.term], graph.slots[slot.term] = None, slot
    graph.exposed = {b.slot_of(variable).term for variable in filter(None, exposed)}
    b.jumps.label_names = tuple(labels)


def _is_number(node: typed.Expression) -> bool:
    return isinstance(node, typed.Named) and modelled(node.variable) is not None


def root(node: typed.Expression) -> Variable | None:
    """The variable that a place is, or is a part of."""
    while isinstance(node, typed.Member | typed.Index):
        node = node.record if isinstance(node, typed.Member) else node.base
    return node.variable if isinstance(node, typed.Named) else None


def variable_read(node: typed.Expression) -> Variable | None:
    match uncast(node):
        case typed.Load(place=typed.Named(variable=variable)):
            return variable
    return None


def null_test(node: typed.Expression) -> tuple[Variable, bool] | None:
    """The pointer variable that a condition tests, and whether the condition says that it is null."""
    match uncast(node):
        case typed.Unary(operator="!", operand=operand):
            return (inner := null_test(operand)) and (inner[0], not inner[1])
        case typed.Binary(operator="==" | "!=" as sign, left=left, right=right):
            pointer = (
                variable_read(left) if is_null(right) else variable_read(right) if is_null(left) else None
            )
            says_null = sign == "=="
        case _:
            pointer, says_null = variable_read(node), False
    return (pointer, says_null) if pointer and isinstance(pointer.type, Pointer) else None


def has_range(node: typed.Expression) -> bool:
    return any(isinstance(part, typed.Range) for part in typed.walk(node))
