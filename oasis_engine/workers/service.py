"""What a worker does for each request. Each part of the product loads when it is first needed."""

from __future__ import annotations

import gc
import threading
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from importlib import import_module

from oasis_engine.data.outcome import Claim, Need, Outcome, Task
from oasis_engine.data.problem import Problem, Span
from oasis_engine.data.program import Deferred, Function, Program
from oasis_engine.data.terms import TRUE, conjuncts
from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.read import read
from oasis_engine.libraries import Lacking
from oasis_engine.workers.meaning import Digests, meaning_of
from oasis_engine.workers.messages import (
    Export,
    Lower,
    Read,
    Request,
    Retrace,
    Solve,
    Suppose,
    Supposed,
    Warm,
)
from oasis_engine.workers.outline import Outline, Unit, names_in, outline, unit_of

_PRIMERS = {"c": "void f(int i) { while (i) i--; }", "loop": "while (i) i--;", "sygus": "(set-logic LIA)"}
_MOST_RETRACED, _MOST_TRIED = 512, 2048
_CONTRACT_SHARE = 0.3  # Of the time for a function's needs.


def warm_up(warm: Warm, idle: Callable[[], bool]) -> None:
    if warm.engine and idle():
        import_module("oasis_engine.engine")
    for language in warm.languages:
        if idle():
            read(_PRIMERS[language], language, ReadOptions())
    gc.freeze()


def load_learner() -> None:
    from oasis_engine.learning.ilp import load_cp_sat

    with suppress(Lacking):
        load_cp_sat()


