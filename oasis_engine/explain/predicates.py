"""Finds the predicate of the user's that says what a quantified fact says."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.binders import put, tidied
from oasis_engine.data.polynomial import as_term, difference, plus, scaled
from oasis_engine.data.problem import Location
from oasis_engine.data.terms import Op, Sort, Term
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import WORK, Status
from oasis_engine.smt.validity import satisfiable

_MOST_CHOICES, _MOST_QUERIES = 200, 4


class Application(NamedTuple):
    """The `text` has a field for each of the `names` of the `body`, and the fact gives the `arguments`."""

    text: str
    names: tuple[Term, ...]
    body: Term
    arguments: tuple[Term, ...]

    def meaning(self, arguments: Sequence[Term]) -> Term:
        body = self.body
        for name, argument in zip(self.names, arguments, strict=True):
            body = put(body, name, argument)
        return body


def application(fact: Term, location: Location, smt: Smt) -> Application | None:
    def follows(one: Term, other: Term) -> bool:
        return satisfiable(smt, t.and_(one, t.not_(other)), WORK // 4) is Status.UNSAT

    for candidate in islice(_candidates(fact, location), _MOST_QUERIES):
        meaning = candidate.meaning(candidate.arguments)
        if follows(fact, meaning) and follows(meaning, fact):
            return candidate
    return None


def _candidates(fact: Term, location: Location) -> Iterator[Application]:
    """Those that compare the same arrays in the same way, between the same borders."""
    borders = _borders(fact)
    operands = [side for each in _on_cells(fact) for side in t.subterms(each) if _is_number(side)]
    for text, names, body in location.predicates:
        if _outline(body) != _outline(fact):
            continue
        own = _borders(body)
        pools = [_pool(name, own, borders) or list(dict.fromkeys(reversed(operands))) for name in names]
        is_denied = (body.op is Op.NOT) != (fact.op is Op.NOT)
        for arguments in islice(product(*pools), _MOST_CHOICES):
            found = Application("!" * is_denied + text, names, t.not_(body) if is_denied else body, arguments)
            if all(_fits(found, n) for n in range(len(names))) and set(
                _borders(found.meaning(arguments))
            ) == set(borders):
                yield found


def _fits(own: Application, position: int) -> bool:
    """A cast to a parameter's type might change any other argument."""
    argument = own.arguments[position]
    is_small = argument.op is Op.CONST and 0 <= argument.value < 2**7
    return f"{{{position}:" not in own.text or is_small or argument.op in (Op.VAR, Op.SELECT)


def _is_number(term: Term) -> bool:
    return term.sort is Sort.INT and not term.free and term.op is not Op.FUNCTION


def _on_cells(formula: Term) -> list[Term]:
    comparisons = filter(t.is_comparison, t.subterms(formula))
    return [each for each in comparisons if any(part.op is Op.SELECT for part in t.subterms(each))]


def _outline(formula: Term) -> tuple[set[Term], int, list[bool]]:
    arrays = {each for each in t.variables(formula) if each.sort is Sort.ARRAY}
    indices = sum(each.op is Op.FORALL for each in t.subterms(formula))
    return arrays, indices, sorted(each.op is Op.EQ for each in _on_cells(formula))


def _borders(formula: Term) -> list[Term]:
    """The values at which a comparison of one index turns: `k <= i` and `k > i` both have `i + 1`."""
    indices, found = {each.args[0] for each in t.subterms(formula) if each.op is Op.FORALL}, []
    for each in (each for each in t.subterms(formula) if each.op in (Op.LE, Op.LT)):
        summands = difference(each)
        for index in each.free & indices if len(each.free & indices) == 1 else ():
            weight = summands.get((index,), 0)
            rest = as_term(scaled(plus(summands, {(index,): 1}, -weight), -weight))
            if abs(weight) == 1 and index not in rest.free:
                found.append(tidied(t.add(rest, t.num(weight > 0))))
    return found


def _pool(name: Term, own: list[Term], borders: list[Term]) -> list[Term]:
    """The values of a parameter that move one of the predicate's borders onto one of the fact's."""
    shifts = [shift for each in own if name in each.free and not (shift := tidied(t.sub(each, name))).free]
    return list(dict.fromkeys(tidied(t.sub(border, shift)) for shift in shifts for border in borders))
