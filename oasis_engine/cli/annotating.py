"""The text that `oasis annotate` gives: contracts first, then invariants, then proved `loop assigns`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from oasis_engine.api.options import Options
from oasis_engine.api.results import Loop, Message, Result
from oasis_engine.frontend.annotate import keywords_in


def annotated(result: Result, options: Options, check: Callable[[str, Options], Result]) -> str:
    options = replace(options, contracts=False)
    if result.contracts:  # The invariants are to be those that the preconditions allow.
        result = check(replace(result, loops=()).annotated(), options)
    loops = result.loops
    while True:
        text = replace(result, loops=tuple(map(_framed, loops))).annotated()
        if not any(len(loop.framings) > 1 for loop in loops):
            return text
        again = check(text, replace(options, checks=("assigns",)))
        proofs = again.loops if len(again.loops) == len(loops) else [None] * len(loops)
        failed = [
            len(loop.framings) > 1 and not (proof and _is_proved(again, proof))
            for loop, proof in zip(loops, proofs, strict=True)
        ]
        if not any(failed):  # A clause may need more of an invariant than the other checks did.
            return replace(again, loops=tuple(loop for loop in again.loops if loop.proves)).annotated()
        loops = tuple(
            replace(loop, framings=loop.framings[n:]) for loop, n in zip(loops, failed, strict=True)
        )


def left_out(result: Result, options: Options) -> tuple[Message, ...]:
    """A warning wherever an annotation would have to name a variable that is a keyword of ACSL."""
    wanted = [(loop.range, (*loop.relevant, *loop.irrelevant, *loop.variant)) for loop in result.loops]
    for check in (*result.checks, *result.tried) if options.contracts else ():
        wanted.append((check.range, tuple(need.text for need in check.needs if need.kind == "requires")))
    return tuple(
        Message(
            place, f"`{word}` is a keyword of ACSL, so all that names it is left out: rename the variable"
        )
        for place, terms in wanted
        for word in keywords_in(*terms)
        if result.language == "c"
    )


def _framed(loop: Loop) -> Loop:
    return replace(loop, edits=loop.framings[0]) if loop.framings else loop


def _is_proved(result: Result, loop: Loop) -> bool:
    """Of the clause in front of the loop."""
    before = [c for c in result.checks if c.kind == "assigns" and c.range.start < loop.range.start]
    return bool(before) and max(before, key=lambda check: check.range.start).status == "proved"
