"""Installed outside the checkout, from the wheel and from a git URL, both commands do their job."""

import json
import shutil
import subprocess
import sys

import pytest

from tests.support import EXAMPLES, PATIENCE, ROOT


def framed(message):
    body = json.dumps({"jsonrpc": "2.0", **message}).encode()
    return b"Content-Length: %d\r\n\r\n%b" % (len(body), body)


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_installed(tmp_path, origin):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout

    if origin == "wheel":
        run(sys.executable, "-m", "build", "--outdir", "dist", ROOT)
    run(sys.executable, "-m", "venv", "env")
    source = next(tmp_path.glob("dist/*.whl")) if origin == "wheel" else f"git+{ROOT.as_uri()}"
    run("env/bin/pip", "install", source)
    shutil.copytree(EXAMPLES, tmp_path / "examples", ignore=shutil.ignore_patterns("bugs"))
    run("env/bin/oasis", "check", "--timeout", str(PATIENCE), "examples")
    run("env/bin/oasis", "check", "--timeout", str(PATIENCE), "--engine", "oasis", "examples/paper.loop")

    item = {"uri": "untitled:a", "languageId": "loop", "version": 1, "text": "x = 0; assert(x);"}
    messages = [
        {"id": 1, "method": "initialize", "params": {"capabilities": {}}},
        {"method": "initialized", "params": {}},
        {"method": "textDocument/didOpen", "params": {"textDocument": item}},
    ]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(["timeout", str(PATIENCE), "env/bin/oasis-lsp"], cwd=tmp_path, **pipes) as server:
        server.stdin.write(b"".join(map(framed, messages)))
        heard = b""
        while b"This assertion fails" not in heard:
            heard += (more := server.stdout.read(4096))
            assert more, heard
        server.terminate()
