"""Run Frama-C's WP on what `oasis annotate` prints, for the programs of a set that we prove.

A program is completed if WP proves every goal. Needs `frama-c`, and z3 known to `why3 config detect`.
"""

from __future__ import annotations

import argparse
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import sets

from oasis_engine import Options, Session


def open_goals(program: Path, seconds: int) -> list[str]:
    """What WP could not prove or read."""
    command = [*f"frama-c -wp -wp-prover z3 -wp-par 1 -wp-timeout {seconds}".split(), str(program)]
    run = subprocess.run(command, cwd=program.parent, capture_output=True, text=True, check=False)
    counts = re.search(r"Proved goals: +(\d+) / (\d+)", run.stdout)
    if run.returncode == 0 and counts and counts[1] == counts[2]:
        return []
    goals = re.findall(r"Goal (\w+) : (?!Valid)", run.stdout)
    return goals or [" ".join((run.stdout + run.stderr).split())[-300:]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    sets.add_shared(parser)
    parser.add_argument("--set", default="c-loopy")
    parser.add_argument("--every", type=int, default=1, help="take every n-th program")
    parser.add_argument("--timeout", type=int, default=10, help="seconds for a program, and for a goal of WP")
    parser.add_argument("--keep", type=Path, help="a folder for the annotated programs that WP leaves open")
    arguments = parser.parse_args()
    root = arguments.shared / "benchmarks" / arguments.set
    options = Options(timeout=arguments.timeout, checks=("assert",))
    counts: Counter[str] = Counter()
    with Session(remember=False) as session, tempfile.TemporaryDirectory() as folder:
        for path in sorted(root.rglob("*.c"))[:: arguments.every]:
            result = session.check_file(path, options)
            counts["programs"] += 1
            if result.verdict != "safe":
                continue
            annotated = result.annotated()
            program = Path(folder) / "annotated.c"
            program.write_text(annotated, encoding="utf-8", newline="")
            goals = open_goals(program, arguments.timeout)
            changes_again = session.check_text(annotated, "c", options).annotated() != annotated
            counts.update(proved=1, completed=int(not goals), unstable=int(changes_again))
            if goals or changes_again:
                print(path.relative_to(root), *goals, *["changes again"] * changes_again, flush=True)
                if arguments.keep:
                    arguments.keep.mkdir(parents=True, exist_ok=True)
                    (arguments.keep / "-".join(path.relative_to(root).parts)).write_bytes(
                        program.read_bytes()
                    )
    print(f"We prove {counts['proved']} of {counts['programs']}.", end=" ")
    print(
        f"WP completes {counts['completed']} ({counts['completed'] / max(counts['proved'], 1):.1%}).", end=" "
    )
    print(f"Annotating again changes {counts['unstable']}.")


if __name__ == "__main__":
    main()
