"""`solve`, `lower` and `annotate`, and files as people save them."""

import codecs
import subprocess

import pytest

from tests.cli.support import SAFE, UNSAFE, oasis, reports
from tests.support import BIN, EXAMPLES

PROGRAM = """// naïve café
void f(void) {
\tint i = 0, j = 5;\f
\twhile (i < 9) { i++; \\
 j++; }
\t/* é */ assert(j == 14);
}"""
SAVED = [
    (b"", "utf-8", "\n"),
    (codecs.BOM_UTF8, "utf-8", "\r\n"),
    (codecs.BOM_UTF16_LE, "utf-16-le", "\r\n"),
    (codecs.BOM_UTF16_BE, "utf-16-be", "\n"),
    (b"", "utf-16-le", "\n"),
    (b"", "latin-1", "\r"),
    (b"", "cp1252", "\r\n"),
]


def test_solve_replies_as_sygus_says():
    assert oasis("solve", EXAMPLES / "tickets.sl").stdout.startswith(b"(\n(define-fun inv ((seats Int)")
    false = oasis("lower", "-", stdin=UNSAFE.encode()).stdout
    assert oasis("solve", "-", stdin=false).stdout == b"infeasible\n"


def test_the_reply_spells_the_invariants_name_as_the_problem_does():
    text = (EXAMPLES / "tickets.sl").read_text().replace(" inv ", " inv-f ")
    assert b"(define-fun inv-f (" in oasis("solve", "-", stdin=text.encode()).stdout


@pytest.mark.parametrize(("text", "answer"), [(SAFE, b"sat"), (UNSAFE, b"unsat")])
def test_horn_clauses_have_the_same_verdict(text, answer):
    clauses = oasis("lower", "--to", "horn", "-", stdin=text.encode()).stdout
    assert subprocess.run([BIN / "z3", "-in"], input=clauses, capture_output=True).stdout.split()[0] == answer


@pytest.mark.parametrize(("bound", "verdict"), [(256, "safe"), (255, "unsafe")])
def test_lower_covers_every_function(bound, verdict):
    text = f"""void f(_Bool x) {{ int i = x; while (i < 3) i++; assert(i == 3); }}
               void g(unsigned char x) {{ int i = x; assert(i < {bound}); }}"""
    lowered = oasis("lower", "-", stdin=text.encode()).stdout
    assert reports("-", stdin=lowered)[0]["verdict"] == verdict


@pytest.mark.parametrize(("mark", "encoding", "end"), SAVED)
def test_every_way_to_save_gives_the_same_result(tmp_path, mark, encoding, end):
    path = tmp_path / "saved é.C"
    path.write_bytes(mark + PROGRAM.replace("\n", end).encode(encoding))
    path.chmod(0o640)
    [check] = reports(path)[0]["checks"]
    assert (check["line"], check["column"], check["status"]) == (6, 10, "proved")

    assert oasis("annotate", "--in-place", path).returncode == 0
    data = path.read_bytes()
    before, rest = data.removeprefix(mark).decode(encoding).split("/*@")
    annotation, after = rest.split(f"*/{end}\t", 1)
    assert data.startswith(mark) and before + after == PROGRAM.replace("\n", end)
    assert "loop invariant" in annotation and "loop assigns i, j;" in annotation
    assert oasis("annotate", path).stdout == data
    assert path.stat().st_mode & 0o777 == 0o640 and len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.c", b"\x7fELF\x02\x01\0\0\0\0\x03\xfe" * 9, "binary"),
        ("a.cpp", b"int main() {}", "C++"),
        ("a.txt", b"", "should end in .c"),
        ("a.c", b"int x;\n" * 10_000_000, "limit of 8 MB"),
    ],
    ids=["binary", "cpp", "other", "huge"],
)
def test_a_file_that_is_not_ours_is_named(tmp_path, name, data, cause):
    (tmp_path / name).write_bytes(data)
    assert cause in reports(tmp_path / name)[0]["errors"][0]["message"]


def test_names_never_become_code(tmp_path):
    name = "|__import__('os').mkdir('ran') \") (assert false|"
    text = f"""(set-logic LIA) (synth-inv inv (({name} Int)))
        (define-fun pre ((x Int)) Bool (= x 0)) (define-fun trans ((x Int) (y Int)) Bool (= y (+ x 1)))
        (define-fun post ((x Int)) Bool (< x 30)) (inv-constraint inv pre trans post) (check-synth)"""
    [report] = reports("-", stdin=text.encode(), cwd=tmp_path)
    assert report["verdict"] == "unsafe" and not list(tmp_path.iterdir())


def test_annotate_says_that_a_keyword_of_acsl_keeps_facts_out():
    text = b"void f(void) { int real = 0;\n  while (real < 9) real++;\n  assert(real == 9); }\n"
    done = oasis("annotate", "-", stdin=text)
    assert done.stdout == text and b":2:3: warning: `real` is a keyword of ACSL" in done.stderr


@pytest.mark.parametrize(
    "loop", ["for (int *p = a; p < a + n; p++) *p = 0;", "for (int *p = a + n; p > a;) *--p = 0;"]
)
def test_annotate_frames_just_the_cells_that_a_pointer_walks_over(loop):
    text = f"/*@ requires \\valid(a + (0 .. n - 1)); */ void f(int *a, int n) {{ {loop} }}"
    written = oasis("annotate", "-", stdin=text.encode()).stdout
    assert b"loop assigns p, a[0 .. n - 1];" in written and b"\\base_addr(p) == \\base_addr(a);" in written


def test_solve_answers_a_problem_that_needs_no_invariant():
    text = b"""(set-logic LIA) (synth-inv inv ((x Int)))
        (define-fun pre ((x Int)) Bool (= x 0)) (define-fun trans ((x Int) (y Int)) Bool (= y (+ x 1)))
        (define-fun post ((x Int)) Bool (or (< x 5) (> x 2))) (inv-constraint inv pre trans post)"""
    assert b"(define-fun inv" in oasis("solve", "-", stdin=text + b"(check-synth)").stdout
