"""Terms as their author meant them: without wrap-around, earlier writes or the bounds of types."""

from __future__ import annotations

from oasis_engine.data import terms as t
from oasis_engine.data.binders import tidied
from oasis_engine.data.polynomial import as_term, cofactor, difference, plus, polynomial
from oasis_engine.data.problem import FAIL
from oasis_engine.data.system import Edge
from oasis_engine.data.terms import BUILD, ONE, Op, Sort, Term

_WORD, _MOST_SPLITS = 2**31 - 2, 2


def unwrapped(root: Term) -> Term:
    """As if no integer ever wrapped around."""
    image: dict[Term, Term] = {}
    for term in t.subterms(root):
        args = [image[arg] for arg in term.args]
        image[term] = BUILD[term.op](*args) if args else term
        if term.op is Op.MOD and args[1].value > _WORD:
            image[term] = args[0]
        elif term.op is Op.ITE and term.sort is Sort.INT:
            sides = [polynomial(side) for side in args[1:]]
            if list(gap := plus(sides[0], sides[1], -1)) == [()] and abs(gap[()]) > _WORD:
                image[term] = as_term(min(sides, key=lambda side: abs(side.get((), 0))))
    return image[root]


def _simplified(root: Term) -> Term:
    """With its indices and its tests of positions unwrapped. What is stored or compared may really wrap."""
    image: dict[Term, Term] = {}
    for term in t.subterms(root):
        args = [image[arg] for arg in term.args]
        if term.op in (Op.SELECT, Op.STORE):
            args[1] = unwrapped(args[1])
        image[term] = BUILD[term.op](*args) if args else term
        if term.op is Op.SPLICE and tidied(t.sub(args[2], args[1])) is ONE:
            image[term] = t.store(args[0], args[1], t.select(args[3], t.add(args[1], args[4])))
        elif t.is_comparison(term) and term.is_plain and not is_type_bound(unwrapped(term)):
            image[term] = unwrapped(term)
    return image[root]


def texts_of(edge: Edge) -> list[list[Term]]:
    """Its guard and updates. A check that follows several `return`s is read once for each."""
    is_number = [each.is_plain and each.sort is Sort.INT for each in (edge.guard, *edge.updates)]
    terms = [
        unwrapped(e) if plain else _simplified(e)
        for e, plain in zip((edge.guard, *edge.updates), is_number, strict=True)
    ]
    guards = terms[:1]
    for _ in range(_MOST_SPLITS if edge.target == FAIL else 0):
        guards = [case for guard in guards for case in _cases(guard)]
    return [[guard, *terms[1:]] for guard in guards]


def _cases(guard: Term) -> list[Term]:
    choices = [
        p for p in t.subterms(guard) if p.op is Op.ITE and not p.free and p.sort is Sort.INT and p.is_plain
    ]
    if not choices or is_type_bound(test := choices[0].args[0]):
        return [guard]
    sides = ((test, t.not_(test)), (t.not_(test), test))
    return [t.and_(true, t.substitute(guard, {true: t.TRUE, false: t.FALSE})) for true, false in sides]


def base_of(cells: Term) -> Term:
    while cells.args and cells.op is not Op.FILL:
        cells = cells.args[1] if cells.op is Op.ITE else cells.args[0]
    return cells


def plainly(root: Term) -> Term:
    """Each read as one of an array variable, at an index in its one spelling."""
    image: dict[Term, Term] = {}
    for term in t.subterms(root):
        args = [image[arg] for arg in term.args]
        args = [base_of(args[0]), tidied(args[1])] if term.op is Op.SELECT else args
        image[term] = BUILD[term.op](*args) if args else term
    return image[root]


def reads(term: Term) -> list[Term]:
    return [part for part in t.subterms(term) if part.op in (Op.SELECT, Op.APPLY, Op.FIRST_ZERO)]


def is_type_bound(term: Term) -> bool:
    return t.is_comparison(term) and abs(difference(term).get((), 0)) > _WORD


def is_range(escape: Term) -> bool:
    """Whether it only says that an index is past some bound."""
    return (
        bool(escape.free)
        and escape.op in (Op.LE, Op.LT)
        and not reads(escape)
        and not any(map(t.is_nonlinear, t.subterms(escape)))
    )


def seen_as(formula: Term, view: dict[Term, Term]) -> Term:
    """The stretch in which it holds will be sought, so its own bounds on the indices go."""
    if not view:
        return formula
    formula = plainly(t.substitute(formula, view))
    if formula.sort is Sort.BOOL and len(parts := t.disjuncts(formula)) > 1:
        return t.or_(*(part for part in parts if not is_range(part)))
    if formula.sort is Sort.BOOL and len(parts := t.conjuncts(formula)) > 1:
        return t.and_(*(part for part in parts if not is_range(part)))
    return formula


def is_quantified(formula: Term) -> bool:
    return any(part.op is Op.FORALL for part in t.subterms(formula))


def plain_variables(term: Term) -> list[Term]:
    """Those outside the reads, and outside the tests of a choice."""
    found, seen, stack = [], set(), [term]
    while stack:
        if (part := stack.pop()) not in seen and part.sort is Sort.INT:
            seen.add(part)
            found += [part] * (part.op is Op.VAR)
            stack += reversed(part.args) if part.op not in (Op.SELECT, Op.APPLY, Op.FIRST_ZERO) else ()
    return found


def step_of(name: Term, index: Term) -> Term:
    """By how much the index moves when the variable does, either way."""
    parts = {rest: abs(c) for p, c in polynomial(index).items() if (rest := cofactor(p, (name,))) is not None}
    return as_term(parts)
