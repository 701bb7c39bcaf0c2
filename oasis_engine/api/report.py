"""The evidence on a file, as the result that users see."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property, partial

from oasis_engine.api.document import Document
from oasis_engine.api.evidence import Attempt, Evidence, Finding, is_out_of_time
from oasis_engine.api.loops import Resting, Rests, loops_of
from oasis_engine.api.needs import contracts_of, needs_of
from oasis_engine.api.numbering import Numbering
from oasis_engine.api.reliance import Ground, Reliance, grounds_of
from oasis_engine.api.results import Check, Critique, Result, Symbol
from oasis_engine.api.runs import critique_of, violated
from oasis_engine.api.wording import where
from oasis_engine.data import outcome
from oasis_engine.data.outcome import Proved, Undecided, Vacuity, Violated
from oasis_engine.workers.outline import Definition, Site, Unit

_UNCHANGED = re.compile(r"(\S+) == \\at\(\1, |\\at\((\S+), \w+\) == \2")
_MAY_BE_MEANT: tuple[str, ...] = ("termination",)
"""The kinds of tried check that leave the verdict alone even if they are violated."""


def report(
    document: Document, evidence: Evidence, final: bool = True, relevant: tuple[str, ...] = ()
) -> Result:
    passes, outline = evidence.passes, evidence.passes[0].outline
    found = [(site, finding, each) for each in passes for site, finding in each.findings().items()]
    found.sort(key=lambda entry: (document.range(entry[0].span).start, entry[0]))
    is_tried = {site: bool(each.asked) and not _condemns(site, f) for site, f, each in found}
    numbering = Numbering(is_tried)
    restings = {each: partial(_resting, Reliance(each), numbering) for each in passes}
    loops = loops_of(document, restings, numbering)
    proving: dict[Site, list[int]] = defaultdict(list)
    for number, loop in enumerate(loops):
        for site in numbering.sites(loop.proves, loop.proves_tried):
            proving[site].append(number)
    needs = {site: need for each in passes for site, need in needs_of(document, each).items()}
    checks: list[Check] = []
    tried: list[Check] = []
    for site, finding, each in found:
        is_final = final or each is not evidence
        check = _check(document, each, site, finding, tuple(proving[site]), is_final, restings[each])
        if site in needs and check.status != "proved":
            check = replace(check, needs=needs[site])
        if check.status != "proved" and document.is_silenced(site):
            check = replace(check, silenced=True)
        (tried if is_tried[site] else checks).append(check)
    variants = {c.range: c.variant for c in checks + tried if c.variant and not (c.is_recursive or c.header)}
    return document.result(
        loops=tuple(
            replace(loop, variant=variants[loop.range]) if loop.range in variants else loop for loop in loops
        ),
        checks=tuple(checks),
        tried=tuple(tried),
        errors=document.complaints(outline.errors),
        warnings=document.complaints(outline.warnings),
        _symbols=_Symbols(document, outline.symbols),
        _functions=tuple([unit.span for unit in outline.units]),
        final=final,
        relevant=relevant,
        assumes_no_overflow=document.assumes_no_overflow,
        target=outline.platform,
        contracts=contracts_of(document, evidence),
    )


def _condemns(site: Site, finding: Finding) -> bool:
    return isinstance(finding.verdict, Violated) and site.kind not in _MAY_BE_MEANT


def _resting(reliance: Reliance, numbering: Numbering, grounds: list[Ground]) -> Rests:
    sites, left_out = reliance.of(grounds)
    return *numbering.of(sites), left_out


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
    endings = [e for a, c in finding.grounds if (e := evidence.units[a.goal.host].endings.get(c))]
    check = partial(
        Check,
        document.range(site.span),
        site.kind,
        function=site.function,
        callers=tuple(host.name for host in hosts if host.name != site.function),
        header=document.header(site.span),
        _header_code=document.header_code(site.span),
        trap=any(site in host.traps for host in hosts),
        is_recursive=site.kind == "termination" and _is_call(evidence, site),
        critique=_critique(document, evidence, site, finding),
    )
    if isinstance(verdict, Proved):
        remarks = [each.assumptions for each in hosts] + [each.assumptions for each in endings]
        assumed = tuple(dict.fromkeys(remark for own in remarks for remark in own))
        rests_on, rests_on_tried, left_out = resting(grounds_of(finding))
        return check(
            "proved",
            prover=verdict.prover,
            loops=loops,
            assumptions=document.messages(assumed + left_out),
            rests_on=rests_on,
            rests_on_tried=rests_on_tried,
            vacuous=_vacuity(finding),
            variant=_variant(finding) if site.kind == "termination" else (),
        )
    if isinstance(verdict, Violated):
        return violated(document, site, check("violated"), verdict, hosts[0])
    return check(
        "unknown",
        reason=_reason(document, verdict, hosts, site),
        pending=not final and bool(finding.open),
        timed_out=final and (bool(finding.open) or is_out_of_time(verdict)),
    )


def _critique(document: Document, evidence: Evidence, site: Site, finding: Finding) -> Critique | None:
    for attempt, check in finding.grounds:
        verdict, host = attempt.verdict(check), evidence.units[attempt.goal.host]
        found = verdict.critique if isinstance(verdict, Violated) else attempt.outcome.critiques.get(check)
        if found and (isinstance(verdict, Violated) or _is_fair(document, evidence, attempt, found)):
            return critique_of(document, site, found, host)
    return None


def _is_fair(document: Document, evidence: Evidence, attempt: Attempt, found: outcome.Critique) -> bool:
    """What is missing may be in an invariant that could not be read, or follow from a `loop assigns`."""
    host, goal = evidence.units[attempt.goal.host], attempt.goal
    unread = any(
        (each.kind, each.function) == ("invariant", host.name) for each, _ in evidence.outline.open_checks
    )
    is_framed = any(document.annotator.frames_cells(host.heads[place].span) for place in goal.describe)
    is_of_frame = all(_UNCHANGED.search(text) for _, text in found.additions)
    return goal.host == goal.owner and not unread and not (is_framed and is_of_frame)


def _is_call(evidence: Evidence, site: Site) -> bool:
    unit = evidence.units[evidence.numbers[site.function]] if site.function in evidence.numbers else None
    return bool(unit and not unit.is_deferred and all(head.span != site.span for head in unit.heads))


def _variant(finding: Finding) -> tuple[str, ...]:
    """None serves a loop that ends for different reasons in different calls, or for one that has no name."""
    verdicts = (attempt.verdict(check) for attempt, check in finding.grounds)
    ranks = {each.variant.ranks for each in verdicts if isinstance(each, Proved) and each.variant}
    only = ranks.pop() if len(ranks) == 1 else ()
    return () if outcome.UNNAMED_RANK in only else only


def _vacuity(finding: Finding) -> Vacuity | None:
    """A check is reached if it is in any of the calls."""
    causes = [attempt.outcome.vacuous.get(check) for attempt, check in finding.grounds]
    return None if None in causes else next((c for c in causes if c != "unreachable"), "unreachable")


def _reason(document: Document, verdict: Undecided, hosts: list[Unit], site: Site) -> str:
    if verdict.approximation is None and any(site in host.linked for host in hosts):
        return f"{verdict.reason}; no invariant can state the shape of the linked structure that it uses"
    if verdict.approximation is None:
        return verdict.reason
    _, span, construct = hosts[0].inputs[verdict.approximation]
    [cause] = document.messages(((span, construct or ""),))
    return f"{verdict.reason}: {cause.text} {where(cause)}"
