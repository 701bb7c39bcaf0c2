"""How time and memory grow: with variables added to bury a problem, and with the size of a C file."""

from __future__ import annotations

import argparse
import random
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable

import psutil
import sets

from oasis_engine import Options, Session

_READ = """
import gc, resource, sys, time
from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.read import read
gc.set_threshold(20_000, 10, 10)  # as in a worker
read("void f(int i) { while (i) i--; }", "c", ReadOptions())
text, memory, start = sys.stdin.read(), resource.getrusage(0).ru_maxrss, time.process_time()
assert not read(text, "c", ReadOptions()).errors
print(time.process_time() - start, (resource.getrusage(0).ru_maxrss - memory) / 1024)
"""


def functions(count: int) -> str:
    body = "int i = 0, s = 0; while (i < n) { i++; s += 2; } assert(s == 2 * i); return s;"
    return "".join(f"int f{k}(int n) {{ {body} }}\n" for k in range(count))


def statements(count: int) -> str:
    body = "".join(f"if (x > {k}) y += x; else x--;\n" for k in range(count))
    return f"void f(int x, int y) {{ while (x) {{ {body} }} assert(y); }}"


def variables(count: int) -> str:
    names = ", ".join(f"v{k} = {k}" for k in range(count + 1))
    body = "".join(f"if (n > {k}) v{k + 1} += v{k};\n" for k in range(count))
    return f"void f(int n) {{ int {names}; while (n--) {{ {body} }} assert(v{count}); }}"


def reading() -> None:
    rows: list[list[object]] = []
    shapes: list[Callable[[int], str]] = [functions, statements, variables]
    for shape in shapes:
        row: list[object] = [shape.__name__]
        for count in (500, 5000):
            command = [sys.executable, "-c", _READ]
            done = subprocess.run(command, input=shape(count), capture_output=True, text=True, check=True)
            row.append("{:.2f} s, {:.0f} MB".format(*map(float, done.stdout.split())))
        rows.append(row)
    print(sets.table(["To read and lower", "500", "5,000"], rows))


def _watch(peak: list[int], done: threading.Event) -> None:
    while not done.wait(0.02):
        peak.append(max((child.memory_info().rss for child in psutil.Process().children()), default=0))


def buried(arguments: argparse.Namespace) -> None:
    if not (tool := sets.tool(arguments.shared, "confound")):
        raise SystemExit("problems are buried by tools/confound.py, which --shared does not have")
    safe = [
        c.path
        for c in sets.cases(arguments.shared, "paper")
        if c.expected == "safe" and "2018" in c.path.parts
    ]
    paths = random.Random(0).sample(safe, arguments.problems)
    rows: list[list[object]] = []
    for engine, added in ((engine, added) for engine in ("oasis", "auto") for added in (20, 200)):
        peak, done, times, decided, clean = [0], threading.Event(), [], 0, 0
        with Session(remember=False) as session:
            session.check_text("i = 0; while (i < 9) i++; assert(i == 9);", "loop", Options(engine=engine))
            watcher = threading.Thread(target=_watch, args=(peak, done))
            watcher.start()
            for seed, path in enumerate(paths, 1000):
                text, own = tool.confound(path.read_text(), added, seed)
                start = time.monotonic()
                result = session.check_text(text, "sygus", Options(engine=engine))
                times.append(time.monotonic() - start)
                decided += result.verdict == "safe"
                clean += result.verdict == "safe" and set(result.loops[0].relevant) <= set(own)
            done.set()
            watcher.join()
        timing = f"{statistics.median(times):.2f}", f"{sum(times):.0f}"
        rows.append([engine, added, f"{decided} of {len(paths)}", clean, *timing, max(peak) // 2**20])
    print(
        sets.table(
            ["Engine", "Added", "Proved", "With no added variable", "Median s", "Total s", "Peak MB"], rows
        )
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    sets.add_shared(parser)
    parser.add_argument("what", choices=("buried", "reading"))
    parser.add_argument("--problems", type=int, default=60, help="how many of the 2018 problems to bury")
    arguments = parser.parse_args()
    if arguments.what == "buried":
        buried(arguments)
    else:
        reading()


if __name__ == "__main__":
    main()
