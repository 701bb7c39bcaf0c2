"""What each prover adds: the files that it decided in a run of `run.py --save`, again without it."""

from __future__ import annotations

import argparse
import json
from collections import Counter
from pathlib import Path

import sets

from oasis_engine import Options, Session

_DECIDED = ("safe", "unsafe")
_FIXED = ("", "z3", "written")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", type=Path, nargs="+")
    parser.add_argument("--provers", nargs="+", metavar="PROVER")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every N-th of those files")
    arguments = parser.parse_args()
    saved = [json.loads(line) for path in arguments.rows for line in path.read_text().splitlines()]
    rows = [row for row in saved if row["solver"] == "oasis" and row["verdict"] in _DECIDED]
    found = Counter(prover for row in rows for prover in row["prover"].split("+") if prover not in _FIXED)
    print(sets.table(["Prover", "Found", "Seconds", "Seconds without it", "Lost without it"], []))
    with Session(remember=False) as session:
        for prover in arguments.provers or [name for name, _ in found.most_common()]:
            own = [row for row in rows if prover in row["prover"].split("+")][:: arguments.every]
            results = [
                session.check_file(row["file"], Options(checks=row["checks"], without=(prover,)))
                for row in own
            ]
            lost = Counter(
                row["set"] for row, r in zip(own, results, strict=True) if r.verdict not in _DECIDED
            )
            before, after = sum(row["seconds"] for row in own), sum(result.seconds for result in results)
            losses = ", ".join(f"{count} of `{name}`" for name, count in lost.items()) or "none"
            print(f"| `{prover}` | {len(own)} | {before:.0f} | {after:.0f} | {losses} |", flush=True)


if __name__ == "__main__":
    main()
