import pytest

from .claims import Claims, Counterexample
from .differential import Case, compare, examine
from .programs import HEAD

COUNTING = f"""int main_0(void) {{
    int n = ask(), i = 0;
    while ({HEAD}i < n) i++;
    assert(i != 3);
    return 6 / (i - 2);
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
