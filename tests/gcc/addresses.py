"""Holds what the product says about pointer programs against all their runs under AddressSanitizer."""

import re
import subprocess
import tempfile
import traceback
from collections import Counter, defaultdict
from pathlib import Path

from .claims import claims_about
from .differential import Fault
from .pointer_programs import INPUTS, PRELUDE, generate

_KINDS = {"assert": "assert", "bounds": "memory", "memory": "memory"}
_HARNESS = """
extern int line; void tell(const char *, long), fail(const char *);
int first_of_data[8] = {1}, first_of_zeros[8];  /* A global is guarded in front only by the one before. */
#define SEE(e) tell("value", e);
#define assert(e) ((e) ? (void)0 : fail("assert"))
"""
_FLAGS = "-w -fno-builtin -fno-toplevel-reorder -fsanitize=address,bounds -fsanitize-undefined-trap-on-error"


def source(lines):
    return "\n".join([*PRELUDE, *lines]).replace("MAIN", "main") + "\n"


def examine(seeds, seconds):
    """The faults in the programs of these seeds, and how much was put to the test."""
    drafts = {seed: generate(seed) for seed in seeds}
    seen = _execute(drafts)
    programs = {seed: _asserting(seed, lines, seen[seed]) for seed, lines in drafts.items()}
    faults, counts = [], Counter(programs=len(programs), runs=len(programs) * len(INPUTS))
    for seed, events in _execute(programs).items():
        try:
            claims = claims_about(source(programs[seed]), tuple(_KINDS), seconds, only_main=True)
        except Exception as error:
            faults.append(Fault(seed, f"raised {type(error).__name__}", traceback.format_exc(limit=-3)))
            continue
        examples = claims.counterexamples
        counts.update(swept=claims.swept)
        counts.update(proved=claims.proved, undecided=claims.undecided, counterexamples=len(examples))
        doubted = {(_KINDS.get(kind), line) for kind, line in claims.doubted}
        failures = {k: (kind, line) for k, kind, line, _ in events}
        found = [("false proof", f"{end} for k = {k}") for k, end in failures.items() if end not in doubted]
        for example in examples:
            end = failures.get(example.inputs[0][1])
            # C leaves open which operand goes wrong first, but they are on one line.
            if end != (_KINDS[example.kind], example.line):
                found.append(("false counterexample", f"{example} ends in {end}"))
        faults += [Fault(seed, kind, f"{detail}\n{_listing(programs[seed])}") for kind, detail in found[:1]]
    return faults, counts


def _listing(lines):
    return "\n".join(f"{number:3} {line}" for number, line in enumerate(lines, len(PRELUDE) + 1))


def _asserting(seed, lines, events):
    """Most assertions say what the runs saw. The others deny it for one input."""
    values = defaultdict(dict)
    for k, what, line, value in events:
        if what == "value":
            values[line].setdefault(k, value)

    def assertion(number, seen):
        cases = [f"k == {k} ? {value} : " for k, value in values[number].items()]
        if cases and (seed + number) % 6 == 0:
            k, value = values[number].popitem()
            return f"{{ long seen = {seen}; assert(k != {k} || seen != {value}); }}"
        return f"{{ long seen = {seen}; assert(seen == ({''.join(cases)}0)); }}"

    numbered = enumerate(lines, len(PRELUDE) + 1)
    return [assertion(number, line[4:-1]) if line.startswith("SEE") else line for number, line in numbered]


def _execute(programs):
    """For each seed, what its runs tell: the input, what happened, the line and a value."""
    parts = [_HARNESS, *PRELUDE]
    for seed, lines in programs.items():
        for number, line in enumerate(lines, len(PRELUDE) + 1):
            is_outside = f"_{seed}" in line and re.match(r"int g|(void|int|struct) .*\) \{$", line)
            is_plain = is_outside or line.startswith(("}", "int MAIN"))
            parts.append(line.replace("MAIN", f"main_{seed}") if is_plain else f"line = {number}; {line}")
    parts.append(f"int (*programs[])(void) = {{{''.join(f'main_{seed}, ' for seed in programs)}0}};")
    with tempfile.TemporaryDirectory() as folder:
        options = {"cwd": folder, "capture_output": True, "text": True, "check": True, "timeout": 600}
        harness = Path(__file__).with_suffix(".c")
        subprocess.run(["gcc", *_FLAGS.split(), harness, "-xc", "-"], input="\n".join(parts), **options)
        told = subprocess.run(["./a.out", str(len(INPUTS))], **options).stdout
    seeds, events = list(programs), {seed: [] for seed in programs}
    for index, k, what, line, value in map(str.split, told.splitlines()):
        events[seeds[int(index)]].append((int(k), what, int(line), int(value)))
    return events
