"""What checks and values are called, so that the command line and the editor say the same."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from oasis_engine.api.files import shortened
from oasis_engine.api.results import Check, Input, Loop, Message, Result, Step
from oasis_engine.data.outcome import Vacuity
from oasis_engine.data.problem import ENDINGS

NO_OVERFLOW = "signed arithmetic is assumed not to overflow"
_PART = re.compile(r"[(*]*([\w$]+)(?:[.\[)]|->|$)")
_MOST_NAMED = 10
_MOST_DIGITS = 40


class Words(NamedTuple):
    """A kind of check: its name, what it means that it holds, and that it does not."""

    noun: str
    holds: str
    fails: str


WORDS = {
    "assert": Words("assertion", "this assertion always holds", "this assertion fails"),
    "division": Words("division", "the divisor is never zero", "this divides by zero"),
    "bounds": Words("array access", "the index is always within bounds", "this index is out of bounds"),
    "overflow": Words("overflow check", "this never overflows", "this signed arithmetic overflows"),
    "memory": Words("memory access", "this access is always valid", "this memory access is not valid"),
    "invariant": Words("written invariant", "this invariant always holds", "this loop invariant is false"),
    "assigns": Words("assigns clause", "all that is written is listed here", "something else is written"),
    "termination": Words("loop", "this loop always ends", "this loop never ends"),
    "lemma": Words("lemma", "this lemma holds", "this lemma is false"),
    "variant": Words("written variant", "this variant always falls", "this variant does not fall"),
    "terminates": Words("terminates clause", "this function always returns", "this function never returns"),
    "requires": Words("precondition", "the precondition always holds", "the precondition fails"),
    "ensures": Words("postcondition", "the postcondition always holds", "the postcondition fails"),
}
_RECURSION = Words("recursion", "this recursion always ends", "this recursion never ends")
ASSUMED = {
    **{kind: f"the {said.noun} holds" for kind, said in WORDS.items()},
    "division": "the divisor is not zero",
    "bounds": "the index is within bounds",
    "memory": "the access is valid",
    "overflow": "the arithmetic does not overflow",
}
_VACUITIES: dict[Vacuity, str] = {
    "unreachable": "it cannot be reached",
    "contradictory requires": "the precondition is contradictory",
    "contradictory assumption": "an `assume` or a callee's contract before it is contradictory",
}


def words(result: Result, check: Check) -> Words:
    said = WORDS["ensures" if result.language == "sygus" else check.kind]
    said = _RECURSION if check.is_recursive else said
    if check.endless and check.endless.may_overflow:
        return said._replace(fails=f"{said.fails}, or overflows")
    if check.critique and check.status == "violated":
        how = "is false on entry" if check.critique.flaw == "false on entry" else "is not kept by the body"
        return said._replace(fails=f"this loop invariant {how}")
    if check.vacuous:
        verb = "is safe" if check.kind in ("division", "bounds", "overflow", "memory") else "holds"
        verb = "ends" if check.kind == "termination" else verb
        return said._replace(holds=f"this {said.noun} {verb} only because {_VACUITIES[check.vacuous]}")
    holds = "this is never reached" if check.trap else said.holds
    if is_conditional(check):
        holds = f"{holds.replace('always ', '')}, if the checks before it pass"
    return said._replace(holds=holds)


def headline(result: Result, check: Check) -> str:
    """All that a line can say of it."""
    return in_header(check) + _claim(result, check)


def _claim(result: Result, check: Check) -> str:
    noun, holds, fails = words(result, check)
    if check.status == "proved":
        why = f": {falling(check.variant)}" * bool(check.variant)
        return holds + as_called(check.function, check.callers) + why
    if check.status == "violated":
        return fails + as_called(check.function, check.callers) + circumstances(check)
    if check.kind == "termination":
        return f"this {noun} was not shown to end: {check.reason}"
    return f"this {noun} was neither proved nor refuted: {check.reason}"


def as_called(function: str, callers: tuple[str, ...]) -> str:
    return f", as {function} is called from {listing(callers)}" if callers else ""


def name_of(result: Result, checks: Sequence[Check]) -> str:
    """`the assertion`, or `3 checks`."""
    return f"the {words(result, checks[0]).noun}" if len(checks) == 1 else count(len(checks), "check")


def capital(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the names in the rest alone."""
    return text[:1].upper() + text[1:]


