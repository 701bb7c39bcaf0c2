"""Tells an invariant in ACSL from one in C."""

from __future__ import annotations


def is_acsl(text: str) -> bool:
    """Has an invariant of a C file a word that only ACSL has? If not, it is to be read as C."""
    return "\\" in text or "(integer)" in text or "==>" in text
