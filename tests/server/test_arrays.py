"""Array contents in the editor: words, a drawing, and the array at each step."""

from oasis_engine.api.results import Fact, Stretch
from server.views.diagram import diagram

SHIFT = """/*@ requires n >= 0; ensures \\forall integer k; 0 <= k < n ==> a[k] == \\old(a[k]) + 1; */
void raise(int *a, int n) {
  for (int i = 0; i < n; i++) a[i]++;
}
"""
LARGEST = """/*@ requires n > 0; ensures \\forall integer k; 0 <= k < n ==> a[k] <= \\result; */
int largest(const int *a, int n) {
  int best = a[0];
  for (int i = 1; i < n; i++) if (a[i] > best) best = a[i];
  return best;
}
"""
SQUARES = """#include <assert.h>
int main(void) {
  int a[3] = {7, 7, 7};
  for (int i = 0; i < 3; i++) a[i] = i * i;
  assert(a[2] == 5);
}
"""


async def test_a_hover_says_it_in_words_and_draws_it(editor):
    editor.open("largest.c", LARGEST)
    await editor.state("proved")
    hover = await editor.hover("for (int")
    assert "Every cell of `a` before `i` is at most `best`." in hover
    assert "    0         i\n  ┌─────────┬───\na │ <= best │ ?\n  └─────────┴───" in hover


async def test_stretches_that_meet_share_a_strip(editor):
    editor.open("raise.c", SHIFT)
    await editor.state("proved")
    hover = await editor.hover("for (int")
    assert "a │ a[k] == \\at(a[k], Pre) + 1 │ unchanged │\n" in hover
    assert "Every cell of `a` from `i` to `n - 1` is as it was when the function began." in hover
    assert ") &&\n" in hover


def test_stretches_that_may_overlap_are_drawn_apart():
    low, high = Stretch("a", "0", "i", "< p", False, True), Stretch("a", "j", "n", ">= p", True)

    def strips(*stretches):
        return diagram([Fact("", (), stretch=each) for each in stretches])[2::4]

    assert strips(high._replace(after=("i",)), low) == ["a │ < p │ ? │ >= p │"]
    assert strips(high, low) == ["a │ < p │ ?", "a   ? │ >= p │"]


async def test_each_step_of_a_run_shows_the_array(editor):
    editor.open("squares.c", SQUARES)
    steps = (await editor.state("violated")).counterexamples[0].steps
    arrays = [each for step in steps for each in step.values if each.name == "a[0 .. 2]"]
    assert [each.value for each in arrays] == ["{7, 7, 7}", "{0, 7, 7}", "{0, 1, 7}", *["{0, 1, 4}"] * 2]
    assert [each.changed for each in arrays] == [False, True, True, True, False]
