"""Hold the C front end against clang, on stb, gnulib and a folder of C programs.

The tokens must be clang's. Each type, constant and struct layout must be clang's or unknown, and each
division and index in clang's tree must be a check site. The whole front end must read each file without a
crash. Exits with 1 otherwise.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
import traceback
from collections import defaultdict
from pathlib import Path

import sets

sys.path.insert(0, str(Path(__file__).parent.parent))

from oasis_engine.frontend.c.program import read_c
from tests.oracles import corpora, tokens, typed
from tests.oracles.reading import TRIPLES, Tally


def examine(source: corpora.Source, target: str) -> dict[str, Tally]:
    text = source.clang("-E", "-P")
    try:
        tallies = typed.examine(text, target) if text else {}
        if tallies and target == "x86_64-linux":
            count, differences = tokens.compare(source)
            tallies["tokens"] = Tally(0 if differences else count, disagreements=differences)
        if tallies:
            read_c(source.text, "c", source.options(target=None if target == "x86_64-linux" else target))
    except Exception:
        return {"files": Tally(disagreements=[traceback.format_exc(limit=-3)])}
    return {"files": Tally(agreed=1), **tallies} if tallies else {}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="+", metavar="CORPUS", help="stb, gnulib, or a folder")
    parser.add_argument("--target", choices=TRIPLES, default="x86_64-linux")
    parser.add_argument("--only", default="", metavar="TEXT", help="take the files with this in their name")
    parser.add_argument("--reasons", action="store_true", help="print why things are unknown")
    arguments = parser.parse_args()
    totals: dict[tuple[str, str], Tally] = defaultdict(Tally)
    with tempfile.TemporaryDirectory() as scratch:
        known = {"stb": corpora.stb(), "gnulib": corpora.gnulib(scratch)}
        for corpus in arguments.corpora:
            for source in known[corpus] if corpus in known else corpora.folder(corpus):
                tallies = examine(source, arguments.target) if arguments.only in source.path.name else {}
                for oracle, tally in tallies.items():
                    totals[Path(corpus).name, oracle].add(tally)
                    for disagreement in tally.disagreements:
                        print(f"{source.path.name}: {oracle}: {disagreement}", flush=True)
    rows: list[list[object]] = []
    for (corpus, oracle), tally in totals.items():
        rows.append([corpus, oracle, tally.agreed, tally.unknown.total(), len(tally.disagreements)])
        for reason, count in tally.unknown.most_common(20 * arguments.reasons):
            print(f"{corpus}: {oracle}: {count:,} unknown: {reason}")
    print(sets.table(["corpus", "oracle", "agree", "unknown", "disagree"], rows))
    return int(any(tally.disagreements for tally in totals.values()))


if __name__ == "__main__":
    sys.exit(main())
