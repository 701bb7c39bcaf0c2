"""Which calls are inlined, and what each function may change with all that it calls."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from oasis_engine.data.terms import Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.graph import Graph
from oasis_engine.frontend.c.flow.variables import global_term
from oasis_engine.frontend.c.link.components import components
from oasis_engine.frontend.c.link.summaries import UNKNOWN_EFFECTS, Effects, Exposure, Summary, union
from oasis_engine.frontend.c.types.context import File
from oasis_engine.frontend.c.types.ctype import Function, Pointer, compatible
from oasis_engine.frontend.c.types.entities import SET_BY_LIBRARY, Routine, Variable

MAX_INLINED = 2000
"""The instructions that inlining may add to one function. Further calls are approximated."""
_LARGE_FILE, _MOST_INLINED_THERE = 15_000, 300  # Or its functions could not even be lowered in time.
_CALL_WEIGHT = 10
_MOST_TARGETS = 6


@dataclass(frozen=True)
class Plan:
    """A graph with, for each of its calls in turn, the plan to inline or else the effects to assume."""

    graph: Graph
    calls: tuple[Plan | Effects | Choice, ...]
    size: int

    def __hash__(self) -> int:
        return hash((self.graph, self.size))


class Choice(NamedTuple):
    """The functions that a call through a pointer tries, and the `others` of the file that it may call."""

    plans: tuple[Plan, ...]
    others: tuple[str, ...]


class Links:
    """`bodies` and `contracts` are by function. What is `obscured` may be called or changed in any way,
    and the links are `complete` if every function that can run has a body.

    `parts` are the callees with loops and a `framed` contract. Those that are `trusted` are not inlined.
    """

    def __init__(
        self,
        file: File,
        bodies: Mapping[str, Summary],
        contracts: Mapping[str, Summary],
        obscured: set[str],
        complete: bool,
        framed: Mapping[str, Summary],
        trusted: Collection[str],
    ) -> None:
        self._file, self._bodies, self._obscured, self._complete = file, bodies, obscured, complete
        self._routines = {name: each for name in bodies if isinstance(each := file.names[name], Routine)}
        self.plans: dict[str, Plan] = {}
        is_large = sum(body.size for body in bodies.values()) > _LARGE_FILE
        self._most_inlined = _MOST_INLINED_THERE if is_large else MAX_INLINED
        self._effects: dict[str, Effects] = {}
        self._callers: dict[str, dict[str, None]] = defaultdict(dict)
        self._approximated: set[str] = set()
        self._entered: set[str] = set()
        self._contracts, self._framed, self._trusted = contracts, framed, trusted
        self.parts: dict[str, None] = {}
        self._repeating: set[str] = set()
        self.referenced = {*obscured, *(name for b in bodies.values() for name in b.graph.referenced)}
        callees = {
            name: [c for call in body.calls for c in self._callees(call)] for name, body in bodies.items()
        }
        cycles: dict[str, list[str]] = {}
        for group in components(callees):
            effects = self._joint(group)
            called = {callee for name in group for callee in callees[name]}.difference(group)
            self._entered.update(member for callee in called for member in cycles.get(callee, ()))
            cycles |= dict.fromkeys(group, group)
            self._effects |= dict.fromkeys(group, effects)
            has_loop = any(block.head for name in group for block in bodies[name].graph.blocks)
            is_recursive = any(callee in group for name in group for callee in callees[name])
            self._repeating.update(group if has_loop or is_recursive or called & self._repeating else ())
            self.plans |= {name: self._plan(name) for name in group}

    def _callees(self, call: flow.Invoke) -> list[str]:
        if call.dispatch is None:
            return [call.callee]
        routines = (self._routines[name] for name in sorted(self.referenced.intersection(self._routines)))
        found = [each.name for each in routines if not each.doubt and _fits(each.type, call)]
        return found if len(found) <= _MOST_TARGETS else []

    def targets(self, call: flow.Invoke) -> list[str]:
        """All of the file's functions that a call through a pointer may reach, even by way of a cast."""
        return [each.name for each in self._pointed if _fits(each.type, call) or _is_like(each.type, call)]

    @cached_property
    def _pointed(self) -> list[Routine]:
        found = map(self._file.names.get, sorted(self.referenced))
        return [each for each in found if isinstance(each, Routine) and each.defined]

    def is_in_doubt(self, name: str) -> bool:
        return name not in self._routines or bool(self._routines[name].doubt)

    def is_called(self, name: str) -> bool:
        return name in self._callers or name in self._approximated or name in self.referenced

    def callers(self, name: str) -> tuple[str, ...]:
        """The functions that inline this one."""
        return tuple(self._callers.get(name, ()))

    def has_hidden_calls(self, name: str) -> bool:
        """Is it used, in ways that the inlined calls do not cover? If not used, it is a way in."""
        if name == "main":
            return name in self._entered
        is_entry = name in self._approximated or self._routines[name].entered
        return name in self.referenced or (name in self._entered and is_entry)

    def effects(self, name: str) -> Effects:
        return self._effects.get(name, UNKNOWN_EFFECTS)

    @cached_property
    def exposure(self) -> Exposure:
        graphs = [summary.graph for summary in (*self._bodies.values(), *self._contracts.values())]
        statics = {term: slot for g in graphs for term, slot in g.slots.items() if slot.kind == "static"}
        escaped = {*map(global_term, self._obscured), *(term for graph in graphs for term in graph.escaped)}
        pointed = frozenset(term for term, slot in statics.items() if slot.external or term in escaped)
        has_statics = bool(statics) or any(
            isinstance(each, Variable) and not each.qualifiers.const and each.elusive != SET_BY_LIBRARY
            for each in self._file.names.values()
        )
        if not self._complete:
            return Exposure(pointed, frozenset(statics), frozenset(statics), has_statics, self._file.machine)
        # Code elsewhere can call back any function that it can name, or is given.
        reachable = [
            self._effects[name]
            for name, routine in self._routines.items()
            if name in self.referenced or routine.entered or not (routine.static or name == "main")
        ]
        foreign, written = (
            frozenset(statics) if effects.wild else pointed | effects.writes
            for effects in (union(reachable), union(self._effects.values()))
        )
        return Exposure(pointed, foreign, written, has_statics, self._file.machine)

    def depends_on_order(self, operands: list[list[Term | str]]) -> bool:
        """Does a function that one operand calls write what another one names?"""
        parts = [union(map(self._touching, names)) for names in operands if names]
        return any(self._changes(one, other.names) for one in parts for other in parts if one is not other)

    def _touching(self, name: Term | str) -> Effects:
        if isinstance(name, str):
            return self.effects(name) if name else Effects(clobbers=True)
        return Effects(frozenset([name]))

    def _changes(self, effects: Effects, names: frozenset[Term]) -> bool:
        """Names that are not static are those of locals whose address was taken."""
        exposed = effects.wild or effects.clobbers
        safe = self._statics - self.exposure.foreign if exposed and not effects.wild else frozenset()
        return bool(names & effects.writes or (exposed and names - safe))

    @cached_property
    def _statics(self) -> frozenset[Term]:
        return union(self._effects.values()).names

    def _joint(self, group: list[str]) -> Effects:
        own = [self._bodies[name] for name in group]
        called = {name for body in own for call in body.calls for name in self._callees(call)} - {*group}
        is_replaced = any(self._routines[name].doubt for name in group)
        replaced = Effects(clobbers=is_replaced, is_foreign=is_replaced)
        return union([replaced, *(body.effects for body in own), *map(self.effects, called)])

    def _plan(self, name: str) -> Plan:
        """The functions in a cycle with this one have no plan yet, so they are never inlined."""
        body, added = self._bodies[name], 0
        calls: list[Plan | Effects | Choice] = []
        for call in body.calls:
            if call.dispatch:
                plans = [self.plans[callee] for callee in self._callees(call) if callee in self.plans]
                size = sum(each.size + _CALL_WEIGHT for each in plans)
                plans = plans if added + size <= self._most_inlined else []
                tried = {each.graph.name for each in plans}
                others = (each for each in self.targets(call) if each not in tried)
                calls.append(choice := Choice(tuple(plans), tuple(others)))
                added += size * bool(choice.plans)
                for each in choice.plans:
                    self._callers[each.graph.name][name] = None
                continue
            plan = self.plans.get(call.callee)
            if plan and call.callee in self._framed and call.callee in self._repeating:
                self.parts[call.callee] = None
            if call.callee in self.parts and call.callee in self._trusted:
                self._approximated.add(call.callee)
                framed = self._framed[call.callee]
                plan = Plan(framed.graph, (Effects(),) * len(framed.calls), framed.size)
            elif (
                plan
                and not self._routines[call.callee].doubt
                and added + plan.size + _CALL_WEIGHT <= self._most_inlined
            ):
                self._callers[call.callee][name] = None
            else:
                self._approximated.add(call.callee)
                plan = self._by_contract(call.callee)
            added += plan.size + _CALL_WEIGHT if plan else 0
            calls.append(plan or self.effects(call.callee))
        return Plan(body.graph, tuple(calls), body.size + added)

    def _by_contract(self, name: str) -> Plan | None:
        if (contract := self._contracts.get(name)) is None:
            return None
        return Plan(contract.graph, (self.effects(name),) * len(contract.calls), contract.size)


def _fits(type: Function, call: flow.Invoke) -> bool:
    """Whether a function of the type can be what is called through a pointer."""
    assert call.dispatch is not None
    wanted = call.dispatch.type
    if not (type.parameters or call.arguments):
        return bool(compatible(type.result, wanted.result))
    return bool(compatible(type, wanted))


def _is_like(type: Function, call: flow.Invoke) -> bool:
    assert call.dispatch is not None
    own, wanted = (each.parameters for each in (type, call.dispatch.type))
    return [isinstance(each, Pointer) for each in own] == [isinstance(each, Pointer) for each in wanted]
