"""Callees by their contracts, and lemmas."""

from tests.c.test_definitions import TALLY
from tests.support import check_c, problem_of, run

CLEAR = r"""
    /*@ requires n >= 0;
        assigns %s;
        ensures \forall integer k; 0 <= k < n ==> a[k] %s; */  // proved
    void clear(int *a, int n) {
        for (int i = 0; i < n; i++) a[i] = 0;
    }
"""


def test_a_callee_with_a_loop_is_used_by_its_contract():
    result = check_c(
        CLEAR % ("a[0 .. n - 1]", "== 0")
        + r"""
    /*@ requires 0 <= m <= 1000;
        ensures \forall integer k; 0 <= k < 2 * m ==> a[k] == 0;  // proved
        ensures \forall integer k; k >= 2 * m ==> a[k] == \old(a[k]); */  // proved
    void halves(int *a, int m) { clear(a, m); clear(a + m, m); }  // proved proved
    """
    )
    assert "`clear` keeps its contract" in [each.text for each in result.checks[1].assumptions]


def test_what_a_contract_leaves_open_is_decided_by_the_body():
    check_c(
        CLEAR % ("a[0 .. n - 1]", ">= 0")
        + r"""
    void f(void) {
        int a[2];
        clear(a, 2);  // proved
        //@ check a[1] <= 0;  // proved
        //@ check a[0] == 1;  // violated
    }
    """
    )


def test_no_proof_uses_an_assigns_that_is_wrong():
    text = (
        CLEAR % ("a[1 .. n - 1]", ">= 0") + "void f(void) { int a[2] = {1, 1}; clear(a, 2); assert(a[0]); }"
    )
    found = {check.kind: check.status for check in run(text, "c").checks}
    assert found["assigns"] == found["assert"] == "violated"


def test_a_lemma_is_tried_and_proved_by_induction():
    result = run(
        TALLY
        + r"""
    /*@ lemma few: \forall int *a, x, integer n; n >= 0 ==> 0 <= Tally(a, n, x) <= n;
        lemma halves: \forall int *a, x, integer i, j, k;
            i <= j <= k ==> Tally(a, i, k, x) == Tally(a, i, j, x) + Tally(a, j, k, x);
        lemma unsaid: \forall int *a; \valid(a) ==> a != \null; */
    """,
        "c",
    )
    assert not result.checks and [check.status for check in result.tried] == ["proved", "proved", "unknown"]


def test_only_a_proved_lemma_is_used():
    text = (
        TALLY
        + r"""
    //@ lemma few: \forall int *a, x, integer n; n >= 0 ==> Tally(a, n, x) %s n;
    //@ requires n >= 0; ensures Tally(a, n, 7) %s n;
    void f(int *a, int n) { a[0] = 7; }
    """
    )
    assert [check.status for check in run(text % ("<=", "<="), "c").checks] == ["proved"]
    assert [check.status for check in run(text % ("<", "<"), "c").checks] == ["violated", "violated"]


def test_a_loop_knows_the_predicates_of_the_contract():
    text = r"""
        /*@ predicate Same{A,B}(int *p, integer n) =
              \forall integer k; 0 <= k < n ==> \at(p[k], A) == \at(p[k], B); */
        //@ ensures Same{Old,Post}(a, n);
        void f(int *a, int n) { for (int i = 0; i < n; i++) a[i] += 0; }
    """
    [(shown, [name], body)] = problem_of(text, "c").locations[0].predicates
    assert shown.format("i") == "Same{Pre,Here}(a, i)" and body.free == {name}


def test_induction_does_not_leave_the_type_of_a_variable():
    text = "unsigned g;\n//@ lemma wrong: g > -5 ==> g > 0;"
    assert [check.status for check in run(text, "c").checks] == ["violated"]


def test_a_lemma_is_used_only_for_arrays_of_its_type():
    check_c(r"""
    /*@ logic integer Bytes(unsigned char *a, integer n) = n <= 0 ? 0 : Bytes(a, n - 1) + a[n - 1];
        logic integer Words(int *a, integer n) = n <= 0 ? 0 : Words(a, n - 1) + a[n - 1];
        lemma positive: \forall unsigned char *a; Bytes(a, 1) >= 0; */
    int words[2];
    int main(void) {
        double share = 1.5;
        unsigned char bytes[2];
        words[0] = bytes[0] - 300;
        if (share > 0) {
            //@ check Bytes(&bytes[0], 1) >= 0 && Words(&words[0], 1) >= 0;  // unknown: floating-point
        }
    }
    """)
