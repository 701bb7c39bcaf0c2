"""A program without its terms: all that is needed to plan the work and to report on it.

These are tuples, which cross a pipe several times faster than dataclasses do.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

from oasis_engine.data.problem import ENTRY, CheckKind, Location, Message, Past, Role, Span
from oasis_engine.data.program import Deferred, Function, Header, Platform, Program, Silence, Stamps

Offsets = tuple[int, int]
Remark = tuple[Offsets, str]
Definition = tuple[str, Literal["function", "variable", "loop"], Offsets, Offsets, int, tuple[Offsets, ...]]


class Head(NamedTuple):
    """A loop head. `names` are the variables that can be named there, modelled or not.

    `test` is the place of the loop's condition.
    `cells` and `positions` are as `Annotator.edits` takes them.
    """

    span: Offsets
    extent: Offsets
    function: str
    names: tuple[str, ...]
    assigns: tuple[str, ...] | None
    written: bool
    after: int
    guessed: tuple[str, ...] | None
    test: Offsets | None
    has_variant: bool
    cells: tuple[tuple[str, str, bool], ...]
    positions: tuple[tuple[str, str, bool, bool], ...]


class Site(NamedTuple):
    """A check as written. It is the same in every problem that its function is inlined into."""

    span: Offsets
    kind: CheckKind
    function: str


class Given(NamedTuple):
    """A premise."""

    role: Role
    site: Site


class Ending(NamedTuple):
    """What a check on termination is of: a `loop`, or else the function. The rest is as for a `Wait`."""

    loop: int | None
    functions: tuple[str, ...] = ()
    assumptions: tuple[Remark, ...] = ()
    is_steered: bool = False


class Unit(NamedTuple):
    """A function. `heads`, `sites` and `inputs` follow its problem's locations, checks and inputs.

    An input is its label, its span and the construct that it approximates. `pasts` follows the sites and
    then the `premises`, and `traps` lists the sites that fail whenever they are reached. The
    `linked` ones access the nodes of lists or trees. One that `is_deferred` has only its name and its own
    sites so far. `endings` is by check.
    """

    name: str
    span: Offsets
    sites: tuple[Site, ...]
    callers: tuple[str, ...] = ()
    hidden_calls: bool = False
    assumptions: tuple[Remark, ...] = ()
    heads: tuple[Head, ...] = ()
    inputs: tuple[tuple[str, Offsets, str | None], ...] = ()
    digest: bytes | None = None
    premises: tuple[Given, ...] = ()
    pasts: tuple[Past, ...] = ()
    traps: frozenset[Site] = frozenset()
    linked: frozenset[Site] = frozenset()
    notes: tuple[Remark, ...] = ()
    endings: Mapping[int, Ending] = {}
    is_deferred: bool = False


class Outline(NamedTuple):
    units: tuple[Unit, ...] = ()
    errors: tuple[Remark, ...] = ()
    warnings: tuple[Remark, ...] = ()
    symbols: tuple[Definition, ...] = ()
    open_checks: tuple[tuple[Site, str], ...] = ()
    headers: tuple[Header, ...] = ()
    platform: Platform | None = None
    unasked: tuple[CheckKind, ...] = ()
    parts: tuple[str, ...] = ()
    lemmas: tuple[str, ...] = ()
    silences: tuple[Silence, ...] = ()
    sources: Stamps = ()

    def is_like(self, other: Outline) -> bool:
        """Whether both are of one program, though they may differ in what is still deferred."""
        pairs = zip(self.units, other.units, strict=False)
        return (self[1:], len(self.units)) == (other[1:], len(other.units)) and all(
            a == b or (a.name == b.name and (a.is_deferred or b.is_deferred)) for a, b in pairs
        )

    def is_in_header(self, span: Offsets) -> bool:
        return bool(self.headers) and span[0] >= self.headers[0].base


def outline(program: Program, units: list[Unit]) -> Outline:
    return Outline(
        tuple(units),
        _remarks(program.errors),
        _remarks(program.warnings),
        tuple(
            [
                (s.name, s.kind, _offsets(s.span), _offsets(s.extent), s.origin, s.uses)
                for s in program.symbols
            ]
        ),
        tuple([(Site(_offsets(c.span), c.kind, c.function), c.reason) for c in program.open_checks]),
        tuple(sorted(program.headers, key=lambda header: header.base)),
        program.platform,
        program.unasked,
        program.parts,
        program.lemmas,
        program.silences,
        program.sources,
    )


def names_in(program: Program) -> set[str]:
    return {*(each.problem.name for each in program.functions), *(each.name for each in program.deferred)}


def unit_of(function: Function | Deferred, names: set[str], digest: bytes | None) -> Unit:
    if isinstance(function, Deferred):
        own = tuple([Site(_offsets(span), kind, function.name) for span, kind in function.checks])
        return Unit(function.name, _offsets(function.span), own, is_deferred=True)
    problem = function.problem
    # A check of a function that has no problem of its own, such as a header's, falls to the caller.
    sites = [
        Site(_offsets(check.span), check.kind, check.function if check.function in names else problem.name)
        for check in problem.checks
    ]
    return Unit(
        problem.name,
        _offsets(function.span),
        tuple(sites),
        function.callers,
        function.hidden_calls,
        _remarks(function.assumptions),
        tuple([_head(location, problem.name) for location in problem.locations]),
        tuple([(read.label, _offsets(read.span), read.approximates) for read in problem.inputs]),
        digest,
        tuple([Given(p.role, Site(_offsets(p.span), p.kind, p.function)) for p in problem.premises]),
        tuple([check.past for check in problem.checks] + [premise.past for premise in problem.premises]),
        frozenset([site for site, check in zip(sites, problem.checks, strict=True) if check.trap]),
        frozenset([site for site, check in zip(sites, problem.checks, strict=True) if check.is_linked]),
        _remarks(problem.notes),
        _endings(function),
    )


def _endings(function: Function) -> dict[int, Ending]:
    waits = {w.check: (w.functions, _remarks(w.assumptions), w.is_steered) for w in function.waits}
    return {
        number: Ending(None if check.loop == ENTRY else check.loop, *waits.get(number, ((), (), False)))
        for number, check in enumerate(function.problem.checks)
        if check.loop is not None
    }


def _head(location: Location, host: str) -> Head:
    visible = [
        variable.term.name
        for variable in location.variables
        if not (variable.hidden or variable.ghost or variable.is_memory)
    ]
    arrays = [variable for variable in location.variables if variable.shape.cell]
    positions = [
        (v.pointer, v.term.name.partition(" - ")[2][:-1], v.shape.is_array, v.changed)
        for v in location.variables
        if v.pointer and not (v.hidden or v.ghost)
    ]
    return Head(
        _offsets(location.span),
        _offsets(location.extent),
        location.function or host,
        (*visible, *location.unmodelled),
        location.assigns,
        bool(location.written),
        location.after,
        location.guessed,
        location.test and _offsets(location.test),
        bool(location.variant),
        tuple([((v.shape.here or v.term.name)[:-2], v.shape.cell, v.shape.is_array) for v in arrays]),
        tuple(positions),
    )


def _offsets(span: Span) -> Offsets:
    return span.start, span.end


def _remarks(messages: tuple[Message, ...]) -> tuple[Remark, ...]:
    return tuple([(_offsets(message.span), message.text) for message in messages])
