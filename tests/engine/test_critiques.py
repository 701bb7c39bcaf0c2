"""What is said of a written invariant that is false, or is no proof."""

from textwrap import dedent

import pytest

from oasis_engine.api.critiques import said_of
from oasis_engine.api.wording import with_rows
from tests.support import equivalent, run

FILL = """
    /*@ requires n >= 1 && \\valid(a + (0..n-1));
        ensures \\forall integer k; 0 <= k < n ==> a[k] == 0; */
    void fill(int *a, int n) {
      /*@ loop invariant %s; */
      for (int i = 0; i < n; i++) a[i] = %s;
    }
"""
ZEROS = "\\forall integer k; 0 <= k < i ==> a[k] == 0"


def critiques(text, **options):
    result = run(dedent(text), "c", **options)
    assert result.checks and not result.errors
    return [check.critique for check in result.checks if check.critique]


def added(critique):
    return " && ".join(each.text for each in critique.additions)


def counting(invariant, rest=""):
    return f"""
        //@ requires n >= 0;
        void count(int n) {{
          int i = 0, twice = 0, noise = 7;
          //@ loop invariant {invariant};
          while (i < n) {{ i++; twice += 2; noise = -noise; }}
          {rest}
        }}
    """


def test_false_on_entry():
    [found] = critiques(counting("twice > 0"))
    assert (found.flaw, [state.values for state in found.states]) == ("false on entry", [{"twice": 0}])


def test_not_kept_shows_the_first_round_that_breaks_it():
    [found] = critiques(counting("twice <= i + 5"))
    assert found.flaw == "not kept" and not found.additions
    assert [state.values for state in found.states] == [{"i": 5, "twice": 10}, {"i": 6, "twice": 12}]


def test_not_kept_late_in_a_long_run():
    text = "void f(void) {\n//@ loop invariant i < 70000;\nfor (int i = 0; i < 70000; i++); }"
    assert [state.values for state in critiques(text)[0].states] == [{"i": 69_999}, {"i": 70_000}]


def nest(outer, inner):
    return f"""
        void f(void) {{
          int cells = 0;
          //@ loop invariant {outer};
          for (int i = 0; i < 9; i++)
            //@ loop invariant {inner};
            for (int j = 0; j < 30; j++) cells++;
        }}
    """


def test_an_inner_loop_is_entered_anew_in_each_round():
    [found] = critiques(nest("i >= 0", "i < 2"))
    assert (found.flaw, found.loop.line, found.states[0].values) == ("false on entry", 7, {"i": 2})


def test_a_round_of_an_outer_loop_takes_in_the_inner_one():
    [found] = critiques(nest("cells <= 40", "j >= 0"))
    assert (found.flaw, [state.values["cells"] for state in found.states]) == ("not kept", [30, 60])


def test_true_but_not_inductive():
    [found] = critiques(counting("twice <= 2 * n"))
    before, after = (state.values for state in found.states)
    assert (found.flaw, found.is_unreached) == ("not inductive", True)
    assert before["twice"] <= 2 * before["n"] < after["twice"] == before["twice"] + 2
    assert before["i"] < before["n"] and before["twice"] != 2 * before["i"] and "noise" not in before


def test_too_weak_for_an_assertion():
    [found] = critiques(counting("twice == 2 * i", "assert(twice == 2 * n);"))
    state = found.states[0].values
    assert (found.flaw, found.is_unreached) == ("too weak", True)
    assert state["twice"] == 2 * state["i"] and state["i"] > state["n"] >= 0
    assert equivalent(added(found), "i <= n")


@pytest.mark.parametrize(
    ("program", "invariant"),
    [
        (counting("%s", "assert(twice == 2 * n);"), "i >= 0"),
        (counting("%s"), "twice <= 2 * n"),
        (FILL % ("%s", "0"), "0 <= i <= n"),
    ],
)
def test_adding_what_it_says_leaves_nothing_to_say(program, invariant):
    [found] = critiques(program % invariant)
    result = run(dedent(program % f"({invariant}) && ({added(found)})"), "c")
    assert {(check.status, check.critique) for check in result.checks} == {("proved", None)}


