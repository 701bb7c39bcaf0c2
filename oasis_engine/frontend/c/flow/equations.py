"""The axioms that say what a function's value is for some arguments, as the cases of a definition."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.polynomial import as_term, plus, polynomial, scaled
from oasis_engine.data.terms import Sort, Term
from oasis_engine.frontend.c.flow.abstraction import Abstraction, Position, Scope, Source, in_range, sort_of
from oasis_engine.frontend.c.flow.operations import Unmodelled
from oasis_engine.frontend.c.flow.values import as_number, as_truth
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import UNBOUNDED, Int
from oasis_engine.frontend.c.types.entities import Variable
from oasis_engine.frontend.c.types.theories import reached


class Case(NamedTuple):
    guard: Term
    value: Term


class _Part(NamedTuple):
    variables: tuple[Variable, ...]
    premises: tuple[typed.Expression, ...]
    conclusion: typed.Expression


def cases(a: Abstraction, own: typed.Definition, law: typed.Law) -> list[Case | None]:
    """One for each conclusion, or None if that has another form. It may apply only earlier functions."""
    if any(each.order > own.order and not each.is_inlined for each in reached(law.claim)):
        return [None]
    found: list[Case | None] = []
    for part in _parts(_Part(law.variables, (), law.claim)):
        try:
            found.append(_case(a, own, law, part))
        except Unmodelled:
            found.append(None)
    return found


def is_positive(own: typed.Definition, law: typed.Law) -> bool:
    """Whether a case of an inductive predicate concludes it, and has it otherwise only as a premise."""
    parts = list(_parts(_Part(law.variables, (), law.claim)))
    premises = [each.conclusion for part in parts for p in part.premises for each in _parts(_Part((), (), p))]
    inner = [
        q for part in parts for p in part.premises for each in _parts(_Part((), (), p)) for q in each.premises
    ]
    for node in (*premises, *(part.conclusion for part in parts)):
        inner += applied.arguments if (applied := _application(node, own)) else [node]
    return all(_application(part.conclusion, own) for part in parts) and not any(
        own in reached(each) for each in inner
    )


def _parts(part: _Part) -> Iterator[_Part]:
    variables, premises, node = part
    match node:
        case typed.Quantified(is_universal=True):
            yield from _parts(_Part(variables + node.variables, premises, node.body))
        case typed.Logical(operator="==>"):
            yield from _parts(_Part(variables, (*premises, node.left), node.right))
        case typed.Logical(operator="&&"):
            for side in (node.left, node.right):
                yield from _parts(_Part(variables, premises, side))
        case _:
            yield part


def _application(node: typed.Expression, own: typed.Definition) -> typed.Applied | None:
    while isinstance(node, typed.Convert) and node.type == UNBOUNDED:
        node = node.operand
    return node if isinstance(node, typed.Applied) and node.definition is own else None


def _sides(node: typed.Expression, own: typed.Definition) -> tuple[typed.Applied, typed.Expression] | None:
    is_truth = sort_of(own) is Sort.BOOL
    match node:
        case typed.Binary(operator="==") | typed.Logical(operator="<==>") if (
            is_truth or node.operator == "=="
        ):
            for one, other in ((node.left, node.right), (node.right, node.left)):
                if applied := _application(one, own):
                    return applied, other
        case typed.Unary(operator="!") if applied := _application(node.operand, own):
            return applied, typed.Constant(node.span, UNBOUNDED, 0)
        case typed.Applied() if is_truth and node.definition is own:
            return node, typed.Constant(node.span, UNBOUNDED, 1)
    return None


def _case(a: Abstraction, own: typed.Definition, law: typed.Law, part: _Part) -> Case | None:
    if (sides := _sides(part.conclusion, own)) is None:
        return None
    applied, value = sides
    labels = dict(zip((each or law.labels[0] for each in applied.labels), own.labels, strict=True))
    if len(labels) < len(own.labels):
        return None
    labels |= {"": labels[law.labels[0]]} if law.labels[0] in labels else {}
    names = {each: a.fresh(each) for each in part.variables if isinstance(each.type, Int)}
    bound: dict[Variable, Term | Position] = dict(names)
    scope, wanted, exempt = Scope(bound, labels), [], set()
    for parameter, argument in zip(own.parameters, applied.arguments, strict=True):
        given = a.given(Source(parameter))
        variable = argument.variable if isinstance(argument, typed.Bound) else None
        if isinstance(given, Term):
            wanted.append((given, argument))
            exempt |= {variable} if variable and variable.type == parameter.type else set()
        elif variable is None or variable in bound:
            return None
        else:
            bound[variable] = given
    if any(each not in bound for each in part.variables):
        return None
    solution, tests = _solved(
        [(given, as_number(a.term(each, scope))) for given, each in wanted], set(names.values())
    )
    tests += [
        in_range({each: name for each, name in names.items() if name in solution and each not in exempt})
    ]
    guard = t.and_(*tests, *(a.formula(each, scope) for each in part.premises))
    result = (as_truth if sort_of(own) is Sort.BOOL else as_number)(a.term(value, scope))
    made = Case(*t.substitute_all((guard, result), solution))
    return made if (made.guard.free | made.value.free).isdisjoint(names.values()) else None


def _solved(pairs: list[tuple[Term, Term]], unknowns: set[Term]) -> tuple[dict[Term, Term], list[Term]]:
    """Values of the unknowns with which the two sides are equal, and the equations that are left."""
    solution: dict[Term, Term] = {}
    for given, pattern in pairs * 2:
        pattern = t.substitute(pattern, solution)
        if len(open_names := pattern.free & unknowns) == 1:
            [name], summands = open_names, polynomial(pattern)
            weight = summands.pop((name,), 0)
            if abs(weight) == 1 and name not in as_term(summands).free:
                solution[name] = as_term(scaled(plus(polynomial(given), summands, -1), weight))
    left = [(given, t.substitute(pattern, solution)) for given, pattern in pairs]
    return solution, [t.eq(given, value) for given, value in left if polynomial(given) != polynomial(value)]
