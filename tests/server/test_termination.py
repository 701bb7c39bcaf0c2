"""Loops that end, and loops that hang, in the editor."""

from lsprotocol.types import DiagnosticSeverity as Severity

LOOPS = """int request(void);
void count(int n) { for (int i = 0; i < n; i++) {} }
void wrap(unsigned char last) {
  unsigned char i = 0;
  while (i <= last) i++;
}
void serve(void) { do {} while (request()); }
"""


async def test_a_loop_says_why_it_ends(editor):
    editor.open("loops.c", LOOPS)
    await editor.state("empty")
    endings = [title.rpartition(" · ")[2] for title in await editor.lenses()]
    assert endings == ["ends: n - i falls", "can hang", "may run on"]
    assert "always ends: `n - i` falls" in await editor.hover("for (")
    [fix] = [a for title, a in (await editor.actions("for (")).items() if title.endswith("n - i")]
    [edit] = fix.edit.changes[editor.uri]
    assert edit.new_text.endswith("loop variant n - i; */ ")


async def test_a_loop_that_can_hang_is_a_warning_with_a_run(editor):
    editor.open("loops.c", LOOPS)
    status = await editor.state("empty")
    [warning] = await editor.until(lambda: [d for d in editor.diagnostics if d.severity <= Severity.Warning])
    assert warning.severity == Severity.Warning and warning.range.start.line == 4
    assert "never ends when last = 255: `i <= last`" in warning.message
    [run] = status.counterexamples
    assert [step.kind for step in run.steps] == ["input", *["loop"] * 4]
    assert run.steps[-1].label.endswith("and so on")
