"""Digests of what problems mean, so that answers outlive comments, layout and other functions."""

from __future__ import annotations

from typing import Any

from oasis_engine.data.problem import Problem, Transition
from oasis_engine.data.terms import Term, subterms

Meaning = tuple[Any, ...]


class Digests:
    """Terms are interned, so the problems of the last two readings are recognised without a walk.

    A file may be read twice: for the checks that are asked, and for those that are tried.
    """

    def __init__(self) -> None:
        self._readings: list[dict[Meaning, bytes]] = []

    def renew(self) -> None:
        self._readings = [{}, *self._readings[:2]]

    def of(self, problem: Problem) -> bytes:
        meaning = meaning_of(problem)
        known = next((each[meaning] for each in self._readings if meaning in each), None)
        self._readings[0][meaning] = digest = known or _digest(meaning)
        return digest


def meaning_of(problem: Problem) -> Meaning:
    """All that the engine may read, as nested tuples: everything but positions."""
    return (
        problem.name,
        tuple(
            (
                tuple([(v.term, v.low, v.high, v.changed, v.hidden, v.ghost) for v in place.variables]),
                place.written,
                place.predicates,
                place.watches,
                place.variant,
                place.inside,
                place.has_exit,
                tuple([(v.is_steady, v.shape) for v in place.variables]),
                place.macros,
                place.signatures,
            )
            for place in problem.locations
        ),
        _transitions(problem.transitions),
        tuple(
            [
                (
                    c.kind,
                    c.loop,
                    c.given,
                    _transitions(c.failures),
                    _transitions(c.arrivals or ()),
                    c.trap,
                    hex(c.past.always),
                )
                for c in problem.checks
            ]
        ),
        tuple([(p.role, _transitions(p.arrivals), _transitions(p.passes)) for p in problem.premises]),
        tuple([(i.term, i.source, i.low, i.high, i.when, i.approximates, i.hope) for i in problem.inputs]),
        problem.unbounded and meaning_of(problem.unbounded),
        problem.descent and meaning_of(problem.descent),
    )


def _transitions(transitions: tuple[Transition, ...]) -> Meaning:
    return tuple(
        [(t.source, t.target, t.guard, t.updates, t.assumed, t.watched, t.watches) for t in transitions]
    )


def _digest(meaning: Meaning) -> bytes:
    import hashlib

    numbers: dict[Term, int] = {}
    rows: list[object] = []

    def plain(part: object) -> object:
        if isinstance(part, tuple):
            return tuple([plain(item) for item in part])
        if not isinstance(part, Term):
            return part
        for term in subterms(part, skip=numbers):
            numbers[term] = len(rows)
            rows.append(
                (str(term.op), str(term.sort), term.name, term.value, [numbers[a] for a in term.args])
            )
        return [numbers[part]]

    return hashlib.blake2b(ascii((plain(meaning), rows)).encode(), digest_size=20).digest()
