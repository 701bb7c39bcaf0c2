"""The file's predicates and logic functions, and the axioms and lemmas about them."""

from __future__ import annotations

from collections.abc import Sequence

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types import logic
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.context import Context, File
from oasis_engine.frontend.c.types.conversions import value
from oasis_engine.frontend.c.types.ctype import BOOL, Unknown
from oasis_engine.frontend.c.types.entities import Refusal, Site, Variable


def define(file: File, written: Sequence[tuple[Context, tree.Definition]]) -> None:
    """Each has a context of its own. Every head comes first, as a body may apply what follows it."""
    heads = [(c, node, _head(c, node, order)) for order, (c, node) in enumerate(written, 1)]
    inductive = None
    for c, node, own in heads:
        if own:
            _body(c, node, own)
            inductive = own if own.is_inductive else None
        elif node.kind == "case" and inductive:
            inductive.axioms.append(_law(c, node))
        else:
            file.laws.append(_law(c, node))
    every = [own for _, _, own in heads if own]
    for law in (law for law in file.laws if law.kind != "lemma"):
        applied = reached(law.claim)
        for own in (own for own in every if not own.body):
            own.axioms += [law] * (own in applied or own.name in law.mentions)
    for own in every:
        own.is_recursive = own.body is not None and own in reached(own.body)


def reached(root: typed.Expression) -> set[typed.Definition]:
    """The definitions that it applies, and that their bodies do."""
    found, pending = set[typed.Definition](), [root]
    while pending:
        new = {
            node.definition for node in typed.walk(pending.pop()) if isinstance(node, typed.Applied)
        } - found
        found |= new
        pending += [each.body for each in new if each.body]
    return found


def _head(c: Context, node: tree.Definition, order: int) -> typed.Definition | None:
    c.logic, c.function = True, node.name
    c.blocks.append({})
    for label in node.labels:
        logic.declare_label(c, label)
    if node.kind in ("axiom", "lemma", "case"):
        return None
    own = typed.Definition(node.name, Site(c.owner, node.span), order, node.labels or ("",))
    own.is_inductive, own.is_stateful = node.kind == "inductive", bool(node.labels or node.reads)
    c.file.logic.setdefault(node.name, []).append(own)
    try:
        own.parameters = logic.variables(c, node.parameters or ())
        own.type = logic.type_of(c, node.result) if node.result else BOOL
    except Refusal as refusal:
        own.obstacle = f"`{node.name}`, in whose definition {refusal.text}"
    if node.parameters is None or c.doubt:
        own.obstacle = f"`{node.name}`, whose definition {'is in doubt' if c.doubt else 'cannot be read'}"
    return own


def _body(c: Context, node: tree.Definition, own: typed.Definition) -> None:
    try:
        own.body = value(c, node.body) if node.body else None
        own.reads = tuple(map(c.expression, node.reads))
    except Refusal as refusal:
        own.obstacle = own.obstacle or f"`{node.name}`, in whose definition {refusal.text}"


def _law(c: Context, node: tree.Definition) -> typed.Law:
    assert node.body and (node.kind == "axiom" or node.kind == "lemma" or node.kind == "case")
    try:
        if c.doubt:
            raise c.refuse(node.span, c.doubt)
        claim = value(c, node.body)
    except Refusal as refusal:
        claim = typed.Opaque(node.span, Unknown(what := f"`{node.name}`, in which {refusal.text}"), what)
    variables: list[Variable] = []
    while isinstance(claim, typed.Quantified) and claim.is_universal:
        variables += claim.variables
        claim = claim.body
    site = Site(c.owner, node.span)
    return typed.Law(node.kind, node.name, site, node.labels or ("",), tuple(variables), claim, node.mentions)
