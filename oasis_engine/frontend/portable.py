"""Formulas without the operators that SMT-LIB lacks, for export.

With arrays, a recursive relation says exactly what each such operator gives. Without, all that is left of
memory and of bit operations is their laws.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from oasis_engine.data import terms as t
from oasis_engine.data.terms import BUILD, Op, Sort, Term
from oasis_engine.data.theory import atoms, laws, reduced

_MOST_UNROLLED = 32
_CELLS = Sort.ARRAY.value

RELATIONS = {
    "nonzero": f"""; No cell of a from i up to j is zero.
(declare-fun nonzero ({_CELLS} Int Int) Bool)
(assert (forall ((a {_CELLS}) (i Int) (j Int)) (=> (= i j) (nonzero a i j))))
(assert (forall ((a {_CELLS}) (i Int) (j Int) (k Int))
  (=> (and (nonzero a i j) (not (= (select a j) 0)) (= k (+ j 1))) (nonzero a i k))))""",
    "copied": f"""; r is a, but from i up to j it has the cells of b that are d further on.
(declare-fun copied ({_CELLS} Int Int {_CELLS} Int {_CELLS}) Bool)
(assert (forall ((a {_CELLS}) (i Int) (j Int) (b {_CELLS}) (d Int) (r {_CELLS}))
  (=> (and (<= j i) (= r a)) (copied a i j b d r))))
(assert (forall ((a {_CELLS}) (i Int) (j Int) (k Int) (b {_CELLS}) (d Int) (q {_CELLS}) (r {_CELLS}))
  (=> (and (copied a i j b d q) (<= i j) (= k (+ j 1)) (= r (store q j (select b (+ j d)))))
      (copied a i k b d r))))""",
    "bit-and": """; r is a & b.
(declare-fun bit-and (Int Int Int) Bool)
(assert (forall ((a Int) (b Int) (r Int))
  (=> (or (and (= a 0) (= r 0)) (and (= a (- 1)) (= r b))) (bit-and a b r))))
(assert (forall ((a Int) (b Int) (r Int) (c Int) (d Int) (q Int) (x Int) (y Int))
  (=> (and (bit-and c d q) (<= 0 x 1) (<= 0 y 1) (= a (+ (* 2 c) x)) (= b (+ (* 2 d) y))
           (= r (+ (* 2 q) (ite (= x 1) y 0))))
      (bit-and a b r))))""",
}
"""As for the certifier, an array whose string is measured is taken to have a zero."""

_STANDS_FOR = {
    Op.SELECT: "a value in memory",
    Op.FIRST_ZERO: "the end of a string",
    Op.BIT_AND: "the bit operation `&`",
    Op.FORALL: "a quantified formula",
    Op.APPLY: "the value of a logic function",
}
_STEMS = {Op.SELECT: "cell", Op.FIRST_ZERO: "end", Op.SPLICE: "cells", Op.FORALL: "holds", Op.APPLY: "value"}


class Premise(NamedTuple):
    """A relation holds of these variables."""

    relation: str
    variables: list[Term]


class Portable:
    """It stands for the `formula` together with the `premises`. Both have new variables from `fresh`.

    `guesses` are those that may take values which they should not, each with what it stands for.
    """

    def __init__(self, formula: Term, fresh: Callable[[str, Sort], Term], has_arrays: bool) -> None:
        self._fresh, self._has_arrays = fresh, has_arrays
        self._facts: list[Term] = []
        self.premises: list[Premise] = []
        self.guesses: dict[Term, str] = {}
        if not formula.is_plain:
            formula = reduced(self._rebuilt(formula, self._first), {})
            found = atoms(formula)
            lawful = [law for i, atom in enumerate(found) for law in laws(atom, found[:i])]
            formula = self._rebuilt(t.and_(formula, *lawful), self._second)
        self.formula = t.and_(formula, *self._facts)

    @staticmethod
    def _rebuilt(root: Term, change: Callable[[Term], Term]) -> Term:
        image: dict[Term, Term] = {}
        for term in t.subterms(root):
            made = BUILD[term.op](*(image[arg] for arg in term.args)) if term.args else term
            image[term] = made if made.free or made.op is not term.op else change(made)
        return image[root]

    def _first(self, term: Term) -> Term:
        if term.op in (Op.FORALL, Op.APPLY):
            return self._guess(term)
        if term.op is Op.SPLICE:
            cells, low, high, source, shift = term.args
            if (length := t.sub(high, low)).op is Op.CONST and length.value <= _MOST_UNROLLED:
                for index in (t.add(low, t.num(n)) for n in range(length.value)):
                    cells = t.store(cells, index, t.select(source, t.add(index, shift)))
                return cells
        return term

    def _second(self, term: Term) -> Term:
        if term.op in (Op.SHIFT_LEFT, Op.SHIFT_RIGHT):
            return self._fresh("shifted", Sort.INT)
        if not self._has_arrays:
            return self._guess(term) if term.op in t.ATOMS else term
        if term.op not in (Op.FIRST_ZERO, Op.SPLICE, Op.BIT_AND):
            return term
        result = self._fresh(_STEMS.get(term.op, "bits"), term.sort)
        relation = {Op.FIRST_ZERO: "nonzero", Op.SPLICE: "copied", Op.BIT_AND: "bit-and"}[term.op]
        self.premises.append(Premise(relation, [*map(self._named, term.args), result]))
        return result

    def _named(self, term: Term) -> Term:
        if term.op is Op.VAR:
            return term
        self._facts.append(t.eq(name := self._fresh("operand", term.sort), term))
        return name

    def _guess(self, term: Term) -> Term:
        name = self._fresh(_STEMS.get(term.op, "bits"), term.sort)
        self.guesses[name] = _STANDS_FOR[term.op]
        return name
