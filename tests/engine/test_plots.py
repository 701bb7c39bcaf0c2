"""A plot has enough states, however far apart they lie."""

import pytest

from tests.support import EXAMPLES, run


def nearest(values, value):
    return min(range(len(values)), key=lambda index: abs(values[index] - value))


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ((EXAMPLES / "binary_search.c").read_text(), "c"),
        ("x = y = 0; while (x < 90000) x += 100, y += 250; assert(2 * y == 5 * x);", "loop"),
        ("x = 1; n = 0; while (x < 1000000) x *= 2, n++; assert(x > n);", "loop"),
        ("assume(n == 2 * m && n > 700); while (m > 0) m--, n -= 2; assert(n == 0);", "loop"),
        ("if (n > 700) { i = 0; j = 0; while (i < 50) i++, j += 2; assert(j == 100); }", "loop"),
        ("i = 0; while (i < 5000) i++; j = 0; while (j < i) j++, i--; assert(i + j == 5000);", "loop"),
    ],
)
def test_there_are_several_states_and_the_region_has_them_all(text, language):
    plot = run(text, language, plots=True).loops[-1].plot
    cells = {(nearest(plot.ys, y), nearest(plot.xs, x)) for x, y in plot.reachable}
    assert len(cells) >= 7 and len(plot.xs) * len(plot.ys) < 1000
    assert all(plot.region[row][column] for row, column in cells)
    assert not any(plot.region[nearest(plot.ys, y)][nearest(plot.xs, x)] for x, y in plot.bad)


def test_a_binary_search_goes_both_ways():
    plot = run((EXAMPLES / "binary_search.c").read_text(), "c", plots=True).loops[0].plot
    assert {(500, 999), (0, 498)} <= set(plot.reachable) and len(plot.reachable) > 20 and plot.bad
