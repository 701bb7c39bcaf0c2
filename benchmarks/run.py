"""Run folders of problems beside Spacer.

Files are checked one at a time on a warm worker. A peer's time is that of its whole process. Spacer gets a
problem as `oasis lower --to horn` writes it. If `--shared` has the tools, it gets SyGuS problems without any
of our code, invariants are measured, and an independent judge checks each one. An answer is wrong if it
contradicts `expected.tsv` or the judge. Exits with 1 if one is.
"""

from __future__ import annotations

import argparse
import json
import re
import statistics
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import sets

from oasis_engine import Options, Session

_DECIDED = ("safe", "unsafe")
_CHECKS = {
    "c-termination": ("termination",),
    "c-pointers": ("assert", "division", "bounds", "memory"),
    "c-conformance": Options().checks,
}
_PEERS = {"spacer": "spacer-global", "cvc5": "cvc5"}


class Row(NamedTuple):
    """`size` counts symbols and numbers. `stray` says that a variable added to a buried
    problem is called relevant."""

    set: str
    file: str
    solver: str
    verdict: str
    seconds: float
    size: int = 0
    wrong: bool = False
    prover: str = ""
    judged: str = ""
    stray: bool = False
    checks: tuple[str, ...] = ()


def ours(
    session: Session, name: str, case: sets.Case, options: Options, arguments: argparse.Namespace
) -> Row:
    result = session.check_file(case.path, options)
    row = Row(name, str(case.path), "oasis", result.verdict, result.seconds, checks=options.checks)
    provers = sorted({check.prover for check in result.checks if check.prover})
    row = row._replace(wrong=contradicts(row.verdict, case), prover="+".join(provers))
    if result.language != "sygus" or result.verdict != "safe":
        return row
    if name.startswith("buried"):
        row = row._replace(
            stray=not sets.original_variables(result.text).issuperset(result.loops[0].relevant)
        )
    judge, peers = sets.tool(arguments.shared, "sygus_judge"), sets.tool(arguments.shared, "peers")
    if not judge or not peers:
        return row
    answer = result.loops[0].invariant
    judged = "" if arguments.no_judge else judge.judge(result.text, answer)
    size = peers.size(judge.read(answer)[0][4])
    return row._replace(size=size, judged=judged, wrong=row.wrong or judged.startswith("invalid"))


def theirs(session: Session, name: str, case: sets.Case, peer: str, options: Options, shared: Path) -> Row:
    size = 0
    if case.path.suffix == ".sl" and (peers := sets.tool(shared, "peers")):
        verdict, seconds, size = peers.run(_PEERS[peer], str(case.path), options.timeout)
    else:
        verdict, seconds = sets.spacer(sets.clauses(session, shared, case.path, options), options.timeout)
    return Row(name, str(case.path), peer, verdict, seconds, size, contradicts(verdict, case))


def contradicts(verdict: str, case: sets.Case) -> bool:
    return {verdict, case.expected} == set(_DECIDED)


def summary(rows: list[Row]) -> str:
    lines: list[list[object]] = []
    for name, solver in dict.fromkeys((row.set, row.solver) for row in rows):
        own = [row for row in rows if (row.set, row.solver) == (name, solver)]
        sizes, times = [row.size for row in own if row.size], [row.seconds for row in own]
        decided = f"{sum(row.verdict in _DECIDED for row in own)} of {len(own)}"
        timing = f"{statistics.median(times):.3f}", f"{sum(times):.1f}"
        size = f"{statistics.median(sizes):g}" if sizes else ""
        lines.append([name, solver, decided, sum(row.wrong for row in own), *timing, size])
    return sets.table(["Set", "Solver", "Decided", "Wrong", "Median s", "Total s", "Median size"], lines)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    sets.add_shared(parser)
    parser.add_argument("sets", nargs="+", metavar="SET", help="a folder, or a name in --shared")
    parser.add_argument(
        "--checks", metavar="LIST", help="as for `oasis check`; by default `assert`, or those of a known set"
    )
    parser.add_argument("--engine", choices=("auto", "oasis"), default="auto")
    parser.add_argument("--without", nargs="+", default=(), metavar="PROVER", help="switch provers off")
    parser.add_argument("--peers", nargs="*", choices=_PEERS, default=["spacer"])
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every N-th file")
    parser.add_argument("--match", default="", metavar="REGEX", help="take the files whose path matches")
    parser.add_argument("--slow", type=float, default=3, metavar="S", help="list the files that take longer")
    parser.add_argument("--no-judge", action="store_true")
    parser.add_argument("--save", type=Path, metavar="FILE", help="write every row, as JSON lines")
    arguments = parser.parse_args()
    if "cvc5" in arguments.peers and not sets.tool(arguments.shared, "peers"):
        parser.error("cvc5 is run by tools/peers.py, which --shared does not have")
    return arguments


def main() -> int:
    arguments = parse()
    options = Options(
        timeout=arguments.timeout, engine=arguments.engine, checks=("assert",), without=arguments.without
    )
    rows: list[Row] = []
    with Session(remember=False) as session:
        session.check_text("i = 0; while (i < 9) i++; assert(i == 9);", "loop", Options(engine="oasis"))
        for name in arguments.sets:
            listed = arguments.checks and tuple(arguments.checks.split(","))
            checks = listed or _CHECKS.get(Path(name).name, ("assert",))
            options = replace(options, checks=checks)
            chosen = [
                c for c in sets.cases(arguments.shared, name) if re.search(arguments.match, str(c.path))
            ]
            for case in chosen[:: arguments.every]:
                rows.append(row := ours(session, name, case, options, arguments))
                doubtful = row.wrong or row.stray or row.judged not in ("", "valid")
                if doubtful or row.verdict not in _DECIDED or row.seconds > arguments.slow:
                    marks = [row.prover, row.judged, "WRONG" * row.wrong, "stray variable" * row.stray]
                    print(row.file, row.verdict, f"{row.seconds:.1f} s", *filter(None, marks), flush=True)
                peers = [peer for peer in arguments.peers if peer == "spacer" or case.path.suffix == ".sl"]
                peers = [] if "termination" in options.checks else peers
                rows += [theirs(session, name, case, peer, options, arguments.shared) for peer in peers]
    own = [row for row in rows if row.solver == "oasis"]
    print(summary(rows))
    print("Found by:", dict(Counter(row.prover for row in own if row.verdict in _DECIDED).most_common()))
    print("Judged:", dict(Counter(row.judged for row in own if row.judged)) or "nothing")
    if arguments.save:
        arguments.save.write_text("".join(json.dumps(row._asdict()) + "\n" for row in rows))
    return int(any(row.wrong for row in own))


if __name__ == "__main__":
    sys.exit(main())
