"""What open checks need, and the contracts that would give it to them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from oasis_engine.api.document import Document
from oasis_engine.api.evidence import Attempt, Evidence, is_out_of_time
from oasis_engine.api.results import Contract, Edit, Need
from oasis_engine.api.wording import where
from oasis_engine.data import outcome
from oasis_engine.data.outcome import Proved
from oasis_engine.data.problem import ENDINGS
from oasis_engine.frontend.annotate import Annotator, Insertion
from oasis_engine.workers.outline import Site


def questions(evidence: Evidence, for_contracts: bool) -> Iterator[tuple[Attempt, tuple[int, ...]]]:
    """For each function, the checks that were given up or refuted when it was tried alone.

    Unless contracts are wanted, there is no question if its callers prove them all.
    """
    findings = evidence.findings()
    for owner, attempt in evidence.alone.items():
        verdicts = {check: attempt.verdict(check) for check in attempt.goal.checks}
        checks = [
            c
            for c, verdict in verdicts.items()
            if not (isinstance(verdict, Proved) or is_out_of_time(verdict))
            and (for_contracts or c not in attempt.supposed.needs)
            and evidence.units[owner].sites[c].kind not in ENDINGS
        ]
        sites = [evidence.units[owner].sites[check] for check in checks]
        if not attempt.failure and any(
            for_contracts or not isinstance(findings[s].verdict, Proved) for s in sites
        ):
            yield attempt, tuple(checks)


def wholesale(evidence: Evidence) -> Iterator[tuple[Attempt, tuple[int, ...], tuple[int, ...]]]:
    """For each swept function that has no precondition, its open checks and its proved ones."""
    findings = evidence.findings()
    for owner, attempt in list(evidence.alone.items()):
        unit = evidence.units[owner]
        proved = tuple([check for check in attempt.goal.checks if isinstance(attempt.verdict(check), Proved)])
        open = (c for c in attempt.goal.checks if not isinstance(findings[unit.sites[c]].verdict, Proved))
        checks = tuple([check for check in open if unit.sites[check].kind not in ENDINGS])
        if checks and attempt.is_swept and all(premise.role != "requires" for premise in unit.premises):
            yield attempt, checks, proved


def needs_of(document: Document, evidence: Evidence) -> dict[Site, tuple[Need, ...]]:
    def worded(need: outcome.Need) -> Need:
        if need.promise:
            return Need(f"`{need.promise.callee}` ensures `{need.text}`", "ensures")
        if need.allocation is None:
            return Need(need.text, "requires" if need.is_precondition else "ensures")
        [place] = document.messages(((need.allocation, ""),))
        return Need(need.text.format(where=where(place)), "allocation")

    found: dict[Site, tuple[Need, ...]] = {}
    for owner, attempt in evidence.alone.items():
        sites, needs = evidence.units[owner].sites, attempt.supposed.needs
        unproved = (c for c in attempt.goal.checks if needs and not isinstance(attempt.verdict(c), Proved))
        unmet = {sites[check] for check in unproved if check not in needs}
        found |= {
            sites[c]: tuple(dict.fromkeys(map(worded, needs[c]))) for c in needs if sites[c] not in unmet
        }
    for site, _ in evidence.outline.open_checks:
        found.pop(site, None)
    return found


def requiring(text: str, function: int, needs: Iterable[Need]) -> list[Insertion]:
    """The edits that write the preconditions among these needs before the function at this offset."""
    wanted = [need.text for need in needs if need.kind == "requires"]
    return Annotator(text, "c").contracts([(function, wanted)])[0]


def contracts_of(document: Document, evidence: Evidence) -> tuple[Contract, ...]:
    wanted: dict[tuple[str, int], tuple[str, ...]] = {}
    for each in evidence.passes:
        for owner, attempt in each.alone.items():
            if (contract := attempt.supposed.contract) and attempt.supposed.start < len(document.text):
                key = each.units[owner].name, attempt.supposed.start
                wanted[key] = tuple(dict.fromkeys((*wanted.get(key, ()), *contract)))
    every = document.annotator.contracts([(start, requires) for (_, start), requires in wanted.items()])
    return tuple(
        Contract(name, requires, tuple(Edit(document.range((a, b)), text) for a, b, text in edits))
        for ((name, _), requires), edits in zip(wanted.items(), every, strict=True)
    )