def test_an_inner_invariant_is_too_weak_for_the_outer_one():
    [found] = critiques(nest("cells == 30 * i", "0 <= j <= 30"))
    assert (found.flaw, found.loop.line) == ("too weak", 7)
    assert equivalent(added(found), "cells == 30 * i + j")


@pytest.mark.parametrize(
    "text",
    [
        counting("i <= n", "assert(n >= 0 && i == n);"),
        counting("twice == 2 * i && i <= n", "assert(twice >= 0);"),
        nest("cells == 30 * i && 0 <= i", "cells == 30 * i + j && j <= 30"),
        FILL % (f"0 <= i <= n && ({ZEROS})", "0"),
        "void f(int n) { int i = 0; while (i < n) i++; assert(i >= 0); }",
    ],
)
def test_what_a_loop_leaves_alone_need_not_be_written(text):
    assert not critiques(text)


def test_a_false_invariant_is_to_be_mended_first():
    assert [each.flaw for each in critiques(counting("i < 3", "assert(twice == 2 * n);"))] == ["not kept"]


def test_a_false_assertion_is_no_fault_of_the_invariant():
    assert not critiques(counting("i >= 0", "assert(twice == n);"))


def test_a_state_that_depends_on_what_is_not_modelled_is_not_shown():
    text = """
        void f(double rate) {
          int i = 0, j = 0;
          //@ loop invariant j <= 10;
          while (i < 10 && rate * i < 2.5) i++, j++;
        }
    """
    assert not critiques(text)


def test_an_open_invariant_is_not_called_true():
    text = """
        //@ requires 1 <= n <= 1000000;
        void f(long n) {
          int steps = 0;
          //@ loop invariant steps <= 5000;
          while (n != 1) { n = n % 2 == 0 ? n / 2 : 3 * n + 1; steps++; }
        }
    """
    result = run(dedent(text), "c", timeout=5, checks=("assert",))
    [check] = result.checks
    said = said_of(result, check, check.critique)
    assert (check.status, said.flaw) == ("unknown", "this loop invariant is not inductive")
    assert "not known" in said.why and said.remedy is None


def test_an_array_invariant_is_not_kept():
    [found] = [each for each in critiques(FILL % (ZEROS, "i")) if each]
    before, after = found.states
    assert (found.flaw, before.values["i"], with_rows(after)["a[0 .. 1]"]) == ("not kept", 1, "{0, 1}")


def test_an_array_invariant_is_not_inductive():
    [found] = critiques("""
        //@ requires n >= 1 && \\valid_read(a + (0..n-1));
        int largest(int *a, int n) {
          int most = a[0], at = 0;
          /*@ loop invariant 1 <= i <= n && 0 <= at < i;
              loop invariant \\forall integer k; 0 <= k < i ==> a[k] <= a[at]; */
          for (int i = 1; i < n; i++) if (a[i] > most) most = a[i], at = i;
          return at;
        }
    """)

    def holds(state):
        return all(state[f"a[{k}]"] <= state[f"a[{state['at']}]"] for k in range(state["i"]))

    assert found.flaw == "not inductive" and "a[at]" in added(found)
    assert [holds(state.values) for state in found.states] == [True, False]


def test_the_loop_that_lacks_a_fact_may_be_an_earlier_one():
    text = """
        void f(unsigned short n) {
          int i = 0;
          //@ loop invariant i >= 0;
          while (i < n) i++;
          int j = 0;
          //@ loop invariant j <= i;
          while (j < i) j++;
          assert(j <= n);
        }
    """
    result = run(dedent(text), "c")
    said = said_of(result, result.checks[-1], result.checks[-1].critique)
    assert "on line 5 is too weak" in said.flaw and said.remedy == "add `i <= n` to the loop on line 5"


def test_cells_that_a_loop_assigns_leaves_out_need_no_invariant():
    text = """
        //@ requires n >= 0 && \\valid(a + (0..n-1));
        void raise(int *a, int n) {
          /*@ loop invariant 0 <= i <= n;
              loop invariant \\forall integer k; 0 <= k < i ==> a[k] == \\at(a[k], Pre) + 1; %s */
          for (int i = 0; i < n; i++) a[i]++;
        }
    """
    [found] = critiques(text % "")
    assert "\\at(a[0], Pre)" in found.states[0].values and "i <= k < n" in added(found)
    assert not critiques(text % "loop assigns i, a[0 .. i - 1];")
