"""Help for z3 with products."""

from __future__ import annotations

from oasis_engine.data.polynomial import polynomial
from oasis_engine.data.terms import BUILD, Op, Term, add, is_nonlinear, mul, num, subterms, var


def linearised(*roots: Term) -> list[Term]:
    """Multiply out, and read each product as a variable of its own. A formula keeps all its models."""
    image: dict[Term, Term] = {}
    opaque: dict[object, Term] = {}

    def named(key: object) -> Term:
        return opaque.setdefault(key, var(f"|product {len(opaque)}|"))

    for term in subterms(*roots):
        if not is_nonlinear(term):
            image[term] = BUILD[term.op](*(image[arg] for arg in term.args)) if term.args else term
        elif term.op is not Op.MUL or (term,) in (summands := polynomial(term)):
            image[term] = named(term)
        else:
            image[term] = add(
                *(
                    mul(num(c), named(product))
                    if len(product) > 1
                    else mul(num(c), *map(image.__getitem__, product))
                    for product, c in summands.items()
                )
            )
    return [image[root] for root in roots]
