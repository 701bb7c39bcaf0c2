"""Quantifiers and defined functions, taken apart."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.polynomial import Polynomial, as_term, difference, plus, polynomial, scaled
from oasis_engine.data.terms import BUILD, ONE, ZERO, Op, Sort, Term

_MOST_BOUNDS = 40


def _prefix_sum() -> Term:
    cells, count = t.bound("cells", Sort.ARRAY), t.bound("count")
    last = t.sub(count, ONE)
    more = t.add(t.apply(t.function("\\sum", Sort.INT), cells, last), t.select(cells, last))
    return t.function("\\sum", Sort.INT, (cells, count), t.ite(t.le(count, ZERO), ZERO, more))


SUM = _prefix_sum()
"""Of an array and a count: the sum of so many cells, from the index 0 on."""


def put(root: Term, name: Term, value: Term) -> Term:
    """Replace a bound variable where it is open. No quantifier in between may bind one of the value's."""
    image = {name: value}
    stack = [root] if name in root.free else []
    while stack:
        term = stack[-1]
        if term in image:
            stack.pop()
        elif missing := [arg for arg in term.args if name in arg.free and arg not in image]:
            stack += missing
        else:
            image[term] = BUILD[term.op](*[image.get(arg, arg) for arg in term.args])
    return image.get(root, root)


def opened(quantifier: Term) -> tuple[list[Term], Term]:
    """The variables of the quantifiers at the top, and the body within them."""
    names, body = [], quantifier
    while body.op is Op.FORALL:
        names.append(body.args[0])
        body = body.args[1]
    return names, body


def closed(names: Iterable[Term], body: Term) -> Term:
    for name in reversed(list(names)):
        body = t.forall(name, body)
    return body


def unfolded(application: Term) -> Term:
    """What the function's definition says of it, for arguments that leave no variable open."""
    function, *arguments = application.args
    if not function.definition:
        return application
    *parameters, body = function.definition
    body = t.substitute(body, {t.function(function.name, function.sort): function})
    for parameter, argument in zip(parameters, arguments, strict=True):
        body = put(body, parameter, argument)
    return body


class Extent(NamedTuple):
    """Outside `max(lows) <= name < min(ends)`, the body is true."""

    lows: tuple[Term, ...]
    ends: tuple[Term, ...]


@lru_cache(maxsize=4096)
def extent(quantifier: Term) -> Extent:
    (name, *inner), body = opened(quantifier)
    bounds: list[Polynomial] = []
    for premise in t.conjuncts(t.not_(body)):
        if t.is_comparison(premise):
            bounds += [summands := difference(premise), scaled(summands, -1)][: 1 + (premise.op is Op.EQ)]
    for other in inner:  # Fourier-Motzkin
        ups, downs = ([p for p in bounds if sign * p.get((other,), 0) > 0] for sign in (1, -1))
        joined = [plus(scaled(u, -d[other,]), d, u[other,]) for u in ups for d in downs]
        bounds = [p for p in bounds if (other,) not in p] + joined[:_MOST_BOUNDS]
    lows, ends = [], []
    for summands in bounds:
        weight = summands.get((name,), 0)
        rest = as_term(scaled(plus(summands, {(name,): 1}, -weight), -1))
        if weight and rest.free.isdisjoint((name, *inner)):
            most = t.div(rest, t.num(abs(weight)))
            ends += [tidied(t.add(most, ONE))] * (weight > 0)
            lows += [tidied(t.neg(most))] * (weight < 0)
    return Extent(tuple(dict.fromkeys(lows)), tuple(dict.fromkeys(ends)))


@lru_cache(maxsize=16384)
def tidied(number: Term) -> Term:
    """The one spelling that all terms with the same polynomial share."""
    return as_term(polynomial(number)) if number.op in (Op.ADD, Op.MUL) else number
