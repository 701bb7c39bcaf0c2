"""Draw the cactus plot of the SyGuS rows that `run.py --save` wrote. Needs matplotlib."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from matplotlib.figure import Figure

_LABELS = {"oasis": "oasis", "spacer": "Spacer (z3)", "cvc5": "cvc5"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", type=Path)
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()
    rows = [
        row for row in map(json.loads, arguments.rows.read_text().splitlines()) if row["file"].endswith(".sl")
    ]
    figure = Figure(figsize=(7, 3.8), dpi=130, layout="constrained")
    axes = figure.subplots()
    for solver in dict.fromkeys(row["solver"] for row in rows):
        own = [row for row in rows if row["solver"] == solver and not row["wrong"]]
        times = sorted(row["seconds"] for row in own if row["verdict"] in ("safe", "unsafe"))
        axes.plot(range(1, len(times) + 1), times, label=f"{_LABELS[solver]}: {len(times)}")
    total = len({row["file"] for row in rows})
    axes.set(yscale="log", xlabel=f"SyGuS problems decided, of {total}", ylabel="seconds for each")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(arguments.picture)


if __name__ == "__main__":
    main()
