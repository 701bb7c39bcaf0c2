"""A system as Horn clauses for z3's Spacer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from z3 import z3consts as kinds
from z3 import z3core as z3
from z3 import z3types

from oasis_engine.data import terms
from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Invariants, System, holding_at
from oasis_engine.data.terms import Term, and_, eq, neg, not_, var, variables
from oasis_engine.smt.context import Native, Smt, array
from oasis_engine.smt.solver import Status

_READ: dict[int, Callable[..., Term]] = {
    kinds.Z3_OP_TRUE: lambda: terms.TRUE,
    kinds.Z3_OP_FALSE: lambda: terms.FALSE,
    kinds.Z3_OP_AND: and_,
    kinds.Z3_OP_OR: terms.or_,
    kinds.Z3_OP_NOT: not_,
    kinds.Z3_OP_IMPLIES: terms.implies,
    kinds.Z3_OP_XOR: terms.ne,
    kinds.Z3_OP_ITE: terms.ite,
    kinds.Z3_OP_EQ: eq,
    kinds.Z3_OP_LE: terms.le,
    kinds.Z3_OP_LT: terms.lt,
    kinds.Z3_OP_GE: terms.ge,
    kinds.Z3_OP_GT: terms.gt,
    kinds.Z3_OP_ADD: terms.add,
    kinds.Z3_OP_SUB: lambda first, *rest: terms.add(first, *map(neg, rest)),
    kinds.Z3_OP_UMINUS: neg,
    kinds.Z3_OP_MUL: terms.mul,
    kinds.Z3_OP_IDIV: terms.div,
    kinds.Z3_OP_MOD: terms.mod,
}
# Without these, z3 rewrites the clauses and answers for predicates that are not ours.
_OPTIONS = {
    "spacer.global": True,
    "xform.slice": False,
    "xform.inline_linear": False,
    "xform.inline_eager": False,
    "xform.subsumption_checker": False,
    "xform.tail_simplifier_pve": False,
    "xform.compress_unbound": False,
    "datalog.subsumption": False,
}
_LARGEST_COPY = 8


class _Unreadable(Exception):
    """Spacer's answer has a quantifier, or an operator that terms lack."""


