"""Hovers on loops, variables and checks."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from lsprotocol import types

from oasis_engine.api.results import Check, Fact, Loop, Range, Symbol
from oasis_engine.api.wording import (
    assumes_no_overflow,
    built_in_headers,
    capital,
    ending,
    falling,
    in_lines,
    inputs_of,
    is_conditional,
    listing,
    reading,
    standing,
    variable_of,
)
from oasis_engine.data.problem import ENDINGS

from ..text import touches
from . import counterexample, critique, sentences
from .diagram import diagram
from .markup import Markup, one_line
from .report import Report, is_undecided

_WIDTH = 64
_MOST_SECTIONS = 3
_MOST_ITEMS = 6
_NO_INVARIANT = "The proof needs no loop invariant."


def hover(report: Report, offset: int, markup: Markup, above: str = "") -> types.Hover | None:
    """A variable within an assertion has two things to tell, so there may be several sections.

    `above` has the diagnostics that the editor shows along with it.
    """
    page = _Page(report, markup, above)
    found: list[tuple[Range | None, str]] = [
        (loop.range, page.loop(loop)) for loop in report.result.loops if touches(loop.range, offset)
    ]
    checks = [check for check in report.result.checks + report.result.tried if touches(check.range, offset)]
    checks.sort(key=lambda check: (check.status == "proved", check.range.end - check.range.start))
    verdicts = [
        (check.range, section)
        for check in checks[:_MOST_SECTIONS]
        for section in (critique.section(report, check, markup, above), page.check(check))
        if section
    ]
    if (named := report.symbol_at(offset)) and named[0].kind == "variable":
        found += [(named[1], section) for section in page.variable(named[0], offset)]
    elif (member := report.member_at(offset)) and (named := report.symbol_at(member[1])):
        found += [(None, section) for section in page.variable(named[0], offset, member[0])]
    found += verdicts
    if not found:
        return None
    kind = types.MarkupKind.Markdown if markup.markdown else types.MarkupKind.PlainText
    text = markup.sections(list(dict.fromkeys(section for _, section in found)))
    return types.Hover(types.MarkupContent(kind, text), found[0][0] and report.text.range(found[0][0]))


class _Page:
    """It says each thing once: a section leaves out what an earlier one has, or what stands `above`."""

    def __init__(self, report: Report, markup: Markup, above: str) -> None:
        self._report = report
        self._markup = markup
        self._above = above
        self._said: set[Hashable] = set()

    def _is_new(self, thing: Hashable) -> bool:
        is_new = thing not in self._said
        self._said.add(thing)
        return is_new

    def _once(self, text: str) -> str:
        return text if self._is_new(text) else ""

    def _news(self, sentence: str, *parts: str) -> str:
        """Nothing, if a diagnostic has said it, or all its `parts`."""
        is_told = all(one_line(part) in self._above for part in parts or [sentence])
        return "" if is_told else self._markup.prose(sentence)

    def loop(self, loop: Loop) -> str:
        markup = self._markup
        if loop.invariant is None:
            return self._loop_without_invariant(loop)
        proved = self._report.result.proved_by(loop)
        is_told = f"Invariant: {sentences.formula(self._report, loop)}" in self._above
        roles = [("Relevant", () if is_told else loop.relevant), ("Irrelevant", loop.irrelevant)]
        return markup.paragraphs(
            markup.strong("✓ Loop invariant")
            + (", proved conditionally" if is_conditional(loop) else ", proved for every iteration"),
            self._invariant(loop),
            self._explained(loop.facts),
            self._rests(loop),
            self._labelled("Proves", [self._cite(check) for check in proved]) or "No check needs it.",
            markup.lines([f"{markup.strong(role)} {self._names(names)}" for role, names in roles if names]),
            self._assumed(loop),
        )

    def _loop_without_invariant(self, loop: Loop) -> str:
        report, markup = self._report, self._markup
        if failing := report.failing_through(loop):
            heading = markup.strong("✗ No invariant can prove") + f" {sentences.located(report, failing[:1])}"
            return markup.paragraphs(heading, self._run(failing[0]))
        unknown = report.open_beside(loop)
        if undecided := [check for check in unknown if is_undecided(check)]:
            heading = markup.strong("? No invariant found") + f" for {sentences.located(report, undecided)}"
            return f"{heading}: {markup.prose(sentences.reason(undecided[0]))}"
        if unknown or report.phase != "done":
            return self._waiting()
        return markup.strong("No invariant") + ": no check needs one, and no simple fact was found."

    def variable(self, symbol: Symbol, offset: int, member: str | None = None) -> list[str]:
        """A section for each loop around the cursor that knows it or its `member`, or else for the others."""
        report = self._report
        name = report.state_name(symbol)
        loops = [
            loop
            for loop in report.result.loops
            if loop.invariant
            and (
                member in loop.relevant if member else name in loop.irrelevant or report.parts_of(loop, name)
            )
            and symbol in report.variables_of(loop, name)
        ]
        around = [loop for loop in reversed(loops) if touches(loop.extent, offset)]
        return [self._role(member or name, loop) for loop in (around or loops)[:_MOST_SECTIONS]]

    def _role(self, name: str, loop: Loop) -> str:
        markup = self._markup
        subject = markup.code(name)
        where = f"the loop on line {loop.range.line}"
        if self._report.result.language == "sygus":
            where = "this problem"
        if parts := self._report.parts_of(loop, name):
            facts = [fact for fact in loop.facts if set(parts) & set(fact.variables)]
            subject = f"{self._names(parts)} {'are' if len(parts) > 1 else 'is'}"
            heading = f"{subject} {markup.strong('relevant')} to {where}."
            said = [] if loop.range in self._said else [one_line(fact.text) for fact in facts]
            drawn = [
                fact
                for fact in facts
                if fact.stretch and variable_of(fact.stretch.array) == variable_of(name)
            ]
            heading = (
                markup.paragraphs(f"{heading} The invariant says:", self._block(said)) if said else heading
            )
            return markup.paragraphs(heading, self._explained(drawn))
        heading = f"{subject} is {markup.strong('irrelevant')} to {where}"
        if not loop.is_needed:
            return f"{heading}: the invariant does not mention it."
        proved = sentences.located(self._report, self._report.result.proved_by(loop))
        return f"{heading}: the invariant proves {proved} without it."

    def check(self, check: Check) -> str:
        report, markup = self._report, self._markup
        if check.endless:
            sign = "∞" if check.endless.is_meant else "✗"
            return markup.paragraphs(
                markup.strong(f"{sign} {ending(check).capitalize()}"),
                self._news(sentences.failure(report, check)),
                self._run(check),
            )
        if check.status == "violated":
            verdict = (
                "⚠ Counterexample, for some inputs" if report.is_avoidable(check) else "✗ Counterexample"
            )
            return markup.paragraphs(
                markup.strong(markup.prose(f"{verdict}{sentences.header(check)}")),
                self._news(sentences.fault(check), check.fault or ""),
                self._run(check),
                self._needs(check),
            )
        if check.pending:
            return self._waiting()
        if check.status == "unknown":
            subject = markup.prose(sentences.noun(report, check) + sentences.header(check))
            chances = "may or may not end" if check.kind == "termination" else "may be true or false"
            return markup.paragraphs(
                ": ".join(filter(None, [markup.strong("? Undecided"), self._news(sentences.reason(check))])),
                self._needs(check),
                f"The {subject} {chances}." + self._next_step(check),
            )
        loops = [report.result.loops[index] for index in check.loops]
        heading = markup.strong(f"✓ {standing(check).capitalize()}.")
        why = f": {falling(check.variant)}" * bool(check.variant)
        return markup.paragraphs(
            f"{heading} {markup.prose(sentences.holds(report, check) + why)}.",
            self._rests(check),
            *map(self._by, loops),
            "" if loops or check.header or check.kind in ENDINGS else self._once(_NO_INVARIANT),
            self._assumed(check),
        )

    def _needs(self, check: Check) -> str:
        return self._news(sentences.needs(check), *(need.text for need in check.needs))

    def _by(self, loop: Loop) -> str:
        cited, block = f"By the invariant on line {loop.range.line}", self._invariant(loop)
        return self._markup.paragraphs(f"{cited}:", block) if block else f"{cited}."

    def _rests(self, proof: Loop | Check) -> str:
        is_new = self._is_new((proof.rests_on, proof.rests_on_tried))
        return self._news(sentences.rests(self._report, proof)) * is_new

    def _next_step(self, check: Check) -> str:
        if check.silenced:
            return " A comment silences it."
        if check not in self._report.marked:
            kind, setting = map(self._markup.code, (check.kind, "oasis.checks"))
            return f" It was only tried: list {kind} in the setting {setting} to ask for it."
        return " A quick fix tries again with more time." * check.timed_out

    def _run(self, check: Check) -> str:
        markup = self._markup
        if not self._is_new((check.range, check.kind)):
            return ""
        readings = [reading(read) for read in check.inputs]
        inputs = "" if one_line(inputs_of(check)) in self._above else inputs_of(check, markup.code)
        is_only_inputs = len(check.trace) == 1 and all(
            f"{name} = {held}" in readings for name, held in check.trace[0].state.items()
        )
        return markup.paragraphs(
            f"{markup.strong('Inputs')} {inputs}" if inputs else "",
            "" if is_only_inputs else counterexample.table(check, markup),
            self._called_from(check.callers),
        )

    def _waiting(self) -> str:
        report, markup = self._report, self._markup
        if report.phase == "cancelled":
            return markup.strong("Not checked") + ": the run was cancelled."
        if report.phase != "running":
            return markup.strong("Not checked yet")
        so_far = self._names(report.result.relevant)
        return markup.paragraphs(markup.strong("Checking…"), so_far and f"Relevant so far: {so_far}")

    def _invariant(self, loop: Loop) -> str:
        """A long invariant gets a line for each conjunct."""
        if not self._is_new(loop.range):
            return ""
        formula = sentences.formula(self._report, loop)
        facts = [one_line(fact.text) for fact in loop.facts]
        if len(formula) <= _WIDTH or len(facts) < 2:
            return "" if f"Invariant: {formula}" in self._above else self._block([formula])
        if self._report.result.language == "sygus":
            facts[-1] += ")"
            return self._block([f"(and {facts[0]}", *(f"     {fact}" for fact in facts[1:])])
        return self._block(in_lines(facts))

    def _explained(self, facts: Sequence[Fact]) -> str:
        """What they say of arrays, in words and as a drawing."""
        markup, lines = self._markup, diagram(facts)
        words = [markup.prose(f"{capital(fact.words)}.") for fact in facts if fact.words]
        return markup.paragraphs(markup.lines(words), markup.block(lines, "text") if lines else "")

    def _block(self, lines: Sequence[str]) -> str:
        return self._markup.block(lines, "sygus" if self._report.result.language == "sygus" else "c")

    def _cite(self, check: Check) -> str:
        if check.header:
            return self._markup.prose(sentences.located(self._report, [check]))
        quoted = self._markup.code(one_line(self._report.text.excerpt(check.range), _WIDTH))
        return f"{sentences.located(self._report, [check])}: {quoted}"

    def _assumed(self, subject: Loop | Check) -> str:
        assumed = [self._markup.prose(message.text) for message in subject.assumptions]
        assumed += ["signed arithmetic does not overflow"] * assumes_no_overflow(self._report.result, subject)
        assumed += filter(None, [built_in_headers(self._report.result)])
        listed = self._labelled("Assumed", [*filter(self._is_new, assumed)])
        return self._markup.paragraphs(listed, self._called_from(subject.callers))

    def _called_from(self, callers: Sequence[str]) -> str:
        return (
            self._once(f"Checked as the function is called from {self._names(callers)}.") if callers else ""
        )

    def _labelled(self, label: str, items: Sequence[str]) -> str:
        if len(items) < 2:
            return "".join(f"{self._markup.strong(label)} {item}" for item in items)
        if len(items) > _MOST_ITEMS + 1:
            items = [*items[:_MOST_ITEMS], f"and {len(items) - _MOST_ITEMS:,} more"]
        return f"{self._markup.strong(label)}\n{self._markup.bullets(items)}"

    def _names(self, names: Sequence[str]) -> str:
        return listing(map(self._markup.code, names), most=16)
