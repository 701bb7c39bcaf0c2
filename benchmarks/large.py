"""Large files: three headers of stb, a save in one of them, and a file ten times as long."""

from __future__ import annotations

import argparse
import statistics
import sys
import threading
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

import psutil
import sets

sys.path.insert(0, str(Path(__file__).parent.parent))

from oasis_engine import Options, Result, Session
from tests.oracles import corpora

_KINDS = ("assert", "division", "bounds", "memory", "termination")
_EDITED = {"image": "stbi__zbuild_huffman", "truetype": "stbtt__buf_get", "vorbis": "compute_codewords"}
_STATES = ["proved", "violated", "with needs", "no simple proof", "other reason", "out of time"]
_SAVES = 5
_UNIT = """
struct ring{k} {{ int size, cells[16]; }};
static int at{k}(const struct ring{k} *r, int i) {{ return r->cells[i & 15] + {k}; }}
int total{k}(const struct ring{k} *r, const int *weight, int n) {{
  int sum = 0, seen[8] = {{0}};
  for (int i = 0; i < n; i++) {{ sum += weight[i] * at{k}(r, i); seen[i % 8]++; }}
  for (int i = 7; i > 0; i--) if (seen[i] > {k}) sum /= seen[i];
  return sum;
}}"""


def _header(name: str) -> tuple[Path, tuple[str, ...]]:
    return corpora.STB / f"stb_{name}.h", (f"STB_{name.upper()}_IMPLEMENTATION",)


def _states(result: Result) -> Counter[str]:
    """A check with `no simple proof` was swept, and has a cause, but the time did not last for a search."""
    found = Counter[str]()
    for check in result.checks:
        is_rough = (check.reason or "").startswith("no simple")
        open = "with needs" if check.needs else "no simple proof" if is_rough else "other reason"
        found["out of time" if check.timed_out else open if check.status == "unknown" else check.status] += 1
    return found


def whole(options: Options) -> None:
    rows: list[list[object]] = []
    for name in _EDITED:
        (path, defines), peak, me = _header(name), 0, psutil.Process()
        with Session() as session:
            job = session.submit_file(str(path), replace(options, defines=defines))
            while not job.done():
                time.sleep(0.1)
                peak = max(peak, sum(each.memory_info().rss for each in (me, *me.children())))
        counts = _states(job.result())
        rows.append([path.name, counts.total(), *(counts[each] for each in _STATES), peak // 2**20])
    print(sets.table(["File", "Checks", *_STATES, "Peak MB"], rows))


def _save(
    session: Session, path: Path, text: str, at: int, options: Options, function: str
) -> tuple[float, float]:
    """Seconds until the edit's own check has its result, and all the function's asked checks have theirs.

    The rest of the file is given up.
    """
    start, done, first = time.monotonic(), threading.Event(), list[float]()

    def on_update(result: Result) -> None:
        own = [check for check in result.checks if check.function == function]
        if own and not own[0].pending:
            first.append(time.monotonic() - start)
        if own and not any(check.pending for check in own):
            done.set()

    job = session.submit(
        text, "c", options, path=str(path), document=path.name, on_update=on_update, focus=(at, at)
    )
    job.add_done_callback(lambda _: done.set())
    done.wait()
    seconds = time.monotonic() - start
    time.sleep(2)
    job.cancel()
    return min([*first, seconds]), seconds


def save() -> None:
    rows: list[list[object]] = []
    for name, function in _EDITED.items():
        path, defines = _header(name)
        text, options = path.read_text(), Options(defines=defines)
        at = text.index("{", text.index(f" {function}(")) + 1
        with Session(preload=True) as session:
            session.submit(text, "c", options, path=str(path), document=path.name).result()
            edits = (
                f"{text[:at]} int edit[4], step = {n}; edit[step % 4] = 0;{text[at:]}" for n in range(_SAVES)
            )
            times = [_save(session, path, edited, at, options, function) for edited in edits]
        line, every = zip(*times, strict=True)
        figures = statistics.median(line), statistics.median(every), max(every)
        rows.append([path.name, function, *(f"{each:.2f}" for each in figures)])
    print(sets.table(["File", "Edited", "The line, median s", "The function, median s", "Slowest s"], rows))


def growth() -> None:
    rows: list[list[object]] = []
    for count in (20, 200):
        text = "".join(_UNIT.format(k=k) for k in range(count))
        with Session(remember=False) as session:
            session.check_text(_UNIT.format(k=0), "c")
            start = time.monotonic()
            counts = _states(session.check_text(text, "c", Options(timeout=600, checks=_KINDS)))
            seconds = time.monotonic() - start
        rows.append([text.count("\n"), f"{seconds:.1f}", *(counts[each] for each in _STATES)])
    print(sets.table(["Lines", "Seconds", *_STATES], rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("whole", "save", "growth"))
    parser.add_argument("--engine", choices=("auto", "oasis"), default="auto", help="for `whole`")
    parser.add_argument("--without", nargs="+", default=(), metavar="PROVER", help="for `whole`")
    arguments = parser.parse_args()
    options = Options(timeout=60, checks=_KINDS, engine=arguments.engine, without=arguments.without)
    {"whole": lambda: whole(options), "save": save, "growth": growth}[arguments.what]()


if __name__ == "__main__":
    main()
