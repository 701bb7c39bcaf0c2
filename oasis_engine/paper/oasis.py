"""OASIS (the paper's Algorithm 2): guess the relevant variables, and infer an invariant over them."""

from __future__ import annotations

from collections.abc import Generator
from itertools import count, islice

from oasis_engine.data.run import runs
from oasis_engine.data.system import Knowledge, Path, Search, System
from oasis_engine.data.terms import Term
from oasis_engine.paper.dependence import Dependence
from oasis_engine.paper.learner import learn
from oasis_engine.paper.relevance import Relevance, SparseClassifier
from oasis_engine.paper.relinfer import RelInfer, log
from oasis_engine.paper.sampler import Failure
from oasis_engine.smt.context import Smt
from oasis_engine.transform.back import follow, lift
from oasis_engine.transform.project import project


def search(system: System, knowledge: Knowledge, smt: Smt, learn=learn, classify=None) -> Search:
    dependence = Dependence(system)
    relevance = Relevance(smt, system, classify or SparseClassifier(system, dependence, learn))
    try:
        yield from relevance.sampler.sample(16, 20)
        yield from islice(relevance.refine(4), 40)
        return (yield from _rounds(system, knowledge, smt, relevance, dependence, learn))
    except Failure as failure:
        return failure.path


def _rounds(system, knowledge, smt, relevance, dependence, learn):
    required: set[Term] = set()
    started = {}
    last = None
    for number in count():
        refining = relevance.refine(8 << number)
        kept = relevance.variables | required
        if number % 2:
            beyond = dependence.frontier(kept, range(len(system.edges)))
            kept |= dependence.cone(name for name in beyond if dependence.price(name) <= 4 << number)
        for step in range(int(300 * 1.3**number)):
            if step % 5 == 4 and len(kept) < len(system.variables):
                next(refining, None)
                if not relevance.variables <= kept:
                    kept = relevance.variables | required
            key = frozenset(kept)
            if key not in started:
                log("RELEVANT", sorted(n.name for n in kept))
                knowledge.on_relevant([name for name in system.variables if name in kept])
                infer = RelInfer(smt, project(system, kept), learn)
                started[key] = infer, infer.run()
            infer, running = started[key]
            try:
                yield next(running)
            except StopIteration as stop:
                del started[key]
                if not isinstance(stop.value, Path):
                    return stop.value
                path = lift(infer.system, stop.value)
                if runs(system, path):
                    return path
                needed = yield from _refuting(smt, system, dependence, kept, path)
                if not needed:
                    return follow(smt, system, path)
                required |= kept | needed
                kept = set(required)


def _refuting(smt, system, dependence, kept, path) -> Generator[None, None, set[Term]]:
    candidates = dependence.frontier(kept, (move.edge for move in path.moves))
    done = 0
    while done < len(candidates):
        more = done + 1 + done // 2
        if not follow(smt, project(system, kept | dependence.cone(candidates[:more])), path):
            return dependence.cone(candidates[done:more])
        done = more
        yield
    return set()
