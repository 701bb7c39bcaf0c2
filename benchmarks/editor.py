"""The language server over real stdio, with its default settings: how soon it answers, and its memory."""

from __future__ import annotations

import itertools
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil

_EXAMPLES = Path(__file__).parent.parent / "examples"
_HARD = """assume(n >= 1 && n <= 1000000000); x = n; steps = 0;
while (x != 1) { x = x % 2 == 0 ? x / 2 : 3 * x + 1; steps++; } assert(steps <= 5000);"""
Json = dict[str, Any]


class Editor:
    def __init__(self) -> None:
        command = Path(sys.executable).parent / "oasis-lsp"
        self.server = subprocess.Popen([command], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._numbers = itertools.count(1)
        self.ask("initialize", {"capabilities": {"experimental": {"oasisStatus": True}}})
        self.send("initialized", {})

    def send(self, method: str, params: Json, **more: int) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.server.stdin.flush()

    def wait(self, wanted: Callable[[Json], bool]) -> Json:
        while True:
            headers = dict(line.decode().split(": ") for line in iter(self.server.stdout.readline, b"\r\n"))
            if wanted(message := json.loads(self.server.stdout.read(int(headers["Content-Length"])))):
                return message

    def ask(self, method: str, params: Json) -> float:
        number, start = next(self._numbers), time.perf_counter()
        self.send(method, params, id=number)
        self.wait(lambda message: message.get("id") == number and "method" not in message)
        return time.perf_counter() - start

    def open(self, name: str, text: str) -> None:
        item = {"uri": f"file:///{name}", "languageId": "", "version": 0, "text": text}
        self.send("textDocument/didOpen", {"textDocument": item})

    def save(self, name: str, text: str) -> float:
        """Change the text and save at once. Gives the time until the final result is shown."""
        document, start = {"uri": f"file:///{name}", "version": next(self._numbers)}, time.perf_counter()
        self.send("textDocument/didChange", {"textDocument": document, "contentChanges": [{"text": text}]})
        self.send("textDocument/didSave", {"textDocument": document})

        def is_final(message: Json) -> bool:
            status = message["params"] if message.get("method") == "oasis/status" else {}
            return document.items() <= status.items() and status["state"] not in ("running", "unchecked")

        assert self.wait(is_final)["params"]["state"] in ("proved", "violated", "empty")
        return time.perf_counter() - start

    def megabytes(self) -> int:
        server = psutil.Process(self.server.pid)
        return sum(process.memory_info().rss for process in (server, *server.children())) // 2**20


def function(name: str, step: int) -> str:
    loop = f"  while (i < n) {{\n    i++;\n    s += {step};\n  }}\n"
    return f"int {name}(int n) {{\n  int i = 0, s = 0;\n{loop}  assert(s == {step} * i);\n  return s;\n}}\n"


def main() -> None:
    editor = Editor()
    editor.open("warm.c", "")
    editor.save("warm.c", function("f", 2))
    time.sleep(5)
    times = []
    for path in sorted(_EXAMPLES.rglob("*.*")):
        editor.open(path.name, "")
        times.append(editor.save(path.name, path.read_text()))
    print(f"Save to result, examples: median {statistics.median(times):.3f} s, most {max(times):.3f} s")

    for count in (1, 200):
        before, after = (
            "".join(function(f"{s}{k}", k + 2) for k in range(count // 2 - (s == "b"))) for s in "ab"
        )
        editor.open(name := f"{count}.c", "")
        editor.save(name, before + function("edited", 999) + after)
        times = [editor.save(name, before + function("edited", count * 1000 + k) + after) for k in range(21)]
        print(f"One edited function of {count}: median {statistics.median(times):.3f} s")

    sizes = []
    for step in range(500):
        editor.save("warm.c", function("f", step + 3))
        sizes += [editor.megabytes()] if step % 100 == 99 else []
    print("Server and workers after each 100 saves:", *sizes, "MB")

    for name in ("a.loop", "b.loop"):
        editor.open(name, _HARD + f" assert(n != -{ord(name[0])});")
    time.sleep(2)
    times, place = [], {"textDocument": {"uri": "file:///warm.c"}, "position": {"line": 2, "character": 3}}
    for _ in range(200):
        times.append(editor.ask("textDocument/hover", place))
        time.sleep(0.02)
    print(
        f"Hover while both workers are busy: median {statistics.median(times):.4f} s, most {max(times):.4f} s"
    )
    print(f"Server and workers while busy: {editor.megabytes()} MB")
    editor.server.kill()


if __name__ == "__main__":
    main()
