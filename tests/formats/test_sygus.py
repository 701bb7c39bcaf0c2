import pytest

from oasis_engine.data import terms as t
from oasis_engine.data.evaluate import evaluate
from oasis_engine.frontend.sygus import read_sygus
from tests.support import problem_of

from .support import verdict


def problem(
    head="(set-logic LIA) (synth-inv inv ((x Int)))", pre="(= x 0)", trans="(= x! (+ x 1))", post="(>= x 0)"
):
    return f"""{head}
        (define-fun pre ((x Int)) Bool {pre})
        (define-fun trans ((x Int) (x! Int)) Bool {trans})
        (define-fun post ((x Int)) Bool {post})
        (inv-constraint inv pre trans post)
        (check-synth)"""


def with_commands(commands, **parts):
    return problem(f"{commands} (synth-inv inv ((x Int)))", **parts)


def refusal(text):
    program = read_sygus(text)
    assert not program.functions
    error = program.errors[0]
    return text[error.span.start : error.span.end], error.text


@pytest.mark.parametrize(
    "text",
    [
        problem(),
        problem("(set-logic LIA) (set-feature :grammars true) (synth-fun inv ((x Int)) Bool)"),
        problem(
            "(synth-inv inv ((x Int))) (declare-primed-var x Int)", trans="(let ((y Int -1)) (= x! (- x y)))"
        ),
        problem('(set-info :source "a ) b") (define-sort N Int) (synth-inv |inv| ((|x| N))) ; (\n'),
        problem().replace("\n", " ; note\r"),
    ],
)
def test_every_version_gives_the_same_problem(text):
    one, other = problem_of(text, "sygus"), problem_of(problem(), "sygus")
    assert (one.transitions, one.checks[0].failures) == (other.transitions, other.checks[0].failures)


@pytest.mark.parametrize(
    "formula",
    [
        "(and (= (div x 2) (- 4)) (= (mod x 2) 1) (= (div x (- 2)) 4) (= (mod x (- 2)) 1) (= (abs x) 7))",
        "(and (< x 0 1 2) (not (< x 2 1)) (= 1 1 1) (distinct x 1 2) (not (distinct 1 x 1)))",
        "(and (= (- 10 x 3) 14) (= (div 100 x 2) (- 7)) (=> false true false) (xor true true true))",
        "(let ((x 1) (y x)) (and (= x 1) (= y (- 7)) (let ((x 2)) (= x 2)) (= x 1)))",
        "(and ((_ divisible 7) x) (! (ite (> x 0) false true) :named a))",
        f"(= (- 1{'0' * 5000} {'9' * 5000}) (+ x 8))",
    ],
    ids=lambda formula: formula[:30],
)
def test_operators_mean_what_smt_lib_says(formula):
    [failure] = problem_of(problem(post=formula), "sygus").checks[0].failures
    assert evaluate(failure.guard, {t.var("x"): -7}) is False


def test_an_input_is_fresh_in_every_step():
    parts = {"trans": "(and (<= 1 d 2) (= x! (+ x d)))"}
    assert verdict(with_commands("(declare-var d Int)", **parts), "sygus") == "safe"
    steps = "(or (and (= x 0) (= d 1) (= x! 1)) (and (= x 1) (= d 2) (= x! (- 1))))"
    assert verdict(with_commands("(declare-var d Int)", trans=steps), "sygus") == "unsafe"


def test_a_parameter_does_not_capture_the_input_that_a_helper_reads():
    helper = "(declare-var x Int) (define-fun any () Int x)"
    assert verdict(with_commands(helper, trans="(= x! any)"), "sygus") == "unsafe"


def test_shared_subterms_stay_shared():
    lets = "(let ((x (ite (> x 0) x (- x)))) " * 200
    [failure] = problem_of(problem(post=f"{lets}(>= x 0){')' * 200}"), "sygus").checks[0].failures
    assert len(t.subterms(failure.guard)) < 1000


