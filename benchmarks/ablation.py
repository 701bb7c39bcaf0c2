"""The paper's ablation, on its `_conf5` problems and on `buried-20`.

Each variant is a search that takes the place of the paper's in the ordinary engine, so its answers are
certified like any other. Needs scikit-learn.
"""

from __future__ import annotations

import argparse
import multiprocessing
import random
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, combinations, count, islice, product

import sets
from sklearn.tree import DecisionTreeClassifier

from oasis_engine.data import terms
from oasis_engine.data.outcome import Proved, Task, Violated
from oasis_engine.data.system import Knowledge, Path, Proof, Search, System, Valuation
from oasis_engine.data.terms import Sort, Term
from oasis_engine.engine import solve
from oasis_engine.frontend.notation import notation_for
from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.read import read
from oasis_engine.learning import ilp, learner, oasis
from oasis_engine.learning.classifier import Atom, Classifier, Learning, Question
from oasis_engine.learning.positives import Positives
from oasis_engine.learning.relevance import Classifying, Relevance, SparseClassifier
from oasis_engine.learning.relinfer import RelInfer, allowance
from oasis_engine.learning.sampler import Failure
from oasis_engine.provers.induction import inductive_part, proof_by_facts
from oasis_engine.smt.context import Smt
from oasis_engine.transform.back import follow, lift
from oasis_engine.transform.projection import project

Prover = Callable[[System, Knowledge, Smt], Search]
_search = oasis.search
_dice = random.Random(0)


def all_variables(system: System, _: Knowledge, smt: Smt) -> Search:
    return RelInfer(smt, system).run()


def subsets(system: System, _: Knowledge, smt: Smt) -> Search:
    names = system.variables
    for kept in chain.from_iterable(combinations(names, size) for size in range(len(names) + 1)):
        small = project(system, kept)
        inference = RelInfer(smt, small).run()
        try:
            for _step in count() if len(kept) == len(names) else range(allowance(0)):
                yield next(inference)
        except StopIteration as stop:
            answer = (
                follow(smt, system, lift(small, stop.value)) if isinstance(stop.value, Path) else stop.value
            )
            if answer:
                return answer
    return None


def _completed(state: Valuation, names: tuple[Term, ...]) -> Valuation:
    """The same state always gets the same completion."""
    _dice.seed(repr(sorted((name.name, value) for name, value in state.items())))
    drawn = {n: _dice.random() < 0.5 if n.sort is Sort.BOOL else _dice.randint(-100, 100) for n in names}
    return drawn | state


