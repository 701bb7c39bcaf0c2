"""Installed outside the checkout, from the wheel and from a git URL, both commands prove an invariant of an
array, with a C compiler on PATH and without. The extension's firstStart.test.ts does so for the .vsix."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.support import EXAMPLES, PATIENCE, ROOT

PROGRAM = "#include <stdlib.h>\n" + (EXAMPLES / "largest.c").read_text()


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, tmp_path_factory):
    """The folder of the two commands."""
    home = tmp_path_factory.mktemp(request.param)

    def run(*command):
        subprocess.run(command, cwd=home, check=True)

    source = f"git+{ROOT.as_uri()}"
    if request.param == "wheel":
        run(sys.executable, "-m", "build", "--outdir", "dist", ROOT)
        [source] = home.glob("dist/*.whl")
    run(sys.executable, "-m", "venv", "env")
    run("env/bin/pip", "install", source)
    yield home / "env/bin"
    shutil.rmtree(home)


@pytest.fixture(params=[True, False], ids=["compiler", "no compiler"])
def has_compiler(request, installed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.setenv("PATH", os.pathsep.join([str(installed), *[os.environ["PATH"]] * request.param]))
    (tmp_path / "largest.c").write_text(PROGRAM)
    return request.param


def check(*words):
    command = ["oasis", "check", "--timeout", str(PATIENCE), *words]
    return subprocess.run(command, capture_output=True, check=True).stdout


def framed(message):
    body = json.dumps({"jsonrpc": "2.0", **message}).encode()
    return b"Content-Length: %d\r\n\r\n%b" % (len(body), body)


def test_the_command(has_compiler):
    report = json.loads(check("--format", "json", "largest.c"))
    assert report["verdict"] == "safe" and "\\forall" in report["loops"][0]["invariant"]
    assert ("compiler" in report["target"]) == has_compiler


def test_the_server(has_compiler, tmp_path):
    item = {"uri": (tmp_path / "largest.c").as_uri(), "languageId": "c", "version": 1, "text": PROGRAM}
    start = {"capabilities": {}, "initializationOptions": {"timeLimit": PATIENCE}}
    messages = [
        {"id": 1, "method": "initialize", "params": start},
        {"method": "initialized", "params": {}},
        {"method": "textDocument/didOpen", "params": {"textDocument": item}},
    ]
    command = [shutil.which("timeout", path=os.defpath), str(PATIENCE), "oasis-lsp"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as server:
        server.stdin.write(b"".join(map(framed, messages)))
        heard = b""
        while b"forall" not in heard.partition(b"Invariant: ")[2]:
            heard += (more := server.stdout.read(4096))
            assert more, heard
        server.terminate()


def test_the_other_languages_and_the_papers_method(installed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(installed))
    assert check("--engine", "oasis", EXAMPLES / "paper.loop", EXAMPLES / "tickets.sl").count(b": safe") == 2
