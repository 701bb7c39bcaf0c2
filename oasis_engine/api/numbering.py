"""Where each site stands in a result: among its `checks`, or among the `tried` ones."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from oasis_engine.workers.outline import Site

Numbers = tuple[int, ...]


class Numbering:
    """`is_tried` has all the sites, in order."""

    def __init__(self, is_tried: dict[Site, bool]) -> None:
        self._is_tried = is_tried
        self._checks = [site for site, tried in is_tried.items() if not tried]
        self._tried = [site for site, tried in is_tried.items() if tried]
        self._numbers = {site: n for sites in (self._checks, self._tried) for n, site in enumerate(sites)}

    def of(self, sites: Collection[Site]) -> tuple[Numbers, Numbers]:
        checks = sorted(self._numbers[site] for site in sites if not self._is_tried[site])
        return tuple(checks), tuple(sorted(self._numbers[site] for site in sites if self._is_tried[site]))

    def sites(self, checks: Iterable[int], tried: Iterable[int]) -> list[Site]:
        return [self._checks[number] for number in checks] + [self._tried[number] for number in tried]
