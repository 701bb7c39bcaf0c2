"""Help for z3 with products: linear formulas that keep all the models of nonlinear ones."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, islice

from oasis_engine.data.polynomial import (
    Monomial,
    as_term,
    cofactor,
    difference,
    graded,
    monomial,
    polynomial,
    times,
)
from oasis_engine.data.subscripts import divided
from oasis_engine.data.terms import (
    BUILD,
    DIVISIONS,
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Op,
    Term,
    add,
    and_,
    div,
    eq,
    implies,
    is_comparison,
    is_nonlinear,
    le,
    lt,
    mod,
    mul,
    ne,
    neg,
    not_,
    num,
    or_,
    quot,
    rem,
    sub,
    substitute,
    subterms,
    var,
)

_MOST_SPLITS = 4
_MOST_MULTIPLES = 60
_MOST_ORDERINGS = 40


def linearised(*roots: Term) -> list[Term]:
    """Multiply out, and read each product as a variable of its own."""
    image: dict[Term, Term] = {}
    opaque: dict[object, Term] = {}

    def named(key: object) -> Term:
        return opaque.setdefault(key, var(f"|product {len(opaque)}|"))

    def summand(product: Monomial) -> Term:
        return named(product) if len(product) > 1 else mul(*map(image.__getitem__, product))

    for term in subterms(*roots):
        if term.free or not is_nonlinear(term):
            image[term] = BUILD[term.op](*(image[arg] for arg in term.args)) if term.args else term
        elif term.op is not Op.MUL or (term,) in (summands := polynomial(term)):
            image[term] = named(term)
        else:
            image[term] = add(*(mul(num(c), summand(product)) for product, c in summands.items()))
    return [image[root] for root in roots]


def by_cases(formula: Term, depth: int = _MOST_SPLITS) -> Term:
    """The same formula, with no choice left inside a product where a few splits can do that."""
    products = [term for term in subterms(formula) if is_nonlinear(term)]
    tests = [term.args[0] for term in subterms(*products) if term.op is Op.ITE and not term.args[0].free]
    if not tests or not depth:
        return formula
    test = tests[-1]
    cases = ((test, TRUE), (not_(test), FALSE))
    return or_(
        *(and_(side, by_cases(substitute(formula, {test: truth}), depth - 1)) for side, truth in cases)
    )


def with_laws(formula: Term) -> Term:
    """The formula and instances of the laws of arithmetic that linearising it would lose."""
    divisions = [term for term in subterms(formula) if term.op in DIVISIONS and not term.free]
    strides = [law for term in divisions for law in _stride_laws(term, formula)][:_MOST_ORDERINGS]
    formula = and_(formula, *map(division_law, divisions))
    multiples = list(islice(_multiples(formula), _MOST_MULTIPLES))
    return and_(formula, *strides, *multiples, *islice(_orderings(_monomials(formula)), _MOST_ORDERINGS))


def division_law(term: Term) -> Term:
    dividend, divisor = term.args
    truncates = term.op in (Op.QUOT, Op.REM)
    whole, rest = (quot, rem) if truncates else (div, mod)
    left = rest(dividend, divisor)
    small = or_(*(and_(lt(left, size), lt(neg(size), left)) for size in (divisor, neg(divisor))))
    sign = and_(implies(le(ZERO, dividend), le(ZERO, left)), implies(le(dividend, ZERO), le(left, ZERO)))
    exact = eq(dividend, add(mul(divisor, whole(dividend, divisor)), left))
    return implies(ne(divisor, ZERO), and_(exact, small, sign if truncates else le(ZERO, left)))


def _stride_laws(term: Term, formula: Term) -> Iterator[Term]:
    """Multiples of a variable divisor do not change divisibility, and lie at least that far apart."""
    dividend, divisor = term.args
    stride = polynomial(divisor)
    if not any(stride) or any(factor.op is not Op.VAR for product in stride for factor in product):
        return
    whole = (quot if term.op in (Op.QUOT, Op.REM) else div)(dividend, divisor)
    if term is whole:
        yield implies(and_(lt(ONE, divisor), le(ZERO, dividend)), le(mul(num(2), whole), dividend))
        return
    rest = as_term(divided(polynomial(dividend), stride)[1])
    is_exact = TRUE if rest is ZERO else eq(BUILD[term.op](rest, divisor), ZERO)
    yield implies(ne(divisor, ZERO), eq(eq(term, ZERO), is_exact))
    products = (polynomial(part) for part in subterms(formula) if part.op is Op.MUL and not part.free)
    for count in dict.fromkeys(as_term(own) for each in products if (own := divided(each, stride)[0])):
        yield from (ordering(divisor, whole, each) for each in (count, neg(count)))


def _monomials(formula: Term) -> list[Monomial]:
    products = [term for term in subterms(formula) if term.op is Op.MUL and is_nonlinear(term)]
    found = {product for term in products for product in polynomial(term) if len(product) > 1}
    return sorted(found, key=graded)


def _multiples(formula: Term) -> Iterator[Term]:
    """`p == 0` implies `m * p == 0`. First come the multiples that bring in the fewest new products."""
    known = set(products := _monomials(formula))
    found = []
    for equation in (term for term in subterms(formula) if term.op is Op.EQ and is_comparison(term)):
        summands = difference(equation)
        factors = (cofactor(product, part) for product in products for part in summands if part)
        for factor in dict.fromkeys(filter(None, factors)):
            multiple = times(summands, {factor: 1})
            new = sum(len(product) > 1 and product not in known for product in multiple)
            found.append((new, equation, multiple))
    for _, equation, multiple in sorted(found, key=lambda entry: entry[0]):
        yield implies(equation, eq(as_term(multiple), ZERO))


def _orderings(products: list[Monomial]) -> Iterator[Term]:
    sharing: dict[Term, list[Term]] = {}
    for product in reversed(products):
        for factor in dict.fromkeys(product):
            sharing.setdefault(factor, []).append(mul(*monomial(cofactor(product, (factor,)) or ())))
    pairs = [(factor, other, ZERO) for factor, others in sharing.items() for other in others]
    pairs += [(factor, *pair) for factor, others in sharing.items() for pair in combinations(others, 2)]
    return (ordering(*pair) for pair in pairs)


def ordering(factor: Term, one: Term, other: Term) -> Term:
    """Between integers, `u > v` puts `y * u` and `y * v` at least `y` apart."""
    gap = sub(one, other)
    scaled = mul(factor, gap)
    return and_(
        implies(or_(eq(gap, ZERO), eq(factor, ZERO)), eq(scaled, ZERO)),
        *(
            implies(
                and_(le(ZERO, mul(a, factor)), le(ONE, mul(b, gap))), le(mul(a, factor), mul(a, b, scaled))
            )
            for a in (ONE, neg(ONE))
            for b in (ONE, neg(ONE))
        ),
    )
