"""A real Neovim, Helix and Emacs show a failing assertion, each set up by its snippet in docs/editor.md."""

import json
import os
import pty
import re
import shutil
import subprocess
import termios

import pytest

from tests.editors.manual import blocks
from tests.support import BIN, PATIENCE

SNIPPETS = dict(blocks("editor.md"))
PATH = os.pathsep.join([str(BIN), str(BIN.parent / "editors/bin"), os.environ["PATH"]])

LINE = "/* é😀 */ assert(i == 4);"
PROGRAMS = {
    "a.loop": f"i = 0;\nwhile (i < 5) i++;\nassert(i == 5);\n{LINE}\n",
    "a.c": f"void f(void) {{ int i = 0;\nwhile (i < 5) i++;\nassert(i == 5);\n{LINE} }}\n",
}
MESSAGE = "This assertion fails with i = 5."

NEOVIM = f"""
local function errors() return vim.diagnostic.get(0, {{ severity = vim.diagnostic.severity.ERROR }}) end
vim.wait({PATIENCE}000, function() return #errors() > 0 and #vim.diagnostic.get(0) > 1 end, 20)
local at = {{ textDocument = {{ uri = vim.uri_from_bufnr(0) }}, position = {{ line = 1, character = 0 }} }}
local _, hover = next(vim.lsp.buf_request_sync(0, "textDocument/hover", at, {PATIENCE}000))
local first = errors()[1]
io.stdout:write(vim.fn.json_encode({{ first.lnum, first.col, first.message, hover.result.contents.value }}))
vim.cmd("qa!")
"""

# In batch mode there is no command loop, whose hooks start Eglot and Flymake.
EMACS = f"""
(run-hooks 'post-command-hook)
(with-timeout ({PATIENCE} (kill-emacs 1))
  (while (not (string-match "fails" (mapconcat #'flymake-diagnostic-text (flymake-diagnostics) "")))
    (flymake-start)
    (accept-process-output nil 0.1)))
(dolist (d (flymake-diagnostics))
  (princ (format "%d %s\\n" (line-number-at-pos (flymake-diagnostic-beg d)) (flymake-diagnostic-text d))))
"""


@pytest.fixture(params=PROGRAMS)
def file(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", PATH)
    for name in "HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_STATE_HOME":
        monkeypatch.setenv(name, str(tmp_path))
    (tmp_path / request.param).write_text(PROGRAMS[request.param], "utf-8")
    return request.param


def write(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)


def output(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=3 * PATIENCE)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_neovim(file, tmp_path):
    if re.match(r"NVIM v0\.[0-7]\.", output("nvim", "--version")):
        pytest.skip("the snippet is for Neovim 0.8 or newer")
    write(tmp_path / "nvim/init.lua", SNIPPETS["lua"])
    write(tmp_path / "test.lua", NEOVIM)
    reply = output("nvim", "--headless", "-n", file, "-c", "luafile test.lua", "-c", "cquit")
    row, column, message, hover = json.loads(reply)
    assert (row, column, message) == (3, LINE.encode().index(b"assert"), MESSAGE)
    assert "i <= 5" in hover


def test_emacs(file, tmp_path):
    write(tmp_path / "init.el", SNIPPETS["elisp"])
    write(tmp_path / "test.el", EMACS)
    reply = output("emacs", "--batch", "-f", "package-initialize", "-l", "init.el", file, "-l", "test.el")
    assert re.search(rf"^4 .*{MESSAGE}", reply, re.M)


def test_helix(file, tmp_path):
    if not shutil.which("hx"):
        pytest.skip("Helix is not installed")
    write(tmp_path / "helix/languages.toml", SNIPPETS["toml"])
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 120))
    command = ["timeout", "--foreground", str(PATIENCE), "hx", f"{file}:4:{LINE.index('assert') + 1}"]
    with subprocess.Popen(command, stdin=terminal, stdout=terminal, stderr=terminal) as helix:
        os.close(terminal)
        seen = b""
        try:
            # Helix draws only the cells that change, so it may skip the spaces.
            while MESSAGE.replace(" ", "").encode() not in re.sub(rb"\x1b\[[^a-zA-Z]*.| ", b"", seen):
                seen += os.read(screen, 4096)
        finally:
            helix.terminate()
    os.close(screen)
