"""The paper's method alone, on the contents of arrays."""

import pytest

from oasis_engine.arrays import guesses, prover
from oasis_engine.data.system import Knowledge, Proof
from oasis_engine.data.terms import TRUE
from oasis_engine.learning import failures
from oasis_engine.smt.context import Smt
from oasis_engine.transform.lower import system_of
from oasis_engine.transform.simplify import simplify
from tests.support import check_c, finish, problem_of


def program(body, claim, status):
    return f"""
        void f(int n, int c) {{
            if (n < 1) return;
            int a[n], b[n], s = 0;
            {body}
            //@ assert {claim}; // {status}
        }}
    """


def decide(body, claim, status):
    result = check_c(program(body, claim, status), engine="oasis", checks=("assert",))
    assert [check.prover for check in result.checks] == ["oasis"]
    return result


def each(claim):
    return rf"\forall integer k; 0 <= k < n ==> {claim}"


UP = "for (int i = 0; i < n; i++)"
CASES = {
    "equation": (f"{UP} a[i] = c + 3 * i; {UP} b[i] = a[i] - i;", each("b[k] == c + 2 * k")),
    "product": (f"{UP} {{ a[i] = s; s += 2 * i + 1; }} {UP} b[i] = a[i] - i * i;", each("b[k] == 0")),
    "bound": (f"{UP} a[i] = b[i] > c ? c - 1 : b[i]; {UP} b[i] = a[i] - c;", each("b[k] <= 0")),
    "sum": (f"{UP} s += 2 * a[i]; {UP} s -= a[i]; {UP} s -= a[i];", "s == 0"),
    "downward": ("for (int i = n - 1; i >= 0; i--) a[i] = n - i;", each("a[k] + k == n")),
}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_proofs(case):
    decide(*case, "proved")


def test_the_cells_that_do_not_matter_stay_out():
    result = decide(f"{UP} {{ b[i] = 4; a[i] = b[i] + c; }}", each("a[k] == c + 4"), "proved")
    [loop] = result.loops
    assert "a[k]" in loop.invariant and "b[" not in loop.invariant


def test_no_template_or_fit_is_asked(monkeypatch):
    monkeypatch.delattr(guesses.Guesses, "tier")
    monkeypatch.delattr(guesses, "fits")
    monkeypatch.delattr(prover, "fits")
    problem = problem_of(program(*CASES["product"], "proved"), "c", checks=frozenset({"assert"}))
    system = simplify(system_of(problem), forget=False)
    search = prover.search(system, [TRUE] * len(system.edges), [[]] * len(system.locations), Smt(), True)
    assert isinstance(finish(search), Proof)


def test_the_sampler_finds_a_failing_run():
    decide(f"{UP} a[i] = i < 5 ? i : 0;", each("a[k] == k"), "violated")


def test_the_path_search_finds_cells_that_chance_does_not():
    decide(f"{UP} s += a[i] == 73519 + i;", "s < 2", "violated")


def test_the_path_search_keeps_cells_within_their_type():
    text = """
        //@ requires \\valid_read(a + (0 .. 1));
        void f(unsigned char *a) {
            int s = 0;
            for (int i = 0; i < 2; i++) s += a[i];
            //@ assert s >= 0;
        }
    """
    system = system_of(problem_of(text, "c", checks=frozenset({"assert"})))
    assert finish(failures.search(system, Knowledge.empty(system), Smt())) is None
