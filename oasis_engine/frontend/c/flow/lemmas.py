"""A lemma as a function with one check, which may assume the lemma for smaller values."""

from __future__ import annotations

from collections.abc import Iterator

from oasis_engine.data import terms as t
from oasis_engine.data.binders import opened
from oasis_engine.data.polynomial import as_term, difference, polynomial, scaled
from oasis_engine.data.terms import ONE, ZERO, Op, Term
from oasis_engine.frontend.c.flow import graph as flow
from oasis_engine.frontend.c.flow.abstraction import Lane
from oasis_engine.frontend.c.flow.theory import Claim, Theory
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.ctype import UNBOUNDED, Int


def checking(theory: Theory, name: str, law: typed.Law) -> flow.Graph:
    """Raises `Unmodelled` if it cannot be said."""
    claim, graph = theory.claim(law), flow.Graph(name, law.site)
    formula, inner = _prenex(claim.formula)
    values: dict[Term, Term] = {}
    visible = None
    for key, own in [*claim.inputs.items(), *((None, each) for each in inner)]:
        type = UNBOUNDED if key is None else key.type if isinstance(key, Lane) else key.variable.type
        if not isinstance(type, Int):
            values[own] = ZERO  # Any array will do, so the pointer may as well be to its start.
            continue
        stem, label = f"{name}.{len(values)}", own.name.partition("#")[0].removeprefix("::")
        values[own] = term = t.array(stem, type.bits, type.signed) if isinstance(key, Lane) else t.var(stem)
        graph.slots[term] = slot = flow.Slot(term, label, type, "local", name)
        if isinstance(key, Lane):
            label += "".join(f".{field.name}" for field in key.fields)
            label = f"\\at({label}, {key.label})" if len(law.labels) > 1 else label
            graph.entry.instructions.append(flow.Havoc(term, label, law.site))
        else:
            visible = flow.Visible(label, slot, visible)
            graph.entry.instructions.append(
                flow.Havoc(term, label, law.site, type.low, type.high, consumed=True)
            )
    holds = t.substitute(t.implies(t.and_(*_hypotheses(claim, formula, list(values))), formula), values)
    graph.entry.instructions.append(flow.Verify("lemma", holds, law.site, visible))
    graph.entry.successors, graph.blocks = (graph.exit,), [graph.entry, graph.exit]
    graph.laws, graph.assumptions = theory.grounds(claim.functions)
    return graph


def _prenex(formula: Term) -> tuple[Term, list[Term]]:
    """With the variables of a conclusion that is quantified itself."""
    parts = [opened(each) for each in t.disjuncts(formula)]
    return t.or_(*(body for _, body in parts)), [name for names, _ in parts for name in names]


def _hypotheses(claim: Claim, formula: Term, names: list[Term]) -> Iterator[Term]:
    """The lemma for a neighbour of one variable, if a sum that is never negative is smaller there."""
    measures = []
    for call in (term for term in t.subterms(formula) if term.op is Op.APPLY and term.free <= set(names)):
        for function in (each for each in claim.functions if each.term is call.args[0]):
            passed = dict(zip(function.inputs.values(), call.args[1:], strict=True))
            measures += [t.substitute(each, passed) for each in function.measures]
    if not measures:
        orders = (
            each for each in t.conjuncts(t.not_(formula)) if each.op in (Op.LE, Op.LT) and not each.is_logical
        )
        measures = [
            as_term(scaled(difference(each), -1))
            for each in orders
            if Op.SELECT not in {p.op for p in t.subterms(each)}
        ]
    measures = list(dict.fromkeys(measures))
    size = t.add(*(t.ite(t.lt(each, ZERO), ZERO, each) for each in measures))
    # The lemma says nothing of a value that a variable of the program cannot have.
    for name in (each for each in names if not each.name.startswith("::")):
        for sign in dict.fromkeys(
            weight > 0 for each in measures if (weight := polynomial(each).get((name,)))
        ):
            smaller, holds = t.substitute_all((size, formula), {name: (t.sub if sign else t.add)(name, ONE)})
            yield t.implies(t.lt(smaller, size), holds)
