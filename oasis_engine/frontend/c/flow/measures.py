"""Whether a recursive definition ends, by the tests on the way to each call and by nothing deeper."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.polynomial import as_term, difference, plus, polynomial, scaled, without_constant
from oasis_engine.data.terms import ONE, Op, Term

_MOST_VISITS = 5000


class Descent(NamedTuple):
    """`measures` are positive before some calls, and smaller in them. It `ends` if one serves for all."""

    measures: list[Term]
    ends: bool


def descent(itself: Term, parameters: Sequence[Term], body: Term) -> Descent:
    found = [
        dict(_falling(parameters, call.args[1:], known)) if call else {}
        for call, known in _calls(itself, body)
    ]
    measures = list(dict.fromkeys(measure for each in found for measure in each.values()))
    return Descent(measures, not found or any(all(key in each for each in found) for key in found[0]))


def _calls(itself: Term, body: Term) -> Iterator[tuple[Term | None, tuple[Term, ...]]]:
    """Each with what holds wherever its value matters. None stands for those that there is no time for."""
    has_call = {itself}
    for term in t.subterms(body):
        has_call.update([term] if has_call.intersection(term.args) else [])
    stack: list[tuple[Term, tuple[Term, ...]]] = [(body, ())]
    for _ in range(_MOST_VISITS):
        if not stack:
            return
        term, known = stack.pop()
        contexts = [known] * len(term.args)
        if term.op is Op.APPLY and term.args[0] is itself:
            yield term, known
        elif term.op is Op.ITE:
            contexts[1:] = [(*known, *t.conjuncts(test)) for test in (term.args[0], t.not_(term.args[0]))]
        elif term.op in (Op.AND, Op.OR):
            plain = [
                each if term.op is Op.AND else t.not_(each) for each in term.args if each not in has_call
            ]
            contexts = [(*known, *t.conjuncts(t.and_(*plain)))] * len(term.args)
        stack += [each for each in zip(term.args, contexts, strict=True) if each[0] in has_call]
    yield None, ()


def _falling(
    parameters: Sequence[Term], arguments: Sequence[Term], known: Sequence[Term]
) -> Iterator[tuple[Term, Term]]:
    """Each measure, after the part of it that all calls must share."""
    passed = dict(zip(parameters, arguments, strict=True))
    positive, nonzero = set(), {name for name in parameters if t.ne(name, t.ZERO) in known}
    for test in (each for each in known if each.op in (Op.LE, Op.LT) and not each.is_logical):
        room = scaled(difference(test), -1)
        shape, measure = as_term(without_constant(room)), t.add(as_term(room), ONE)
        change = plus(polynomial(t.substitute(shape, passed)), polynomial(shape), -1)
        if shape.free <= passed.keys() and list(change) == [()] and change[()] < 0:
            yield shape, measure
        positive.update([shape] * (room.get((), 0) < 0))
    for name, argument in passed.items():
        is_part = argument.op in (Op.QUOT, Op.DIV) and argument.args[0] is name and argument.args[1].value > 1
        is_less = is_part or (argument.op is Op.REM and argument.args[1] is name)
        if is_less and name in positive and is_part:
            yield name, name
        if is_less and (name in positive or (name in nonzero and argument.op is not Op.DIV)):
            yield t.mul(name, name), t.ite(t.lt(name, t.ZERO), t.neg(name), name)
