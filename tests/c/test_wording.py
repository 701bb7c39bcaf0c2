"""Invariants on arrays, as they are shown. Each text must hold when it is pasted in."""

from textwrap import dedent

import pytest

from oasis_engine.data import terms as t
from oasis_engine.data.problem import Location, Shape, Span, Variable
from oasis_engine.explain.pointers import with_pointers
from oasis_engine.explain.quantified import plainer, wider
from oasis_engine.explain.tidy import tidy
from oasis_engine.explain.worded import Worded
from oasis_engine.frontend.notation import notation_for
from tests.support import run

i, j, n, k, m = t.var("i"), t.var("j"), t.var("n"), t.bound("k"), t.bound("l")
a, old, grid, cube = (t.array(name, 32, True) for name in ("a[]", "\\at(a[], Pre)", "A[][]", "B[][][]"))
PLACE = Location(
    (
        *map(Variable, (i, j)),
        Variable(n, changed=False, is_steady=True),
        *(Variable(each, is_memory=True) for each in (a, old)),
        Variable(grid, is_memory=True, shape=Shape((t.add(n, t.ONE),))),
        Variable(cube, is_memory=True, shape=Shape((t.num(20), t.num(5)))),
    ),
    Span(0, 0),
    Span(0, 0),
    macros=(("SIZE", 1000),),
)


def within(low, end, claim):
    return t.forall(k, t.implies(t.and_(t.le(low, k), t.lt(k, end)), claim))


def zero(cells, *index):
    return t.eq(t.select(cells, t.add(*index)), t.ZERO)


def shown(fact):
    return with_pointers(Worded([fact], PLACE, notation_for("c")).text)


@pytest.mark.parametrize(
    ("fact", "text"),
    [
        (zero(old, i), "\\at(a[\\at(i, Here)], Pre) == 0"),
        (zero(old, t.select(a, j)), "\\at(a[\\at(a[j], Here)], Pre) == 0"),
        (within(i, n, zero(old, n, t.neg(k))), "\\forall integer k; i <= k < n ==> \\at(a[n - k], Pre) == 0"),
        (t.le(i, t.first_zero(old, t.ZERO)), "i <= \\at(strlen(a), Pre)"),
        (zero(grid, t.mul(i, n), i, j, t.MINUS_ONE), "A[i][j - 1] == 0"),
        (zero(cube, t.mul(t.num(20), i), t.mul(t.num(5), j), t.num(8)), "B[i][j + 1][3] == 0"),
        (zero(cube, t.mul(t.num(20), i), t.MINUS_ONE), "B[i - 1][3][4] == 0"),
        (t.le(i, t.num(999)), "i < SIZE"),
        (zero(a, t.num(999), t.neg(i)), "a[SIZE - i - 1] == 0"),
        (t.eq(i, t.num(500)), "i == SIZE / 2"),
        (
            t.or_(t.eq(j, t.ZERO), within(t.ZERO, i, zero(a, k))),
            "j != 0 ==> \\forall integer k; 0 <= k < i ==> a[k] == 0",
        ),
        (plainer(within(t.ZERO, t.ONE, zero(a, k))), "a[0] == 0"),
        (tidy(t.lt(t.add(i, t.quot(t.add(i, t.neg(i)), t.num(2))), n)), "i < n"),
    ],
)
def test_a_fact_is_shown_as_acsl_reads_it(fact, text):
    assert shown(fact) == text


def test_a_second_lower_bound_may_go():
    links = t.and_(t.le(i, k), t.le(k, m), t.lt(m, n), t.le(t.ZERO, m))
    fact = t.forall(k, t.forall(m, t.implies(links, t.le(t.select(a, k), t.select(a, m)))))
    assert shown(next(wider(fact))) == "\\forall integer k, l; i <= k <= l < n ==> a[k] <= a[l]"


@pytest.mark.parametrize(
    ("link", "words"),
    [
        (t.TRUE, "`a` is sorted before `n`"),
        (t.lt(k, i), "every cell of `a` before `i` is at most every later cell before `n`"),
        (t.le(i, m), "every cell of `a` from `i` to `n - 1` is at least every earlier cell"),
    ],
)
def test_an_order_is_told_in_words(link, words):
    links = t.and_(t.le(t.ZERO, k), t.lt(k, m), t.lt(m, n), link)
    fact = t.forall(k, t.forall(m, t.implies(links, t.le(t.select(a, k), t.select(a, m)))))
    assert Worded([fact], PLACE, notation_for("c")).told(fact).words == words


