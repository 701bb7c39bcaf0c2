"""Run Frama-C's WP on what `oasis annotate` prints, for the programs of a set that we prove.

A program is completed if WP proves every goal. Needs `frama-c`, and provers known to `why3 config detect`.
"""

from __future__ import annotations

import argparse
import re
import signal
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import sets

from oasis_engine import Options, Result, Session
from oasis_engine.cli import annotating


def open_goals(
    program: Path, seconds: int, steps: int | None, only: str = "", provers: str = "z3"
) -> list[str]:
    """The first goal that WP could not prove, or what it could not read. `only` chooses properties."""
    command = f"frama-c -wp -wp-prover {provers} -wp-par 1 -wp-timeout {seconds}".split()
    command += ["-wp-steps", str(steps)] if steps else []
    command += [f"-wp-prop={only}"] if only else []
    # WP takes the preconditions of a program's entry point for goals, which nothing can prove.
    command += ["-lib-entry"] * bool(re.search(r"\bmain\s*\((?!\s*(void\s*)?\))", program.read_text("utf-8")))
    output = ""
    with subprocess.Popen(
        [*command, str(program)],
        cwd=program.parent,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as run:
        for line in run.stdout or ():
            output += line
            if goal := re.search(r"Goal (\w+) : (?!Valid)", line):
                run.send_signal(signal.SIGINT)
                run.communicate()
                return [goal[1]]
    counts = re.search(r"Proved goals: +(\d+) / (\d+)", output)
    is_complete = run.returncode == 0 and counts and counts[1] == counts[2]
    return [] if is_complete else [" ".join(output.split())[-300:]]


def variants(paths: list[Path], seconds: int, provers: str) -> None:
    """A program's variants count as proved if all its goals on variants and invariants are."""
    counts: Counter[str] = Counter()
    with Session(remember=False) as session, tempfile.TemporaryDirectory() as folder:
        for path in paths:
            result = session.check_file(path, Options(timeout=seconds))
            annotated = result.annotated()
            written = annotated.count("loop variant") - result.text.count("loop variant")
            counts.update(loops=len(result.loops), written=written)
            if written:
                program = Path(folder) / "annotated.c"
                program.write_text(annotated, encoding="utf-8", newline="")
                goals = open_goals(program, seconds, None, "@variant,@invariant,@assigns", provers)
                counts["proved"] += 0 if goals else written
                if goals:
                    print(path, *goals, flush=True)
    print(
        f"{counts['written']} variants are written for {counts['loops']} loops. WP proves {counts['proved']}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    sets.add_shared(parser)
    parser.add_argument("--set", default="c-loopy", help="a folder, or a name in --shared")
    parser.add_argument("--every", type=int, default=1, help="take every n-th program")
    parser.add_argument("--timeout", type=int, default=10, help="seconds for a program")
    parser.add_argument("--goal-timeout", type=int, help="seconds for a goal of WP; by default, the same")
    parser.add_argument(
        "--steps", type=int, help="z3's work for a goal, which a busy machine does not shorten"
    )
    parser.add_argument("--provers", default="z3", help="as for -wp-prover, such as cvc4")
    parser.add_argument("--once", action="store_true", help="do not annotate the annotated program again")
    parser.add_argument("--keep", type=Path, help="a folder for the annotated programs that WP leaves open")
    parser.add_argument(
        "--variants", action="store_true", help="count the variants that are written, instead"
    )
    arguments = parser.parse_args()
    root = sets.folder(arguments.shared, arguments.set)
    if arguments.variants:
        variants(sorted(root.rglob("*.c"))[:: arguments.every], arguments.timeout, arguments.provers)
        return
    options = Options(timeout=arguments.timeout, checks=("assert",))
    counts: Counter[str] = Counter()
    with Session(remember=False) as session, tempfile.TemporaryDirectory() as folder:

        def check(text: str, options: Options) -> Result:
            return session.check_text(text, "c", options)

        for path in sorted(root.rglob("*.c"))[:: arguments.every]:
            result = session.check_file(path, options)
            counts["programs"] += 1
            if result.verdict != "safe":
                print(path.relative_to(root), result.verdict, flush=True)
                continue
            annotated = annotating.annotated(result, options, check)
            program = Path(folder) / "annotated.c"
            program.write_text(annotated, encoding="utf-8", newline="")
            seconds = arguments.goal_timeout or arguments.timeout
            goals = open_goals(program, seconds, arguments.steps, provers=arguments.provers)
            changes_again = (
                not arguments.once
                and annotating.annotated(check(annotated, options), options, check) != annotated
            )
            counts.update(proved=1, completed=int(not goals), unstable=int(changes_again))
            if goals or changes_again:
                print(path.relative_to(root), *goals, *["changes again"] * changes_again, flush=True)
                if arguments.keep:
                    arguments.keep.mkdir(parents=True, exist_ok=True)
                    (arguments.keep / "-".join(path.relative_to(root).parts)).write_bytes(
                        program.read_bytes()
                    )
    print(f"We prove {counts['proved']} of {counts['programs']}.", end=" ")
    print(
        f"WP completes {counts['completed']} ({counts['completed'] / max(counts['proved'], 1):.1%}).", end=" "
    )
    print("" if arguments.once else f"Annotating again changes {counts['unstable']}.")


if __name__ == "__main__":
    main()
