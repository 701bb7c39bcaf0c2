"""Check ordinary C files, and count what a user would see.

A PACKAGE is `stb`, `gnulib`, or a folder such as that of a Debian source package. Every folder in it that
holds a header is an include path. Files without a loop are left out, unless `--files` says otherwise, and
so are those of stb and gnulib that clang does not accept.
"""

from __future__ import annotations

import argparse
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import sets

sys.path.insert(0, str(Path(__file__).parent.parent))

from oasis_engine import Check, Options, Result, Session
from tests.oracles import corpora

_LOOP = re.compile(r"\b(?:for|while)\s*\(")
_CORPORA = ("stb", "gnulib")
_TAKES = {"loops": {True}, "others": {False}, "all": {True, False}}
_STATES = ["proved", "violated", "with needs", "unknown", "out of time"]
_GROUPS = {
    "bounds": "bounds, division",
    "division": "bounds, division",
    "memory": "memory",
    "termination": "termination",
}
_FILES = ["files", "read", "loops", "with a fact"]


def sources(package: str, scratch: str) -> Iterator[corpora.Source]:
    if package in _CORPORA:
        yield from corpora.stb() if package == "stb" else corpora.gnulib(scratch)
        return
    includes = sorted({str(header.parent) for header in Path(package).rglob("*.h")}, key=len)
    yield from (source._replace(include_paths=tuple(includes)) for source in corpora.folder(package))


def state(check: Check) -> str:
    if check.status == "unknown" and check.needs:
        return "with needs"
    return "out of time" if check.timed_out else check.status


def tally(result: Result) -> Counter[str]:
    checks = (*result.checks, *result.tried)
    counts = Counter(f"{_GROUPS.get(check.kind, 'others')}: {state(check)}" for check in checks)
    counts.update(files=1, read=int(not result.errors), loops=len(result.loops))
    counts["with a fact"] = sum(loop.invariant is not None for loop in result.loops)
    return counts


def alarms(result: Result) -> Iterator[str]:
    for error in result.errors:
        yield f"{error.header or f'{result.file}:{error.range.line}'}: error: {error.text}"
    for check in (*result.checks, *result.tried):
        if check.status != "proved":
            place = check.header or f"{result.file}:{check.range.line}"
            why = check.fault or check.reason or ""
            yield f"{place}: {state(check)} {check.kind} in {check.function}: {why}"


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("packages", nargs="+", metavar="PACKAGE")
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--checks", nargs="+", default=Options().checks, metavar="KIND")
    parser.add_argument("--files", choices=_TAKES, default="loops", help="with a loop, without, or both")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every N-th file")
    parser.add_argument("--alarms", action="store_true", help="print errors, and checks that are not proved")
    return parser.parse_args()


def main() -> None:
    arguments = parse()
    packages: dict[str, Counter[str]] = {}
    with Session(remember=False) as session, tempfile.TemporaryDirectory() as scratch:
        for package in arguments.packages:
            counts = packages[Path(package).name] = Counter()
            takes = _TAKES[arguments.files]
            chosen = [each for each in sources(package, scratch) if bool(_LOOP.search(each.text)) in takes]
            for source in chosen[:: arguments.every]:
                if package in _CORPORA and not source.is_accepted():
                    continue
                options = Options(
                    timeout=arguments.timeout,
                    checks=arguments.checks,
                    include_paths=source.include_paths,
                    defines=source.defines,
                )
                result = session.check_file(source.path, options)
                counts += (own := tally(result))
                if arguments.alarms:
                    print(f"{source.path}: {dict(own)}", *alarms(result), sep="\n", flush=True)
    packages["all"] = sum(packages.values(), Counter())
    print(
        sets.table(
            ["Package", *_FILES], [[name, *map(own.__getitem__, _FILES)] for name, own in packages.items()]
        )
    )
    groups = [*dict.fromkeys(_GROUPS.values()), "others"]
    rows: list[list[object]] = [
        [name, group, *(own[f"{group}: {each}"] for each in _STATES)]
        for name, own in packages.items()
        for group in groups
    ]
    print(sets.table(["Package", "Checks", *_STATES], rows))


if __name__ == "__main__":
    main()
