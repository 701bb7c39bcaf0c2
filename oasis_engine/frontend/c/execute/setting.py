"""What a function is executed under, and what its executions add up to."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from oasis_engine.data.problem import Input, Transition
from oasis_engine.data.terms import Term
from oasis_engine.frontend.c.execute.checks import (
    CheckKey,
)
from oasis_engine.frontend.c.execute.heads import Heads
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.link.inlining import Inlined, Node
from oasis_engine.frontend.c.link.linking import Plan
from oasis_engine.frontend.c.link.summaries import Exposure


class Circumstances(NamedTuple):
    """All that a function's problem depends on, besides its plan.

    The `cycle` has the functions that are recursive with it. The `lemmas` are proved.
    """

    exposure: Exposure
    is_called: bool
    checks: tuple[str, ...]
    cycle: tuple[Plan, ...] = ()
    lemmas: tuple[str, ...] = ()


@dataclass
class Findings:
    """What the executions of one function add up to. `consumed` inputs count even if nothing reads them.

    `values` are those of the clauses on termination.
    """

    failures: dict[CheckKey, list[Transition]] = field(default_factory=dict)
    arrivals: dict[CheckKey, list[Transition]] = field(default_factory=dict)
    passes: dict[CheckKey, list[Transition]] = field(default_factory=dict)
    inputs: list[tuple[Input, str]] = field(default_factory=list)
    consumed: set[Term] = field(default_factory=set)
    values: dict[CheckKey, Term] = field(default_factory=dict)
    steps: int = 0


@dataclass
class Setting:
    """`assumes` says whether a check is taken for granted, as a precondition.

    In a loosened problem, `switches` says for each condition when runs are held to it.
    In an unbounded one, signed types of `limitless` bits or more have no limits.
    """

    inlined: Inlined
    heads: Heads
    checks: Collection[str]
    assumes: Callable[[Node, flow.Verify], bool]
    findings: Findings = field(default_factory=Findings)
    switches: dict[CheckKey, Term] = field(default_factory=dict)
    limitless: int = 0

    def limits(self, low: int | None, high: int | None) -> tuple[int | None, int | None]:
        if not self.limitless:
            return low, high
        least, is_signed = 2 ** (self.limitless - 1), low is not None and low < 0
        return (
            None if low is not None and low <= -least else low,
            None if high is not None and high >= least - 1 and is_signed else high,
        )
