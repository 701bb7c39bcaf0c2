"""Ways to find the relevant variables, on the checks of the large functions in three headers of stb.

Each check is put to each way as the engine first sees it: sliced, and with its memory as inputs.
"""

from __future__ import annotations

import argparse
import contextlib
import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from unittest import mock

import sets

sys.path.insert(0, str(Path(__file__).parent.parent))

from oasis_engine.data.outcome import Task
from oasis_engine.data.system import Path as Run
from oasis_engine.data.system import System
from oasis_engine.data.terms import TRUE, Term
from oasis_engine.engine import attempt
from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.read import read
from oasis_engine.learning import learner, oasis
from oasis_engine.learning.ilp import load_cp_sat
from oasis_engine.learning.relevance import Relevance, SparseClassifier
from oasis_engine.learning.sampler import Failure
from oasis_engine.smt.context import OutOfTime, Smt
from oasis_engine.transform.abstraction import abstractions
from oasis_engine.transform.cones import Cones
from oasis_engine.transform.lower import system_of, with_bounds
from oasis_engine.transform.simplify import simplify
from tests.oracles import corpora

_WAYS = ("cones", "the paper's ILP", "none", "the paper's method alone", "auto")
_FEWEST_VARIABLES, _MOST_LOOPS, _CHECKS_A_FUNCTION = 10, 16, 2


def _problems() -> Iterator[tuple[Task, System]]:
    for name in ("image", "truetype", "vorbis"):
        path, defines = corpora.STB / f"stb_{name}.h", (f"STB_{name.upper()}_IMPLEMENTATION",)
        for function in read(path.read_text(), "c", ReadOptions(str(path), defines=defines)).functions:
            problem = function.problem
            own = [n for n, c in enumerate(problem.checks) if c.failures and c.function == problem.name]
            for check in (
                own[:: len(own) // _CHECKS_A_FUNCTION + 1] if len(problem.locations) <= _MOST_LOOPS else ()
            ):
                system = with_bounds(simplify(system_of(problem, [check], False)), problem, False)
                system = simplify(next(abstractions(system)).system, forget=False)
                if len(system.variables) >= _FEWEST_VARIABLES:
                    yield Task(problem, (check,), "c", 0), system


def _classified(system: System, smt: Smt) -> set[Term]:
    """The first guess of `oasis.search`."""
    relevance = Relevance(smt, system, SparseClassifier(system, learner.learn))
    with contextlib.suppress(Failure):
        list(relevance.sampler.sample(oasis._FIRST_RUNS, oasis._FIRST_RUN_LENGTH))
        list(islice(relevance.refine(oasis._FIRST_PATHS), oasis._FIRST_REFINING_STEPS))
    return relevance.variables


def _answer(way: str, task: Task, system: System, seconds: float) -> tuple[str, float, int]:
    """What it found, in how long, and with how many variables at last."""
    start, kept = time.monotonic(), [system.variables]
    smt = Smt(start + seconds)
    guesses = {_WAYS[1]: lambda _: _classified(system, smt), "none": lambda _: set(system.variables)}
    task = replace(task, engine="oasis" if way == _WAYS[3] else "auto", without=("oasis",) * (way != "auto"))
    search = attempt._Narrowing(
        task, system, smt, lambda: (TRUE,) * len(system.locations), kept.append
    ).search()
    with mock.patch.object(Cones, "guess", guesses.get(way, Cones.guess)), contextlib.closing(search):
        try:
            while smt.seconds_left():
                next(search)
        except StopIteration as end:
            found = "none" if end.value is None else "run" if isinstance(end.value.answer, Run) else "proof"
        except OutOfTime:
            found = "none"
    return found, min(time.monotonic() - start, seconds), len(kept[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--timeout", type=float, default=2, help="for each check and way")
    seconds, answers, sizes = parser.parse_args().timeout, defaultdict(list), []
    load_cp_sat()
    for task, system in _problems():
        sizes.append(len(system.variables))
        for way in _WAYS:
            answers[way].append(_answer(way, task, system, seconds))
    rows: list[list[object]] = []
    for way, own in answers.items():
        kinds, times, kept = zip(*own, strict=True)
        alone = sum(kind != "none" == other[0] for kind, other in zip(kinds, answers["cones"], strict=True))
        counts = kinds.count("proof"), kinds.count("run"), kinds.count("none"), alone
        rows.append(
            [way, *counts, statistics.median(kept), f"{statistics.median(times):.2f}", f"{sum(times):.0f}"]
        )
    print(
        f"{len(sizes)} checks, with a median of {statistics.median(sizes)} variables and at most {max(sizes)}"
    )
    heads = ["Relevance", "Proofs", "Runs", "No answer", "Answers that cones miss", "Median variables"]
    print(sets.table([*heads, "Median s", "Total s"], rows))


if __name__ == "__main__":
    main()
