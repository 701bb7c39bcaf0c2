"""The checks on termination: of loops, of recursion, of written variants, and of whole functions."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import replace

from oasis_engine.certify.ending import certify_returning
from oasis_engine.data.outcome import Proved, Task, Undecided, Verdict, Violated
from oasis_engine.data.problem import ENTRY, Check, Problem
from oasis_engine.data.program import Notation
from oasis_engine.data.terms import TRUE
from oasis_engine.engine.rounds import Rounds
from oasis_engine.engine.trials import Deciding
from oasis_engine.engine.turns import in_turns
from oasis_engine.smt.context import Smt
from oasis_engine.transform.lower import hoping
from oasis_engine.transform.rounds import body_of, outgrown

Judging = Generator[bool, None, Verdict]


class Endings:
    """Those of one task. A loop that is inside another is decided once for both.

    A clause that the user wrote gets all the provers, even if it is only tried.
    """

    def __init__(self, task: Task, notation: Notation, smt: Smt) -> None:
        self._task, self._notation, self._smt = task, notation, smt
        self._searches: dict[int, Deciding] = {}
        self._verdicts: dict[int, Verdict] = {}
        self._plain: dict[int, Proved | None] = {}

    def decide(self, check: Check) -> Judging:
        assert check.loop is not None
        if check.kind == "terminates":
            return (yield from self._returns(check))
        if check.kind == "termination":
            verdict = yield from self._ends(check.loop)
            if check.loop == ENTRY or not isinstance(verdict, Proved):
                return verdict
            return (yield from self._doubt(self._task.problem.locations[check.loop].inside)) or verdict
        if (work := self._rounds(check.loop, is_written=True)) is None:
            return _TOO_LARGE
        return (yield from work.as_written()) or Undecided("no prover found an invariant or a failing run")

    def at_once(self, check: Check) -> Proved | None:
        """A proof that takes no search."""
        if check.kind != "termination" or check.loop is None or check.loop == ENTRY:
            return None
        loops = [*self._task.problem.locations[check.loop].inside, check.loop]
        proofs = [
            self._at_once(loop) if all(map(self._at_once, self._inner(loop))) else None for loop in loops
        ]
        return proofs[-1] if all(proofs) else None

    def _at_once(self, loop: int) -> Proved | None:
        """That is, given that the loops within end."""
        if loop not in self._plain:
            work = self._rounds(loop)
            self._plain[loop] = work.at_once() if work and not self._overflow(loop) else None
        return self._plain[loop]

    def _inner(self, loop: int) -> list[int]:
        assert self._task.problem.unbounded is not None
        return body_of(self._task.problem.unbounded, loop)[1:] if loop != ENTRY else []

    def close(self) -> None:
        for search in self._searches.values():
            search.close()

    def _ends(self, loop: int) -> Judging:
        search = self._searches[loop] = self._searches.get(loop) or self._search(loop)
        while loop not in self._verdicts:
            try:
                is_dear = next(search)
            except StopIteration as end:
                self._verdicts[loop] = end.value or (_NO_MEASURE if loop == ENTRY else _NO_VARIANT)
            else:
                yield is_dear
        return self._verdicts[loop]

    def _rounds(self, loop: int, is_written: bool = False) -> Rounds | None:
        task = replace(self._task, is_tried=False) if is_written else self._task
        if loop != ENTRY:
            return Rounds(task, loop, self._notation, self._smt)
        if (descent := self._task.problem.descent) is None:
            return None
        task = replace(task, problem=replace(descent, unbounded=descent))
        return Rounds(task, 0, self._notation, self._smt, is_recursion=True)

    def _search(self, loop: int) -> Deciding:
        if verdict := (yield from self._doubt(self._inner(loop))) or self._at_once(loop):
            return verdict
        if self._task.is_tried:
            yield True  # The other tried checks come first.
        work = self._rounds(loop)
        found = (yield from work.decide()) if work else _TOO_LARGE
        return found if isinstance(found, Violated) else self._overflow(loop) or found

    def _overflow(self, loop: int) -> Undecided | None:
        """Without limits, such a loop would end. As compiled, it does not get that far."""
        if loop != ENTRY and (counter := outgrown(self._task.problem, loop)):
            return Undecided(f"its bound lies beyond all that the type of `{counter.term.name}` can hold")
        return None

    def _doubt(self, loops: Sequence[int]) -> Generator[bool, None, Undecided | None]:
        for loop in loops:
            if not isinstance(verdict := (yield from self._ends(loop)), Proved):
                outcome = "need not" if isinstance(verdict, Violated) else "was not shown to"
                return Undecided(f"a loop that it runs {outcome} end")
        return None

    def _returns(self, check: Check) -> Judging:
        problem, endings = self._task.problem, self
        if check.given != (TRUE, TRUE) or self._task.is_tried:
            task = replace(self._task, problem=_under(problem, check), is_tried=False)
            endings = Endings(task, self._notation, self._smt)
        verdicts: dict[int, Verdict] = {}

        def refutation(loop: int) -> Generator[bool, None, Violated | None]:
            verdicts[loop] = verdict = yield from endings._ends(loop)
            return verdict if isinstance(verdict, Violated) else None

        try:
            run = yield from in_turns([refutation(loop) for loop in range(len(problem.locations))])
        finally:
            if endings is not self:
                endings.close()
        ended = [loop for loop, verdict in verdicts.items() if isinstance(verdict, Proved)]
        if run or len(ended) < len(problem.locations):
            return run or Undecided("a loop that it runs was not shown to end")
        return certify_returning(problem, ended)


_NO_VARIANT = Undecided("no variant was found, and no run that stays in it")
_NO_MEASURE = Undecided(
    "no measure was found that falls in each call; a `requires` or a `decreases` may help"
)
_TOO_LARGE = Undecided("the functions that call each other here are too large to follow")


def _under(problem: Problem, check: Check) -> Problem:
    assert problem.unbounded is not None
    unbounded = hoping(problem.unbounded, (), check.given[1])
    return replace(hoping(problem, (), check.given[0]), unbounded=unbounded)
