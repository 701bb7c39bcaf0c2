"""What a proof rests on, and proofs of what no run gets to. A program's first line is line 2."""

import pytest

from oasis_engine import Options, Session
from oasis_engine.api.analysis import Analysis
from tests.support import PATIENCE, basis, check_c

SEVERAL = """
    void f(int x, int y, int z) { int i = 0;
        assert(x > 0);  // violated
        assert(y > 0);  // violated
        assert(z > 0);  // violated
        while (i < 9) i++;
        assert(i == 9);  // proved: {}
        assert(y >= 0);  // proved: {}
        assert(x > -z);  // proved: {}
    }"""


def several(*expected):
    text = SEVERAL
    for said in expected:
        text = text.replace("{}", said, 1)
    return check_c(text)


def test_a_proof_rests_on_just_the_open_checks_that_it_needs():
    result = several("plainly", "rests on 4", "rests on 3 5")
    assert basis(result, result.loops[0]) == "rests on 3 4 5"


def test_with_no_time_to_find_out_it_rests_on_all_before_it(monkeypatch):
    monkeypatch.setattr(Analysis, "_retrace", lambda _: None)
    several(*["rests on 3 4 5"] * 3)


def test_a_function_whose_checks_are_proved_is_not_lowered_again(monkeypatch):
    asked = []
    monkeypatch.setattr("oasis_engine.api.analysis.Retrace", lambda *request: asked.append(request))
    check_c("""
        int g(int d) { return 6 / d; }  // proved: plainly
        int main(void) { int i = 0;
            while (i < 9) { assert(i >= 0); i++; }  // proved: plainly
            assert(g(i) == 0);  // proved: plainly
            assert(i == 8);  // violated
        }""")
    assert not asked


def test_what_follows_a_check_that_always_fails():
    result = check_c("""
        int main(void) { int fuel = 3;
            for (int round = 0; round < 90; round++) {
                fuel--;
                assert(fuel >= 3);  // violated
                assert(fuel <= 3);  // proved: unreachable, rests on 5
                assert(fuel == 77);  // proved: unreachable, rests on 5
            }
        }""")
    assert basis(result, result.loops[0]) == "rests on 5"


def test_a_loop_that_only_an_access_bounds():
    result = check_c("""
        void copy(const char *from) { char to[8]; int i = 0;
            while (from[i]) { to[i] = from[i]; i++; }  // violated
            assert(i <= 8);  // proved: rests on 3
        }""")
    assert basis(result, result.loops[0]) == "rests on 3"


def test_through_invariants_and_other_proofs():
    check_c("""
        void f(int n) { int i = 0, j = 0, k = 1;
            assert(n >= 0);  // violated
            while (i < n) i++;
            assert(i == n);  // proved: rests on 3
            while (j < i) j++;
            assert(j == n);  // proved: rests on 3
            assert(k == 1);  // proved: plainly
        }""")


def test_an_undefined_result_is_no_ground():
    check_c("""
        void f(int x, unsigned char d) {
            int r = x % d;  // violated
            assert(r < 256);  // proved: rests on 3
        }""")
    check_c(
        """
        void f(int x, int z) {
            int y = x + 1;  // violated
            assert(y > x);  // proved: rests on 3
            assert(0 < z && z < 9);  // violated
            int w = z + 1;
            assert(w > z);  // proved: rests on 5
        }""",
        checks=("assert", "overflow"),
    )


def test_checks_of_inlined_callees():
    check_c("""
        int half(int n) { int h = n / 2;
            assert(n > 1);  // violated
            assert(h > 0);  // proved: rests on 3
            return h;
        }
        void f(int n) { int k = 1;
            int h = half(n);
            assert(h != 0);  // proved: rests on 3
            assert(k == 1);  // proved: plainly
        }""")


