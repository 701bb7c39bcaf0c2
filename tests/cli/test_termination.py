"""What the command line says of termination, and writes."""

import io
import json

import pytest

from oasis_engine import Options
from oasis_engine.cli import json_lines, sarif, text
from oasis_engine.cli.findings import findings_of
from oasis_engine.cli.terminal import Paint
from tests.support import run

COUNTS = "void f(int n) { for (int i = 0; i < n; i++) {} }"
WRAPS = "void f(unsigned char top) { int s = 0; for (unsigned char i = 0; i <= top; i++) s = (s + i) % 9; }"
PHASES = "void f(int x, int y) { while (x > 0) { x += y; y--; } }"


def said(program, **options):
    return text.render(run(program, "c", **options), Options(**options), Paint(io.StringIO()))


def test_a_proof_names_its_variant_and_assumes_nothing_of_overflow():
    output = said(COUNTS, checks=("termination",))
    assert "this loop always ends: `n - i` falls" in output and "overflow" not in output
    assert "falls, or else does not rise while `x" in said(PHASES, checks=("termination",))


def test_by_default_a_loop_that_hangs_is_a_warning():
    output = said(WRAPS)
    assert "warning: this loop never ends when top = 255: `i <= top`" in output
    assert ": safe: 1 of 1 tried termination check violated" in output
    assert "never ends, or overflows, when" in said("void f(int x) { while (x > 0) x++; }")


def test_a_loop_that_is_meant_to_run_on_is_no_warning():
    assert "warning" not in said(
        "int get(void); void f(void) { for (;;) get(); } void g(void) { while (get()); }"
    )


@pytest.mark.parametrize(("options", "level"), [({}, "warning"), ({"checks": ("termination",)}, "error")])
def test_sarif_has_the_run(options, level):
    result = run(WRAPS, "c", **options)
    [found] = json.loads(sarif.log([(result, findings_of(result))]))["runs"][0]["results"]
    assert (found["ruleId"], found["level"]) == ("termination", level)
    assert (
        "and so on" in found["codeFlows"][0]["threadFlows"][0]["locations"][-1]["location"]["message"]["text"]
    )


def test_json_has_both_answers():
    ends, hangs = (json.loads(json_lines.render(run(each, "c"))) for each in (COUNTS, WRAPS))
    assert ends["loops"][0]["variant"] == ends["tried"][0]["variant"] == "n - i"
    assert hangs["verdict"] == "safe" and "variant" not in hangs["loops"][0]
    assert not hangs["tried"][0]["endless"]["meant"]


@pytest.mark.parametrize(
    ("program", "written"),
    [
        (COUNTS, "loop assigns i; loop variant n - i; */"),
        (COUNTS.replace("for", "/*@ loop assigns i; */ for"), "loop assigns i; loop variant n - i; */"),
        (
            COUNTS.replace("for", "/*@ loop variant 2 * (n - i); */ for"),
            "loop assigns i; loop variant 2 * (n - i); */",
        ),
        ("void f(int x, int y) { if (y > 0) while (x > 0) x -= y; }", "loop invariant y"),
        ("void f(int *a, int n) { for (int *p = a; p < a + n; p++) *p = 0; }", "loop variant n - (p - a);"),
        ("void f(void) { int a[4]; for (int *p = a; p < a + 4; p++) *p = 0; }", None),
        (PHASES, None),
        ("int more(int x) { return x > 0; } void f(int x) { while (more(x)) x--; }", None),
        ("void f(int x) { while (x > 0) { while (x % 8) x--; x--; } }", "while (x > 0) { /*@"),
    ],
)
def test_annotate_writes_a_variant_that_stands_by_itself(program, written):
    annotated = run(program, "c").annotated()
    assert annotated.count("loop variant") <= 1 and (
        written in annotated if written else "loop variant" not in annotated
    )
    again = run(annotated, "c")
    assert again.annotated() == annotated
    assert all(check.status == "proved" for check in again.tried if check.kind == "variant")


def test_a_variant_with_no_name_is_not_shown():
    output = said(
        """static void copy(char *to, const char *from) { while (*from) *to++ = *from++; }
        void f(void) { char name[] = "Ada", buffer[3]; copy(buffer, name); }""",
        checks=("termination",),
    )
    assert "this loop always ends" in output and "memory::" not in output
