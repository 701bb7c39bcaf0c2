"""Whether a loop ends, as problems of safety: a rank falls in each round, or no round is the last."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any

from oasis_engine.data import terms as t
from oasis_engine.data.cells import Cells
from oasis_engine.data.graphs import connected
from oasis_engine.data.moves import typed_inputs
from oasis_engine.data.problem import (
    ENTRY,
    FAIL,
    SUCCESSES,
    Check,
    Problem,
    Transition,
    Variable,
    within,
)
from oasis_engine.data.system import Invariants, Move
from oasis_engine.data.terms import FALSE, TRUE, ZERO, Op, Sort, Term

SLIP = ("|before|", "|after|")
"""What a failure of `ranked` watches: the first rank, as the round began and as it ends."""
_BEGUN = t.var("|round begun|", Sort.BOOL)
_MOST_CELLS, _CHAR_MAX = 64, 255


def body_of(problem: Problem, loop: int) -> list[int]:
    """The loop and those that a round of it may pass.

    Of the locations that a run goes round for ever, the first in a depth-first order has all in its body.
    A loop comes before those within its text, even if a jump gets to them first.
    """
    order, seen, stack = dict[int, None](), set[int](), [ENTRY]
    while stack and loop not in order:
        if (place := stack.pop()) not in seen:
            seen.add(place)
            around = (n for n, outer in enumerate(problem.locations) if place in outer.inside)
            order |= dict.fromkeys([*around, place])
            stack += [step.target for step in reversed(problem.transitions) if step.source == place]
    if loop not in order:
        return [loop]
    ends = [(step.source, step.target) for step in problem.transitions]
    earlier = set(takewhile(lambda place: place != loop, order))
    arrows = [pair for pair in ends if earlier.isdisjoint(pair)]
    inner = connected(loop, arrows) & connected(loop, [(b, a) for a, b in arrows])
    return [loop, *sorted(inner - {loop})]


def outgrown(problem: Problem, loop: int) -> Variable | None:
    """A signed variable that every round compares with a bound that no value of its type breaks."""
    assert problem.unbounded is not None
    body = body_of(problem.unbounded, loop)
    steps = [step for step in problem.unbounded.transitions if step.source == loop and step.target in body]
    tests = set.intersection(*(set(t.conjuncts(step.guard)) for step in steps)) if steps else set()
    for each in problem.locations[loop].variables:
        if each.changed and each.low is not None and each.high is not None and each.low < -_CHAR_MAX:
            for test in tests:
                if test.op in (Op.LE, Op.LT) and each.term in test.args:
                    ends = {t.substitute(test, {each.term: t.num(end)}) for end in (each.low, each.high)}
                    if ends == {TRUE}:
                        return each
    return None


def falls(before: Sequence[Term], after: Sequence[Term]) -> Term:
    """In the order of a dictionary, in which all negative numbers count as one."""
    result = FALSE
    for old, new in reversed(list(zip(before, after, strict=True))):
        stays = t.or_(t.le(new, old), t.lt(new, ZERO))
        result = t.or_(t.and_(t.le(ZERO, old), t.lt(new, old)), t.and_(stays, result))
    return result


def saved(count: int) -> list[Term]:
    return [t.var(f"|rank {level}|") for level in range(count)]


def returns(problem: Problem, loop: int) -> list[Transition]:
    """The steps that finish a round. The failures of `ranked` follow them."""
    body = body_of(problem, loop)
    return [step for step in problem.transitions if step.target == loop and step.source in body]


def ranked(problem: Problem, loop: int, ranks: Sequence[Term]) -> Problem:
    """Its one check is that the ranks fall from each visit of the loop to the next.

    The loops within it have more variables: what the ranks were when the round began.
    If a jump leads into the middle of a round, one more says whether it began at the loop, and so counts.
    """
    inner, names, head = body_of(problem, loop)[1:], saved(len(ranks)), problem.locations[loop]
    locations, body = list(problem.locations), (loop, *inner)
    flags = [_BEGUN] * any(step.target in inner and step.source not in body for step in problem.transitions)
    for place in inner:
        own = locations[place]
        hints = [hint for name, rank in zip(names, ranks, strict=True) for hint in _relations(name, rank)]
        hints = [hint for hint in hints if {*own.terms, *names}.issuperset(t.variables(hint))]
        hints = [t.implies(t.and_(*flags), hint) for hint in hints]
        more = [Variable(name, hidden=True, ghost=True) for name in (*names, *flags)]
        locations[place] = replace(own, variables=(*own.variables, *more), written=(*own.written, *hints))

    def start(step: Transition) -> Sequence[Term]:
        return ranks if step.source == loop else names if step.source in inner else [ZERO] * len(ranks)

    def begun(step: Transition) -> list[Term]:
        return [flag if step.source in inner else TRUE if step.source == loop else FALSE for flag in flags]

    steps = [
        replace(s, updates=(*s.updates, *start(s), *begun(s))) if s.target in inner else s
        for s in problem.transitions
    ]
    failures = []
    for step in returns(problem, loop):
        after = t.substitute_all(ranks, problem.assigned(step))
        guard = t.and_(step.guard, *begun(step), t.not_(falls(start(step), after)))
        watched = tuple(zip(SLIP, (*start(step)[:1], *after[:1]), strict=False))
        failures.append(Transition(step.source, FAIL, guard, (), step.assumed, watched))
    check = Check("termination", head.span, tuple(failures))
    return Problem(problem.name, tuple(locations), tuple(steps), (check,), problem.inputs)


def _relations(name: Term, rank: Term) -> list[Term]:
    return [t.le(ZERO, name), t.le(rank, name), t.lt(rank, name)]


def untouched(problem: Problem, loop: int, rank: Term) -> Invariants | None:
    """A guess at invariants for `ranked`, if the loops within leave the rank alone: it is as it was when
    the round began, and so is what they leave alone of the tests that were passed."""
    body, head = body_of(problem, loop), problem.locations[loop]
    names: dict[int, dict[Term, Term]] = {loop: {name: name for name in head.terms}}
    tests: dict[int, list[Term]] = {}
    found, reached = [TRUE] * len(problem.locations), [loop]
    for source in reached:
        for step in (s for s in problem.transitions if s.source == source and s.target in body):
            if step.target in names:
                continue
            pairs = zip(problem.locations[step.target].variables, step.updates, strict=True)
            kept = {update: each.term for each, update in reversed(list(pairs)) if not each.changed}
            own = names[step.target] = {name: kept[old] for name, old in names[source].items() if old in kept}
            if not own.keys() >= set(t.variables(rank)):
                return None
            passed = t.conjuncts(step.guard) if source == loop else tests[source]
            tests[step.target] = [test for test in passed if own.keys() >= set(t.variables(test))]
            about = [
                test
                for test in tests[step.target]
                if not set(t.variables(rank)).isdisjoint(t.variables(test))
            ]
            found[step.target] = t.substitute(t.and_(t.eq(saved(1)[0], rank), *about), own)
            reached.append(step.target)
    return tuple(found)


def alone(problem: Problem, loop: int) -> Problem:
    """Only the loop, entered from any state of the loops before it. Its invariants are the problem's too."""
    body, steps = body_of(problem, loop), []
    for step in (step for step in problem.transitions if step.target in body):
        bounds = [within(each, wide=False) for each in problem.typed(step.source) if step.source != ENTRY]
        steps.append(
            step if step.source in body else replace(step, source=ENTRY, guard=t.and_(step.guard, *bounds))
        )
    return replace(problem, transitions=tuple(steps))


