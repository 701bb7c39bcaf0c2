"""Labels, behaviors, `check`, `admit` and ghost code."""

from tests.support import check_c


def test_labels_look_back():
    check_c(r"""
        void f(int *a, int x) {
            a[0] = 1;
        first:
            x = 0, a[0] = 2;
            //@ ghost second: ;
            x = 3, a[0] = 4;
            //@ assert \at(a[0], first) == 1 && \at(x + a[0], second) == 2;  // proved
            while (x < 9) {
                x += 2, a[0] = 0;
                //@ assert x == \at(x, LoopCurrent) + 2 && \at(a[0], LoopEntry) == 4;  // proved
            }
            //@ assert \at(x, first) == 0;  // violated
        }
        void g(int *a, int x) {
            if (x) { a[0] = 0; maybe: x++; }
            //@ assert \at(a[0], maybe) == 0;  // unknown: may not have passed
        }
    """)


def test_behaviors_are_checked_to_be_complete_and_disjoint():
    check_c(r"""
        /*@ requires x != 0;
            behavior up: assumes x > 0; ensures \result == 1;  // proved
            behavior down: assumes x < 0; ensures \result == -1;  // proved
            behavior far: assumes x > 9;
            complete behaviors;  // proved
            complete behaviors up, far;  // violated
            disjoint behaviors up, down;  // proved
            disjoint behaviors; */  // violated
        int sign(int x) {
            x = x > 0 ? 1 : -1;
            //@ for down: assert x < 0;  // proved: plainly
            //@ for far, down: assert x < 0;  // violated
            return x;
        }
    """)


def test_a_behavior_is_chosen_by_the_state_on_entry():
    check_c(r"""
        //@ predicate Zero{L}(int *p) = *p == 0;
        /*@ behavior was: assumes Zero{Here}(p); ensures \result == 0; */  // proved
        int mark(int *p) { int old = *p; *p = 0; return old; }
    """)


def test_a_check_is_not_assumed_and_what_is_admitted_is_named():
    result = check_c(r"""
        /*@ check requires x > 0; */
        void f(int x, int y) {
            //@ check x > 0;  // violated
            //@ assert x >= 1;  // violated
            //@ admit y > 5;
            //@ assert y > 0;  // proved
        }
    """)
    assert [each.text for each in result.checks[-1].assumptions] == ["admit y > 5"]


def test_ghost_code_runs_beside_the_program():
    result = check_c(r"""
        //@ ghost int calls; int spare = 2;
        /*@ ghost
          /@ requires n >= 0; @/
          int twice(int n) { return 2 * n; } */
        /*@ requires n <= most;
            ensures calls == \old(calls) + 1; */  // proved
        void f(int n) /*@ ghost (int most) */ {
            //@ ghost calls++;
            //@ ghost int rounds = 0;
            for (int i = 0; i < n; i++) {
                //@ ghost rounds += 1;
            }
            /*@ ghost int d = twice(rounds);  // proved
                /@ assert n >= 0 ==> d <= 2 * most; @/ */  // proved
        }
        void g(void) {
            f(1) /*@ ghost (0) */;  // violated
        }
    """)
    assert not result.warnings


def test_ghost_code_cannot_act_on_the_program():
    check_c(r"""
        void writes(void) {
            int x = 0;
            //@ ghost x = 1;
            //@ assert x == 1;  // unknown: may act on the program
        }
        void leaves(int x) {
            x = x;
            //@ ghost if (x < 0) return;
            //@ assert x >= 0;  // unknown
        }
        void takes_no_branch(int c) {
            int x = 0;
            //@ ghost int g = 0;
            if (c) /*@ ghost g = 1; */ x = 1;
            //@ assert x == g;  // proved
        }
        void unread(void) {
            //@ ghost int g = 0;
            //@ ghost g = = 1; int h;
            //@ assert g == 0 && h == 0;  // unknown
        }
    """)
