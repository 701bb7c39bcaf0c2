"""Scoped, limited solver queries. The only user of z3."""

import builtins
import os
import sys
from importlib.util import find_spec


class _Folders(list[str]):
    def extend(self, _: object) -> None:
        """z3 would add the folders of PATH and PYTHONPATH, which may name the current one."""


def _installed_folders() -> _Folders:
    """Left to itself, z3 loads its library from the current folder first."""
    spec = find_spec("z3")
    packages = list(spec.submodule_search_locations or ()) if spec else []
    libraries = [os.path.join(folder, "lib") for folder in (*packages, sys.prefix)]
    return _Folders([*packages, *libraries])


vars(builtins)["Z3_LIB_DIRS"] = _installed_folders()
