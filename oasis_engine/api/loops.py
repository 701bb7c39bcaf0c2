"""One invariant to show for each loop, though a loop that is called has one in each caller."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from oasis_engine.api.document import Document
from oasis_engine.api.evidence import Attempt, Evidence
from oasis_engine.api.numbering import Numbering, Numbers
from oasis_engine.api.reliance import Ground
from oasis_engine.api.results import Edit, Fact, Loop
from oasis_engine.api.variants import writable_variants
from oasis_engine.api.wording import all_of, operand, variable_of
from oasis_engine.data.outcome import Claim, Invariant, Proved
from oasis_engine.data.polynomial import difference
from oasis_engine.data.terms import Op, Term, conjuncts
from oasis_engine.explain.tidy import redundant
from oasis_engine.frontend.notation.acsl import is_acsl
from oasis_engine.workers.outline import Head, Offsets, Remark, Site, Unit

_Key = tuple[str, Offsets]
Rests = tuple[Numbers, Numbers, tuple[Remark, ...]]
Resting = Callable[[list[Ground]], Rests]
"""For some claims, the open checks that they rest on, as `Numbering.of` gives them, and those left out."""


class _Shown(NamedTuple):
    """A loop without its edits, and the facts and the variant that they are to write, if any.

    The invariant of one that `is_idle` has nothing but the signs of variables.
    `meanings` has the term of each fact that is the loop's own, by its ACSL.
    """

    loop: Loop
    head: Head
    writable: tuple[str, ...] | None
    variant: str | None = None
    is_idle: bool = False
    meanings: tuple[tuple[str, Term], ...] = ()


def loops_of(document: Document, passes: Mapping[Evidence, Resting], numbering: Numbering) -> list[Loop]:
    """In source order."""
    shown: dict[_Key, _Shown] = {}
    for evidence, resting in passes.items():
        described = Counter(each.loop.function for each in shown.values() if each.loop.invariant)
        for new in _of_one_pass(document, evidence, numbering, resting):
            old = shown.setdefault(key := (new.loop.function, new.head.span), new)
            if old is not new and new.loop.is_needed:
                # Another loop's invariant may follow only from what was said of this one.
                is_kept = old.loop.invariant and (old.loop.is_needed or described[old.loop.function] > 1)
                shown[key] = _both(old, new) if is_kept else new
    shown |= dict(_without_idle_facts(shown))
    for clauses in (each for evidence in passes for each in writable_variants(document, evidence)):
        if all(key in shown and shown[key].writable is not None for key in clauses):
            for key, (facts, variant) in clauses.items():
                old = shown[key]
                shown[key] = old._replace(
                    writable=(*(old.writable or ()), *facts), variant=old.variant or variant
                )
    loops = [
        each.loop
        if each.writable is None
        else replace(
            each.loop, edits=_edits(document, each, each.head.assigns), framings=_framings(document, each)
        )
        for each in map(_without_repeats, shown.values())
    ]
    return sorted(loops, key=lambda loop: loop.range.start)


def _without_idle_facts(shown: dict[_Key, _Shown]) -> Iterator[tuple[_Key, _Shown]]:
    """A counter's `i >= 0` is worth saying only if a check, or what is said of another loop, may need it."""
    described = {key: each for key, each in shown.items() if each.loop.invariant and not each.loop.is_needed}
    last: dict[str, int] = defaultdict(int)
    for loop in (each.loop for each in described.values() if not each.is_idle):
        last[loop.function] = max(last[loop.function], loop.extent.end)
    for key, each in described.items():
        if each.is_idle and last[each.loop.function] <= each.loop.range.start:
            bare = replace(each.loop, invariant=None, facts=(), relevant=(), irrelevant=(), assumptions=())
            bare = replace(bare, rests_on=(), rests_on_tried=())
            yield key, each._replace(loop=bare, writable=each.writable and ())


def _without_repeats(shown: _Shown) -> _Shown:
    """The facts of different proofs may follow from each other."""
    loop, writable = shown.loop, shown.writable
    listed = {fact.acsl for fact in loop.facts if "::" not in fact.acsl}
    terms = {text: term for text, term in shown.meanings if text in listed}
    repeats = redundant([*terms.values()]) if loop.proves_tried else []
    if not (dropped := {text for text, term in terms.items() if term in repeats}):
        return shown
    facts = tuple(fact for fact in loop.facts if fact.acsl not in dropped)
    return shown._replace(
        loop=replace(loop, invariant=all_of([fact.text for fact in facts]), facts=facts),
        writable=writable and tuple(text for text in writable if text not in dropped),
    )


