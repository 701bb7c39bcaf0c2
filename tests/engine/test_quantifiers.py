"""Quantifiers and defined functions: their values, and what the solver makes of them."""

import pickle

import pytest

from oasis_engine.data import terms as t
from oasis_engine.data.binders import SUM
from oasis_engine.data.cells import Cells
from oasis_engine.data.evaluate import evaluate
from oasis_engine.data.terms import ONE, ZERO, Sort, add, and_, eq, implies, le, lt, mul, not_, select, sub
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import Solver, Status
from oasis_engine.smt.validity import satisfiable

a, (i, j, n), (k, m) = t.array("a[]"), map(t.var, "ijn"), map(t.bound, "km")
FACTORIAL = t.function(
    "fact", Sort.INT, [k], t.ite(le(k, ZERO), ONE, mul(k, t.apply(t.function("fact", Sort.INT), sub(k, ONE))))
)


def below(end, body, name=k):
    return t.forall(name, implies(and_(le(ZERO, name), lt(name, end)), body))


def ascending(cells, end):
    inside = and_(le(ZERO, k), le(k, m), lt(m, end))
    return t.forall(k, t.forall(m, implies(inside, le(select(cells, k), select(cells, m)))))


def squares(cells, end):
    return below(end, eq(select(cells, k), mul(k, k)))


def rows(cells, end):
    return below(end, below(n, eq(select(cells, add(mul(n, k), m)), ZERO), m))


def cells(*values):
    return Cells.filled(0, dict(enumerate(values)))


@pytest.mark.parametrize(
    ("term", "value"),
    [
        (ascending(a, n), False),
        (ascending(a, i), True),
        (t.exists(k, and_(le(ZERO, k), lt(k, n), eq(select(a, k), i))), True),
        (t.forall(k, le(ZERO, select(a, k))), None),
        (t.apply(SUM, a, n), 12),
        (t.apply(FACTORIAL, n), 24),
        (t.apply(t.function("free", Sort.INT), n), None),
    ],
)
def test_values(term, value):
    assert evaluate(term, {a: cells(1, 3, 6, 2), i: 3, n: 4}) == value


def test_a_function_crosses_a_pipe_with_its_definition():
    call = t.apply(t.function("twice", Sort.INT, [k], add(k, k)), n)
    data = pickle.dumps(call)
    del call
    assert evaluate(pickle.loads(data), {n: 4}) == 8


NEXT, BEFORE = add(i, ONE), select(a, sub(i, ONE))
WRITTEN = t.store(a, add(mul(n, i), j), ONE)


@pytest.mark.parametrize(
    ("premise", "claim", "is_valid"),
    [
        (squares(a, i), squares(t.store(a, i, mul(i, i)), NEXT), True),
        (squares(a, i), squares(t.store(a, i, i), NEXT), False),
        (and_(ascending(a, i), le(BEFORE, select(a, i))), ascending(a, NEXT), True),
        (ascending(a, i), ascending(a, NEXT), False),
        (and_(rows(a, i), le(ZERO, j), lt(j, n)), rows(WRITTEN, i), True),
        (and_(rows(a, i), lt(j, n)), rows(WRITTEN, i), False),
        (le(ZERO, i), eq(t.apply(FACTORIAL, NEXT), mul(t.apply(FACTORIAL, i), NEXT)), True),
        (t.TRUE, eq(t.apply(FACTORIAL, NEXT), mul(t.apply(FACTORIAL, i), NEXT)), False),
        (le(n, i), eq(t.apply(SUM, t.store(a, i, j), n), t.apply(SUM, a, n)), True),
        (le(i, n), eq(t.apply(SUM, t.store(a, i, j), n), t.apply(SUM, a, n)), False),
        (and_(le(i, n), le(n, i), squares(a, NEXT), le(ZERO, n)), eq(select(a, i), mul(n, n)), True),
    ],
)
def test_validity(premise, claim, is_valid):
    assert (satisfiable(Smt(), and_(premise, not_(claim))) is Status.UNSAT) == is_valid


def test_a_model_in_which_the_quantifiers_really_hold():
    formula = and_(ascending(a, n), below(n, le(select(a, k), t.num(-5))), lt(t.num(4), n))
    solver = Solver(Smt(), formula)
    assert solver.realise() is Status.SAT
    assert evaluate(formula, solver.values([a, n])) is True


def summing(first):
    """Of the cells before an index. With no `first` case, the recursion never ends."""
    cells, itself = t.bound("cells", Sort.ARRAY), t.function("total", Sort.INT)
    more = add(t.apply(itself, cells, sub(k, ONE)), select(cells, sub(k, ONE)))
    return t.function("total", Sort.INT, [cells, k], t.ite(le(k, ZERO), ZERO, more) if first else more)


@pytest.mark.parametrize(
    ("premise", "first", "is_valid"),
    [
        (le(n, i), True, True),
        (lt(i, ZERO), True, True),
        (le(sub(n, ONE), i), True, False),
        (le(n, i), False, False),
    ],
)
def test_a_write_that_a_function_does_not_read_leaves_it_alone(premise, first, is_valid):
    before, after = (t.apply(summing(first), each, n) for each in (a, t.store(a, i, j)))
    assert (satisfiable(Smt(), and_(premise, t.ne(before, after))) is Status.UNSAT) == is_valid
