"""One problem of each kind that the default engine is built for."""

import pytest

from tests.support import HARD, check, run

PROVERS = (
    "simulation",
    "houdini",
    "bounded",
    "polynomial",
    "phases",
    "spacer",
    "acceleration",
    "table",
    "strides",
    "digits",
    "oasis",
)


def only(*kept):
    return tuple(name for name in PROVERS if name not in kept)


def test_a_countdown_keeps_the_sum():
    check("""
        assume(n >= 0); x = n; y = 0;
        while (x > 0) { x--; y++; noise = noise * x; } // invariant: x >= 0 && x + y == n
        assert(y == n);                                // proved
    """)


def test_an_offset_needs_no_precondition():
    check("""
        assume(k >= 0); at = from; i = 0;
        while (i < k) at++, i++; // relevant: at from i k
        assert(at - from == k);  // proved
    """)


@pytest.mark.parametrize(
    ("program", "claim"),
    [
        ("assume(a >= 0 && d > 0); q = 0; r = a; while (r >= d) r -= d, q++;", "a == q * d + r && r < d"),
        ("assume(n >= 0); i = s = 0; while (i < n) i++, s += i * i;", "6 * s == n * (n + 1) * (2 * n + 1)"),
        ("assume(n >= 0); r = 0; s = t = 1; while (s <= n) r++, t += 2, s += t;", "r * r <= n"),
        ("assume(n >= 0 && m >= 0); i = s = 0; while (i < n) { if (*) s += m; i++; }", "s <= n * m"),
        ("assume(x > 0 && y > 0); q = r = 0; while (y * q + r < x) if (++r == y) r = 0, q++;", "q * y <= x"),
        (
            "assume(n >= 0); lo = 0; hi = n + 1;"
            "while (hi - lo > 1) { m = (lo + hi) / 2; if (m * m <= n) lo = m; else hi = m; }",
            "n < (lo + 1) * (lo + 1)",
        ),
        ("a = i = 0; b = 1; while (i < 20) { (a, b) = (b, a + b); i++; }", "a == 6765"),
        ("x = 0; while (x < 1000000) x += 6;", "x % 3 == 0"),
        ("t = h = 0; while (t < 900000) { if (t >= 400000) h++; t++; }", "h == 500000"),
        (
            "c = 0; assume(n >= 0 && m >= 0); for (i = 0; i < n; i++) for (j = 0; j < m; j++) c++;",
            "c == n * m",
        ),
        ("i = 0; while (i < 10) i++; j = i; while (j > 0) j--, i++;", "i == 20"),
    ],
)
def test_proofs(program, claim):
    check(f"{program}\nassert({claim}); // proved")


def test_a_counterexample_is_as_short_as_can_be():
    result = check("assume(goal >= 10); at = 0; while (at < goal) at += 3;\nassert(at == goal); // violated")
    assert result.checks[0].trace[-1].values["at"] == 12


def test_a_late_failure():
    result = check("""
        chaser = 0; runner = 60;
        while (chaser < runner) chaser += 3, runner += 2;
        assert(runner < 100); // violated
    """)
    assert result.checks[0].steps == 62


@pytest.mark.parametrize("prover", ["simulation", "acceleration"])
def test_a_deep_failure_has_a_short_trace(prover):
    [found] = check(
        """
        t = fuel = 0;
        while (t < 300000) { fuel += t < 100000 ? 3 : 1; t++; }
        assert(fuel == t); // violated
        """,
        without=only(prover),
    ).checks
    assert (found.prover, found.steps, found.trace[-1].values["fuel"]) == (prover, 300_002, 500_000)
    assert len(found.trace) <= 20


def test_a_deep_failure_that_needs_one_exact_input():
    result = check("i = s = 0; while (i < n) i++, s += 3;\nassert(s != 300003); // violated")
    assert [(read.name, read.value) for read in result.checks[0].inputs] == [("n", 100_001)]


@pytest.mark.parametrize("prover", ["houdini", "phases", "spacer", "oasis"])
def test_each_prover_proves_alone(prover):
    text = "x = y = 0; while (x < 50) x++, y += 2;\nassert(y <= 100); // proved"
    assert check(text, without=only(prover)).checks[0].prover == prover


@pytest.mark.parametrize("prover", ["simulation", "bounded", "spacer", "oasis"])
def test_each_prover_refutes_alone(prover):
    text = "x = 0; while (x < n) x++;\nassert(x != 2); // violated"
    assert check(text, without=only(prover)).checks[0].prover == prover


def test_a_hard_check_does_not_hide_the_others():
    result = run(HARD + "assert(x == 1);\nassert(n != 1);", timeout=6)
    assert [found.status for found in result.checks] == ["unknown", "proved", "violated"]
    assert result.checks[0].timed_out


def test_a_variable_that_a_step_forgets_still_has_its_start():
    result = run(
        """(set-logic LIA) (synth-inv inv ((x Int) (cap Int)))
        (define-fun pre ((x Int) (cap Int)) Bool (and (= x 1) (> cap 5)))
        (define-fun trans ((x Int) (cap Int) (x! Int) (cap! Int)) Bool (and (> x 1) (= x! x)))
        (define-fun post ((x Int) (cap Int)) Bool (< x cap))
        (inv-constraint inv pre trans post) (check-synth)""",
        "sygus",
    )
    assert result.verdict == "safe"


def test_same_input_same_answer():
    text = "assume(n > 0); i = s = 0; while (i < n) { if (*) s++; i++; }\nassert(s <= n); assert(s != 3);"
    first, second = run(text), run(text)
    assert (first.loops, first.checks) == (second.loops, second.checks)


def test_a_plot_has_reachable_states_inside_the_invariant_and_bad_ones_outside():
    plot = run("x = y = 0; while (x < 9) x++, y += 2; assert(y <= 18);", plots=True).loops[0].plot
    inside = {
        (x, y)
        for y, row in zip(plot.ys, plot.region, strict=True)
        for x, is_in in zip(plot.xs, row, strict=True)
        if is_in
    }
    assert plot.reachable and set(plot.reachable) <= inside
    assert plot.bad and not set(plot.bad) & inside
