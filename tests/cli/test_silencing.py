"""`// oasis: ignore`."""

import json
from textwrap import dedent

from tests.cli.support import oasis, reports
from tests.support import run

SILENCED = b"""int f(int d) {
  int q = 8 / d; // oasis: ignore division -- callers see to it
  assert(d != 0);
  return q;
}
"""


def check(text, language="c", **options):
    """The lines with a silenced check are those that end in `+`, and `-` marks the other open ones."""
    lines = dedent(text).splitlines()
    result = run("\n".join(line.rstrip("+-") for line in lines), language, **options)
    found = {(c.range.line, "+" if c.silenced else "-") for c in result.checks if c.status != "proved"}
    marks = {(n, mark) for n, line in enumerate(lines, 1) for mark in line[len(line.rstrip("+-")) :]}
    assert not result.errors and found == marks
    return result


def test_a_comment_silences_its_line_or_the_next():
    check("""
        int t[4];
        void f(int a, int b, int c, int d, int e, int g, int h, int i) {
          t[0] = 8 / a; // oasis: ignore                    +
          t[0] = 8 / b;                                     -
          /* oasis: ignore */
          // Since the caller knows.

          t[0] = 8 / c;                                     +
          t[d] = 8 / e; // oasis: ignore bounds, overflow   +-
          /* OASIS: ignore(division) */ t[0] = 8 / g;       +
          assert(h > 0 &&                                   +
                 h < 9); // oasis: ignore assert: see above
          // oasis: ignore
          //@ assert i > 0;                                 +
        }
    """)


def test_a_comment_before_a_function_or_on_its_head_silences_all_of_it():
    check("""
        // oasis: ignore
        /*@ ensures \\result > 0; */                   +
        int f(int d) {
          return 8 / d;                                +
        }
        /*@ requires d < 9; */
        // oasis: ignore division
        static int
        g(int d) {
          int q = 8 / d;                               +
          assert(d != 1);                              -
          return q;
        }
        int h(int d) { // oasis: ignore
          return 8 / d;                                +
        }
        int k(int d, int e) { d = 8 / d; // oasis: ignore   +
          return 8 / e;                                -
        }
        int m(int d, int e) {
          // oasis: ignore
          d = 8 / d;                                   +
          return 8 / e;                                -
        } // oasis: ignore
        int n(int d) { return 8 / d; }                 -
        // oasis: ignore
        int global;
        int p(int d) { return 8 / d; }                 -
    """)


def test_a_clause_is_silenced_within_its_annotation():
    check("""
        /*@ ensures \\result > 0; // oasis: ignore     +
          @ // oasis: ignore
          @ ensures \\result != 5;                     +
          @ ensures \\result != 6;                     -
          @*/
        int f(int d) { return d; }
        /*@ ensures \\result > 0; */ // oasis: ignore  +
        int g(int d) { int i = 0;
          // oasis: ignore
          /*@ loop invariant i >= 0;
              loop invariant i < 3; */                 +
          while (i < d) i++;
          //@ assert d != 2; // oasis: ignore          +
          return 8 / d;                                -
        }
    """)


def test_only_a_well_formed_comment_silences():
    result = check("""
        int f(int a, int b, int c, int d) {
          const char *s = "// oasis: ignore"; a = 8 / a;    -
          b = 8 / b; // write `oasis: ignore` to hide this  -
          c = 8 / c; // oasis: ignore divison               -
          return '"' / d; // oasis: ignore                  +
        }
    """)
    assert ["`divison` is not a kind" in warning.text for warning in result.warnings] == [True]


def test_a_loop_file_has_lines_but_no_function():
    check("// oasis: ignore\nassert(x > 0); +\nassert(y > 0); -", "loop")


def test_a_headers_checks_are_silenced_there_or_at_its_include(tmp_path):
    (tmp_path / "f.h").write_text("// oasis: ignore\nint f(int d) {\n return 8 / d; }")
    for name in "gh":
        (tmp_path / f"{name}.h").write_text(f"int {name}(int d) {{ return 8 / d; }}")
    check('#include "f.h" +\n#include "g.h" // oasis: ignore +\n#include "h.h" -', path=str(tmp_path / "a.c"))


def test_a_silenced_check_is_counted_and_decides_nothing():
    done = oasis("check", "-", stdin=SILENCED)
    assert done.returncode == 0 and b"divides by zero" not in done.stdout
    assert b"rests on the division on line 2, which is violated, and silenced" in done.stdout
    assert b"safe: 1 check proved (1 resting on open checks); 1 check silenced" in done.stdout


def test_json_and_sarif_keep_a_silenced_check():
    [report] = reports("-", stdin=SILENCED)
    found = [(each["status"], each.get("silenced"), each.get("rests_on")) for each in report["checks"]]
    assert report["verdict"] == "safe" and found == [("violated", True, None), ("proved", None, [2])]
    [result] = json.loads(oasis("check", "--format", "sarif", "-", stdin=SILENCED).stdout)["runs"][0][
        "results"
    ]
    assert result["suppressions"] == [{"kind": "inSource"}]


def test_a_silenced_tried_check_is_counted_once():
    done = oasis("check", "-", stdin=b"int f(int *p) {\n return *p; // oasis: ignore memory\n}")
    assert b"safe: 1 check silenced (" in done.stdout and b"tried" not in done.stdout
