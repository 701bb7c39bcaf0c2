"""The evidence on a file, as the result that users see."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property, partial

from oasis_engine.api.document import Document
from oasis_engine.api.evidence import Evidence, Finding, is_out_of_time
from oasis_engine.api.loops import Resting, loops_of
from oasis_engine.api.needs import contracts_of, needs_of
from oasis_engine.api.reliance import Ground, Reliance, grounds_of
from oasis_engine.api.results import Check, Input, Result, Step, Symbol
from oasis_engine.api.wording import where
from oasis_engine.data.outcome import Proved, State, Undecided, Vacuity, Violated
from oasis_engine.data.problem import FAULT
from oasis_engine.workers.outline import Definition, Remark, Site, Unit


def report(
    document: Document, evidence: Evidence, final: bool = True, relevant: tuple[str, ...] = ()
) -> Result:
    outline = evidence.outline
    findings = sorted(
        evidence.findings().items(), key=lambda item: (document.range(item[0].span).start, item[0])
    )
    reliance, numbers = Reliance(evidence), {site: number for number, (site, _) in enumerate(findings)}

    def resting(grounds: list[Ground]) -> tuple[tuple[int, ...], tuple[Remark, ...]]:
        sites, left_out = reliance.of(grounds)
        return tuple(sorted(numbers[site] for site in sites)), left_out

    loops = loops_of(document, evidence, [finding for _, finding in findings], resting)
    proving: dict[int, list[int]] = defaultdict(list)
    for number, loop in enumerate(loops):
        for check in loop.proves:
            proving[check].append(number)
    checks = [
        _check(document, evidence, site, finding, tuple(proving[number]), final, resting)
        for number, (site, finding) in enumerate(findings)
    ]
    needs = needs_of(document, evidence)
    for number, (site, finding) in enumerate(findings):
        if site in needs and not isinstance(finding.verdict, Proved):
            checks[number] = replace(checks[number], needs=needs[site])
    return document.result(
        loops=tuple(loops),
        checks=tuple(checks),
        errors=document.complaints(outline.errors),
        warnings=document.complaints(outline.warnings),
        _symbols=_Symbols(document, outline.symbols),
        final=final,
        relevant=relevant,
        assumes_no_overflow=document.language == "c" and "overflow" not in document.options.checks,
        target=outline.platform,
        contracts=contracts_of(document, evidence),
    )


@dataclass
class _Symbols:
    document: Document
    definitions: tuple[Definition, ...]

    def __call__(self) -> tuple[Symbol, ...]:
        return self._made

    @cached_property
    def _made(self) -> tuple[Symbol, ...]:
        at, end = self.document.range, len(self.document.text)
        return tuple(
            Symbol(
                name,
                kind,
                at(span),
                at(extent),
                tuple(at((a + origin, b + origin)) for a, b in uses if b + origin <= end),
            )
            for name, kind, span, extent, origin, uses in self.definitions
            if span[1] <= end
        )


def _check(
    document: Document,
    evidence: Evidence,
    site: Site,
    finding: Finding,
    loops: tuple[int, ...],
    final: bool,
    resting: Resting,
) -> Check:
    verdict = finding.verdict
    hosts = [evidence.units[host] for host in dict.fromkeys(a.goal.host for a, _ in finding.grounds)]
    check = partial(
        Check,
        document.range(site.span),
        site.kind,
        function=site.function,
        callers=tuple(host.name for host in hosts if host.name != site.function),
        header=document.header(site.span),
        trap=any(site in host.traps for host in hosts),
    )
    if isinstance(verdict, Proved):
        assumed = tuple(dict.fromkeys(remark for host in hosts for remark in host.assumptions))
        rests_on, left_out = resting(grounds_of(finding))
        return check(
            "proved",
            prover=verdict.prover,
            loops=loops,
            assumptions=document.messages(assumed + left_out),
            rests_on=rests_on,
            vacuous=_vacuity(finding),
        )
    if isinstance(verdict, Violated):
        return _violated(document, site, check("violated"), verdict, hosts[0])
    return check(
        "unknown",
        reason=_reason(document, verdict, hosts),
        pending=not final and bool(finding.open),
        timed_out=final and (bool(finding.open) or is_out_of_time(verdict)),
    )


def _vacuity(finding: Finding) -> Vacuity | None:
    """A check is reached if it is in any of the calls."""
    causes = [attempt.outcome.vacuous.get(check) for attempt, check in finding.grounds]
    return None if None in causes else next((c for c in causes if c != "unreachable"), "unreachable")


def _violated(document: Document, site: Site, check: Check, run: Violated, host: Unit) -> Check:
    trace = []
    for visit in run.visits:
        span = host.heads[visit.location].span if visit.location >= 0 else site.span
        trace.append(Step(visit.step, document.range(span), _real(visit.values), document.header(span)))
    inputs = []
    for reading in run.readings:
        label, span, _ = host.inputs[reading.input]
        at, header = document.range(span), document.header(span)
        inputs.append(Input(label, at, reading.value, reading.step, reading.times, header))
    return replace(check, prover=run.prover, trace=tuple(trace), steps=run.steps, inputs=tuple(inputs))


def _real(values: State) -> State:
    """Without the copies that annotations speak of."""
    return {name: value for name, value in values.items() if ", LoopEntry)" not in name and name not in FAULT}


def _reason(document: Document, verdict: Undecided, hosts: list[Unit]) -> str:
    if verdict.approximation is None:
        return verdict.reason
    _, span, construct = hosts[0].inputs[verdict.approximation]
    [cause] = document.messages(((span, construct or ""),))
    return f"{verdict.reason}: {cause.text} {where(cause)}"
