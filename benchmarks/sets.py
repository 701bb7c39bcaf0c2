"""The public problem sets, the peers and the judge. They live outside the project, in `--shared`."""

from __future__ import annotations

import argparse
import csv
import shutil
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

_QUANTIFIERS = ("fp.spacer.q3.use_qgen=true", "fp.spacer.ground_pobs=false", "fp.spacer.mbqi=false")
"""Spacer's options for invariants about all cells."""


class Case(NamedTuple):
    """`expected` is "safe", "unsafe" or "open"."""

    path: Path
    expected: str


def add_shared(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="holds benchmarks/ and tools/")


def cases(shared: Path, name: str) -> list[Case]:
    folder = shared / "benchmarks" / name
    with open(folder / "expected.tsv", newline="") as table:
        return [Case(folder / row["file"], row["expected"]) for row in csv.DictReader(table, delimiter="\t")]


def tool(shared: Path, name: str) -> ModuleType:
    """One of `sygus_judge`, `peers` and `confound`."""
    sys.setrecursionlimit(100_000)
    if str(shared / "tools") not in sys.path:
        sys.path.append(str(shared / "tools"))
    return import_module(name)


def spacer(clauses: str, seconds: float) -> tuple[str, float]:
    """The verdict on Horn clauses, and the time of the whole process."""
    z3 = shutil.which("z3", path=str(Path(sys.executable).parent)) or "z3"
    start = time.perf_counter()
    try:
        command = [z3, "-in", "fp.spacer.global=true", *_QUANTIFIERS * ("(Array " in clauses)]
        reply = subprocess.run(command, input=clauses, capture_output=True, text=True, timeout=seconds).stdout
    except subprocess.TimeoutExpired:
        return "unknown", seconds
    # z3 skips what it cannot read, so an answer counts only if no error comes before it.
    verdict = {"sat": "safe", "unsat": "unsafe"}.get(reply.partition("\n")[0], "unknown")
    return verdict, time.perf_counter() - start


def original_variables(text: str) -> set[str]:
    """Those of a buried problem that were there before: its first line lists them."""
    return set(text.partition("\n")[0].partition(":")[2].split())


def table(header: list[str], rows: list[list[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
