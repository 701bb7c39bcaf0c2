"""Finding and running the user's compiler. It gets listed flags, and text of ours on its standard input."""

from __future__ import annotations

import os
import re
import sys
from typing import NamedTuple

_SECONDS = 20
_INFLUENTIAL = re.compile(
    r"PATH$|C_INCLUDE_PATH|COMPILER_PATH|GCC_|CCC_|CCACHE_|CLANG_|NIX_|SDKROOT|DEVELOPER_DIR|MACOSX_|INCLUDE$"
)
_WITHHELD = ("CPATH", "DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES")
"""The first names headers of the user's, not of the system's. The others make the compiler write a file."""


class CompilerError(Exception):
    """The message completes "the compiler cannot be used: ..."."""


class Output(NamedTuple):
    failed: bool
    text: str
    remarks: str


def absolute_folders(variable: str) -> list[str]:
    """A relative entry would be looked for in the folder that is checked."""
    return [folder for folder in os.environ.get(variable, "").split(os.pathsep) if os.path.isabs(folder)]


def locate(name: str) -> str | None:
    """The program at a path, or of a name on `PATH`."""
    folders = [""] if os.path.dirname(name) else absolute_folders("PATH")
    endings = ("", ".exe") if sys.platform == "win32" else ("",)
    paths = (os.path.join(folder, name + ending) for folder in folders for ending in endings)
    return next((os.path.abspath(p) for p in paths if os.path.isfile(p) and os.access(p, os.X_OK)), None)


def settings() -> tuple[tuple[str, str], ...]:
    """The part of the environment that can change what a compiler says."""
    return tuple(sorted((name, os.environ[name]) for name in os.environ if _INFLUENTIAL.match(name)))


def run(path: str, text: str, *flags: str) -> Output:
    import subprocess

    environment = {name: value for name, value in os.environ.items() if name not in _WITHHELD}
    environment |= {"LC_ALL": "C", "PATH": os.pathsep.join(absolute_folders("PATH"))}
    try:
        done = subprocess.run(
            [path, *flags, "-x", "c", "-"],
            input=text.encode(),
            capture_output=True,
            cwd=os.path.dirname(path),
            env=environment,
            timeout=_SECONDS,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except subprocess.TimeoutExpired:
        raise CompilerError(f"it gave no answer in {_SECONDS} seconds") from None
    except OSError as error:
        raise CompilerError(f"it does not start ({(error.strerror or str(error)).lower()})") from None
    return Output(done.returncode != 0, os.fsdecode(done.stdout), os.fsdecode(done.stderr))
