"""Cut a proof down to what it needs."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Iterable, Iterator, Sequence

from oasis_engine.data.evaluate import evaluate_all
from oasis_engine.data.polynomial import plus, polynomial
from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Edge, Invariants, System
from oasis_engine.data.terms import (
    DIVISIONS,
    FALSE,
    TRUE,
    ZERO,
    Op,
    Sort,
    Term,
    and_,
    conjuncts,
    constants,
    is_nonlinear,
    lt,
    mod,
    not_,
    num,
    or_,
    rem,
    size,
    substitute,
    subterms,
    variables,
)
from oasis_engine.explain.equations import cleared, definitions, eliminated, factored
from oasis_engine.explain.quantified import wider
from oasis_engine.explain.tidy import merged, tidy
from oasis_engine.smt.algebra import linearised
from oasis_engine.smt.context import OutOfTime, Smt
from oasis_engine.smt.solver import WORK, Solver, Status
from oasis_engine.smt.validity import by_linear_queries, has_products, satisfiable

Facts = list[list[Term]]
"""The conjuncts at each location."""

_MOST_QUERIES = 400
_UNSURE_COST = 25
_WORD_RANGES = (2**32, 2**64)


class _Spent(Exception):
    """Minimising has had its share of work."""


def united(one: Facts, other: Facts) -> Facts:
    return [list(dict.fromkeys(old + new)) for old, new in zip(one, other, strict=True)]


def cost(fact: Term) -> tuple[int, int, int]:
    """How hard a fact is to read. An equation beats the inequalities that follow from it."""
    parts = subterms(fact)
    awkward = sum(2 * (p.op in (Op.OR, Op.MOD, Op.REM, Op.ITE, Op.NOT)) + is_nonlinear(p) for p in parts)
    digits = sum(abs(number).bit_length() for number in constants(fact))
    return size(fact) + awkward + len(variables(fact)), fact.op is not Op.EQ, digits


def minimise(
    system: System,
    proof: Invariants,
    smt: Smt,
    truncating: bool,
    keep: Facts | None = None,
    written: Collection[Term] = (),
) -> Facts:
    """A short proof made from this one, which still has the facts in `keep`.

    With `truncating`, remainders become C's where the proof allows. Facts that the user has
    `written` are preferred, and never reworded.
    """
    pool = [
        sorted(
            dict.fromkeys(
                part for f in conjuncts(each) for part in ([f] if f in written else conjuncts(tidy(f)))
            ),
            key=lambda fact: (fact not in written, cost(fact)),
        )
        for each in proof
    ]
    minimiser = _Minimiser(system, pool, keep or [[] for _ in pool], written, smt)
    with contextlib.suppress(_Spent, OutOfTime):
        if not any(term.is_logical for term in (*proof, *system.terms)):
            minimiser.select()
        minimiser.drop_facts()
        if minimiser.avoid_products(pool):
            minimiser.drop_facts()
        if minimiser.shorten_facts(truncating) | minimiser.use_equations():
            minimiser.drop_facts()
        minimiser.guard_divisors(pool)
    return [
        [
            *(fact for fact in facts if fact in written),
            *map(factored, merged([fact for fact in facts if fact not in written])),
        ]
        for facts in minimiser.facts
    ]


def fewest(system: System, free: Facts, offered: Facts, smt: Smt) -> Facts:
    """Cut a proof down without rewording it. The `offered` facts go before the `free` ones."""
    pool = [[*own, *sorted(more, key=cost)] for own, more in zip(free, offered, strict=True)]
    minimiser = _Minimiser(system, pool, [[] for _ in pool], {fact for own in free for fact in own}, smt)
    with contextlib.suppress(_Spent, OutOfTime):
        minimiser.drop_facts()
    return minimiser.facts


class _Minimiser:
    """`facts` is a proof at all times."""

    def __init__(
        self, system: System, facts: Facts, keep: Facts, written: Collection[Term], smt: Smt
    ) -> None:
        self.facts = facts
        self._written = written
        self._system, self._keep, self._smt = system, keep, smt
        self._solver = Solver(smt)
        self._queries = 0
        self._edges = sorted(system.edges, key=lambda edge: edge.target != FAIL)
        self._products = has_products(*system.terms, *(fact for each in facts for fact in each))
        self._known: dict[Term, bool] = {}

    def _breach(self, facts: Facts, edge: Edge, goals: Sequence[Term] | None = None) -> Term:
        if goals is None:
            goals = [FALSE] if edge.target == FAIL else facts[edge.target]
        before = () if edge.source == ENTRY else facts[edge.source]
        return and_(*before, edge.guard, not_(self._system.after(edge, and_(*goals))))

    def _spend(self, queries: int = 1) -> None:
        self._queries += queries
        if self._queries > _MOST_QUERIES:
            raise _Spent

    def _impossible(self, formula: Term) -> bool:
        if formula is not FALSE and formula not in self._known:
            self._spend()
            if formula.is_logical or (self._products and has_products(formula)):
                status = satisfiable(self._smt, formula)
            else:
                with self._solver.scope(formula):
                    status = self._solver.check()
            self._known[formula] = status is Status.UNSAT
            self._spend(_UNSURE_COST if status is Status.UNKNOWN else 0)
        return self._known.get(formula, True)

    def _keeps(self, facts: Facts, edge: Edge, goals: Sequence[Term] | None = None) -> bool:
        each = [] if edge.target == FAIL else facts[edge.target] if goals is None else goals
        if (self._products and each) or any(goal.is_logical for goal in each):
            before = facts[edge.source] if edge.source != ENTRY else []
            each = [goal for goal in each if self._system.after(edge, goal) not in before]
            return all(self._impossible(self._breach(facts, edge, [goal])) for goal in each)
        return self._impossible(self._breach(facts, edge, goals))

    def select(self) -> None:
        """Start from nothing, and add the cheapest fact that rules out each state that breaks the proof."""
        chosen = [list(facts) for facts in self._keep]
        waiting = list(self._edges)
        while waiting:
            edge = waiting[0]
            pool = (
                []
                if edge.source == ENTRY
                else [f for f in self.facts[edge.source] if f not in chosen[edge.source]]
            )
            if not pool or not (needed := self._needed(chosen, edge, pool)):
                waiting.pop(0)
                continue
            chosen[edge.source] += needed
            waiting += [
                e for e in self._edges if e.target == edge.source and not any(e is w for w in waiting)
            ]
        self.facts = chosen

    def _needed(self, chosen: Facts, edge: Edge, pool: list[Term]) -> list[Term]:
        breach = self._breach(chosen, edge)
        state = self._system.state(edge.source)
        if self._products and has_products(breach):
            status, values = by_linear_queries(self._smt, breach)
            if status is Status.UNSAT or (status is Status.UNKNOWN and self._keeps(chosen, edge)):
                return []
            if status is Status.UNKNOWN:
                solver = Solver(self._smt, breach, work=WORK // 20)
                if solver.check() is not Status.SAT:
                    solver = Solver(self._smt, *linearised(breach))
                    if solver.check() is not Status.SAT:
                        return pool
                values = solver.values(state)
            values = {name: values.get(name, 0) for name in state}
        else:
            self._spend()
            with self._solver.scope(breach):
                status = self._solver.check()
                if status is not Status.SAT:
                    self._known[breach] = status is Status.UNSAT
                    return [] if status is Status.UNSAT else pool
                values = self._solver.values(state)
        broken = [fact for fact, truth in zip(pool, evaluate_all(pool, values), strict=True) if not truth]
        # A model that reads products as variables may break nothing. Then an equation is the best guess.
        return broken[:1] or [fact for fact in pool if fact.op is Op.EQ][:1] or pool

    def _try(self, location: int, old: Term, new: Term) -> bool:
        trial = list(self.facts)
        added = [fact for fact in conjuncts(new) if fact not in trial[location]]
        trial[location] = [fact for fact in trial[location] if fact is not old] + added
        entering = (e for e in self._edges if added and e.target == location and e.source != location)
        leaving = (e for e in self._edges if e.source == location)
        if all(self._keeps(trial, e, added) for e in entering) and all(
            self._keeps(trial, e) for e in leaving
        ):
            self.facts = trial
            return True
        return False

    def _dearest_first(self) -> list[tuple[int, Term]]:
        placed = [
            (i, fact) for i, facts in enumerate(self.facts) for fact in facts if fact not in self._keep[i]
        ]
        return sorted(placed, key=lambda pair: (pair[1] not in self._written, cost(pair[1])), reverse=True)

    def drop_facts(self) -> None:
        """Dropping a fact can free the ones that it rested on, so go round until none goes."""
        while len(facts := self._dearest_first()) > 1 and sum(self._try(*fact, TRUE) for fact in facts):
            pass

    def avoid_products(self, pool: Facts) -> bool:
        """A model that reads products as variables calls for bounds on them, where a plain one would do."""
        before = list(self.facts)
        for location, fact in self._dearest_first() if self._products else ():
            if fact.op in (Op.LE, Op.LT) and has_products(fact) and fact not in self._written:
                plain = (f for f in pool[location] if f.op in (Op.LE, Op.LT) and cost(f) < cost(fact))
                self._try(location, fact, and_(*(f for f in plain if not has_products(f))))
        return self.facts != before

    def guard_divisors(self, pool: Facts) -> None:
        """The solver does not mind a division by zero, but readers and compilers do."""
        for location, facts in enumerate(self.facts if self._products else ()):
            for divisor in dict.fromkeys(p.args[1] for p in subterms(*facts) if p.op in DIVISIONS):
                is_positive = tidy(lt(ZERO, divisor))
                if is_positive in pool[location] and not self._impossible(and_(*facts, not_(is_positive))):
                    self._try(location, TRUE, is_positive)

    def shorten_facts(self, truncating: bool) -> bool:
        changed = False
        waiting = self._dearest_first()
        while waiting:
            location, fact = waiting.pop(0)
            variants = wider(fact) if fact.is_logical else _variants(fact, truncating)
            for shorter in () if fact in self._written else variants:
                if self._try(location, fact, shorter):
                    waiting[:0] = [(location, part) for part in conjuncts(shorter)]
                    changed = True
                    break
        return changed

    def use_equations(self) -> bool:
        """Do without a variable that an equation defines, or else put its value where that reads better."""
        before = list(self.facts)
        for location, facts in enumerate(before):
            for equation, name in definitions(facts):
                own = self.facts[location]
                fixed = [
                    fact
                    for fact in own
                    if fact in self._written or fact in self._keep[location] or fact.is_logical
                ]
                readers = [fact for fact in own if fact is not equation and name in variables(fact)]
                if equation not in own or not readers or any(fact in fixed for fact in (equation, *readers)):
                    continue
                rewritten = {fact: eliminated(fact, equation, name) for fact in readers}
                if _length(rewritten.values()) < _length([equation, *readers]):
                    # These follow from the facts that they replace, so the edges that enter keep them.
                    trial = list(self.facts)
                    trial[location] = conjuncts(
                        and_(*(rewritten.get(f, f) for f in own if f is not equation))
                    )
                    if all(self._keeps(trial, edge) for edge in self._edges if edge.source == location):
                        self.facts = trial
                        continue
                better = {old: new for old, new in rewritten.items() if cost(new) < cost(old)}
                self.facts[location] = conjuncts(and_(*(better.get(fact, fact) for fact in own)))
        return self.facts != before


def _length(facts: Iterable[Term]) -> int:
    return sum(cost(fact)[0] for fact in facts)


def _variants(fact: Term, truncating: bool) -> Iterator[Term]:
    """An equation without its division. The fact without one operand of a conjunction or disjunction, the
    largest first. Then, for C, with no wrap-around or with a conversion, and with C's remainders."""
    parts = subterms(fact)
    yield from cleared(fact)
    cuts = [(part, arg) for part in parts if part.op in (Op.AND, Op.OR) for arg in part.args]
    for part, arg in sorted(cuts, key=lambda cut: cost(cut[1]), reverse=True):
        rest = (and_ if part.op is Op.AND else or_)(*(other for other in part.args if other is not arg))
        yield substitute(fact, {part: rest})
    for part in parts if truncating else ():
        if part.op is Op.ITE and part.sort is Sort.INT:
            gap = plus(polynomial(part.args[1]), polynomial(part.args[2]), -1)
            if list(gap) == [()] and abs(gap[()]) in _WORD_RANGES:
                yield substitute(fact, {part: part.args[2]})
                yield substitute(fact, {part: mod(part.args[2], num(abs(gap[()])))})
    if truncating and (remainders := {part: rem(*part.args) for part in parts if _is_remainder(part)}):
        yield substitute(fact, remainders)


def _is_remainder(term: Term) -> bool:
    return term.op is Op.MOD and term.args[1].value not in _WORD_RANGES
