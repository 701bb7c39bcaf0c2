"""`--format json`: one line for each file."""

from __future__ import annotations

import json
from collections.abc import Iterable

from oasis_engine.api.results import Check, Critique, HeaderPlace, Loop, Message, Range, Result, Step
from oasis_engine.cli.findings import Finding
from oasis_engine.data.program import Platform

Object = dict[str, object]


def render(result: Result, findings: Iterable[Finding] = ()) -> str:
    lists = {
        "checks": [_check(result, check) for check in result.checks],
        "tried": [_check(result, check) for check in result.tried],
        "errors": _messages(result.errors),
        "warnings": _messages(result.warnings),
    }
    for finding in findings:
        lists[finding.field][finding.index] |= _if_any(baseline=finding.state)
    return json.dumps(
        {
            "file": result.file,
            "verdict": result.verdict,
            "seconds": round(result.seconds, 3),
            "engine": result.engine,
            **({"target": target(result.target)} if result.target else {}),
            **database(result),
            "loops": [_loop(result, loop) for loop in result.loops],
            **lists,
            **_if_any(failures=result.failures, lacking=result.lacking),
        }
    )


def target(platform: Platform) -> Object:
    bits = {
        "short": platform.short_bits,
        "int": platform.int_bits,
        "long": platform.long_bits,
        "long_long": platform.long_long_bits,
        "pointer": platform.pointer_bits,
    }
    return {
        "name": platform.name,
        "data_model": {"bits": bits, "char_is_signed": platform.char_is_signed},
        "headers": "system" if platform.compiler else "built-in",
        **_if_any(compiler=platform.compiler),
    }


def database(result: Result) -> Object:
    if (used := result.database) is None:
        return {}
    return {"database": {"file": used.file, **_if_any(lender=used.lender, caveats=used.caveats)}}


def _loop(result: Result, loop: Loop) -> Object:
    return {
        **_place(loop.range),
        "invariant": loop.invariant,
        "relevant": loop.relevant,
        "irrelevant": loop.irrelevant,
        "proves": loop.proves,
        **_if_any(proves_tried=loop.proves_tried, function=loop.function, callers=loop.callers),
        **_if_any(variant=_variant(loop.variant)),
        **(basis(result, loop) if loop.invariant else {}),
    }


def _variant(ranks: tuple[str, ...]) -> str:
    return f"({', '.join(ranks)})" if len(ranks) > 1 else "".join(ranks)


def ending(check: Check) -> Object:
    """Why a loop or a recursion ends, or why it does not."""
    if (endless := check.endless) is None:
        return _if_any(variant=_variant(check.variant))
    said = {"line": endless.loop.line, "since": endless.since, "condition": endless.condition or "\\true"}
    return {"endless": said | {"may_overflow": endless.may_overflow, "meant": endless.is_meant}}


def basis(result: Result, proof: Check | Loop) -> Object:
    """What a proof takes for granted."""
    return _if_any(
        assumptions=_messages(proof.assumptions),
        rests_on=sorted({check.range.line for check in result.assumed_by(proof)}),
        vacuous=isinstance(proof, Check) and proof.vacuous,
    )


def _check(result: Result, check: Check) -> Object:
    inputs = [
        {
            "name": read.name,
            **_place(read.range, read.header),
            "value": read.value,
            "step": read.step,
            "times": read.times,
        }
        for read in check.inputs
    ]
    return {
        **_place(check.range, check.header),
        "kind": check.kind,
        "status": check.status,
        **_if_any(
            function=check.function,
            callers=check.callers,
            silenced=check.silenced,
            prover=check.prover,
            reason=check.reason,
            fault=check.fault,
            needs=[need.text for need in check.needs],
            **basis(result, check),
            **ending(check),
            critique=check.critique and _critique(check.critique),
            trace=[
                {"line": step.range.line, **_state(step), "step": step.index, **header(step.header)}
                for step in check.trace
            ],
            steps=check.steps,
            more_inputs=check.more_inputs,
        ),
        **({"inputs": inputs} if check.status == "violated" else {}),
    }


def _state(step: Step) -> Object:
    return {"values": step.values, **_if_any(pointers=step.pointers)}


def _critique(critique: Critique) -> Object:
    additions = [{**_place(each.range, each.header), "fact": each.text} for each in critique.additions]
    return {
        "flaw": critique.flaw,
        **_place(critique.loop, critique.states[0].header),
        "states": [*map(_state, critique.states)],
        **_if_any(unreached=critique.is_unreached, add=additions),
    }


def _messages(messages: Iterable[Message]) -> list[Object]:
    return [{**_place(message.range, message.header), "message": message.text} for message in messages]


def _place(where: Range, really: HeaderPlace | None = None) -> Object:
    return {"line": where.line, "column": where.column, **header(really)}


def header(place: HeaderPlace | None) -> Object:
    return {"header": place._asdict()} if place else {}


def _if_any(**fields: object) -> Object:
    return {name: value for name, value in fields.items() if value}
