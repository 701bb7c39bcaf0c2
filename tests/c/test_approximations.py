"""What is not modelled neither blocks a proof nor makes a counterexample."""

import pytest

from tests.support import check_c


def test_noise_is_irrelevant():
    result = check_c("""
        #include <stdio.h>
        struct queue { int drops; };
        int fetch(struct queue *);
        int pump(struct queue *q, int want) {
          char slots[32]; unsigned digest = 7; float load = 0; int taken = 0, spare = 32;
          while (spare && taken < want) {   // relevant: spare taken
            int item = fetch(q);
            if (item < 0) { q->drops++; printf("%d", taken); continue; }
            slots[taken++] = item;          // proved
            spare--; digest = digest * 31 ^ item; load += item / 2.0;
          }
          assert(taken + spare == 32);      // proved
          return digest;
        }
    """)
    assert {"digest", "load", "slots"} <= set(result.loops[0].irrelevant)


@pytest.mark.parametrize(
    ("statements", "construct"),
    [
        ("int *p = &x; *(int *)(long)p += 1;", "a write through a pointer that is not followed"),
        ("touch(&x);", "the call of `touch`"),
        ("x = 0.5 * y;", "floating-point arithmetic"),
        ("union { int i; float f; } u = {.f = 1}; x = u.i;", "floating-point arithmetic"),
        ("volatile int v = 0; x = v;", "a read of the volatile `v`"),
        ('asm("" : "=r"(x));', "inline assembly"),
    ],
)
def test_a_run_that_leans_on_an_approximation_is_undecided(statements, construct):
    check_c(
        f"void f(int y) {{ int x = 0;\n{statements}\nassert(x == 0); }} // unknown: {construct} on line 2"
    )


def test_a_pointer_reaches_only_what_has_an_address():
    check_c("""
        int shared; static int own;
        void f(int *p) {
          int local = 1; shared = own = 1;
          *p = 0;
          assert(local == 1 && own == 1); // proved
          assert(shared == 1);            // unknown: whether `&shared` and `p` overlap
        }
    """)


def test_unknown_code_may_call_back():
    check_c("""
        static int depth;
        void enter(void) { depth++; }
        void elsewhere(void);
        int main(void) { elsewhere(); assert(depth == 0); } // unknown: the call of `elsewhere`
    """)


def test_an_address_in_a_global_initialiser_counts():
    check_c("""
        static int level; static int *knob = &level;
        int main(void) { *knob = 3; assert(level == 0); } // violated
    """)


def test_what_earlier_calls_left_is_no_input():
    check_c("""
        static int top;
        void push(void) { int stack[4]; if (top < 4)
          stack[top++] = 1; } // unknown: the value that `top` has from earlier calls
    """)


def test_a_real_failure_is_reported_among_approximations():
    check_c("""
        void f(double gain) {
          double level = 0;
          for (int i = 0; i < 3; i++) { level += gain;
            assert(i < 2); } // violated
        }
    """)


def test_computed_gotos_are_one_loop():
    result = check_c("""
        void run(void **code) {
          int depth = 0;
          push: depth++; goto *code[0];
          pop: if (depth > 0) depth--; goto *code[1];
          halt: assert(depth >= 0); // proved
        }
    """)
    assert len(result.loops) == 1


def test_a_packed_layout():
    check_c("""
        struct __attribute__((packed)) frame { char tag; int size; };
        void f(void) { assert(sizeof(struct frame) == 5); } // proved
    """)


def test_a_type_that_was_never_declared():
    check_c("""
        #include <missing.h>
        int total(handle_t h) {
          counter_t c = 0; int i = 0;
          while (i < 4) i++, c++;
          assert(i == 4); // proved
          assert(c == 4); // unknown
        }
    """)


def test_a_second_unknown_call_changes_again_what_was_read_in_between():
    check_c("""
        int level; void poke(void);
        void f(int noisy) {
          if (noisy) poke();
          int seen = level;
          if (noisy) { poke(); assert(seen == level); } // unknown: the call of `poke`
        }
    """)


def test_a_shift_by_a_variable_is_not_passed_over_as_free_of_overflow():
    check_c("int f(int n) { return 1 << n; } // violated", checks=("overflow",))


@pytest.mark.parametrize("value", ["7 / LIMIT", "table[2]"])
def test_no_failing_run_leans_on_passing_an_open_check(value):
    check_c(f"""
        #include "absent.h"
        int main(void) {{
          int x = {value};  // unknown
          assert(0);        // unknown: on line 4
        }}
    """)
