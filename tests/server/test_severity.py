"""An error means a bug, and the rest is as quiet as it can be."""

from lsprotocol.types import DiagnosticSeverity as Severity
from oasis_server.text import Text
from oasis_server.views.findings import findings
from oasis_server.views.report import Report

from oasis_engine.api.results import START, Check, Result
from tests.server.test_features import WEAK, applied

MIXED = """#include <assert.h>
int table[8], level;
int sensor(void);
int share(int total, int parts) {
  if (total < 0)
    return -total / parts;
  return total / parts;
}
int current(void) { return table[level]; }
int measured(void) { return table[sensor()]; }
void clear(int value) { for (int i = 0; i <= 8; i++) table[i] = value; }
int doubled(int n) { int twice = 2 * n; assert(twice != 4); return twice; }
int blurred(float x) {
  int k = x * 2;
  int low = table[k];
  return low + table[k + 1];
}
"""


def said(editor):
    found = (each for each in editor.diagnostics if each.code != "invariant")
    return sorted((each.range.start.line + 1, each.code, each.severity) for each in found)


async def fix(editor, word, title):
    editor.edit(applied(editor, (await editor.actions(word))[title]))
    editor.save()


async def test_only_a_bug_or_a_written_check_is_an_error(editor):
    editor.open("a.c", MIXED)
    assert (await editor.state("violated")).hasBug
    assert said(editor) == [
        (6, "needs", Severity.Warning),
        (9, "needs", Severity.Warning),
        (10, "needs", Severity.Warning),
        (11, "violated", Severity.Error),
        (12, "violated", Severity.Error),
        (15, "undecided", Severity.Hint),
    ]
    messages = {
        each.range.start.line + 1: each.message for each in editor.diagnostics if each.code != "invariant"
    }
    assert messages[6].startswith("`share` needs `parts != 0`.") and "on line 7" in messages[6]
    assert " when " not in messages[11] and "One such run has value = " in messages[11]
    assert "`sensor` ensures" in messages[10] and "on line 16" in messages[15]


async def test_the_quick_fix_gives_a_function_what_it_needs(editor):
    editor.open("a.c", MIXED[: MIXED.index("int current")])
    assert not (await editor.state("violated")).hasBug
    await fix(editor, "return total", "Insert for share: requires parts != 0;")
    await editor.state("proved")
    assert "/*@ requires parts != 0; */\nint share" in editor.text and not editor.diagnostics


async def test_the_quick_fix_for_an_undefined_function_writes_what_it_must_ensure(editor):
    source = "int table[8];\n/* Reads it. */\nint sensor(void);\nint f(void) { return table[sensor()]; }\n"
    editor.open("a.c", source)
    await editor.state("violated")
    title = next(iter(await editor.actions("return")))
    await fix(editor, "return", title)
    await editor.state("proved")
    assert f"/*@ {title.removeprefix('Insert for sensor: ')} */\nint sensor" in editor.text
    editor.edit(source.replace("/* Reads it. */", "//@ ensures \\result >= 0;"))
    editor.save()
    await editor.state("violated")
    assert not any("Insert" in title for title in await editor.actions("return"))


async def test_all_that_a_function_needs_of_its_pointers_is_one_hint_and_one_fix(editor):
    body = "".join(f"  sum += *{name};\n" for name in "abcde")
    editor.open(
        "a.c", f"int f(int *a, int *b, int *c, int *d, int *e) {{\n  int sum = 0;\n{body}  return sum;\n}}\n"
    )
    await editor.state("empty")
    [hint] = editor.diagnostics
    assert hint.severity == Severity.Hint and hint.message.startswith("5 checks of `f` are undecided")
    own, every = [title for title in await editor.actions("*a;") if title.startswith("Insert")]
    assert (own.count("requires"), every.count("requires")) == (1, 5)
    await fix(editor, "*a;", every)
    assert "5 tried memory checks proved" in (await editor.state("empty")).detail and not editor.diagnostics


async def test_a_quick_fix_silences_a_line_or_a_function(editor):
    editor.open("a.c", MIXED[: MIXED.index("int current")])
    await editor.state("violated")
    await fix(editor, "-total", "Silence this line: // oasis: ignore division")
    await editor.state("violated")
    assert said(editor) == [(8, "needs", Severity.Warning)]
    await fix(editor, "return total", "Silence share: // oasis: ignore division")
    status = await editor.state("undecided")
    assert (status.summary, status.marks, editor.diagnostics) == ("0 proved, 2 silenced", [], [])


async def test_severity_is_set_by_code_by_kind_or_by_both(editor):
    editor.open("a.c", MIXED)
    await editor.state("violated")
    editor.configure(
        severity={"needs": "error", "bounds": "information", "assert": "off", "bounds.undecided": "warning"}
    )
    await editor.state("violated")
    assert [(line, level.name) for line, _, level in said(editor)] == [
        (6, "Error"),
        *((line, "Information") for line in (9, 10, 11)),
        (15, "Warning"),
    ]
    editor.configure(severity={"need": "loud"}, engine="fast")
    await editor.until(lambda: len(editor.client.messages) == 2)


async def test_many_undecided_assertions_make_one_warning(editor):
    editor.open("a.c", "".join(f"void f{n}(float x) {{ x *= x; assert(x > {n}); }}\n" for n in range(5)))
    await editor.state("undecided")
    assert [level for _, _, level in said(editor)] == [Severity.Warning] + 4 * [Severity.Hint]


def test_a_file_that_was_not_read_in_time_is_blamed_on_no_assertion():
    unread = Check(START, "assert", "unknown", reason="out of time while reading the file", timed_out=True)
    result = Result("a.c", MIXED, "c", checks=(unread,))
    [note] = findings(Report("file:///a.c", 1, Text(MIXED, "utf-16"), result, "done"))
    assert note.level == Severity.Information and note.message.startswith("This file is not checked")


async def test_a_title_shows_just_what_is_inserted(editor):
    called = """static int sum(int n) { int s = 0; for (int i = 0; i < n; i++) s += 2; return s; }
void top(int k) { if (k > 0 && k < 99) { int w = k + 1; assert(sum(w) == 2 * k + 2); } }
"""
    for name, text, word in (("weak.c", WEAK, "while"), ("called.c", called, "for")):
        editor.open(name, text)
        await editor.state("proved")
        title, action = next(iter((await editor.actions(word)).items()))
        inserted = "".join(edit.new_text for edit in action.edit.changes[editor.uri])
        clauses = [part.split(": ", 1) for part in title.split(" ", 1)[1].split("; ")]
        shown = {f"loop {kind} {fact}" for kind, facts in clauses for fact in facts.split(" && ")}
        assert shown == {each.strip("/*@ \n") for each in inserted.split(";")} - {""} and "::" not in title


async def test_a_header_is_checked_unless_it_is_cpp(editor):
    editor.open("a.h", "static inline int half(void) { return 1 / 0; }", language="cpp")
    await editor.state("violated")
    editor.open("b.h", "namespace b {\nclass B { public: int x; };\n}\n", language="cpp")
    assert (await editor.state("off")).summary == "C++" and not editor.diagnostics
