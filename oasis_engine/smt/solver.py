"""Incremental satisfiability queries under a work limit."""

from __future__ import annotations

import enum
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from z3 import z3core as z3
from z3.z3types import Ast, Z3Exception

from oasis_engine.data.cells import Cells
from oasis_engine.data.instances import Instances
from oasis_engine.data.system import Valuation
from oasis_engine.data.terms import TRUE, Op, Sort, Term, Value, and_, bit_and, eq, implies, num
from oasis_engine.smt.context import Native, Smt, array

WORK = 300_000
"""The default limit of one query, in z3's resource units: roughly a tenth of a second."""
_MOST_REPAIRS = 12
_FEW_CASES = (1, 3, 8, 32)
_WORK_PER_SECOND = 300_000  # z3 does not count all nonlinear work, so a generous clock backs the limit.


class Status(enum.Enum):
    UNSAT = -1
    UNKNOWN = 0
    SAT = 1


class Solver:
    """`check` gives UNKNOWN past `work`, and raises `OutOfTime` past the context's deadline.

    With quantifiers, only UNSAT is sure. `depth` is that of the `instances`.
    """

    def __init__(
        self, smt: Smt, *formulas: Term, work: int = WORK, native: Native = None, depth: int = 1
    ) -> None:
        self.smt = smt
        self._context = smt.native
        self._solver = native or z3.Z3_mk_simple_solver(self._context)
        z3.Z3_solver_inc_ref(self._context, self._solver)
        self._release = z3.Z3_solver_dec_ref, z3.Z3_model_dec_ref
        self._model: Native = None
        self._assumptions: Sequence[Term] = ()
        self.instances = Instances(smt.reductions, depth)
        self._work = work
        self._seconds = float("inf")
        self.add(*formulas)

    def __del__(self) -> None:
        self._forget_model()
        self.smt.release(self._release[0], self._solver)

    def add(self, *formulas: Term) -> None:
        for formula in formulas:
            self._assert(formula, *self.instances.laws(formula))

    def _assert(self, *formulas: Term) -> None:
        for formula in formulas:
            if formula is not TRUE:
                self._call(z3.Z3_solver_assert, self._native(formula))

    def _native(self, term: Term) -> Native:
        return self.smt.translate(term)

    @contextmanager
    def scope(self, *formulas: Term) -> Iterator[None]:
        """Assert formulas for the length of a `with` block."""
        self._call(z3.Z3_solver_push)
        outer, self.instances = self.instances, self.instances.copy()
        try:
            self.add(*formulas)
            yield
        finally:
            self.instances = outer
            self._call(z3.Z3_solver_pop, 1)

    def configure(self, **options: int | bool) -> None:
        self._call(z3.Z3_solver_set_params, self.smt.parameters(options))

    def check(self, *assumptions: Term) -> Status:
        """Are the assertions satisfiable together with these formulas?"""
        for assumption in assumptions:
            self._assert(*self.instances.laws(assumption))
        status = self._check(assumptions)
        bits = (
            [atom for atom in self.instances.atoms if atom.op is Op.BIT_AND] if status is Status.SAT else []
        )
        for _ in range(_MOST_REPAIRS):
            # The laws of `&` are not all that is true of it. Keep a model's operands, or else rule it out.
            rows = [(atom, *(num(self.value(part)) for part in (*atom.args, atom))) for atom in bits]
            if all(bit_and(a, b) is both for _, a, b, both in rows):
                return status
            kept = [and_(eq(atom.args[0], a), eq(atom.args[1], b)) for atom, a, b, _ in rows]
            self.add(
                *(implies(k, eq(atom, bit_and(a, b))) for k, (atom, a, b, _) in zip(kept, rows, strict=True))
            )
            if (status := self._check([*assumptions, *kept])) is not Status.SAT:
                status = self._check(assumptions)
            if status is not Status.SAT:
                return status
        return Status.UNKNOWN

    def realise(self, *assumptions: Term) -> Status:
        """Like `check`, but a model is sought in which the quantifiers have few cases, and really hold."""
        if (status := self.check(*assumptions)) is not Status.SAT or self.instances.is_exact:
            return status
        for count in _FEW_CASES:
            laws, is_small = self.instances.exhausted(count)
            self._assert(*laws)
            if self.check(*assumptions, is_small) is Status.SAT:
                return Status.SAT
        return self.check(*assumptions)

    def _check(self, assumptions: Sequence[Term]) -> Status:
        self._forget_model()
        seconds = min(self.smt.seconds_left(), 0.2 + self._work / _WORK_PER_SECOND)
        if seconds < self._seconds - 0.1:
            self._seconds = seconds
            self.configure(timeout=int(seconds * 1000) + 1, rlimit=min(self._work, 2**31), ctrl_c=False)
        self._assumptions = assumptions
        natives = array([self._native(assumption) for assumption in assumptions])
        try:
            return Status(z3.Z3_solver_check_assumptions(self._context, self._solver, len(natives), natives))
        except Z3Exception:
            return Status.UNKNOWN

    def value(self, term: Term) -> Value:
        """The term's value in the model of the last check, which was SAT."""
        if term.sort is Sort.ARRAY:
            return self._cells(term)  # type: ignore[return-value]
        if self._model is None:
            self._model = self._call(z3.Z3_solver_get_model)
            z3.Z3_model_inc_ref(self._context, self._model)
        result = (Ast * 1)()
        self.smt.call(z3.Z3_model_eval, self._model, self._native(term), True, result)
        if term.sort is Sort.BOOL:
            return bool(z3.Z3_get_bool_value(self._context, result[0]) == 1)
        return int(z3.Z3_get_numeral_string(self._context, result[0]))

    def _cells(self, variable: Term) -> Cells:
        """Cells that nothing reads are 1, so that a string ends where the model says."""
        cells = [atom for atom in self.instances.atoms if atom.op is Op.SELECT and atom.args[0] is variable]
        return Cells.filled(1, {self.value(cell.args[1]): self.value(cell) for cell in cells})

    def values(self, terms: Iterable[Term]) -> Valuation:
        return {term: self.value(term) for term in terms}

    def core(self) -> list[Term]:
        """Assumptions of the last check, which was UNSAT, that suffice to make it so."""
        vector = self._call(z3.Z3_solver_get_unsat_core)
        count = z3.Z3_ast_vector_size(self._context, vector)
        used = {z3.Z3_ast_vector_get(self._context, vector, i).value for i in range(count)}
        return [term for term in self._assumptions if self._native(term).value in used]

    def _call(self, function: Native, *args: Native) -> Native:
        return self.smt.call(function, self._solver, *args)

    def _forget_model(self) -> None:
        if self._model is not None:
            self.smt.release(self._release[1], self._model)
            self._model = None
