"""The checks that are tried when no list is given."""

import json
from dataclasses import replace
from textwrap import dedent

from oasis_engine import Options, Session
from oasis_engine.api.document import Document, Unread
from oasis_engine.api.options import CHECKS
from oasis_engine.api.wording import also_tried
from tests.cli.support import oasis
from tests.support import PATIENCE, ROOT, check_c, run, session

ASKED = ("assert", "division", "bounds")
WALK = """\
int main(void) {
  int slots[12], laps = 0;
  for (int *cursor = slots; cursor != slots + %d; cursor++)
    *cursor = 0;
  return laps;
}
"""
OPEN = "int first(int *p) { return *p; }\n"


def listed(checks):
    return [(check.range.line, check.kind, check.status) for check in checks]


def test_only_options_without_a_list_try_memory():
    assert Options().checks == ASKED
    assert "memory" in replace(Options(), timeout=1).tried
    assert "memory" not in Options(checks=ASKED).tried + replace(Options(), checks=("assert",)).tried
    assert Options() != Options(checks=ASKED)


def test_a_list_means_exactly_those_kinds():
    result = run(WALK % 13, "c", checks=ASKED)
    assert (result.verdict, result.checks, result.tried) == ("safe", (), ())
    result = run(OPEN, "c", checks=("memory",))
    assert (result.verdict, listed(result.checks), result.tried) == (
        "unknown",
        [(1, "memory", "unknown")],
        (),
    )


def test_an_open_tried_check_leaves_the_verdict_alone():
    result = run(OPEN, "c")
    assert (result.verdict, result.checks, listed(result.tried)) == ("safe", (), [(1, "memory", "unknown")])
    assert [need.text for need in result.tried[0].needs] == ["\\valid_read(p)"]


def test_a_violated_tried_check_is_a_check():
    result = run(WALK % 13, "c")
    assert (result.verdict, listed(result.checks), listed(result.tried)) == (
        "unsafe",
        [(4, "memory", "violated")],
        [(3, "termination", "proved")],
    )


def test_a_kind_that_may_be_meant_stays_tried_when_it_is_violated():
    result = run("void f(int n) { while (n) {} }", "c")
    assert (result.verdict, also_tried(result)) == ("safe", "1 of 1 tried termination check violated")


def test_the_extension_offers_every_kind_and_lists_none_by_default():
    manifest = json.loads((ROOT / "vscode-extension" / "package.json").read_text())
    setting = manifest["contributes"]["configuration"]["properties"]["oasis.checks"]
    assert (setting["items"]["enum"], setting["default"]) == (list(CHECKS), None)


def test_a_loop_shows_the_invariant_of_a_tried_proof():
    result = run(WALK % 12, "c")
    [loop], [_, tried] = result.loops, result.tried
    assert (tried.status, tried.loops, loop.proves, loop.proves_tried) == ("proved", (0,), (), (1,))
    assert "cursor" in loop.relevant and "laps" in loop.irrelevant


def test_a_loop_that_serves_both_passes_shows_and_writes_both():
    result = check_c("""
        void f(void) {
          int a[8], *p = a, k = 0;
          for (int i = 0; i < 8; i++) { p[i] = 0; if (k < 3) k++; }
          //@ assert k <= 3; // proved
        }
    """)
    [loop] = result.loops
    assert (loop.proves, loop.proves_tried) == ((0,), (1,))
    assert {"i", "k"} <= set(loop.relevant) and not {"i", "k"} & set(loop.irrelevant)
    assert all(fact.acsl in result.annotated() for fact in loop.facts)


def test_a_tried_proof_rests_on_open_checks_of_both_lists_and_on_no_proved_one():
    text = """\
        #include <assert.h>
        int f(int i, int j) {
          int a[4] = {0}, *p = a, k = 2;
          assert(k == 2);
          assert(0 <= i && i < 4);
          int x = p[i];
          x += p[k];
          return x;
        }
        int g(int *q) {
          int x = *q;
          return x + *q;
        }
    """
    result = run(dedent(text), "c")
    rests = {c.range.line: [each.range.line for each in result.assumed_by(c)] for c in result.tried}
    assert (rests[6], rests[7]) == ([5], [])
    assert all(not check.assumptions for check in result.tried)
    assert result.tried[-1].status == "unknown" or rests[12] == [11]


def test_the_file_is_read_again_only_if_there_is_something_to_try(monkeypatch):
    readings, read = [], Document.read
    monkeypatch.setattr(Document, "read", lambda *given: readings.append(given) or read(*given))
    run("int f(int i) { int a[3] = {0}; return a[i]; }", "c")
    assert len(readings) == 1
    run(OPEN, "c")
    assert len(readings) == 3


def test_a_second_reading_that_fails_is_an_open_tried_check(monkeypatch):
    read = Document.read

    def failing(document, slot, request):
        if "memory" in request.options.checks:
            raise Unread(document.refusal("a worker process crashed"))
        return read(document, slot, request)

    monkeypatch.setattr(Document, "read", failing)
    result = run(OPEN, "c")
    assert (result.verdict, [c.reason for c in result.tried]) == ("safe", ["a worker process crashed"])


def test_remembered_answers_serve_both_passes():
    with Session() as remembering:
        first, second = (remembering.check_text(WALK % 12, "c", Options(timeout=PATIENCE)) for _ in range(2))
    assert (first.tried, first.loops) == (second.tried, second.loops) and first.tried


def test_contracts_have_what_both_passes_need():
    options = Options(timeout=PATIENCE, contracts=True)
    [contract] = session().check_text("int f(int *p, int d) { return *p / d; }", "c", options).contracts
    assert set(contract.requires) == {"d != 0", "\\valid_read(p)"}


def test_each_format_tells_of_the_tried_checks():
    words = ("check", "--language", "c", "-")
    text = oasis(*words, stdin=OPEN.encode())
    assert text.returncode == 0 and "safe: 1 of 1 tried memory check undecided" in text.stdout.decode()
    assert "tried: this memory access is safe if `\\valid_read(p)`" in text.stdout.decode()
    found = json.loads(oasis(*words, "--format", "json", stdin=OPEN.encode()).stdout)
    assert (found["checks"], [(c["kind"], c["status"]) for c in found["tried"]]) == (
        [],
        [("memory", "unknown")],
    )
    [log] = json.loads(oasis(*words, "--format", "sarif", stdin=OPEN.encode()).stdout)["runs"]
    assert not log["results"] and log["artifacts"][0]["properties"]["tried"][0]["status"] == "unknown"


def test_each_format_shows_a_violated_access():
    words, text = ("check", "--language", "c", "-", "--format"), (WALK % 13).encode()
    replies = [oasis(*words, form, stdin=text) for form in ("text", "json", "sarif")]
    for reply in replies:
        assert reply.returncode == 1 and "&slots[12]" in reply.stdout.decode()
        assert "; `slots` from line 2 has 12 elements" in reply.stdout.decode()
    assert json.loads(replies[1].stdout)["checks"][0]["trace"][3]["pointers"] == {"cursor": "&slots[3]"}
