"""What an open check needs. Whatever is said to be needed proves the check when it is pasted in."""

import pytest

from tests.support import check_c, run

ALL = ("assert", "division", "bounds", "memory")
HEADERS = "#include <assert.h>\n#include <stdlib.h>\n#include <string.h>\n"
CASES = {
    "range": r"""
int total(const int *price, int count) {
  int sum = 0;
  for (int i = 0; i < count; i++) sum += price[i];  // unknown: needs \valid_read(price + (0 .. count - 1))
  return sum;
}""",
    "cell": r"""
void set(int *p) { *p = 1; }  // unknown: needs \valid(p)""",
    "an earlier check is not taken for granted": r"""
void twice(int *a, int n) {
  for (int i = 0; i < n; i++) {
    int old = a[i];  // unknown: needs \valid_read(a + (0 .. n - 1))
    a[i] = 2 * old;  // unknown: needs \valid(a + (0 .. n - 1))
  }
}""",
    "string": r"""
int length(const char *s) {
  int n = 0;
  while (s[n]) n++;  // unknown: needs valid_read_string(s)
  return n;
}""",
    "library": r"""
void clear(int *a, int n) {
  if (n > 0) memset(a, 0, n * sizeof *a);  // unknown: needs \valid(a + (0 .. n - 1))
}""",
    "fields": r"""
struct v { int *at; int len; };
void zero(struct v *s) {
  int n = s->len, *p = s->at;  // unknown unknown: needs \valid_read(s)
  while (n > 0) n -= 1 + !p[0];  // unknown: needs \valid_read(s) and \valid_read(s->at)
}""",
    "separation": r"""
//@ requires \valid(hits) && \valid(misses);
void tally(int *hits, int *misses) {
  *misses = 0;  // proved
  *hits = 1;  // proved
  int seen = *misses;  // proved
  assert(seen == 0);  // unknown: needs \separated(misses, hits)
}""",
    "a counter that falls": r"""
void clear(int *a, int n) { while (n > 0) a[--n] = 0; }  // unknown: needs \valid(a + (0 .. n - 1))""",
    "stride": r"""
void red(char *p, int n) {
  for (int i = 0; i < n; i++, p += 3) p[2] = 0;  // unknown: needs \valid(p + (0 .. 3 * n - 1))
}""",
    "a range that may be empty": r"""
int search(const int *a, int n) {
  int low = 0, high = n - 1;
  while (low <= high) {
    int middle = low + (high - low) / 2;
    if (a[middle] < 0) low = middle + 1;  // unknown: needs \valid_read(a + (0 .. n - 1))
    else high = middle - 1;
  }
  return low;
}""",
    "bytes": r"""
void skip(const unsigned char *p) { while (*p) p++; }  // unknown: needs valid_read_string((char *)p)""",
    "optional": r"""
void tell(int *out) { if (out) *out = 1; }  // unknown: needs out == \null || \valid(out)""",
    "an array in a struct": r"""
struct stack { int top, items[16]; };
void push(struct stack *s) {
  int top = s->top;  // unknown
  s->items[top] = 1;  // violated unknown
}""",
    "divisor": """
int share(int n, int d) { return n / d; }  // violated: needs d != 0""",
    "index": """
int table[16];
int get(int i) { return table[i]; }  // violated: needs 0 <= i < 16
int low(unsigned i) { return table[i]; }  // violated: needs i < 16
void fill(int n) { for (int i = 0; i < n; i++) table[i] = 0; }  // violated: needs n <= 16""",
}


@pytest.mark.parametrize("name", CASES)
def test_a_need_proves_its_check_when_it_is_pasted_in(name):
    result = check_c(HEADERS + CASES[name], checks=ALL, contracts=True)
    assert {each.status for each in run(result.annotated(), "c", checks=ALL).checks} == {"proved"}


def test_a_copy_needs_a_string_room_and_separation():
    text = "void copy(char *dst, const char *src) { while ((*dst++ = *src++)); }"
    write, _ = run(text, "c", checks=ALL).checks
    assert [need.text for need in write.needs] == [
        "valid_read_string(src)",
        r"\valid(dst + (0 .. strlen(src)))",
        r"\separated(dst + (..), src + (..))",
    ]