def test_a_grammar_gets_a_warning():
    text = problem("(synth-inv inv ((x Int)) ((B Bool)) ((B Bool ((<= x (Constant Int))))))")
    program = read_sygus(text)
    assert program.functions
    assert [warning.text for warning in program.warnings] == [
        "this grammar is ignored: the answer may lie outside it"
    ]


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        (problem("(set-logic BV)"), "BV", "has bit-vectors"),
        (problem("(set-logic LRA)"), "LRA", "has real numbers"),
        (problem("(set-logic ALIA)"), "ALIA", "has arrays"),
        (problem("(synth-inv inv ((x (_ BitVec 8))))"), "(_ BitVec 8)", "needs bit-vectors"),
        (problem("(synth-inv inv ((x (Array Int Int))))"), "(Array Int Int)", "needs arrays"),
        (problem("(synth-inv inv ((x int)))"), "int", "did you mean `Int`?"),
        (problem(post="(> x 0.5)"), "0.5", "needs real numbers"),
        (problem(post="(forall ((y Int)) (> x y))"), "forall", "needs quantifiers"),
        (with_commands("(declare-var count Int)", post="(> cuont 0)"), "cuont", "did you mean `count`?"),
        (problem(post="(≤ 0 x)"), "≤", "did you mean `<=`?"),
        (problem(post="(== x 0)"), "==", "did you mean `=`?"),
        (problem(post="(and x true)"), "x", "`and` needs a term of sort Bool here, but this one is Int"),
        (problem(post="(not true false)"), "(not true false)", "takes 1 argument, but has 2"),
        (problem(post="(+ x 1)"), "(+ x 1)", "must be Bool"),
        (problem(post="((> x 0))"), "(> x 0)", "a pair of brackets too many"),
        (problem(post="(inv x)"), "inv", "is the invariant to find"),
        (problem(pre="(= x 0"), "(", "this `(define-fun` is never closed"),
        (problem(pre="(= x 0))"), ")", "closes nothing"),
        (problem(pre="(= |x 0)"), "|", "quoted symbol is never closed"),
        (problem(pre="(let (y 1) (= x y))"), "y", "the form is `(let ((NAME TERM) ...) TERM)`"),
        (problem("(synth-inv inv ((x Int) (y Int)))"), "pre", "must have 2 parameters"),
        (problem().replace("inv pre", "inv pre-f"), "pre-f", "did you mean `pre`?"),
        (problem().replace("check-synth", "check-sinth"), "check-sinth", "did you mean `check-synth`?"),
        (with_commands("(constraint true)"), "constraint", "state the problem with one `inv-constraint`"),
        ("(synth-inv inv ((x Int)))", "inv", "expected `(inv-constraint inv PRE TRANS POST)`"),
        ("int main() {}", "int", "expected a command"),
        ("", "", "there is no invariant to find"),
    ],
    ids=lambda value: value[-20:],
)
def test_bad_input_is_explained(text, place, words):
    found, message = refusal(text)
    assert found == place
    assert words in message


def test_each_definition_gets_its_own_error():
    assert len(read_sygus(problem(pre="(= y 0)", post="(> z 0)")).errors) == 2


def test_limits():
    assert "10,000 levels" in refusal(problem(post="(not " * 500_000 + "true" + ")" * 500_000))[1]
    squares = "(let ((x 99)) " + "(let ((x (* x x))) " * 60 + "(> x 0)" + ")" * 61
    assert "100,000 digits" in refusal(problem(post=squares))[1]
    assert read_sygus(problem(post="(not " * 9000 + "true" + ")" * 9000)).functions


def test_outline_links_uses_to_definitions():
    text = problem(post="(and (> x 0) (let ((x 1)) (> x 0)))")
    symbols = read_sygus(text).symbols
    assert [s.name for s in symbols if s.kind == "function"] == ["inv", "pre", "trans", "post"]
    assert [use.start for use in symbols[-1].uses] == [text.index("x 0) (let")]
    assert [use.start for use in symbols[-2].uses] == [text.rindex("post")]
