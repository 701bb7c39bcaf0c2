"""An array as a textbook draws it: its stretches side by side, each under the index that it starts at."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from oasis_engine.api.results import Fact, Stretch

from .markup import one_line

_MOST_STRIPS, _WIDEST = 4, 36
_UNKNOWN = "?"


def diagram(facts: Sequence[Fact]) -> list[str]:
    """Stretches share a strip only if they are known not to overlap."""
    merged: dict[tuple[str, str, str], Stretch] = {}
    for stretch in filter(None, (fact.stretch for fact in facts)):
        old = merged.get(key := (stretch.array, stretch.low, stretch.end))
        merged[key] = old._replace(holds=f"{old.holds}, {stretch.holds}") if old else stretch
    strips = list(_strips(list(merged.values())))[:_MOST_STRIPS]
    margin = max((len(strip[0].array) for strip in strips), default=0)
    return [line for strip in strips for line in _drawn(strip, margin)]


def _follows(one: Stretch, other: Stretch) -> bool:
    return one is not other and one.array == other.array and other.end in (one.low, *one.after)


def _strips(stretches: list[Stretch]) -> Iterator[list[Stretch]]:
    rest = sorted(stretches, key=lambda s: (s.low != "0", sum(_follows(s, other) for other in stretches)))
    while rest:
        strip = [rest.pop(0)]
        while following := [each for each in rest if _follows(each, strip[-1])]:
            strip.append(min(following, key=lambda each: each.low != strip[-1].end))
            rest.remove(strip[-1])
        yield strip


def _drawn(strip: list[Stretch], margin: int) -> list[str]:
    """A side stays open where the loop moves the border, since the array may go on there."""
    parts = [("", _UNKNOWN)] * strip[0].low_moves
    for before, stretch in zip([None, *strip], strip, strict=False):
        parts += [(before.end, _UNKNOWN)] if before and before.end != stretch.low else []
        parts.append((stretch.low, one_line(stretch.holds, _WIDEST)))
    parts.append((strip[-1].end, _UNKNOWN * strip[-1].end_moves))
    lines = [name.rjust(margin) + " " for name in ("", "", strip[0].array, "")]
    for position, (index, holds) in enumerate(parts):
        width = max(len(index), len(holds)) + 2
        top, side, bottom = "─ ─" if not index else "┐│┘" if not holds else "┬│┴" if position else "┌│└"
        rule = "─" * width * bool(holds)
        pieces = [f"  {index:{width - 1}}", top + rule, f"{side} {holds:{width - 1}}", bottom + rule]
        lines = [line + piece for line, piece in zip(lines, pieces, strict=True)]
    return [line.rstrip() for line in lines]