def test_only_the_allocation_that_matters_is_named():
    check_c(
        """#include <stdlib.h>
static int *made(void) { return malloc(sizeof(int)); }
int main(void) {
  int *spare = malloc(sizeof(int)), *p = made();
  *p = 1;  // unknown: needs the allocation on line 2 succeeds
  return spare != 0;
}""",
        checks=ALL,
    )


def test_an_undefined_function_may_have_to_ensure_something():
    text = """int table[8];
        {}int pick(void);
        int f(void) {{ int i = pick(); return table[i + 1]; }}"""
    [check] = run(text.format(""), "c").checks
    ensures = r"\result >= -1 && \result < 7"
    assert [(need.kind, need.text) for need in check.needs] == [("ensures", f"`pick` ensures `{ensures}`")]
    assert run(text.format(f"/*@ ensures {ensures}; */ "), "c").verdict == "safe"


def test_a_written_contract_is_checked_at_each_call():
    text = """static int last(const int *a, int n) { int x = 0; while (n > 0) x = a[--n]; return x; }
        int fits(void) { int a[3] = {0}; return last(a, 3); }
        int overruns(void) { int a[3] = {0}; return last(a, 4); }"""
    checks = run(run(text, "c", checks=ALL, contracts=True).annotated(), "c", checks=ALL).checks
    calls = {each.function: each.status for each in checks if each.kind == "requires"}
    assert calls == {"fits": "proved", "overruns": "violated"}


def test_an_optional_pointer_is_valid_only_where_it_is_not_null():
    check_c(
        r"""
        //@ requires p != \null ==> \valid(p + (0 .. 1));
        void f(int *p, int c) {
          if (p) p[1] = 0;  // proved
          if (c) *p = 0;  // unknown
        }
        void g(void) {
          int a[4], *p = a + 1;
          //@ assert \base_addr(p) == (char *)a && \base_addr(p) + \offset(p) == (char *)p;  // proved
          //@ assert \base_addr(p) == (char *)p;  // violated
        }""",
        checks=ALL,
    )


def test_a_need_does_not_put_the_check_out_of_reach():
    check_c("""
        void f(int n) { if (n < 0) assert(n == 1); }  // violated: needs nothing
        void g(int n) { if (n <= 0) assert(0); }  // violated: needs nothing
        int h(int d) { d = unknown(); return 1 / d; }  // violated: needs nothing
    """)


def test_a_contract_leaves_out_needs_that_clash():
    result = check_c(
        """
        void f(int c, int x) {
          if (c) assert(x > 0);  // violated: needs x > 0
          else assert(x < 0);  // violated: needs x < 0
        }""",
        contracts=True,
    )
    assert [contract.requires for contract in result.contracts] == [("x > 0",)]


def test_a_short_parameter_does_not_hide_a_real_failure():
    check_c(
        """
        void f(int *p, int n) {
          for (int i = 0; i < n; i++) p[i] = i;  // unknown
          assert(n != 3);  // violated
        }""",
        checks=ALL,
    )


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", "/*@ requires d != 0; */\n"),
        ("//@ ensures \\true;\n", "//@ requires d != 0; ensures \\true;\n"),
        (
            "/*@ requires n > 0;\n    assigns \\nothing; */\n",
            "/*@ requires n > 0;\n    requires d != 0;\n    assigns \\nothing; */\n",
        ),
    ],
)
def test_requires_go_into_the_contract_that_is_there(before, after):
    function = "static int share(int n, int d) { return n / d; }\nint main(void) { return share(4, 2); }\n"
    assert run(before + function, "c", contracts=True).annotated() == after + function
    assert run(before + function, "c").annotated() == before + function


def test_a_function_in_a_header_has_needs_but_gets_no_contract(tmp_path):
    (tmp_path / "set.h").write_text("void set(int *p) { *p = 1; }\n")
    result = run('#include "set.h"\n', "c", path=str(tmp_path / "main.c"), checks=ALL, contracts=True)
    assert [need.text for need in result.checks[0].needs] == ["\\valid(p)"]
    assert result.contracts == ()
