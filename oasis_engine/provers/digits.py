"""A value that each round divides has only so many digits, and that bounds what counts the rounds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.polynomial import Polynomial, normal, polynomial
from oasis_engine.data.system import Edge, Knowledge, Search, System, holding_at
from oasis_engine.data.terms import ZERO, Op, Term
from oasis_engine.provers.induction import inductive_part, proof_with
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import WORK, Solver, Status

_WIDE, _LARGEST = 2**31, 2**64
_MOST_PAIRS = 4


class _Count(NamedTuple):
    """The `counter` begins at `start`, or short of it, and each round adds `step` to it."""

    counter: Term
    start: int
    step: int

    def reached(self, rounds: int) -> Term:
        mark = t.num(self.start + rounds * self.step)
        return t.ge(self.counter, mark) if self.step > 0 else t.le(self.counter, mark)


def search(system: System, knowledge: Knowledge, smt: Smt) -> Search:
    for place in range(len(system.locations)):
        for facts in _guesses(system, knowledge, place, smt):
            candidates = [facts * (each == place) for each in range(len(system.locations))]
            found = yield from inductive_part(system, knowledge.facts, candidates, smt)
            if proof := proof_with(found, system, knowledge, smt):
                return proof
    return None


def _guesses(system: System, knowledge: Knowledge, place: int, smt: Smt) -> Iterator[list[Term]]:
    """Sets of facts, those that read best first."""
    state, facts = system.locations[place], tuple(knowledge.facts)
    rounds = [edge for edge in system.edges if edge.source == edge.target == place]
    entries = [edge for edge in system.edges if edge.source != place == edge.target]

    def greatest(term: Term, edges: list[Edge], is_after: bool = True) -> int | None:
        found = [
            _greatest(
                system.after(e, term) if is_after else term, t.and_(holding_at(facts, e.source), e.guard), smt
            )
            for e in edges
        ]
        known = [each for each in found if each is not None]
        return max(known) if known and known == found else None

    pairs = [(*one, *other) for one in _divided(state, rounds) for other in _counted(state, rounds)]
    for value, divisor, counter, step in pairs[:_MOST_PAIRS]:
        sign = 1 if step > 0 else -1
        base = -(greatest(t.neg(divisor), rounds, is_after=False) or 0)
        if base < 2 or (high := greatest(value, entries)) is None:
            continue
        if (start := greatest(t.mul(t.num(sign), counter), entries)) is None:
            continue
        count, low = _Count(counter, sign * start, step), greatest(t.neg(value), entries)
        sides = [(side, size) for side, size in ((value, high), (t.neg(value), low)) if size and size > 0]
        digits = max((len(_quotients(size, base)) for _, size in sides), default=0)
        limits = [normal(t.not_(count.reached(n))) for n in (digits - 1, digits, digits + 1)]
        if len(sides) == 1 and base.bit_count() == 1 and abs(step) == 1:
            yield [*limits, *_by_shift(count, *sides[0], base, is_one_sided=low is not None)]
        for is_round in (True, False):
            sizes = [
                (side, base ** len(_quotients(size, base)) - 1 if is_round else size) for side, size in sides
            ]
            yield [*limits, *(fact for each in sizes for fact in _by_cases(count, *each, base))]


def _by_shift(count: _Count, value: Term, size: int, base: int, is_one_sided: bool) -> Iterator[Term]:
    """No shift may be by all the bits that there are."""
    bits, digits = base.bit_length() - 1, len(_quotients(size, base))
    distance = t.mul(t.num(bits * count.step), t.add(count.counter, t.num(-count.start)))
    is_small = normal(t.le(value, t.shift_right(t.num(size), distance)))
    yield normal(t.le(ZERO, distance))
    yield from [is_small] * (size >= _WIDE or base**digits <= _WIDE)
    is_spent = normal((t.eq if is_one_sided else t.le)(value, ZERO))
    yield t.or_(is_spent, t.and_(normal(t.not_(count.reached(digits))), is_small))


def _by_cases(count: _Count, value: Term, size: int, base: int) -> Iterator[Term]:
    for rounds, most in enumerate([*_quotients(size, base), 0]):
        is_early = normal(t.not_(count.reached(rounds))) if rounds else t.FALSE
        yield t.or_(is_early, normal(t.le(value, t.num(most))))


def _quotients(size: int, base: int) -> list[int]:
    """One for each digit."""
    found = []
    while size:
        found.append(size)
        size //= base
    return found


def _divided(state: Sequence[Term], rounds: list[Edge]) -> list[tuple[Term, Term]]:
    """Variables with their divisors."""
    return list(
        dict.fromkeys(
            (name, term.args[1])
            for edge in rounds
            for name, update in zip(state, edge.updates, strict=True)
            for term in t.subterms(update)
            if term.op in (Op.DIV, Op.QUOT) and term.args[0] is name
        )
    )


def _counted(state: Sequence[Term], rounds: list[Edge]) -> list[tuple[Term, int]]:
    """Variables with what a round may add to them: a constant, or what looks like one bit."""
    gains = (
        (name, {product: c for product, c in polynomial(term).items() if t.variables(*product) != [name]})
        for edge in rounds
        for name, update in zip(state, edge.updates, strict=True)
        for term in t.subterms(update)
        if term.op is Op.ADD and name in t.variables(term)
    )
    steps = (
        (name, 1 if _is_bit(gain) else gain[()]) for name, gain in gains if _is_bit(gain) or [*gain] == [()]
    )
    return list(dict.fromkeys(steps))


def _is_bit(gain: Polynomial) -> bool:
    return [([f.op in (Op.MOD, Op.REM, Op.ITE) for f in product], c) for product, c in gain.items()] == [
        ([True], 1)
    ]


def _greatest(term: Term, given: Term, smt: Smt) -> int | None:
    """By bisection. None if the term has no bound of a machine's size, or if nothing meets what is given."""
    if term.op is Op.CONST:
        return term.value
    solver = Solver(smt, given, work=WORK // 10)
    if solver.check(t.gt(term, t.num(_LARGEST))) is not Status.UNSAT or solver.check() is not Status.SAT:
        return None
    low, high = solver.value(term), _LARGEST
    middle = low
    while low < high:
        if solver.check(t.gt(term, t.num(middle))) is Status.UNSAT:
            high = middle
        else:
            low = middle + 1
        middle = (low + high) // 2
    return high
