"""Quantifiers in annotations."""

from tests.support import check_c, run


def test_quantifiers_speak_of_cells_now_and_before():
    check_c(r"""
        /*@ requires 0 <= i < n && \forall integer k; 0 <= k < n ==> a[k] > 0;
            ensures \forall integer k; 0 <= k < n && k != i ==> a[k] == \old(a[k]);  // proved
            ensures \exists integer k; 0 <= k < n && a[k] == 7;  // proved
            ensures \let m = \old(a[i]); \forall int j, k; 0 <= j <= k < n ==> a[j] + a[k] + m > 2;  // proved
        */
        void set(int *a, int n, int i) { a[i] = 7; }

        void wrong(void) {
            int a[3] = {1, 2, 0};
            //@ assert \forall integer k; 0 <= k < 3 ==> a[k] > 0;  // violated
        }
    """)


def test_a_variable_of_a_c_type_has_its_range():
    check_c(r"""
        void f(long n) {
            //@ assert \forall unsigned char c; 0 <= c < 256;  // proved
            //@ assert \forall unsigned char c; c < n ==> c < 256;  // proved
            //@ assert \exists unsigned u; u < 0;  // violated
        }
    """)


def test_what_is_not_known_may_differ_from_cell_to_cell():
    check_c(r"""
        void f(float *x) {
            int n = 0;
            //@ assert (\forall integer k; 0 <= k < 2 ==> (x[k] > 0 <==> k == 0)) ==> \false;  // unknown
        }
        void g(int **rows) {
            int n = 0;
            //@ assert !\forall integer k; 1 <= k < 3 ==> rows[k][0] == k;  // unknown
        }
    """)


def test_an_equivalence_keeps_its_meaning_as_a_conclusion():
    text = r"""
        /*@ ensures \result <==> \exists integer k; 0 <= k < n && a[k] == v; */  // proved
        _Bool has(const int *a, int n, int v) {
            _Bool seen = 0;
            for (int i = 0; i < n; i++) if (a[i] == v) seen = 1;
            return seen;
        }
    """
    annotated = check_c(text).annotated()
    assert ") == (\\" not in annotated
    assert {check.status for check in run(annotated, "c").checks} == {"proved"}
