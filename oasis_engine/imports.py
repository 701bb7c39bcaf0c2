"""Where our processes import from: never from the folder that they work in, which may be a stranger's.

This runs before that holds, so it imports only what the interpreter has loaded already.
"""

import os
import sys


def trusted_path() -> list[str]:
    """`sys.path` without the current folder, the main script's, and entries relative to the current one."""
    given = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    script = getattr(sys.modules.get("__main__"), "__file__", None)
    near = [".", *(entry for entry in given if not os.path.isabs(entry))]
    doubtful = set(map(_real, [*near, os.path.dirname(script)] if script else near))
    entries = [entry for entry in map(str, sys.path) if os.path.isabs(entry)]
    trusted = [entry for entry in entries if _real(entry) not in doubtful or _is_installation(entry)]
    home = _real(os.path.dirname(os.path.dirname(__file__)))
    # Our own package may lie in such a folder. It comes last then, and can stand in for nothing.
    return trusted + [home] * (home in doubtful)


def leave_current_folder() -> None:
    sys.path[:] = trusted_path()


def _real(folder: str) -> str:
    try:
        return os.path.realpath(folder)
    except OSError:  # The current folder is gone.
        return folder


def _is_installation(folder: str) -> bool:
    """Does it hold the standard library, or installed packages? The script may be one of theirs."""
    is_standard = _real(folder) == _real(os.path.dirname(os.__file__))
    return is_standard or os.path.basename(folder) in ("site-packages", "dist-packages", "lib-dynload")
