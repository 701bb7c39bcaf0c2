import pytest

from .addresses import examine
from .faults import put_in
from .pointer_programs import generate


def test_the_sanitiser_agrees():
    faults, counts = examine(range(12), seconds=1)
    assert faults == []
    assert min(counts["proved"], counts["swept"], counts["counterexamples"]) > 0


@pytest.mark.parametrize(
    ("fault", "touching", "kind"),
    [
        ("a pointer outlives no block", "q = stale", "false proof"),
        ("a copy changes nothing", "turn_", "false counterexample"),
    ],
)
def test_a_fault_in_the_model_is_found(fault, touching, kind):
    seeds = (seed for seed in range(3000) if touching in "".join(generate(seed)))
    with put_in(fault):
        caught = next(each for seed in seeds for each in examine([seed], seconds=1)[0] if each.kind == kind)
    assert examine([caught.seed], seconds=1)[0] == []
