"""What proofs rest on. A run goes on only if its checks hold, so a proof may assume those before it.

It rests on the ones that are open or left out, and on whatever the proofs of the others rest on. Until
the engine has said which of them a proof needs, it counts as needing all.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from oasis_engine.api.evidence import Attempt, Evidence, Finding
from oasis_engine.api.wording import ASSUMED
from oasis_engine.data.outcome import Claim, Proved
from oasis_engine.data.problem import members
from oasis_engine.workers.outline import Remark, Site

Ground = tuple[Attempt, Claim]


def claim_on(attempt: Attempt, check: int) -> Claim:
    return Claim("unreached" if check in attempt.outcome.vacuous else "check", check)


def grounds_of(finding: Finding) -> list[Ground]:
    return [(attempt, claim_on(attempt, check)) for attempt, check in finding.grounds + finding.awaited]


class Reliance:
    """A doubt is a site that is open or left out. A set of them is a number, with a bit for each."""

    def __init__(self, evidence: Evidence) -> None:
        self._units, self._findings = evidence.units, evidence.findings()
        self._asked = asked = Reliance(evidence.asked) if evidence.asked else None
        self._listed: set[Site] = {*self._findings, *(asked._listed if asked else ())}
        self._alone = {id(attempt): attempt for attempt in evidence.alone.values()}
        proved = {site: f for site, f in self._findings.items() if isinstance(f.verdict, Proved)}
        left_out = [p.site for unit in self._units for p in unit.premises if p.role == "unchecked"]
        sites = [*(site for unit in self._units for site in unit.sites), *self._findings, *left_out]
        # The doubts of the asked checks come first, so that their sets mean the same here.
        new = (site for site in sites if site not in proved and not (asked and site in asked._listed))
        self._doubts: list[Site] = list(dict.fromkeys([*(asked._doubts if asked else ()), *new]))
        self._of_site: dict[Site, int] = {site: 1 << number for number, site in enumerate(self._doubts)}
        self._of_site |= asked._of_site if asked else {}
        self._promises: dict[str, list[Site]] = defaultdict(list)
        for site in dict.fromkeys(site for site in sites if site.kind == "ensures"):
            self._promises[site.function].append(site)
        self._tables: dict[int, tuple[int, list[int]]] = {}
        changed = bool(self._doubts)
        while changed:
            self._tables.clear()
            found = {site: self._of(grounds_of(finding)) for site, finding in proved.items()}
            changed = any(doubts != self._of_site.get(site, 0) for site, doubts in found.items())
            self._of_site |= found

    def of(self, grounds: Iterable[Ground]) -> tuple[list[Site], tuple[Remark, ...]]:
        """The open checks that these claims rest on, and in words, those that this run does not check."""
        sites = [self._doubts[number] for number in members(self._of(grounds))] if self._doubts else []
        left_out = sorted(site for site in sites if site not in self._listed)
        remarks = [(site.span, f"{ASSUMED[site.kind]}, which is not checked") for site in left_out]
        return [site for site in sites if site in self._listed], tuple(dict.fromkeys(remarks))

    def questions(self) -> Iterator[tuple[Attempt, int, tuple[Claim, ...]]]:
        """The attempts whose claims may rest on something, each with the conditions that are in doubt."""
        if not self._doubts:
            return
        attempts = {id(a): a for finding in self._findings.values() for a, _ in finding.grounds}
        for attempt in (attempts | self._alone).values():
            outcome, doubted = attempt.outcome, self._table(attempt.goal.host)[0]
            claims = [claim_on(attempt, c) for c, v in outcome.verdicts.items() if isinstance(v, Proved)]
            claims += [Claim("loop", place) for place in outcome.invariants]
            if asked := tuple(claim for claim in claims if self._assumed(attempt, claim) & doubted):
                yield attempt, doubted, asked

    def _of(self, grounds: Iterable[Ground]) -> int:
        doubts = 0
        for attempt, claim in grounds:
            doubted, table = self._table(attempt.goal.host)
            for number in members(self._assumed(attempt, claim) & doubted):
                doubts |= table[number]
        return doubts

    def _assumed(self, attempt: Attempt, claim: Claim) -> int:
        unit = self._units[attempt.goal.host]
        before = unit.heads[claim.position].after if claim.kind == "loop" else unit.pasts[claim.position].ever
        return before & ~attempt.spared.get(claim, 0)

    def _table(self, host: int) -> tuple[int, list[int]]:
        """The conditions of a function that carry doubts, and the doubts of each."""
        if host not in self._tables:
            unit = self._units[host]
            table = [self._of_site.get(site, 0) for site in unit.sites]
            for premise in unit.premises:
                stated = {"unchecked": [premise.site], "ensures": self._promises[premise.site.function]}
                table.append(0)
                for site in stated.get(premise.role, ()):
                    table[-1] |= self._of_site.get(site, 0)
            # What was proved in a callee alone holds here only if the call keeps the precondition.
            own = list(table)
            for number, past in enumerate(unit.pasts):
                if number >= len(unit.sites) or self._is_proved_elsewhere(unit.sites[number], unit.name):
                    for precondition in members(past.calls):
                        table[number] |= own[precondition]
            self._tables[host] = sum(1 << number for number, doubts in enumerate(table) if doubts), table
        return self._tables[host]

    def _is_proved_elsewhere(self, site: Site, host: str) -> bool:
        finding = self._findings.get(site)
        if finding is None and self._asked:
            return self._asked._is_proved_elsewhere(site, host)
        if finding is None or not isinstance(finding.verdict, Proved):
            return False
        return any(self._units[attempt.goal.host].name != host for attempt, _ in finding.grounds)
