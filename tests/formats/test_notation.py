import random

import pytest

from oasis_engine.data import terms as t
from oasis_engine.data.evaluate import evaluate
from oasis_engine.frontend.notation import notation_for
from tests.support import problem_of

from .support import FLAGS, NUMBERS, platform_of, random_formula, random_state

SCOPE = NUMBERS + FLAGS
x, y, z, p, q = SCOPE
C, SYGUS = notation_for("c", platform_of("x86_64-linux")), notation_for("sygus")


def formulas(count):
    source = random.Random(1)
    return [(random_formula(source, 3), [random_state(source) for _ in range(6)]) for _ in range(count)]


@pytest.mark.parametrize("language", ["c", "loop", "sygus"])
def test_printing_then_parsing_keeps_the_meaning(language):
    notation = C if language == "c" else notation_for(language)
    for formula, states in formulas(400):
        text = notation.show(formula)
        back = notation.read(text, SCOPE)
        for state in states:
            if (value := evaluate(formula, state)) is not None:
                assert evaluate(back, state) == value, (text, state)


def test_c_notation_means_the_same_as_acsl():
    for formula, states in formulas(100):
        if formula.op is t.Op.CONST:
            continue
        for state in states[:2]:
            if (value := evaluate(formula, state)) is None:
                continue
            starts = " ".join(f"int {name.name} = {int(start)};" for name, start in state.items())
            text = f"int main() {{ {starts} /*@ assert {C.show(formula)}; */ }}"
            failures = [step.guard for check in problem_of(text, "c").checks for step in check.failures]
            assert evaluate(t.or_(*failures), {}) is (not value), text


@pytest.mark.parametrize(
    ("term", "in_c", "in_sygus"),
    [
        (t.and_(t.le(t.ZERO, x), t.le(x, y)), "0 <= x && x <= y", "(and (>= x 0) (<= x y))"),
        (t.le(t.num(-3), x), "x >= -3", "(>= x (- 3))"),
        (t.eq(t.sub(x, t.mul(t.num(2), y)), z), "x - 2 * y == z", "(= (- x (* 2 y)) z)"),
        (t.lt(t.neg(x), t.sub(y, t.ONE)), "-x < y - 1", "(< (- x) (- y 1))"),
        (t.or_(t.and_(p, q), t.ne(x, y)), "(p && q) || x != y", "(or (and p q) (not (= x y)))"),
        (t.implies(p, q), "!p || q", "(=> p q)"),
        (t.eq(t.lt(x, y), p), "(x < y) == p", "(= (< x y) p)"),
        (t.eq(t.mod(x, t.num(2)), t.ZERO), "x % 2 == 0", "(= (mod x 2) 0)"),
        (t.le(t.mod(x, t.num(3)), y), "(x % 3 + 3) % 3 <= y", "(<= (mod x 3) y)"),
        (
            t.eq(t.mod(t.add(x, y), t.num(2**32)), z),
            "(unsigned)(x + y) == z",
            "(= (mod (+ x y) 4294967296) z)",
        ),
        (t.eq(t.mod(x, t.num(2**32)), t.ZERO), "(unsigned)x == 0", "(= (mod x 4294967296) 0)"),
        (t.eq(t.ite(p, x, y), z), "(p ? x : y) == z", "(= (ite p x y) z)"),
    ],
)
def test_usual_formulas_read_well_and_come_back_as_the_same_term(term, in_c, in_sygus):
    assert (C.show(term), SYGUS.show(term)) == (in_c, in_sygus)
    assert C.read(in_c, SCOPE) is term
    assert SYGUS.read(in_sygus, SCOPE) is term


@pytest.mark.parametrize("name", ["f::i", "i'", "\\at(n, Pre)", "größe", "a$b"])
def test_c_names_come_back(name):
    scope = (t.var("i"), t.var("n"), t.var(name))
    term = t.lt(t.add(*scope[:2]), scope[2])
    assert C.read(C.show(term), scope) is term


@pytest.mark.parametrize("name", ["a b", "let", "12", "-1", "x;y", "(", "é"])
def test_odd_sygus_names_are_quoted(name):
    term = t.lt(t.var(name), t.ONE)
    assert SYGUS.show(term) == f"(< |{name}| 1)"
    assert SYGUS.read(SYGUS.show(term), (t.var(name),)) is term


@pytest.mark.parametrize("text", ["x < y < z", "w > 0", "x +", "@0 > 0", "x--y > 0"])
def test_c_reader_refuses_what_c_and_acsl_do_not_read_alike(text):
    with pytest.raises(ValueError, match="not a formula"):
        C.read(text, SCOPE)


@pytest.mark.parametrize("notation", [C, SYGUS])
def test_huge_numbers_and_deep_terms(notation):
    term = t.lt(x, t.num(10**5000))
    for depth in range(1500):
        term = (t.and_ if depth % 2 else t.or_)(term, t.lt(y, t.num(depth)))
    assert notation.read(notation.show(term), SCOPE) is term


def test_sygus_text_shares_subterms():
    term = x
    for _ in range(60):
        term = t.ite(t.lt(term, y), term, z)
    text = SYGUS.show(t.lt(term, y))
    assert len(text) < 5000
    assert SYGUS.read(text, SCOPE) is t.lt(term, y)
