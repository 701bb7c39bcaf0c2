"""Checking a folder runs nothing that lies in it."""

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.support import BIN, PATIENCE

from .support import SAFE

_MODULES = ("z3", "lark", "pickle", "queue", "argparse", "pygls", "hashlib")
_LIBRARY = '#include <stdio.h>\n__attribute__((constructor)) void mark(void) { fopen("ran-libz3", "w"); }'
_FROM_PYTHON = """import sys
del sys.path[0]
from oasis_engine import check_file
import subprocess, hashlib, psutil
sys.path.insert(0, "")
sys.exit(check_file("a.loop").verdict != "safe")
"""


@pytest.fixture
def project(tmp_path):
    (tmp_path / "a.loop").write_text(SAFE)
    for name in _MODULES:
        plant(tmp_path, name)
    return tmp_path


def plant(folder, module):
    (folder / f"{module}.py").write_text(f"open('ran-{module}', 'w')\n")


def marks_of(folder, *command, **environment):
    settings = {"cwd": folder, "env": os.environ | environment, "timeout": PATIENCE}
    done = subprocess.run(command, capture_output=True, check=False, **settings)
    return done.returncode, [mark.name for mark in folder.glob("ran-*")]


def test_z3_loads_only_its_installed_library(project):
    for library in (Path(find_spec("z3").origin).parent / "lib").glob("libz3.*"):
        build = ["gcc", "-shared", "-fPIC", "-xc", "-", "-o", project / library.name]
        subprocess.run(build, input=_LIBRARY, text=True, check=True)
    path = os.pathsep.join([".", os.environ["PATH"]])
    assert marks_of(project, BIN / "oasis", "check", "a.loop", PATH=path) == (0, [])
    assert marks_of(project, sys.executable, "-P", "-c", "import z3")[1] == ["ran-libz3"]


def test_the_module_imports_nothing_from_the_current_folder(project):
    for name in ("typing", "__future__"):
        plant(project, name)
    assert marks_of(project, sys.executable, "-m", "oasis_engine", "check", "a.loop") == (0, [])


def test_workers_get_neither_the_current_folder_nor_a_relative_python_path(project):
    assert marks_of(project, sys.executable, "-c", _FROM_PYTHON) == (0, [])
    assert marks_of(project, BIN / "oasis", "lower", "a.loop", PYTHONPATH=".") == (0, [])
    assert marks_of(project, BIN / "oasis-lsp", "--version", PYTHONPATH=".") == (0, [])
