"""Written invariants that are no proof, in the editor. And a hover says each thing once."""

WEAK = """//@ requires n >= 0;
void move(int n) {
  int left = n, done = 0;
  //@ loop invariant left + done == n;
  while (left > 0) { left--; done++; }
  assert(done == n);
}
"""


async def test_too_weak_is_a_note_on_the_assertion_and_the_quick_fix_mends_it(editor):
    editor.open("move.c", WEAK)
    await editor.state("proved")
    [note] = [each for each in editor.diagnostics if each.code == "critique"]
    assert note.range.start.line == 5 and note.message.endswith(": add `left >= 0`.")
    hover = await editor.hover("assert")
    assert "on line 5 is too weak for this assertion" in hover and "It allows: `n = " in hover
    [fix] = [each for title, each in (await editor.actions("assert")).items() if "Strengthen" in title]
    assert "left >= 0" in "".join(edit.new_text for edit in fix.edit.changes[editor.uri])


async def test_not_kept_is_the_error_itself(editor):
    editor.open("move.c", WEAK.replace("left + done == n", "done == 0"))
    await editor.state("violated")
    [error] = [each for each in editor.diagnostics if each.code in ("violated", "critique")]
    assert error.message.startswith("This loop invariant is not kept by the body when n = ")
    assert error.message.endswith(". Before the body: done = 0; after the body: done = 1.")


async def test_a_hover_says_each_thing_once(editor):
    editor.open(
        "fill.c", "int a[9];\n//@ requires n <= 9;\nvoid f(int n) { for (int i = 0; i < n; i++) a[i] = 1; }"
    )
    await editor.state("proved")
    for word in ("for", "i] = 1"):
        hover = await editor.hover(word)
        assert hover.count("i >= 0") == hover.count("requires n") == 1, hover
