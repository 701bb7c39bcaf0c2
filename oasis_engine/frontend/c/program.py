"""From a C or `.loop` text to its `Program`."""

from __future__ import annotations

import sys
from collections import ChainMap
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate

from oasis_engine.data.problem import ENDINGS, CheckKind, Language, Message, Span
from oasis_engine.data.program import Deferred, Function, OpenCheck, Program, Wait
from oasis_engine.frontend.c.execute.checks import is_asked, own_checks
from oasis_engine.frontend.c.execute.draft import Draft
from oasis_engine.frontend.c.execute.drafting import draft
from oasis_engine.frontend.c.execute.setting import Circumstances
from oasis_engine.frontend.c.flow.graph import Unchecked
from oasis_engine.frontend.c.flow.lemmas import checking
from oasis_engine.frontend.c.flow.operations import Unmodelled
from oasis_engine.frontend.c.limits import MAX_DEPTH
from oasis_engine.frontend.c.link import unfollowed
from oasis_engine.frontend.c.link.calling import Calling
from oasis_engine.frontend.c.link.definitions import Lowered, definitions
from oasis_engine.frontend.c.link.linking import Links, Plan
from oasis_engine.frontend.c.link.numbers import Numbers
from oasis_engine.frontend.c.offers.supposing import Supposing
from oasis_engine.frontend.c.reuse import reuse_for
from oasis_engine.frontend.c.symbols import symbols_of
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.parse import parse
from oasis_engine.frontend.c.syntax.tree import moved
from oasis_engine.frontend.c.target.model import Target
from oasis_engine.frontend.c.types.entities import Refusal, Site
from oasis_engine.frontend.c.types.file import owner_of
from oasis_engine.frontend.options import ReadOptions

_FRAMES_PER_LEVEL = 12
_LONGEST_QUOTE = 200
_MOST_AT_ONCE = 4000  # Instructions: about a second's work.
_UNREAD = (
    "`{}`, which was not read, packs no struct, and initialises or redefines nothing of this file's;"
    " of its macros, only a call or a statement in capitals touches more than its arguments"
)


def read_c(text: str, language: Language, options: ReadOptions) -> Program:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES_PER_LEVEL * MAX_DEPTH))
    unit = parse(text, language, options)
    if unit.target is None:
        return Program(language, errors=unit.errors, warnings=unit.warnings, sources=unit.sources)
    program = _Reading(text, language, unit, unit.target, options).program()
    return replace(program, silences=unit.silences, sources=unit.sources)


@lru_cache(maxsize=512)
def _own_checks(plan: Plan, cycle: tuple[Plan, ...]) -> tuple[tuple[CheckKind, Site], ...]:
    return tuple(dict.fromkeys(own_checks(plan, cycle)))


def _deferred(links: Links) -> list[str]:
    """The largest functions, the smallest of them first."""
    names = sorted(links.plans, key=lambda name: links.plans[name].size)
    totals = accumulate(links.plans[name].size for name in names)
    large = [name for name, total in zip(names, totals, strict=True) if total > _MOST_AT_ONCE]
    return large if len(names) > 1 else []


