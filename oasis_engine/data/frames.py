"""When a recursive function has one value on two arrays: if no level of the recursion tells them apart."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache

from oasis_engine.data import terms as t
from oasis_engine.data.binders import tidied, unfolded
from oasis_engine.data.polynomial import difference
from oasis_engine.data.terms import ZERO, Op, Sort, Term


def frame(call: Term, arrays: Sequence[Term], level: Term) -> Term:
    """A law, for a `level` that nothing else mentions. The `arrays` stand for the call's own, in order.

    If the two values differ, then they do at a deepest level, below which they agree.
    """
    function, *own = call.args
    if (course := _course(function)) is None:
        return t.TRUE
    place, sign = course
    given = iter(arrays)
    other = [next(given) if arg.sort is Sort.ARRAY else arg for arg in own]
    one, two = (
        unfolded(t.apply(function, *args[:place], level, *args[place + 1 :])) for args in (own, other)
    )
    deeper = [
        c
        for c in t.subterms(one)
        if c.op is Op.APPLY and c.args[0] is function and c.args[place + 1] is not level
    ]
    deeper = [c for c in deeper if _but(c.args[1:], place) == _but(own, place)]
    shared = {c: t.apply(function, *other[:place], c.args[place + 1], *other[place + 1 :]) for c in deeper}
    is_below = t.le(level, own[place]) if sign < 0 else t.le(own[place], level)
    return t.or_(
        t.eq(call, t.apply(function, *other)), t.and_(is_below, t.ne(t.substitute(one, shared), two))
    )


def levels(call: Term) -> tuple[Term, ...]:
    """The arguments that the depth of the recursion may depend on."""
    course = _course(call.args[0])
    return call.args[1:] if course is None else (call.args[course[0] + 1],)


def _but(items: Sequence[Term], place: int) -> list[Term]:
    return [*items[:place], *items[place + 1 :]]


@lru_cache(maxsize=256)
def _course(function: Term) -> tuple[int, int] | None:
    """The one parameter that the recursion changes, and which way, if it goes by constants to a bound."""
    if not function.definition:
        return None
    *parameters, body = function.definition
    found = set()
    for call, tests in _calls(body, t.function(function.name, function.sort)):
        pairs = enumerate(zip(call.args[1:], parameters, strict=True))
        changed = [(place, new, old) for place, (new, old) in pairs if new is not old]
        if len(changed) > 1:
            return None
        for place, new, old in changed:
            step = tidied(t.sub(new, old)) if old.sort is Sort.INT else old
            if step.op is not Op.CONST or not any(_stops(test, old, step.value) for test in tests):
                return None
            found.add((place, 1 if step.value > 0 else -1))
    return found.pop() if len(found) == 1 else None


def _stops(test: Term, name: Term, step: int) -> bool:
    """Whether the test must fail in the end, as the variable moves so."""
    if test.op not in (Op.LE, Op.LT):
        return False
    summands = difference(test)
    others = [factor for product in summands if product != (name,) for factor in product]
    return summands.get((name,), 0) * step > 0 and all(f.op is Op.BOUND and f is not name for f in others)


def _calls(body: Term, itself: Term) -> Iterator[tuple[Term, list[Term]]]:
    """Each with tests that hold wherever its value counts."""
    stack: list[tuple[Term, list[Term]]] = [(body, [])]
    while stack:
        term, tests = stack.pop()
        if term.op is Op.APPLY and term.args[0] is itself:
            yield term, tests
        if term.op is Op.ITE:
            test, then, otherwise = term.args
            parts = [
                (test, tests),
                (then, tests + t.conjuncts(test)),
                (otherwise, tests + t.conjuncts(t.not_(test))),
            ]
        else:
            parts = [(arg, tests) for arg in term.args]
        stack += [pair for pair in parts if pair[0].is_logical]


def sources(cells: Term) -> list[Term]:
    """The variables that an array is made of, cell for cell."""
    found, stack = dict[Term, None](), [cells]
    while stack:
        if not (part := stack.pop()).args:
            found[part] = None
        elif part.op is not Op.FILL:
            stack += part.args[1:] if part.op is Op.ITE else [part.args[0]]
            stack += [part.args[3]] if part.op is Op.SPLICE and part.args[4] is ZERO else []
    return list(found)
