"""How each language writes formulas. `show` and `read` raise ValueError if they cannot."""

from __future__ import annotations

from oasis_engine.data.problem import Language
from oasis_engine.data.program import Notation, Platform


def notation_for(language: Language, platform: Platform | None = None) -> Notation:
    """Only C has a `platform`. Without one, integers are mathematical."""
    if language == "sygus":
        from oasis_engine.frontend.notation.sygus import SygusNotation

        return SygusNotation()
    from oasis_engine.frontend.notation.c import CNotation

    return CNotation(platform)
