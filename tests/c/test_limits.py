"""Past each limit on arrays, quantifiers and objects, a check is still listed, and says why it is open."""

import pytest

from oasis_engine.frontend.c.limits import MAX_FOLDS, MAX_QUANTIFIED, MAX_SPELT
from oasis_engine.frontend.c.memory.objects import MAX_OBJECTS
from oasis_engine.frontend.c.types.initializers import MOST_PARTS
from tests.support import run


def quantified(depth):
    names = [f"k{n}" for n in range(depth)]
    binders = "".join(f"\\forall integer {k}; 0 <= {k} < n ==> " for k in names)
    return f"{binders}{' + '.join(names)} >= 0"


def folded(depth):
    return "".join(f"\\sum(0, 0, \\lambda integer k{n}; " for n in range(depth)) + "1" + ")" * depth + " == 1"


def ensuring(formula, before=""):
    return f"{before}\n/*@ ensures {formula}; */ void f(int *a, int n) {{}}"


def chained(depth):
    inner = [f"predicate p{n + 1}(integer n) = \\forall integer k; k < n ==> p{n}(k);" for n in range(depth)]
    return ensuring(f"p{depth}(n)", f"/*@ predicate p0(integer n) = n < 0; {' '.join(inner)} */")


def spelt(length):
    return f'int main(void) {{ const char *s = "{"a" * length}"; assert(s[5] == 97); }}'


def listed(length):
    return f"int a[] = {{{'7, ' * length}}}; int main(void) {{ assert(a[5] == 7); }}"


def sized(length):
    return f"int a[{length}ULL]; int main(void) {{ assert(sizeof a > 0); }}"


def crowded(rest):
    names = [f"g{n}" for n in range(MAX_OBJECTS)]
    taken = "".join(f"p = &{name};" for name in names)
    return f"int {', '.join(names)}; int main(void) {{ int *p; {taken} {rest} }}"


WITHIN = {
    "quantifiers": ensuring(quantified(MAX_QUANTIFIED)),
    "sums": ensuring(folded(MAX_FOLDS)),
    "string": spelt(MAX_SPELT),
    "initialiser": listed(MOST_PARTS),
    "array": sized(2**40),
}
PAST = {
    "quantifiers": (ensuring(quantified(MAX_QUANTIFIED + 1)), "nested past the limit"),
    "many quantifiers": (ensuring(quantified(200)), "nested past the limit"),
    "quantifiers in predicates": (chained(100), "nested past the limit"),
    "quantifiers in a recursive predicate": (
        ensuring("p(n)", f"/*@ predicate p(integer n) = n > 0 ==> p(n - 1) && {quantified(50)}; */"),
        "nested past the limit",
    ),
    "sums": (ensuring(folded(MAX_FOLDS + 1)), "nested past the limit"),
    "many sums": (ensuring(folded(50)), "nested past the limit"),
    "string": (spelt(MAX_SPELT + 1), "longer than the limit"),
    "initialiser": (listed(MOST_PARTS + 1), "too long"),
    "array": (sized(2**62), "larger than the target's memory"),
    "objects": (crowded('char *s = "a"; assert(*s == 0);'), "not followed"),
}


@pytest.mark.parametrize("name", WITHIN)
def test_up_to_a_limit_a_check_is_proved(name):
    result = run(WITHIN[name], "c", checks=("assert",), target="x86_64-linux")
    assert not result.errors and [check.status for check in result.checks] == ["proved"]


@pytest.mark.parametrize("name", PAST)
def test_past_a_limit_a_check_is_undecided_with_the_reason(name):
    text, reason = PAST[name]
    result = run(text, "c", checks=("assert",), target="x86_64-linux")
    [check] = result.checks
    assert not result.errors and check.status == "unknown" and not check.timed_out
    assert reason in check.reason


def test_a_variable_is_followed_past_the_limit_on_objects():
    text = crowded("int x = 0; p = &x; *p = 2; assert(x == 2); assert(x == 0);")
    assert [check.status for check in run(text, "c", checks=("assert",)).checks] == ["proved", "violated"]
