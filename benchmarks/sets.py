"""Folders of problems, Spacer, and the optional tools in `--shared`."""

from __future__ import annotations

import argparse
import csv
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from oasis_engine import InputError, Options, Session

LANGUAGES = {".c": "c", ".loop": "loop", ".sl": "sygus"}
_QUANTIFIERS = ("fp.spacer.q3.use_qgen=true", "fp.spacer.ground_pobs=false", "fp.spacer.mbqi=false")
"""Spacer's options for invariants about all cells."""


class Case(NamedTuple):
    """`expected` is "safe", "unsafe" or "open"."""

    path: Path
    expected: str


def add_shared(parser: argparse.ArgumentParser) -> None:
    about = "a folder with sets under benchmarks/, and perhaps a judge and peers under tools/"
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help=about)


def folder(shared: Path, name: str) -> Path:
    """A set is given by its path, or by its name in `shared`."""
    for path in Path(name), shared / "benchmarks" / name:
        if path.is_dir():
            return path
    sys.exit(f"{name} is not a folder, neither here nor in {shared / 'benchmarks'}")


def cases(shared: Path, name: str) -> list[Case]:
    """The files that the set's `expected.tsv` lists or, if it has none, all its problems."""
    root = folder(shared, name)
    if (root / "expected.tsv").exists():
        with open(root / "expected.tsv", newline="") as table:
            found = [
                Case(root / row["file"], row["expected"]) for row in csv.DictReader(table, delimiter="\t")
            ]
    else:
        paths = sorted(root.rglob("*"))
        found = [Case(path, "open") for path in paths if path.suffix in LANGUAGES and path.is_file()]
    return found or sys.exit(f"{root} has no problems")


def tool(shared: Path, name: str) -> ModuleType | None:
    """One of `sygus_judge`, `peers` and `confound`, if `shared` has it."""
    if not (shared / "tools" / f"{name}.py").exists():
        return None
    sys.setrecursionlimit(100_000)
    if str(shared / "tools") not in sys.path:
        sys.path.append(str(shared / "tools"))
    return import_module(name)


def clauses(session: Session, shared: Path, path: Path, options: Options, text: str | None = None) -> str:
    """The file, or `text` in its place, as Horn clauses: the judge's if it can make them, or else ours."""
    text = path.read_text(errors="replace") if text is None else text
    if path.suffix == ".sl" and (judge := tool(shared, "sygus_judge")):
        return str(judge.Problem(text).as_horn_clauses())
    options = replace(options, include_paths=(str(path.parent), *options.include_paths))
    try:
        return session.lower(text, LANGUAGES[path.suffix], options, to="horn").result()
    except InputError:
        return ""  # Spacer answers nothing, which counts as unknown.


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
