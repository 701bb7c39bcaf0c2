"""Predicates, logic functions and axioms."""

from tests.support import check_c, run

TALLY = r"""
    typedef unsigned index_t;
    /*@ logic integer Tally(int *a, integer lo, integer hi, int x) =
            hi <= lo ? 0 : Tally(a, lo, hi - 1, x) + (a[hi - 1] == x ? 1 : 0);
        logic integer Tally(int *a, integer n, int x) = Tally(a, 0, n, x); */
"""


def assumed(result):
    return [each.text for check in result.checks for each in check.assumptions]


def test_predicates_are_overloaded_and_take_labels():
    check_c(r"""
        typedef int item;
        /*@ axiomatic Ranges {
                predicate Same{A,B}(item *p, integer lo, integer hi) =
                    \forall integer k; lo <= k < hi ==> \at(p[k], A) == \at(p[k], B);
                predicate Same{A,B}(item *p, integer n) = Same{A,B}(p, 0, n);
            }
            logic integer LIMIT = 5; */
        /*@ requires room: LIMIT < i < n;
            ensures front: Same{Old,Here}(a, i);  // proved
            ensures back: Same{Pre,Post}(a + 1, i, n - 1);  // proved
            ensures all: Same{Old,Here}(a, n); */  // violated
        void put(item *a, int n, int i) { a[i] = 1; }
    """)


def test_definitions_come_from_headers_and_a_prototype_has_the_contract(tmp_path):
    (tmp_path / "box.acsl").write_text(r"""
        #ifndef BOX_ACSL
        #define BOX_ACSL
        struct box { int *cells; int used; };
        /*@ logic integer Used{L}(struct box *b) = b->used;
            logic int *Cells{L}(struct box *b) = b->cells;
            predicate Sound{L}(struct box *b) =
                \valid(b) && 0 < Used(b) && \valid(Cells(b) + (0 .. Used(b) - 1)); */
        #endif
    """)
    (tmp_path / "box.h").write_text(r"""
        #include "box.acsl"
        /*@ requires Sound(box); ensures \result == Cells(box)[Used(box) - 1]; */
        int top(struct box *box);
    """)
    text = '#include "box.acsl"\n#include "box.h"\nint top(struct box *b) { return b->cells[b->used - 1]; }'
    result = run(text, "c", path=str(tmp_path / "box.c"), checks=("assert", "memory"))
    assert not result.warnings and {c.status for c in result.checks} == {"proved"}
    assert {c.kind for c in result.checks} == {"ensures", "memory"}


def test_a_quantifier_of_a_predicate_captures_no_argument():
    check_c(r"""
        //@ predicate Has(int *a, integer x) = \exists integer k; 0 <= k < 2 && a[k] == x;
        void f(void) {
            int a[2] = {1, 0};
            //@ assert \forall integer k; 0 <= k < 2 ==> Has(&a[0], k);  // proved
            //@ assert \forall integer k; 0 <= k < 3 ==> Has(&a[0], k);  // violated
        }
    """)


def test_a_recursive_function_reads_the_cells_of_its_label():
    result = check_c(
        TALLY
        + r"""
    /*@ ensures \result == Tally(a, n, x); */  // proved
    index_t tally(int *a, index_t n, int x) {
        index_t found = 0;
        //@ loop invariant found <= i <= n && found == Tally(a, i, x);  // proved
        for (index_t i = 0; i < n; i++) found += a[i] == x;
        return found;
    }
    /*@ requires a[0] == 1 && a[1] == 1;
        ensures Tally{Old}(a, 1, 1) == 1 && Tally(a, 1, 1) == 0 && Tally(a + 1, 1, 1) == 1;  // proved
        ensures Tally(a, 2, 1) == 2; */  // violated
    void drop(int *a) { a[0] = 0; }
    """
    )
    assert not any("Tally" in text for text in assumed(result))


def test_a_recursive_function_reads_members_and_globals():
    check_c(r"""
        struct pair { int key, weight; };
        int least;
        /*@ logic integer Load(struct pair *p, integer n) =
                n <= 0 ? 0 : Load(p + 1, n - 1) + (p->key >= least ? p->weight : 0); */
        void f(void) {
            struct pair all[2] = {{1, 10}, {2, 20}};
            least = 1;
        before:
            least = 2;
            //@ assert Load(&all[0], 1) == 0 && Load{before}(&all[0], 1) == 10;  // proved
            //@ assert Load(&all[1], 1) == 20;  // proved
            //@ assert Load(&all[0], 2) == 30;  // violated
        }
    """)


def test_a_definition_that_may_not_end_is_an_assumption():
    text = r"""
        //@ logic integer f(integer n) = %s;
        //@ ensures f(0) == 1;  // proved
        void g(void) {}
    """
    for body in ("n <= 0 ? 1 : f(n - 1) + f(n - 2)", "n == 0 ? 1 : f(n / 10)"):
        assert not assumed(check_c(text % body))
    for body in ("n == 0 ? 1 : f(n - 1)", "n <= 0 ? 1 : f(n + 1)", "n <= 0 ? 1 : f(n) + 1"):
        assert "not shown to end" in assumed(check_c(text % body))[0]


