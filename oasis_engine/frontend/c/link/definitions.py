"""Which of a file's functions count, and what each is lowered to."""

from __future__ import annotations

from typing import NamedTuple

from oasis_engine.frontend.c.flow import function, sites
from oasis_engine.frontend.c.flow.graph import Unchecked
from oasis_engine.frontend.c.flow.operations import Unmodelled
from oasis_engine.frontend.c.flow.variables import Globals
from oasis_engine.frontend.c.link.summaries import Summary
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import file as scope
from oasis_engine.frontend.c.types.context import File
from oasis_engine.frontend.c.types.entities import Refusal, Routine, Site
from oasis_engine.frontend.c.types.tree import Contract


class Definition(NamedTuple):
    order: int
    item: tree.Item
    node: tree.FunctionDefinition


class Lowered(NamedTuple):
    """A function has no `body` if it is in doubt or has an `error`. What it has `obscured` may then be
    called or changed in any way. The `framed` contract changes only what its `assigns` lists."""

    body: Summary | None = None
    contract: Summary | None = None
    unchecked: tuple[Unchecked, ...] = ()
    obscured: frozenset[str] = frozenset()
    has_precondition: bool = False
    error: Refusal | None = None
    framed: Summary | None = None


def definitions(file: File, unit: tree.Unit) -> dict[str, Definition]:
    """All of the file's own, and those of its headers that can run."""
    found: dict[str, Definition] = {}
    pending = list(file.obscured)
    for order, item in enumerate(unit.items):
        node = item.node
        if isinstance(node, tree.FunctionDefinition) and item.origin != "system":
            routine = file.names.get(node.name)
            if not (isinstance(routine, Routine) and routine.asserts):
                found[node.name] = Definition(order, item, node)
                is_idle = isinstance(routine, Routine) and routine.static and not routine.entered
                pending += [] if item.origin == "header" and is_idle else [node.name]
    if all(each.item.origin == "file" for each in found.values()):
        return found
    reached: set[str] = set()
    while pending:
        if (name := pending.pop()) in found and name not in reached:
            reached.add(name)
            pending += found[name].node.mentions
    return {name: each for name, each in found.items() if name in reached}


def lower(globals: Globals, definition: Definition) -> Lowered:
    order, item, node = definition
    unseen, name = frozenset(node.mentions) - {node.name}, Site(node.name, node.name_span)
    try:
        typed = scope.function(globals.file, item, order)
        terms = [
            *globals.file.contracts.get(typed.routine, ()),
            *([typed.contract] if typed.contract else ()),
        ]
        if typed.doubt:
            found = [each for each in sites.sites(sites.listing(typed)) if not each.exempt]
            unchecked = [Unchecked(each.kind, Site(node.name, each.node.span), typed.doubt) for each in found]
            spans = sites.repetitions(typed.routine, sites.listing(typed))
            unchecked += [Unchecked("termination", Site(node.name, span), typed.doubt) for span in spans]
            unchecked += [Unchecked("assert", name, typed.doubt)] * bool(item.doubt or terms)
            return Lowered(unchecked=tuple(unchecked), obscured=unseen)
        body = function.definition(globals, typed, terms, order)
        contract = Summary(function.specification(globals, typed.routine, terms)) if terms else None
        requires = any(clause.kind == "requires" for each in terms for clause in each.clauses)
        framed = _framed(globals, typed.routine, terms)
        return Lowered(Summary(body), contract, tuple(body.unchecked), typed.obscured, requires, None, framed)
    except Refusal as refusal:
        if item.origin == "file" and not (item.doubt or item.is_ghost):
            return Lowered(obscured=unseen, error=refusal.with_traceback(None))
        reason = item.doubt or f"`{node.name}` could not be read: {refusal.text}"
        unchecked = [Unchecked("assert", name, reason), Unchecked("termination", name, reason)]
        return Lowered(unchecked=tuple(unchecked), obscured=unseen)


def _framed(globals: Globals, routine: Routine, terms: list[Contract]) -> Summary | None:
    kinds = {clause.kind for each in terms for clause in each.clauses if clause.stance != "check"}
    if not kinds >= {"ensures", "assigns"} or routine.doubt:
        return None
    try:
        return Summary(function.specification(globals, routine, terms, is_framed=True))
    except Unmodelled:
        return None