def _is_sign(fact: Term) -> bool:
    summands = difference(fact) if fact.op in (Op.LE, Op.LT) else {}
    return summands.pop((), 0) in (0, 1) and [(len(p), c) for p, c in summands.items()] == [(1, -1)]


def _both(asked: _Shown, tried: _Shown) -> _Shown:
    one, other = asked.loop, tried.loop
    facts = tuple({f.acsl: f for case in _in_one_language([one.facts, other.facts]) for f in case}.values())
    relevant = sorted({*one.relevant, *other.relevant})
    loop = replace(
        one,
        invariant=all_of([fact.text for fact in facts]),
        facts=facts,
        relevant=tuple(relevant),
        irrelevant=tuple(name for name in one.irrelevant if name in other.irrelevant),
        assumptions=tuple(dict.fromkeys(one.assumptions + other.assumptions)),
        callers=tuple(dict.fromkeys(one.callers + other.callers)),
        rests_on=tuple(sorted({*one.rests_on, *other.rests_on})),
        proves_tried=other.proves_tried,
        rests_on_tried=other.rests_on_tried,
    )
    writable = tried.writable
    if asked.writable is not None:
        writable = tuple(dict.fromkeys(asked.writable + (writable or ())))
    return _Shown(loop, asked.head, writable, meanings=asked.meanings + tried.meanings)


def _of_one_pass(
    document: Document, evidence: Evidence, numbering: Numbering, resting: Resting
) -> Iterator[_Shown]:
    proofs: dict[tuple[str, Offsets], dict[Site, list[Attempt]]] = defaultdict(dict)
    for site, finding in evidence.findings().items():
        for attempt, check in finding.grounds if isinstance(finding.verdict, Proved) else ():
            heads = evidence.units[attempt.goal.host].heads
            for place, invariant in attempt.outcome.invariants.items():
                if check in invariant.proves:
                    proofs[heads[place].function, heads[place].span].setdefault(site, []).append(attempt)
    for owner, alone in evidence.alone.items():
        unit, places = evidence.units[owner], defaultdict(list)
        for place in alone.goal.describe:
            places[unit.heads[place].span].append(place)
        for span, own in places.items():
            yield _loop(document, evidence, alone, own, proofs.get((unit.name, span), {}), numbering, resting)


def _loop(
    document: Document,
    evidence: Evidence,
    alone: Attempt,
    places: list[int],
    proofs: dict[Site, list[Attempt]],
    numbering: Numbering,
    resting: Resting,
) -> _Shown:
    unit = evidence.units[alone.goal.host]
    head = unit.heads[places[0]]
    # A loop of a header's function, or one that a macro repeats, stands for several.
    own = alone.outcome.invariants.get(places[0]) if len(places) == 1 else None
    proves = {check for check, attempts in proofs.items() if own and any(a is alone for a in attempts)}
    invariant, facts, relevant = (own.text or None, _facts(own), own.relevant) if own else (None, (), ())
    missing = () if own is None else (own.text,) if document.language == "sygus" else own.missing
    writable = missing if alone.seconds and len(places) == 1 else None
    others = list({id(a): a for attempts in proofs.values() for a in attempts if a is not alone}.values())
    calls = _calls(evidence, unit, head, others)
    grounds = [(alone, Claim("loop", places[0]))] if own else []
    callers: tuple[str, ...] = ()
    cases = [facts if proves else (), *(case for each in calls.values() for case in each)]
    shared, *cases = _in_one_language(cases)
    if called := _either(cases):
        grounds = (grounds if proves else []) + [
            (attempt, Claim("loop", place))
            for attempt in others
            for place in _copies(evidence.units[attempt.goal.host], head)
            if attempt.goal.host in calls and place in attempt.outcome.invariants
        ]
        facts = tuple({fact.acsl: fact for fact in (*shared, *called)}.values())
        invariant, relevant = all_of([fact.text for fact in facts]), _names(facts)
        callers = tuple(evidence.units[host].name for host in calls)
        proves |= {check for check, attempts in proofs.items() if any(a.goal.host in calls for a in attempts)}
        if unit.callers and not unit.hidden_calls and set(unit.callers) <= set(callers):
            writable = tuple(
                fact.acsl for fact in facts if set(map(variable_of, fact.variables)) <= set(head.names)
            )
    mentioned = {*relevant, *map(variable_of, relevant if document.language == "c" else ())}
    irrelevant = [name for name in head.names if name not in mentioned] if invariant else []
    # A SyGuS problem has an order of its own: that of the invariant's parameters.
    ordered = list if document.language == "sygus" else sorted
    rests_on, rests_on_tried, left_out = resting(grounds)
    proves_asked, proves_tried = numbering.of(proves)
    loop = Loop(
        document.range(head.span),
        document.range(head.extent),
        unit.name,
        invariant,
        facts,
        tuple(ordered(relevant)),
        tuple(ordered(irrelevant)),
        proves_asked,
        document.messages(unit.assumptions + left_out),
        callers,
        head.written,
        (),
        alone.outcome.plots.get(places[0]),
        rests_on,
        proves_tried,
        rests_on_tried,
    )
    is_idle = bool(own and document.language != "sygus" and all(map(_is_sign, conjuncts(own.formula))))
    texts = [fact.acsl for fact in _facts(own)]
    meanings = tuple(zip(texts, own.meanings, strict=True)) if own and not callers else ()
    return _Shown(loop, head, writable, is_idle=is_idle, meanings=meanings)


