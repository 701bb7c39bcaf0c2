"""Partial states: which of a model's values matter."""

from __future__ import annotations

from oasis_engine.data.evaluate import evaluate_all
from oasis_engine.data.system import Valuation
from oasis_engine.data.terms import Op, Term, subterms


def generalise(formula: Term, model: Valuation, state: tuple[Term, ...]) -> Valuation:
    """The model's state with ⊤ wherever the formula stays true whatever the value.

    The model's other values, the inputs, count as fixed. z3 assigns nearly every variable, so this
    follows an implicant: one true case of each disjunction, the one that reads the fewest variables.
    """
    terms = subterms(formula)
    value = dict(zip(terms, evaluate_all(terms, model), strict=True))
    bit = {name: 1 << position for position, name in enumerate(state)}
    reads: dict[Term, int] = {}
    for term in terms:
        args = term.args
        if term.op in (Op.AND, Op.OR) and value[term] is (term.op is Op.OR):
            reads[term] = min((reads[arg] for arg in args if value[arg] is value[term]), key=int.bit_count)
            continue
        if term.op is Op.ITE and value[args[0]] is not None:
            args = (args[0], args[1] if value[args[0]] else args[2])
        reads[term] = bit.get(term, 0)
        for arg in args:
            reads[term] |= reads[arg]
    return {name: model[name] for name in state if reads[formula] & bit[name]}
