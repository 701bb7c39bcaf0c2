"""A failing run, in the user's words and with positions."""

from __future__ import annotations

import re
from dataclasses import replace

from oasis_engine.api.document import Document
from oasis_engine.api.results import Check, Critique, Endless, Input, Step
from oasis_engine.api.wording import all_of, count, line, value
from oasis_engine.data import outcome
from oasis_engine.data.outcome import State, Violated, Visit
from oasis_engine.data.problem import FAULT
from oasis_engine.data.subscripts import numbered
from oasis_engine.workers.outline import Site, Unit


def violated(document: Document, site: Site, check: Check, run: Violated, host: Unit) -> Check:
    trace = [_step(document, host, replace(each, values=_real(each.values)), site) for each in run.visits]
    inputs = []
    for reading in run.readings:
        label, span, _ = host.inputs[reading.input]
        name = label if reading.cell is None else numbered(label, reading.cell, reading.strides)
        at, header = document.range(span), document.header(span)
        inputs.append(Input(name, at, reading.value, reading.step, reading.times, header))
    fault = _slip(*run.slip) if run.slip else _fault(document, host, run.visits[-1].values)
    endless = run.endless and _endless(document, host, run.endless)
    check = replace(check, endless=endless, is_certain=run.is_certain, more_inputs=run.unlisted)
    return replace(
        check, prover=run.prover, trace=tuple(trace), steps=run.steps, inputs=tuple(inputs), fault=fault
    )


def critique_of(document: Document, site: Site, found: outcome.Critique, host: Unit) -> Critique:
    states = tuple(_step(document, host, visit, site) for visit in found.states)
    additions = document.messages(tuple((host.heads[place].span, text) for place, text in found.additions))
    return Critique(found.flaw, states[0].range, states, found.is_unreached, additions)


def _step(document: Document, host: Unit, visit: Visit, site: Site) -> Step:
    span = host.heads[visit.location].span if visit.location >= 0 else site.span
    pointers = {name: _pointer(document, host, *spelt) for name, spelt in visit.pointers.items()}
    return Step(visit.step, document.range(span), visit.values, document.header(span), pointers, visit.rows)


def _slip(before: int, after: int) -> str:
    if before < 0:
        return f"goes below zero, and is {value(before)} as a round begins"
    return f"stays at {value(after)}" if after == before else f"grows from {value(before)} to {value(after)}"


def _endless(document: Document, host: Unit, found: outcome.Endless) -> Endless:
    head, facts = host.heads[found.loop], found.condition
    is_written = head.test and head.span[1] <= head.test[0] and head.test[1] <= len(document.text)
    test = " ".join(document.text[slice(*head.test)].split()) if head.test and is_written else None
    condition = all_of(list(facts)) if facts else None
    return Endless(
        document.range(head.span), found.since, condition, test, found.may_overflow, found.is_meant
    )


def _pointer(document: Document, host: Unit, text: str, note: int) -> str:
    return text if note < 0 else text.replace("{line}", line(*document.messages((host.notes[note],))))


def _real(values: State) -> State:
    """Without the numbers that only tell of the fault."""
    return {name: each for name, each in values.items() if name not in FAULT}


def _fault(document: Document, host: Unit, values: State) -> str | None:
    """A number that rests on an approximation is not known, and is not guessed."""
    note, index, size = map(values.get, FAULT)
    if note is None or note < 0:
        return None
    [message] = document.messages((host.notes[note],))
    text = message.text.partition("; ")[0] if size is None else message.text
    text = re.sub(r"\{count:(\w+)\}", lambda noun: count(size or 0, noun[1]), text)
    text = text.replace("{index}", "?" if index is None else value(index))
    return text.replace("{line}", "line " * (not message.header) + line(message))