def chosen(problem: Problem, move: Move) -> Transition:
    """The step with its inputs put in, but for approximated ones. No access on the way may stray.

    Memory and streams run out, so it does not count on getting more.
    """
    step = problem.transitions[move.edge]
    own = [each for each in problem.inputs if each.source == step.source]
    exact = [each for each in own if each.approximates is None]
    inputs = typed_inputs(move)
    given = {each.term: inputs.get(each.term) or t.constant(each.least, each.term.sort) for each in exact}
    given |= {each.term: FALSE for each in own if each.hope not in (None, *SUCCESSES)}
    if any(t.variables(value) for value in given.values()):
        return replace(step, guard=FALSE)
    lenient = t.substitute(step.assumed, given | {each.term: TRUE for each in own if each.hope == ""})
    guard, strict, *updates = t.substitute_all(
        (t.and_(step.guard, *map(within, exact)), step.assumed, *step.updates), given
    )
    guard = guard if strict is lenient else t.and_(guard, t.implies(lenient, strict))
    return Transition(step.source, step.target, guard, tuple(updates), lenient)


def recurring(
    problem: Problem, loop: int, values: Sequence[Any], choices: Sequence[Move], fits: bool = False
) -> Problem:
    """From a state of the loop, runs take these steps alone. Its one check is that they always can.

    Signed values are unbounded in it. If it `fits`, a step that overflows cannot be taken.
    """
    body, head = body_of(problem, loop), problem.locations[loop]
    steps = [chosen(problem, move) for move in choices]
    steps = [replace(s, guard=t.and_(s.guard, s.assumed) if fits else s.guard, assumed=TRUE) for s in steps]
    steps = [step for step in steps if step.source in body and step.target in body]
    start = [_known(name, value) for name, value in zip(head.terms, values, strict=True)]
    stuck = [t.not_(t.or_(*(step.guard for step in steps if step.source == place))) for place in body]
    failures = tuple(Transition(place, FAIL, guard) for place, guard in zip(body, stuck, strict=True))
    locations = [
        replace(place, written=(), variables=tuple(map(_unbounded, place.variables)))
        for place in problem.locations
    ]
    first = Transition(ENTRY, loop, TRUE, tuple(start))
    inputs = tuple(each for each in problem.inputs if each.source in body)
    return Problem(
        problem.name, tuple(locations), (first, *steps), (Check("termination", head.span, failures),), inputs
    )


def _unbounded(variable: Variable) -> Variable:
    is_signed = variable.low is not None and variable.low < 0
    return replace(variable, low=None, high=None) if is_signed else variable


def _known(name: Term, value: Any) -> Term:
    if isinstance(value, Cells) and value.uniform and len(value.written) <= _MOST_CELLS:
        is_known = all(isinstance(each, int) for each in (value.rest(0), *value.written.values()))
    else:
        is_known = isinstance(value, int) and name.sort is not Sort.ARRAY
    return t.constant(value, name.sort) if is_known else t.renamed(name, f"|unknown {name.name}|")