def _tree(_: int, positives: Positives, negatives: list[Valuation], earlier: list[Term]) -> Classifying:
    yield
    names = positives.state
    if not (names and positives.states and negatives):
        return earlier
    states = [_completed(state, names) for state in (*positives.states, *negatives)]
    rows = [[max(min(state[name], 10**30), -(10**30)) for name in names] for state in states]
    labels = [1] * len(positives) + [0] * len(negatives)
    tree = DecisionTreeClassifier(random_state=0).fit(rows, labels).tree_

    def formula(node: int) -> Term:
        if tree.children_left[node] < 0:
            return terms.boolean(tree.value[node].argmax())
        name, limit = names[tree.feature[node]], terms.num(int(tree.threshold[node] // 1))
        test = terms.not_(name) if name.sort is Sort.BOOL else terms.le(name, limit)
        return terms.ite(test, formula(tree.children_left[node]), formula(tree.children_right[node]))

    return [formula(0)]


def complete_maps(system: System, knowledge: Knowledge, smt: Smt) -> Search:
    sparse = SparseClassifier(system, learner.learn)

    def classify(
        place: int, positives: Positives, negatives: list[Valuation], earlier: list[Term]
    ) -> Classifying:
        whole = Positives(positives.state)
        for state in positives.states:
            whole.add(_completed(state, whole.state))
        return sparse(place, whole, [_completed(state, whole.state) for state in negatives], earlier)

    return _search(system, knowledge, smt, classify=classify)


class _AnyAnswer(ilp.Program):
    def set_objective(self) -> None:
        pass


def classifier_alone(system: System, knowledge: Knowledge, smt: Smt) -> Search:
    relevance = Relevance(smt, system, SparseClassifier(system, learner.learn))
    try:
        yield from relevance.sampler.sample(16, 20)
        for paths in (4, 8, 16, 32):
            yield from islice(relevance.refine(paths), 20 * paths)
            guess = [[terms.and_(*clauses)] for clauses in relevance.classifier]
            kept = yield from inductive_part(system, knowledge.facts, guess, smt)
            trial = Knowledge(knowledge.reachable, [terms.and_(*each) for each in kept], knowledge.hints)
            if proof_by_facts(system, trial, smt):
                return Proof(tuple(trial.facts))
    except Failure as failure:
        return failure.path
    return None


def _weightings(columns: int, heaviest: int) -> Iterator[tuple[int, ...]]:
    """By the size of the sum, as a grammar of sums and differences yields them."""
    for size in range(1, 5):
        for chosen in combinations(range(columns), size):
            for signs in product(
                [w for w in range(-min(heaviest, 2), min(heaviest, 2) + 1) if w], repeat=size
            ):
                weights = dict(zip(chosen, signs, strict=True))
                yield tuple(weights.get(column, 0) for column in range(columns))


def enumerate_features(question: Question) -> Learning:
    """LoopInvGen's synthesiser: try each small atom in turn."""
    shape = question.shape
    if shape.conditions or shape.disjuncts > 1:
        return None
    bounds = (
        range(-min(shape.bounds, 2), min(shape.bounds, 2) + 1)
        if isinstance(shape.bounds, int)
        else shape.bounds
    )
    for number, weights in enumerate(_weightings(len(question.prices), shape.weight)):
        for bound in bounds:
            found = Classifier(((Atom(weights, bound),),))
            if shape.equality:
                sides = Atom(weights, bound + 1), Atom(tuple(-weight for weight in weights), 1 - bound)
                found = Classifier((sides,), negated=True)
            wrong = (not found.decides(row, False) for row in question.negatives)
            if not any(wrong) and all(found.decides(row, True) for row in question.positives):
                return found
        if number % 200 == 199:
            yield
    return None


VARIANTS: dict[str, Prover] = {
    "OASIS": _search,
    "No variable selection": all_variables,
    "Subsets by enumeration": subsets,
    "Decision tree as selector": partial(_search, classify=_tree),
    "Complete maps": complete_maps,
    "No objective": partial(_search, learn=partial(learner.learn, program_of=_AnyAnswer)),
    "The classifier alone": classifier_alone,
    "All variables, enumerated features": lambda system, _, smt: RelInfer(
        smt, system, enumerate_features
    ).run(),
}


def _decide(variant: str, case: sets.Case, seconds: float) -> None:
    """In a process of its own, which exits with 0 if it decides the problem and 2 if it is wrong."""
    oasis.search = VARIANTS[variant]
    problem = read(case.path.read_text(), "sygus", ReadOptions(symbols=False)).functions[0].problem
    *_, outcome = solve(Task(problem, (0,), "sygus", seconds, "oasis"), notation_for("sygus"))
    verdict = {Proved: "safe", Violated: "unsafe"}.get(type(outcome.verdicts.get(0)))
    raise SystemExit(3 if verdict is None else 0 if case.expected in (verdict, "open") else 2)


def cell(variant: str, cases: list[sets.Case], seconds: float) -> str:
    start, codes = time.monotonic(), []
    for case in cases:
        process = multiprocessing.get_context("fork").Process(target=_decide, args=(variant, case, seconds))
        process.start()
        process.join(seconds)
        process.kill()
        process.join()
        codes.append(process.exitcode)
    faults = [
        f", {codes.count(code)} {what}" for code, what in ((2, "wrong"), (1, "crashed")) if code in codes
    ]
    return f"{codes.count(0)} in {time.monotonic() - start:.0f} s{''.join(faults)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    sets.add_shared(parser)
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every N-th file")
    parser.add_argument("sets", nargs="*", metavar="SET", help="folders of SyGuS problems, in place of those")
    arguments = parser.parse_args()
    groups = {name: sets.cases(arguments.shared, name) for name in arguments.sets} or {
        "_conf5": [case for case in sets.cases(arguments.shared, "paper") if "_conf5" in case.path.name],
        "buried-20": sets.cases(arguments.shared, "buried-20"),
    }
    groups = {
        name: [case for case in cases if case.path.suffix == ".sl"][:: arguments.every]
        for name, cases in groups.items()
    }
    ilp.load_cp_sat()
    print(sets.table(["Variant", *(f"`{name}` ({len(cases)})" for name, cases in groups.items())], []))
    for variant in VARIANTS:
        print(
            "|",
            " | ".join([variant, *(cell(variant, each, arguments.timeout) for each in groups.values())]),
            "|",
            flush=True,
        )


if __name__ == "__main__":
    main()