def _copies(host: Unit, head: Head) -> list[int]:
    return [
        i for i, copy in enumerate(host.heads) if (copy.function, copy.span) == (head.function, head.span)
    ]


def _calls(
    evidence: Evidence, unit: Unit, head: Head, attempts: list[Attempt]
) -> dict[int, list[tuple[Fact, ...]]]:
    """For each caller that has something to say of all its calls, what holds in each of them."""
    by_host: dict[int, dict[int, Attempt]] = defaultdict(dict)
    for attempt in attempts:
        if evidence.units[attempt.goal.host] is not unit:
            by_host[attempt.goal.host][id(attempt)] = attempt
    calls = {}
    for host, known in sorted(by_host.items()):
        each = [
            tuple(fact for a in known.values() for fact in _facts(a.outcome.invariants.get(place)))
            for place in _copies(evidence.units[host], head)
        ]
        if all(each):
            calls[host] = each
    return calls


def _in_one_language(cases: list[tuple[Fact, ...]]) -> list[tuple[Fact, ...]]:
    if not any(is_acsl(fact.text) for case in cases for fact in case):
        return cases
    return [tuple(f if is_acsl(f.text) else replace(f, text=f.acsl) for f in case) for case in cases]


def _either(cases: list[tuple[Fact, ...]]) -> list[Fact]:
    """The conjuncts of the cases' disjunction. Only C has calls, so it is written in C."""
    if not cases:
        return []
    common = [fact for fact in cases[0] if all(fact in case for case in cases)]
    rests = list(dict.fromkeys(tuple(fact for fact in case if fact not in common) for case in cases))
    if not all(rests):
        return common
    text = _any_of([[fact.text for fact in rest] for rest in rests])
    acsl = _any_of([[fact.acsl for fact in rest] for rest in rests])
    return [*common, Fact(text, _names(fact for rest in rests for fact in rest), acsl)]


def _any_of(cases: list[list[str]]) -> str:
    return " || ".join(f"({all_of(case)})" if len(case) > 1 else operand(case[0]) for case in cases)


def _facts(invariant: Invariant | None) -> tuple[Fact, ...]:
    return tuple(Fact(*fact) for fact in invariant.facts) if invariant else ()


def _names(facts: Iterable[Fact]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for fact in facts for name in fact.variables))


def _edits(document: Document, shown: _Shown, assigns: Sequence[str] | None) -> tuple[Edit, ...]:
    head = shown.head
    edits = document.annotator.edits(
        head.span, head.extent, shown.writable or (), assigns, shown.variant, head.cells, head.positions
    )
    return tuple(Edit(document.range((start, end)), text) for start, end, text in edits)


def _framings(document: Document, shown: _Shown) -> tuple[tuple[Edit, ...], ...]:
    head = shown.head
    if head.guessed is None and not any(".." in place for place in head.assigns or ()):
        return ()
    bare = _edits(document, shown, None)
    framed = (_edits(document, shown, each) for each in (head.guessed, head.assigns))
    return (*dict.fromkeys(edits for edits in framed if edits != bare), bare)
