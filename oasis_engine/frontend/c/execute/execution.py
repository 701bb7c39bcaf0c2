"""Symbolic execution of all the paths from one loop head, or from the start, to the next heads."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from dataclasses import replace
from math import inf

from oasis_engine.data import terms as t
from oasis_engine.data.binders import closed
from oasis_engine.data.problem import FAIL, FAULT, Input, Transition
from oasis_engine.data.terms import FALSE, TRUE, Op, Sort, Term
from oasis_engine.frontend.c.execute.checks import (
    WRITTEN,
    CheckKey,
    is_wanted,
)
from oasis_engine.frontend.c.execute.onlooker import Onlooker
from oasis_engine.frontend.c.execute.paths import Path, Paths
from oasis_engine.frontend.c.execute.setting import Setting
from oasis_engine.frontend.c.flow import arithmetic
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.arithmetic import Ranged, between
from oasis_engine.frontend.c.flow.graph import Slot
from oasis_engine.frontend.c.link.inlining import Node, Step
from oasis_engine.frontend.c.link.summaries import Skip
from oasis_engine.frontend.c.memory.watching import Aimed
from oasis_engine.frontend.c.types.ctype import Int
from oasis_engine.frontend.c.types.entities import Refusal, Site

MAX_STEPS = 400_000
"""The instructions that may be executed for one function."""


class Execution:
    """`state` has the slots' values at `source`. `written` collects the invariants that stand there."""

    def __init__(self, setting: Setting, source: int, state: dict[Slot, Ranged]) -> None:
        self._setting, self._source = setting, source
        self._slots, self._aliases = setting.inlined.slots, setting.inlined.aliases
        self.paths = Paths(self._slots, state.get)
        self._onlooker = Onlooker(setting.heads, self.paths, state)
        self.paths.assume(t.and_(*(law for graph in setting.inlined.graphs for law in graph.laws)))
        self.written: list[Term] = []
        self.predicates: list[tuple[str, tuple[Term, ...], Term]] = []
        self._unread: dict[Term, Term] = {}  # Slots that nothing has read since they were clobbered.
        self._sums: dict[tuple[int, Int], tuple[Ranged, Ranged]] = {}
        self._binders: list[int] = []  # How many inputs there were when each began.
        self._compared: dict[Term, Ranged] = {}  # Under those binders.

    def run(self, start: Node) -> dict[Node, list[Path]]:
        """The paths that arrive at each head."""
        inlined, findings = self._setting.inlined, self._setting.findings
        arrivals: dict[Node, list[Path]] = {}
        waiting, ranks = {start: [self.paths.current]}, [start.rank]
        while ranks:
            node = inlined.nodes[heapq.heappop(ranks)]
            self.paths.join(waiting.pop(node))
            findings.steps += 1 + len(node.steps)
            if findings.steps > MAX_STEPS:
                limit = f"the limit of {MAX_STEPS:,} steps between its loops"
                raise Refusal(inlined.root.graph.site, f"this function is larger than {limit}")
            for successor, path in self._pass(node):
                if successor.head:
                    arrivals.setdefault(successor, []).append(path)
                elif successor in waiting:
                    waiting[successor].append(path)
                elif successor in inlined.useful:
                    waiting[successor] = [path]
                    heapq.heappush(ranks, successor.rank)
        return arrivals

    def _pass(self, node: Node) -> list[tuple[Node, Path]]:
        self._onlooker.aims = None
        for index, step in enumerate(node.steps):
            self._take(step, (node, index))
            if self.paths.current.guard is FALSE:
                return []
        if len(node.successors) < 2:
            return [(successor, self.paths.current) for successor in node.successors]
        holds, fork, exits = self.value(node.condition).term, self.paths.current, []
        for successor, condition in zip(node.successors, (holds, t.not_(holds)), strict=True):
            if condition is not FALSE:
                self.paths.move(fork)
                self.paths.restrict(condition)
                exits.append((successor, self.paths.current))
        return exits

    def value(self, term: Term) -> Ranged:
        if term.op is Op.VAR:
            return self._read(term)
        if term.op is Op.CONST:
            return arithmetic.ranged(term, -inf, inf)
        values: dict[Term, Ranged] = {}
        for part in t.subterms(term):
            if part.op is Op.VAR:
                values[part] = self._read(part)
            elif not part.args:
                values[part] = arithmetic.ranged(part, -inf, inf)
            else:
                args = [values[arg] for arg in part.args]
                values[part] = arithmetic.rebuilt(part, args)
                if part.op is Op.SELECT and not (self._binders or args[1].term.free):
                    self._onlooker.note(part.args[0], args[1].term)
                elif t.is_comparison(part) and not (self._binders or part.free):
                    for arg in args:
                        self.paths.note(arg)  # A branch on the comparison narrows these ranges.
                elif t.is_comparison(part):
                    self._compared |= {arg.term: arg for arg in args}
        return values[term]

    def _read(self, slot: Term) -> Ranged:
        if slot in self._aliases:
            return self.value(self._aliases[slot])
        value = self.paths.read(slot)
        if value is None:
            site = self._setting.inlined.root.graph.site
            value = self.forget(self._slots[slot], site, "a variable that has no value here")
        self._unread.pop(slot, None)
        if slot in self._onlooker.fields:
            self._onlooker.note(slot, t.ZERO)
        return value

    def havoc(self, step: flow.Havoc) -> Ranged:
        findings, slot = self._setting.findings, self._slots[step.target]
        stem = slot.name if slot.name.isidentifier() else "input"
        term = t.renamed(step.target, f"{stem}!{len(findings.inputs) + 1}")
        when, (low, high) = self.paths.current.guard, self._setting.limits(step.low, step.high)
        read = Input(
            term,
            self._source,
            step.label,
            step.site.span,
            low,
            high,
            when,
            step.approximates,
            step.hope,
            step.is_free,
        )
        findings.inputs.append((read, step.site.owner))
        if step.consumed:
            findings.consumed.add(term)
        value = between(term, low, high)
        self.paths.write(step.target, value)
        return value

    def forget(self, slot: Slot, site: Site, cause: str) -> Ranged:
        return self.havoc(flow.Havoc(slot.term, cause, site, *slot.bounds, cause))

    def _take(self, step: Step, key: CheckKey) -> None:
        match step:
            case flow.Set():
                value = self.value(step.value)
                self.paths.write(step.target, self._typed(value, step.type) if step.type else value)
            case flow.Compute():
                self._compute(step, key)
            case flow.Wrap():
                self.paths.write(step.target, arithmetic.wrapped(self.value(step.value), step.type))
            case flow.Havoc():
                self.havoc(step)
            case flow.Assume() if step.always:
                self.paths.assume(self.value(step.condition).term)
            case flow.Assume():
                self._grant(self.value(step.condition).term, key)
            case flow.Bind():
                self._compared = self._compared if self._binders else {}
                self._binders.append(len(self._setting.findings.inputs))
            case flow.Quantify():
                self._quantify(step)
            case flow.Define():
                self.predicates.append((step.text, step.names, self.value(step.body).term))
                self._binders.pop()
            case flow.Verify():
                self._verify(step, key)
            case flow.Clobber():
                self._clobber(step, self.value(step.when).term)
            case Skip():
                self._skip(step)
            case Aimed():
                self._onlooker.aims = step.state

    def _quantify(self, step: flow.Quantify) -> None:
        """What is not known may differ from one value of the variable to the next, and an input cannot."""
        body = self.value(step.body).term
        made = {read.term: read for read, _ in self._setting.findings.inputs[self._binders.pop() :]}
        if guess := next((made[each] for each in t.variables(body) if each in made), None):
            self.forget(self._slots[step.target], step.site, guess.approximates or guess.label)
            return
        ranges = self._compared | {name: Ranged(name) for name, _ in step.names}
        orders = [each.args for each in t.conjuncts(t.not_(body)) if each.op in (Op.LE, Op.LT)]
        for low, high in orders * len(step.names):  # The bounds of a type are said only where they are news.
            one, other = (ranges.get(side, Ranged(side)) for side in (low, high))
            ranges[low], ranges[high] = one.within(-inf, other.high), other.within(one.low, inf)
        fits = t.and_(*(arithmetic.fits(ranges[name], type) for name, type in step.names))
        self.paths.write(step.target, Ranged(closed((name for name, _ in step.names), t.implies(fits, body))))

    def _typed(self, value: Ranged, type: Int) -> Ranged:
        return value.within(*between(value.term, *self._setting.limits(type.low, type.high))[1:])

    def _compute(self, step: flow.Compute, key: CheckKey) -> None:
        left, right, type = self.value(step.left), self.value(step.right), step.type
        result = arithmetic.operate(step.operator, left, right, type)
        if result is None and step.operator in ("<<", ">>") and 0 < type.bits <= 64:
            result = self._shifted(step, left, right)
        if result is None:
            low, high = arithmetic.enclosure(step.operator, left, right)
            bounds = between(step.target, type.low, type.high).within(low, high)
            least, most = (bound if isinstance(bound, int) else None for bound in bounds[1:])
            cause = f"the bit operation `{step.operator}`"
            self.havoc(flow.Havoc(step.target, cause, step.site, least, most, cause))
            if step.operator == "<<" and type.signed and type.bits and "overflow" in self._setting.checks:
                self._check(self._unknown_truth("fits", step.site, cause), step.visible, key)
            return
        sound = TRUE
        if type.signed:
            fits = arithmetic.is_defined(step.operator, left, right, result, type)
            if "overflow" in self._setting.checks:
                if step.operator == "<<":  # `operate` lets a constant into the sign bit.
                    fits = arithmetic.fits(arithmetic.shifted("<<", left, right, type), type)
                self._check(fits, step.visible, key)
                self._hold(fits, key)
                sound = TRUE if self._switch(key) is TRUE else fits
            elif not self._setting.limitless:
                self.paths.assume(fits)
            value = self._typed(result, type)
        else:
            value = self._wrapped(step, left, right, result)
        if self._setting.switches and step.operator in ("/", "%"):
            sound = t.and_(sound, t.not_(arithmetic.compare(Op.EQ, right, arithmetic.exactly(0))))
        if sound is not TRUE:  # A run that a switch lets through gets any value.
            anything = self.havoc(flow.Havoc(step.target, "undefined", step.site, type.low, type.high))
            value = arithmetic.either(sound, value, anything)
        self.paths.write(step.target, value)

    def _shifted(self, step: flow.Compute, left: Ranged, right: Ranged) -> Ranged:
        """By a count that is not a constant. One that is too large gives any value."""
        type, zero, width = step.type, arithmetic.exactly(0), arithmetic.exactly(step.type.bits)
        result = arithmetic.shifted(step.operator, left, right, type)
        if step.operator == "<<" and type.signed and "overflow" not in self._setting.checks:
            result = arithmetic.wrapped(result, type)  # As for `1 << 31`, programs rely on it.
        is_defined = t.and_(arithmetic.compare(Op.LE, zero, right), arithmetic.compare(Op.LT, right, width))
        if is_defined is TRUE:
            return result
        cause = "a shift by more bits than there are"
        anything = self.havoc(flow.Havoc(step.target, cause, step.site, type.low, type.high, cause))
        return arithmetic.either(is_defined, result, anything)

    def _wrapped(self, step: flow.Compute, left: Ranged, right: Ranged, result: Ranged) -> Ranged:
        """A chain of unsigned sums wraps once, at its end."""
        if step.operator in ("+", "-"):
            left, right = (self._sums.get((id(side), step.type), (side,))[0] for side in (left, right))
            result = arithmetic.operate(step.operator, left, right, step.type) or result
        value = arithmetic.wrapped(result, step.type)
        if step.operator in ("+", "-"):
            self._sums[id(value), step.type] = result, value
        return value

    def _verify(self, step: flow.Verify, key: CheckKey) -> None:
        assumed = self._setting.assumes(key[0], step)
        holds = self.value(step.condition).term
        wanted = is_wanted(step, self._setting.checks)
        if wanted and not assumed:
            self._check(holds, step.visible, key, step.faults)
        if step.reads is not None:
            self._setting.findings.values[key] = self.value(step.reads).term
        if step.kind == "invariant":
            self.written.append(holds)  # It is never trusted, not even by what follows.
        elif (
            step.kind == "assigns" or step.is_aside or (self._setting.limitless and step.kind not in WRITTEN)
        ):
            return
        elif wanted and not assumed:
            self._hold(holds, key)
        elif step.kind not in ("bounds", "memory"):
            self._grant(holds, key)
        elif holds is not TRUE:
            # No proof leans on it, but a run that has strayed shows nothing.
            cause = "an access that is out of bounds"
            self.paths.assume(t.or_(holds, self._unknown_truth("strays", step.site, cause, hope="")))

    def _switch(self, key: CheckKey) -> Term:
        """A step that is no condition could not fail, but that may have been thanks to one that is."""
        return self._setting.switches.get(key, FALSE) if self._setting.switches else TRUE

    def _hold(self, holds: Term, key: CheckKey) -> None:
        self.paths.restrict(t.implies(self._switch(key), holds))

    def _grant(self, holds: Term, key: CheckKey) -> None:
        self._record(self._setting.findings.arrivals, key)
        self._hold(holds, key)
        self._record(self._setting.findings.passes, key)

    def _record(self, ways: dict[CheckKey, list[Transition]], key: CheckKey) -> None:
        path = self.paths.current
        ways.setdefault(key, []).append(Transition(self._source, FAIL, path.guard, (), path.assumed))

    def _check(
        self, holds: Term, visible: flow.Visible | None, key: CheckKey, faults: Sequence[flow.Fault] = ()
    ) -> None:
        path = self.paths.current
        self._record(self._setting.findings.arrivals, key)
        guard = t.and_(path.guard, t.not_(holds))
        if guard is FALSE:
            return
        failure = Transition(self._source, FAIL, guard, (), path.assumed)
        if self._setting.heads.is_shown:
            watched, watches = self._onlooker.at(key[0], visible)
            failure = replace(failure, watched=watched + self._told(faults), watches=watches)
        self._setting.findings.failures.setdefault(key, []).append(failure)

    def _told(self, faults: Sequence[flow.Fault]) -> tuple[tuple[str, Term], ...]:
        notes, told = self._setting.heads.notes, [t.MINUS_ONE, t.ZERO, t.ZERO]
        for fault in reversed(faults):
            number = notes.setdefault(
                (fault.text, fault.origin or self._setting.inlined.root.graph.site), len(notes)
            )
            holds, *own = (self.value(each).term for each in (fault.condition, t.num(number), *fault[3:]))
            told = [t.ite(holds, new, old) for new, old in zip(own, told, strict=True)]
        return tuple(zip(FAULT, told, strict=True)) if faults else ()

    def _clobber(self, step: flow.Clobber | Skip, when: Term = TRUE) -> None:
        for slot in self._setting.heads.clobbered(step) if when is not FALSE else ():
            value = self.paths.read(slot.term)
            if value and value.term is not self._unread.get(slot.term):
                self._unread[slot.term] = (new := self.forget(slot, step.site, step.cause)).term
                self.paths.write(slot.term, arithmetic.either(when, new, value))

    def _skip(self, step: Skip) -> None:
        self._clobber(step)
        if step.result is not None:
            self.forget(self._slots[step.result], step.site, step.cause)
        self.paths.restrict(self._unknown_truth("returns", step.site, step.cause))

    def _unknown_truth(self, stem: str, site: Site, cause: str, hope: str | None = None) -> Term:
        inputs, when = self._setting.findings.inputs, self.paths.current.guard
        truth = t.var(f"{stem}!{len(inputs) + 1}", Sort.BOOL)
        read = Input(truth, self._source, cause, site.span, when=when, approximates=cause, hope=hope)
        inputs.append((read, site.owner))
        return truth