def is_conditional(proof: Check | Loop) -> bool:
    return bool(proof.rests_on or proof.rests_on_tried)


def is_quiet(tried: Check) -> bool:
    """Nobody asked for it, nobody wrote it, and no run fails it but one that is meant."""
    return tried.kind in ("memory", "termination") and (tried.status != "violated" or _is_meant(tried))


def _is_meant(check: Check) -> bool:
    return bool(check.endless and check.endless.is_meant)


def assumes_no_overflow(result: Result, proof: Check | Loop) -> bool:
    return result.assumes_no_overflow and not (isinstance(proof, Check) and proof.kind in ENDINGS)


def falling(variant: Sequence[str]) -> str:
    """`` `n - i` falls ``, or `` `x` falls, or else does not rise while `y` falls ``."""
    return ", or else does not rise while ".join(f"`{rank}` falls" for rank in variant)


def ending(check: Check) -> str:
    """How a loop's check stands, in a few words: `` ends: `n - i` falls ``."""
    if check.status == "proved":
        return f"ends: {falling(check.variant)}" if check.variant else "ends"
    if check.endless is None:
        return "not shown to end"
    return "may run on" if _is_meant(check) else "can hang" + ", or overflow" * check.endless.may_overflow


def circumstances(check: Check) -> str:
    """What follows the words that a check fails: ` when n = 3: it writes ...`."""
    inputs = f" when {inputs_of(check)}" * bool(check.inputs)
    if (endless := check.endless) is None:
        return inputs + f": {check.fault}" * bool(check.fault)
    kept = list(dict.fromkeys(f"`{each}`" for each in (endless.test, endless.condition) if each))
    stays = f": {' and '.join(kept)} {'stay' if len(kept) > 1 else 'stays'} true" * bool(kept)
    return "," * bool(endless.may_overflow and inputs) + inputs + stays


def last_state(result: Result, check: Check) -> str:
    """The label of the end of a failing run."""
    return f"state {check.steps:,}, and so on" if check.endless else words(result, check).fails


def also_tried(result: Result) -> str | None:
    """`3 of 5 tried memory checks undecided`."""
    tried = [check for check in result.tried if not check.silenced]
    kinds = {check.kind for check in tried}
    what = count(len(tried), f"tried {min(kinds)} check" if len(kinds) == 1 else "tried check")
    numbers = {
        "violated": sum(c.status == "violated" and not _is_meant(c) for c in tried),
        "undecided": sum(c.status == "unknown" for c in tried),
        "meant to run on": sum(map(_is_meant, tried)),
    }
    if open := [(number, label) for label, number in numbers.items() if number]:
        return ", ".join(f"{n:,} {f'of {what} ' * (not i)}{label}" for i, (n, label) in enumerate(open))
    return f"{what} proved{qualified(tried)}" if kinds else None


def standing(check: Check) -> str:
    """The label of a proved check."""
    return (
        "proved conditionally" if is_conditional(check) else "proved vacuously" if check.vacuous else "proved"
    )


def resting(result: Result, proof: Check | Loop) -> str | None:
    """`rests on the assertion on line 7, which is violated`."""
    checks = result.assumed_by(proof)
    if not checks:
        return None
    states = {
        "violated" if c.status == "violated" else "not decided yet" if c.pending else "undecided"
        for c in checks
    }
    verb = "is" if len(checks) == 1 else "are"
    silenced = ", and silenced" * all(check.silenced for check in checks)
    state = " or ".join(sorted(states))
    return f"rests on {name_of(result, checks)} {where(*checks)}, which {verb} {state}{silenced}"


def safe_if(check: Check) -> str | None:
    """``safe if `d != 0` and the allocation on line 3 succeeds``."""
    parts = [f"`{need.text}`" if need.kind == "requires" else need.text for need in check.needs]
    return f"safe if {' and '.join(parts)}" if parts else None


