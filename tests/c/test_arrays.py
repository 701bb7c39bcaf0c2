"""Invariants about the contents of arrays."""

import re

import pytest

from tests.support import ROOT, check_c, run

TEXTBOOK = ROOT / "benchmarks" / "textbook"
KINDS = "copy_backward equal find identity_matrix keep_positive reverse scale selection_sort smallest total"
HEAD = "#include <assert.h>\nint any(void);\n"


@pytest.mark.parametrize("name", KINDS.split())
def test_a_textbook_algorithm_is_proved_and_its_bug_is_found(name):
    path = TEXTBOOK / f"{name}.c"
    bug, text = path.read_text().split("\n", 1)
    old, new = re.findall("`(.*?)`", bug)
    verdicts = [
        run(each, "c", str(path), checks=("assert",)).verdict for each in (text, text.replace(old, new))
    ]
    assert verdicts == ["safe", "unsafe"]


def facts(body):
    result = check_c(f"{HEAD}int main(void) {{\n{body}\n}}", checks=("assert",))
    return [fact.acsl for loop in result.loops for fact in loop.facts]


def test_cells_that_are_polynomials_of_the_index():
    assert r"\forall integer k; 0 <= k < i ==> a[k] == k * k" in facts("""
        int n = any(); if (n < 1) return 0;
        int a[n]; a[0] = 0;
        for (int i = 1; i < n; i++) a[i] = a[i - 1] + 2 * i - 1;
        for (int i = 0; i < n; i++) assert(a[i] == i * i); // proved""")


def test_a_large_array_is_sampled_as_a_small_one():
    assert any(
        "\\forall" in fact
        for fact in facts("""
        int a[50000], b[50000];
        for (int i = 0; i < 50000; i++) a[i] = any();
        for (int i = 0; i < 50000; i++) b[49999 - i] = a[i];
        for (int i = 0; i < 50000; i++) assert(b[i] == a[49999 - i]); // proved""")
    )


def test_what_holds_of_small_arrays_alone_is_not_proved():
    facts("""
        int a[5000];
        for (int i = 0; i < 5000; i++) a[i] = i / 4000;
        for (int i = 0; i < 5000; i++) assert(a[i] == 0); // violated""")


def test_a_sum_of_unknown_cells():
    assert any(
        "\\sum" in fact
        for fact in facts("""
        int n = any(); if (n < 1) return 0;
        int a[n], balance = 0;
        for (int i = 0; i < n; i++) a[i] = any();
        for (int i = 0; i < n; i++) balance += 2 * a[i];
        for (int i = 0; i < n; i++) balance -= a[i] + a[i];
        assert(balance == 0); // proved""")
    )


def test_a_short_program_is_unrolled():
    facts("""
        int a[6]; long long up = 0, down = 0;
        for (int i = 0; i < 6; i++) a[i] = any();
        for (int i = 0; i < 6; i++) up = up < a[i] ? a[i] : up;
        for (int i = 5; i >= 0; i--) down = down < a[i] ? a[i] : down;
        assert(up == down); // proved""")


def test_a_written_invariant_is_completed():
    check_c(
        r"""
        /*@ requires n >= 0 && \valid(a + (0 .. n - 1));
            ensures \forall integer k; 0 <= k < n ==> a[k] == \old(a[k]) + 1; */ // proved
        void bump(int *a, int n) {
          /*@ loop invariant \forall integer k; 0 <= k < i ==> a[k] == \at(a[k], Pre) + 1; */ // proved
          for (int i = 0; i < n; i++) a[i]++;
        }""",
        checks=("assert",),
    )


def test_two_arrays_that_begin_as_one_value_go_their_own_ways():
    facts("""
        int a[300] = {0}, b[300] = {0};
        for (int i = 0; i < 300; i++) a[i] = i;
        for (int i = 0; i < 300; i++) b[i] += a[299 - i];
        assert(b[7] != 292); // violated""")
