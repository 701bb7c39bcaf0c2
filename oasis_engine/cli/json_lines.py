"""`--format json`: one line for each file."""

from __future__ import annotations

import json
from collections.abc import Iterable

from oasis_engine.api.results import Check, Loop, Message, Range, Result

Object = dict[str, object]


def render(result: Result) -> str:
    return json.dumps(
        {
            "file": result.file,
            "verdict": result.verdict,
            "seconds": round(result.seconds, 3),
            "engine": result.engine,
            "loops": [_loop(loop) for loop in result.loops],
            "checks": [_check(check) for check in result.checks],
            "errors": _messages(result.errors),
            "warnings": _messages(result.warnings),
        }
    )


def _loop(loop: Loop) -> Object:
    return {
        **_place(loop.range),
        "invariant": loop.invariant,
        "relevant": loop.relevant,
        "irrelevant": loop.irrelevant,
        "proves": loop.proves,
        **_if_any(function=loop.function, callers=loop.callers),
    }


def _check(check: Check) -> Object:
    inputs = [
        {"name": read.name, **_place(read.range), "value": read.value, "step": read.step, "times": read.times}
        for read in check.inputs
    ]
    return {
        **_place(check.range),
        "kind": check.kind,
        "status": check.status,
        **_if_any(
            function=check.function,
            callers=check.callers,
            prover=check.prover,
            reason=check.reason,
            assumptions=_messages(check.assumptions),
            trace=[
                {"line": step.range.line, "values": step.values, "step": step.index} for step in check.trace
            ],
            steps=check.steps,
        ),
        **({"inputs": inputs} if check.status == "violated" else {}),
    }


def _messages(messages: Iterable[Message]) -> list[Object]:
    return [{**_place(message.range), "message": message.text} for message in messages]


def _place(where: Range) -> Object:
    return {"line": where.line, "column": where.column}


def _if_any(**fields: object) -> Object:
    return {name: value for name, value in fields.items() if value}
