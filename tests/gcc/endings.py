"""Generated loops, compiled: a variant falls in each round, and a run that never ends does not."""

import random
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from tests.support import run

from .differential import Fault

_TYPES = {"a": "int", "b": "int", "n": "int", "u": "unsigned", "c": "unsigned char", "s": "short"}
_NAME = re.compile(rf"\b[{''.join(_TYPES)}]\b")
_RUNS, _EDGES = 60, (255, 256, 32767, -32768, 2**31 - 1, -(2**31), 1000)
_HARNESS = r"""
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
enum { FUEL = 70000 };
typedef __int128 big;
static sigjmp_buf out;
static long rounds[99], total, judged;
static big old[99][9];
static int at;
static void trapped(int signal) { siglongjmp(out, 1); }
static void visit(int line, int count, big *ranks) {
  int falls = 0, level = 0;
  for (; level < count && !falls; level++) {
    falls = 0 <= old[line][level] && ranks[level] < old[line][level];
    if (ranks[level] > old[line][level] && ranks[level] >= 0) break;
  }
  at = line;
  if (count >= 0 && rounds[line] && (judged++, !falls)) siglongjmp(out, 2);
  for (level = 0; level < count; level++) old[line][level] = ranks[level];
  if (++rounds[line] > FUEL) siglongjmp(out, 3);
  if (++total > 30 * FUEL) siglongjmp(out, 4);
}
FUNCTIONS
int main(void) {
  static const char *outcomes[] = {"ends", "overflows", "slips", "stays", "is-slow"};
  static long v[7];
  signal(SIGILL, trapped), signal(SIGTRAP, trapped), signal(SIGFPE, trapped);
  while (scanf("%ld%ld%ld%ld%ld%ld%ld", v, v + 1, v + 2, v + 3, v + 4, v + 5, v + 6) == 7) {
    total = judged = 0;
    int outcome = sigsetjmp(out, 1);
    if (!outcome) all[v[0]](v[1], v[2], v[3], v[4], v[5], v[6]);
    printf("%s %d %ld\n", outcomes[outcome], at, judged);
  }
}
"""


def generate(seed):
    chance = random.Random(seed)
    pick = chance.choice

    def operand():
        return pick([*_TYPES, *map(str, (0, 1, 2, 7, 100, 255))])

    def test(name):
        return f"{name} {pick(['<', '<', '>', '>', '<=', '>=', '!='])} {operand()}"

    def update(name):
        forms = [
            "{0}++",
            "{0}--",
            "{0} += 2",
            "{0} -= 3",
            "{0} /= 2",
            "{0} += {1}",
            "{0} -= {1}",
            "{0} = {1}",
        ]
        return pick([*forms, *forms[:2] * 2, "{0} = {0} * 2", "{0} = {0} % 5"]).format(name, operand()) + ";"

    def loop(depth):
        counter, other = chance.sample(list(_TYPES), 2)
        lines = [f"while ({test(counter)}{f' && {test(other)}' * (chance.random() < 0.2)}) {{"]
        lines += loop(depth + 1) if not depth and chance.random() < 0.3 else []
        lines += [f"if ({test(other)}) {pick([update(other), update(counter), 'break;'])}"] * pick([0, 1])
        return [*lines, update(counter), *[update(other)] * pick([0, 0, 1]), "}"]

    head = f"void f{seed}({', '.join(f'{type} {name}' for name, type in _TYPES.items())}) {{"
    return [head, *[f"if ({test(pick(list(_TYPES)))}) return;"] * pick([0, 1]), *loop(0), "}"]


def examine(seeds, seconds):
    """The faults in the programs of these seeds, and how much was put to the test."""
    programs = {seed: generate(seed) for seed in seeds}
    options = {"checks": ("termination",), "timeout": seconds}
    return compare(
        {seed: (lines, run("\n".join(lines), "c", **options).checks) for seed, lines in programs.items()}
    )


def compare(cases):
    runs, counts, faults = [], Counter(programs=len(cases)), {}
    for index, (seed, (_, checks)) in enumerate(cases.items()):
        chance = random.Random(seed)
        counts.update(check.status for check in checks)
        for _ in range(_RUNS):
            values = [
                chance.choice(_EDGES) if chance.random() < 0.1 else chance.randint(-9, 20) for _ in _TYPES
            ]
            runs.append((seed, None, [index, *values]))
        for check in (check for check in checks if check.endless):
            given = {read.name: read.value for read in check.inputs}
            runs.append((seed, check, [index, *(given.get(name, 0) for name in _TYPES)]))
    results = _execute(cases, "".join(" ".join(map(str, values)) + "\n" for _, _, values in runs))
    for (seed, check, values), result in zip(runs, results, strict=True):
        outcome, line, judged = result.split()
        counts["rounds"] += int(judged)
        is_kept = check and (
            (outcome, int(line)) == ("stays", check.range.line)
            or outcome in ("is-slow", "overflows" * check.endless.may_overflow)
        )
        if outcome == "slips" or (check and not is_kept):
            kind = "false variant" if outcome == "slips" else "false endless run"
            faults.setdefault((seed, kind), Fault(seed, kind, f"{outcome} on line {line} from {values[1:]}"))
    return list(faults.values()), counts


def _watched(lines, checks):
    """A loop with no proof has -1 ranks."""
    proofs = {check.range.line: check.variant for check in checks if check.status == "proved"}
    for number, line in enumerate(lines, 1):
        ranks = [_NAME.sub(r"(big)\g<0>", rank) for rank in proofs.get(number, ())]
        count = len(ranks) if number in proofs else -1
        visit = f"visit({number}, {count}, (big[]){{{', '.join([*ranks, '0'])}}})"
        yield line.replace("while (", f"rounds[{number}] = 0; while ({visit}, ")


def _execute(cases, requests):
    functions = [line for lines, checks in cases.values() for line in _watched(lines, checks)]
    functions.append(f"static typeof(f{next(iter(cases))}) *all[] = {{{', '.join(f'f{s}' for s in cases)}}};")
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(folder, "loops.c"), Path(folder, "loops")
        source.write_text(_HARNESS.replace("FUNCTIONS", "\n".join(functions)))
        flags = "-w", "-fsanitize=signed-integer-overflow", "-fsanitize-undefined-trap-on-error"
        subprocess.run(["gcc", *flags, source, "-o", program], check=True)
        done = subprocess.run([program], input=requests, capture_output=True, text=True, check=True)
    return done.stdout.splitlines()
