"""Which files are ours, and in which language."""

from __future__ import annotations

import os
from functools import partial
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from oasis_engine.data.problem import Language

_SOURCES: dict[str, Language] = {".c": "c", ".loop": "loop", ".sl": "sygus"}
_ON_REQUEST: dict[str, Language] = {".h": "c", ".i": "c", ".sy": "sygus"}
_CPP = (".cc", ".cpp", ".cxx", ".c++", ".hh", ".hpp", ".hxx")


def language_of(path: str) -> Language | None:
    return _SOURCES.get(_extension(path)) or _ON_REQUEST.get(_extension(path))


def is_cpp(path: str) -> bool:
    return _extension(path) in _CPP


def shortened(path: str) -> str:
    """From the current folder, if it is within that."""
    try:
        return path.removeprefix(os.path.join(os.getcwd(), ""))
    except OSError:
        return path


def why_not_ours(path: str) -> str:
    if is_cpp(path):
        return "this is a C++ file, and oasis reads C only"
    return "cannot tell the file's language: its name should end in .c, .loop or .sl"


def guess_language(text: str) -> Language:
    """For a text with no name. Only a `.loop` file has statements, and no function, at top level."""
    import re

    if re.match(r"(?:\s|;[^\r\n]*+)*+\(\s*(?:set-|synth-|define-|declare-|inv-constraint|check-synth)", text):
        return "sygus"
    code = re.sub(r"//[^\r\n]*|/\*.*?(?:\*/|\Z)", " ", text, flags=re.DOTALL)
    definitions = re.finditer(r"\b(\w++)\s*+\((?:[^(){};]|\([^(){};]*+\))*+\)\s*+\{", code)
    return "c" if any(found[1] not in ("if", "for", "while", "switch") for found in definitions) else "loop"


def sources_in(folder: str) -> list[str]:
    """In a fixed order, without hidden files and folders. A folder that cannot be listed is itself
    listed, so that it gets its error."""
    found: list[str] = []
    for parent, folders, names in os.walk(folder, onerror=partial(_list_anyway, found)):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        ours = [name for name in names if _extension(name) in _SOURCES and not name.startswith(".")]
        paths = [os.path.join(parent, name) for name in sorted(ours)]
        # Opening a named pipe would wait for ever.
        found += [path for path in paths if os.path.isfile(path) or not os.path.exists(path)]
    return found


def _list_anyway(found: list[str], error: OSError) -> None:
    found.append(error.filename)


def _extension(path: str) -> str:
    return os.path.splitext(path)[1].lower()
