"""What many open checks need, from one problem in which each precondition on offer can be switched on."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from oasis_engine.certify.supports import Supports
from oasis_engine.data import terms as t
from oasis_engine.data.outcome import Need, hoped
from oasis_engine.data.problem import ENTRY, Problem, switch
from oasis_engine.data.program import Clauses, Offers
from oasis_engine.data.terms import Term
from oasis_engine.smt.context import Smt
from oasis_engine.smt.sliced import Linear, Sliced
from oasis_engine.smt.solver import Status
from oasis_engine.sweep.guesses import guesses
from oasis_engine.sweep.weeding import weeded

_MOST_CHOICES, _MOST_CLAUSES, _MOST_NEEDS = 2, 120, 8
_OF_MEMORY = re.compile(r"\\separated|\\?valid")

_Givens = dict[int, dict[Term, tuple[Need, ...]]]
"""By source: what may be taken for granted, and the needs that it stands for."""


def swept_needs(
    problem: Problem, offers: Offers, checks: Sequence[int], held: Sequence[int], smt: Smt
) -> Iterator[tuple[int, tuple[Need, ...]]]:
    """Of the problem's other checks, only those that are `held` are taken for granted."""
    choices = {check: offers.choices(problem.checks[check])[:_MOST_CHOICES] for check in checks}
    offered = _offered([own[n] for n in range(_MOST_CHOICES) for own in choices.values() if n < len(own)])
    offered |= (aids := {aid: (aid,) for aid in offers.aids() if "separated" not in aid})
    clauses = tuple(offered)[:_MOST_CLAUSES]
    if (switched := offers.switched(clauses, held)) is None:
        return
    if [c.site for c in switched.checks] != [c.site for c in problem.checks]:
        return
    linear, open = Linear(smt), list(checks)
    solver, weakest = (
        Sliced(switched, linear),
        {_reading(c) for own in choices.values() for c in sum(own[:1], ())},
    )
    every = _consistent(switched, len(clauses), solver)
    # With all on at once, a proof may take a stronger clause than it needs.
    for on in dict.fromkeys(
        [tuple(n for n in every if _reading(clauses[n]) in weakest or clauses[n] in aids), every]
    ):
        givens = _hopes(switched)
        givens[ENTRY] |= {switch(n): tuple(map(Need, offered[clauses[n]])) for n in on}
        for check, needs in _served(switched, tuple(open), givens, solver, linear):
            open.remove(check)
            needs.sort(key=lambda need: _rank(need, clauses))
            yield check, tuple([Need(offers.worded(n.text)) if n.is_precondition else n for n in needs])
        off = {_reading(clauses[n]) for n in every if n not in on}
        open = [check for check in open if any(_reading(c) in off for c in sum(choices[check], ()))]
        if not open:
            break


def _served(
    problem: Problem, checks: Sequence[int], givens: _Givens, solver: Sliced, linear: Linear
) -> Iterator[tuple[int, list[Need]]]:
    """The checks that some of the givens prove, and that a run may still get to.

    Those in one place, as of a call's buffers, go together.
    """
    meanings = {given: needs for own in givens.values() for given, needs in own.items()}
    pool = weeded(problem, guesses(problem, checks), linear, givens.__getitem__)
    supports = Supports(problem, pool, linear, givens.__getitem__)

    @cache
    def can_take(source: int, guard: Term) -> bool:
        facts = pool[source] if source != ENTRY else givens[ENTRY]
        return not facts or solver.ask(source, t.and_(*facts), guard) is not Status.UNSAT

    @cache
    def is_barred_at_first(loop: int, guard: Term) -> bool:
        """The pool may not know that a loop never gets going. Do the givens rule out its first round?"""
        ways = [step for step in problem.transitions if step.target == loop and step.source < loop]
        for step in ways:
            first = t.substitute(guard, problem.assigned(step))
            facts = pool[step.source] if step.source != ENTRY else givens[ENTRY]
            if solver.ask(step.source, first, step.guard, facts) is not Status.UNSAT:
                return False
        return bool(ways) and bool(solver.needed())

    reached = [ENTRY]
    for place in reached:
        for step in problem.transitions:
            if step.source == place and step.target not in reached and can_take(place, step.guard):
                reached.append(step.target)
    places = defaultdict(list)
    for check in checks:
        places[problem.checks[check].site].append(check)
    for together in places.values():
        proofs = [support for check in together if (support := supports.of(check, "sweep"))]
        needed = {need for support in proofs for given in support.givens for need in meanings[given]}
        if len(proofs) < len(together) or not 0 < len(needed) <= _MOST_NEEDS:
            continue
        is_limiting = any(n.is_precondition and not _OF_MEMORY.match(n.text) for n in needed)
        arrivals = (step for check in together for step in problem.checks[check].arrivals or ())
        possible = (step for step in arrivals if step.source in reached and can_take(step.source, step.guard))
        if any(not (is_limiting and is_barred_at_first(step.source, step.guard)) for step in possible):
            order = (need for own in reversed(meanings.values()) for need in own if need in needed)
            needs = list(dict.fromkeys(order))
            yield from ((check, needs) for check in together)


def _reading(clause: str) -> str:
    return clause.replace("valid_read", "valid")


def _rank(need: Need, clauses: Clauses) -> int:
    return clauses.index(need.text) if need.text in clauses else len(clauses)


def _offered(choices: list[Clauses]) -> dict[str, Clauses]:
    """Each clause with those that it makes no sense without.

    A switch cannot take back that a pointer may be written through, so then all that is said of it says so.
    """

    def pointer(clause: str) -> str:
        inside = clause.partition("valid")[2].partition("(")[2].removeprefix("(char *)")
        return inside.partition(" + ")[0].removesuffix(")")

    every = [clause for choice in choices for clause in choice]
    written = {pointer(clause) for clause in every if "valid" in clause and "valid_read" not in clause}
    found: dict[str, Clauses] = {}
    for choice in choices:
        own = tuple(c.replace("valid_read", "valid") if pointer(c) in written else c for c in choice)
        for position, clause in enumerate(own):
            found.setdefault(clause, (*(each for each in own[:position] if "valid" in each), clause))
    return found


def _hopes(problem: Problem) -> _Givens:
    """That two objects do not overlap, that an allocation succeeds, or that nothing is freed."""
    mishaps = defaultdict(list)
    for each in problem.inputs:
        if need := Need(each.hope) if each.hope and "separated" in each.hope else hoped(each):
            mishaps[each.source, need].append(each.term)
    found: _Givens = defaultdict(dict)
    for (source, need), names in mishaps.items():
        found[source][t.and_(*map(t.not_, names))] = (need,)
    return found


def _consistent(problem: Problem, count: int, solver: Sliced) -> tuple[int, ...]:
    """Most of the clauses, by number. Of those that contradict each other, the later ones go."""
    kept = {switch(number): number for number in range(count)}
    passes = [step.guard for premise in problem.premises for step in premise.passes]
    while kept and (status := solver.ask(ENTRY, t.and_(*passes[-1:]), t.TRUE, kept)) is not Status.SAT:
        guilty = [each for each in solver.needed() if each in kept] if status is Status.UNSAT else []
        if not guilty:
            return ()
        del kept[guilty[-1]]
    return tuple(kept.values())
