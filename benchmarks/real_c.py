"""Check ordinary C files, such as those of Debian's source packages, and count what a user would see.

Each FOLDER is one package. Every folder of it that holds a header is an include path. Files without
a loop are left out.
"""

from __future__ import annotations

import argparse
import re
from collections import Counter
from pathlib import Path

import sets

from oasis_engine import Options, Result, Session

_LOOP = re.compile(r"\b(?:for|while)\s*\(")
_COLUMNS = ["files", "read", "loops", "with a fact", "proved", "violated", "unknown"]


def tally(result: Result) -> Counter[str]:
    counts = Counter[str](check.status for check in result.checks)
    counts.update(files=1, read=int(not result.errors), loops=len(result.loops))
    counts["with a fact"] = sum(loop.invariant is not None for loop in result.loops)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every N-th file")
    parser.add_argument("--alarms", action="store_true", help="print errors, and checks that are not proved")
    arguments = parser.parse_args()
    packages: dict[str, Counter[str]] = {}
    with Session(remember=False) as session:
        for folder in arguments.folders:
            includes = sorted({str(header.parent) for header in folder.rglob("*.h")}, key=len)
            options = Options(timeout=arguments.timeout, include_paths=tuple(includes))
            paths = [p for p in sorted(folder.rglob("*.c")) if _LOOP.search(p.read_text(errors="replace"))]
            counts = packages[folder.name] = Counter()
            for path in paths[:: arguments.every]:
                result = session.check_file(path, options)
                counts += tally(result)
                remarks = [(error.range, "error", error.text) for error in result.errors]
                remarks += [(c.range, f"{c.status} {c.kind}", c.reason or "") for c in result.checks]
                for where, kind, text in remarks if arguments.alarms else ():
                    if not kind.startswith("proved"):
                        print(f"{path}:{where.line}: {kind}: {text}", flush=True)
    packages["all"] = sum(packages.values(), Counter())
    rows: list[list[object]] = [
        [name, *(counts[key] for key in _COLUMNS)] for name, counts in packages.items()
    ]
    print(sets.table(["package", *_COLUMNS], rows))


if __name__ == "__main__":
    main()
