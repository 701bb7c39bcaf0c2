"""A function's problem as it would be if more `requires` stood in front of it.

They are read from their text, so what is proved under them is what pasting them in would prove.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from oasis_engine.data.problem import Check, Problem, Span
from oasis_engine.data.program import Clauses, Promise
from oasis_engine.explain.macros import with_names
from oasis_engine.frontend.c.execute.drafting import draft, switched
from oasis_engine.frontend.c.execute.setting import Circumstances
from oasis_engine.frontend.c.flow.variables import Globals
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
    """Its own `plan` was drafted in these `circumstances`, and placed at these `offsets`."""

    globals: Globals
    definition: Definition
    plan: Plan
    circumstances: Circumstances
    offsets: Mapping[str, int]
    numbers: Numbers

    @property
    def identity(self) -> Hashable:
        return self.plan, self.circumstances

    @cached_property
    def _guesses(self) -> Guesses:
        order, item, _ = self.definition
        return Guesses(scope.function(self.globals.file, item, order), self.globals.file.machine)

    def choices(self, check: Check) -> list[Clauses]:
        return self._guesses.choices(check.kind, self._span(check))

    def promises(self, check: Check) -> list[Promise]:
        return list(dict.fromkeys(self._guesses.promises(check.kind, self._span(check))))

    def _span(self, check: Check) -> Span:
        return tree.moved(check.span, -self.definition.item.offset)

    def aids(self) -> Clauses:
        return self._guesses.aids()

    def worded(self, clause: str) -> str:
        return with_names(clause, self.numbers.of(self.definition.node.name))

    def under(self, clauses: Clauses) -> Problem | None:
        with suppress(Refusal):
            if plan := self._requiring([clause for text in clauses for clause in _read((text,), 0)], clauses):
                return draft(plan, self.circumstances).placed(self.offsets)
        return None

    def switched(self, clauses: Clauses, held: Collection[int]) -> Problem | None:
        """They are read as if they stood past the function's end, so that their places tell them apart."""
        read = _read(clauses, self.definition.node.span.end)
        with suppress(Refusal):
            if plan := self._requiring(read, clauses):
                return switched(plan, self.circumstances, [each.span for each in read], held).placed(
                    self.offsets
                )
        return None

    def _requiring(self, read: Sequence[tree.Clause], clauses: Clauses) -> Plan | None:
        order, item, node = self.definition
        node = replace(node, contract=(*node.contract, *read))
        body = lower(self.globals, Definition(order, replace(item, node=node), node)).body
        if len(read) < len(clauses) or body is None or len(body.calls) != len(self.plan.calls):
            return None
        return replace(self.plan, graph=body.graph)


@lru_cache(maxsize=1024)
def _read(clauses: Clauses, indent: int) -> tuple[tree.Clause, ...]:
    contract = " " * indent + "".join(f" requires {text};" for text in clauses)
    unit = parse(f"/*@{contract} */ void f(void) {{}}", "c", ReadOptions("<offer>", compiler="none"))
    node = unit.items[-1].node if unit.items and not (unit.errors or unit.warnings) else None
    return tuple(node.contract) if isinstance(node, tree.FunctionDefinition) else ()