class _Reading:
    def __init__(
        self, text: str, language: Language, unit: tree.Unit, target: Target, options: ReadOptions
    ) -> None:
        self._text, self._language, self._unit, self._options = text, language, unit, options
        self._reuse = reuse_for(options.path)
        self._globals, refusals = self._reuse.scope(unit, target, language)
        self._file = self._globals.file
        self._offsets = {owner_of(item): item.offset for item in unit.items if item.origin != "system"}
        self._errors = [*unit.errors, *(self._message(each.site, each.text) for each in refusals)]
        self._definitions = definitions(self._file, unit)
        defines = (*options.build.defines, *options.defines)
        self._numbers = Numbers(text, defines, unit, self._file, self._definitions)
        self._unasked: set[CheckKind] = set()

    def program(self) -> Program:
        unit, lowered = self._unit, self._reuse.lowered(self._globals, self._definitions)
        self._errors += [self._message(m.error.site, m.error.text) for m in lowered.values() if m.error]
        bodies = {name: made.body for name, made in lowered.items() if made.body}
        contracts = {name: made.contract for name, made in lowered.items() if made.contract}
        obscured = self._file.obscured.union(*(made.obscured for made in lowered.values()))
        is_read = not any(isinstance(i.node, tree.Unreadable) and i.origin != "system" for i in unit.items)
        is_seen = is_read and not any(each.has_code for each in unit.unseen)
        framed = {name: made.framed for name, made in lowered.items() if made.framed}
        options, is_complete = self._options, is_seen and len(bodies) == len(lowered)
        links = Links(self._file, bodies, contracts, obscured, is_complete, framed, options.parts)
        self._calling = Calling(links, lowered, self._definitions)
        reading = (*options.checks, *["parts"] * bool(options.parts), *["lemmas"] * bool(options.lemmas))
        self._drafted = self._reuse.drafts(reading)
        later = _deferred(links) if self._options.may_defer else []
        drafts = dict(self._drafts(links, [name for name in bodies if name not in later]))
        lowerable = {*drafts, *later}
        functions = [self._function(links, name, made, lowerable) for name, made in drafts.items()]
        deferred = [self._defer(links, name, lowerable) for name in later]
        graphs = [
            body.graph for name, body in bodies.items() if self._definitions[name].item.origin == "file"
        ]
        open_checks = tuple(dict.fromkeys(self._open_checks(lowered, obscured)))
        lemmas = list(self._lemmas(links))
        functions += [each for each in lemmas if isinstance(each, Function)]
        open_checks += tuple(each for each in lemmas if isinstance(each, OpenCheck))
        return Program(
            self._language,
            tuple(functions),
            tuple(sorted(dict.fromkeys(self._errors), key=lambda error: error.span.start)),
            unit.warnings,
            symbols_of(unit, graphs, self._offsets) if self._options.symbols else (),
            open_checks,
            unit.headers,
            unit.target.platform if unit.target and self._language == "c" else None,
            tuple(sorted(self._unasked.union(*(made.unasked for made in drafts.values())))),
            tuple(deferred),
            tuple(links.parts),
            tuple(dict.fromkeys(each.name for body in bodies.values() for each in body.graph.lemmas)),
        )

    def _lemmas(self, links: Links) -> Iterator[Function | OpenCheck]:
        theory = self._globals.theory
        if "lemma" not in self._options.checks:
            self._unasked.update(["lemma"] if theory.lemmas else [])
            return
        for name, law in theory.lemmas.items():
            span = self._span(law.site)
            try:
                graph = checking(theory, name, law)
            except Unmodelled as unmodelled:
                yield OpenCheck(span, "lemma", name, f"it depends on {unmodelled.construct}")
                continue
            made = draft(Plan(graph, (), 0), Circumstances(links.exposure, False, ("lemma",)))
            assumptions = tuple(self._message(at, text) for text, at in graph.assumptions.items())
            yield Function(made.placed(self._offsets), span, (), assumptions)

    def _span(self, site: Site) -> Span:
        return moved(site.span, self._offsets[site.owner])

    def _message(self, site: Site, text: str) -> Message:
        return Message(self._span(site), text)

    def _open_checks(self, lowered: dict[str, Lowered], obscured: set[str]) -> Iterator[OpenCheck]:
        """Where the kind of check cannot be seen, it is listed whatever kinds are asked."""
        unit, asked = self._unit, self._options.checks
        found: list[tuple[str, Unchecked]] = [
            (n, each) for n, made in lowered.items() for each in made.unchecked
        ]
        found += unfollowed.through_pointers(self._file, self._definitions, lowered, obscured)
        found += [("", each) for each in unfollowed.unreadable(unit, self._definitions, self._file)]
        found += self._calling.unfollowed()
        for function, (kind, site, reason) in found:
            is_whole = function not in lowered or site.span == self._definitions[function].node.name_span
            if (is_whole and kind not in ENDINGS) or is_asked(kind, asked):
                yield OpenCheck(self._span(site), kind, function, reason)
            else:
                self._unasked.add(kind)
        yield from (OpenCheck(each.span, "assert", "", each.doubt) for each in unit.unseen if each.has_code)

    def _draft(self, links: Links, name: str) -> Draft | Refusal:
        return self._drafted.of(links.plans[name], self._circumstances(links, name))

    def _drafts(self, links: Links, names: list[str]) -> Iterator[tuple[str, Draft]]:
        for name in names:
            if isinstance(made := self._draft(links, name), Refusal):
                site = Site(name, self._definitions[name].node.name_span)
                self._errors.append(self._message(site, made.text))
            else:
                yield name, made

    def _defer(self, links: Links, name: str, lowerable: set[str]) -> Deferred:
        def lowered() -> Function | str:
            made = self._draft(links, name)
            return made.text if isinstance(made, Refusal) else self._function(links, name, made, lowerable)

        plan, checks = links.plans[name], []
        for kind, site in _own_checks(plan, self._calling.cycle(name)):
            if is_asked(kind, self._options.checks):
                checks.append((self._span(site), kind))
            else:
                self._unasked.add(kind)
        is_ready = self._drafted.is_known(plan, self._circumstances(links, name))
        _, item, node = self._definitions[name]
        return Deferred(name, moved(node.span, item.offset), tuple(checks), lowered, is_ready)

    def _circumstances(self, links: Links, name: str) -> Circumstances:
        is_called = links.is_called(name) or (name == "main" and self._file.constructors)
        options = self._options
        return Circumstances(
            links.exposure, is_called, options.checks, self._calling.cycle(name), options.lemmas
        )

    def _offers(self, links: Links, name: str) -> Supposing | None:
        definition = self._definitions[name]
        if self._language != "c" or definition.item.origin == "system":
            return None
        return Supposing(
            self._globals,
            definition,
            links.plans[name],
            self._circumstances(links, name),
            self._offsets,
            self._numbers,
        )

    def _function(self, links: Links, name: str, made: Draft, lowerable: set[str]) -> Function:
        (_, item, node), callers = self._definitions[name], links.callers(name)
        assumptions = [self._message(site, self._quote(site)) for site in made.assumed]
        assumptions += [self._message(site, text) for text, site in made.assumptions]
        for graph in made.graphs:
            used = [each.assumptions for each in graph.lemmas if each.name in self._options.lemmas]
            granted = ChainMap(*used, graph.assumptions)
            assumptions += [self._message(site, text) for text, site in granted.items()]
            assumptions += [
                self._message(site, "the operands are evaluated from left to right")
                for site, operands in graph.unordered
                if links.depends_on_order(operands)
            ]
        assumptions += [Message(span, _UNREAD.format(header)) for header, span in self._unit.missing_headers]
        followed = tuple(caller for caller in callers if caller in lowerable)
        hidden = followed != callers or links.has_hidden_calls(name)
        span = moved(node.span, item.offset)
        problem = self._numbers.named(made.placed(self._offsets))
        offers, waits = self._offers(links, name), tuple(self._waits(made))
        return Function(problem, span, followed, tuple(assumptions), hidden, offers, waits)

    def _waits(self, made: Draft) -> Iterator[Wait]:
        for check, (callees, outside, is_steered) in made.awaited:
            if callees or outside or is_steered:
                functions = self._calling.reached(callees)
                texts = dict(reversed([*outside, *self._calling.outside(functions)]))
                said = (self._message(site, text) for text, site in reversed(texts.items()))
                yield Wait(check, tuple(functions), tuple(said), is_steered)

    def _quote(self, site: Site) -> str:
        span = self._span(site)
        headers = (
            each for each in self._unit.headers if each.base <= span.start <= each.base + len(each.text)
        )
        text, base = next(((each.text, each.base) for each in headers), (self._text, 0))
        words = text[span.start - base : min(span.end, span.start + _LONGEST_QUOTE) - base].split()
        return " ".join(word for word in words if word != "@").removesuffix(";")
