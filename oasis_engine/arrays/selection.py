"""From the failures backward, pick the guesses that a proof needs, and drop those that cannot be proved.

It finds what Houdini would, but the solver sees only the guesses that some counterexample has called for.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from functools import lru_cache
from typing import Any, Protocol

from oasis_engine.arrays.guesses import Guess, Guesses
from oasis_engine.arrays.phrases import reads
from oasis_engine.arrays.table import Table, Test
from oasis_engine.data import terms as t
from oasis_engine.data.cells import Cells
from oasis_engine.data.evaluate import UNSET
from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Invariants, System
from oasis_engine.data.terms import FALSE, TRUE, Op, Sort, Term
from oasis_engine.smt.context import Smt
from oasis_engine.smt.linear import LinearSolver
from oasis_engine.smt.solver import Status
from oasis_engine.transform.copies import copies

Duty = tuple[int, Term]
"""An edge must establish a fact at its target."""

_AT_ONCE, _MOST_ROUNDS, _MOST_CARRIED, _LARGEST_CARRIED = 4, 14, 6, 90
_WINDOWS = (0, 24, 10, 6)


Wanting = Generator[None, None, list[Term]]


class Source(Protocol):
    """Where the facts about one location come from."""

    def bears_out(self, fact: Term) -> bool:
        """Whether no sampled state breaks it."""

    def wanted(self, model: Model, is_thorough: bool, is_new: Callable[[Term], bool]) -> Wanting:
        """A few new facts that may rule the model out."""


class Templates:
    def __init__(self, guesses: Guesses) -> None:
        self._guesses, self.bears_out = guesses, guesses.bears_out
        self._terms: dict[Guess, Term] = {}

    def wanted(self, model: Model, is_thorough: bool, is_new: Callable[[Term], bool]) -> Wanting:
        """Some guesses that the model breaks, or else that speak of its cells."""
        yield from ()
        for tier in self._guesses.tiers():
            for judge in (model.breaks, model.leaves_open)[: 1 + is_thorough]:
                found: list[Term] = []
                for guess in sorted(filter(judge, tier), key=self._guesses.cost):
                    fact = self._terms[guess] = self._terms.get(guess) or guess.term
                    if fact not in found and is_new(fact):
                        found.append(fact)
                        if len(found) == _AT_ONCE:
                            break
                if found:
                    return found
            if not is_thorough:
                break
        return []


class Selection:
    """`sources` speak of a system with `sizes`. `spare` has more that holds when each edge is taken.

    The `hints` of each location are tried before any guess.
    """

    def __init__(
        self,
        system: System,
        sources: Sequence[Source],
        sizes: dict[Term, Term],
        spare: Sequence[Term],
        hints: Sequence[Sequence[Term]],
        smt: Smt,
    ) -> None:
        self._system, self._sources, self._sizes, self._spare, self._smt = system, sources, sizes, spare, smt
        self._copies, self._hints = copies(system), hints
        self._supports: dict[Duty, list[Term]] = {}
        self._refused: list[set[Term]] = [set() for _ in sources]
        self._carried = [0 for _ in sources]
        self._solvers: dict[int, LinearSolver] = {}
        self._plain: dict[tuple[int, Term], Term] = {}

    def run(self) -> Generator[None, None, Invariants | None]:
        edges = self._system.edges
        while True:
            needed, duty = self._survey()
            if duty is None:
                equal = [[t.eq(*pair) for pair in known.items()] for known in self._copies]
                return tuple(
                    t.and_(*t.substitute_all(facts, self._sizes), *more)
                    for facts, more in zip(needed, equal, strict=True)
                )
            edge = edges[duty[0]]
            given = self._given(edge.source, needed) if edge.source != ENTRY else []
            support = yield from self._support(duty, given)
            if support is not None:
                self._supports[duty] = support
            elif edge.target == FAIL:
                return None
            else:
                self._refused[edge.target].add(duty[1])
                self._supports = {
                    (index, fact): used
                    for (index, fact), used in self._supports.items()
                    if edges[index].source != edge.target or duty[1] not in used
                }
            yield

    def _survey(self) -> tuple[list[dict[Term, None]], Duty | None]:
        """The facts that the proof rests on so far, and the next that is not shown yet."""
        edges = self._system.edges
        needed: list[dict[Term, None]] = [{} for _ in self._sources]
        duties = [(index, FALSE) for index, edge in enumerate(edges) if edge.target == FAIL]
        for duty in duties:
            source = edges[duty[0]].source
            for fact in (each for each in self._supports.get(duty, ()) if each not in needed[source]):
                needed[source][fact] = None
                duties += [(index, fact) for index, edge in enumerate(edges) if edge.target == source]
        return needed, next((duty for duty in duties if duty not in self._supports), None)

    def _given(self, place: int, needed: list[dict[Term, None]]) -> list[Term]:
        hints = [hint for hint in self._hints[place] if hint not in self._refused[place]]
        return list(dict.fromkeys([*needed[place], *hints]))

    def _for_solver(self, place: int, fact: Term) -> Term:
        if (place, fact) not in self._plain:
            self._plain[place, fact] = t.substitute(
                fact, self._sizes | (self._copies[place] if place >= 0 else {})
            )
        return self._plain[place, fact]

    def _support(self, duty: Duty, given: list[Term]) -> Generator[None, None, list[Term] | None]:
        """Facts at the source from which it follows. Those that are `given` are needed anyway."""
        index, fact = duty
        edge = self._system.edges[index]
        place, after = edge.source, self._system.after(edge, fact)
        if (goal := self._for_solver(place, after)) is TRUE:
            return []
        if after is fact and fact is not FALSE and place != ENTRY and self._is_offered(place, fact):
            return [fact]
        if index not in self._solvers:
            self._solvers[index] = LinearSolver(self._smt, self._for_solver(place, edge.guard))
        solver, facts, spare = self._solvers[index], list(given), self._for_solver(place, self._spare[index])
        with solver.scope(t.not_(goal)):
            is_thorough = False
            for _ in range(_MOST_ROUNDS):
                status = self._check(solver, place, facts, is_thorough)
                if status is Status.UNSAT:
                    return self._least(solver, place, facts, given)
                more = (
                    (yield from self._wanted(solver, place, facts, is_thorough))
                    if status is Status.SAT and place != ENTRY
                    else []
                )
                if not more and is_thorough and spare is TRUE:
                    break
                if not more and is_thorough:
                    solver.add(spare)
                    spare = TRUE
                is_thorough |= not more
                facts += more
        return self._carry(place, after) if place not in (ENTRY, edge.target) else None

    def _is_offered(self, place: int, fact: Term) -> bool:
        is_open = fact not in self._refused[place] and self._for_solver(place, fact) is not FALSE
        return is_open and self._sources[place].bears_out(fact)

    def _carry(self, place: int, goal: Term) -> list[Term] | None:
        """The last resort: what must hold after the edge holds before it."""
        is_usable = {*self._system.state(place), *self._sizes}.issuperset(t.variables(goal))
        if not is_usable or t.size(goal) > _LARGEST_CARRIED or self._carried[place] >= _MOST_CARRIED:
            return None
        self._carried[place] += 1
        return [goal] if self._is_offered(place, goal) else None

    def _check(
        self, solver: LinearSolver, place: int, facts: Sequence[Term], is_thorough: bool = False
    ) -> Status:
        assumptions = [self._for_solver(place, fact) for fact in facts]
        return solver.check(*assumptions) if is_thorough else solver.glance(*assumptions)

    def _least(self, solver: LinearSolver, place: int, facts: list[Term], given: list[Term]) -> list[Term]:
        def core() -> list[Term]:
            used = set(solver.core())
            return [fact for fact in facts if self._for_solver(place, fact) in used]

        facts = core()
        for fact in sorted((each for each in facts if each not in given), key=t.size, reverse=True):
            others = [each for each in dict.fromkeys([*given, *facts]) if each is not fact]
            if fact in facts and self._check(solver, place, others) is Status.UNSAT:
                facts = others
                facts = core()
        return facts

    def _wanted(self, solver: LinearSolver, place: int, facts: list[Term], is_thorough: bool) -> Wanting:
        def is_new(fact: Term) -> bool:
            return fact not in facts and self._is_offered(place, fact)

        model = Model(
            solver, self._system.state(place), lambda term: self._for_solver(place, term), self._sizes
        )
        return self._sources[place].wanted(model, is_thorough, is_new)


class Model:
    """A solver's model as a state in which only the cells that the formulas read are known."""

    def __init__(
        self,
        solver: LinearSolver,
        names: Sequence[Term],
        plain: Callable[[Term], Term],
        sizes: dict[Term, Term],
    ) -> None:
        self._solver = solver
        state: dict[Term, Any] = {name: size.value for name, size in sizes.items()}
        cells: dict[Term, dict[int, int]] = {name: {} for name in names if name.sort is Sort.ARRAY}
        for atom in solver.instances.atoms:
            if atom.op is Op.SELECT and atom.args[0] in cells:
                cells[atom.args[0]][solver.value(atom.args[1])] = solver.value(atom)
        state |= {name: solver.value(plain(name)) for name in names if name.sort is not Sort.ARRAY}
        places = [solver.value(witness) for witness in solver.instances.witnesses]
        places += [index for own in cells.values() for index in own]
        places += [value + shift for shift in (0, -1) for value in state.values()]
        state |= {name: Cells(lambda _: UNSET, own) for name, own in cells.items()}
        self._places, self._state = list(dict.fromkeys(places)), state
        self._tables = {0: _Partial([state])}
        self._read = {name for name, own in cells.items() if own}

    def table(self, count: int) -> Table:
        if count not in self._tables:
            self._tables[count] = _Partial(
                [self._state], count, self._places[: _WINDOWS[count]], self._tables[0]
            )
        return self._tables[count]

    def breaks(self, guess: Guess) -> bool:
        table = self.table(len(guess.box))
        fails = not guess.is_some and table.outcome(guess.test)[1]
        return bool(fails and fails & table.holds(guess.guard) & table.within(guess.box))

    def leaves_open(self, guess: Guess) -> bool:
        table = self.table(len(guess.box))
        holds, excused = table.holds(guess.test), table.outcome(guess.guard)[1]
        if guess.is_some:
            return not excused and not holds & table.within(guess.box)
        if not (rows := (table.every ^ (holds | excused)) & table.within(guess.box)):
            return False
        own = _reads(guess.test) + _reads(guess.guard)
        is_logical = guess.test.left.is_logical or guess.test.right.is_logical
        return is_logical or any(rows & table.known(read) for read in own if read.free or not guess.box)


class _Partial(Table):
    """Quantifiers and functions are not evaluated: a model's numbers may be huge."""

    def column(self, term: Term) -> list[Any]:
        for part in t.subterms(term) if not term.is_plain and term not in self._columns else ():
            if part.op in (Op.FORALL, Op.APPLY, Op.FIRST_ZERO):
                self._columns[part] = [UNSET] * self.length
        return super().column(term)


@lru_cache(maxsize=65536)
def _reads(test: Test) -> list[Term]:
    return reads(test.left) + reads(test.right)