def qualified(checks: Iterable[Check]) -> str:
    """What to add to a number of proved checks: ` (1 resting on open checks, 2 never reached)`."""
    listed = list(checks)
    numbers = {
        "resting on open checks": sum(map(is_conditional, listed)),
        "never reached": sum(bool(check.vacuous) and not is_conditional(check) for check in listed),
    }
    parts = [f"{number:,} {label}" for label, number in numbers.items() if number]
    return f" ({', '.join(parts)})" if parts else ""


def line(thing: Check | Input | Message | Step) -> str:
    """`12`, or `ring.h:12`."""
    return str(thing.header or thing.range.line)


def where(*things: Check | Message | Step) -> str:
    """`on line 3`, `in ring.h:12`, or `on lines 3, 5 and in ring.h:12`."""
    own = list(dict.fromkeys(line(thing) for thing in things if not thing.header))
    others = list(dict.fromkeys(line(thing) for thing in things if thing.header))
    parts = [f"on line{'s' * (len(own) > 1)} {listing(own)}"] * bool(own)
    return " and ".join(parts + [f"in {listing(others)}"] * bool(others))


def in_header(thing: Check | Input | Step) -> str:
    """What goes before a sentence on something that stands at an `#include`."""
    return f"in {thing.header}: " if thing.header else ""


def built_in_headers(result: Result) -> str | None:
    if result.target is None or result.target.compiler:
        return None
    return f"the built-in headers for {result.target.name} were read, not those of a compiler"


def flags_from(result: Result) -> list[str]:
    """Which database was used, and its caveats."""
    if (database := result.database) is None:
        return []
    lent = f", as for {shortened(database.lender)}" if database.lender else ""
    return [f"the flags are from {shortened(database.file)}{lent}", *database.caveats]


def operand(formula: str) -> str:
    """For a place beside `&&`."""
    is_loose = any(each in formula for each in ("||", "?", "==>", "\\forall", "\\exists"))
    return f"({formula})" if is_loose else formula


def in_lines(facts: Sequence[str]) -> list[str]:
    """Their conjunction, with a line for each."""
    return [f"{operand(fact)} &&" for fact in facts[:-1]] + [operand(facts[-1])]


def variable_of(name: str) -> str:
    """`s` of `s->top` and of `*s`. Any other name stands for itself."""
    return found[1] if (found := _PART.match(name)) else name


def all_of(texts: list[str]) -> str:
    return texts[0] if len(texts) == 1 else " && ".join(map(operand, texts))


def count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def listing(items: Iterable[str], most: int = _MOST_NAMED, others: int = 0) -> str:
    """`a, b, c`, or `a, b and 7 more`. The `others` are only counted."""
    listed = list(items)
    if len(listed) <= most + 1 and not others:
        return ", ".join(listed)
    return f"{', '.join(listed[:most])} and {len(listed[most:]) + others:,} more"


def value(number: int | str) -> str:
    if isinstance(number, str):
        return number
    text = str(number).lower()
    return text if len(text) <= _MOST_DIGITS else f"{text[:8]}...{text[-8:]} ({len(text.lstrip('-'))} digits)"


def bindings(values: Mapping[str, int | str]) -> str:
    return listing(f"{name} = {value(number)}" for name, number in values.items())


def with_rows(step: Step) -> dict[str, int | str]:
    """The state, with `a[0 .. 2] = {4, 1, 7}` in place of those cells."""
    state = step.state
    for form, first, values in (row for row in step.rows if len(row.values) > 1):
        for index in range(first, first + len(values)):
            state.pop(form.replace("[]", f"[{index}]"), None)
        cells = ", ".join("?" if each is None else value(each) for each in values)
        state[form.replace("[]", f"[{first} .. {first + len(values) - 1}]")] = f"{{{cells}}}"
    return state


def inputs_of(check: Check, quoted: Callable[[str], str] = str) -> str:
    return listing((quoted(reading(read)) for read in check.inputs), others=check.more_inputs)


def reading(read: Input) -> str:
    return f"{read.name} = {value(read.value)}" + (f" ({read.times:,} times)" if read.times > 1 else "")
