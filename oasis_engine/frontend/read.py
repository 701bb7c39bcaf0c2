"""Text in any language to a `Program`. Each front end loads only when it is needed."""

from __future__ import annotations

from oasis_engine.data.problem import Language
from oasis_engine.data.program import Program
from oasis_engine.frontend.options import ReadOptions


def read(text: str, language: Language, options: ReadOptions) -> Program:
    """Bad input never raises: it is reported in the program's `errors`."""
    if language == "sygus":
        from oasis_engine.frontend.sygus import read_sygus

        return read_sygus(text, symbols=options.symbols)
    from oasis_engine.frontend.c.program import read_c

    return read_c(text, language, options)
