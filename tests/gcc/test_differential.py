import itertools
import re

import pytest

from oasis_engine.frontend.c.flow import arithmetic
from oasis_engine.frontend.notation.c import CNotation

from .claims import Claims, Counterexample
from .differential import Case, compare, examine, examine_programs, source
from .faults import put_in
from .programs import HEAD, generate

COUNTING = f"""int main_0(void) {{
    int n = ask(), i = 0;
    while ({HEAD}i < n) i++;
    assert(i != 3);
    return 6 / (i - 2);
}}""".splitlines()
MIXED_SIGNS = f"""int main_1(void) {{
    int i = -1; unsigned u = 0;
    while ({HEAD}u < 200) {{ i++; u++; if (u == 100) i = -1; }}
    assert(i < (int)u);
}}""".splitlines()
LARGE_SUMS = f"""int main_2(void) {{
    int x = ask();
    int y = ask();
    int i = x, j = y;
    while ({HEAD}x > 0) {{ x--; y--; }}
    assert(i != j || i < 0 || y == 0);
}}""".splitlines()
WRAPPING = f"""int main_4(void) {{
    unsigned char c = 250; int i = 0;
    while ({HEAD}i < 9) {{ c++; i++; }}
    assert(c >= 250);
}}""".splitlines()


def test_gcc_agrees():
    faults, counts = examine(range(20), seconds=0.3)
    assert faults == []
    assert min(counts["proved"], counts["counterexamples"], counts["evaluations"]) > 0


@pytest.mark.parametrize(
    ("claims", "expected"),
    [
        (Claims(("assert",)), ["false proof"]),
        (Claims(("division",)), ["false proof"]),
        (Claims((), invariants={3: [["i <= n"]]}), ["false invariant"]),
        (Claims((), invariants={3: [["i + n >= n"], ["n * 3 != 1"]]}), ["false invariant"]),
        (Claims((), acsl={3: [["i + n >= n"], ["n * 3 != 1"], ["(int)(i + 4294967296) == i"]]}), []),
        (Claims((), acsl={3: [["i <= n"]]}), ["false invariant"]),
        (
            Claims((), counterexamples=[Counterexample("assert", 4, 5, [(2, 4)], False)]),
            ["false counterexample"],
        ),
        (
            Claims(("bounds",), set(), {3: [["i >= 0"]]}, [Counterexample("assert", 4, 5, [(2, 3)], False)]),
            [],
        ),
    ],
)
def test_a_false_claim_is_caught(claims, expected):
    faults, _ = compare([Case(0, COUNTING, claims)])
    assert [fault.kind for fault in faults] == expected


@pytest.mark.parametrize(
    ("fact", "expected"),
    [
        ("a[i - i + 1] + s.f == 4294967296 && *p + p[0] > a[1] && p - a == 1", []),
        ("a[a[0]] + s.f == 0", ["false invariant"]),
    ],
)
def test_a_fact_about_cells_is_judged_over_the_integers(fact, expected):
    lines = [
        COUNTING[0],
        "unsigned a[2] = {1, -1}, *p = a + 1; struct { unsigned f; } s = {1};",
        *COUNTING[1:],
    ]
    faults, _ = compare([Case(0, lines, Claims((), acsl={4: [[fact]]}))])
    assert [fault.kind for fault in faults] == expected


@pytest.mark.parametrize(
    ("seed", "program", "owner", "name", "faulty", "expected"),
    [
        (1, MIXED_SIGNS, CNotation, "compiled", lambda _, texts, *rest: texts, "false invariant"),
        (2, LARGE_SUMS, CNotation, "compiled", lambda _, texts, *rest: texts, "false invariant"),
        (4, WRAPPING, arithmetic, "wrapped", lambda value, _: value, "false invariant"),
        (
            4,
            [line.replace(HEAD, "") for line in WRAPPING],
            arithmetic,
            "wrapped",
            lambda v, _: v,
            "false proof",
        ),
    ],
)
def test_a_fault_in_the_product_is_caught(monkeypatch, seed, program, owner, name, faulty, expected):
    def faults(heading):
        # The heading keeps the front end from remembering the function.
        return [fault.kind for fault in examine_programs({seed: [heading, *program]}, seconds=60)[0]]

    assert faults("enum { SOUND };") == []
    monkeypatch.setattr(owner, name, faulty)
    assert faults("enum { FAULTY };") == [expected]


@pytest.mark.parametrize(
    ("fault", "touching"),
    [
        ("the range of `rand()` is its type", r"rand\(\).* - [45]"),
        ("a call through a pointer changes nothing", r"job\.run"),
    ],
)
def test_a_fault_in_the_front_end_is_found(fault, touching):
    seeds = (seed for seed in range(2000) if re.search(touching, source(generate(seed))))
    with put_in(fault):
        found = (each for seed in itertools.islice(seeds, 30) for each in examine([seed], seconds=0.5)[0])
        caught = next(each for each in found if each.kind.startswith("false"))
    assert examine([caught.seed], seconds=0.5)[0] == []
