"""One version of a document, with all that is known of exactly that text."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from oasis_engine.api.results import Check, Loop, Range, Result, Symbol
from oasis_engine.api.wording import is_quiet, variable_of
from oasis_engine.data.problem import ENDINGS, IMPLICIT

from ..text import Text, touches

Phase = Literal["off", "foreign", "unchecked", "running", "cancelled", "done"]
"""A header that turns out to be C++ is `foreign`."""

_MEMBER = re.compile(r"(\w+)(?:(?:\[[^][]*\])?\s*(?:\.|->)\s*\w+)+")
_LONGEST_MEMBER = 200


class Outdated(NamedTuple):
    """The place of a result that an edit has put in doubt. `said` is its warning, or the loop's invariant."""

    range: Range
    is_loop: bool
    said: str


@dataclass(frozen=True)
class Report:
    """`seconds` is the time limit of the last run on this text. Nothing `outdated` is in the `result`."""

    uri: str
    version: int
    text: Text
    result: Result
    phase: Phase = "unchecked"
    seconds: float = 0
    outdated: tuple[Outdated, ...] = ()

    @cached_property
    def marked(self) -> list[Check]:
        """The checks that get marks and warnings. The other tried ones show only in hovers."""
        tried = (check for check in self.result.tried if not is_quiet(check))
        return [check for check in (*self.result.checks, *tried) if not check.silenced]

    def is_avoidable(self, check: Check) -> bool:
        """Nobody wrote it, and it was not shown to fail but for some arguments, globals or results."""
        is_implicit = self.result.language == "c" and check.kind in IMPLICIT and check.kind not in ENDINGS
        return check.status == "violated" and is_implicit and not check.is_certain

    def extent_of(self, function: str) -> Range | None:
        return self._functions.get(function)

    @cached_property
    def _checks_by_function(self) -> dict[str, list[Check]]:
        checks = defaultdict(list)
        for check in (check for check in self.marked if check.kind != "termination"):
            checks[check.function].append(check)
        return checks

    @cached_property
    def _functions(self) -> dict[str, Range]:
        """Only C has functions that are checked one by one."""
        symbols = self.result.symbols if self.result.language == "c" else ()
        return {symbol.name: symbol.extent for symbol in symbols if symbol.kind == "function"}

    @cached_property
    def _variables(self) -> dict[tuple[str, str], list[Symbol]]:
        """By function and name. Globals, and all variables outside C, have no function."""
        variables = defaultdict(list)
        function = None
        for symbol in sorted(self.result.symbols, key=lambda symbol: symbol.extent.start):
            if symbol.kind == "function" and symbol.name in self._functions:
                function = symbol
            elif symbol.kind == "variable":
                owner = function.name if function and touches(function.extent, symbol.range.start) else ""
                variables[owner, self.state_name(symbol)].append(symbol)
        return variables

    def state_name(self, variable: Symbol) -> str:
        """In SyGuS, `x!` is the next value of `x`."""
        return variable.name.removesuffix("!") if self.result.language == "sygus" else variable.name

    def variables_of(self, loop: Loop, name: str) -> list[Symbol]:
        """The definitions that `name` stands for at the head of `loop`."""
        if self.result.language != "c":
            return self._variables.get(("", name), [])
        named = self._variables.get(("", name), []) + self._variables.get((loop.function, name), [])
        used = [s for s in named if any(touches(loop.extent, use.start) for use in mentions(s))]
        earlier = [symbol for symbol in named if symbol.range.start < loop.range.start]
        return used[:1] or earlier[-1:]

    def parts_of(self, loop: Loop, name: str) -> list[str]:
        """The relevant names that are this one, or a field or a cell that it leads to."""
        is_c = self.result.language == "c"
        return [each for each in loop.relevant if each == name or (is_c and variable_of(each) == name)]

    def member_at(self, offset: int) -> tuple[str, int] | None:
        """`s->top` for a cursor on `top`, and where that starts."""
        start = max(offset - _LONGEST_MEMBER, 0)
        for found in _MEMBER.finditer(self.result.text, start, offset + _LONGEST_MEMBER):
            if found.end(1) < offset <= found.end():
                rest = re.match(r"[>\s]*\w*", self.result.text[offset : found.end()])
                text = self.result.text[found.start() : offset] + (rest[0] if rest else "")
                return re.sub(r"\[[^]]*\]", "[]", "".join(text.split())), found.start()
        return None

    def symbol_at(self, offset: int) -> tuple[Symbol, Range] | None:
        found = (
            (symbol, mention)
            for symbol in self.result.symbols
            if symbol.kind != "loop"
            for mention in mentions(symbol)
            if touches(mention, offset)
        )
        return next(found, None)

    def loop_near(self, offset: int) -> Loop | None:
        """The loop that starts on this line, or else the innermost one around, or else the closest."""
        line = self.text.place(offset)[0] + 1

        def distance(loop: Loop) -> tuple[bool, int, int]:
            away = max(loop.extent.start - offset, offset - loop.extent.end, 0)
            return loop.range.line != line, away, loop.extent.end - loop.extent.start

        return min(self.result.loops, key=distance, default=None)

    def function_near(self, offset: int) -> str | None:
        """The function around `offset`, or else that of the closest loop. None outside C."""
        loop = self.loop_near(offset)
        fallback = loop.function if loop and loop.function in self._functions else None
        return next((name for name, extent in self._functions.items() if touches(extent, offset)), fallback)

    def is_in_function(self, place: Range, function: str) -> bool:
        return function not in self._functions or touches(self._functions[function], place.start)

    def is_qualified(self, proof: Check | Loop) -> bool:
        """Is there more to say than "proved"? A check that is still being worked on is no news yet."""
        if any(not (check.pending and self.phase == "running") for check in self.result.assumed_by(proof)):
            return True
        return isinstance(proof, Check) and proof.vacuous is not None

    def failing_through(self, loop: Loop) -> list[Check]:
        """The violated checks whose run passes the loop's head."""
        failing = (check for check in self.violated if check.kind != "termination")
        return [check for check in failing if any(step.range == loop.range for step in check.trace)]

    @cached_property
    def loop_places(self) -> list[Range]:
        """Those of C are known once the text is read, long before each function has had its turn."""
        symbols = self.result.symbols if self.result.language == "c" else ()
        return [symbol.range for symbol in symbols if symbol.kind == "loop"]

    def ending(self, loop: Loop) -> Check | None:
        """The check that the loop ends."""
        return self._endings.get(loop.range)

    @cached_property
    def _endings(self) -> dict[Range, Check]:
        checks = self.result.checks + self.result.tried
        return {c.range: c for c in checks if c.kind == "termination" and not c.is_recursive}

    @cached_property
    def hanging(self) -> list[Check]:
        """The tried checks of loops that never end, though they do not look meant to."""
        return [
            check for check in self.result.tried if check.endless and not (is_quiet(check) or check.silenced)
        ]

    def open_beside(self, loop: Loop) -> list[Check]:
        """The checks of the loop's function that have no verdict."""
        return [check for check in self._checks_by_function[loop.function] if check.status == "unknown"]

    def dispensable(self, loop: Loop) -> list[str]:
        """The loop's irrelevant variables that no other loop of its function needs. There are none
        while a check of the function is not proved, since any variable may matter to that."""
        if not loop.is_needed or any(c.status != "proved" for c in self._checks_by_function[loop.function]):
            return []
        if any(check.silenced and check.function == loop.function for check in self.result.checks):
            return []
        return [name for name in loop.irrelevant if name not in self._needed_by_function[loop.function]]

    @cached_property
    def _needed_by_function(self) -> dict[str, set[str]]:
        needed: dict[str, set[str]] = defaultdict(set)
        for loop in self.result.loops:
            needed[loop.function].update(map(variable_of, loop.relevant) if loop.is_needed else ())
        return needed

    @cached_property
    def violated(self) -> list[Check]:
        """Those that are bugs come first."""
        found = (check for check in self.result.checks if check.status == "violated" and not check.silenced)
        return sorted(found, key=self.is_avoidable)


def mentions(symbol: Symbol) -> tuple[Range, ...]:
    return (symbol.range, *(use for use in symbol.uses if use != symbol.range))


def is_undecided(check: Check) -> bool:
    """Tried and given up, which is more than not tried yet."""
    return check.status == "unknown" and not check.pending
