"""Run programs over pointers beside clang's static analyser and Frama-C's Eva.

Each file is right, or overruns a buffer. A tool flags it if it reports an invalid access, as a failing run,
a warning or an alarm. It clears it if it ends and reports none: for us and for Eva that is a proof, and for
clang it is not. A peer's time is that of its whole process. Exits with 1 if a verdict of ours is wrong.
"""

from __future__ import annotations

import argparse
import os
import re
import statistics
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import sets

from oasis_engine import Options, Session


class Peer(NamedTuple):
    command: tuple[str, ...]
    alarm: str


_BOUNDS = "-analyzer-checker=alpha.security.ArrayBoundV2,alpha.unix.cstring.OutOfBounds"
_PEERS = {
    "clang": Peer(
        ("clang", "--analyze", "-o", os.devnull, "-Xclang", _BOUNDS),
        r"\[(alpha\.security\.ArrayBoundV2|alpha\.unix\.cstring\.OutOfBounds|core\.NullDereference)\]",
    ),
    # The files read cells that they never set. That is no overrun, so it is not counted against either peer.
    "eva": Peer(
        ("frama-c", "-machdep", "gcc_x86_64", "-cpp-extra-args=-include alloca.h", "-eva"),
        r"out of bounds (read|write|index)|precondition\s+'valid\w*'\s+got status (unknown|invalid)",
    ),
}


def theirs(peer: Peer, path: Path, seconds: float) -> tuple[str, float]:
    start = time.perf_counter()
    try:
        done = subprocess.run([*peer.command, path], capture_output=True, text=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        return "unknown", seconds
    verdict = "unsafe" if re.search(peer.alarm, done.stdout + done.stderr) else "safe"
    return "unknown" if done.returncode else verdict, time.perf_counter() - start


def has_open(cases: list[sets.Case]) -> bool:
    return any(case.expected == "open" for case in cases)


def row(tool: str, cases: list[sets.Case], answers: list[tuple[str, float]]) -> list[object]:
    counts = Counter((case.expected, verdict) for case, (verdict, _) in zip(cases, answers, strict=True))
    cells = [
        counts[pair]
        for pair in (("unsafe", "unsafe"), ("unsafe", "safe"), ("safe", "safe"), ("safe", "unsafe"))
    ]
    unlabelled = counts["open", "unsafe"], counts["open", "safe"]
    unanswered = len(cases) - sum(cells) - sum(unlabelled)
    return [
        tool,
        *cells,
        unanswered,
        *unlabelled * has_open(cases),
        f"{statistics.median(s for _, s in answers):.2f}",
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    sets.add_shared(parser)
    parser.add_argument("--set", default="c-pointers", help="a folder, or a name in --shared")
    parser.add_argument("--peers", nargs="*", choices=_PEERS, default=list(_PEERS))
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every N-th file")
    arguments = parser.parse_args()
    cases = sets.cases(arguments.shared, arguments.set)[:: arguments.every]
    options = Options(timeout=arguments.timeout, checks=("assert", "division", "bounds", "memory"))
    ours: list[tuple[str, float]] = []
    with Session(remember=False) as session:
        session.check_text("i = 0; while (i < 9) i++; assert(i == 9);", "loop", Options(engine="oasis"))
        for case in cases:
            result = session.check_file(case.path, options)
            ours.append((result.verdict, result.seconds))
            if result.verdict != case.expected:
                print(case.path, result.verdict, f"{result.seconds:.1f} s", flush=True)
    rows = [row("oasis", cases, ours)]
    for name in arguments.peers:
        rows.append(row(name, cases, [theirs(_PEERS[name], case.path, arguments.timeout) for case in cases]))
    header = ["Overruns flagged", "Overruns missed", "Right ones cleared", "False alarms", "No answer"]
    header += ["Others flagged", "Others cleared"] * has_open(cases)
    print(sets.table(["Tool", *header, "Median s"], rows))
    return int(
        any(
            {case.expected, verdict} == {"safe", "unsafe"}
            for case, (verdict, _) in zip(cases, ours, strict=True)
        )
    )


if __name__ == "__main__":
    sys.exit(main())
