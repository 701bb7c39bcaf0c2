"""A problem as text for other solvers: SyGuS-Inv, or Horn clauses in SMT-LIB.

Both say exactly what the certifier checks, with the types' bounds and the overflow assumption.
An approximated value becomes an ordinary input, so a failing run of the text may not be a real one.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress

from oasis_engine.data.problem import ENTRY, FAIL, Problem, Transition, within
from oasis_engine.data.terms import (
    Op,
    Sort,
    Term,
    and_,
    eq,
    is_nonlinear,
    not_,
    num,
    or_,
    renamed,
    substitute_all,
    subterms,
    var,
    variables,
)
from oasis_engine.frontend.notation.sygus import is_free, parameter_list, show_smt, symbol
from oasis_engine.frontend.portable import RELATIONS, Portable

_PARTS = ("inv", "pre", "trans", "post")


def joined(problems: Sequence[Problem]) -> Problem:
    """One problem whose runs are those of any of these."""
    whole, *others = map(_without_idle_ghosts, problems)
    for part in others:
        shift = len(whole.locations)
        # Inputs of different problems that leave the start must not share their bounds.
        own = {read.term: renamed(read.term, f"{part.name}.{read.term.name}") for read in part.inputs}
        steps = [_moved(step, shift, own) for step in part.transitions]
        checks = [
            replace(check, failures=tuple(_moved(step, shift, own) for step in check.failures))
            for check in part.checks
        ]
        inputs = [
            replace(read, term=own[read.term], source=_shifted(read.source, shift)) for read in part.inputs
        ]
        whole = Problem(
            whole.name,
            whole.locations + part.locations,
            (*whole.transitions, *steps),
            (*whole.checks, *checks),
            (*whole.inputs, *inputs),
        )
    return whole


def _without_idle_ghosts(problem: Problem) -> Problem:
    copies = [
        update
        for step in problem.transitions
        for variable, update in zip(problem.locations[step.target].variables, step.updates, strict=True)
        if not variable.is_start
    ]
    read = set(variables(*copies, *(step.guard for _, step in problem.edges)))
    keep = [[not v.is_start or v.term in read for v in place.variables] for place in problem.locations]
    pairs = zip(problem.locations, keep, strict=True)
    return replace(
        problem,
        locations=tuple(
            replace(place, variables=tuple(compress(place.variables, kept))) for place, kept in pairs
        ),
        transitions=tuple(
            replace(s, updates=tuple(compress(s.updates, keep[s.target]))) for s in problem.transitions
        ),
    )


def _shifted(place: int, shift: int) -> int:
    return place + shift if place >= 0 else place


def _moved(step: Transition, shift: int, own: dict[Term, Term]) -> Transition:
    guard, assumed, *updates = substitute_all((step.guard, step.assumed, *step.updates), own)
    return Transition(
        _shifted(step.source, shift), _shifted(step.target, shift), guard, tuple(updates), assumed
    )


def to_sygus(problem: Problem) -> str:
    """SyGuS has one loop, so with several, or with a check before the first, `pc` says where a run is.

    It has no arrays, so what is read from one is an input.
    """
    relations = _Relations(problem, _PARTS, has_arrays=False)
    state, primed = (
        [v for v in names.values() if v.sort is not Sort.ARRAY] for names in (relations.now, relations.next)
    )
    failures = [step for _, step in problem.edges if step.target == FAIL]
    fails_early = any(step.source == ENTRY for step in failures)
    counted = fails_early or len(problem.locations) != 1 or not state
    pc, next_pc = relations.fresh("pc", Sort.INT), relations.fresh("pc!", Sort.INT)
    if counted:
        state, primed = [pc, *state], [next_pc, *primed]

    def at(counter: Term, place: int) -> list[Term]:
        return [eq(counter, num(place + 1))] if counted else []

    starts, steps = at(pc, ENTRY) if fails_early else [], []
    for step in problem.transitions:
        if step.source == ENTRY:
            starts.append(and_(*at(pc, step.target), relations.of(step, relations.now).formula))
        else:
            moves = at(pc, step.source) + at(next_pc, step.target)
            steps.append(and_(*moves, relations.of(step, relations.next).formula))
    safe = [not_(and_(*at(pc, step.source), relations.of(step, {}).formula)) for step in failures]
    parts = {
        "pre": (state, or_(*starts)),
        "trans": (state + primed, or_(*steps)),
        "post": (state, and_(*safe)),
    }
    used = dict.fromkeys(subterms(*(body for _, body in parts.values())))
    notes = ["pc is 0 at the start, and n at the head of loop n."] if counted else []
    inputs = [term for term in (*relations.inputs.values(), *relations.extras) if term in used]
    paragraphs = [
        _comments([*notes, *relations.notes()])
        + f"(set-logic {'NIA' if any(map(is_nonlinear, used)) else 'LIA'})",
        f"(synth-inv inv {parameter_list(state)})",
        "\n".join(f"(declare-var {symbol(term.name)} {term.sort})" for term in inputs),
        *(
            f"(define-fun {name} {parameter_list(parameters)} Bool\n  {show_smt(body, indent=2)})"
            for name, (parameters, body) in parts.items()
        ),
        f"(inv-constraint {' '.join(_PARTS)})\n(check-synth)\n",
    ]
    return "\n\n".join(filter(None, paragraphs))


def to_horn(problem: Problem) -> str:
    """One predicate for each loop and one clause for each path: `sat` means that every check holds."""
    count = len(problem.locations)
    predicates = ["inv"] if count == 1 else [f"inv{place + 1}" for place in range(count)]
    relations = _Relations(problem, [*predicates, *RELATIONS], has_arrays=True)

    def arguments(place: int, names: dict[Term, Term]) -> list[Term]:
        return [names[term] for term in problem.locations[place].terms] if place >= 0 else []

    def applied(predicate: str, terms: list[Term]) -> str:
        return f"({' '.join([predicate, *(symbol(term.name) for term in terms)])})" if terms else predicate

    clauses, used = [], dict[str, None]()
    for _, step in problem.edges:
        names = relations.now if step.source == ENTRY else relations.next
        before, after = arguments(step.source, relations.now), arguments(step.target, names)
        relation = relations.of(step, names)
        premises = [] if step.source == ENTRY else [applied(predicates[step.source], before)]
        premises += [applied(*premise) for premise in relation.premises]
        used |= {RELATIONS[premise.relation]: None for premise in relation.premises}
        body = show_smt(relation.formula, indent=11 if premises else 6)
        if premises:
            body = f"(and {' '.join(premises)}\n           {body})"
        head = "false" if step.target == FAIL else applied(predicates[step.target], after)
        clause = f"(=> {body}\n      {head})"
        operands = [name for premise in relation.premises for name in premise.variables]
        bound = variables(*before, *after, *operands, relation.formula)
        clauses.append(
            f"(assert (forall {parameter_list(bound)}\n  {clause}))" if bound else f"(assert\n  {clause})"
        )
    declarations = "\n".join(
        f"(declare-fun {name} ({' '.join(term.sort for term in location.terms)}) Bool)"
        for name, location in zip(predicates, problem.locations, strict=True)
    )
    paragraphs = [
        _comments(relations.notes()) + "(set-logic HORN)",
        *used,
        declarations,
        *clauses,
        "(check-sat)\n",
    ]
    return "\n\n".join(filter(None, paragraphs))


class _Relations:
    """Transitions as formulas over `now`, `next`, `inputs` and `extras`, whose names any solver takes."""

    def __init__(self, problem: Problem, reserved: Iterable[str], has_arrays: bool) -> None:
        self._problem, self._has_arrays = problem, has_arrays
        self._taken = dict.fromkeys(reserved, 1)
        self._listed = {(entry.source, entry.term): entry for entry in problem.inputs}
        state = dict.fromkeys(term for location in problem.locations for term in location.terms)
        self.now = {term: self._like(term, term.name) for term in state}
        self.next = {term: self._like(term, self.now[term].name + "!") for term in state}
        self.inputs: dict[Term, Term] = {}
        self.extras: list[Term] = []
        self._approximated: dict[Term, str] = {}

    def fresh(self, wish: str, sort: Sort) -> Term:
        name = base = re.sub(r"[^\w!$.?-]+", "_", wish.partition("|")[0], flags=re.ASCII).lstrip(".") or "_"
        while name in self._taken or not is_free(name):
            self._taken[base] = self._taken.get(base, 0) + 1
            name = f"{base}_{self._taken[base]}" if is_free(f"{base}_1") else f"_{base}_{self._taken[base]}"
        self._taken[name] = 1
        return var(name, sort)

    def _like(self, term: Term, wish: str) -> Term:
        """An array keeps the bounds of its cells."""
        return renamed(term, self.fresh(wish.replace("[]", ""), term.sort).name)

    def _extra(self, wish: str, sort: Sort) -> Term:
        self.extras.append(self.fresh(wish, sort))
        return self.extras[-1]

    def of(self, step: Transition, targets: dict[Term, Term]) -> Portable:
        locations = self._problem.locations
        sources = locations[step.source].variables if step.source != ENTRY else ()
        assigned = locations[step.target].terms if step.target != FAIL else ()
        names = {source.term: self.now[source.term] for source in sources}
        inputs = [term for term in variables(step.guard, step.assumed, *step.updates) if term not in names]
        listed = [entry for term in inputs if (entry := self._listed.get((step.source, term)))]
        # A variable that is given an input's value can stand for that input.
        for target, update in zip(assigned, step.updates, strict=True):
            if update.op is Op.VAR and update.value == target.value:
                names.setdefault(update, targets[target])
        for term in inputs:
            if term not in names:
                names[term] = self.inputs.get(term) or self._like(term, term.name)
                self.inputs[term] = names[term]
        self._approximated |= {
            names[entry.term]: entry.approximates
            for entry in listed
            if entry.approximates and (self._has_arrays or entry.term.sort is not Sort.ARRAY)
        }
        bounds = and_(*map(within, sources), *map(within, listed))
        guard, assumed, bounds, *updates = substitute_all(
            (step.guard, step.assumed, bounds, *step.updates), names
        )
        pairs = zip(assigned, updates, strict=True)
        equations = [
            eq(targets[one], new) for one, new in pairs if self._has_arrays or one.sort is not Sort.ARRAY
        ]
        made = Portable(and_(guard, *equations, assumed, bounds), self._extra, self._has_arrays)
        self._approximated |= made.guesses
        return made

    def notes(self) -> list[str]:
        return [
            f"{term.name} may be any value: it stands for {what}."
            for term, what in self._approximated.items()
        ]


def _comments(lines: Sequence[str]) -> str:
    return "".join(f"; {''.join(c if c.isprintable() else ' ' for c in line)}\n" for line in lines)
