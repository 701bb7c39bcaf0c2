"""The command line as a whole process: a cold start beside Spacer's, and `--jobs` on a folder."""

from __future__ import annotations

import argparse
import statistics
import subprocess
import sys
import time
from pathlib import Path

import sets


def timed(*words: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run([Path(sys.executable).parent / "oasis", "check", *words], capture_output=True, check=False)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    sets.add_shared(parser)
    shared = parser.parse_args().shared
    paths = [case.path for case in sets.cases(shared, "paper")[::10]]
    peers = sets.tool(shared, "peers")
    pairs = [(timed(path), peers.run("spacer-global", str(path), 10)[1]) for path in paths]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    print(f"Cold, median of {len(paths)}: {ours:.3f} s, and Spacer {theirs:.3f} s: {ours / theirs:.1f} times")
    for jobs in "12":
        print(f"--jobs {jobs} on `paper`: {timed('--jobs', jobs, shared / 'benchmarks' / 'paper'):.1f} s")


if __name__ == "__main__":
    main()
