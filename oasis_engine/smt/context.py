"""A z3 context, and terms translated into it.

This calls z3's C API directly: its object layer costs more than most of our queries do.
"""

from __future__ import annotations

import re
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from z3 import z3core as z3
from z3.z3types import Ast, Z3Exception
from z3.z3types import Sort as NativeSort

from oasis_engine.data.terms import ATOMS, ZERO, Op, Sort, Term, div, ite, le, mod, neg, subterms
from oasis_engine.data.theory import reduced

Native = Any

# Spacer's newer way to project is exponential in deeply shared terms, and cannot be interrupted.
z3.Z3_global_param_set("smt.qsat_use_qel", "false")

_VARIADIC = {Op.ADD: z3.Z3_mk_add, Op.MUL: z3.Z3_mk_mul, Op.AND: z3.Z3_mk_and, Op.OR: z3.Z3_mk_or}
_FIXED = {
    Op.DIV: z3.Z3_mk_div,
    Op.MOD: z3.Z3_mk_mod,
    Op.ITE: z3.Z3_mk_ite,
    Op.EQ: z3.Z3_mk_eq,
    Op.LE: z3.Z3_mk_le,
    Op.LT: z3.Z3_mk_lt,
    Op.NOT: z3.Z3_mk_not,
    Op.SELECT: z3.Z3_mk_select,
}
_CANCELLED = re.compile(r"cancel|interrupt|timeout|resource limit|no current model")  # A model is made late.


class OutOfTime(Exception):
    """A query was asked after the deadline, or z3 was stopped in the middle of a call."""


def array(items: Sequence[Native]) -> Native:
    return (Ast * len(items))(*items)


class Smt:
    """One thread's solver context. No query runs past `deadline`, a time of `time.monotonic`,
    and none starts once `stop` is set."""

    def __init__(self, deadline: float = float("inf"), stop: threading.Event | None = None) -> None:
        self.deadline = deadline
        self._stop = stop or threading.Event()
        config = z3.Z3_mk_config()
        # Without reference counts, every term lives as long as the context does.
        self.native = z3.Z3_mk_context(config)
        z3.Z3_del_config(config)
        self._handler = z3.Z3_set_error_handler(self.native, lambda *_: None)
        self.sorts = {Sort.INT: z3.Z3_mk_int_sort(self.native), Sort.BOOL: z3.Z3_mk_bool_sort(self.native)}
        self.sorts[Sort.ARRAY] = z3.Z3_mk_array_sort(self.native, self.sorts[Sort.INT], self.sorts[Sort.INT])
        self.reductions: dict[Term, Term] = {}
        self._translated: dict[Term, Native] = {}
        self._owner: int | None = threading.get_ident()
        # At exit, a module's names may be gone before its objects are.
        self._delete, self._thread = z3.Z3_del_context, threading.get_ident

    def __del__(self) -> None:
        self._owner = None
        self._delete(self.native)

    def release(self, dec_ref: Native, made: Native) -> None:
        """For a `__del__`. The collector of cycles may run it after the context's, or in another thread
        while this one is inside z3. Then the object is left to go with the context."""
        if self._owner == self._thread():
            dec_ref(self.native, made)

    def call(self, function: Native, *args: Native) -> Native:
        """For what does some work in z3: all of that fails in a context that was interrupted."""
        try:
            return function(self.native, *args)
        except Z3Exception as error:
            if _CANCELLED.search(str(error)) or time.monotonic() >= self.deadline:
                raise OutOfTime from error
            raise

    def seconds_left(self) -> float:
        left = self.deadline - time.monotonic()
        if left <= 0 or self._stop.is_set():
            raise OutOfTime
        return left

    @contextmanager
    def within(self, share: float) -> Iterator[None]:
        """Allow a `with` block only this share of the time that is left."""
        deadline = self.deadline
        self.deadline = time.monotonic() + share * self.seconds_left()
        try:
            yield
        finally:
            self.deadline = deadline

    def interrupt(self) -> None:
        """End the running query and refuse later ones. Any thread may call this."""
        self.deadline = 0.0
        with suppress(Z3Exception):  # It would be the other thread's last error.
            z3.Z3_interrupt(self.native)

    def symbol(self, name: str) -> Native:
        return z3.Z3_mk_string_symbol(self.native, name)

    def parameters(self, values: dict[str, int | bool]) -> Native:
        """A parameter set, which lives until the context makes its next object."""
        parameters = z3.Z3_mk_params(self.native)
        for name, value in values.items():
            setter = z3.Z3_params_set_bool if isinstance(value, bool) else z3.Z3_params_set_uint
            setter(self.native, parameters, self.symbol(name), value)
        return parameters

    def translate(self, root: Term) -> Native:
        """Quantifiers, and atoms other than cells, become unknowns. Their laws are the solver's business."""
        known = self._translated
        root = root if root.is_plain else reduced(root, self.reductions)
        if root not in known:
            for term in subterms(root, skip=known):
                if term.op is Op.FORALL and not term.free:
                    known[term] = self._unknown(Sort.BOOL)
                elif not term.free:
                    known[term] = self._node(term, [known[arg] for arg in term.args])
        return known[root]

    def _unknown(self, sort: Sort) -> Native:
        """A user's name never reaches the solver."""
        symbol = z3.Z3_mk_int_symbol(self.native, len(self._translated))
        return z3.Z3_mk_const(self.native, symbol, self.sorts[sort])

    def _node(self, term: Term, args: list[Native]) -> Native:
        context = self.native
        if term.op in _FIXED:
            return _FIXED[term.op](context, *args)
        if term.op in _VARIADIC:
            return _VARIADIC[term.op](context, len(args), array(args))
        if term.op in ATOMS or term.op is Op.APPLY:
            # z3 is slow to tell arrays apart, which a function of them would make it do.
            is_named = [arg.sort is Sort.ARRAY or arg.op is Op.FUNCTION for arg in term.args]
            pairs = list(zip(term.args, args, is_named, strict=True))
            name = " ".join(
                [term.op.name, *(str(z3.Z3_get_ast_id(context, a)) for _, a, named in pairs if named)]
            )
            args = [native for _, native, named in pairs if not named]
            domain = (NativeSort * len(args))(*[self.sorts[arg.sort] for arg, _, named in pairs if not named])
            function = z3.Z3_mk_func_decl(
                context, self.symbol(name), len(args), domain, self.sorts[term.sort]
            )
            return z3.Z3_mk_app(context, function, len(args), array(args))
        if term.op in (Op.VAR, Op.FUNCTION) or term.sort is Sort.ARRAY:
            return self._unknown(term.sort)
        if term.sort is Sort.BOOL:
            return z3.Z3_mk_true(context) if term.value else z3.Z3_mk_false(context)
        if term.op is Op.CONST:
            return z3.Z3_mk_numeral(context, str(term.value), self.sorts[Sort.INT])
        left, right = term.args
        euclid = div if term.op is Op.QUOT else mod
        return self.translate(ite(le(ZERO, left), euclid(left, right), neg(euclid(neg(left), right))))
