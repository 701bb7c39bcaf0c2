"""A function's problem as it would be if more `requires` stood in front of it.

They are read from their text, so what is proved under them is what pasting them in would prove.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from oasis_engine.data.problem import Check, Clauses, Problem, Promise, Span
from oasis_engine.explain.macros import with_names
from oasis_engine.frontend.c.flow.storage import Globals
from oasis_engine.frontend.c.link.definitions import Definition, lower
from oasis_engine.frontend.c.link.linking import Plan
from oasis_engine.frontend.c.link.numbers import Numbers
from oasis_engine.frontend.c.offers.guesses import Guesses
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.parse import parse
from oasis_engine.frontend.c.types import file as scope
from oasis_engine.frontend.c.types.entities import Refusal
from oasis_engine.frontend.options import ReadOptions


@dataclass
class Supposing:
    """`problem_of` lowers a plan of the function as its own `plan` was lowered."""

    globals: Globals
    definition: Definition
    plan: Plan
    problem_of: Callable[[Plan], Problem]
    numbers: Numbers

    @cached_property
    def _guesses(self) -> Guesses:
        order, item, _ = self.definition
        return Guesses(scope.function(self.globals.file, item, order), self.globals.file.machine)

    def choices(self, check: Check) -> list[Clauses]:
        return self._guesses.choices(check.kind, self._span(check))

    def promises(self, check: Check) -> list[Promise]:
        return list(dict.fromkeys(self._guesses.promises(check.kind, self._span(check))))

    def _span(self, check: Check) -> Span:
        offset = self.definition.item.offset
        return Span(check.span.start - offset, check.span.end - offset)

    def aids(self) -> Clauses:
        return self._guesses.aids()

    def worded(self, clause: str) -> str:
        return with_names(clause, self.numbers.of(self.definition.node.name))

    def under(self, clauses: Clauses) -> Problem | None:
        order, item, node = self.definition
        read = [clause for text in clauses if (clause := _read(text))]
        node = replace(node, contract=(*node.contract, *read))
        body = lower(self.globals, Definition(order, replace(item, node=node), node)).body
        if len(read) < len(clauses) or body is None or len(body.calls) != len(self.plan.calls):
            return None
        try:
            return self.problem_of(replace(self.plan, graph=body.graph))
        except Refusal:
            return None


@lru_cache(maxsize=1024)
def _read(text: str) -> tree.Clause | None:
    unit = parse(f"/*@ requires {text}; */ void f(void) {{}}", "c", ReadOptions("<offer>", compiler="none"))
    node = unit.items[-1].node if unit.items and not (unit.errors or unit.warnings) else None
    return node.contract[0] if isinstance(node, tree.FunctionDefinition) and node.contract else None
