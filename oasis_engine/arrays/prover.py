"""Sample on small arrays, guess facts about stretches of them, and select a proof from those."""

from __future__ import annotations

from collections.abc import Sequence

from oasis_engine.arrays.fits import fits
from oasis_engine.arrays.guesses import Guesses
from oasis_engine.arrays.phrases import Phrases
from oasis_engine.arrays.samples import sample
from oasis_engine.arrays.selection import Guessed, Selection, Source
from oasis_engine.arrays.table import Table
from oasis_engine.data.polynomial import as_term, scaled
from oasis_engine.data.system import Proof, Search, System, Valuation
from oasis_engine.data.terms import Term
from oasis_engine.smt.context import Smt
from oasis_engine.transform.copies import copies
from oasis_engine.transform.shrink import shrink


def search(
    system: System, spare: Sequence[Term], hints: Sequence[Sequence[Term]], smt: Smt, is_learned: bool
) -> Search:
    """`spare` has, for each edge, more that holds when it is taken, and that few proofs need.

    If it `is_learned`, each fact comes from the paper's learner, and none from a template.
    """
    shrunk = shrink(system)
    phrases = Phrases(shrunk.system, shrunk.sizes)
    if (samples := (yield from sample(shrunk, phrases, smt))) is None:
        return None
    phrases.gather([{} if is_learned else _alike(phrases, states) for states in samples])
    guesses = [
        Guesses(phrases, place, *own) for place, own in enumerate(zip(samples, copies(system), strict=True))
    ]
    hints = [[*own, *each.givens()] for own, each in zip(hints, guesses, strict=True)]
    sources = _learned(phrases, guesses) if is_learned else list(map(Guessed, guesses))
    found = yield from Selection(system, sources, shrunk.sizes, spare, hints, smt).run()
    return Proof(found) if found is not None else None


def _learned(phrases: Phrases, guesses: list[Guesses]) -> Sequence[Source]:
    from oasis_engine.arrays.learning import Learned

    return [Learned(phrases, own) for own in guesses]


def _alike(phrases: Phrases, states: list[Valuation]) -> dict[Term, dict[Term, Term]]:
    """For each counter, the others that move in step with it, in its terms."""
    names = [name for name in (states[0] if states else ()) if name in phrases.positions]
    counters, table = [name for name in names if name in phrases.counters], Table(states)
    fixed, found = [name for name in names if name not in counters], dict[Term, dict[Term, Term]]()
    for counter in counters if len(counters) > 1 else ():
        others = [name for name in counters if name is not counter]
        for last, summands in fits(table, table.every, [*fixed, counter], others, 1):
            if last[0] in others and abs(weight := summands.pop(last)) == 1 and (counter,) in summands:
                found.setdefault(counter, {})[last[0]] = as_term(scaled(summands, -weight))
    return found
