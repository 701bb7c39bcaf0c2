"""One-off queries that try several of z3's methods, each in a fresh solver."""

from __future__ import annotations

from collections.abc import Callable

from z3 import z3core as z3

from oasis_engine.data.evaluate import evaluate
from oasis_engine.data.system import Valuation
from oasis_engine.data.terms import FALSE, Term, constant, is_nonlinear, substitute, subterms, variables
from oasis_engine.smt.algebra import by_cases, linearised, with_laws
from oasis_engine.smt.context import Native, Smt
from oasis_engine.smt.linear import LinearSolver
from oasis_engine.smt.solver import WORK, Solver, Status


def has_products(*terms: Term) -> bool:
    return any(map(is_nonlinear, subterms(*terms)))


def _preprocessing(smt: Smt) -> Native:
    """A solver that multiplies out and solves equations first, which incremental ones cannot."""
    context, made = smt.native, []

    def held(tactic: Native) -> Native:
        z3.Z3_tactic_inc_ref(context, tactic)
        made.append(tactic)
        return tactic

    simplify = held(z3.Z3_mk_tactic(context, "simplify"))
    expand = held(z3.Z3_tactic_using_params(context, simplify, smt.parameters({"som": True})))
    chain = simplify
    for name in ("propagate-values", "solve-eqs", "elim-uncnstr", "", "smt"):
        step = held(z3.Z3_mk_tactic(context, name)) if name else expand
        chain = held(z3.Z3_tactic_and_then(context, chain, step))
    solver = z3.Z3_mk_solver_from_tactic(context, chain)
    for tactic in made:
        z3.Z3_tactic_dec_ref(context, tactic)
    return solver


def by_linear_queries(smt: Smt, formula: Term, work: int = WORK) -> tuple[Status, Valuation]:
    """Solve without showing z3 a product: first with products left free, then with factors fixed."""
    names, products = variables(formula), [term for term in subterms(formula) if is_nonlinear(term)]
    solver = Solver(smt, *linearised(formula), work=work)
    if (status := solver.check()) is not Status.SAT:
        return status, {}
    model = solver.values(names)
    if not products or evaluate(formula, model):
        return Status.SAT, model
    factors = {name: model[name] for name in variables(*products)}
    fixed = substitute(formula, {name: constant(value, name.sort) for name, value in factors.items()})
    solver = Solver(smt, fixed, work=work)
    if solver.check() is not Status.SAT:
        return Status.UNKNOWN, {}
    return Status.SAT, solver.values(names) | factors


def satisfiable(smt: Smt, formula: Term, work: int = WORK) -> Status:
    if formula is FALSE:
        return Status.UNSAT
    if formula.is_logical or (not formula.is_plain and has_products(formula)):
        solver = LinearSolver(smt, formula, work=work, depth=1 if work <= WORK else 2)
        if solver.check() is Status.UNSAT:
            return Status.UNSAT
        if formula.is_logical:
            # A model of the instances may be none.
            is_absurd = has_products(formula) and _directly(smt, formula, work // 5) is Status.UNSAT
            return Status.UNSAT if is_absurd else Status.UNKNOWN
    status = Status.UNKNOWN
    for method in _METHODS if has_products(formula := by_cases(formula)) else _LINEAR_METHODS:
        if (status := method(smt, formula, work)) is not Status.UNKNOWN:
            break
    return status


def _directly(smt: Smt, formula: Term, work: int) -> Status:
    return Solver(smt, formula, work=work).check()


def _preprocessed(smt: Smt, formula: Term, work: int) -> Status:
    return Solver(smt, formula, work=work, native=_preprocessing(smt)).check()


def _by_laws(smt: Smt, formula: Term, work: int) -> Status:
    status = Solver(smt, *linearised(with_laws(formula)), work=work).check()
    return Status.UNSAT if status is Status.UNSAT else Status.UNKNOWN


Method = Callable[[Smt, Term, int], Status]
_LINEAR_METHODS: tuple[Method, ...] = (_directly, _preprocessed)
_METHODS: tuple[Method, ...] = (
    lambda smt, formula, work: by_linear_queries(smt, formula, work)[0],
    lambda smt, formula, work: _directly(smt, formula, work // 20),
    _by_laws,
    _preprocessed,
)
