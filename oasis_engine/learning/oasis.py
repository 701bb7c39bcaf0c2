"""OASIS (the paper's Algorithm 2): guess the relevant variables, and infer an invariant over them.

The paper's three threads take turns here. Its time limit τ is a number of steps that grows by round.
"""

from __future__ import annotations

from collections.abc import Generator
from itertools import count, islice

from oasis_engine.data.moves import can_run
from oasis_engine.data.system import Knowledge, Path, Proof, Search, System
from oasis_engine.data.terms import Term
from oasis_engine.learning import learner
from oasis_engine.learning.classifier import Learner
from oasis_engine.learning.relevance import Classify, Relevance, SparseClassifier
from oasis_engine.learning.relinfer import RelInfer, allowance
from oasis_engine.learning.sampler import Failure
from oasis_engine.smt.context import Smt
from oasis_engine.transform.back import follow, lift
from oasis_engine.transform.dependence import Dependence
from oasis_engine.transform.projection import project

_FIRST_RUNS, _FIRST_RUN_LENGTH = 16, 20
_FIRST_PATHS, _FIRST_REFINING_STEPS = 4, 40
_STEPS_PER_REFINING = 5


def search(
    system: System,
    knowledge: Knowledge,
    smt: Smt,
    learn: Learner = learner.learn,
    classify: Classify | None = None,
) -> Search:
    """`learn` finds features, and `classify` the classifier whose variables count as relevant."""
    relevance = Relevance(smt, system, classify or SparseClassifier(system, learn))
    try:
        yield from relevance.sampler.sample(_FIRST_RUNS, _FIRST_RUN_LENGTH)
        yield from islice(relevance.refine(_FIRST_PATHS), _FIRST_REFINING_STEPS)
        return (yield from _Rounds(relevance, knowledge, smt, learn).run())
    except Failure as failure:
        return failure.path


class _Rounds:
    """An inference is kept when its time is up, and goes on if its variables come up again."""

    def __init__(self, relevance: Relevance, knowledge: Knowledge, smt: Smt, learn: Learner) -> None:
        self._relevance, self._knowledge, self._smt, self._learn = relevance, knowledge, smt, learn
        self._system = relevance.system
        self._dependence = Dependence(self._system)
        self._required: set[Term] = set()
        self._started: dict[frozenset[Term], tuple[System, Search]] = {}

    def run(self) -> Search:
        system, relevance = self._system, self._relevance
        for number in count():
            refining, kept = relevance.refine(2 * _FIRST_PATHS << number), self._guess(number)
            for step in range(1, allowance(number) + 1):
                if step % _STEPS_PER_REFINING == 0 and len(kept) < len(system.variables):
                    next(refining, None)
                    if not relevance.variables <= kept:
                        kept = relevance.variables | self._required
                small, inference = self._inference(kept)
                try:
                    yield next(inference)
                except StopIteration as stop:
                    del self._started[frozenset(kept)]
                    if not isinstance(stop.value, Path):
                        return stop.value if isinstance(stop.value, Proof) else None
                    path = lift(small, stop.value)
                    if can_run(system, path):
                        return path
                    if not (needed := (yield from self._refuting(kept, path))):
                        return follow(self._smt, system, path)
                    self._required |= kept | needed
                    kept = set(self._required)
        return None

    def _guess(self, number: int) -> set[Term]:
        """The classifier's variables, and every other round the cheapest that they are computed from."""
        kept, dependence = self._relevance.variables | self._required, self._dependence
        beyond = dependence.frontier(kept, range(len(self._system.edges))) if number % 2 else []
        return kept | dependence.cone(name for name in beyond if dependence.price(name) <= 4 << number)

    def _inference(self, kept: set[Term]) -> tuple[System, Search]:
        key = frozenset(kept)
        if key not in self._started:
            self._knowledge.on_relevant([name for name in self._system.variables if name in kept])
            small = project(self._system, kept)
            self._started[key] = small, RelInfer(self._smt, small, self._learn).run()
        return self._started[key]

    def _refuting(self, kept: set[Term], path: Path) -> Generator[None, None, set[Term]]:
        """Further variables that rule out a failing run of the projection, if there are any."""
        dependence = self._dependence
        candidates = dependence.frontier(kept, (move.edge for move in path.moves))
        done = 0
        while done < len(candidates):
            more = done + 1 + done // 2
            if not follow(self._smt, project(self._system, kept | dependence.cone(candidates[:more])), path):
                return dependence.cone(candidates[done:more])
            done = more
            yield
        return set()
