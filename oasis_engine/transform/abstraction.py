"""A system of integers alone, with all the runs of one that has arrays or bit operations.

A few atoms at each location, such as `s->top` or the length of a string, are *tracked*: each becomes a
variable. Every other atom is an input that obeys its laws. So an invariant holds as it is, once the
variables are read as their atoms, and a path must be followed on the system (`back.follow`).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from oasis_engine.data import theory
from oasis_engine.data.graphs import connected
from oasis_engine.data.polynomial import as_term, polynomial
from oasis_engine.data.problem import ENTRY, FAIL
from oasis_engine.data.system import Edge, System
from oasis_engine.data.terms import (
    ATOMS,
    BUILD,
    TRUE,
    ZERO,
    Op,
    Sort,
    Term,
    add,
    and_,
    cell_bounds,
    conjuncts,
    eq,
    first_zero,
    implies,
    ite,
    select,
    size,
    sub,
    subterms,
    var,
    variables,
)

Tracked = list[dict[Term, None]]
_MOST_TRACKED = 12
_MOST_COMPARED = 24
_LARGEST_INDEX = 12


class Abstraction(NamedTuple):
    """`meaning` gives the atom that each new variable stands for. One that `is_ample` is likely to do."""

    system: System
    meaning: dict[Term, Term]
    is_ample: bool = False


def abstractions(system: System) -> Iterator[Abstraction]:
    """Ever finer ones: with no atom tracked, with those that stay in their place, and with moving ones."""
    known: dict[Term, Term] = {}
    tracked: Tracked = [{} for _ in system.locations]
    yield abstract(system, tracked, known)
    choice = _Choice(system, tracked, known)
    for add_some in (choice.fixed, choice.terminators, choice.moving):
        before = sum(map(len, tracked))
        add_some()
        if sum(map(len, tracked)) > before:
            yield abstract(system, tracked, known)._replace(is_ample=add_some != choice.fixed)


def is_about_contents(system: System) -> bool:
    """Whether what fails is a quantifier, or is computed from cells other than a string's."""
    pending = [
        conjuncts(edge.guard)[-1] for edge in system.edges if edge.target == FAIL and edge.guard is not TRUE
    ]
    seen: dict[Term, None] = {}
    while pending:
        seen |= dict.fromkeys(new := subterms(*pending, skip=seen))
        if any(t.is_logical or (t.op is Op.SELECT and abs(t.args[0].value) != 8) for t in new):
            return True
        pairs = (pair for e in system.edges for pair in zip(system.state(e.target), e.updates, strict=True))
        names = {name for name in new if name.op is Op.VAR and name.sort is not Sort.ARRAY}
        pending = [update for name, update in pairs if name in names]
    return False


def abstract(system: System, tracked: Sequence[dict[Term, None]], known: dict[Term, Term]) -> Abstraction:
    every = dict.fromkeys(atom for own in tracked for atom in own)
    names = {atom: var(f"|cell {number}|") for number, atom in enumerate(every)}
    states = tuple(
        (*(name for name in state if name.sort is not Sort.ARRAY), *(names[atom] for atom in own))
        for state, own in zip(system.locations, tracked, strict=True)
    )
    edges = []
    for origin, edge in enumerate(system.edges):
        results = [edge.guard, *(update for update in edge.updates if update.sort is not Sort.ARRAY)]
        results += [system.after(edge, atom) for atom in tracked[edge.target]] if edge.target != FAIL else []
        given = {atom: names[atom] for atom in tracked[edge.source]} if edge.source != ENTRY else {}
        guard, *updates = _integers([theory.reduced(each, known) for each in results], given)
        edges.append(Edge(edge.source, edge.target, guard, tuple(updates), edge.check, origin))
    return Abstraction(System(states, tuple(edges)), {name: atom for atom, name in names.items()})


def _integers(results: list[Term], given: dict[Term, Term]) -> list[Term]:
    """The guard and the updates, with their atoms named. Cells at equal indices get one value."""
    if all(result.is_plain for result in results):
        return results
    read = theory.atoms(*results)
    arrays = {atom.args[0] for atom in read}
    atoms = theory.atoms(*(atom for atom in given if atom.args[0] in arrays), *read)
    laws = [
        law for n, atom in enumerate(atoms) for law in theory.laws(atom, atoms[:n]) if _is_narrow(atom, law)
    ]
    image: dict[Term, Term] = {}
    cells: dict[Term, list[tuple[Term, Term]]] = {}
    for term in subterms(*atoms, *results, *laws):
        if term.free:
            continue
        if term.op in (Op.FORALL, Op.APPLY):
            image[term] = var(f"|read {len(image)}|", term.sort)
            continue
        args = [image[arg] for arg in term.args]
        if term.op not in ATOMS:
            image[term] = BUILD[term.op](*args) if args else term
            continue
        value = given.get(term) or var(f"|read {len(image)}|")
        if term.op is Op.SELECT:
            earlier = cells.setdefault(args[0], [])
            same = [(eq(_gap(index, args[1]), ZERO), other) for index, other in earlier]
            earlier += [(args[1], value)] * (len(earlier) < _MOST_COMPARED)
            for test, other in reversed(same):
                if term in given:
                    laws.append(implies(test, eq(value, other)))
                else:
                    value = ite(test, other, value)
        image[term] = value
    return [
        and_(image[results[0]], *(image.get(law, law) for law in laws)),
        *map(image.__getitem__, results[1:]),
    ]