def test_equations_define_a_function_where_they_speak():
    result = check_c(r"""
        /*@ axiomatic Steps {
                logic integer steps(integer n);
                axiom next: \forall integer n; n >= 0 ==> steps(n + 1) == steps(n) + 3;
                axiom none: steps(0) == 0;
                logic integer spare(integer n);
                axiom unused: spare(0) == 0;
            } */
        void f(int n) {
            int x = 0;
            //@ check steps(1) == 3;  // proved
            //@ check steps(2) == 7;  // violated
            //@ check steps(-1) == -3;  // unknown
        }
    """)
    assert set(assumed(result)) == {"the axiom `next` holds", "the axiom `none` holds"}


def test_equations_speak_of_arrays_too():
    check_c(r"""
        /*@ axiomatic Total {
                logic integer total{L}(int *a, integer i, integer j) reads a[i .. j - 1];
                axiom empty{L}: \forall int *a, integer i; total(a, i, i) == 0;
                axiom more{L}: \forall int *a, integer i, j;
                    i <= j ==> total(a, i, j + 1) == total(a, i, j) + a[j];
            } */
        /*@ requires n >= 0;
            ensures \result == total(a, 0, n); */  // proved
        long add(int *a, int n) {
            long s = 0;
            //@ loop invariant 0 <= i <= n && s == total(a, 0, i);  // proved
            for (int i = 0; i < n; i++) s += a[i];
            return s;
        }
    """)


def test_other_axioms_over_integers_are_named_assumptions():
    result = check_c(r"""
        /*@ axiomatic Cost { logic integer cost(integer n); axiom dear: \forall integer n; cost(n) > n; } */
        void f(int n) {
            while (n > 9) n--;
            //@ assert cost(n) != n;  // proved
        }
    """)
    assert assumed(result) == ["the axiom `dear` holds"]


def test_an_inductive_predicate_holds_by_its_cases_alone():
    check_c(r"""
        /*@ inductive Odd(integer n) {
                case one: Odd(1);
                case on: \forall integer n; n > 0 && Odd(n) ==> Odd(n + 2);
            } */
        void f(void) {
            //@ check Odd(3);  // proved
            //@ check Odd(4);  // violated
        }
    """)


def test_what_cannot_be_used_leaves_only_its_own_checks_undecided():
    check_c(r"""
        /*@ inductive Mixed{A,B}(int *a, integer n) {
                case same{A}: \forall int *a, integer n; Mixed{A,A}(a, n);
            }
            predicate Broken(integer n) = n > nowhere;
            predicate Listed(\list<integer> all) = \true;
            logic integer ping(integer n) = pong(n) + 1;
            logic integer pong(integer n) = ping(n);
            axiomatic State { logic integer seen{L}; } */
        /*@ ensures Mixed{Old,Here}(a, 1); */  // unknown: cases about memory
        void f(int *a) { a[0] = 1; }
        /*@ ensures Broken(n); */  // unknown: `nowhere` is not declared
        void g(int n) {}
        /*@ ensures ping(n) == 0; */  // unknown: through another function
        void h(int n) {}
        /*@ ensures seen == \old(seen); */  // unknown: `seen`
        void i(int *a) { a[0] = 1; }
        /*@ requires Listed(n);
            ensures n > 0; */  // unknown: cannot be read
        void j(int n) {}
    """)


def test_an_axiom_about_a_variable_keeps_a_failing_run_from_counting():
    check_c(r"""
        int level;
        //@ axiomatic Level { axiom high: level > 0; }
        //@ ensures \result > 0;  // unknown: the axiom `high`
        int get(void) { return level; }
    """)


def test_sums_and_their_like():
    check_c(r"""
        void f(void) {
            int a[4] = {3, 0, 5, 2}, x = 5;
            //@ check \sum(0, 3, \lambda integer k; a[k]) == 10;  // proved
            //@ check \sum(1, 2, \lambda integer k; a[k + 1]) == 7;  // proved
            //@ check \sum(2, 1, \lambda integer k; a[k]) == 0;  // proved
            //@ check \sum(-1, -1, \lambda integer k; (&a[1])[k] * k) == -3;  // proved
            //@ check \numof(3, 3, \lambda integer k; a[k] < x) == 1;  // proved
            //@ check \max(2, 3, \lambda integer k; a[k]) == 5;  // proved
            //@ check \min(2, 3, \lambda integer k; a[k]) == 2;  // proved
            //@ check \product(1, 3, \lambda integer k; k) == 7;  // violated
        }
        /*@ requires n >= 0;
            ensures \result == \numof(0, n - 1, \lambda integer j; a[j] > 0); */  // proved
        int positives(int *a, int n) {
            int c = 0;
            //@ loop invariant 0 <= i <= n && c == \numof(0, i - 1, \lambda integer k; a[k] > 0);  // proved
            for (int i = 0; i < n; i++) c += a[i] > 0;
            return c;
        }
    """)


def test_a_declared_function_may_hang_on_each_member_that_it_reads():
    check_c(r"""
        struct pair { int a, b, c; };
        /*@ axiomatic Worth {
              logic integer worth{L}(struct pair *p, integer n) reads p->a, p->b;
              axiom first{L}: \forall struct pair *p; worth(p, 0) == p->a;
            } */
        //@ ensures worth(p, 1) == \old(worth(p, 1));  // unknown
        void read(struct pair *p) { p->b++; }
        //@ ensures worth(p, 1) == \old(worth(p, 1));  // proved
        void unread(struct pair *p) { p->c++; }
    """)
