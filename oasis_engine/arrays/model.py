"""What a solver's model says of a state, and which guesses it breaks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from oasis_engine.arrays.guesses import Guess
from oasis_engine.arrays.spelling import reads
from oasis_engine.arrays.table import Table, Test
from oasis_engine.data import terms as t
from oasis_engine.data.cells import Cells
from oasis_engine.data.evaluate import UNSET
from oasis_engine.data.terms import Op, Sort, Term
from oasis_engine.smt.linear import LinearSolver

_WINDOWS = (0, 24, 10, 6)


class Model:
    """A state in which only some cells are known. `places` are the indices that are worth a look."""

    def __init__(self, state: dict[Term, Any], places: list[int]) -> None:
        places = [*places, *(v + shift for shift in (0, -1) for v in state.values() if isinstance(v, int))]
        self._places, self._state = list(dict.fromkeys(places)), state
        self._tables: dict[int, Table] = {0: _Partial([state])}

    @staticmethod
    def of(solver: LinearSolver, names: Sequence[Term], plain: Callable[[Term], Term]) -> Model:
        """The cells are those that the solver's formulas read. It knows a variable as `plain` gives it."""
        cells: dict[Term, dict[int, int]] = {name: {} for name in names if name.sort is Sort.ARRAY}
        for atom in solver.instances.atoms:
            if atom.op is Op.SELECT and atom.args[0] in cells:
                cells[atom.args[0]][solver.value(atom.args[1])] = solver.value(atom)
        state: dict[Term, Any] = {name: solver.value(plain(name)) for name in names if name not in cells}
        state |= {name: Cells(lambda _: UNSET, own) for name, own in cells.items()}
        places = [solver.value(witness) for witness in solver.instances.witnesses]
        return Model(state, places + [index for own in cells.values() for index in own])

    def after(self, names: Sequence[Term], updates: Sequence[Term]) -> Model:
        values = [self._tables[0].column(update)[0] for update in updates]
        return Model(dict(zip(names, values, strict=True)), self._places)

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
