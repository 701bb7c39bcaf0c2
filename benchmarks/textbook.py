"""Prove the algorithms of `textbook/`, try each with its bug, and give Frama-C what `annotate` writes."""

from __future__ import annotations

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import sets

from oasis_engine import Options, Session

_FOLDER = Path(__file__).parent / "textbook"
_BUG = re.compile(r"// bug: `(.*)` becomes `(.*)`\n")


def is_accepted(path: Path, seconds: float, provers: str) -> bool:
    oasis = Path(sys.executable).parent / "oasis"
    annotated = subprocess.run(
        [oasis, "annotate", "--timeout", str(seconds), path], capture_output=True, text=True
    )
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, path.name)).write_text(annotated.stdout)
        command = [
            "frama-c",
            f"-cpp-extra-args=-I{_FOLDER}",
            "-wp",
            "-wp-prover",
            provers,
            "-wp-timeout",
            "5",
            str(copy),
        ]
        goals = re.search(
            r"Proved goals: +(\d+) / (\d+)", subprocess.run(command, capture_output=True, text=True).stdout
        )
    return goals is not None and goals[1] == goals[2]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--engine", choices=("auto", "oasis"), default="auto")
    parser.add_argument("--frama-c", action="store_true")
    parser.add_argument("--provers", default="z3", help="as for -wp-prover, such as z3,cvc4")
    parser.add_argument("--match", default="", metavar="REGEX")
    arguments = parser.parse_args()
    options, rows = (
        Options(timeout=arguments.timeout, engine=arguments.engine, checks=("assert",)),
        list[list[object]](),
    )
    with Session(remember=False) as session:
        for path in sorted(each for each in _FOLDER.glob("*.c") if re.search(arguments.match, each.name)):
            text = path.read_text()
            bug = _BUG.match(text)
            assert bug is not None and text[bug.end() :].count(bug[1]) == 1, path
            wrong = text[bug.end() :].replace(bug[1], bug[2])
            right, broken = (
                session.submit(each, "c", options, path=str(path)).result() for each in (text, wrong)
            )
            accepted = arguments.frama_c and is_accepted(path, arguments.timeout, arguments.provers)
            rows.append([path.stem, right.verdict, f"{right.seconds:.1f}", broken.verdict, accepted])
    print(sets.table(["Algorithm", "Verdict", "Seconds", "With its bug", "Accepted by WP"], rows))
    counts = [sum(row[n] == wanted for row in rows) for n, wanted in ((1, "safe"), (3, "unsafe"), (4, True))]
    print("Proved: {}, bugs found: {}, accepted by WP: {}".format(*counts))
    return int(any(row[1] == "unsafe" or row[3] == "safe" for row in rows))


if __name__ == "__main__":
    sys.exit(main())