def test_a_callees_proof_holds_only_if_the_call_keeps_the_precondition():
    check_c("""
        /*@ requires n > 0; */
        void g(int n) { int m = n;
            assert(m >= 0);  // proved: plainly
        }
        void f(int n) {
            g(n);  // violated
            assert(n >= 0);  // proved: rests on 7
        }""")


def test_a_contract_that_is_not_kept():
    check_c("""
        /*@ ensures \\result > 0; */  // violated
        int g(int n) { return n > 0 ? g(n - 1) : 0; }
        void f(int n) { int k = 1, r = g(n);
            assert(r > 0);  // proved: rests on 2
            assert(k == 1);  // proved: plainly
        }""")


def test_a_written_invariant_is_never_assumed():
    check_c("""
        void f(void) { int i = 0;
            //@ loop invariant i <= 3;  // violated
            while (i < 9) i++;
            assert(i == 9);  // proved: plainly
        }""")


@pytest.mark.parametrize(
    ("checks", "expected"),
    [
        (("assert",), [[], [(3, "the divisor is not zero, which is not checked")], []]),
        (("division",), [[], [(6, "the assertion holds, which is not checked")]]),
    ],
)
def test_checks_that_are_left_out_are_named_where_they_are_assumed(checks, expected):
    marks = {
        "assert": ["", "proved", "proved", "violated", ""],
        "division": ["violated", "", "", "", "proved"],
    }
    text = """
        int f(int x, int d, int e) {{ int k = 1;
            int q = x / d;  // {}
            assert(k == 1);  // {}
            assert(d != 0);  // {}
            assert(e > 0);  // {}
            return q / e;  // {}
        }}"""
    result = check_c(text.format(*marks[checks[0]]), checks=checks)
    found = [[(m.range.line, m.text) for m in check.assumptions] for check in result.checks]
    assert found == expected


def test_checks_that_no_run_gets_to():
    check_c("""
        /*@ requires n > 0; */
        void f(int n, int d) { int i = 0;
            if (n < 0) assert(d == 4);  // proved: unreachable
            while (i < n) i++;
            if (i != n) d = 1 / d;  // proved: unreachable
            if (d == 12345) assert(i == n);  // proved: plainly
            if (i < n) reach_error();  // proved: plainly
            if (i < 0) assert(0);  // proved: plainly
            return;
            assert(d);  // proved: unreachable
        }""")


def test_contradictions():
    check_c("""
        /*@ requires n > m; requires m > n; */
        void f(int n, int m) { int i = 0;
            while (i < 9) i++;
            assert(i == 9);  // proved: contradictory requires
            if (n) reach_error();  // proved: contradictory requires
        }
        void g(int n, int m) {
            if (n < 0) assume(0);
            if (n < 0) reach_error();  // proved: plainly
            assume(n + m > 5);
            assert(n + m > 0);  // proved: plainly
            assume(n + m < 5);
            assert(n == 7);  // proved: contradictory assumption
        }
        /*@ ensures \\result > n && \\result < n; */
        int odd(int n);
        void h(int n) { int r = odd(n);
            assert(r == 7);  // proved: contradictory assumption
        }""")


def test_a_check_is_reached_if_one_call_reaches_it():
    check_c("""
        static void g(int n) { int m = n;
            if (m > 5) assert(m == 7);  // proved: plainly
            if (m > 9) assert(m == 3);  // proved: unreachable
        }
        int main(void) { g(1); g(7); }""")


def test_a_remembered_answer_does_not_hide_a_change():
    """The two texts have the same transitions and failures, since the last check cannot fail."""
    text = "void f(int x) {{ int y = 0;\n\nassert(x > 0);\nassert({});\n}}"
    with Session() as session:

        def last(claim):
            result = session.check_text(text.format(claim), "c", Options(timeout=PATIENCE))
            return basis(result, result.checks[-1])

        assert last("x > 0") == "rests on 3"
        assert last("y == 0") == "plainly"
        assert last("x > 0") == "rests on 3"
