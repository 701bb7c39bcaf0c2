"""From a C or `.loop` text to its `Program`. Only what an edit changed is lowered again."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from oasis_engine.data.problem import Function, Language, Message, Program, Span
from oasis_engine.frontend.c.execute.transitions import Draft, draft, moved
from oasis_engine.frontend.c.flow import function
from oasis_engine.frontend.c.flow.file import interface, owner_of, scope_of
from oasis_engine.frontend.c.flow.graph import Refusal, Site
from oasis_engine.frontend.c.flow.scope import Contract, File, Routine
from oasis_engine.frontend.c.limits import MAX_DEPTH
from oasis_engine.frontend.c.link.linking import Links, Summary
from oasis_engine.frontend.c.symbols import symbols_of
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.parse import parse
from oasis_engine.frontend.options import ReadOptions

_FRAMES_PER_LEVEL = 12
_LONGEST_QUOTE = 200

Lowered = tuple[Summary, Summary | None] | Refusal
"""A function's body and its contract, or why it has none."""


@dataclass
class _Memory:
    """What the last reading of a file made. All of it rests on the file's scope."""

    interfaces: dict[bytes, Hashable] = field(default_factory=dict)
    environment: object = None
    scope: tuple[File, list[Refusal]] | None = None
    lowered: dict[bytes, Lowered] = field(default_factory=dict)
    drafts: dict[Hashable, Draft | Refusal] = field(default_factory=dict)


@lru_cache(maxsize=4)
def _memory_of(path: str | None) -> _Memory:
    return _Memory()


def read_c(text: str, language: Language, options: ReadOptions) -> Program:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES_PER_LEVEL * MAX_DEPTH))
    unit = parse(text, language, options)
    return _Reading(text, language, unit, options).program()


class _Reading:
    def __init__(self, text: str, language: Language, unit: tree.Unit, options: ReadOptions) -> None:
        self._text, self._language, self._unit, self._options = text, language, unit, options
        self._memory = memory = _memory_of(options.path)
        known = memory.interfaces
        memory.interfaces = {item.key: known.get(item.key) or interface(item) for item in unit.items}
        interfaces = [memory.interfaces[item.key] for item in unit.items]
        environment = language, unit.missing_headers, False, interfaces
        # A refusal's place may have moved within its item.
        if memory.scope is None or memory.scope[1] or environment != memory.environment:
            memory.environment, memory.scope = environment, scope_of(unit, language == "loop")
            memory.lowered, memory.drafts = {}, {}
        self._file, refusals = memory.scope
        self._offsets = {owner_of(item): item.offset for item in unit.items}
        self._errors = [*unit.errors, *(self._message(each.site, each.text) for each in refusals)]
        self._definitions = {
            item.node.name: (order, item, item.node)
            for order, item in enumerate(unit.items)
            if isinstance(item.node, tree.FunctionDefinition)
        }

    def program(self) -> Program:
        bodies, contracts = self._graphs()
        links = Links(self._file, bodies, contracts)
        own = [name for name in bodies if self._definitions[name][1].origin == "file"]
        drafts = dict(self._drafts(links, own))
        functions = [self._function(links, name, drafts) for name in drafts]
        graphs = [bodies[name].graph for name in own]
        symbols = symbols_of(self._unit, graphs, self._offsets) if self._options.symbols else ()
        errors = tuple(sorted(dict.fromkeys(self._errors), key=lambda error: error.span.start))
        unit = self._unit
        platform = unit.target.platform if unit.target and self._language == "c" else None
        return Program(
            self._language, tuple(functions), errors, unit.warnings, symbols, (), unit.headers, platform
        )

    def _message(self, site: Site, text: str) -> Message:
        return Message(moved(site.span, self._offsets[site.owner]), text)

    def _graphs(self) -> tuple[dict[str, Summary], dict[str, Summary]]:
        bodies: dict[str, Summary] = {}
        contracts: dict[str, Summary] = {}
        lowered = {}
        for name, (order, item, node) in self._definitions.items():
            routine = self._file.names.get(name)
            if not isinstance(routine, Routine) or routine.asserts:
                continue
            made = lowered[item.key] = self._memory.lowered.get(item.key) or self._lower(routine, node, order)
            if not isinstance(made, Refusal):
                bodies[name] = made[0]
                contracts |= {name: made[1]} if made[1] else {}
            elif item.origin == "file":
                self._errors.append(self._message(made.site, made.text))
        self._memory.lowered = lowered
        for name, meaning in self._file.names.items():
            if isinstance(meaning, Routine) and meaning.contracts and name not in bodies:
                try:
                    contracts[name] = Summary(function.specification(self._file, meaning, meaning.contracts))
                except Refusal as refusal:
                    self._errors.append(self._message(refusal.site, refusal.text))
        return bodies, contracts

    def _lower(self, routine: Routine, node: tree.FunctionDefinition, order: int) -> Lowered:
        own = [Contract(node.name, node.type.parameters, node.contract)] if node.contract else []
        contracts = routine.contracts + own
        try:
            body = Summary(function.definition(self._file, routine, node, order))
            return body, Summary(
                function.specification(self._file, routine, contracts)
            ) if contracts else None
        except Refusal as refusal:
            return refusal.with_traceback(None)

    def _drafts(self, links: Links, names: list[str]) -> Iterator[tuple[str, Draft]]:
        known, self._memory.drafts = self._memory.drafts, {}
        for name in names:
            key = (
                links.plans[name],
                links.exposure,
                links.is_called(name) or (name == "main" and self._file.constructors),
                self._options.checks,
            )
            try:
                made = known.get(key) or draft(*key)
            except Refusal as refusal:
                made = refusal.with_traceback(None)
            self._memory.drafts[key] = made
            if isinstance(made, Refusal):
                self._errors.append(
                    self._message(Site(name, self._definitions[name][2].name_span), made.text)
                )
            else:
                yield name, made

    def _function(self, links: Links, name: str, drafts: dict[str, Draft]) -> Function:
        made, (_, item, node), callers = drafts[name], self._definitions[name], links.callers(name)
        assumptions = [self._message(site, self._quote(site)) for site in made.assumed]
        for graph in made.graphs:
            if graph.specifies:
                callee = graph.name.partition(" ")[0]
                assumptions.append(self._message(graph.site, f"`{callee}` keeps its contract"))
            assumptions += [
                self._message(site, "the operands are evaluated from left to right")
                for site, operands in graph.unordered
                if links.depends_on_order(operands)
            ]
        followed = tuple(caller for caller in callers if caller in drafts)
        hidden = followed != callers or links.has_hidden_calls(name)
        span = moved(node.span, item.offset)
        return Function(made.placed(self._offsets), span, followed, tuple(assumptions), hidden)

    def _quote(self, site: Site) -> str:
        span: Span = moved(site.span, self._offsets[site.owner])
        words = self._text[span.start : min(span.end, span.start + _LONGEST_QUOTE)].split()
        return " ".join(word for word in words if word != "@").removesuffix(";")
