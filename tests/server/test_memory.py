"""Pointers, fields and tried checks in the editor."""

from lsprotocol.types import DiagnosticSeverity as Severity

from tests.test_tried import OPEN, WALK

STACK = """struct stack { int top, items[4]; };
/*@ requires \\valid(s) && 0 <= s->top <= 4; */
void fill(struct stack *s) {
  while (s-> top < 4) s->items[s->top++] = 0;
}
"""


async def test_an_open_tried_check_is_quiet_until_it_is_asked_for(editor):
    editor.open("first.c", OPEN)
    assert "1 tried and open" in (await editor.state("empty")).summary
    assert [d.severity for d in editor.diagnostics] == [Severity.Hint]
    assert "only tried" in await editor.hover("*p;")
    editor.configure(checks=["memory"])
    assert [mark.state for mark in (await editor.state("undecided")).marks] == ["undecided"]
    editor.configure(checks=None)
    assert (await editor.state("empty")).marks == []


async def test_a_run_is_stepped_through_with_its_pointers(editor):
    editor.open("walk.c", WALK % 13)
    status = await editor.state("violated")
    last = status.counterexamples[0].steps[-1]
    assert ("cursor", "&slots[12]") in [(each.name, each.value) for each in last.values]
    assert "It writes slots" in await editor.hover("*cursor = 0")


async def test_a_hover_names_the_field(editor):
    editor.open("stack.c", STACK)
    await editor.state("proved")
    for word in ("s-> top", "top < 4)"):
        assert "`s->top` is **relevant**" in await editor.hover(word)
