"""The paper's integer linear program (its section 5), on CP-SAT. The only user of OR-Tools.

Enforcement literals stand in for the big M. The model is written in CP-SAT's text format and given
to its native layer: the `cp_model` module would import pandas, which takes longer than most proofs.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from oasis_engine.learning.classifier import Atom, Classifier, Question, Row
from oasis_engine.libraries import loading

LARGEST = 2**36
"""Larger numbers stay away from CP-SAT, whose sums must fit in 64 bits."""

_PARAMETERS = """
    num_workers: 1  cp_model_presolve: false  cp_model_probing_level: 0  symmetry_level: 0
    linearization_level: 0  use_sat_inprocessing: false  catch_sigint_signal: false
    max_number_of_conflicts: 1500  max_deterministic_time: 0.02
"""


def load_cp_sat() -> Any:
    with loading("ortools"):
        from ortools.sat.python import cp_model_helper

    return cp_model_helper


def _not(literal: int) -> int:
    return -literal - 1


class Program:
    """The ILP of a question, over those of its positives that have been added."""

    def __init__(self, question: Question) -> None:
        self._question, shape = question, question.shape
        self._cp_sat = load_cp_sat()
        self._model = self._cp_sat.CpModelProto()
        self._pending: list[str] = []
        self._size = 0
        self._chosen = [self._variable(0, 1) for _ in question.conditions]
        if self._chosen:
            self._linear(((chosen, 1) for chosen in self._chosen), 0, shape.conditions)
        if shape.equality:
            # The labels are flipped, and the clause is `sum > bound or sum < bound`.
            self._atoms = [[self._atom()]]
        else:
            self._atoms = [[self._atom() for _ in range(shape.disjuncts)] for _ in range(shape.conjuncts)]
        self.set_objective()
        for row in question.negatives:
            self._add(row, label=False, unless=[])

    def set_objective(self) -> None:
        """The L1 norm of the weights, plus the prices of the columns and conditions in use."""
        question, limit = self._question, self._question.shape.weight
        atoms = [atom for clause in self._atoms for atom in clause]
        costs = [(chosen, c.price) for chosen, c in zip(self._chosen, question.conditions, strict=True)]
        for column, price in enumerate(question.prices):
            used = self._variable(0, 1)
            costs.append((used, price))
            for atom in atoms:
                magnitude = self._variable(0, limit)
                costs.append((magnitude, 1))
                self._linear([(magnitude, 1), (atom[column], 1)], 0, 2 * limit)
                self._linear([(magnitude, 1), (atom[column], -1)], 0, 2 * limit)
                self._linear([(used, limit), (magnitude, -1)], 0, limit)
        self._pending.append(f"objective{{{_sum(costs)}}}")

    def add_positive(self, index: int) -> None:
        conditions = zip(self._chosen, self._question.conditions, strict=True)
        unless = [chosen for chosen, condition in conditions if condition.covers >> index & 1]
        self._add(self._question.positives[index], label=True, unless=unless)

    def solve(self) -> Classifier | None:
        """The cheapest classifier, or the best one found within the work limit."""
        self._model.merge_text_format(" ".join(self._pending))
        self._pending.clear()
        parameters, solver = self._cp_sat.SatParameters(), self._cp_sat.SolveWrapper()
        parameters.parse_text_format(_PARAMETERS)
        solver.set_parameters(parameters)
        response = solver.solve(self._model)
        values = list(response.solution)
        if not values:
            return None
        clauses = tuple(
            tuple(Atom(tuple(values[weight] for weight in atom[:-1]), values[atom[-1]]) for atom in clause)
            for clause in self._atoms
        )
        if self._question.shape.equality:
            ((atom,),) = clauses
            below = Atom(tuple(-weight for weight in atom.weights), 1 - atom.bound)
            return Classifier(((Atom(atom.weights, atom.bound + 1), below),), negated=True)
        return Classifier(clauses, conditions=tuple(i for i, c in enumerate(self._chosen) if values[c]))

    def _add(self, row: Row, label: bool, unless: list[int]) -> None:
        enforce = [_not(literal) for literal in unless]
        if self._question.shape.equality:
            domain = (0, 0) if label else (-(2**62), -1, 1, 2**62)
            self._decide(self._atoms[0][0], row, domain, enforce)
        elif label:
            for clause in self._atoms:
                for atom, when in zip(clause, self._one_of(len(clause), enforce), strict=True):
                    self._decide(atom, row, (0, 2**62), when)
        else:
            for clause, when in zip(self._atoms, self._one_of(len(self._atoms), enforce), strict=True):
                for atom in clause:
                    self._decide(atom, row, (-(2**62), -1), when)

    def _one_of(self, count: int, enforce: list[int]) -> list[list[int]]:
        """Enforcement literals for `count` alternatives, of which one must hold."""
        if count == 1:
            return [enforce]
        choices = [self._variable(0, 1) for _ in range(count)]
        self._pending.append(f"constraints{{enforcement_literal:{enforce} bool_or{{literals:{choices}}}}}")
        return [[choice] for choice in choices]

    def _decide(self, atom: list[int], row: Row, domain: Sequence[int], enforce: list[int]) -> None:
        """The atom's slack on the row lies in the domain, whatever the row's ⊤ columns hold."""
        terms = [(atom[-1], -1)]
        for weight, value in zip(atom, row, strict=False):
            if value is None or abs(value) > LARGEST:
                self._linear([(weight, 1)], 0, 0, enforce=enforce)
            elif value:
                terms.append((weight, value))
        self._linear(terms, *domain, enforce=enforce)

    def _atom(self) -> list[int]:
        """A variable for each weight, then one for the bound."""
        shape = self._question.shape
        weights = [self._variable(-shape.weight, shape.weight) for _ in self._question.prices]
        if isinstance(shape.bounds, int):
            limit = min(shape.bounds, LARGEST)
            return [*weights, self._variable(-limit, limit)]
        domain: list[int] = []
        for bound in shape.bounds:
            if domain and domain[-1] == bound - 1:
                domain[-1] = bound
            elif abs(bound) <= LARGEST:
                domain += (bound, bound)
        return [*weights, self._variable(*domain)]

    def _variable(self, *domain: int) -> int:
        self._pending.append(f"variables{{domain:{list(domain)}}}")
        self._size += 1
        return self._size - 1

    def _linear(self, terms: Iterable[tuple[int, int]], *domain: int, enforce: Sequence[int] = ()) -> None:
        linear = f"linear{{{_sum(terms)} domain:{list(domain)}}}"
        self._pending.append(f"constraints{{enforcement_literal:{list(enforce)} {linear}}}")


def _sum(terms: Iterable[tuple[int, int]]) -> str:
    pairs = list(terms)
    return f"vars:{[variable for variable, _ in pairs]} coeffs:{[int(factor) for _, factor in pairs]}"
