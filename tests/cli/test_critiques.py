"""What the command line says of written invariants that are no proof."""

import io
import json

from oasis_engine import Options
from oasis_engine.cli import json_lines, text
from oasis_engine.cli.terminal import Paint
from tests.support import run

TWICE = "void f(void) {\nint x = 0, y = 0;\n//@ loop invariant %s;\nwhile (x < 10) x++, y += 2;\n}"


def test_text_has_the_states_and_what_to_add():
    output = text.render(run(TWICE % "y <= 20", "c"), Options(), Paint(io.StringIO()))
    for note in (
        "this loop invariant is true, but not inductive",
        "before the body: x =",
        "add `2 * x == y`",
    ):
        assert f" = {note}" in output
    assert ": safe: " in output


def test_json_has_a_critique_only_where_there_is_one():
    weak, false, good = (
        json.loads(json_lines.render(run(TWICE % each, "c")))["checks"][0]
        for each in ("y <= 20", "y > 0", "y >= 0")
    )
    assert weak["critique"]["add"] == [{"line": 4, "column": 1, "fact": "2 * x == y"}]
    assert weak["critique"]["unreached"] and "critique" not in good
    entry = {"flaw": "false on entry", "line": 4, "column": 1, "states": [{"values": {"y": 0}}]}
    assert false["critique"] == entry