def _gap(one: Term, other: Term) -> Term:
    return as_term(polynomial(sub(one, other)))


def _is_narrow(atom: Term, law: Term) -> bool:
    """As for variables, the bounds of `int` and of larger signed types are left out."""
    is_range = atom.op is Op.SELECT and law.op is Op.AND and all(atom in part.args for part in law.args)
    return not is_range or (cell_bounds(atom.args[0])[0] or 0) > -(2**31)


def _still(system: System) -> list[set[Term]]:
    """At each location, the variables that no loop around it changes."""
    arrows = [(edge.source, edge.target) for edge in system.edges]
    ahead = {place: connected(place, arrows) for place in range(len(system.locations))}
    cyclic = [edge for edge in system.edges if edge.source in ahead.get(edge.target, ())]
    still = [set(state) for state in system.locations]
    while True:
        before = sum(map(len, still))
        for edge in cyclic:
            pairs = zip(system.state(edge.target), edge.updates, strict=True)
            still[edge.target] -= {name for name, update in pairs if update not in still[edge.source]}
        if sum(map(len, still)) == before:
            return still


class _Choice:
    """Adds to `tracked` what the guards read, and then what that depends on at the locations before."""

    def __init__(self, system: System, tracked: Tracked, known: dict[Term, Term]) -> None:
        self._system, self._tracked, self._known = system, tracked, known
        self._edges = sorted((e for e in system.edges if e.source != ENTRY), key=lambda e: e.target != FAIL)
        self._still = _still(system)

    def fixed(self) -> None:
        self._read(moving=False)

    def moving(self) -> None:
        self._read(moving=True)
        self._written()

    def terminators(self) -> None:
        """Bytes that a loop walks over are likely to be a string."""
        for edge in self._edges:
            for atom in self._atoms(edge.guard, *edge.updates):
                if abs(atom.args[0].value) == 8 and atom.op in (Op.SELECT, Op.FIRST_ZERO):
                    self._track(edge.source, first_zero(atom.args[0], ZERO))

    def _atoms(self, *terms: Term) -> list[Term]:
        found = theory.atoms(
            *(theory.reduced(term, self._known) for term in terms if term.sort is not Sort.ARRAY)
        )
        return [atom for atom in found if atom.args[0].sort is Sort.ARRAY]

    def _read(self, moving: bool) -> None:
        for edge in self._edges:
            for atom in self._atoms(edge.guard, *edge.updates):
                if moving or self._still[edge.source].issuperset(variables(atom.args[1])):
                    self._track(edge.source, atom)

    def _written(self) -> None:
        """A cell that is given a constant, by a variable that still says where it is."""
        system = self._system
        for edge in system.edges:
            pairs = list(zip(system.state(edge.target), edge.updates, strict=True))
            for cells, update in pairs if edge.source != edge.target else ():
                if update.op is Op.STORE and update.args[2].op is Op.CONST:
                    gaps = ((name, _gap(update.args[1], u)) for name, u in pairs if u.sort is Sort.INT)
                    for name, gap in gaps:
                        if gap.op is Op.CONST and name in self._still[edge.target]:
                            self._track(edge.target, select(cells, add(name, gap)))

    def _track(self, location: int, atom: Term) -> None:
        system, pending = self._system, [(location, atom)]
        while pending:
            location, atom = pending.pop()
            own, index = self._tracked[location], atom.args[1]
            is_simple = all(each.op is Op.SELECT for each in theory.atoms(index))
            if atom in own or len(own) >= _MOST_TRACKED or size(index) > _LARGEST_INDEX or not is_simple:
                continue
            if set(system.locations[location]).issuperset(variables(atom)):
                own[atom] = None
                for edge in self._edges:
                    if edge.target == location:
                        pending += [
                            (edge.source, before)
                            for before in self._atoms(system.after(edge, atom))
                            if before is atom
                            or self._still[edge.source].issuperset(variables(before.args[1]))
                        ]
