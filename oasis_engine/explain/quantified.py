"""Shorter forms of a fact with a quantifier."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

from oasis_engine.data import terms as t
from oasis_engine.data.binders import closed, extent, opened, put, tidied
from oasis_engine.data.polynomial import normal
from oasis_engine.data.terms import BUILD, ONE, ZERO, Op, Term


def plainer(fact: Term) -> Term:
    """With the same meaning: summands cancel, and a range of one cell is that cell."""
    image: dict[Term, Term] = {}
    for term in t.subterms(fact):
        args = tuple(image[arg] for arg in term.args)
        new = term if args == term.args else BUILD[term.op](*args)
        if new.op is Op.FORALL:
            new = _of_one_cell(new) or new
        image[term] = cancelled(new)
    return image[fact]


def cancelled(term: Term) -> Term:
    return min(term, tidied(term), key=t.size) if term.op is Op.ADD else term


def _of_one_cell(quantifier: Term) -> Term | None:
    (name, body), (lows, ends) = quantifier.args, extent(quantifier)
    only = next((low for low in lows for end in ends if tidied(t.sub(end, low)) is ONE), None)
    if only is None or only.free:
        return None
    found = put(body, name, only)
    settled = {e: normal(e) for e in t.subterms(found) if t.is_comparison(e) and normal(e).op is Op.CONST}
    return t.substitute(found, settled)


def wider(fact: Term) -> Iterator[Term]:
    """Without a bound on an index that has another on that side: alone, or with what makes it needless."""
    names, body = opened(fact)
    cases = t.disjuncts(body)
    links = [link for link in map(t.not_, cases) if link.op in (Op.LE, Op.LT)]
    for own in (0, 1):
        ends = [link for link in links if link.args[1 - own] in names and not link.args[own].free]
        inner = {link.args[1 - own]: link.args[own] for link in links if set(link.args) <= set(names)}
        for spare, kept in permutations(ends, 2):
            name = spare.args[1 - own]
            if kept.args[1 - own] in (name, inner.get(name)) and (own or kept.args[0] is not ZERO):
                yield (rest := closed(names, t.or_(*(case for case in cases if case is not t.not_(spare)))))
                gap = int(spare.op is Op.LT) - int(kept.op is Op.LT)
                sides = (kept.args[1], spare.args[1]) if own else (spare.args[0], kept.args[0])
                yield t.and_(rest, normal(t.le(t.add(sides[0], t.num(gap)), sides[1])))
