"""One-off queries that try several of z3's methods, each in a fresh solver."""

from __future__ import annotations

from z3 import z3core as z3

from oasis_engine.data.terms import FALSE, Term, is_nonlinear, subterms
from oasis_engine.smt.algebra import linearised
from oasis_engine.smt.context import Native, Smt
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


def satisfiable(smt: Smt, formula: Term, work: int = WORK) -> Status:
    if formula is FALSE:
        return Status.UNSAT
    if not has_products(formula):
        status = Solver(smt, formula, work=work).check()
    elif Solver(smt, *linearised(formula), work=work).check() is Status.UNSAT:
        status = Status.UNSAT
    else:
        status = Solver(smt, formula, work=work // 10).check()
    if status is Status.UNKNOWN:
        status = Solver(smt, formula, work=work, native=_preprocessing(smt)).check()
    return status
