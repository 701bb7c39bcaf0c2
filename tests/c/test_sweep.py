"""A file with many checks is swept: one pool of bounds for each function, and one query for each check."""

import pytest

from oasis_engine import Options, Session
from oasis_engine.certify.supports import Supports
from oasis_engine.data import terms as t
from oasis_engine.data.problem import SPARING
from oasis_engine.smt.context import Smt
from oasis_engine.smt.sliced import Linear
from tests.support import PATIENCE, check_c, problem_of, run

ALL = ("assert", "division", "bounds", "memory")
MANY = (
    "int easy(unsigned i) { int a[30] = {0}; return "
    + " + ".join(f"a[i % 4 + {n}]" for n in range(25))
    + "; }"
)
MANY += " //" + " proved" * 25 + "\n"
FILL = """
int fill(int n) {
  int a[16], k = 0;
  for (int i = 0; i < n && i < 16; i++)
    a[k++] = i;  // proved
  for (int j = 0; j <= k; j++)
    a[j] = 0;  // violated
  return 0;
}"""


def on_line(result, text, words):
    number = next(n for n, line in enumerate(text.splitlines(), 1) if words in line)
    return [check for check in result.checks if check.range.line == number]


def test_the_sweep_proves_what_is_easy_and_the_search_still_finds_the_bug():
    result = check_c(MANY + FILL, checks=ALL)
    [proof] = on_line(result, MANY + FILL, "a[k++]")
    assert proof.prover == "sweep"
    assert result.loops[0].invariant


def test_a_callee_is_proved_as_it_is_called():
    text = """
static int cell(const int *from, int i) { return from[i]; }  // proved
static int part(int n) { return 100 / n; }  // violated
int use(void) { int a[4] = {0}; return cell(a, 3) + part(2); }
int misuse(void) { return part(0); }"""
    check_c(MANY + text, checks=ALL)


def test_a_failing_call_is_found_though_other_calls_cannot_be_followed():
    text = """
static int part(int n) { return 100 / n; }  // violated
int (*hook)(int) = part;
int misuse(void) { return part(0); }"""
    check_c(MANY + text, checks=ALL)


NEEDS = r"""
struct box { int size; int cells[8]; };
void elsewhere(struct box *);
int total(const int *price, int count, struct box *b) {
  int sum = b->size;  // unknown: needs \valid_read(b)
  for (int i = 0; i < count; i++) sum += price[i];  // unknown: needs \valid_read(price + (0 .. count - 1))
  return sum;
}
int before(const int *end) { return end[-2]; }  // unknown: needs \valid_read(end + (-2 .. 0))
int after(struct box *b) {
  elsewhere(b);
  return b->size;  // unknown: needs \valid_read(b) and code elsewhere frees nothing that it is handed
}"""


@pytest.mark.parametrize("start", ["", MANY], ids=["searched", "swept"])
def test_needs_are_the_same_either_way(start):
    result = check_c(start + NEEDS, checks=ALL)
    assert [need.kind for need in result.checks[-1].needs] == ["requires", "ensures"]


def test_a_call_that_is_not_inlined_frees_only_if_its_code_can():
    text = r"""#include <stdlib.h>
static void touch(int *p, int n) { if (n) touch(p, n - 1); else *p = 1; }
static void drop(int *p, int n) { if (n) drop(p, n - 1); else free(p); }
int kept(void) { int *p = malloc(4); if (!p) return 0; touch(p, 3); return *p + 1; }
int lost(void) { int *p = malloc(4); if (!p) return 0; drop(p, 3); return *p + 2; }"""
    result = run(text, "c", checks=ALL)
    [kept], [lost] = on_line(result, text, "*p + 1"), on_line(result, text, "*p + 2")
    assert kept.status == "proved"
    assert lost.status != "proved" and not lost.needs


def test_a_fact_of_the_pool_that_is_not_inductive_proves_nothing():
    problem = problem_of("i = 0; while (i < n) i++; assert(i <= 5);")
    i = next(name for name in problem.locations[0].terms if name.name == "i")
    assert Supports(problem, [[t.le(i, t.num(5))]], Linear(Smt())).of(0, "sweep") is None


def test_an_edit_to_one_function_changes_its_verdict_alone():
    with Session() as session:
        first, second = (
            session.check_text(MANY + text, "c", Options(timeout=PATIENCE))
            for text in (FILL, FILL.replace("i < 16", "i < 17"))
        )
    assert [result.checks[25].status for result in (first, second)] == ["proved", "violated"]
    assert first.checks[:25] == second.checks[:25]


def test_a_call_that_frees_may_free_what_it_is_not_handed():
    text = r"""#include <stdlib.h>
static void drop(int *p, int n) { if (n) drop(p, n - 1); else free(p); }
/*@ requires \valid(p) && \valid(q); */
int use(int *p, int *q) { drop(p, 2); return *q; }
int main(void) { int *both = calloc(1, 4); return both ? use(both, both) : 0; }"""
    result = run(text, "c", checks=ALL)
    [check] = on_line(result, text, "return *q")
    assert check.status == "unknown"
    assert [need.text for need in check.needs] == [SPARING]


def test_a_pointer_that_is_not_followed_hides_no_null():
    text = """int *get(void);
int either(int n) { int *p = n ? get() : 0; return *p; }  // violated
int last(int n) { int *p = 0; for (int i = 0; i < n; i++) p = get(); return *p; }  // violated
int any(void) { return *get(); }  // unknown: a pointer that is not followed"""
    check_c(MANY + text, checks=ALL)


def test_a_swept_need_serves_all_of_its_place_and_lets_it_be_reached():
    text = r"""#include <stdlib.h>
#include <string.h>
int table[4];
struct open { int n; int cells[]; };
void copy(char *to, const char *from, unsigned n) { memcpy(to, from, n); }
void late(int n) { for (int i = 4; i < n; i++) table[i] = 0; }
int freed(int *p, int *q) { free(p);
  return *q; }
int rows(int **m, int i, int *q) { *q = 1; m[i][0] = 9;
  return table[*q + 1]; }
int tail(struct open *p, int k, int *q) { *q = 1; p->cells[k] = 9;
  return table[*q + 2]; }"""
    result = run(MANY + text, "c", checks=ALL)

    def needs(words):
        return {need.text for need in on_line(result, MANY + text, words)[0].needs}

    assert needs("memcpy(to") >= {r"\valid(to + (0 .. n - 1))", r"\valid_read(from + (0 .. n - 1))"}
    assert [needs(words) for words in ("late", "return *q", "*q + 1", "*q + 2")] == [set()] * 4
