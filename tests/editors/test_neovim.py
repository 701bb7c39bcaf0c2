"""A real Neovim gets diagnostics and a hover, at the right columns."""

import json
import subprocess

from tests.support import BIN, PATIENCE

SCRIPT = """
local client = vim.lsp.start_client({ cmd = { vim.env.SERVER }, init_options = { timeLimit = PATIENCE } })
vim.lsp.buf_attach_client(0, client)
local function errors() return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR }) end
vim.wait(PATIENCE * 1000, function() return #errors() > 0 and #vim.diagnostic.get(0) > 1 end, 20)
local at = { textDocument = vim.lsp.util.make_text_document_params(), position = { line = 1, character = 0 } }
local hover = vim.lsp.buf_request_sync(0, "textDocument/hover", at, PATIENCE * 1000)[client].result
local first = errors()[1]
io.stdout:write(vim.fn.json_encode({ first.lnum, first.col, first.message, hover.contents.value }))
vim.cmd("qa!")
"""


def test_diagnostics_and_hover(tmp_path):
    line = "/* é😀 */ assert(i == 4);"
    (tmp_path / "a.loop").write_text(f"i = 0;\nwhile (i < 5) i++;\nassert(i == 5);\n{line}\n")
    (tmp_path / "test.lua").write_text(SCRIPT.replace("PATIENCE", str(PATIENCE)))
    command = ["env", f"SERVER={BIN / 'oasis-lsp'}", "nvim", "--headless", "--clean", "-n", "a.loop"]
    command += ["-c", "luafile test.lua", "-c", "cquit"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True, timeout=3 * PATIENCE)
    row, column, message, hover = json.loads(done.stdout)
    assert (row, column) == (3, line.encode().index(b"assert"))
    assert message == "This assertion fails with i = 5."
    assert "i <= 5" in hover
