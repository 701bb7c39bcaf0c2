"""Proofs in parts, and with lemmas. Each is another reading of the file, once what it rests on is proved.

A contract says less than a body and a lemma costs time, so neither replaces the plain reading.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace

from oasis_engine.api.analysis import Analysis
from oasis_engine.api.document import Document, Unread
from oasis_engine.api.inquiry import Inquiry
from oasis_engine.api.remembered import Memory
from oasis_engine.api.results import Result
from oasis_engine.data.outcome import Proved, Undecided, Violated
from oasis_engine.frontend.options import ReadOptions
from oasis_engine.workers.messages import Read
from oasis_engine.workers.outline import Outline, Site
from oasis_engine.workers.slot import Slot

_GROUNDS_SHARE, _PARTS_SHARE, _PLAIN_SHARE = 0.25, 0.6, 0.6  # Each of the time that is left.


class Readings:
    """A function whose problem is the same in two readings is solved once."""

    def __init__(
        self, slot: Slot, document: Document, request: Read, memory: Memory | None, only: str | None
    ) -> None:
        self._slot, self._document, self._only = slot, document, only
        self._request, self._memory = request._replace(digests=True), memory or Memory()
        self._deadline = document.deadline

    def best(self, outline: Outline, on_update: Callable[[Result], None] | None, deadline: float) -> Analysis:
        """The `outline` is that of the plain reading."""
        self._deadline, options, found = deadline, self._request.options, list[Analysis]()
        with suppress(Unread):
            if parts := self._proved("assigns", outline.parts):
                first = self._decided(replace(options, parts=parts), _PARTS_SHARE)
                open_sites = _open(first)
                if not open_sites:
                    return first
                doubted = _doubted(outline, parts, open_sites)
                found += [] if doubted else [first]
                options = replace(options, parts=tuple(p for p in parts if p not in doubted | _blamed(first)))
        plain = self._decided(options, _PLAIN_SHARE if outline.lemmas else 1, on_update)
        found.insert(0, plain)
        with suppress(Unread):
            if outline.lemmas and _count(plain, Undecided):
                lemmas = self._proved("lemma", outline.lemmas)
                found.append(self._decided(replace(options, lemmas=lemmas), 1))
        return max(found, key=lambda each: (_count(each, Violated), _count(each, Proved)))

    def _decided(
        self,
        options: ReadOptions,
        share: float,
        on_update: Callable[[Result], None] | None = None,
        wanted: Callable[[Site], bool] | None = None,
    ) -> Analysis:
        request, only = self._request._replace(options=options), None if wanted else self._only
        outline = self._document.read(self._slot, request)
        analysis = Analysis(
            Inquiry(self._slot, self._document, request, outline, self._memory, on_update, only, None, wanted)
        )
        now = time.monotonic()
        analysis.decide(share * self._document.options.timeout, now + share * (self._deadline - now))
        return analysis

    def _proved(self, kind: str, functions: Collection[str]) -> tuple[str, ...]:
        """Those whose checks of the kind are proved."""
        if not functions:
            return ()
        options = replace(self._request.options, checks=(kind,), symbols=False, may_defer=False)

        def is_wanted(site: Site) -> bool:
            is_of_loop = self._document.text.startswith("loop", site.span[0])
            return site.kind == kind and site.function in functions and not is_of_loop

        analysis = self._decided(options, _GROUNDS_SHARE, wanted=is_wanted)
        failed = {site.function for site in _open(analysis)}
        return tuple(
            name
            for name in dict.fromkeys(s.function for s in analysis.evidence.findings())
            if name not in failed
        )


def _count(analysis: Analysis, kind: type) -> int:
    return sum(isinstance(finding.verdict, kind) for finding in analysis.evidence.findings().values())


def _open(analysis: Analysis) -> set[Site]:
    return {
        site for site, found in analysis.evidence.findings().items() if not isinstance(found.verdict, Proved)
    }


def _doubted(plain: Outline, parts: Collection[str], open_sites: set[Site]) -> set[str]:
    """The proof of their `assigns` may have assumed an open check. Their own postconditions come too late."""
    return {
        unit.name
        for unit in plain.units
        if unit.name in parts
        and any(s in open_sites and (s.kind, s.function) != ("ensures", unit.name) for s in unit.sites)
    }


def _blamed(analysis: Analysis) -> set[str]:
    """The functions with open checks, and those whose contracts were in the way of one."""
    evidence, found = analysis.evidence, set()
    for site in _open(analysis):
        hosts = [attempt.goal.host for attempt, _ in evidence.findings()[site].grounds]
        premises = (each for host in hosts for each in evidence.units[host].premises)
        found |= {site.function, *(each.site.function for each in premises if each.role == "ensures")}
    return found
