"""Turn relations into assignments: eliminate the inputs that a guard defines."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from oasis_engine.data.graphs import closure
from oasis_engine.data.polynomial import as_term, difference, scaled
from oasis_engine.data.system import Edge
from oasis_engine.data.terms import (
    BUILD,
    FALSE,
    TRUE,
    Op,
    Sort,
    Term,
    and_,
    conjuncts,
    disjuncts,
    not_,
    subterms,
    variables,
)

_MOST_CASES = 32
_MOST_COPIED = 3000  # Terms in all the cases of an edge that has to do with memory.


def _solutions(fact: Term, state: set[Term]) -> Iterator[tuple[Term, Term]]:
    """The ways to read a conjunct as `input := term`."""
    negated = fact.op is Op.NOT
    atom = fact.args[0] if negated else fact
    if atom.op is Op.VAR and atom not in state:
        yield atom, FALSE if negated else TRUE
    if atom.op is not Op.EQ or (negated and atom.args[0].sort is Sort.INT):
        return
    for name, value in (atom.args, atom.args[::-1]):
        if name.op is Op.VAR and name not in state:
            yield name, not_(value) if negated else value
    if any(side.op in (Op.ADD, Op.MUL) for side in atom.args):
        summands = difference(atom)
        for product, coefficient in summands.items():
            if (
                len(product) == 1
                and product[0].op is Op.VAR
                and product[0] not in state
                and abs(coefficient) == 1
            ):
                rest = {other: c for other, c in summands.items() if other != product}
                yield product[0], as_term(scaled(rest, -coefficient))


def _resolved(roots: list[Term], definitions: dict[Term, Term]) -> list[Term]:
    """Substitute definitions that mention each other, without cycles."""
    image: dict[Term, Term] = {}
    stack = list(roots)
    while stack:
        term = stack[-1]
        if term in image:
            stack.pop()
            continue
        parts = (definitions[term],) if term in definitions else term.args
        if missing := [part for part in parts if part not in image]:
            stack += missing
            continue
        args = tuple([image[part] for part in parts])
        image[term] = args[0] if term in definitions else term if args == parts else BUILD[term.op](*args)
    return [image[root] for root in roots]


def solved(edge: Edge, state: set[Term]) -> Edge:
    """The same edge with fewer inputs; their values join its definitions."""
    while True:
        definitions: dict[Term, Term] = {}
        reads: dict[Term, list[Term]] = {}
        mentioned: set[Term] = set()
        rest = []
        for fact in conjuncts(edge.guard):
            for name, value in _solutions(fact, state):
                if name in definitions:
                    continue
                read = variables(value)
                if name not in read and not (name in mentioned and name in closure(read, reads)):
                    definitions[name], reads[name] = value, read
                    mentioned.update(read)
                    break
            else:
                rest.append(fact)
        if not definitions:
            return edge
        defined = dict(edge.definitions) | definitions
        guard, *others = _resolved([and_(*rest), *edge.updates, *defined.values()], definitions)
        count = len(edge.updates)
        values = tuple(zip(defined, others[count:], strict=True))
        edge = replace(edge, guard=guard, updates=tuple(others[:count]), definitions=values)


def _branches(fact: Term) -> list[Term]:
    if fact.op is Op.ITE:
        test, then, otherwise = fact.args
        return [and_(test, then), and_(not_(test), otherwise)]
    return disjuncts(fact)


def _defines(fact: Term, wanted: set[Term]) -> bool:
    """Could one of the fact's cases pin a wanted input down?"""
    return any(
        term.op is Op.EQ and any(arg in wanted or not wanted.isdisjoint(arg.args) for arg in term.args)
        for term in subterms(fact)
    )


def split(edge: Edge, state: set[Term]) -> list[Edge]:
    """Edges that together do what this one does: one for each case that sets variables its own way."""
    done: list[Edge] = []
    waiting = [solved(edge, state)]
    is_plain = all(term.is_plain for term in (edge.guard, *edge.updates))
    most = (
        _MOST_CASES
        if is_plain
        else min(_MOST_CASES, _MOST_COPIED // len(subterms(edge.guard, *edge.updates)))
    )
    while waiting:
        edge = waiting.pop()
        wanted = set(variables(*edge.updates)) - state
        for fact in conjuncts(edge.guard) if wanted else ():
            branches = _branches(fact)
            if 1 < len(branches) <= most - len(done) - len(waiting) and _defines(fact, wanted):
                others = and_(*(other for other in conjuncts(edge.guard) if other is not fact))
                waiting += [solved(replace(edge, guard=and_(others, case)), state) for case in branches[::-1]]
                break
        else:
            if edge.guard is not FALSE:
                done.append(edge)
    return done
