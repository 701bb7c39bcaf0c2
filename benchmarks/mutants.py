"""Change one operator or number in the assertions of benchmark problems, and compare us with Spacer.

Spacer gets a mutant through `oasis lower --to horn`, so the engine is tested and the front end is not. If
`--shared` has the judge, a SyGuS problem reaches Spacer without any of our code.
Exits with 1 if we contradict Spacer.
"""

from __future__ import annotations

import argparse
import random
import re
import sys
from collections import Counter

import sets

from oasis_engine import Options, Session

_SETS = ["paper", "lustre", "sygus-v1", "buried-20", "c-loopy", "c-hola", "c-unsafe"]
_SYGUS_SWAPS = {"<": ["<=", ">"], "<=": ["<", "="], ">": [">=", "<"], ">=": [">", "="], "=": ["distinct"],
                "and": ["or"], "or": ["and"], "not": ["and"], "=>": ["or"], "+": ["-"]}  # fmt: skip
_C_SWAPS = {"<": ["<=", ">"], "<=": ["<", "=="], ">": [">=", "<"], ">=": [">", "=="], "==": ["!=", "<=", ">"],
            "!=": ["==", "<"], "&&": ["||"], "||": ["&&"], "+": ["-"]}  # fmt: skip


def mutants(text: str, sygus: bool) -> list[tuple[int, int, str]]:
    """Each is a replacement of `text[start:end]`."""
    if sygus:
        post = re.findall(r"\(inv-constraint(?:\s+[^\s()]+){3}\s+([^\s()]+)", text)[0]
        assertion = rf"\(define-fun\s+{re.escape(post)}\s.*?(?=\(define-fun|\(inv-constraint)"
    else:
        # The second form is the test that guards a jump to `assert(false)`.
        assertion = r"assert\s*\([^;]*;|if\s*\([^;]*goto ERROR"
    words, swaps = (
        re.compile(r"[^\s()]+" if sygus else r"\w+|[<>=!&|+]+"),
        _SYGUS_SWAPS if sygus else _C_SWAPS,
    )
    found = []
    for region in re.finditer(assertion, text, re.DOTALL):
        for word in words.finditer(text, *region.span()):
            is_number = re.fullmatch(r"0|[1-9][0-9]*", word[0])
            others = [str(abs(int(word[0]) + by)) for by in (1, -1)] if is_number else swaps.get(word[0], [])
            found += [(word.start(), word.end(), other) for other in dict.fromkeys(others)]
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    sets.add_shared(parser)
    parser.add_argument("--sets", nargs="+", default=_SETS)
    parser.add_argument("--mutants", type=int, default=500, help="at most one for each problem")
    parser.add_argument("--timeout", type=int, default=3)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    folders = [sets.folder(arguments.shared, name) for name in arguments.sets]
    paths = sorted(path for folder in folders for path in folder.rglob("*") if path.suffix in (".c", ".sl"))
    source, options = random.Random(arguments.seed), Options(timeout=arguments.timeout, checks=("assert",))
    counts: Counter[tuple[str, str]] = Counter()
    with Session(remember=False) as session:
        for path in source.sample(paths, len(paths)):
            text, sygus = path.read_text(errors="replace"), path.suffix == ".sl"
            if counts.total() == arguments.mutants or not (choices := mutants(text, sygus)):
                continue
            start, end, other = source.choice(choices)
            text = text[:start] + other + text[end:]
            ours, theirs = session.check_text(text, "sygus" if sygus else "c", options).verdict, "unknown"
            if ours != "error":
                clauses = sets.clauses(session, arguments.shared, path, options, text)
                theirs, _ = sets.spacer(clauses, arguments.timeout)
            counts[ours, theirs] += 1
            if ours == "error" or (ours != theirs and theirs != "unknown"):
                print(f"{path}, `{other}` at offset {start}: we say {ours}, Spacer {theirs}", flush=True)
    print("| We | Spacer | Mutants |\n|---|---|---|")
    for (ours, theirs), count in sorted(counts.items()):
        print(f"| {ours} | {theirs} | {count} |")
    return int(counts["safe", "unsafe"] + counts["unsafe", "safe"] > 0)


if __name__ == "__main__":
    sys.exit(main())
