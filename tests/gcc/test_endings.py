from dataclasses import replace

from tests.support import run

from .endings import compare, examine, generate


def test_gcc_agrees():
    faults, counts = examine(range(14), seconds=0.5)
    assert faults == []
    assert min(counts["proved"], counts["violated"], counts["rounds"]) > 0


def test_false_answers_are_found():
    lines = [generate(0)[0], "while (a != n) {", "a++;", "}", "while (u < 9) {", "u++;", "}", "}"]
    endless, proved = run("\n".join(lines), "c", checks=("termination",)).checks
    assert compare({0: (lines, [endless, proved])})[0] == []
    for wrong, kind in (
        (replace(endless, inputs=()), "false endless run"),
        (replace(proved, variant=("5 - u",)), "false variant"),
    ):
        assert [fault.kind for fault in compare({0: (lines, [wrong])})[0]] == [kind]
