"""Deep failures: bounded model checking in which one step stands for many turns of a loop.

A path through a loop that adds constants to the variables, under a convex guard, can be taken
`k` times if its guard holds the first time and the last.
"""

from __future__ import annotations

from dataclasses import replace

from oasis_engine.data.polynomial import polynomial
from oasis_engine.data.system import Edge, Knowledge, Move, Path, Search, System
from oasis_engine.data.terms import (
    FALSE,
    ONE,
    TRUE,
    Op,
    Sort,
    Term,
    add,
    and_,
    conjuncts,
    is_comparison,
    le,
    lt,
    mul,
    not_,
    num,
    sub,
    substitute,
    substitute_all,
    subterms,
    var,
    variables,
)
from oasis_engine.provers import bounded
from oasis_engine.smt.context import Smt

_TURNS = var("|turns|")
_MOST_TURNS = (1000, 4_000_000)  # Short runs are easier to read, and replay takes each step of a long one.
_MOST_CASES = 16
_DEPTH = 8


def search(system: System, knowledge: Knowledge, smt: Smt) -> Search:
    leaps = [
        replace(leap, origin=index)
        for index, edge in enumerate(system.edges)
        if edge.source == edge.target
        for case in _cases(edge)
        if (leap := _leap(case, system.state(edge.source)))
    ]
    for most in _MOST_TURNS if leaps else ():
        limited = [replace(leap, guard=and_(leap.guard, le(_TURNS, num(most)))) for leap in leaps]
        fast = System(system.locations, (*system.edges, *limited))
        path = yield from bounded.search(fast, knowledge, smt, _DEPTH + 2 * len(system.locations))
        if isinstance(path, Path):
            return Path(tuple(_spelled_out(move, system, fast) for move in path.moves))
    return None


def _spelled_out(move: Move, system: System, fast: System) -> Move:
    if move.edge < len(system.edges):
        return move
    inputs = {name: value for name, value in move.inputs.items() if name is not _TURNS}
    return Move(fast.edges[move.edge].origin, inputs, move.inputs[_TURNS].value)


def _cases(edge: Edge) -> list[Edge]:
    """Split until updates have no `ite`, and guards no disjunction or disequality."""
    done: list[Edge] = []
    waiting = [edge]
    while waiting and len(done) < _MOST_CASES:
        edge = waiting.pop()
        facts = conjuncts(edge.guard)
        tests = [part.args[0] for part in subterms(edge.guard, *edge.updates) if part.op is Op.ITE]
        tests += [
            part for fact in facts if not _is_literal(fact) for part in subterms(fact) if _is_literal(part)
        ]
        unequal = [fact for fact in facts if fact.op is Op.NOT and is_comparison(fact.args[0])]
        if edge.guard is FALSE:
            continue
        if tests:
            test = tests[0].args[0] if tests[0].op is Op.NOT else tests[0]
            for holds, value in ((test, TRUE), (not_(test), FALSE)):
                guard, *updates = substitute_all(
                    (edge.guard, *edge.updates), {test: value, not_(test): not_(value)}
                )
                waiting.append(replace(edge, guard=and_(guard, holds), updates=tuple(updates)))
        elif unequal:
            left, right = unequal[0].args[0].args
            rest = [fact for fact in facts if fact is not unequal[0]]
            waiting += [replace(edge, guard=and_(*rest, side)) for side in (lt(left, right), lt(right, left))]
        else:
            done.append(edge)
        if len(waiting) > 4 * _MOST_CASES:
            break
    return done


def _is_literal(term: Term) -> bool:
    atom = term.args[0] if term.op is Op.NOT else term
    return is_comparison(atom) or (atom.op is Op.VAR and atom.sort is Sort.BOOL)


def _leap(edge: Edge, state: tuple[Term, ...]) -> Edge | None:
    """The edge taken `_TURNS` times with the same inputs, if it is a translation under a convex guard."""
    strides: dict[Term, Term] = {}
    for name, update in zip(state, edge.updates, strict=True):
        if update is not name:
            stride = polynomial(sub(update, name)) if name.sort is Sort.INT else None
            if stride is None or any(stride):
                return None
            strides[name] = num(stride.get((), 0))
    for fact in conjuncts(edge.guard):
        if any(name in strides for name in variables(fact)):
            moving = [p for p in polynomial(sub(*fact.args)) if any(n in strides for n in variables(*p))]
            if any(len(product) > 1 or product[0].op is not Op.VAR for product in moving):
                return None
    if not strides:
        return None
    last = {name: add(name, mul(stride, sub(_TURNS, ONE))) for name, stride in strides.items()}
    updates = tuple(add(name, mul(strides[name], _TURNS)) if name in strides else name for name in state)
    return replace(
        edge, guard=and_(lt(ONE, _TURNS), edge.guard, substitute(edge.guard, last)), updates=updates
    )
