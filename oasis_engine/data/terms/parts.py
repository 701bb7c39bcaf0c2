"""The parts of terms: finding them, and replacing them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from oasis_engine.data.terms.building import BUILD, DIVISIONS, FALSE, TRUE, not_
from oasis_engine.data.terms.nodes import Op, Sort, Term, subterms


def variables(*roots: Term) -> list[Term]:
    """The variables, in order of first occurrence."""
    return [term for term in subterms(*roots) if term.op is Op.VAR]


def substitute_all(roots: Iterable[Term], mapping: Mapping[Term, Term]) -> tuple[Term, ...]:
    """Replace subterms, all at once, and fold what becomes constant."""
    roots = tuple(roots)
    image = dict(mapping)
    for term in subterms(*roots, skip=mapping):
        args = tuple([image[arg] for arg in term.args])
        image[term] = term if args == term.args else BUILD[term.op](*args)
    return tuple(image[root] for root in roots)


def substitute(term: Term, mapping: Mapping[Term, Term]) -> Term:
    return substitute_all((term,), mapping)[0]


def _operands(op: Op, neutral: Term, term: Term) -> list[Term]:
    found: list[Term] = []
    seen, stack = {neutral}, [term]
    while stack:
        part = stack.pop()
        if part in seen:
            continue
        seen.add(part)
        if part.op is op:
            stack.extend(reversed(part.args))
        elif part.op is Op.NOT and part.args[0].op is (Op.OR if op is Op.AND else Op.AND):
            stack.extend(not_(arg) for arg in reversed(part.args[0].args))
        else:
            found.append(part)
    return found


def conjuncts(term: Term) -> list[Term]:
    """The parts of a conjunction, looking through negated disjunctions."""
    return _operands(Op.AND, TRUE, term)


def disjuncts(term: Term) -> list[Term]:
    return _operands(Op.OR, FALSE, term)


def size(term: Term) -> int:
    """How many symbols and numbers the term has when written out."""
    sizes: dict[Term, int] = {}
    for part in subterms(term):
        sizes[part] = 1 + sum(sizes[arg] for arg in part.args)
    return sizes[term]


def is_nonlinear(term: Term) -> bool:
    """Is this very node a product of unknowns, or a division by one?"""
    if term.op is Op.MUL:
        return len(term.args) > 2 or term.args[0].op is not Op.CONST
    return term.op in DIVISIONS and term.args[1].op is not Op.CONST


def is_comparison(term: Term) -> bool:
    return term.op in (Op.LE, Op.LT, Op.EQ) and term.args[0].sort is Sort.INT


def constants(*roots: Term) -> list[int]:
    return [term.value for term in subterms(*roots) if term.op is Op.CONST and term.sort is Sort.INT]
