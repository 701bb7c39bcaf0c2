"""What the last reading of a file made, so that only what an edit changed is lowered again."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from functools import lru_cache

from oasis_engine.data.problem import Language
from oasis_engine.frontend.c.execute.draft import Draft
from oasis_engine.frontend.c.execute.drafting import draft
from oasis_engine.frontend.c.execute.setting import Circumstances
from oasis_engine.frontend.c.flow.variables import Globals
from oasis_engine.frontend.c.link.definitions import Definition, Lowered, lower
from oasis_engine.frontend.c.link.linking import Plan
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.target.model import Target
from oasis_engine.frontend.c.types.entities import Refusal
from oasis_engine.frontend.c.types.file import interface, scope_of

_Drafted = dict[tuple[Plan, Circumstances], Draft | Refusal]


class Drafts:
    """Those of one reading. It takes from the last one what it asks for, and the rest is dropped."""

    def __init__(self, known: _Drafted) -> None:
        self._known = known
        self.kept: _Drafted = {}

    def is_known(self, plan: Plan, circumstances: Circumstances) -> bool:
        return (plan, circumstances) in self._known

    def of(self, plan: Plan, circumstances: Circumstances) -> Draft | Refusal:
        key = plan, circumstances
        try:
            made = self.kept.get(key) or self._known.get(key) or draft(*key)
        except Refusal as refusal:
            made = refusal.with_traceback(None)
        self.kept[key] = made
        return made


class Reuse:
    """All that it holds rests on the file's scope, and goes when that changes."""

    def __init__(self) -> None:
        self._interfaces: dict[bytes, Hashable] = {}
        self._environment: object = None
        self._scope: tuple[Globals, list[Refusal]] | None = None
        self._lowered: dict[bytes, Lowered] = {}
        self._drafted: dict[Hashable, _Drafted] = {}

    def scope(self, unit: tree.Unit, target: Target, language: Language) -> tuple[Globals, list[Refusal]]:
        """With the errors in the file's own declarations."""
        known = self._interfaces
        self._interfaces = {item.key: known.get(item.key) or interface(item) for item in unit.items}
        interfaces = [self._interfaces[item.key] for item in unit.items]
        unseen = [each.mentions for each in unit.unseen]
        missing = [name for name, _ in unit.missing_headers]
        environment = language, target, missing, unit.partial_headers, unseen, interfaces
        # A refusal's place may have moved within its item.
        if self._scope is None or self._scope[1] or environment != self._environment:
            file, refusals = scope_of(unit, target, language == "loop")
            self._environment, self._scope = environment, (Globals(file), refusals)
            self._lowered, self._drafted = {}, {}
        return self._scope

    def lowered(self, globals: Globals, definitions: Mapping[str, Definition]) -> dict[str, Lowered]:
        known, self._lowered = self._lowered, {}
        for definition in definitions.values():
            key = definition.item.key
            self._lowered[key] = known.get(key) or lower(globals, definition)
        return {name: self._lowered[definition.item.key] for name, definition in definitions.items()}

    def drafts(self, reading: Hashable) -> Drafts:
        """A file is read in several ways, by turns, and each `reading` has drafts of its own."""
        drafts = Drafts(self._drafted.get(reading, {}))
        self._drafted[reading] = drafts.kept
        return drafts


@lru_cache(maxsize=4)
def reuse_for(path: str | None) -> Reuse:
    return Reuse()
