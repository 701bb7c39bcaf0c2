"""How much the editor says of other people's C: the real server's diagnostics, with its default settings.

A NAME is a header of stb, which is opened with its implementation switched on.
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from pathlib import Path

import sets
from editor import Editor, Json

sys.path.insert(0, str(Path(__file__).parent.parent))

from tests.oracles import corpora

_LEVELS = ("error", "warning", "information", "hint")


def diagnostics(editor: Editor, source: corpora.Source) -> list[Json]:
    """Those that stand when the run is over."""
    found: list[Json] = []

    def is_over(message: Json) -> bool:
        params = message.get("params") or {}
        if params.get("uri") != source.path.as_uri():
            return False
        found[:] = params.get("diagnostics", found)
        return params.get("state", "running") not in ("running", "unchecked")

    editor.send("workspace/didChangeConfiguration", {"settings": {"defines": source.defines}})
    editor.open(str(source.path).lstrip("/"), source.text)
    editor.wait(is_over)
    editor.send("textDocument/didClose", {"textDocument": {"uri": source.path.as_uri()}})
    return found


def row(name: str, counts: Counter[str]) -> list[object]:
    loud = counts["error"] + counts["warning"]
    return [
        name,
        counts["lines"],
        *(counts[level] for level in _LEVELS),
        f"{500 * loud / counts['lines']:.1f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="by default, all that clang accepts")
    parser.add_argument("--alarms", action="store_true", help="print the errors and warnings")
    arguments = parser.parse_args()
    editor, files = Editor(), {}
    for source in corpora.stb():
        if source.path.name in arguments.names or (not arguments.names and source.is_accepted()):
            found = diagnostics(editor, source)
            files[source.path.name] = Counter(_LEVELS[each["severity"] - 1] for each in found)
            files[source.path.name]["lines"] = source.text.count("\n")
            for each in (each for each in found if arguments.alarms and each["severity"] <= 2):
                place = f"{source.path.name}:{each['range']['start']['line'] + 1}"
                print(
                    f"{place}: {_LEVELS[each['severity'] - 1]}: {each['code']}: {each['message']}", flush=True
                )
    editor.server.terminate()
    files["all"] = sum(files.values(), Counter())
    header = ["file", "lines", *_LEVELS, "errors and warnings in 500 lines"]
    print(sets.table(header, [row(name, counts) for name, counts in files.items()]))


if __name__ == "__main__":
    main()