class HornQuery:
    """Can the system fail, given `facts` that hold at its locations?

    `solve` is a single call into z3, so another thread can run it while Python goes on.
    """

    def __init__(self, smt: Smt, system: System, facts: Invariants, work: int = 0, seed: int = 0) -> None:
        self._smt, self._system = smt, system
        context = smt.native
        self._engine = z3.Z3_mk_fixedpoint(context)
        z3.Z3_fixedpoint_inc_ref(context, self._engine)
        self._release = z3.Z3_fixedpoint_dec_ref
        milliseconds = int(min(smt.seconds_left(), 1e6) * 1000) + 1
        options = smt.parameters({**_OPTIONS, "spacer.random_seed": seed, "timeout": milliseconds})
        z3.Z3_params_set_symbol(context, options, smt.symbol("engine"), smt.symbol("spacer"))
        z3.Z3_fixedpoint_set_params(context, self._engine, options)
        self._work = work
        self._predicates = {place: self._declare(place) for place in (*range(len(system.locations)), FAIL)}
        for index in range(len(system.edges)):
            self._add_rule(index, facts)
        self._goal = self._holds(FAIL, ())

    def __del__(self) -> None:
        self._smt.release(self._release, self._engine)

    def solve(self) -> Status:
        """SAT if it can."""
        context = self._smt.native
        z3.Z3_update_param_value(context, "rlimit", str(self._work))
        try:
            return Status(z3.Z3_fixedpoint_query(context, self._engine, self._goal))
        except z3types.Z3Exception:
            return Status.UNKNOWN
        finally:
            z3.Z3_update_param_value(context, "rlimit", "0")

    def invariants(self) -> Invariants | None:
        """After UNSAT."""
        try:
            return tuple(self._invariant(place) for place in range(len(self._system.locations)))
        except (_Unreadable, z3types.Z3Exception):
            return None

    def edges(self) -> list[int]:
        """After SAT: the edges of the failing run, as far as z3 names them."""
        context = self._smt.native
        names = z3.Z3_get_symbol_string(
            context, self._smt.call(z3.Z3_fixedpoint_get_rule_names_along_trace, self._engine)
        )
        return [int(name[4:]) for name in reversed(names.split(";")) if name.startswith("edge")]

    def _declare(self, place: int) -> Native:
        smt = self._smt
        sorts = [smt.sorts[name.sort] for name in self._system.state(place)]
        domain = (z3types.Sort * len(sorts))(*sorts)
        name = smt.symbol(f"at{place}")
        predicate = z3.Z3_mk_func_decl(smt.native, name, len(sorts), domain, smt.sorts[terms.Sort.BOOL])
        smt.call(z3.Z3_fixedpoint_register_relation, self._engine, predicate)
        return predicate

    def _holds(self, place: int, values: Sequence[Term]) -> Native:
        args = array([self._smt.translate(value) for value in values])
        return z3.Z3_mk_app(self._smt.native, self._predicates[place], len(args), args)

    def _add_rule(self, index: int, facts: Invariants) -> None:
        smt, edge, context = self._smt, self._system.edges[index], self._smt.native
        before = self._system.state(edge.source)
        after = [var(f"next|{name.name}", name.sort) for name in self._system.state(edge.target)]
        step = _flattened(and_(holding_at(facts, edge.source), edge.guard, *map(eq, after, edge.updates)))
        body = smt.translate(step)
        if edge.source != ENTRY:
            body = z3.Z3_mk_and(context, 2, array([self._holds(edge.source, before), body]))
        rule = z3.Z3_mk_implies(context, body, self._holds(edge.target, after))
        if bound := [smt.translate(name) for name in variables(*before, *after, step)]:
            rule = z3.Z3_mk_forall_const(context, 0, len(bound), array(bound), 0, None, rule)
        smt.call(z3.Z3_fixedpoint_add_rule, self._engine, rule, smt.symbol(f"edge{index}"))

    def _invariant(self, place: int) -> Term:
        context, state = self._smt.native, self._system.locations[place]
        known: dict[int, Term] = {}

        def read(node: Native) -> Term:
            if (found := known.get(node.value)) is not None:
                return found
            kind = z3.Z3_get_ast_kind(context, node)
            if kind == kinds.Z3_VAR_AST:
                return state[int(z3.Z3_get_index_value(context, node))]
            if kind == kinds.Z3_NUMERAL_AST:
                return terms.num(int(z3.Z3_get_numeral_string(context, node)))
            if kind != kinds.Z3_APP_AST:
                raise _Unreadable
            build = _READ.get(z3.Z3_get_decl_kind(context, z3.Z3_get_app_decl(context, node)))
            if build is None:
                raise _Unreadable
            count = z3.Z3_get_app_num_args(context, node)
            found = known[node.value] = build(
                *(read(z3.Z3_get_app_arg(context, node, i)) for i in range(count))
            )
            return found

        return read(z3.Z3_fixedpoint_get_cover_delta(context, self._engine, -1, self._predicates[place]))


def _flattened(formula: Term) -> Term:
    """With a name for each large subterm that is shared. Spacer is several times faster so."""
    parts = terms.subterms(formula)
    uses = Counter(arg for part in parts for arg in part.args)
    image: dict[Term, Term] = {}
    sizes: dict[Term, int] = {}
    definitions: list[Term] = []
    for part in parts:
        image[part] = terms.BUILD[part.op](*(image[arg] for arg in part.args)) if part.args else part
        sizes[part] = 1 + sum(sizes[arg] for arg in part.args)
        if uses[part] > 1 and sizes[part] > _LARGEST_COPY:
            name = var(f"shared|{len(definitions)}", part.sort)
            definitions.append(eq(name, image[part]))
            image[part], sizes[part] = name, 1
    return and_(*definitions, image[formula])
