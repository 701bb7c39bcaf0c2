"""What goes down the pipes. A worker answers a request with any number of replies, then `Done`."""

from __future__ import annotations

import pickle
from typing import IO, TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from oasis_engine.data.outcome import Claim, Engine, Need, Outcome
    from oasis_engine.data.problem import Language
    from oasis_engine.data.terms import Term
from oasis_engine.frontend.options import ReadOptions


class Read(NamedTuple):
    """Answered with an `Outline`. The worker keeps the program for the requests that follow."""

    text: str
    language: Language
    options: ReadOptions
    digests: bool = False


class Lower(NamedTuple):
    """Answered with the `Unit` of a function that was deferred, or with the reason why it has none."""

    function: int


class Solve(NamedTuple):
    """Answered with the engine's `Outcome`s. `function` indexes the program last read."""

    function: int
    checks: tuple[int, ...]
    describe: tuple[int, ...]
    seconds: float
    engine: Engine
    samples: bool
    without: tuple[str, ...]
    is_tried: bool
    is_sweep: bool
    settled: Outcome | None


class Retrace(NamedTuple):
    """Answered with a dict: for each of the `claims` that was shown again, the `doubted` conditions that
    it needs. `invariants` are the texts that were certified, by location."""

    function: int
    doubted: int
    invariants: tuple[tuple[int, Term], ...]
    claims: tuple[Claim, ...]
    seconds: float


class Suppose(NamedTuple):
    """Answered with `Supposed`s, each fuller than the last. The `checks` are those that are open.

    If it is told those that are `proved`, it tries for all the `checks` at once, and makes no search.
    """

    function: int
    checks: tuple[int, ...]
    contract: bool
    seconds: float
    proved: tuple[int, ...] | None = None


class Supposed(NamedTuple):
    """What some of the checks need, and the `contract` that serves them, for the function at `start`."""

    needs: dict[int, tuple[Need, ...]]
    contract: tuple[str, ...] = ()
    start: int = 0


class Export(NamedTuple):
    """Answered with the text of these functions' problems, as one."""

    functions: tuple[int, ...]
    to: Literal["sygus", "horn"]


class Warm(NamedTuple):
    """Load these while there is nothing to do. Not answered."""

    languages: tuple[Language, ...] = ()
    engine: bool = False
    learner: bool = False


class Stop(NamedTuple):
    """End the current request early. Not answered."""


class Done(NamedTuple):
    """`failure` says what went wrong, if anything did. A `spent` worker must not be used again.

    `lacking` tells of the libraries that it could not load.
    """

    failure: str | None = None
    spent: bool = False
    lacking: tuple[str, ...] = ()


Request = Read | Lower | Solve | Retrace | Suppose | Export
_HEADER = 8


def send(pipe: IO[bytes], message: object) -> None:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    rest = memoryview(len(data).to_bytes(_HEADER, "big") + data)
    while rest:
        rest = rest[pipe.write(rest) :]


def receive(pipe: IO[bytes]) -> object:
    """Raises EOFError once the other process is gone."""
    return pickle.loads(_exactly(pipe, int.from_bytes(_exactly(pipe, _HEADER), "big")))


def _exactly(pipe: IO[bytes], size: int) -> bytearray:
    # The pipes are unbuffered: a buffer's lock, held by a waiting thread, would block shutdown.
    data = bytearray()
    while len(data) < size:
        chunk = pipe.read(min(size - len(data), 2**16))
        if not chunk:
            raise EOFError
        data += chunk
    return data
