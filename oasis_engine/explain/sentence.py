"""A quantified formula as ACSL says it: `\\forall integer k; 0 <= k < i ==> a[k] <= best`."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import chain, count
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.binders import closed, opened, put
from oasis_engine.data.terms import Op, Term


class Sentence(NamedTuple):
    """For all values of the `names` within the `links`, the `claim` holds if what is `given` does.

    If it `is_some`, all three hold for some values. The links are in the order in which they chain.
    """

    names: list[Term]
    links: list[Term]
    given: Term
    claim: Term
    is_some: bool

    @staticmethod
    def of(quantifier: Term, taken: Collection[str], is_denied: bool) -> Sentence:
        """That of the quantifier or of its denial, with names that are not `taken`."""
        (old, body), names = opened(quantifier), list[Term]()
        for name in old:
            inner = {each.args[0].name for each in t.subterms(body) if each.op is Op.FORALL}
            used = {*taken, *inner, *(each.name for each in (*old, *names) if each is not name)}
            names.append(t.bound(fresh_index(name.name.partition("#")[0], used)))
            body = put(body, name, names[-1])
        parts = t.conjuncts(t.not_(body))
        links = [part for part in parts if _is_link(part, names)]
        rest = [part for part in parts if part not in links] or [links.pop()]
        # What the body was written to conclude is one disjunct, though it may be a disjunction.
        last = t.conjuncts(t.not_(body.args[-1])) if body.op is Op.OR else rest
        claimed = [part for part in rest if part in last] or rest[-1:]
        given = t.and_(*(part for part in rest if part not in claimed))
        claim = t.and_(*claimed) if is_denied else t.or_(*map(t.not_, claimed))
        return Sentence(names, _chained(links), given, claim, is_denied)

    def closed(self, premise: Term, claim: Term) -> Term:
        if self.is_some:
            return t.not_(closed(self.names, t.not_(t.and_(premise, claim))))
        return closed(self.names, t.implies(premise, claim))

    def text(self, sides: Sequence[Sequence[str]], given: str, claim: str) -> str:
        """From the texts of each link's sides, and of the other two parts."""
        premises: list[str] = []
        for before, link, (left, right) in zip([None, *self.links], self.links, sides, strict=False):
            if before and before.args[1] is link.args[0] and link.args[0] in self.names:
                premises[-1] += f" {link.op} {right}"
            else:
                premises.append(f"{left} {link.op} {right}")
        premises += [_operand(given, self.given)] * (self.given is not t.TRUE)
        head = f"\\{'exists' if self.is_some else 'forall'} integer {', '.join(n.name for n in self.names)}; "
        if self.is_some:
            return head + " && ".join([*premises, _operand(claim, self.claim)])
        claim = f"({claim})" if self.claim.op is Op.ITE else without_brackets(claim)
        return head + (f"{' && '.join(premises)} ==> {claim}" if premises else claim)


def _operand(text: str, term: Term) -> str:
    return f"({text})" if term.op in (Op.OR, Op.ITE) else text


def _is_link(part: Term, names: list[Term]) -> bool:
    if part.op not in (Op.LE, Op.LT) or any(side.op is Op.ITE for side in part.args):
        return False
    return any(side in names for side in part.args) and all(
        side in names or side.free.isdisjoint(names) for side in part.args
    )


def _chained(links: list[Term]) -> list[Term]:
    rest, found = (
        sorted(links, key=lambda link: (bool(link.args[0].free), not link.args[1].free)),
        list[Term](),
    )
    while rest:
        following = [
            link for link in rest if found and link.args[0] is found[-1].args[1] and link.args[0].free
        ]
        found.append((following or rest)[0])
        rest.remove(found[-1])
    return found


def fresh_index(wanted: str, taken: Collection[str]) -> str:
    return next(name for name in chain([wanted, *"klmpq"], (f"k{n}" for n in count(1))) if name not in taken)


def is_loose(text: str) -> bool:
    return any(word in text for word in ("\\forall", "\\exists", "==>"))


def without_brackets(text: str, is_conclusion: bool = True) -> str:
    """A quantifier or an implication that is all of the text needs none. `<==>` is looser than `==>`."""
    if not text.startswith("(") or not is_loose(text) or (is_conclusion and "<==>" in text):
        return text
    depth = 0
    for position, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if not depth:
            return text[1:-1] if position == len(text) - 1 else text
    return text
