"""What the tried checks cost: each file with no list of checks, and with the default ones listed.

The two take turns on one warm worker, and each has its fastest run counted, so that a busy machine slows
both alike.
"""

from __future__ import annotations

import argparse
import statistics

import sets

from oasis_engine import Options, Session


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    sets.add_shared(parser)
    parser.add_argument("sets", nargs="+", metavar="SET")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every N-th file")
    parser.add_argument("--rounds", type=int, default=2, metavar="N", help="runs of each file, each way")
    parser.add_argument("--timeout", type=float, default=10)
    arguments = parser.parse_args()
    default = Options(timeout=arguments.timeout)
    ways = [Options(timeout=arguments.timeout, checks=tuple(default.checks)), default]
    rows: list[list[object]] = []
    with Session(remember=False) as session:
        session.check_text("int main(void) { int a[2], *p = a; while (p < a + 2) *p++ = 0; }", "c")
        for name in arguments.sets:
            times, tried = [], set()
            programs = [case for case in sets.cases(arguments.shared, name) if case.path.suffix == ".c"]
            for number, case in enumerate(programs[:: arguments.every]):
                text, best = case.path.read_text(errors="replace"), [float("inf")] * 2
                for turn in range(number, number + 2 * arguments.rounds):
                    # A declaration that differs each time makes the worker lower the file afresh.
                    result = session.check_text(f"{text}\ntypedef int turn{turn};\n", "c", ways[turn % 2])
                    best[turn % 2] = min(best[turn % 2], result.seconds)
                    tried |= {number} if result.tried else set()
                times.append(best)
            asked, both = zip(*times, strict=True)
            medians = statistics.median(asked), statistics.median(both)
            ratios = medians[1] / medians[0], sum(both) / sum(asked)
            rows.append(
                [name, len(times), len(tried), *(f"{m:.3f}" for m in medians), *(f"{r:.2f}" for r in ratios)]
            )
    header = [
        "Set",
        "Files",
        "With tried checks",
        "Median s, asked",
        "Median s, default",
        "Ratio",
        "Of totals",
    ]
    print(sets.table(header, rows))


if __name__ == "__main__":
    main()
