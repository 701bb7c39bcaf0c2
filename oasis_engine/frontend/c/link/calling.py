"""Who may call whom, through pointers and through text that cannot be read too: where recursion can be."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from oasis_engine.frontend.c.flow.graph import Unchecked
from oasis_engine.frontend.c.link.components import components
from oasis_engine.frontend.c.link.definitions import Definition, Lowered
from oasis_engine.frontend.c.link.linking import MAX_INLINED, Links, Plan
from oasis_engine.frontend.c.types.entities import Site

_LARGEST_CYCLE = 2 * MAX_INLINED
_ACROSS = "the measures of several functions are not compared"


class Calling:
    def __init__(self, links: Links, lowered: Mapping[str, Lowered], known: Mapping[str, Definition]) -> None:
        self._links, self._lowered, self._definitions = links, lowered, known
        self._callees = {
            name: list(dict.fromkeys(callee for _, callees, _ in self._calls(name) for callee in callees))
            for name in lowered
        }
        self._cycles = {
            name: group
            for group in components(self._callees)
            for name in group
            if len(group) > 1 or name in self._callees[name]
        }

    def _calls(self, name: str) -> Iterator[tuple[Site, Iterable[str], str | None]]:
        """Each place, with what it may call, and why that cannot be followed if it cannot."""
        made = self._lowered[name]
        for call in made.body.calls if made.body else ():
            if call.dispatch:
                yield call.site, self._links.targets(call), "a call through a pointer"
            else:
                doubt = self._links.is_in_doubt(call.callee)
                yield call.site, [call.callee], f"`{call.callee}`, which is in doubt" if doubt else None
        for callee, site in made.body.handed if made.body else ():
            yield site, [callee], f"code elsewhere, which is handed `{callee}`"
        if hidden := sorted(made.obscured.intersection(self._lowered)):
            yield Site(name, self._definitions[name].node.name_span), hidden, "text that cannot be read"

    @cached_property
    def _obstacles(self) -> dict[str, str]:
        """For the members of the cycles that cannot be followed, the reason."""
        found: dict[str, str] = {}
        for group in {id(group): group for group in self._cycles.values()}.values():
            inside = set(group)
            causes = [
                f"it may recurse by way of {cause}"
                for name in group
                for _, callees, cause in self._calls(name)
                if cause and not inside.isdisjoint(callees)
            ]
            if not causes and sum(self._links.plans[name].size for name in group) > _LARGEST_CYCLE:
                causes = ["the functions that call each other here are too large to follow"]
            found |= dict.fromkeys(group, causes[0]) if causes else {}
        return found

    def cycle(self, name: str) -> tuple[Plan, ...]:
        """The functions that recurse with this one, which comes first. None if that cannot be followed."""
        if name not in self._cycles or name in self._obstacles:
            return ()
        return tuple(self._links.plans[each] for each in dict.fromkeys([name, *sorted(self._cycles[name])]))

    def unfollowed(self) -> Iterator[tuple[str, Unchecked]]:
        for name, reason in self._obstacles.items():
            inside = set(self._cycles[name])
            sites = (site for site, callees, _ in self._calls(name) if not inside.isdisjoint(callees))
            yield from ((name, Unchecked("termination", site, reason)) for site in sites)
        for name, group in self._cycles.items():
            site = self._links.plans[name].graph.measure if name in self._links.plans else None
            if site and (len(group) > 1 or name in self._obstacles):
                yield name, Unchecked("variant", site, self._obstacles.get(name, _ACROSS))

    def outside(self, names: Iterable[str]) -> Iterator[tuple[str, Site]]:
        """The code that these functions run, and that the file does not hold."""
        for body in filter(None, (self._lowered[name].body for name in names if name in self._lowered)):
            yield from body.outside

    def reached(self, callees: Iterable[str]) -> list[str]:
        """These functions, and all that they may call."""
        found = list(dict.fromkeys(callees))
        seen = set(found)
        for name in found:
            found += (new := [each for each in self._callees.get(name, ()) if each not in seen])
            seen.update(new)
        return found