PASTED = {
    "\\forall integer k; 0 <= k < i ==> A[k][2] == 7": """
        void f(int n, int m, int (*A)[5]) {
            for (int i = 0; i < n; i++) A[i][2] = 7;
            //@ assert 0 <= m < n ==> A[m][2] == 7;
        }""",
    "\\forall integer k; 0 <= k < i ==> block[k] == 1": """
        #include <stdlib.h>
        void f(int n, int m) {
            int *block = malloc(sizeof(int) * n);
            for (int i = 0; i < n; i++) block[i] = 1;
            //@ assert 0 <= m < n ==> block[m] == 1;
        }""",
    "((char *)any)[k] == 1": """
        void f(int n, void *any) {
            for (int i = 0; i < n; i++) ((char *)any)[i] = 1;
            //@ assert \\forall integer m; 0 <= m < n ==> ((char *)any)[m] == 1;
        }""",
    "!Has(a, i, wanted)": """
        /*@ predicate Has(int *a, integer n, integer v) = \\exists integer x; 0 <= x < n && a[x] == v; */
        /*@ ensures !\\result ==> !Has(a, n, wanted); */
        int f(int *a, int n, int wanted) {
            for (int i = 0; i < n; i++) if (a[i] == wanted) return 1;
            return 0;
        }""",
    "\\forall integer k; i <= k < n ==> a[k] == \\at(a[k], Pre)": """
        /*@ ensures \\forall integer k; 0 <= k < n ==> a[k] == \\old(a[k]) + 1; */
        void f(int *a, int n) {
            for (int i = 0; i < n; i++) a[i]++;
        }""",
    "loop invariant i <= SIZE": """
        #define SIZE 100000
        void f(int n) {
            int i = 0;
            while (i < SIZE && i < n) i++;
            //@ assert i <= SIZE;
        }""",
    "All(a, i, (int)0)": """
        /*@ predicate All(int *a, integer n, int v) = \\forall integer x; 0 <= x < n ==> a[x] == v; */
        /*@ ensures All(a, n, (int)0); */
        void f(int *a, int n) { for (int i = 0; i < n; i++) a[i] = 0; }""",
    "odd(a, i)": """
        /*@ logic integer odd(int *a, integer n) = n <= 0 ? 0 : odd(a, n - 1) + (a[n - 1] % 2 ? 1 : 0); */
        /*@ requires n >= 0; ensures \\result == odd(a, n); */
        int f(int *a, int n) {
            int count = 0;
            for (int i = 0; i < n; i++) if (a[i] % 2) count++;
            return count;
        }""",
    "sum_up_to(a, i - 1)": """
        /*@ requires n >= 0; ensures \\result == \\sum(0, n - 1, \\lambda integer k; a[k]); */
        int f(int *a, int n) {
            int total = 0;
            for (int i = 0; i < n; i++) total += a[i];
            return total;
        }""",
}


@pytest.mark.parametrize("fact", PASTED)
def test_an_invariant_is_written_in_and_holds(fact):
    result = run(dedent(PASTED[fact]), "c", checks=("assert",))
    assert result.verdict == "safe" and fact in result.annotated()
    again = run(result.annotated(), "c", checks=("assert",))
    assert {check.status for check in again.checks if check.kind == "invariant"} == {"proved"}
    assert not again.errors and not again.warnings


def test_an_array_of_pointers_is_named():
    text = """void f(int n) {
        if (n < 1) return;
        int *slots[n];
        for (int i = 0; i < n; i++) slots[i] = 0;
        for (int i = 0; i < n; i++) assert(!slots[i]);
    }"""
    loop = run("#include <assert.h>\n" + text, "c", checks=("assert",)).loops[0]
    assert "\\forall integer k; 0 <= k < i ==> slots[k] == \\null" in loop.invariant


def test_here_is_read_within_another_label():
    text = """void f(int *a) {
        int i = 1;
        a[1]++;
        //@ assert a[i] == \\at(a[\\at(i, Here)], Pre) + 1;
        //@ assert a[i] == \\at(\\at(a[i], Here), Pre) + 1;
    }"""
    assert [check.status for check in run(text, "c").checks] == ["proved", "violated"]


def test_a_parameter_at_entry_is_relevant_by_its_name():
    text = """/*@ requires left >= 0; ensures \\result == left; */
        int f(int left) { int done = 0; while (left--) done++; return done; }"""
    assert run(text, "c").loops[0].relevant == ("done", "left")


def test_a_failing_run_has_the_subscripts_of_a_matrix():
    text = """void f(int n) {
        if (n != 3) return;
        int A[2][n];
        for (int i = 0; i < 2; i++) for (int j = 0; j < n; j++) A[i][j] = i + j;
        //@ assert A[1][2] == 0;
    }"""
    [last] = [check.trace[-1] for check in run(text, "c").checks if check.status == "violated"]
    assert last.values["A[1][2]"] == 3
    assert [(row.form, row.values) for row in last.rows] == [("A[0][]", (0, 1, 2)), ("A[1][]", (1, 2, 3))]
