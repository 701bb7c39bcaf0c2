"""What ACSL says of memory."""

import pytest

from tests.support import check_c

from .memory import check_memory


def test_a_range_that_is_required_may_be_used_and_no_more():
    check_memory(r"""
        /*@ requires n >= 0 && \valid(a + (0 .. n - 1)); */
        void clear(int *a, int n) {
            for (int i = 0; i < n; i++) a[i] = 0;   // proved
            a[n] = 0;                               // violated
        }
        /*@ requires \valid_read(p); */
        void mark(int *p) {
            int old = *p;                           // proved
            *p = old;                               // unknown: may be written
        }
    """)


def test_parameters_may_overlap_unless_they_are_separated():
    check_memory(r"""
        /*@ requires \valid(p) && \valid(q); */
        void maybe(int *p, int *q) { *p = 1; *q = 2; assert(*p == 1); }   // unknown: overlap
        /*@ requires \valid(p) && \valid(q) && \separated(p, q); */
        void apart(int *p, int *q) { *p = 1; *q = 2; assert(*p == 1); }   // proved
    """)


def test_a_string_ends_at_its_length():
    check_memory(r"""
        /*@ requires valid_read_string(s); */
        int last(const char *s) {
            const char *p = s;
            while (*p) p++;                 // proved
            //@ assert p - s == strlen(s);
            return p[1];                    // violated
        }
    """)


def test_the_measures_of_a_pointer():
    check_memory(r"""
        int main(void) {
            int a[4], b, *p = a + 1, *none = 0;
            /*@ assert \offset(p) == 4 && \block_length(p) == 16 && none == \null; */              // proved
            /*@ assert \base_addr(p) == \base_addr(&a[3]) && \base_addr(p) != \base_addr(&b); */   // proved
            /*@ assert \valid(p + (0 .. 2)) && !\valid(none) && \separated(p, a); */               // proved
            /*@ assert \valid(p + (0 .. 3)); */                                                    // violated
        }
    """)


def test_a_call_changes_what_its_contract_assigns():
    check_memory(r"""
        /*@ assigns *p; ensures *p == \old(*p) + 1; */
        void bump(int *p);
        int main(void) {
            int a[2] = {1, 1};
            bump(a);
            assert(a[0] == 2 && a[1] == 1);   // proved
        }
    """)


def test_an_open_check_names_what_its_own_run_leans_on():
    check_memory("""
        void tally(int *hits, int *misses) {
          *misses = 0;                              // unknown: how much `misses`
          *hits = 0;                                // unknown: how much `hits`
          for (int i = 0; i < 3; i++) ++*hits;      // unknown: how much `hits`
          int missed = *misses;                     // unknown: how much `misses`
          assert(missed == 0);                      // unknown: `hits` and `misses` overlap
        }
    """)


@pytest.mark.parametrize(
    ("parameters", "body", "assumed"),
    [
        ("int *a, short *b", "*b = 1; *a = 2; assert(*b == 1);", ["such as `a` and `b`, do not overlap"]),
        ("int *restrict a, short *b", "*b = 1; *a = 2; assert(*b == 1);", []),
        ("int *a, short *b", "*b = 1; *a = 2;", []),
        (
            "int *a, int *restrict b",
            "*b = 1; work(); *a = 2;",
            ["free what `a` points", "free what `b` points"],
        ),
    ],
)
def test_a_proof_names_what_it_assumes_of_other_code(parameters, body, assumed):
    text = rf"void work(void); /*@ requires \valid(a) && \valid(b); */ void f({parameters}) {{ {body} }}"
    for check in check_memory(text).checks:
        said = [each.text for each in check.assumptions if not each.text.startswith("requires")]
        assert len(said) == len(assumed) and all(map(str.__contains__, said, assumed)), said


def test_an_old_value_is_not_the_one_that_another_pointer_has_written():
    check_c(
        r"""
        /*@ requires \valid(a) && \valid(b); ensures *a == \old(*a); */ // unknown: overlap
        void halve(int *a, int *b) { *b /= 2; }
        /*@ requires \valid(a) && \valid(b) && \separated(a, b); ensures *a == \old(*a); */ // proved
        void apart(int *a, int *b) { *b /= 2; }""",
        checks=("assert",),
    )


def test_two_pointers_to_integers_are_to_one_cell_or_to_two():
    check_c(
        r"""
        /*@ requires \valid(p) && \valid(q);
            ensures *p == \old(*q) && *q == \old(*p); */ // proved
        void swap(int *p, int *q) { int held = *p; *p = *q; *q = held; }
        /*@ requires \valid(p) && \valid(q);
            ensures *p == \old(*q); */ // unknown: overlap
        void clever(int *p, int *q) { *p += *q; *q = *p - *q; *p -= *q; }""",
        checks=("assert",),
    )
