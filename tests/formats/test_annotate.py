"""In each text, `^` marks the loop. Annotating the result again must change nothing."""

import pytest

from oasis_engine.frontend.annotate import Annotator, apply
from oasis_engine.frontend.sygus import read_sygus

BOTH = "loop invariant i >= 0; loop assigns i;"


def annotated(marked, facts=("i >= 0",), assigns=("i",), language="c"):
    def once(text, start):
        return apply(
            text, Annotator(text, language).edits((start, start + 1), (start, start + 1), facts, assigns)
        )

    original = marked.replace("^", "")
    result = once(original, marked.index("^"))
    assert once(result, marked.index("^") + len(result) - len(original)) == result
    return result


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_new_comment_follows_the_indentation_and_line_ends(end):
    result = annotated(f"i = 0;{end}\t^while (c) i++;", ("i >= 0", "i <= n"))
    lines = ["i = 0;", "/*@ loop invariant i >= 0;", "    loop invariant i <= n;", "    loop assigns i; */"]
    assert result == f"{end}\t".join([*lines, "while (c) i++;"])


@pytest.mark.parametrize(
    "before", ["if (c) ", "again: ", "case 1: ", "else ", 'puts("/*@ loop assigns x; */"); ']
)
def test_in_the_middle_of_a_line(before):
    assert annotated(f"{before}^for (;;) i++;") == f"{before}/*@ {BOTH} */ for (;;) i++;"


@pytest.mark.parametrize(
    ("written", "merged"),
    [
        ("/*@ loop invariant a; */ ", f"/*@ loop invariant a; {BOTH} */ "),
        ("//@ loop invariant a; // why\n", f"//@ loop invariant a; {BOTH} // why\n"),
        ("/*@ loop variant n; */ /* note */ ", f"/*@ {BOTH} loop variant n; */ /* note */ "),
        ("/*@ for b: loop invariant a; */", f"/*@ {BOTH} for b: loop invariant a; */"),
        ("/*@ loop assigns i, j; */", "/*@ loop invariant i >= 0; loop assigns i, j; */"),
        (
            "//@ loop invariant i>=0;\n//@ loop assigns i;\n",
            "//@ loop invariant i>=0;\n//@ loop assigns i;\n",
        ),
        (
            "/*@ loop invariant a;\n  @ loop variant n;\n  @*/\n",
            "/*@ loop invariant a;\n  @ loop invariant i >= 0;\n  @ loop assigns i;\n"
            "  @ loop variant n;\n  @*/\n",
        ),
        (
            "/*@\n  loop invariant a;\n*/\n",
            "/*@\n  loop invariant a;\n  loop invariant i >= 0;\n  loop assigns i;\n*/\n",
        ),
        ("/*@ assert a; */ ", f"/*@ assert a; */ /*@ {BOTH} */ "),
        ("/* loop invariant a; */ ", f"/* loop invariant a; */ /*@ {BOTH} */ "),
        ("/*@ loop assigns j; */ while (j) ", f"/*@ loop assigns j; */ while (j) /*@ {BOTH} */ "),
    ],
)
def test_clauses_join_the_loops_own_annotation(written, merged):
    assert annotated(f"{written}^while (c) i++;") == f"{merged}while (c) i++;"


def test_loop_assigns():
    assert annotated("; ^do ;", (), ()) == "; /*@ loop assigns \\nothing; */ do ;"
    assert annotated("; ^do ;", (), ("*p", "a[..]", "s->n")) == "; /*@ loop assigns *p, a[..], s->n; */ do ;"
    assert annotated("; ^do ;", (), None) == "; do ;"
    assert annotated("; ^do ;", ("false",), language="loop") == "; /*@ loop invariant \\false; */ do ;"


def test_a_macro_that_is_a_loops_head_is_annotated():
    define = "#define EACH(i, n) \\\n  for (i = 0; i < (n); i++)\n; "
    assert annotated(define + "^EACH(i, 3) {}") == define + f"/*@ {BOTH} */ EACH(i, 3) {{}}"


@pytest.mark.parametrize(
    "marked",
    [
        "^again: i++; goto again;",
        "#define CLEAR(a) do { for (i = 0; i < 3; i++) a[i] = 0; } while (0)\n^CLEAR(v);",
        "#define GRID for (j = 0; j < 3; j++) for (i = 0; i < 3; i++)\n^GRID {}",
        "^FROM_A_HEADER(i) {}",
        '^#include "loop.h"',
    ],
)
def test_loops_that_acsl_cannot_reach_are_left_alone(marked):
    assert annotated(marked) == marked.replace("^", "")


@pytest.mark.parametrize(
    "name", ["f::i", "i'", "a */ evil(); /*", "a // b", "a\nb", "a; admit \\false", "a ??/"]
)
def test_only_plain_names_reach_the_comment(name):
    facts = (f"{name} > 0", "i <= \\at(n, Pre)")
    assert annotated("; ^do ;", facts, (name,)) == "; /*@ loop invariant i <= \\at(n, Pre); */ do ;"


def test_a_sygus_solution_is_added_once_and_leaves_the_problem_readable():
    synth = "(synth-inv inv ((x Int)))"
    text = f"""{synth}\r\n(define-fun p ((x Int)) Bool (= x 0))
        (define-fun t ((x Int) (y Int)) Bool (> y x)) (inv-constraint inv p t p)"""

    def solved(text, body):
        definition = f"(define-fun inv ((x Int)) Bool {body})"
        return apply(text, Annotator(text, "sygus").edits((1, 10), (0, len(synth)), [definition], None))

    first = solved(text, "(>= x 0)")
    assert first.startswith(f"{synth}\r\n(define-fun inv-solution ((x Int)) Bool (>= x 0))\r\n")
    assert not read_sygus(first).errors
    assert solved(first, "(>= x 0)") == first
    assert solved(first, "(> x 1)") == solved(text, "(> x 1)")


@pytest.mark.parametrize("word", ["integer", "real", "boolean"])
def test_a_keyword_of_acsl_is_written_only_as_a_member(word):
    members = f"s.{word} < p->{word} + {word}ly + a${word}"
    facts = (f"{word} > 0", f"i > {word}", f"\\forall integer k; {word}[k] == 0", members)
    assert annotated("; ^do ;", facts, ("i", f"a[0 .. {word}]")) == f"; /*@ loop invariant {members}; */ do ;"
    annotator = Annotator("void f(void) { do ; }", "c")
    assert not annotator.edits((15, 17), (15, 19), (), None, f"n - {word}")
    assert annotator.contracts([(0, [f"\\valid({word})"])]) == [[]]
