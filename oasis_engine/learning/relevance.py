"""Which variables matter: those of a sparse classifier between reachable and bad states.

The classifier is refined by the positive and negative searches of the paper's Algorithm 3.
"""

from __future__ import annotations

from collections.abc import Callable, Generator

from oasis_engine.data.evaluate import evaluate
from oasis_engine.data.problem import FAIL
from oasis_engine.data.system import System, Valuation
from oasis_engine.data.terms import Term, and_, not_, variables
from oasis_engine.learning import suggestions
from oasis_engine.learning.classifier import Learner
from oasis_engine.learning.clauses import Conflict, Vocabulary
from oasis_engine.learning.partial import generalise
from oasis_engine.learning.plans import SPARSE, exclude
from oasis_engine.learning.positives import Positives
from oasis_engine.learning.routes import Edges, Paths
from oasis_engine.learning.sampler import Sampler, Work
from oasis_engine.smt.context import Smt
from oasis_engine.smt.solver import Status
from oasis_engine.transform.dependence import Dependence

Classifying = Generator[None, None, list[Term]]
Classify = Callable[[int, Positives, list[Valuation], list[Term]], Classifying]
"""From a location, its positives, its negatives and its last classifier to a new one, as conjuncts."""


class SparseClassifier:
    """A CNF that grows by one learned clause for each negative that it still lets in."""

    def __init__(self, system: System, learn: Learner) -> None:
        self._system, self._dependence, self._learn = system, Dependence(system), learn
        self._words: dict[int, Vocabulary] = {}

    def __call__(
        self, location: int, positives: Positives, negatives: list[Valuation], earlier: list[Term]
    ) -> Classifying:
        system = self._system
        if location not in self._words:
            self._words[location] = Vocabulary(
                list(system.state(location)),
                [],
                suggestions.conditions(system, location),
                system.constants,
                {},
            )
        words = self._words[location]
        clauses = [clause for clause in earlier if positives.satisfy(clause)]
        for negative in list(negatives):
            if evaluate(and_(*clauses), negative) is False:
                continue
            used = set(variables(*clauses))
            words.prices = {name: 0 if name in used else self._dependence.price(name) for name in negative}
            clause = yield from exclude(Conflict(self._learn, words, positives, [negative]), SPARSE)
            if clause is None:
                negatives.remove(negative)
            else:
                clauses.append(clause)
        return clauses


class Relevance:
    def __init__(self, smt: Smt, system: System, classify: Classify) -> None:
        self.system, self._classify = system, classify
        self.sampler = Sampler(smt, system)
        self.negatives: list[list[Valuation]] = [[] for _ in system.locations]
        self.classifier: list[list[Term]] = [[] for _ in system.locations]
        self.variables: set[Term] = set()
        self._forward = Paths(self.sampler.machine, smt, forward=True)
        self._backward = Paths(self.sampler.machine, smt, forward=False)
        self._asked: set[tuple[Edges, Term]] = set()

    def refine(self, paths: int) -> Work:
        """Learn until no state at the end of the first `paths` paths each way is misclassified."""
        number = 0
        while number < paths:
            for search, find in ((self._backward, self._find_negative), (self._forward, self._find_positive)):
                path = yield from search.get(number)
                if path is None:
                    continue
                location = search.location(path)
                claim = and_(*self.classifier[location]) if location != FAIL else and_()
                if (path, claim) in self._asked:
                    continue
                self._asked.add((path, claim))
                found = find(path, location, claim)
                yield
                if found:
                    yield from self._learn(location)
                    number = -1
                    break
            number += 1

    def _learn(self, location: int) -> Work:
        examples = self.sampler.positives[location], self.negatives[location]
        self.classifier[location] = yield from self._classify(location, *examples, self.classifier[location])
        self.variables = set(variables(*(clause for clauses in self.classifier for clause in clauses)))

    def _find_positive(self, path: Edges, location: int, claim: Term) -> bool:
        """FindPosCounterExample: a reachable state that the classifier leaves out."""
        paths = self._forward
        status, model = paths.solve(paths.precondition(path, and_() if location == FAIL else not_(claim)))
        visit = self.sampler.machine.replay(paths.steps(path, model)) if status is Status.SAT else None
        if visit:
            self.sampler.record(visit)
        return visit is not None

    def _find_negative(self, path: Edges, location: int, claim: Term) -> bool:
        """FindNegCounterExample: a bad state that the classifier lets in."""
        bad = self._backward.precondition(path, and_())
        status, model = self._backward.solve(and_(bad, claim))
        if status is not Status.SAT:
            return False
        negative = generalise(bad, model, self.system.state(location))
        machine = self.sampler.machine
        met = self.sampler.positives[location].meeting(negative)
        for visit in filter(None, met):
            start = machine.completed(visit, negative)
            if failed := start and machine.replay(self._backward.steps(path, model), start):
                self.sampler.record(failed)
        if not met:
            self.negatives[location].append(negative)
        return not met
