"""Concrete rounds of a loop, and runs that seem to stay in it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

from oasis_engine.data.evaluate import compiled
from oasis_engine.data.machine import Values
from oasis_engine.data.moves import with_inputs
from oasis_engine.data.problem import Problem
from oasis_engine.data.system import Move, Path, System
from oasis_engine.data.terms import Term
from oasis_engine.provers.walks import Step, Walker
from oasis_engine.termination.ranking import Round
from oasis_engine.transform.back import lift
from oasis_engine.transform.lower import hoping, system_of
from oasis_engine.transform.rounds import body_of, returns
from oasis_engine.transform.simplify import functional

_RUNS, _LENGTH, _MOST_ROUNDS = 60, 60, 240
_SPREADS = (3, 8, 20, 5, 60, 200)
_SUSPECT_RUNS, _STAY, _MOST_CHOICES = 150, 600, 6
_SHORT_STAY = 80
_MOST_WORK = 2_000_000  # Terms computed.
_EXTREME_RUNS = 15  # The last ones: a counter may have to wrap before it passes the largest value.


def _machine(problem: Problem) -> Walker:
    return Walker(functional(system_of(problem, (), overflow=False)))


def _vary(machine: Walker, run: int) -> None:
    machine.spread, machine.bold, machine.negatives = _SPREADS[run % len(_SPREADS)], run % 4 > 1, 1.0


def sample(problem: Problem, loop: int) -> list[Round]:
    machine, body, names = _machine(problem), body_of(problem, loop), problem.locations[loop].terms
    found: dict[tuple[Values, Values], None] = {}
    for run in takewhile(lambda _: machine.work < _MOST_WORK, range(5 * _RUNS)):
        _vary(machine, run)
        visits: list[Values | None] = []
        for index, _, values in machine.walk(_LENGTH * len(body) * (1 if run else 6)):
            place = machine.system.edges[index].target
            visits += [values] if place == loop else [] if place in body else [None]
        pairs = [(old, new) for old, new in pairwise(visits) if old is not None and new is not None]
        found |= dict.fromkeys(pairs if not run else [*pairs[:3], *pairs[3:-2:7], *pairs[-2:]])
        if len(found) >= _MOST_ROUNDS or (run >= _RUNS and len(found) >= _MOST_ROUNDS // 6):
            break
    return [(dict(zip(names, old, strict=True)), dict(zip(names, new, strict=True))) for old, new in found]


def last_round(problem: Problem, loop: int, path: Path) -> Round | None:
    """That of a failing run of the problem, `ranked`."""
    steps, names = [*problem.transitions, *returns(problem, loop)], problem.locations[loop].terms
    values: Sequence[Any] = ()
    visits = [values, values]
    for move in path.moves:
        step = steps[move.edge]
        state = problem.state(step.source)
        advance = compiled(state, with_inputs(step.updates, move, state))
        for _ in range(move.times):
            values = advance(*values)
            visits = [visits[1], values] if step.target == loop else visits
    old, new = (dict(zip(names, each, strict=False)) for each in visits)
    return (old, new) if len(old) == len(names) else None


class Suspect(NamedTuple):
    """A run that comes to the loop, and then went on for long with only these `choices` of step."""

    path: Path
    choices: tuple[Move, ...]
    is_periodic: bool


class Suspects:
    """`relevant` are the variables that decide whether the loop goes on.

    In a search that `is_brief`, a short stay is suspect enough if the inputs were small.
    """

    def __init__(self, problem: Problem, loop: int, relevant: Sequence[Term], is_brief: bool) -> None:
        self._is_brief = is_brief
        self._loop, self._body = loop, body_of(problem, loop)
        self._whole = _machine(hoping(problem))
        system = self._whole.system
        self._inside = [
            n for n, e in enumerate(system.edges) if e.source in self._body and e.target in self._body
        ]
        self._machine = Walker(System(system.locations, tuple(system.edges[n] for n in self._inside)))
        self._places = [n for n, name in enumerate(system.locations[loop]) if name in relevant]

    def at_random(self) -> Iterator[Suspect | None]:
        """None after each run that leaves the loop."""
        seen = set()
        for run in takewhile(lambda _: self._whole.work < _MOST_WORK, range(_SUSPECT_RUNS)):
            _vary(self._whole, run)
            _vary(self._machine, run)
            self._whole.extremes = 0.6 * (run >= _SUSPECT_RUNS - _EXTREME_RUNS)
            steps: list[Step] = []
            for step in self._whole.walk(_LENGTH * (1 + run % 7)):
                steps.append(step)
                if self._whole.system.edges[step[0]].target == self._loop and (
                    run % 3 < 2 or self._whole.random.random() < 0.2
                ):
                    break
            is_there = steps and self._whole.system.edges[steps[-1][0]].target == self._loop
            if is_there:
                start = tuple(steps[-1][2][n] for n in self._places)
                if start not in seen or any(map(self._machine.system.inputs, self._machine.system.edges)):
                    seen.add(start)
                    yield self._staying(
                        lift(self._whole.system, self._whole.path([(s, 1) for s in steps])), steps[-1][2]
                    )

    def _staying(self, path: Path, values: Values) -> Suspect | None:
        machine, place = self._machine, self._loop
        choices: list[tuple[int, Values]] = []
        steps: list[Step] = []
        visits: dict[tuple[Any, ...], int] = {tuple(values[n] for n in self._places): 0}
        period = None
        is_small = machine.spread <= _SPREADS[1] and not (machine.bold or self._whole.extremes)
        stay = _SHORT_STAY if self._is_brief and is_small else _STAY
        while len(steps) < stay and period is None:
            own = (machine.take(*c, values) for c in choices if machine.system.edges[c[0]].source == place)
            if (step := next(filter(None, own), None)) is None:
                if (
                    len(choices) == _MOST_CHOICES
                    or (step := next(machine.walk(1, place, values), None)) is None
                ):
                    return None
                choices.append(step[:2])
            steps.append(step)
            place, values = machine.system.edges[step[0]].target, step[2]
            key = tuple(values[n] for n in self._places) if place == self._loop else None
            if key is not None and visits.setdefault(key, len(steps)) != len(steps):
                period = visits[key]
            if len(steps) % 4 == 0 and any(isinstance(v, int) and v.bit_length() > _STAY * 4 for v in values):
                break
        count = _settled(visits) if period is None else period
        used = dict.fromkeys((index, tuple(inputs)) for index, inputs, _ in steps[count:])
        moves = [move for choice in used for move in self._moves([(*choice, ())])]
        return Suspect(Path((*path.moves, *self._moves(steps[:count]))), tuple(moves), period is not None)

    def _moves(self, steps: Sequence[Step]) -> tuple[Move, ...]:
        """In the problem's own terms."""
        return lift(self._machine.system, self._machine.path([(step, 1) for step in steps])).moves


def _settled(visits: dict[tuple[Any, ...], int]) -> int:
    """After how many steps the values have the signs and the trends that they keep."""

    def trend(old: tuple[Any, ...], new: tuple[Any, ...]) -> tuple[bool, ...]:
        pairs = [(a, b) for a, b in zip(old, new, strict=True) if isinstance(a, int) and isinstance(b, int)]
        return tuple(test for a, b in pairs for test in (a < 0, a == 0, a < b, a == b))

    trends = [(visits[old], trend(old, new)) for old, new in pairwise(visits)]
    late = {each for _, each in trends[len(trends) // 2 :]}
    early = [n for n, (_, each) in enumerate(trends) if each not in late]
    return trends[early[-1] + 1][0] if early else 0
