"""What differs on Windows, with its paths, and with mocks in place of the system. No share is touched."""

import _thread
import json
import os
import sys
import threading
from concurrent.futures import Future
from types import SimpleNamespace

import pytest

from oasis_engine.api.session import wait_for
from oasis_engine.cli import arguments
from oasis_engine.frontend import source
from oasis_engine.frontend.cache import Seen
from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.read import read
from oasis_engine.project.lookup import look_up
from tests.support import PATIENCE

HOST = "no-such-host"


@pytest.fixture
def windows(monkeypatch):
    """A look at the host fails the test, before it gets to the system."""
    for module in (source, arguments):
        monkeypatch.setattr(module, "sys", SimpleNamespace(**vars(sys) | {"platform": "win32"}))

    def guarded(look):
        def stand_in(path, *more, **named):
            if HOST in str(path):
                pytest.fail(f"{path} was looked at")
            return look(path, *more, **named)

        return stand_in

    for name in ("stat", "lstat"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))


@pytest.mark.parametrize(
    ("path", "folder", "is_remote"),
    [
        (r"\\host\share\a.h", r"C:\work", True),
        ("//host/share/a.h", r"C:\work", True),
        (r"\/host\share\a.h", r"C:\work", True),
        (r"\\?\UNC\host\share\a.h", r"C:\work", True),
        (r"\??\UNC\host\share\a.h", r"C:\work", True),
        (r"\\.\pipe\a", r"C:\work", True),
        (r"\\host\shared\a.h", r"\\host\share\work", True),
        ("//HOST/share/a.h", r"\\host\share\work", False),
        (r"..\a.h", r"\\host\share\work", False),
        (r"D:\include\a.h", r"C:\work", False),
        (r"\include\a.h", r"C:\work", False),
    ],
)
def test_a_share_is_remote_unless_the_user_works_on_it(windows, monkeypatch, path, folder, is_remote):
    monkeypatch.setattr(os.path, "realpath", lambda path: path)
    assert source.is_remote(path, folder) is is_remote


def test_a_header_on_a_share_is_not_looked_for(windows, tmp_path):
    text = f"""#include "\\\\{HOST}\\share\\a.h"
#include <\\\\{HOST}/share/b.h>
void f(void) {{
#if __has_include("//{HOST}/share/c.h")
  assert(0);
#endif
}}
"""
    options = ReadOptions(str(tmp_path / "a.c"), (str(tmp_path),), compiler="none")
    program = read(text, "c", options)
    assert ["is on a network share" in warning.text for warning in program.warnings] == [True, True]
    assert "c.h` is on a network share" in repr(program)


@pytest.mark.parametrize("flag", ["-I{}", "-isystem{}", "-I={}", "--sysroot={}", "@{}"])
def test_a_flag_that_names_a_share_puts_the_checks_in_doubt(windows, tmp_path, flag):
    (tmp_path / "compile_flags.txt").write_text(flag.format(f"//{HOST}/share"))
    build = look_up(str(tmp_path / "a.c"), None, Seen()).build
    assert HOST in build.doubt and HOST not in repr(build._replace(doubt=None))


@pytest.mark.parametrize("field", ["directory", "file"])
def test_a_database_with_an_entry_on_a_share_is_not_used(windows, tmp_path, field):
    entry = {"directory": ".", "file": "a.c", "command": "cc a.c"} | {field: f"//{HOST}/share/a.c"}
    (tmp_path / "compile_commands.json").write_text(json.dumps([entry]))
    assert "entry 1 is on a network share" in look_up(str(tmp_path / "a.c"), None, Seen()).trouble


def test_wildcards_are_expanded(windows, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "[x]").mkdir()
    for name in ("b.c", "a.c", "a.h", "[x]/c.c"):
        (tmp_path / name).touch()
    found = arguments.parse(["check", "*.c", "[x]/?.c", "*.loop", "-"]).paths
    assert found == ["a.c", "b.c", os.path.join("[x]", "c.c"), "*.loop", "-"]
    assert arguments.parse(["annotate", "b*.c"]).paths == ["b.c"]
    with pytest.raises(SystemExit):
        arguments.parse(["annotate", "*.c"])
    assert "name one file, not 2" in capsys.readouterr().err


def test_ctrl_c_ends_a_wait_that_it_does_not_wake():
    """`interrupt_main` only sets a flag, as Ctrl-C does on Windows."""
    job = Future()
    rescue = threading.Timer(PATIENCE, job.set_result, [None])
    rescue.start()
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main).start()
        wait_for(job)
    rescue.cancel()
    assert job.cancelled()