class Service:
    def __init__(self) -> None:
        self._program = Program("c")
        self._functions: list[Function | Deferred] = []
        self._names: set[str] = set()
        self._digests, self._is_digesting = Digests(), False
        self._retraced: dict[Hashable, dict[Claim, int]] = {}
        self._tried: dict[Hashable, bool] = {}
        self._swept: dict[Hashable, tuple[list[Span], dict[int, tuple[Need, ...]]]] = {}

    def answer(self, request: Request, stop: threading.Event, reply: Callable[[object], None]) -> None:
        if isinstance(request, Read):
            reply(self._read(request))
        elif isinstance(request, Lower):
            reply(self._lower(request))
        elif isinstance(request, Export):
            reply(self._export(request))
        elif isinstance(request, Retrace):
            reply(self._retrace(request, stop))
        elif isinstance(request, Suppose) and request.proved is not None:
            reply(self._sweep_needs(request, request.proved, stop))
        elif isinstance(request, Suppose):
            self._suppose(request, stop, reply)
        else:
            self._solve(request, stop, reply)

    def _read(self, request: Read) -> Outline:
        self._program = program = read(request.text, request.language, request.options)
        self._functions, self._is_digesting = [*program.functions, *program.deferred], request.digests
        self._names = names_in(program)
        for index, each in enumerate(self._functions):
            if isinstance(each, Deferred) and each.is_ready:
                with suppress(ValueError):
                    self._function(index)
        self._digests.renew()
        return outline(program, list(map(self._unit, self._functions)))

    def _unit(self, function: Function | Deferred) -> Unit:
        problem = function.problem if self._is_digesting and isinstance(function, Function) else None
        return unit_of(function, self._names, self._digests.of(problem) if problem else None)

    def _function(self, index: int) -> Function:
        if isinstance(function := self._functions[index], Function):
            return function
        if isinstance(made := function.lowered(), str):
            raise ValueError(made)
        self._functions[index] = made
        return made

    def _lower(self, request: Lower) -> Unit | str:
        try:
            return self._unit(self._function(request.function))
        except ValueError as error:
            return str(error)

    def _export(self, request: Export) -> str:
        from oasis_engine.frontend.export import joined, to_horn, to_sygus

        problem = joined([self._function(index).problem for index in request.functions])
        return to_horn(problem) if request.to == "horn" else to_sygus(problem)

    def _retrace(self, request: Retrace, stop: threading.Event) -> dict[Claim, int]:
        """A problem's digest does not cover what follows a check that always fails, so the answers are
        remembered here, by the meaning of the loosened problem."""
        from oasis_engine.engine.reliance import reliance
        from oasis_engine.smt.context import Smt

        deadline, problem = (
            time.monotonic() + request.seconds,
            self._function(request.function).problem,
        )
        if problem.loosened is None or (loose := problem.loosened(request.doubted)) is None:
            return {}
        key = meaning_of(loose), request.doubted, request.invariants, request.claims
        if (found := self._retraced.pop(key, None)) is None:
            formulas = dict(request.invariants)
            facts = [conjuncts(formulas.get(place, TRUE)) for place in range(len(loose.locations))]
            found = reliance(loose, request.doubted, facts, request.claims, Smt(deadline, stop))
        if len(found) == len(request.claims):
            self._retraced[key] = found
            if len(self._retraced) > _MOST_RETRACED:
                del self._retraced[next(iter(self._retraced))]
        return found

    def _suppose(self, request: Suppose, stop: threading.Event, reply: Callable[[object], None]) -> None:
        from oasis_engine.engine.needs import NeedSearch
        from oasis_engine.smt.context import OutOfTime, Smt

        function, end = self._function(request.function), time.monotonic() + request.seconds
        if function.offers is None:
            return
        smt = Smt(end - request.seconds * _CONTRACT_SHARE * request.contract, stop)
        search, needs = NeedSearch(function.problem, function.offers, request.checks, self._recall, smt), {}
        with suppress(OutOfTime):
            for check, own in search.needs():
                needs[check] = own
                reply(Supposed(needs))
        with suppress(OutOfTime):
            if request.contract:
                reply(Supposed(needs, search.contract(Smt(end, stop)), function.span.start))

    def _sweep_needs(self, request: Suppose, proved: tuple[int, ...], stop: threading.Event) -> Supposed:
        """The text may have moved since they were found, so an allocation is remembered by its input."""
        from oasis_engine.smt.context import OutOfTime, Smt
        from oasis_engine.sweep.needs import swept_needs

        function = self._function(request.function)
        if function.offers is None:
            return Supposed({})
        spans = [each.span for each in function.problem.inputs]
        key = function.offers.identity, request.checks, proved
        old, needs = self._swept.pop(key, (spans, {}))
        try:
            if old is spans:
                smt = Smt(time.monotonic() + request.seconds, stop)
                for check, own in swept_needs(function.problem, function.offers, request.checks, proved, smt):
                    needs[check] = own
        except OutOfTime:
            return Supposed(needs)
        self._swept[key] = old, needs
        if len(self._swept) > _MOST_RETRACED:
            del self._swept[next(iter(self._swept))]
        now = dict(zip(old, spans, strict=True))
        return Supposed(
            {
                check: tuple(
                    [
                        n._replace(allocation=now.get(n.allocation, n.allocation)) if n.allocation else n
                        for n in own
                    ]
                )
                for check, own in needs.items()
            }
        )

    def _recall(self, problem: Problem, question: Hashable, answer: Callable[[], bool]) -> bool:
        key = meaning_of(problem), question
        self._tried[key] = found = self._tried.pop(key) if key in self._tried else answer()
        if len(self._tried) > _MOST_TRIED:
            del self._tried[next(iter(self._tried))]
        return found

    def _solve(self, request: Solve, stop: threading.Event, reply: Callable[[object], None]) -> None:
        start = time.monotonic()
        from oasis_engine.engine import solve
        from oasis_engine.frontend.notation import notation_for

        task = Task(
            self._function(request.function).problem,
            request.checks,
            self._program.language,
            max(request.seconds - (time.monotonic() - start), request.seconds / 2),
            request.engine,
            request.describe,
            request.samples,
            request.without,
            request.is_tried,
            request.is_sweep,
            request.settled,
        )
        for outcome in solve(task, notation_for(task.language, self._program.platform), stop):
            reply(_as_definition(outcome, task.problem) if task.language == "sygus" else outcome)


def _as_definition(outcome: Outcome, problem: Problem) -> Outcome:
    """A SyGuS answer is a whole `define-fun`."""
    from oasis_engine.frontend.notation.sygus import define_fun

    invariants = {
        place: replace(
            invariant, text=define_fun(problem.name, problem.locations[place].terms, invariant.text)
        )
        for place, invariant in outcome.invariants.items()
    }
    return replace(outcome, invariants=invariants)
