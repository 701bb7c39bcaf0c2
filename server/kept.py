"""The results of an earlier text, on the present one: those that still hold, and the places of the rest."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from lsprotocol.types import DiagnosticSeverity as Level

from oasis_engine.api.results import Check, Loop, Result

from .diff import Diff
from .reach import Reach
from .text import Text
from .views import sentences
from .views.findings import findings
from .views.report import Outdated, Report


class Kept(NamedTuple):
    """It `is_whole` if the `result` is that of a finished run, and the edits have changed no meaning."""

    result: Result
    outdated: tuple[Outdated, ...] = ()
    is_whole: bool = False

    def under(self, fresh: Result) -> Result:
        """A result that is not final yet, with these in place of what it has no news of."""
        own = {_key(c): c for c in self.result.checks + self.result.tried if not c.pending}
        settled = (check for check in fresh.checks + fresh.tried if not check.pending)
        news = {c.function for c in settled if _key(c) in own and own[_key(c)].status != c.status}
        news |= {c.function for c in self.result.checks + self.result.tried if c.pending}
        old = _without(self.result, news & {c.function for c in fresh.checks + fresh.tried if not c.pending})
        return _assembled(fresh, [*_entries(fresh), *old]) if own or self.result.loops else fresh

    def beside(self, result: Result) -> tuple[Outdated, ...]:
        """Those that it has not replaced. A loop keeps its place even in a function that cannot be read."""
        if result.final:
            return tuple(each._replace(said="") for each in self.outdated if each.is_loop and result.errors)
        settled = {check.range.start for check in result.checks + result.tried if not check.pending}
        settled |= {loop.range.start for loop in result.loops if loop.invariant}
        return tuple(each for each in self.outdated if each.range.start not in settled)


class Basis:
    """A report that a check has had a say in."""

    def __init__(self, report: Report) -> None:
        self.report, self._reach = report, Reach(report.result)
        self._shown = list(_shown(report))

    def voided(self) -> Basis:
        """For when a header or a setting has changed."""
        nothing = Result(self.report.uri, self.report.text.source, self.report.result.language, final=False)
        outdated = (*self.report.outdated, *(each for _, each in self._shown))
        return Basis(replace(self.report, result=nothing, phase="unchecked", outdated=outdated))

    def on(self, text: Text) -> Kept:
        report, diff = self.report, Diff(self.report.text, text)
        lost = self._reach.outdated(diff)
        is_same = lost is not None and not lost
        result = report.result
        if not is_same:
            result = _assembled(
                replace(result, errors=()), () if lost is None else _without(result, lost | {""})
            )
        parts = {name: diff.moved(getattr(result, name)) for name in _PLACED}
        outdated: dict[Hashable, Outdated] = {}
        shown = (each for name, each in self._shown if lost is None or name in lost or not (name or is_same))
        for each in (*report.outdated, *shown):
            now = diff.range(each.range)
            if text.excerpt(now) == report.text.excerpt(each.range) if each.is_loop else now.start < now.end:
                before = outdated.get((now, each.is_loop))
                outdated[now, each.is_loop] = each._replace(
                    range=now, said=diff.moved(each.said) or (before.said if before else "")
                )
        result = replace(result, text=text.source, final=False, relevant=(), _symbols=tuple, **parts)
        return Kept(result, tuple(outdated.values()), is_same and report.phase == "done")


_PLACED = ("checks", "tried", "loops", "errors", "warnings")


def _shown(report: Report) -> Iterator[tuple[str, Outdated]]:
    """What would stand in for each result, by function."""
    said = {id(f.checks[0]): f.message for f in findings(report) if f.level <= Level.Warning}
    for check in (check for check in report.marked if not check.pending):
        yield check.function, Outdated(check.range, False, said.get(id(check), ""))
    yield from (("", Outdated(place, True, "")) for place in report.loop_places)
    for loop in report.result.loops:
        yield (
            loop.function,
            Outdated(loop.range, True, sentences.formula(report, loop) if loop.invariant else ""),
        )


class _Entry(NamedTuple):
    """The numbers in a `thing` are indices into its `source`."""

    source: Result
    thing: Check | Loop
    is_tried: bool = False


def _key(thing: Check | Loop) -> Hashable:
    return thing.range, thing.function, *((thing.kind, thing.header) if isinstance(thing, Check) else ())


def _entries(result: Result) -> Iterator[_Entry]:
    yield from (_Entry(result, each) for each in result.checks + result.loops)
    yield from (_Entry(result, each, True) for each in result.tried)


def _without(result: Result, functions: set[str]) -> list[_Entry]:
    return [entry for entry in _entries(result) if entry.thing.function not in functions]


def _assembled(base: Result, entries: Iterable[_Entry]) -> Result:
    """`base` with just these, numbered anew. Of two entries for one thing, the later counts."""
    chosen = sorted({_key(e.thing): e for e in entries}.values(), key=lambda entry: entry.thing.range.start)
    lists: dict[str, list[_Entry]] = {"checks": [], "tried": [], "loops": []}
    places: dict[Hashable, tuple[str, int]] = {}
    for entry in chosen:
        name = "loops" if isinstance(entry.thing, Loop) else "tried" if entry.is_tried else "checks"
        places[_key(entry.thing)] = name, len(lists[name])
        lists[name].append(entry)

    def numbers(things: Iterable[Check | Loop], among: str) -> tuple[int, ...]:
        found = (places[key] for key in map(_key, things) if key in places)
        return tuple(number for name, number in found if name == among)

    def renumbered(source: Result, thing: Check | Loop) -> Check | Loop:
        if assumed := source.assumed_by(thing):
            thing = replace(
                thing, rests_on=numbers(assumed, "checks"), rests_on_tried=numbers(assumed, "tried")
            )
        if isinstance(thing, Loop):
            proved = source.proved_by(thing)
            return replace(thing, proves=numbers(proved, "checks"), proves_tried=numbers(proved, "tried"))
        loops = [source.loops[number] for number in thing.loops]
        return replace(thing, loops=numbers(loops, "loops")) if loops else thing

    parts: dict[str, Any] = {
        name: tuple(renumbered(each.source, each.thing) for each in own) for name, own in lists.items()
    }
    return replace(base, **parts)
