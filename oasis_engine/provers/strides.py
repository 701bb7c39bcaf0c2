"""A variable that moves in strides of a size that is itself a variable: congruences with that modulus."""

from __future__ import annotations

from collections.abc import Iterator

from oasis_engine.data.evaluate import evaluate
from oasis_engine.data.polynomial import (
    as_term,
    at_most_zero,
    difference,
    graded,
    plus,
    polynomial,
    scaled,
)
from oasis_engine.data.subscripts import divided
from oasis_engine.data.system import Knowledge, Search, System
from oasis_engine.data.terms import ZERO, Op, Term, eq, is_comparison, rem, subterms
from oasis_engine.provers.induction import inductive_part, proof_with
from oasis_engine.provers.mining import mined
from oasis_engine.smt.context import Smt

_MOST_STRIDES, _MOST_LIMITS, _MOST_STATES = 3, 4, 40


def search(system: System, knowledge: Knowledge, smt: Smt) -> Search:
    candidates = []
    for place, states in enumerate(knowledge.reachable):
        guesses = dict.fromkeys(_guesses(system, place))
        kept = [g for g in guesses if all(evaluate(g, each) is not False for each in states[:_MOST_STATES])]
        candidates.append(kept)
    if not any(guess.op is Op.EQ for own in candidates for guess in own):
        return None
    found = yield from inductive_part(system, knowledge.facts, candidates, smt)
    # These facts stay out of the shared ones: they would give every prover products to deal with.
    return proof_with(found, system, knowledge, smt)


def _guesses(system: System, place: int) -> Iterator[Term]:
    """The distance to zero, or to a limit, is a whole number of strides. So the limit is not passed."""
    strides = list(dict.fromkeys(_strides(system, place)))[:_MOST_STRIDES]
    conditions = filter(is_comparison, mined(system, place).conditions) if strides else ()
    limits = [*map(difference, conditions)]
    for name, stride in strides:
        yield eq(rem(name, stride), ZERO)
        for limit in [each for each in limits if abs(each.get((name,), 0)) == 1][:_MOST_LIMITS]:
            for distance in (limit, plus(limit, {(): 1}, -1)):
                rest = divided(scaled(distance, limit[name,]), polynomial(stride))[1]
                yield eq(rem(as_term(rest), stride), ZERO)
                yield from (at_most_zero(scaled(distance, sign)) for sign in (1, -1))


def _strides(system: System, place: int) -> Iterator[tuple[Term, Term]]:
    """Each variable with what a round may add to it or take from it, if the loop leaves that alone."""
    state = system.locations[place]
    rounds = [edge for edge in system.edges if edge.source == edge.target == place]
    steady = [name for i, name in enumerate(state) if all(edge.updates[i] is name for edge in rounds)]
    for name, update in (pair for edge in rounds for pair in zip(state, edge.updates, strict=True)):
        for term in (term for term in subterms(update) if term.op is Op.ADD and name not in steady):
            gain = plus(polynomial(term), {(name,): 1}, -1)
            if any(gain) and all(factor in steady for product in gain for factor in product):
                yield name, as_term(scaled(gain, 1 if gain[min(gain, key=graded)] > 0 else -1))
