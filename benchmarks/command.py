"""The command line as a whole process: a cold start beside Spacer's, and `--jobs` on a folder."""

from __future__ import annotations

import argparse
import statistics
import subprocess
import sys
import time
from pathlib import Path

import sets

from oasis_engine import Options, Session


def timed(*words: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run([Path(sys.executable).parent / "oasis", "check", *words], capture_output=True, check=False)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    sets.add_shared(parser)
    parser.add_argument("--set", default="paper", help="a folder, or a name in --shared")
    arguments = parser.parse_args()
    shared, name = arguments.shared, arguments.set
    paths = [case.path for case in sets.cases(shared, name)[::10]]
    with Session() as session:
        clauses = [sets.clauses(session, shared, path, Options()) for path in paths]
    pairs = [(timed(path), sets.spacer(text, 10)[1]) for path, text in zip(paths, clauses, strict=True)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    print(f"Cold, median of {len(paths)}: {ours:.3f} s, and Spacer {theirs:.3f} s: {ours / theirs:.1f} times")
    for jobs in "12":
        print(f"--jobs {jobs} on `{name}`: {timed('--jobs', jobs, sets.folder(shared, name)):.1f} s")


if __name__ == "__main__":
    main()
