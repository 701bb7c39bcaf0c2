"""Calls, contracts and written invariants."""

from oasis_engine.frontend.c.link.linking import MAX_INLINED
from tests.support import check_c, run


def test_a_function_is_tried_alone_and_then_as_it_is_called():
    result = check_c("""
        static int share(int parts) { int left = 60;
          assert(left > 0);       // proved
          return left / parts; }  // proved
        int main(void) { return share(3) + share(4); }
    """)
    assert [found.callers for found in result.checks] == [(), ("main",)]


def test_one_bad_call_is_enough():
    check_c("""
        static int share(int parts) { return 60 / parts; } // violated
        int good(void) { return share(3); }
        int bad(int n) { return n > 5 ? share(n - 6) : 0; }
    """)


def test_a_function_whose_address_is_taken_has_unknown_callers():
    check_c("""
        static int share(int parts) { return 60 / parts; } // unknown: not every call of `share`
        int (*hook)(int) = share;
        int main(void) { return share(3); }
    """)


def test_a_callee_with_a_loop_is_inlined():
    check_c("""
        int twice(int n) { int sum = 0; for (int i = 0; i < n; i++) sum += 2; return sum; }
        int main(void) {
          int n = unknown(); assume(n >= 0);
          assert(twice(n) + twice(1) == 2 * n + 2); // proved
        }
    """)


def test_an_opening_assertion_is_the_precondition_of_an_uncalled_function():
    result = check_c("""
        int half(int n) {
          assert(n > 1);
          assert(n / 2 > 0);
          int one = 1; assert(n > one); // proved
          return 0;
        }
        void never(void) { assert(0); } // violated
    """)
    assert result.checks[0].assumptions[0].text == "assert(n > 1)"


def test_an_opening_assertion_of_a_called_function_is_checked():
    check_c("""
        void need(int n) { assert(n > 1); } // violated
        int main(void) { need(1); }
    """)


def test_requires_is_checked_at_each_call_and_ensures_at_the_return():
    check_c(r"""
        /*@ requires n >= 0;
            ensures \result == \old(n) + 1; */ // proved
        int next(int n) { n++; return n; }
        int main(void) {
          next(3);  // proved
          next(-1); // violated
        }
    """)


def test_a_contract_stands_for_a_missing_body():
    result = check_c(r"""
        int level;
        /*@ assigns \nothing; ensures 0 <= \result < n; */ int pick(int n);
        int main(void) { int table[8];
          table[pick(8)] = 0; // proved
          assert(level == 0); // proved
        }
    """)
    assert "`pick` keeps its contract" in result.checks[0].assumptions[0].text


def test_recursion_goes_by_the_contract():
    check_c(r"""
        /*@ requires n >= 0;
            ensures \result == 2 * n; */ // proved
        int doubled(int n) { return n ? 2 +
          doubled(n - 1) : 0; }          // proved
    """)


def test_recursion_without_a_contract_is_approximated():
    check_c("""
        static int calls, other;
        static void down(int n) { calls++; if (n) down(n - 1); }
        int main(void) { down(3);
          assert(other == 0); // proved
          assert(calls == 1); // unknown: the call of `down`, which is not inlined
        }
    """)


def test_arguments_that_no_call_passes_are_no_counterexample():
    check_c("""
        static int steps(int n) { int one = 1;
          assert(n >= 0); return n ? steps(n - 1) + one : 0; } // unknown: not every call of `steps`
        static int wrong(int n) { int one = 1;
          assert(n != 3); return n ? wrong(n - 1) + one : 0; } // violated
        int main(void) { return wrong(3) + steps(3); }
    """)


def test_main_has_a_count_of_arguments():
    check_c("int main(int argc, char **argv) { int none = 0; assert(argc >= none); } // proved")


def test_a_constructor_runs_before_main():
    check_c("""
        int ready;
        __attribute__((constructor)) static void prepare(void) { ready = 1; }
        int main(void) { assert(ready == 0); } // unknown
    """)


def test_a_function_is_not_taken_for_an_assumption_by_its_name_alone():
    check_c("""
        void assume(int fine) { if (!fine) puts("odd"); }
        int main(void) { int zero = 0; assume(zero); return 1 / zero; } // violated
    """)


def test_inlining_has_a_limit():
    doubling = "".join(f"static int f{i + 1}(int x) {{ return f{i}(f{i}(x)); }}\n" for i in range(40))
    assert MAX_INLINED < 2**40
    check_c(
        "static int f0(int x) { return x; }\n"
        + doubling
        + "int main(void) { assert(f3(1) == 1); // proved\nassert(f40(1) == 1); } // unknown: not inlined"
    )


def test_an_order_that_c_leaves_open_is_shown_as_assumed():
    result = check_c("""
        static int n;
        static int bump(void) { return ++n; }
        int main(void) { assert(n + bump() == 1); } // proved
    """)
    assert "left to right" in result.checks[0].assumptions[0].text


def test_a_weak_written_invariant_is_completed():
    result = check_c("""
        int main(void) {
          int left = 9, done = 0;
          //@ loop invariant done >= 0; // proved
          while (left > 0) left--, done++;
          assert(done == 9);            // proved
        }
    """)
    assert result.loops[0].written and result.loops[0].edits


def test_a_false_written_invariant_is_not_trusted():
    check_c("""
        int main(void) {
          int i = 0;
          //@ loop invariant i <= 2; // violated
          while (i < 5) i++;
          assert(i <= 2);            // violated
        }
    """)


def test_written_invariants_prove_what_no_prover_finds():
    result = check_c("""
        void f(int n) {
          int i = 0, s = 0;
          //@ loop invariant s == 1234567 * i; // proved
          while (i < n) i++, s += 1234567;
        }
    """)
    assert result.checks[0].prover == "written"


def test_an_annotation_that_cannot_be_read_is_reported():
    result = check_c("""
        void f(int n) {
          /*@ loop invariant n >= ; */ // unknown: an annotation that cannot be read
          while (n) n--;
        }
    """)
    assert [warning.range.line for warning in result.warnings] == [3]


def test_a_loop_with_nothing_to_prove_is_described():
    check_c("""
        void f(void) {
          int left = 12;
          for (int i = 0; i < 12; i++) left--; // invariant: 0 <= i && i <= 12 && i + left == 12
        }
    """)


def test_a_counter_that_starts_anywhere_is_compared_with_its_start():
    result = check_c("void skip(char *p, int n) {\n  while (*p && n > 0) p++, n--;\n}")
    assert result.loops[0].invariant == r"n <= \at(n, LoopEntry)"
    again = run(result.annotated(), "c")
    assert [found.status for found in again.checks] == ["proved"]
    assert again.annotated() == again.text


def test_loop_entry_means_the_innermost_loop():
    check_c(r"""
        void f(int n) {
          for (int round = 0; round < 2; round++) {
            /*@ loop invariant n >= \at(n, LoopEntry); */ // proved
            while (unknown()) n++;
            /*@ loop invariant n >= \at(n, LoopEntry); */ // violated
            while (unknown()) n--;
          }
        }
    """)


def test_a_failing_run_shows_no_copy_from_the_entry_of_a_loop():
    result = check_c(r"""
        void f(void) {
          int n = 2, s = 0;
          //@ loop invariant n <= \at(n, LoopEntry); // proved
          while (n > 0) {
            for (int j = 0; j < 2; j++) s++;
            n--;
          }
          //@ assert s != 4; // violated
        }
    """)
    assert {name for step in result.checks[-1].trace for name in step.values} == {"n", "s", "j"}
