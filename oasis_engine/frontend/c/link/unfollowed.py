"""The checks that stay undecided because they lie in text, or behind calls, that cannot be followed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from oasis_engine.frontend.c.flow.graph import Unchecked
from oasis_engine.frontend.c.link.definitions import Definition, Lowered
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types.context import File
from oasis_engine.frontend.c.types.conventions import ASSERTS, FAILURES
from oasis_engine.frontend.c.types.ctype import Pointer
from oasis_engine.frontend.c.types.entities import Routine, Site
from oasis_engine.frontend.c.types.file import owner_of
from oasis_engine.frontend.c.types.library import DIVIDING, is_reserved


def unreadable(unit: tree.Unit, definitions: Mapping[str, Definition], file: File) -> Iterator[Unchecked]:
    """An item of the file's own has an error instead."""
    for item in unit.items:
        node = item.node
        if isinstance(node, tree.Unreadable) and item.origin != "system" and (node.name or item.doubt):
            is_used = "static" not in node.mentions or any(
                node.name in each.node.mentions for each in definitions.values()
            )
            is_used |= any(routine.name == node.name for routine, _ in file.pointed)
            if item.doubt or item.is_ghost or (item.origin == "header" and is_used):
                reason = item.doubt or f"`{node.name}` could not be read"
                yield Unchecked("assert", Site(owner_of(item), node.span), reason)
                if node.name:
                    yield Unchecked("termination", Site(owner_of(item), node.span), reason)
        elif isinstance(node, tree.Declaration) and item.doubt:
            for clause in node.contract:
                if clause.kind == "requires" or clause.kind == "ensures":
                    yield Unchecked(clause.kind, Site(owner_of(item), clause.span), item.doubt)


def through_pointers(
    file: File, definitions: Mapping[str, Definition], lowered: Mapping[str, Lowered], obscured: set[str]
) -> Iterator[tuple[str, Unchecked]]:
    """Preconditions, and assertions that are functions, at each mention that is no call."""
    mentions = [("", routine.name, site) for routine, site in file.pointed]
    for user, made in lowered.items():
        referenced = made.body.graph.referenced if made.body else {}
        mentions += [(user, name, site) for name, sites in referenced.items() for site in sites]
    placed = {name for _, name, _ in mentions}
    routines = (each for each in file.names.values() if isinstance(each, Routine))
    entered = {routine.name for routine in routines if routine.entered and not routine.doubt}
    for name in sorted((obscured | entered).intersection(definitions) - placed):
        mentions.append((name, name, Site(name, definitions[name].node.name_span)))
    for user, name, site in mentions:
        routine, reason = file.names.get(name), f"not every call of `{name}` can be followed"
        contracts = file.contracts.get(routine, []) if isinstance(routine, Routine) else []
        if name in ASSERTS | FAILURES and name not in lowered:
            yield user, Unchecked("assert", site, reason)
        elif name in DIVIDING and name not in lowered:
            yield user, Unchecked("division", site, reason)
        elif (name in lowered and lowered[name].has_precondition) or any(
            clause.kind == "requires" for contract in contracts for clause in contract.clauses
        ):
            yield user, Unchecked("requires", site, reason)
        elif name not in lowered and isinstance(routine, Routine) and _takes_buffers(routine):
            yield user, Unchecked("memory", site, reason)


def _takes_buffers(routine: Routine) -> bool:
    has_pointer = not routine.type.prototype or any(
        isinstance(each, Pointer) for each in routine.type.parameters
    )
    return has_pointer and (routine.library or is_reserved(routine.name))
