"""Check generated C programs, compile them with gcc's -fsanitize=undefined, and compare.

No proved check may fail, each invariant must hold at its loop head, and each counterexample's inputs
must reach its failure. Exits with 1 if there is a fault.
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path

_BATCH = 50


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=int, default=5000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--seconds", type=float, default=0.4, help="CPU time for each program's main")
    parser.add_argument("--reduce", action="store_true", help="print the smallest program with each fault")
    parser.add_argument("--pointers", action="store_true", help="pointer programs, under AddressSanitizer")
    parser.add_argument("--endings", action="store_true", help="variants, and runs that never end")
    sys.path.insert(0, str(Path(__file__).parent.parent))
    faults = import_module("tests.gcc.faults")
    parser.add_argument("--fault", choices=faults.FAULTS, help="put this fault into the front end first")
    arguments = parser.parse_args()
    with faults.put_in(arguments.fault) if arguments.fault else nullcontext():
        return run(arguments)


def run(arguments: argparse.Namespace) -> int:
    oracle = "addresses" if arguments.pointers else "endings" if arguments.endings else "differential"
    differential = import_module(f"tests.gcc.{oracle}")
    seeds = range(arguments.first, arguments.first + arguments.programs)
    totals: Counter[str] = Counter(faults=0)
    for start in range(0, len(seeds), _BATCH):
        faults, counts = differential.examine(seeds[start : start + _BATCH], arguments.seconds)
        totals.update(counts, faults=len(faults))
        for fault in faults:
            if arguments.reduce and oracle == "differential":
                text, fault = differential.smallest(fault, arguments.seconds)
                print("".join(f"{n:3} {line}\n" for n, line in enumerate(text.splitlines(), 1)), end="")
            print(f"seed {fault.seed}: {fault.kind}: {fault.detail}")
        print(", ".join(f"{count:,} {name}" for name, count in totals.items()), flush=True)
    return int(totals["faults"] > 0)


if __name__ == "__main__":
    sys.exit(main())
